"""Scalar decay: the orders of RKG in time, for three values of alpha."""

from typing import Any

from ..converge import Refinement
from ..drawing import curve_figure
from .bench import Bench, column_curve
from .stability import ALPHAS

_TAU = {"eta0.1": 900, "eta0.01": 9, "eta0.001": 0.09}
_STEPS = (10, 20, 40, 80, 160, 320)
_CELLS = (64, 128, 256, 512, 1024, 2048)
# As a formula, the step is not refined with the cells; the cap on tau alone cuts it.
_WHOLE_RUN = "time.step=(2)"


def run(bench: Bench) -> None:
    """One series in the step, against the discrete operator's solution, and one in cells."""
    method, = bench.methods(["rkg"], ["rkg"])
    problems = {(case, order, alpha): bench.variant(case, method).set(
        f"scheme.diffusion.order={order}", f"scheme.diffusion.alpha={alpha}",
        "output.snapshots=false", "output.checkpoints=false")
        for case in bench.cases() for order in (1, 2) for alpha in ALPHAS}
    in_steps = {key: problem.set("parameters.discrete=1") for key, problem in problems.items()}
    in_cells = {key: problem.set(_WHOLE_RUN, f"scheme.diffusion.max_ratio={_TAU[key[0]]}")
                for key, problem in problems.items()}
    for series, chosen, caption in (
            (Refinement("steps", _STEPS, fields=["B2"]), in_steps,
             "L1 error of B_y on 256 cells, against the solution of the discrete operator."),
            (Refinement("cells", bench.series(_CELLS, _CELLS), fields=["B2"]), in_cells,
             "L1 error of B_y against the continuum, with τ at most 900, 9 and 0.09 for the "
             "three η. The step falls as Δx², so an order p in time shows as 2p, until the error "
             "in space, of order 2, takes over.")):
        blocks = bench.converge(chosen, ("case", "scheme_order", "alpha"), series)
        plots: dict[str, dict[str, Any]] = {}
        for (case, order, alpha), rows in zip(chosen, blocks):
            plots.setdefault(case, {})[f"order {order}, α = {alpha}"] = \
                column_curve(rows, series.kind, "error")
        bench.report.figure(series.kind, caption, curve_figure(
            plots, marked=True, xlabel=series.kind, ylabel="L1 error", xscale="log", yscale="log"))
        bench.report.table(f"{series.kind}_finest", caption + " The finest run of each series.",
                           [rows[-1] for rows in blocks])
        bench.report.table(series.kind, "All runs.", sum(blocks, []), show=False)
