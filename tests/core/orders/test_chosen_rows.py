"""Closed rows and rows that are filtered out are left out aloud, and an id may be made of several columns."""

import pandas as pd
import pytest

from aco_core import load_problem
from aco_core.files.orders.words.status_words import closed_as
from tests.support.exports import JOINERY, jobs_of, notes_of, refusal_of, routes_of, table_of
from tests.support.helpers import START, ZERO
from tests.support.spreadsheets import as_xlsx

MEANINGS = {
    "done": "Done|FINISHED|Completed|complete|Closed|Shipped|Job complete|Technically completed|Reported as finished"
    "|90 - Closed|[4] Done|100% complete|Completed on 3 March|Closed (short)|Done \u2713|Erledigt|fertig gemeldet"
    "|Abgeschlossen|Terminé|Clôturée|Fermé|Soldé|Terminada|Cerrado|Hecho|Concluído|Encerrada"
    "|REL PRT TECO|REL CNF PDLV|REL  DLV|CLSD|FREI RÜCK|TABG|REL CNF DLFL",
    "cancelled": "Cancelled|canceled|cancel|Void|Cancelled by customer|Closed - Cancelled|Storniert|Annulé|Anulada"
    "|Cancelado|CRTD DLFL|EROF LÖVM",
    None: "Open|Confirmed|Released|In progress|not done|NOT DONE|Unfinished|Incomplete|partly completed"
    "|To Close|to_close"
    "|Partially delivered|50% complete|2 of 5 done|Cutting done|Setup complete|Done?|Cancel requested|To be done"
    "|Almost finished|Closed - reopened|Completed, except painting|Finished goods|Finishing|Ready|On hold|Undone"
    "|nicht erledigt|teilweise fertig|In Fertigung|Non terminé|Ferme|No terminado|Não concluído|Por terminar"
    "|REL PCNF|REL PCNF PDLV|FREI TRÜC TGLI|CRTD MSPT|DE|OK|CO|Delaware|C|3|",
}


@pytest.mark.parametrize("meaning", MEANINGS)
def test_status_words(meaning):
    assert [word for word in MEANINGS[meaning].split("|") if closed_as(word) != meaning] == []


@pytest.mark.parametrize(
    "header",
    [
        "status",
        "State",
        "Order Status",
        "System Status",
        "Prod. Status",
        "Auftragsstatus",
        "État",
        "Statut de l'OF",
        "Estado del pedido",
    ],
)
def test_closed_rows_are_left_out_whatever_they_hold(header):
    rows = f"order,product,qty,due,{header}\nA,slat,1,,On hold\nB,gone,#N/A,never,Done,by hand\n"
    rows += ",slat,0,,Cancelled\nD,slat,1,,"
    assert list(jobs_of(rows)) == ["A", "D"]
    assert "2 closed orders: 1 done, 1 cancelled" in notes_of(rows) and "'On hold' (1)" in notes_of(rows)


@pytest.mark.parametrize(
    ("headers", "cells", "planned"),
    [
        ("State,Status", ("DE,Open", "OK,Done"), ["A"]),
        ("State", ("DE", "CO"), ["A", "B"]),
        ("Payment Status", ("Completed", "Open"), ["A", "B"]),
        ("Job Closed", ("0", "1"), ["A"]),
        ("Done", ("", "x"), ["A"]),
        ("Completed", ("0", "1"), ["A", "B"]),
        ("Status,Cancelled", ("Open,no", "Open,yes"), ["A"]),
    ],
)
def test_only_the_orders_own_status_closes_it(headers, cells, planned):
    assert list(jobs_of(f"order,product,{headers}\nA,slat,{cells[0]}\nB,slat,{cells[1]}")) == planned


def test_a_status_column_that_is_not_known_is_pointed_out():
    rows = "order,product,Shop floor status\nA,slat,Open\nB,slat,Done"
    assert '--column "status=Shop floor status"' in notes_of(rows)
    assert list(jobs_of(rows, columns={"status": "Shop floor status"})) == ["A"]


