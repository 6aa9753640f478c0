"""Whether a table has one row to an operation, and which of its columns hold the steps."""

import re
from collections.abc import Mapping

from aco_core.files.formats.flag_advice import FlagFault, located
from aco_core.files.formats.sheets import Row, as_text
from aco_core.files.orders.columns.headers import (
    ask_which_column,
    named_column,
    named_positions,
    without_brackets,
)
from aco_core.files.orders.options import STEP_FIELDS, ReadOptions
from aco_core.files.orders.words.measures import measure_named, split_header
from aco_core.files.orders.words.step_spellings import (
    PRODUCTION_ORDERS,
    STEP_SPELLINGS,
    TIME_SPELLINGS,
    UNIT_HEADER,
    WORK_ORDERS,
    is_of_steps,
    ranks_of,
    without_path,
)
from aco_core.model.errors import InputError
from aco_core.model.orders import split_names
from aco_core.model.shop import Shop
from aco_core.model.spelling import fold

WORK_TIMES = ("duration", "piece_time", "rate")
TIMES = (*WORK_TIMES, "setup", "actual")
_RANKS = {name: ranks_of(groups) for name, groups in (STEP_SPELLINGS | TIME_SPELLINGS).items()}
_STEP_NUMBER = re.compile(r"(?i)(op|ag|s|step)?[ -]?\d+([.,/-]\d+)*[a-z]?")
_MONEY = re.compile(r"(?i)[$€£]|\b(usd|eur|gbp|chf|cost|price)\b")
_SETUP_HINT = re.compile("setup|changeover|rust|reglage|prepara")
_TIME_UNIT_HEADER = re.compile("(time|duration|zeit|dauer)(unit|uom|einheit)|(unit|uom)(of)?time")
_ROWS_SAMPLED = 2000


