"""Takes up an edited shop while the service runs, or says why not."""

import logging
from collections.abc import Mapping

from aco_core.live import Kernels
from aco_core.model.errors import InputError, shown
from aco_core.model.shop import Shop
from aco_core.model.wording import quoted
from services.floor.state import OrderState
from services.journal.journal import Journal
from services.planning.edited_shop import stranded_orders
from services.runtime.publisher import Publisher
from services.runtime.replanning.planner import Planner
from services.runtime.shop_watch import PARTS, ShopRead, ShopWatch

MOST_NAMED = 3
log = logging.getLogger("antfloor")


class ShopChanges:
    """Used from the service's loop, between bursts of events."""

    def __init__(self, watch: ShopWatch, journal: Journal, planner: Planner, publisher: Publisher) -> None:
        self.watch, self.journal, self.planner, self.publisher = watch, journal, planner, publisher
        self.notices, self.file = publisher.health_log.notices, watch.source.path.name
        self._judged: ShopRead | str | None = None
        self._stranded: Mapping[str, OrderState] = {}  # the orders for whose sake it was refused

    def take_up(self) -> None:
        """If the journal raises an error, the old shop stays, and the next call tries again."""
        found = self.watch.latest
        if found is None or (found is self._judged and not self._stranded_have_moved_on()):
            return
        self._stranded = {}
        try:
            if isinstance(found, str):
                raise InputError(found)
            self._switch(found)
            self.notices.clear("shop_refused", self.file)
        except InputError as error:
            self.notices.add("shop_refused", self.file, f"The changed shop is refused, and the old one stays: {error}")
        self._judged = found

    def _stranded_have_moved_on(self) -> bool:
        orders = self.journal.state.orders
        return bool(self._stranded) and all(orders.get(name) is not was for name, was in self._stranded.items())

    def _switch(self, found: ShopRead) -> None:
        old, new = self.journal.state.shop_file or self.journal.state.shop, found.shop
        if new.model_dump_json() == old.model_dump_json():
            return
        if new.name != old.name:
            advice = "Its topics and its journal go by its name, so another name needs another service."
            raise InputError(f"it is now called {shown(new.name)}, not {shown(old.name)}. {advice}")
        self._refuse_stranding(new)
        kernels = Kernels.for_shop(new, self.planner.policy.method)
        self.journal.switch_shop(new)
        self.planner.switch_shop(new, kernels)
        self.publisher.forget(old.machines.keys() - new.machines.keys(), old.resources.keys() - new.resources.keys())
        self.notices.add("shop_changed", self.file, f"The changed shop is in force: {_describe(old, new)}.")
        for warning in found.warnings:
            log.warning("%s", warning)

    def _refuse_stranding(self, shop: Shop) -> None:
        state = self.journal.state
        if reasons := stranded_orders(state, shop):
            self._stranded = {name: state.orders[name] for name in reasons}
            named = [f"Order {shown(name)}: {reason[:200]}." for name, reason in list(reasons.items())[:MOST_NAMED]]
            more = [f"And {len(reasons) - MOST_NAMED:,} more."] * (len(reasons) > MOST_NAMED)
            advice = "It is taken up once that work is done, changed or cancelled."
            raise InputError(" ".join(["it would strand open work.", *named, *more, advice]))


def _describe(old: Shop, new: Shop) -> str:
    before, after, changes = old.model_dump(), new.model_dump(), []
    for part in PARTS:
        was, now = before.pop(part, {}), after.pop(part, {})
        kinds = {
            "added": [name for name in now if name not in was],
            "removed": [name for name in was if name not in now],
            "changed": [name for name in now if name in was and was[name] != now[name]],
        }
        changes += [f"{part} {verb}: {quoted(names, MOST_NAMED)}" for verb, names in kinds.items() if names]
    changes += [f"{key} changed" for key in before | after if before.get(key) != after.get(key)]
    return "; ".join(changes) or "its entries are in another order"
