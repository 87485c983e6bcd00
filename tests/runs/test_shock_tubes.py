"""Shock tubes, against exact and published states."""
import numpy as np
import pytest
from scipy.optimize import brentq

from run_harness import assert_below, assert_order, axis, cells, scheme
from run_problems import GASES, RECONSTRUCTIONS, SOLVERS

GAUSS = 1 / np.sqrt(4 * np.pi)
NAMES = ("rho", "v1", "v2", "v3", "B2", "B3", "p")
# The eight states of Ryu & Jones's tube 2a, from the left.
RYU_JONES = np.array([
    [1.0800, 1.20000, 0.010000, 0.500000, 3.6000, 2.0000, 0.9500],
    [1.4903, 0.60588, 0.112350, 0.556860, 5.0987, 2.8326, 1.6558],
    [1.4903, 0.60588, 0.221570, 0.301250, 5.5713, 1.7264, 1.6558],
    [1.6343, 0.57538, 0.047601, 0.247340, 5.0074, 1.5517, 1.9317],
    [1.4735, 0.57538, 0.047601, 0.247340, 5.0074, 1.5517, 1.9317],
    [1.3090, 0.53432, -0.184110, 0.175540, 5.7083, 1.7689, 1.5844],
    [1.3090, 0.53432, -0.094572, -0.047286, 5.3452, 2.6726, 1.5844],
    [1.0000, 0.00000, 0.000000, 0.000000, 4.0000, 2.0000, 1.0000],
]) * [1, 1, 1, 1, GAUSS, GAUSS, 1]
# The plateaus of Brio & Wu's tube at t = 0.1: x, then rho, v1, v2, B2 and p.
BRIO_WU = {
    -0.06: (0.6763, 0.6366, -0.2333, 0.5849, 0.4574),
    0.025: (0.6963, 0.5987, -1.5832, -0.5341, 0.5158),
    0.105: (0.2353, 0.5987, -1.5832, -0.5341, 0.5158),
    0.23: (0.1170, -0.2399, -0.1670, -0.9025, 0.0876),
}


def ryu_jones_speeds():
    """The speed of each jump, from the Rankine-Hugoniot conditions, which this also checks."""
    rho, vx, vy, vz, by, bz, p = RYU_JONES.T
    bx = 2 * GAUSS
    magnetic = (bx**2 + by**2 + bz**2) / 2
    energy = 1.5 * p + rho * (vx**2 + vy**2 + vz**2) / 2 + magnetic
    jump = np.diff([rho, rho * vx, rho * vy, rho * vz, by, bz, energy])
    flux = np.diff([rho * vx, rho * vx**2 + p + magnetic, rho * vx * vy - bx * by,
                    rho * vx * vz - bx * bz, by * vx - bx * vy, bz * vx - bx * vz,
                    (energy + p + magnetic) * vx - bx * (bx * vx + by * vy + bz * vz)])
    speeds = (flux * jump).sum(axis=0) / (jump**2).sum(axis=0)
    assert np.abs(flux - speeds * jump).max() < 3e-4
    return speeds


def ryu_jones_error(run):
    exact = RYU_JONES[np.searchsorted(0.2 * ryu_jones_speeds(), run.centres(1))]
    state = run.snapshot()
    return max(np.abs(state[name].ravel() - exact[:, n]).mean() for n, name in enumerate(NAMES))


def tube(left, right, end):
    """Each side is rho, p, v1 and the field."""
    def pick(n):
        return f"if(x < 0, {left[n]}, {right[n]})"
    return {"grid": {"x1": axis(-0.5, 0.5, 200, "outflow")},
            "initial": {"rho": pick(0), "p": pick(1), "v": [pick(2), 0, 0],
                        "B": [left[3], pick(4), 0]},
            "time": {"end": end}}


@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_ryu_jones(mhd, solver, reconstruction):
    run = mhd("ryu_jones_2a", scheme(riemann=solver, reconstruction=reconstruction))
    # A jump of 0.6 that is spread over four cells of the 512 costs about this much.
    assert_below(6e-3, ryu_jones_error(run), "largest L1 error")
    assert run.repairs == 0


def test_ryu_jones_converges(mhd):
    coarse, fine = (ryu_jones_error(mhd("ryu_jones_2a", cells(n))) for n in (256, 1024))
    assert_order(0.7, np.sqrt(coarse), np.sqrt(fine))


