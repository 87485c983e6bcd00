"""Seeded random problems. `scripts/test-random` tries many more."""
import pytest

from random_properties import PROPERTIES
from random_setting import (FIRST_CLOUD_SEED, FIRST_DIODE_SEED, FIRST_DISC_SEED, FIRST_FAST_SEED,
                            FIRST_IONISED_SEED, FIRST_PLANET_SEED, FIRST_REFINED_SEED,
                            FIRST_STEADY_SEED, FIRST_STIFF_SEED)

# Seeds that reach a narrow case, with what it is.
FINDS = {
    "outflow-on-lopsided-cells": ("bounds_hold", 44),
    "ring-shift-at-a-strong-contrast": ("bounds_hold", 38),
    "weno-between-equal-jumps": ("mirror_image_stays", 24),
    "slanted-field-on-long-cells": ("noise_does_not_grow", 1037),
    "fast-waves-at-an-open-outer-end": ("noise_does_not_grow", 1048),
    "estimated-peak-of-a-fraction": ("bounds_hold", 1088),
    "curved-grid-open-at-both-ends": ("noise_does_not_grow", 34),
    "steady-push-through-outflow": ("noise_does_not_grow", 81),
    "round-off-through-a-wall": ("mirror_image_stays", 1198),
    "roe-without-a-tangential-field": ("mirror_image_stays", 3094),
    "energy-at-a-barely-threaded-wall": ("totals_stay", 10040),
    "sound-along-an-open-inner-end": ("noise_does_not_grow", 10066),
    "slow-inflow-along-the-field": ("noise_does_not_grow", 10145),
    "drained-cell-in-the-internal-boundary": ("bounds_hold", 10437),
    "thin-cell-at-a-sheared-end": ("bounds_hold", 11030),
    "that-on-three-ranks": ("ranks_and_restarts_agree", 11030),
    "roe-beside-a-sink": ("bounds_hold", 11176),
    "isothermal-roe-with-uct-hlld": ("noise_does_not_grow", 12072),
    "isothermal-hlld-along-the-field": ("noise_does_not_grow", 12087),
    "sound-in-a-thin-open-ring": ("noise_does_not_grow", 13086),
    "sound-around-an-open-sphere": ("noise_does_not_grow", 14028),
    "that-with-its-centre": ("noise_does_not_grow", 14137),
    "dye-that-leaves-through-a-sheared-end": ("bounds_hold", 14139),
    "that-at-mach-100": ("bounds_hold", 14192),
    "signals-that-outgrow-a-fixed-step": ("distant_change_waits", 14145),
    "fast-with-a-wide-stencil": ("noise_does_not_grow", 20350),
    "thin-ring-open-at-both-ends": ("noise_does_not_grow", 20489),
    "dye-that-is-refined-at-a-sheared-end": ("bounds_hold", 30008),
    "held-thin-cell-at-a-sheared-end": ("bounds_hold", 30034),
    "dye-that-a-boundary-with-formulas-copies": ("bounds_hold", 50026),
    "averaged-rings-that-are-held-in-part": ("bounds_hold", 50086),
    "dye-in-narrow-rings-at-a-strong-contrast": ("bounds_hold", 60039),
    "hypersonic-clumps-at-a-sheared-end": ("bounds_hold", 60042),
    "dye-in-a-dense-cell-at-an-open-end": ("bounds_hold", 62026),
    "limited-fluxes-in-the-last-ghosts": ("ranks_and_restarts_agree", 70202),
    "upper-wall-without-the-contact-scheme": ("mirror_image_stays", 80021),
    "cells-halfway-between-softened-images": ("mirror_image_stays", 100100),
    "planet-at-an-inner-radius-where-gas-enters": ("bounds_hold", 100104),
    "weno-in-an-emptied-cell-at-the-axis": ("bounds_hold", 100113),
    "explicit-diffusion-and-hall-in-a-plane": ("equilibrium_stays", 92007),
    "front-of-one-temperature": ("mirror_image_stays", 92213),
    "viscosity-at-the-edge-of-a-damped-zone": ("mirror_image_stays", 92241),
    "slanted-field-at-the-corner-of-two-diodes": ("noise_does_not_grow", 92109),
    "inflow-faster-than-the-alfven-wave": ("noise_does_not_grow", 92077),
    "strong-field-along-a-curved-wall": ("noise_does_not_grow", 80010),
    "hall-term-beside-an-open-boundary": ("mirror_image_stays", 110141),
    "hall-term-with-a-column-at-a-fixed-boundary": ("ranks_and_restarts_agree", 110168),
    "uniform-cold-flow-in-averaged-rings": ("mirror_image_stays", 110010),
}


