"""The capacity along the members, and the places at which a force comes closest to it.

"The force" is the moment in a beam and the axial force in a bar.
"""

from operator import mul
from typing import NamedTuple

import numpy as np

from beamcli.case import profiles
from beamcli.case.profiles import Profile
from beamcli.case.properties import Stretch
from beamcli.fem.geometry import polynomials
from beamcli.fem.geometry.mesh import Mesh
from beamcli.fem.geometry.model import Model
from beamcli.fem.geometry.polynomials import P, basis
from beamcli.fem.recovery.extremes import stationary

_NEAR = 0.02  # of the capacity: a cell whose force stays further below it is not searched
_CURVED = 1e-9  # of the capacity: a cell that sags less below its chord has no peak inside


def capacity_of(stretch: Stretch, axial: bool) -> Profile | None:
    """Mp or the squash load: as given, else the yield stress times the plastic modulus or the area."""
    given, size = ("Np", "A") if axial else ("Mp", "plastic_modulus")
    values = stretch.values
    if given in values or not values.keys() >= {size, "yield_stress"}:
        return values.get(given)
    return profiles.lift(mul, values[size], values["yield_stress"])


def capacities(model: Model) -> list[Profile]:
    """Of each stretch."""
    found = []
    for stretch in model.case.stretches:
        is_bar = bool(model.is_bar[stretch.member])
        if (capacity := capacity_of(stretch, is_bar)) is None:
            needed = "'Np', or 'A'" if is_bar else "'Mp', or a section (or 'plastic_modulus')"
            raise model.case.source.error(stretch.path, f"a collapse analysis needs {needed} and a 'yield_stress'")
        found.append(capacity)
    return found


def smooth_cuts(model: Model, each: list[Profile]) -> np.ndarray:
    """The keys between which every capacity is a polynomial."""
    varying = ((s, own) for s, own in zip(model.case.stretches, each) if callable(own))
    return np.concatenate(
        [np.zeros(0, complex), *(s.member + 1j * polynomials.cuts(own, s.start, s.end) for s, own in varying)]
    )


class Sites(NamedTuple):
    """Places, each with the sign of the force that may yield there."""

    cell: np.ndarray
    xi: np.ndarray
    sign: np.ndarray

    def take(self, index: np.ndarray) -> "Sites":
        return Sites(*(part[index] for part in self))

    def read(self, curve: np.ndarray) -> np.ndarray:
        return np.einsum("pm,pm->m", curve[:, self.cell], basis(self.xi))


class Strength:
    def __init__(self, mesh: Mesh, each: list[Profile]) -> None:
        self.mesh, self.capacity = mesh, np.empty((P, mesh.cells))
        for stretch, own, first, stop in zip(
            mesh.model.case.stretches, each, mesh.stretch_cells, mesh.stretch_cells[1:]
        ):
            self.capacity[:, first:stop] = profiles.at(own, mesh.x(slice(first, stop)).clip(stretch.start, stretch.end))
        self.typical = self.capacity.max(axis=0)

    def x(self, sites: Sites) -> np.ndarray:
        return self.mesh.cell_start[sites.cell] + sites.xi * self.mesh.cell_length[sites.cell]

    def excess(self, force: np.ndarray, sites: Sites) -> np.ndarray:
        """By how much the force passes the capacity; negative while it is elastic."""
        return sites.sign * sites.read(force) - sites.read(self.capacity)

    def peaks(self, force: np.ndarray) -> tuple[Sites, np.ndarray]:
        """The ends and the inner peaks of the cells that are near yield, with their excess relative to the capacity."""
        excess = np.hstack([force - self.capacity, -force - self.capacity]) / np.tile(self.typical, 2)
        top, sag = excess.max(axis=0), excess[P // 2 - 1 : P // 2 + 1].mean(axis=0) - (excess[0] + excess[-1]) / 2
        near = np.flatnonzero(top + np.ptp(excess, axis=0) / 8 > -_NEAR)
        off_line = excess[1, near] - excess[0, near] - polynomials.POINTS[1] * (excess[-1] - excess[0])[near]
        curved = near[np.abs(sag[near]) + np.abs(off_line) > _CURVED]
        column, inner = stationary(excess[:, curved])
        column, xi = np.concatenate([near, near, curved[column]]), np.concatenate([0 * near, 0 * near + 1, inner])
        values = np.einsum("pm,pm->m", excess[:, column], basis(xi))
        side, cell = np.divmod(column, self.mesh.cells)
        kept = np.flatnonzero(values > -_NEAR)
        return Sites(cell, xi, 1.0 - 2 * side).take(kept), values[kept]
