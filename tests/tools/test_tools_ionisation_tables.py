"""The tables of mhd-tools ionisation: the shipped one, their use by the solver, and bad input."""

import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from scipy import constants as si

import mhdtools
from mhdtools.ionisation import balance, diffusivities, read_recipe
from mhdtools.ionisation.carrier_table import errors_of
from mhdtools.ionisation.conductivity import TERMS
from mhdtools.ionisation.mixture import Ion, Mixture, size_bins
from mhdtools.ionisation.table import Table
from mhdtools.runner import find_program
from test_tools_ionisation import ITERATED, M_U

SHIPPED = Path(__file__).resolve().parents[2] / "configs" / "ionisation"
# A table keeps 10 bits.
ROUNDED = 2.0**-10
SMALL = {"grains": {"dust_to_gas": 0.01, "radius": "1e-5"},
         "table": {"hydrogen_density": {"range": [1e6, 1e8], "per_decade": 1}, "temperature": 30,
                   "field": {"range": [1e-4, 1e-3, 1e-1], "per_decade": [2, 1]},
                   "ionisation_rate": 1e-17}}
CARRIERS = {"hydrogen_density": [1e6, 1e14], "temperature": [20, 40],
            "rate_over_density": [1e-30, 1e-22]}


@pytest.fixture(scope="module")
def shipped():
    with h5py.File(SHIPPED / "standard.h5") as file:
        assert file.attrs["source"] == (SHIPPED / "standard.yml").read_text()
        return Table({name: file[name][:]
                      for name in ("density", "temperature", "field", "ionisation_rate")},
                     np.array([file[term][:] for term in TERMS]))


def test_the_shipped_table_is_what_its_input_gives(shipped):
    recipe = read_recipe(SHIPPED / "standard.yml")
    assert_allclose(shipped.nodes["density"], recipe.hydrogen * 1.4 * M_U, rtol=1e-6)
    random = np.random.default_rng(1)
    for j in (0, 12, 30, -1):
        i, k, m = (random.integers(len(nodes), size=50)
                   for nodes in (recipe.hydrogen, recipe.fields, recipe.rates))
        charges = balance(recipe.mixture, recipe.temperatures[j], recipe.hydrogen[i],
                          recipe.rates[m])
        assert_allclose(shipped.values[:, i, j, k, m], diffusivities(charges, recipe.fields[k]),
                        rtol=ROUNDED + ITERATED)


def solve(directory, declaration=None, **settings):
    """Runs the solver in units of 1 au, 1e-13 g/cm^3 and 1 km/s, with the three terms declared."""
    config = directory / "problem.yaml"
    if declaration:
        settings["tables"] = {term: yaml.safe_load(declaration) for term in TERMS}
    settings.setdefault("output", {}).update(directory=str(directory / "run"), checkpoints=False)
    config.write_text(yaml.safe_dump({
        "units": {"length": "au", "density": 1e-13, "velocity": "km", "molecular_weight": "7/3"},
        **settings}))
    subprocess.run([find_program(), config, "--quiet"], check=True, timeout=60)
    return mhdtools.load(directory / "run")


@pytest.mark.parametrize("node, sign", [((24, 8, 9, 21), 1), ((21, 6, 14, 15), -1)])
def test_a_wave_decays_and_turns_at_the_tools_rates(tmp_path, shipped, node, sign):
    density, temperature, field, rate = (float(nodes[n])
                                         for nodes, n in zip(shipped.nodes.values(), node))
    charges = balance(read_recipe(SHIPPED / "standard.yml").mixture, temperature,
                      density / (1.4 * M_U), rate)
    ohmic, hall, ambipolar = diffusivities(charges, field)[:, 0] / (si.au * 100 * 1e5)
    assert np.sign(hall) == sign
    growth = (2 * np.pi)**2 * (1j * hall - ohmic - ambipolar)
    call = f"(rho, p/rho, sqrt(B1^2 + B2^2 + B3^2), {rate!r}/unit_rate)"
    strength = f"{field!r}/unit_field"
    # Without their marks the arrays stand for themselves, and are exact at their nodes.
    with h5py.File(shutil.copy(SHIPPED / "standard.h5", tmp_path), "r+") as file:
        for term in TERMS:
            del file[term].attrs["from_carriers"]
    run = solve(
        tmp_path, shipped.declaration(str(tmp_path / "standard.h5")),
        grid={"x1": {"range": [0, 1], "cells": 64, "boundary": "periodic"}},
        physics={"frozen_fluid": True, "ohmic": {"eta": "eta_O" + call},
                 "hall": {"diffusivity": "eta_H" + call},
                 "ambipolar": {"diffusivity": "eta_A" + call}},
        initial={"rho": density / 1e-13, "p": f"{density / 1e-13 * temperature!r}/unit_temperature",
                 "B": [strength, f"{strength}*1e-4*cos(2*pi*x)", f"-{strength}*1e-4*sin(2*pi*x)"]},
        time={"end": float(0.5 / abs(growth))})
    start, end = (state["B2"] + 1j * state["B3"] for state in (run.snapshots[0], run.snapshots[-1]))
    error = abs(np.log((end / start).mean()) / (0.5 * growth / abs(growth)) - 1)
    print(f"terms {ohmic:.3g}, {hall:.3g}, {ambipolar:.3g}; error of the complex rate {error:.2g}")
    # Centred differences over one cell err by (k dx)^2/12, and over two by twice that.
    assert error < (2 * np.pi / 64)**2 / 6 + ROUNDED


