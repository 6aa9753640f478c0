"""A study's results: what every policy achieved on the same replications, in every case of a sweep."""

import csv
import io
from typing import Any

from pydantic import BaseModel, computed_field

from simulator.studies.backtest import Backtest
from simulator.studies.calibration import Band
from simulator.studies.estimates import Estimate
from simulator.studies.metrics import METRICS, Measures, worst_of


class Outcome(BaseModel):
    settings: dict[str, float]
    metrics: dict[str, Estimate]
    differences: dict[str, Estimate]  # from the baseline
    gain: Estimate  # in weighted tardiness, as a share of the baseline's
    replications: list[Measures]
    odds: list[Band] = []  # how the chances that plans gave came true

    @computed_field  # type: ignore[prop-decorator]
    @property
    def worst(self) -> Measures:
        return worst_of(self.replications)


class CaseOutcome(BaseModel):
    set: dict[str, Any]
    policies: dict[str, Outcome]

    @property
    def label(self) -> str:
        return ", ".join(f"{key}={value}".replace("'", "") for key, value in self.set.items())


class Study(BaseModel):
    """A study's results, as they are saved.

    `policies` repeats the first case's. Only `timings` can differ between two runs with the same seed.
    """

    version: int = 1
    shop: str
    time_unit: str
    hours: float
    warm_up: float
    replications: int
    seed: int
    baseline: str
    policies: dict[str, Outcome]
    cases: list[CaseOutcome]
    timings: dict[str, float]
    backtest: Backtest | None = None  # if it played a plant's own history

    def plant_in(self, case: CaseOutcome) -> Measures | None:
        """What the plant itself achieved, if that is known, and the case has the same orders."""
        has_other_load = any(
            key.removeprefix("scenario.") == "load" and str(value) not in ("1", "1.0")
            for key, value in case.set.items()
        )
        return self.backtest.plant if self.backtest and not has_other_load else None

    @property
    def metric_names(self) -> list[str]:
        """Those of every study, and then those for this shop's waits, crews and tools. A case may lack some."""
        outcomes = (outcome for case in self.cases for outcome in case.policies.values())
        return list(dict.fromkeys([*METRICS, *(name for outcome in outcomes for name in outcome.metrics)]))


def as_csv(study: Study) -> str:
    """A row for each replication. A policy's name that could be taken for a formula gets a quote before it."""
    text = io.StringIO()
    writer, metrics = csv.writer(text), study.metric_names
    writer.writerow(["case", "policy", "replication", *metrics])
    for case in study.cases:
        for name, outcome in case.policies.items():
            for number, result in enumerate(outcome.replications, 1):
                label = "'" * (not name[:1].isalnum()) + name
                writer.writerow([case.label, label, number, *(result.get(metric) for metric in metrics)])
    return text.getvalue()
