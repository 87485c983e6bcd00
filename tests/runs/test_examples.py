"""The problems in configs/examples run, and scripts/example_figures.py draws them."""
import shlex
import subprocess
import sys

import numpy as np
import pytest

from run_harness import ROOT, assert_below, assert_order
from run_problems import final_state

EXAMPLES = ROOT / "configs" / "examples"
SMALL = {"dead_zone": {"parameters.n": 3, "time.end": 1},
         "disc_wind": {"parameters.n": 3, "time.end": 0.5}}


def small(mhd, name, *changes, **options):
    return mhd(EXAMPLES / f"{name}.yaml", SMALL[name], *changes, **options)


def draw(name, run):
    return subprocess.run([sys.executable, ROOT / "scripts" / "example_figures.py", name,
                           run.directory], capture_output=True, text=True)


@pytest.mark.parametrize("name", SMALL)
def test_two_ranks_give_the_same_bits(mhd, name):
    one, two = (small(mhd, name, ranks=ranks) for ranks in (1, 2))
    assert one.summary["steps"] >= 10
    assert one.summary["diffusion_stages"] >= 6 * one.summary["steps"]
    assert one.summary["fallback_cells"] == one.summary["retried_steps"] == 0
    assert final_state(one) == final_state(two)
    for run in (one, two):
        assert_below(1e-13, run.history["div_b"].max(), "div B")
        assert all(np.isfinite(run.history[column]).all() for column in run.history.dtype.names)


@pytest.mark.parametrize("name, smaller", [("dead_zone", "parameters.n=3"),
                                           ("disc_wind", "parameters.n=2")])
def test_the_named_cases_are_valid(mhd, name, smaller):
    path = EXAMPLES / f"{name}.yaml"
    (case,) = (line for line in path.read_text().splitlines() if line.startswith("# case "))
    assert mhd.launch([path, *shlex.split(case)[3:], smaller, "--check"]).wait().err == ""


def test_the_disc_starts_in_equilibrium(mhd):
    """Without the field, the disc and the corona above it move by the truncation error alone."""
    still = {"parameters.beta0": 1e20, "time.end": 0.2, "output.history.columns.mach": {
        "rms": "hypot(v1, v2)/c", "where": "theta > 0.9 and r > 1.5 and r < 8"}}
    assert_order(1.7, *(small(mhd, "disc_wind", still, {"parameters.n": n}).history["mach"][-1]
                        for n in (8, 16)))


@pytest.mark.parametrize("name, other", [("dead_zone", "disc_wind"), ("disc_wind", "dead_zone")])
def test_the_figures(mhd, name, other):
    run = small(mhd, name)
    drawn = draw(name, run)
    assert drawn.returncode == 0, drawn.stderr
    assert np.isfinite([float(line.split()[-1]) for line in drawn.stdout.splitlines()[:-1]]).all()
    assert (run.directory / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    refused = draw(other, run)
    assert refused.returncode == 2 and "cannot read" in refused.stderr
