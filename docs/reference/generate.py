"""Writes the reference pages from the commands' help and the public docstrings. `make api` runs it."""

import ast
import dataclasses
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from enum import Enum
from pathlib import Path
from typing import Any

import typer

import aco_core
import antfloor
from antfloor.cli import PREFIXES, app
from antfloor.studies import StudyResult

FOLDER = Path(__file__).parent
NOTICE = "<!-- Made from the code by `make api`. Edit the help text or the docstring, and not this page. -->"
DEFAULT_IN_HELP = re.compile(r"\s*\[default: (.*)\]$")


def pages() -> dict[str, str]:
    """The text of each page, by the name of its file."""
    paragraphs = {"commands.md": _commands_page(), "python.md": _python_page()}
    return {name: "\n\n".join([NOTICE, *parts]) + "\n" for name, parts in paragraphs.items()}


def _commands_page() -> Iterator[str]:
    group: Any = typer.main.get_command(app)
    yield "# Commands"
    yield "This page lists every command with its flags. `antfloor COMMAND --help` prints the same."
    yield from _help(group.help)[1:]
    summaries = [(f"[`{name}`](#antfloor-{name})", _summary(command.help)) for name, command in group.commands.items()]
    yield _table(("Command", "What it does"), summaries)
    for name, command in group.commands.items():
        yield from _command(name, command)


def _command(name: str, command: Any) -> Iterator[str]:
    shown = [parameter for parameter in command.params if not parameter.hidden]
    arguments = [_argument(parameter) for parameter in shown if parameter.param_type_name == "argument"]
    yield f"## antfloor {name}"
    yield f"`{' '.join(['antfloor', name, *arguments])}`"
    yield from _help(command.help)
    if shown:
        yield _table(("Argument or flag", "Meaning", "Default"), [_parameter_row(parameter) for parameter in shown])
    if name in PREFIXES:
        yield (
            f"You can also set each flag as an environment variable: `{PREFIXES[name]}_` and then its name in "
            "capitals, with `_` for `-`. Where the table names a variable, use that one."
        )


def _argument(parameter: Any) -> str:
    name: str = parameter.metavar
    return name if parameter.required or name.startswith("[") else f"[{name}]"


def _parameter_row(parameter: Any) -> tuple[str, str, str]:
    if parameter.param_type_name == "argument":
        name = parameter.metavar
    else:
        choices = type(parameter.default) if isinstance(parameter.default, Enum) else ()
        value = parameter.metavar or "|".join(choice.value for choice in choices)
        name = f"{', '.join([*parameter.opts, *parameter.secondary_opts])} {value}".strip()
    meaning = _escaped(DEFAULT_IN_HELP.sub("", parameter.help))
    if not meaning:
        raise ValueError(f"{name} needs a help text that says what it is for")
    return f"`{name}`", meaning + (f" Variable: `{parameter.envvar}`." if parameter.envvar else ""), _default(parameter)


def _default(parameter: Any) -> str:
    if told := DEFAULT_IN_HELP.search(parameter.help):
        return _escaped(told[1])
    default = parameter.default
    if default is None or default is False:
        return ""
    if default is True:
        return f"`{parameter.opts[0]}`"
    return f"`{default.as_posix() if isinstance(default, Path) else default}`"


def _summary(text: str) -> str:
    return _escaped(re.split(r"(?<=\.)\s", " ".join(text.split()))[0])


def _help(text: str) -> list[str]:
    """A help text as Markdown. A paragraph that begins with `\\b` is a title, followed by lines of commands."""
    paragraphs = []
    for paragraph in inspect.cleandoc(text).split("\n\n"):
        if paragraph.startswith("\b"):
            _, title, *lines = paragraph.splitlines()
            paragraphs += [_escaped(title), "\n".join(["```sh", *map(str.strip, lines), "```"])]
        else:
            paragraphs.append(_escaped(paragraph))
    return paragraphs


def _escaped(text: str) -> str:
    """Help is plain text, in which Markdown would take `<shop>` for a tag."""
    return text.replace("<", "&lt;")


def _table(headers: tuple[str, ...], rows: list[Any]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def _python_page() -> Iterator[str]:
    yield "# Python reference"
    yield (
        "These names are the whole public interface, and later releases keep them. Every other module is internal. "
        "[Your own data and policies](../python.md) shows them at work."
    )
    for package in (aco_core, antfloor):
        public = {name: getattr(package, name) for name in package.__all__}
        for name in sorted(public, key=lambda name: inspect.isclass(public[name])):
            yield f"## {package.__name__}.{name}"
            yield from (_class if inspect.isclass(public[name]) else _function)(public[name])
    yield "## The result of antfloor.evaluate"
    yield from _class(StudyResult)


def _function(function: Callable[..., object]) -> Iterator[str]:
    yield f"```python\n{_signature(function)}\n```"
    yield _docstring(function)


def _signature(function: Callable[..., object]) -> str:
    """The signature as the source has it, since the `repr` of a type differs between versions of Python."""
    source = textwrap.dedent(inspect.getsource(function))
    definition: Any = ast.parse(source).body[0]
    head = "\n".join(source.splitlines()[definition.lineno - 1 : definition.body[0].lineno - 1])
    return re.sub(r'(: |-> )"([^"]*)"', r"\1\2", head) + " ..."


def _class(cls: type) -> Iterator[str]:
    yield _docstring(cls)
    if cls is aco_core.Problem:  # its fields and methods are internal
        return
    if dataclasses.is_dataclass(cls) or hasattr(cls, "model_fields"):
        definition: Any = ast.parse(inspect.getsource(cls)).body[0]
        fields = [line for line in definition.body if isinstance(line, ast.AnnAssign)]
        rows = [(f"`{ast.unparse(line.target)}`", f"`{ast.unparse(line.annotation)}`") for line in fields]
        yield _table(("Attribute", "Type"), rows)
    for name, member in vars(cls).items():
        if inspect.isfunction(member) and not name.startswith("_"):
            yield f"### {cls.__name__}.{name}"
            yield from _function(member)


def _docstring(thing: Any) -> str:
    if not thing.__doc__:
        raise ValueError(f"{thing.__qualname__} is public, so it needs a docstring")
    return inspect.cleandoc(thing.__doc__)


if __name__ == "__main__":
    for name, text in pages().items():
        (FOLDER / name).write_text(text, encoding="utf-8", newline="\n")
