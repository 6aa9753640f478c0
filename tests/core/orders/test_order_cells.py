"""The ids, products, quantities and priorities of an export are read rightly, or are refused."""

import json
from decimal import Decimal

import pandas as pd
import pytest

from aco_core import InputError
from tests.support.order_cells import MARCH_15, clock, column, dues, jobs_of, refusal, table_of
from tests.support.spreadsheets import as_ods, as_xls, as_xlsx


@pytest.mark.parametrize("second", [1001, 1001.0, "1001", "1001.0"])
@pytest.mark.parametrize("form", ["xlsx", "xls", "ods", "json", "list", "frame", "decimal"])
def test_an_id_that_is_repeated_as_a_number_is_refused(form, second):
    rows = [["order", "product"], [Decimal("1001.00") if form == "decimal" else 1001, "plank"], [second, "P-7"]]
    records = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    write = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods}.get(form)
    content = write(S=rows) if write else json.dumps(records).encode() if form == "json" else records
    assert "the id '1001' is repeated" in refusal(pd.DataFrame(records) if form == "frame" else content)


def test_an_order_waits_for_an_id_that_is_a_number():
    rows = [["order", "product", "waits_for"], [1001, "plank"], [1002, "plank", 1001], ["1003", "plank", "1002.0"]]
    assert [job.waits_for for job in jobs_of(as_xlsx(S=rows))] == [(), ("1001",), ("1002",)]


@pytest.mark.parametrize(
    ("cell", "product"),
    [
        *(("[P-7] Post 7 cm", "P-7"), ("[x9] Plank", "plank"), ("[P-7] plank", "P-7"), ("Post [p-7]", "P-7")),
        *(
            ("[815] Peg", "0815"),
            ("815.0", "0815"),
            ("D-1", "[D-1] Door"),
            ("[D-1] Tür", "[D-1] Door"),
            ("[P-7] Post + cap", "P-7"),
        ),
        ("[P-7] Post + [x9] plank", "P-7+plank"),
    ],
)
def test_a_product_is_found_by_its_code_or_its_name(cell, product):
    assert jobs_of([{"order": "A", "product": cell}])[0].product == product


@pytest.mark.parametrize("cell", ["[Z] Stool", "plank [large]", "[P-7] Post + [Z] Stool"])
def test_a_product_that_only_resembles_one_is_refused(cell):
    assert "unknown product" in refusal([{"order": "A", "product": cell}])


@pytest.mark.parametrize(
    ("cells", "quantities"),
    [
        (["120 pcs", "30", "4 Units", "7ST", "2.00 Unit(s)"], [120, 30, 4, 7, 2]),
        (["1.200 Stk", "30 Stk."], [1200, 30]),
        (["1,200 pcs"], [1200]),
        (["1 200 pièces"], [1200]),
        (["2.5 kg", "3 KG"], [2.5, 3]),
    ],
    ids=str,
)
@pytest.mark.parametrize("separator", ",;")
def test_a_unit_after_a_quantity_is_taken_off(cells, quantities, separator):
    assert [job.quantity for job in jobs_of(column("qty", *cells, separator=separator))] == quantities


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (column("qty", "2 kg", "500 g"), "'2 kg' in row 2 and '500 g' in row 3 are in unlike units"),
        (column("qty", "2 kg", "500"), "unlike units"),
        (column("qty", "3 dozen"), "'3 dozen' in row 2 is not counted in single pieces"),
        (column("qty", "2 x 50"), "'2 x 50'"),
        (column("qty", "2 heaps"), "'2 heaps'"),
        (column("qty", "120.000 PC", separator=","), "may be 120 or 120000"),
        (b"order,product,qty,UoM\nA,plank,2,KG\nB,plank,500,G\n", "'2 KG' in row 2 and '500 G' in row 3"),
    ],
    ids=range(7),
)
def test_unlike_quantities_are_never_taken_as_like_ones(content, cause):
    assert cause in refusal(content)


