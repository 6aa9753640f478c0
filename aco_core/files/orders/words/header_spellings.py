"""The headers by which the columns of an orders file are recognised.

To add one, put it in `HEADER_SPELLINGS` in lower case, without accents, spaces or punctuation: `Due-Date` is `duedate`.
"""


def combined(*parts: str) -> str:
    """Every word that is made of one word of each part, where `-` stands for none."""
    words = [""]
    for part in parts:
        words = [word + more.strip("-") for word in words for more in part.split()]
    return " ".join(filter(None, words))


def _with_id_suffixes(nouns: str) -> str:
    """Each noun alone, and with the endings that make it an id, such as `orderno`."""
    return " ".join(
        noun + end for noun in nouns.split() for end in ("", "no", "nr", "num", "number", "id", "code", "ref")
    )


def _as_id(nouns: str) -> str:
    """Each noun with what makes it an id in any language, as in `N° de commande` and `Auftrags-Nr.`"""
    before = combined("- n no nr num nro numero ref reference referencia cod code codigo", "- d de du del da do")
    return f"{combined(before, nouns)} {combined(nouns, '- n no nr num number nummer id code ref reference')}"


_DATE = "date dt"
_FOR_WHOM = "- order job wo mo customer cust"
_QUANTITY = "qty quantity qnty quant"
_ORDERED = "ord order ordered req reqd required requested planned plan total job wo mo mfg build batch lot"
_DELIVERY = "delivery deliv del ship shipping shipment dispatch despatch"
# "Date requested" is not among those made of these: it may be the day on which the request came.
_WANTED = "req reqd required promise promised need needed want wanted"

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
        _as_id(
            "order workorder job jobcard mo wo of ot fa auftrag auftrags fertigungsauftrags produktionsauftrag"
            " betriebsauftrag commande ordre ordredefabrication pedido orden ordendefabricacion ordendeproduccion ordem"
        )
        + " ordername aufnr",
        _as_id("ordredetravail ordendetrabajo arbeitsauftrag kundenauftrag bestellung") + " bestellnr bestellnummer",
        "documentno documentnumber docno docnum salesdocument belegnr belegnummer numero nummer",
    ),
    "product": (
        _with_id_suffixes("product item article sku part")
        + " artikel artikelnr artikelnummer produkt producto produto produit",
        _with_id_suffixes("material") + " productname itemname partname",
        "materialnummer materialnr teil teilenummer articulo artigo sourceno",
        _as_id("product item part article artikel produkt produit producto produto articulo artigo pieza erzeugnis")
        + " stockcode stockno productinternalreference productvariant finishedgood finishedproduct teilenr sachnummer"
        " matnr",
    ),
    "quantity": (
        "qty orderqty orderquantity qtyordered itemquantity itemqty menge cantidad quantidade quantite",
        "pcs pieces units",
        "quantitytoproduce qtytoproduce productqty prodqty productionquantity makeqty makequantity targetqty"
        " targetquantity totalorderquantity auftragsmenge sollmenge gesamtmenge stuckzahl",
        "operationquantity operationqty opqty vorgangsmenge inputquantity runqty",
        " ".join(
            (
                combined(_QUANTITY, f"- {_ORDERED} pcs tomake tobuild tomanufacture"),
                combined(_ORDERED, _QUANTITY),
                combined("bestell fertigungs produktions plan zuproduzierende", "menge"),
                combined("quantite qte", "- aproduire afabriquer commandee cdee demandee prevue lancee"),
                combined("cantidad cant ctd", "- aproducir afabricar pedida solicitada planificada prevista"),
                combined("quantidade qtd qtde", "- aproduzir pedida planejada prevista"),
                combined("open remaining outstanding balance", _QUANTITY),
                combined(_QUANTITY, "open remaining outstanding due"),
                "restmenge offenemenge quantiterestante cantidadpendiente gamng",
            )
        ),
        "anzahl stuck stueck stueckzahl piezas",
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
        " ".join(
            (
                combined(_FOR_WHOM, "due deadline", f"- {_DATE} on"),
                combined("falligkeit falligkeits faelligkeit faelligkeits", "- datum termin"),
                combined("fallig faellig", "am bis"),
                combined("date", "limite decheance echeance deadline"),
                combined("fecha data", "- de", "limite vencimiento vencimento"),
                "frist endtermin fertigstellungstermin basicfindate gltrp vencimiento",
            )
        ),
        " ".join(
            (
                combined(_FOR_WHOM, _WANTED, f"- by {_DELIVERY}", _DATE),
                combined(_FOR_WHOM, "requested", f"- {_DELIVERY}", _DATE),
                combined(f"{_WANTED} requested", _DELIVERY),
                combined(_DATE, _WANTED),
                combined(f"{_DELIVERY} shipby target commit commitment", _DATE),
                combined("wunsch kunden kundenwunsch soll", "- liefer", "termin datum"),
                combined("date", "- de", "livraison besoin", "- souhaitee demandee prevue"),
                combined("fecha data plazo prazo", "- de", "entrega", "- prevista solicitada"),
                "datesouhaitee datedemandee datepromise fecharequerida fechacompromiso lieferfrist",
            )
        ),
    ),
    "weight": ("priorityweight",),
    "priority": (
        "prio prioritat prioridad prioridade priorite",
        "orderpriority jobpriority urgency dringlichkeit urgence urgencia",
    ),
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
# These often mean something else, such as a carrier or a lead time, so they count only if their cells fit the field.
LOOSE_HEADERS = {
    "product": (
        combined("- item part product material article sku", "description desc")
        + " articlename skuname materialname style design ware goods recipe"
        + " model modell modele modelo bezeichnung artikelbezeichnung designation descripcion"
    ).split(),
    "quantity": ["lotsize", "batchsize", "losgrosse", "losgroesse", "stk", "unidades"],
    "due": (
        f"{_DELIVERY} {_WANTED} {combined('finish complete deliver ready', 'by')} fallig faellig lieferung"
        " delai livraison delaidelivraison plazo entrega prazo"
    ).split(),
    "priority": ["urgent", "rush", "hot", "expedite", "dringend", "eilig", "eilauftrag", "urgente"],
}
# An unknown header that contains one of these is asked about, and never ignored.
HEADER_HINTS = {
    "quantity": ("qty", "quantity", "amount", "menge", "quantite", "qte", "cantidad", "quantidade"),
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
