"""The planned load of each machine, crew and tool, by day. It is a table, whose text keeps its size on a phone."""

from collections.abc import Sequence
from html import escape

from ui.data.machine_load import day_edges, machine_loads
from ui.data.resource_load import resource_loads
from ui.data.view import ShopView
from ui.text import local

FEWEST_DAYS = 3
STYLE = """<style>
.load {width: 100%; table-layout: fixed; border-collapse: separate; border-spacing: 2px; font-size: .875rem}
.load :is(td, th) {padding: .25em 0; text-align: center; font-weight: 400}
.load tr > :first-child {width: 27%; padding-right: .4em; text-align: right; overflow-wrap: anywhere}
.load tbody + tbody th {font-weight: 600}
.load .shut {background: #8883; font-size: .75em}
@media (max-width: 640px) {.load {font-size: .75rem}}
</style>"""


def load_table(view: ShopView) -> str:
    machines = {load.machine: load.days for load in view.cached(machine_loads)}
    resources = view.cached(resource_loads)
    busy = (number for days in (*machines.values(), *resources.values()) for number, day in enumerate(days, 1) if day)
    count = max([FEWEST_DAYS, *busy])
    head = "".join(f"<th>{local(view.shop, edge):%a %d}</th>" for edge in day_edges(view)[:-1][:count])
    bodies = (
        f"<tbody>{''.join(_row(name, days[:count], shut) for name, days in loads.items())}</tbody>"
        for loads, shut in ((machines, "closed"), (resources, "away"))
    )
    return f"{STYLE}<table class=load><thead><tr><td></td>{head}</tr></thead>{''.join(bodies)}</table>"


def _row(name: str, days: Sequence[float | None], shut: str) -> str:
    return f"<tr><th>{escape(name)}</th>{''.join(_cell(day, shut) for day in days)}</tr>"


def _cell(share: float | None, shut: str) -> str:
    if share is None:
        return f"<td class=shut>{shut}</td>"
    if not share:
        return "<td></td>"
    return f'<td style="background: rgba(40, 140, 210, {0.08 + 0.62 * min(share, 1):.2f})">{share:.0%}</td>'
