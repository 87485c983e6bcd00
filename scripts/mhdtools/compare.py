"""mhd-tools compare: a grid of overrides, each run measured against a reference."""

from collections.abc import Sequence
from typing import Any

from .errors import ToolError
from .measures import distance
from .problem import Problem, describe
from .report import Report
from .run import Run, Snapshot
from .runner import Job, Runner
from .views import View


def _distances(run: Run, reference: Snapshot, fields: Sequence[str]) -> dict[str, Any]:
    try:
        return {f"distance_{name}": distance(run.snapshot(), reference, name) for name in fields}
    except ToolError as error:
        return {"message": f"no distance: {error}"}


def compare(variants: Sequence[tuple[dict[str, str], Problem]], reference: Run | Sequence[str],
            view: View, runner: Runner, report: Report) -> None:
    """Runs the variants, and tabulates and draws them.

    The reference is an earlier run; or the first variant with further overrides; or, without any,
    the first variant that finishes.
    """
    jobs = [Job(describe(choices) or "run", problem) for choices, problem in variants]
    choices = [choices for choices, _ in variants]
    runs = {}
    if isinstance(reference, Run):
        reference.snapshot()
        runs["reference"] = reference
    elif reference:
        jobs.insert(0, Job("reference", jobs[0].problem.set(*reference)))
        choices.insert(0, dict.fromkeys(choices[0], "reference"))
    results = runner.run(jobs, report.directory)
    runs.update({result.job.label: result.run for result in results if result.finished})
    snapshots = {label: run.snapshot() for label, run in runs.items() if run.snapshots}
    base = "reference" if reference else next(iter(snapshots), "")

    rows = []
    for chosen, result in zip(choices, results):
        rows.append({**(chosen or {"run": result.job.label}), **result.row()})
        if result.finished and base in snapshots:
            rows[-1].update(_distances(result.run, snapshots[base], view.fields))
    report.table("compare", f"Cost, and relative L1 distance at the end from '{base}'."
                 if base in snapshots else
                 "Cost. There are no distances, since the reference left no final snapshot.", rows)
    if snapshots:
        view.draw_snapshots(report, snapshots)
    if runs:
        view.draw_histories(report, runs)
