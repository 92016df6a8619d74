"""The structure before it is meshed. A beam is a frame with one member."""

from collections.abc import Callable, Iterable
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from beamcli.case import profiles
from beamcli.case.keys import loads
from beamcli.case.keys.entry import Place
from beamcli.case.profiles import Profile, lift
from beamcli.case.properties import Level
from beamcli.case.reader import Case
from beamcli.case.values import units
from beamcli.case.values.formula import Formula
from beamcli.fem.geometry import polynomials
from beamcli.fem.geometry.places import Places, distinct, merge

PROPERTIES = ("bending", "axial", "shear", "mass", "rotary", "foundation", "per_area", "per_top", "per_bottom")
"""The flexibilities 1/EI, 1/EA and 1/GAₛ; ρA, ρI and k; and stress per unit N and M: 1/A and c/I for each fibre."""

_UPRIGHT = 1e-9  # the cosine below which a member is vertical, so that neither side of it is below


def _ratio(values: Level, top: Profile | str, *below: str, otherwise: float) -> Profile:
    if any(key not in values for key in below) or (isinstance(top, str) and top not in values):
        return otherwise
    above = values[top] if isinstance(top, str) else top
    return lift(lambda a, b, c=1.0: a / (b * c), above, *(values[key] for key in below))


def _properties(values: Level, L: float, bar: bool, timoshenko: bool) -> tuple[Profile, ...]:
    mass = values.get("mass_per_length", 0.0)
    per_area = _ratio(values, 1.0, "A", otherwise=np.nan)
    if bar:
        # A bar does not bend; the value stands in so that its shape functions exist.
        axial = _ratio(values, 1.0, "EA", otherwise=0.0)
        return float(profiles.at(axial, L / 2)) / L**2, axial, 0.0, mass, 0.0, 0.0, per_area, 0.0, 0.0
    bending = _ratio(values, 1.0, "EI", otherwise=0.0)
    # A beam without EA is rigid along x, as the limit of a uniform EA.
    axial = _ratio(values, 1.0, "EA", otherwise=0.0) or 1e-30 * L**2 * float(profiles.at(bending, L / 2))
    shear = _ratio(values, 1.0, "G", "shear_area", otherwise=0.0) if timoshenko else 0.0
    rotary = lift(np.multiply, mass, _ratio(values, "I", "A", otherwise=0.0)) if timoshenko else 0.0
    fibres = (_ratio(values, fibre, "I", otherwise=np.nan) for fibre in ("top", "bottom"))
    return bending, axial, shear, mass, rotary, values.get("foundation", 0.0), per_area, *fibres


