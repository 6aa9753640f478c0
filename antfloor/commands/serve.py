import logging
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from antfloor.arguments import options
from antfloor.arguments.broker_flags import uses_broker

if TYPE_CHECKING:
    from services.mqtt.broker import Broker
    from services.runtime.shop_watch import ShopRead


class Clock(StrEnum):
    wall = "wall"
    events = "events"


class LogFormat(StrEnum):
    text = "text"
    json = "json"


@uses_broker
def serve(
    broker: "Broker",
    shop: Annotated[str, Argument(metavar="SHOP", envvar="ANTFLOOR_SHOP", help="A shop file, or an example.")],
    state: options.State = None,
    clock: Annotated[
        Clock,
        Option(case_sensitive=False, help="Whether now is the computer's time (wall) or the latest event's (events)."),
    ] = Clock.wall,
    seconds: Annotated[float, Option(metavar="S", help="How long to search after each event.")] = 1.0,
    method: Annotated[
        str,
        Option(
            "--method",
            "--policy",
            metavar="NAME",
            callback=options.method_name,
            help="A method, as for solve; or your own, as module:name.",
        ),
    ] = "colony",
    parameter: options.Parameters = None,
    threads: options.Threads = 2,
    seed: options.Seed = 1,
    calm: Annotated[
        float | None,
        Option(
            metavar="X",
            callback=options.not_negative,
            help="The price of moving work that is about to start; a higher one gives calmer plans.  [default: 0.01]",
        ),
    ] = None,
    freeze: Annotated[
        float,
        Option(
            metavar="T",
            callback=options.not_negative,
            help="Work that starts within this time, in the shop's unit, keeps its machine and turn.",
        ),
    ] = 0,
    learn: Annotated[bool, Option("--learn/--no-learn", help="Plan with the speeds that the floor has shown.")] = True,
    root: options.Root = options.DEFAULT_ROOT,
    max_plan_bytes: Annotated[
        int, Option(metavar="N", min=2000, help="Publish only the earliest work of a plan that is larger than this.")
    ] = 1_000_000,
    hold_early: options.HoldEarly = False,
    http_port: Annotated[
        int | None, Option(metavar="P", min=1, max=65535, help="Serve /healthz, /readyz and /metrics on this port.")
    ] = None,
    http_host: Annotated[
        str, Option(metavar="ADDRESS", help="The address on which --http-port listens.")
    ] = "127.0.0.1",
    log_format: Annotated[
        LogFormat, Option(case_sensitive=False, help="With json, each line of the log is one object.")
    ] = LogFormat.text,
) -> None:
    """Listen for events on MQTT, and keep the plan up to date. Edits of the shop's file are taken up as it runs.

    \b
    Example:
      antfloor serve shop.yaml --broker mqtt://127.0.0.1:1883
    """
    import signal
    import sys
    from contextlib import nullcontext

    from aco_core.live import OWN_METHOD
    from aco_core.model.errors import InputError
    from aco_core.model.values import Model
    from aco_core.search.methods import read_parameters
    from aco_core.search.solving import check_options
    from antfloor.output import terminal
    from services.planning.own_policies import import_policy, own_policy
    from services.planning.policy import Policy
    from services.runtime.monitoring.http_server import serving_http
    from services.runtime.service import Options, Service
    from services.runtime.shop_watch import ShopSource

    check_options(seconds, None, threads)
    own = own_policy(method, import_policy(method)) if ":" in method else None
    if own and parameter:
        raise InputError(f"--parameter: {method} has none")
    parameters = Model() if own else read_parameters(method, options.read_pairs("--parameter", parameter))
    model, _, warnings = _read_shop(shop)
    terminal.start_logging(model.name if log_format == "json" else None)
    for warning in warnings:
        logging.getLogger("antfloor").warning(warning)
    policy = Policy(
        OWN_METHOD if own else method,
        seconds,
        threads=threads,
        seed=seed,
        calm=Policy.calm if calm is None else calm,
        frozen=model.seconds(freeze),
        learn=learn,
        parameters=parameters,
        own=own,
    )
    folder = options.state_folder(state, model.name)
    source = ShopSource(Path(shop), lambda: _read_shop(Path(shop))) if Path(shop).is_file() else None
    settings = Options(
        broker, folder, clock.value, root, max_plan_bytes, policy, hold_early, owns_process=True, shop_source=source
    )
    sys.setswitchinterval(0.0005)  # or a message waits 5 ms at each step from the network thread and back
    with terminal.exiting_at_once(logged=log_format == "json"):
        service = Service(model, settings)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: service.stop())
        with serving_http(service.monitor, http_host, http_port) if http_port else nullcontext():
            service.run()


def _read_shop(shop: str | Path) -> "ShopRead":
    """A `Path` is always a file: if that has gone, an example of the same name does not take its place."""
    from aco_core.examples import ShopFiles
    from aco_core.files.shop.reading import read_shop_document
    from antfloor.arguments import inputs
    from services.runtime.shop_watch import ShopRead

    warnings: list[str] = []
    files = ShopFiles(read_shop_document(shop)) if isinstance(shop, Path) else ShopFiles.named(shop)
    return ShopRead(inputs.read_shop(files, warnings.append), files.document.sources, warnings)
