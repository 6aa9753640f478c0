"""The dates of an export give the right day, or a question whose answer gives it. Plans start on 8 March 2027."""

from datetime import date, datetime

import pytest

from aco_core import InputError
from aco_core.files.formats.flag_advice import question_in
from aco_core.files.loading import read_orders
from aco_core.model.shop import Shop
from tests.support.helpers import ZERO, Story
from tests.support.order_cells import MARCH_15, SHOP, WEEK_12, clock, column, dues, jobs_of, refusal, table_of


@pytest.mark.parametrize(
    ("header", "cells", "first"),
    [
        *(
            ("due", [cell], WEEK_12)
            for cell in (
                "KW12",
                "CW 12",
                "W12",
                "wk 12",
                "12. KW",
                "KW 12/27",
                "2027-W12",
                "2027W12",
                "W12-2027",
                "S12",
            )
        ),
        *(("due", cells, WEEK_12) for cells in (["12.2027", "14.2027"], [12.2027, 14.2027], ["12/2027", "14/2027"])),
        *(
            (header, [12], WEEK_12)
            for header in ("Due week", "KW", "Lieferwoche", "Due (CW)", "Delivery Week", "due_wk")
        ),
        *(("Lieferwoche", [cell], WEEK_12) for cell in ("12/2027", "2027-12", 202712, 2712, "12/27", "12.0", 12.2027)),
        ("Due week", [12.203], "2030-03-25 00:00"),
        ("Due week", [2027.1, 2027.09], "2027-03-15 00:00"),
        ("Due week", ["52"], "2026-12-28 00:00"),
        ("Due week", ["40"], "2027-10-11 00:00"),
        ("due", ["20270315143000"], "2027-03-15 14:30"),
        ("due", ["2027-W12-3"], "2027-03-25 00:00"),
        ("Due month", ["04.2027"], "2027-05-01 00:00"),
        ("due", ["April 2027"], "2027-05-01 00:00"),
        *(("due", [cell], MARCH_15) for cell in ("15.03.", "3/15", "15/3", "15-Mar", "March 15th", "15. März")),
        *(
            ("due", [cell], MARCH_15)
            for cell in ("Mo, 15.03.2027", "Montag, den 15. März 2027", "lundi 15 mars 2027", "Mar 15, 2027")
        ),
        ("due", ["mar. 16 mars 2027"], "2027-03-17 00:00"),
        ("due", ["-", "15.03.2027"], None),
        *((header, [2], "2027-03-10 08:00") for header in ("Fällig in Tagen", "Délai (jours)", "Plazo (días)")),
        ("due", ["15.03", "02.04"], MARCH_15),
        ("due", ["2027-03-15 00:00:00", "22.03.2027 00:00", "9999-12-31 23:59:59"], MARCH_15),
        ("due", ["2027-03-15 00:00", "2027-03-16 14:00"], "2027-03-15 00:00"),
        ("due", ["2027-03-15T00:00Z"], "2027-03-15 00:00"),
        ("due", ["15.03.2027 24:00:00"], MARCH_15),
        *(("due", [cell, "15.03.2027"], None) for cell in ("00.00.0000", "00000000", "0000-00-00")),
        ("due", ["480", "90.5", "12.05"], "2027-03-08 16:00"),
        ("due", [7.5, 10.25], "2027-03-08 08:07"),
        ("due", [10320], "2027-03-15 12:00"),
        ("due", ["60-"], "2027-03-08 07:00"),
        *((header, [1], "2027-03-15 08:00") for header in ("Due (weeks)", "Due in weeks", "Liefertermin (Wochen)")),
        *(
            (header, [2], "2027-03-10 08:00")
            for header in ("Due in days", "Days until due", "dueInDays", "Due [d]", "due_d")
        ),
        ("Due (calendar days)", [7], "2027-03-15 08:00"),
        ("Due (hours)", ["15.1"], "2027-03-08 23:06"),
        ("Due (minutes)", [43200], "2027-04-07 08:00"),
    ],
    ids=str,
)
def test_a_due_date_that_has_one_meaning_is_read(header, cells, first):
    assert dues(column(header, *cells))[0] == first