def test_the_user_says_what_the_files_own_words_mean():
    rows = "order,product,status\nA,slat,Delivered\nB,slat,X\nC,slat,090"
    table = table_of(rows, status={"delivered": "open", "x": "cancelled", "90": "closed"})
    assert table.closed == {"B": "cancelled", "C": "done"}
    assert table.statuses == {"Delivered": "open", "X": "cancelled", "090": "done"}
    assert list(jobs_of(rows, columns={"status": ""})) == ["A", "B", "C"]


def steps_of(rows, **options):
    return {name: [step for step, _ in route] for name, route in routes_of(rows, **options).items()}


def test_a_closed_step_is_left_out_and_an_order_closes_with_its_last():
    rows = (
        "order,step,machine,min,status\nA,10,gone,?,Done\nA,20,saw,1,\nB,10,saw,1,Done\nB,20,saw,1,Cancelled\n"
        "C,10,saw,1,Cancelled\nC,20,saw,1,Cancelled"
    )
    assert steps_of(rows) == {"A": ["20"]} and "1 closed step" in notes_of(rows)
    assert table_of(rows).closed == {"B": "done", "C": "cancelled"}


@pytest.mark.parametrize("headers", ["Order Status,Status", "Status,Op Status", "State,Work Orders/Status"])
def test_an_order_and_its_steps_may_each_have_a_status(headers):
    rows = (
        f"order,step,machine,min,{headers}\nA,1,saw,1,Open,Done\nA,2,saw,1,,Ready\nB,1,saw,1,Cancelled,Done\n"
        "B,2,saw,1,,Ready"
    )
    assert steps_of(rows) == {"A": ["2"]} and table_of(rows).closed == {"B": "cancelled"}


def test_a_status_on_first_rows_only_is_the_orders_unless_it_may_be_the_first_steps():
    rows = "order,product,step,machine,min,State\nA,post,1,saw,1,{}\n,,2,saw,1,\nB,post,1,saw,1,Done\n,,2,saw,1,"
    assert steps_of(rows.format("Confirmed")) == {"A": ["1", "2"]}
    assert "of the whole order, or of its first step?" in refusal_of(rows.format(""))
    assert "or of its first step?" in refusal_of(rows.format("Done"))
    assert steps_of(rows.format(""), columns={"status": "State"}) == {"A": ["1", "2"]}
    assert steps_of(rows.format(""), columns={"step_status": "State"}) == {"A": ["1", "2"], "B": ["2"]}


def test_an_orders_status_must_agree_in_its_rows():
    refusal = refusal_of("order,step,machine,min,Order Status\nA,1,saw,1,Done\nA,2,saw,1,Open")
    assert "row 3, column Order Status: 'Open' disagrees with 'Done' in row 2" in refusal


def test_nothing_is_left_to_wait_for_in_a_closed_order():
    rows = (
        "order,product,waits_for,status,site\nA,slat,007+C+D,Open,N\n007,slat,,Done,S\nC,slat,,Cancelled,N\n"
        "D,slat,,Open,{}"
    )
    assert jobs_of(rows.format("N"), where=["site=N"])["A"].waits_for == ("D",)
    assert "'A' no longer waits for 'C', which is cancelled" in notes_of(rows.format("N"))
    assert "the order 'D' is open, but --where leaves it out" in refusal_of(rows.format("S"), where=["site=N"])


def test_closed_rows_still_show_how_the_file_writes_dates_and_numbers():
    job = jobs_of("order;product;qty;due;status\nA;slat;1.500;09/03/2027;Open\nB;slat;2,5;18/02/2027;Done")["A"]
    assert (job.quantity, job.due) == (1500, ZERO + 40 * 3600)


