"""The command line's entry point."""

import signal
import sys
from typing import Annotated

import typer

from antfloor.commands import (
    board,
    broker,
    check,
    compile,
    demo,
    evaluate,
    init,
    quote,
    replay,
    send,
    serve,
    simulate,
    solve,
)

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
# Every flag of the commands that a plant leaves running is also a variable.
PREFIXES = {"serve": "ANTFLOOR", "board": "ANTFLOOR_BOARD", "simulate": "ANTFLOOR_SIMULATE"}
for command in (
    demo.demo,
    init.init,
    solve.solve,
    check.check,
    serve.serve,
    send.send,
    quote.quote,
    replay.replay,
    simulate.simulate,
    evaluate.evaluate,
    board.board,
    broker.broker,
    compile.compile,
):
    app.command(context_settings={"auto_envvar_prefix": PREFIXES.get(command.__name__)})(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"antfloor {version('antfloor')}")
        raise typer.Exit


@app.callback()
def antfloor(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """A live scheduler for the shop floor. Begin with: antfloor demo

    A command exits with 0 when it is done, with 1 when its answer is no, and with 2 when its input is bad.
    """


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that children and files are cleaned up
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="antfloor")
    except ValueError as error:
        from aco_core.model.errors import InputError

        if not isinstance(error, InputError):
            raise
        print(error, file=sys.stderr)
        sys.exit(2)
