"""Static analysis: all loads together, each load case, each combination, and their envelope."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from beamcli.analysis import loadcases, refinement, validity
from beamcli.analysis.result import Progress, Result, probe_quantities
from beamcli.analysis.statics import textbook
from beamcli.analysis.statics.equilibrium import Equilibrium, Statics
from beamcli.case import checks, limits
from beamcli.case.keys import loads
from beamcli.case.reader import Case
from beamcli.fem.elements.force_based import ZERO, Elements, SpanLoad
from beamcli.fem.elements.loading import Action
from beamcli.fem.geometry.model import Model
from beamcli.fem.geometry.places import Places
from beamcli.fem.geometry.polynomials import POINTS
from beamcli.fem.recovery.extremes import Extreme, Peak, find_extremes
from beamcli.fem.recovery.fields import Fields
from beamcli.fem.recovery.gauges import Gauge
from beamcli.fem.recovery.stations import Diagram, tabulate

if TYPE_CHECKING:
    from beamcli.analysis.statics.envelope import Envelope

SetName = tuple[str, str]
"""("load case" or "combination", its name)."""
LoadSets = dict[SetName, dict[Action, float]]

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
    envelope: "Envelope | None" = None
    """Over the positions of its vehicles and the spans that its patterns load, if it has any."""
    note: str | None = None
    """How the other values treat those loads."""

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

    @property
    def shown(self) -> State:
        """What the terminal and the pictures show: `analysis.combination`, else all loads together."""
        chosen = self.model.file.analysis.combination
        return self.total if chosen is None else self.combinations[chosen]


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


def _load_sets(model: Model) -> LoadSets:
    everything = loadcases.factors(model, None)
    sets: LoadSets = {_TOTAL: everything}
    sets |= {("load case", name): {} for name in checks.case_names(model.file)}
    for action in everything:
        if (name := loadcases.entry_of(model, action).case) is not None:
            sets["load case", name][action] = 1.0
    return sets | {("combination", name): loadcases.factors(model, name) for name in model.file.combinations}


def _solve(model: Model, sets: LoadSets) -> tuple[Statics, dict[SetName, Equilibrium]]:
    """Every set of loads, on a mesh that is fine enough for each."""
    tolerance, exact = model.file.mesh.tolerance, {}
    if textbook.applies(model):
        reference = _solve(Model.of(model.case.with_mesh(**textbook.REFERENCE_MESH)), sets)[1]
        exact = {key: textbook.fields_of(solution) for key, solution in reference.items()}

    def attempt(elements: Elements) -> tuple[tuple[Statics, dict[SetName, Equilibrium]], np.ndarray | None]:
        statics = Statics(elements)
        solutions = {
            (kind, name): statics.solve(
                loadcases.constant(model, factors), f"{kind} '{name}' is" if kind else "the loads are"
            )
            for (kind, name), factors in sets.items()
        }
        if model.file.mesh.elements:
            return (statics, solutions), None
        needs = [need for solution in solutions.values() if (need := solution.density(tolerance)) is not None]
        if exact:
            needs += [textbook.density(solutions[key], fields, tolerance) for key, fields in exact.items()]
            needs.append(textbook.density_under_roaming_loads(elements, tolerance))
        return (statics, solutions), np.max(needs, axis=0) if needs else None

    return refinement.refined(model, attempt)


def _envelopes(
    statics: Statics, sets: LoadSets, solutions: dict[SetName, Equilibrium]
) -> tuple["Envelope | None", dict[SetName, "Envelope"]]:
    """The envelope over all combinations, and that of each case and combination with a vehicle or a pattern."""
    model = statics.linear.model
    roaming = {key: loadcases.roaming(model, factors) for key, factors in sets.items()}
    if not model.file.combinations and not roaming[_TOTAL]:
        return None, {}
    from beamcli.analysis.statics.envelope import Envelopes, can_be_superposed

    if roaming[_TOTAL]:
        validity.warn_of_stiff_loops(statics.linear)
    envelopes = Envelopes(statics)
    rows = {key: (key[1] if key[0] == "combination" else None, sets[key], solutions[key]) for key in sets}
    overall = envelopes.over([row for key, row in rows.items() if key[0] == "combination"] or [rows[_TOTAL]])
    own = {
        key: envelopes.over([rows[key]])
        for key, actions in roaming.items()
        if key != _TOTAL and actions and all(can_be_superposed(model, action) for action in actions)
    }
    return overall, own


def _note(model: Model, factors: dict[Action, float]) -> str | None:
    moves = {isinstance(loadcases.entry_of(model, a), loads.MovingLoad) for a in loadcases.roaming(model, factors)}
    notes = {True: "without the vehicle", False: "every span loaded"}
    return ", ".join(notes[kind] for kind in sorted(moves)) or None


def _refuse_too_fine_a_mesh(model: Model) -> None:
    for load in model.file.loads:
        if isinstance(load, loads.MovingLoad) and load.time is None:
            count, most = (model.file.mesh.elements or 0) * max(len(load.path), 1), limits.ELEMENTS_UNDER_A_VEHICLE
            if count > most:
                message = f"{count:,} elements under a moving load are past its limit of {most:,}; leave them out"
                raise model.case.source.error(("mesh", "elements"), message)


def _warn_of_input(model: Model, sets: LoadSets) -> None:
    loadcases.warn_left_out(model, "static", keeps_moving=True)
    if not sets[_TOTAL]:
        model.warn((), "there are no loads, so every result is zero")
    if (chosen := model.file.analysis.combination) is not None:
        message = (
            f"in statics this picks what the terminal and the pictures show; in the summary read combinations.{chosen}"
        )
        model.warn(("analysis", "combination"), message)


def _warn_if_soil_pulls(model: Model, states: dict[SetName, State], overall: "Envelope | None") -> None:
    def pulls(state: State, envelope: "Envelope | None") -> bool:
        if (envelope or state).extremes["soil_pressure"].min.value >= 0:
            return False
        table = envelope.table if envelope else state.diagram
        least, greatest = (table[f"soil_pressure.{bound}" if envelope else "soil_pressure"] for bound in ("min", "max"))
        return validity.soil_pulls(model, table.member, least, greatest)

    named = [name for (kind, name), state in states.items() if kind == "combination" and pulls(state, state.envelope)]
    if named or (not model.file.combinations and pulls(states[_TOTAL], overall)):
        validity.warn_of_pulling_soil(model, sorted(named))


def analyse(case: Case, progress: Progress) -> StaticResult:
    model = Model.of(case)
    sets = _load_sets(model)
    _refuse_too_fine_a_mesh(model)
    _warn_of_input(model, sets)
    statics, solutions = _solve(model, sets)
    envelope, own_envelopes = _envelopes(statics, sets, solutions)
    states = {}
    for done, (key, solution) in enumerate(reversed(solutions.items()), 1):
        if solution.system.prestress is not ZERO or model.has["foundation"]:
            refinement.warn_if_coarse(
                solution.system.elements, "the foundation or axial force", N=solution.system.prestress
            )
        solution.system.release()
        state, fields = describe(solution)
        states[key] = replace(state, envelope=own_envelopes.get(key), note=_note(model, sets[key]))
        progress(done, len(solutions))
    total = states[_TOTAL]
    validity.warn_if_deep(fields, total.strain_energy)
    rotations = [found.extremes["rz"].largest.value for found in (*states.values(), envelope) if found]
    validity.warn_if_steep(model, max(map(abs, rotations)))
    if model.has["foundation"]:
        _warn_if_soil_pulls(model, states, envelope)
    cases, combinations = (
        {key[1]: states[key] for key in sets if key[0] == kind} for kind in ("load case", "combination")
    )
    return StaticResult(model, fields.mesh.count, total, cases, combinations, envelope, fields)
