"""Drafting a shop from an export: its machines, a process for each, and a route for each product."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from aco_core.files.exports.survey import SeenOrder, SeenStep, Survey
from aco_core.files.formats.documents import Document
from aco_core.model.jobs import WIDE_PLUS
from aco_core.model.shop import Shop
from aco_core.model.spelling import loosely
from aco_core.model.values import Json

ONLY_MACHINE, ONLY_PROCESS, ANY_PRODUCT = "machine", "work", "job"
USUAL_MINUTES = 60  # of an ordinary order, where the export has no times
MOST_FAMILIES = 2000  # beyond this, a family for each product would make a changeover table too large to plan with
_LONGEST_NAME = 200
_Timings = list[tuple[float, SeenStep]]  # each with its order's quantity


@dataclass(frozen=True)
class Draft:
    shop: Shop
    guessed: Json  # the made-up duration or rate
    untimed: list[str]  # the processes that have it
    stand_ins: list[str]  # the machines that the export does not name


def draft_shop(survey: Survey, name: str, timezone: str) -> Draft:
    plant = _Plant(survey)
    guessed = _guessed_mode([order.quantity for order in survey.orders])
    modes = {process: _fitted_mode(plant.timings[None, process]) for process in plant.processes}
    has_families = len(plant.routes) <= MOST_FAMILIES
    second_aim = {"flow_time": 1, "setup_time": 1} if survey.has_due_dates else {"makespan": 1}
    data = {
        "name": name,
        "timezone": timezone,
        "objective": [{"weighted_tardiness": 1}, second_aim],
        "machines": {machine: {} for machine in plant.machines.values()},
        "processes": {
            process: {"machines": dict.fromkeys(machines, modes[process] or guessed)}
            for process, machines in plant.processes.items()
        },
        "products": {
            product: {"family": product if has_families else None, "route": list(plant.route(product, modes))}
            for product in plant.routes
        },
    }
    untimed = [process for process, mode in modes.items() if not mode]
    return Draft(Document("the drafted shop", data).as_model(Shop), guessed, untimed, plant.stand_ins)


class _Plant:
    """The names that the rows use, and the times that they give."""

    def __init__(self, survey: Survey) -> None:
        self.machines: dict[str, str] = {}  # by loose spelling
        self.processes: dict[str, dict[str, None]] = {}  # the machines of each
        self.routes: dict[str, list[str]] = {}  # by product: the processes of its order with most steps
        self.timings: dict[tuple[str | None, str], _Timings] = defaultdict(list)  # by product, or None, and process
        self._has_times, self._spellings = survey.has_times, dict[str, str]()
        self._names_work = any(step.machines or step.label for order in survey.orders for step in order.steps)
        for order in survey.orders:
            self._add(order)
        if not self.processes:
            self.processes[ONLY_PROCESS] = {}
        self.stand_ins = list(self._supply_machines())

    def route(self, product: str, usual: dict[str, Json]) -> Iterator[Json]:
        """A step gives its own times only where they differ from its process's."""
        for process in self.routes[product] or [next(iter(self.processes))]:
            mode = _fitted_mode(self.timings[product, process])
            is_own = mode and mode != usual[process]
            yield {"process": process, "machines": dict.fromkeys(self.processes[process], mode) if is_own else None}

    def _add(self, order: SeenOrder) -> None:
        name, route = _as_name(order.product), []
        product = name if 0 < len(name) <= _LONGEST_NAME else ANY_PRODUCT
        for step in order.steps:
            # Where other rows name their work, one that does not is a fault, which the reader will tell.
            if step.machines or step.label or not self._names_work:
                route.append(process := self._process_of(step))
                for key in ((None, process), (product, process)) if step.is_timed else ():
                    self.timings[key].append((order.quantity, step))
        self.routes[product] = max(self.routes.get(product, []), route, key=len)

    def _process_of(self, step: SeenStep) -> str:
        """Rows with their own machines and times need no process, so theirs is named after the machine."""
        machines = [self.machines.setdefault(loosely(name), name) for name in step.machines]
        label = step.label if step.label and not (machines and self._has_times) else " or ".join(machines)
        name = _as_name(label)[:_LONGEST_NAME].strip() or ONLY_PROCESS
        name = self._spellings.setdefault(loosely(name), name)
        self.processes.setdefault(name, {}).update(dict.fromkeys(machines))
        return name

    def _supply_machines(self) -> Iterator[str]:
        """A process for which no row names a machine gets one of its own."""
        for process, machines in self.processes.items():
            if not machines:
                name = ONLY_MACHINE if process == ONLY_PROCESS else process
                if loosely(name) not in self.machines:
                    yield name
                machines[self.machines.setdefault(loosely(name), name)] = None


def _as_name(text: str) -> str:
    return " ".join(text.split()).replace("+", WIDE_PLUS)


def _fitted_mode(timings: _Timings) -> Json:
    """The duration and rate that fit these rows. A time grows with the quantity, unless the rows show otherwise."""
    if not timings:
        return {}
    if per_piece := [step for _, step in timings if step.piece_minutes]:
        duration, rate = median(it.minutes for it in per_piece), 1 / median(it.piece_minutes for it in per_piece)
        return {"duration": _rounded(duration) or None, "rate": _rounded(rate)}
    quantities, minutes = [quantity for quantity, _ in timings], [step.minutes for _, step in timings]
    if set(quantities) == {1} or not any(minutes) or len(set(quantities)) > len(set(minutes)) == 1:
        return {"duration": _rounded(median(minutes))}
    return {"rate": _rounded(sum(quantities) / sum(minutes))}


def _guessed_mode(quantities: Sequence[float]) -> Json:
    """A time under which an order of the usual size takes about an hour."""
    usual = median(quantities)
    return {"duration": USUAL_MINUTES} if usual == 1 else {"rate": float(f"{usual / USUAL_MINUTES:.1g}")}


def _rounded(number: float) -> float:
    return float(f"{number:.4g}")
