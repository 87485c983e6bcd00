"""The order of every scheme on smooth waves in Cartesian boxes."""
import numpy as np
import pytest

from run_harness import assert_below, assert_order, axis, cells, scheme
from run_problems import RECONSTRUCTIONS, SOLVERS, TRANSPORTS

ALONG_X = {"parameters.angle": 0, "grid.x2": None, "grid.x1.range": [0, 1]}
ISOTHERMAL = {"physics.eos": {"type": "isothermal", "sound_speed": 1}, "exact.p": None}
WAVES = {name: {"parameters.fast": 0, f"parameters.{name}": 1}
         for name in ("fast", "slow", "alfven", "entropy")}
WAVES["entropy"]["parameters.flow"] = 1
EVERY_WAVE = {f"parameters.{name}": 1 for name in WAVES} | {"parameters.flow": 0.3}
# Not a whole period, after which a wave that stood still or ran backward would look right.
SHORT = {"time.end": 0.35}
# The curl of A is a mean over the cell and all else a point value, which differ at second order.
POINT_VALUES = {"parameters.amplitude": 1e-8, "exact.A": None, "exact.B": [
    1, "sqrt(2)*(1 + (4*wave_f - wave_s)/3) - wave_a/2",
    "(1 + (4*wave_f - wave_s)/3)/2 + sqrt(2)*wave_a"]}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("wave, gas", [(wave, gas) for gas in ("ideal", "isothermal")
                                       for wave in WAVES if gas == "ideal" or wave != "entropy"])
def test_each_solver_carries_each_wave_at_second_order(mhd, solver, wave, gas):
    changes = ALONG_X | WAVES[wave] | SHORT | (ISOTHERMAL if gas == "isothermal" else {})
    errors = [mhd("linear_waves", changes, scheme(riemann=solver), cells(n)).error()
              for n in (64, 128)]
    assert_order(1.9, *errors)


@pytest.mark.parametrize("limiter, order", [("van_leer", 1.9), ("mc", 1.9), ("minmod", 1.75)])
def test_limiters(mhd, limiter, order):
    changes = ALONG_X | EVERY_WAVE | SHORT | scheme(limiter=limiter, cfl=0.4)
    assert_order(order, *(mhd("linear_waves", changes, cells(n)).error() for n in (128, 256)))


@pytest.mark.parametrize("reconstruction, order", [("wenoz", 4.7), ("parabolic", 1.9)])
def test_order_in_space_of_the_wide_stencils(mhd, reconstruction, order):
    changes = ALONG_X | EVERY_WAVE | SHORT | scheme(reconstruction=reconstruction, cfl=0.05)
    assert_order(order, *(mhd("linear_waves", changes, POINT_VALUES, cells(n)).error()
                          for n in (32, 64)))


@pytest.mark.parametrize("integrator, order", [("rk2", 1.95), ("rk3", 2.9)])
def test_order_in_time(mhd, integrator, order):
    changes = ALONG_X | SHORT | cells(128) | scheme(reconstruction="wenoz", integrator=integrator)
    assert_order(order, *(mhd("linear_waves", changes, POINT_VALUES, scheme(cfl=cfl)).error()
                          for cfl in (0.8, 0.4)))


@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("solver, reconstruction", list(zip(SOLVERS, RECONSTRUCTIONS)))
def test_oblique_waves_with_each_edge_field(mhd, transport, solver, reconstruction):
    changes = TRANSPORTS[transport] | scheme(riemann=solver, reconstruction=reconstruction)
    errors = [mhd("linear_waves", EVERY_WAVE, SHORT, changes, cells(2 * n, n)).error()
              for n in (24, 48)]
    assert_order(1.8, *errors)


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_circular_alfven_wave(mhd, transport):
    coarse, fine = (mhd("circular_alfven_wave", TRANSPORTS[transport], SHORT, cells(2 * n, n))
                    for n in (32, 64))
    assert_order(1.8, coarse.error(), fine.error())
    assert fine.drift("energy") < 1e-14


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_circular_alfven_wave_along_the_diagonal_of_a_cube(mhd, transport):
    # The wave's two directions are (1, -1, 0)/sqrt(2) and (1, 1, -2)/sqrt(6).
    wave = ["0.1*(S/sqrt(2) + C/sqrt(6))", "0.1*(C/sqrt(6) - S/sqrt(2))", "-0.2*C/sqrt(6)"]
    problem = {
        "parameters": {"phase": "2*pi*(x + y + z - 3*t)", "S": "sin(phase)", "C": "cos(phase)"},
        "grid": {name: axis(0, 1, 1) for name in ("x1", "x2", "x3")},
        "exact": {"rho": 1, "p": 1, "v": [f"-({term})" for term in wave], "B": [1, 1, 1],
                  "A": [f"{term}/(2*pi*sqrt(3))" for term in wave]},
        "initial": "exact", "time": {"end": 0.05}}
    changes = TRANSPORTS[transport] | scheme(reconstruction="wenoz")
    assert_order(1.85, *(mhd(problem, changes, cells(n, n, n)).error() for n in (12, 24)))


@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
@pytest.mark.parametrize("spacing", ["log", "stretched"])
def test_unequal_cells(mhd, reconstruction, spacing):
    def line(n):
        if spacing == "log":
            return axis(0.25, 1.25, 4 * n, "exact", spacing="log")
        return {"boundary": "periodic", "patches": [
            {"range": [0, 0.1], "cells": n},
            {"range": [0.1, 0.7], "cells": 2 * n, "spacing": "stretched"},
            {"range": [0.7, 1], "cells": n}]}
    changes = {"parameters.angle": 0, "grid.x2": None} | scheme(reconstruction=reconstruction)
    assert_order(1.85, *(mhd("circular_alfven_wave", changes, SHORT, {"grid.x1": line(n)}).error()
                         for n in (32, 64)))


def test_glm_keeps_the_divergence_of_the_rotor_small(mhd):
    runs = [mhd("rotor", cells(48, 48), TRANSPORTS[name]) for name in ("glm", "uct_contact")]
    assert_below(0.1, runs[0].history["div_b"][-1], "div_b")
    cleaned, constrained = (run.snapshot()["B1"] for run in runs)
    assert_below(0.03, np.abs(cleaned - constrained).mean() / np.abs(constrained).mean())
