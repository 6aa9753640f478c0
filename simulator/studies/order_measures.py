"""What is measured of orders, alike for a simulated floor and for the plant itself."""

from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

import numpy as np

from aco_core.model.orders import Job
from aco_core.model.values import DAY
from simulator.studies.metrics import Measures


class OrderResult(NamedTuple):
    job: Job
    end: int  # when it was closed, or else when the run ended
    is_closed: bool = True
    is_cancelled: bool = False
    is_warm_up: bool = False


def order_measures(results: Iterable[OrderResult], unit: int, since: int, until: int) -> Measures:
    tardiness, on_time, flows, done, present = 0.0, 0, [], 0, 0
    for job, end, is_closed, is_cancelled, is_warm_up in results:
        present += max(0, min(end, until) - max(job.release, since))
        done += not is_cancelled and since < end <= until
        if not is_warm_up and not is_cancelled:
            late = 0 if job.due is None else max(0, end - job.due)
            tardiness += job.weight * late / unit
            on_time += is_closed and not late
            flows.append(max(0, end - job.release) / unit)
    return {
        "weighted_tardiness": tardiness,
        "on_time_share": on_time / len(flows) if flows else None,
        "mean_flow_time": fmean(flows) if flows else None,
        "p95_flow_time": float(np.percentile(flows, 95)) if flows else None,
        "throughput": done * DAY / (until - since),
        "work_in_progress": present / (until - since),
    }
