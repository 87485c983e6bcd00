"""Linear theory of the axisymmetric MRI with ambipolar diffusion, local and global.

The gas is compressible and isothermal, with rho = 1 and a uniform field (0, B_phi, B_z). Rates are
in units of the Keplerian Omega at R = 1.
"""

import contextlib
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackNoConvergence, eigs

from ..grid import Array

SHEAR = 1.5


def _cross_matrix(vector: Array) -> Array:
    """The matrices M with M u = vector x u."""
    return np.cross(np.eye(3), vector[..., None, :])


@dataclass(frozen=True)
class Disc:
    """The state about which the modes grow; the values are those at R = 1."""

    eta: float
    b_phi: float = 0.1
    b_z: float = 0.02
    sound_speed: float = 0.1

    def local_rates(self, k_r: Array, k_z: Array) -> Array:
        """The largest growth rate of the shearing sheet at each wave vector."""
        k = np.stack(np.broadcast_arrays(k_r, 0.0, k_z), axis=-1)
        field = np.array([0, self.b_phi, self.b_z])
        curl, cross_field = 1j * _cross_matrix(k), _cross_matrix(field)
        rho, v, b = 0, slice(1, 4), slice(4, 7)
        matrix = np.zeros(k.shape[:-1] + (7, 7), complex)
        matrix[..., rho, v] = -1j * k
        matrix[..., v, rho] = -1j * k * self.sound_speed**2
        matrix[..., v, b] = -cross_field @ curl
        matrix[..., b, v] = -curl @ cross_field
        matrix[..., b, b] = self.eta * curl @ cross_field @ cross_field @ curl
        # Coriolis force and shear: v_R from v_phi, v_phi from v_R, and B_phi from B_R.
        matrix[..., 1, 2] += 2
        matrix[..., 2, 1] -= 2 - SHEAR
        matrix[..., 5, 4] -= SHEAR
        return np.linalg.eigvals(matrix).real.max(axis=-1)

    def wavenumbers(self, height: float) -> Array:
        """The k_z that fit a periodic box, up to where tension has stabilised them all."""
        fundamental = 2 * np.pi / height
        return fundamental * np.arange(1, 2 / self.b_z / fundamental + 1)

    @cache
    def local_rate(self, height: float) -> float:
        """The rate of the fastest plane wave in the shearing sheet at R = 1."""
        k_z = self.wavenumbers(height)[:, None]
        return float(self.local_rates(k_z * np.linspace(-6, 6, 241), k_z).max())

    @cache
    def global_rate(self, height: float, outer: float = 2.0, cells: int = 200) -> float:
        """The rate of the fastest eigenmode between conducting walls at R = 1 and `outer`."""
        above, rates = 1.1 * self.local_rate(height), [0.0]
        for k_z in self.wavenumbers(height):
            matrix = self._annulus(k_z, outer, cells)
            # The search fails where no growing mode stands out from the crowd of neutral ones.
            with contextlib.suppress(ArpackNoConvergence):
                rates += list(eigs(matrix, k=1, sigma=above, v0=np.ones(matrix.shape[0]), tol=1e-6,
                                   maxiter=10, return_eigenvectors=False).real)
        return float(max(rates))

    def _annulus(self, k_z: float, outer: float, cells: int) -> sparse.csc_matrix:
        """The linearised equations of the benchmark's disc on a staggered radial grid.

        Points alternate between cell centres and faces. v_R, B_R, and the phi and z components of
        J and E lie on faces and vanish on the walls; the rest lie on centres. A quantity is the
        matrix that gives its value at every point, by interpolation if need be, from the unknowns.
        """
        radius, half = np.linspace(1, outer, 2 * cells + 1, retstep=True)
        radius = radius[1:-1]
        size = radius.size
        centres, faces = slice(0, size, 2), slice(1, size, 2)
        identity = sparse.identity(size, format="csr")
        spread = sparse.diags([0.5, 1, 0.5], [-1, 0, 1], (size, size), format="csc")
        d_dr = sparse.diags([-1.0, 1.0], [-1, 1], (size, size)) / (2 * half)
        homes = [centres, faces, centres, centres, faces, centres, centres]
        unknowns = sparse.block_diag([spread[:, home] for home in homes], format="csr")
        rho, *rest = (unknowns[n * size:(n + 1) * size] for n in range(7))
        v, b = rest[:3], rest[3:]

        def times(profile: Array | float, quantity: sparse.spmatrix) -> sparse.spmatrix:
            return sparse.diags(profile * np.ones(size)) @ quantity

        def cross(profile: list, u: list) -> list:
            return [times(profile[i - 2], u[i - 1]) - times(profile[i - 1], u[i - 2])
                    for i in range(3)]

        def radial_divergence(quantity: sparse.spmatrix) -> sparse.spmatrix:
            return times(1 / radius, d_dr @ times(radius, quantity))

        def curl(u: list) -> list:
            return [-1j * k_z * u[1], 1j * k_z * u[0] - d_dr @ u[2], radial_divergence(u[1])]

        def add(*vectors: list) -> list:
            return [sum(parts) for parts in zip(*vectors)]

        c_squared = self.sound_speed**2 / radius**3
        v_phi = np.sqrt(1 / radius - 3 * c_squared + self.b_phi**2)
        field, current = [0, self.b_phi, self.b_z], [0, 0, self.b_phi / radius]
        tension = -self.b_phi**2 / radius
        j = [spread[:, home] @ identity[home] @ part
             for home, part in zip((centres, faces, faces), curl(b))]
        force = add(cross(current, b), [-part for part in cross(field, j)])
        drag = add(cross([tension, 0, 0], b), [-part for part in cross(field, force)])
        minus_e = add([-part for part in cross(field, v)], cross([0, v_phi, 0], b),
                      [times(self.eta * radius**1.5, part) for part in drag])
        vorticity = np.gradient(radius * v_phi, radius, edge_order=2) / radius
        rates = [
            -radial_divergence(v[0]) - 1j * k_z * v[2],
            force[0] + times(2 * v_phi / radius, v[1]) - times(c_squared, d_dr @ rho)
            - times(tension, rho),
            force[1] - times(vorticity, v[0]),
            force[2] - 1j * k_z * times(c_squared, rho),
            *curl(minus_e),
        ]
        return sparse.vstack([identity[home] @ rate for home, rate in zip(homes, rates)]).tocsc()
