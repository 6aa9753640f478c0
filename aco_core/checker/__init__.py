"""Judges a schedule by the shop's rules, in plain Python that shares no timing code with the solvers."""

from aco_core.checker.verdict import Verdict, check, check_and_measure

__all__ = ["Verdict", "check", "check_and_measure"]
