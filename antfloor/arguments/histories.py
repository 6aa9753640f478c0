"""Loads the history that `evaluate` is given, and saves the scenario that is fitted to it."""

from pathlib import Path

import yaml

from aco_core.examples import ShopFiles
from aco_core.files.formats.documents import Document
from aco_core.files.orders.options import ReadOptions
from aco_core.model.errors import InputError
from aco_core.model.shop import Shop
from antfloor.arguments import answers, inputs
from antfloor.arguments.flag_groups import AnswerFlags
from antfloor.output import terminal, writing
from simulator.history.fitting import fit_scenario
from simulator.history.from_journal import history_of_journal
from simulator.history.from_orders import history_of_orders
from simulator.past import History
from simulator.scenario import Scenario


def read_history(
    files: ShopFiles,
    orders: Path | None,
    journal: Path | None,
    start: str | None,
    options: ReadOptions,
    flags: AnswerFlags,
) -> History | None:
    if orders and journal:
        raise InputError("--journal: stands in for --orders, so give only one of them")
    if orders:
        shop = files.shop()
        with answers.answered(files.path, orders, options, flags, shop) as (export, answered):
            table = inputs.read_orders_file(shop, export, answered)
            return history_of_orders(shop, table, inputs.read_time(shop, "--start", start))
    answers.refuse_without_orders(flags)
    if start or options != ReadOptions(past=True):
        raise InputError("--start, --column and the other flags for reading orders need --orders")
    return history_of_journal(files.shop(), journal) if journal else None


def save_fitted(shop: Shop, history: History | None, path: Path) -> None:
    if not history:
        raise InputError("--fit: needs a history; name one with --orders or --journal")
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"--fit: {path} must end in .yaml")
    data = fit_scenario(shop, history)
    Document("--fit", data).as_model(Scenario, shop)
    heading = f"# Fitted to {len(history.orders):,} orders. Times are in {shop.time_unit}s.\n"
    text = yaml.safe_dump(data, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
    writing.write_file(path, heading + text)
    shown = {"speed": data, "noise": data, "breakdowns": data, "due": data["orders"]}
    if missing := [key for key, holder in shown.items() if key not in holder]:
        terminal.note(f"The history shows too little of these, so they keep their defaults: {', '.join(missing)}")
    terminal.note(f"Saved {path}")
