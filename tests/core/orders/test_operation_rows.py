"""A table with one row to an operation gives each order its route, or is refused with the true cause."""

from datetime import date, time, timedelta

import pandas as pd
import pytest

from aco_core import check, load_problem, solve
from aco_core.files.formats.text import File
from aco_core.files.orders.table import read_without_shop
from aco_core.model.shop import Shop
from tests.support.exports import JOINERY, jobs_of, minutes_of, notes_of, refusal_of, routes_of, table_of
from tests.support.helpers import START
from tests.support.spreadsheets import as_xlsx

HEAD = "order,product,quantity,step,machine,duration\n"
ROUTE = [("10", {"saw": 30}), ("20", {"lathe-1": 90})]
EXPORTS = {
    "Odoo": "Reference,Product,Quantity To Produce,State,Work Orders/Sequence,Work Orders/Work Center,"
    "Work Orders/Expected Duration,Work Orders/Real Duration\nA,[P1] Post,6,Confirmed,10,Saw,30.0,3\n"
    ",,,,20,Lathe-1,90.0,0",
    "Odoo's work orders": "Manufacturing Order,Work Order,Sequence,Work Center,Product,Quantity,"
    "Expected Duration,Status\n"
    "A,Sawing,10,saw,post,6,30,Ready\nA,Turning,20,lathe-1,post,6,90,Waiting for another WO",
    "SAP": "Order;Material;Operation/Activity;Work center;Operation short text;Operation Quantity;Unit of measure;"
    "Processing time;Unit;System Status\nA;post;10;SAW;Sawing;6;PC;30,000;MIN;REL PRT\n"
    "A;post;20;LATHE-1;Turning;6;PC;1,5;H;REL",
    "SAP in German": "Auftrag;Vorgang;Arbeitsplatz;Vorgangsmenge;Basismenge;Rüstzeit;Einheit;Stückzeit;Einheit\n"
    "A;10;saw;6;1;0,1;STD;4;MIN\nA;20;lathe-1;6;2;0;MIN;0,5;H",
    "Business Central": "Status,Prod. Order No.,Operation No.,Type,No.,Description,Input Quantity,Run Time (min)\n"
    "Released,A,10,Machine Center,saw,Sawing,6,30\nReleased,A,20,Work Center,lathe-1,Turning,6,90",
    "Epicor": "JobHead_JobNum,JobHead_PartNum,JobHead_ProdQty,JobOper_OprSeq,JobOpDtl_ResourceID,JobOper_EstSetHours,"
    "JobOper_EstProdHours,JobOper_OpComplete\nA,post,6,5,saw,0,1,True\nA,post,6,10,saw,0.25,0.25,False\n"
    "A,post,6,20,lathe-1,0,1.5,False",
    "Epicor's standards": "JobNum,PartNum,ProdQty,OprSeq,ResourceGrpID,ProdStandard,StdFormat\n"
    "A,post,6,10,saw,5,MP\nA,post,6,20,lathe-1,4,PH",
    "JobBOSS": "Job,Part_Number,Make_Quantity,Sequence,WC_Vendor,Est_Setup_Hrs,Est_Run_Hrs,Est_Total_Hrs\n"
    "A,post,6,10,saw,0.25,0.25,0.5\nA,post,6,20,lathe-1,0.5,1,1.5",
    "a total with its setup": "Job,Seq,Work Centre,Setup hrs,Total hrs\nA,10,saw,0.25,0.5\nA,20,lathe-1,0.5,1.5",
    "German": "Auftrag;Artikel;Menge;AG;Maschine;Dauer (Std.)\nA;post;6;10;saw;0,5\nA;post;6;20;lathe-1;1,5",
    "French": "OF;Article;Quantité;Opération;Poste de travail;Durée (h)\nA;post;6;10;saw;0,5\nA;post;6;20;lathe-1;1,5",
    "Spanish": "Orden;Producto;Cantidad;Operación;Máquina;Horas\nA;post;6;10;saw;0,5\nA;post;6;20;lathe-1;1,5",
    "Portuguese": "Ordem;Produto;Quantidade;Operação;Centro de trabalho;Tempo (min)\nA;p;6;10;saw;30\n"
    "A;p;6;20;lathe-1;90",
    "a column of machines by any name": "Job,Op,Line,Min\nA,10,saw,30\nA,20,lathe-1,90",
    "saved from a data frame": "order,step,machine,duration\nA,10.0,saw,30.0\nA,20.0,lathe-1,90.0",
    "a report": "Open work\n\nJob No,Part,Qty,Op,Machine,Hours\nA,post,6\n,,,10,saw,0.5\n,,,20,lathe-1,1.5\n"
    "Total,,,,,2",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_each_systems_export_gives_the_same_route(name):
    assert routes_of(EXPORTS[name]) == {"A": ROUTE}


@pytest.mark.parametrize(
    "steps", [("10", "20", "100"), ("0010", "0020", "0100"), ("OP9", "OP10", "OP10a"), ("1", "1.25", "1.5")]
)
def test_steps_rise_as_numbers_wherever_their_rows_stand(steps):
    first, second, third = steps
    rows = f"A,post,1,{third},saw,3\nB,post,1,{first},saw,9\nA,post,1,{first},saw,1\nA,,,{second},saw,2"
    assert routes_of(HEAD + rows)["A"] == [(step, {"saw": at}) for at, step in enumerate(steps, 1)]


def test_an_orders_cells_may_stand_on_a_first_row_that_is_closed_or_filtered_out():
    rows = "order,product,qty,due,step,machine,min,op status\nA,post,6,2027-03-09,5,0815,1,done\n,,,,10,saw,30,\n"
    for options in ({}, {"where": ["machine!=815"], "columns": {"step_status": ""}}):
        job = jobs_of(rows, **options)["A"]
        assert (job.product, job.quantity, job.due, minutes_of(job)) == (
            "post",
            6,
            START.timestamp() + 40 * 3600,
            ROUTE[:1],
        )


def test_rows_may_name_processes_machines_or_neither():
    rows = (
        "order,product,quantity,step,process,machine,duration,setup\n"
        "A,post,6,1,Cut,,,\nA,,,2,turn,lathe-2,,\nA,,,3,turn,,20,\nA,,,4,turn,,,4\nA,,,5,,turn,,\n"
        "A,,,6,oiling,lathe-1 + 815,5,\nB,slat,1,,,,,"
    )
    assert routes_of(rows) == {
        "A": [
            ("cut", {"saw": 7}),
            ("turn", {"lathe-2": 12}),
            ("turn", {"lathe-1": 20, "lathe-2": 20}),
            ("turn", {"lathe-1": 10, "lathe-2": 16}),
            ("turn", {"lathe-1": 6, "lathe-2": 12}),
            ("6", {"lathe-1": 5, "0815": 5}),
        ],
        "B": [("cut", {"saw": 7})],
    }


def test_without_a_step_column_the_rows_give_the_sequence_and_the_names():
    rows = "order,product,operation,work center,minutes\nA,post,Sawing,saw,30\n,,Boring,lathe-1,90"
    assert routes_of(rows) == {"A": [("Sawing", {"saw": 30}), ("Boring", {"lathe-1": 90})]}
    assert "in the order of the rows" in notes_of(rows)


def test_a_known_product_keeps_its_family_and_a_process_its_people():
    assert jobs_of(HEAD + "A,leg,1,10,saw,5")["A"].family == "oak"
    assert jobs_of("order,family,step,machine,duration\nA,ash,10,saw,5")["A"].family == "ash"
    cut = {"machines": {"saw": {"duration": 7, "needs": ["sawyer"]}}}
    shop = JOINERY | {"resources": {"sawyer": {}}, "processes": JOINERY["processes"] | {"cut": cut}}
    (job,) = load_problem(shop, [{"order": "A", "step": 1, "process": "cut", "duration": 9}], START).jobs
    assert job.operations[0].work == {"saw": 540} and job.operations[0].needs["saw"][0].resource == ("sawyer",)


@pytest.mark.parametrize(
    ("headers", "cells", "minutes"),
    [
        ("Duration", "90", 90),
        ("Run Time (h)", "1.5", 90),
        ("Hours", "1.5", 90),
        ("Std Hours", "1.5", 90),
        ("Std Time", "90", 90),
        ("Zeit Std", "1.5", 90),
        ("duration_sec", "5400", 90),
        ("Duration in minutes", "90", 90),
        ("Time [days]", "0.5", 720),
        ("Duration (weeks)", "1", 10_080),
        ("Duration,Time unit", "5,M", 5),
        ("Duration", "1:30", 90),
        ("Hours", "26:30:00", 1590),
        ("Time (mm:ss)", "1:30", 1.5),
        ("Hours", "90 min", 90),
        ("Duration", "1.5h", 90),
        ("Duration", "1h 30m", 90),
        ("Duration", "1h30", 90),
        ("Duration,Unit", "1.5,HR", 90),
        ("Duration,Unit", "90,PC", 90),
        ("Cycle time (s)", "45", 7.5),
        ("min/pc", "3", 30),
        ("Run Time (min/unit)", "3", 30),
        ("Hours per piece", "0.1", 60),
        ("Time (h/100 pcs)", "5", 30),
        ("Time", "3 min/pc", 30),
        ("Cycle time (s),Cavities", "60,2", 5),
        ("Rate", "2", 5),
        ("Rate (pcs/h)", "20", 30),
        ("Parts per hour", "20", 30),
        ("Stk/Std", "20", 30),
        ("Run,Run_Method", "20,Parts/Hr", 30),
        ("duration,rate", "10,2", 15),
        ("Hours,Rate ($/h)", "1,85", 60),
        ("Setup (min),Run (h)", "15,1", 75),
        ("Setup time (h),Cycle time (s)", "0.5,60", 40),
        ("Setup (min),Rate (pcs/h)", "-,20", 30),
        ("Run time (h),Cycle time (s)", "0.5,180", 30),
        ("Run time (h),Cycle time (s)", "0,60", 10),
    ],
)
def test_a_time_is_read_in_its_own_measure(headers, cells, minutes):
    assert routes_of(f"order,qty,step,machine,{headers}\nA,10,10,saw,{cells}") == {"A": [("10", {"saw": minutes})]}


def test_a_workbooks_times_and_numeric_names_are_read():
    rows = [[1001, 10, 815, timedelta(hours=26)], [1001, 20.0, "saw", time(1, 30)], [1002, 10, "saw", 5]]
    book = as_xlsx(Notes=[["Printed", date(2027, 3, 1)]], Steps=[["Job", "Op", "Machine", "Time"], *rows])
    assert routes_of(book) == {"1001": [("10", {"0815": 1560}), ("20", {"saw": 90})], "1002": [("10", {"saw": 5})]}


def test_what_is_assumed_of_a_time_is_said():
    notes = notes_of("order,step,machine,Run time,Setup\nA,10,saw,5,2")
    assert "minutes, as no unit is given, for the whole step" in notes and "added to each step's time" in notes


@pytest.mark.parametrize(
    ("headers", "cells", "asked", "answer", "minutes"),
    [
        ("Cycle time", "30", "--time-unit", {"time_unit": "seconds"}, 5),
        ("Setup,Run (h)", "15,1", "--time-unit", {"time_unit": "minutes"}, 75),
        ("Time (min)", "1:30", "minutes and seconds", {"time_unit": "minutes"}, 1.5),
        ("Run Time,Run Time Unit of Meas. Code", "3,MINUTES", "--time-per", {"time_per": "piece"}, 30),
        ("Machine time (h),Base quantity", "2,100", "--time-per", {"time_per": "piece"}, 12),
        ("Hours,Cycle time (s)", "2,60", "which one counts", {"columns": {"duration": "Hours"}}, 120),
        ("Run (h),Duration (h)", "1,2", "is the duration in the column", {"columns": {"duration": "Run (h)"}}, 60),
        ("Duration (shifts)", "2", "--time-unit", {"time_unit": "hours"}, 120),
        (
            "Hours,Set-up allowance (min)",
            "1,5",
            "is the setup in",
            {"columns": {"setup": "Set-up allowance (min)"}},
            65,
        ),
        ("Hours,Spindle min/pc", "1,5", "is the piece_time in", {"columns": {"piece_time": ""}}, 60),
        ("Allowance", "4", "--column duration=HEADER", {"columns": {"duration": "Allowance"}}, 4),
    ],
)
def test_a_time_that_could_be_misread_is_asked_about(headers, cells, asked, answer, minutes):
    rows = f"order,product,qty,step,machine,{headers}\nA,post,10,10,saw,{cells}"
    assert asked in refusal_of(rows)
    assert routes_of(rows, **answer) == {"A": [("10", {"saw": minutes})]}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,post,5,10,saw,1\nA,post,6,20,saw,1", ["row 3, column quantity: '6' disagrees with '5' in row 2"]),
        ("A,post,5,10,saw,1\n,rail,5,20,saw,1", ["row 3, column product: 'rail' disagrees with 'post' in row 2"]),
        ("A,post,5,10,saw,1\nA,post,5,0010,saw,2", ["row 3, column step", "repeated", "row 2"]),
        ("A,post,5,10,saw,1\nA,post,5,,saw,2", ["row 3, column step: is missing"]),
        ("A,post,5,10,sav,1\nB,post,5,10,sav,1", ["row 2, column machine", "did you mean 'saw'?", "init --from"]),
        ("A,post,5,10,saw,1\nA,post,5,20,,2", ["row 3, column machine: names no machine"]),
        ("A,post,5,10,saw,1\nA,post,5,20,saw,", ["row 3, column duration: gives no time"]),
        ("A,post,5,10,saw,-1", ["row 2, column duration", "'-1'"]),
        ("A,post,5,10,saw,soon", ["row 2, column duration", "'soon'"]),
        ("A,post,5,10,saw,#N/A", ["row 2, column duration", "#N/A"]),
        (",post,5,10,saw,1", ["row 2, column order: is missing"]),
    ],
)
def test_a_bad_row_has_one_fault_that_names_its_place(rows, words):
    refusal = refusal_of(HEAD + rows)
    assert all(word in refusal for word in words) and "\n" not in refusal, refusal