@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_brio_wu(mhd, solver, reconstruction):
    run = mhd("brio_wu", scheme(riemann=solver, reconstruction=reconstruction))
    state = run.snapshot()
    found = [[state[name][np.abs(run.centres(1) - x) < 0.012].mean()
              for name in ("rho", "v1", "v2", "B2", "p")] for x in BRIO_WU]
    assert_below(0.012, np.abs(np.array(found) - list(BRIO_WU.values())).max(), "plateau error")
    assert run.drift("mass") < 1e-14 and run.drift("energy") < 1e-14


@pytest.mark.parametrize("solver", SOLVERS)
def test_isothermal_sonic_rarefaction(mhd, solver):
    """The fan spans x = 0, where a Roe solver without an entropy fix leaves a jump."""
    thin = 0.02
    middle = brentq(lambda rho: -np.log(rho) - (rho - thin) / np.sqrt(rho * thin), thin, 1)
    run = mhd(tube((1, 1, 0, 0, 0), (thin, 1, 0, 0, 0), 0.15), GASES["isothermal"],
              scheme(riemann=solver))
    speed = run.centres(1) / 0.15
    exact = np.where(speed > np.sqrt(middle / thin), thin, np.clip(np.exp(-1 - speed), middle, 1))
    error = np.abs(run.snapshot()["rho"].ravel() - exact)
    assert_below(3e-3, error.mean())
    assert error[np.abs(speed) < 0.3].max() < 0.01


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("normal", [0, 1e-9, 0.5, 1.4**0.5, 3])
def test_sod_tube_along_the_field(mhd, solver, normal):
    """No tangential field, so waves coincide; at sqrt(1.4) three of them do. Sod's states hold."""
    run = mhd(tube((1, 1, 0, normal, 0), (0.125, 0.1, 0, normal, 0), 0.2),
              {"physics.eos.gamma": 1.4}, scheme(riemann=solver))
    state = run.snapshot()
    for x, rho in ((0.08, 0.42632), (0.28, 0.26557)):
        at = np.searchsorted(run.centres(1), x)
        found = [state[name][at, 0, 0] for name in ("rho", "v1", "p")]
        assert found == pytest.approx([rho, 0.92745, 0.30313], rel=0.01)
    assert not state["B2"].any() and not state["v2"].any()
    assert run.repairs == 0


@pytest.mark.parametrize("solver", SOLVERS)
def test_tube_across_the_field(mhd, solver):
    """With no normal field and gamma = 2, a field B = rho adds to the pressure of a plain gas."""
    changes = {"physics.eos.gamma": 2} | scheme(riemann=solver)
    plain = mhd(tube((1, 1.5, 0, 0, 0), (0.25, 0.13125, 0, 0, 0), 0.15), changes).snapshot()
    state = mhd(tube((1, 1, 0, 0, 1), (0.25, 0.1, 0, 0, 0.25), 0.15), changes).snapshot()
    # Roe's entropy fix treats the entropy and slow waves differently, which parts B from rho.
    assert np.abs(state["B2"] - state["rho"]).max() < (1e-4 if solver == "roe" else 1e-10)
    assert_below(2e-3, np.abs(state["rho"] - plain["rho"]).mean())


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("normal, across", [(0, 1e-9), (0.5, 0), (1, 0), (1, 1e-9), (2, 1e-9)])
def test_isothermal_collision_where_waves_coincide(mhd, solver, normal, across):
    run = mhd(tube((1, 1, 0.5, normal, across), (1, 1, -0.5, normal, across), 0.3),
              GASES["isothermal"], scheme(riemann=solver))
    state = run.snapshot()
    squeezed = (0.25 + np.sqrt(1 + 0.25**2))**2
    assert np.median(state["rho"][70:130]) == pytest.approx(squeezed, rel=2e-3)
    assert run.repairs == 0


@pytest.mark.parametrize("solver", ["hlld", "roe"])
def test_a_contact_at_rest_stays_sharp(mhd, solver):
    run = mhd(tube((1, 1, 0, 0.7, 0.4), (0.1, 1, 0, 0.7, 0.4), 0.5), scheme(riemann=solver))
    assert np.abs(run.snapshot()["rho"] - run.snapshot(0)["rho"]).max() < 1e-12
