"""The names that users type and import, as JSON: `python -m tests.released.surface`."""

import inspect
import json
import re

from typer.main import get_command

import aco_core
import antfloor
from antfloor.cli import app


def commands():
    group = get_command(app)
    return {name: _command(command) for name, command in {"": group, **group.commands}.items()}


def _command(command):
    context = command.context_class(command, **command.context_settings)
    arguments = [param for param in command.params if param.param_type_name == "argument"]
    flags = [param for param in command.params if param.param_type_name == "option"]
    return {
        "arguments": {str(place): _parameter(param, context) for place, param in enumerate(arguments, 1)},
        "flags": {name: _parameter(param, context) for param in flags for name in (*param.opts, *param.secondary_opts)},
    }


def _parameter(parameter, context):
    """A key is left out where a later release may add it."""
    variables = [parameter.envvar] if isinstance(parameter.envvar, str) else list(parameter.envvar or ())
    if context.auto_envvar_prefix and getattr(parameter, "allow_from_autoenv", False):
        variables.append(f"{context.auto_envvar_prefix}_{parameter.name.upper()}")
    usage = (parameter.get_help_record(context) or [""])[0].rpartition(" ")[2]
    described = {
        "required": parameter.required,
        "switch": getattr(parameter, "is_flag", False),
        "repeats": parameter.multiple or parameter.nargs == -1,
        "variables": dict.fromkeys(variables, True),
        "choices": dict.fromkeys(re.findall(r"[a-z][a-z-]*", usage) if "|" in usage else (), True),
    }
    return {key: value for key, value in described.items() if value or key == "required"}


def library():
    return {
        package.__name__: {name: _public(getattr(package, name)) for name in package.__all__}
        for package in (aco_core, antfloor)
    }


def _public(thing):
    if not inspect.isfunction(thing):
        return {}
    described = {}
    for place, parameter in enumerate(inspect.signature(thing).parameters.values(), 1):
        described[parameter.name] = {
            "required": parameter.default is parameter.empty and not parameter.kind.name.startswith("VAR")
        }
        described[parameter.name] |= {} if parameter.kind is parameter.KEYWORD_ONLY else {"place": place}
    return described


if __name__ == "__main__":
    print(json.dumps({"commands": commands(), "library": library()}))
