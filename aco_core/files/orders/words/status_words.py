"""What the words in a column of statuses mean. A word that is not known here leaves its row open."""

import re
from functools import lru_cache
from typing import Literal

from aco_core.model.spelling import fold

Closed = Literal["done", "cancelled"]


def _with_genders(stems: str) -> str:
    return " ".join(stem + ending for stem in stems.split() for ending in ("o", "a", "os", "as"))


def _with_french_endings(stems: str) -> str:
    return " ".join(stem + ending for stem in stems.split() for ending in ("", "e", "s", "es"))


_DONE = (
    "done finished complete completed closed ended shipped delivered fulfilled produced"
    " fertig fertiggestellt fertiggemeldet erledigt abgeschlossen beendet geschlossen geliefert ausgeliefert"
    " ruckgemeldet endruckgemeldet gereed gereedgemeld voltooid afgerond afgesloten gesloten klaar "
    + _with_french_endings("termine fini fait acheve cloture clos ferme solde livre expedie realise ")
    + " "
    + _with_genders(
        "terminad finalizad completad complet cerrad hech concluid entregad realizad acabad encerrad fechad feit"
        " completat terminat finit chius conclus evas"
    )
    + " entregue"
).split()
_CANCELLED = (
    "cancelled canceled cancel void voided deleted aborted withdrawn"
    " storniert storno abgebrochen annulliert geloscht geannuleerd "
    + _with_french_endings("annule abandonne supprime")
    + " "
    + _with_genders("cancelad anulad annullat")
).split()
_WORDS: dict[str, Closed] = {**dict.fromkeys(_DONE, "done"), **dict.fromkeys(_CANCELLED, "cancelled")}
# "Ferme" is a firm order in French planning systems; only its accent makes it "fermé", closed.
_OPEN_WITHOUT_ACCENT = ("ferme", "fermes")
# SAP's system statuses, in English and German. Those for "partly", such as PCNF and TGLI, are not among them.
_MADE_CODES = {"cnf", "dlv", "ruck", "glft"}
_DELETED_CODES = {"dlfl", "dlt", "lovm", "lokz"}
_CLOSED_CODES = {"teco", "clsd", "tabg", "abgs"}
# Words that change nothing: "Job completed", "Technically complete", "Reported as finished".
_FILLERS = (
    "order job work wo mo op operation step production is has been was all and fully technically reported as short"
    " late early auftrag vorgang technisch komplett vollstandig und ordre of techniquement et orden pedido ordem"
    " totalmente tecnicamente y e gemeldet"
)
# What follows one of these, or a mark, only says when, why or by whom: "Cancelled by customer", "Closed (duplicate)".
_REMARK = re.compile(r"\s(?:on|by|at|in|due|per|am|durch|vom|le|par|el|por|em)\s|\s[-\u2013]\s|[(,:;]")
_RESERVATION = re.compile(
    r"\b(not|no[nt]?|nao|pas|nicht|niet|except|but|part\w*|parcial\w*|teil\w*|pend\w*|await\w*|wait\w*|request\w*"
    r"|re-?open\w*|open|offen|rework|redo|hold|error|mistake|progress|process|tomorrow|next|soon)\b|\?"
)
_YES = "true yes y x 1 ja j wahr oui vrai si sim verdadero verdadeiro \u2713 \u2714"
_NO = "false no n 0 nein falsch non faux nao falso -"


@lru_cache(maxsize=4096)
def closed_as(status: str) -> Closed | None:
    """How the status closes its row, or None if it leaves it open, as "not done" and "cutting done" do."""
    text = re.sub(r"^100 ?%|^\W*\d+\W*\s|^\d+[-_.:]", "", status[:200].casefold()).strip()  # a code: "90 - Closed"
    plain = " ".join(map(fold, re.split(r"[\s_]+", text))) + "?" * ("?" in text)
    if _RESERVATION.search(plain) or re.search(r"(?<!100)(?<!100 )%|\d ?(/|of|von|de) ?\d+\s", status):
        return None
    if text in _OPEN_WITHOUT_ACCENT:
        return None
    words = _words(text)
    if all(len(word) <= 4 for word in words) and (by_code := _closed_by_code(set(words))):
        return by_code
    head = [word for word in _words(_REMARK.split(text)[0]) if word not in _FILLERS.split()]
    if not head or not all(word in _WORDS for word in head):
        return None
    return "cancelled" if any(_WORDS.get(word) == "cancelled" for word in words) else "done"


def _words(text: str) -> list[str]:
    return [word for part in re.split(r"[\s_/&+.,;:()\[\]-]+", text) if (word := fold(part)) and not word.isdecimal()]


def _closed_by_code(codes: set[str]) -> Closed | None:
    if codes & _MADE_CODES:
        return "done"
    return "cancelled" if codes & _DELETED_CODES else "done" if codes & _CLOSED_CODES else None


def closing_word(word: str) -> Closed | None:
    """The meaning of one word, in the form that `fold` gives."""
    return _WORDS.get(word)


def is_ticked(mark: str) -> bool | None:
    """Whether a cell of a column such as `Job Closed` says yes. None if it says neither yes nor no."""
    word = fold(mark) or mark
    return True if word in _YES.split() else False if word in _NO.split() else None