def write(settings):
    Path("dust.yml").write_text(yaml.safe_dump(settings))
    return "dust.yml"


def test_the_command_writes_a_table_that_the_solver_interpolates_alike(tools, tmp_path, capsys,
                                                                       table):
    assert tools("ionisation", write(SMALL | {"title": "<b>$x^$"})) == 0
    output = tmp_path / "output/ionisation/dust"
    page = (output / "report.html").read_text()
    assert "&lt;b&gt;$x^$" in page and "<b>" not in page and page.count("<img") == 2
    assert [row["term"] for row in table(output / "errors.csv")] == list(TERMS)
    with h5py.File(output / "dust.h5") as file:
        made = Table({name: file[name][:] for name in ("density", "field")},
                     np.array([file[term][:] for term in TERMS]))
    assert_allclose(made.nodes["field"], [1e-4, 10**-3.5, 1e-3, 1e-2, 1e-1])
    assert made.values[1].min() < 0 < made.values[1].max()
    printed = capsys.readouterr().out
    call = "(3e-18*70^x/unit_density, 1e-4*1000^y/unit_field)*unit_diffusivity/1e30"
    axis = {"range": [0, 1], "cells": 16, "boundary": "periodic"}
    state = solve(tmp_path, printed[printed.index("{"):printed.index("}") + 1],
                  grid={"x1": axis, "x2": dict(axis)}, time={"end": 1e-9},
                  initial={"rho": 1, "p": 1, "v": [term + call for term in TERMS]}).snapshots[0]
    x, y, _ = (each.ravel() for each in np.broadcast_arrays(*state.grid.coordinates))
    assert_allclose([state[name].ravel() * 1e30 for name in ("v1", "v2", "v3")],
                    made.interpolate({"density": 3e-18 * 70**x, "field": 1e-4 * 1000**y}),
                    rtol=1e-9)


def solver_errors(directory, mixture, ends, rows, **ionisation):
    """Of the solver's terms at random points, with one temperature in each of `rows`.

    `ends` are those of n_H, T and the rate over n_H. The field passes every carrier's transition.
    """
    hydrogen, temperature, ratio = (f"{low!r}*{high / low!r}^{share}" for (low, high), share in
                                    zip(ends, ("random(1)", "y", "random(2)")))
    names = ["n", "T", "zeta", "field", *(f"{term}_diffusivity"
                                          for term in ("ohmic", "hall", "ambipolar"))]
    side = {"range": [0, 1], "boundary": "periodic"}
    state = solve(
        directory, grid={"x1": side | {"cells": 101}, "x2": side | {"cells": rows}},
        parameters={"n": hydrogen, "T": temperature, "zeta": f"n*{ratio}",
                    "field": "n*1e-19*1e14^random(3)"},
        physics={"eos": {"type": "isothermal", "sound_speed": "sqrt(T/unit_temperature)"},
                 "ionisation": {"rate": "zeta/unit_rate", "outside": "error", **ionisation}},
        initial={"rho": "1.4*m_u*n/unit_density", "B": [0, 0, "field/unit_field"]},
        time={"end": 0}, output={"snapshots": {"variables": names}}).snapshots[0]
    n, heat, zeta, field, *found = (state[name].squeeze() for name in names)
    exact = np.stack([diffusivities(balance(mixture, heat[j, 0], n[j], zeta[j]), field[j])
                      for j in range(rows)], axis=1)
    errors = errors_of(np.array(found) * si.au * 100 * 1e5, exact).max(axis=(1, 2))
    print(f"largest errors at {n.size} points: {errors}")
    return errors


