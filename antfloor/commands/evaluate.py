from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from antfloor.arguments import options
from antfloor.arguments.flag_groups import AnswerFlags, reads_past_orders, takes_answers

if TYPE_CHECKING:
    from aco_core.files.orders.options import ReadOptions


@takes_answers
@reads_past_orders
def evaluate(
    read_options: "ReadOptions",
    answer_flags: AnswerFlags,
    shop: options.Shop,
    orders: Annotated[Path | None, Option(metavar="FILE", help="Play these past orders, each on its date.")] = None,
    journal: Annotated[
        Path | None, Option(metavar="FOLDER", help="Play the orders in a service's --state folder.")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="T", help="With --orders: when the machines begin.  [default: the first arrival]")
    ] = None,
    fit: Annotated[
        Path | None, Option(metavar="FILE", help="Run no study, but save a scenario that is like the history.")
    ] = None,
    policy: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="A method, colony-shift or module:name to compare; repeat it.  [default: rules and colony]",
        ),
    ] = None,
    replications: Annotated[
        int | None,
        Option(metavar="N", min=1, max=100_000, help="How often to run each policy, with other luck.  [default: 5]"),
    ] = None,
    hours: Annotated[
        float | None,
        Option(metavar="H", callback=options.run_length, help="How many simulated hours to measure.  [default: 48]"),
    ] = None,
    warm_up: Annotated[
        float | None,
        Option(
            metavar="H", callback=options.not_negative, help="How many hours to run before measuring.  [default: 8]"
        ),
    ] = None,
    seed: options.Seed = 1,
    scenario: options.Scenario = None,
    set: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", help="Change a key of the shop or the scenario; a,b,c tries each value."),
    ] = None,
    iterations: Annotated[int, Option(metavar="N", min=1, help="How long the colony searches after each event.")] = 20,
    workers: Annotated[
        int | None,
        Option(metavar="N", min=1, max=256, help="How many processes run at once.  [default: one for each core]"),
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")] = None,
    json: options.Json = False,
    out: Annotated[list[Path] | None, Option(metavar="FILE", help="Save as .html, .csv or .json; repeat it.")] = None,
) -> None:
    """Compare policies on the same simulated days, or on your plant's own past.

    \b
    Examples:
      antfloor evaluate food --replications 3 --hours 24 --out study.html
      antfloor evaluate lab --policy atcs --policy colony --set load=1,1.2
      antfloor evaluate lab --policy colony --set machines.tga.copies=1,2
      antfloor evaluate shop.yaml --orders last-quarter.csv --out study.html
      antfloor evaluate shop.yaml --journal state --fit scenario.yaml
    """

    from aco_core.examples import ShopFiles
    from aco_core.model.errors import InputError
    from antfloor.arguments.histories import read_history, save_fitted
    from antfloor.output import long_work, studies, terminal, writing
    from simulator.studies import backtest, designs, policies, running, what_if

    files = ShopFiles.named(shop)
    for path in out or ():
        writing.refuse_to_overwrite(path, shop, scenario, orders, journal, *files.document.sources)
        studies.check_format(path, "--out")
    history = read_history(files, orders, journal, start, read_options, answer_flags)
    if fit:
        if out or set or policy or scenario or json:
            raise InputError("--fit: runs no study, so it goes with none of --out, --set, --policy, --scenario, --json")
        writing.refuse_to_overwrite(fit, shop, orders, journal, *files.document.sources, flag="--fit")
        save_fitted(files.shop(), history, fit)
        return
    document, changes = files.scenario_document(scenario), options.read_pairs("--set", set)
    if history:
        document = backtest.scenario_with(history, files.shop(), document, changes)
    cases = what_if.make_cases(files.document, document, changes)
    contenders = [
        policies.read_any_policy(cases[0].shop, name, name, iterations)
        for name in dict.fromkeys(policy or policies.DEFAULT_POLICIES)
    ]
    design = designs.make_design(cases, contenders, replications, hours, warm_up, seed)
    if not scheduler:
        with long_work.noting_compiler():
            running.compile_for(design)
    with terminal.progress_bar() as show:
        result = running.run_design(
            design, workers, scheduler, lambda share: show(share, f"{share:.0%} of {design.size} runs")
        )
    if json:
        print(result.model_dump_json(indent=1, ensure_ascii=True))
    else:
        studies.print_study(result)
    for path in out or ():
        studies.save_study(result, path)
        terminal.note(f"Saved {path}")
