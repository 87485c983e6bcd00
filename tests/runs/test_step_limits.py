"""The step respects speeds that come from outside the gas, whenever they set in."""
import numpy as np
import pytest

from run_harness import assert_below, assert_order, axis, cells

PULSE = "if(t > 0.31, if(t < 0.33, 1, 0), 0)"


def cold_line(boundary="periodic", **more):
    """Gas so cold that its own signals would allow the whole run in one step."""
    return {"grid": {"x1": axis(0, 1, 100, boundary)}, "initial": {"rho": 1, "p": 1e-8},
            "time": {"end": 0.5}, "output": {"history": {"every": 10}}} | more


def test_a_jet_enters_cold_gas_behind_the_strong_shock_that_it_drives(mhd):
    """The two gases meet at half the jet's speed, and the shock runs at 4/3 of that."""
    run = mhd(cold_line([{"rho": 1, "p": 1e-8, "v": [2, 0, 0]}, "outflow"]))
    front = run.centres(1)[run.snapshot()["rho"].ravel() > 2.5].max()
    assert front == pytest.approx(4 / 3 * 0.5, abs=0.02)
    assert run.history["mass"][-1] == pytest.approx(2, rel=0.01)


def harmonic_well():
    return cold_line("exact", physics={"gravity": {"potential": "(x - 0.5)^2/2"}},
                     exact={"rho": "1/cos(t)", "p": "1e-8/cos(t)^(5/3)",
                            "v": ["-(x - 0.5)*tan(t)", 0, 0]},
                     initial="exact", time={"end": 1})


def test_the_fall_converges_with_the_fast_integrator(mhd):
    """The first steps, from rest, shrink only as the root of the cells, and err by their cube."""
    runs = [mhd(harmonic_well(), cells(n)) for n in (100, 400)]
    assert_order(2 * 1.4, *(run.error("rho") for run in runs))
    assert runs[1].repairs == 0


def test_cold_gas_falls_together_in_a_harmonic_well(mhd):
    run = mhd(harmonic_well(), {"scheme.integrator": "rk2"})
    assert_below(2e-3, run.error("rho"))
    assert run.repairs == 0
    # The gas from the ends has the first step's error, which the exact ghosts lack, as a kink.
    state = run.snapshot()
    assert (state["p"] / state["rho"]**(5 / 3))[30:70] == pytest.approx(1e-8, rel=0.02)


DRIVERS = {
    "gravity": {"physics": {"gravity": {"acceleration": [f"50*{PULSE}*sin(2*pi*x)", 0, 0]}}},
    "boundary": {"grid": {"x1": axis(0, 1, 100, [{"v": [f"3*{PULSE}", 0, 0]}, "outflow"])}},
    "internal": {"internal_boundary": {"where": f"{PULSE}*if(abs(x - 0.5) < 0.1, 1, 0)", "p": 1}},
}


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_short_pulse_acts_whatever_the_cadence_of_the_output(mhd, driver):
    """A step crosses less than a cell, so the pulse's ends are placed to within one."""
    seldom, often = (mhd(cold_line(**DRIVERS[driver]), {"output.history.every": every})
                     for every in (10, 5e-4))
    moved = np.abs(often.snapshot()["rho"] - 1).sum()
    assert moved > 5
    assert_below(0.25, np.abs(seldom.snapshot()["rho"] - often.snapshot()["rho"]).sum() / moved)
