"""The method auto, and the warning that the other methods get from its estimate."""
import numpy as np
import pytest

from run_harness import assert_below, axis
from run_problems import assert_identical, box, closed_noise, final_state, method, noise, sphere

CELLS = 64
WAVE = "sin(2*pi*x)"
# The rate at which the three-point operator damps that wave.
RATE = float(2 * CELLS * np.sin(np.pi / CELLS))**2
TERMS = {
    "ohmic": ({"ohmic": {"eta": 1}}, "B2", {"B": [1e4, WAVE, 0]}),
    "viscosity": ({"viscosity": {"nu": 1}}, "v2", {"v": [0, f"50 + {WAVE}", 0]}),
    "conduction": ({"conduction": {"kappa": 1.5}}, "p", {"p": f"1000 + {WAVE}"}),
}


def auto(tolerance):
    return method("auto") | {"scheme.diffusion.tolerance": tolerance}


def frozen(physics, initial, end=1 / RATE):
    return {"grid": box(CELLS), "physics": physics | {"frozen_fluid": True},
            "initial": {"rho": 1, "p": 1} | initial, "time": {"end": end}}


def square_wave(end=0.02):
    return frozen({"ohmic": {"eta": 1}}, {"B": [0, "abs(x - 0.5) < 0.25", 0]}, end)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-6])
