"""The storeys of a frame, with their drifts and shears as sums of its results at places."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from beamcli.case.keys.structure import MassOfLoad
from beamcli.fem.geometry.model import Model
from beamcli.fem.geometry.places import Places
from beamcli.fem.recovery.chords import Sums
from beamcli.fem.recovery.fields import quantities

_DIGITS = 7  # of the frame's size, to which two heights or two column lines agree


@dataclass(frozen=True)
class Storeys:
    """From the ground up. The sums are the shear of each storey, and then the drift ratio of each of its columns."""

    levels: np.ndarray  # y, one more than the storeys
    sums: Sums
    first_drift: np.ndarray  # among the sums, of each storey

    @property
    def heights(self) -> np.ndarray:
        return np.diff(self.levels)

    def largest(self, sizes: np.ndarray) -> np.ndarray:
        """The drift and the shear (2, storeys, ...) from the sizes of the sums."""
        return np.array([np.maximum.reduceat(sizes, self.first_drift), sizes[: len(self.first_drift)]])


class _Terms:
    def __init__(self, model: Model, y: np.ndarray) -> None:
        self.model, self.names, self.y = model, quantities(model), y
        self.parts: list[tuple[np.ndarray, ...]] = []

    def add(self, row: np.ndarray, member: np.ndarray, y: np.ndarray, above: bool, **weights: np.ndarray) -> None:
        """Terms at the height y on these members, read just above it or just below."""
        start, end = self.y[self.model.ends[member]].T
        x = (y - start) / (end - start) * self.model.lengths[member]
        for name, weight in weights.items():
            self.parts.append((row, member, x, (end > start) != above, np.full(len(x), self.names.index(name)), weight))

    def sums(self, count: int) -> Sums:
        row, member, x, left, quantity, weight = map(np.concatenate, zip(*self.parts))
        _, first, place = np.unique(2 * member + left + 1j * x, return_index=True, return_inverse=True)
        weights = sparse.csr_array(
            (weight, (row, quantity * len(first) + place)), (count, len(self.names) * len(first))
        )
        return Sums(Places(member, x, left).take(first), weights)


def _snapped(values: np.ndarray, size: float) -> np.ndarray:
    """With those that differ only by rounding made equal."""
    _, first, index = np.unique(np.round(values / size, _DIGITS), return_index=True, return_inverse=True)
    return values[first][index]


def _levels(model: Model, y: np.ndarray) -> np.ndarray:
    """The lowest support under a column, and the heights at which columns end, meet other members or carry a mass.

    In a lone column every node is a floor. The posts of a truss that spans between supports make no storey.
    """
    member, along, _ = model.supports
    at_node = (along == 0) | (along == model.lengths[member])
    supported = model.ends[member[at_node], (along[at_node] > 0) * 1]
    columns = model.ends[model.is_upright]
    rising = y[columns[:, 0]] < y[columns[:, 1]]
    feet, heads = np.where(rising, *columns.T), np.where(rising, *columns.T[::-1])
    standing = np.isin(feet, np.append(supported, heads))
    if not np.isin(feet, supported).any() or not (standing | ~model.is_bar[model.is_upright]).all():
        return np.zeros(0)
    weighed = [
        model.node_index[mass.node] for mass in model.file.masses if mass.node and not isinstance(mass, MassOfLoad)
    ]
    is_splice = (np.bincount(model.ends.ravel())[heads] == 2) & np.isin(heads, feet) & ~model.is_upright.all()
    floors, ground = (
        y[heads[~is_splice | np.isin(heads, [*weighed, *supported])]],
        y[np.intersect1d(feet, supported)].min(),
    )
    return np.unique(np.append(floors[floors > ground], ground))


def _column_lines(x: np.ndarray, low: np.ndarray, members: np.ndarray) -> list[tuple[int, int]]:
    """The lowest and the highest of these upright members on each line."""
    lines = defaultdict[float, list[int]](list)
    for member in members[np.argsort(low[members])].tolist():
        lines[x[member]].append(member)
    return [(line[0], line[-1]) for line in lines.values()]


def storeys_of(model: Model) -> Storeys | None:
    """None unless columns stand on supports. A storey's shear is the horizontal force just above its foot."""
    if not model.is_upright.any() or not model.has_stiffness:
        return None
    x, y = (_snapped(values, model.size) for values in model.xy.T)
    low, high, levels = y[model.ends].min(axis=1), y[model.ends].max(axis=1), _levels(model, y)
    terms, count, first_drift = _Terms(model, y), len(levels) - 1, []
    for storey, (below, above) in enumerate(zip(levels, levels[1:])):
        columns = np.flatnonzero(model.is_upright & (low < above) & (high > below))
        lowest, highest = np.array(_column_lines(x[model.ends[:, 0]], low, columns)).T
        foot, head = np.maximum(low[lowest], below), np.minimum(high[highest], above)
        cut = np.flatnonzero((low <= foot.max()) & (high > foot.max()))
        c, s = model.direction[:, cut]
        terms.add(np.full(len(cut), storey), cut, np.full(len(cut), foot.max()), True, N=c * np.sign(s), V=np.abs(s))
        rows = count + np.arange(len(foot))
        terms.add(rows, highest, head, False, ux=1 / (head - foot))
        terms.add(rows, lowest, foot, True, ux=-1 / (head - foot))
        first_drift.append(count)
        count += len(foot)
    return Storeys(levels, terms.sums(count), np.array(first_drift)) if first_drift else None
