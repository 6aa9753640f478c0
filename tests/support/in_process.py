"""Running a command in this process, which is far quicker than starting Python anew."""

from subprocess import CompletedProcess

from typer.testing import CliRunner

from aco_core import InputError
from antfloor.cli import app


def run_here(*arguments):
    """It gives what `helpers.antfloor` does."""
    result = CliRunner().invoke(app, list(map(str, arguments)))
    if isinstance(result.exception, InputError):
        return CompletedProcess(arguments, 2, result.stdout, f"{result.stderr}{result.exception}\n")
    if result.exception and not isinstance(result.exception, SystemExit):
        raise result.exception
    return CompletedProcess(arguments, result.exit_code, result.stdout, result.stderr)