SITES = "order,product,Plant,Type,a=b\nA,slat,0100,Stock,1\nB,slat,200,Sample,2\nC,slat,300.0,,3\nD,unknown,400,x,4"


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        (["plant=100"], "A"),
        (["Plant = 0200", "Plant=300"], "BC"),
        (["Plant!=400", "Plant!=100"], "BC"),
        (["Plant!=400", "type!=SAMPLE"], "AC"),
        (["Type="], "C"),
        (["a=b=2"], "B"),
        ("product=slat", "ABC"),
    ],
)
def test_where_keeps_rows_before_their_cells_are_judged(where, kept):
    assert "".join(jobs_of(SITES, where=where)) == kept


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("Plnt=100", "unknown column 'Plnt'; did you mean 'Plant'?"),
        ("Plant=500", "no row is left with 'Plant=500': 'Plant' holds '0100', '200'"),
        ("Plant", "must look like HEADER=VALUE"),
    ],
)
def test_a_filter_that_cannot_be_meant_is_refused(where, words):
    assert words in refusal_of(SITES, where=[where])


def test_a_value_that_no_row_has_is_pointed_out():
    assert "no row has 'Smple' under 'Type'" in notes_of(SITES, where=["Type!=Smple"])


def test_a_filter_on_an_orders_cell_takes_all_its_rows():
    rows = "order,site,qty,step,machine,min\nA,N,2,1,saw,1\n,,,2,saw,1\nB,S,3,1,gone,1\n,,,2,gone,1"
    assert steps_of(rows, where=["site=N"]) == steps_of(rows, where=["site!=S"]) == {"A": ["1", "2"]}


def test_an_order_is_not_closed_while_a_step_that_is_filtered_out_is_open():
    table = table_of("order,step,machine,min,status\nA,1,saw,1,Done\nA,2,paint,1,Open", where=["machine=saw"])
    assert (table.rows, table.closed, table.filtered) == ({}, {}, {"A": None})


def test_an_id_that_two_sites_use_takes_nothing_from_the_other():
    rows = "order,product,site,due,step,machine,min\nA,rail,S,2027-03-09,1,saw,1\nA,post,N,,1,saw,2"
    job = jobs_of(rows, where=["site=N"])["A"]
    assert (job.product, job.due) == ("post", None)


def test_an_id_is_joined_from_several_columns():
    book = as_xlsx(S=[["Order", "Pos+Sub", "Item"], [500.0, 10.0, "slat"], [None, 20, "slat"], [501, None, "slat"]])
    assert list(jobs_of(book, columns={"order": "Order+Pos+Sub"})) == ["500/10", "500/20", "501"]
    assert list(jobs_of("A+B,A,B,item\nx,1,2,slat", columns={"order": "A+B"})) == ["x"]
    assert list(jobs_of("Order Line,Order,Line,item\nx,1,2,slat", columns={"order": "Order+Line"})) == ["1/2"]
    assert "unknown column 'Lin'; did you mean 'Line'?" in refusal_of(
        "Order,Line,item\n1,2,slat", columns={"order": "Order+Lin"}
    )


@pytest.mark.parametrize(
    "rows",
    [
        "Order,Pos,Item\n5,1,slat\n5,2,slat",
        "Order,Pos,Item,Op,Machine,Min\n5,1,post,10,saw,1\n5,1,post,20,saw,1\n5,2,post,10,saw,1",
        "Order,Pos,Item,Op,Machine,Min\n5,1,post,10,saw,1\n,,,20,saw,1\n,2,rail,30,saw,1",
    ],
)
def test_repeated_ids_get_advice_on_the_column_that_tells_them_apart(rows):
    assert '--column "order=Order+Pos"' in refusal_of(rows)
    assert list(jobs_of(rows, columns={"order": "Order+Pos"})) == ["5/1", "5/2"]


def test_load_problem_takes_the_same_options_and_tells_of_closed_rows(caplog):
    frame = pd.DataFrame(
        {"no": [5, 5, 6], "line": [1.0, 2.0, None], "item": "slat", "site": list("NNS"), "status": list("OXO")}
    )
    problem = load_problem(JOINERY, frame, START, columns={"order": "no+line"}, where="site=n", status={"X": "done"})
    assert [job.order for job in problem.jobs] == ["5/1"] and "1 closed order" in caplog.text
