"""The shop's setup tables, cut down to the families that a problem has."""

import numpy as np

from aco_core.kernels.tables import Table
from aco_core.model.errors import InputError
from aco_core.model.shop import Shop

MOST_FAMILIES, MOST_PAIRS = 20_000, 50_000_000


def changeover_tables(shop: Shop, families: list[str | None]) -> tuple[Table, Table]:
    """Seconds and costs by table, from and to. Table 0 and family 0 stand for none."""
    count = len(families) - 1
    if count > MOST_FAMILIES or len(shop.setups) * count**2 > MOST_PAIRS:
        limits = f"{MOST_FAMILIES:,} families, or {MOST_PAIRS:,} pairs of them over all setup tables"
        raise InputError(f"the orders have {count:,} families, which is past the limit of {limits}")
    shape = (1 + len(shop.setups), len(families), len(families))
    times, costs = np.zeros(shape, np.int32), np.zeros(shape)
    for number, setups in enumerate(shop.setups.values(), 1):
        matrix = setups.matrix
        rows = np.array([matrix.rows.get(family, -1) for family in families[1:] if family is not None], int)
        units = matrix.time[rows][:, rows]
        np.fill_diagonal(units, matrix.within[rows])
        times[number, 1:, 1:] = np.ceil(units * shop.unit - 1e-6)
        if setups.cost:
            costs[number, 1:, 1:] = matrix.cost[rows][:, rows]
    return times, costs