def test_unlike_units_can_be_taken_as_they_are():
    assert [job.quantity for job in jobs_of(column("qty", "2 kg", "5 pcs"), units="ignore")] == [2, 5]
    assert "in kg and pcs" in table_of(b"order,product,qty,Unit of Measure\nA,plank,2,kg\nB,plank,5,Units\n").notes[0]


@pytest.mark.parametrize(
    "words",
    [
        ("Not urgent", "Normal", "High", "Urgent", "Very urgent"),
        ("4 - Low", "3 - Medium", "high priority", "RUSH", "Critical"),
        ("niedrig", "Mittel", "hoch", "Eilig", "Sehr dringend"),
        ("Basse", "Normale", "Élevée", "Urgente", "Très urgent"),
        ("No urgente", "Media", "Alta", "Urgente", "Muy urgente"),
        ("Não urgente", "Média", "Alta", "Urgente", "Muito urgente"),
    ],
    ids=lambda words: words[0],
)
def test_priorities_in_words_keep_their_order(words):
    assert [job.weight for job in jobs_of(column("Priority", *words))] == [1, 2, 3, 4, 5]


def test_a_priority_word_must_agree_with_a_weight():
    assert "weighs 4" in refusal(b"order,product,priority,weight\nA,plank,urgent,1\n")


def test_options_may_be_written_in_any_letter_case():
    assert dues(column("When", "03/04/2027"), columns={"Due": "When"}, dates="Day-First") == ["2027-04-04 00:00"]


def test_a_printed_list_is_read_between_its_rules():
    lines = ["08.03.2027   Order list   1", "-" * 50, "|Order |Material|   Qty|Due Date  |", f"|{'-' * 48}|"]
    lines += [
        "|001001|00000815|1.200,5|15.03.2027|",
        '|"B" 1002|plank   |    30 |00.00.0000|',
        "|* | |1.230,5| |",
        "-" * 50,
    ]
    found = [(job.order, job.product, job.quantity, clock(job.due)) for job in jobs_of("\n".join(lines).encode())]
    assert found == [("001001", "0815", 1200.5, MARCH_15), ('"B" 1002', "plank", 30, None)]


def test_ids_that_count_on_after_a_point_stay_apart():
    assert len(jobs_of(b"order,product\n7,plank\n7.0,plank\n7.1,plank\n")) == 3


@pytest.mark.parametrize(
    ("cell", "product"),
    [
        *((cell, "P-7") for cell in ("P-7 - Post 7 cm", "P-7 Post", "p-7: Post", "Post (P-7)", "Post - P-7")),
        *((cell, "plank") for cell in ("X-9 - Plank", "X-9 plank", "Plank (X-9)", "(4711) Plank")),
        ("D-1 Door", "[D-1] Door"),
        ("P-7 Post + plank", "P-7+plank"),
    ],
)
def test_a_code_beside_a_name_finds_its_one_product_and_says_so(cell, product):
    orders = [{"order": "A", "product": cell}]
    assert jobs_of(orders)[0].product == product
    assert f"{cell!r} is the shop's {product!r}" in table_of(orders).notes[0]


@pytest.mark.parametrize(
    "cell", ["P-7 - plank", "plank (large)", "plank (20cm)", "plank holder", "2 plank", "P-70 Post", "P-7 Post + cap"]
)
def test_a_variant_or_a_cell_that_fits_two_products_is_refused(cell):
    with pytest.raises(InputError, match="unknown product"):
        jobs_of([{"order": "A", "product": cell}])


def test_a_product_s_own_name_counts_its_pieces():
    rows = (
        b"order;product;qty\nA;plank;60 Planks\nB;[P-7] Post;1 post\nC;P-7 - Post box;1.200 post boxes\nD;P-7;5 pcs\n"
    )
    assert [job.quantity for job in jobs_of(rows)] == [60, 1, 1200, 5]
    assert "'60 doors'" in refusal(column("qty", "60 doors"))
