"""Solvers for the mixed matrix. None trusts the assembled stiffness matrix, whose condition grows as n⁴."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse
from scipy.linalg import get_lapack_funcs

from beamcli.errors import NoAnswerError

Solve = Callable[[np.ndarray], np.ndarray]

_SINGULAR = "the equations are singular: the structure has no stiffness or mass against some motion"
_DIRECT_MEMBERS = 400  # up to here the mixed matrix of any frame factorises quickly


class Solver:
    """A factorised matrix. Right-hand sides have shape (n,) or (n, k)."""

    def __init__(self, matrix: sparse.csr_array, approximate: Solve, corrections: int = 0) -> None:
        self.matrix, self.approximate, self.corrections = matrix, approximate, corrections

    def _corrected(self, b: np.ndarray, corrections: int) -> np.ndarray:
        x = self.approximate(b)
        for _ in range(corrections):
            x += self.approximate(b - self.matrix @ x)
        return x

    @property
    def quick(self) -> Solve:
        """Good to about 1e-12: for time steps and Krylov vectors."""
        return (lambda b: self._corrected(b, self.corrections)) if self.corrections else self.approximate

    def __call__(self, b: np.ndarray) -> np.ndarray:
        return self._corrected(b, self.corrections + 1)


def _rows(scale: np.ndarray, b: np.ndarray) -> np.ndarray:
    return scale * b if b.ndim == 1 else scale[:, None] * b


def banded(matrix: sparse.csr_array, scale: np.ndarray) -> Solver:
    """LAPACK's banded LU with partial pivoting, for the interleaved unknowns of a beam."""
    n = matrix.shape[0]
    rows = np.repeat(np.arange(n, dtype=np.int32), np.diff(matrix.indptr))
    below = rows - matrix.indices
    width = int(np.abs(below).max())
    band = np.zeros((n, 3 * width + 1), matrix.dtype)
    below += 2 * width
    band[matrix.indices, below] = matrix.data * scale[rows]
    del rows, below
    gbtrf, gbtrs = get_lapack_funcs(("gbtrf", "gbtrs"), (band,))
    lu, pivots, info = gbtrf(band.T, width, width, overwrite_ab=True)
    if info:
        raise NoAnswerError(_SINGULAR)
    return Solver(matrix, lambda b: gbtrs(lu, width, width, _rows(scale, b), pivots, 0, n, len(lu), n, 1)[0])


def _superlu(matrix: sparse.csr_array, scale: np.ndarray, **options: object) -> Solve:
    from scipy.sparse.linalg import splu

    D = sparse.diags_array(scale)
    try:
        lu = splu((D @ matrix @ D).tocsc(), **options)
    except RuntimeError:
        raise NoAnswerError(_SINGULAR) from None
    return lambda b: _rows(scale, lu.solve(_rows(scale, b).astype(matrix.dtype, copy=False)))


def direct(matrix: sparse.csr_array, scale: np.ndarray) -> Solver:
    return Solver(matrix, _superlu(matrix, scale))


def condensed(matrix: sparse.csr_array, scale: np.ndarray, stiffness: sparse.csr_array) -> Solver | None:
    """Eliminates the force rows on which `stiffness` = F⁻¹ is given, and corrects against the mixed matrix.

    None if the corrections do not die out quickly, which is how an ill-conditioned K shows itself.
    """
    gone = stiffness.diagonal() != 0
    kept, gone = np.flatnonzero(~gone), np.flatnonzero(gone)
    B, inverse = matrix[gone][:, kept], stiffness[gone][:, gone]
    pull = (B.T @ inverse).tocsr()
    K = matrix[kept][:, kept] + pull @ B
    # With a unit diagonal, and unit entries in the remaining force rows, SuperLU keeps to the symmetric pivots.
    diagonal = K.diagonal().real
    unit = np.where(diagonal > 0, np.abs(diagonal) + (diagonal <= 0), np.inf) ** -0.5
    coupling = (abs(K) @ sparse.diags_array(unit)).max(axis=1).toarray().ravel()
    unit = np.where(diagonal > 0, unit, 1 / np.maximum(coupling, np.sqrt(np.abs(diagonal)) + 1e-100))
    try:
        solve = _superlu(K, unit, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=1e-4, options={"SymmetricMode": True})
    except NoAnswerError:
        return None

    def approximate(b: np.ndarray) -> np.ndarray:
        x = np.empty(b.shape, np.result_type(b, matrix.dtype))
        x[kept] = u = solve(b[kept] + pull @ b[gone])
        x[gone] = inverse @ (B @ u - b[gone])
        return x

    b = np.random.default_rng(0).standard_normal(len(scale)) / scale
    b[matrix.diagonal().real < 0] = 0
    x = approximate(b)
    for corrections in range(6):
        change = approximate(b - matrix @ x)
        x += change
        if all(np.abs(change[i] / scale[i]).max() <= 1e-11 * np.abs(x[i] / scale[i]).max() for i in (kept, gone)):
            return Solver(matrix, approximate, corrections)
    return None


def for_frame(
    matrix: sparse.csr_array, scale: np.ndarray, members: int, stiffnesses: Iterator[sparse.csr_array]
) -> Solver:
    """The first condensation that converges, else the whole mixed matrix, which is safe but slow on a large grid."""
    if members > _DIRECT_MEMBERS:
        for stiffness in stiffnesses:
            if solver := condensed(matrix, scale, stiffness):
                return solver
    return direct(matrix, scale)
