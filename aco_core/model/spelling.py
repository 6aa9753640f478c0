"""Numbers, dates and names as people spell them. Files, uploads and events all read their values here."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Literal

from aco_core.model.errors import shown

Decimal = Literal["point", "comma"]
Dates = Literal["day-first", "month-first"]

_MONTHS = (  # English, German, French, Spanish, Portuguese, Italian, Dutch
    "january januar janner janvier enero janeiro gennaio januari",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_UNIT_SPELLINGS = {  # those after the bar have other meanings too, and count only in brackets
    1: "sec secs seconds sekunden secondes segundos | s second sek",
    60: "min mins minutes minuten minutos | minute",
    3600: "hrs hours stunden heures horas | h hr hour std",
    86_400: "days tage tagen kalendertage kalendertagen jours dias | d day tag",
    604_800: "weeks wks wochen semaines semanas | w",
}
UNIT_WORDS = {word: seconds for seconds, words in _UNIT_SPELLINGS.items() for word in words.split("|")[0].split()}
_UNITS = {word: seconds for seconds, words in _UNIT_SPELLINGS.items() for word in words.split()}
_NUMBER = r"[-+]?([1-9]\d{0,2}(G\d{2,3})*G\d{3}|\d*)(M\d*)?(e[-+]?\d+)?"  # with a group mark, and a decimal mark
_NUMBERS: dict[Decimal, re.Pattern[str]] = {
    "point": re.compile(_NUMBER.replace("G", "[,' ]").replace("M", r"\.")),
    "comma": re.compile(_NUMBER.replace("G", "[.' ]").replace("M", ",")),
}
_PLAIN_MARKS = str.maketrans("\u2019\u2212", "'-")
_WEEKDAY = re.compile(  # "mar" is Tuesday only before a whole date
    r"^((mon|tue|wed|thu|fri|sat|sun|dienstag|mittwoch|donnerstag|freitag|sam|sonn|lun|mardi|martes|mer|mi[eé]|jeu|jue"
    r"|ven|vie|s[aá]b|dim|dom)[a-z]*|mo|di|mi|do|fr|sa|so|mar(?=\W+\d\d?([-./]\d+[-./]| [a-z]{2})))\.?,? +(den +)?"
)
_CLOCK = re.compile(
    r"(?:t|,? +(?:at +)?)(\d\d?)(?:(?::|(?<= \d\d)\.|(?<= \d)\.)(\d\d)|(?= ?[ap]\.?m))(?::(\d\d)(?:[.,]\d+)?)?"
    r" *(?:([ap])\.? ?m\.?)? *(z|utc|[-+][\d:]{2,5})?$"
)
_DIGITS = re.compile(r"(\d{1,4}) ?[-./年] ?(\d\d?) ?[-./月] ?(\d{1,4})[.日]?")


def fold(name: str) -> str:
    """The name without letter case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def keyword(text: str, known: Collection[str], plural: bool = True) -> str:
    """The known word that the text is, in any letter case and with spaces for its _ or -; or else the text."""
    if text in known:
        return text
    plain = re.sub(r"[\s_-]+", "_", text.strip().lower())
    spellings = (plain, plain.removesuffix("s")) if plural else (plain,)
    return next((word for spelling in spellings for word in known if word.replace("-", "_") == spelling), text)


def loosely(name: str) -> str:
    """What stays of a name when it is retyped, or when a spreadsheet takes it for a number."""
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return name.lstrip("0") or "0" if name.isdecimal() else name


def without_point_zero(text: str) -> str:
    """A data frame writes the code 815 as 815.0 if its column has empty cells."""
    return text[:-2] if text.endswith(".0") and text[:-2].isdecimal() else text


def by_loose_spelling(names: Iterable[str]) -> dict[str, str]:
    """The names by their loose spelling. Names that share one are left out, since it cannot tell them apart."""
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(loosely(name), []).append(name)
    return {key: group[0] for key, group in groups.items() if len(group) == 1}


def number_readings(text: str) -> dict[Decimal, float]:
    """What the text means with each decimal mark under which it is a number."""
    if text.isdecimal() and len(text) < 100:  # the commonest case by far
        return {"point": float(text), "comma": float(text)}
    text, readings = unicodedata.normalize("NFKC", text).translate(_PLAIN_MARKS).strip().lower(), {}
    text = f"-{text[:-1].rstrip()}" if text.endswith("-") else text  # as SAP writes a negative number
    for name, pattern in _NUMBERS.items() if len(text) < 100 else ():
        if pattern.fullmatch(text):
            plain = re.sub("[,' ]" if name == "point" else "[.' ]", "", text).replace(",", ".")
            with suppress(ValueError):  # a sign or a mark with no digit
                readings[name] = float(plain)
    return readings


def read_number(text: str) -> float | None:
    """Read a number that stands alone, outside a column: a single point is a decimal point. None if it is no number."""
    with suppress(ValueError):
        return float(text)
    values = sorted(set(number_readings(text).values()))
    if len(values) > 1:
        raise ValueError(f"{shown(text)} may be {values[0]:g} or {values[1]:g}; write it as one of those")
    return values[0] if values else None


