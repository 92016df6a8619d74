"""The least and greatest values of fields, located by finding the roots of their derivatives."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from beamcli.fem.geometry.polynomials import POINTS, P, basis
from beamcli.fem.recovery.fields import Fields

_GRID = np.linspace(-1, 1, 33)
_TO_POWERS = np.linalg.inv(np.vander(2 * POINTS - 1, P, increasing=True))
_TO_SLOPE = np.arange(1, P)[:, None] * _TO_POWERS[1:]
_ON_GRID = np.vander(_GRID, P - 1, increasing=True)
_POWERS = np.arange(P - 1)[:, None]
_TIE = 1e-13


@dataclass(frozen=True)
class Peak:
    """A value and where it occurs. `more` holds what else describes it, such as its time or its combination."""

    value: float
    x: float | None = None
    member: int | None = None
    more: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Extreme:
    min: Peak
    max: Peak

    @property
    def largest(self) -> Peak:
        """The peak of greater magnitude."""
        return self.min if -self.min.value > self.max.value * (1 + 1e-9) else self.max


def stationary(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For polynomials (P, m), the column and the ξ of every point where the derivative changes sign."""
    slope = _TO_SLOPE @ (values - values[0])
    on_grid = _ON_GRID @ slope
    step, column = np.nonzero((on_grid[:-1] * on_grid[1:] < 0) | ((on_grid[1:] == 0) & (on_grid[:-1] != 0)))
    if not len(step):
        return column, np.zeros(0)
    low, high, a, b = _GRID[step], _GRID[step + 1], on_grid[step, column], on_grid[step + 1, column]
    t, slope = low + (high - low) * a / (a - b), slope[:, column]
    bend = slope[1:] * _POWERS[1:]
    for _ in range(4):
        powers = t**_POWERS
        second = (bend * powers[:-1]).sum(axis=0)
        t = np.minimum(np.maximum(t - (slope * powers).sum(axis=0) / np.where(second, second, np.inf), low), high)
    return column, (t + 1) / 2


def find_extremes(fields: Fields, within: np.ndarray | None = None) -> dict[str, Extreme]:
    """The extreme of each field, on the cells `within` if given. Among equals the first along the structure wins."""
    mesh, values = fields.mesh, fields.values
    count = len(values)
    signed = np.concatenate([-values.min(axis=1), values.max(axis=1)])  # so that both searches are for a maximum
    if within is not None:
        signed[:, ~within] = np.nan
    spread = np.fmax(signed[:count] + signed[count:], 0)
    signed[np.isnan(signed)] = -np.inf
    best = signed.max(axis=1)
    tie = _TIE * np.abs(best).reshape(2, count).max(axis=0)[np.arange(2 * count) % count]
    # Between its points a polynomial leaves their range by much less than half of it.
    near = (signed.reshape(2, count, -1) + spread / 2 >= best.reshape(2, count, 1)).any(axis=0)
    row, cell = np.nonzero(near & (spread > tie[:count, None]))
    column, xi = stationary(values[row, :, cell].T)
    row, cell = row[column], cell[column]
    found = np.einsum("mp,pm->m", values[row, :, cell], basis(xi))

    # The candidates are those roots, both sides of each break, and in case of doubt the best sample.
    edge_cell, edge_xi = mesh.beside_breaks
    edges = values[:, (P - 1) * edge_xi.astype(int), edge_cell]
    if within is not None:
        edges[:, ~within[edge_cell]] = np.nan
    table = np.full((count, len(found)), np.nan)
    table[row, np.arange(len(found))] = found
    cells, xis = np.concatenate([edge_cell, cell]), np.concatenate([edge_xi, xi])
    order = np.argsort(cells + xis, kind="stable")
    table = np.concatenate([edges, table], axis=1)[:, order]
    table = np.concatenate([-table, table])
    top = np.fmax(np.fmax.reduce(table, axis=1), best)
    close = table >= (top - tie)[:, None]
    peaks = []
    for i, (j, hit) in enumerate(zip(close.argmax(axis=1).tolist(), close.any(axis=1).tolist())):
        sign = 1 if i >= count else -1
        if hit:
            value, c, at = table[i, j], cells[order[j]], xis[order[j]]
        else:
            c = signed[i].argmax()
            value, at = best[i], POINTS[(sign * values[i % count, :, c]).argmax()]
        x = float(mesh.cell_start[c] + at * mesh.cell_length[c])
        peaks.append(Peak(sign * float(value) + 0.0, x, int(mesh.cell_member[c])))
    return {name: Extreme(peaks[i], peaks[i + count]) for i, name in enumerate(fields.names) if np.isfinite(best[i])}
