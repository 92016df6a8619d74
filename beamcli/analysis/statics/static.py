"""Static analysis: all loads together, each load case, each combination, and their envelope."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from beamcli.analysis import loadcases, refinement, validity
from beamcli.analysis.notes import Warnings
from beamcli.analysis.result import Progress, Result
from beamcli.analysis.statics import answers, determinate, textbook
from beamcli.analysis.statics.answers import Answers, Governed
from beamcli.analysis.statics.equilibrium import Equilibrium, Statics
from beamcli.analysis.statics.state import State, describe
from beamcli.case import checks, limits
from beamcli.case.keys import loads
from beamcli.fem.elements.force_based import Elements
from beamcli.fem.elements.loading import Action
from beamcli.fem.geometry.model import Model
from beamcli.fem.recovery.chords import Runs
from beamcli.fem.recovery.fields import Fields
from beamcli.fem.recovery.storeys import Storeys, storeys_of

if TYPE_CHECKING:
    from beamcli.analysis.statics.arrangements import Swing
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
    runs: Runs
    storeys: Storeys | None

    def named(self, name: str | None) -> State:
        """A combination, a load case, or all loads together."""
        return self.total if name is None else (self.cases | self.combinations)[name]

    @property
    def shown(self) -> State:
        """What the terminal and the pictures show: `analysis.combination`, else all loads together."""
        return self.named(self.model.file.analysis.combination)

    @cached_property
    def governed(self) -> Governed:
        """The worst of each span or member and each storey, over the combinations or else under all loads."""
        return answers.governed([state.answers for state in self.combinations.values() or [self.total]])


class Options(NamedTuple):
    swings: "Mapping[Action, Swing]" = {}  # the peaks of each response spectrum among the loads
    brief: bool = False  # only what the criteria need, and so no envelopes


def _for_criteria(model: Model, sets: LoadSets) -> LoadSets:
    named = {name for criterion in model.file.criteria for name in criterion.combination}
    return {key: factors for key, factors in sets.items() if key[0] != "load case" or key[1] in named}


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


class _Enveloped(NamedTuple):
    overall: "Envelope | None"  # over all combinations
    own: dict[SetName, "Envelope"]  # of each case and combination with a vehicle, a pattern or a spectrum
    answers: dict[SetName, Answers]  # of those, and of all loads together if there are no combinations


def _envelopes(
    sets: LoadSets,
    solutions: dict[SetName, Equilibrium],
    options: Options,
    where: tuple[Runs, Storeys | None],
) -> _Enveloped:
    from beamcli.analysis.statics.arrangements import Loaded, can_be_superposed
    from beamcli.analysis.statics.envelope import Envelopes

    (runs, storeys), elements, swings = where, solutions[_TOTAL].system.elements, options.swings
    model, envelopes, made = runs.model, Envelopes(elements, runs), {}
    leading = [key for key in sets if key[0] == "combination"] or [_TOTAL]
    varying = [
        key for key, factors in sets.items() if key != _TOTAL or key in leading if _varying(model, factors, swings)
    ]
    for key in dict.fromkeys(leading + varying):
        if key in leading or all(can_be_superposed(model, action) for action in loadcases.roaming(model, sets[key])):
            own = tuple((swing, sets[key][action]) for action, swing in swings.items() if sets[key].get(action))
            made[key] = [
                envelopes.combination(
                    Loaded(key[1] if key[0] == "combination" else None, sets[key], solutions[key], own)
                )
            ]
    varying = [key for key in varying if key in made]
    each = {key: [answers.of_combination(c, envelopes.places, storeys) for c in made[key]] for key in varying}
    worst = {key: answers.governed(found).worst for key, found in each.items()}
    if options.brief:
        return _Enveloped(None, {}, worst)
    overall = envelopes.over([combination for key in leading for combination in made[key]])
    return _Enveloped(overall, {key: envelopes.over(made[key]) for key in varying if key != _TOTAL}, worst)


def _varying(model: Model, factors: dict[Action, float], swings: "Mapping[Action, Swing]") -> bool:
    return bool(loadcases.roaming(model, factors) or any(factors.get(action) for action in swings))


def _note(model: Model, factors: dict[Action, float]) -> str | None:
    moves = {isinstance(loadcases.entry_of(model, a), loads.MovingLoad) for a in loadcases.roaming(model, factors)}
    notes = {True: "without the vehicle", False: f"every {'member' if model.member_names else 'span'} loaded"}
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
    chosen = model.file.analysis.combination
    if chosen is not None and "combination" in model.case.source.tree.get("analysis", ()):  # and not by `--combination`
        group = "combinations" if chosen in model.file.combinations else "cases"
        message = f"in statics this picks what the terminal and the pictures show; in the summary read {group}.{chosen}"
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


def _solve_with_envelopes(
    model: Model, sets: LoadSets, options: Options, where: tuple[Runs, Storeys | None], warn: Warnings
) -> tuple[dict[SetName, Equilibrium], _Enveloped]:
    """All that needs the factorised matrix, which is freed on return."""
    statics, solutions = _solve(model, sets, warn)
    if loadcases.roaming(model, sets[_TOTAL]):
        validity.warn_of_stiff_loops(statics.linear, warn)
    enveloped = _Enveloped(None, {}, {})
    if model.file.combinations or _varying(model, sets[_TOTAL], options.swings):
        enveloped = _envelopes(sets, solutions, options, where)
    return {key: solution.without_matrices() for key, solution in solutions.items()}, enveloped


def _warn_of_theory(states: dict[SetName, State], envelope: "Envelope | None", fields: Fields, warn: Warnings) -> None:
    model = fields.mesh.model
    if not model.has_stiffness:
        return
    validity.warn_if_deep(fields, states[_TOTAL].strain_energy, warn)
    rotations = [found.extremes["rz"].largest.value for found in (*states.values(), envelope) if found]
    validity.warn_if_steep(max(map(abs, rotations)), warn)
    if model.has["foundation"]:
        _warn_if_soil_pulls(model, states, envelope, warn)


def analyse(model: Model, progress: Progress, options: Options = Options()) -> StaticResult:
    """Solve every set of loads, describe each, and say where the theory does not hold."""
    warn = Warnings(model.case)
    model = validity.checked(model, warn)
    determinate.require_stiffness_unless_determinate(model, warn)
    sets, runs, storeys = _load_sets(model), Runs.of(model), storeys_of(model)
    sets = _for_criteria(model, sets) if options.brief else sets
    _refuse_too_fine_a_mesh(model)
    _warn_of_input(model, sets, warn)
    solutions, enveloped = _solve_with_envelopes(model, sets, options, (runs, storeys), warn)
    states = {}
    for done, (key, solution) in enumerate(reversed(solutions.items()), 1):  # the total's fields are the ones kept
        elements, N = solution.system.elements, solution.system.prestress
        if N is not None or model.has["foundation"]:
            refinement.warn_if_coarse(elements, warn, "the foundation or axial force", N=N)
        state, fields = describe(solution, runs, storeys, enveloped.answers.get(key))
        states[key] = replace(state, envelope=enveloped.own.get(key), note=_note(model, sets[key]))
        progress(done, len(solutions))
    _warn_of_theory(states, enveloped.overall, fields, warn)
    cases, combinations = (
        {name: states[kind, name] for kind, name in sets if kind == wanted} for wanted in ("load case", "combination")
    )
    total, envelope = states[_TOTAL], enveloped.overall
    return StaticResult(
        model, fields.mesh.count, warn.given, total, cases, combinations, envelope, fields, runs, storeys
    )
