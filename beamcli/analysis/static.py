"""Static analysis: all loads together, each load case, each combination, and their envelope."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from beamcli.analysis import loadcases, refinement, validity
from beamcli.analysis.equilibrium import Equilibrium, Statics
from beamcli.analysis.result import Progress, Result, probe_quantities
from beamcli.case import checks, loads
from beamcli.case.reader import Case
from beamcli.fem.elements import ZERO, Elements, SpanLoad
from beamcli.fem.extremes import Extreme, Peak, find_extremes
from beamcli.fem.fields import Fields, recover
from beamcli.fem.gauges import Gauge
from beamcli.fem.loading import Action
from beamcli.fem.model import Model
from beamcli.fem.places import Places
from beamcli.fem.polynomials import POINTS
from beamcli.fem.stations import Diagram, stations, tabulate

if TYPE_CHECKING:
    from beamcli.analysis.envelope import Envelope

_TOTAL = ("", "")


@dataclass(frozen=True)
class State:
    """The structure under one set of loads."""

    reactions: np.ndarray  # (supports, 3): fx, fy, mz
    probes: dict[str, dict[str, float]]
    extremes: dict[str, Extreme]
    nodes: np.ndarray  # (nodes, 3) of a frame: ux, uy, rz; rz is NaN where nothing turns with the node
    strain_energy: float
    equilibrium_error: float
    tabulate: Callable[[], Diagram] = field(repr=False)

    @property
    def diagram(self) -> Diagram:
        """Made on first use, since a study of many runs reads only the summaries."""
        return self.tabulate()


@dataclass(frozen=True)
class StaticResult(Result):
    analysis = "static"
    total: State
    cases: dict[str, State]
    combinations: dict[str, State]
    envelope: "Envelope | None"
    fields: Fields
    """The exact curves of `total`."""


def _applied(solution: Equilibrium, span: SpanLoad) -> list[tuple[np.ndarray, ...]]:
    """Every applied force as (member, x, fx, fy, mz), in arrays."""
    mesh, dofs, model = solution.system.mesh, solution.system.dofs, solution.system.model
    nodal, found = solution.loading.nodal, list[tuple[np.ndarray, ...]]()
    at = dofs.node[1 - model.axial : 2]
    loaded = np.flatnonzero(nodal[at].any(axis=0))
    fx, fy = nodal[at[0, loaded]] * model.axial, nodal[at[-1, loaded]]
    found.append((*Places.of(mesh.node_keys[loaded])[:2], fx, fy, 0 * fx))
    couples = nodal[np.concatenate([dofs.node[2][dofs.node[2] >= 0], dofs.rotation[dofs.released]])]
    couples = couples[couples != 0]
    found.append((np.zeros(len(couples), int), 0 * couples, 0 * couples, 0 * couples, couples))
    if span.bends or span.stretches:
        c, s = model.direction[:, mesh.cell_member]
        weights, length = mesh.weights, mesh.cell_length
        px, py, ps = (weights @ mesh.full(part) * length for part in (span.px, span.py, span.ps))
        turning = (weights * POINTS) @ mesh.full(span.py) * length**2 + span.jm[0] - ps
        px, py = px + span.jx[0], py + span.jy[0]
        found.append((mesh.cell_member, mesh.cell_start, c * px - s * py, s * px + c * py, turning))
    return found


def _equilibrium_error(solution: Equilibrium, span: SpanLoad, reactions: np.ndarray) -> float:
    """The unbalanced force and moment of loads and reactions, relative to their size."""
    model = solution.system.model
    forces = [*_applied(solution, span), (*model.supports[:2], *reactions.T)]
    member, x, fx, fy, mz = (np.concatenate(parts) for parts in zip(*forces))
    X, Y = model.position(member, x) - model.xy[0][:, None]
    terms = np.array([fx, fy, (mz + X * fy - Y * fx) / model.size])
    # Under a settlement or a free expansion the forces may all be rounding; the displacements then set the scale.
    moved = np.abs(solution.x[solution.system.dofs.node[1]]).max() / model.size**3 / model.typical["bending"].max()
    return float(np.abs(terms.sum(axis=1)).max() / max(np.abs(terms).sum(), moved, 1e-300))


def _strain_energy(solution: Equilibrium, stored: float, fields: Fields) -> float:
    dofs, mesh, x = solution.system.dofs, solution.system.mesh, solution.x
    stored += sum(r.flexibility * x[row] ** 2 for row, r in zip(dofs.restraint_rows, dofs.restraints))
    stored += sum(x[row] ** 2 / k for row, k in zip(dofs.tie_rows, dofs.ties.values()))
    if mesh.model.has["foundation"]:
        k = mesh.properties["foundation"]
        stored += mesh.total(fields["soil_pressure"] ** 2 / np.where(k > 0, k, np.inf)).sum()
    return float(stored) / 2


def describe(solution: Equilibrium) -> tuple[State, Fields]:
    system, x = solution.system, solution.x
    model, elements, dofs = system.model, system.elements, system.dofs
    local = dofs.gather(x)
    span = solution.loading.span.plus(system.reacting(local))
    reactions = Gauge.of_reactions(system).read(x).T + 0.0
    error = _equilibrium_error(solution, span, reactions)
    forces, motion = elements.recover(local, span)
    stored = float(elements.energy(forces, forces).sum())
    fields = Fields.of(elements, forces, motion)
    del forces, motion, local, span
    extremes = find_extremes(fields)
    at_probes = fields.at(model.probes).T.tolist() if model.file.probes else []
    probes = [dict(zip(fields.names, row)) for row in at_probes]
    names = fields.names
    if not model.axial:  # every beam reports the same quantities, whether or not it is loaded along x
        names, zero = ("ux", "uy", "rz", "N", *names[2:]), Peak(0.0, 0.0, 0)
        extremes = {name: extremes.get(name, Extreme(zero, zero)) for name in names}
    pending, jagged = [fields], not elements.exact and not system.mesh.is_grid

    @cache
    def diagram() -> Diagram:
        table = tabulate(pending.pop(), extremes.values(), jagged)
        return Diagram(table.member, table.x, {name: table.values.get(name, 0 * table.x) for name in names})

    if system.mesh.cells > 1000:
        diagram()  # so that many combinations do not each hold their fields
    reported = {
        probe: {name: row.get(name, 0.0) + 0.0 for name in wanted if np.isfinite(row.get(name, 0.0))}
        for (probe, wanted), row in zip(probe_quantities(model, names).items(), probes)
    }
    joints = dofs.node[:, : len(model.node_names)].T
    nodes = np.where(joints < 0, np.nan, x[joints] + 0.0)
    energy = _strain_energy(solution, stored, fields)
    return State(reactions, reported, extremes, nodes, energy, error, diagram), fields


def _load_sets(model: Model) -> dict[tuple[str, str], dict[Action, float]]:
    everything = loadcases.factors(model, None)
    sets: dict[tuple[str, str], dict[Action, float]] = {_TOTAL: everything}
    sets |= {("load case", name): {} for name in checks.case_names(model.file)}
    for action in everything:
        if (name := loadcases.entry_of(model, action).case) is not None:
            sets["load case", name][action] = 1.0
    return sets | {("combination", name): loadcases.factors(model, name) for name in model.file.combinations}


def _distance(solution: Equilibrium, exact: Fields) -> float:
    """How far a textbook solution is from the exact one: in deflection on a grid, else in moment."""
    name = "uy" if solution.system.mesh.is_grid else "M"
    fields = recover(solution.system, solution.x, solution.loading.span).only(name)
    places = stations(fields.mesh, jagged=True)
    wanted = exact.only(name).at(places)
    return float(np.abs(fields.at(places) - wanted).max() / (np.abs(wanted).max() or 1.0))


def analyse(case: Case, progress: Progress) -> StaticResult:
    model, settings = Model.of(case), case.file.mesh
    loadcases.warn_left_out(model, "static", keeps_moving=True)
    sets = _load_sets(model)
    if not sets[_TOTAL]:
        model.warn((), "there are no loads, so every result is zero")
    exact = None
    if not settings.elements and (settings.recovery == "interpolated" or settings.element == "finite-difference"):
        exact = analyse(case.with_mesh(element="cubic", recovery="exact", tolerance=1e-9), progress).fields

    def solve(elements: Elements) -> tuple[tuple[Statics, dict[tuple[str, str], Equilibrium]], np.ndarray | None]:
        statics = Statics(elements)
        solutions = {
            key: statics.solve(
                loadcases.constant(model, factors), f"{key[0]} '{key[1]}' is" if key[0] else "the loads are"
            )
            for key, factors in sets.items()
        }
        if settings.elements:
            return (statics, solutions), None
        needs = [need for solution in solutions.values() if (need := solution.density(settings.tolerance)) is not None]
        if exact is not None:
            needs.append(refinement.finer(elements, _distance(solutions[_TOTAL], exact), settings.tolerance, 2))
        return (statics, solutions), np.max(needs, axis=0) if needs else None

    statics, solutions = refinement.refined(model, solve)
    envelope = None
    if case.file.combinations or any(
        isinstance(load, loads.MovingLoad) and load.time is None or getattr(load, "pattern", False)
        for load in case.file.loads
    ):
        from beamcli.analysis.envelope import envelope_of

        keys = [key for key in sets if key[0] == "combination"] or [_TOTAL]
        envelope = envelope_of(statics, [(key[1] or None, sets[key], solutions[key]) for key in keys])
    states = {}
    for done, (key, solution) in enumerate(reversed(solutions.items()), 1):
        if solution.system.prestress is not ZERO or model.has["foundation"]:
            refinement.warn_if_coarse(
                solution.system.elements, "the foundation or axial force", N=solution.system.prestress
            )
        solution.system.release()
        states[key], fields = describe(solution)
        progress(done, len(solutions))
    total = states[_TOTAL]
    validity.warn_if_deep(fields, total.strain_energy)
    validity.warn_if_steep(model, max(abs(state.extremes["rz"].largest.value) for state in states.values()))
    if model.has["foundation"]:
        validity.warn_if_lifting(
            model, total.extremes["soil_pressure"].min.value, total.extremes["soil_pressure"].max.value
        )
    cases, combinations = (
        {key[1]: states[key] for key in sets if key[0] == kind} for kind in ("load case", "combination")
    )
    return StaticResult(model, fields.mesh.count, total, cases, combinations, envelope, fields)
