#!/usr/bin/python3
"""Measures the error of each scheme against its time, for the figure of docs/performance.md.

Run it on an idle machine; it takes about a minute. Another code's runs of the same waves can
be drawn beside ours, from a file with the same columns as the table that this prints.
"""
import argparse
import csv
import itertools
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from mhdtools import load
from mhdtools.drawing import curve_figure
from mhdtools.grid import Array
from mhdtools.run import Snapshot

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = os.environ.get("MHD", str(ROOT / "build/mhd"))
WAVES = {"Fast wave": 1, "Alfven wave": 0}
SCHEMES = {"default": "{}", "rk2": "{integrator: rk2}",
           "parabolic": "{reconstruction: parabolic}", "wenoz": "{reconstruction: wenoz}",
           "parabolic, GLM": "{reconstruction: parabolic, divergence: glm}"}
COLUMNS = ["wave", "scheme", "cells", "seconds", "error"]
Row = dict[str, str]


def conserved(state: Snapshot) -> list[Array]:
    """The eight conserved variables."""
    rho = state["rho"]
    velocity, field = ([state[f"{name}{axis}"] for axis in "123"] for name in "vB")
    energy = 1.5 * state["p"] + sum(rho * v**2 + b**2 for v, b in zip(velocity, field)) / 2
    return [rho, *(rho * v for v in velocity), *field, energy]


def measure(wave: str, scheme: str, cells: int) -> Row:
    """The error is the norm of the variables' mean changes in one period."""
    with tempfile.TemporaryDirectory() as directory:
        subprocess.run([PROGRAM, ROOT / "configs/tests/diagonal_wave.yaml", "--quiet",
                        f"scheme={SCHEMES[scheme]}", f"parameters.fast={WAVES[wave]}",
                        f"parameters.cells={cells}", "output.directory=run"],
                       cwd=directory, check=True)
        run = load(Path(directory) / "run")
        pairs = zip(conserved(run.snapshots[0]), conserved(run.snapshot()))
        error = np.linalg.norm([np.abs(first - last).mean() for first, last in pairs])
        return dict(zip(COLUMNS, [wave, f"mhd {scheme}", str(cells),
                                  f"{run.summary['wall_seconds']:.3g}", f"{error:.3g}"]))


def draw(rows: list[Row], path: Path) -> None:
    """One panel for each wave, and one curve for each scheme."""
    plots: dict[str, dict[str, tuple[list[float], list[float]]]] = {}
    for row in rows:
        seconds, errors = plots.setdefault(row["wave"], {}).setdefault(row["scheme"], ([], []))
        seconds.append(float(row["seconds"]))
        errors.append(float(row["error"]))
    curve_figure(plots, marked=True, xscale="log", yscale="log", xlabel="seconds on one core",
                 ylabel="error").savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, nargs="+", default=[16, 32, 64], help="along x")
    parser.add_argument("--beside", type=Path, help="a table of another code's runs")
    parser.add_argument("--figure", type=Path, default=Path("wave_cost.png"))
    options = parser.parse_args()
    others = list(csv.DictReader(options.beside.read_text().splitlines())) if options.beside else []
    rows = [measure(*case) for case in itertools.product(WAVES, SCHEMES, options.cells)]
    table = csv.DictWriter(sys.stdout, COLUMNS, lineterminator="\n")
    table.writeheader()
    table.writerows(rows)
    draw(rows + others, options.figure)


if __name__ == "__main__":
    main()
