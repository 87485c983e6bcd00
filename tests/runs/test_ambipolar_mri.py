"""Growth rates of the ambipolar MRI, against the eigenvalues of the linear equations."""
import numpy as np
import pytest

from run_harness import assert_below, assert_order, cells

FIELD = np.array([0, 0.1, 0.02])
SOUND_SPEED = 0.1
SHEAR = 1.5


def fastest_mode(eta, kx, kz):
    """The rate and the (rho, v, B) of a mode exp(rate t + i k.x), for omega = rho = 1."""
    ik = 1j * np.array([kx, 0, kz])
    across = np.array([kz, 0, -kx]) / np.hypot(kx, kz)

    def unfold(u):
        """Only fields without divergence take part."""
        return u[0], u[1:4], u[4] * across + [0, u[5], 0]

    def change(u):
        rho, v, b = unfold(u)
        force = np.cross(np.cross(ik, b), FIELD)
        dv = force - SOUND_SPEED**2 * ik * rho + [2 * v[1], (SHEAR - 2) * v[0], 0]
        db = np.cross(ik, np.cross(v + eta * force, FIELD)) - [0, SHEAR * b[0], 0]
        return [-ik @ v, *dv, db @ across, db[1]]

    rates, modes = np.linalg.eig(np.array([change(u) for u in np.eye(6)]).T)
    best = rates.real.argmax()
    return rates[best].real, unfold(modes[:, best])


def measured_rate(mhd, eta, kx, kz, counts):
    _, (rho, v, b) = fastest_mode(eta, kx, kz)

    def wave(a):
        return f"1e-7*({a.real:.17g}*cos(phase) + {-a.imag:.17g}*sin(phase))"

    history = mhd("ambipolar_mri", cells(*counts), {
        "parameters.eta": eta, "parameters.kx": kx, "parameters.kz": kz, "time.end": 6,
        "initial": {"rho": f"1 + {wave(rho)}",
                    "v": [wave(v[0]), f"{wave(v[1])} - {SHEAR}*x", wave(v[2])],
                    "B": [0, f"{FIELD[1]} + {wave(b[1])}", float(FIELD[2])],
                    "A": [0, wave(1j * b[0] / kz), 0]}}).history
    return np.polyfit(history["time"], np.log(history["amplitude"]), 1)[0]


@pytest.mark.parametrize("eta, kx, kz, rate", [
    (0.1, 0, 8, 0.3419), (0.5, -4, 4, 0.1659), (1, -2, 2, 0.1326)])
def test_growth_rate(mhd, eta, kx, kz, rate):
    mode = eta, kx * np.pi, kz * np.pi
    assert fastest_mode(*mode)[0] == pytest.approx(rate, abs=5e-5)
    found = measured_rate(mhd, *mode, (32 if kx else 4, None, 32))
    assert_below(0.02, abs(found / rate - 1), f"rate {found:.4f}, off by")


def test_the_mirrored_wave_decays(mhd):
    mode = 1, 2 * np.pi, 2 * np.pi
    rate = fastest_mode(*mode)[0]
    coarse, fine = [measured_rate(mhd, *mode, (n, None, n)) for n in (16, 32)]
    assert_below(0, rate, "exact rate")
    assert_below(0, fine, "rate")
    assert_order(1.7, abs(coarse - rate), abs(fine - rate))
