"""One combination with its patterns and vehicles: the worst that they can do at a place, and how they then stand."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from beamcli.analysis import loadcases
from beamcli.analysis.statics.equilibrium import Equilibrium, Statics
from beamcli.analysis.statics.liveloads import SIGNS, Pattern, Reader, Target, Traffic
from beamcli.case.keys import loads
from beamcli.fem.elements.loading import Action
from beamcli.fem.geometry.model import Model
from beamcli.fem.geometry.places import Places
from beamcli.fem.recovery.crossing import Vehicle
from beamcli.fem.recovery.extremes import Peak
from beamcli.fem.recovery.fields import recover

_WINDOW = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4]) / 4  # from the middle outwards, so that a tie stays where it is
_ROUNDS, _NARROWING = 14, 3  # these bring a place within 1e-7 of the stations' spacing, and a peak's value to rounding
_LAST_DIGIT = 4e-16
_NO_EFFECT = 1e-12  # of the greatest effect of a span
_AT_THE_START = 1e-9  # of the place's x: a vehicle's position this small is zero


def can_be_superposed(model: Model, action: Action) -> bool:
    """Superposition holds in second order only for loads that leave the axial forces alone."""
    changes_N = not model.layout.on_x_axis or any(support.angle for support in model.file.supports)
    return not (model.file.analysis.second_order and (changes_N or getattr(model.file.loads[action[1]], "qx", None)))


def _first_best(score: np.ndarray) -> np.ndarray:
    top = score.max(axis=1, keepdims=True)
    return (score >= top - _LAST_DIGIT * np.abs(top)).argmax(axis=1)


@dataclass
class Shared:
    """What combinations on the same system have in common."""

    reader: Reader
    traffic: dict[int, Traffic] = field(default_factory=dict)  # by the index of the load
    worst: dict[tuple[int, Target], np.ndarray] = field(default_factory=dict)
    targets: dict[bytes, Target] = field(default_factory=dict)

    def target(self, places: Places) -> Target:
        """Kept, since all combinations ask for the same places."""
        key = places.keys.tobytes() + places.left.tobytes()
        if key not in self.targets:
            self.targets[key] = self.reader.at(places)
        return self.targets[key]


class Worst(NamedTuple):
    values: np.ndarray  # least and greatest, shape (2, quantities, places)
    positions: np.ndarray  # of the vehicles that give them, shape (vehicles, 2, quantities, places)


class Summits(NamedTuple):
    """Places, each with the side (0 for least) and the quantity that is sought there."""

    places: Places
    side: np.ndarray
    quantity: np.ndarray
    positions: np.ndarray  # of the vehicles, shape (vehicles, places)


class Combination:
    def __init__(
        self, name: str | None, factors: dict[Action, float], state: Equilibrium, statics: Statics, shared: Shared
    ) -> None:
        self.name, self.shared, system = name, shared, state.system
        model, fixed = system.model, loadcases.constant(system.model, factors)
        patterned: dict[str | None, dict[Action, float]] = defaultdict(dict)
        self.vehicles: list[tuple[int, float]] = []
        for action in loadcases.roaming(model, factors):
            load = loadcases.entry_of(model, action)
            if not can_be_superposed(model, action):
                message = "this load changes the axial forces, so with `second_order` its envelope cannot be superposed"
                raise model.case.source.error(action, f"{message}; write its governing positions as combinations")
            if isinstance(load, loads.MovingLoad):
                self.vehicles.append((action[1], factors[action]))
                if action[1] not in shared.traffic:
                    shared.traffic[action[1]] = Traffic(shared.reader, Vehicle(model, load))
            else:
                patterned[load.case][action] = fixed.pop(action)
        loading = statics.loader(fixed) if patterned else state.loading
        self.x = system.solve(loading.rhs(system.elements)) if patterned else state.x
        self.fields = recover(system, self.x, loading.span)
        self.patterns = {case: Pattern(system, statics.loader(group).span) for case, group in patterned.items()}

    def _fixed(self, target: Target) -> np.ndarray:
        return target.gauge.read(self.x) if target.places is None else self.fields.at(target.places)

    def _standing(self, target: Target) -> np.ndarray:
        """The least and greatest values (2, quantities, places) without the vehicles."""
        return self._fixed(target) + sum((p.worst(target) for p in self.patterns.values()), np.zeros((2, 1, 1)))

    def worst(self, target: Target) -> Worst:
        values, positions = self._standing(target), []
        for i, factor in self.vehicles:
            if (i, target) not in self.shared.worst:
                self.shared.worst[i, target] = self.shared.traffic[i].worst(target)
            effect, position = self.shared.worst[i, target][:, :: 1 if factor > 0 else -1]
            values = values + factor * effect
            positions.append(position)
        return Worst(values, np.array(positions).reshape(len(positions), *values.shape))

    def _best_nearby(self, start: Summits, reach: np.ndarray) -> tuple[Summits, np.ndarray]:
        """The best of a window of places around each summit, with each vehicle at the best of a window of positions."""
        m, k, places = len(start.side), len(_WINDOW), start.places
        owner, pair = np.repeat(np.arange(m), k), np.repeat(np.arange(m * k), k)
        side, quantity, steps = start.side[owner], start.quantity[owner], reach[:, None] * _WINDOW
        sign = SIGNS.ravel()[side]
        x = np.clip(places.x[:, None] + steps, 0, self.fields.mesh.model.lengths[places.member, None])
        target = self.shared.reader.at(places.take(owner)._replace(x=x.ravel()))
        score, tried = sign * self._standing(target)[side, quantity, np.arange(m * k)], []
        for (i, factor), position in zip(self.vehicles, start.positions):
            grid = (position[:, None] + steps)[owner]
            effects = self.shared.traffic[i].pairs(target.take(pair), grid.ravel())[
                quantity[pair], np.arange(len(pair))
            ]
            effects = (factor * sign[pair] * effects).reshape(-1, k)
            tried.append(grid[np.arange(m * k), _first_best(effects)])
            score += effects.max(axis=1)
        best = k * np.arange(m) + _first_best(score.reshape(m, k))
        positions = np.array([position[best] for position in tried]).reshape(-1, m)
        return start._replace(places=places._replace(x=x.ravel()[best]), positions=positions), score[best]

    def climb(self, summits: Summits, reach: np.ndarray) -> tuple[Summits, np.ndarray]:
        """Move places and vehicles to the nearest peak of each place's quantity; also return the signed heights.

        The search narrows on a square grid, whose diagonals follow the ridges under the axles exactly.
        """
        for narrowings in range(_ROUNDS):
            summits, heights = self._best_nearby(summits, reach / _NARROWING**narrowings)
        return summits, heights

    def peak(
        self, target: Target, names: tuple[str, ...], side: int, quantity: int, at: Places, where: np.ndarray
    ) -> Peak:
        """The peak at a target of one place, with the loading that causes it and all the quantities under it."""
        values, more = self._fixed(target)[:, 0], dict[str, Any](combination=self.name)
        spans = {}
        for case, pattern in self.patterns.items():
            effects = pattern.effects(target)[:, 0]
            chosen = SIGNS.ravel()[side] * effects[quantity] > _NO_EFFECT * np.abs(effects[quantity]).max()
            values, spans[case or ""] = values + effects @ chosen, pattern.loaded(chosen, float(at.x[0]))
        for (i, factor), position in zip(self.vehicles, where):
            values = values + factor * self.shared.traffic[i].pairs(target, np.array([position]))[:, 0]
        if spans:
            more["spans"] = next(iter(spans.values())) if len(spans) == 1 else spans
        if self.vehicles:
            rounded = [float(f"{p:.9g}") if abs(p) > _AT_THE_START * at.x[0] else 0.0 for p in where]
            more["position"] = rounded[0] if len(rounded) == 1 else rounded
        more["forces"] = {name: value + 0.0 for name, value in zip(names, values.tolist()) if np.isfinite(value)}
        return Peak(float(values[quantity]) + 0.0, float(at.x[0]), int(at.member[0]), more)
