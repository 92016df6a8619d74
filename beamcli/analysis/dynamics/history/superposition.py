"""Superposition of modes, each integrated exactly for a load that is linear over the step.

The modes left out respond without inertia: at once, or with the lag that stiffness-proportional damping gives them.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import expm
from scipy.linalg.lapack import dtbtrs

from beamcli.analysis.dynamics import vibration
from beamcli.analysis.dynamics.history.direct import Block, blocks
from beamcli.analysis.dynamics.history.start import Start
from beamcli.analysis.dynamics.readings import Motion
from beamcli.analysis.dynamics.vibration import Modes, Rayleigh
from beamcli.analysis.notes import Warnings

_BARELY_HELD = 1e-4  # of the first ω²: regularises a free structure, and changes the remainder by less than that
_MISSED = 0.01  # of the initial state, from which the modes are too few


def _step(omega: np.ndarray, c: np.ndarray, dt: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For s = (q, dq/dt, p, dp/dt) with d²q/dt² + c·dq/dt + ω²q = p: the map exp(A·dt) over one step, and the
    quadratic forms of the work done and of the energy dissipated in it. Each has shape (modes, 4, 4).

    They are integrated by Gauss over a small part of the step, and then doubled up to the whole.
    """
    rate = np.maximum(np.maximum(omega, c), 1 / dt)
    unit = rate[:, None] ** np.array([-2.0, -1.0, 0.0, 1.0])  # brings the entries of each matrix to one size
    A = np.zeros((len(omega), 4, 4))
    A[:, 0, 1] = A[:, 1, 2] = A[:, 2, 3] = 1
    A[:, 1, 0], A[:, 1, 1] = -((omega / rate) ** 2), -c / rate
    doublings = int(np.ceil(np.log2(rate.max() * dt))) + 2
    A *= (rate * dt / 2**doublings)[:, None, None]
    points, weights = np.polynomial.legendre.leggauss(6)
    inside = np.array([expm(A * (point + 1) / 2) for point in points])
    weights = weights * dt / 2**doublings / 2
    forms = [np.einsum("p,pmi,pmj->mij", weights, inside[:, :, row], inside[:, :, 1]) for row in (2, 1)]
    step = expm(A)
    for _ in range(doublings):
        forms = [form + step.transpose(0, 2, 1) @ form @ step for form in forms]
        step = step @ step
    per = 1 / (unit[:, :, None] * unit[:, None, :])
    work, dissipation = forms[0] / rate[:, None, None], forms[1] * (c / rate**2)[:, None, None]
    return step * unit[:, :, None] / unit[:, None, :], work * per, dissipation * per


def _lagged(static: np.ndarray, last: tuple[np.ndarray, np.ndarray], lag: float, dt: float) -> np.ndarray:
    """The r (n, steps) of r + lag·dr/dt = static, exact where that is linear over each step.

    `last` holds the static value and r of the step before.
    """
    kept = np.exp(-dt / lag)
    mean = -np.expm1(-dt / lag) * lag / dt
    given = (1 - mean) * static + (mean - kept) * np.column_stack([last[0], static[:, :-1]])
    given[:, 0] += kept * last[1]
    recurrence = np.outer([1.0, -kept], np.ones(static.shape[1]))
    return dtbtrs(recurrence, given.T, uplo="L", diag="U")[0].T


class _Oscillators:
    """The modal equations, from the state (q, dq/dt) at t = 0."""

    def __init__(self, omega: np.ndarray, c: np.ndarray, dt: float, state: np.ndarray) -> None:
        self.omega, self.c, self.dt, self.state = omega, c, dt, state
        step, *self.forms = _step(omega, c, dt)
        self.from_q, self.from_rate, self.from_load, self.from_slope = step[:, :2].transpose(2, 1, 0)
        self.first_energy, self.totals = self._energy(*state), np.zeros((2, 1))
        self.last_load: np.ndarray | None = None

    def _energy(self, q: np.ndarray, rate: np.ndarray) -> np.ndarray:
        return ((self.omega * q) ** 2 + rate**2).sum(axis=-1) / 2

    def advance(self, p: np.ndarray) -> tuple[np.ndarray, ...]:
        """For the next loads (steps, modes): q and its two rates there, the energy dissipated, and the imbalance."""
        starts = int(self.last_load is None)  # the first load of all belongs to t = 0 itself, where no step is taken
        before = np.vstack([p[0] if self.last_load is None else self.last_load, p[:-1]])
        slope = (p - before) / self.dt
        states = np.empty((len(p) + 1, 2, len(self.omega)))
        states[1:] = self.from_load * before[:, None] + self.from_slope * slope[:, None]
        states[: 1 + starts] = self.state
        for k in range(starts, len(p)):
            states[k + 1] += self.from_q * states[k, 0] + self.from_rate * states[k, 1]
        s = np.stack([states[:-1, 0], states[:-1, 1], before, slope], axis=-1)
        gains = np.array([np.einsum("kmi,mij,kmj->k", s, form, s) for form in self.forms])
        gains[:, :starts] = 0
        work, dissipated = sums = self.totals + gains.cumsum(axis=1)
        self.totals, self.state, self.last_load = sums[:, -1:], states[-1], p[-1]
        q, rate = states[1:, 0], states[1:, 1]
        imbalance = self._energy(q, rate) + dissipated - work - self.first_energy
        return q, rate, p - self.c * rate - self.omega**2 * q, dissipated, imbalance


