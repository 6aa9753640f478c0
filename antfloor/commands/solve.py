from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from antfloor import options


def solve(
    shop: options.Shop,
    orders: Annotated[Path | None, Argument(metavar="ORDERS", help="CSV or JSON. An example brings its own.")] = None,
    start: Annotated[str | None, Option(metavar="T", help="The plan's start, in ISO 8601.  [default: now]")] = None,
    seconds: Annotated[float | None, Option(metavar="S", help="How long to search.  [default: 1]")] = None,
    iterations: Annotated[int | None, Option(metavar="N", help="Instead of --seconds: repeatable exactly.")] = None,
    seed: options.Seed = 1,
    threads: options.Threads = 2,
    method: options.Method = "colony",
    column: options.Columns = None,
    numbers: options.Numbers = None,
    json: options.Json = False,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the schedule as JSON.")] = None,
) -> None:
    """Plan a file of orders.

    \b
    Examples:
      antfloor solve lab
      antfloor solve shop.yaml orders.csv --start 2027-03-08T06:00 --out plan.json
    """
    import aco_core
    from aco_core.causes import explained
    from aco_core.files.loading import make_problem
    from aco_core.solving import check_options, prepare
    from aco_core.values import to_datetime, to_seconds
    from antfloor import inputs, summaries, terminal
    from simulator.examples import ShopFiles

    check_options(seconds, iterations, threads, method)
    files = ShopFiles.named(shop)
    model = files.shop()
    inputs.note_doubts(model)
    begins = inputs.read_moment(model, "--start", start)
    if orders is None:
        if not files.example:
            raise aco_core.InputError(f"Name the orders too: antfloor solve {shop} orders.csv")
        orders = files.example / "orders.csv"
        begins = begins or to_datetime(to_seconds(files.scenario(model).start, model.zone))
    if out:
        inputs.refuse_to_overwrite(out, shop, orders)
        if out.suffix.lower() not in (".json", ""):
            raise aco_core.InputError(f"--out: a schedule is saved as .json, not as {out.suffix}")
    problem = make_problem(model, inputs.read_table(orders, column, numbers), begins)
    with terminal.note_if_slow(terminal.COMPILING, 3):
        prepare(problem, method)
    with terminal.progress_bar() as show:
        schedule = aco_core.solve(
            problem,
            seconds=seconds,
            iterations=iterations,
            seed=seed,
            threads=threads,
            method=method,
            progress=lambda share, best: show(share, f"best so far: {', '.join(map(terminal.figure, best))}"),
        )
    schedule = explained(schedule, problem)
    if json:
        print(schedule.model_dump_json(indent=1, ensure_ascii=True))
    else:
        summaries.print_schedule(model, schedule)
    if out:
        inputs.write_file(out, schedule.model_dump_json(indent=1))
        terminal.note(f"Saved the schedule in {out}")
    elif not json:
        terminal.note("\nTo save every operation's machine and times, add --out plan.json")
