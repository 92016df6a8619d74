"""The largest eigenvalues θ of G x = θ K x, with K known only through a solver and the energy matrix E."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from beamcli.errors import BeamError
from beamcli.fem.linear import Solver

Pairs = tuple[np.ndarray, np.ndarray]
"""Eigenvalues in falling order, and their vectors as rows, orthonormal in E."""

_DENSE = 150
_MOST_PRODUCTS = 50_000


def lanczos(
    apply: Callable[[np.ndarray], np.ndarray],
    E: Any,
    start: np.ndarray,
    count: int,
    locked: np.ndarray,
    tolerance: float = 1e-8,
    below: float = -np.inf,
) -> Pairs:
    """The `count` largest eigenpairs of an operator that is self-adjoint in E, orthogonal to the `locked` rows.

    Thick restarts bound the memory. The search ends early once its largest eigenvalue is clearly `below` a value.
    """
    n, size = len(start), 2 * count + (40 if len(start) < 1_000_000 else 16)
    Q, H = np.empty((size + 1, n)), np.zeros((size + 1, size + 1))

    def orthonormal(w: np.ndarray, j: int) -> tuple[np.ndarray, float]:
        """Put w, made orthonormal, in row j; return its components and what was left of its length."""
        h = np.zeros(j)
        for _ in range(2):
            Ew = E @ w
            part = Q[:j] @ Ew
            w = w - part @ Q[:j]
            if len(locked):
                w -= (locked @ Ew) @ locked
            h += part
        length = float(np.sqrt(max(w @ (E @ w), 0.0)))
        Q[j] = w / (length or 1.0)
        return h, length

    if not orthonormal(start, 0)[1]:
        return np.zeros(0), Q[:0]
    j = 0
    for products in range(_MOST_PRODUCTS):
        h, length = orthonormal(apply(Q[j]), j + 1)
        H[j, : j + 1] = H[: j + 1, j] = h
        j += 1
        exhausted = length <= 1e-14 * np.abs(H.diagonal()[:j]).max()
        if not (exhausted or j == size or (j >= count and j % (1 + count // 10) == 0)):
            continue
        theta, Y = np.linalg.eigh(H[:j, :j])
        theta, Y = theta[::-1], Y[:, ::-1]
        residual = length * np.abs(Y[-1, :count])
        settled = (residual <= tolerance * np.abs(theta[:count]) + 1e-15 * np.abs(theta).max()).all()
        if exhausted or settled or (products >= 4 and theta[0] + 20 * residual[0] < below):
            return theta[:count], Y[:, :count].T @ Q[:j]
        if j == size:
            keep = count + (size - count) // 2
            Q[:keep], Q[keep] = Y[:, :keep].T @ Q[:j], Q[j]
            H[:] = 0
            H[range(keep), range(keep)] = theta[:keep]
            j = keep
    raise BeamError("the eigenvalue search did not converge; ask for fewer modes, or give a coarser mesh")


def _dense(solver: Solver, G: sparse.csr_array, E: sparse.csr_array, active: np.ndarray, locked: np.ndarray) -> Pairs:
    """All eigenpairs, from the flexibility matrix on the unknowns that G touches."""
    unit = np.zeros((G.shape[0], len(active)))
    unit[active, np.arange(len(active))] = 1.0
    Z = solver(unit)
    Z -= locked.T @ ((E @ locked.T).T @ Z)
    small = G[active][:, active].toarray()
    size = np.sqrt(np.abs(small.diagonal()))
    size = np.where(size > 0, size, np.sqrt(np.abs(small).max(axis=1)))
    flexibility, vectors = np.linalg.eigh(size[:, None] * (Z[active] + Z[active].T) / 2 * size)
    keep = flexibility > 1e-15 * max(flexibility[-1], 0)
    root = vectors[:, keep] * np.sqrt(flexibility[keep]) / size[:, None]
    theta, Y = np.linalg.eigh(root.T @ small @ root)
    theta, Y = theta[::-1], Y[:, ::-1]
    positive = theta > 1e-14 * np.abs(theta).max(initial=0)
    return theta[positive], (Z @ (small @ root @ Y[:, positive] / theta[positive])).T


def largest(solver: Solver, G: sparse.csr_array, E: sparse.csr_array, count: int, locked: np.ndarray) -> Pairs:
    """Up to `count` positive eigenpairs, none skipped, orthogonal to the `locked` rows (orthonormal in E)."""
    active = np.flatnonzero(np.diff(G.indptr))
    if not len(active) or count <= 0:
        return np.zeros(0), locked[:0]
    if len(active) <= max(_DENSE, 3 * count) and len(active) * G.shape[0] <= 2e7:
        theta, X = _dense(solver, G, E, active, locked)
        return theta[:count], X[:count]
    random = np.random.default_rng(0)
    weight = np.sqrt(np.abs(G.diagonal()))

    def search(count: int, locked: np.ndarray, below: float = -np.inf) -> Pairs:
        start = solver.quick(weight * random.standard_normal(len(weight)))
        start -= (locked @ (E @ start)) @ locked
        return lanczos(lambda q: solver.quick(G @ q), E, start, count, locked, below=below)

    theta, X = search(count, locked)
    # One Krylov space holds one vector of a repeated eigenvalue. Search what is left until nothing there belongs.
    while len(theta):
        floor = max(theta[-1] * (1 + 1e-9) if len(theta) == count else 0.0, 1e-13 * abs(theta[0]))
        more, vector = search(1, np.vstack([locked, X]), floor)
        if not len(more) or more[0] <= floor:
            break
        theta, X = np.append(theta, more), np.vstack([X, vector])
        order = np.argsort(-theta)[:count]
        theta, X = theta[order], X[order]
    real = theta > 1e-13 * np.abs(theta).max(initial=0)
    theta, X = theta[real], X[real]
    if not len(X):
        return np.zeros(0), X
    # A last corrected solve gives the forces full accuracy, and Rayleigh-Ritz the eigenvalues.
    GX = G @ X.T
    X = np.ascontiguousarray(solver(GX, guess=X.T * theta).T)
    X -= (X @ (E @ locked.T)) @ locked
    EX = E @ X.T
    norms = np.sqrt(np.einsum("kn,nk->k", X, EX))
    X, EX = X / norms[:, None], EX / norms
    root = np.linalg.inv(np.linalg.cholesky(X @ EX))
    theta, Y = np.linalg.eigh(root @ (X @ (G @ X.T)) @ root.T)
    return theta[::-1], (Y.T @ root)[::-1] @ X
