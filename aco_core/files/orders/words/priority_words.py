"""What the words in a column of priorities weigh."""

import re

from aco_core.model.spelling import fold

_WORDS = {  # English, German, French, Spanish and Portuguese, as `fold` gives them
    0.5: "verylow lowest sehrniedrig tresbasse tresbas tresfaible muybaja muybajo muitobaixa muitobaixo",
    1: "low noturgent nonurgent minor niedrig niedrige gering nichtdringend nichteilig basse bas faible pasurgent"
    " nonurgente baja bajo nourgente baixa baixo naourgente",
    2: "medium med normal standard regular routine mittel mittlere normale moyenne moyen media medio estandar padrao",
    3: "high important hoch hohe wichtig haute haut elevee eleve alta alto importante",
    4: "urgent rush hot expedite expedited express asap veryhigh dringend eilig eil eilauftrag sehrhoch urgente"
    " treshaute treshaut treselevee muyalta muyalto muitoalta muitoalto",
    5: "veryurgent critical emergency highest immediate sehrdringend sehreilig kritisch sofort tresurgent tresurgente"
    " critique muyurgente critica critico muitourgente",
}
_WEIGHTS = {word: weight for weight, words in _WORDS.items() for word in words.split()}
_BESIDE_THE_WORD = re.compile(r"^p?\d+|\d+$|priority|prioritat|priorite|prioridade?|prio")  # as in `1 - High priority`


def priority_weight(text: str) -> float | None:
    return _WEIGHTS.get(_BESIDE_THE_WORD.sub("", fold(text)))
