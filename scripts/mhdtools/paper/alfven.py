"""Damped Alfvén waves against linear theory."""

import math
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from ..drawing import curve_figure
from ..grid import Array
from ..problem import Problem
from .bench import METHODS, Bench, of_case, percent_off

_K_X = 2 * math.pi
_V0 = 0.1 / math.sqrt(2)
_PAPER_MINUTES = {"L_Ohm": (129, 58, 67, 67), "H_Ohm": (417, 64, 115, 107),
                  "L_ad": (172, 61, 71, 70), "H_ad": (1185, 89, 171, 182)}


def theory(problem: Problem) -> tuple[float, float]:
    """The damping rate D/2 and the frequency, from omega^2 + i D omega = k_x^2.

    The frequency is zero for a wave too damped to oscillate.
    """
    drag = problem.number("physics.ambipolar.gamma", math.inf) \
        * problem.number("physics.ambipolar.ion_density", 1)
    rate = _K_X**2 * (2 * problem.number("physics.ohmic.eta", 0) + 1 / drag) / 2
    return rate, math.sqrt(max(_K_X**2 - rate**2, 0))


def fit_wave(time: Array, rms: Array) -> tuple[float, float] | None:
    """The damping rate and frequency of rms = A |sin(omega t + phase)| exp(-rate t).

    The fit is to the logarithm, so that each decade counts alike. It is None without a full hump.
    """
    inner = rms[1:-1]
    nodes = time[1:-1][(inner < rms[:-2]) & (inner < rms[2:])]
    if not nodes.size:
        return None
    # The frequency at which the last node falls in its place picks the points far from all nodes.
    guess = math.pi * nodes.size / nodes[-1]
    clear = np.abs(np.sin(guess * time)) > 0.5
    t, logarithm = time[clear], np.log(rms[clear])

    def misfit(values: Array) -> Array:
        level, rate, omega, phase = values
        return level - rate * t + np.log(np.abs(np.sin(omega * t + phase))) - logarithm

    slope, level = np.polyfit(t, logarithm - np.log(np.abs(np.sin(guess * t))), 1)
    _, rate, omega, _ = least_squares(misfit, [level, -slope, guess, 0]).x
    return float(rate), float(omega)


def run(bench: Bench) -> None:
    """Without --full the z axis, on which nothing depends, is left out."""
    cases, cells = bench.cases(), bench.cells(64, 128)
    flat = () if bench.selection.full else ("grid.x3=null",)
    results = bench.run({(case, method): bench.variant(case, method).set(*flat).with_cells(cells)
                         for case in cases for method in bench.methods()})
    rows = []
    for (case, method), result in results.items():
        rate, omega = theory(result.job.problem)
        row: dict[str, Any] = {"case": case, "method": method, "theory": rate}
        if result.finished:
            time = result.run.history["time"]
            if fit := fit_wave(time, result.run.history["rms_Bz"]):
                row.update(rate=fit[0], percent_off=percent_off(fit[0], rate),
                           frequency_percent_off=percent_off(fit[1], omega),
                           decades=fit[0] * float(time[-1]) / math.log(10))
        rows.append({**row, **result.row(),
                     "paper_minutes": _PAPER_MINUTES[case][METHODS.index(method)]})
    bench.report.table("damping", f"Damping rates on {cells}{'²' if flat else '³'} cells.", rows)

    plots: dict[str, dict[str, Any]] = {}
    for case in cases:
        for method, result in of_case(results, case).items():
            time = result.run.history["time"]
            plots.setdefault(case, {})[method] = (time, result.run.history["rms_Bz"])
            rate, omega = theory(result.job.problem)
        if case in plots and omega:
            plots[case]["theory's envelope"] = (
                time, _K_X * _V0 / (math.sqrt(2) * omega) * np.exp(-rate * time))
    if plots:
        bench.report.figure("decay", "The rms of B_z against time.",
                            curve_figure(plots, 2, xlabel="t", ylabel="rms B_z", yscale="log"))
