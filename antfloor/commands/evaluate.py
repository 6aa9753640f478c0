from pathlib import Path
from typing import Annotated

from typer import Option

from antfloor.arguments import options


def evaluate(
    shop: options.Shop,
    policy: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A method, colony-shift or module:name; repeat it.  [default: rules and colony]"),
    ] = None,
    replications: Annotated[int, Option(metavar="N", min=1, max=100_000, help="Runs of each policy.")] = 5,
    hours: Annotated[float, Option(metavar="H", callback=options.run_length, help="Hours that are measured.")] = 48,
    warm_up: Annotated[float, Option(metavar="H", callback=options.not_negative, help="Hours before those.")] = 8,
    seed: options.Seed = 1,
    scenario: options.Scenario = None,
    set: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="Change the shop or the scenario; a,b,c makes a sweep.")
    ] = None,
    iterations: Annotated[int, Option(metavar="N", min=1, help="The colony's budget for each event.")] = 20,
    workers: Annotated[int | None, Option(metavar="N", min=1, max=256, help="[default: one for each core]")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")] = None,
    json: options.Json = False,
    out: Annotated[list[Path] | None, Option(metavar="FILE", help="Save as .html, .csv or .json; repeat it.")] = None,
) -> None:
    """Compare policies on the same simulated days.

    \b
    Examples:
      antfloor evaluate food --replications 3 --hours 24 --out study.html
      antfloor evaluate lab --policy atcs --policy colony --set load=1,1.2
      antfloor evaluate lab --policy colony --set machines.tga.copies=1,2
    """

    from aco_core.examples import ShopFiles
    from antfloor.output import long_work, study_files, summaries, terminal, writing
    from simulator.studies import policies, running, study, what_if

    files = ShopFiles.named(shop)
    for path in out or ():
        writing.refuse_to_overwrite(path, shop, scenario, *files.document.sources)
        study_files.check_format(path, "--out")
    cases = what_if.make_cases(files.document, files.scenario_document(scenario), options.read_pairs("--set", set))
    contenders = [
        policies.read_any_policy(cases[0].shop, name, name, iterations)
        for name in dict.fromkeys(policy or policies.DEFAULT_POLICIES)
    ]
    design = study.Design(cases, contenders, replications, hours, warm_up, seed)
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
        summaries.print_study(result)
    for path in out or ():
        study_files.save_study(result, path)
        terminal.note(f"Saved {path}")
