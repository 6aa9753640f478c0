"""Progress reports: at set times, such as each shift's end, every run says how many pieces it has made."""

import math

from aco_core.model.orders import Operation
from aco_core.model.values import Json
from simulator.floor.activity import Activity
from simulator.floor.link import Report
from simulator.floor.open_work import OpenWork
from simulator.floor.signals import Process


class PieceCounter:
    def __init__(self, work: OpenWork, start: int, every: int, report: Report) -> None:
        self.work, self.start, self.every, self.report = work, start, every, report

    def follow(self, activity: Activity, seconds: int, part: Operation, quantity: float, about: Json) -> Process:
        """Report on a run that truly takes `seconds`, whenever it has made more."""
        mode, told = part.modes[activity.machine.name], 0.0
        # A fixed duration beside a rate is spent before any output.
        fixed = mode.units(0) / mode.units(quantity) if mode.rate else 0
        while True:
            yield activity.env.timeout(self.every - (activity.resources.now - self.start) % self.every)
            if activity.worked >= seconds or about["order"] not in self.work.jobs:
                return
            done = quantity * (activity.worked / seconds - fixed) / max(1e-9, 1 - fixed)
            if (done := math.floor(done) if quantity % 1 == 0 else done) > told:
                self.report("operation.progressed", **about, done=(told := done))
