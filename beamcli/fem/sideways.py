"""A beam's side movement v and twist φ, on the cells of a mesh of its own plane.

Twice the energy of a doubly symmetric section (Trahair, Flexural-Torsional Buckling of Structures, 1993) is

    ∫ (EI_minor·v″² + GJ·φ′² + EIw·φ″²) + λ·[∫ (2·M·v″·φ + N·(v′² + r²·φ′²) + qy·a·φ²) + Σ fy·a·φ²]

with a the height of a load and r the polar radius of gyration. Both v and φ are quintics. Without warping stiffness
φ′ may jump.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy import sparse

from beamcli.fem.geometry.mesh import Mesh
from beamcli.fem.geometry.places import Places
from beamcli.fem.geometry.polynomials import POINTS, P
from beamcli.fem.solvers import eigen, linear

_BUBBLE = Polynomial([0, 0, 1, -2, 1])
_SHAPES = [
    *map(Polynomial, ([1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1])),
    _BUBBLE,
    _BUBBLE * Polynomial([-1, 2]),
]
_COEFFICIENTS = np.array([[np.pad(own.deriv(order).coef, (0, 6))[:6] for own in _SHAPES] for order in range(3)])
_NO_FACTOR = 1e-9  # of the largest inverse factor of either sign


class Stiffness(NamedTuple):
    """Along the cells."""

    bending: np.ndarray
    torsion: np.ndarray
    warping: np.ndarray


class Stress(NamedTuple):
    """What one set of loads does."""

    M: np.ndarray
    N: np.ndarray
    N_polar: np.ndarray  # N·r²
    raised: np.ndarray  # qy·a
    points: Places
    raised_points: np.ndarray  # fy·a


class Sideways:
    """Each curve is a sparse map from the free unknowns to its values at all points of all cells."""

    def __init__(self, mesh: Mesh, stiffness: Stiffness, forks: Places, clamps: Places) -> None:
        self.mesh, self.weights = mesh, (mesh.weights[:, None] * mesh.cell_length).ravel()
        first = 4 * np.arange(mesh.count)  # of each element: its start node's value and slope, and two bubbles
        of_v = first + np.array([[0], [1], [4], [5], [2], [3]])
        size = 4 * mesh.count + 2
        of_twist, warps = of_v + size, mesh.total(stiffness.warping) > 0
        of_twist[[1, 3]] = np.where(warps, of_twist[[1, 3]], 2 * size + 2 * np.arange(mesh.count) + [[0], [1]])
        held = [4 * mesh.nodes[mesh.element_end(places)[::-1]] + slope for slope, places in enumerate((forks, clamps))]
        self.free = np.setdiff1d([of_v, of_twist], np.concatenate([*held, *(own + size for own in held)]))
        self.columns = of_v, of_twist
        cell, xi = np.tile(np.arange(mesh.cells), P), np.repeat(POINTS, mesh.cells)
        self.v, self.twist = ([self._map(own, cell, xi, order) for order in range(3)] for own in self.columns)
        self.terms = [
            (self.v[2], stiffness.bending),
            (self.twist[1], stiffness.torsion),
            (self.twist[2], stiffness.warping),
        ]
        self.K: sparse.csr_array = sum(self._product(curve, weight, curve) for curve, weight in self.terms)

    def _map(self, columns: np.ndarray, cell: np.ndarray, xi: np.ndarray, order: int) -> sparse.csr_array:
        """To a derivative of this order at located places."""
        mesh, element = self.mesh, self.mesh.element[cell]
        h = mesh.h[element]
        t = (mesh.cell_start[cell] - mesh.start[element] + xi * mesh.cell_length[cell]) / h
        values = _COEFFICIENTS[order] @ t ** np.arange(6)[:, None] / h**order
        values[[1, 3]] *= h
        own = columns[:, element]
        index = np.minimum(self.free.searchsorted(own), len(self.free) - 1)
        entries = (values * (self.free[index] == own)).T.ravel(), index.T.ravel(), 6 * np.arange(len(cell) + 1)
        return sparse.csr_array(entries, shape=(len(cell), len(self.free)))

    def _product(self, a: sparse.csr_array, weight: np.ndarray, b: sparse.csr_array) -> sparse.csr_array:
        return (a.T @ b.multiply((self.mesh.full(weight).ravel() * self.weights)[:, None])).tocsr()

    def softening(self, stress: Stress) -> sparse.csr_array:
        """Minus the matrix of the bracket."""
        coupling = self._product(self.v[2], stress.M, self.twist[0])
        total = coupling + coupling.T
        for curve, weight in ((self.v[1], stress.N), (self.twist[1], stress.N_polar), (self.twist[0], stress.raised)):
            total = total + self._product(curve, weight, curve) if weight.any() else total
        if stress.raised_points.any():
            at = self._map(self.columns[1], *self.mesh.locate(stress.points), 0)
            total = total + at.T @ at.multiply(stress.raised_points[:, None])
        return -total.tocsr()

    def buckle(
        self, G: sparse.csr_array, count: int, held: sparse.csr_array | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The lowest positive λ of (K − held − λ·G) x = 0, and their vectors as rows.

        Each λ is Rayleigh's quotient of the curves, which a very short element does not spoil as it does K.
        """
        K, n = (self.K if held is None else self.K - held).tocsr(), len(self.free)
        solver, none = linear.direct(K, K.diagonal() ** -0.5), (np.zeros(0, int), sparse.csr_array((n, 0)))
        start = np.random.default_rng(0).standard_normal(n) * K.diagonal() ** 0.5
        theta, X = eigen.lanczos(none, G.dot, solver.quick, start, count)
        trial = solver.quick(start)
        X = X[theta > _NO_FACTOR * abs(trial @ (G @ trial)) / (trial @ start)]
        strain = sum(
            (self.mesh.full(weight).ravel() * self.weights) @ (curve @ X.T) ** 2 for curve, weight in self.terms
        )
        relief, work = (0.0 if own is None else np.einsum("kn,nk->k", X, own @ X.T) for own in (held, G))
        return np.asarray(strain - relief) / work, X

    def shape(self, x: np.ndarray) -> np.ndarray:
        """v and φ, shape (2, P, cells)."""
        return np.array([own[0] @ x for own in (self.v, self.twist)]).reshape(2, P, -1)