@pytest.mark.parametrize(
    ("header", "cells", "answers", "first"),
    [
        *(("due", [cell], {"numbers": "weeks"}, WEEK_12) for cell in ("12.2027", 12.2027, "12/2027", 202712, "12/27")),
        *(("due", [cell], {"numbers": "months"}, "2028-01-01 00:00") for cell in ("12.2027", "2027-12", "202712")),
        ("due", [14.203], {"numbers": "weeks"}, "2030-04-08 00:00"),
        ("Due (week)", [12], {"numbers": "weeks"}, WEEK_12),
        ("Due (week)", [1], {"numbers": "offsets"}, "2027-03-15 08:00"),
        ("Due (working hours)", [8], {"numbers": "offsets"}, "2027-03-08 16:00"),
        *(
            ("due", cells, {"numbers": "dates"}, MARCH_15)
            for cells in (
                ["15.03"],
                [15.03],
                ["15,03"],
                [15.3, 22.3],
                [3.15],
                [270315],
                ["150327"],
                [20270315],
                [1270315],
            )
        ),
        *(
            ("due", cells, {"numbers": "dates"}, MARCH_15)
            for cells in ([1503, 904], [2027074], [127074], [20270315, 0])
        ),
        ("due", [46461, 0, 2958465], {"numbers": "dates"}, MARCH_15),
        ("due", [2712, 2714], {"numbers": "weeks"}, WEEK_12),
        ("due", ["27-03-15"], {"dates": "year-first"}, MARCH_15),
        ("due", [15032027], {"numbers": "dates"}, MARCH_15),
        ("due", [15.1, 22.09], {"numbers": "dates"}, "2027-10-16 00:00"),
        ("due", [90327, 150327], {"numbers": "dates"}, "2027-03-10 00:00"),
        ("due", [270322], {"dates": "year-first"}, "2027-03-23 00:00"),
        ("due", ["04.03."], {"dates": "month-first"}, "2027-04-04 00:00"),
        ("due", [4.03], {"dates": "day-first"}, "2027-03-05 00:00"),
        ("due", [15.1], {"numbers": "offsets"}, "2027-03-08 08:15"),
        ("due", [15.03], {"numbers": "offsets"}, "2027-03-08 08:15"),
    ],
    ids=str,
)
def test_a_question_quotes_the_cell_and_its_answer_settles_it(header, cells, answers, first):
    content, ((option, answer),) = column(header, *cells), answers.items()
    fault = refusal(content)
    assert str(cells[0]) in fault.cause
    assert f"--{option} {answer}" in fault.advice
    assert answer in question_in(fault).answers
    assert dues(content, **answers)[0] == first
    assert all(dues(content, **{question_in(fault).option: other}) for other in question_in(fault).answers)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (column("due", 15.1, 22.9), {"numbers": "dates"}, "'15.1' may be 15 January or 15 October"),
        (column("due", "15.03", "22.03", "31.04"), {"numbers": "dates"}, "row 4, column due: '31.04' is no day-first"),
        (column("due", 270315), {"dates": "day-first"}, "--dates year-first"),
        (column("Due week", 12, 60), {}, "row 3, column Due week: '60' is no week"),
        (column("due", "29.02."), {}, "no 29 February near"),
        (column("due", "Mar-27"), {}, "is not a date"),
        (column("Due (months)", 2), {}, "no fixed length"),
        (column("due", "KW12"), {"past": True}, "has no year"),
        ([{"order": "A", "product": "plank", "due": 20270315}], {}, "20270315"),
        ([{"order": "A", "product": "plank", "due": "15.03"}], {}, "15.03"),
    ],
    ids=range(10),
)
def test_a_date_that_stays_in_doubt_is_refused(content, options, cause):
    assert cause in refusal(content, **options)


def test_a_program_means_its_numbers_and_midnights():
    cells = [46455, 15.3, datetime.fromisoformat("2027-03-15")]
    found = [dues([{"order": "A", "product": "plank", "due": cell}])[0] for cell in cells]
    assert found == ["2027-04-09 14:15", "2027-03-08 08:15", "2027-03-15 00:00"]


@pytest.mark.parametrize(("header", "cell"), [("release", "2027-W12"), ("release", "KW 12"), ("Release week", 12)])
def test_work_is_released_when_its_week_begins(header, cell):
    assert clock(jobs_of(column(header, cell))[0].release) == "2027-03-22 00:00"


def test_a_week_is_due_at_its_end_in_an_event_too():
    story = Story(SHOP).tell(0, "order.arrived", order="A", product="plank", due="2027-W12", release="2027-W11")
    assert [clock(getattr(story.state.orders["A"].job, key)) for key in ("release", "due")] == [
        "2027-03-15 00:00",
        WEEK_12,
    ]
    assert (
        clock(story.tell(1, "order.changed", order="A", due="2027-W13").state.orders["A"].job.due) == "2027-04-05 00:00"
    )


def test_a_column_of_empty_times_leaves_whole_days():
    text = "order,product,Due Date,Due Time\nA,plank,2027-03-15,{}\n"
    assert dues(text.format("00:00:00").encode()) == dues(text.format("24:00:00").encode()) == [MARCH_15]


