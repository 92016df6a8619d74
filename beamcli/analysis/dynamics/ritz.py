"""A few shapes that hold all the response to some fixed loads (Wilson, Yuan and Dickens, 1982).

They span K⁻¹f, (K⁻¹M)·K⁻¹f, and so on, so the static response is exact, and no mode that the loads leave alone is
among them. Made orthogonal in M and K, they decouple under Rayleigh damping into

    θ·(q″ + a·q′) + b·q′ + q = p        with θ = 1/ω²
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from beamcli.fem.mass import DynamicSystem
from beamcli.fem.solvers import eigen, linear

_FIRST_SIZE, _GROWTH, MOST_SHAPES = 24, 1.4, 190
_MOST_VALUES = 30_000_000  # shapes times unknowns
_NOTHING_NEW = 1e-9  # of a vector: what is left of it beside the others is rounding
_TAIL = 6  # the last sixth of the vectors shows what further ones would add


class Shapes(NamedTuple):
    theta: np.ndarray
    vectors: np.ndarray  # (n, shapes), orthonormal in K
    loads: np.ndarray  # (shapes, patterns)
    tail: np.ndarray  # (last vectors, shapes): from coordinates q to the part of them that the last vectors carry
    tail_mass: np.ndarray  # the same, in the norm of M


class Ritz:
    def __init__(self, system: DynamicSystem, forces: np.ndarray) -> None:
        """`forces` has the shape (n, patterns)."""
        self.system, self.forces, n = system, forces, len(forces)
        self.most = min(MOST_SHAPES, _MOST_VALUES // n)
        self.basis, self.count = eigen.Basis(system.constraints, system.solve.quick, None, self.most, n), 0
        self.waiting = list(forces.T)
        self.shapes = self._grown(_FIRST_SIZE + 2 * len(self.waiting))

    def _grown(self, size: int) -> Shapes:
        """Extend the Krylov basis X to `size` vectors by K·x = M·x_before, and diagonalise H = X·M·Xᵀ within it."""
        basis, M = self.basis, self.system.M
        while self.waiting and self.count < min(size, self.most):
            components, length = basis.extend(self.waiting.pop(0), self.count)
            if length > _NOTHING_NEW * np.linalg.norm(components):
                self.waiting.append(M @ basis.X[self.count])
                self.count += 1
                basis.H[self.count - 1, : self.count] = basis.H[: self.count, self.count - 1] = (
                    basis.X[: self.count] @ self.waiting[-1]
                )
        theta, mix = basis.ritz(self.count)
        last = slice(self.count - (self.count // _TAIL + len(self.waiting) if self.waiting else 0), self.count)
        vectors, tail = (mix @ basis.X[: self.count]).T, mix.T[last]
        inertia, turn = np.linalg.eigh(basis.H[last, last])
        return Shapes(
            theta,
            np.ascontiguousarray(vectors),
            vectors.T @ self.forces,
            tail,
            (turn * np.sqrt(inertia.clip(0))).T @ tail,
        )

    def with_reactions(self, shapes: Shapes, moved: np.ndarray) -> np.ndarray:
        """A basis for states with their reactions, which the shapes are kept without.

        The reactions take what is out of balance on the supports. So the columns are: the shapes with the reactions to
        their elastic forces, the columns `moved`, and the reactions alone to each shape's inertia and to each pattern.
        """
        (rigid, acting), system, count = self.system.constraints, self.system, len(shapes.theta)
        forces = [-(acting.T @ matrix) @ shapes.vectors for matrix in (system.A, system.M)] + [acting.T @ self.forces]
        reactions = self._reaction_solver(np.hstack(forces))
        basis = np.zeros((len(moved), reactions.shape[1] + moved.shape[1]))
        basis[:, :count], basis[:, count : count + moved.shape[1]] = shapes.vectors, moved
        basis[rigid, :count], basis[rigid, count + moved.shape[1] :] = reactions[:, :count], reactions[:, count:]
        return basis

    @cached_property
    def _reaction_solver(self) -> linear.Solver:
        acting = self.system.constraints[1]
        normal = (acting.T @ acting).tocsr()
        return linear.direct(normal, normal.diagonal() ** -0.5)

    def enough(self, suffices: Callable[[Shapes], bool | None]) -> Shapes | None:
        """More shapes until they suffice. None if too many are needed, or if `suffices` says None."""
        while not (verdict := suffices(self.shapes)):
            if verdict is None or self.count >= self.most or not self.waiting:
                return None
            self.shapes = self._grown(int(_GROWTH * self.count))
        return self.shapes
