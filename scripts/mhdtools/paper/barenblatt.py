"""Barenblatt's solution: the absolute error, and the error relative to the flux."""

from typing import Any

import numpy as np

from ..converge import Refinement
from ..drawing import curve_figure
from ..errors import ToolError
from ..grid import Array
from ..measures import orders
from .bench import Bench, column_curve


def profile(radius: Array, flux: float, age: float) -> Array:
    """B_z for a total flux M, at the time t / (gamma rho_i)."""
    r0_squared = (3 * np.sqrt(6) * flux / (2 * np.pi))**(2 / 3)
    return np.sqrt((r0_squared - radius**2 / np.cbrt(age)).clip(0) / 6) / np.cbrt(age)


def _draw_profiles(bench: Bench, cells: int) -> None:
    plots: dict[str, dict[str, Any]] = {}
    exact = {}
    for (case, method, count, _), result in bench.done.items():
        if count == cells and result.finished:
            state = result.run.snapshot()
            x, y = state.grid.centres[:2]
            row = y.size // 2
            plots.setdefault(case, {})[method.upper()] = (x, state["B3"][0, row])
            fine = np.linspace(x[0], x[-1], 1000)
            exact[case] = (fine, profile(np.hypot(fine, y[row]), result.run.history["flux"][0],
                                         state.time / result.job.problem.number("parameters.drag")))
    if plots:
        bench.report.figure("profiles", f"B_z through the centre on {cells}² cells.", curve_figure(
            {case: {**curves, "exact": exact[case]} for case, curves in plots.items()},
            xlabel="x", ylabel="B_z"))


def run(bench: Bench) -> None:
    """A spike's flux falls as the square of the cell width; that of `profile` is fixed."""
    counts = bench.series((16, 32, 64), (32, 64, 128, 256, 512))
    if any(count % 2 for count in counts):
        raise ToolError("Barenblatt's spike needs an even number of cells")
    problems = {(case, method): bench.variant(case, method)
                for case in bench.cases() for method in bench.methods(["expl", "rkg"])}
    series = Refinement("cells", counts, fields=["B3"])
    blocks = bench.converge(problems, ("case", "method"), series)
    plots: dict[str, dict[str, Any]] = {"L1 error": {}, "L1 error / M": {}}
    for (case, method), rows in zip(problems, blocks):
        for row in rows:
            result = bench.done[case, method, row["cells"], "cells"]
            row["flux"] = float(result.run.history["flux"][0]) if result.finished else None
            row["relative_error"] = row["error"] and row["error"] / row["flux"]
        for row, order in zip(rows, orders(counts, [row["relative_error"] for row in rows])):
            row["relative_order"] = order
        for title, column in zip(plots, ("error", "relative_error")):
            plots[title][f"{case}, {method.upper()}"] = column_curve(rows, "cells", column)
    caption = "The L1 error of B_z at t = 20, as it is and relative to the flux M."
    bench.report.table("convergence", caption, sum(blocks, []))
    bench.report.figure("convergence", caption, curve_figure(
        plots, marked=True, xlabel="cells along an axis", xscale="log", yscale="log"))
    _draw_profiles(bench, counts[-1])
