"""The spans of a beam or the members of a frame, and the deflection of each from its chord."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from beamcli.case.keys.kinds import SAME_PLACE
from beamcli.case.keys.spans import spans_of
from beamcli.fem.geometry.model import Model
from beamcli.fem.geometry.places import Places
from beamcli.fem.geometry.polynomials import POINTS, P, basis
from beamcli.fem.recovery.extremes import stationary
from beamcli.fem.recovery.fields import Fields

DEFLECTION = "deflection"
HELD, FREE_START, FREE_END = -1, 0, 1

_PROBED = [1, P // 2, P - 2]  # the points at which a cell's polynomial is compared with a straight line
_STRAIGHT = 1e-13


class Chord(NamedTuple):
    """The deflection at places is Σ share·(across·values), over the places themselves and the two `ends`."""

    ends: tuple[Places, Places]
    shares: np.ndarray  # (3, m)
    across: np.ndarray  # (quantities, m): picks the displacement across the member


class Sums(NamedTuple):
    """Weighted sums of quantities at places."""

    places: Places
    weights: sparse.csr_array  # (sums, quantities·places)

    def of(self, values: np.ndarray) -> np.ndarray:
        """From (quantities, places, ...) to (sums, ...)."""
        flat = values.reshape(self.weights.shape[1], -1)
        return np.asarray(self.weights @ flat).reshape(-1, *values.shape[2:])


@dataclass(frozen=True)
class Runs:
    """In order along the structure. On a cantilever the deflection is that of the tip from the support."""

    model: Model
    key: str  # "span" or "member"
    names: list[int] | list[str]
    member: np.ndarray
    start: np.ndarray
    end: np.ndarray
    free: np.ndarray  # HELD, FREE_START or FREE_END

    @classmethod
    def of(cls, model: Model) -> "Runs":
        if not model.member_names:
            spans = spans_of(model.file.supports, model.size)
            start, end = np.array([(span.start, span.end) for span in spans]).T
            free = np.array([HELD if span.free_end is None else span.free_end for span in spans])
            return cls(model, "span", [span.number for span in spans], np.zeros(len(spans), int), start, end, free)
        member, x, _ = model.supports
        at_end = (x == 0) | (x == model.lengths[member])
        holders = np.append(model.ends, model.ends[member[at_end], (x[at_end] > 0) * 1])
        is_tip = (np.bincount(holders)[model.ends] == 1) & ~model.is_bar[:, None]
        free = np.where(is_tip.sum(axis=1) == 1, is_tip.argmax(axis=1), HELD)
        members = np.arange(len(model.lengths))
        return cls(model, "member", model.member_names, members, 0 * model.lengths, model.lengths, free)

    @property
    def reference_lengths(self) -> np.ndarray:
        """What `span` means in a criterion."""
        return (self.end - self.start) * np.where(self.free == HELD, 1, 2)

    def index(self, places: Places) -> np.ndarray:
        """The run of each place, on the side that it asks for."""
        nudge = np.where(places.left, -SAME_PLACE, SAME_PLACE) * self.model.lengths[places.member]
        keys = places.member + 1j * np.maximum(places.x + nudge, 0)
        return (self.member + 1j * self.start).searchsorted(keys, "right") - 1

    def within(self, run: np.ndarray, x: np.ndarray) -> Places:
        """Places that are kept inside their runs."""
        x = np.clip(x, self.start[run], self.end[run])
        return Places(self.member[run], x, x > (self.start[run] + self.end[run]) / 2)

    def _shares(self, run: np.ndarray, x: np.ndarray) -> np.ndarray:
        start, end, free = self.start[run], self.end[run], self.free[run]
        along = (x - start) / (end - start)
        is_tip = np.abs(along - free) < SAME_PLACE * self.model.lengths[self.member[run]] / (end - start)
        of_chord = np.where(free == HELD, along, 1 - free)
        return np.array([1 + 0 * along, of_chord - 1, -of_chord]) * ((free == HELD) | is_tip)

    def _across(self, member: np.ndarray, names: tuple[str, ...]) -> np.ndarray:
        c, s = self.model.direction[:, member]
        return np.array([{"ux": -s, "uy": c}.get(name, 0 * c) for name in names])

    def chord(self, places: Places, names: tuple[str, ...]) -> Chord:
        run = self.index(places)
        ends = self.within(run, self.start[run]), self.within(run, self.end[run])
        return Chord(ends, self._shares(run, places.x), self._across(places.member, names))

    def values_at(self, fields: Fields, places: Places) -> np.ndarray:
        """The quantities (..., quantities + 1, m), with the deflection last."""
        chord, values = self.chord(places, fields.names), fields.at(places)
        moved = ((np.nan_to_num(own) * chord.across).sum(axis=-2) for own in (values, *map(fields.at, chord.ends)))
        deflection = np.sum([share * own for share, own in zip(chord.shares, moved)], axis=0)
        return np.concatenate([values, deflection[..., None, :]], axis=-2)

    def bounds(self, fields: Fields, names: list[str]) -> np.ndarray:
        """The least and greatest value (2, names, runs) in each, exactly. The deflection may be among the names."""
        mesh = fields.mesh
        run = self.index(Places.of(mesh.cell_keys + 0.5j * mesh.cell_length))
        first = run.searchsorted(np.arange(len(self.member)))
        found = np.empty((2, len(names), len(first)))
        for i, name in enumerate(names):
            curve = self._deflection(fields, run, first) if name == DEFLECTION else fields[name]
            found[:, i] = _bounds(curve, run, first)
        return found

    def _deflection(self, fields: Fields, run: np.ndarray, first: np.ndarray) -> np.ndarray:
        """Along the cells; on a cantilever, that of its tip throughout."""
        mesh, last = fields.mesh, np.append(first[1:], len(run)) - 1
        c, s = self.model.direction[:, mesh.cell_member]
        w = fields["uy"] if self.model.layout.on_x_axis else c * fields["uy"] - s * fields["ux"]
        at_start, rise = w[0, first], w[-1, last] - w[0, first]
        slope = (rise / (self.end - self.start))[run]
        deflection = (
            w
            - (at_start[run] + slope * (mesh.cell_start - self.start[run]))
            - POINTS[:, None] * (slope * mesh.cell_length)
        )
        if (self.free != HELD).any():
            deflection[:, self.free[run] != HELD] = np.where(self.free == FREE_END, rise, -rise)[
                run[self.free[run] != HELD]
            ]
        return deflection * ~self.model.is_bar[mesh.cell_member]


def _bounds(curve: np.ndarray, run: np.ndarray, first: np.ndarray) -> np.ndarray:
    """Of polynomials (P, cells) over each run. Only cells that rise and fall, near a run's best, are searched."""
    of_cells = np.array([-curve.min(axis=0), curve.max(axis=0)])
    best = np.fmax.reduceat(of_cells, first, axis=1)
    spread = of_cells[0] + of_cells[1]
    is_near = (of_cells + spread / 2 >= best[:, run]).any(axis=0)
    off_line = curve[_PROBED] - curve[0] - POINTS[_PROBED, None] * (curve[-1] - curve[0])
    is_straight = np.abs(off_line).max(axis=0) <= _STRAIGHT * np.abs(of_cells).max(axis=0)
    cells = np.flatnonzero(is_near & ~is_straight)
    column, xi = stationary(curve[:, cells])
    peaks = np.einsum("pm,pm->m", curve[:, cells[column]], basis(xi))
    for side, sign in enumerate((-1, 1)):
        np.fmax.at(best[side], run[cells[column]], sign * peaks)
    return best * [[-1], [1]] + 0.0
