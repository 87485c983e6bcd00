"""Waves in gas whose stiff terms are from far slower to far faster than the step.

Each run starts as one eigenmode of the linear equations. The stiffness is the term's rate for that
wave, times the step.
"""
import numpy as np
import pytest

from run_harness import assert_below, axis, scheme
from run_problems import METHODS, method

CELLS, K, SIZE, GAMMA = 64, 2 * np.pi, 1e-5, 5 / 3
STEP = 0.6 / CELLS
STIFFNESS = [1e-2, 0.3, 3, 100, 1e4]
INTEGRATORS = {name: scheme(integrator=name) for name in ("fast", "rk2", "rk3")}
# This reconstruction damps the wave by (k dx)^5/60 of a radian, which leaves the terms' own rates.
WIDE = scheme(reconstruction="wenoz")
SPLIT = {"scheme.diffusion.splitting": "strang"}


class Mode:
    """Of d(variables)/dt = matrix variables, for waves exp(ikx). `pick` ranks the eigenvalues."""

    def __init__(self, names, matrix, pick):
        rates, vectors = np.linalg.eig(np.array(matrix, dtype=complex))
        n = max(range(len(rates)), key=lambda n: pick(rates[n]))
        self.rate, self.parts = rates[n], dict(zip(names, vectors[:, n] / vectors[0, n]))

    def wave(self, name, mean=0):
        part = SIZE * self.parts.get(name, 0)
        return f"{mean} + {float(abs(part))!r}*cos(2*pi*x + {float(np.angle(part))!r})"

    def run(self, mhd, physics, *changes, steps=40):
        ideal = "T" in self.parts
        initial = {"rho": self.wave("rho", 1), "v": [self.wave(f"v{a}") for a in (1, 2, 3)],
                   "B": [0 if ideal else 1, self.wave("B2"), self.wave("B3")]}
        if ideal:
            initial["p"] = f"({self.wave('rho', 1)})*({self.wave('T', 1)})"
        else:
            physics = physics | {"eos": {"type": "isothermal", "sound_speed": 1}}
        run = mhd({"grid": {"x1": axis(0, 1, CELLS)}, "physics": physics, "initial": initial,
                   "time": {"end": steps * STEP, "step": STEP}}, *changes)
        assert run.summary["steps"] == steps and run.repairs == 0
        first, last = (self.amplitudes(run.snapshot(n)) for n in (0, -1))
        lead = next(iter(self.parts))
        expected = first[lead] * np.exp(self.rate * steps * STEP)
        self.measured = self.rate + np.log(last[lead] / expected) / (steps * STEP)
        self.shares = {name: last[name] / last[lead] for name in self.parts}
        return self

    def amplitudes(self, state):
        state["T"] = state["p"] / state["rho"]
        return {name: np.fft.fft(state[name].ravel())[1] for name in self.parts}

    def check_balance(self, name):
        """The size of the variable that the term holds down."""
        assert_below(0.02, abs(abs(self.shares[name] / self.parts[name]) - 1), "balance")

    def check_rate(self, own_damping):
        """To 2%, beside what the flow's scheme does by itself. The grid slows by (k dx)^2/6."""
        miss = self.measured - self.rate
        assert_below(0.02 * abs(self.rate.real) + own_damping, abs(miss.real), "damping")
        assert_below(0.005 * abs(self.rate) + own_damping, abs(miss.imag), "frequency")


def alfven(stiffness):
    """The slower of the two, which is the flow that the field brakes."""
    return Mode(["v2", "B2"], [[0, 1j * K], [1j * K, -stiffness / STEP]], lambda s: s.real)


def sound(rate, by_density=0):
    """The temperature decays at this rate, toward `by_density` times the density."""
    return Mode(["v1", "rho", "T"], [[0, -1j * K, -1j * K], [-1j * K, 0, 0],
                                     [-1j * K * (GAMMA - 1), rate * by_density, -rate]],
                lambda s: s.imag)


def diffusivity(stiffness):
    return stiffness / STEP / K**2


FIELD_TERMS = {"ohmic": lambda z: {"ohmic": {"eta": diffusivity(z)}},
               "ambipolar": lambda z: {"ambipolar": {"eta": diffusivity(z)}}}
HEAT_TERMS = {
    "conduction": lambda z: {"conduction": {"kappa": diffusivity(z) / (GAMMA - 1)}},
    "relaxation": lambda z: {"relaxation": {"temperature": 1, "time": STEP / z}},
    "cooling": lambda z: {"cooling": {"rate": f"{z / STEP / (GAMMA - 1) / 4!r}*((p/rho)^4 - 1)"}},
    "damping": lambda z: {"damping": {"rate": z / STEP, "p": "rho"}}}