def test_working_days_follow_the_shops_calendar():
    days = {
        "weekly": [{"days": ["mon", "tue", "wed", "thu"], "from": "06:00", "to": "14:00"}],
        "holidays": ["2027-03-09"],
    }
    closed = {"stocktaking": {"calendar": "days", "from": "2027-03-15", "to": "2027-03-15", "open": False}}
    shop = SHOP | {"calendars": {"days": days}, "machines": {"saw": {"calendar": "days"}}, "exceptions": closed}
    content = column("Due (working days)", 1, 3, 0.5, -1)
    assert dues(content, shop=shop) == ["2027-03-10 08:00", "2027-03-16 08:00", "2027-03-08 20:00", "2027-03-04 08:00"]
    assert "by the calendar days" in table_of(content, shop).notes[0]


@pytest.mark.parametrize(
    "header", ["Due (working days)", "Due in business days", "Termin (Arbeitstage)", "Due (workdays)", "Termin (AT)"]
)
def test_working_days_are_monday_to_friday_in_a_shop_with_no_calendar(header):
    content = column(header, 5)
    assert dues(content) == ["2027-03-15 08:00"]
    assert dues(content, start=ZERO - 2 * 86_400) == ["2027-03-13 00:00"]
    assert "Monday to Friday" in table_of(content).notes[0]


def test_a_packed_date_with_a_data_frames_point_zero_is_no_offset():
    assert "may be 15 March 2027" in refusal(column("due", "20270315.0"))
    assert dues(column("due", "20270315.0"), numbers="dates") == [MARCH_15]


def test_a_half_under_a_header_for_dates_may_be_a_day_in_may():
    assert "'15.5' in row 2 may be 15 May" in refusal(column("Liefertermin", "15.5", "20.5"))
    assert dues(column("Liefertermin", "15.5"), numbers="dates") == ["2027-05-16 00:00"]


@pytest.mark.parametrize("header", ["Geplantes Datum", "Date planifiée", "Fecha programada", "Date de commande"])
def test_a_start_or_order_date_in_another_language_is_not_offered(header):
    assert dues(column(header, "2027-03-15")) == [None]


def test_working_days_reach_the_service_as_such():
    ((order, job),) = read_orders(Shop.model_validate(SHOP), table_of(column("Due (working days)", 10)), ZERO)
    data = order.model_dump(mode="json", exclude_defaults=True)
    assert data["due"] == "10 working days"
    assert Story(SHOP).tell(0, "order.arrived", **data).state.orders["A0"].job.due == job.due


def test_advice_never_offers_a_start_date_as_the_due_date():
    text = "order,product,Start Date,Order Date,{}\nA,plank,2027-03-09,2027-03-01,2027-03-15\n"
    fault = refusal(text.format("Agreed Date").encode())
    assert "due=Agreed Date" in fault
    assert "Start" not in fault
    assert "no column is read as the due date" in str(table_of(text.format("Note").encode()).notes)


def test_weeks_may_stand_among_dates():
    assert dues(column("due", date(2027, 3, 15), "KW 12")) == [MARCH_15, WEEK_12]


def test_a_week_takes_its_year_from_the_column_beside_it():
    assert dues(b"Auftrag;Artikel;KW;Jahr\n1;plank;12;2028\n2;plank;12;\n") == ["2028-03-27 00:00", WEEK_12]


def test_a_column_of_offsets_stays_one_beside_a_column_of_day_numbers():
    jobs = jobs_of(b"order,product,release,due\nA,plank,105,46461\nB,plank,0,46461\n", numbers="dates")
    assert next((clock(job.release), clock(job.due)) for job in jobs) == ("2027-03-08 09:45", MARCH_15)


def test_one_date_in_a_long_column_of_offsets_is_asked_about():
    assert "20270315" in refusal(column("due", *map(str, range(5000, 5400)), "20270315"))


@pytest.mark.parametrize(("header", "cells"), [("due", ["2027"]), ("due", [2027, 2030]), ("Due date", ["2030"])])
def test_a_column_of_years_is_asked_about(header, cells):
    fault = refusal(column(header, *cells))
    assert f"{cells[0]} in row 2 may be a year" in fault and "--numbers offsets" in fault
    assert jobs_of(column(header, *cells), numbers="offsets")[0].due == ZERO + 60 * int(cells[0])


@pytest.mark.parametrize(("header", "cells"), [("due", [2040]), ("due", [2027, 480]), ("Due (minutes)", [2027])])
def test_offsets_that_only_fall_among_the_years_stay_offsets(header, cells):
    assert jobs_of(column(header, *cells))[0].due == ZERO + 60 * cells[0]


def test_a_column_headed_week_is_asked_about_as_the_due_date():
    with pytest.raises(InputError, match="is the due in the column 'Week'"):
        jobs_of(column("Week", "12"))
    assert dues(column("Week", "12"), columns={"due": "Week"}) == [WEEK_12]
