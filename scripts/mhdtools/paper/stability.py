"""The stability polynomials of RKG, and its stage counts against alpha."""

import math

import numpy as np
from scipy.optimize import brentq

from ..drawing import curve_figure
from ..errors import ToolError
from ..grid import Array
from .bench import Bench

ALPHAS = (0.5, 1.5, 10)


def reach(alpha: float, order: int, stages: int) -> float:
    """The step, in explicit steps, that these stages cover: 1/w_1."""
    if order == 1:
        return stages * (stages + 2 * alpha) / (1 + 2 * alpha)
    return (stages + 2 * alpha + 1) * (stages - 1) / (3 + 2 * alpha)


def least_stages(alpha: float, order: int, tau: float) -> int:
    """The least count that covers tau, before the solver makes it odd at order 2."""
    exact = -alpha + math.sqrt((alpha + order - 1)**2 + tau * (2 * order - 1 + 2 * alpha))
    return max(math.ceil(exact - 1e-12), 3)


def amplification(alpha: float, order: int, stages: int, z: Array | float) -> Array:
    """R_s(z): what one step multiplies a mode by, for z = its eigenvalue times the step."""
    x = 1 + np.asarray(z) / reach(alpha, order, stages)
    # The recurrence with C(1) = 1 holds at alpha = 0 too, where SciPy's polynomials vanish.
    before, now = np.ones_like(x), x
    for j in range(1, stages):
        before, now = now, (2 * x * (alpha + j) * now - j * before) / (2 * alpha + j)
    b = reach(alpha, order, stages) / reach(alpha, 1, stages)
    return 1 - b + b * now


def margin(alpha: float, order: int, stages: int) -> float:
    """How many times its design value a step can be before |R| passes 1."""
    edge = -2 * reach(alpha, order, stages)
    return brentq(lambda factor: abs(amplification(alpha, order, stages, factor * edge)) - 1,
                  1 - 1e-9, 3)


def _damping(alpha: float, stages: int) -> dict[str, float]:
    z = -reach(alpha, 2, stages) * np.linspace(1, 2, 2001)
    return {"alpha": alpha, "stages": stages, "tau": reach(alpha, 2, stages),
            "median_R": float(np.median(np.abs(amplification(alpha, 2, stages, z)))),
            "margin": margin(alpha, 2, stages)}


def draw(bench: Bench) -> None:
    """Needs no runs."""
    if bench.selection.narrowed:
        raise ToolError("'stability' runs nothing, so it takes no case, method, cells or override")
    share = np.linspace(0, 1, 800)
    plots = {f"order {order}, s = {stages}": {
        f"α = {alpha}": (-share, amplification(alpha, order, stages,
                                               -2 * reach(alpha, order, stages) * share))
        for alpha in ALPHAS} for order in (1, 2) for stages in (7, 21)}
    bench.report.figure("polynomials", "R_s over its stable interval. α = 0.5 is RKL.",
                        curve_figure(plots, 2, xlabel="z w₁ / 2", ylabel="R(z)"))

    alphas, taus = [0.5, 1, 1.5, 2, 3, 5, 7, 10, 15, 20], (0.09, 9, 90, 900)
    counts = {(order, tau): [least_stages(alpha, order, tau) for alpha in alphas]
              for order in (1, 2) for tau in taus}
    bench.report.figure("stages", "The least number of stages against α.", curve_figure(
        {f"order {order}": {f"τ = {tau}": (alphas, counts[order, tau]) for tau in taus}
         for order in (1, 2)}, marked=True, xlabel="α", ylabel="stages", yscale="log"))
    bench.report.table("stages", "The least number of stages.", [
        {"order": order, "tau": tau, "alpha": alpha, "stages": stages}
        for (order, tau), row in counts.items() for alpha, stages in zip(alphas, row)], show=False)
    bench.report.table(
        "damping", "Order 2: the median |R| over the stiff half of the spectrum, and the factor by "
        "which the step can pass its design value before a mode grows.",
        [_damping(alpha, stages) for stages in (3, 7, 21, 61) for alpha in (*ALPHAS, 20)])
