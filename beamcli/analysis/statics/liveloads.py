"""Loads that may stand anywhere: span patterns and vehicles, and what they do at their worst."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from beamcli.fem.elements.curves import SpanLoad
from beamcli.fem.geometry.places import Places
from beamcli.fem.recovery.crossing import PointForces, Spot, Vehicle
from beamcli.fem.recovery.fields import Fields
from beamcli.fem.recovery.gauges import Gauge, unit_fields
from beamcli.fem.system import System

SIGNS = np.array([-1.0, 1.0])[:, None, None]
"""Turns values (min or max, quantities, places) into ones to be maximised."""

_BATCH = 4_000_000  # values held at a time
_KEPT_WHOLE = 100_000_000  # values of the flexibility of a path that is a small part of a frame
_FIRST_GROUPS = 96  # a load's effect falls by 2 - √3 over each equal span, and so to rounding within half as many
_DIED_OUT = 1e-14
_BESIDE = 1e-10  # of the path: an axle stands this far to each side of a jump
_SAMPLES_A_SPAN, _MOST_SAMPLES = 48, 20_000  # even positions of a vehicle
_TIE = 1e-13


@dataclass(frozen=True, eq=False)
class Target:
    """Where results are wanted: at places on members, or, without `places`, at the supports."""

    gauge: Gauge
    places: Places | None = None
    spot: Spot | None = None

    def take(self, index: np.ndarray) -> "Target":
        if self.places is None or self.spot is None:
            return Target(self.gauge.take(index))
        return Target(self.gauge.take(index), self.places.take(index), self.spot.take(index))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.gauge.weights.shape[1:]

    def batches(self, width: int) -> list["Target"]:
        """Parts small enough to hold `width` values for each quantity and place."""
        count, m = self.shape
        return [self.take(part) for part in np.array_split(np.arange(m), 1 + m * count * width // _BATCH)]


class Reader:
    """Makes the targets of one system."""

    def __init__(self, system: System) -> None:
        self.system, self.forces = system, PointForces(system.elements)
        self.units = list(unit_fields(system))
        self.supports = Target(Gauge.of_reactions(system))

    def at(self, places: Places) -> Target:
        gauge = Gauge.at(self.system, places, self.units)
        return Target(gauge, places, self.forces.spot(*self.system.mesh.locate(places)))


class Pattern:
    """A load that each span carries or not. Each span's effect is added where it does harm, so no pattern is tried.

    Spans so far apart that neither feels the other share a solution, which keeps the work linear in their number.
    """

    def __init__(self, system: System, load: SpanLoad) -> None:
        mesh, model, elements = system.mesh, system.model, system.elements
        carrying = ["uy" in support.held or support.ky > 0 for support in model.file.supports]
        edges = np.unique(model.supports.x[carrying])
        edges = edges[(edges > 0) & (edges < model.lengths[0])]
        self.span = np.unique(edges.searchsorted(mesh.start + mesh.h / 2), return_inverse=True)[1]
        self.spans = int(self.span[-1]) + 1
        rest = np.zeros((system.dofs.basic.stop, mesh.count))
        self.clamped = Fields.of(elements, *elements.recover(rest, load))
        columns, values = system.dofs.columns(elements.equivalent(load), np.arange(mesh.count))
        self.groups = _FIRST_GROUPS
        while True:
            self.groups = min(self.groups, self.spans)
            rhs = np.zeros((system.dofs.count, self.groups))
            np.add.at(rhs, (columns, self.span % self.groups), values)
            self.states = np.ascontiguousarray(system.solve(rhs))
            if self.groups == self.spans or self._dies_out(self.states[system.dofs.rotation[0]]):
                break
            self.groups *= 2

    def _dies_out(self, rotations: np.ndarray) -> bool:
        halfway = np.abs(rotations[np.arange(len(self.span)), (self.span + self.groups // 2) % self.groups])
        inner = (self.span >= self.groups // 2) & (self.span < self.spans - self.groups // 2)
        return bool(inner.any() and halfway[inner].max() <= _DIED_OUT * np.abs(rotations).max())

    def effects(self, target: Target) -> np.ndarray:
        """Of each group of spans, shape (quantities, places, groups)."""
        effects = (target.gauge.matrix(len(self.states)) @ self.states).reshape(*target.shape, -1)
        if target.places is not None and target.spot is not None:
            own = self.span[target.spot.element] % self.groups
            effects[:, np.arange(len(own)), own] += self.clamped.at(target.places)
        return effects

    def worst(self, target: Target) -> np.ndarray:
        """The least and greatest sums, shape (2, quantities, places)."""
        effects = map(self.effects, target.batches(self.groups))
        return np.concatenate([[np.minimum(e, 0).sum(axis=2), np.maximum(e, 0).sum(axis=2)] for e in effects], axis=2)

    def loaded(self, chosen: np.ndarray, x: float) -> list[int]:
        """The spans, counted from 1, that the chosen groups stand for near x."""
        mesh = self.clamped.mesh
        here = self.span[min(int(mesh.start.searchsorted(x)), mesh.count - 1)]
        return sorted(
            int(spans[np.abs(spans - here).argmin()]) + 1
            for spans in (np.arange(group, self.spans, self.groups) for group in np.flatnonzero(chosen))
        )


class _Flexibility:
    """Entries of the inverse matrix: the response of any unknown to a unit load on each `loaded` one.

    Where that table would be large only the wanted rows are made, each by reciprocity from one solution.
    """

    def __init__(self, system: System, loaded: np.ndarray) -> None:
        self.system, self.loaded = system, loaded
        n = system.dofs.count
        is_small = n * len(loaded) <= (_KEPT_WHOLE if 8 * len(loaded) < n else _BATCH)
        self.whole = np.ascontiguousarray(self._responses(loaded, np.arange(n)).T) if is_small else None
        self.last_wanted, self.last_rows = np.zeros(0, int), np.zeros((0, len(loaded)))

    def _responses(self, pushed: np.ndarray, read: np.ndarray) -> np.ndarray:
        """Shape (pushed, read)."""
        n = self.system.dofs.count
        table, width = np.empty((len(pushed), len(read))), max(_BATCH // (8 * n), 1)
        for first in range(0, len(pushed), width):
            unknowns = pushed[first : first + width]
            unit = np.zeros((n, len(unknowns)))
            unit[unknowns, np.arange(len(unknowns))] = 1.0
            table[first : first + width] = self.system.solve(unit)[read].T
        return table

    def fits(self, gauge: Gauge) -> bool:
        """Whether the rows of a gauge may be held at once."""
        if self.whole is not None or gauge.columns.shape[1] == 1:
            return True
        return len(np.unique(gauge.columns)) * len(self.loaded) <= _BATCH

    def rows(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A table (rows, loaded), and the row in it of each of these unknowns."""
        if self.whole is not None:
            return self.whole, columns
        if not np.isin(columns, self.last_wanted).all():
            self.last_wanted = np.unique(columns)
            self.last_rows = self._responses(self.last_wanted, self.loaded)
        return self.last_rows, self.last_wanted.searchsorted(columns)


