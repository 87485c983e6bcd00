"""The model of mhd-tools ionisation, against closed forms and its own rate equations."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants as si
from scipy.optimize import brentq

from mhdtools.ionisation import balance, diffusivities, grains
from mhdtools.ionisation.conductivity import all_carriers
from mhdtools.ionisation.lists import carrier_lists, listed_carriers
from mhdtools.ionisation.mixture import Ion, Mixture, size_bins

C, E, K, M_E, M_U = si.c * 100, si.e * si.c * 10, si.k * 1e7, si.m_e * 1e3, si.atomic_mass * 1e3
MRN = size_bins(0.01, (5e-7, 2.5e-5), 3, -3.5, 8)
DENSITIES = np.logspace(3, 18, 6)
# The searches stop at 1e-11, and the iteration for impacts among grains at 1e-8.
SOLVED, ITERATED = 1e-9, 1e-6


def one_size(radius):
    return size_bins(0.01, (radius, radius), 3)


def speed(mass, temperature):
    return np.sqrt(8 * K * temperature / (np.pi * mass))


def recombination(temperature):
    return 2.4e-7 * (temperature / 300)**-0.69


@pytest.mark.parametrize("temperature", [10, 2000])
def test_without_grains_the_closed_forms_hold(temperature):
    charges = balance(Mixture(atomic_share=0), temperature, DENSITIES, 1e-17)
    electrons = np.sqrt(1e-17 * DENSITIES / recombination(temperature))
    assert_allclose(charges.electrons, electrons, rtol=SOLVED)
    neutrals, neutral_mass = 0.6 * DENSITIES, 7 / 3 * M_U
    # The fit of Pinto & Galli (2008) at these two temperatures.
    electron_drag = M_E * {10: 6.25e-10, 2000: 1.2275e-9}[temperature] * temperature**0.5 * neutrals
    ion_drag = 1.9e-9 * neutrals / (1 / (29 * M_U) + 1 / neutral_mass)
    for field in (1e-15, 1e-3, 1e9):
        ohmic, hall, ambipolar = diffusivities(charges, field)
        # These forms neglect the electrons' drag beside the ions', and their mass beside H2's.
        small = 3 * (electron_drag / ion_drag).max() + M_E / neutral_mass
        assert_allclose(ohmic, C**2 * electron_drag / (4 * np.pi * E**2 * electrons), rtol=small)
        assert_allclose(hall, C * field / (4 * np.pi * E * electrons), rtol=small)
        assert_allclose(ambipolar, field**2 / (4 * np.pi * ion_drag * electrons), rtol=small)


def test_atomic_ions_recombine_slowly():
    charges = balance(Mixture(), 300, DENSITIES, 1e-17)
    assert_allclose(charges.electrons**2, 1e-17 * DENSITIES * (0.944 / 2.4e-7 + 0.056 / 2.78e-12),
                    rtol=SOLVED)


def test_plenty_of_metal_takes_over_the_charge():
    charges = balance(Mixture(metal_abundance=1e-4, atomic_share=0), 300, 1e15, 1e-20)
    # The molecular ions' share of the recombination is alpha n_e/(beta n_metal) = 2e-6.
    assert_allclose(charges.electrons, np.sqrt(1e-20 * 1e15 / 2.78e-12), rtol=2e-6)


def test_potassium_follows_saha_without_rays():
    mixture = Mixture(potassium_abundance=1e-7)
    for temperature in (500, 1000):
        fit = (6.47e-13 * (temperature / 1e3)**0.75 * (2.4e15 / 1e15)**0.5
               * np.exp(-25188 / temperature) / 1.15e-11)
        # Half a unit in the last digit of 2.4e15, under the root, and of 1.15e-11.
        assert_allclose(balance(mixture, temperature, 1e15, 0).electrons / 1e15, fit, rtol=0.015)
    assert_allclose(balance(mixture, 1e4, 1e10, 0).electrons, 1e3, rtol=SOLVED)


@pytest.mark.parametrize("mixture, energy, weights", [
    (Mixture(sodium_abundance=1e-6), 5.13908, 1), (Mixture(metal_abundance=1e-6), 7.65, 4)])
def test_sodium_and_the_metal_follow_saha_without_rays(mixture, energy, weights):
    constant = weights * (2 * np.pi * si.m_e * si.k * 2000 / si.h**2)**1.5 / 1e6 * np.exp(
        -energy * si.e / (si.k * 2000))
    atoms = 1e-6 * DENSITIES
    assert_allclose(balance(mixture, 2000, DENSITIES, 0).electrons,
                    2 * atoms / (1 + np.sqrt(1 + 4 * atoms / constant)), rtol=SOLVED)


def test_hot_gas_is_as_if_it_had_no_grains():
    dusty = Mixture(one_size(1e-5), potassium_abundance=1e-10)
    found = [balance(each, 2500, DENSITIES, 1e-17) for each in (dusty, replace(dusty, grains=()))]
    assert_allclose(found[0].electrons, found[1].electrons, rtol=ITERATED)


@pytest.mark.parametrize("radius, mass", [(1e-4, 1), (1e-1, 29)])
def test_large_grains_reach_spitzers_potential(radius, mass):
    mixture = Mixture(size_bins(1e-8, (radius, radius), 3), molecule=Ion(mass, 1e-7, 0),
                      atomic_share=0)
    charges = balance(mixture, 1500, 1e4, 1e-17)
    tau = radius * K * 1500 / E**2
    found = np.average(charges.ladders[0].charges, weights=charges.grains[0][0]) / tau
    expected = brentq(lambda psi: np.exp(psi) * (mass * M_U / M_E)**0.5 - (1 - psi), -10, 0)
    # Polarisation enters at the order tau^(-1/2), and lumps of charge at 1/100.
    assert found == pytest.approx(expected, abs=2 * tau**-0.5 + 0.01)


def test_small_cold_grains_take_all_charges():
    (grain,) = one_size(1e-6)
    density, rate, temperature = 1e18, 1e-32, 10
    charges = balance(Mixture((grain,), atomic_share=0), temperature, density, rate)
    tau = grain.radius * K * temperature / E**2
    capture = grain.abundance * np.pi * grain.radius**2 * (1 + np.sqrt(np.pi / (2 * tau)))
    pairs = 4 * np.pi * grain.radius**2 * speed(grain.mass / 2, temperature) * (1 + 1 / (2 * tau))
    pairs *= 1 + np.sqrt(2 / (2 + 2 * tau))
    charged = np.sqrt(rate / (pairs * density))
    # The forms neglect captures by charged grains, which are faster by about tau^(-1/2).
    small = 4 * charged / grain.abundance / tau**0.5
    assert small < 1e-6
    assert_allclose(charges.electrons, rate / (capture * speed(M_E, temperature)), rtol=ITERATED)
    assert_allclose(charges.ions[:, 0], rate / (capture * speed(29 * M_U, temperature)),
                    rtol=ITERATED)
    for sign in ("negative_grains", "positive_grains"):
        assert_allclose(charges.abundances()[sign], charged, rtol=ITERATED)
    drag = 4 / 3 * np.pi * grain.radius**2 * speed(7 / 3 * M_U, temperature) * 1.4 * M_U
    # The electrons add 1e-4 to the conductivity, and the grains' recoil 3e-7.
    assert_allclose(diffusivities(charges, 1)[0], C**2 * drag / (4 * np.pi * E**2 * 2 * charged),
                    rtol=1e-3)


@pytest.mark.parametrize("temperature", [10, 700])
def test_every_species_is_steady_and_the_whole_is_neutral(temperature):
    """The solver never uses the electrons' own rate equation."""
    mixture = Mixture(MRN, electron_sticking=0.3, metal_abundance=1e-8, metal_energy=30)
    charges = balance(mixture, temperature, DENSITIES, 1e-17)
    x = charges.abundances()
    assert_allclose(x["electrons"] + x["negative_grains"],
                    x["molecular_ions"] + x["metal_ions"] + x["atomic_ions"] + x["positive_grains"],
                    rtol=SOLVED)

    def capture(sign, mass):
        return speed(mass, temperature) * sum(
            np.pi * grain.radius**2 * densities
            @ grains.focusing(grain.radius * K * temperature / E**2, sign * ladder.charges)
            for grain, ladder, densities in zip(MRN, charges.ladders, charges.grains))

    molecules, metals, _, _, atoms = charges.ions.T
    radiative = 2.78e-12 * (temperature / 300)**-0.68
    loss = (recombination(temperature) * molecules + radiative * (metals + atoms)
            + 0.3 * capture(-1, M_E))
    assert_allclose(loss * charges.electrons, 1e-17 * DENSITIES, rtol=ITERATED)
    assert_allclose(metals * (radiative * charges.electrons + capture(1, 24.3 * M_U)),
                    2.9e-9 * molecules * (1e-8 * DENSITIES - metals), rtol=SOLVED)


