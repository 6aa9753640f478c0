"""A table of changeovers between families."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PrivateAttr

from aco_core.model.resources import Needs
from aco_core.model.values import Amount, Model, optional_key

# A table may have a million entries, so its types need no Python validator.
Entries = dict[str, dict[str, Annotated[float, Field(ge=0, le=1e15)]]]


class Matrix(NamedTuple):
    """The table as arrays, whose last row and column stand for every family that it does not name."""

    rows: dict[str, int]
    time: NDArray[np.float64]
    within: NDArray[np.float64]
    cost: NDArray[np.float64]


class Setups(Model):
    default: Amount = 0
    time: Entries = {}
    cost: Entries = {}
    needs: Needs = optional_key((), description="The people and tools that a setup needs while it is worked.")
    _matrix: Matrix = PrivateAttr()

    def model_post_init(self, context: Any) -> None:
        """Build the arrays as the shop is read, so that no solver spends its time budget on them."""
        names = {
            name for entries in (self.time, self.cost) for before, row in entries.items() for name in (before, *row)
        }
        index = {name: number for number, name in enumerate(sorted(names))}
        within = np.array([*(self.time.get(name, {}).get(name, 0) for name in index), 0], float)
        self._matrix = Matrix(index, _filled(self.time, index, self.default), within, _filled(self.cost, index, 0))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Setups) and self.__dict__ == other.__dict__

    @property
    def matrix(self) -> Matrix:
        return self._matrix


def _filled(entries: Entries, index: dict[str, int], default: float) -> NDArray[np.float64]:
    shape = (len(index) + 1, len(index) + 1)
    if not entries:
        return np.broadcast_to(np.float64(default), shape)
    matrix = np.full(shape, float(default))
    for before, row in entries.items():
        matrix[index[before], [index[after] for after in row]] = list(row.values())
    return matrix