def test_a_rate_of_0_and_working_days_are_refused():
    assert "gives no time" in refusal_of("order,step,machine,pcs/h\nA,10,saw,0")
    assert "give it in hours" in refusal_of("order,step,machine,Duration (working days)\nA,10,saw,2")


def test_numbers_that_go_against_the_order_of_the_rows_are_asked_about():
    rows = "order,Pos,machine,min\nA,20,lathe-1,90\nA,10,saw,30"
    assert "is the step in the column 'Pos'?" in refusal_of(rows)
    assert routes_of(rows, columns={"step": "Pos"}) == {"A": ROUTE}
    assert [step for step, _ in routes_of(rows, columns={"step": ""})["A"]] == ["1", "2"]


def test_a_repeated_order_is_not_taken_for_more_steps():
    assert "repeats row 2" in refusal_of("order,product,machine,hours\nA,leg,saw,1\nA,leg,saw,1")
    assert "row 3" in refusal_of(HEAD + "A,leg,1,,,\nA,leg,1,,,\nB,leg,1,10,saw,5")
    assert "row 3" in refusal_of(HEAD + "A,leg,1,10,saw,5\nA,leg,1,,,")


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Machine", "saw"),
        ("Process", "turn"),
        ("Step", "3"),
        ("Step,Machine", "3,saw"),
        ("Step,Process", "3,anodised"),
        ("Machine,Hours", "press 4,3"),
        ("Time,Time", "10:30,11:00"),
        ("Machine,Hours,Duration", "saw,3,4"),
    ],
)
def test_a_list_of_orders_with_such_columns_stays_a_list(headers, cells):
    assert routes_of(f"order,product,{headers}\nA,slat,{cells}") == {"A": [("cut", {"saw": 7})]}


