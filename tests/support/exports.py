"""A small shop, and helpers that read exports for it from text."""

import pytest

from aco_core import InputError
from aco_core.files.formats.text import File
from aco_core.files.loading import make_problem
from aco_core.files.orders.options import ReadOptions
from aco_core.files.orders.table import read_order_table
from aco_core.model.shop import Shop
from tests.support.helpers import START

JOINERY = {
    "name": "joinery",
    "machines": {"saw": {}, "lathe-1": {}, "lathe-2": {}, "0815": {}},
    "processes": {
        "cut": {"machines": {"saw": {"duration": 7}}},
        "turn": {"machines": {"lathe-1": {"rate": 1}, "lathe-2": {"rate": 0.5}}},
    },
    "products": {"leg": {"family": "oak", "processes": ["cut", "turn"]}, "slat": {"processes": ["cut"]}},
}
SHOP = Shop.model_validate(JOINERY)


def table_of(content, shop=SHOP, **options):
    file = File("export", content.encode() if isinstance(content, str) else content)
    return read_order_table(shop, file, ReadOptions(**options))


def jobs_of(content, **options):
    return {job.order: job for job in make_problem(SHOP, table_of(content, **options), START).jobs}


def minutes_of(job):
    """Each step's name, and its minutes on each machine."""
    return [(op.step.process, {machine: work / 60 for machine, work in op.work.items()}) for op in job.operations]


def routes_of(content, **options):
    return {name: minutes_of(job) for name, job in jobs_of(content, **options).items()}


def notes_of(content, **options):
    return "\n".join(table_of(content, **options).notes)


def refusal_of(content, **options):
    with pytest.raises(InputError) as caught:
        jobs_of(content, **options)
    return str(caught.value)
