"""Groups of flags that several commands share, each of which becomes one argument."""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import BadParameter, Option

from antfloor.arguments.options import read_pairs

if TYPE_CHECKING:
    from aco_core.files.orders.options import ReadOptions

Command = Callable[..., None]


def flag_group(argument: str, build: Callable[..., object], **fixed: object) -> Callable[[Command], Command]:
    """Make a decorator that adds the flags of `build` to a command, and passes its result as `argument`.

    Keyword-only parameters of `build` are no flags, and take their values from `fixed`.
    """
    flags = {name: flag for name, flag in inspect.signature(build).parameters.items() if flag.kind != flag.KEYWORD_ONLY}

    def decorate(command: Command) -> Command:
        kept = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != argument]
        parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (*kept, *flags.values())]

        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            built = build(**{name: arguments.pop(name) for name in flags}, **fixed)
            command(**{argument: built}, **arguments)

        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _choice(words: str, meaning: str) -> Any:
    return Option(metavar=words, help=meaning)


def _read_options(
    column: Annotated[list[str] | None, Option(metavar="FIELD=HEADER", help="Read a field from this column.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet that holds the orders.")] = None,
    dates: Annotated[str | None, _choice("day-first|month-first|year-first", "How to read 03/04/2027.")] = None,
    decimal: Annotated[str | None, _choice("point|comma", "The decimal mark, where 1.500 leaves it open.")] = None,
    numbers: Annotated[
        str | None, _choice("dates|offsets|weeks|months", "What 43405, 15.03 or 12.2027 is, in a column of dates.")
    ] = None,
    priority: Annotated[
        str | None, _choice("rank|weight", "Whether priority 1 is the most urgent (rank) or the least (weight).")
    ] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The encoding of a text file, such as cp1250.")] = None,
    where: Annotated[
        list[str] | None,
        Option(metavar="HEADER=VALUE", help="Keep only the rows with this value; with != drop them instead."),
    ] = None,
    status: Annotated[list[str] | None, _choice("WORD=open|done|cancelled", "What a status of the file means.")] = None,
    time_unit: Annotated[
        str | None, _choice("seconds|minutes|hours|days", "The unit of the steps' times, where the file names none.")
    ] = None,
    time_per: Annotated[
        str | None, _choice("step|piece", "Whether a step's time is for the whole step or for one piece.")
    ] = None,
    units: Annotated[str | None, _choice("ignore", "Take quantities in unlike units as they are written.")] = None,
    *,
    past: bool = False,
) -> "ReadOptions":
    from aco_core.files.orders.options import ReadOptions

    choices: dict[str, Any] = {"dates": dates, "decimal": decimal, "numbers": numbers, "priority": priority}
    choices |= {"time_unit": time_unit, "time_per": time_per, "units": units}  # any text, which ReadOptions checks
    return ReadOptions(
        columns=read_pairs("--column", column),
        status=read_pairs("--status", status),
        where=tuple(where or ()),
        sheet=sheet,
        encoding=encoding,
        past=past,
        **choices,
    )


class AnswerFlags(NamedTuple):
    save: bool = False
    ignore: bool = False
    name: str | None = None


def _answer_flags(
    save_answers: Annotated[
        bool, Option("--save-answers", help="Save how to read this export beside the shop, for files like it.")
    ] = False,
    no_answers: Annotated[
        bool, Option("--no-answers", help="Ignore the answers that are saved beside the shop.")
    ] = False,
    answers: Annotated[
        str | None, Option(metavar="NAME", help="Use this export's saved answers, even if the headers differ.")
    ] = None,
) -> AnswerFlags:
    if no_answers and answers is not None:
        raise BadParameter("cannot go with --no-answers", param_hint="'--answers'")
    return AnswerFlags(save_answers, no_answers, answers)


takes_answers = flag_group("answer_flags", _answer_flags)
reads_orders = flag_group("read_options", _read_options)
reads_past_orders = flag_group("read_options", _read_options, past=True)