@pytest.mark.parametrize("field", [1e-15, 1e-6, 1, 1e9])
def test_no_digits_are_lost_at_any_field(field):
    """Against the textbook's differences of conductivities, in rational arithmetic."""
    charges = balance(Mixture(one_size(1e-5)), 30, [1e4, 1e12, 1e18], 1e-17)
    found = diffusivities(charges, field)
    carriers = all_carriers(charges)
    for point, row in enumerate(carriers.charge):
        charge = list(map(Fraction, row))
        charge[np.abs(row).argmax()] -= sum(charge)
        beta = map(Fraction, carriers.mobility * field / charges.hydrogen[point])
        ohmic, hall, pedersen = map(sum, zip(*(
            (q * b, q / (1 + b * b), q * b / (1 + b * b)) for q, b in zip(charge, beta))))
        square = hall**2 + pedersen**2
        exact = np.array([1 / ohmic, hall / square, pedersen / square - 1 / ohmic], float)
        assert_allclose(found[:, point], exact * field / charges.hydrogen[point], rtol=ITERATED)


@pytest.mark.parametrize("sizes, temperature", [(MRN, 10), (MRN, 300), (one_size(1e-3), 300)])
def test_two_carriers_of_each_sign_stand_for_a_size(sizes, temperature):
    charges = balance(Mixture(sizes, atomic_share=0), temperature, DENSITIES, 1e-17)
    short, whole = listed_carriers(carrier_lists(charges)), all_carriers(charges)
    for power in (0, 1, 2):
        found, exact = ((np.abs(each.charge) * np.abs(each.mobility)**power).sum(axis=1)
                        for each in (short, whole))
        assert_allclose(found, exact, rtol=ITERATED)


