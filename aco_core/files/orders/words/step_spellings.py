"""The headers of a table with one row to an operation, and those of statuses.

They are written as in `header_spellings`. Those of times leave out their unit: `runtime` covers `Run Time (h)`.
"""

import re

from aco_core.files.orders.words.header_spellings import combined
from aco_core.model.spelling import fold

_NUMBERED = "no nr num number nummer"
_CODED = f"- {_NUMBERED} id code name description desc"
_PLANNED = "- est estimated expected planned plan standard std target budget budgeted allowed"
# Odoo calls a step so, but most plants the order.
WORK_ORDERS = ("workorder", "arbeitsauftrag", "ordredetravail", "ordendetrabajo")

STEP_SPELLINGS = {
    "step": (
        combined("step op oper opr operation routing routingstep activity", f"{_NUMBERED} seq seqno sequence")
        + " step operationactivity opac "
        + combined("vorgang vorgangs arbeitsgang arbeitsgangs ag avo schritt", "nr nummer")
        + " "
        + combined("n no num numero numerode nde", "operation operacion operacao op etape phase"),
        "op oper opr operation activity routingstep vorgang vrg arbeitsgang ag afo avo schritt arbeitsschritt etape"
        " phase operacion paso fase etapa operacao passo operazione bewerking stap",
        "seq seqno seqnum sequence sequenceno folge arbeitsfolge reihenfolge secuencia sequencia",
    ),
    "process": (
        "process processname processcode prozess processus procede proceso processo",
        "operation op step activity task stage routingstep vorgang arbeitsgang arbeitsschritt schritt etape phase"
        " operacion paso fase etapa operacao passo operazione bewerking opcode operationcode operationservice",
        combined("operation op opr step task", "name description desc text shorttext")
        + " kurztextvorgang vorgangskurztext vorgangsbezeichnung "
        + " ".join(WORK_ORDERS),
    ),
    "machine": (
        combined("machine machines machinecenter machinecentre maschine maschinen maquina macchina", _CODED),
        combined("workcenter workcentre workcenters workcentres workctr wrkctr wc workstation workplace", _CODED)
        + " wcentre wcenter wctr wkctr workcntr mach"
        + " wcvendor "
        + combined("arbeitsplatz arbeitsplatzgruppe arbpl", "- nr nummer")
        + " postedetravail postedecharge centredetravail centredecharge centrodetrabajo puestodetrabajo"
        " centrodetrabalho postodetrabalho centrotrabajo centrodilavoro werkplek",
        combined("resource resourcegroup resourcegrp equipment station cell", _CODED)
        + " ressource anlage poste recurso equipo equipamento",
    ),
    "family": ("family setupfamily changeoverfamily rustfamilie familie famille familia",),
    "base_quantity": ("basequantity baseqty basismenge quantitedebase cantidadbase quantidadebase cavities kavitaten",),
}
TIME_SPELLINGS = {
    "duration": (
        combined(_PLANNED, "- run running operation op processing process machine machining prod", "time duration -")
        + " durationexpected prodstandard work dauer zeit laufzeit bearbeitung "
        + combined("bearbeitungs maschinen vorgabe soll plan vorgangs erwartete geplante fertigungs", "zeit dauer")
        + " "
        + combined("duree temps", "- prevu prevue attendue estime estimee standard alloue machine dexecution")
        + " "
        + combined("duracion tiempo duracao tempo durata", "- prevista previsto esperada estimada estimado estandar")
        + " tiempodeejecucion tiempodeproceso tiempomaquina tempodeexecucao tempomaquina tempopadrao duur tijd",
        combined(_PLANNED, "total", "- time duration") + " totalruntime gesamtzeit gesamtdauer",
        combined(_PLANNED, "labor labour", "- time") + " arbeitszeit personenzeit",
        combined("required reqd remaining rem open", "- run", "- time duration")
        + " timerequired timeremaining load workload soll vorgabe aufwand restzeit charge tempsoperatoire tempsgamme"
        " tempsdefabrication tempsdeproduction tempsdusinage tiempodefabricacion tiempodeoperacion tiempodetrabajo",
    ),
    "piece_time": (
        combined(_PLANNED, "cycle piece unit", "time")
        + " cycle ct unitruntime takt takttime te stuckzeit einzelzeit zykluszeit taktzeit tempsunitaire tempsdecycle"
        " tiempounitario tiempodeciclo tiempociclo tempounitario tempodeciclo tempociclo ciclo cyclustijd stuktijd",
    ),
    "rate": (
        combined(_PLANNED, "- run production prod", "rate")
        + " speed throughput pph uph leistung ausbringung cadence debit cadencia velocidad velocidade",
    ),
    "setup": (
        combined(_PLANNED, "setup set changeover makeready", "- time duration")
        + " tr rusten rustzeit rustdauer reglage tempsdereglage preparation tempsdepreparation preparacion"
        " tiempodepreparacion preparacao tempodepreparacao tempodesetup attrezzaggio insteltijd omsteltijd",
    ),
    "actual": (
        combined("actual act true real", "- run machine prod", "- time duration")
        + " worked timetaken ist istzeit istdauer dureereelle tempsreel duracionreal tiemporeal duracaoreal temporeal"
        " reales",
    ),
}
UNIT_HEADER = re.compile(r"unit|uom|einheit|unidad|^(un|me|eh)$|stdformat|runmethod")
# Beside steps, these name the order. Odoo's `Work Order` is then a step, and Business Central's `No.` a work centre.
PRODUCTION_ORDERS = (
    combined("manufacturingorder prodorder mfgorder fertigungsauftrag", f"- {_NUMBERED}")
    + " fanr ordredefabrication ordendefabricacion ordendeproduccion ordemdeproducao ordemdefabrico"
).split()