class Model:
    """Geometry, properties and places as arrays. `loaded` is false where an analysis ignores the loads."""

    def __init__(self, case: Case, loaded: bool = True) -> None:
        self.case, self.file = case, case.file
        self.warnings: list[str] = list(case.warnings)
        frame = self.file.frame
        self.is_frame = frame is not None
        if frame is None:
            self.node_names: list[str] = []
            self.member_names: list[str] = []
            self.xy = np.array([[0.0, 0.0], [case.stretches[-1].end, 0.0]])
            self.ends = np.array([[0, 1]])
            self.is_bar, self.released = np.zeros(1, bool), np.zeros((1, 2), bool)
        else:
            self.node_names, self.member_names = list(frame.nodes), list(frame.members)
            members, node = frame.members.values(), self.node_index
            self.xy = np.array(list(frame.nodes.values()))
            self.ends = np.array([(node[m.start], node[m.end]) for m in members])
            self.is_bar = np.array([m.type == "bar" for m in members])
            self.released = np.array([("start" in m.releases, "end" in m.releases) for m in members])
            self.released |= self.is_bar[:, None]
        self.lengths = np.array([stretch.end for stretch in case.stretches[0 if frame else -1 :]])
        self.direction = (self.xy[self.ends[:, 1]] - self.xy[self.ends[:, 0]]).T / self.lengths
        self.size = float(np.hypot(*(self.xy.max(axis=0) - self.xy.min(axis=0))))
        self._read_properties()
        self.supports = self.places(self.file.supports)
        self.hinges = self.places(self.file.hinges)
        self.masses = self.places(self.file.masses)
        self.probes = self.places(self.file.probes.values())
        self.axial = self.is_frame or any(s.angle for s in self.file.supports) or (loaded and self._loaded_along_x())
        self.needs_anchor = False
        if self.axial and not self.is_frame:
            self._check_axial_stiffness()

    @classmethod
    def of(cls, case: Case, loaded: bool = True) -> "Model":
        """The model of a case, built once for all its meshes, with a list of warnings of its own."""
        if ("model", loaded) not in case.memo:
            case.memo["model", loaded] = built = cls(case, loaded)
            built.breaks, built.smoothing  # noqa: B018  (fills the caches that the copies share)
        model: Model = copy(case.memo["model", loaded])
        model.case, model.file, model.warnings = case, case.file, list(model.warnings)
        return model

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.node_names)}

    @cached_property
    def member_index(self) -> dict[str | None, int]:
        return {name: i for i, name in enumerate(self.member_names)} or {None: 0}

    @cached_property
    def is_upright(self) -> np.ndarray:
        return np.abs(self.direction[0]) < _UPRIGHT

    @cached_property
    def soil_side(self) -> np.ndarray:
        """For each member, +1 if its local y points away from the soil, which lies below; -1 if drawn right to left."""
        return np.where((self.direction[0] > 0) | self.is_upright, 1.0, -1.0)

    @cached_property
    def hinged_ends(self) -> np.ndarray:
        """Whether each member's start and end (members, 2) turns apart from its node, freely or against a spring."""
        hinged = self.released.copy()
        for hinge in self.file.hinges:
            if hinge.node is not None:
                hinged |= self.ends == self.node_index[hinge.node]
            else:
                member = self.member_index[hinge.member]
                hinged[member] |= [hinge.at == 0, hinge.at == self.lengths[member]]
        return hinged

    @cached_property
    def _end_at_node(self) -> np.ndarray:
        """For each node one member end, as 2·member + end, that turns with it if any does."""
        order = np.argsort(~self.hinged_ends.ravel(), kind="stable")
        chosen = np.zeros(len(self.xy), int)
        chosen[self.ends.ravel()[order]] = order
        return chosen

    def place(self, entry: Place) -> tuple[int, float]:
        if entry.node is None:
            return self.member_index[entry.member], entry.at or 0.0
        member, end = divmod(int(self._end_at_node[self.node_index[entry.node]]), 2)
        return member, end * float(self.lengths[member])

    def places(self, entries: Iterable[Place]) -> Places:
        rows = [(*self.place(entry), getattr(entry, "side", "") == "left") for entry in entries]
        member, x, left = zip(*rows) if rows else ((), (), ())
        return Places(np.array(member, int), np.array(x, float), np.array(left, bool))

    def extent(self, load: loads.StretchLoad) -> tuple[int, float, float]:
        member = self.member_index[load.member]
        return member, load.start, float(self.lengths[member]) if load.end is None else load.end

    def profile(self, load: loads.StretchLoad, key: str) -> Profile:
        member, start, end = self.extent(load)
        return profiles.bind(getattr(load, key), start, end, float(self.lengths[member]))

    def position(self, member: np.ndarray, x: np.ndarray) -> np.ndarray:
        """Global coordinates, shape (2, ...)."""
        return self.xy.T[:, self.ends[member, 0]] + self.direction[:, member] * x

    def warn(self, path: tuple[str | int, ...], message: str) -> None:
        text = self.case.source.describe(path, message) if path else f"{self.case.name}: {message}"
        if text not in self.warnings:
            self.warnings.append(text)

    @property
    def gravity(self) -> float:
        return units.GRAVITY / self.case.units.metres if self.case.units else np.nan

    def _read_properties(self) -> None:
        stretches, timoshenko = self.case.stretches, self.file.theory == "timoshenko"
        self.stretch_keys = np.array([complex(s.member, s.start) for s in stretches])
        self.varying: dict[str, list[tuple[int, Callable[[np.ndarray], Any]]]] = {name: [] for name in PROPERTIES}
        shared: dict[tuple[int, bool], tuple[Profile, ...]] = {}
        rows = []
        for i, s in enumerate(stretches):
            key = id(s.values), bool(self.is_bar[s.member])
            if key not in shared:
                shared[key] = _properties(s.values, float(self.lengths[s.member]), key[1], timoshenko)
            row = shared[key]
            if any(map(callable, row)):
                x = np.linspace(s.start, s.end, 257)
                for name, profile in zip(PROPERTIES, row):
                    if callable(profile):
                        self.varying[name].append((i, profile))
                row = tuple(float(np.mean(profiles.at(profile, x))) for profile in row)
            rows.append(row)
        self.typical = dict(zip(PROPERTIES, np.array(rows).T))
        """Each property on each stretch; its mean where it varies."""
        self.has = {name: bool(self.typical[name].any()) for name in ("shear", "mass", "rotary", "foundation")}

    def _expands(self, load: loads.TemperatureLoad) -> bool:
        """Whether the mean temperature of the section changes."""
        _, start, end = self.extent(load)
        x = np.linspace(start, end, 65)
        top, bottom = (profiles.at(self.profile(load, key), x) for key in load.sizes)
        symmetric = all(
            np.all(profiles.at(s.values.get("top", 0.0), s.start) == profiles.at(s.values.get("bottom", 0.0), s.start))
            for s in self.case.stretches
        )
        return bool(np.any(top + bottom)) or not symmetric

    def _pushed_along_x(self) -> bool:
        return any(getattr(load, "fx", 0) or getattr(load, "qx", 0) for load in self.file.loads)

    def _strained_along_x(self) -> bool:
        heated = any(isinstance(load, loads.TemperatureLoad) and self._expands(load) for load in self.file.loads)
        return heated or any(support.ux for support in self.file.supports)

    def _loaded_along_x(self) -> bool:
        return self._pushed_along_x() or self._strained_along_x()

    def _check_axial_stiffness(self) -> None:
        """A beam needs EA only where it decides how supports share an axial force."""
        holders = [s for s in self.file.supports if "ux" in s.held or s.kx or s.angle]
        self.needs_anchor = not holders and not self._pushed_along_x()
        if any("top" in s.values and "A" not in s.values for s in self.case.stretches):
            self.warn(("beam",), "carries an axial force, so its stresses are left out where 'A' is not given")
        known = ["EA" in stretch.values for stretch in self.case.stretches]
        if all(known) or sum("ux" in s.held or s.kx > 0 for s in holders) < 2:
            return
        if any(known) or self._strained_along_x() or any("ux" not in s.held for s in holders):
            raise self.case.source.error(
                ("beam",), "several supports act along x, so the axial force depends on EA: give EA, or E with A"
            )
        self.warn(("beam",), "has no EA, so supports share the loads along x as if EA were uniform")

    @cached_property
    def joints(self) -> np.ndarray:
        """The keys at which every mesh has a node: ends, supports, hinges, masses and changes of section."""
        members = np.arange(len(self.lengths))
        ends = np.stack([members + 0j, members + 1j * self.lengths], axis=1).ravel()
        inner = np.concatenate([self.stretch_keys, self.supports.keys, self.hinges.keys, self.masses.keys])
        return merge(ends, distinct(inner, self.lengths), self.lengths)

    @cached_property
    def marks(self) -> np.ndarray:
        """The keys of point loads and probes."""
        points = self.places(load for load in self.file.loads if isinstance(load, Place))
        return distinct(np.concatenate([points.keys, self.probes.keys]), self.lengths)

    @cached_property
    def breaks(self) -> np.ndarray:
        """The keys at which a diagram may jump or kink."""
        extents = [self.extent(load) for load in self.file.loads if isinstance(load, loads.StretchLoad)]
        edges = np.array([complex(member, x) for member, start, end in extents for x in (start, end)], complex)
        return merge(self.joints, distinct(np.concatenate([self.marks, edges]), self.lengths), self.lengths)

    @cached_property
    def smoothing(self) -> np.ndarray:
        """The further cuts that make every varying property and load a polynomial between them."""
        found = [np.zeros(0, complex)]
        for i, profile in (pair for pairs in self.varying.values() for pair in pairs):
            stretch = self.case.stretches[i]
            found.append(stretch.member + 1j * polynomials.cuts(profile, stretch.start, stretch.end))
        for load in self.file.loads:
            if isinstance(load, loads.StretchLoad):
                for key in load.sizes:
                    if isinstance(getattr(load, key), Formula) and callable(size := self.profile(load, key)):
                        member, start, end = self.extent(load)
                        found.append(member + 1j * polynomials.cuts(size, start, end))
        return distinct(np.concatenate(found), self.lengths)
