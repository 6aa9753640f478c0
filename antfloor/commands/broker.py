from pathlib import Path
from typing import Annotated

from typer import Option


def broker(
    port: Annotated[int, Option(metavar="P", min=1, max=65535, help="The port, on this computer only.")] = 1883,
    state: Annotated[Path, Option(metavar="DIR", help="Where it keeps its queues.")] = Path("antfloor-state/.broker"),
) -> None:
    """Run an MQTT broker for trying things out. A plant uses its own.

    \b
    Example:
      antfloor broker --port 1883
    """
    from contextlib import suppress

    from aco_core.model.errors import InputError
    from services.mqtt.embedded_broker import embedded_broker
    from services.mqtt.processes import claim_port

    with suppress(KeyboardInterrupt), embedded_broker(claim_port(port, "--port"), state) as (address, process):
        print(f"The broker listens at {address}. Stop it with Ctrl-C.", flush=True)
        process.wait()
        raise InputError(f"The broker has stopped; see {state / 'broker.log'}")
