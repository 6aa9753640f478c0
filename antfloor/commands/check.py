from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from antfloor.arguments import options
from antfloor.arguments.flag_groups import AnswerFlags, reads_orders, takes_answers

if TYPE_CHECKING:
    from aco_core.files.orders.options import ReadOptions


@takes_answers
@reads_orders
def check(
    read_options: "ReadOptions",
    answer_flags: AnswerFlags,
    shop: options.Shop,
    orders: Annotated[
        Path, Argument(metavar="ORDERS", help="The orders file; leave it out if the shop's workbook holds them.")
    ],
    schedule: Annotated[
        Path | None, Argument(metavar="SCHEDULE", help="The plan to check, as JSON, a workbook or CSV.")
    ] = None,
    start: Annotated[str | None, Option(metavar="T", help="The plan's start, which a CSV file lacks.")] = None,
    json: options.Json = False,
) -> None:
    """Check a schedule against the shop's rules, and say what it costs. Exits 1 if it breaks any.

    \b
    Example:
      antfloor check shop.yaml orders.csv plan.xlsx
    """
    import dataclasses
    from json import dumps

    from aco_core.checker import check_and_measure
    from aco_core.examples import ShopFiles
    from aco_core.files.loading import make_problem
    from aco_core.files.schedule.missing_times import fill_in_times
    from aco_core.files.schedule.reading import read_schedule
    from aco_core.model.errors import InputError
    from antfloor.arguments import answers, inputs
    from antfloor.output import summaries

    model = (files := ShopFiles.named(shop)).shop()
    if schedule is None:
        if not files.orders:
            raise InputError(f"Name both the orders and the schedule: antfloor check {shop} orders.csv plan.xlsx")
        orders, schedule = files.orders, orders
    claimed, is_table = read_schedule(model, schedule, inputs.read_time(model, "--start", start), read_options.dates)
    with answers.answered(files.path, orders, read_options, answer_flags, model) as (export, answered):
        problem = make_problem(model, inputs.read_orders_file(model, export, answered), claimed.start)
    claimed = fill_in_times(problem, claimed) if is_table else claimed
    verdict = check_and_measure(problem, claimed)
    if json:
        print(dumps(dataclasses.asdict(verdict) | {"stated_objective": claimed.objective}, indent=1))
    else:
        summaries.print_verdict(model, str(schedule), verdict, claimed.objective)
        if verdict.objective:
            summaries.print_resource_use(problem, claimed)
            summaries.print_lateness(problem, claimed)
    raise Exit(bool(verdict.faults))
