"""Ohmic and ambipolar diffusion, with every method."""
import numpy as np
import pytest
from scipy.special import eval_gegenbauer

from run_harness import assert_below, assert_order, axis, cells, columns, scheme
from run_problems import GASES, METHODS, NON_IDEAL, TRANSPORTS, box, cylinder, method, noise, sphere

STEPPERS = {name: method(name) for name in METHODS}
STEPPERS["rkg1"] = {"scheme.diffusion.order": 1}
FIRST_ORDER = ("sts", "rkg1")
FROZEN = {"physics.frozen_fluid": True}


def sine(count=32, **field):
    return {"grid": {"x1": axis(0, "2*pi", count)},
            "physics": {"frozen_fluid": True, "ohmic": {"eta": 1}},
            "initial": {"rho": 1, "p": 1, **(field or {"B": [0, "sin(x)", 0]})},
            "time": {"end": 0.5}, "output": {"history": {"every": 0}}}


def eigenvalue(count):
    """Of the three-point second difference, for sin(x)."""
    return (np.sin(np.pi / count) * count / np.pi)**2


def field_gain(run):
    return run.snapshot()["B2"].max() / run.snapshot(0)["B2"].max()


@pytest.mark.parametrize("name", STEPPERS)
def test_order_in_time_with_a_changing_resistivity(mhd, name):
    # The error of RKG depends on its stage count unless that is large. That of STS stops growing
    # with the step once its longest substep nears dt_p/nu.
    count = {"expl": 8, "sts": 64}.get(name, 512)
    exact = np.exp(-eigenvalue(count) * (0.5 + (1 - np.cos(2)) / 8))
    errors = [abs(field_gain(mhd(sine(count), STEPPERS[name], {
        "physics.ohmic.eta": "1 + sin(4*t)/2", "time.step": step})) - exact)
        for step in (0.05, 0.025)]
    assert_order(0.85 if name in FIRST_ORDER else 1.85, *errors)


def test_order_in_time_when_the_resistivity_follows_the_sound_speed(mhd):
    changes = GASES["isothermal"] | {"physics.eos.sound_speed": "1 + t", "physics.ohmic.eta": "p"}
    changes |= method("rkg")
    exact = np.exp(-eigenvalue(512) * (1.5**3 - 1) / 3)
    assert_order(1.85, *(abs(field_gain(mhd(sine(512), changes, {"time.step": step})) - exact)
                         for step in (0.05, 0.025)))


@pytest.mark.parametrize("name", ["expl", "rkl", "rkg"])
@pytest.mark.parametrize("coefficient", [
    {"physics.ohmic.eta": "0.2*rho*(1 + t)"}, {"physics.ohmic.eta": "0.2*(p/rho)^-1.5"},
    {"physics.ohmic.eta": "0.1*(1 + B2^2)"},
    {"physics.ambipolar": {"gamma": 4, "ion_density": "sqrt(rho)"}, "physics.ohmic": None}],
    ids=["rho-t", "p", "B", "ambipolar"])
def test_flow_and_diffusion_together_are_second_order_in_time(mhd, name, coefficient):
    initial = {"rho": "1 + sin(x)/3", "p": 1, "v": ["cos(x)/2", 0, 0], "B": [0.5, "sin(x)", 0.3]}
    states = [mhd(sine(24), coefficient, method(name), scheme(reconstruction="wenoz"), {
        "physics.frozen_fluid": False, "initial": initial, "time": {"end": 0.4, "step": step}
    }).snapshot() for step in (0.02, 0.01, 0.005)]
    assert_order(1.8, *(sum(np.abs(a[key] - b[key]).mean() for key in ("B2", "p"))
                        for a, b in zip(states, states[1:])))


