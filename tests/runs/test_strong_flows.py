"""Bounds at high Mach numbers and strong contrasts, and shocks that lie along the grid."""
import numpy as np
import pytest

from run_harness import assert_below, axis, scheme
from run_problems import RECONSTRUCTIONS, TRANSPORTS, box


def mach_sixty():
    waves = ["sin(2*pi*y) + cos(2*pi*(x + 2*y))/2", "cos(2*pi*x + 1) + sin(2*pi*(2*x - y))/2"]
    return {"grid": box(48, 48), "time": {"end": 0.03},
            "physics": {"eos": {"type": "isothermal", "sound_speed": 1}},
            "initial": {"rho": 1, "v": [f"60*({wave})" for wave in waves] + [0]},
            "output": {"history": {"every": 0, "columns": {"fast": {"max": "hypot(v1, v2)"}}}}}


@pytest.mark.parametrize("floors", [None, {"rho": 0.02}])
@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
def test_isothermal_motion_at_mach_sixty_only_decays(mhd, reconstruction, floors):
    history = mhd(mach_sixty(), scheme(reconstruction=reconstruction),
                  {"physics.floors": floors}).history
    assert history["kinetic"].max() < 1.01 * history["kinetic"][0]
    # Not even an elastic bounce from gas that comes head on gives more.
    assert history["fast"].max() < 3 * history["fast"][0]


@pytest.mark.parametrize("low, high", [(0, 1), (0.2, 0.7)])
@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
def test_the_dye_of_a_dense_cloud_keeps_its_range_and_its_total(mhd, reconstruction, low, high):
    cloud = "if(hypot(x - 0.4, y - 0.5) < 0.25, {}, {})"
    problem = {"grid": box(40, 40), "time": {"end": 0.1},
               "initial": {"rho": cloud.format(1e6, 1), "p": 1, "v": [8, 5, 0]},
               "tracers": {"dye": cloud.format(high, low)},
               "output": {"history": {"every": 0, "columns": {
                   "least": {"min": "dye"}, "most": {"max": "dye"},
                   "total": {"integral": "rho*dye"}}}}}
    run = mhd(problem, scheme(reconstruction=reconstruction))
    assert run.history["least"].min() > low - 1e-9
    assert run.history["most"].max() < high + 1e-9
    assert run.drift("total") < 1e-14


@pytest.mark.parametrize("solver", ["hlld", "roe"])
@pytest.mark.parametrize("along, across", [(1, 2), (3, 1)])
def test_ripples_do_not_grow_along_a_shock(mhd, solver, along, across):
    """Gas at Mach 10 runs into a wall, with a zigzag of 1e-6 in its density (Quirk 1994)."""
    problem = {"grid": {f"x{along}": axis(0, 10, 160, ["reflective", "outflow"]),
                        f"x{across}": axis(0, 1, 16)},
               "initial": {"rho": "1 + 1e-6*random(1)", "p": 0.6,
                           "v": [-10 if a == along else 0 for a in (1, 2, 3)]},
               "time": {"end": 2},
               "output": {"history": {"columns": {"sideways": {"max": f"abs(v{across})"}}}}}
    assert_below(1e-4, mhd(problem, scheme(riemann=solver)).history["sideways"].max())


@pytest.mark.parametrize("solver", ["hlld", "roe"])
@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("length", [0.4, 3], ids=["square", "long"])
def test_noise_does_not_grow_under_a_strong_slanted_field(mhd, solver, transport, length):
    problem = {"grid": {"x1": axis(0, 1, 24), "x2": axis(0, length, 8)},
               "initial": {"rho": 1, "p": 1, "B": [90, 45, 0],
                           "v": [f"1e-8*(random({n}) - 0.5)" for n in range(3)]},
               "time": {"end": 0.5},
               "output": {"history": {"columns": {"speed": {"rms": "hypot(v1, v2)"}}}}}
    speed = mhd(problem, scheme(riemann=solver), TRANSPORTS[transport]).history["speed"]
    assert speed[-1] < speed[0]


def test_roe_does_not_wind_up_the_field_where_dense_gas_drains_into_a_sink(mhd):
    """The sink collects the field of the gas that it takes, which HLL carries at any contrast."""
    problem = {"grid": {"x1": axis(0, 1, 32, "outflow")}, "time": {"end": 0.3},
               "physics": {"eos": {"type": "isothermal", "sound_speed": 1}},
               "initial": {"rho": 1e6, "B": [0, 1e-3, 0]},
               "internal_boundary": {"where": "x > 0.7", "rho": 1, "v": [0, 0, 0]}}
    roe, hll = (mhd(problem, scheme(riemann=name)).snapshot() for name in ("roe", "hll"))
    assert np.abs(roe["B2"]).max() < 2 * np.abs(hll["B2"]).max()


@pytest.mark.parametrize("emf", ["uct_contact", "uct_hll", "uct_hlld"])
@pytest.mark.parametrize("solver", ["hlld", "roe"])
def test_noise_decays_in_isothermal_gas_with_a_field_along_the_grid(mhd, solver, emf):
    problem = {"grid": box(8, 8, 8), "time": {"end": 1e9, "max_steps": 1000},
               "physics": {"eos": {"type": "isothermal", "sound_speed": 1}},
               "initial": {"rho": 1, "B": [0, 4, 0],
                           "v": [f"1e-6*(random({n}) - 0.5)" for n in (1, 2, 3)]},
               "output": {"history": {"every": 0}}}
    run = mhd(problem, scheme(riemann=solver, emf=emf))
    assert not run.err and run.history["kinetic"].max() <= run.history["kinetic"][0]
