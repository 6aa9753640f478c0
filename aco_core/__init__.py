"""antfloor's scheduling library. The names here are its whole public interface; its modules are internal."""

from aco_core.checker import Verdict, check
from aco_core.model.errors import InputError
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule
from aco_core.problems import load_problem
from aco_core.search.solving import solve

__all__ = ["InputError", "Problem", "Schedule", "Verdict", "check", "load_problem", "solve"]