@pytest.mark.parametrize("alpha", [0.5, 1.5, 10])
def test_one_super_step_applies_the_gegenbauer_polynomial(mhd, alpha):
    run = mhd(sine(64), {"scheme.diffusion.alpha": alpha, "time.step": 0.5})
    s = run.summary["diffusion_stages"]
    b = (2 * alpha + 1) * (s + 2 * alpha + 1) * (s - 1) / (s * (s + 2 * alpha) * (3 + 2 * alpha))
    w = (3 + 2 * alpha) / ((s + 2 * alpha + 1) * (s - 1))
    ratio = eval_gegenbauer(s, alpha, 1 - w * 0.5 * eigenvalue(64)) / eval_gegenbauer(s, alpha, 1)
    assert s % 2 == 1
    assert field_gain(run) == pytest.approx(1 - b + b * ratio, rel=1e-11)


def force_free(name, n):
    """A grid, and a field with curl B = 3 B. A component along an absent axis is given as B."""
    def piece(geometry, *ranges):
        return {"geometry": geometry} | {
            f"x{d}": axis(*ends, n, "exact") for d, ends in enumerate(ranges, 1) if ends}

    def whole(grid):
        grid["x1"]["boundary"] = ["axis", "exact"]
        return grid
    abc = ["sin(3*z) + cos(3*y)", "sin(3*x) + cos(3*z)", "sin(3*y) + cos(3*x)"]
    helix = [0, "sin(3*x)", "cos(3*x)"]
    j1 = "if(r > 0, sin(3*r)/(3*r)^2 - cos(3*r)/(3*r), 0)"
    span = (0.5, 1.3)
    bessel = "besselj(1, sqrt(5)*R)*cos(2*z)"
    grid, basis, potential, field = {
        "x": (piece("cartesian", span), "grid", [0] * 3, helix),
        "x-y": (piece("cartesian", span, span), "grid", [0, 0, "sin(3*y) + cos(3*x)"],
                [0, 0, "sin(3*y) + cos(3*x)"]),
        "x-y-z": (piece("cartesian", span, span, span), "grid", abc, [0] * 3),
        "R": (whole(cylinder(n, 0, 0)), "grid", [0] * 3, [0, "besselj(1, 3*R)", "besselj(0, 3*R)"]),
        "R-phi": (whole(cylinder(n, 2 * n, 0)), "grid", [0, 0, helix[2]], [0, 0, helix[2]]),
        "R-z": (whole(piece("cylindrical", (0, 1), None, span)), "grid", [0, bessel, 0],
                [0, bessel, 0]),
        "R-phi-z": (piece("cylindrical", span, span, span), "cartesian", abc, [0] * 3),
        "r": (piece("spherical", span), "grid", [0] * 3, [0, "sin(3*r)/r", "cos(3*r)/r"]),
        "r-theta": (whole(sphere(n, n, 0, inner=0)), "grid", [0, 0, f"{j1}*sin(theta)"],
                    [0, 0, f"{j1}*sin(theta)"]),
        "r-theta-phi": (piece("spherical", span, span, span), "cartesian", abc, [0] * 3),
    }[name]
    return {"grid": grid, "physics": {"frozen_fluid": True, "ohmic": {"eta": 0.1}},
            "exact": {"basis": basis, "rho": 1, "p": 1,
                      "A": [f"({term})*exp(-0.9*t)/3" for term in potential],
                      "B": [f"({term})*exp(-0.9*t)" for term in field]},
            "initial": "exact", "time": {"end": 0.2, "step": 0.4 / n}}


@pytest.mark.parametrize("name", ["x", "x-y", "x-y-z", "R", "R-phi", "R-z", "R-phi-z", "r",
                                  "r-theta", "r-theta-phi"])
@pytest.mark.parametrize("changes", [{}, TRANSPORTS["glm"], {"physics.ambipolar.eta": 0.05}],
                         ids=["ct", "glm", "with-ambipolar"])
def test_force_free_fields_decay_at_eta_k_squared(mhd, name, changes):
    """Ambipolar diffusion must leave them alone, as J x B = 0."""
    counts = (6, 12) if name.count("-") == 2 else (12, 24)
    coarse, fine = (mhd(force_free(name, n), changes).error("B1", "B2", "B3") for n in counts)
    assert_order(1.7, coarse, fine)
    assert fine < 0.01