def test_a_list_with_machines_and_times_is_read_as_steps_when_that_is_asked_for():
    rows = "order,product,Machine,Hours\nA,slat,lathe-1,2"
    assert '--column "machine=Machine"' in notes_of(rows)
    assert routes_of(rows, columns={"machine": "Machine"}) == {"A": [("1", {"lathe-1": 120})]}


def test_a_bare_time_is_in_the_shops_unit():
    table = table_of(HEAD + "A,post,1,10,saw,2", Shop.model_validate(JOINERY | {"time_unit": "hour"}))
    assert table.steps["export, row 2"][0].seconds == 7200


def test_lists_and_frames_are_read_alike_and_their_plan_is_valid():
    rows = [
        {"order": 7, "product": "post", "step": 20, "machine": ["lathe-1"], "duration": 90},
        {"order": 7, "step": 10, "machine": "saw", "duration": 30},
        {"order": 7, "step": 30, "machine": "saw", "duration": 30, "status": "done"},
    ]
    for orders in (rows, pd.DataFrame(rows), pd.DataFrame(rows).set_index(["order", "step"])):
        problem = load_problem(JOINERY, orders, START)
        assert [(job.order, minutes_of(job)) for job in problem.jobs] == [("7", ROUTE)]
    assert check(problem, solve(problem, method="edd")).faults == []


def test_without_a_shop_every_name_is_taken():
    table = read_without_shop(File("export", (HEAD + "A,post,1,10,mill+drill,2\nA,,,20,oven,").encode()))
    assert [(step.row, step.machines, step.seconds) for step in table.steps["export, row 2"]] == [
        (2, ("mill", "drill"), 120),
        (3, ("oven",), 0),
    ]
    assert not table.faults
