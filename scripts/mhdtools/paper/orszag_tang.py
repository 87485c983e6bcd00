"""The Orszag-Tang vortex: six cases of diffusion, each with the four methods."""

import math
from typing import Any

from ..drawing import curve_figure, cuts, map_figure
from ..measures import distance
from .bench import METHODS, Bench, of_case

# Seconds for EXPL, STS, RKL and RKG in the paper; None where its run crashed.
_PAPER_SECONDS = {
    "L_Ohm": (117, 88, 105, 106), "H_Ohm": (2757, 125, 186, 242), "T_Ohm": (4630, 149, 202, 312),
    "A_Ohm": (None, None, 155, 187), "L_ad": (1372, 125, 166, 206), "H_ad": (389, 91, 128, 136)}


def run(bench: Bench) -> None:
    """Tabulates cost and agreement, and draws J, the magnetisation and beta."""
    cases, cells = bench.cases(), bench.cells(200, 200)
    results = bench.run({(case, method): bench.variant(case, method).with_cells(cells)
                         .set("output.snapshots=true")
                         for case in cases for method in bench.methods()})
    ends = {case: {method: result.run.snapshot()
                   for method, result in of_case(results, case).items()} for case in cases}
    ends = {case: states for case, states in ends.items() if states}

    rows = []
    for (case, method), result in results.items():
        row: dict[str, Any] = {"case": case, "method": method, **result.row(),
                               "paper_seconds": _PAPER_SECONDS[case][METHODS.index(method)]}
        if result.finished:
            state, history = result.run.snapshot(), result.run.history
            row.update(magnetic=float(history["magnetic"][-1]), div_b=float(history["div_b"].max()),
                       distance_B=distance(state, next(iter(ends[case].values())), "B"))
            if case in ("T_Ohm", "A_Ohm") and method.upper() in ends.get("H_Ohm", {}):
                row["distance_from_H_Ohm"] = distance(state, ends["H_Ohm"][method.upper()], "B")
        rows.append(row)
    bench.report.table("cost", f"{cells}² cells. Distances are relative L1 norms of B at the end; "
                       "distance_B is from the case's first method.", rows)
    if not ends:
        return

    for case, states in ends.items():
        for field, name in (("J3", "J_z"), ("magnetisation", "B²/ρ")):
            bench.report.figure(f"{field}_{case}", f"{name} at the end of {case}.",
                                map_figure(states, field))
    for name, field, at, scale, caption in (
            ("cut_J3", "J3", {1: math.pi / 5}, "linear", "J_z along y = π/5."),
            ("beta_lower_edge", "beta", {1: -math.pi}, "log", "β along the lower edge."),
            ("beta_left_edge", "beta", {0: -math.pi}, "log", "β along the left edge.")):
        drawn = {case: cuts(states, field, at) for case, states in ends.items()}
        labels = next(iter(drawn.values()))[1]
        bench.report.figure(name, caption, curve_figure(
            {case: curves for case, (curves, _) in drawn.items()}, yscale=scale, **labels))
