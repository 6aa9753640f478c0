"""Plants' own headers are read without flags, and those with other meanings are left alone."""

import json

import pytest

from aco_core.model.shop import Shop
from tests.support.exports import JOINERY, jobs_of, notes_of, refusal_of, routes_of, table_of
from tests.support.helpers import ZERO

END_OF_MARCH_15 = ZERO - ZERO % 86_400 + 8 * 86_400
PLAIN = {"order": "A", "product": "slat", "quantity": "12", "due": "15.03.2027"}
HEADERS = {
    "order": "N° OF|Nº de orden|Numéro de commande|Order Reference|Job Card|Document No.|Orden de trabajo|AUFNR",
    "product": "Code article|Código de artículo|Stock Code|Product/Internal Reference|Description|Model|MATNR",
    "quantity": "Qty Ord|Planned Qty|Open Qty|Anzahl|Bestellmenge|Qté|Quantité à produire|Cant.|Lot size",
    "due": "Req'd Date|Need by date|Customer due date|Promised|Delivery|Frist|Fällig am|Wunschtermin|Délai"
    "|Date de livraison|Date d'échéance|Fecha límite|Plazo|Data de entrega|Basic fin. date",
}


@pytest.mark.parametrize(("field", "header"), [(field, it) for field in HEADERS for it in HEADERS[field].split("|")])
def test_a_header_is_read_as_its_field(field, header):
    headers = ";".join(header if name == field else name for name in PLAIN)
    (job,) = jobs_of(f"{headers}\n{';'.join(PLAIN.values())}").values()
    assert (job.order, job.product, job.quantity, job.due) == ("A", "slat", 12, END_OF_MARCH_15)


@pytest.mark.parametrize(
    ("header", "cell"), [("Delivery", "Lorry"), ("Delivery", "80001234"), ("Rush", "ask Sales"), ("Lot size", "small")]
)
def test_a_loose_header_over_other_cells_is_not_used(header, cell):
    assert f"columns not used: {header}" in notes_of(f"order,product,{header}\nA,slat,{cell}")


def test_a_plainer_header_goes_first_and_equals_are_asked_about():
    assert jobs_of("order,product,Open Qty,Qty\nA,slat,5,12")["A"].quantity == 12
    assert "'Qty Ord' or 'Open Qty'" in refusal_of("order,product,Qty Ord,Open Qty\nA,slat,12,5")
    assert "due in the column 'Delivery'" in refusal_of("order,product,Delivery\nA,slat,15.03")


@pytest.mark.parametrize(
    ("header", "cells", "weights"), [("Urgent", ("no", "yes"), [1, 4]), ("Dringlichkeit", ("normal", "eilig"), [2, 4])]
)
def test_urgency(header, cells, weights):
    jobs = jobs_of(f"order,product,{header}\nA,slat,{cells[0]}\nB,slat,{cells[1]}")
    assert [job.weight for job in jobs.values()] == weights


@pytest.mark.parametrize("headers", ["Note,Stage", "Note,Bearbeitungsstatus", "Note,Status Text", "Status,State"])
def test_the_column_that_closes_rows_is_found(headers):
    assert [*jobs_of(f"order,product,{headers}\nA,slat,Available,New\nB,slat,Available,Done")] == ["A"]


@pytest.mark.parametrize(
    "headers",
    [
        "Job,Op,W/Centre,Hours required",
        "Auftrag,Arbeitsgang,Maschine,Sollstunden",
        "OF,Phase,Poste,Temps opératoire (h)",
        "Work Order,Seq,Machine,Load (h)",
    ],
)
def test_headers_of_steps(headers):
    assert routes_of(f"{headers}\nA,10,saw,2") == {"A": [("10", {"saw": 120})]}


def test_a_work_order_is_a_step_only_beside_another_id():
    assert routes_of("Work Order,Machine,Hours\nA,saw,1") == {"A": [("1", {"saw": 60})]}
    beside = "Ordre de fabrication,Ordre de travail,Poste de travail,Heures\nA,Scier,saw,1"
    assert routes_of(beside) == {"A": [("Scier", {"saw": 60})]}


def test_json_from_a_web_service():
    record = {"name": "A", "product_id": [3, "[slat] Slat"], "product_qty": 12.0, "date_deadline": False}
    (job,) = jobs_of(json.dumps({"count": 1, "result": [record]})).values()
    assert (job.order, job.product, job.quantity, job.due) == ("A", "slat", 12, None)
    assert "must be a list of orders" in refusal_of(json.dumps({"open": [record], "closed": [record]}))


def test_a_product_that_gets_no_changeover_is_named():
    machines = JOINERY["machines"] | {"saw": {"setups": "blades"}}
    shop = Shop.model_validate(JOINERY | {"machines": machines, "setups": {"blades": {"default": 5}}})
    rows = "order,product,step,machine,duration\nA,leg,1,saw,5\nB,stool,1,saw,5\nC,bowl,1,lathe-1,5"
    assert "no changeover is planned for 'stool', which the shop does not list" in str(table_of(rows, shop).notes)
    assert "changeover" not in notes_of(rows)
