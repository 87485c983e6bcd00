"""Stiff terms reach their balance with the flow beside every other feature, and keep the totals."""
import numpy as np
import pytest
import yaml
from scipy.special import jn_zeros

from run_harness import ROOT, assert_below, assert_order, axis, columns, scheme
from run_problems import (METHODS, NON_IDEAL, RECONSTRUCTIONS, assert_identical, box, closed_noise,
                          cylinder, final_state, method, noise, sphere)

K = 2 * np.pi
ISOTHERMAL = {"eos": {"type": "isothermal", "sound_speed": 1}}
SPLIT = {"scheme.diffusion.splitting": "strang"}
INTEGRATORS = pytest.mark.parametrize("integrator", ["fast", "rk2", "rk3"])


def rate_of(run, column):
    """Of its decay in the second half of the run."""
    time, values = (run.history[name][len(run.history) // 2:] for name in ("time", column))
    return np.log(values[0] / values[-1]) / (time[-1] - time[0])


def braked(grid, shape, field, eta=10, along=2):
    """A flow that is sheared along a field of 1, and so fades at the rate 1/eta."""
    velocity = [f"1e-4*{shape}" if a == along else 0 for a in (1, 2, 3)]
    return {"grid": grid, "physics": ISOTHERMAL | {"ohmic": {"eta": eta}}, "time": {"end": 1},
            "initial": {"rho": 1, "v": velocity, "B": field},
            "output": {"history": {"columns": {"flow": {"rms": f"v{along}"}}}}}


@pytest.mark.parametrize("changes", [
    {}, scheme(divergence="glm"), {"grid.refinement.level": "abs(x - 0.4) < 0.15"},
    {"grid.refinement.level": "abs(x - t) < 0.15"}, {"grid.x2": axis(0, 0.2, 8)},
    {"grid.x1.boundary": "reflective"}, {"physics.eos": {"gamma": 1.4}, "initial.p": 1e-6},
    {"physics.ohmic": None, "physics.ambipolar.eta": "10/rho"},
    {"physics.ohmic.eta": 4, "physics.ambipolar.eta": 6,
     "scheme.diffusion.method_for": {"ohmic": "rkl", "ambipolar": "rkg"}}],
    ids=["plain", "glm", "levels", "moving", "2D", "walls", "cold", "ambipolar", "two methods"])
def test_a_field_brakes_a_flow_at_its_rate(mhd, changes):
    run = mhd(braked(box(64), "sin(2*pi*x)", [1, 0, 0]), changes)
    assert rate_of(run, "flow") == pytest.approx(0.1, rel=0.03)


def test_so_it_does_along_the_axis_of_a_cylinder(mhd):
    """The torsional mode has the wavenumber k along the field, and the root j across it."""
    root = float(jn_zeros(1, 1)[0])
    grid = {"geometry": "cylindrical", "x3": axis(0, 1, 48),
            "x1": axis(0, 1, 48, ["axis", {"base": "outflow", "B": ["-B1", "-B2", "B3"],
                                           "v": ["-v1", "-v2", "v3"]}])}
    problem = braked(grid, f"besselj(1, {root!r}*R)*sin(2*pi*z)", [0, 0, 1], eta=3)
    assert rate_of(mhd(problem, {"time.end": 0.5}), "flow") == pytest.approx(
        K**2 / (3 * (K**2 + root**2)), rel=0.03)


def test_with_the_inertia_of_the_field_it_takes_longer(mhd):
    run = mhd(braked(box(64), "sin(2*pi*x)", [1, 0, 0]), {"physics.alfven_limit": 1})
    assert rate_of(run, "flow") == pytest.approx(0.05, rel=0.03)


@INTEGRATORS
@pytest.mark.parametrize("advected", [True, False])
def test_diffusion_balances_the_winding_of_a_shearing_box(mhd, advected, integrator):
    """Walls keep a weak radial field, of which the shear makes B_y = -1.5 B_x z (1 - z)/(2 eta)."""
    ends = {"base": "outflow", "v": ["v1", "v2", "-v3"], "B": ["2e-6 - B1", "-B2", 0]}
    problem = {"grid": {"x1": axis(-0.5, 0.5, 4, "shear_periodic"), "x2": axis(0, 1, 4),
                        "x3": axis(0, 1, 32, ends)},
               "physics": ISOTHERMAL | {"shearing_box": {"omega": 1}, "ohmic": {"eta": 30}},
               "initial": {"rho": 1, "v": [0, "-1.5*x", 0], "B": [1e-6, 0, 0]},
               "time": {"end": 0.2}}
    run = mhd(problem, scheme(integrator=integrator, orbital_advection=advected))
    z = run.centres(3)
    assert run.snapshot()["B2"].mean() == pytest.approx(np.mean(-1.5e-6 * z * (1 - z) / 60),
                                                        rel=0.01)


SHADOW = "(0.01*(1 + 0.1*cos(x2)))"


@INTEGRATORS
@pytest.mark.parametrize("physics", [
    {"relaxation": {"temperature": SHADOW, "time": 1e-6}},
    {"cooling": {"rate": f"1e6*(p - rho*{SHADOW})"}},
    {"damping": {"rate": 1e6, "p": f"rho*{SHADOW}"}}], ids=lambda physics: next(iter(physics)))
@pytest.mark.parametrize("geometry", ["cylindrical", "cartesian"])
def test_a_shadow_stays_in_its_place_under_orbital_advection(mhd, geometry, physics, integrator):
    """Half a step carries the gas over several cells, and that would shift it by over 1%."""
    ring = geometry == "cylindrical"
    problem = {"grid": {"geometry": geometry, "x2": axis(0, "2*pi", 128),
                        "x1": axis(3, 5, 4, "fixed" if ring else "shear_periodic")},
               "physics": physics | ({"gravity": {"potential": "-1000/R"}} if ring else
                                     {"shearing_box": {"omega": 1}}),
               "initial": {"rho": 1, "p": SHADOW,
                           "v": [0, "sqrt(1000/R)" if ring else "-1.5*x", 0]},
               "time": {"end": 0.1}}
    run = mhd(problem, scheme(orbital_advection=True, integrator=integrator))
    state = run.snapshot()
    wanted = 0.01 * (1 + 0.1 * np.cos(run.centres(2)))[:, None]
    assert_below(1e-3, np.abs(state["p"] / state["rho"] / wanted - 1).max())


@pytest.mark.parametrize("limit", [None, 3])
@pytest.mark.parametrize("nu, drag", [(30, 0), (0, 1000), (30, 1000), (0.3, 1e5), (300, 10)])
def test_a_force_is_balanced_by_viscosity_and_damping(mhd, nu, drag, limit):
    physics = ISOTHERMAL | {"gravity": {"acceleration": [0, "1e-3*sin(2*pi*x)", 0]},
                            "viscosity": {"nu": nu} if nu else None, "alfven_limit": limit,
                            "damping": {"rate": drag, "v": [0, 0, 0]} if drag else None}
    run = mhd({"grid": box(32), "physics": physics, "initial": {"rho": 1, "B": [0, 9, 0]},
               "time": {"end": 0.3}}, columns(flow=("mean", "2e3*v2*sin(2*pi*x)")))
    assert run.history["flow"][-1] == pytest.approx(1 / (nu * K**2 + drag), rel=0.01)


def test_split_viscosity_feels_the_inertia_too(mhd):
    run = mhd({"grid": box(32), "initial": {"rho": 1, "v": [0, "1e-3*sin(2*pi*x)", 0],
                                            "B": [0, 9, 0]},
               "physics": ISOTHERMAL | {"viscosity": {"nu": 0.1}, "alfven_limit": 3},
               "time": {"end": 1}}, SPLIT, method("rkg"), columns(flow=("rms", "v2")))
    assert rate_of(run, "flow") == pytest.approx(0.1 * K**2 / 10, rel=0.03)


@INTEGRATORS
@pytest.mark.parametrize("pressure", [1, 1e-6])
def test_gas_that_falls_against_a_stiff_drag_keeps_its_heat(mhd, pressure, integrator):
    physics = {"gravity": {"acceleration": [0, 10, 0]}, "damping": {"rate": 1e3, "v": [0, 0, 0]}}
    state = mhd({"grid": box(8), "physics": physics, "time": {"end": 1, "step": 0.05},
                 "initial": {"rho": 1, "p": pressure, "v": [0, 0.01, 0]}},
                scheme(integrator=integrator)).snapshot()
    assert state["v2"] == pytest.approx(0.01, rel=1e-12)
    assert state["p"] == pytest.approx(pressure, rel=1e-8)


@pytest.mark.parametrize("local", [
    {"relaxation": {"temperature": 1, "time": 1e-3}}, {"damping": {"rate": 1e3, "p": 1}},
    {"cooling": {"rate": "1500*(p - 1)"}}, {"cooling": {"rate": "500*(p^3 - 1)"}}],
    ids=["relaxation", "damping", "cooling", "cubic"])
@pytest.mark.parametrize("kappa", [0.4, 40, 4000])
def test_heating_is_balanced_by_conduction_and_a_local_term(mhd, local, kappa):
    """The fluid is frozen, so that the heat moves no gas."""
    heating = "1e-2*sin(2*pi*x)"
    physics = {"conduction": {"kappa": kappa}, "frozen_fluid": True} | local
    physics["cooling"] = {"rate": f"{local.get('cooling', {'rate': 0})['rate']} - {heating}"}
    run = mhd({"grid": box(32), "physics": physics, "initial": {"rho": 1, "p": 1},
               "time": {"end": 0.2, "step": 0.01}},
              columns(warmth=("mean", "200*(p - 1)*sin(2*pi*x)")))
    assert run.history["warmth"][-1] == pytest.approx(1 / (1500 + kappa * K**2), rel=0.01)


def test_a_target_that_follows_the_gas_does_not_hold_it(mhd):
    physics = ISOTHERMAL | {"gravity": {"acceleration": [0, 1, 1]},
                            "damping": {"rate": 1e4, "v": [0, "mean(v2)", "v3"]}}
    state = mhd({"grid": box(8), "physics": physics, "initial": {"rho": 1},
                 "time": {"end": 1}}).snapshot()
    assert state["v2"] == pytest.approx(1, rel=1e-10) and state["v3"] == pytest.approx(1, rel=1e-10)


def test_gas_cools_to_a_cut_off_and_stays_there_when_it_is_compressed(mhd):
    run = mhd({"grid": box(64), "physics": {"cooling": {"rate": "1e12*rho^2*(p/rho > 1)"}},
               "initial": {"rho": 1, "p": "1 + 1e4*(abs(x - 0.5) < 0.2)", "v": ["0.5 - x", 0, 0]},
               "time": {"end": 0.1}})
    state = run.snapshot()
    assert (state["p"] / state["rho"])[24:40] == pytest.approx(1, rel=1e-3)
    assert run.summary["floored_cells"] == 0


SMOOTH = {"grid": {"x1": axis(0, "2*pi", 24)},
          "initial": {"rho": "1 + sin(x)/3", "p": "1 + cos(x)/4",
                      "v": ["cos(x)/2", "sin(x)", 0.2], "B": [0.5, "sin(x)", 0.3]},
          "scheme": {"reconstruction": "wenoz", "diffusion": {"method": "rkg"}},
          "time": {"end": 0.4}}
DAMPING = {"rate": "2 + sin(x + t)", "rho": 1, "p": "rho", "v": [0, "t", 0]}


@INTEGRATORS
@pytest.mark.parametrize("physics", [
    {"ohmic": {"eta": "0.3*p/rho"}, "ambipolar": {"eta": "0.3/rho"}},
    {"cooling": {"rate": "2*rho^2*sqrt(p/rho) - (1 + t)*rho"}, "conduction": {"kappa": "0.3*p"}},
    {"relaxation": {"temperature": "rho^0.2 + t", "time": "0.5*rho/p"}, "ohmic": {"eta": 0.3}},
    {"damping": DAMPING}, {"damping": DAMPING | {"p": None}, "viscosity": {"nu": "0.3*p"}},
    {"damping": DAMPING | {"v": None}, "conduction": {"kappa": 0.3}, "viscosity": {"nu": 0.3}},
    {"viscosity": {"nu": 0.3}, "damping": DAMPING | {"rho": None}, "alfven_limit": 1},
    {"hall": {"eta": 3}, "ohmic": {"eta": 0.5}}],
    ids=["field", "cooling", "relaxation", "damping", "drag", "density", "inertia", "hall"])
def test_the_coupling_is_of_second_order_in_time(mhd, physics, integrator):
    more = {"scheme.hall.max_ratio": 100, "grid.x1.cells": 64} if "hall" in physics else {}
    states = [mhd(SMOOTH, {"physics": physics, "time.step": step}, more,
                  scheme(integrator=integrator)).snapshot() for step in (0.01, 0.005, 0.0025)]
    assert_order(1.8, *(sum(np.abs(a[key] - b[key]).mean() for key in ("v1", "v2", "B2", "p"))
                        for a, b in zip(states, states[1:])))


STRONG = {"physics": {"ohmic": {"eta": "3*rho"}, "ambipolar": {"eta": 3}, "viscosity": {"nu": 2},
                      "conduction": {"kappa": 2, "kappa_parallel": "p/rho"}}}
GRIDS = {"box": noise(box(10, 9), 8), "can": closed_noise(cylinder(6, 8, 4), 6),
         "shell": closed_noise(sphere(6, 6, 4), 6),
         "levels": noise(box(16, 16) | {"refinement": {"level": "x + y < 0.5"}}, 6)}


@INTEGRATORS
@pytest.mark.parametrize("name", GRIDS)
def test_the_totals_hold_with_the_same_bits_on_any_ranks(mhd, name, integrator):
    changes = STRONG | scheme(integrator=integrator)
    run = mhd(GRIDS[name], changes)
    assert_below(1e-14, run.drift("energy"), "energy")
    # The column is relative to the present field, which has all but gone.
    strength = np.sqrt(run.history["magnetic"] / run.history["magnetic"][0])
    assert_below(1e-14, (run.history["div_b"] * strength).max(), "div B")
    assert run.repairs == 0
    assert_identical(run, mhd(GRIDS[name], changes, {"grid.blocks": 6}, ranks=3))
    stopped = mhd(GRIDS[name], changes, {"time.max_steps": 3})
    resumed = mhd(GRIDS[name], changes, flags=["--restart"], into=stopped.directory)
    assert final_state(resumed) == final_state(run)


@INTEGRATORS
def test_the_energy_holds_beside_the_sub_cycled_hall_term(mhd, integrator):
    run = mhd(noise(box(10, 9), 8), NON_IDEAL, method("rkg"), scheme(integrator=integrator),
              {"physics.hall.eta": 3})
    assert_below(1e-14, run.drift("energy"), "energy")
    assert_below(1e-13, run.history["div_b"].max(), "div B")


@INTEGRATORS
@pytest.mark.parametrize("name", [*METHODS[1:], "auto"])
@pytest.mark.parametrize("term", ["ohmic.eta", "ambipolar.eta", "viscosity.nu"])
def test_heat_is_not_negative_at_a_beta_of_a_millionth(mhd, term, name, integrator):
    """The entropy may leave its adiabat by the 1% that cold gas is allowed."""
    problem = {"grid": box(32, 32), "time": {"end": 0.1},
               "initial": {"rho": 1, "p": 5e-7, "B": [1, 0.3, 0],
                           "v": ["0.1*sin(2*pi*y)", "0.1*sin(2*pi*x)", 0]}}
    run = mhd(problem, {f"physics.{term}": 3}, method(name), scheme(integrator=integrator),
              columns(entropy=("min", "p/rho^(5/3)")))
    assert run.history["entropy"].min() > 0.98 * 5e-7 and run.summary["floored_cells"] == 0
    change = run.history["energy"][-1] - run.history["energy"][0]
    assert change == pytest.approx(run.summary["dual_energy_added"], abs=1e-14)


@pytest.mark.parametrize("eta", [0.01, 0.03, 0.1, 1])
@pytest.mark.parametrize("changes", [
    *(method(name) for name in ("sts", "rkl", "rkg", "auto")),
    {"scheme.diffusion": {"alpha": 0, "order": 1}, "scheme.integrator": "rk2"},
    method("sts") | scheme(integrator="rk2"), {"physics.hall.eta": 0.15},
    {"physics.hall.eta": 1, "scheme.hall.max_ratio": 100}], ids=str)
def test_noise_fades_whatever_the_step_holds(mhd, changes, eta):
    problem = {"grid": box(32), "physics": ISOTHERMAL | {"ohmic": {"eta": eta}},
               "initial": {"rho": 1, "B": [1, 0, 0], "v": [0, "1e-6*(random(1) - 0.5)", 0]},
               "time": {"end": 1e9, "max_steps": 200}, "output": {"history": {"every": 0}}}
    kinetic = mhd(problem, changes).history["kinetic"]
    assert kinetic[1:].max() < kinetic[0] and kinetic[-1] < 0.7 * kinetic[0]


@INTEGRATORS
@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
@pytest.mark.parametrize("counts", [(64,), (32, 32)], ids=["1D", "2D"])
def test_no_pairing_lets_sound_grow_at_its_default_step(mhd, counts, reconstruction, integrator):
    """A millionth for each cell that it crosses is allowed."""
    wave = "1e-6*sin(2*pi*(x + y))" if len(counts) > 1 else "1e-6*sin(4*pi*x)"
    speed = [f"{wave}/sqrt({len(counts)})" if a < len(counts) else 0 for a in range(3)]
    run = mhd({"grid": box(*counts), "time": {"end": 8 / len(counts)**2},
               "initial": {"rho": f"1 + {wave}", "p": f"0.6 + {wave}", "v": speed}},
              scheme(integrator=integrator, reconstruction=reconstruction))
    assert run.history["kinetic"][-1] < (1 + 1e-3) * run.history["kinetic"][0] and not run.err


@pytest.mark.parametrize("path", sorted((ROOT / "configs/paper").glob("*.yaml")),
                         ids=lambda path: path.stem)
def test_the_files_of_the_paper_leave_no_method_to_the_defaults(path):
    problem = yaml.safe_load(path.read_text())
    choices = problem["scheme"]
    assert {"method", "order", "alpha"} <= set(choices["diffusion"])
    assert choices["diffusion"]["splitting"] == "strang"
    assert problem["physics"].get("frozen_fluid") or \
        {"riemann", "reconstruction", "integrator", "cfl"} <= set(choices)
