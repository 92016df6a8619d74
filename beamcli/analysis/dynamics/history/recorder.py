"""Keeps what is wanted of a time history: the probes at every step, the envelopes, and the shapes to draw."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from beamcli.analysis.dynamics.excitation import Excitation
from beamcli.analysis.dynamics.history.direct import Block, quadratic
from beamcli.analysis.dynamics.readings import Motion, Reactions, Readings
from beamcli.case import limits, memory
from beamcli.fem.geometry.places import Places
from beamcli.fem.recovery.extremes import Extreme, Peak
from beamcli.fem.recovery.fields import DISPLACEMENTS
from beamcli.fem.recovery.stations import Diagram, without_repeats

ENERGIES = ("kinetic", "strain", "dissipated", "work")
_BYTES_A_VALUE = 20  # eight, and as much again in the trial run and in what is derived
_MOVIE_VALUES, _MOVIE_FRAMES = 6_000_000, (120, 3000)  # the shapes kept for drawing: at least, and at most
_ZOOM = 201  # places between the stations around a peak
_TIE = 1e-13
_NO_WEIGHT = 1e-12  # of a shape function at a probe on a node


@dataclass(frozen=True)
class Movie:
    """The displacements at stations at evenly spaced times."""

    t: np.ndarray
    places: Places
    ux: np.ndarray  # (times, stations)
    uy: np.ndarray


class Survey:
    """The least and greatest value of every quantity at each station, and the shapes to draw."""

    def __init__(self, readings: Readings, steps: int) -> None:
        self.readings, self.moves = readings, readings.names.index("uy") + 1
        self.bounds = np.array([np.inf, -np.inf])[:, None, None] * np.ones(readings.shape)
        self.best = np.full((2, readings.shape[0]), -np.inf)
        self.moments: dict[tuple[int, int], tuple[int, Motion]] = {}
        self.stride = ceil(steps / np.clip(_MOVIE_VALUES // readings.shape[1], *_MOVIE_FRAMES))
        self.times: list[np.ndarray] = []
        self.shapes: list[np.ndarray] = []

    def add(self, first: int, motion: Motion) -> None:
        """Take in a block that starts at step `first`, and keep the state at which each quantity is at its best."""
        values = self.readings(motion)
        low, high = values.min(axis=2), values.max(axis=2)
        np.minimum(self.bounds[0], low, out=self.bounds[0])
        np.maximum(self.bounds[1], high, out=self.bounds[1])
        score = np.nan_to_num(np.array([-low, high]), nan=-np.inf)
        top = score.max(axis=2)
        for side, quantity in np.argwhere(top > self.best).tolist():
            place = int(score[side, quantity].argmax())
            step = int((values[quantity, place] * (2 * side - 1)).argmax())
            self.best[side, quantity], self.moments[side, quantity] = top[side, quantity], (place, motion.take([step]))
        kept = slice(-first % self.stride, None, self.stride)
        self.times.append(motion.t[kept])
        self.shapes.append(values[: self.moves, :, kept].astype(np.float32))

    @property
    def reach(self) -> np.ndarray:
        """The largest displacement at each station."""
        return np.abs(self.bounds[:, : self.moves]).max(axis=(0, 1))

    def extremes(self) -> dict[str, Extreme]:
        """Each found by looking closely between the stations next to the best one, at its time."""
        places, count = self.readings.places, _ZOOM
        around = []
        for place, _ in self.moments.values():
            near = places.take(slice(max(place - 2, 0), place + 3))
            x = near.x[near.member == places.member[place]]
            close = places.take(np.full(count, place))
            close.x[1:] = np.linspace(x[0], x[-1], count - 1)
            around.append(close)
        zoom = Readings(self.readings.excitation, Places(*map(np.concatenate, zip(*around))))
        peaks = {}
        for i, ((side, quantity), (_, motion)) in enumerate(self.moments.items()):
            values = zoom(motion)[quantity, i * count : (i + 1) * count, 0]
            score = np.nan_to_num(values * (2 * side - 1), nan=-np.inf)
            j = int((score >= score.max() - _TIE * abs(score.max())).argmax())
            at = float(around[i].x[j]), int(around[i].member[j])
            peaks[side, quantity] = Peak(float(values[j]) + 0.0, *at, {"t": float(motion.t[0])})
        names = enumerate(self.readings.names)
        return {name: Extreme(peaks[0, q], peaks[1, q]) for q, name in names if (0, q) in peaks}

    def envelope(self) -> Diagram:
        names = [f"{name}.{bound}" for name in self.readings.names for bound in ("min", "max")]
        return without_repeats(self.readings.places, names, self.bounds.transpose(1, 0, 2).reshape(len(names), -1))

    def movie(self) -> Movie:
        shapes = np.concatenate(self.shapes, axis=2).transpose(0, 2, 1)
        moves_along_x = self.readings.excitation.system.model.has_axial_inertia
        return Movie(np.concatenate(self.times), self.readings.places, shapes[0] * moves_along_x, shapes[-1])


class Log:
    """The probes, the reactions and the energies at every step."""

    def __init__(self, excitation: Excitation, probes: dict[str, tuple[str, ...]], places: Places, steps: int) -> None:
        self.excitation, self.probes, self.system = excitation, probes, excitation.system
        self.readings, self.reactions = Readings(excitation, places), Reactions(excitation)
        self.axes = ["xy"[axis] for axis in self.system.model.layout.vibrating_axes]
        forces = excitation.point_forces
        self.gauges = [forces.nodal(places, float(axis == "y"), float(axis == "x")) for axis in self.axes]
        rows = (len(self.readings.names) + 2 * len(self.axes)) * len(probes) + len(self.reactions.names)
        if rows * steps > limits.HISTORY_VALUES:
            message = f"{steps:,} steps of {rows:,} histories are past the limit of {limits.HISTORY_VALUES:,} values"
            raise self.system.model.case.source.error(("analysis", "dt"), message)
        if short := memory.shortage((rows + 8) * steps * _BYTES_A_VALUE):
            message = f"{steps:,} steps of {rows:,} histories need {short}"
            raise self.system.model.case.source.error(("analysis", "dt"), message)
        self.values = np.empty((*self.readings.shape, steps + 1))
        self.nodal = np.zeros((4, len(self.axes), len(probes), steps + 1))
        """At the probes, from the shape functions alone: u, v, a, and the remainder of a superposition."""
        self.forces = np.empty((len(self.reactions.names), steps + 1))
        self.ground = np.zeros((2, steps + 1))
        self.energies = np.empty((4, steps + 1))
        self.imbalance = self.turnover = 0.0

    def add(self, first: int, block: Block, motion: Motion) -> None:
        """Take in a block that starts at step `first`; `motion` is its total. The work follows from the balance."""
        steps = slice(first, first + len(motion.t))
        self.values[..., steps], self.forces[:, steps] = self.readings(motion), self.reactions(motion)
        for i, (columns, weights) in enumerate(self.gauges):
            for row, x in zip(self.nodal, (motion.u, motion.v, motion.a, block.remainder)):
                if x is not None:
                    row[i, :, steps] = np.einsum("tm,tmk->mk", weights, x[columns])
        if self.excitation.has_ground:
            self.ground[:, steps] = self.excitation.grounds @ motion.g[0]
        stored = block.stored
        if stored is None or self.excitation.has_offsets:
            stored = np.array([quadratic(self.system.M, motion.v), quadratic(self.system.E, motion.u)])
        self.energies[:2, steps], self.energies[2, steps] = stored, block.dissipated
        self.energies[3, steps] = self.energies[:3, steps].sum(axis=0) - self.energies[:2, 0].sum() - block.imbalance
        self.imbalance = max(self.imbalance, np.abs(block.imbalance).max())
        own = stored if block.stored is None else block.stored
        self.turnover = max(self.turnover, (own.sum(axis=0) + block.dissipated).max())

    @property
    def energy_error(self) -> float:
        return float(self.imbalance / self.turnover) if self.turnover > 0 else 0.0

    def _without_inertia(self, axis: int, probe: int) -> bool:
        """Whether the probe depends on massless unknowns, which have no acceleration of their own."""
        columns, weights = (part[:, probe] for part in self.gauges[axis])
        lever = np.where(np.isin(columns, self.system.dofs.rotation), self.system.model.size, 1.0)
        return bool(((np.abs(weights) > _NO_WEIGHT * lever) & (self.system.M.diagonal()[columns] == 0)).any())

    def _rates(self, axis: int, probe: int, u: np.ndarray, dt: float, quickest: float | None) -> np.ndarray:
        """The velocity and acceleration (2, steps) of a probe whose displacement is u.

        What follows the loads without inertia is differenced: a massless part, and the remainder of a superposition.
        That remainder cannot change in less than the time `quickest`, which is None in direct integration.
        """
        interpolated, v, a, remainder = self.nodal[:, axis, probe]
        is_massless = self._without_inertia(axis, probe)
        if len(u) <= 3 or (quickest is None and not is_massless):
            return np.array([v, a])
        if quickest is None:
            return _differences(u, dt, 1)
        stride = int(np.clip(quickest / dt, 1, max(len(u) // 4, 1)))
        return np.array([v, a]) + _differences(remainder + is_massless * (u - interpolated), dt, stride)

    def histories(self, dt: float, quickest: float | None) -> dict[str, dict[str, np.ndarray]]:
        """The columns of each probe. For `quickest`, see `_rates`."""
        found = {}
        for i, (probe, wanted) in enumerate(self.probes.items()):
            rows = {name: row for name, row in zip(self.readings.names, self.values[:, i]) if name in wanted}
            columns = {name: rows.pop(name) for name in DISPLACEMENTS if name in rows}
            for j, axis in enumerate(self.axes):
                v, a = self._rates(j, i, columns[f"u{axis}"], dt, quickest)
                columns |= {f"v{axis}": v, f"a{axis}": a}
                if self.excitation.has_ground:
                    columns[f"a{axis}_absolute"] = a + self.ground["xy".index(axis)]
            found[probe] = columns | {name: row for name, row in rows.items() if np.isfinite(row[0])}
        return found


def _differences(u: np.ndarray, dt: float, stride: int) -> np.ndarray:
    """The first and second rate (2, steps) by central differences over `stride` steps, one-sided at the ends."""
    h, before, now, after = stride * dt, u[: -2 * stride], u[stride:-stride], u[2 * stride :]
    a = np.pad(((after - now) - (now - before)) / h**2, stride, "reflect", reflect_type="odd")
    v = np.pad((after - before) / (2 * h), stride, "edge")
    v[:stride] -= a[stride] * dt * np.arange(stride, 0, -1)
    v[-stride:] += a[-stride - 1] * dt * np.arange(1, stride + 1)
    return np.array([v, a])


def extreme_in_time(row: np.ndarray, dt: float, x: float, member: int) -> Extreme:
    steps = int(row.argmin()), int(row.argmax())
    return Extreme(*(Peak(float(row[k]) + 0.0, x, member, {"t": k * dt}) for k in steps))
