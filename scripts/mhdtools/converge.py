"""mhd-tools converge: errors and orders over a series of grids or of steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .drawing import curve_figure
from .errors import ToolError
from .fields import STORED
from .measures import distance, orders
from .problem import Problem, describe
from .report import Report
from .runner import Job, Result, Runner


@dataclass(frozen=True)
class Refinement:
    """What is refined ("cells" or "steps"), its rising counts, and how the error is measured."""

    kind: str
    counts: Sequence[int]
    against: str | None = None
    norm: str = "l1"
    fields: Sequence[str] = ()

    def refine(self, problem: Problem, count: int) -> Problem:
        """The problem with this many cells or steps."""
        return problem.with_cells(count) if self.kind == "cells" else problem.with_steps(count)


def _errors(results: Sequence[Result], name: str, norm: str, exact: bool) -> list[float | None]:
    if exact:
        return [result.run.summary["errors"][name][norm] if result.finished else None
                for result in results]
    finest = next((result for result in reversed(results) if result.finished), results[-1])
    return [distance(result.run.snapshot(), finest.run.snapshot(), name, norm, relative=False)
            if result.finished and result is not finest else None for result in results]


def converge(variants: Sequence[tuple[dict[str, str], Problem]], series: Refinement,
             runner: Runner, report: Report) -> None:
    """Runs a series for each variant, and tabulates and draws its errors and orders."""
    derived = [name for name in series.fields if name not in STORED]
    if series.against == "exact" and derived:
        raise ToolError(f"there is no exact value of {derived[0]}; use --against finest")
    jobs = [Job(describe({**choices, series.kind: str(count)}), series.refine(problem, count))
            for choices, problem in variants for count in series.counts]
    results = runner.run(jobs, report.directory)
    # A C++ set-up may give the exact solution too, so only the runs can tell.
    known = all("errors" in result.run.summary for result in results if result.finished)
    if series.against == "exact" and not known:
        raise ToolError("the problem has no exact solution; add one, or use --against finest")
    exact = known and series.against != "finest" and not derived

    size, rows = len(series.counts), []
    plots: dict[str, dict[str, Any]] = {}
    for n, (choices, _) in enumerate(variants):
        own = results[n * size:(n + 1) * size]
        block: list[dict[str, Any]] = [{**choices, series.kind: count, **result.row()}
                                       for count, result in zip(series.counts, own)]
        # The solver cuts a step that is too long for the method, so its own count is the one used.
        counts = [row[series.kind] or count for row, count in zip(block, series.counts)]
        for name in series.fields or STORED:
            errors = _errors(own, name, series.norm, exact)
            if series.fields or any(errors):
                plots.setdefault(name, {})[describe(choices)] = (counts, errors)
                for row, error, order in zip(block, errors, orders(counts, errors)):
                    row.update({f"error_{name}": error, f"order_{name}": order})
        rows += block
    caption = f"{series.norm.capitalize()} error against " \
        f"{'the exact solution' if exact else 'the finest run that finished'}."
    report.table("converge", caption, rows)
    if plots:
        report.figure("converge", caption, curve_figure(
            plots, marked=True, xlabel=series.kind, ylabel=f"{series.norm} error", xscale="log",
            yscale="log"))
