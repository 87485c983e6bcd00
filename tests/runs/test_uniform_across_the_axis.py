"""A uniform field has no current at the axis, and a uniform wind no friction."""
import numpy as np
import pytest

from run_harness import assert_below, assert_order, axis, scheme
from run_problems import cylinder, sphere

GRIDS = {"cylinder": lambda n: cylinder(n // 2, 2 * n, n // 2),
         "sphere": lambda n: sphere(n // 2, n, 2 * n)}
FIELDS = {"B": {"B": [1, 0.5, 0.3]}, "A": {"A": [0, 0, "y"]},
          "another-gauge": {"A": [0, "-z/2", "y/2"]}}


def held(grid):
    def open_walls(line):
        ends = line["boundary"] if isinstance(line["boundary"], list) else [line["boundary"]] * 2
        return line | {"boundary": [end.replace("reflective", "fixed") for end in ends]}
    return {key: line if key == "geometry" else open_walls(line) for key, line in grid.items()}


@pytest.mark.parametrize("divergence", ["ct", "glm"])
@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("geometry", GRIDS)
def test_the_largest_current_of_a_uniform_field_falls_with_the_cells(mhd, geometry, field,
                                                                     divergence):
    def current(n):
        return mhd({"grid": held(GRIDS[geometry](n)), "time": {"end": 1, "max_steps": 1},
                    "initial": {"basis": "cartesian", "rho": 1, "p": 1} | FIELDS[field],
                    "output": {"history": {"columns": {"J": {"max": "sqrt(J1^2 + J2^2 + J3^2)"}}}}},
                   scheme(divergence=divergence)).history["J"][0]
    assert_order(0.8, current(16), current(32))


def test_a_uniform_current_along_the_poles_is_right_beside_them(mhd):
    run = mhd({"grid": held(sphere(8, 32, 8)), "time": {"end": 1, "max_steps": 1},
               "initial": {"rho": 1, "p": 1, "B": [0, 0, "R/2"]},
               "output": {"history": {"columns": {"off": {"max": "abs(J1 - cos(theta))"}}}}})
    assert_below(0.01, run.history["off"][0])


@pytest.mark.parametrize("around", [6, 16])
@pytest.mark.parametrize("rings", [False, True], ids=["plain", "averaged"])
def test_viscosity_does_not_heat_a_uniform_wind(mhd, around, rings):
    """The step is so short that only the viscosity's heat could show."""
    def pressure(nu):
        grid = {"geometry": "cylindrical", "x1": axis(0, 1, 8, ["axis", "fixed"]),
                "x2": axis(0, "2*pi", around)}
        return mhd({"grid": grid, "time": {"end": 1e-9}, "physics": {"viscosity": {"nu": nu}},
                    "initial": {"basis": "cartesian", "rho": 1, "p": 1, "v": [1, 0.3, 0]}},
                   scheme(ring_average=rings)).snapshot()
    viscous, plain = pressure(1e3), pressure(1e-9)
    # A strain of v/R in the first ring would add 1e-4.
    assert_below(1e-10,
                 max(np.abs(viscous[name] - plain[name]).max() for name in ("p", "v1", "v2")))
