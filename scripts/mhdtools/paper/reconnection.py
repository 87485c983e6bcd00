"""Reconnection: the tearing mode's growth rate and its plasmoids, with EXPL and RKG."""

from typing import Any

import numpy as np
from scipy.signal import find_peaks

from ..drawing import curve_figure, map_figure
from ..measures import growth_rate, growth_window
from ..run import Snapshot
from .bench import Bench, of_case, percent_off

_PAPER_MINUTES = {("S1e3", "expl"): 1476, ("S1e3", "rkg"): 1588,
                  ("S1e4", "expl"): 1153, ("S1e4", "rkg"): 1224}
# The mean of |B_y| is past the seed's transient and short of saturation between these values.
_LINEAR_PHASE = (3e-4, 3e-3)
# The flux that an island must enclose: it is then about half as wide as the sheet.
_LEAST_FLUX = 0.008
# A uniform grid as cheap as this one would not resolve the sheet, and the mode would hardly grow.
# The run ends before the islands outgrow the fine cells.
_FINE_SHEET = ("grid.x2={boundary: reflective, patches: ["
               "{range: [-6.4, -0.6], cells: 20, spacing: stretched}, "
               "{range: [-0.6, 0.6], cells: 24}, "
               "{range: [0.6, 6.4], cells: 20, spacing: stretched}]}",
               "time.end=240", "output.snapshots.every=40")


def count_plasmoids(state: Snapshot) -> int:
    """The number of magnetic islands along y = 0, where A_z has its minima."""
    _, _, b_y = state.section("B2", 1, {1: 0})
    minus_a_z = np.cumsum(b_y * np.diff(state.grid.faces[0]))
    # Cut at the strongest X-point, the periodic line has no island across its ends.
    line = np.roll(minus_a_z, -minus_a_z.argmin())
    return len(find_peaks(np.append(line, line[0]), prominence=_LEAST_FLUX)[0])


def run(bench: Bench) -> None:
    """Fits all methods of a case over the same span of time, which the first one sets."""
    cases, cells = bench.cases(), bench.cells(64, 1536)
    quick = () if bench.selection.full or bench.selection.cells else _FINE_SHEET
    results = bench.run({(case, method): bench.variant(case, method).with_cells(cells).set(*quick)
                         for case in cases for method in bench.methods(["expl", "rkg"])})
    rows = []
    firsts: dict[str, tuple[tuple[float, float], float]] = {}
    for (case, method), result in results.items():
        row: dict[str, Any] = {"case": case, "method": method}
        if result.finished:
            curve = result.run.history["time"], result.run.history["mean_By"]
            if case not in firsts and (window := growth_window(*curve, *_LINEAR_PHASE)):
                firsts[case] = window, growth_rate(*curve, window)
            if case in firsts:
                window, first_rate = firsts[case]
                rate = growth_rate(*curve, window)
                row.update(rate=rate, percent_off_first=percent_off(rate, first_rate),
                           fit_from=window[0], fit_to=window[1])
            counts = [count_plasmoids(state) for state in result.run.snapshots]
            row.update(most_plasmoids=max(counts), final_plasmoids=counts[-1],
                       cells="{2} × {1}".format(*result.run.grid.shape))
        rows.append({**row, **result.row(), "paper_minutes": _PAPER_MINUTES.get((case, method))})
    bench.report.table("growth", "Growth of the mean |B_y|, and the islands along y = 0.", rows)

    for case in cases:
        runs = {method: result.run for method, result in of_case(results, case).items()}
        if not runs:
            continue
        figure = curve_figure({f"{case}: mean |{name}|": {
            method: (run.history["time"], run.history[column]) for method, run in runs.items()}
            for name, column in (("B_y", "mean_By"), ("J_z", "mean_Jz"))}, xlabel="t")
        figure.axes[0].set_yscale("log")
        bench.report.figure(f"history_{case}", "The means of |B_y| and |J_z|.", figure)
        states = {f"{method}, t = {state.time:g}": state for share in (0.5, 1)
                  for method, run in runs.items()
                  for state in [run.snapshot(share * run.snapshot().time)]}
        for field, name in (("rho", "ρ"), ("B_squared", "B²")):
            bench.report.figure(f"{field}_{case}", f"{name} at the middle and the end of {case}.",
                                map_figure(states, field, columns=len(runs)))
