"""A cell's value is its mean over the volume, for every variable and reconstruction."""
import h5py
import numpy as np
import pytest

from run_harness import assert_order, axis, cells, scheme
from run_problems import RECONSTRUCTIONS, box

CURVED = pytest.mark.parametrize("geometry, power", [("cylindrical", 1), ("spherical", 2)])


def dye(run):
    with h5py.File(run.files("data.*.dbl.h5")[-1]) as file:
        return next(file[name] for name in file if "Timestep" in name)["vars/dye"][...].ravel()


@CURVED
def test_formulas_are_taken_at_centroids(mhd, geometry, power):
    run = mhd({"grid": {"geometry": geometry, "x1": axis(0, 1, 5, ["axis", "outflow"])},
               "initial": {"rho": "1 + x1", "p": 1, "v": ["x1", 0, 0]}, "time": {"end": 0}})
    state, radius = run.snapshot(), run.centroids(1, lambda r: r**power)
    np.testing.assert_allclose(state["rho"].ravel(), 1 + radius, rtol=1e-14)
    np.testing.assert_allclose(state["v1"].ravel(), radius, rtol=1e-14)


@CURVED
@pytest.mark.parametrize("choice", [*(scheme(reconstruction=name) for name in RECONSTRUCTIONS),
                                    scheme(integrator="fast")], ids=[*RECONSTRUCTIONS, "fast"])
def test_a_homologous_expansion_converges_at_the_centre(mhd, geometry, power, choice):
    """The outer end is left out: exact ghosts beside inexact stages lower the order there."""
    problem = {"grid": {"geometry": geometry, "x1": axis(0, 1, 32, ["axis", "exact"])},
               "physics": {"eos": {"type": "isothermal", "sound_speed": 0.01}},
               "exact": {"rho": f"(1 + t)^-{power + 1}", "v": ["x1/(1 + t)", 0, 0]},
               "initial": "exact", "time": {"end": 0.5}}
    runs = [mhd(problem, choice, cells(n)) for n in (32, 64)]
    assert_order(1.8, *(np.abs(run.snapshot()["rho"][:8] * 1.5**(power + 1) - 1).max()
                        for run in runs))


def test_a_tracer_on_a_sphere_converges_to_its_means(mhd):
    """The gas expands homologously, and stretches the dye's profile by 1 + t."""
    def error(n):
        run = mhd({"grid": {"geometry": "spherical", "x1": axis(0, 2, n, ["axis", "outflow"])},
                   "physics": {"eos": {"type": "isothermal", "sound_speed": 0.01}},
                   "initial": {"rho": 1, "v": ["r", 0, 0]}, "tracers": {"dye": "exp(-25*r^2)"},
                   "time": {"end": 1}})
        nodes, shares = np.polynomial.legendre.leggauss(8)
        r = run.centres(1)[:, None] + nodes / n
        return np.abs(dye(run) - (r**2 * np.exp(-6.25 * r**2)) @ shares / (r**2 @ shares)).max()
    assert_order(1.8, error(64), error(128))


@pytest.mark.parametrize("reconstruction", ["wenoz", "parabolic"])
def test_smooth_extrema_keep_the_order_of_the_reconstruction(mhd, reconstruction):
    """The step is so short that the third order in time does not show."""
    wave = "sin(2*pi*(x - t))"
    problem = {"grid": box(32), "initial": "exact", "time": {"end": 0.3},
               "scheme": {"reconstruction": reconstruction, "cfl": 0.1},
               "exact": {"rho": f"1 + {wave}/2", "p": 1, "v": [1, 0, 0]}}
    assert_order(4.5, *(mhd(problem, cells(n)).error("rho", norm="linf") for n in (32, 64)))
    problem["exact"] |= {"rho": 1, "tracers": {"dye": f"2 + {wave}"}}
    problem["tracers"] = {"dye": "2 + sin(2*pi*x)"}
    # The range of a tracer is known from its cells to fourth order.
    assert_order(3.5, *(mhd(problem, cells(n)).error("dye") for n in (32, 64)))


def test_the_ring_shift_keeps_a_smooth_extremum(mhd):
    """A parabola's flux is of third order. Clipped at each step, a peak would not reach two."""
    def error(n):
        grid = {"x1": axis(-0.5, 0.5, 4, "shear_periodic"), "x2": axis(0, 1, n)}
        return mhd({"grid": grid, "physics": {"shearing_box": {"omega": 1}}, "initial": "exact",
                    "exact": {"rho": 1, "p": 1,
                              "v": [0, "-1.5*x", "1e-6*sin(2*pi*(y + 1.5*x*t))"]},
                    "time": {"end": 1}}).error("v3", norm="linf")
    assert_order(2.7, error(32), error(64))
