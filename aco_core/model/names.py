"""Finding which of the shop's names a text means: retyped, or written as `[code] Name`."""

import re
from collections.abc import Collection

from aco_core.model.spelling import by_loose_spelling, loosely, without_point_zero

_CODE_FIRST = re.compile(r"\[(?P<code>[^][]+)\](?P<name>[^][]*)")
_CODE_LAST = re.compile(r"(?P<name>[^][]+)\[(?P<code>[^][]+)\]")


def code_and_name(text: str) -> tuple[str, str] | None:
    """The two parts of `[B-20] Bowl` or `Bowl [B-20]`."""
    parts = _CODE_FIRST.fullmatch(text.strip()) or _CODE_LAST.fullmatch(text.strip())
    return (parts["code"].strip(), parts["name"].strip()) if parts else None


class Names:
    def __init__(self, names: Collection[str]) -> None:
        self._names, self._loose = names, by_loose_spelling(names)
        coded: dict[str, list[str]] = {}
        for name in names:
            if parts := _CODE_FIRST.fullmatch(name):
                coded.setdefault(loosely(parts["code"]), []).append(name)
        self._by_code = {code: group[0] for code, group in coded.items() if len(group) == 1}

    def spelling_of(self, text: str) -> str:
        """The name that the text means, or else the text. A code counts before a name, which articles may share."""
        if found := self._find(text) or self._find(without_point_zero(text)):
            return found
        # In `Bowl [large]` the brackets may hold a variant, so the name alone does not say which article it is.
        code, name = code_and_name(text) or ("", "")
        return self._find(code) or (text.lstrip().startswith("[") and self._find(name)) or text

    def _find(self, text: str) -> str | None:
        return text if text in self._names else self._loose.get(loosely(text)) or self._by_code.get(loosely(text))
