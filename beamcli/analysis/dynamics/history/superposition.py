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


def _step(omega: np.ndarray, c: np.ndarray, dt: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For s = (q, dq/dt, p, dp/dt) with d²q/dt² + c·dq/dt + ω²q = p: the map over one step, and the quadratic forms
    of the work done and of the energy dissipated in it. Each has shape (modes, 4, 4)."""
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
        shift = 1e-4 * vibration.low_shift(self.system)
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

    def _initial(self, g: np.ndarray) -> np.ndarray:
        u, v = self.start.jumped(g)
        state = np.array([self.weighted.T @ u, self.weighted.T @ v])
        for x, q in zip((u - self.remainders[0] @ self.start.before, v), state):
            rest, whole = x - self.shapes @ q, x @ (self.system.M @ x)
            if rest @ (self.system.M @ rest) > 1e-4 * whole > 0 and not self.start.excitation.has_offsets:
                lost = np.sqrt(rest @ (self.system.M @ rest) / whole)
                message = f"{len(q)} modes miss {lost:.0%} of the initial state; ask for more"
                self.system.model.warn(("analysis", "modes"), message)
        return state

    def run(self, dt: float, steps: int, size: int) -> Iterator[Block]:
        excitation, omega, shapes, b = self.start.excitation, self.omega, self.shapes, self.rayleigh.stiffness
        step, work_form, loss_form = _step(omega, self.c, dt)
        (qq, qv, qp, qr), (vq, vv, vp, vr) = step[:, :2].transpose(1, 2, 0)
        from_q, from_v = np.array([qq, vq]), np.array([qv, vv])
        totals, state, p_last, initial = np.zeros(2), np.zeros(0), np.zeros(0), 0.0
        last = state, state
        for first, stop in blocks(steps, size):
            t, g = np.arange(first, stop) * dt, excitation.factors(first, stop, dt, steps)
            p = excitation.force(t, g).T @ shapes
            if first == 0:
                state, p_last = self._initial(g[..., 0]), p[0]
                initial = float(((omega * state[0]) ** 2 + state[1] ** 2).sum() / 2)
            before = np.vstack([p_last, p[:-1]])
            slope = (p - before) / dt
            states = np.empty((len(t) + 1, 2, len(omega)))
            states[0], states[1:, 0], states[1:, 1] = state, qp * before + qr * slope, vp * before + vr * slope
            if first == 0:
                states[1] = state
            for k in range(first == 0, len(t)):
                states[k + 1] += from_q * states[k, 0] + from_v * states[k, 1]
            s = np.stack([states[:-1, 0], states[:-1, 1], before, slope], axis=-1)
            gains = np.array([np.einsum("kmi,mij,kmj->k", s, form, s) for form in (work_form, loss_form)])
            gains[:, 0] *= first > 0
            work, dissipated = sums = totals[:, None] + gains.cumsum(axis=1)
            totals, state, p_last = sums[:, -1], states[-1], p[-1]
            q, rate = states[1:, 0], states[1:, 1]
            second = p - self.c * rate - omega**2 * q
            u, v, static = shapes @ q.T, shapes @ rate.T, self._static_remainder(t, g)
            last = (static[:, 0], static[:, 0]) if first == 0 else last
            remainder = _lagged(static, last, b, dt) if b else static
            last = static[:, -1], remainder[:, -1]
            inertial = shapes @ (second + self.outer * rate).T
            motion = Motion(t, g, u + remainder, v, shapes @ second.T, u + b * v + static, inertial)
            energy = ((omega * q) ** 2 + rate**2).sum(axis=1) / 2
            yield Block(motion, None, dissipated, energy + dissipated - work - initial, remainder)
