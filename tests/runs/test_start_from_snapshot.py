"""`initial: {file: ...}`, at the same and at other resolutions."""
import h5py
import numpy as np
import pytest

from run_harness import assert_order, assert_same, axis, cells
from run_problems import TRANSPORTS, box, closed_noise, cylinder, noise, sphere

AT_ONCE = {"time": {"end": 0}}


def start_from(run):
    return {"initial": {"file": str(run.files("data.*.h5")[-1])}} | AT_ONCE


@pytest.mark.parametrize("changes", [{}, TRANSPORTS["glm"]], ids=["ct", "glm"])
def test_the_same_grid_gets_the_same_state(mhd, changes):
    problem = closed_noise(sphere(5, 6, 8), end=0.01)
    first = mhd(problem, changes)
    assert_same(first.snapshot(), mhd(problem, changes, start_from(first)).snapshot(), 1e-13)


@pytest.mark.parametrize("factor", [3, 1.7, 0.5])
@pytest.mark.parametrize("problem", [
    noise(box(10, 8, 6), end=0.01), noise(box(None, 10, 6, boundary="outflow"), end=0.01),
    closed_noise(cylinder(8, None, 10), end=0.01), closed_noise(sphere(6, 8, 8), end=0.01),
], ids=["box", "plane", "cylinder", "sphere"])
def test_another_resolution_keeps_mass_and_divergence(mhd, problem, factor):
    first = mhd(problem)
    lines = (problem["grid"].get(f"x{n}") for n in (1, 2, 3))
    counts = [line and round(factor * line["cells"]) for line in lines]
    second = mhd(problem, cells(*counts), start_from(first))
    for name in ("mass", "momentum1", "momentum3"):
        assert second.history[name] == pytest.approx(first.history[name][-1], abs=1e-13)
    assert second.history["div_b"] < 1e-13
    old, new = first.snapshot()["rho"], second.snapshot()["rho"]
    assert old.min() <= new.min() and new.max() <= old.max()


def test_every_old_face_keeps_its_flux_on_any_rank_count(mhd):
    def faces(run):
        with h5py.File(run.files("data.*.h5")[0]) as file:
            return file["Timestep_0/stag_vars/Bx1s"][...]

    problem = noise(box(6, 8)) | AT_ONCE
    first = mhd(problem)
    one, three = (mhd(problem, cells(12, 16), start_from(first), ranks=n) for n in (1, 3))
    assert_same(one.snapshot(), three.snapshot())
    fine = faces(one)[:, ::2]
    np.testing.assert_allclose((fine[::2] + fine[1::2]) / 2, faces(first), rtol=0, atol=1e-15)


def test_a_smooth_state_is_refined_at_second_order(mhd):
    solution = {"rho": "2 + sin(x + z)", "p": 1, "A": [0, "R*exp(-R)*cos(z)", "R^2"]}
    problem = {"grid": {"geometry": "cylindrical", "x1": axis(1, 2, 8, "outflow", spacing="log"),
                        "x3": axis(0, 2, 8, "outflow")},
               "exact": solution, "initial": "exact"} | AT_ONCE
    assert_order(1.8, *(mhd(problem, cells(3 * n, None, 3 * n),
                            start_from(mhd(problem, cells(n, None, n)))).error() for n in (16, 32)))


@pytest.mark.parametrize("before, after, cause", [
    ({}, {"grid.x1.range": [0, 2]}, "the domain must be the same"),
    ({}, {"grid.x3": axis(0, 1, 4)}, "an axis x3"),
    ({}, {"grid.x1.boundary": "fixed"}, "'fixed' needs an initial state in formulas"),
    ({}, {"initial.file": "nowhere.h5"}, "No such file"),
    ({}, {"initial.file": "problem0.yaml"}, "not a whole HDF5 file"),
    ({}, {"initial.file": "run0/grid.h5"}, "not a snapshot"),
    ({}, {"initial.rho": 1}, "does not apply"),
    (TRANSPORTS["glm"], {}, "constrained transport"),
    ({"output.snapshots.precision": "single"}, {}, "double precision"),
])
def test_a_snapshot_that_cannot_serve_is_refused(mhd, before, after, cause):
    problem = noise(box(6, 8)) | AT_ONCE
    assert cause in mhd(problem, start_from(mhd(problem, before)), after, status=2).message
