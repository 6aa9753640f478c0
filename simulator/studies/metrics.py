"""What a study measures, by the names under which it is saved."""

from typing import NamedTuple

Measures = dict[str, float | None]  # None where there is nothing to measure
USE_PREFIX = "use:"  # and then the name of a crew or a tool


class Metric(NamedTuple):
    label: str
    unit: str  # "time" stands for the shop's time unit


METRICS = {
    "weighted_tardiness": Metric("Weighted tardiness", "time"),
    "on_time_share": Metric("On time", "share"),
    "mean_flow_time": Metric("Mean flow time", "time"),
    "p95_flow_time": Metric("95th percentile of flow time", "time"),
    "throughput": Metric("Throughput", "orders a day"),
    "work_in_progress": Metric("Work in progress", "orders"),
    "setup_time": Metric("Setup time", "time"),
    "utilisation": Metric("Utilisation", "share"),
    "churn": Metric("Plan churn", "changes an hour"),
}
WAIT_METRICS = {  # only in a shop that has longest waits
    "broken_waits": Metric("Broken waits", "operations"),
    "broken_wait_time": Metric("Time beyond the longest waits", "time"),
}


WORST = {"weighted_tardiness": max, "on_time_share": min}  # how to pick the worst replication


def worst_of(replications: list[Measures]) -> Measures:
    values = {name: [value for run in replications if (value := run.get(name)) is not None] for name in WORST}
    return {name: pick(values[name]) if values[name] else None for name, pick in WORST.items()}


def metric_named(name: str) -> Metric:
    """A saved study may come from a later release, so a name that is not known is shown as it is."""
    if name.startswith(USE_PREFIX):
        return Metric(f"Use of {name.removeprefix(USE_PREFIX)}", "share")
    return (METRICS | WAIT_METRICS).get(name, Metric(name, "as saved"))
