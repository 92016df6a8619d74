"""The worst of every diagram and reaction over the combinations, span patterns and vehicle positions."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from beamcli.analysis import loadcases
from beamcli.analysis.statics.equilibrium import Equilibrium, Statics
from beamcli.analysis.statics.liveloads import SIGNS, Pattern, Reader, Target, Traffic
from beamcli.case.keys import loads
from beamcli.fem.elements.loading import Action
from beamcli.fem.geometry.model import Model
from beamcli.fem.geometry.places import Places
from beamcli.fem.recovery.crossing import Vehicle
from beamcli.fem.recovery.extremes import Extreme, Peak
from beamcli.fem.recovery.fields import recover
from beamcli.fem.recovery.gauges import COMPONENTS
from beamcli.fem.recovery.stations import Diagram, peak_keys, stations
from beamcli.fem.system import System

_WINDOW = np.linspace(-1, 1, 9)


@dataclass(frozen=True)
class Envelope:
    """Each peak tells in `more` its `combination`, loaded `spans`, vehicle `position`, and the `forces` with it."""

    extremes: dict[str, Extreme]
    reactions: list[dict[str, Extreme]]
    table: Diagram
    """QUANTITY.min and QUANTITY.max at each station, each followed by what governs it."""


@dataclass
class _Shared:
    """What combinations on the same system have in common."""

    reader: Reader
    traffic: dict[int, Traffic] = field(default_factory=dict)
    worst: dict[tuple[int, int], np.ndarray] = field(default_factory=dict)
    targets: dict[int, tuple[Places, Target]] = field(default_factory=dict)  # by id, so the places are kept alive


class _Combination:
    def __init__(
        self, name: str | None, factors: dict[Action, float], state: Equilibrium, statics: Statics, shared: _Shared
    ):
        self.name, self.shared, system = name, shared, state.system
        model, fixed = system.model, loadcases.constant(system.model, factors)
        patterned: dict[str | None, dict[Action, float]] = defaultdict(dict)
        self.vehicles: list[tuple[int, float]] = []
        for action, factor in factors.items():
            load = loadcases.entry_of(model, action)
            if factor and loadcases.is_roaming(load):
                _refuse_if_nonlinear(system, action)
                if isinstance(load, loads.MovingLoad):
                    self.vehicles.append((action[1], factor))
                    if action[1] not in shared.traffic:
                        shared.traffic[action[1]] = Traffic(shared.reader, Vehicle(model, load))
                else:
                    patterned[load.case][action] = fixed.pop(action)
        loading = statics.loader(fixed) if patterned else state.loading
        self.x = system.solve(loading.rhs(system.elements)) if patterned else state.x
        self.fields = recover(system, self.x, loading.span)
        self.patterns = {case: Pattern(system, statics.loader(group).span) for case, group in patterned.items()}

    def target(self, places: Places | None) -> Target:
        """Kept for places that all combinations ask for."""
        if places is None:
            return self.shared.reader.supports
        if id(places) not in self.shared.targets:
            self.shared.targets[id(places)] = places, self.shared.reader.at(places)
        return self.shared.targets[id(places)][1]

    def fixed(self, target: Target) -> np.ndarray:
        return target.gauge.read(self.x) if target.places is None else self.fields.at(target.places)

    def standing(self, target: Target) -> np.ndarray:
        """The least and greatest values (2, quantities, places) without the vehicles."""
        return self.fixed(target) + sum((p.worst(target) for p in self.patterns.values()), np.zeros((2, 1, 1)))

    def worst(self, target: Target) -> tuple[np.ndarray, np.ndarray]:
        """Those with the vehicles, and the vehicles' positions (vehicles, 2, quantities, places)."""
        values, positions = self.standing(target), []
        for i, factor in self.vehicles:
            if (i, id(target)) not in self.shared.worst:
                self.shared.worst[i, id(target)] = self.shared.traffic[i].worst(target)
            effect, position = self.shared.worst[i, id(target)][:, :: 1 if factor > 0 else -1]
            values = values + factor * effect
            positions.append(position)
        return values, np.array(positions).reshape(len(positions), *values.shape)

    def climb(
        self, places: Places, side: np.ndarray, quantity: np.ndarray, positions: np.ndarray, reach: np.ndarray
    ) -> Any:
        """Move places and vehicle positions (vehicles, m) to the nearest peak of each place's quantity.

        The search narrows on a square grid, whose diagonals follow the ridges under the axles exactly.
        """
        m, k = len(side), len(_WINDOW)
        lengths, sign = self.fields.mesh.model.lengths[places.member], SIGNS.ravel()[side]
        each, rows = np.repeat(np.arange(m), k), np.arange(m)
        order = np.argsort(np.abs(_WINDOW), kind="stable")  # so that a tie stays where it is
        for _ in range(14):
            steps = reach[:, None] * _WINDOW[order]
            x = np.clip(places.x[:, None] + steps, 0, lengths[:, None])
            target = self.shared.reader.at(places.take(each)._replace(x=x.ravel()))
            score = sign[:, None] * self.standing(target)[side[each], quantity[each], np.arange(m * k)].reshape(m, k)
            tried = []
            for (i, factor), position in zip(self.vehicles, positions):
                pair, grid = np.repeat(np.arange(m * k), k), np.repeat(position[:, None] + steps, k, axis=0)
                effect = self.shared.traffic[i].pairs(target.take(pair), grid.ravel())
                effect = (factor * sign[each[pair]] * effect[quantity[each[pair]], np.arange(len(pair))]).reshape(-1, k)
                tried.append(grid[np.arange(m * k), _first_best(effect)].reshape(m, k))
                score += effect.max(axis=1).reshape(m, k)
            best = _first_best(score)
            places, reach = places._replace(x=x[rows, best]), reach / 3
            positions = np.array([position[rows, best] for position in tried]).reshape(-1, m)
        return places, positions, score[rows, best]

    def peak(self, target: Target, names: tuple[str, ...], side: int, quantity: int, at: Places, where: Any) -> Peak:
        """The peak at a target of one place, with the loading that causes it and all the quantities under it."""
        values, more = self.fixed(target)[:, 0], dict[str, Any](combination=self.name)
        spans = {}
        for case, pattern in self.patterns.items():
            effects = pattern.effects(target)[:, 0]
            chosen = SIGNS.ravel()[side] * effects[quantity] > 1e-12 * np.abs(effects[quantity]).max()
            values, spans[case or ""] = values + effects @ chosen, pattern.loaded(chosen, float(at.x[0]))
        for (i, factor), position in zip(self.vehicles, where):
            values = values + factor * self.shared.traffic[i].pairs(target, np.array([position]))[:, 0]
        if spans:
            more["spans"] = next(iter(spans.values())) if len(spans) == 1 else spans
        if self.vehicles:
            rounded = [float(f"{position:.9g}") * bool(abs(position) > 1e-9 * at.x[0]) for position in where]
            more["position"] = rounded[0] if len(rounded) == 1 else rounded
        more["forces"] = {name: value + 0.0 for name, value in zip(names, values.tolist()) if np.isfinite(value)}
        return Peak(float(values[quantity]) + 0.0, float(at.x[0]), int(at.member[0]), more)


