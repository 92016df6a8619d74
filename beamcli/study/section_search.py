"""The lightest section of a family that meets the criteria.

Sections are solved from the lightest up, so nothing is assumed about a heavier one being better. On a plain beam the
forces depend on the section only through its weight. There a few solved sections give every other one's utilisations by
scaling, and only those that could decide the choice are solved in full.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from beamcli import analysis
from beamcli.analysis.result import Progress
from beamcli.analysis.verdict import Verdict
from beamcli.case import profiles, reader
from beamcli.case.catalogue import steel
from beamcli.case.keys import loads
from beamcli.case.shorthand.trial_section import Trial
from beamcli.case.text import words
from beamcli.case.values import units
from beamcli.errors import InputError, MechanismError, NoAnswerError
from beamcli.fem.geometry.model import Model
from beamcli.output.views import verdicts
from beamcli.study import interrupts
from beamcli.study.task import Task, with_combination

RUNNERS_UP = 3
_INTERPOLATED = 5e-3  # the relative error at which the scaled utilisations are not refined further
_COULD_PASS = 1.03  # a section with a scaled utilisation up to this is solved in full
_LEAST_SCALED = 8  # fewer sections are all solved


class Candidate(NamedTuple):
    name: str
    mass: float  # per length, in the case's units
    values: dict[str, float]  # A, I and the distances to the fibres, in any units that all candidates share


@dataclass(eq=False)
class Tried:
    """`verdict` is None for a section that was only scaled, or has no answer."""

    candidate: Candidate
    utilisation: float | None
    governs: str
    verdict: Verdict | None = None
    is_scaled: bool = False

    @property
    def passed(self) -> bool:
        return self.verdict.passed if self.verdict else self.utilisation is not None and self.utilisation <= 1


def _scales(kind: str, values: dict[str, float]) -> float:
    """What a utilisation is proportional to, at a fixed weight; zero where no such law holds."""
    if "I" not in values:
        return 0.0
    fibre = max(values["top"], values["bottom"])
    laws = {"deflection": 1 / values["I"], "stress": fibre / values["I"], "frequency": values["I"] ** -0.5}
    return (laws | {"moment": 1.0, "shear": 1.0}).get(kind, 0.0)


def _is_plain_beam(model: Model) -> bool:
    """Whether the forces depend on the section through its weight alone."""
    file = model.file
    if file.beam is None or file.beam.segments or file.beam.axis == "minor" or file.analysis.type != "static":
        return False
    is_elastic = any(any(s.springs) or any(s.moves) for s in file.supports) or any(hinge.kr for hinge in file.hinges)
    kinds = loads.PointLoad | loads.MomentLoad | loads.DistributedLoad | loads.SelfWeight | loads.MovingLoad
    is_plain = all(isinstance(load, kinds) for load in file.loads) and not model.under_loads().axial
    return is_plain and not (is_elastic or model.has["foundation"] or model.has["shear"] or model.has_one_way_parts)


class Search:
    def __init__(self, task: Task, members: tuple[str, ...], progress: Progress) -> None:
        self.task, self.members, self.progress = task, members, progress
        self.runs: dict[str, Tried] = {}

    def model(self, section: str) -> Model:
        model = analysis.model_of(self.task.input.parse(self.task.settings, trial=Trial(section, self.members)))
        return model if self.task.combination is None else with_combination(model, self.task.combination)

    def candidates(self, families: Sequence[str]) -> list[Candidate]:
        """By rising mass."""
        own = [name for family in families for name in _own_sections(self.task, family)]
        listed = {section.name: section for family in families for section in steel.matching(family)}
        for family in families:
            if not steel.matching(family) and not _own_sections(self.task, family):
                advice = words.advice(family, steel.families())
                raise InputError(f"--family: no section matches {words.quoted(family)}; {advice}")
        system = self.model([*own, *listed][0]).case.units or units.UnitSystem()
        found = [self._own(name) for name in dict.fromkeys(own)]
        for name in listed.keys() - own:
            mass = listed[name].mass_per_length / system.size(units.LINE_MASS.dimension)
            found.append(Candidate(name, mass, {} if own else steel.values(listed[name])))
        return sorted(found, key=lambda candidate: (candidate.mass, -candidate.values.get("I", 0), candidate.name))

    def _own(self, name: str) -> Candidate:
        case = self.model(name).case
        stretch = next((s for s in case.stretches if s.section in (name, case.file.sections[name].name)), None)
        if stretch is None or "mass_per_length" not in stretch.values:
            raise InputError(
                f"{case.name}: the section '{name}' has no mass; give it 'A' and a density, or 'mass_per_length'"
            )
        return Candidate(name, float(profiles.at(stretch.values["mass_per_length"], stretch.start)), {})

    def solve(self, candidate: Candidate) -> Tried:
        """A section that buckles fails; a mechanism is no section's fault."""
        if candidate.name not in self.runs or self.runs[candidate.name].is_scaled:
            interrupts.check()
            try:
                verdict = analysis.verdict_of(self.model(candidate.name))
                worst = verdict.governing
                self.runs[candidate.name] = Tried(candidate, worst.utilisation, verdicts.in_words(worst), verdict)
            except NoAnswerError as error:
                if isinstance(error, MechanismError):
                    raise
                self.runs[candidate.name] = Tried(candidate, None, str(error).partition(": ")[2])
        return self.runs[candidate.name]

    def scale(self, candidates: list[Candidate], kinds: list[str]) -> None:
        """Each utilisation over its scaling law is a function of the weight, which is sampled until it is linear."""
        weight = np.array([candidate.values["A"] for candidate in candidates])
        laws = np.array([[_scales(kind, candidate.values) for kind in kinds] for candidate in candidates])
        order, known = np.argsort(weight, kind="stable").tolist(), dict[int, np.ndarray]()

        def sample(i: int) -> np.ndarray:
            verdict = self.solve(candidates[i]).verdict
            assert verdict is not None, "a plain beam has an answer with any section"
            found = np.array([finding.utilisation for finding in verdict.findings])
            return known.setdefault(i, found / np.where(laws[i] > 0, laws[i], np.inf))

        def line(at: np.ndarray) -> np.ndarray:
            points = sorted(known, key=weight.__getitem__)
            return np.array([np.interp(at, weight[points], row) for row in np.transpose([known[i] for i in points])]).T

        for end in (0, -1):
            sample(order[end])
        gaps = [order]
        while gaps:
            gap = gaps.pop()
            middle = int(np.abs(weight[gap] - weight[[gap[0], gap[-1]]].mean()).argmin())
            if 0 < middle < len(gap) - 1:
                expected = line(weight[gap[middle]])
                if (np.abs(sample(gap[middle]) - expected) > _INTERPOLATED * expected).any():
                    gaps += [gap[: middle + 1], gap[middle:]]
        for candidate, row in zip(candidates, line(weight) * laws):
            if laws[0].all() or row.max() > _COULD_PASS:
                self.runs.setdefault(
                    candidate.name, Tried(candidate, float(row.max()), kinds[row.argmax()], None, True)
                )

    def try_all(self, candidates: list[Candidate], model: Model) -> None:
        if len(candidates) >= _LEAST_SCALED and candidates[0].values and _is_plain_beam(model):
            self.scale(candidates, [criterion.kind for criterion in model.file.criteria])
        self.climb(candidates)

    def climb(self, candidates: list[Candidate]) -> None:
        passed = 0
        for done, candidate in enumerate(candidates):
            scaled = self.runs.get(candidate.name)
            if scaled is None or (scaled.utilisation or 0) <= _COULD_PASS:
                passed += self.solve(candidate).passed
            self.progress(done, len(candidates))
            if passed > RUNNERS_UP:
                break


def _own_sections(task: Task, family: str) -> list[str]:
    """The names under `sections` or in the case's own catalogue that are of a family, or fit a wildcard."""
    source = task.input.loaded()
    sections = reader.own_sections(source.content or b"", source.settings, source.read_record)
    return [
        name for name, own in sections.items() if words.fold(own) == words.fold(family) or fnmatchcase(name, family)
    ]
