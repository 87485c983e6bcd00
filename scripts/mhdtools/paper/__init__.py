"""mhd-tools paper: the benchmarks of Mattia et al., and three studies of the methods."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..errors import ToolError, require_known
from ..problem import split_override
from ..report import Report
from ..runner import Runner
from . import (accuracy, alfven, barenblatt, gaussian, mri, orszag_tang, reconnection, robustness,
               scalar_decay, splitting, stability)
from .bench import Bench, Selection

__all__ = ["BENCHMARKS", "Selection", "reproduce"]


class Benchmark(NamedTuple):
    """A section of the report, and the stem of its problem file."""

    heading: str
    function: Callable[[Bench], None]
    config: str
    only_by_name: bool = False


BENCHMARKS = {
    "stability": Benchmark("Stability polynomials", stability.draw, ""),
    "scalar_decay": Benchmark("Scalar decay", scalar_decay.run, "scalar_decay"),
    "orszag_tang": Benchmark("Orszag-Tang vortex", orszag_tang.run, "orszag_tang"),
    "alfven": Benchmark("Alfvén waves", alfven.run, "alfven"),
    "reconnection": Benchmark("Reconnection", reconnection.run, "reconnection"),
    "mri": Benchmark("Ambipolar MRI", mri.run, "mri"),
    "mri_large": Benchmark("Ambipolar MRI at the paper's size", mri.run_large, "mri", True),
    "gaussian": Benchmark("Gaussian diffusion", gaussian.run_cartesian, "gaussian"),
    "gaussian_spherical": Benchmark("Gaussian diffusion, spherical", gaussian.run_spherical,
                                    "gaussian_spherical"),
    "barenblatt": Benchmark("Barenblatt solution", barenblatt.run, "barenblatt"),
    "accuracy": Benchmark("Error against cost", accuracy.run, "diffusion_study"),
    "robustness": Benchmark("Overestimating the explicit step", robustness.run, "diffusion_study"),
    "splitting": Benchmark("Split against coupled", splitting.run, "braking"),
}


def reproduce(names: Sequence[str], selection: Selection, runner: Runner, report: Report) -> None:
    """Runs the named benchmarks, or all, each into a section of the report."""
    names = [require_known("benchmark", name, BENCHMARKS) for name in dict.fromkeys(names)]
    for word in selection.overrides:
        split_override(word)
    if selection.narrowed and len(names) != 1:
        raise ToolError("--case, --method, --cells and overrides need exactly one benchmark's name")
    for name in names or [name for name, one in BENCHMARKS.items() if not one.only_by_name]:
        heading, function, config, _ = BENCHMARKS[name]
        report.section(name, heading)
        function(Bench(config, selection, runner, report))