class Traffic:
    """The static response to one vehicle at any position."""

    def __init__(self, reader: Reader, vehicle: Vehicle) -> None:
        self.system, self.forces, self.vehicle = reader.system, reader.forces, vehicle
        system, mesh = self.system, self.system.mesh
        on_path = np.isin(mesh.member, vehicle.path.members)
        terms = system.dofs.terms[: -len(system.dofs.forces)]
        loaded = np.unique([column[on_path] for _, column, _ in terms])
        self.index = np.zeros(system.dofs.count, int)
        self.index[loaded] = np.arange(len(loaded))
        self.flexibility = _Flexibility(system, loaded)
        self.nudge = _BESIDE * vehicle.path.length
        joints = vehicle.path.distance(Places.of(system.model.joints))
        self.joints = np.unique(joints[np.isfinite(joints)])
        self.step = min(np.median(np.diff(self.joints)) / _SAMPLES_A_SPAN, float(np.median(mesh.h[on_path])) * 2)
        self.step = max(self.step, vehicle.run / _MOST_SAMPLES)

    def _loads(self, positions: np.ndarray) -> tuple[np.ndarray, ...]:
        """For each axle on the path: its position's index, loaded columns and values, force, cell and ξ."""
        index, places, fy = self.vehicle.axles(positions)
        columns, values = self.forces.nodal(places, fy)
        return index, self.index[columns], values, fy, *self.system.mesh.locate(places)

    def pairs(self, target: Target, positions: np.ndarray) -> np.ndarray:
        """The quantities (quantities, places) with the vehicle at one position for each place."""
        if not self.flexibility.fits(target.gauge):
            halves = np.array_split(np.arange(len(positions)), 2)
            return np.concatenate([self.pairs(target.take(half), positions[half]) for half in halves], axis=1)
        index, columns, values, fy, cell, xi = self._loads(positions)
        table, rows = self.flexibility.rows(target.gauge.columns)
        states = np.einsum("tsm,sm->tm", table[rows[:, None, index], columns], values)
        effects = np.einsum("tqm,tm->qm", target.gauge.weights[:, :, index], states)
        if target.places is not None and target.spot is not None:
            same = np.flatnonzero(target.spot.element[index] == self.system.mesh.element[cell])
            load, at = self.forces.spot(cell[same], xi[same]), index[same]
            effects[:, same] += self.forces.within(target.spot.take(at), target.places.left[at], load, fy[same])
        return np.array([np.bincount(index, row, len(positions)) for row in effects], float)

    @cached_property
    def _grid(self) -> tuple[np.ndarray, int, sparse.csr_array, tuple[np.ndarray, ...]]:
        """Even positions, then those where an axle meets a joint; the count of the first; the nodal loads
        (positions, loaded unknowns); the axles."""
        even = self.step * np.arange(-1, self.vehicle.run / self.step + 2)
        ends = np.array([-self.nudge, self.vehicle.path.length + self.nudge])
        positions = np.concatenate([even, np.add.outer(np.append(self.joints, ends), self.vehicle.offsets).ravel()])
        loads = self._loads(positions)
        index, columns, values = loads[:3]
        entries = values.ravel(), (np.tile(index, len(columns)), columns.ravel())
        return positions, len(even), sparse.csr_array(entries, (len(positions), len(self.flexibility.loaded))), loads

    def _on_grid(self, target: Target) -> np.ndarray:
        """The quantities (quantities, places, positions) at the positions of `_grid`."""
        positions, _, nodal, (index, _, _, fy, cell, xi) = self._grid
        wanted, columns = np.unique(target.gauge.columns, return_inverse=True)
        table, rows = self.flexibility.rows(wanted)
        states = np.ascontiguousarray((nodal @ table[rows].T).T)
        gauge = Gauge(columns.reshape(target.gauge.columns.shape), target.gauge.weights)
        effects = (gauge.matrix(len(states)) @ states).reshape(*target.shape, -1)
        if target.places is not None and target.spot is not None:
            place, axle, inside = self.forces.all_within(
                target.spot, target.places.left, self.forces.spot(cell, xi), fy
            )
            for row, values in zip(effects, inside):
                np.add.at(row.reshape(-1), place * len(positions) + index[axle], values)
        return effects

    def _worst_of_batch(self, target: Target) -> np.ndarray:
        """`worst`: the best of the even positions, of the tops of their humps, and of an axle at the place itself."""
        if not self.flexibility.fits(target.gauge):
            halves = np.array_split(np.arange(target.shape[1]), 2)
            return np.concatenate([self._worst_of_batch(target.take(half)) for half in halves], axis=-1)
        positions, even, _, _ = self._grid
        table = SIGNS[..., None] * self._on_grid(target)
        best, where = table.max(axis=-1), positions[table.argmax(axis=-1)]
        side, quantity, place = np.indices(best.shape).reshape(3, -1)
        sign, each = SIGNS.ravel()[side], target.take(place)

        def keep(values: np.ndarray, position: np.ndarray) -> None:
            better = values > best + _TIE * np.abs(best)
            np.copyto(best, values, where=better)
            np.copyto(where, position, where=better)

        def attempt(position: np.ndarray) -> np.ndarray:
            values = (sign * self.pairs(each, position.ravel())[quantity, np.arange(len(sign))]).reshape(best.shape)
            keep(values, position)
            return values

        def vertex(centre: np.ndarray, reach: float, a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
            """Of the parabola through three even samples, at most a step from the middle one."""
            bend = 2 * b - a - c
            return centre + np.clip(reach * (c - a) / np.where(bend > 0, 2 * bend, np.inf), -self.step, self.step)

        # The two highest humps of the even samples are each climbed by parabolas.
        inner = table[..., 1 : even - 1]
        humps = np.where((inner >= table[..., : even - 2]) & (inner > table[..., 2:even]), inner, -np.inf)
        for _ in range(2):
            i = humps.argmax(axis=-1)[..., None]
            np.put_along_axis(humps, i, -np.inf, -1)
            samples = (np.take_along_axis(table, i + k, -1)[..., 0] for k in range(3))
            centre, reach = vertex(positions[i[..., 0] + 1], self.step, *samples), self.step / 16
            attempt(vertex(centre, reach, *(attempt(centre + k * reach) for k in (-1, 0, 1))))
        if target.places is not None:  # a diagram kinks or jumps under each axle
            under = np.nan_to_num(self.vehicle.path.distance(target.places))
            for offset in np.add.outer(self.vehicle.offsets, [-self.nudge, self.nudge]).ravel():
                keep(SIGNS * self.pairs(target, under + offset), under + offset)
        return np.array([SIGNS * best, where])

    def worst(self, target: Target) -> np.ndarray:
        """The least and greatest values over all positions, and those positions: shape (2, 2, quantities, places)."""
        return np.concatenate([self._worst_of_batch(part) for part in target.batches(2 * len(self._grid[0]))], axis=-1)
