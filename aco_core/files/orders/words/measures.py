"""What a step's time is measured in: `h`, `min/pc` or `pcs/h`, in a header, in a column of units or in the cell."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from aco_core.model.spelling import fold

Kind = Literal["step", "piece", "rate"]
UNIT_NAMES = {1: "seconds", 60: "minutes", 3600: "hours", 86_400: "days", 604_800: "weeks"}
_UNITS = {
    word: seconds
    for seconds, words in {
        1: "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo segundos",
        60: "min mins minute minutes minuten minuto minutos minuti mn",
        3600: "h hr hrs hour hours hur stunde stunden heure heures hora horas ore uur",
        86_400: "d day days tag tage jour jours dia dias giorni dagen",
        604_800: "wk wks week weeks woche wochen semaine semaines semana semanas",
    }.items()
    for word in words.split()
}
_PIECE_WORDS = (
    "pc pcs pce piece pieces part parts unit units u un ea each item items qty quantity st stk stck stuck stuk pz pza"
    " pzas pieza piezas ud uds unidad unidades unite unites peca pecas kg t l m"
)
_PIECES = _PIECE_WORDS.split()
_PER = ("/", "per", "pro", "je", "par", "por")


class Measure(NamedTuple):
    unit: int | None = None  # in seconds
    kind: Kind | None = None
    pieces: float = 1  # that a time for each piece is for: 100 in "min/100 pcs"


# Epicor's formats of a production standard, JobBOSS's fixed times, and two usual abbreviations.
_CODES = {
    "hp": Measure(3600, "piece"),
    "mp": Measure(60, "piece"),
    "ph": Measure(3600, "rate"),
    "pm": Measure(60, "rate"),
    "fixedhrs": Measure(3600, "step"),
    "std": Measure(3600),
}


@lru_cache(maxsize=1024)
def split_header(header: str) -> tuple[str, Measure]:
    """What a header names, in the form that `fold` gives and without its measure; and that measure."""
    name, _, note = re.sub(r"[\[]", "(", header[:200]).partition("(")
    words, noted = _words(name), _words(note)
    if noted[:1] == ["std"] or (words[-1:] == ["std"] and re.search(r"(?i)zeit|dauer|^std\W*$|(\bin |/)std", name)):
        words, noted = (["h" if word == "std" else word for word in part] for part in (words, noted))
    words = ["h" if word == "std" and "/" in words else word for word in words]
    measure = _measure([*words, *("h" if word == "std" else word for word in noted)])
    if noted == ["m"]:
        measure = measure._replace(unit=60)
    if words in (["pph"], ["uph"]):
        return words[0], Measure(3600, "rate")
    per = next((at for at, word in enumerate(words) if word in _PER and measure.kind), len(words))
    dropped = {
        *_UNITS,
        "in",
        "en",
        "em",
        *(["each"] if measure.kind else []),
        *(_PIECES if measure.kind == "rate" else []),
    }
    return "".join(word for word in words[:per] if word not in dropped), measure


@lru_cache(maxsize=1024)
def measure_named(text: str) -> Measure | None:
    """The measure that is all that a text holds, as in a column of units or after a number."""
    words = ["h" if word == "std" else word for word in _words(text[:200])]
    if fold(text) in _CODES:
        return _CODES[fold(text)]
    known = all(word in _UNITS or word in _PIECES or word in _PER or word.isdecimal() for word in words)
    measure = _measure(words)
    is_whole = measure.kind or len(words) == 1
    return measure if known and measure.unit and is_whole else None


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))  # EstProdHours
    text = re.sub(r"(?i)(?<=[a-z]{2})(stunden|minuten)\b", r" \1", re.sub(r"(?<=\d)[,.](?=\d{3})", "", text))
    return [fold(word) or word for word in re.findall(r"[^\W\d_]+|\d+|/", text)]


def _measure(words: list[str]) -> Measure:
    unit = next((_UNITS[word] for word in words if word in _UNITS), None)
    for at, word in enumerate(words):
        after = words[at + 1 : at + 3] if word in _PER else []
        if after and after[0] in _UNITS:
            return Measure(_UNITS[after[0]], "rate")
        if after and after[0].isdecimal() and int(after[0]):
            return Measure(unit, "piece", int(after[0]))
        if after and (after[0] in _PIECES or after[0] == "cycle"):
            return Measure(unit, "piece")
        if after and after[0] in ("step", "op", "operation", "order", "job", "lot", "batch", "los"):
            return Measure(unit, "step")
    return Measure(unit, "piece" if "each" in words else None)


def seconds_spelt(text: str) -> float | None:
    """The seconds in a time of several units, such as `1h 30m`, `1h30` or `PT1H30M`."""
    match = re.fullmatch(
        r"(?:pt)?(?:(\d{1,6}) ?(?:h|hrs?|hours?|std)\.? ?)?(?:(\d{1,6}) ?(?:m|mins?|minutes?)\.? ?)?"
        r"(?:(\d{1,6}) ?(?:s|secs?|sek|seconds?)\.?)?",
        re.sub(r"^(\d+ ?h ?[0-5]\d)$", r"\1m", text.lower()),
    )
    parts = match.groups("0") if match and match.lastindex else None
    return 3600.0 * int(parts[0]) + 60 * int(parts[1]) + int(parts[2]) if parts else None