class Superposition:
    def __init__(self, start: Start, modes: Modes, count: int, rayleigh: Rayleigh, ratio: float | None) -> None:
        self.start, self.system, self.rayleigh = start, modes.system, rayleigh
        self.omega, self.shapes = modes.omega[:count], modes.vectors[:count].T
        self.weighted = self.system.M @ self.shapes
        self.is_complete = modes.is_complete and count >= len(modes.omega)
        self.quickest_change = 0.0 if self.is_complete or not self.omega[-1] else 0.5 / float(self.omega[-1])
        """The time in which the modes left out can follow a load."""
        # Rayleigh's stiffness term acts within the members; a ratio on every mode acts like inertia.
        self.outer = 2 * ratio * self.omega if ratio is not None else np.full(len(self.omega), rayleigh.mass)
        self.c = self.outer + rayleigh.stiffness * self.omega**2
        free = len(self.system.rigid_motions) > 0
        shift = _BARELY_HELD * vibration.low_shift(self.system)
        self.solve = self.system.factor(shift * self.system.M) if free else self.system.solve
        excitation = start.excitation
        self.remainders = [self._remainder(f) for f in (excitation.forces, excitation.drag, excitation.inertia)]

    def _remainder(self, force: np.ndarray) -> np.ndarray:
        """The static response of the modes left out."""
        if not force.any():
            return force
        x = self.solve(force - self.weighted @ (self.shapes.T @ force))
        return x - self.shapes @ (self.weighted.T @ x)

    def _static_remainder(self, t: np.ndarray, g: np.ndarray) -> np.ndarray:
        excitation = self.start.excitation
        static = np.hstack(self.remainders) @ g.reshape(-1, len(t))
        return static + self._remainder(excitation.moving(t)) if excitation.vehicles else static

    def warn_if_start_is_missed(self, warn: Warnings) -> None:
        M, start = self.system.M, self.start
        for x in () if start.excitation.has_offsets else (start.u - self.remainders[0] @ start.before, start.v):
            rest, whole = x - self.shapes @ (self.weighted.T @ x), x @ (M @ x)
            if whole > 0 and (lost := np.sqrt(abs(rest @ (M @ rest)) / whole)) > _MISSED:
                warn(
                    ("analysis", "modes"), f"{len(self.omega)} modes miss {lost:.0%} of the initial state; ask for more"
                )

    def run(self, dt: float, steps: int, size: int, with_energy: bool = True) -> Iterator[Block]:
        """The motion in blocks of `size` steps."""
        excitation, shapes, b = self.start.excitation, self.shapes, self.rayleigh.stiffness
        g = excitation.factors(0, 1, dt, steps)
        state = np.array([self.weighted.T @ x for x in self.start.jumped(g[..., 0])])
        oscillators = _Oscillators(self.omega, self.c, dt, state)
        last = (self._static_remainder(np.zeros(1), g)[:, 0],) * 2
        for first, stop in blocks(steps, size):
            t, g = np.arange(first, stop) * dt, excitation.factors(first, stop, dt, steps)
            q, rate, second, dissipated, imbalance = oscillators.advance(excitation.force(t, g).T @ shapes)
            u, v, static = shapes @ q.T, shapes @ rate.T, self._static_remainder(t, g)
            remainder = _lagged(static, last, b, dt) if b else static
            last = static[:, -1], remainder[:, -1]
            inertial = shapes @ (second + self.outer * rate).T
            motion = Motion(t, g, u + remainder, v, shapes @ second.T, u + b * v + static, inertial)
            yield Block(motion, None, dissipated, imbalance, remainder)
