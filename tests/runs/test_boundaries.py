"""Boundaries, the internal boundary, gravity and the sound speed."""
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from run_harness import (VARIABLES, assert_below, assert_order, assert_same, axis, cells, columns,
                         scheme)
from run_problems import METHODS, NON_IDEAL, TRANSPORTS, box, method, noise, sphere

MIXES = {"ideal": {}, "rkg": NON_IDEAL | scheme(reconstruction="wenoz", emf="uct_hlld"),
         "expl": NON_IDEAL | method("expl") | scheme(riemann="roe", reconstruction="parabolic"),
         "glm": NON_IDEAL | TRANSPORTS["glm"]}


def mirrored(wall, normal):
    """A state with the symmetry of this wall about the plane through 0 across axis `normal`."""
    even, odd = f"cos(pi*x{normal + 1})", f"sin(pi*x{normal + 1})"

    def vector(across, along, size):
        return [f"{size}*{across if n == normal else along}*sin(2*pi*x{2 - normal} + {n + size})"
                for n in range(3)]
    potential = vector(even, odd, 0.2) if wall == "reflective" else vector(odd, even, 0.2)
    return {"rho": f"2 + {even}*cos(2*pi*x{2 - normal})", "p": f"2 + {even}/2",
            "v": vector(odd, even, 0.7), "A": potential}


@pytest.mark.parametrize("mix", MIXES)
@pytest.mark.parametrize("normal", [0, 1])
@pytest.mark.parametrize("wall", ["reflective", "equator"])
def test_half_a_domain_equals_half_of_the_whole(mhd, wall, normal, mix):
    problem = {"grid": box(10, 10), "initial": mirrored(wall, normal),
               "time": {"end": 0.1, "step": 0.005}}
    key = f"grid.x{normal + 1}"
    whole = mhd(problem, MIXES[mix], {key: axis(-1, 1, 20)}).snapshot()
    half = mhd(problem, MIXES[mix], {f"{key}.boundary": wall}).snapshot()
    assert_same(half, {name: np.split(whole[name], 2, normal)[1] for name in VARIABLES}, 1e-11)


@pytest.mark.parametrize("mix", MIXES)
def test_one_hemisphere_with_a_dipole_equals_half_of_the_sphere(mhd, mix):
    problem = {"grid": sphere(8, 12, 0), "time": {"end": 0.04, "step": 0.002},
               "initial": {"rho": "1 + z^2", "p": "2 + R", "v": ["R*z^2", "R*z", "R"],
                           "A": [0, 0, "R/r^3/5"], "B": [0, 0, "R*z"]}}
    changes = MIXES[mix] | {"grid.x1.boundary": "fixed"}
    whole = mhd(problem, changes).snapshot()
    south = mhd(problem, changes, {"grid.x2": axis("pi/2", "pi", 6, ["equator", "axis"])})
    assert_same(south.snapshot(), {name: whole[name][:, 6:] for name in VARIABLES}, 1e-11)


@pytest.mark.parametrize("mix", MIXES)
@pytest.mark.parametrize("boundary", ["outflow", "fixed", {"rho": 1.5, "B": [0.3, 0.4, 0.5]}],
                         ids=["outflow", "fixed", "map"])
def test_a_uniform_flow_passes_through(mhd, boundary, mix):
    initial = {"rho": 1.5, "p": 1, "v": [1, -0.5, 0.2], "B": [0.3, 0.4, 0.5]}
    run = mhd(noise(box(5, 6, 4, boundary=boundary), end=0.2), MIXES[mix], {"initial": initial})
    assert_same(run.snapshot(), run.snapshot(0), 1e-13)


@pytest.mark.parametrize("boundary", ["outflow", "fixed", "reflective", "equator",
                                      {"A": ["t*sin(y)", "t*z*x", "t*x*y"]}], ids=str)
def test_no_boundary_makes_a_divergence(mhd, boundary):
    run = mhd(noise(box(6, 5, 7, boundary=boundary), 20), NON_IDEAL)
    assert_below(1e-13, run.history["div_b"].max(), "div_b")
    assert run.repairs == 0


