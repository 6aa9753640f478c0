"""What the header of a column of dates says about its bare numbers: `Due week`, `Due (days)`, `Due in working days`."""

import re
from typing import Literal, NamedTuple

from aco_core.files.orders.words.header_spellings import KNOWN_HEADERS
from aco_core.model.calendars import WEEK
from aco_core.model.spelling import UNIT_WORDS, fold, unit_in, words_in
from aco_core.model.values import DAY

_WEEK = r"week|wk|\w*woche|semaine|semana|settimana"
_WEEK_NUMBER = r"[kc]w|\w+kw|(calendar|iso|work) ?(week|wk)|kalenderwoche|(week|wk) ?(no|nr|num|number)"
_MONTH = r"month|\w*monat|mes|mese"
_WORKING = r"working|work|business|shop|factory|ouvres|ouvrables|ouvrees|laborables|laborales|habiles|uteis"
_WORKING_DAYS = r"workdays?|workingdays?|businessdays?|weekdays|wd|(arbeits|werk)tagen?"
_UNEVEN = r"months|monaten?|mois|meses|years|jahren?|shifts|schichten"
_FILLERS = r"in|en|em|dans|im|calendar|kalender|iso|until|till|to|bis|from|now|today|offset|left|no|nr|number"
_TIME_WORDS = "|".join((_WEEK, "[kc]w", _MONTH, _WORKING, _WORKING_DAYS, _UNEVEN, "days?|[dhsw]|hrs?|std", *UNIT_WORDS))
_STEMS = {  # what is left of a header such as `Lieferwoche` or `Ship week` without its word for the time
    "due": "delivery ship shipping promised required liefer lieferung fallig falligkeit livraison entrega delai plazo",
    "release": "freigabe",
}
_LOWER_RANK = 100  # than any column of dates
_OTHER_DATE = re.compile(  # as `fold` gives it
    r"start|begin|anfang|debut|inicio|comienzo|release|freigabe|creat|erstell|erfass|angelegt|anlage|posting|modif|updat"
    r"|^(geplantesdatum|dateplanifiee|fechaprogramada|(datede|fechade?l?)(commande|pedido))$"
    r"|^(order|document|doc|entry|scheduled|auftrags?|bestell|beleg)(date|datum)$|^dateordered$"
)


class Counting(NamedTuple):
    unit: int | None = None  # the seconds in one, where the numbers count from the plan's start
    period: Literal["weeks", "months"] | None = None  # where they may be those of the calendar
    doubt: str = ""  # what else the header may mean
    working_days: bool = False


def counting_in(header: str) -> Counting:
    text, unit = " ".join(words_in(header)), unit_in(header)

    def has(words: str) -> bool:
        return bool(re.search(rf"\b({words})\b", text))

    if has(_WORKING_DAYS) or "(AT)" in header or (has(_WORKING) and unit == DAY and not has("work order|shop order")):
        return Counting(DAY, working_days=True)
    if has("arbeitsstunden") or (has(_WORKING) and unit and unit < DAY and not has("work order|shop order")):
        return Counting(unit or 3600, doubt="counts working time, but only working days and the clock can be counted")
    if has(_UNEVEN):
        return Counting(doubt="is in a unit with no fixed length")
    if has(_WEEK_NUMBER):
        return Counting(WEEK, "weeks")
    if has("calendar weeks|kalenderwochen") or (has(_WEEK) and re.search(r"(?i)[(\[]\s*(week|wk|woche)\W", header)):
        return Counting(WEEK, "weeks", "may be a week of the year")
    if unit:
        return Counting(unit)
    if has(_WEEK) or has(_MONTH):
        return Counting(WEEK, "weeks") if has(_WEEK) else Counting(period="months")
    return Counting(DAY, doubt="may be a day of the month") if has(r"day|\w*tag|jour|dia") else Counting()


def counted_date(header: str) -> tuple[str, int] | None:
    """The field and the rank of a header such as `Due in working days`, `Lieferwoche` or `KW`."""
    words = words_in(
        re.sub(r"(?i)(?<=[a-z])(woche|week|monat|kw)\b", r" \1", header[:100].replace("(AT)", " workdays"))
    )
    if header == "kW" or not any(re.fullmatch(_TIME_WORDS, word) for word in words):
        return None
    stem = "".join(word for word in words if not re.fullmatch(f"{_TIME_WORDS}|{_FILLERS}|de", word))
    if not stem:
        return ("due", 3 * _LOWER_RANK) if fold(header) in ("kw", "cw", "kalenderwoche", "calendarweek") else None
    field, rank = KNOWN_HEADERS.get(stem, ("", 0))
    if field in _STEMS:
        return field, rank + _LOWER_RANK
    if stem in ("fallig", "faellig", "delai", "plazo", "prazo"):
        return "due", 2 * _LOWER_RANK
    is_period = counting_in(header).period  # `Delivery days` may be the time on the road
    return next(((field, 2 * _LOWER_RANK) for field in _STEMS if is_period and stem in _STEMS[field].split()), None)


def names_a_date(header: str) -> bool:
    return bool(re.search("date|datum|termin|fecha", fold(header)))


def cannot_be_due(header: str) -> bool:
    """Whether the header names the date when work starts, or when the order was written."""
    return bool(_OTHER_DATE.search(fold(header))) and "due" not in words_in(header)
