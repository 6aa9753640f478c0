"""A user's program, which knows only the public names. Run it in this folder."""

from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from aco_core import InputError, Problem, Schedule, Verdict, check, load_problem, solve
from antfloor import plot

start = datetime(2027, 3, 8, 7, tzinfo=UTC)
problem = load_problem("shop.yaml", "orders.csv", start=start)
assert isinstance(problem, Problem)

saved = Schedule.model_validate_json(Path("schedule.json").read_text("utf-8"))
verdict = check(problem, saved)
assert isinstance(verdict, Verdict)
assert verdict.faults == []
assert [round(value, 3) for value in verdict.objective] == [round(value, 3) for value in saved.objective]
assert verdict.kpis.keys() >= saved.kpis.keys()
assert check(problem, saved.model_copy(update={"operations": saved.operations[1:]})).faults

schedule = solve(problem, iterations=2, seed=1, threads=1, method="colony", progress=lambda share, best: None)
assert check(problem, Schedule.model_validate_json(schedule.model_dump_json())).faults == []
assert (schedule.version, schedule.shop, schedule.start) == (1, "joinery", start)
assert {order.order for order in schedule.orders} == {"007", "008", "009", "010", "011", "012"}
columns = "order process visit lot machine quantity setup_start start end state product due late"
assert set(schedule.to_dataframe().columns) >= set(columns.split())
assert plot(problem, schedule).data

rows = [{"Job": "001", "product": "tile", "quantity": 2, "due": "2027-03-10"}]
for orders in (rows, pd.DataFrame(rows)):
    small = load_problem("shop.yaml", orders, start, columns={"order": "Job"})
    assert [row.order for row in solve(small, seconds=0.1, method="edd").operations] == ["001", "001"]

try:
    load_problem("shop.yaml", [{"order": "1", "product": "no-such-product"}], start)
except InputError as error:
    assert isinstance(error, ValueError)
    assert len(error.faults) == 1
else:
    raise AssertionError("an unknown product was taken")
