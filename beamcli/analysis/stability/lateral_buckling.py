"""Lateral-torsional buckling of a beam under its own moment diagram and axial force, for each combination."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

import numpy as np

from beamcli.analysis import loadcases, validity
from beamcli.analysis.notes import Warnings
from beamcli.analysis.result import Progress, Result
from beamcli.analysis.statics import one_way, placements
from beamcli.analysis.statics.equilibrium import Statics
from beamcli.case import profiles
from beamcli.case.keys import loads
from beamcli.errors import MechanismError, NoAnswerError, NothingFails
from beamcli.fem.elements.force_based import Elements
from beamcli.fem.elements.loading import Action
from beamcli.fem.geometry.mesh import Mesh, parts
from beamcli.fem.geometry.model import Model
from beamcli.fem.geometry.places import Places, distinct, merge
from beamcli.fem.geometry.polynomials import P
from beamcli.fem.recovery.extremes import find_extremes
from beamcli.fem.recovery.fields import Fields, recover
from beamcli.fem.recovery.stations import Diagram, stations
from beamcli.fem.sideways import Sideways, Stiffness, Stress

DEFAULT_MODES = 3
_NEEDED = ("E", "G", "I_minor", "J", "Iw")
_SHORTEST = 1e-3  # of the beam: a load or a step closer than this to a node gets none of its own
_MOST_ELEMENTS = 4_000
_SLOWEST_GAIN = 3.0  # halving the elements divides the error by at least 4, so it leaves a third of the change
_NO_TWIST = 1e-6  # twist × length as a share of the side movement: less is rounding in a pure column mode
_ROUGH = 0.01  # the error allowed for a factor from the first mesh
_EQUALLY_STIFF = 0.99  # EI sideways over EI in the plane: from here on, bending cannot tip the beam over
_NOTABLE = 0.01  # a larger error of the factor is warned about


class Buckled(NamedTuple):
    """Under one set of loads."""

    model: Model  # with its patterns and vehicles as they stand
    elements: int
    factors: np.ndarray
    critical_moments: np.ndarray  # the largest |M| at each factor
    error_estimate: np.ndarray
    shapes: tuple[Diagram, ...]  # "side" and "twist"


@dataclass(frozen=True)
class LateralBucklingResult(Result):
    analysis = "lateral_buckling"
    governing: str | None
    combinations: dict[str | None, Buckled | None]  # None where nothing can buckle
    arrangements: dict[str | None, dict[str, Any]]

    @property
    def buckled(self) -> Buckled:
        found = self.combinations[self.governing]
        assert found is not None
        return found

    @property
    def factors(self) -> np.ndarray:
        return self.buckled.factors


def _refuse_other_structures(model: Model) -> None:
    """The theory holds for a straight beam off the soil, whose section is symmetric about both axes."""
    error = model.case.source.error
    if not model.layout.on_x_axis:
        raise error(("frame",), "lateral buckling is found for a beam, not for a frame; write the member as a `beam`")
    for stretch in model.case.stretches:
        if "unsymmetric" in stretch.values:
            message = (
                f"lateral buckling needs a section that is symmetric about both axes, which a {stretch.section} is not"
            )
            raise error((*stretch.path, "section"), message)
        if missing := [key for key in _NEEDED if key not in stretch.values]:
            raise error(
                stretch.path, f"lateral buckling needs {', '.join(missing)}; a section and a material give them"
            )
        if stretch.values.get("foundation"):
            raise error((*stretch.path, "foundation"), "lateral buckling cannot model soil")


def _along(mesh: Mesh, function: Callable[[dict[str, Any]], Any], *keys: str) -> np.ndarray:
    """A function of the values of each stretch, on the cells; NaN where one of the keys is missing."""
    found = np.empty((P, mesh.cells))
    for stretch, first, stop in zip(mesh.model.case.stretches, mesh.stretch_cells, mesh.stretch_cells[1:]):
        x = mesh.x(slice(first, stop)).clip(stretch.start, stretch.end)
        found[:, first:stop] = function({key: profiles.at(stretch.values.get(key, np.nan), x) for key in keys})
    return found


def _holders(model: Model) -> tuple[Places, Places]:
    """The forks, which are the braces and the supports that carry the beam; and the clamps among them."""
    acting = [own for own, lifted in zip(model.file.supports, model.openings.lifted) if not lifted]
    forks = model.places([*(own for own in acting if "uy" in own.held or own.ky), *model.file.braces])
    clamps = model.places(own for own in acting if {"uy", "rz"} <= set(own.held))
    if len(distinct(forks.keys, model.lengths)) < 2 and not len(clamps.x):
        raise MechanismError(f"{model.case.name}: the beam can swing sideways about its one support; add `braces`")
    return forks, clamps


def _with_own_nodes(model: Model, forks: Places) -> Model:
    """Nodes at the forks, and at other breaks that are not too close to one."""
    nodes = merge(model.joints[[0, -1]], distinct(forks.keys, model.lengths), model.lengths)
    for key in model.breaks if len(model.breaks) < _MOST_ELEMENTS / 8 else ():
        nodes = merge(nodes, np.array([key]), model.lengths, _SHORTEST)
    own = copy(model.with_breaks(nodes).with_mesh(element="cubic"))
    own.joints, own.marks = nodes, nodes[:0]
    return own


class _InPlane:
    """The forces of one set of loads in the beam's plane, and the heights at which those act."""

    def __init__(self, statics: Statics, factors: dict[Action, float], closes_gaps: bool) -> None:
        state, self.model = statics.first_order(factors, closes_gaps), statics.linear.model
        self.fields = recover(state.system, state.x, state.loading.span, last="M")
        self.has_axial_force = state.axial_force is not None
        entries = ((factor, loadcases.entry_of(self.model, action)) for action, factor in factors.items())
        self.raised = [(factor, load) for factor, load in entries if getattr(load, "height", 0)]

    def stress(self, mesh: Mesh) -> Stress:
        """On a mesh that has the same breaks."""
        cell = self.fields.mesh.locate(Places.of(mesh.cell_keys + 0.5j * mesh.cell_length))[0]
        xi = (mesh.x() - self.fields.mesh.cell_start[cell]) / self.fields.mesh.cell_length[cell]
        values = self.fields.mesh.evaluate(self.fields.values, np.tile(cell, P), xi.ravel().clip(0, 1))
        forces = dict(zip(self.fields.names, values.reshape(-1, P, mesh.cells)))
        N = N_polar = spread = 0 * forces["M"]
        if self.has_axial_force:
            N = forces["N"]
            N_polar = N * _along(mesh, lambda own: (own["I"] + own["I_minor"]) / own["A"], "I", "I_minor", "A")
            if np.isnan(N_polar).any():
                raise self.model.case.source.error(("beam",), "lateral buckling under an axial force needs 'A' and 'I'")
        points, sizes = [], []
        for factor, load in self.raised:
            assert isinstance(load, loads.PointLoad | loads.DistributedLoad)
            height = (
                np.full((P, mesh.cells), load.height) if isinstance(load.height, float) else _fibre(mesh, load.height)
            )
            if isinstance(load, loads.PointLoad):
                points.append(load)
                sizes.append(factor * load.fy * mesh.evaluate(height, *mesh.locate(self.model.places([load])))[0])
            else:
                _, start, end = self.model.extent(load)
                on = np.abs(mesh.cell_start + mesh.cell_length / 2 - (start + end) / 2) < (end - start) / 2
                spread = spread + factor * on * height * profiles.at(
                    self.model.profile(load, "qy"), mesh.x().clip(start, end)
                )
        return Stress(forces["M"], N, N_polar, spread, self.model.places(points), np.array(sizes))


