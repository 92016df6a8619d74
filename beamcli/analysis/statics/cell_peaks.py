"""The exact peaks of an envelope of patterns, in which every effect is a polynomial on each cell.

With f from the fixed loads and e_g from each group of spans, the envelope is f + Σ max(e_g, 0). That is the greatest of
many polynomials, one for each choice of groups, so its peak is the peak of one of them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from beamcli.analysis.statics.targets import BATCH, SIGNS
from beamcli.fem.geometry.mesh import Mesh
from beamcli.fem.geometry.places import Places
from beamcli.fem.geometry.polynomials import POINTS, P, basis
from beamcli.fem.recovery.extremes import stationary

WINDOW = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4]) / 4
"""Samples as shares of the reach; from the middle outwards, so that a tie stays where it is."""
NARROWING = 3
"""By which the reach shrinks from one round of samples to the next."""
_ROUNDS = 5  # a hump that hides between the last samples is lower than about 1e-8 of the curve
_NO_GAIN = 1e-13  # of a curve's size: a place that is no better than this is not moved to
_MOST_CHOICES = 12  # each new choice of groups raises the peak; two or three settle it


class Effects(NamedTuple):
    read: Callable[[Places], np.ndarray]  # shape (quantities, places, terms): f, then each e_g
    values_a_place: int


class Search(NamedTuple):
    """Peaks are sought near these places, in the cells from `first` to `last`."""

    places: Places
    side: np.ndarray  # 0 for the least, 1 for the greatest
    quantity: np.ndarray
    reach: np.ndarray
    first: np.ndarray
    last: np.ndarray


def _places(mesh: Mesh, cell: np.ndarray, xi: np.ndarray) -> Places:
    return Places(mesh.cell_member[cell], mesh.cell_start[cell] + xi * mesh.cell_length[cell], xi > 0.5)


def _terms_at(curves: np.ndarray, xi: np.ndarray) -> np.ndarray:
    """Of curves (m, P, terms) at ξ (m, k), shape (m, k, terms)."""
    return basis(xi.ravel()).T.reshape(*xi.shape, P) @ curves


def _envelope(terms: np.ndarray) -> np.ndarray:
    return terms[..., 0] + np.maximum(terms[..., 1:], 0).sum(axis=-1)


def _highest(polynomials: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ξ and the value of the top of each polynomial (P, m) on its cell."""
    xi, top = (polynomials[-1] > polynomials[0]) * 1.0, np.maximum(polynomials[0], polynomials[-1])
    column, inner = stationary(polynomials)
    values = np.einsum("pm,pm->m", polynomials[:, column], basis(inner))
    np.maximum.at(top, column, values)
    wins = values == top[column]
    xi[column[wins]] = inner[wins]
    return xi, top


def _narrow(curves: np.ndarray, xi: np.ndarray, reach: np.ndarray, noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ξ and height of the best of ever closer samples, which tell apart the peaks of different choices."""
    each = np.arange(len(curves))
    for narrowings in range(_ROUNDS):
        samples = np.clip(xi[:, None] + reach[:, None] / NARROWING**narrowings * WINDOW, 0, 1)
        heights = _envelope(_terms_at(curves, samples))
        best = (heights >= (heights.max(axis=1) - noise)[:, None]).argmax(axis=1)
        xi = samples[each, best]
    return xi, heights[each, best]


def _ascend(curves: np.ndarray, start: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From the best sample, take the groups that do harm there, go to the top of their sum, and repeat.

    `curves` has shape (m, P, terms). Returns the ξ and the height of each peak.
    """
    noise = _NO_GAIN * np.abs(curves).sum(axis=2).max(axis=1)
    xi, height = _narrow(curves, start, reach, noise)
    rising = np.arange(len(curves))
    for _ in range(_MOST_CHOICES):
        chosen = _terms_at(curves, xi[rising, None])[:, 0] > 0
        chosen[:, 0] = True
        at, top = _highest((curves @ (chosen[:, :, None] * 1.0))[:, :, 0].T)
        gains = top > height[rising] + noise[rising]
        rising, curves = rising[gains], curves[gains]
        if not len(rising):
            break
        xi[rising], height[rising] = at[gains], top[gains]
    return xi, height


def _in_cells(mesh: Mesh, effects: Effects, search: Search, owner: np.ndarray, cell: np.ndarray) -> np.ndarray:
    """The starting ξ, the peak's ξ and its height, shape (3, m), for each pair of a search and one of its cells."""
    cells, which = np.unique(cell, return_inverse=True)
    terms = effects.read(_places(mesh, np.repeat(cells, P), np.tile(POINTS, len(cells))))
    curves = terms.reshape(len(terms), len(cells), P, -1)[search.quantity[owner], which]
    curves *= SIGNS[search.side[owner]]
    is_missing = np.isnan(curves[:, :, 0]).any(axis=1)  # as the stress in a member without a section
    curves[is_missing] = 0
    start = np.clip((search.places.x[owner] - mesh.cell_start[cell]) / mesh.cell_length[cell], 0, 1)
    xi, height = _ascend(curves, start, np.minimum(search.reach[owner] / mesh.cell_length[cell], 1))
    return np.array([start, xi, np.where(is_missing, -np.inf, height)])


def peaks(mesh: Mesh, effects: Effects, search: Search) -> tuple[Places, np.ndarray]:
    """Where each peak is, and its signed height. Among equals the place stays where it is."""
    counts = search.last - search.first + 1
    starts = np.cumsum(counts) - counts
    owner = np.repeat(np.arange(len(counts)), counts)
    cell = search.first[owner] + np.arange(len(owner)) - starts[owner]
    found = np.empty((3, len(cell)))
    batches = min(len(cell), 1 + len(cell) * P * effects.values_a_place // BATCH)
    for batch in np.array_split(np.argsort(cell, kind="stable"), batches):
        found[:, batch] = _in_cells(mesh, effects, search, owner[batch], cell[batch])
    start, xi, height = found
    top = np.maximum.reduceat(height, starts)[owner]
    is_top = height >= top - _NO_GAIN * np.abs(top)
    is_home = cell == mesh.locate(search.places)[0][owner]
    best = np.lexsort((~is_home, ~is_top, owner))[starts]
    stays, moved = (is_home & (xi == start))[best], _places(mesh, cell[best], xi[best])
    return Places(*(np.where(stays, old, new) for old, new in zip(search.places, moved))), height[best]
