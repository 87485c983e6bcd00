"""The ambipolar MRI: growth rates against the paper and against theory, and saturation."""

from typing import Any

from ..drawing import curve_figure, map_figure
from ..measures import growth_rate, growth_window
from ..problem import Problem
from ..runner import Result
from .bench import Bench, percent_off
from .mri_theory import Disc

# The paper's theoretical and measured rates, and its seconds for EXPL and RKG.
_PAPER = {"eta0.1": (0.41, 0.34, {"expl": 3649, "rkg": 1905}),
          "eta0.5": (0.17, 0.155, {"expl": 3929, "rkg": 1794}),
          "eta1": (0.11, 0.12, {"expl": 4543, "rkg": 1793})}
# Without --full: radial cells that resolve the fastest mode, and a time past its linear phase.
_QUICK = {"eta0.1": (128, 50), "eta0.5": (64, 130), "eta1": (64, 180)}
# The span of max |B_R| / B_z that is fitted.
_LINEAR_PHASE = (1e-3, 0.1)
_THIN = 1 / 32
_QUICK_SCHEME = ("scheme.integrator=fast", "scheme.cfl=0.45", "scheme.diffusion.alpha=3",
                 "scheme.diffusion.join_halves=true")


def thinned(problem: Problem, factor: float = _THIN) -> Problem:
    """The disc with all lengths but its radius scaled, which leaves local theory as it is."""
    return problem.set(*(f"parameters.{name}={problem.number(f'parameters.{name}') * factor!r}"
                         for name in ("height", "width", "noise", "B_phi", "B_z", "c0")))


def measure(result: Result) -> dict[str, Any]:
    """A run's growth rate, and those of theory.

    The field drifts inward as the mode grows, so global theory is also taken at the mean field of
    the inner quarter, half way through the fit.
    """
    eta, b_phi, b_z, sound, height, width = (
        result.job.problem.number(f"parameters.{name}")
        for name in ("eta0", "B_phi", "B_z", "c0", "height", "width"))
    disc, found = Disc(eta, b_phi, b_z, sound), {}
    if result.finished:
        curve = result.run.history["time"], result.run.history["max_BR"] / b_z
        if window := growth_window(*curve, *_LINEAR_PHASE):
            state = result.run.snapshot(sum(window) / 2)
            inner = state.grid.centres[0] < 1 + width / 4
            later_phi, later_z = (float(state[name][..., inner].mean()) for name in ("B2", "B3"))
            drifted = Disc(eta, later_phi, later_z, sound)
            found = {"rate": growth_rate(*curve, window), "B_z_gain": later_z / b_z,
                     "global_theory_drifted": drifted.global_rate(height, 1 + width)}
    return {**found, "global_theory": disc.global_rate(height, 1 + width),
            "local_theory": disc.local_rate(height)}


def _resized(bench: Bench, case: str, method: str, quick: int | None = None) -> Problem:
    cells = bench.cells(quick or _QUICK[case][0], 512)
    return bench.variant(case, method).set(f"grid.x1.cells={cells}",
                                           f"grid.x3.cells={min(cells // 2, 128)}")


def _growth_table(results: dict[tuple[str, str], Result]) -> list[dict[str, Any]]:
    rows = []
    firsts: dict[str, float | None] = {}
    for (case, method), result in results.items():
        found, (theory, measured, seconds) = measure(result), _PAPER[case]
        rate = found.get("rate")
        rows.append({"case": case, "method": method, **found, "paper_theory": theory,
                     "paper_rate": measured, "percent_off_paper": percent_off(rate, measured),
                     "percent_off_first": percent_off(rate, firsts.setdefault(case, rate)),
                     **result.row(), "paper_seconds": seconds.get(method)})
    return rows


def _report_growth(bench: Bench, results: dict[tuple[str, str], Result]) -> None:
    bench.report.table("growth", "Growth of max |B_R| near the inner edge, in units of Ω at R = 1.",
                       _growth_table(results))
    plots: dict[str, dict[str, Any]] = {}
    for (case, method), result in results.items():
        if result.finished:
            curve = result.run.history["time"], result.run.history["max_BR"]
            rate = measure(result).get("rate")
            plots.setdefault(case, {})[method.upper() + (f": {rate:.3f}" if rate else "")] = curve
    if plots:
        bench.report.figure("growth", "max |B_R| near the inner edge, with the fitted rates.",
                            curve_figure(plots, xlabel="t", ylabel="max |B_R|", yscale="log"))


def run_large(bench: Bench) -> None:
    """The linear phase alone, on the paper's grid, with a quicker scheme than its own."""
    _report_growth(bench, bench.run({
        (case, method): _resized(bench, case, method, 512).set(f"time.end={_QUICK[case][1]}",
                                                               *_QUICK_SCHEME)
        for case in bench.cases() for method in bench.methods(["rkg"])}))


def run(bench: Bench) -> None:
    """Without --full, only the first case with the last method goes on into saturation."""
    cases, methods = bench.cases(), bench.methods(["expl", "rkg"])
    problems = {(case, method): _resized(bench, case, method)
                for case in cases for method in methods}
    longest = (cases[0], methods[-1])
    linear = {key: problem.set(f"time.end={_QUICK[key[0]][1]}")
              for key, problem in problems.items()}
    saturating = problems[longest].set(f"time.end={min(2 * _QUICK[cases[0]][1], 314)}")
    results = bench.run(problems if bench.selection.full else {**linear, longest: saturating})
    _report_growth(bench, results)
    for case in cases if bench.selection.full else cases[:1]:
        if (result := results[case, methods[-1]]).finished:
            end = result.run.snapshot().time
            states = {f"t = {state.time:g}": state
                      for state in map(result.run.snapshot, (0.5 * end, 0.7 * end, end))}
            for field, name in (("magnetisation", "B²/ρ"), ("B1", "B_R"),
                                ("vorticity2", "The azimuthal vorticity")):
                bench.report.figure(f"{field}_{case}", f"{name} in {result.job.label}.",
                                    map_figure(states, field, log=field == "magnetisation"))

    thin = bench.run({(case, methods[-1], "thin"): thinned(linear[case, methods[-1]])
                      for case in cases})
    bench.report.table(
        "thin_disc", f"The same discs {1 / _THIN:g} times thinner and narrower, with fields and "
        "sound speed to match. Ω hardly varies across a mode, so the rates near the local ones.",
        [{"case": case, "method": method, **measure(result), **result.row()}
         for (case, method, _), result in thin.items()])
