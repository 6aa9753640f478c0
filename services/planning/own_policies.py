"""Finding a user's policy. Only the command line and Python lead here: an event or the board can never name code."""

import importlib
import os
import sys
from functools import reduce

from aco_core.live import USER_ERRORS, OwnPolicy, described
from aco_core.model.errors import InputError, shown, unknown


def own_policy(name: str, code: object) -> OwnPolicy:
    """A class stands for an object of it, made with no arguments."""
    try:
        code = code() if isinstance(code, type) else code
    except USER_ERRORS as error:
        raise InputError(f"policy {shown(name)}: making an object of it raised {described(error)}") from error
    return OwnPolicy(name, code)


def import_policy(text: str) -> object:
    """What `module:name` names. The module is installed, or is in the working folder."""
    module_name, _, name = text.partition(":")
    place = f"policy {shown(text)}"
    if module_name.endswith(".py") or not all(map(str.isidentifier, f"{module_name}.{name}".split("."))):
        raise InputError(f"{place}: write module:name, such as rules:urgent for `urgent` in rules.py")
    if (folder := os.getcwd()) not in sys.path:  # noqa: PTH109
        sys.path.append(folder)  # last, so that no file there takes the place of a library
    importlib.invalidate_caches()
    try:
        module = importlib.import_module(module_name)
    except USER_ERRORS as error:
        if isinstance(error, ModuleNotFoundError) and f"{module_name}.".startswith(f"{error.name}."):
            raise InputError(f"{place}: no module {module_name} is installed, or in the working folder") from None
        raise InputError(f"{place}: importing {module_name} raised {described(error)}") from error
    try:
        return reduce(getattr, name.split("."), module)
    except AttributeError:
        names = [other for other in vars(module) if not other.startswith("_")]
        raise InputError(
            f"{place}: {getattr(module, '__file__', module_name)}: {unknown('name', name, names)}"
        ) from None
