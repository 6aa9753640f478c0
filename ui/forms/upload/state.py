"""One uploaded file, the viewer's answers about it, and what comes of reading it with them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aco_core.files.answers.kinds import Kind, with_answers
from aco_core.files.answers.matching import Found, answers_for, find_kind
from aco_core.files.answers.reading import read_kinds
from aco_core.files.formats.flag_advice import Question, question_in
from aco_core.files.formats.sheets import Sheet
from aco_core.files.formats.text import File
from aco_core.files.loading import read_orders
from aco_core.files.orders.export import Export, Top
from aco_core.files.orders.options import ReadOptions
from aco_core.files.orders.table import OrderTable, read_order_table
from aco_core.model.errors import InputError
from aco_core.model.orders import Order
from ui.data.view import ShopView

Topic = tuple[str, str | None]  # an option, and the field if that is `columns`; or a choice between columns


@dataclass
class Reading:
    """As far as the file could be read."""

    sheets: list[Sheet] = field(default_factory=list)
    top: Top | None = None
    table: OrderTable | None = None
    orders: list[Order] = field(default_factory=list)
    faults: tuple[str, ...] = ()

    @property
    def questions(self) -> dict[Topic, list[tuple[str, Question]]]:
        found: dict[Topic, list[tuple[str, Question]]] = {}
        for fault in self.faults:
            if asks := question_in(fault):
                about = "\n".join(asks.answers) if asks.is_between_columns else asks.field
                found.setdefault((asks.option, about), []).append((fault, asks))
        return found


class Upload:
    """It keeps the shop, its orders and the saved answers as they were, so that only the viewer changes the form."""

    def __init__(self, key: str, file: File, view: ShopView, path: Path | None) -> None:
        self.id, self.path, self.view = key, path, view
        self.export = Export(file, view.shop)
        self.kinds: list[Kind] = []
        self.damage: str | None = None  # why the saved answers cannot be read
        try:
            self.kinds = read_kinds(path) if path else []
        except InputError as error:
            self.damage = str(error)
        self._round = 0
        self.use_sheet(None)

    def use_sheet(self, sheet: str | None) -> None:
        """Another sheet has other headers, so the answers begin again."""
        self.found: Found = find_kind(self.kinds, self.export, ReadOptions(sheet=sheet))
        self.answers: dict[str, Any] = {"sheet": sheet}
        self._sheet = sheet
        self.use_kind(self.found.kind)
        self.is_settled = not (self.found.doubt or self.damage)

    def use_kind(self, kind: Kind | None) -> None:
        self.kind, self.is_settled = kind, True
        self.answers = dict(answers_for(kind, self.export) if kind else {})
        self.answers |= {"sheet": self._sheet} if self._sheet else {}
        self.asked: dict[Topic, Question] = {}  # an answered question keeps its place in the form
        self._reading: Reading | None = None
        self._round += 1

    def answer(self, option: str, value: object, part: str | None = None) -> None:
        """Set an option, or one part of it, such as a field's column. None leaves it to the reader again."""
        if part is not None:
            parts = {**self.answers.get(option, {}), part: value}
            value = {name: it for name, it in parts.items() if it is not None}
        self.answers = {name: it for name, it in (self.answers | {option: value}).items() if it}
        self._reading = None

    def look_again(self, view: ShopView) -> None:
        self.view, self._reading = view, None

    def key(self, name: str) -> str:
        return f"{self.id}:{self._round}:{name}"

    @property
    def options(self) -> ReadOptions:
        return with_answers(self.answers, ReadOptions())

    @property
    def reading(self) -> Reading:
        if not self._reading:
            self._reading = self._read()
            self.asked |= {topic: faults[0][1] for topic, faults in self._reading.questions.items()}
        return self._reading

    def _read(self) -> Reading:
        reading, shop, options = Reading(), self.view.shop, self.options
        try:
            reading.sheets = self.export.sheets(options)
            reading.top = self.export.top(options)
            reading.table = read_order_table(shop, self.export, options)
            now = int(self.view.plan.start.timestamp()) or 2**31  # before the first event, a plan starts in 1970
            # An order may wait for one that is done, which only the service remembers.
            reading.orders = [order for order, _ in read_orders(shop, reading.table, now, other_ids=None)]
        except InputError as error:
            reading.faults = error.faults
        return reading