def _fibre(mesh: Mesh, name: str) -> np.ndarray:
    return _along(mesh, lambda own: own[name], name) * (1 if name == "top" else -1)


def _tabulated(mesh: Mesh, shape: np.ndarray) -> Diagram:
    """Scaled to a largest twist of +1; a shape without twist, to a largest side movement of 1."""
    places = stations(mesh)
    side, twist = Fields(mesh, ("side", "twist"), shape).at(places)
    leading = twist if np.abs(twist).max() * mesh.model.size > _NO_TWIST * np.abs(side).max() else side
    scale = leading[np.abs(leading).argmax()]
    return Diagram(places.member, places.x, {"side": side / scale + 0.0, "twist": twist / scale + 0.0})


class _Problem:
    def __init__(self, model: Model, warn: Warnings) -> None:
        acting = loadcases.constant(model, loadcases.factors(model, model.file.analysis.combination))
        self.model = model = one_way.linearised(model, warn, "lateral buckling", acting)
        statics = Statics(Elements(Mesh(model.with_mesh(elements=1, element="cubic", recovery="exact"))))
        held, growing = loadcases.held_and_rest(model, acting)
        self.held, self.growing = _InPlane(statics, held, True) if held else None, _InPlane(statics, growing, not held)
        self.forks, self.clamps = _holders(model)
        self.meshed = _with_own_nodes(model, self.forks)

    def solve(self, divisions: np.ndarray, count: int) -> tuple[Sideways, np.ndarray, np.ndarray]:
        mesh = Mesh(self.meshed, divisions)
        products = (("E", "I_minor"), ("G", "J"), ("E", "Iw"))
        stiffness = Stiffness(*(_along(mesh, lambda own: prod(own.values()), *keys) for keys in products))
        beam, held = Sideways(mesh, stiffness, self.forks, self.clamps), None
        if self.held:
            held = beam.softening(self.held.stress(mesh))
            if (alone := beam.buckle(held, 1)[0].min(initial=np.inf)) <= 1:
                raise NoAnswerError(
                    f"the loads of `analysis.constant` buckle it sideways alone, at {alone:.6g} of their size"
                )
        return beam, *beam.buckle(beam.softening(self.growing.stress(mesh)), count, held)

    def critical_moment(self, factor: float) -> float:
        fields = self.growing.fields.only("M")
        values = factor * fields.values + (self.held.fields["M"] if self.held else 0)
        return abs(find_extremes(Fields(fields.mesh, fields.names, values))["M"].largest.value)

    def _is_stiffer_sideways(self) -> bool:
        mesh = self.growing.fields.mesh
        ratio = _along(mesh, lambda own: own["E"] * own["I_minor"] / own["EI"], "E", "I_minor", "EI")
        return bool((ratio > _EQUALLY_STIFF).all()) and not self.growing.has_axial_force

    def buckled(self, count: int, is_rough: bool) -> Buckled | None:
        """The elements are halved until the factors stay; a given mesh is compared with one of twice as many."""
        if self._is_stiffer_sideways():
            return None
        settings, (_, _, start, end) = self.model.file.mesh, parts(self.meshed)
        bays = np.unique(np.append(self.forks.x, [0, self.model.size]))
        bay = np.diff(bays)[bays.searchsorted((start + end) / 2) - 1]
        wanted = settings.elements / self.model.size if settings.elements else (1 + count) / bay
        divisions = np.ceil((end - start) * wanted - _SHORTEST).astype(int).clip(1, 1 + _MOST_ELEMENTS // 2 // len(bay))
        beam, factors, vectors = self.solve(divisions, count)
        errors = np.full(len(factors), _ROUGH)
        while len(factors) and not is_rough:
            divisions = 2 * divisions
            finer = self.solve(divisions, count)
            change = np.abs(np.resize(factors, len(finer[1])) / finer[1] - 1)
            if settings.elements:
                errors = np.resize(change, len(factors)) * (1 + 1 / _SLOWEST_GAIN)
                break
            (beam, factors, vectors), errors = finer, change / _SLOWEST_GAIN
            if errors.max(initial=0) <= settings.tolerance or 2 * divisions.sum() > _MOST_ELEMENTS:
                break
        if not len(factors):
            return None
        shapes = () if is_rough else tuple(_tabulated(beam.mesh, beam.shape(x)) for x in vectors)
        return Buckled(
            self.model, beam.mesh.count, factors, np.array(list(map(self.critical_moment, factors))), errors, shapes
        )


def weakest(model: Model, count: int, warn: Warnings, is_rough: bool = False) -> tuple[Buckled, dict[str, Any]] | None:
    """Under `analysis.combination`, with its patterns and vehicles at their worst, which rough solutions find."""
    _refuse_other_structures(model)
    model = validity.checked(model.with_analysis(second_order=False), warn)
    found = placements.weakest(
        model,
        lambda arranged: _Problem(arranged, Warnings(model.case)).buckled(1, True),
        lambda own: own.factors[0],
        0 if is_rough else 5,
    )
    if found is None or is_rough:
        return found
    arranged = found[0].model.with_openings(model.openings)
    buckled = _Problem(arranged, warn).buckled(count, False)
    return None if buckled is None else (buckled, found[1])


def analyse(model: Model, progress: Progress) -> LateralBucklingResult:
    """The lowest factors of each combination, or of the one that is named; the weakest governs."""
    settings, warn = model.file.analysis, Warnings(model.case)
    loadcases.warn_left_out(model, warn, "lateral buckling", keeps_moving=True)
    if model.file.hinges:
        warn(("hinges",), "act in the beam's plane only; sideways and in torsion the beam is taken as continuous")
    names: list[str | None] = [settings.combination] if settings.combination else [*model.file.combinations] or [None]
    found = {}
    for done, name in enumerate(names, 1):
        found[name] = weakest(model.with_analysis(combination=name), settings.modes or DEFAULT_MODES, warn)
        progress(done, len(names))
    failing = {name: pair for name, pair in found.items() if pair}
    if not failing:
        raise NothingFails("these loads cannot buckle the beam sideways: they do not bend it about its stiffer axis")
    governing = min(failing, key=lambda name: failing[name][0].factors[0])
    if (error := max(pair[0].error_estimate[0] for pair in failing.values())) > _NOTABLE:
        warn(("mesh",), f"the lateral buckling factor is off by about {error:.0%} on this mesh")
    each = {name: pair[0] if pair else None for name, pair in found.items()}
    arrangements = {name: pair[1] for name, pair in failing.items()}
    return LateralBucklingResult(model, failing[governing][0].elements, warn.given, governing, each, arrangements)
