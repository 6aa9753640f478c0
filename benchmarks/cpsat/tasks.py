"""The variables of one operation in the direct model."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from aco_core.model.orders import Job, Operation
from aco_core.model.resources import Staffing
from benchmarks.cpsat.timings import Timing

Variable = Any  # of OR-Tools, which is an extra and so has no types here


class Choice(NamedTuple):
    """One way to do a piece of work or a setup."""

    staffing: Staffing
    timing: Timing
    chosen: Variable


@dataclass(eq=False)
class Task:
    """An operation either leads a run, by one of its `choices`, or joins the batch of one of its `leaders`."""

    job: Job
    operation: Operation
    begin: Variable  # of its setup, or of its work if there is none
    start: Variable
    end: Variable
    span: Variable  # from `begin` to `end`
    no_setup: Variable
    on_machine: dict[str, Variable] = field(default_factory=dict)
    choices: dict[str, list[Choice]] = field(default_factory=dict)  # by machine
    setups: dict[object, list[Choice]] = field(default_factory=dict)  # by their time, people and hours
    leaders: dict["Task", Variable] = field(default_factory=dict)
