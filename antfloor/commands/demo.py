from typing import Annotated

from typer import Argument, Option

from antfloor.arguments import options

SEARCH_SECONDS = 0.05  # the floor runs hundreds of times faster than life


def demo(
    shop: Annotated[str, Argument(metavar="SHOP", help="An example, such as lab, food or dairy; or a file.")] = "lab",
    board: Annotated[bool, Option(help="Show the board.")] = True,
    hours: options.Hours = 120,
    speed: options.Speed = "240",
    broker_port: Annotated[
        int | None, Option(metavar="P", min=1, max=65535, help="The broker's port.  [default: any free one]")
    ] = None,
    board_port: Annotated[
        int | None, Option(metavar="P", min=1, max=65535, help="The board's port.  [default: 8501, if it is free]")
    ] = None,
    scenario: options.Scenario = None,
    seed: options.Seed = 1,
    method: options.Method = "colony",
    json: options.Json = False,
) -> None:
    """Run a broker, the service, a simulated floor and the board.

    Everything listens on this computer only, and nothing is kept. Ctrl-C stops it, and prints the KPIs so far.

    \b
    Examples:
      antfloor demo food
      antfloor demo lab --no-board --hours 8 --speed max
    """
    import sys
    from contextlib import ExitStack
    from pathlib import Path
    from tempfile import TemporaryDirectory

    from aco_core.examples import ShopFiles
    from aco_core.files.answers.reading import answers_path
    from aco_core.model.errors import InputError
    from aco_core.search.methods import PAPERS, read_parameters
    from antfloor.output import terminal
    from antfloor.output.simulation_progress import LiveSimulation
    from services.contract.topics import ROOT, Topics
    from services.mqtt.embedded_broker import embedded_broker
    from services.mqtt.processes import child, claim_port
    from simulator.scenario import read_scenario
    from ui.data.settings import BoardSettings
    from ui.launch import running_board

    read_parameters(method, None)
    files = ShopFiles.named(shop)
    model = files.shop()
    if method in PAPERS:
        from aco_core.search.compiling import engines_for_shop

        engines_for_shop(model, method)  # refuses one that does not fit, before anything is started
    simulation = LiveSimulation(model, read_scenario(files, model, scenario), seed, hours, options.read_speed(speed))
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="antfloor-demo-", ignore_cleanup_errors=True)))
        broker, _ = stack.enter_context(embedded_broker(claim_port(broker_port, "--broker-port"), folder))
        port = claim_port(board_port, "--board-port", usual=8501) if board else None
        serve = [sys.executable, "-P", "-m", "antfloor", "serve", "--broker", broker, "--root", ROOT, "--state", folder]
        serve += ["--clock", "events", "--seconds", SEARCH_SECONDS, "--method", method, "--", shop]
        log = stack.enter_context((folder / "service.log").open("wb"))
        service = stack.enter_context(child(serve, log, without=("ANTFLOOR_",)))
        terminal.note(f"Broker: {broker}")
        if port:
            answers_file = answers_path(files.path.absolute()) if files.path else None
            settings = BoardSettings(broker=broker, topics=Topics(model.name), actions=True, answers_file=answers_file)
            url, _ = stack.enter_context(running_board(settings, port))
            print(f"Board:  {url}", file=sys.stderr if json else sys.stdout, flush=True)
        terminal.note(f"Simulating {hours:g} hours of {model.name}. Stop with Ctrl-C.")
        try:
            simulation.run(broker, ROOT, json, patience=60)
        except InputError:
            if service.poll() is not None:
                terminal.note((folder / "service.log").read_text(errors="replace")[-2000:])
            raise