@pytest.mark.parametrize("term", TERMS)
def test_the_error_of_an_e_fold_is_the_tolerance(mhd, term, tolerance):
    """Each wave is faint beside a uniform part, which must not count."""
    physics, name, initial = TERMS[term]
    run = mhd(frozen(physics, initial), auto(tolerance))
    before, after = (np.ptp(run.snapshot(number)[name]) for number in (0, -1))
    assert 0.3 * tolerance < abs(after / before * np.e - 1) < 3 * tolerance


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-5])
def test_sharp_edges_leave_no_ringing(mhd, tolerance):
    run = mhd(square_wave(), auto(tolerance))
    rates = (2 * CELLS * np.sin(np.pi * np.arange(CELLS // 2 + 1) / CELLS))**2
    exact = np.fft.irfft(np.fft.rfft(run.snapshot(0)["B2"].ravel()) * np.exp(-0.02 * rates))
    error = np.diff(run.snapshot()["B2"].ravel() - exact)
    assert_below(3 * tolerance, np.abs(error).mean() / np.abs(np.diff(exact)).mean(), "error in J")
    assert not run.err


def test_a_pulse_in_time_is_followed(mhd):
    """Each e-fold of the coefficient, up from the tolerance and down again, may add that."""
    pulse = {"ohmic": {"eta": f"exp(-((t - 0.5)/0.03)^2)/(0.03*sqrt(pi)*{RATE})"}}
    run = mhd(frozen(pulse, {"B": [0, WAVE, 0]}, 1), auto(1e-5))
    before, after = (np.ptp(run.snapshot(number)["B2"]) for number in (0, -1))
    assert_below(2 * np.log(1e5) * 1e-5, abs(after / before * np.e - 1))


@pytest.mark.parametrize("field", [[0, 0, 0], [1, 2, 3], [0, "x", 0]])
def test_a_steady_state_takes_long_steps(mhd, field):
    problem = frozen({"ohmic": {"eta": 1}}, {"B": field}, 1) | {"grid": box(32, boundary="fixed")}
    assert mhd(problem, auto(1e-8)).summary["steps"] == 10


def test_a_field_that_enters_an_empty_box_does_not_stall_the_step(mhd):
    problem = frozen({"ohmic": {"eta": 1}}, {}, 0.1)
    problem["grid"] = {"x1": axis(0, 1, 32, [{"base": "outflow", "B": [0, "t^2", 0]}, "fixed"])}
    run, exact = mhd(problem, auto(1e-3)), mhd(problem, {"scheme.diffusion.max_ratio": 0.1})
    assert run.summary["steps"] < 300
    fields = run.snapshot()["B2"], exact.snapshot()["B2"]
    assert_below(3e-3, np.abs(fields[0] - fields[1]).mean() / fields[1].mean())


def vortex(eta):
    return {"grid": {name: axis("-pi", "pi", 48) for name in ("x1", "x2")},
            "physics": {"ohmic": {"eta": eta}}, "time": {"end": 2},
            "initial": {"rho": "25/9", "p": "5/3", "v": ["-sin(y)", "sin(x)", 0],
                        "A": [0, 0, "cos(y) + cos(2*x)/2"]},
            "output": {"history": {"every": 0}}}


def test_a_mild_term_beside_a_flow_is_explicit(mhd):
    run = mhd(vortex(0.003), method("auto"))
    assert np.median(run.history["stages"]) == 2
    assert run.drift("energy") < 1e-13


def test_a_stiff_term_beside_a_flow_leaves_its_step_alone(mhd):
    """A super-step's error is seen against shorter ones within the same steps of the flow."""
    step = {"time": {"end": 0.1, "step": 0.02}}
    exact = mhd(vortex(5), step, auto(1e-8)).snapshot()["B1"]
    for tolerance in (1e-3, 1e-5):
        run = mhd(vortex(5), step, auto(tolerance))
        assert run.summary["steps"] == 5
        assert_below(3 * tolerance, np.abs(run.snapshot()["B1"] - exact).mean() / np.std(exact))


@pytest.mark.parametrize("speed", [0, 300])
def test_the_round_off_of_a_quiet_flow_is_not_taken_for_an_error(mhd, speed):
    problem = {"grid": box(16, 16), "time": {"end": 1e9, "max_steps": 20},
               "physics": {"viscosity": {"nu": 3}, "conduction": {"kappa": 3}},
               "initial": {"rho": 1, "p": "1 + 1e-15*random(1)",
                           "v": ["1e-15*random(2)", f"{speed}*(1 + 1e-15*random(3))", 0]}}
    runs = [mhd(problem, method(name)) for name in ("auto", "rkg")]
    assert runs[0].summary["diffusion_stages"] < 1.3 * runs[1].summary["diffusion_stages"]


@pytest.mark.parametrize("moves", [False, True])
@pytest.mark.parametrize("problem", [noise(box(12, 12), 20), closed_noise(sphere(8, 8, 4), 20)],
                         ids=["box", "shell"])
@pytest.mark.long
def test_the_choice_is_the_same_on_any_ranks_and_after_a_restart(mhd, problem, moves):
    physics = {"physics": {"ambipolar": {"eta": 0.3}, "viscosity": {"nu": 0.001},
                           "conduction": {"kappa": "0.1*p/rho"}, "frozen_fluid": not moves}}
    whole = mhd(problem, physics, auto(1e-3))
    assert_identical(whole, mhd(problem, physics, auto(1e-3), {"grid.blocks": 6}, ranks=3))
    stopped = mhd(problem, physics, auto(1e-3), {"time.max_steps": 7}, ranks=2)
    resumed = mhd(problem, physics, auto(1e-3), flags=["--restart"], into=stopped.directory)
    assert final_state(resumed) == final_state(whole)


@pytest.mark.parametrize("name", ["sts", "rkl", "rkg"])
def test_a_fixed_method_warns_once_of_a_step_that_is_badly_wrong(mhd, name):
    run = mhd(square_wave(1), method(name), {"time.step": 0.05})
    assert run.err.count("choose the method auto") == 1


@pytest.mark.parametrize("name", ["sts", "rkl", "rkg"])
def test_long_steps_of_a_smooth_field_get_no_warning(mhd, name):
    problem = frozen({"ohmic": {"eta": 1}}, {"B": [0, WAVE, 0]})
    run = mhd(problem, method(name), {"grid.x1.cells": 512, "time.step": 0.02 / RATE})
    assert run.history["stages"][-1] > 20 and not run.err


def test_a_tolerance_out_of_range_is_refused(mhd):
    run = mhd(square_wave(), auto(0), status=2)
    assert "scheme.diffusion.tolerance" in run.message


@pytest.mark.parametrize("frozen_fluid", [True, False])
@pytest.mark.parametrize("name", ["auto", "rkg", "rkl"])
def test_a_resistivity_that_its_own_heat_turns_off_never_makes_field(mhd, name, frozen_fluid):
    """As where heat ionises a gas. Diffusion keeps the total energy, and lowers the field's."""
    physics = {"ohmic": {"eta": "1e4*exp(-(p/rho)^2)"}, "frozen_fluid": frozen_fluid}
    run = mhd({"grid": box(24, 24), "physics": physics, "time": {"end": 1, "max_steps": 4},
               "initial": {"rho": 1, "p": 0.01, "A": [0, 0, "20*sin(6*pi*x)*sin(4*pi*y)"]},
               "output": {"history": {"every": 0}}}, method(name))
    assert run.summary["floored_cells"] == 0
    assert run.history["energy"] == pytest.approx(run.history["energy"][0], rel=1e-13)
    assert (run.history["magnetic"][1:] < run.history["magnetic"][0]).all()
