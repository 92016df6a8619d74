"""From material, section and direct values, level over level, to the properties of each stretch of member."""

import math
from dataclasses import dataclass, field
from operator import mul
from typing import Any, NamedTuple

from beamcli.case import profiles
from beamcli.case.keys.entry import Entry
from beamcli.case.keys.kinds import SAME_PLACE
from beamcli.case.keys.schema import CaseFile
from beamcli.case.keys.sections import SHAPES, Values
from beamcli.case.keys.structure import Properties
from beamcli.case.profiles import Profile, lift
from beamcli.case.text.source import KeyPath, Remark
from beamcli.case.values.formula import Formula

Level = dict[str, Profile]

_PRODUCTS = {"EI": ("E", "I"), "EA": ("E", "A"), "mass_per_length": ("density", "A")}
_SIGNS = {"nu": "any", "alpha": "any"} | dict.fromkeys(("density", "mass_per_length", "foundation"), "non-negative")
_NOT_VALUES = {"start", "end", "length", "segments", "type", "releases", "material", "section", "shape"}
_MODULI_AGREE = 0.05  # tabulated values of E, G and nu for one metal disagree by up to this much


def _shear_modulus(E: Any, nu: Any) -> Any:
    return E / (2 + 2 * nu)


class Stretch(NamedTuple):
    """A part of a member over which the properties are smooth. `values` lacks what the case does not give."""

    member: int
    start: float
    end: float
    values: Level
    path: KeyPath


