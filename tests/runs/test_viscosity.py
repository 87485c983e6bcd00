"""Viscous stress and its heat. See test_mixed_terms.py for each grid and the step bound."""
import numpy as np
import pytest

from run_harness import assert_below, assert_order, axis, cells, columns
from run_problems import GASES, METHODS, box, closed_noise, cylinder, method, noise, sphere
from test_diffusion_runs import FROZEN, eigenvalue
from test_mixed_terms import SECOND_ORDER, VELOCITY, WAVES

ISOTHERMAL = {"physics.eos": GASES["isothermal"]["physics.eos"], "exact.p": None}


def viscous(grid, nu, end, step, **state):
    """A frozen fluid that starts from, and is compared with, this state."""
    return {"grid": grid, "physics": {"frozen_fluid": True, "viscosity": {"nu": nu}},
            "exact": {"rho": 1, "p": 1} | state, "initial": "exact",
            "time": {"end": end, "step": step}}


@pytest.mark.parametrize("name, k", WAVES)
def test_oblique_shear_and_compression_decay(mhd, name, k):
    """The step falls as the square of the cell for STS, which is of first order."""
    wave = f"sin(2*pi*({k[0]}*x + {k[1]}*y + {k[2]}*z))*exp(-{sum(k)}*0.04*pi^2*t"
    across = np.cross(k, (0, 1, -1))
    v = [f"{a}*{wave}*4/3) + {b}*{wave})" for a, b in zip(k, across)]
    assert_order(1.85, *(mhd(viscous(
        box(*(n * on for on in k)), 0.01, 1, 12 / n**2 if name == "sts" else 1 / n, v=v),
        ISOTHERMAL, method(name)).error(*VELOCITY) for n in (12, 24)))


@pytest.mark.parametrize("name", ["sts", "rkl", "rkg"])
def test_order_in_time_of_long_steps(mhd, name):
    count = 64 if name == "sts" else 512
    v = [0, f"sin(x)*exp(-{eigenvalue(count)}*(t + (1 - cos(4*t))/8))", 0]
    assert_order(0.85 if name == "sts" else 1.85, *(mhd(
        viscous({"x1": axis(0, "2*pi", count)}, "1 + sin(4*t)/2", 0.5, step, v=v),
        method(name)).error("v2") for step in (0.05, 0.025)))


def test_sound_is_damped_at_two_thirds_nu_k_squared(mhd):
    problem = {"grid": box(64), "physics": {"viscosity": {"nu": 0.02}}, "initial": "exact",
               "parameters": {"g": "0.02*8*pi^2/3", "w": "sqrt(4*pi^2 - g^2)",
                              "a": "1e-6*exp(-g*t)"},
               "exact": {"rho": "1 + a*cos(2*pi*x - w*t)", "v": [
                   "a*(w*cos(2*pi*x - w*t) + g*sin(2*pi*x - w*t))/(2*pi)", 0, 0]},
               "time": {"end": 1}}
    assert_order(1.85, *(mhd(problem, ISOTHERMAL, cells(n)).error("rho", "v1") for n in (32, 64)))


@pytest.mark.parametrize("name", SECOND_ORDER)
def test_each_cell_heats_at_the_rate_of_its_own_strain(mhd, name):
    def error(n):
        run = mhd(viscous({key: axis(0, "2*pi", n) for key in ("x1", "x2")}, "1 + sin(y)/2", 1e-5,
                          1e-5, rho="2 + cos(x)", v=["3 + sin(x + y)", "cos(x)", "sin(y)"]),
                  method(name))
        x, y = np.meshgrid(run.centres(1), run.centres(2), indexing="ij")
        rate = (2 + np.cos(x)) * (1 + np.sin(y) / 2) * (
            4 / 3 * np.cos(x + y)**2 + (np.cos(x + y) - np.sin(x))**2 + np.cos(y)**2)
        return np.abs(1.5e5 * (run.snapshot()["p"][:, :, 0] - 1) - rate).max() / rate.max()
    assert_order(1.85, error(32), error(64))


@pytest.mark.parametrize("geometry", ["cylindrical", "spherical"])
def test_keplerian_shear_heats_at_nine_quarters_nu_omega_squared(mhd, geometry):
    def error(n):
        grid = {"geometry": geometry, "x1": axis(1, 2, n, "exact", spacing="log"),
                "x2": axis(1, 2, n, "exact")}
        run = mhd(viscous(grid, 1, 1e-8, 1e-8, basis="cartesian", v=["-y/R^1.5", "x/R^1.5", 0]))
        r, theta = np.meshgrid(run.centres(1), run.centres(2), indexing="ij")
        rate = 2.25 / (r * np.sin(theta) if geometry == "spherical" else r)**3
        return np.abs(1.5e8 * (run.snapshot()["p"][:, :, 0] - 1) / rate - 1).max()
    assert_order(1.8, error(32), error(64))


@pytest.mark.parametrize("name", SECOND_ORDER)
@pytest.mark.parametrize("grid, kept", [
    (box(7, 6, 5), ["v1", "v2", "v3"]), (cylinder(6, 8, 5), ["R*v2"]),
    (sphere(5, 6, 8), ["R*v3"]), (sphere(7, 6, 0, inner=0), ["R*v3"])],
    ids=["box", "cylinder", "shell", "ball"])
