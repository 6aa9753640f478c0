"""Shows a live simulation in the terminal: a progress bar while it runs, and its KPIs at the end."""

from dataclasses import dataclass

from aco_core.model.shop import Shop
from aco_core.model.values import to_datetime, to_seconds
from antfloor.output import terminal
from antfloor.output.kpis import print_actual_kpis
from services.client.client import ShopClient
from services.contract.topics import Topics
from services.mqtt.broker import Broker
from simulator.demand import Demand
from simulator.live import BrokerLink, run_live
from simulator.scenario import Scenario


@dataclass(frozen=True)
class LiveSimulation:
    shop: Shop
    scenario: Scenario
    seed: int
    hours: float
    speed: float | None

    def __post_init__(self) -> None:
        Demand(self.shop, self.scenario, self.seed)  # refuses a scenario before anything is started

    def run(self, broker: Broker, root: str, as_json: bool, patience: float = 10) -> None:
        """Ctrl-C ends the run early, and the KPIs so far are printed."""
        shop, start, seconds = self.shop, to_seconds(self.scenario.start, self.shop.zone), round(self.hours * 3600)
        with ShopClient(broker, Topics(shop.name, root)) as client:
            client.wait_for_service(patience)
            try:
                with terminal.note_if_slow(terminal.COMPILING):
                    client.wait_for(lambda: self.speed is not None or not client.status.compiling, 600)
                with terminal.progress_bar() as show:

                    def show_time(now: int) -> None:
                        show((now - start) / max(1, seconds), terminal.format_time(shop, to_datetime(now)))

                    run_live(BrokerLink(client, shop, self.speed, show_time), self.scenario, self.seed, seconds)
            except KeyboardInterrupt:
                terminal.note("\nStopped.")
            if as_json:
                print(client.kpis.model_dump_json(indent=1))
            else:
                print_actual_kpis(shop, client.kpis)
            for event, reason in list(client.rejected.items())[:5]:
                terminal.note(f"The service rejected event {event}: {reason}")
