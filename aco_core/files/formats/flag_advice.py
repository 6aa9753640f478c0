"""Faults that a command-line flag can cure. Where there are no flags, as on the board, the advice is left out."""

from typing import Self


class FlagFault(str):
    """A fault's whole text: the cause, the advice to pass a flag, and any details that follow."""

    cause: str
    advice: str
    details: str

    def __new__(cls, cause: str, advice: str = "", details: str = "") -> Self:
        fault = super().__new__(cls, cause + advice + details)
        fault.cause, fault.advice, fault.details = cause, advice, details
        return fault


def located(place: str, fault: str) -> str:
    """The fault with its place in front. A `FlagFault` stays one."""
    if isinstance(fault, FlagFault):
        return FlagFault(f"{place}: {fault.cause}", fault.advice, fault.details)
    return f"{place}: {fault}"


def without_flag_advice(fault: str) -> str:
    return fault.cause + fault.details if isinstance(fault, FlagFault) else fault
