"""Influence lines. By reciprocity each is the deflected shape under its own gauge, so it is exact at any position."""

from dataclasses import dataclass

import numpy as np

from beamcli.analysis import loadcases, refinement, validity
from beamcli.analysis.result import Progress, Result, probe_quantities
from beamcli.analysis.statics.equilibrium import Statics
from beamcli.case.keys import loads
from beamcli.case.reader import Case
from beamcli.fem.elements.force_based import Elements
from beamcli.fem.geometry.model import Model
from beamcli.fem.geometry.polynomials import POINTS, P
from beamcli.fem.recovery.crossing import PointForces
from beamcli.fem.recovery.extremes import Extreme, find_extremes
from beamcli.fem.recovery.fields import Fields, quantities
from beamcli.fem.recovery.gauges import COMPONENTS, Gauge, unit_fields
from beamcli.fem.recovery.stations import Diagram, peak_keys, stations, without_repeats
from beamcli.fem.system import System


@dataclass(frozen=True)
class InfluenceResult(Result):
    analysis = "influence"
    probes: dict[str, dict[str, Extreme]]
    reactions: list[dict[str, Extreme]]
    lines: Diagram
    """Over the position of a load fy = -1: NAME.QUANTITY for the probes, and reactions.I.COMPONENT."""
    path: tuple[int, ...]


def _lines(system: System, gauge: Gauge) -> np.ndarray:
    """(quantities, places, P, cells): the readings for a load at each point, but for its effect in its own element."""
    elements, dofs, mesh = system.elements, system.dofs, system.mesh
    c, s = system.model.direction[:, mesh.cell_member]
    rows = gauge.matrix(dofs.count)
    lines = np.zeros((rows.shape[0], P, mesh.cells))
    for i in np.flatnonzero(np.diff(rows.indptr)):
        row = np.zeros(dofs.count)
        np.add.at(
            row, rows.indices[rows.indptr[i] : rows.indptr[i + 1]], rows.data[rows.indptr[i] : rows.indptr[i + 1]]
        )
        if np.isnan(row).any():
            lines[i] = np.nan
            continue
        local = dofs.gather(system.solve(row))
        lines[i] = -c * elements.interpolate(elements.shapes.w, local[dofs.bend])
        if system.model.is_frame:
            lines[i] -= s * elements.interpolate(elements.shapes.u, local[dofs.stretch])
    return lines.reshape(*gauge.weights.shape[1:], P, mesh.cells)


def _probe_lines(system: System) -> np.ndarray:
    mesh, probes, forces = system.mesh, system.model.probes, PointForces(system.elements)
    lines = _lines(system, Gauge.at(system, probes, unit_fields(system)))
    at = forces.spot(*mesh.locate(probes))
    for i, element in enumerate(at.element):
        cells = np.arange(mesh.first_cell[element], mesh.last_cell[element] + 1)
        load = forces.spot(np.tile(cells, P), np.repeat(POINTS, len(cells)))
        passed = load.cell < at.cell[i] + at.xi[i].round()
        inside = forces.clamped(at.take(np.full(len(passed), i)), load, -np.ones(len(passed)), passed)
        lines[:, i, :, cells[0] : cells[-1] + 1] += inside.reshape(-1, P, len(cells))
    return lines


def _path(model: Model) -> tuple[int, ...]:
    moving = next((load.path for load in model.file.loads if isinstance(load, loads.MovingLoad)), ())
    names = model.file.analysis.path or moving
    return tuple(model.member_index[name] for name in names) or tuple(range(len(model.lengths)))


def analyse(case: Case, progress: Progress) -> InfluenceResult:
    second_order, tolerance = case.file.analysis.second_order, case.file.mesh.tolerance
    model = Model.of(case, loaded=second_order)
    prestress = loadcases.steady(model, "influence") if second_order else {}
    if not second_order:
        loadcases.warn_of_idle_combination(model, "influence")

    def solve(elements: Elements) -> tuple[System, np.ndarray]:
        system, needed = Statics(elements).prestressed(prestress, tolerance)
        return system, np.maximum(needed, refinement.density(elements, tolerance / 4))

    textbook = case.file.mesh.element == "finite-difference" or case.file.mesh.recovery == "interpolated"
    system = refinement.refined(model, solve, at_least=min(int(tolerance**-0.5), 5000) * textbook)
    refinement.warn_if_coarse(system.elements, "the foundation or axial force", N=system.prestress)
    system.solve  # noqa: B018  (refuses a mechanism even where no line asks for a solution)
    validity.warn_of_stiff_loops(system)
    names, curves = quantities(model), dict[tuple[str, str], np.ndarray]()
    if case.file.probes:
        lines = _probe_lines(system)
        for i, (probe, wanted) in enumerate(probe_quantities(model, names).items()):
            curves |= {(probe, name): lines[names.index(name), i] for name in wanted}
    gauge = Gauge.of_reactions(system)
    lines = _lines(system, gauge)
    restrained = np.argwhere(gauge.weights.any(axis=0).T)
    curves |= {(f"reactions.{i}", COMPONENTS[axis]): lines[axis, i] for i, axis in restrained}
    curves = {key: curve for key, curve in curves.items() if np.isfinite(curve).all()}
    if not curves:
        raise case.source.error(("probes",), "an influence analysis needs a probe or a support to report on")
    path = _path(model)
    fields = Fields(system.mesh, tuple(".".join(key) for key in curves), np.array(list(curves.values())))
    extremes = find_extremes(fields, np.isin(system.mesh.cell_member, path))
    places = stations(system.mesh, peak_keys(extremes.values()))
    places = places.take(np.isin(places.member, path))
    grouped: dict[str, dict[str, Extreme]] = {}
    for (owner, name), extreme in zip(curves, extremes.values()):
        grouped.setdefault(owner, {})[name] = extreme
    probes = {name: grouped[name] for name in case.file.probes}
    reactions = [grouped.get(f"reactions.{i}", {}) for i in range(len(case.file.supports))]
    table = without_repeats(places, fields.names, fields.at(places))
    return InfluenceResult(model, system.mesh.count, probes, reactions, table, path)
