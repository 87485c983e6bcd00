"""Hands a snapshot to yt."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .errors import ToolError
from .grid import Array, Grid

_YT_AXES = {"cartesian": ("x", "y", "z"), "cylindrical": ("r", "theta", "z"),
            "spherical": ("r", "theta", "phi")}


def to_yt(grid: Grid, fields: Mapping[str, Array], time: float) -> Any:
    """An in-memory data set, with one code unit equal to one cgs unit.

    yt's field is Gaussian, so its unit is sqrt(4 pi) gauss: yt's magnetic pressure is then B^2/2.
    """
    try:
        import yt
    except ImportError as error:
        raise ToolError("a yt data set needs the package yt (Debian: python3-yt)") from error

    names = _YT_AXES[grid.geometry]
    data = {"density": (fields["rho"].T, "code_mass/code_length**3"),
            "pressure": (fields["p"].T, "code_pressure")}
    for n, name in enumerate(names, 1):
        data[f"velocity_{name}"] = (fields[f"v{n}"].T, "code_velocity")
        data[f"magnetic_field_{name}"] = (fields[f"B{n}"].T, "code_magnetic")
    absent = {"phi": (0, 2 * np.pi), "theta": (0, np.pi)}
    faces = [f if f.size > 1 else np.array(absent.get(name, f + [-0.5, 0.5]), float)
             for f, name in zip(grid.faces, grid.names)]
    widths = [np.diff(f) for f in faces]
    uniform = all(np.allclose(w, w[0], rtol=1e-10, atol=0) for w in widths)
    # yt 4.2 took the order of the axes out of the geometry.
    layout: dict[str, Any] = {"geometry": grid.geometry, "axis_order": names} \
        if yt.version_info >= (4, 2) else {"geometry": (grid.geometry, names)}
    return yt.load_uniform_grid(
        data, grid.shape[::-1], bbox=np.array([f[[0, -1]] for f in faces]), sim_time=time,
        periodicity=grid.periodic, magnetic_unit=(np.sqrt(4 * np.pi), "gauss"),
        cell_widths=None if uniform else widths, **layout)