def test_walls_that_the_field_threads_let_no_gas_out(mhd):
    run = mhd(noise(box(8, 9, boundary="reflective"), 40), NON_IDEAL, {"initial.B": [1, 0.5, 0.2]})
    assert_below(1e-14, run.drift("mass"), "mass")


def stream(boundary):
    return {"grid": box(64, boundary=[boundary, "outflow"]),
            "exact": {"rho": "2 + sin(5*(x - 4*t))", "p": 1, "v": [4, 0, 0]},
            "initial": "exact", "time": {"end": 0.4}}


@pytest.mark.parametrize("boundary", ["exact", {"rho": "2 + sin(5*(x - 4*t))"},
                                      {"base": "fixed", "rho": "2 + sin(5*(x - v1*t))"}], ids=str)
def test_an_inflow_that_changes_with_time(mhd, boundary):
    assert_order(1.7, *(mhd(stream(boundary), cells(n)).error("rho") for n in (64, 128)))


def test_a_fixed_boundary_keeps_the_values_of_the_start(mhd):
    run = mhd(stream("fixed"), {"time": {"start": 1, "end": 2}, "exact.rho": "1 + t"})
    assert np.abs(run.snapshot()["rho"] - 2).max() < 1e-13


def test_a_map_leaves_other_variables_to_its_base(mhd):
    """Formulas that restate a wall, on the state that an outflow boundary gives them."""
    problem = noise(box(16, boundary="reflective"), end=0.2)
    plain = mhd(problem, {"initial.A": None}).snapshot()
    mapped = mhd(problem, {"initial.A": None,
                           "grid.x1.boundary": {"base": "reflective", "rho": "rho"}}).snapshot()
    assert_same(plain, mapped, 1e-13)


def test_a_diode_lets_no_gas_in(mhd):
    problem = stream({"v": ["-abs(v1)", "v2", "v3"]})
    run = mhd(problem, {"exact": None, "initial": {"rho": 1, "p": 1, "v": [0.2, 0, 0]},
                        "scheme.integrator": "rk2"})
    assert run.history["mass"][-1] == pytest.approx(1 - 0.2 * 0.4, abs=2e-3)


@pytest.mark.parametrize("name", METHODS)
def test_every_stage_sees_the_boundary_at_its_own_time(mhd, name):
    """B = t + x^2/2 solves the discrete equation too, so every consistent stage is exact."""
    problem = {"grid": box(16, 12, boundary="exact"),
               "physics": {"frozen_fluid": True, "ohmic": {"eta": 1}},
               "exact": {"rho": 1, "p": 1, "B": ["t + y^2/2", "t + x^2/2", "2*t + R^2/2"]},
               "initial": "exact", "time": {"end": 0.1, "step": 0.05}}
    assert_below(1e-12, mhd(problem, method(name)).error("B1", "B2", "B3", norm="linf"))


@pytest.mark.parametrize("transport", ["uct_hll", "glm"])
def test_gaussian_field_diffuses_through_gas_that_is_held(mhd, transport):
    problem = {"parameters": {"f": "exp(-x^2/(0.4*t))/sqrt(t)", "g": "exp(-y^2/(0.4*t))/sqrt(t)"},
               "grid": {name: axis(-1.5, 1.5, 1, "exact") for name in ("x1", "x2")},
               "physics": {"ohmic": {"eta": 0.1}},
               "internal_boundary": {"rho": 1e9, "v": [0, 0, 0]},
               "exact": {"rho": 1e9, "p": 1, "B": ["g", "f", "f*g"]},
               "initial": "exact", "time": {"start": 1, "end": 2, "step": 0.05}}
    coarse, fine = (mhd(problem, TRANSPORTS[transport], cells(n, n)) for n in (16, 32))
    assert_order(1.85, coarse.error("B1", "B2", "B3"), fine.error("B1", "B2", "B3"))
    assert fine.error("rho", "v1", "v2", "v3") == 0


