"""A reduced speed of light: its waves, and the steady states that it leaves alone."""
import numpy as np
import pytest

from run_harness import assert_below, assert_order, assert_same, axis, columns, scheme
from run_problems import GASES, SOLVERS, TRANSPORTS, box, closed_noise, cylinder, noise, sphere

AMPLITUDE = 1e-6
SCHEMES = ({name: scheme(riemann=name) for name in SOLVERS} | TRANSPORTS
           | {"fast": scheme(integrator="fast"), "wenoz": scheme(reconstruction="wenoz")})


def wave(kind, count, field=10, light=2, flow=0, gamma=5 / 3):
    """A wave along x in gas with rho = p = 1, for a quarter of its period at rest.

    With the inertia m = 1 + field^2/light^2, its speed s solves (m s - flow) (s - flow) = K. K is
    the square of the speed without a limit.
    """
    inertia = 1 + field**2 / light**2
    stiffness = field**2 + (gamma if kind == "fast" else 0)
    speed = float(np.roots([inertia, -flow * (1 + inertia), flow**2 - stiffness]).max())
    ripple = f"{AMPLITUDE}*sin(2*pi*(x - {speed}*t))"
    squeeze = f"{ripple}/({speed - flow})"
    if kind == "fast":
        exact = {"rho": f"1 + {squeeze}", "p": f"1 + {gamma}*{squeeze}",
                 "v": [f"{flow} + {ripple}", 0, 0], "B": [0, f"{field}*(1 + {squeeze})", 0]}
    else:
        exact = {"rho": 1, "p": 1, "v": [flow, ripple, 0], "B": [field, f"-{field}*{squeeze}", 0]}
    physics = {"alfven_limit": light}
    if gamma == 1:
        physics["eos"] = {"type": "isothermal", "sound_speed": 1}
        del exact["p"]
    return {"grid": box(count), "physics": physics, "initial": "exact", "exact": exact,
            "time": {"end": float(np.sqrt(inertia / stiffness) / 4)}}


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize("kind, gamma", [("alfven", 5 / 3), ("fast", 5 / 3), ("fast", 1)])
def test_waves_converge(mhd, kind, gamma, name):
    runs = [mhd(wave(kind, n, gamma=gamma), SCHEMES[name]) for n in (32, 64)]
    assert_order(1.7, *(run.error("v1", "v2") for run in runs))


@pytest.mark.parametrize("kind", ["alfven", "fast"])
@pytest.mark.parametrize("field, flow", [(0.2, 0), (2, 0), (10, 0), (1400, 0), (10, 0.8),
                                         (10, -0.8), (10, 6)])
def test_waves_have_the_limited_speed(mhd, kind, field, flow):
    """The phase errs by less than (k dx)^2/6 of the way that the fastest signal goes."""
    run = mhd(wave(kind, 128, field, flow=flow))
    name = "v1" if kind == "fast" else "v2"
    way = np.pi / 2 * (1 + abs(flow) / 2)
    assert_below((2 * np.pi / 128)**2 * way / 2, run.error(name) / AMPLITUDE, "relative error")
    # The step is that of the flow and of light, or of sound if that is faster.
    assert run.summary["steps"] <= 1 + run.summary["time"] * 128 / 0.8 * (abs(flow) + 2)


def test_a_distant_limit_changes_nothing(mhd):
    """With any limit, the predictor of the fast integrator is of full order."""
    problem = noise(box(9, 8), end=0.05) | {"scheme": {"integrator": "rk2"}}
    assert_same(mhd(problem).snapshot(), mhd(problem, {"physics.alfven_limit": 1e9}).snapshot(),
                1e-12)


def test_a_steady_flow_is_unchanged(mhd):
    """A vortex whose field follows the flow, with v = 0.3 B, at an Alfven speed of three limits."""
    def error(count):
        swirl = "3*exp((1 - R^2)/2)"
        side = axis(-6, 6, count)
        problem = {"grid": {"x1": side, "x2": side}, "physics": {"alfven_limit": 1},
                   "initial": "exact", "time": {"end": 2},
                   "exact": {"rho": 1, "p": f"20 + ({swirl})^2*(1 - 0.3^2 - R^2)/2",
                             "v": [f"-0.3*y*{swirl}", f"0.3*x*{swirl}", 0], "A": [0, 0, swirl]}}
        return mhd(problem).error("v1", "v2")

    assert_order(1.8, error(48), error(96))


def test_gravity_is_still_balanced(mhd):
    """An atmosphere at rest in a vertical field, whose Alfven speed rises to 50 limits."""
    def error(count):
        return mhd({"grid": {"x3": axis(0, 6, count, "exact")}, "initial": "exact",
                    "physics": {"alfven_limit": 2, "gravity": {"potential": "z"}},
                    "exact": {"rho": "exp(-z)", "p": "exp(-z)", "B": [0, 0, 5]},
                    "time": {"end": 20}}).error("rho")

    assert_order(1.8, error(32), error(64))


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize("gas", GASES)
@pytest.mark.parametrize("flow", [0, 5])
def test_noise_at_low_beta_does_not_grow(mhd, name, gas, flow):
    """Also in a flow of five times the limit."""
    problem = noise(box(7, 6, 5), 300)
    problem["initial"] = {"rho": 1, "p": 1, "B": [700, -1000, 500],
                          "v": [f"{flow} + 1e-6*random(1)", "1e-6*random(2)", "1e-6*random(3)"]}
    run = mhd(problem, GASES[gas], SCHEMES[name], {"physics.alfven_limit": 1},
              columns(stray=("rms", f"hypot(hypot(v1 - {flow}, v2), v3)")))
    assert run.history["stray"][1:].max() < run.history["stray"][0]
    assert run.repairs == 0


@pytest.mark.parametrize("problem", [
    noise(box(12, 11), 60), closed_noise(cylinder(6, 8, 5), 60), closed_noise(sphere(8, 12, 0), 60),
], ids=["box", "cylinder", "sphere"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_it_adds_no_mass_to_thin_gas(mhd, problem, solver):
    thin = {"initial.rho": "if(x > 0.3, 1e-6, 1)", "initial.p": "1e-6", "tracers.dye": "x > 0.3"}
    run = mhd(problem, thin, scheme(riemann=solver), {"physics.alfven_limit": "2 + x"},
              columns(most=("max", "dye"), least=("min", "dye")))
    assert run.drift("mass") < 1e-13 and run.summary["floored_cells"] == 0
    assert run.history["least"].min() > -1e-9 and run.history["most"].max() < 1 + 1e-9
    assert_below(1e-12, run.history["div_b"].max(), "div B")


@pytest.mark.parametrize("changes, words", [
    ({"physics.alfven_limit": 0}, ["physics.alfven_limit"]),
    ({"physics.alfven_limit": "x - 0.5"}, ["physics.alfven_limit", "positive"]),
    ({"physics.alfven_limit": "rho"}, ["physics.alfven_limit", "rho"]),
    ({"physics.frozen_fluid": True, "physics.ohmic.eta": 1}, ["alfven_limit", "fluid moves"]),
])
def test_bad_input(mhd, changes, words):
    message = mhd(wave("fast", 8), changes, status=2).message
    assert all(word in message for word in words), message
