"""Seeded random problems. `scripts/test-random` tries many more."""
import pytest

from random_properties import PROPERTIES

# Seeds that once broke a property, with what they exercise.
FINDS = {}


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", PROPERTIES)
def test_a_random_problem(mhd, name, seed):
    PROPERTIES[name](mhd, seed)