_STATUS = "(status|stat|state|statut|etat|estado|estatus|situacao|situacion|stato|zustand)"
_OF_ORDER = (
    "(order|job|wo|mo|of|po|header|manufacturing|production|prod|mfg|work|auftrags?|fertigungs|fa|ordre|commande"
    "|fabrication|orden|pedido|ordem|ordine)"
)
_OF_STEP = "(op|oper|opr|operation|step|routing|activity|task|vorgangs?|arbeitsgang|ag|etape|operacion|operacao|paso)"
_OF_EITHER = (
    "(system|sys|systeme|sistema|current|line|code|text|name|description|desc|bearbeitungs|produktions|de|del|du|da|do"
    "|l|la)"
)
_ANY_OF = f"({_OF_STEP}|{_OF_ORDER}|{_OF_EITHER})*"
STATUS_HEADER = re.compile(f"{_ANY_OF}{_STATUS}{_ANY_OF}|progress")
# These count only if no column is headed more plainly.
LOOSE_STATUS_HEADER = re.compile(
    f"(user|item|anwender){_STATUS}|{_OF_ORDER}?stage|(bearbeitungs)?stand|fortschritt|(etatd)?avancement|avance"
)
OF_STEP = re.compile(f"(^|{_STATUS}{_OF_EITHER}*){_OF_STEP}")
OF_ORDER = re.compile(f"(^|{_STATUS}{_OF_EITHER}*){_OF_ORDER}")
OWNER = re.compile(f"^(is|{_OF_STEP}|{_OF_ORDER})+")  # before the word in `Job Closed`

# Odoo writes the path to a field of an order's steps, and Epicor the name of its table.
_STEP_PATH = re.compile(
    r"(?i)(work ?orders?(_ids)?|operations?|arbeitsauftr\w+|ordres de travail|[oó]rdenes de trabajo"
    r"|ordens de trabalho)/(?!activity)|job(oper|opdtl)[._]"
)


def without_path(header: str) -> str:
    return _STEP_PATH.sub("", header, count=1) if is_of_steps(header) else re.sub(r"(?i)^jobhead[._]", "", header)


def is_of_steps(header: str) -> bool:
    return bool(_STEP_PATH.match(header))


def ranks_of(groups: tuple[str, ...]) -> dict[str, int]:
    return {fold(word): rank for rank, words in reversed(list(enumerate(groups))) for word in words.split()}
