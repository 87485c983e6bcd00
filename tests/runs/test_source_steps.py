"""What the user's formulas do in less than a step of the flow still happens in full."""
import numpy as np
import pytest

from run_harness import assert_below, axis, columns, scheme

INTEGRATORS = pytest.mark.parametrize("integrator", ["fast", "rk2", "rk3"])
ISOTHERMAL = {"eos": {"type": "isothermal", "sound_speed": 1}}
# Each has the integral one. The flow's step is 0.02.
PULSES = {"bell": "exp(-((t - 0.313)/1e-3)^2)/(1e-3*sqrt(pi))",
          "needle": "exp(-((t - 0.4071)/1e-7)^2)/(1e-7*sqrt(pi))",
          "box": "if(abs(t - 0.21) < 1e-5, 5e4, 0)",
          "two switches": "if(t > 0.1 and t < 0.1002, 5e3, 0)",
          "at the start": "exp(-t/1e-4)/1e-4",
          "train": "if(mod(t - 0.03, 0.1) < 1e-4, 2e3, 0)"}


def line(physics, end=0.5, **initial):
    pressure = {} if "eos" in physics else {"p": 1}
    return {"grid": {"x1": axis(0, 1, 32)}, "physics": physics,
            "initial": {"rho": 1} | pressure | initial, "time": {"end": end}}


def gain(run, column):
    return run.history[column][-1] - run.history[column][0]


@INTEGRATORS
@pytest.mark.parametrize("pulse", PULSES)
def test_a_short_pulse_delivers_its_amount(mhd, pulse, integrator):
    source = {"sources": {"energy": f"0.1*{PULSES[pulse]}*2*sin(pi*x)^2"}}
    run = mhd(line(source), scheme(integrator=integrator))
    assert gain(run, "energy") == pytest.approx(0.1, rel=0.01)
    assert run.summary["steps"] < 400


@pytest.mark.parametrize("physics, column, amount", [
    ({"sources": {"mass": f"1e-8*{PULSES['bell']}"}}, "mass", 1e-8),
    ({"sources": {"momentum": [0, f"0.1*{PULSES['box']}", 0]}}, "momentum2", 0.1),
    ({"sources": {"energy": f"0.1 + 0.1*{PULSES['needle']}"}}, "energy", 0.15),
    ({"sources": {"energy": "exp(-((t - 0.3)/1e-4)^2 - ((x - 0.5)/0.1)^2)/(1e-4*pi)"}},
     "energy", 0.1),
    ({"cooling": {"rate": f"0.5*{PULSES['bell']}"}}, "energy", -0.5),
    ({"gravity": {"acceleration": [0, f"0.1*{PULSES['needle']}", 0]}}, "momentum2", 0.1)],
    ids=["faint", "force", "on a steady source", "in one exponent", "cooling", "acceleration"])
def test_so_does_any_kind_of_source(mhd, physics, column, amount):
    assert gain(mhd(line(physics)), column) == pytest.approx(amount, rel=0.01)


def test_a_fast_oscillation_is_followed(mhd):
    run = mhd(line(ISOTHERMAL | {"sources": {"momentum": [0, "cos(1000*t)", 0]}}, end=0.3))
    assert run.history["momentum2"][-1] == pytest.approx(np.sin(300) / 1000, rel=0.02)


def test_a_slow_source_leaves_the_step_alone(mhd):
    sources = {"momentum": [0, "sin(3*t + 1)*sin(2*pi*x) - 0.1*rho*v2", 0]}
    plain, driven = (mhd(line(ISOTHERMAL | more)) for more in ({}, {"sources": sources}))
    assert driven.summary["steps"] == plain.summary["steps"]


@INTEGRATORS
@pytest.mark.parametrize("force", ["rho*v2", "mean(rho*v2)", "integral(v2)"])
def test_a_stiff_drag_decays_at_its_rate(mhd, force, integrator):
    problem = line(ISOTHERMAL | {"sources": {"momentum": [0, f"-{force}/1e-4", 0]}}, 3e-4,
                   v=[0, 1e-3, 0])
    run = mhd(problem, scheme(integrator=integrator))
    assert run.history["momentum2"][-1] == pytest.approx(1e-3 * np.exp(-3), rel=0.03)


def test_a_stiff_gyration_keeps_its_phase(mhd):
    force = [0, "1e4*rho*v3", "-1e4*rho*v2"]
    run = mhd(line(ISOTHERMAL | {"sources": {"momentum": force}}, 2e-4, v=[0, 1e-3, 0]))
    assert run.history["momentum3"][-1] == pytest.approx(-1e-3 * np.sin(2), rel=0.02)


@pytest.mark.parametrize("sources, name", [({"energy": "(2 - p)/1e-3"}, "p"),
                                           ({"mass": "(2 - rho)/1e-3"}, "rho")])
def test_a_stiff_source_finds_its_balance(mhd, sources, name):
    state = mhd(line({"sources": sources}, 0.1)).snapshot()
    assert_below(1e-10, np.abs(state[name] - 2).max())


def test_a_switch_on_the_state_is_no_stiffness(mhd):
    sources = {"mass": "if(rho < 1.05, 0.5, 0)"}
    run = mhd(line(ISOTHERMAL | {"sources": sources}, rho="1 + 0.1*sin(2*pi*x)"))
    assert run.summary["steps"] < 30


def test_a_fixed_step_is_divided_for_a_stiff_source(mhd):
    problem = line(ISOTHERMAL | {"sources": {"momentum": [0, "-rho*v2/1e-3", 0]}}, 0.1, v=[0, 1, 0])
    assert_below(1e-20, abs(mhd(problem, {"time.step": 0.01}).history["momentum2"][-1]))


@INTEGRATORS
@pytest.mark.parametrize("start", [0.0313, 0.05, 0.0777])
@pytest.mark.parametrize("inside", [True, False], ids=["internal", "end"])
def test_a_hypersonic_wind_starts_when_it_should(mhd, inside, start, integrator):
    """It brings the mass of ten cells."""
    wind = {"rho": 1, "p": 0.6, "v": [f"if(t > {start}, 200, 0)", 0, 0]}
    problem = {"grid": {"x1": axis(0, 1, 100, ["outflow" if inside else wind, "outflow"])},
               "initial": {"rho": 1, "p": 0.6}, "time": {"end": start + 0.1 / 200}}
    held = {"internal_boundary": wind | {"where": "x < 0.1"}} if inside else {}
    run = mhd(problem | held, scheme(integrator=integrator))
    assert gain(run, "mass") == pytest.approx(0.1, rel=0.003)


@INTEGRATORS
@pytest.mark.parametrize("speed, q", [(3, 1.5), (30, 1.5), (3, 1)])
@pytest.mark.parametrize("second", [{}, {"x2": axis(0, 32, 4)}], ids=["line", "advected"])
def test_an_epicycle_does_no_work(mhd, second, speed, q, integrator):
    problem = {"grid": {"x1": axis(-16, 16, 32, "shear_periodic")} | second,
               "physics": {"shearing_box": {"omega": 1, "q": q}}, "time": {"end": "4*pi"},
               "initial": {"rho": 1, "p": 1, "v": [speed, f"-{q}*x", 0]}}
    run = mhd(problem, scheme(integrator=integrator), columns(off=("max", "abs(p - 1)")))
    assert_below(1e-8, run.history["off"].max())
