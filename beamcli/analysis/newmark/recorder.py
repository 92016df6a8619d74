"""Keeps what is wanted of a time history: the probes at every step, the envelopes, and the shapes to draw."""

from dataclasses import dataclass, replace

import numpy as np

from beamcli.analysis.excitation import Excitation
from beamcli.analysis.newmark.direct import Block, quadratic
from beamcli.analysis.readings import Motion, Reactions, Readings
from beamcli.case import limits
from beamcli.fem.extremes import Extreme, Peak
from beamcli.fem.fields import DISPLACEMENTS
from beamcli.fem.places import Places
from beamcli.fem.stations import Diagram, without_repeats

ENERGIES = ("kinetic", "strain", "dissipated", "work")
_MOVIE_VALUES = 6_000_000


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
        self.stride = -(-steps // max(120, min(3000, _MOVIE_VALUES // readings.shape[1])))
        self.times: list[np.ndarray] = []
        self.shapes: list[np.ndarray] = []

    def add(self, first: int, motion: Motion) -> None:
        values = self.readings(motion)
        if first == 0:
            self.first = values[..., 0].copy()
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
        places, count = self.readings.places, 201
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
            j = int((score >= score.max() - 1e-13 * abs(score.max())).argmax())
            at = float(around[i].x[j]), int(around[i].member[j])
            peaks[side, quantity] = Peak(float(values[j]) + 0.0, *at, {"t": float(motion.t[0])})
        names = enumerate(self.readings.names)
        return {name: Extreme(peaks[0, q], peaks[1, q]) for q, name in names if (0, q) in peaks}

    def envelope(self) -> Diagram:
        names = [f"{name}.{bound}" for name in self.readings.names for bound in ("min", "max")]
        return without_repeats(self.readings.places, names, self.bounds.transpose(1, 0, 2).reshape(len(names), -1))

    def movie(self) -> Movie:
        shapes = np.concatenate(self.shapes, axis=2).transpose(0, 2, 1)
        moves_along_x = self.readings.excitation.system.model.is_frame
        return Movie(np.concatenate(self.times), self.readings.places, shapes[0] * moves_along_x, shapes[-1])


class Log:
    """The probes, the reactions and the energies at every step."""

    def __init__(self, excitation: Excitation, probes: dict[str, tuple[str, ...]], places: Places, steps: int) -> None:
        self.excitation, self.probes, self.system = excitation, probes, excitation.system
        self.readings, self.reactions = Readings(excitation, places), Reactions(excitation)
        self.axes = "xy" if self.system.model.is_frame else "y"
        forces = excitation.point_forces
        self.gauges = [forces.nodal(places, float(axis == "y"), float(axis == "x")) for axis in self.axes]
        rows = (len(self.readings.names) + 2 * len(self.axes)) * len(probes) + len(self.reactions.names)
        if rows * steps > limits.HISTORY_VALUES:
            message = f"{steps:,} steps of {rows:,} histories are past the limit of {limits.HISTORY_VALUES:,} values"
            raise self.system.model.case.source.error(("analysis", "dt"), message)
        self.values = np.empty((*self.readings.shape, steps + 1))
        self.rates = np.empty((2, len(self.axes), len(probes), steps + 1))
        self.forces = np.empty((len(self.reactions.names), steps + 1))
        self.ground = np.zeros((2, steps + 1))
        self.energies = np.empty((4, steps + 1))
        self.imbalance = self.turnover = 0.0

    def add(self, first: int, block: Block, motion: Motion) -> None:
        steps = slice(first, first + len(motion.t))
        self.values[..., steps], self.forces[:, steps] = self.readings(motion), self.reactions(motion)
        for i, (columns, weights) in enumerate(self.gauges):
            self.rates[:, i, :, steps] = [np.einsum("tm,tmk->mk", weights, x[columns]) for x in (motion.v, motion.a)]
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
        return bool(((np.abs(weights) > 1e-12 * lever) & (self.system.M.diagonal()[columns] == 0)).any())

    def histories(self, dt: float, differentiate: bool) -> dict[str, dict[str, np.ndarray]]:
        found = {}
        for i, (probe, wanted) in enumerate(self.probes.items()):
            rows = {name: row for name, row in zip(self.readings.names, self.values[:, i]) if name in wanted}
            columns = {name: rows.pop(name) for name in DISPLACEMENTS if name in rows}
            for j, axis in enumerate(self.axes):
                v, a = self.rates[:, j, i]
                if differentiate and len(v) > 3 and self._without_inertia(j, i):
                    u = columns[f"u{axis}"]
                    v, a = (
                        np.gradient(u, dt, edge_order=2),
                        np.pad(np.diff(u, 2) / dt**2, 1, "reflect", reflect_type="odd"),
                    )
                columns |= {f"v{axis}": v, f"a{axis}": a}
                if self.excitation.has_ground:
                    columns[f"a{axis}_absolute"] = a + self.ground["xy".index(axis)]
            found[probe] = columns | {name: row for name, row in rows.items() if np.isfinite(row[0])}
        return found


def extreme_in_time(row: np.ndarray, dt: float, x: float, member: int) -> Extreme:
    steps = int(row.argmin()), int(row.argmax())
    return Extreme(*(Peak(float(row[k]) + 0.0, x, member, {"t": k * dt}) for k in steps))


def static_crossing(survey: Survey, probes: Readings) -> tuple[np.ndarray, np.ndarray]:
    """The largest |uy| at the stations and at the probes if the vehicles crossed without inertia."""
    excitation = survey.readings.excitation
    end = max(vehicle.run / vehicle.speed for vehicle, _ in excitation.vehicles)
    count = 400 * max(len(excitation.system.model.file.supports) - 1, 1) + 1
    found = [np.zeros(readings.shape[1]) for readings in (survey.readings, probes)]
    for t in np.array_split(np.linspace(0, end, count), 1 + count * excitation.system.dofs.count // 500_000):
        u = excitation.system.solve(excitation.moving(t))
        still = Motion(t, np.zeros((3, len(excitation.patterns), len(t))), *[0 * u] * 5)
        for peak, readings in zip(found, (survey.readings, probes)):
            uy = readings(replace(still, u=u, stressed=u))[readings.names.index("uy")]
            np.maximum(peak, np.abs(uy).max(axis=1), out=peak)
    return found[0], found[1]
