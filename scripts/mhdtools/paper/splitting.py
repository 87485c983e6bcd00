"""A study: the paper's split against the coupled step, as diffusion outruns the flow's step."""

from typing import Any

import numpy as np

from ..drawing import curve_figure
from ..runner import Result
from .bench import METHODS, Bench, column_curve

_STIFFNESS = (0.1, 0.3, 1, 3.5, 10, 30, 100, 300)
_SPLITTINGS = ("strang", "coupled")


def _measures(result: Result) -> dict[str, float]:
    """From the second half of the run, in which the field has found the scheme's own balance."""
    if not result.finished:
        return {}
    history = result.run.history
    half = len(history["time"]) // 2
    own, exact = (np.log(history[name][half] / history[name][-1]) for name in ("flow", "exact"))
    return {"rate_over_exact": float(own / exact), "error": float(abs(own / exact - 1)),
            "stages_per_step": float(history["stages"][half:].mean())}


def run(bench: Bench) -> None:
    """Each run measures the rate at which the flow fades."""
    cells = bench.cells(64, 128)
    methods = bench.methods(["rkg", "auto"], [*METHODS[1:], "auto"])
    results = bench.run({
        (splitting, method, stiffness): bench.variant("", method).set(
            f"parameters.cells={cells}", f"parameters.stiffness={stiffness}",
            f"scheme.diffusion.splitting={splitting}", "output.checkpoints=false")
        for splitting in _SPLITTINGS for method in methods for stiffness in _STIFFNESS})
    rows: list[dict[str, Any]] = [
        {"splitting": splitting, "method": method, "stiffness": stiffness, **_measures(result),
         **result.row()} for (splitting, method, stiffness), result in results.items()]
    panels = {
        title: {f"{splitting}, {method}": column_curve(
            [row for row in rows if (row["splitting"], row["method"]) == (splitting, method)],
            "stiffness", column) for splitting in _SPLITTINGS for method in methods}
        for title, column in (("Relative error of the rate", "error"),
                              ("Stages in a step", "stages_per_step"))}
    bench.report.figure(
        "error", "The error of the rate at which a field brakes a shear flow, and its cost.",
        curve_figure(panels, marked=True, xlabel="ηk²Δt", ylabel="", xscale="log", yscale="log"))
    bench.report.table("rates", f"The rate of braking on {cells} cells.", rows)