# The most that the flow damps: RK3 by (omega dt)^3/24 of a radian, limited slopes by (k dx)^3/2.
STEP_DAMPING = GAMMA**2 * K * (K * STEP)**3 / 24
SLOPE_DAMPING = K * (K / CELLS)**3 / 2


@pytest.mark.parametrize("stiffness", STIFFNESS)
@pytest.mark.parametrize("term", FIELD_TERMS)
def test_an_alfven_wave_keeps_its_dispersion_relation(mhd, term, stiffness):
    physics = FIELD_TERMS[term](stiffness)
    usual = alfven(stiffness).run(mhd, physics)
    usual.check_balance("B2")
    usual.check_rate(SLOPE_DAMPING)
    wide = alfven(stiffness).run(mhd, physics, WIDE)
    wide.check_rate(K * (K / CELLS)**5 / 30 + (STEP_DAMPING if stiffness < 0.1 else 0))


@pytest.mark.parametrize("stiffness", STIFFNESS)
@pytest.mark.parametrize("term", HEAT_TERMS)
def test_sound_keeps_its_dispersion_relation(mhd, term, stiffness):
    physics = HEAT_TERMS[term](stiffness)
    usual = sound(stiffness / STEP).run(mhd, physics)
    usual.check_balance("T")
    usual.check_rate(SLOPE_DAMPING)
    sound(stiffness / STEP).run(mhd, physics, WIDE).check_rate(STEP_DAMPING)


@pytest.mark.parametrize("stiffness", [0.3, 3, 100])
@pytest.mark.parametrize("physics", [
    lambda z: {"cooling": {"rate": f"{z / STEP / (GAMMA - 1)!r}*(p - rho^0.7)"}},
    lambda z: {"relaxation": {"temperature": "rho^-0.3", "time": STEP / z}}],
    ids=["cooling", "relaxation"])
def test_the_balance_may_follow_the_density(mhd, physics, stiffness):
    mode = sound(stiffness / STEP, -0.3).run(mhd, physics(stiffness), WIDE)
    mode.check_balance("T")
    mode.check_rate(STEP_DAMPING)


@pytest.mark.parametrize("first, second", [(0.3, 3), (3, 0.3), (3, 3), (100, 30), (1e3, 0.1)])
@pytest.mark.parametrize("pair", [("relaxation", "conduction"), ("cooling", "conduction"),
                                  ("cooling", "relaxation")], ids="-".join)
def test_two_terms_add_their_rates(mhd, pair, first, second):
    physics = HEAT_TERMS[pair[0]](first) | HEAT_TERMS[pair[1]](second)
    mode = sound((first + second) / STEP).run(mhd, physics, WIDE)
    mode.check_balance("T")
    mode.check_rate(STEP_DAMPING)


@pytest.mark.parametrize("integrator", INTEGRATORS)
@pytest.mark.parametrize("name", METHODS[1:])
def test_every_method_reaches_the_balance(mhd, name, integrator):
    mode = alfven(10).run(mhd, FIELD_TERMS["ohmic"](10), method(name), INTEGRATORS[integrator])
    mode.check_balance("B2")
    mode.check_rate(SLOPE_DAMPING)


@pytest.mark.parametrize("integrator", INTEGRATORS)
@pytest.mark.parametrize("stiffness", [0.1, 3, 100])
def test_the_sub_cycled_hall_term_turns_a_field_that_diffusion_holds(mhd, stiffness, integrator):
    """The two halves of the Hall term err by a twelfth of the square of their angle."""
    hall, ohmic = 0.02 / STEP, stiffness / STEP
    matrix = [[0, 0, 1j * K, 0], [0, 0, 0, 1j * K],
              [1j * K, 0, -ohmic, -hall], [0, 1j * K, hall, -ohmic]]
    mode = Mode(["v2", "v3", "B2", "B3"], matrix, lambda s: s.real + 1e-3 * s.imag)
    physics = FIELD_TERMS["ohmic"](stiffness) | {"hall": {"eta": diffusivity(0.02)}}
    mode.run(mhd, physics, INTEGRATORS[integrator])
    # The phase is that of the ratio of the two terms.
    turned = np.angle(mode.shares["B2"] / mode.parts["B2"])
    allowed = 0.05 * abs(np.angle(mode.parts["B2"] / 1j)) + (hall * STEP)**2 / 12
    assert_below(allowed, abs(turned), "turning")
    mode.check_balance("B2")
    mode.check_rate(SLOPE_DAMPING)


def test_the_split_of_the_paper_brakes_too_hard(mhd):
    """By (z/2) coth(z/2), if its halves are exact."""
    mode = alfven(3).run(mhd, FIELD_TERMS["ohmic"](3), WIDE, SPLIT, steps=200)
    assert mode.measured.real / mode.rate.real == pytest.approx(1.5 / np.tanh(1.5), rel=0.02)