def _first_best(score: np.ndarray) -> np.ndarray:
    top = score.max(axis=1, keepdims=True)
    return (score >= top - 4e-16 * np.abs(top)).argmax(axis=1)


def can_be_superposed(model: Model, action: Action) -> bool:
    """Superposition holds in second order only for loads that leave the axial forces alone."""
    changes_N = model.is_frame or any(s.angle for s in model.file.supports)
    return not (model.file.analysis.second_order and (changes_N or getattr(model.file.loads[action[1]], "qx", None)))


def _refuse_if_nonlinear(system: System, action: Action) -> None:
    if not can_be_superposed(system.model, action):
        message = "this load changes the axial forces, so with `second_order` its envelope cannot be superposed"
        raise system.model.case.source.error(action, f"{message}; write its governing positions as combinations")


def _summits(score: np.ndarray, places: Places) -> list[tuple[int, int, int, int]]:
    """(combination, side, quantity, place) of the samples near which the true extremes may lie."""
    found = []
    apart = np.flatnonzero(places.member[1:] != places.member[:-1])
    for side, quantity in np.ndindex(score.shape[1:3]):
        row = score[:, side, quantity]
        if not np.isfinite(top := row.max()):
            continue
        rise = np.diff(np.maximum(row, -1e300), axis=1)
        rise[:, apart] = 0
        summit = np.pad(rise >= 0, ((0, 0), (1, 0)), constant_values=True) & np.pad(
            rise <= 0, ((0, 0), (0, 1)), constant_values=True
        )
        scale = np.abs(row[np.isfinite(row)]).max()
        combination, place = np.nonzero(summit & (row >= top - 0.02 * scale))
        order = np.argsort(-np.round(row[combination, place] / (scale or 1.0), 11), kind="stable")[:6]
        found += [(int(combination[i]), side, quantity, int(place[i])) for i in order]
    return found