@pytest.mark.parametrize("transport", ["uct_hll", "glm"])
def test_each_component_of_a_tensor_acts_on_its_own_current(mhd, transport):
    problem = sine(B=["sin(y) + sin(z)", "sin(x) + sin(z)", "sin(x) + sin(y)"])
    problem["grid"] = {name: axis(0, "2*pi", 16) for name in ("x1", "x2", "x3")}
    eta = [0.2, 0.5, 1.1]
    run = mhd(problem, TRANSPORTS[transport], {"physics.ohmic.eta": eta, "time.step": 0.05})
    first, last = run.snapshot(0), run.snapshot()
    for component, along in ((a, b) for a in range(3) for b in range(3) if a != b):
        mode = tuple(int(d == along) for d in range(3))
        before, after = (np.fft.fftn(state[f"B{component + 1}"])[mode] for state in (first, last))
        assert -2 * np.log(abs(after / before)) == pytest.approx(eta[3 - component - along], 0.02)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("term", ["ohmic", "ambipolar"])
def test_damped_alfven_wave(mhd, name, term):
    problem = {"grid": box(32, 32), "physics": {term: {"eta": 0.03}},
               "initial": {"rho": 1, "v": [0, 0, "1e-4*sin(2*pi*(x + y))"], "B": [1.5, 0, 0]},
               "time": {"end": 0.5}}
    run = mhd(problem, GASES["isothermal"], method(name), scheme(reconstruction="wenoz"),
              columns(wave=("rms", "B3")))
    k = 2 * np.pi
    damping = 0.03 * k**2 * (2 if term == "ohmic" else 1.5**2)
    omega, t = np.sqrt((1.5 * k)**2 - damping**2 / 4), run.history["time"]
    exact = 1.5e-4 * k / (np.sqrt(2) * omega) * np.abs(np.sin(omega * t)) * np.exp(-damping * t / 2)
    assert_below(0.04 if name == "sts" else 0.005,
                 np.abs(run.history["wave"] - exact).max() / exact.max())


def test_barenblatt_solution(mhd):
    problem = {"grid": {name: axis(-1, 1, 1, "outflow") for name in ("x1", "x2")},
               "physics": {"frozen_fluid": True, "ambipolar": {"gamma": 2, "ion_density": 0.5}},
               "exact": {"rho": 1, "p": 1,
                         "B": [0, 0, "t^(-1/3)*sqrt(max(0, 0.25 - R^2*t^(-1/3))/6)"]},
               "initial": "exact", "time": {"start": 1, "end": 8}}
    coarse, fine = (mhd(problem, cells(n, n), columns(flux=("integral", "B3"))) for n in (24, 96))
    assert_order(1, np.sqrt(coarse.error("B3")), np.sqrt(fine.error("B3")))
    assert fine.drift("flux") < 1e-13


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("term", ["ohmic", "ambipolar"])
def test_each_cell_heats_at_the_rate_of_its_own_current(mhd, name, term):
    problem = sine(A=[0, 0, "cos(x) + sin(y)/2"], B=[0.3, 0, "sin(x + y)"])
    problem["grid"] = {key: axis(0, "2*pi", 64) for key in ("x1", "x2")}
    run = mhd(problem, method(name), {"physics": {"frozen_fluid": True, term: {"eta": 1}},
                                      "time": {"end": 1e-3, "step": 1e-3}})
    x, y = np.meshgrid(run.centres(1), run.centres(2), indexing="ij")
    field = np.array([0.3 + np.cos(y) / 2, np.sin(x), np.sin(x + y)])
    current = np.array([np.cos(x + y), -np.cos(x + y), np.cos(x) + np.sin(y) / 2])
    rate = ((current if term == "ohmic" else np.cross(current, field, axis=0))**2).sum(axis=0)
    heat = 1.5 * (run.snapshot()["p"][:, :, 0] - 1) / 1e-3
    assert_below(0.025, np.abs(heat - rate).max() / rate.max())


