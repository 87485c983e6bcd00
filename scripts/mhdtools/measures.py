"""Numbers taken from runs: distances, orders of convergence and growth rates."""

from collections.abc import Sequence

import numpy as np

from .errors import ToolError
from .fields import components
from .grid import Array, Grid
from .run import Snapshot

NORMS = ("l1", "l2", "linf")


def remap(field: Array, source: Grid, target: Grid) -> Array:
    """The volume averages of a field over the cells of another grid on the same domain."""
    for axis in range(3):
        old, new = source.volume_coordinate(axis), target.volume_coordinate(axis)
        if source.geometry != target.geometry or old.size > 2 and new.size > 2 and \
                np.abs(old[[0, -1]] - new[[0, -1]]).max() > 1e-9 * np.ptp(old):
            raise ToolError("the two runs cover different domains")
        if np.array_equal(old, new):
            continue
        # On a common scale, so that an absent axis spans whatever the other grid has there.
        old, new = (old - old[0]) / np.ptp(old), (new - new[0]) / np.ptp(new)
        overlap = np.minimum(new[1:, None], old[1:]) - np.maximum(new[:-1, None], old[:-1])
        weights = overlap.clip(0) / np.diff(new)[:, None]
        field = np.moveaxis(np.tensordot(weights, field, (1, 2 - axis)), 0, 2 - axis)
    return field


def norm_of(field: Array, grid: Grid, norm: str = "l1") -> float:
    """A volume-weighted norm, defined as in the solver's summary."""
    if norm == "linf":
        return float(np.abs(field).max())
    return grid.mean(np.abs(field)) if norm == "l1" else grid.mean(field**2)**0.5


def distance(snapshot: Snapshot, reference: Snapshot, field: str, norm: str = "l1",
             relative: bool = True) -> float:
    """The norm of the difference in a field or a vector, on the coarser of the two grids.

    A relative distance is divided by the norm of the reference, unless that is zero.
    """
    if not np.isclose(snapshot.time, reference.time, rtol=1e-9, atol=0):
        raise ToolError(f"the two runs end at different times, {snapshot.time:g} and "
                        f"{reference.time:g}")
    grid = min(snapshot.grid, reference.grid, key=lambda grid: int(np.prod(grid.shape)))
    ours, theirs = (np.array([remap(state[name], state.grid, grid) for name in components(field)])
                    for state in (snapshot, reference))
    with np.errstate(over="ignore", invalid="ignore"):
        gap, size = (norm_of(np.linalg.norm(vector, axis=0), grid, norm)
                     for vector in (ours - theirs, theirs))
    return gap / size if relative and size > 0 else gap


def orders(resolutions: Sequence[float], errors: Sequence[float | None]) -> list[float | None]:
    """The order of convergence of each run from the one before it, where there is one."""
    found: list[float | None] = [None] * len(errors)
    for n in range(1, len(errors)):
        coarse, fine = errors[n - 1], errors[n]
        if coarse and fine and resolutions[n] != resolutions[n - 1]:
            found[n] = float(np.log(coarse / fine) / np.log(resolutions[n] / resolutions[n - 1]))
    return found


def growth_window(time: Array, values: Array, low: float,
                  high: float) -> tuple[float, float] | None:
    """The span in which a quantity last climbs from `low` before it first passes `high`.

    It ends with the data if `high` is not reached, and is None if it holds too few points to fit.
    """
    above = np.flatnonzero(values > high)
    end = above[0] if above.size else values.size - 1
    below = np.flatnonzero(values[:end + 1] < low)
    if not below.size or end - below[-1] < 5:
        return None
    return float(time[below[-1] + 1]), float(time[end])


def growth_rate(time: Array, values: Array, window: tuple[float, float]) -> float:
    """The rate of the exponential that fits best within a span of time."""
    inside = (time >= window[0]) & (time <= window[1])
    return float(np.polyfit(time[inside], np.log(values[inside]), 1)[0])