def _extremes(combinations: list[_Combination], places: Places, worst: list[Any]) -> dict[str, Extreme]:
    names = combinations[0].fields.names
    score = np.nan_to_num(SIGNS * np.array([values for values, _ in worst]), nan=-np.inf, neginf=-np.inf)
    summits = np.array(_summits(score, places))
    lengths = combinations[0].fields.mesh.model.lengths
    gaps = np.zeros(len(lengths))
    np.maximum.at(gaps, places.member[1:], np.diff(places.x))
    best: dict[tuple[int, int], tuple[float, Any]] = {}
    for c in np.unique(summits[:, 0]):
        _, side, quantity, place = summits[summits[:, 0] == c].T
        start, positions = places.take(place), worst[c][1][:, side, quantity, place]
        tops, positions, heights = combinations[c].climb(start, side, quantity, positions, gaps[start.member])
        for i, (key, height) in enumerate(zip(zip(side.tolist(), quantity.tolist()), heights.tolist())):
            if key not in best or height > best[key][0] + 1e-12 * abs(height):
                best[key] = height, (combinations[c], tops.take(np.array([i])), positions[:, i])
    peaks = {
        key: combination.peak(combination.shared.reader.at(at), names, *key, at, where)
        for key, (_, (combination, at, where)) in best.items()
    }
    return {name: Extreme(peaks[0, q], peaks[1, q]) for q, name in enumerate(names) if (0, q) in peaks}


def _reactions(combinations: list[_Combination]) -> list[dict[str, Extreme]]:
    supports = combinations[0].fields.mesh.model.supports
    if not len(supports.x):
        return []
    worst = [combination.worst(combination.target(None)) for combination in combinations]
    governing = (SIGNS * np.array([values for values, _ in worst])).argmax(axis=0)
    acts = np.abs(combinations[0].target(None).gauge.weights).sum(axis=0)

    def peak(side: int, axis: int, i: int) -> Peak:
        c, one = governing[side, axis, i], np.array([i])
        if not acts[axis, i]:
            return Peak(0.0, float(supports.x[i]), int(supports.member[i]))
        target, where = combinations[c].target(None).take(one), worst[c][1][:, side, axis, i]
        return combinations[c].peak(target, COMPONENTS, side, axis, supports.take(one), where)

    return [
        {name: Extreme(peak(0, axis, i), peak(1, axis, i)) for axis, name in enumerate(COMPONENTS)}
        for i in range(len(supports.x))
    ]


def _table(combinations: list[_Combination], parts: list[tuple[Places, list[Any]]]) -> Diagram:
    places = parts[0][0].join(parts[1][0])
    values = np.concatenate([np.array([values for values, _ in worst]) for _, worst in parts], axis=-1)
    governing = np.nan_to_num(SIGNS * values).argmax(axis=0)[None]
    bounds = np.take_along_axis(values, governing, 0)[0] + 0.0
    first = np.concatenate(
        [np.array([where[0] if len(where) else v * np.nan for v, where in worst]) for _, worst in parts], axis=-1
    )
    positions = np.take_along_axis(first, governing, 0)[0]
    order = np.lexsort((~places.left, places.x, places.member))
    flat = bounds.reshape(-1, len(order))[:, order]
    noise = 1e-9 * np.fmax.reduce(np.abs(flat), axis=1, keepdims=True)
    moved = np.abs(np.diff(places.keys[order])) > 0
    order = order[np.append(moved | (np.abs(np.diff(flat)) > noise).any(axis=0), True)]
    labels, columns = np.array([c.name or "" for c in combinations], object), {}
    for q, name in enumerate(combinations[0].fields.names):
        for side, bound in enumerate(("min", "max")):
            columns[f"{name}.{bound}"] = bounds[side, q, order]
            if combinations[0].name is not None:
                columns[f"{name}.{bound}.combination"] = labels[governing[0, side, q, order]]
            if any(combination.vehicles for combination in combinations):
                columns[f"{name}.{bound}.position"] = positions[side, q, order]
    return Diagram(places.member[order], places.x[order], columns)


class Envelopes:
    """Makes the envelopes of load sets on one mesh, and shares the work among them."""

    def __init__(self, statics: Statics) -> None:
        self.statics, mesh = statics, statics.linear.mesh
        self.places = stations(mesh, jagged=not statics.linear.elements.exact and not mesh.is_grid)
        self.shared: dict[System, _Shared] = {}

    def _combination(self, name: str | None, factors: dict[Action, float], state: Equilibrium) -> _Combination:
        if state.system not in self.shared:
            self.shared[state.system] = _Shared(Reader(state.system))
        return _Combination(name, factors, state, self.statics, self.shared[state.system])

    def over(self, sets: list[tuple[str | None, dict[Action, float], Equilibrium]]) -> Envelope:
        """From each combination's name, factors, and solution with every span loaded."""
        combinations = [self._combination(*row) for row in sets]
        worst = [combination.worst(combination.target(self.places)) for combination in combinations]
        extremes = _extremes(combinations, self.places, worst)
        peaks = Places.of(peak_keys(extremes.values()))
        at_peaks = [combination.worst(combination.target(peaks)) for combination in combinations]
        table = _table(combinations, [(self.places, worst), (peaks, at_peaks)])
        return Envelope(extremes, _reactions(combinations), table)
