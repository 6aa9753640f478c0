"""Shop and order files: what they mean, and how bad ones are refused."""

import json

import pytest

from aco_core import InputError, load_problem
from tests.support.helpers import START, ZERO

SHOP = """\
name: shop
timezone: America/Bogota
calendars:
  day:
    weekly: [{days: [mon], from: 08:00, to: 12:00}]
machines:
  no: {calendar: day, off_shift: avoid}
  0815: {}
processes:
  cut: {machines: {no: {rate: 1}}}
  bake: {after: [cut], machines: {0815: {duration: 6}}}
products:
  tile: {processes: [cut, bake]}
  loop: {route: [bake, bake]}
"""


@pytest.fixture
def load(tmp_path):
    def load(shop=SHOP, orders="order,product\nA,tile\n", name="orders.csv", **options):
        (tmp_path / "shop.yaml").write_text(shop)
        (tmp_path / name).write_bytes(orders.encode() if isinstance(orders, str) else orders)
        return load_problem(tmp_path / "shop.yaml", tmp_path / name, START, **options)

    return load


def test_names_stay_text_and_a_time_of_day_is_one(load):
    problem = load(orders="order,product\n007,tile\nNA,tile\n1e3,tile\n")
    assert list(problem.shop.machines) == ["no", "0815"]
    assert problem.shop.calendars["day"].weekly[0].opens.hour == 8
    assert [job.order for job in problem.jobs] == ["007", "NA", "1e3"]


def test_a_shop_reads_the_same_from_json(load, tmp_path):
    shop = load().shop
    (tmp_path / "shop.json").write_text(shop.model_dump_json())
    assert load_problem(tmp_path / "shop.json", tmp_path / "orders.csv").shop == shop


@pytest.mark.parametrize(
    ("text", "release", "due"),
    [("2027-03-09", 21, 45), ("2027-03-09T08:00", 29, 29), ("2027-03-09T08:00+01:00", 23, 23), ("-120", -2, -2)],
)
def test_dates_times_and_bare_numbers(load, text, release, due):
    (job,) = load(orders=f"order,product,release,due\nA,tile,{text},{text}\n").jobs
    assert (job.release, job.due) == (ZERO + 3600 * release, ZERO + 3600 * due)


def test_orders_read_the_same_from_json_and_under_other_headers(load):
    expected = load(orders="order,product,quantity,weight\n7,tile,2,3\n").jobs
    orders = json.dumps([{"order": 7, "product": "tile", "quantity": 2, "priority": "High"}])
    assert load(orders=orders, name="orders.json").jobs == expected
    assert load(orders="Nr;Product;Quantity;weight\n7;tile;2;3\n", columns={"order": "Nr"}).jobs == expected


def test_excel_day_numbers_are_never_guessed_at(load):
    orders = "order,product,due\nA,tile,46455\n"
    with pytest.raises(InputError, match="--numbers dates"):
        load(orders=orders)
    assert load(orders=orders, numbers="dates").jobs[0].due == ZERO + 45 * 3600
    assert load(orders=orders, numbers="offsets").jobs[0].due == ZERO + 46455 * 60


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cut: {", "cut: {after: [bake], ", r"line 1\d: processes\.\w+\.after: a cycle"),
        ("after: [cut]", "after: [cutt]", "line 11: processes.bake.after: unknown process 'cutt'; did you mean 'cut'"),
        ("off_shift", "offshift", "line 7: machines.no.offshift: unknown key 'offshift'; did you mean 'off_shift'"),
        ("  0815: {}", "  no: {}", "line 8: the key 'no' is repeated"),
        ("duration: 6", "duration: -6", "line 11: .*duration: must be greater than or equal to 0"),
        ("duration: 6", "duration: nan", "line 11: .*duration: must be a finite number"),
        ("days: [mon]", "days: []", "line 5: calendars.day.weekly: the calendar never opens"),
        ("08:00", "8 am", "line 5: .*must be a time of day"),
        ("Bogota", "Bogta", "line 2: timezone: .*did you mean 'America/Bogota'"),
        ("name: shop", "name: a/b", "line 1: name: may hold only"),
        ("name: shop", "name: shop\nversion: 2", "reads version 1, not 2"),
        ("name: shop", "name: shop\nobjective: {tardy: 1}", "unknown objective term 'tardy'"),
        ("[cut, bake]}", "[cut, bake}", "line 13"),
    ],
)
def test_a_bad_shop_names_the_line_the_key_and_the_cause(load, old, new, message):
    with pytest.raises(InputError, match=f"shop.yaml.*{message}"):
        load(SHOP.replace(old, new))


def test_an_alias_bomb_is_refused(load):
    levels = [f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 9)}]" for n in range(1, 12)]
    with pytest.raises(InputError, match="past the limit"):
        load("\n".join(["k0: &k0 [x]", *levels]))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,tile,1,", "order: the id 'A' is repeated; it is also in row 2"),
        ("B,tyle,1,", "product: unknown product 'tyle'; did you mean 'tile'"),
        ("B,tile+loop,1,", "product: 'loop' has a route"),
        ("B,tile,-1,", "quantity: must be greater than 0"),
        ("B,tile,inf,", "quantity: must be a finite number"),
        ("B,tile,1,soon", "due: .*is not a date"),
        ("B,tile,241,", "cut takes 241 minutes on no and fits no shift"),
        (",tile,1,", "order: is missing"),
    ],
)
def test_a_bad_order_names_the_row_the_column_and_the_cause(load, row, message):
    with pytest.raises(InputError, match=f"orders.csv, row 3(, column|:) {message}"):
        load(orders=f"order,product,quantity,due\nA,tile,1,\n{row}\n")


def test_all_bad_rows_are_named_at_once(load):
    with pytest.raises(InputError) as refusal:
        load(orders="order,product\nA,x\nB,tile\nC,y\n")
    assert len(refusal.value.faults) == 2


def test_a_family_that_only_a_setup_table_names_is_found(load):
    assert load(SHOP + "setups: {t: {time: {rde: {rde: 1}}}}").shop.idle_families() == ["rde"]