@dataclass
class _Resolver:
    case: CaseFile
    mistakes: list[Remark] = field(default_factory=list)

    def given(self, entry: Entry, path: KeyPath, span: tuple[float, float, float]) -> Level:
        """The values that an entry gives itself, as profiles over `span`: (start, end, length of the member)."""
        level = {}
        for key in entry.model_fields_set - _NOT_VALUES:
            value = getattr(entry, key)
            level[key] = profiles.bind(value, *span)
            if isinstance(value, Formula) and (
                why := profiles.fault(level[key], *span[:2], _SIGNS.get(key, "positive"))
            ):
                self.mistakes.append(((*path, key), f"'{value.text}' cannot serve: {why}"))
                level[key] = 0.3
        if (
            "nu" in level
            and profiles.lowest(lift(lambda nu: (nu + 1 - 1e-9) * (0.5 - nu), level["nu"]), *span[:2])[0] < 0
        ):
            self.mistakes.append(((*path, "nu"), "Poisson's ratio lies above -1 and at most at 0.5"))
            level["nu"] = 0.3
        return level

    def section(self, entry: Properties, path: KeyPath, span: tuple[float, float, float]) -> Level:
        """The values of an entry's section, worked out from its shape if it has one."""
        section, path = entry.section, (*path, "section")
        if isinstance(section, str):
            path = ("sections", section)
            section = self.case.sections[section]
        if section is None:
            return {}
        level = self.given(section, path, span)
        if section.shape is None:
            return level
        shape = SHAPES[section.shape]
        sizes = [level.pop(name) for name in shape.sizes]
        if profiles.lowest(lift(lambda *s: 1.0 * shape.fits(*s), *sizes), *span[:2])[0] < 1:
            self.mistakes.append((path, f"this {section.shape} cannot exist: {shape.rule}"))
            return dict.fromkeys(Values._fields, 1.0)
        return {
            name: lift(lambda *s, i=i: shape.values(*s)[i], *sizes) for i, name in enumerate(Values._fields)
        } | level

    def level(self, entry: Properties, path: KeyPath, span: tuple[float, float, float]) -> Level:
        """What one beam, segment or member gives, itself or through its material and section."""
        level, section, material = self.given(entry, path, span), self.section(entry, path, span), {}
        if entry.material is not None:
            material = self.given(self.case.materials[entry.material], ("materials", entry.material), span)
        for part in (level, section):
            if "depth" in part:
                part["top"] = part["bottom"] = lift(lambda depth: depth / 2, part.pop("depth"))
        for name, part in (("material", material), ("section", section)):
            # A shape's shear area is only a convention, so a value given beside the shape replaces it.
            for key in sorted(level.keys() & part.keys() - {"bottom", "shear_area"}):
                key = "depth" if key == "top" else key
                self.mistakes.append(((*path, key), f"given twice, here and by the {name}; keep one"))
        level = material | section | level
        if "nu" in level and "G" in level:
            self.compare_moduli(level, path, span)
            del level["nu"]
        for product, (a, b) in _PRODUCTS.items():
            if product in level and a in level and b in level:
                self.mistakes.append(((*path, product), f"given twice, directly and as {a} times {b}; keep one"))
        return level

    def compare_moduli(self, level: Level, path: KeyPath, span: tuple[float, float, float]) -> None:
        """Tables give E, G and nu together, each rounded. They must agree on G = E / 2(1 + nu)."""
        if "E" not in level:
            self.mistakes.append(((*path, "G"), "'nu' and 'G' give the shear modulus twice; keep one"))
            return
        implied = lift(_shear_modulus, level["E"], level["nu"])
        agreement, x = profiles.lowest(lift(lambda a, b: -abs(a / b - 1), level["G"], implied), *span[:2])
        if -agreement > _MODULI_AGREE:
            message = f"'nu' and 'G' give the shear modulus twice, and E with nu gives {profiles.at(implied, x):.6g}"
            self.mistakes.append(((*path, "G"), f"{message}; keep one"))

    def cover(self, below: Level, level: Level, path: KeyPath) -> Level:
        """A level laid over what lies below it."""
        values = below | level
        if "nu" in level:
            values.pop("G", None)
        elif "G" in level:
            values.pop("nu", None)
        if "EI" in level and "I" in level and "E" not in values:
            values["E"] = lift(lambda EI, I: EI / I, level["EI"], level["I"])
        for product, (a, b) in _PRODUCTS.items():
            if product in level or not (a in level or b in level or (not below and a in values)):
                continue
            if a in values and b in values:
                values[product] = lift(mul, values[a], values[b])
            elif product in below and (product == "EI" or (a == "density" and a in level)):
                key, lacking = (a, b) if a in level else (b, a)
                message = f"'{key}' cannot change the beam's {product} without '{lacking}'; give '{product}' here"
                self.mistakes.append((path, message))
        return values

    def finish(self, values: Level, path: KeyPath, bar: bool) -> Level:
        """Derive G, and report what the theory needs and the values lack."""
        if "nu" in values and "E" in values:
            values = values | {"G": lift(_shear_modulus, values["E"], values["nu"])}
        needs = []
        if "EI" not in values and not bar:
            needs.append("the bending stiffness is missing: give EI, or E with I or a section")
        if "EA" not in values and self.case.frame is not None:
            needs.append("the axial stiffness is missing: give EA, or E with A or a section")
        if self.case.theory == "timoshenko" and not bar:
            if "G" not in values:
                needs.append("`theory: timoshenko` needs the shear modulus: give G, or E with nu")
            if "shear_area" not in values:
                needs.append("`theory: timoshenko` needs 'shear_area' or a section shape")
        if bar and "foundation" in values:
            needs.append("a bar carries axial force only, so it cannot lie on a 'foundation'")
        self.mistakes += [(path, need) for need in needs]
        return values

    def beam(self) -> list[Stretch]:
        """Cut the beam at every end of a segment, and lay the segments that cover each stretch over its own values."""
        beam = self.case.beam
        assert beam is not None
        L = beam.length
        base = self.cover({}, self.level(beam, ("beam",), (0.0, L, L)), ("beam",))
        waiting: list[tuple[float, float, KeyPath, Level]] = []
        for i, segment in enumerate(beam.segments):
            path, end = ("beam", "segments", i), L if segment.end is None else segment.end
            waiting.append((segment.start, end, path, self.level(segment, path, (segment.start, end, L))))
        edges = [0.0]
        for x in sorted({L, *(x for segment in waiting for x in segment[:2])}):
            if x - edges[-1] > SAME_PLACE * L:
                edges.append(x)
        waiting.sort(key=lambda segment: -segment[0])
        stretches, active = [], waiting[:0]
        for start, end in zip(edges, edges[1:]):
            middle = (start + end) / 2
            while waiting and waiting[-1][0] < middle:
                active.append(waiting.pop())
            active = [segment for segment in active if segment[1] > middle]
            values, taken = base, set[str]()
            where: KeyPath = ("beam",)
            for _, _, where, level in active:
                if taken & level.keys() or (
                    "EI" in taken | level.keys() and (taken | level.keys()) & {"E", "I"} and taken
                ):
                    self.mistakes.append((where, f"overlaps another segment that sets the same property at {start:g}"))
                taken |= level.keys()
                values = self.cover(values, level, where)
            stretches.append(Stretch(0, start, end, self.finish(values, where, False), where))
        return stretches

    def frame(self) -> list[Stretch]:
        frame = self.case.frame
        assert frame is not None
        stretches = []
        shared: dict[Any, Level] = {}
        for i, (name, member) in enumerate(frame.members.items()):
            path, L = ("frame", "members", name), math.dist(frame.nodes[member.start], frame.nodes[member.end])
            key = (L, *((k, getattr(member, k)) for k in member.model_fields_set if k not in ("start", "end")))
            if key not in shared:
                level = self.cover({}, self.level(member, path, (0.0, L, L)), path)
                shared[key] = self.finish(level, path, member.type == "bar")
            stretches.append(Stretch(i, 0.0, L, shared[key], path))
        return stretches


def resolve(case: CaseFile) -> tuple[list[Stretch], list[Remark]]:
    """The stretches in order along the members, and the mistakes found in their properties."""
    resolver = _Resolver(case)
    return resolver.beam() if case.beam else resolver.frame(), resolver.mistakes
