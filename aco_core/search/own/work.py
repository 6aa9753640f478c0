"""What a user's policy is shown. The public names here are promised, and docs/python.md describes them."""

import math
from dataclasses import dataclass

from aco_core.search.tables.instance import Instance


@dataclass(slots=True, eq=False)
class Work:
    """An operation on a machine that can do it. Times are in the shop's unit, and count from when the plan is made."""

    order: str
    product: str
    family: str
    process: str
    quantity: float
    weight: float
    release: float
    due: float
    operation: int
    machine: str
    now: float
    duration: float
    setup: float
    remaining: float

    @property
    def slack(self) -> float:
        return self.due - self.now - self.remaining


class WorkMaker:
    """From the kernels' numbers to `Work`."""

    def __init__(self, instance: Instance) -> None:
        start, unit = instance.problem.start, instance.problem.shop.unit
        self._unit, self._machines, self._tails = unit, instance.machines, instance.data.ops["tail"].tolist()
        self._facts = [
            (
                job.order,
                job.product,
                job.family or "",
                operation.step.process,
                job.quantity if operation.quantity is None else operation.quantity,
                job.weight,
                (job.release - start) / unit,
                math.inf if job.due is None else (job.due - start) / unit,
            )
            for job, operation in instance.operations
        ]

    def __call__(self, op: int, machine: int, work: int, setup: int, now: int) -> Work:
        unit, remaining = self._unit, work + self._tails[op]
        return Work(
            *self._facts[op], op, self._machines[machine], now / unit, work / unit, setup / unit, remaining / unit
        )


class Backlog:
    """All that is still to be planned. `work` has each operation once for each machine that can do it."""

    def __init__(self, instance: Instance) -> None:
        self._data, self._shop, make = instance.data, instance.problem.shop, WorkMaker(instance)
        machines, modes = self._data.machines[self._data.modes["machine"]], self._data.modes
        setups = self._data.setup_time[machines["setups"], machines["family"], self._data.ops["family"][modes["op"]]]
        columns = (modes["op"], modes["machine"], modes["work"], setups, machines["free"])
        self.work = list(map(make, *(column.tolist() for column in columns)))

    def predecessors(self, work: Work) -> list[int]:
        """The operations of its order that come directly before it."""
        op = self._data.ops[work.operation]
        return [int(other) for other in self._data.links[op["first_before"] : op["end_before"]]]

    def setup(self, earlier: Work, later: Work) -> float:
        """The setup on `later`'s machine, if it follows `earlier` there."""
        table = self._data.machines["setups"][self._shop.machine_numbers[later.machine]]
        before, after = self._data.ops["family"][[earlier.operation, later.operation]]
        return float(self._data.setup_time[table, before, after] / self._shop.unit)

    def capacity(self, machine: str) -> int:
        return self._shop.machines[machine].capacity