@pytest.mark.parametrize("temperatures, rows", [
    ((5, 2500), 16), pytest.param((5, 400), 100, marks=pytest.mark.long),
    pytest.param((400, 2500), 300, marks=pytest.mark.long)])
def test_the_solvers_terms_are_the_tools_between_the_nodes(tmp_path, temperatures, rows):
    errors = solver_errors(tmp_path, read_recipe(SHIPPED / "standard.yml").mixture,
                           [(1e2, 1e18), temperatures, (1e-40, 1e-13)], rows)
    assert errors.max() < 0.05


@pytest.mark.long
@pytest.mark.parametrize("dust", [{}, {"dust_to_gas": 0.01, "radius": [1e-6, 1e-5], "bins": 2}],
                         ids=["clean", "two sizes"])
def test_the_solver_takes_the_carriers_of_another_gas(tools, tmp_path, table, dust):
    config = write(SMALL | {"grains": dust, "carriers": CARRIERS | {"tolerance": 0.02}})
    assert tools("ionisation", config, "--output", "made") == 0
    assert max(float(row["largest"]) for row in table("made/carrier_errors.csv")) < 0.02
    errors = solver_errors(tmp_path, read_recipe(Path(config)).mixture, CARRIERS.values(), 8,
                           file="made/dust.h5")
    assert errors.max() < 0.02


def through_tables(directory, declaration, *arguments):
    """The arguments, which are formulas in cgs, and the terms that `tables` gives for them."""
    units = ("density", "temperature", "field", "rate")
    call = ", ".join(f"a{n}/unit_{unit}" for n, unit in enumerate(units))
    parameters = ({f"a{n}": each for n, each in enumerate(arguments)}
                  | {f"of_{term}": f"{term}({call})*unit_diffusivity" for term in TERMS})
    directory.mkdir()
    run = solve(directory, declaration, parameters=parameters, initial={"rho": 1, "p": 1},
                grid={"x1": {"range": [0, 1], "cells": 500, "boundary": "periodic"}},
                time={"end": 0}, output={"snapshots": {"variables": list(parameters)}})
    values = np.array([run.snapshots[0][name].ravel() for name in parameters])
    return values[:4], values[4:], run.summary["outside_tables"]


@pytest.mark.parametrize("temperature", [10, 777])
def test_tables_of_the_shipped_file_are_as_good_between_the_nodes(tmp_path, shipped, temperature):
    """The first cell is one where the array of eta_H alone would give the wrong sign."""
    (density, _, field, rate), found, outside = through_tables(
        tmp_path / "run", shipped.declaration(str(SHIPPED / "standard.h5")),
        "1.4*m_u*if(x < 0.002, 8.3e9, 1e3*1e15^random(1))", temperature,
        "if(x < 0.002, 3e-3, 1e-6*1e9^random(2))", "if(x < 0.002, 1e-17, 1e-22*1e12^random(3))")
    exact = diffusivities(balance(read_recipe(SHIPPED / "standard.yml").mixture, temperature,
                                  density / (1.4 * M_U), rate), field)
    print(errors_of(found, exact).max(axis=1))
    assert errors_of(found, exact).max() < 0.05 and outside == {}
    assert_allclose(found[1, 0], exact[1, 0], rtol=0.05)


def test_those_tables_keep_their_own_ranges(tmp_path, shipped):
    _, found, outside = through_tables(
        tmp_path / "run", shipped.declaration(str(SHIPPED / "standard.h5")), 1e-15,
        "if(x < 0.5, 10, 6)", "if(x < 0.5, 1e-6, 0)", "if(x < 0.5, 1e-10, 1e-8)")
    assert_allclose(found[:, -1], found[:, 0], rtol=1e-12)
    assert {name: sorted(spans) for name, spans in outside.items()} == dict.fromkeys(
        TERMS, ["field", "ionisation_rate", "temperature"])