@lru_cache(maxsize=4096)
def date_readings(text: str) -> dict[Dates, date | datetime]:
    """What the text means with each order of day and month under which it is a date."""
    with suppress(ValueError):
        moment = read_iso(text)
        return {"day-first": moment, "month-first": moment}
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", text[:100]).strip().lower())
    clock, readings = _CLOCK.search(text), {}
    for name, parts in _date_parts(text[: clock.start()] if clock else text).items():
        with suppress(ValueError, OverflowError):  # no such day or hour
            day = date(*parts)
            readings[name] = _at_time(day, clock) if clock else day
    return readings


def read_date(text: str) -> date | datetime:
    """Read a date that stands alone. It is refused if the day and the month could be either way round."""
    values = list(dict.fromkeys(date_readings(text).values()))
    if len(values) > 1:
        raise ValueError(f"{shown(text)} may be {values[0]:%Y-%m-%d} or {values[1]:%Y-%m-%d}; write it as one of those")
    if not values:
        raise ValueError(f"{shown(text)} {_why_no_date(text.strip())}")
    return values[0]


def read_iso(text: str) -> date | datetime:
    """An ISO 8601 date or date-time."""
    plain = text.strip().upper()
    try:
        return datetime.fromisoformat(plain) if "T" in plain or " " in plain else date.fromisoformat(plain)
    except ValueError:
        raise ValueError(f"{shown(text)} is not a date or time such as 2027-03-08 or 2027-03-08T14:30") from None


def with_last_weekday(value: object) -> object:
    """An ISO week such as 2027-W12 as its Sunday, for where its end is meant. Any other value stays as it is."""
    week = re.fullmatch(r"(\d{4})-?[Ww](\d\d)", value.strip()) if isinstance(value, str) else None
    return f"{week[1]}-W{week[2]}-7" if week else value


def _why_no_date(text: str) -> str:
    if re.fullmatch(r"\d\d:\d\d[.,]\d", text):
        return "is only minutes and seconds: Excel has cut off the date and the hour; export the file anew"
    if re.fullmatch(r"\d+:\d\d(:\d\d)?( ?[ap]m)?", text.lower()):
        return "is a time with no date"
    if _DIGITS.match(text):
        return "is not a date or time that exists"
    return "is not a date such as 2027-03-08, 2027-03-08 14:30 or 8 March 2027"


def _date_parts(text: str) -> dict[Dates, tuple[int, int, int]]:
    """The year, month and day under each order of day and month."""
    if match := _DIGITS.fullmatch(text):
        first, second, third = match.groups()
        if len(first) == 4:
            return dict.fromkeys(("day-first", "month-first"), (int(first), int(second), int(third)))
        year = _year(third)
        return {"day-first": (year, int(second), int(first)), "month-first": (year, int(first), int(second))}
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|of)\b", " ", text)
    numbers, words = re.findall(r"\d+", text), re.findall(r"[^\W\d_]+", text)
    if len(numbers) != 2 or len(words) != 1 or ":" in text:
        return {}
    day, last = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return dict.fromkeys(("day-first", "month-first"), (_year(last), month_number(fold(words[0])), int(day[:4])))


def _year(digits: str) -> int:
    return {2: 2000 + int(digits), 4: int(digits)}.get(len(digits), 0)


def month_number(word: str) -> int:
    """Of a month's name or its beginning, as `fold` gives it; 0 if it is none."""
    found = [at for at, names in enumerate(_MONTHS, 1) if len(word) > 2 and f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 else 0


def _at_time(day: date, clock: re.Match[str]) -> datetime:
    hour, minute, second, half, zone = clock.groups("")
    if half and not 0 < int(hour) <= 12:
        raise ValueError(hour)
    hours, rest = int(hour) % 12 + 12 * (half == "p") if half else int(hour), f"{minute or '00'}:{second or '00'}"
    if (hours, rest) == (24, "00:00"):
        day, hours = day + timedelta(1), 0
    return datetime.combine(day, time.fromisoformat(f"{hours:02}:{rest}{'Z' if zone in ('z', 'utc') else zone}"))


def unit_in(header: str) -> int | None:
    """The seconds in the unit of time that a header names, as `Time (h)` or `minutes` does."""
    header = re.sub(r"\d+[ -]?[A-Za-z]+", "", header)
    bracketed = [word for part in re.findall(r"[(\[]([^])]*)", header) for word in words_in(part)]
    found = [_UNITS[word] for word in bracketed if word in _UNITS and not (word == "std" and len(bracketed) > 1)]
    found += [UNIT_WORDS[word] for word in words_in(header) if word in UNIT_WORDS]
    found += [_UNITS[letter] for letter in re.findall(r"(?<=[_ ])(?:[hs]|hr)\b|(?<=_)d\b", header.lower())]
    return found[0] if found else None


def words_in(text: str) -> list[str]:
    """The words and the numbers of a text such as `dueDate_2`, without letter case and accents."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    return [fold(word) for word in re.findall(r"\d+|[^\W\d_]+", spaced)]
