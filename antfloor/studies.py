"""What `antfloor.evaluate` does with its arguments, and the result that it gives."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from html import escape
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import pandas as pd
from pydantic import Field, ValidationError

from aco_core.examples import ShopFiles, ShopGiven
from aco_core.files.formats.python_data import document_of, plain_value
from aco_core.files.formats.text import FileName
from aco_core.files.orders.options import OPTIONS, ReadOptions
from aco_core.files.orders.table import Orders, read_order_table
from aco_core.model.errors import InputError, explain, shown, unknown
from aco_core.model.shop import Shop
from aco_core.model.values import Model
from antfloor.arguments.options import LONGEST_RUN
from antfloor.output.studies import check_format, save_study
from simulator.history.from_journal import history_of_journal
from simulator.history.from_orders import history_of_orders
from simulator.past import History
from simulator.studies import tables
from simulator.studies.backtest import caveats, scenario_with
from simulator.studies.designs import make_design
from simulator.studies.findings import findings
from simulator.studies.policies import DEFAULT_POLICIES, read_any_policy
from simulator.studies.running import compile_for, run_design
from simulator.studies.study import Study
from simulator.studies.what_if import make_cases
from ui.reports.markup import bullets, table

LEFT_OUT = "What this comparison leaves out:"
KEYWORDS = ("policies", "replications", "hours", "warm_up", "seed", "scenario", "iterations", "workers", "orders")


class StudyResult:
    """What each policy achieved in a study. `print` and a notebook show it as a table."""

    def __init__(self, study: Study) -> None:
        self._study = study

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each policy and replication, with a column for each metric and each key of `set`."""
        rows = [
            case.set | {"policy": name, "replication": number} | measures
            for case in self._study.cases
            for name, outcome in case.policies.items()
            for number, measures in enumerate(outcome.replications, 1)
        ]
        frame = pd.DataFrame(rows)
        for key in self._study.cases[0].set:
            with suppress(ValueError, TypeError):  # a study keeps these as text, and not all are numbers
                frame[key] = pd.to_numeric(frame[key])
        return frame.astype({name: float for name in self._study.metric_names if name in frame})

    def save(self, path: FileName) -> None:
        """Write the report as .html, the replications as .csv, or the whole study as .json, which the board opens."""
        check_format(Path(path), "save")
        save_study(self._study, Path(path))

    def __repr__(self) -> str:
        study, lines = self._study, []
        for case in study.cases:
            rows = tables.comparison_rows(study, case)
            first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
            lines += ["", *[case.label] * bool(case.label)]
            lines += ["  ".join([label.ljust(first), *map(str.rjust, cells, widths)]) for label, *cells in rows]
            lines += findings(study, case)
        if study.backtest:
            lines += ["", LEFT_OUT, *(f"- {line}" for line in caveats(study.backtest))]
        return "\n".join([f"{study.shop}: {tables.method_note(study)}", *lines])

    def _repr_html_(self) -> str:
        study, parts = self._study, []
        for case in study.cases:
            parts += [f"<h4>{escape(case.label)}</h4>" * bool(case.label), table(tables.comparison_rows(study, case))]
            parts.append(bullets(findings(study, case)))
        if study.backtest:
            parts += [f"<p>{LEFT_OUT}</p>", bullets(caveats(study.backtest))]
        return f"<div><p>{escape(f'{study.shop}: {tables.method_note(study)}')}</p>{''.join(parts)}</div>"


class Past(NamedTuple):
    """The arguments that name a plant's history."""

    orders: "Orders | None"
    journal: FileName | None
    start: datetime | None
    reading: Mapping[str, Any]

    def history(self, shop: Shop) -> History | None:
        if wrong := [name for name in self.reading if name not in OPTIONS]:
            raise InputError(f"evaluate: {unknown('argument', wrong[0], (*KEYWORDS, *OPTIONS))}")
        if self.orders is None:
            if self.start or self.reading:
                raise InputError(f"{next(iter(self.reading), 'start')}: needs `orders`")
            return history_of_journal(shop, Path(self.journal)) if self.journal else None
        if self.journal:
            raise InputError("journal: stands in for `orders`, so give only one of them")
        given = {name: value for name, value in self.reading.items() if value is not None}
        read = read_order_table(shop, self.orders, ReadOptions(**given, past=True))
        read.log_notes()
        return history_of_orders(shop, read, self.start)


class _Settings(Model):
    """With the limits of the command's flags."""

    replications: Annotated[int, Field(ge=1, le=100_000)] | None = None
    hours: Annotated[float, Field(gt=0, le=LONGEST_RUN)] | None = None
    warm_up: Annotated[float, Field(ge=0, le=LONGEST_RUN)] | None = None
    seed: int
    iterations: Annotated[int, Field(ge=1)]
    workers: Annotated[int, Field(ge=1, le=256)] | None = None
    scheduler: str | None = None


def run(
    shop: ShopGiven, policies: object, scenario: ShopGiven | None, changes: object, past: Past, **given: object
) -> StudyResult:
    try:
        settings = _Settings.model_validate({name: plain_value(value) for name, value in given.items()})
    except ValidationError as error:
        raise InputError(*explain(error)) from None
    files = ShopFiles.of(shop)
    document, flags = files.scenario_document(scenario), _as_flags(changes)
    if history := past.history(files.shop()):
        document = scenario_with(history, files.shop(), document, flags)
    cases = make_cases(files.document, document, flags)
    candidates = [
        read_any_policy(cases[0].shop, name, policy, settings.iterations) for name, policy in _named(policies).items()
    ]
    design = make_design(cases, candidates, settings.replications, settings.hours, settings.warm_up, settings.seed)
    if not settings.scheduler:
        compile_for(design)
    return StudyResult(run_design(design, settings.workers, settings.scheduler, lambda share: None))


def _named(policies: object) -> dict[str, Any]:
    """In a list, a function is called by its own name, and a planner by its class's."""
    named: dict[str, Any] = {}
    if isinstance(policies, Mapping):
        pairs = [(str(name), policy) for name, policy in policies.items()]
    else:
        policies = DEFAULT_POLICIES if policies is None else policies
        listed = policies if isinstance(policies, Iterable) and not isinstance(policies, str) else [policies]
        pairs = [(one if isinstance(one, str) else getattr(one, "__name__", type(one).__name__), one) for one in listed]
    for name, policy in pairs:
        if named.setdefault(name, policy) != policy:
            raise InputError(f"policies: two are called {shown(name)}; pass a dict, with a name for each")
    if not named:
        raise InputError("policies: must not be empty")
    return named


def _as_flags(changes: object) -> dict[str, str]:
    """A text is read as by `--set`. A list, a tuple, a range or an array is a sweep."""
    if not isinstance(changes, Mapping | None):
        raise InputError(f"set: must be a dict, such as {{'load': [1, 1.2]}}, not {shown(changes)}")
    listed = {key: list(value) if isinstance(value, range) else value for key, value in (changes or {}).items()}
    return {
        key: value if isinstance(value, str) else json.dumps(sweep, ensure_ascii=False, default=str)[1:-1]
        for key, value in document_of("set", listed).data.items()
        for sweep in [value if isinstance(value, list) else [value]]
    }