def test_an_edited_array_is_taken_as_it_stands(tmp_path, shipped):
    with h5py.File(shutil.copy(SHIPPED / "standard.h5", tmp_path), "r+") as file:
        file["eta_O"][:, 0] *= 2
        file["eta_H"][...] *= -1
    node = (repr(float(nodes[0])) for nodes in shipped.nodes.values())
    _, found, _ = through_tables(tmp_path / "run",
                                 shipped.declaration(str(tmp_path / "standard.h5")), *node)
    assert_allclose(found[:2, 0], shipped.values[:2, 0, 0, 0, 0] * (2, -1), rtol=1e-9)


@pytest.mark.long
@pytest.mark.parametrize("least_rate, marked", [(1e-22, True), (1e-23, False)])
def test_only_carriers_that_cover_the_table_stand_in_for_it(tools, least_rate, marked):
    table = SMALL["table"] | {"temperature": {"range": [20, 40], "per_decade": 1},
                              "ionisation_rate": {"range": [least_rate, 1e-16], "per_decade": 1}}
    assert tools("ionisation", write({"table": table, "carriers": CARRIERS}), "--output", ".") == 0
    with h5py.File("dust.h5") as file:
        assert ("from_carriers" in file["eta_H"].attrs) == marked


def test_every_key_reaches_the_mixture(tools):
    recipe = read_recipe(Path(write(SMALL | {
        "grains": {"dust_to_gas": 0.02, "radius": [1e-6, 1e-4], "slope": -3, "bins": 3,
                   "material_density": 2, "electron_sticking": 0.5},
        "molecule": {"mass": 3, "recombination": 1e-7, "exponent": -0.5},
        "metal": {"abundance": 1e-9, "charge_transfer": 1e-9, "mass": 56, "ionisation_energy": 7.9},
        "sodium": {"abundance": 3e-6}, "atomic_share": 0.1,
        "potassium": {"abundance": 2e-7}, "figures": {"temperature": [50, 20]}})))
    assert recipe.mixture == Mixture(size_bins(0.02, (1e-6, 1e-4), 2, -3, 3), 0.5,
                                     Ion(3, 1e-7, -0.5), replace(Mixture.metal, mass=56), 1e-9,
                                     1e-9, 2e-7, 3e-6, 7.9, 0.1)
    assert (recipe.shown_temperatures, recipe.shown_rates) == ([20, 50], [1e-17])


@pytest.mark.parametrize("section, change, cause", [
    ("grains", {"radios": 1}, "did you mean 'grains.radius'"),
    ("grains", {"radius": -1e-5}, "grains.radius must be a number from"),
    ("grains", {"radius": [1e-4, 1e-5]}, "[least, greatest]"),
    ("grains", {"radius": [1e-5, 1e-4], "bins": 2.5}, "whole number"),
    ("grains", {"slope": -3}, "need grains.radius as"),
    ("grains", {"dust_to_gas": True}, "not 'True'"),
    ("grains", {"dust_to_gas": "nan"}, "not 'nan'"),
    ("metal", {"mass": 56}, "metal.abundance is missing"),
    ("carriers", {}, "carriers.hydrogen_density is missing"),
    ("carriers", CARRIERS | {"temperature": 10}, "carriers.temperature must be [least, greatest]"),
    ("carriers", CARRIERS | {"tolerance": 1e-6}, "carriers.tolerance must be a number from"),
    ("carriers", CARRIERS | {"rate_over_density": [1e-9, 1e-8]}, "needs weak ionisation"),
    ("table", {"field": 1}, "table.field must be a map"),
    ("table", {"temperature": [10, 20]}, "table.temperature must be a number"),
    ("table", {"field": {"range": [1, 10], "per_decade": [1, 2]}}, "one for each"),
    ("table", {"ionisation_rate": {"range": [0, 1e-17], "per_decade": 1}}, "above 0"),
    ("table", {"ionisation_rate": 1e-300}, "0 or at least"),
    ("table", {"ionisation_rate": 0}, "nothing ionises the gas at 30 K"),
    ("table", {"ionisation_rate": 1e-3, "hydrogen_density": {"range": [1, 10], "per_decade": 1}},
     "needs weak ionisation"),
    ("table", dict.fromkeys(("field", "temperature", "hydrogen_density"),
                            {"range": [1, 10], "per_decade": 1000}), "lower per_decade"),
])
def test_bad_input_names_its_cause_and_spares_the_output(tools, capsys, section, change, cause):
    Path("dust.h5").write_text("older")
    config = write(SMALL | {section: SMALL.get(section, {}) | change})
    assert tools("ionisation", config, "--output", ".") == 2
    assert cause in capsys.readouterr().err
    assert Path("dust.h5").read_text() == "older"
