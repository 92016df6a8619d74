"""The load factors λ at which axial forces buckle a system: (K + λ·K_G(N)) x = 0."""

import numpy as np

from beamcli.fem.elements.curves import plus
from beamcli.fem.solvers import eigen
from beamcli.fem.system import System

_SHIFT_SHARE = 0.8  # of a factor that is surely too low, so that the shifted matrix stays definite
_NO_FACTOR = 1e-10  # an inverse factor this far below that of the compression alone is rounding
_MOST_SHIFTS = 3


def _search(system: System, N: np.ndarray, shift: float, count: int, locked: np.ndarray) -> eigen.Pairs:
    """θ = 1/(λ - shift) and the vectors."""
    shifted = System(system.elements, plus(shift * N, system.prestress)) if shift else system
    G, times = system.geometric(-N)
    locked = locked / np.sqrt(shifted.energies(locked))[:, None]
    solver = shifted.factor() if shift else system.solve
    return eigen.largest(system.constraints, solver, G, shifted.E, count, locked, times)


def _factors_of(system: System, N: np.ndarray, X: np.ndarray) -> np.ndarray:
    """Rayleigh's quotient of each row."""
    return system.energies(X) / [system.shortening_work(-N, x) for x in X]


def _with_tension(system: System, N: np.ndarray, count: int, none: np.ndarray) -> np.ndarray:
    """Tension can bury the wanted end of the spectrum. The compression alone gives a factor that is surely too low,
    and a shift towards it makes the lowest true factor the dominant one."""
    bounds = _search(system, np.minimum(N, 0), 0.0, 1, none)[0]
    if not len(bounds):
        return none
    theta, X = _search(system, N, _SHIFT_SHARE / bounds[0], count, none)
    return X[theta > _NO_FACTOR * bounds[0]]


def _in_compression(system: System, N: np.ndarray, count: int, none: np.ndarray) -> np.ndarray:
    """A soft spring can put the first factor too far below the others for one search, so later ones are shifted."""
    shift, X = 0.0, _search(system, N, 0.0, count, none)[1]
    for _ in range(_MOST_SHIFTS):
        if 0 < len(X) < count:
            shift = eigen.NEXT_SHIFT * (_factors_of(system, N, X[:1])[0] + shift)
            if shift < eigen.PAST_THE_SPECTRUM * system.highest_eigenvalue(system.geometric(-N)[0]):
                X = np.vstack([X, _search(system, N, -shift, count - len(X), X)[1]])
    return X


def buckling_factors(system: System, N: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The lowest positive λ at which the forces λ·N and its own prestress buckle a system, with vectors as rows."""
    X = np.zeros((0, system.dofs.count))
    if (N < 0).any():
        X = (_with_tension if (N > 0).any() else _in_compression)(system, N, count, X)
    factors = _factors_of(system, N, X)
    return np.sort(factors), X[np.argsort(factors)]