@pytest.mark.parametrize("name", STEPPERS)
@pytest.mark.parametrize("term", ["ohmic", "ambipolar"])
@pytest.mark.parametrize("field", ["smooth", "rough"])
def test_heat_is_never_negative_at_low_beta(mhd, name, term, field):
    changes = {"initial.p": 5e-5, "initial.v": None, "initial.B": [0.8, 0.5, 0.3],
               f"physics.{term}.eta": 0.1, "time": {"end": 0.03, "step": 0.01},
               "output.snapshots.every": 0.01}
    if field == "smooth":
        changes["initial.A"] = [0, "sin(2*pi*x)/20", "cos(2*pi*x)*sin(2*pi*y)/10"]
    run = mhd(noise(box(24, 20)), FROZEN, STEPPERS[name], changes)
    assert run.drift("energy") < 1e-14 and run.summary["floored_cells"] == 0
    pressure = np.array([run.snapshot(n)["p"] for n in range(4)])
    assert pressure.min() > 0
    # Runge-Kutta's mean of two states of a rough field may cool a cell; a super-step may not.
    if (name, field) != ("expl", "rough"):
        assert run.repairs == 0
        assert_below(1e-15, -np.diff(pressure, axis=0).min(), "largest cooling")


@pytest.mark.parametrize("name", ["sts", "rkl", "rkg"])
def test_divergence_and_mean_flux_after_many_stages(mhd, name):
    run = mhd(noise(box(16, 16), end=50), FROZEN, method(name),
              {"initial.B": [1, 0.7, 0.4], "physics.ohmic.eta": "1 + sin(2*pi*x)/2",
               "time.step": 0.5},
              columns(b1=("mean", "B1"), b2=("mean", "B2"), b3=("mean", "B3")))
    assert run.summary["diffusion_stages"] > 5000
    assert_below(2e-14, run.history["div_b"].max(), "div_b")
    assert_below(1e-14, max(run.drift(column) for column in ("b1", "b2", "b3")), "mean flux")
    assert np.ptp(run.snapshot()["B1"]) < 1e-3


@pytest.mark.parametrize("name", METHODS)
def test_a_step_that_outgrows_its_bound_is_redone(mhd, name):
    """The resistivity rises thirtyfold within the step; too few stages would blow the noise up."""
    problem = sine(64, B=[0, "sin(x) + 1e-6*(random(1) - 0.5)", 0])
    run = mhd(problem, method(name), {"physics.ohmic.eta": "0.1 + 30*t",
                                      "time": {"end": 0.1, "step": 0.1}})
    field = run.snapshot()["B2"].ravel()
    spectrum = np.abs(np.fft.rfft(field)) / 32
    assert spectrum[2:].max() < 1e-6
    # STS is of first order, and this is one step.
    assert spectrum[1] == pytest.approx(np.exp(-0.16), rel=0.16 if name == "sts" else 0.01)


@pytest.mark.parametrize("name", ["sts", "rkl", "rkg"])
def test_ambipolar_diffusion_follows_a_field_that_a_boundary_raises(mhd, name):
    def final(changes):
        return mhd(sine(B=[0, 0.1, 0]), changes, {
            "grid.x1": axis(0, 1, 32, [{"B": [0, "0.1 + 10*t", 0]}, "outflow"]),
            "physics.ohmic": None, "physics.ambipolar.eta": 1,
            "time": {"end": 0.1, "step": 0.02}}).snapshot()["B2"]
    field = final(method(name))
    assert 0.09 < field.min() and field.max() < 1.1
    assert_below(0.02, np.abs(field - final(method("expl"))).mean())


def test_max_ratio_caps_the_step(mhd):
    run = mhd(sine(), {"scheme.diffusion.max_ratio": 2, "scheme.diffusion.safety": 0.5,
                       "time.end": 5})
    assert run.history["dt"][1] == pytest.approx(2 * 0.5 * (2 * np.pi / 32)**2 / 2, rel=1e-9)


def test_a_frozen_fluid_does_not_move(mhd):
    run = mhd(noise(box(9, 7), end=0.2), FROZEN, NON_IDEAL)
    first, last = run.snapshot(0), run.snapshot()
    assert all(np.array_equal(first[name], last[name]) for name in ("rho", "v1", "v2", "v3"))
    assert run.history["magnetic"][-1] < run.history["magnetic"][0] / 2
