"""Judging a structure by the limits in its case. Each limit meets the whole envelope of the combinations it names."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from beamcli.analysis.notes import Warnings
from beamcli.analysis.result import Result, no_progress
from beamcli.analysis.statics import determinate, placements, static
from beamcli.analysis.statics.answers import Answers
from beamcli.analysis.statics.load_sets import Options
from beamcli.analysis.statics.static import StaticResult
from beamcli.analysis.verdict import Finding, Verdict
from beamcli.case import limits, profiles
from beamcli.case.catalogue import steel
from beamcli.case.keys.criteria import ALONG_MEMBERS, Criterion
from beamcli.errors import BeamError, NothingFails
from beamcli.fem.geometry.model import Model
from beamcli.fem.geometry.places import Places
from beamcli.fem.recovery.chords import DEFLECTION, Runs
from beamcli.fem.recovery.fields import STRESSES

Analyse = Callable[[Model, str], Result]

_QUANTITIES = {"deflection": (DEFLECTION,), "stress": STRESSES, "moment": ("M",), "shear": ("V",)}
_IN_LINE = 0.999  # the cosine between two members that continue each other
_TIE = 1e-9


def _least_yield_stress(runs: Runs) -> np.ndarray:
    stretches, least = runs.model.case.stretches, np.full(len(runs.member), np.inf)
    member, start, end = np.array([stretch[:3] for stretch in stretches]).T
    first, last = runs.index(Places.of(member + 1j * start)), runs.index(Places.of(member + 1j * end, left=True))
    for stretch, a, b in zip(stretches, first, last):
        own = profiles.lowest(stretch.values.get("yield_stress", np.inf), stretch.start, stretch.end)[0]
        least[a : b + 1] = np.minimum(least[a : b + 1], own)
    return least


def _first_worst(utilisations: np.ndarray) -> int:
    return int((utilisations >= utilisations.max() * (1 - _TIE)).argmax())


class _Judge:
    def __init__(self, model: Model, analyse: Analyse, result: Result | None = None) -> None:
        self.result, self.model, self.analyse, self.warn = result, model, analyse, Warnings(model.case)
        self.warn.adopt(result.warnings if result else ())
        self.runs = Runs.of(self.model)

    def _run(self, model: Model, analysis: str) -> Result:
        result = self.analyse(model, analysis)
        self.warn.adopt(result.warnings)
        return result

    @cached_property
    def static(self) -> StaticResult:
        if self.result is None and not any(criterion.node for criterion in self.model.file.criteria):
            return static.analyse(self.model, no_progress, Options(brief=True))
        result = self.result if isinstance(self.result, StaticResult) else self._run(self.model, "static")
        assert isinstance(result, StaticResult)
        return result

    def _names(self, criterion: Criterion) -> list[str | None]:
        return [*criterion.combination] or [*self.model.file.combinations] or [None]

    def _answers(self, name: str | None) -> Answers:
        return self.static.named(name).answers

    def _allowed(self, i: int, criterion: Criterion, **variables: np.ndarray) -> np.ndarray:
        allowed = criterion.limit(**variables)
        if not ((allowed > 0) & (allowed < limits.LARGEST)).all():
            raise self.model.case.source.error(
                ("criteria", i, criterion.kind), "must be positive and finite everywhere"
            )
        return allowed

    def _worst(
        self,
        criterion: Criterion,
        name: str | None,
        values: np.ndarray,
        allowed: np.ndarray,
        key: str,
        places: list[Any],
    ) -> Finding:
        i = _first_worst(values / allowed)
        found = float(values[i]), float(allowed[i]), float(values[i] / allowed[i])
        return Finding(criterion.kind, criterion.limit.text, *found, name, {key: places[i]})

    def _warn_of_split_members(self, i: int, chosen: np.ndarray) -> None:
        model = self.model
        lone = np.bincount(model.ends.ravel()) == 2
        lone[[model.node_index[support.node] for support in model.file.supports if support.node]] = False
        for node in np.intersect1d(np.flatnonzero(lone), model.ends[chosen]):
            a, b = np.flatnonzero((model.ends == node).any(axis=1))
            if abs(model.direction[:, a] @ model.direction[:, b]) > _IN_LINE:
                names = f"'{model.member_names[a]}' and '{model.member_names[b]}'"
                message = f"{names} continue each other, but each is measured from its own chord"
                return self.warn(
                    ("criteria", i), f"{message}; make them one, or limit `node: {model.node_names[node]}`"
                )

    def along_members(self, i: int, criterion: Criterion) -> Iterator[Finding]:
        runs, named = self.runs, {*criterion.span, *criterion.member}
        chosen = np.flatnonzero([not named or name in named for name in runs.names])
        L, strength = (
            runs.reference_lengths[chosen],
            _least_yield_stress(runs)[chosen] if criterion.kind == "stress" else 0.0,
        )
        allowed = self._allowed(i, criterion, L=L, span=L, fy=strength + 0 * L, yield_stress=strength + 0 * L)
        if criterion.kind == "deflection" and runs.key == "member":
            self._warn_of_split_members(i, chosen)
        for name in self._names(criterion):
            answers = self._answers(name)
            known = set(_QUANTITIES[criterion.kind]) <= set(answers.names)
            if not known or np.isnan(values := answers.size(*_QUANTITIES[criterion.kind])[chosen]).any():
                raise self.model.case.source.error(("criteria", i), "the stresses of an axial force need the area 'A'")
            yield self._worst(criterion, name, values, allowed, runs.key, [runs.names[j] for j in chosen])

    def at_nodes(self, i: int, criterion: Criterion) -> Iterator[Finding]:
        """Their vertical displacements. An envelope has them at the end of one of the node's members."""
        model, nodes = self.model, [self.model.node_index[node] for node in criterion.node]
        for name in self._names(criterion):
            state = self.static.named(name)
            values = np.abs(state.nodes[nodes, 1])
            if envelope := state.envelope or (self.static.envelope if name is None else None):
                table = envelope.table
                at_end = (table.x == 0) | (table.x == model.lengths[table.member])
                node, sizes = model.ends[table.member, (table.x > 0) * 1], np.maximum(-table["uy.min"], table["uy.max"])
                values = np.array([sizes[at_end & (node == one)].max() for one in nodes])
            yield self._worst(criterion, name, values, self._allowed(i, criterion, L=values), "node", [*criterion.node])

    def drift(self, i: int, criterion: Criterion) -> Iterator[Finding]:
        if (storeys := self.static.storeys) is None:
            raise self.model.case.source.error(
                ("criteria", i), "a drift needs storeys: upright members that stand on supports"
            )
        h = storeys.heights
        allowed = self._allowed(i, criterion, h=h, H=h) / (h if criterion.limit.variables else 1)
        for name in self._names(criterion):
            yield self._worst(
                criterion, name, self._answers(name).storeys[0], allowed, "storey", [*range(1, len(h) + 1)]
            )

    def _at_least(self, criterion: Criterion, value: float | None, name: str | None) -> Finding:
        allowed = float(criterion.limit())
        utilisation = 0.0 if value is None else allowed / value if value else limits.LARGEST
        return Finding(criterion.kind, criterion.limit.text, value, allowed, utilisation, name, {})

    def frequency(self, i: int, criterion: Criterion) -> Iterator[Finding]:
        """Only in second order or with one-way parts does it depend on the loads."""
        is_loaded = self.model.file.analysis.second_order or self.model.has_one_way_parts
        if criterion.combination and not is_loaded:
            self.warn(
                ("criteria", i, "combination"), "has no effect on a frequency; `mass_from` says which loads are mass"
            )
        for name in self._names(criterion) if is_loaded else [None]:
            modal = self._run(self.model.with_analysis(modes=1, combination=name), "modal")
            yield self._at_least(criterion, float(getattr(modal, "frequency")[0]), name)  # noqa: B009

    def _least_factor(self, kind: str, model: Model) -> float | None:
        """However the patterns and vehicles stand; None if nothing fails."""
        if kind == "lateral_buckling":
            from beamcli.analysis.stability import lateral_buckling

            sideways = lateral_buckling.weakest(model, 1, self.warn)
            return float(sideways[0].factors[0]) if sideways else None
        from beamcli.analysis.stability import collapse

        def solve(arranged: Model) -> tuple[float, Model] | None:
            with suppress(NothingFails):
                if kind == "collapse":
                    return collapse.factor_of(arranged), arranged
                return float(getattr(self.analyse(arranged, kind), "factors")[0]), arranged  # noqa: B009
            return None

        found = placements.weakest(model, solve, lambda pair: pair[0])
        if found and self.result is not None:
            self._run(found[0][1], kind)  # for its warnings
        return found[0][0] if found else None

    def factor(self, i: int, criterion: Criterion) -> Iterator[Finding]:
        for name in self._names(criterion):
            model = self.model.with_analysis(modes=1, combination=name)
            yield self._at_least(criterion, self._least_factor(criterion.kind, model), name)

    def warn_of_lateral_buckling(self) -> None:
        """Of a beam from the catalogue whose criteria overlook it."""
        from beamcli.analysis.stability import lateral_buckling

        model, criteria = self.model, self.model.file.criteria
        is_listed = all(stretch.section and steel.find(stretch.section) for stretch in model.case.stretches)
        if not model.layout.on_x_axis or not is_listed or any(own.kind == "lateral_buckling" for own in criteria):
            return
        factors = {}
        for name in dict.fromkeys(name for criterion in criteria for name in self._names(criterion)):
            own, quiet = model.with_analysis(combination=name, constant=()), Warnings(model.case)
            with suppress(BeamError):  # what that analysis cannot model, the verdict says is not checked
                if found := lateral_buckling.weakest(own, 1, quiet, is_rough=True):
                    factors[name] = found[0].factors[0]
        if factors and factors[name := min(factors, key=factors.__getitem__)] < 1:
            holders = "its supports and braces" if model.file.braces else "its supports"
            what = (
                f"held sideways only at {holders}, the beam buckles at {factors[name]:.2f} times {name or 'its loads'}"
            )
            self.warn(("criteria",), f"are met, but {what}; give `braces`, or add `{{lateral_buckling: 1}}`")

    def finding(self, i: int, criterion: Criterion) -> Finding:
        if not self.model.has_stiffness and criterion.kind not in ("stress", "moment", "shear"):
            raise determinate.refusal(self.model, f"a limit on the {criterion.kind} needs it")
        methods = {"drift": self.drift, "frequency": self.frequency}
        along = self.at_nodes if criterion.node else self.along_members
        method = along if criterion.kind in ALONG_MEMBERS else methods.get(criterion.kind, self.factor)
        findings = list(method(i, criterion))
        return findings[_first_worst(np.array([finding.utilisation for finding in findings]))]

    def verdict(self) -> Verdict:
        return Verdict(tuple(self.finding(i, criterion) for i, criterion in enumerate(self.model.file.criteria)))


def verdict(model: Model, analyse: Analyse) -> Verdict:
    return _Judge(model, analyse).verdict()


def judged(result: Result, analyse: Analyse) -> Result:
    """The result with its verdict, and with the warnings of the other analyses that the criteria needed."""
    judge = _Judge(result.model, analyse, result)
    found = judge.verdict()
    if found.passed:
        judge.warn_of_lateral_buckling()
    return replace(result, verdict=found, warnings=judge.warn.given)
