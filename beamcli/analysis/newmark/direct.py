"""Newmark's method on the mixed system, factorised once.

    M a + C v + A (u + b v) = f        C = a·M + dashpots, and b is the stiffness-proportional damping

Each step solves for the correction to a predicted state. Only unknowns with mass follow Newmark's formulas: massless
ones have an infinite frequency, which would break a conditionally stable scheme. They follow at once, or by the
trapezoidal rule where damping gives them a velocity.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from beamcli.analysis.newmark.start import Holder, Start
from beamcli.analysis.readings import Motion
from beamcli.analysis.vibration import Rayleigh
from beamcli.fem import eigen, linear


class Block(NamedTuple):
    """Some consecutive steps of y, and their energy account."""

    motion: Motion
    stored: np.ndarray | None  # kinetic and strain energy (2, steps), where the integrator has them anyway
    dissipated: np.ndarray
    imbalance: np.ndarray  # stored + dissipated - work, less its value at the start


def blocks(steps: int, size: int) -> Iterator[tuple[int, int]]:
    return ((first, min(first + size, steps + 1)) for first in range(0, steps + 1, size))


def largest_stable_step(holder: Holder, rayleigh: Rayleigh, beta: float, gamma: float) -> float:
    if beta >= gamma / 2:
        return np.inf
    system = holder.system

    def stiffness(x: np.ndarray) -> np.ndarray:
        return holder.resistance(holder.fit(x)) * holder.massive

    start = np.random.default_rng(0).standard_normal(system.dofs.count) * np.sqrt(system.M.diagonal())

    def accelerate(force: np.ndarray) -> np.ndarray:
        x = holder.solve(force)
        return np.where(holder.is_rigid, x, holder.mu * x * holder.massive)

    squares, _ = eigen.lanczos(system, stiffness, accelerate, start, 1, tolerance=1e-5)
    if not len(squares) or squares[0] <= 0:
        return np.inf
    omega = float(np.sqrt(squares[0]))
    gain, slack = float(rayleigh.ratios(np.array(omega))) * (gamma - 0.5), gamma / 2 - beta
    return float((gain + np.sqrt(slack + gain**2)) / slack / omega)


def quadratic(matrix: sparse.csr_array, x: np.ndarray) -> np.ndarray:
    """½ xᵀ·matrix·x for each column."""
    return np.einsum("nk,nk->k", x, matrix @ x) / 2


class _Ledger:
    """Work and dissipation by the trapezoidal rule, with which the average-acceleration method balances exactly."""

    def __init__(self, start: Start, damping: sparse.csr_array | None) -> None:
        self.start, self.system, self.damping = start, start.excitation.system, damping
        self.last: dict[str, tuple[np.ndarray, np.ndarray, float]] = {}
        self.initial: float | None = None

    def _running(self, name: str, u: np.ndarray, force: np.ndarray) -> np.ndarray:
        u0, force0, total = self.last.get(name, (u[:, 0], force[:, 0], 0.0))
        first = (u[:, 0] - u0) @ (force[:, 0] + force0)
        others = np.einsum("nk,nk->k", u[:, 1:] - u[:, :-1], force[:, 1:] + force[:, :-1])
        sums = total + np.cumsum(np.append(first, others)) / 2
        self.last[name] = u[:, -1].copy(), force[:, -1].copy(), sums[-1]
        return sums

    def account(self, motion: Motion, force: np.ndarray | None) -> Block:
        stored = np.array([quadratic(self.system.M, motion.v), quadratic(self.system.E, motion.u)])
        work = dissipated = np.zeros(len(motion.t))
        if force is not None:
            work = self._running("work", motion.u[self.start.excitation.loaded], force)
        if self.damping is not None:
            dissipated = self._running("dissipated", motion.u, self.damping @ motion.v)
        if self.initial is None:
            self.initial = float(stored[:, 0].sum())
        return Block(motion, stored, dissipated, stored.sum(axis=0) + dissipated - work - self.initial)


class Direct:
    def __init__(self, start: Start, rayleigh: Rayleigh, beta: float, gamma: float) -> None:
        self.start, self.rayleigh, self.system = start, rayleigh, start.excitation.system
        self.beta, self.gamma = max(beta, 1e-8), gamma  # the explicit scheme as the limit of the implicit one
        system, holder, dofs = self.system, start.holder, self.system.dofs
        self.C = (rayleigh.mass * system.M + sparse.diags_array(system.dashpots)).tocsr()
        held = np.isin(np.arange(dofs.count), dofs.held)
        self.massive = holder.massive & ~held
        self.creeping = ~holder.massive & ~held & ~holder.is_rigid & ((system.dashpots > 0) | (rayleigh.stiffness > 0))
        # Inclined rollers and bars tie masses together; rounding must not grow in the directions that they forbid.
        self.must_fit = beta < gamma / 2 and int(holder.is_rigid.sum()) > len(dofs.held)

    def _initial(self, g: np.ndarray, force: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """u, v and a at t = 0, the acceleration being the one that equilibrium gives."""
        system, holder, b = self.system, self.start.holder, self.rayleigh.stiffness
        u, v = self.start.jumped(g)
        slowed = system.dashpots * ~holder.massive
        rate = 1 / b if b else 1e9 * np.sqrt(holder.mu)
        solve = (
            system.factor(holder.mu * system.M + sparse.diags_array(rate * slowed)) if slowed.any() else holder.solve
        )
        delta = solve(force - self.C @ v - holder.resistance(u + b * v))
        v = v + rate * delta * (slowed > 0)
        return u + delta * (slowed == 0), v, holder.mu * delta * self.massive

    def run(self, dt: float, steps: int, size: int) -> Iterator[Block]:
        system, excitation, n = self.system, self.start.excitation, self.system.dofs.count
        beta, gamma, a, b = self.beta, self.gamma, self.rayleigh.mass, self.rayleigh.stiffness
        massive, creeping = self.massive, self.creeping
        # The solve gives δ, the correction of u + b·v. These are the corrections of u, v and a per unit of it.
        to_u = 1 / (1 + b * (massive * gamma / (beta * dt) + creeping * 2 / dt))
        to_v, to_a = (massive * gamma / (beta * dt) + creeping * 2 / dt) * to_u, massive / (beta * dt * dt) * to_u
        next_u = to_u * (1 + creeping) + massive * (dt * to_v + (0.5 - beta) * dt * dt * to_a)
        share = 1 / (1 + b * gamma / (beta * dt))
        inertia = share * (1 / (beta * dt * dt) + a * gamma / (beta * dt)) * system.M
        exchange, solve = system.factor((inertia + sparse.diags_array(system.dashpots * to_v)).tocsr()).for_steps()
        resist = (exchange @ -sparse.hstack([system.A, (b * system.A + self.C) / dt])).tocsr()
        resist.eliminate_zeros()
        add_resistance, pushing = linear.accumulator(resist), exchange[:, excitation.loaded]
        damped = bool(a or b or system.dashpots.any())
        ledger = _Ledger(self.start, (self.C + b * system.E).tocsr() if damped else None)

        rows = np.empty((size + 1, 3, n))  # per step: the predicted u and dt·v, and δ
        states, flat = list(rows[:, :2]), list(rows.reshape(size + 1, -1)[:, : 2 * n])
        U, V, D = map(list, rows.transpose(1, 0, 2))
        advance = np.array([next_u, dt * dt * to_a])
        for first, stop in blocks(steps, size):
            t, g, count = np.arange(first, stop) * dt, excitation.factors(first, stop, dt, steps), stop - first
            force = None if excitation.is_silent else excitation.force(t, g, excitation.loaded)
            rows[:count, 2] = 0 if force is None else (pushing @ force).T
            if first == 0:
                u0, v0, a0 = self._initial(g[..., 0], excitation.force(t[:1], g[..., :1])[:, 0])
                rows[0] = 0
                rows[1, 0] = u0 + dt * v0 * (massive + creeping / 2) + (0.5 - beta) * dt * dt * a0
                rows[1, 1] = dt * (v0 * massive + (1 - gamma) * dt * a0)
            for k in range(first == 0, count):
                if self.must_fit:
                    for state in states[k]:
                        state[massive] = self.start.holder.fit(state)[massive]
                delta, following = D[k], states[k + 1]
                add_resistance(flat[k], delta)
                if (solved := solve(delta)) is not delta:
                    delta[:] = solved
                np.multiply(advance, delta, following)
                np.add(U[k + 1], V[k], U[k + 1])
                following += states[k]
            u, v, delta = rows[:count].transpose(1, 2, 0).copy(order="C")
            u += to_u[:, None] * delta if b else delta
            v /= dt
            v += to_v[:, None] * delta
            acceleration = np.multiply(delta, to_a[:, None], out=delta)
            if first == 0:
                u[:, 0], v[:, 0], acceleration[:, 0] = u0, v0, a0
            rows[0] = rows[count]
            stressed, inertial = u + b * v if b else u, acceleration + a * v if a else acceleration
            yield ledger.account(Motion(t, g, u, v, acceleration, stressed, inertial), force)
