from pathlib import Path
from typing import Annotated

from typer import Option

from antfloor.arguments import options

FORMATS = (".html", ".csv", ".json")


def evaluate(
    shop: options.Shop,
    policy: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A method, or colony-shift; repeat it.  [default: the rules and the colony]"),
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
    import os

    from aco_core.examples import ShopFiles
    from aco_core.model.errors import InputError
    from aco_core.search.compiling import compile_kernels, compile_repair, engines_for_shop
    from antfloor.output import long_work, summaries, terminal, writing
    from simulator.studies import policies, study, what_if
    from simulator.studies.workers import cluster_workers, local_workers
    from ui.reports.study import study_page

    files = ShopFiles.named(shop)
    for path in out or ():
        writing.refuse_to_overwrite(path, shop, scenario, *files.document.sources)
        if path.suffix.lower() not in FORMATS:
            raise InputError(f"--out: {path} must end in {', '.join(FORMATS)}")
    cases = what_if.make_cases(files.document, files.scenario_document(scenario), options.read_pairs("--set", set))
    contenders = [
        policies.read_policy(cases[0].shop, name, iterations)
        for name in dict.fromkeys(policy or policies.DEFAULT_POLICIES)
    ]
    design = study.Design(cases, contenders, replications, hours, warm_up, seed)
    engines = [
        engine
        for case in cases
        for contender in contenders
        for engine in engines_for_shop(case.shop, contender.policy.method)
    ]
    if not scheduler:
        with long_work.noting_compiler():  # once here, instead of in every worker
            compile_kernels(*engines)
            compile_repair()
    pool = cluster_workers(scheduler) if scheduler else local_workers(min(workers or os.cpu_count() or 1, design.size))
    with pool as runner, terminal.progress_bar() as show:
        result = study.run_study(design, runner, lambda share: show(share, f"{share:.0%} of {design.size} runs"))
    if json:
        print(result.model_dump_json(indent=1, ensure_ascii=True))
    else:
        summaries.print_study(result)
    for path in out or ():
        writers = (study_page, study.as_csv, lambda result: result.model_dump_json(indent=1))
        writing.write_file(path, writers[FORMATS.index(path.suffix.lower())](result))
        terminal.note(f"Saved {path}")
