"""A reflective wall is a conductor: it holds the field that threads it, and lets other gas slip."""
import h5py
import numpy as np
import pytest

from run_harness import assert_below, assert_order, assert_same, axis, cells, scheme
from run_problems import SOLVERS, TRANSPORTS, box, cylinder

STAGGERED = ["uct_hll", "uct_hlld", "uct_contact"]
SPEED = {"speed": {"max": "sqrt(v1^2 + v2^2 + v3^2)"}}


def between_walls(field, **initial):
    return {"grid": {"x1": axis(0, 1, 24, "reflective"), "x2": axis(0, 1, 24)},
            "initial": {"rho": 1, "p": 1, "B": field} | initial,
            "time": {"end": 0.5}, "output": {"history": {"columns": SPEED}}}


@pytest.mark.parametrize("solver, transport", list(zip(SOLVERS * 2, TRANSPORTS)))
def test_noise_dies_down_on_a_strong_oblique_field(mhd, solver, transport):
    problem = between_walls([12, 9, 4], v=[f"1e-6*(random({n}) - 0.5)" for n in range(3)])
    speed = mhd(problem, scheme(riemann=solver), TRANSPORTS[transport]).history["speed"]
    assert speed[-1] < speed[0]


def test_an_alfven_wave_stands_between_two_walls(mhd):
    """Its velocity has nodes on the walls, so after half a period it is reversed."""
    problem = {"grid": box(32, boundary="reflective"), "initial": "exact", "time": {"end": 1.25},
               "exact": {"rho": 1, "p": 1, "v": [0, "1e-6*sin(pi*x)*cos(pi*t)", 0],
                         "B": [1, "1e-6*cos(pi*x)*sin(pi*t)", 0]}}
    assert_order(1.8, *(mhd(problem, cells(n)).error("v2", "B2") for n in (32, 64)))


@pytest.mark.parametrize("transport", STAGGERED)
def test_each_face_of_the_wall_keeps_its_flux_and_no_energy_passes(mhd, transport):
    problem = between_walls([0, 0, 0], A=[0, 0, "sin(2*pi*y)*(1 + x)/4"], v=[0, 1, "x"])
    problem["grid"]["x1"]["cells"] = 16
    problem["output"]["checkpoints"] = {"every": 0.25, "keep": 3}
    run = mhd(problem, TRANSPORTS[transport])
    energy = run.history["energy"]
    assert energy[-1] - energy[0] == pytest.approx(run.summary["dual_energy_added"], abs=1e-13)
    with h5py.File(run.files("checkpoint.*.h5")[-1]) as file:
        normal = np.squeeze(file["state/B1"][...])
    given = np.diff(np.sin(2 * np.pi * run.faces(2))) * 24 / 4
    np.testing.assert_allclose(normal[:24, 0], given, atol=1e-13)
    np.testing.assert_allclose(normal[:24, -1], 2 * given, atol=1e-13)


@pytest.mark.parametrize("solver", SOLVERS)
def test_gas_slips_where_no_field_threads_the_wall(mhd, solver):
    run = mhd(between_walls([0, 2, 1], v=[0, 1, 0]), scheme(riemann=solver))
    assert np.abs(run.snapshot()["v2"] - 1).max() < 1e-14


def test_a_weak_normal_field_drags_only_as_its_alfven_wave_does(mhd):
    """Each wall stops the gas that a wave of speed 1e-4 has crossed."""
    run = mhd(between_walls([1e-4, 0, 0], v=[0, 0, 1]), scheme(riemann="hll"))
    assert 1 - run.history["momentum3"][-1] == pytest.approx(2 * 1e-4 * 0.5, rel=0.05)


def test_a_potential_arcade_comes_to_rest_with_resolution(mhd):
    problem = between_walls([0, 0, 0], A=[0, 0, "sin(2*pi*y)*exp(-2*pi*x)"])
    problem["output"]["history"]["columns"] = {"speed": {"rms": "hypot(v1, v2)"}}
    assert_order(0.9, *(mhd(problem, cells(n, n)).history["speed"].max() for n in (24, 48)))


@pytest.mark.parametrize("start", ["formulas", "snapshot"])
def test_glm_keeps_the_field_through_a_wall(mhd, start):
    problem = between_walls([1, 1, 0], v=[f"1e-6*(random({n}) - 0.5)" for n in range(3)])
    run = mhd(problem, TRANSPORTS["glm"])
    if start == "snapshot":
        run = mhd(problem, TRANSPORTS["glm"],
                  {"initial": {"file": str(run.files("data.*.h5")[0])}})
    assert np.abs(run.snapshot()["B1"] - 1).max() < 1e-6
    assert run.history["speed"][-1] < run.history["speed"][0]
    assert_below(1e-14, run.drift("energy"))


@pytest.mark.parametrize("orbit", [None, 8])
@pytest.mark.parametrize("rings", [False, True])
def test_the_walls_of_a_shearing_box_move_with_its_orbits(mhd, orbit, rings):
    grid = {"x1": axis(-0.5, 0.5, 8, "shear_periodic"), "x3": axis(0, 1, 8, "reflective")}
    run = mhd({"grid": grid | ({"x2": axis(0, 1, orbit)} if orbit else {}),
               "physics": {"shearing_box": {"omega": 1}}, "time": {"end": 1},
               "scheme": {"orbital_advection": rings and bool(orbit)},
               "initial": {"rho": 1, "p": 1, "v": [0, "-1.5*x", 0], "B": [0, 0, 1]}})
    assert_same(run.snapshot(), run.snapshot(0), 1e-13)


def test_orbital_advection_warns_that_a_threaded_wall_turns(mhd):
    problem = {"grid": cylinder(8, 8, 4, inner=0.5), "scheme": {"orbital_advection": True},
               "initial": {"rho": 1, "p": 1, "B": [0, 0, 1]}, "time": {"end": 0.1}}
    assert "grid.x3.boundary: at the lower end, the field threads" in mhd(problem).err
