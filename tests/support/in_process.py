"""Running a command in this process, which is far quicker than starting Python anew."""

from subprocess import CompletedProcess

from typer.testing import CliRunner

from aco_core import InputError
from antfloor.cli import app


def run_here(*arguments):
    """As `helpers.antfloor`. `output` has both streams, in the order in which a terminal shows them."""
    result = CliRunner().invoke(app, list(map(str, arguments)))
    if isinstance(result.exception, InputError):
        return CompletedProcess(arguments, 2, result.stdout, f"{result.stderr}{result.exception}\n")
    if result.exception and not isinstance(result.exception, SystemExit):
        raise result.exception
    done = CompletedProcess(arguments, result.exit_code, result.stdout, result.stderr)
    done.output = result.output
    return done
