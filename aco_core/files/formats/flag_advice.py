"""Faults that a command-line flag can cure. Where there are no flags, as on the board, a menu asks instead."""

from typing import NamedTuple, Self


class Question(NamedTuple):
    """What a fault asks for."""

    option: str  # the field of `ReadOptions` that settles it
    answers: tuple[str, ...] = ()  # those that fit this file; none if any value of the option may
    field: str | None = None  # whose column is asked for, where the option is `columns`

    @classmethod
    def between_columns(cls, *readings: tuple[str, str]) -> Self:
        """Which of these holds? Each is a field and its header, and is answered as `FIELD=HEADER`."""
        return cls("columns", tuple(map("=".join, readings)))

    @property
    def is_between_columns(self) -> bool:
        return self.option == "columns" and self.field is None


class FlagFault(str):
    """A fault's whole text: the cause, the advice to pass a flag, and any details that follow."""

    cause: str
    advice: str
    details: str
    asks: Question | None

    def __new__(cls, cause: str, advice: str = "", details: str = "", asks: Question | None = None) -> Self:
        fault = super().__new__(cls, cause + advice + details)
        fault.cause, fault.advice, fault.details, fault.asks = cause, advice, details, asks
        return fault


def located(place: str, fault: str) -> str:
    """The fault with its place in front. A `FlagFault` stays one."""
    if isinstance(fault, FlagFault):
        return FlagFault(f"{place}: {fault.cause}", fault.advice, fault.details, fault.asks)
    return f"{place}: {fault}"


def without_flag_advice(fault: str) -> str:
    return fault.cause + fault.details if isinstance(fault, FlagFault) else fault


def question_in(fault: str) -> Question | None:
    return fault.asks if isinstance(fault, FlagFault) else None
