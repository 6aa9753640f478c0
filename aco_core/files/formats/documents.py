"""YAML and JSON documents, read into models."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from aco_core.files.formats.text import File, FileName, read_text
from aco_core.model import errors
from aco_core.model.errors import InputError, dotted, explain, shown
from aco_core.model.spelling import fold
from aco_core.model.strict_json import parse_json

MAX_DEPTH = 40
MAX_VALUES = 3_000_000  # with aliases written out
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
M = TypeVar("M", bound=BaseModel)


@dataclass(frozen=True)
class Document:
    """A file's data, with what is needed to name the place of a fault in it."""

    path: FileName
    data: Any
    root: yaml.Node | None = None  # knows the lines of a YAML file
    places: Mapping[tuple[str | int, ...], str] = field(default_factory=dict)  # the rows of a workbook, by their keys
    notes: tuple[str, ...] = ()  # on what was passed over
    sources: tuple[Path, ...] = ()  # the other files that it points to

    def place(self, keys: errors.Path) -> str:
        for length in range(len(keys), 0, -1):
            if row := self.places.get(tuple(keys[:length])):
                return f"{row}: {dotted(keys)}"
        line = f", line {_line(self.root, keys)}" if self.root and keys else ""
        return f"{self.path}{line}" + (f": {dotted(keys)}" if keys else "")

    def as_model(self, model: type[M], context: object = None) -> M:
        try:
            return model.model_validate(self.data, context=context)
        except ValidationError as error:
            raise InputError(*explain(error, self.place)) from None


def read_document(source: FileName | File) -> Document:
    file = source if isinstance(source, File) else File.at(source)
    path, text = file.name, read_text(file)
    if Path(path).suffix.lower() == ".json":
        return Document(path, parse_json(text, str(path)))
    try:
        _check_size(text)
        root = yaml.compose(text, _Loader)
        return Document(path, _plain(root) if root else None, root)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: {', '.join(filter(None, [error.context, error.problem]))}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: is not YAML: {str(error).splitlines()[0]}") from None


def _fault(problem: str, mark: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=mark)


def _check_size(text: str) -> None:
    """Limit depth and size before anything is built: a few lines of aliases can stand for gigabytes."""
    count = 0
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in opened):
                raise _fault(f"*{event.anchor} is used inside itself", event.start_mark)
            count += sizes.get(event.anchor, 0)
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = count - before
        count += 1
        if len(opened) > MAX_DEPTH or count > MAX_VALUES:
            raise _fault(f"is past the limit of {MAX_DEPTH} levels or {MAX_VALUES:,} values", event.start_mark)


def _plain(node: yaml.Node) -> Any:
    """The node as plain data. Scalars stay text (`no`, `0815`, `08:00`), since only the model knows the numbers."""
    if isinstance(node, yaml.ScalarNode):
        return None if not node.style and node.value in ("", "~", "null") else node.value
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item) for item in node.value]
    inherited: dict[str, Any] = {}
    mapping: dict[str, Any] = {}
    for key, value in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise _fault("a key must be a plain name", key.start_mark)
        if key.value in mapping:
            raise _fault(f"the key {shown(key.value)} is repeated", key.start_mark)
        if key.value == "<<":
            inherited = _merged(value) | inherited
        else:
            mapping[key.value] = _plain(value)
    return inherited | mapping


def _merged(node: yaml.Node) -> dict[str, Any]:
    sources = node.value if isinstance(node, yaml.SequenceNode) else [node]
    if not all(isinstance(source, yaml.MappingNode) for source in sources):
        raise _fault("<< can only merge mappings", node.start_mark)
    return {key: value for source in reversed(sources) for key, value in _plain(source).items()}


def _line(node: yaml.Node, keys: errors.Path) -> int:
    """The line of the deepest of these keys that the file has."""
    mark = node.start_mark
    for key in keys:
        if isinstance(node, yaml.MappingNode):
            name, node = next((pair for pair in node.value if pair[0].value == key), None) or next(
                (pair for pair in node.value if fold(pair[0].value) == fold(str(key))), (None, node)
            )
            mark = name.start_mark if name else mark
        elif isinstance(node, yaml.SequenceNode) and isinstance(key, int) and key < len(node.value):
            node = node.value[key]
            mark = node.start_mark
    return int(mark.line) + 1
