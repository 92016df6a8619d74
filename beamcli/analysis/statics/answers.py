"""The worst results of each span or member, and of each storey, under one set of loads or over several."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from beamcli.fem.geometry.places import Places
from beamcli.fem.recovery.chords import DEFLECTION, HELD, Runs
from beamcli.fem.recovery.fields import STRESSES, Fields
from beamcli.fem.recovery.storeys import Storeys

if TYPE_CHECKING:
    from beamcli.analysis.statics.arrangements import Combination

_SIGNS = np.array([-1.0, 1.0])[:, None, None]
_RIVALS = 0.02  # a hump of the samples that comes this close to the best one of its span is climbed too
_ROUNDING = 1e-10


class Answers(NamedTuple):
    names: list[str]  # the forces, the stresses and the deflection, as far as the model has them
    bounds: np.ndarray  # the least and the greatest, shape (2, names, runs)
    storeys: np.ndarray  # the largest drift ratio and shear, shape (2, storeys)

    def size(self, *names: str) -> np.ndarray:
        """The largest magnitude of these quantities in each run."""
        rows = [self.names.index(name) for name in names if name in self.names]
        return np.fmax.reduce(np.abs(self.bounds[:, rows]).reshape(-1, self.bounds.shape[2]))


class Governed(NamedTuple):
    """The worst of several answers, with the index of the one that gives each value."""

    worst: Answers
    by: np.ndarray
    storeys_by: np.ndarray


def names_of(fields: Fields) -> list[str]:
    wanted = [name for name in fields.names if name in ("N", "V", "M", *STRESSES)]
    return wanted + [DEFLECTION] * ("uy" in fields.names)


def storeys_under(fields: Fields, storeys: Storeys | None) -> np.ndarray:
    if storeys is None:
        return np.zeros((2, 0))
    return storeys.largest(np.abs(storeys.sums.of(fields.at(storeys.sums.places))))


def of_fields(fields: Fields, runs: Runs, storeys: Storeys | None) -> Answers:
    names = names_of(fields)
    return Answers(names, runs.bounds(fields, names), storeys_under(fields, storeys))


def _humps(score: np.ndarray, run: np.ndarray, best: np.ndarray) -> np.ndarray:
    """Which samples (2, names, places) may have a higher value beside them than the best of their run."""
    rise = np.diff(score, axis=-1)
    noise = _ROUNDING * np.abs(best).max(axis=(0, 2))[:, None]
    same = run[1:] == run[:-1]
    before, after = (np.pad(rise * same, [(0, 0), (0, 0), pad]) for pad in ((1, 0), (0, 1)))
    is_top = (before >= 0) & (after <= 0) & (before - after > noise)
    return is_top & (score >= (best - _RIVALS * np.abs(best).max(axis=0))[..., run])


def of_combination(combination: "Combination", places: Places, storeys: Storeys | None) -> Answers:
    """With its patterns, vehicles and spectra at their worst. `places` are stations, with both sides of each break."""
    from beamcli.analysis.statics.arrangements import Summits

    fields, runs = combination.fields, combination.runs
    if combination.is_plain:
        return of_fields(fields, runs, storeys)
    names, run = names_of(fields), runs.index(places)
    rows = np.array([(*fields.names, DEFLECTION).index(name) for name in names])
    worst = combination.worst_with_chords(places)
    score = _SIGNS * worst.values[:, rows]
    if DEFLECTION in names:
        score[:, -1] *= ~runs.model.is_bar[places.member]
        score[:, -1, runs.chord(places, fields.names).shares[0] == 0] = np.nan  # on a cantilever only the tip counts
    first = run.searchsorted(np.arange(len(runs.member)))
    best = np.fmax.reduceat(score, first, axis=-1)
    humps = _humps(np.nan_to_num(score), run, np.nan_to_num(best))
    humps[:, -1] &= (DEFLECTION not in names) | (runs.free[run] == HELD)
    side, name, place = np.nonzero(humps)
    if len(place):
        spacing = np.maximum.reduceat(np.append(np.diff(places.x), 0), first)[run[place]]
        start = Summits(places.take(place), side, rows[name], worst.positions[:, side, rows[name], place])
        np.fmax.at(best, (side, name, run[place]), combination.climb(start, spacing, run[place])[1])
    sums = np.abs(combination.worst_sums(storeys.sums)).max(axis=0) if storeys else None
    return Answers(
        names, _SIGNS * best + 0.0, np.zeros((2, 0)) if storeys is None or sums is None else storeys.largest(sums)
    )


def governed(each: Sequence[Answers]) -> Governed:
    bounds, storeys = np.array([own.bounds for own in each]), np.array([own.storeys for own in each])
    by = np.nan_to_num(_SIGNS * bounds).argmax(axis=0)
    worst = Answers(each[0].names, np.take_along_axis(bounds, by[None], 0)[0], storeys.max(axis=0))
    return Governed(worst, by, storeys.argmax(axis=0))
