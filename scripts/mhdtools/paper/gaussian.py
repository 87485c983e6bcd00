"""Gaussian field diffusion: convergence on Cartesian and spherical grids."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..converge import Refinement
from ..drawing import curve_figure
from .bench import Bench, column_curve

_METHODS = ("expl", "rkl", "rkg")


def _series(bench: Bench, sizes: Mapping[str, Sequence[int]]) -> None:
    rows: list[dict[str, Any]] = []
    plots = {}
    for case, counts in sizes.items():
        blocks = bench.converge(
            {(case, method): bench.variant(case, method).set("output.checkpoints=false")
             for method in bench.methods(_METHODS)},
            ("case", "method"), Refinement("cells", counts, fields=["B1", "B2", "B3"]))
        plots[case] = {block[0]["method"].upper(): column_curve(block, "cells", "error")
                       for block in blocks}
        rows += sum(blocks, [])
    caption = "The sum of the L1 errors of B's three components at t = 2."
    bench.report.table("convergence", caption, rows)
    bench.report.figure("convergence", caption, curve_figure(
        plots, 2, marked=True, xlabel="cells along an axis", ylabel="L1 error", xscale="log",
        yscale="log"))


def run_cartesian(bench: Bench) -> None:
    """The profile at eta = 0.001 is ten times narrower, and needs the finer grids."""
    counts = (32, 64, 128, 256, 512, 1024)
    _series(bench, {case: bench.series(counts[:5 if case.endswith("0.001") else 4], counts)
                    for case in bench.cases()})


def run_spherical(bench: Bench) -> None:
    """A single case."""
    bench.cases([])
    _series(bench, {"": bench.series((8, 16, 32), (16, 32, 64, 128))})
