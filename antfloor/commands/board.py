from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from antfloor.arguments import options
from antfloor.arguments.broker_flags import read_secret, uses_broker

if TYPE_CHECKING:
    from services.mqtt.broker import Broker

ACTIONS_PASSWORD = "ANTFLOOR_BOARD_ACTIONS_PASSWORD"


@uses_broker
def board(
    broker: "Broker",
    shop: Annotated[str | None, Argument(metavar="SHOP", help="A shop's name or file.  [default: all]")] = None,
    port: Annotated[int, Option(metavar="P", min=1, max=65535, help="The board's port.")] = 8501,
    host: Annotated[str, Option(metavar="ADDRESS", help="Where to listen; 0.0.0.0 lets others in.")] = "127.0.0.1",
    allowed_host: Annotated[
        list[str] | None, Option(metavar="NAME", help="A name under which browsers reach it, as through a proxy.")
    ] = None,
    actions: Annotated[bool, Option("--actions", help="Let viewers change the plan and report work.")] = False,
    actions_password_file: Annotated[
        Path | None, Option(metavar="FILE", help=f"A file with the password for --actions; or set {ACTIONS_PASSWORD}.")
    ] = None,
    sign_in: Annotated[bool, Option("--sign-in", help="Ask for Streamlit's sign-in instead of that password.")] = False,
    root: options.Root = options.DEFAULT_ROOT,
) -> None:
    """Show the live plan and its KPIs in a browser.

    \b
    Example:
      antfloor board --broker mqtt://127.0.0.1:1883
    """
    from contextlib import suppress

    from aco_core.examples import ShopFiles
    from aco_core.files.answers.reading import answers_path
    from aco_core.model.errors import InputError
    from services.contract.topics import Topics
    from services.mqtt.processes import claim_port
    from ui.data.settings import BoardSettings
    from ui.launch import running_board

    answers_file = None
    if shop and (Path(shop).is_file() or not all(letter.isalnum() or letter in "-_" for letter in shop)):
        answers_file = answers_path(Path(shop).absolute())
        shop = ShopFiles.named(shop).shop().name
    settings = BoardSettings(
        broker=broker,
        topics=Topics(shop or "+", root),
        host=host,
        allowed_hosts=tuple(allowed_host or ()),
        actions=actions,
        password=read_secret(actions_password_file, ACTIONS_PASSWORD),
        sign_in=sign_in,
        answers_file=answers_file,
    )
    with suppress(KeyboardInterrupt), running_board(settings, claim_port(port, "--port", host)) as (url, process):
        print(f"The board is at {url}  Stop it with Ctrl-C.", flush=True)
        raise InputError(f"The board has stopped, with status {process.wait()}.")
