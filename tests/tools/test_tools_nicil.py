"""The shipped chemistry against NICIL 2.1.1 (Wurster 2016, PASA 33, e041; 2021, MNRAS 501, 5873).

The values are from that code as Phantom ships it at commit f68ddd7, with its source unchanged. It
had fdg = 1/101, rho = 1.01 * 1.4 m_u n_H, delta_gn = 1 for hard spheres, and zeta_cgs = 1.7032e-17,
which makes 1e-17 ions a second for each of our hydrogen nuclei. All else is its default.
"""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from test_tools_ionisation import one_size
from test_tools_ionisation_tables import SHIPPED, solve

from mhdtools.ionisation import balance, diffusivities, grains, read_recipe
from mhdtools.ionisation.mixture import surviving_share

MIXTURE = read_recipe(SHIPPED / "standard.yml").mixture
# NICIL has ten ions from rays, where we have three. The common ones weigh 24 to 32 m_u, so their
# speeds differ by up to 15%.
OTHER_IONS = (32 / 24.3)**0.5 - 1

# T, n_H, B, n_e, and the three terms.
COLD = [
    (10, 1e4, 1e-5, 3.066e-3, (1.096e9, -1.182e18, 6.611e19)),
    (10, 1e5, 3e-5, 4.535e-3, (7.407e9, -1.849e18, 4.035e19)),
    (10, 1e6, 1e-4, 9.135e-3, (3.677e10, -1.699e18, 2.217e19)),
    (10, 1e7, 3e-4, 2.134e-2, (1.574e11, -7.974e17, 8.508e18)),
    (10, 1e8, 1e-3, 4.093e-2, (8.206e11, -7.366e17, 4.843e18)),
    (10, 1e9, 3e-3, 5.061e-2, (6.637e12, -1.064e18, 3.164e18)),
    (10, 1e10, 0.01, 3.783e-2, (8.878e13, -1.942e18, 1.731e18)),
    (10, 1e11, 0.03, 4.075e-3, (8.195e15, -1.650e18, 1.442e18)),
    (10, 1e12, 0.1, 1.917e-3, (1.710e17, -2.738e18, 7.092e18)),
    (10, 1e13, 0.3, 1.641e-3, (1.980e18, -3.348e18, 5.943e19)),
    (10, 1e14, 1, 1.618e-3, (2.005e19, 8.393e19, 5.451e20)),
    (30, 1e12, 0.1, 1.977e-3, (2.880e17, -2.459e18, 6.204e18)),
    (30, 1e14, 1, 1.728e-3, (3.244e19, 7.960e19, 4.999e20)),
    (100, 1e13, 0.3, 1.823e-3, (5.743e18, -3.002e18, 4.897e19))]
HOT = [
    (1400, 1e14, 1, 1.054e4, (6.723e13, 4.659e14, 1.881e13)),
    (1500, 1e14, 1, 1.954e4, (3.846e13, 2.511e14, 1.020e13)),
    (1500, 1e16, 10, 5.538e5, (1.345e14, 8.860e13, 3.577e11)),
    (1800, 1e16, 10, 4.489e6, (1.941e13, 1.091e13, 4.464e10)),
    (2000, 1e17, 30, 6.518e7, (1.461e13, 2.250e12, 2.769e9)),
    (2500, 1e18, 100, 1.995e9, (6.232e12, 2.439e11, 9.971e7))]
# Here many of our grains hold a second charge, which NICIL's cannot.
WARM = [
    (20, 1e6, 1e-4, 1.299e-2, (3.704e10, -8.427e17, 1.561e19)),
    (30, 1e6, 1e-4, 1.581e-2, (3.770e10, -5.665e17, 1.283e19)),
    (30, 1e10, 0.01, 6.650e-2, (8.960e13, -1.177e18, 1.752e18)),
    (50, 1e8, 1e-3, 8.138e-2, (9.663e11, -1.621e17, 2.465e18))]


def assert_agreement(points):
    for temperature, density, field, electrons, terms in points:
        charges = balance(MIXTURE, temperature, density, 1e-17)
        ratios = np.append(diffusivities(charges, field)[:, 0] / terms,
                           charges.electrons / electrons)
        print(temperature, f"{density:g}", ratios.round(3))
        assert_allclose(ratios, 1, atol=OTHER_IONS)


@pytest.mark.parametrize("points", [COLD, HOT], ids=["cold", "hot"])
def test_the_tool_agrees(points):
    assert_agreement(points)


def test_the_solver_agrees(tmp_path):
    temperature, density, field, _, terms = zip(*COLD, *HOT)

    def in_cells(values):
        return "(" + " + ".join(f"{each!r}*(floor(x) == {n})"
                                for n, each in enumerate(values)) + ")"

    names = ["ohmic_diffusivity", "hall_diffusivity", "ambipolar_diffusivity"]
    state = solve(
        tmp_path, grid={"x1": {"range": [0, len(field)], "cells": len(field),
                               "boundary": "outflow"}},
        physics={"ionisation": {"rate": "1e-17/unit_rate"}},
        parameters={"density": f"1.4*m_u*{in_cells(density)}/unit_density"},
        initial={"rho": "density", "p": f"density*{in_cells(temperature)}/unit_temperature",
                 "B": [0, 0, f"{in_cells(field)}/unit_field"]},
        time={"end": 0}, output={"snapshots": {"variables": names}}).snapshots[0]
    ratios = np.array([state[name].ravel() for name in names]).T * 1.495978707e18 / terms
    print(ratios.round(3))
    assert_allclose(ratios, 1, atol=OTHER_IONS)


def test_warm_gas_differs_only_by_the_second_charge_of_its_grains(monkeypatch):
    focusing = grains.focusing
    monkeypatch.setattr(grains, "focusing",
                        lambda tau, nu: focusing(tau, nu) * np.where(nu > 0, 1e-12, 1))
    assert_agreement(WARM)


def test_gas_in_which_grains_carry_the_current_agrees():
    """With a0_grain = 1e-6. No ion matters here, but the neutrals' masses differ by 0.3%."""
    charges = balance(replace(MIXTURE, grains=one_size(1e-6)), 10, 1e16, 1e-17)
    assert_allclose(diffusivities(charges, 10)[0], 3.205e20, rtol=0.01)


@pytest.mark.parametrize("temperature, share", [(300, 1), (900, 0.6), (1150, 0.117), (1500, 0.005)])
def test_as_many_grains_survive(temperature, share):
    """NICIL joins straight lines, where our steps are smooth."""
    assert surviving_share(temperature) == pytest.approx(share, rel=0.1)
