from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from antfloor import options


class Clock(StrEnum):
    wall = "wall"
    events = "events"


def serve(
    shop: options.Shop,
    broker: options.Broker = options.USUAL_BROKER,
    state: Annotated[
        Path | None, Option(metavar="DIR", help="Where the journal is kept.  [default: antfloor-state/<shop>]")
    ] = None,
    clock: Annotated[Clock, Option(help="Now is the computer's time, or the latest event's.")] = Clock.wall,
    seconds: Annotated[float, Option(metavar="S", help="How long to search after each event.")] = 1.0,
    method: options.Method = "colony",
    threads: options.Threads = 2,
    seed: options.Seed = 1,
    calm: Annotated[
        float | None,
        Option(
            metavar="X",
            callback=options.not_negative,
            help="The price of moving work that is about to start.  [default: 0.01]",
        ),
    ] = None,
    freeze: Annotated[
        float,
        Option(
            metavar="T",
            callback=options.not_negative,
            help="Work this near, in the shop's unit, keeps its machine and turn.",
        ),
    ] = 0,
    learn: Annotated[bool, Option("--learn", help="Plan with the durations that the floor has shown.")] = False,
    root: options.Root = options.USUAL_ROOT,
    max_plan_bytes: Annotated[int, Option(metavar="N", min=2000, help="Cut a larger plan short.")] = 1_000_000,
) -> None:
    """Listen for events on MQTT, and keep the plan up to date.

    \b
    Example:
      antfloor serve shop.yaml --broker mqtt://127.0.0.1:1883
    """
    import signal

    from aco_core.solving import check_options
    from antfloor import inputs, terminal
    from services.connection import Broker
    from services.replanning import Policy
    from services.service import Options, Service
    from simulator.examples import ShopFiles

    check_options(seconds, None, threads, method)
    model = ShopFiles.named(shop).shop()
    inputs.note_doubts(model)
    terminal.start_logging()
    policy = Policy(
        method,
        seconds,
        threads=threads,
        seed=seed,
        calm=Policy.calm if calm is None else calm,
        frozen=model.seconds(freeze),
        learn=learn,
    )
    folder = state or Path("antfloor-state", model.name)
    service = Service(model, Options(Broker.at(broker), folder, clock.value, root, max_plan_bytes, policy))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: service.stop())
    service.run()
    if service.planner.compiling:
        terminal.exit_at_once()
