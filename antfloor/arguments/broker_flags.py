"""The flags for the broker's address and credentials, shared by every command that connects to one."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from antfloor.arguments.flag_groups import flag_group

if TYPE_CHECKING:
    from services.mqtt.broker import Broker

PASSWORD = "ANTFLOOR_PASSWORD"  # never a flag, which every user of the computer could read


def _file(name: str, meaning: str) -> Any:
    return Option(metavar="FILE", envvar=f"ANTFLOOR_{name}", help=meaning)


def _broker(
    broker: Annotated[
        str, Option(metavar="URL", envvar="ANTFLOOR_BROKER", help="The MQTT broker's address; use mqtts:// for TLS.")
    ] = "mqtt://127.0.0.1:1883",
    username: Annotated[
        str | None, Option(metavar="NAME", envvar="ANTFLOOR_USERNAME", help="The user name at the broker.")
    ] = None,
    password_file: Annotated[
        Path | None, _file("PASSWORD_FILE", f"A file with that user's password; or set {PASSWORD}.")
    ] = None,
    ca_file: Annotated[
        Path | None, _file("CA_FILE", "The certificate authorities to trust.  [default: the system's]")
    ] = None,
    cert_file: Annotated[Path | None, _file("CERT_FILE", "A client certificate, if the broker asks for one.")] = None,
    key_file: Annotated[Path | None, _file("KEY_FILE", "The private key of that certificate.")] = None,
) -> "Broker":
    from services.mqtt.broker import Access, Broker

    return Broker.at(broker, Access(username, read_secret(password_file, PASSWORD), ca_file, cert_file, key_file))


def read_secret(path: Path | None, variable: str) -> str | None:
    from aco_core.model.errors import InputError

    try:
        secret = path.read_text(encoding="utf-8-sig").rstrip("\r\n") if path else os.environ.get(variable) or None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"{path}: must hold the password as UTF-8 text") from None
    if secret == "":
        raise InputError(f"{path}: holds no password")
    return secret


uses_broker = flag_group("broker", _broker)
