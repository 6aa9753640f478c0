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
    parameter: options.Parameters = None,
    front: Annotated[str | None, Option(metavar="A,B", help="Find the trade-offs between two terms.")] = None,
    pick: Annotated[int | None, Option(metavar="N", min=1, help="With --front: go on with its Nth plan.")] = None,
    column: options.Columns = None,
    numbers: options.Numbers = None,
    json: options.Json = False,
    out: Annotated[list[Path] | None, Option(metavar="FILE", help="Save as .json; repeat it.")] = None,
) -> None:
    """Plan a file of orders.

    \b
    Examples:
      antfloor solve lab
      antfloor solve shop.yaml orders.csv --start 2027-03-08T06:00 --out plan.json
      antfloor solve food --front setup_time,tardiness --out front.html --out "plan-{n}.json"
    """
    import aco_core
    from aco_core.files.loading import make_problem
    from aco_core.fronts import find_front, read_terms
    from aco_core.methods import read_parameters
    from aco_core.search.driver import Settings
    from aco_core.solving import check_options, prepare
    from aco_core.values import to_datetime, to_seconds
    from antfloor import inputs, outputs, terminal
    from simulator.examples import ShopFiles

    check_options(seconds, iterations, threads)
    parameters, terms = options.read_pairs("--parameter", parameter), read_terms(front) if front is not None else None
    settings = Settings(seed, threads, method=method, parameters=read_parameters(method, parameters))
    if pick and not terms:
        raise aco_core.InputError("--pick: chooses among the plans of --front, which is not given")
    files = ShopFiles.named(shop)
    model = files.shop()
    inputs.note_doubts(model)
    begins = inputs.read_moment(model, "--start", start)
    if orders is None:
        if not files.example:
            raise aco_core.InputError(f"Name the orders too: antfloor solve {shop} orders.csv")
        orders = files.example / "orders.csv"
        begins = begins or to_datetime(to_seconds(files.scenario(model).start, model.zone))
    outputs.check_names(out or [], [shop, orders], is_front=bool(terms and not pick))
    problem = make_problem(model, inputs.read_table(orders, column, numbers), begins)
    with terminal.note_if_slow(terminal.COMPILING, 3):
        prepare(problem, method)
    if terms:
        outputs.give_front(
            problem, terms, find_front(problem, terms, settings, seconds, iterations), pick, json, out or []
        )
        return
    with terminal.progress_bar() as show:
        schedule = aco_core.solve(
            problem,
            seconds=seconds,
            iterations=iterations,
            seed=seed,
            threads=threads,
            method=method,
            parameters=parameters,
            progress=lambda share, best: show(share, f"best so far: {', '.join(map(terminal.figure, best))}"),
        )
    outputs.give_schedule(problem, schedule, json, out or [])