@pytest.mark.parametrize("seed", [*range(FIRST_FAST_SEED, FIRST_FAST_SEED + 12),
                                  *range(FIRST_REFINED_SEED, FIRST_REFINED_SEED + 3),
                                  *range(FIRST_STEADY_SEED, FIRST_STEADY_SEED + 5)])
@pytest.mark.parametrize("name", PROPERTIES)
@pytest.mark.long
def test_a_random_problem(mhd, name, seed):
    PROPERTIES[name](mhd, seed)


@pytest.mark.parametrize("seed", range(FIRST_DISC_SEED, FIRST_DISC_SEED + 6))
@pytest.mark.parametrize("name", ["bounds_hold", "mirror_image_stays", "ranks_and_restarts_agree"])
@pytest.mark.long
def test_a_random_problem_with_the_terms_of_discs(mhd, name, seed):
    PROPERTIES[name](mhd, seed)


@pytest.mark.parametrize("seed", [*range(FIRST_CLOUD_SEED, FIRST_CLOUD_SEED + 5),
                                  *range(FIRST_STIFF_SEED, FIRST_STIFF_SEED + 6),
                                  *range(FIRST_DIODE_SEED, FIRST_DIODE_SEED + 5)])
@pytest.mark.parametrize("name", [
    pytest.param(name, marks=[pytest.mark.long] if name == "noise_does_not_grow" else [])
    for name in PROPERTIES])
def test_a_random_problem_with_stiff_terms_or_those_of_clouds(mhd, name, seed):
    PROPERTIES[name](mhd, seed)


@pytest.mark.parametrize("seed", [90009, 90077, 90086])
@pytest.mark.parametrize("name", ["bounds_hold", "totals_stay", "mirror_image_stays"])
def test_a_thin_disc_or_a_refined_shearing_box_with_self_gravity(mhd, name, seed):
    PROPERTIES[name](mhd, seed)


@pytest.mark.parametrize("seed", range(FIRST_PLANET_SEED, FIRST_PLANET_SEED + 8))
@pytest.mark.parametrize("name", ["bounds_hold", "mirror_image_stays", "ranks_and_restarts_agree"])
def test_a_random_problem_with_planets(mhd, name, seed):
    PROPERTIES[name](mhd, seed)


@pytest.mark.parametrize("seed", range(FIRST_IONISED_SEED, FIRST_IONISED_SEED + 4))
@pytest.mark.parametrize("name", ["bounds_hold", "totals_stay", "mirror_image_stays",
                                  "ranks_and_restarts_agree"])
def test_a_random_problem_with_ionisation(mhd, name, seed):
    PROPERTIES[name](mhd, seed)


@pytest.mark.parametrize("seed", [62107, 62425, 70009])
@pytest.mark.parametrize("name", ["bounds_hold", "noise_does_not_grow"])
def test_a_problem_with_open_ends_that_are_hard_to_hold(mhd, name, seed):
    PROPERTIES[name](mhd, seed)


@pytest.mark.parametrize("seed", [
    first + n for n in range(12) for first in (
        0, FIRST_REFINED_SEED, FIRST_STEADY_SEED, FIRST_DISC_SEED, FIRST_CLOUD_SEED,
        FIRST_STIFF_SEED, FIRST_PLANET_SEED, FIRST_IONISED_SEED)])
@pytest.mark.long
def test_kernels_give_the_same_bits_in_any_order_of_points(mhd, seed):
    PROPERTIES["order_of_points_is_free"](mhd, seed)


@pytest.mark.parametrize("name, seed", FINDS.values(), ids=FINDS)
def test_a_narrow_case(mhd, name, seed):
    PROPERTIES[name](mhd, seed)
