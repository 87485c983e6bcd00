"""The fields of a snapshot by name: those in the file, and those derived from them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .errors import require_known
from .grid import Array, Cells, Grid

STORED = {"rho": "rho", "p": "prs", "v1": "vx1", "v2": "vx2", "v3": "vx3",
          "B1": "Bx1", "B2": "Bx2", "B3": "Bx3"}
VECTORS = ("v", "B", "J", "vorticity")


def components(name: str) -> list[str]:
    """The three components of a vector; a scalar is its own only one."""
    return [f"{name}{n}" for n in (1, 2, 3)] if name in VECTORS else [name]


class Stored(Protocol):
    """What the fields need of a snapshot."""

    @property
    def grid(self) -> Grid: ...

    @property
    def variables(self) -> tuple[str, ...]: ...

    def stored(self, name: str, cells: Cells) -> Array: ...


@dataclass(frozen=True)
class Part:
    """Some cells of a snapshot. `part[name]` reads no more of the file than that field needs."""

    snapshot: Stored
    cells: Cells

    def __getitem__(self, name: str) -> Array:
        if name not in self.snapshot.variables and require_known("field", name, FIELDS) in DERIVED:
            return DERIVED[name](self)
        return self.snapshot.stored(STORED.get(name, name), self.cells)


def _squared(part: Part, vector: str) -> Array:
    first, second, third = components(vector)
    return part[first]**2 + part[second]**2 + part[third]**2


def _magnitude(vector: str) -> Callable[[Part], Array]:
    return lambda part: np.sqrt(_squared(part, vector))


def _curl(vector: str, axis: int) -> Callable[[Part], Array]:
    return lambda part: part.snapshot.grid.curl_in(
        lambda n, cells: Part(part.snapshot, cells)[components(vector)[n]], axis, part.cells)


def _beta(part: Part) -> Array:
    with np.errstate(divide="ignore"):
        return 2 * part["p"] / _squared(part, "B")


DERIVED: dict[str, Callable[[Part], Array]] = {
    **{f"J{axis + 1}": _curl("B", axis) for axis in range(3)},
    **{f"vorticity{axis + 1}": _curl("v", axis) for axis in range(3)},
    **{vector: _magnitude(vector) for vector in VECTORS},
    "B_squared": lambda part: _squared(part, "B"),
    "magnetisation": lambda part: _squared(part, "B") / part["rho"],
    "beta": _beta,
}
FIELDS = (*STORED, *DERIVED)
