"""A study: the error in time against the cost, as tau grows and as alpha varies."""

from math import log
from typing import Any

from ..drawing import curve_figure
from ..measures import distance
from ..problem import Problem
from ..runner import Result
from .bench import Bench, column_curve

_TAUS = (3, 10, 30, 100, 300, 1000)
_ALPHAS = (0.5, 1, 1.5, 3, 5, 10, 20)
_ALPHA_TAUS = (30, 300)
_REFERENCE_TAU = 0.25
_TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5)
Key = tuple[str, str, float | None, float]


def _problems(bench: Bench, case: str, cells: int) -> dict[Key, Problem]:
    """By case, method, alpha and tau; the reference comes first."""
    methods = bench.methods()
    keys: list[Key] = [(case, "rkg", 10, _REFERENCE_TAU)]
    keys += [(case, method, 10 if method == "rkg" else None, tau)
             for method in methods for tau in ((1,) if method == "expl" else _TAUS)]
    keys += [(case, "rkg", alpha, tau) for tau in _TAUS for alpha in _ALPHAS if "rkg" in methods]
    return {(case, method, alpha, tau): bench.variant(case, method).with_cells(cells).set(
        "time.step=1", f"scheme.diffusion.max_ratio={tau}", "output.checkpoints=false",
        *([f"scheme.diffusion.alpha={alpha}"] if alpha else []))
        for _, method, alpha, tau in keys}


def _least_stages(rows: list[dict[str, Any]], error: float) -> float | None:
    """With which any fixed method reaches an error in J, if its tau could be picked freely."""
    found: list[float] = []
    for choice in {(row["method"], row["alpha"]) for row in rows}:
        own = sorted((row["tau"], row["error_J"], row["stages"]) for row in rows
                     if (row["method"], row["alpha"]) == choice and row.get("error_J"))
        found += [low[2] * (high[2] / low[2])**(log(error / low[1]) / log(high[1] / low[1]))
                  for low, high in zip(own, own[1:]) if low[1] <= error < high[1]]
    return min(found, default=None)


def _automatic(bench: Bench, case: str, cells: int, reference: Result,
               fixed: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The rows of the method auto, beside those of the `fixed` ones."""
    problem = bench.variant(case, "auto").with_cells(cells)
    results = bench.run({(case, "auto", tolerance): problem.set(
        "time.step=null", f"scheme.diffusion.tolerance={tolerance}", "output.checkpoints=false")
        for tolerance in _TOLERANCES})
    rows = []
    for (_, _, tolerance), result in results.items():
        row: dict[str, Any] = {"case": case, "tolerance": tolerance, **result.row(),
                               **_errors(result, reference)}
        least = _least_stages(fixed, row["error_J"]) if "error_J" in row else None
        rows.append(row | {"over_best_fixed": row["stages"] / least if least else None})
    return rows


def _errors(result: Result, reference: Result) -> dict[str, float]:
    return {f"error_{name}": distance(result.run.snapshot(), reference.run.snapshot(), name)
            for name in ("B", "J") if result.finished and reference.finished}


def run(bench: Bench) -> None:
    """Each run is measured against one with a tiny step on the same grid."""
    cells, rows = bench.cells(96, 256), []
    automatic: list[dict[str, Any]] = []
    by_tau: dict[str, dict[str, Any]] = {}
    by_alpha: dict[str, dict[str, Any]] = {}
    for case in bench.cases():
        (_, reference), *results = bench.run(_problems(bench, case, cells)).items()
        own = [{"case": case, "method": method, "alpha": alpha, "tau": tau, **result.row(),
                **_errors(result, reference)}
               for (_, method, alpha, tau), result in results]
        rows += own
        chosen = [] if bench.selection.methods else _automatic(bench, case, cells, reference, own)
        automatic += chosen
        for name in ("B", "J"):
            by_tau[f"{case}: {name}"] = {
                method.upper(): column_curve(
                    [row for row in own if row["method"] == method and row["alpha"] in (None, 10)],
                    "stages", f"error_{name}") for method in bench.methods()}
            if chosen:
                by_tau[f"{case}: {name}"]["auto"] = column_curve(chosen, "stages", f"error_{name}")
        by_alpha[case] = {
            f"{name}, τ = {tau}": column_curve(
                sorted((row for row in own if row["alpha"] and row["tau"] == tau),
                       key=lambda row: row["alpha"]), "alpha", f"error_{name}")
            for name in ("B", "J") for tau in _ALPHA_TAUS}

    settings: dict[str, Any] = {"marked": True, "ylabel": "relative L1 error", "xscale": "log",
                                "yscale": "log", "columns": len(by_alpha)}
    bench.report.figure(
        "cost", f"Error against the stages of the whole run. From right to left, τ is at most "
        f"{', '.join(map(str, _TAUS))}; EXPL has τ = 1, and RKG α = 10.",
        curve_figure(dict(sorted(by_tau.items(), key=lambda item: item[0][-1])), xlabel="stages",
                     **settings))
    if "rkg" in bench.methods():
        bench.report.figure("alpha", "The error of RKG against α.",
                            curve_figure(by_alpha, xlabel="α", **settings))
    if automatic:
        bench.report.table("auto", "The method auto, and its stages over the fewest with which a "
                           "fixed method has the same error in J.", automatic)
    bench.report.table("errors", f"Relative L1 errors at t = 1 on {cells}² cells, against RKG with "
                       f"τ = {_REFERENCE_TAU}.", rows, show=False)
