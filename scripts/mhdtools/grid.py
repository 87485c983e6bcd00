"""The grid of a run: coordinates, volumes, derivatives and cuts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import ToolError

Array = NDArray[Any]
AXES = ("x1", "x2", "x3")
_NAMES = {"cartesian": ("x", "y", "z"), "cylindrical": ("R", "phi", "z"),
          "spherical": ("r", "theta", "phi")}


def _along(axis: int, values: Array) -> Array:
    """Shapes one value for each cell of an axis so that it broadcasts against a field."""
    return values.reshape([-1 if n == axis else 1 for n in (2, 1, 0)])


@dataclass(frozen=True, eq=False)
class Grid:
    """A rectilinear grid. Axes count from 0; fields have the shape (n3, n2, n1).

    An absent axis has a single face coordinate and counts as one cell there.
    """

    geometry: str
    faces: tuple[Array, ...]
    periodic: tuple[bool, ...]

    @property
    def names(self) -> tuple[str, str, str]:
        """The usual names of the three coordinates."""
        return _NAMES[self.geometry]

    @property
    def centres(self) -> tuple[Array, ...]:
        """The midpoints of the cells along each axis."""
        return tuple((f[1:] + f[:-1]) / 2 if f.size > 1 else f for f in self.faces)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of a field."""
        return tuple(centres.size for centres in reversed(self.centres))

    @property
    def axes(self) -> list[int]:
        """The axes that have more than one cell."""
        return [axis for axis in range(3) if self.faces[axis].size > 2]

    @property
    def coordinates(self) -> tuple[Array, ...]:
        """x1, x2 and x3 of the cell midpoints, shaped to broadcast against a field."""
        return tuple(_along(axis, centres) for axis, centres in enumerate(self.centres))

    @property
    def cartesian(self) -> tuple[Array, ...]:
        """x, y and z of the cell midpoints, each with the shape of a field."""
        a, b, c = self.coordinates
        if self.geometry == "cylindrical":
            a, b = a * np.cos(b), a * np.sin(b)
        elif self.geometry == "spherical":
            a, b, c = a * np.sin(b) * np.cos(c), a * np.sin(b) * np.sin(c), a * np.cos(b)
        return tuple(np.broadcast_arrays(a, b, c))

    def volume_coordinate(self, axis: int) -> Array:
        """The coordinate of the faces whose differences are this axis's factor of the volume."""
        faces, name = self.faces[axis], self.names[axis]
        if faces.size == 1:
            return np.array([0, {"phi": 2 * np.pi, "theta": 2}.get(name, 1)], float)
        if name == "theta":
            return -np.cos(faces)
        power = {"R": 2, "r": 3}.get(name, 1)
        return faces**power / power

    @property
    def volumes(self) -> Array:
        """The volume of each cell, per unit length along an absent Cartesian axis."""
        a, b, c = (_along(axis, np.diff(self.volume_coordinate(axis))) for axis in range(3))
        return a * b * c

    def mean(self, field: Array) -> float:
        """The mean of a field over the volume."""
        return float(np.average(field, weights=self.volumes))

    def _derivative(self, field: Array, axis: int) -> Array:
        if axis not in self.axes:
            return np.zeros(self.shape)
        x, index = self.centres[axis], 2 - axis
        if not self.periodic[axis]:
            return np.gradient(field, x, axis=index, edge_order=2 if x.size > 2 else 1)
        period = np.ptp(self.faces[axis])
        wrapped = field.take(np.arange(-1, x.size + 1), index, mode="wrap")
        slope = np.gradient(wrapped, np.r_[x[-1] - period, x, x[0] + period], axis=index)
        return slope.take(np.arange(1, x.size + 1), index)

    def curl(self, vector: Sequence[Array], axis: int) -> Array:
        """One component of the curl, by centred differences of the cell values."""
        radius, theta, _ = self.coordinates
        scale: list[Any] = [1, 1 if self.geometry == "cartesian" else radius,
                            radius * np.sin(theta) if self.geometry == "spherical" else 1]
        j, k = (axis + 1) % 3, (axis + 2) % 3
        return (self._derivative(scale[k] * vector[k], j)
                - self._derivative(scale[j] * vector[j], k)) / (scale[j] * scale[k])

    def section(self, field: Array, dimensions: int,
                at: Mapping[int, float]) -> tuple[list[int], dict[int, float], Array]:
        """A line or a plane through a field, interpolated linearly between cells.

        It passes through the coordinates `at`, runs along the first axes that they leave free, and
        takes the middle of any other. Returns its axes, its place on the others, and the values.
        """
        for axis, value in at.items():
            low, high = self.faces[axis][[0, -1]]
            if axis not in self.axes:
                raise ToolError(f"the run has no extent along {AXES[axis]}")
            if not low <= value <= high:
                raise ToolError(f"{AXES[axis]} = {value:g} is outside [{low:g}, {high:g}]")
        free = [axis for axis in self.axes if axis not in at][:dimensions]
        if len(free) < dimensions:
            raise ToolError(f"too few axes are left free for a {('cut', 'map')[dimensions - 1]}: "
                            f"the run has {len(self.axes)}, of which {len(at)} are fixed")
        place = {axis: at.get(axis, float(self.faces[axis][[0, -1]].mean()))
                 for axis in range(3) if axis not in free}
        for axis, value in place.items():
            centres = self.centres[axis]
            position = float(np.interp(value, centres, np.arange(centres.size)))
            below, share = int(position), position % 1
            lower = field.take([below], 2 - axis)
            field = (1 - share) * lower + share * field.take([below + 1], 2 - axis) \
                if share else lower
        return free, place, field.squeeze()