def test_an_internal_boundary_holds_only_what_it_names_where_it_says(mhd):
    held = {"where": "x < 0.25 + t", "rho": "3 + t", "v": [0, "min(v2, 0)", 0]}
    run = mhd(noise(box(20, 6), end=0.2), NON_IDEAL, {"internal_boundary": held})
    state, inside = run.snapshot(), run.centres(1) < 0.45
    assert np.all(state["rho"][inside] == 3.2) and not np.any(state["rho"][~inside] == 3.2)
    assert not state["v1"][inside].any() and state["v2"][inside].max() <= 0
    assert np.ptp(state["p"][inside]) > 0.01
    assert run.history["div_b"].max() < 1e-14


def test_only_glm_can_hold_a_field(mhd):
    problem = noise(box(12, 8), end=0.1)
    problem["internal_boundary"] = {"where": "x < 0.3", "B": [0, 0, "t"]}
    assert "divergence" in mhd(problem, status=2).message
    field = mhd(problem, NON_IDEAL, TRANSPORTS["glm"]).snapshot()["B3"]
    assert np.all(field[:4] == 0.1) and np.all(field[4:] < 0.1)


def falling(gravity):
    return {"grid": box(6, 5), "physics": {"gravity": gravity},
            "initial": {"rho": 2, "p": 1, "B": [0.1, 0.2, 0.3]}, "time": {"end": 1, "step": 0.05}}


@pytest.mark.parametrize("gravity", [{"acceleration": ["2*t", -0.5, 0]},
                                     {"potential": "y/2 - 2*t*x"}], ids=str)
def test_free_fall(mhd, gravity):
    state = mhd(falling(gravity), scheme(integrator="rk3"), {"time.step": 0.01}).snapshot()
    assert np.abs(state["v1"] - 1).max() < 1e-13 and np.abs(state["v2"] + 0.5).max() < 1e-13
    assert_below(1e-5, np.abs(state["p"] - 1).max(), "heating")


@pytest.mark.parametrize("gravity", [{"acceleration": ["-1/r^2", 0, 0]}, {"potential": "-1/r"}],
                         ids=str)
def test_an_atmosphere_stays_in_balance(mhd, gravity):
    problem = {"grid": {"geometry": "spherical", "x1": axis(1, 3, 1, "exact", spacing="log")},
               "physics": {"gravity": gravity}, "initial": "exact", "time": {"end": 2},
               "exact": {"rho": "r^-1.5", "p": "0.4*r^-2.5"}}
    assert_order(1.85, *(mhd(problem, cells(n)).error() for n in (32, 64)))


def test_a_sound_speed_that_changes_with_time(mhd):
    problem = {"grid": box(64), "physics": {"eos": {"type": "isothermal", "sound_speed": "1 + t"}},
               "initial": {"rho": "1 + 1e-6*cos(2*pi*x)"}, "time": {"end": 1}}
    run = mhd(problem, scheme(reconstruction="wenoz", cfl=0.4),
              columns(wave=("mean", "2e6*rho*cos(2*pi*x)"), ratio=("mean", "p/rho")))
    t = run.history["time"]
    exact = solve_ivp(lambda t, u: [u[1], -(2 * np.pi * (1 + t))**2 * u[0]], [0, 1], [1, 0],
                      t_eval=t, rtol=1e-10, atol=1e-12).y[0]
    assert_below(1e-4, np.abs(run.history["wave"] - exact).max())
    assert run.history["ratio"] == pytest.approx((1 + t)**2, rel=1e-14)


def test_a_sound_speed_that_changes_with_place(mhd):
    """Gas of uniform pressure is in balance, whatever its temperature."""
    problem = {"parameters": {"c": "1 + sin(2*pi*x)/3"}, "grid": box(1),
               "physics": {"eos": {"type": "isothermal", "sound_speed": "c"}},
               "exact": {"rho": "1/c^2"}, "initial": "exact", "time": {"end": 0.5}}
    assert_order(1.8, *(mhd(problem, cells(n)).error() for n in (64, 128)))