class StepColumns:
    """The columns that may hold each field of a step. Nothing is asked about them until they are known to be used."""

    def __init__(self, shop: Shop, place: str, header: Row, body: list[Row], options: ReadOptions) -> None:
        self._shop, self._place, self._options = shop, place, options
        self._texts, self._sample = header.texts(), body[:_ROWS_SAMPLED]
        fields = (*STEP_FIELDS, "family", *["actual"] * options.past)
        self._named = {name: options.columns[name] for name in fields if name in options.columns}
        self._claimed = named_positions(self._texts, options.columns)
        self._found: dict[str, list[int]] = {}
        for name in sorted(fields, key=lambda name: name == "process"):
            if name in self._named:
                self._found[name] = (
                    [named_column(place, self._texts, name, self._named[name])] if self._named[name] else []
                )
            elif name != "unit":
                self._found[name] = self._best(name)
            self._claimed |= set(self._found.get(name, ()))
        self._found = {name: found for name, found in self._found.items() if found}
        if self._has("step") and self._has_times and not self._has("machine") and "machine" not in self._named:
            self._find_machines_by_name()

    @property
    def may_be_steps(self) -> bool:
        return self._is_chosen or self._has("machine", "process") or (self._has("step") and self._has_times)

    @property
    def taken(self) -> set[int]:
        """The columns that cannot hold a field of the order."""
        return {at for name, found in self._found.items() if name != "process" for at in found}

    def production_order(self) -> str | None:
        """The header of the order's id, where a table of steps has one that a list of orders would not prefer."""
        is_clear = self._has("machine") and self._has_times and "order" not in map(fold, self._texts)
        found = [text for text in self._texts if fold(text) in PRODUCTION_ORDERS]
        is_new = not {"productionorder", "job", "jobno", "orderno"} & set(map(fold, self._texts))
        return found[0] if is_clear and is_new and len(found) == 1 else None

    def are_steps(self, ids: list[str], products: list[str]) -> bool:
        """A list of orders may have a column Machine, Process or Step that means something else, and stays a list."""
        has_times, names_process = (
            self._has_times,
            any(self._known("process", at) for at in self._found.get("process", ())),
        )
        names_work = self._has("machine", "process")
        is_described = names_process or (has_times and names_work)
        if self._is_chosen or (self._has("step") and (names_process or (self._has("machine") and has_times))):
            return True
        if "" in ids or len(set(ids)) < len(ids):
            return is_described or (self._has("step") and (names_work or has_times))
        shop = self._shop
        if any(shop.product_named(name) in shop.products for text in set(products) for name in split_names(text)):
            return False
        return (
            (self._has("machine") and has_times)
            or (self._has("step") and names_work)
            or (names_process and not products)
        )

    def positions(self) -> dict[str, int]:
        """Of each field, and under such a name as `setup unit` of the column of its units."""
        doubts = {name: found for name, found in self._found.items() if len(found) > 1} | self._possibly_missed()
        if doubts:
            questions = (ask_which_column(name, [self._texts[at] for at in found]) for name, found in doubts.items())
            raise InputError(*(located(self._place, question) for question in questions))
        positions = {name: found[0] for name, found in self._found.items() if name != "unit"}
        if not any(name in positions for name in WORK_TIMES) and "actual" in positions and "machine" in positions:
            positions["duration"] = positions["actual"]  # the past has no other time to plan with
        return positions | self._unit_columns({name: positions[name] for name in TIMES if name in positions})

    def hint(self) -> list[str]:
        """For a table that is read as a list of orders, though it has a machine and a time."""
        if not (self._has("machine") and self._has_times) or self._options.past:
            return []
        machine = self._texts[self._found["machine"][0]]
        advice = f'; to plan with those of the rows, pass --column "machine={machine}"'
        return [FlagFault("the products' own machines and times are used", advice)]

    @property
    def _is_chosen(self) -> bool:
        """In a table of past orders, `duration` alone is how long each order took."""
        fields = {name for name in STEP_FIELDS if self._named.get(name)}
        return bool(fields - {"duration"} if self._options.past else fields)

    @property
    def _has_times(self) -> bool:
        return self._has(*WORK_TIMES, "actual")

    @property
    def _has_other_id(self) -> bool:
        return "order" in self._options.columns or any(fold(text) in PRODUCTION_ORDERS for text in self._texts)

    def _has(self, *names: str) -> bool:
        return any(name in self._found for name in names)

    def _cells(self, at: int) -> list[str]:
        return [as_text(cell) for row in self._sample if (cell := row.cell(at)) not in ("", self._texts[at])]

    def _find_machines_by_name(self) -> None:
        """A column of the shop's machines may have any header, such as Line or Press."""
        free = [at for at in range(len(self._texts)) if at not in self._claimed]
        found = [at for at in free if 0 < self._known("machine", at) == len(set(self._cells(at)))]
        if len(found) == 1 and not any(self._known("process", at) for at in self._found.get("process", ())):
            self._found["machine"] = found

    def _possibly_missed(self) -> dict[str, list[int]]:
        """Unknown columns that seem to hold a setup, or a time for each piece. To pass them over would lose work."""
        doubts: dict[str, list[int]] = {}
        for at, text in enumerate(self._texts):
            base, measure = split_header(without_path(text))
            is_piece = "cycle" in base or (measure.kind == "piece" and measure.unit)
            name = "setup" if _SETUP_HINT.search(base) else "piece_time" if is_piece else None
            if not name or at in self._claimed or name in (*self._found, *self._named) or _MONEY.search(text):
                continue
            is_time = any(re.match(r"[0.,:]*[1-9][\d.,:]*($| ?[hms])", cell) for cell in self._cells(at))
            if is_time and not re.match("act|real|ist", base) and not re.search("code|group|family|no$|id$", base):
                doubts.setdefault(name, []).append(at)
        return doubts

    def _best(self, name: str) -> list[int]:
        """Of columns for a work centre's code and its name, say, the one that holds the shop's own names."""
        ranks = {at: self._rank(name, text) for at, text in enumerate(self._texts) if text and at not in self._claimed}
        fits = {
            at: (self._known(name, at), len(cells) if name == "machine" else 0, -rank)
            for at, rank in ranks.items()
            if rank is not None and (cells := self._cells(at)) and (name != "step" or _are_step_numbers(cells))
        }
        best = [at for at, fit in fits.items() if fit == max(fits.values())]
        return best if name in (*TIMES, "step") else best[:1]

    def _rank(self, name: str, header: str) -> int | None:
        if fold(header) in WORK_ORDERS and not is_of_steps(header) and not self._has_other_id:
            return None
        header = without_path(header)
        if name not in TIMES:
            if name == "machine" and fold(header) == "no" and "type" in map(fold, self._texts) and self._has("step"):
                return 1  # Business Central's routing lines have a Type, such as Machine Center, and its No.
            return _RANKS[name].get(without_brackets(header))
        return _rank_of_time(name, header)

    def _known(self, name: str, at: int) -> int:
        shop, cells = self._shop, set(self._cells(at)) if name in ("machine", "process") else ()
        if name == "process":
            return sum(shop.process_named(cell) in shop.processes for cell in cells)
        return sum(shop.machine_named((split_names(cell) or [""])[0]) in shop.machines for cell in cells)

    def _unit_columns(self, times: Mapping[str, int]) -> dict[str, int]:
        """A column of units serves the time that its header names, or that stands before it; a sole one serves all."""
        if "unit" in self._named:
            return {f"{name} unit": at for name in times for at in self._found.get("unit", ())}
        units = [
            at
            for at, text in enumerate(self._texts)
            if at not in self._claimed
            and UNIT_HEADER.search(fold(text))
            and ((_TIME_UNIT_HEADER.search(fold(text)) and self._cells(at)) or any(map(measure_named, self._cells(at))))
        ]
        own = {}
        for name, at in times.items():
            by_name = [unit for unit in units if fold(self._texts[unit]).startswith(fold(self._texts[at]))]
            if found := by_name or [unit for unit in units if unit == at + 1]:
                own[name] = found[0]
        shared = [at for at in units if not re.search(r"stdformat|runmethod", fold(self._texts[at]))]
        shared = [
            at
            for at in shared
            if not any(fold(self._texts[at]).startswith(fold(self._texts[time])) for time in times.values())
        ]
        unmarked = [name for name, at in times.items() if not split_header(self._texts[at])[1].unit]
        if len(units) == 1:
            own = dict.fromkeys(unmarked if shared else {"duration"} & set(unmarked), units[0]) | own
        return {f"{name} unit": at for name, at in own.items()}


def _are_step_numbers(cells: list[str]) -> bool:
    """A column headed Operation may hold 10 and 20, or Cutting and Welding."""
    return 2 * sum(bool(_STEP_NUMBER.fullmatch(cell)) for cell in cells) >= len(cells)


def _rank_of_time(name: str, header: str) -> int | None:
    base, measure = split_header(header)
    if _MONEY.search(header) or (name != "actual" and base in _RANKS["actual"]):
        return None
    rank = _RANKS[name].get(base)
    if base == "set" and not measure.unit:
        return None
    if name in ("setup", "actual"):
        return rank
    is_work = not base or any(base in _RANKS[other] for other in WORK_TIMES)
    if measure.kind in ("piece", "rate"):
        is_wanted = name == ("rate" if measure.kind == "rate" else "piece_time")
        return (0 if is_work else 1) if is_wanted and (is_work or base in ("output", "capacity")) else None
    if name == "duration" and not measure.unit and not re.search(r"time|dur|zeit|dauer|temp|tiempo|tijd|duur", base):
        return 3 if base in ("run", "work", "prodstandard", "bearbeitung") else None
    return 0 if name == "duration" and not base else rank
