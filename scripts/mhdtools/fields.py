"""The fields of a snapshot by name: those in the file, and those derived from them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .grid import Array

if TYPE_CHECKING:
    from .run import Snapshot

STORED = {"rho": "rho", "p": "prs", "v1": "vx1", "v2": "vx2", "v3": "vx3",
          "B1": "Bx1", "B2": "Bx2", "B3": "Bx3"}
VECTORS = ("v", "B", "J", "vorticity")


def components(name: str) -> list[str]:
    """The three components of a vector; a scalar is its own only one."""
    return [f"{name}{n}" for n in (1, 2, 3)] if name in VECTORS else [name]


def _squared(snapshot: "Snapshot", vector: str) -> Array:
    return np.sum([snapshot[name]**2 for name in components(vector)], axis=0)


def _magnitude(vector: str) -> Callable[["Snapshot"], Array]:
    return lambda snapshot: np.sqrt(_squared(snapshot, vector))


def _curl(vector: str, axis: int) -> Callable[["Snapshot"], Array]:
    return lambda snapshot: snapshot.grid.curl([snapshot[n] for n in components(vector)], axis)


def _beta(snapshot: "Snapshot") -> Array:
    with np.errstate(divide="ignore"):
        return 2 * snapshot["p"] / _squared(snapshot, "B")


DERIVED: dict[str, Callable[["Snapshot"], Array]] = {
    **{f"J{axis + 1}": _curl("B", axis) for axis in range(3)},
    **{f"vorticity{axis + 1}": _curl("v", axis) for axis in range(3)},
    **{vector: _magnitude(vector) for vector in VECTORS},
    "B_squared": lambda snapshot: _squared(snapshot, "B"),
    "magnetisation": lambda snapshot: _squared(snapshot, "B") / snapshot["rho"],
    "beta": _beta,
}
FIELDS = (*STORED, *DERIVED)
