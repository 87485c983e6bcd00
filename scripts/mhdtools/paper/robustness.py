"""A study: how far the explicit diffusion step can be overestimated before each method fails."""

from typing import Any

from ..drawing import curve_figure
from ..measures import distance
from ..problem import Problem
from ..runner import Result
from .bench import CONFIGS, Bench, column_curve

_FACTORS = (1.05, 1.1, 1.15, 1.2, 1.3, 1.4, 1.5, 1.75, 2, 2.5, 3, 4, 6, 10)
_MOVING = ("H_Ohm", "H_ad")
# The relative L1 distance in J from the same method's safe run, beyond which a run is spoilt.
_SPOILT = 0.05


def _problem(bench: Bench, case: str, method: str) -> Problem:
    """The Orszag-Tang vortex for a short time, or the frozen fluid with a large tau."""
    file = Problem((CONFIGS / "orszag_tang.yaml").resolve()) if case in _MOVING else bench.problem
    return file.case(case).with_cells(bench.cells(128, 200)).set(
        f"scheme.diffusion.method={method}", "time.end=1", "output.snapshots=true",
        "output.checkpoints=false")


def judge(result: Result, safe: Result) -> dict[str, Any]:
    """Whether a run is sound: finished, without more repairs than the safe run, and close to it."""
    row = result.row()
    if not result.finished:
        return {"verdict": "stopped", **row}
    gap = distance(result.run.snapshot(), safe.run.snapshot(), "J")
    verdict = "repaired" if row["repairs"] > safe.row()["repairs"] else \
        "sound" if gap < _SPOILT else "spoilt"
    return {"verdict": verdict, "distance_J": gap, **row}


def run(bench: Bench) -> None:
    """Raises the factor for each case and method until a run is not sound."""
    problems = {(case, method): _problem(bench, case, method)
                for case in bench.cases((*_MOVING, "rough")) for method in bench.methods()}
    safe = bench.run(problems)
    scans: dict[tuple[str, str], list[dict[str, Any]]] = {key: [] for key in problems}
    going = [key for key in problems if safe[key].finished]
    for factor in _FACTORS:
        # An unstable run may crawl on with ever shorter steps; the limit ends it.
        results = bench.run({(*key, factor): problems[key].set(
            f"scheme.diffusion.overestimate={factor}",
            f"time.max_steps={2 * safe[key].row()['steps']}") for key in going})
        for (case, method, _), result in results.items():
            scans[case, method].append({"case": case, "method": method, "factor": factor,
                                        **judge(result, safe[case, method])})
        going = [key for key in going if scans[key][-1]["verdict"] == "sound"]

    limits = []
    plots: dict[str, dict[str, Any]] = {}
    for (case, method), rows in scans.items():
        cost = safe[case, method].row()
        sound = [row["factor"] for row in rows if row["verdict"] == "sound"]
        failure = rows[-1] if len(sound) < len(rows) else {}
        limits.append({"case": case, "method": method,
                       "stages_per_step": cost["stages"] / cost["steps"] if rows else None,
                       "last_sound": max(sound, default=1) if rows else None,
                       "first_failure": failure.get("factor"), "verdict": failure.get("verdict"),
                       "message": cost["message"]})
        plots.setdefault(case, {})[method.upper()] = column_curve(rows, "factor", "distance_J")
    bench.report.table(
        "limits", "The factor by which Δt_p can be overestimated. A run fails if it stops, needs "
        f"repairs, or ends with J more than {_SPOILT:.0%} from that of the safe run.", limits)
    bench.report.figure("distance", "The distance from the safe run, for the runs that finished.",
                        curve_figure(plots, marked=True, xlabel="factor on Δt_p",
                                     ylabel="relative L1 distance in J", yscale="log"))
    bench.report.table("runs", "All runs.", sum(scans.values(), []), show=False)
