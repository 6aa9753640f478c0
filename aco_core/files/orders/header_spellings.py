"""The headers by which the columns of an orders file are recognised.

To add one, put it in `HEADER_SPELLINGS` in lower case, without accents, spaces or punctuation: `Due-Date` is `duedate`.
"""


def _with_id_suffixes(nouns: str) -> str:
    """Each noun alone, and with the endings that make it an id, such as `orderno`."""
    return " ".join(
        noun + end for noun in nouns.split() for end in ("", "no", "nr", "num", "number", "id", "code", "ref")
    )


# For each field, groups of spellings with spaces between them. A later group counts only if no column matches an
# earlier one. The field's name itself always comes first.
HEADER_SPELLINGS = {
    "order": (
        _with_id_suffixes("order workorder productionorder job") + " auftrag auftragsnr auftragsnummer pedido commande",
        _with_id_suffixes("salesorder purchaseorder po so wo mo sample case") + " of",
        "id no nr number name ref reference",
        _with_id_suffixes(
            "manufacturingorder prodorder mfgorder shoporder worksorder fertigungsauftrag orden ordem ordre"
        )
        + " fanr ordredefabrication ordendefabricacion ordendeproduccion ordemdeproducao referenz referencia",
    ),
    "product": (
        _with_id_suffixes("product item article sku part")
        + " artikel artikelnr artikelnummer produkt producto produto produit",
        _with_id_suffixes("material") + " productname itemname partname",
        "materialnummer materialnr teil teilenummer articulo artigo sourceno",
    ),
    "quantity": (
        "qty orderqty orderquantity qtyordered itemquantity itemqty menge cantidad quantidade quantite",
        "pcs pieces units",
        "quantitytoproduce qtytoproduce productqty prodqty productionquantity makeqty makequantity targetqty"
        " targetquantity totalorderquantity auftragsmenge sollmenge gesamtmenge stuckzahl",
        "operationquantity operationqty opqty vorgangsmenge inputquantity runqty",
    ),
    "release": (
        "releasedate releasetime releaseat earlieststart notbefore availablefrom readydate freigabe",
        "received receiveddate datereceived poreceiveddate arrival arrivaldate",
    ),
    "due": (
        "duedate duetime dueat dueby datedue deadline liefertermin termin fechadeentrega fechaentrega echeance",
        "deliverydate shipby shipdate requireddate requiredby needby promisedate promiseddate lieferdatum",
        "neededby wantedby poeta",
        "reqduedate basicfinishdate basicfinish basicfin basfinishdate eckendtermin eckende",
    ),
    "weight": ("priorityweight",),
    "priority": ("prio prioritat prioridad prioridade priorite",),
    "skip": ("skipped skipprocesses",),
    "waits_for": (
        "waitsfor waitfor waitsfororder waitsfororders",
        "dependson predecessor predecessors predecessororder predecessororders afterorder afterorders"
        " vorganger vorgangerauftrag wartetauf dependede predecesor predecesores predecesoras predecessoras"
        " dependde predecesseur predecesseurs",
    ),
}
# Each spelling's field, and its rank: the lower, the surer.
KNOWN_HEADERS = {
    word: (name, rank)
    for name, ranks in HEADER_SPELLINGS.items()
    for rank, words in reversed(list(enumerate((name, *ranks))))
    for word in words.split()
}
# An unknown header that contains one of these is asked about, and never ignored.
HEADER_HINTS = {
    "quantity": ("qty", "quantity", "amount"),
    "release": ("release",),
    "due": ("due", "date", "deadline", "termin", "datum", "fecha", "fallig", "week", "woche"),
    "priority": ("prio",),
}
# The further columns of a table of past orders, in groups as above. A unit in brackets is no part of the spelling.
PAST_SPELLINGS = {
    "arrived": (
        "arrived arrivedat arrivedon orderdate dateordered ordered auftragsdatum",
        "created createdat createdon",
    ),
    "duration": (
        " ".join(
            kind + measure + unit
            for kind in ("actual", "true", "real", "machine", "run", "actualmachine", "actualrun")
            for measure in ("", "time", "duration")
            for unit in ("", "h", "hrs", "hours", "min", "mins", "minutes", "seconds")
            if measure or unit
        )
        + " hoursworked workedhours hoursactual timetaken istzeit iststunden maschinenstunden horasreales",
        "duration durationh durationhours durationmin durationminutes processingtime",
    ),
    "finished": (
        "finished finishedat finishedon finisheddate datefinished actualfinish actualfinishdate actualend actualenddate"
        " completed completedat completedon completeddate datecompleted completiondate actualcompletion"
        " actualcompletiondate fertig fertigam istende fechafin",
        "finish finishdate finishtime completion completiontime end ended enddate endtime done doneat closed closedat",
    ),
}
