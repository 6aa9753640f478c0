"""Times the service through real brokers, beside a bare echo through the same one."""

import argparse
import itertools
import json
import statistics
import time
from collections.abc import Iterator
from contextlib import closing
from random import Random

from aco_core.model.values import Json, to_datetime
from benchmarks import generated_cases
from benchmarks.command import run_as_command
from benchmarks.report import print_rows
from benchmarks.rig import Rig

START = 1_804_507_200  # a Monday morning in the lab
SAMPLES_FOR_1000 = 120  # operations


def event_at(second: int, kind: str, **data: object) -> Json:
    return {"type": kind, "time": to_datetime(START + second).isoformat(), "data": data}


def lab_orders(samples: int, spare: int, example: str = "lab") -> tuple[Json, list[Json]]:
    shop, orders = generated_cases.example(example, rng := Random(1), samples + spare, shifts=True)
    return shop, [order | {"release": None, "due": rng.randint(400, 400 + 30 * samples)} for order in orders]


def _disruptions(rig: Rig, orders: list[Json]) -> Iterator[Json]:
    """Six kinds of event in turn, which keep the open work about the same."""
    for number, order in enumerate(orders):
        second, plan = 60 * number, json.loads(rig.plan)
        row = next(row for row in plan["operations"] if row["state"] == "planned")
        work = {key: row[key] for key in ("order", "process", "machine")}
        yield event_at(second, "order.arrived", **order)
        yield event_at(second + 10, "operation.started", **work)
        yield event_at(second + 20, "machine.down", machine=row["machine"], until=120)
        yield event_at(second + 30, "machine.up", machine=row["machine"])
        yield event_at(second + 40, "operation.completed", **work)
        yield event_at(second + 50, "order.cancelled", order=order["order"])


def _delays(rig: Rig, events: Iterator[Json], pause: float) -> tuple[float, float]:
    """The median and the 95th percentile, in ms. The pauses are shorter than a search, so one is always under way."""
    delays, rng = [], Random(1)
    for event in events:
        time.sleep(pause * rng.uniform(0.5, 1.5))
        delays.append(1000 * rig.send([event]))
    return statistics.median(delays), statistics.quantiles(delays, n=20)[-1]


def latency(broker: str, example: str, samples: int, count: int) -> list[str]:
    shop, orders = lab_orders(samples, count // 6, example)
    with closing(Rig(broker, shop)) as rig:
        rig.start()
        rig.send([event_at(0, "order.arrived", **order) for order in orders[:samples]])
        rig.settle()
        operations, size = len(json.loads(rig.plan)["operations"]), len(rig.plan)
        ours, memory = _delays(rig, _disruptions(rig, orders[samples:]), 0.1 + samples / 4000), rig.megabytes()
    with closing(Rig(broker, shop, echo=size)) as rig:
        rig.start()
        echo = _delays(rig, itertools.repeat(event_at(0, "clock.tick"), count), 0.02)
    figures = (*ours, echo[1], ours[1] / echo[1])
    return [broker, example, f"{operations:,}", *(f"{figure:.1f}" for figure in figures), f"{memory:.0f}"]


def _order_life_cycles(shop: Json, orders: list[Json]) -> Iterator[Json]:
    """Endless events: as each order arrives, the one 100 before it starts, reports progress and ends."""
    for number in itertools.count():
        yield event_at(number, "order.arrived", **orders[number % len(orders)] | {"order": f"P{number}", "due": 48})
        if (earlier := number - 100) >= 0:
            (process,) = shop["products"][orders[earlier % len(orders)]["product"]]["processes"]
            work = {"order": f"P{earlier}", "process": process}
            yield event_at(number, "operation.started", **work, machine=min(shop["processes"][process]["machines"]))
            yield event_at(number, "operation.progressed", **work, done=1)
            yield event_at(number, "operation.completed", **work)


def burst(broker: str, count: int) -> list[str]:
    (shop, orders), rates = generated_cases.example("food", Random(1), 100, shifts=True), []
    for echo in (None, 0):
        with closing(Rig(broker, shop, echo)) as rig:
            events = _order_life_cycles(shop, orders)
            rig.start()
            rig.send([next(events)])
            rig.settle()
            rates.append(count / rig.send(list(itertools.islice(events, count))))
    return [broker, f"{count:,}", f"{rates[0]:,.0f}", f"{rates[1]:,.0f}", f"{rates[0] / rates[1]:.2f}"]


def endurance(count: int) -> Iterator[list[str]]:
    """Memory is measured on a service that never stops, and restarts on a second one that gets the same events."""
    shop, orders = generated_cases.example("food", Random(1), 100, shifts=True)
    with closing(Rig("mosquitto", shop)) as steady, closing(Rig("mosquitto", shop)) as killed:
        events = _order_life_cycles(shop, orders)
        steady.start(), killed.start()
        for total in (count // 10, count // 2, count):
            batch = list(itertools.islice(events, total - steady.sent))
            for rig in (steady, killed):
                rig.send(batch)
                rig.settle()
            size = sum(path.stat().st_size for path in (steady.folder / "state").iterdir())
            yield [f"{total:,}", f"{steady.megabytes():.0f}", f"{killed.start():.2f}", f"{size / 1e6:.0f}"]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.service", description=__doc__)
    parser.add_argument("what", nargs="?", choices=["latency", "burst", "endurance"], help="default: all three")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the numbers of orders and events")
    parser.add_argument("--shop", choices=["lab", "lab-staffed"], help="for latency: only this example's runs")
    options = parser.parse_args(arguments)
    samples, scale = round(SAMPLES_FOR_1000 * options.scale), options.scale
    if options.what in (None, "latency"):
        runs = [
            ("mosquitto", "lab", samples, 300),
            ("mosquitto", "lab-staffed", samples, 300),
            ("embedded", "lab", samples, 120),
            ("mosquitto", "lab", 10 * samples, 60),
        ]
        chosen = (run for run in runs if options.shop in (None, run[1]))
        rows = (latency(broker, shop, size, max(6, round(count * scale))) for broker, shop, size, count in chosen)
        figures = "Median, ms | 95th percentile, ms | The echo's | Ratio | Memory, MB"
        print_rows(f"Broker | Shop | Open operations | {figures}", rows)
    if options.what in (None, "burst"):
        rows = (burst(broker, round(10_000 * scale)) for broker in ("mosquitto", "embedded"))
        print_rows("Broker | Burst | Events a second | The echo's | Ratio", rows)
    if options.what in (None, "endurance"):
        print_rows("Events | Memory, MB | Restart to first plan, s | Journal, MB", endurance(round(200_000 * scale)))


if __name__ == "__main__":
    run_as_command(main)