def test_energy_and_momentum_are_conserved(mhd, name, grid, kept):
    problem = (closed_noise if "geometry" in grid else noise)(grid, steps=10)
    problem["initial"]["v"] = [f"{v} + 0.2" for v in problem["initial"]["v"]]
    totals = {f"total{n}": ("integral", f"rho*{v}") for n, v in enumerate(kept)}
    run = mhd(problem, method(name), columns(**totals), {"physics.viscosity.nu": "p*random(9)"})
    assert_below(1e-14, max(run.drift(column) for column in ("energy", *totals)), "drift")


@pytest.mark.parametrize("grid, v", [
    (box(5, 6, 7, boundary="exact"), ["z - y", "x - 2*z", "2*y - x"]),
    (box(5, 6, 7, boundary="exact"), ["x", "y", "z"]),
    *((grid, ["-y", "x", 0]) for grid in (
        cylinder(7, 0, 0), cylinder(7, 8, 4), sphere(6, 0, 0), sphere(6, 7, 0, inner=0),
        sphere(5, 6, 8)))],
    ids=["box", "expansion", "R", "R-phi-z", "r", "r-theta", "r-theta-phi"])
def test_rigid_rotation_and_even_expansion_feel_no_stress(mhd, grid, v):
    run = mhd(viscous(grid, "1 + random(1)", 0.02, 0.01, basis="cartesian", v=v,
                      rho="1 + random(2)"))
    assert_below(1e-13, run.error(norm="linf"))


@pytest.mark.parametrize("grid", [box(8, 9), cylinder(5, 8, 0), cylinder(16, 32, 0),
                                  sphere(6, 7, 0, inner=0), sphere(4, 5, 6)],
                         ids=["box", "disc", "finer-disc", "ball", "shell"])
def test_patches_of_high_viscosity_never_drive_motion(mhd, grid):
    run = mhd(noise(grid, steps=60), FROZEN, GASES["isothermal"], {
        "physics.viscosity.nu": "1e-6 + (random(9) > 0.8)", "initial.rho": 1, "initial.A": None,
        "scheme.diffusion.max_ratio": 300})
    assert np.diff(run.history["kinetic"]).max() < 0


def test_a_ring_spreads_as_lynden_bell_and_pringle_found(mhd):
    runs = [mhd("viscous_ring", cells(n)) for n in (128, 256)]
    coarse, fine = (run.error("rho") / run.snapshot()["rho"].mean() for run in runs)
    assert runs[1].repairs == 0 and not runs[1].err
    assert_order(1.8, coarse, fine)
    assert_below(0.002, fine)


STOKES = "exp(-3*x)*cos(18*t - 3*x)"


@pytest.mark.parametrize("name", SECOND_ORDER)
@pytest.mark.parametrize("ends, v", [
    ("reflective", ["sin(pi*x)*exp(-4*pi^2*t/3)", "cos(pi*x)*exp(-pi^2*t)", 1]),
    ({"base": "reflective", "v": ["v1", "-v2", "-v3"]}, [0, "sin(pi*x)*exp(-pi^2*t)", 0]),
    ([{"base": "reflective", "v": ["v1", "2*cos(18*t) - v2", "-v3"]}, "exact"], [0, STOKES, 0])],
    ids=["free-slip", "no-slip", "oscillating"])
def test_walls(mhd, name, ends, v):
    assert_order(1.85, *(mhd(viscous(box(n, boundary=ends), 1, 0.2, 0.2 / n, v=v, p=10),
                             method(name)).error(*VELOCITY) for n in (32, 64)))


def test_couette_flow_between_cylinders(mhd):
    ends = [{"base": "reflective", "v": ["v1", f"2*{speed} - v2", "-v3"]} for speed in (1.5, 0)]
    assert_order(1.85, *(mhd(
        viscous({"geometry": "cylindrical", "x1": axis(0.5, 1, n, ends)}, 1, 0.5, 0.01,
                v=[0, "1/R - R", 0]), {"initial": {"rho": 1, "p": 10}}).error("v2")
        for n in (16, 32)))


@pytest.mark.parametrize("name", METHODS)
def test_gas_between_held_plates_shears_evenly_and_none_cools(mhd, name):
    """The plates end at the centres of their outermost cells."""
    run = mhd(viscous(box(32), 0.1, 1, 0.05, v=[0, "x < 0.25", 0]), method(name), {
        "internal_boundary": {"where": "mod(x, 0.5) < 0.25", "v": [0, "x < 0.25", 0]}})
    state = run.snapshot()
    assert_below(1e-4, np.abs(state["v2"].ravel()[7:17] - np.linspace(1, 0, 10)).max())
    assert run.repairs == 0 and state["p"].min() > 1 - 1e-12


@pytest.mark.parametrize("name", METHODS)
def test_smooth_shear_only_heats_cold_gas(mhd, name):
    run = mhd(viscous(box(32), 0.1, 0.1, 0.05, p=1e-6, v=[0, "5 + sin(2*pi*x)", 0]), method(name))
    assert run.repairs == 0 and run.snapshot()["p"].min() > 1e-6
