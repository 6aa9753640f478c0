"""The events and scenarios that the manual shows do what it says of them."""

import re

import pytest

from aco_core.examples import ShopFiles
from services.contract.events import new_event, read_envelope, read_event
from services.floor.handlers import apply
from services.floor.quantities import shortfall
from services.floor.state import State
from simulator.scenario import read_scenario
from tests.support.paths import ROOT

DOCS = ROOT / "docs"
MONDAY = 1_804_492_800  # 8 March 2027, 08:00 UTC


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def test_the_reports_of_scrap_leave_the_order_short():
    arrival = new_event("erp", "1", "order.arrived", MONDAY, {"order": "A1", "product": "tile", "quantity": 100})
    state = apply(State(ShopFiles.named("pottery").shop()), arrival, MONDAY)
    for text in re.split(r"\n(?=\{)", blocks("reporting.md", "json")[0]):
        event = read_event(read_envelope(text.encode(), "events"))
        state = apply(state, event, int(event.time.timestamp()))
    assert shortfall(state.orders["A1"]) == 20


@pytest.mark.parametrize(
    ("number", "example", "key"),
    [(0, "pottery", "breakdowns"), (1, "pottery", "scrap"), (2, "lab-staffed", "absences")],
)
def test_a_scenario_is_read(tmp_path, number, example, key):
    files, path = ShopFiles.named(example), tmp_path / "scenario.yaml"
    path.write_text(blocks("simulator.md", "yaml")[number])
    assert key in read_scenario(files, files.shop(), path).model_fields_set
