"""Thermal relaxation, dT/dt = (T_0 - T)/time."""
import numpy as np
import pytest

from run_harness import assert_below, assert_order, assert_same
from run_problems import TRANSPORTS, box, closed_noise, cylinder, noise, sphere
from test_conduction import sound
from test_diffusion_runs import FROZEN


def relaxing(temperature, time):
    return {"physics.relaxation": {"temperature": temperature, "time": time}}


def uniform(p, end=1):
    return {"grid": box(4), "exact": {"rho": 2, "p": p}, "initial": "exact", "time": {"end": end}}


@pytest.mark.parametrize("time", [0, 1e-300, 0.7, 1e12])
@pytest.mark.parametrize("problem, changes", [
    (noise(box(7, None, 5), end=1), {}),
    (closed_noise(cylinder(5, 6, 3), end=1), TRANSPORTS["glm"]),
    (closed_noise(sphere(5, 6, 0), end=1), {"physics.viscosity.nu": 0, "physics.eos.gamma": 1.1})],
    ids=["box", "cylinder", "sphere"])
def test_any_step_is_exact(mhd, problem, changes, time):
    run = mhd(problem, FROZEN, changes, relaxing("1 + x1", f"{time}*rho"), {"time.step": 0.6})
    first, last = run.snapshot(0), run.snapshot()
    power = [None, "cylindrical", "spherical"].index(problem["grid"].get("geometry"))
    target = first["rho"] * (1 + run.centroids(1, lambda r: r**power))[:, None, None]
    left = np.exp(-1 / (time * first["rho"])) if time else 0
    assert_same(last, first | {"p": target + (first["p"] - target) * left}, 1e-14)


@pytest.mark.parametrize("fluid", [{}, FROZEN], ids=["moving", "frozen"])
@pytest.mark.parametrize("changes, p", [
    (relaxing("1 + t^2", 0.5), "2*(1.5 - t + t^2 + exp(-2*t))"),
    (relaxing(1, "1 + t"), "2*(1 + 1/(1 + t))"),
    (relaxing(1, "rho/p"), "2/(1 - exp(-t)/2)")], ids=["target-t", "time-t", "time-T"])
def test_changing_coefficients_give_second_order(mhd, fluid, changes, p):
    assert_order(1.9, *(mhd(uniform(p), fluid, changes, {"time.step": step}).error("p")
                        for step in (0.1, 0.05)))


@pytest.mark.parametrize("time", [0, 1e-3, 0.5])
def test_a_target_that_rises_evenly_is_followed_exactly(mhd, time):
    run = mhd(uniform(f"2*(1 + t - {time})"), relaxing("1 + t", time), {"time.step": 0.1})
    assert_below(1e-14, run.error("p"))


@pytest.mark.parametrize("time", [0.02, 0.15, 2])
def test_relaxation_damps_sound(mhd, time):
    k = 2 * np.pi
    s = max(np.roots([1, 1 / time, 5 / 3 * k**2, k**2 / time]), key=np.imag)
    exact = sound(s)
    assert_order(1.8, *(mhd(uniform(1), relaxing(1, time), {"grid": box(n), "exact": exact})
                        .error("rho", "p", "v1") for n in (64, 128)))


def test_instant_relaxation_tends_to_an_isothermal_gas(mhd):
    exact = sound(2j * np.pi)
    assert_order(0.9, *(mhd(uniform(1), relaxing(1, 0), {"grid": box(n), "exact": exact})
                        .error("rho") * 1e6 for n in (64, 128)))


def test_floors_and_held_cells_outrank_relaxation(mhd):
    run = mhd(uniform(2), FROZEN, relaxing(0.1, 0), {
        "physics.floors.p": 0.5, "internal_boundary": {"where": "x < 0.25", "p": 3}})
    assert_below(1e-15, np.abs(run.snapshot()["p"].ravel() - [3, 0.5, 0.5, 0.5]).max())
    assert run.summary["floored_cells"] > 0
