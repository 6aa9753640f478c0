from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from antfloor.arguments import options
from antfloor.arguments.flag_groups import AnswerFlags, reads_orders, takes_answers

if TYPE_CHECKING:
    from aco_core import Problem, Schedule
    from aco_core.files.orders.options import ReadOptions


@takes_answers
@reads_orders
def solve(
    read_options: "ReadOptions",
    answer_flags: AnswerFlags,
    shop: options.Shop,
    orders: Annotated[
        Path | None,
        Argument(metavar="ORDERS", help="A spreadsheet, CSV or JSON.  [default: the example's or workbook's own]"),
    ] = None,
    start: Annotated[str | None, Option(metavar="T", help="The plan's start, in ISO 8601.  [default: now]")] = None,
    seconds: Annotated[float | None, Option(metavar="S", help="How long to search.  [default: 1]")] = None,
    iterations: Annotated[
        int | None,
        Option(
            metavar="N", help="Search for this many steps instead of --seconds, so that a run can be repeated exactly."
        ),
    ] = None,
    seed: options.Seed = 1,
    threads: options.Threads = 2,
    method: options.Method = "colony",
    parameter: options.Parameters = None,
    front: Annotated[
        str | None,
        Option(metavar="A,B", help="Find the plans that trade these two objective terms against each other."),
    ] = None,
    pick: Annotated[int | None, Option(metavar="N", min=1, help="With --front: go on with its Nth plan.")] = None,
    json: options.Json = False,
    out: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Save as .xlsx, .html, .csv or .json; repeat it.")
    ] = None,
    write_back: Annotated[
        Path | None,
        Option(metavar="FILE", help="Save a copy of the orders file, with the planned machine, start and end added."),
    ] = None,
) -> None:
    """Plan a file of orders.

    \b
    Examples:
      antfloor solve lab
      antfloor solve shop.yaml orders.xlsx --start 2027-03-08T06:00 --out plan.xlsx
      antfloor solve shop.yaml export.csv --write-back planned.csv
      antfloor solve food --front setup_time,tardiness --out front.html --out "plan-{n}.json"
    """
    import aco_core
    from aco_core.analysis.fronts import find_front, read_terms
    from aco_core.examples import ShopFiles
    from aco_core.files.exports.write_back import OrdersFile
    from aco_core.files.loading import make_problem
    from aco_core.files.orders.table import read_order_table
    from aco_core.model.values import to_datetime, to_seconds
    from aco_core.search.driver import Settings
    from aco_core.search.methods import read_parameters
    from aco_core.search.solving import check_options, collector_paused
    from antfloor.arguments import answers, inputs
    from antfloor.output import long_work, schedules
    from simulator.scenario import read_scenario

    check_options(seconds, iterations, threads)
    parameters, terms = options.read_pairs("--parameter", parameter), read_terms(front) if front is not None else None
    settings = Settings(seed, threads, method=method, parameters=read_parameters(method, parameters))
    if pick and not terms:
        raise aco_core.InputError("--pick: chooses among the plans of --front, which is not given")
    files = ShopFiles.named(shop)
    model = inputs.read_shop(files)
    begins = inputs.read_time(model, "--start", start)
    if orders is None and files.example:
        begins = begins or to_datetime(to_seconds(read_scenario(files, model).start, model.zone))
    if not (orders := orders or files.orders):
        raise aco_core.InputError(f"Name the orders too: antfloor solve {shop} orders.csv")
    outputs = schedules.Outputs(json, out or [], write_back)
    outputs.check([shop, orders, *files.document.sources], is_front=bool(terms and not pick))
    is_example = bool(files.example) and orders == files.orders
    read = read_order_table if is_example else inputs.read_orders_file
    # A large order book is millions of objects that all stay in use, and collecting would double the time.
    with long_work.exiting_on_interrupt(), long_work.noting_compiler(), collector_paused():
        with answers.answered(files.path, orders, read_options, answer_flags, model) as (export, answered):
            table = read(model, export, answered)
            problem = make_problem(model, table, begins)
        outputs = outputs.for_orders(OrdersFile(export.file, table, model.zone), is_example)
        if terms:
            front_plans = long_work.on_own_thread(lambda: find_front(problem, terms, settings, seconds, iterations))
            return schedules.output_front(problem, terms, front_plans, pick, outputs)
        schedule = _search(
            problem,
            seconds=seconds,
            iterations=iterations,
            seed=seed,
            threads=threads,
            method=method,
            parameters=parameters,
        )
        return schedules.output_schedule(problem, schedule, outputs)


def _search(problem: "Problem", **arguments: Any) -> "Schedule":
    """`aco_core.solve`, with a progress bar that shows the best objective so far."""
    import aco_core
    from antfloor.output import long_work, terminal

    with terminal.progress_bar() as show:

        def show_best(share: float, best: list[float]) -> None:
            show(share, f"best so far: {', '.join(map(terminal.format_number, best))}")

        return long_work.on_own_thread(lambda: aco_core.solve(problem, progress=show_best, **arguments))
