"""A plane through a grid as it lies in a picture, and the lines of a vector in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .grid import Array, Grid

_SAMPLES = 300


@dataclass(frozen=True)
class Plane:
    """The two `free` axes of a grid, at a `place` on the third."""

    grid: Grid
    free: Sequence[int]
    place: Mapping[int, float]

    @property
    def _names(self) -> list[str]:
        return [self.grid.names[axis] for axis in self.free]

    @property
    def _meridian(self) -> bool:
        return self._names == ["r", "theta"]

    @property
    def _polar(self) -> bool:
        """Whether the axes are a radius and an angle."""
        return self._names[0] in "Rr" and self._names[1] != "z"

    @property
    def _foreshortening(self) -> float:
        """A cone is seen from above."""
        return float(np.sin(self.place[1])) if self._names == ["r", "phi"] else 1.0

    @property
    def labels(self) -> Sequence[str]:
        """The names of the picture's two directions."""
        return ("R", "z") if self._meridian else ("x", "y") if self._polar else self._names

    def _turned(self, along: Array, across: Any, angle: Array) -> tuple[Array, Array]:
        """A vector in the picture, from its parts along the radius and across it."""
        turned = self._foreshortening * (along + 1j * across) * np.exp(1j * angle)
        return (turned.imag, turned.real) if self._meridian else (turned.real, turned.imag)

    def corners(self) -> tuple[Array, Array]:
        """The corners of the cells in the picture."""
        a, b = np.meshgrid(*(self.grid.faces[axis] for axis in self.free), copy=False)
        return self._turned(a, 0, b) if self._polar else (a, b)

    def _coordinates(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The grid's coordinates of points in the picture."""
        if not self._polar:
            return x, y
        first = self.grid.faces[self.free[1]][0]
        angle = np.arctan2(x, y) if self._meridian else np.arctan2(y, x)
        return np.hypot(x, y) / self._foreshortening, first + (angle - first) % (2 * np.pi)

    def _sample(self, values: Array, points: Sequence[Array]) -> Array:
        """Cell values, interpolated linearly; NaN outside the grid."""
        (i, right), (j, up) = (self.grid.locate(*pair) for pair in zip(self.free, points))
        sampled = sum(values[np.minimum(j + n, len(values) - 1),
                             np.minimum(i + m, values.shape[1] - 1)]
                      * (right if m else 1 - right) * (up if n else 1 - up)
                      for m in (0, 1) for n in (0, 1))
        ends = [self.grid.faces[axis][[0, -1]] for axis in self.free]
        inside = [(low <= x) & (x <= high) for x, (low, high) in zip(points, ends)]
        return np.where(inside[0] & inside[1], sampled, np.nan)

    def directions(self, vector: Sequence[Array]) -> tuple[Array, Array, Array, Array]:
        """Even points x and y of the picture, and where a vector points at each.

        `vector` has the cell values of the components along the two free axes.
        """
        x, y = (np.linspace(ends.min(), ends.max(), _SAMPLES) for ends in self.corners())
        points = self._coordinates(*np.meshgrid(x, y))
        scales = self.grid.scales({**self.place, **dict(zip(self.free, points))})
        with np.errstate(divide="ignore", invalid="ignore"):
            u, v = (self._sample(values, points) / scales[axis]
                    for axis, values in zip(self.free, vector))
            if self._polar:
                u, v = self._turned(u, points[0] * v, points[1])
            size = np.hypot(u, v)
            return x, y, u / size, v / size
