from typing import TYPE_CHECKING

from antfloor.arguments import options
from antfloor.arguments.broker_flags import uses_broker

if TYPE_CHECKING:
    from services.mqtt.broker import Broker


@uses_broker
def simulate(
    broker: "Broker",
    shop: options.Shop,
    scenario: options.Scenario = None,
    hours: options.Hours = 24,
    speed: options.Speed = "240",
    seed: options.Seed = 1,
    root: options.Root = options.DEFAULT_ROOT,
    json: options.Json = False,
) -> None:
    """Run a simulated floor against a service, and print what it realised.

    \b
    Example, with the broker running and each line in a terminal of its own:
      antfloor serve lab --clock events --seconds 0.1 --state trial
      antfloor simulate lab --hours 8 --speed max
    """
    from aco_core.examples import ShopFiles
    from antfloor.output.simulation_progress import LiveSimulation
    from simulator.scenario import read_scenario

    files = ShopFiles.named(shop)
    model = files.shop()
    simulation = LiveSimulation(model, read_scenario(files, model, scenario), seed, hours, options.read_speed(speed))
    simulation.run(broker, root, json)