@pytest.mark.parametrize("slope", [-3.5, -3, -4])
def test_bins_keep_the_mass_and_the_area(slope):
    bins = size_bins(0.01, (5e-7, 2.5e-5), 3, slope, 4)
    mass = sum(grain.abundance * grain.mass for grain in bins)
    assert_allclose(mass, 0.014 * M_U, rtol=1e-12)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    radii = 5e-7 * 50**((nodes + 1) / 2)
    expected = weights @ radii**(slope + 3) / (4 * weights @ radii**(slope + 4))
    assert_allclose(sum(grain.abundance * grain.area for grain in bins) / mass, expected, rtol=1e-9)


def test_a_collapsing_core_decouples_where_published():
    """The abstract of Nakano, Nishi & Umebayashi (2002). The field has the gas's pressure.

    Our grains and rates need not be theirs, so this checks the decade in which Ohmic loss sets in.
    """
    density = np.array([1e4, 1e6, 3e11, 1e12, 1e13])
    field = np.sqrt(8 * np.pi * 0.6 * density * K * 10)
    charges = balance(Mixture(MRN, metal_abundance=1e-8), 10, density, 1e-17)
    (ohmic, _, ambipolar), stronger = (diffusivities(charges, field * f) for f in (1, 1.01))
    power = np.log((stronger[0] + stronger[2]) / (ohmic + ambipolar)) / np.log(1.01)
    assert power.round()[:3].tolist() == [2, 2, 0]
    assert (ohmic > ambipolar).tolist() == [False, False, False, False, True]
