"""Static analysis: all loads together, each load case, each combination, and their envelope."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from beamcli.analysis import loadcases, refinement, validity
from beamcli.analysis.notes import Warnings
from beamcli.analysis.result import Progress, Result
from beamcli.analysis.statics import textbook
from beamcli.analysis.statics.equilibrium import Equilibrium, Statics
from beamcli.analysis.statics.state import State, describe
from beamcli.case import checks, limits
from beamcli.case.keys import loads
from beamcli.fem.elements.force_based import Elements
from beamcli.fem.elements.loading import Action
from beamcli.fem.geometry.model import Model
from beamcli.fem.recovery.fields import Fields

if TYPE_CHECKING:
    from beamcli.analysis.statics.envelope import Envelope

SetName = tuple[str, str]
"""("load case" or "combination", its name)."""
LoadSets = dict[SetName, dict[Action, float]]

_TOTAL = ("", "")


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


def _load_sets(model: Model) -> LoadSets:
    everything = loadcases.factors(model, None)
    sets: LoadSets = {_TOTAL: everything}
    sets |= {("load case", name): {} for name in checks.case_names(model.file)}
    for action in everything:
        if (name := loadcases.entry_of(model, action).case) is not None:
            sets["load case", name][action] = 1.0
    return sets | {("combination", name): loadcases.factors(model, name) for name in model.file.combinations}


def _solve(model: Model, sets: LoadSets, warn: Warnings) -> tuple[Statics, dict[SetName, Equilibrium]]:
    """Every set of loads, on a mesh that is fine enough for each."""
    tolerance, exact = model.file.mesh.tolerance, {}
    if textbook.applies(model):
        reference = _solve(model.with_mesh(**textbook.REFERENCE_MESH), sets, Warnings(model.case))[1]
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

    return refinement.refined(model, warn, attempt)


def _envelopes(
    statics: Statics, sets: LoadSets, solutions: dict[SetName, Equilibrium], warn: Warnings
) -> tuple["Envelope | None", dict[SetName, "Envelope"]]:
    """The envelope over all combinations, and that of each case and combination with a vehicle or a pattern."""
    model = statics.linear.model
    roaming = {key: loadcases.roaming(model, factors) for key, factors in sets.items()}
    if not model.file.combinations and not roaming[_TOTAL]:
        return None, {}
    from beamcli.analysis.statics.arrangements import can_be_superposed
    from beamcli.analysis.statics.envelope import Envelopes

    if roaming[_TOTAL]:
        validity.warn_of_stiff_loops(statics.linear, warn)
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


def _warn_of_input(model: Model, sets: LoadSets, warn: Warnings) -> None:
    loadcases.warn_left_out(model, warn, "static", keeps_moving=True)
    if not sets[_TOTAL]:
        warn((), "there are no loads, so every result is zero")
    if (chosen := model.file.analysis.combination) is not None:
        message = (
            f"in statics this picks what the terminal and the pictures show; in the summary read combinations.{chosen}"
        )
        warn(("analysis", "combination"), message)


def _warn_if_soil_pulls(model: Model, states: dict[SetName, State], overall: "Envelope | None", warn: Warnings) -> None:
    def pulls(state: State, envelope: "Envelope | None") -> bool:
        if (envelope or state).extremes["soil_pressure"].min.value >= 0:
            return False
        table = envelope.table if envelope else state.diagram
        least, greatest = (table[f"soil_pressure.{bound}" if envelope else "soil_pressure"] for bound in ("min", "max"))
        return validity.soil_pulls(model, table.member, least, greatest)

    named = [name for (kind, name), state in states.items() if kind == "combination" and pulls(state, state.envelope)]
    if named or (not model.file.combinations and pulls(states[_TOTAL], overall)):
        validity.warn_of_pulling_soil(sorted(named), warn)


class _Solved(NamedTuple):
    solutions: dict[SetName, Equilibrium]
    envelope: "Envelope | None"
    own_envelopes: dict[SetName, "Envelope"]


def _solve_with_envelopes(model: Model, sets: LoadSets, warn: Warnings) -> _Solved:
    """All that needs the factorised matrix, which is freed on return."""
    statics, solutions = _solve(model, sets, warn)
    envelopes = _envelopes(statics, sets, solutions, warn)
    return _Solved({key: solution.without_matrices() for key, solution in solutions.items()}, *envelopes)


def analyse(model: Model, progress: Progress) -> StaticResult:
    """Solve every set of loads, describe each, and say where the theory does not hold."""
    warn = Warnings(model.case)
    model = validity.checked(model, warn)
    sets = _load_sets(model)
    _refuse_too_fine_a_mesh(model)
    _warn_of_input(model, sets, warn)
    solutions, envelope, own_envelopes = _solve_with_envelopes(model, sets, warn)
    states = {}
    for done, (key, solution) in enumerate(reversed(solutions.items()), 1):  # the total's fields are the ones kept
        elements, N = solution.system.elements, solution.system.prestress
        if N is not None or model.has["foundation"]:
            refinement.warn_if_coarse(elements, warn, "the foundation or axial force", N=N)
        state, fields = describe(solution)
        states[key] = replace(state, envelope=own_envelopes.get(key), note=_note(model, sets[key]))
        progress(done, len(solutions))
    total = states[_TOTAL]
    validity.warn_if_deep(fields, total.strain_energy, warn)
    rotations = [found.extremes["rz"].largest.value for found in (*states.values(), envelope) if found]
    validity.warn_if_steep(max(map(abs, rotations)), warn)
    if model.has["foundation"]:
        _warn_if_soil_pulls(model, states, envelope, warn)
    cases, combinations = (
        {name: states[kind, name] for kind, name in sets if kind == wanted} for wanted in ("load case", "combination")
    )
    return StaticResult(model, fields.mesh.count, warn.given, total, cases, combinations, envelope, fields)
