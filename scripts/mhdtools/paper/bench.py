"""What every benchmark shares: the user's selection, its problem file, and running it."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from ..converge import Refinement
from ..errors import ToolError, require_known
from ..measures import orders
from ..problem import Problem
from ..report import Report
from ..runner import Job, Result, Runner

CONFIGS = Path(__file__).parent / "configs"
METHODS = ("expl", "sts", "rkl", "rkg")
Key = TypeVar("Key", bound=tuple[Hashable, ...])


@dataclass(frozen=True)
class Selection:
    """What the user asked for; an empty list leaves the benchmark's own choice."""

    full: bool = False
    cases: Sequence[str] = ()
    methods: Sequence[str] = ()
    cells: Sequence[int] = ()
    overrides: Sequence[str] = ()

    @property
    def narrowed(self) -> bool:
        """Whether anything is asked that has a meaning only within one benchmark."""
        return bool(self.cases or self.methods or self.cells or self.overrides)


class Bench:
    """One benchmark's access to the selection, the runner and the report."""

    def __init__(self, config: str, selection: Selection, runner: Runner, report: Report) -> None:
        self.problem = Problem((CONFIGS / f"{config}.yaml").resolve())
        self.selection, self.report, self._runner = selection, report, runner
        self.done: dict[Any, Result] = {}

    def cases(self, known: Iterable[str] | None = None) -> list[str]:
        """The selected cases, out of those of the problem file unless others are given."""
        names = list(self.problem.cases() if known is None else known)
        return [require_known("case", name, names)
                for name in dict.fromkeys(self.selection.cases or names)]

    def methods(self, usual: Sequence[str] = METHODS, known: Sequence[str] = METHODS) -> list[str]:
        """The selected diffusion methods."""
        return [require_known("method", name, known)
                for name in dict.fromkeys(self.selection.methods or usual)]

    def series(self, quick: Sequence[int], full: Sequence[int]) -> Sequence[int]:
        """The resolutions of a convergence series."""
        return self.selection.cells or (full if self.selection.full else quick)

    def cells(self, quick: int, full: int) -> int:
        """The resolution of a benchmark that has only one."""
        series = self.series([quick], [full])
        if len(series) > 1:
            raise ToolError("this benchmark runs at one resolution; give --cells one number")
        return series[0]

    def variant(self, case: str, method: str) -> Problem:
        """The problem file with a case, if any, and a method selected."""
        problem = self.problem.case(case) if case else self.problem
        return problem.set(f"scheme.diffusion.method={method}")

    def run(self, problems: Mapping[Key, Problem]) -> dict[Key, Result]:
        """Runs problems with the user's overrides last; the parts of a key make the label."""
        jobs = [Job(" ".join(str(part) for part in key if part not in ("", None)),
                    problem.set(*self.selection.overrides)) for key, problem in problems.items()]
        results = dict(zip(problems, self._runner.run(jobs, self.report.directory)))
        self.done.update(results)
        return results

    def converge(self, problems: Mapping[Key, Problem], columns: Sequence[str],
                 series: Refinement) -> list[list[dict[str, Any]]]:
        """Refines each problem, whose key fills `columns`, and returns the rows of each series.

        The error is the sum over the series' fields of the solver's own L1 errors.
        """
        results = self.run({(*key, count, series.kind): series.refine(problem, count)
                            for key, problem in problems.items() for count in series.counts})
        blocks = []
        for key in problems:
            own = [results[(*key, count, series.kind)] for count in series.counts]
            errors = [sum(result.run.summary["errors"][name]["l1"] for name in series.fields)
                      if result.finished and "errors" in result.run.summary else None
                      for result in own]
            blocks.append([
                {**dict(zip(columns, key)), series.kind: count, "error": error, "order": order,
                 "div_b": float(result.run.history["div_b"].max()) if result.finished else None,
                 **result.row()} for count, result, error, order
                in zip(series.counts, own, errors, orders(series.counts, errors))])
        return blocks


def of_case(results: Mapping[tuple[str, str], Result], case: str) -> dict[str, Result]:
    """The finished runs of a case, by the name of their method."""
    return {method.upper(): result for (name, method), result in results.items()
            if name == case and result.finished}


def column_curve(rows: Sequence[Mapping[str, Any]], x: str, y: str) -> tuple[list[Any], list[Any]]:
    """Two columns of a table as a curve."""
    return [row.get(x) for row in rows], [row.get(y) for row in rows]


def percent_off(value: float | None, target: float | None) -> float | None:
    """By how many per cent a value is above its target, if both are known."""
    return 100 * (value / target - 1) if value is not None and target else None
