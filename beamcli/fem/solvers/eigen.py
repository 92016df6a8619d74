"""The largest eigenvalues θ of G x = θ K x, with K known only through a solver and the energy matrix E."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from beamcli.errors import BeamError
from beamcli.fem.solvers.linear import Solve, Solver
from beamcli.fem.system import System

Pairs = tuple[np.ndarray, np.ndarray]
"""Eigenvalues in falling order, and their vectors as rows, orthonormal in K."""

RANGE = 1e-7
"""One factorisation resolves eigenvalues down to this fraction of the largest; rounding hides the rest."""

_DENSE = 150
_MOST_WORK = 5e8  # products times unknowns


def lanczos(
    system: System,
    G: Callable[[np.ndarray], np.ndarray],
    solve: Solve,
    start: np.ndarray,
    count: int,
    locked: tuple[np.ndarray, np.ndarray] | None = None,
    tolerance: float = 1e-8,
    below: float = -np.inf,
) -> Pairs:
    """The `count` largest eigenpairs that the load `start` reaches, orthogonal to `locked` vectors (X, K·X).

    Each basis vector x is kept with its load y = K·x, so that no product with K is needed and x is always a fresh
    solution. Thick restarts bound the memory. The search ends early once its largest eigenvalue is clearly `below`.
    """
    n, size = len(start), 2 * count + (60 if len(start) < 1_000_000 else 16)
    X, Y, H = np.empty((size + 1, n)), np.empty((size + 1, n)), np.zeros((size + 1, size + 1))
    rigid, reactions = system.constraints
    dominant = max((float(x @ G(x)) for x in locked[0]), default=0.0) if locked else 0.0

    def extend(y: np.ndarray, j: int) -> tuple[np.ndarray, float]:
        """Make row j from the part of a load that is new; return its other components and the length of that part."""
        h = np.zeros(j)
        for _ in range(2):
            part = X[:j] @ y
            y = y - part @ Y[:j]
            if locked is not None:
                y -= (locked[0] @ y) @ locked[1]
            h += part
        x = solve(y)
        y -= reactions @ x[rigid]  # what the supports take would grow unseen from step to step
        x[rigid] = 0
        length = float(np.sqrt(max(x @ y, 0.0)))
        np.divide(x, length or 1.0, X[j])
        np.divide(y, length or 1.0, Y[j])
        return h, length

    if not extend(start, 0)[1]:
        return np.zeros(0), X[:0]
    j = 0
    for products in range(10 * count + int(np.clip(_MOST_WORK / n, 200, 20_000))):
        h, length = extend(G(X[j]), j + 1)
        H[j, : j + 1] = H[: j + 1, j] = h
        j += 1
        exhausted = length <= 1e-3 * RANGE * max(np.abs(H.diagonal()[:j]).max(), dominant)
        if not (exhausted or j == size or (j >= count and j % (1 + count // 10 + min(products // 40, 9)) == 0)):
            continue
        theta, mix = np.linalg.eigh(H[:j, :j])
        theta, mix = theta[::-1], np.ascontiguousarray(mix.T[::-1])
        residual = length * np.abs(mix[:count, -1])
        lost = np.abs(theta[:count]) + 20 * residual < RANGE * max(dominant, theta[0])
        settled = ((residual <= tolerance * np.abs(theta[:count])) | (lost & (products > count + 10))).all()
        if exhausted or settled or (products >= 4 and theta[0] + 20 * residual[0] < below):
            return theta[:count], mix[:count] @ X[:j]
        if j == size:
            keep = count + (size - count) // 3
            for basis in (X, Y):
                basis[:keep], basis[keep] = mix[:keep] @ basis[:j], basis[j]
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


def largest(
    system: System,
    solver: Solver,
    G: sparse.csr_array,
    E: sparse.csr_array,
    count: int,
    locked: np.ndarray,
    times: Solve | None = None,
) -> Pairs:
    """Up to `count` positive eigenpairs, none skipped, besides the `locked` eigenvectors (orthonormal in E).

    `times` is a more accurate product with G, if there is one.
    """
    product = times or G.dot

    def loads_of(X: np.ndarray) -> np.ndarray:
        return np.array([product(x) for x in X]).reshape(X.shape)

    active = np.flatnonzero(np.diff(G.indptr))
    if not len(active) or count <= 0:
        return np.zeros(0), locked[:0]
    known_top = float(np.einsum("kn,kn->k", locked, loads_of(locked)).max(initial=0))

    def resolved(theta: np.ndarray, X: np.ndarray) -> Pairs:
        keep = theta > RANGE * theta.max(initial=known_top)
        return theta[keep], X[keep]

    if len(active) <= max(_DENSE, 3 * count) and len(active) * G.shape[0] <= 2e7:
        theta, X = resolved(*_dense(solver, G, E, active, locked))
        return theta[:count], X[:count]
    random = np.random.default_rng(0)
    weight = np.sqrt(np.abs(G.diagonal()))

    def search(count: int, locked: np.ndarray, below: float = -np.inf) -> Pairs:
        loads = loads_of(locked)
        known = (locked, loads / np.einsum("kn,kn->k", locked, loads)[:, None]) if len(locked) else None
        start = weight * random.standard_normal(len(weight))
        return lanczos(system, product, solver.quick, start, count, known, below=below)

    theta, X = resolved(*search(count, locked))
    # One Krylov space holds one vector of a repeated eigenvalue. Search what is left until nothing there belongs.
    while len(theta):
        floor = max(theta[-1] * (1 + 1e-9) if len(theta) == count else 0.0, RANGE * max(theta[0], known_top))
        more, vector = search(1, np.vstack([locked, X]), floor)
        if not len(more) or more[0] <= floor:
            break
        theta, X = np.append(theta, more), np.vstack([X, vector])
        order = np.argsort(-theta)[:count]
        theta, X = theta[order], X[order]
    if not len(X):
        return np.zeros(0), X
    # A last corrected solve gives the forces full accuracy, and Rayleigh-Ritz the eigenvalues.
    X = np.ascontiguousarray(solver(loads_of(X).T, guess=X.T * theta).T)
    X -= (X @ (E @ locked.T)) @ locked
    EX = E @ X.T
    norms = np.sqrt(np.einsum("kn,nk->k", X, EX))
    X, EX = X / norms[:, None], EX / norms
    root = np.linalg.inv(np.linalg.cholesky(X @ EX))
    theta, Y = np.linalg.eigh(root @ (X @ loads_of(X).T) @ root.T)
    return theta[::-1], (Y.T @ root)[::-1] @ X
