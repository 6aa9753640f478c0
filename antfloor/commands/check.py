from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from antfloor import options

MOST_FAULTS_SHOWN = 50


def check(
    shop: options.Shop,
    orders: Annotated[Path, Argument(metavar="ORDERS", help="The orders, as CSV or JSON.")],
    schedule: Annotated[Path, Argument(metavar="SCHEDULE", help="The schedule, as JSON.")],
    column: options.Columns = None,
    numbers: options.Numbers = None,
    json: options.Json = False,
) -> None:
    """Check a schedule against the shop's rules. Exits 1 if it breaks any.

    \b
    Example:
      antfloor check shop.yaml orders.csv plan.json
    """
    import dataclasses
    import math
    from json import dumps

    import aco_core
    from aco_core.files.documents import Document, parse_json
    from aco_core.files.loading import make_problem
    from aco_core.files.text import read_text
    from antfloor import inputs, summaries, terminal
    from simulator.examples import ShopFiles

    model = ShopFiles.named(shop).shop()
    claimed = Document(schedule, parse_json(read_text(schedule), str(schedule))).as_model(aco_core.Schedule)
    verdict = aco_core.check(make_problem(model, inputs.read_table(orders, column, numbers), claimed.start), claimed)
    if json:
        print(dumps(dataclasses.asdict(verdict), indent=1))
    elif verdict.faults:
        shown = f"; the first {MOST_FAULTS_SHOWN}" if len(verdict.faults) > MOST_FAULTS_SHOWN else ""
        print(f"{schedule} has {terminal.counted(len(verdict.faults), 'fault')}{shown}:")
        print("\n".join(verdict.faults[:MOST_FAULTS_SHOWN]))
    else:
        print(f"{schedule} is valid.")
        summaries.print_terms(model, verdict.objective, verdict.kpis)
    pairs = zip(claimed.objective, verdict.objective, strict=False)
    if not all(math.isclose(stated, true, rel_tol=1e-3, abs_tol=0.01) for stated, true in pairs):
        terminal.note(f"The file states an objective of {claimed.objective}, which is out of date.")
    raise Exit(bool(verdict.faults))
