"""The keys that describe the structure: its members, their properties, and what holds them."""

import math
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, ValidationInfo

from beamcli.case.keys import kinds
from beamcli.case.keys.entry import Entry, Place
from beamcli.case.keys.kinds import OneOrMore, Varying, keyword, number, varying
from beamcli.case.keys.sections import SHAPES
from beamcli.case.keys.time import TimeFunction
from beamcli.case.text import tree, words
from beamcli.case.values import units
from beamcli.case.values.scope import Scope

Size = Annotated[Varying, varying(units.LENGTH, "positive")]
Area = Annotated[Varying, varying(units.AREA, "positive")]
Modulus = Annotated[Varying, varying(units.STRESS, "positive")]
Spring = Annotated[float, number(units.LINE_FORCE, "non-negative")]
RotarySpring = Annotated[float, number(units.MOMENT, "non-negative")]
Dashpot = Annotated[float, number(units.DASHPOT, "non-negative")]

HOLDS = {"fixed": ("ux", "uy", "rz"), "pin": ("ux", "uy"), "roller": ("uy",), "guided": ("ux", "rz"), "spring": ()}
DIRECTIONS = ("ux", "uy", "rz")


class Material(Entry):
    """Elastic constants, density and thermal expansion."""

    E: Modulus | None = None
    nu: Annotated[Varying, varying(units.PURE)] | None = None
    G: Modulus | None = None
    density: Annotated[Varying, varying(units.DENSITY, "non-negative")] | None = None
    alpha: Annotated[Varying, varying(units.EXPANSION)] | None = None


class SectionValues(Entry):
    I: Annotated[Varying, varying(units.SECOND_MOMENT, "positive")] | None = None
    A: Area | None = None
    shear_area: Area | None = None
    depth: Size | None = None


class Section(SectionValues):
    """A shape with its dimensions, or the section's values."""

    shape: Annotated[Literal["rectangle", "circle", "pipe", "box", "i", "channel", "tee"], keyword(*SHAPES)] | None = (
        None
    )
    width: Size | None = None
    height: Size | None = None
    diameter: Size | None = None
    thickness: Size | None = None
    web: Size | None = None
    flange: Size | None = None
    hints = {"b": "write 'width'", "h": "write 'height'", "d": "write 'diameter'", "type": "write 'shape'"}

    def problem(self, scope: Scope) -> str | None:
        given = self.model_fields_set - {"shape"}
        if self.shape is None:
            sizes = sorted(given - set(SectionValues.model_fields))
            if sizes or not given:
                return f"'shape' is missing; write one of: {words.listing(SHAPES)}"
            return None
        needed = SHAPES[self.shape].sizes
        if extra := sorted(given - set(needed) - {"shear_area"}):
            return f"a {self.shape} is given by {words.listing(needed)}, so it cannot also have {words.listing(extra)}"
        if missing := [size for size in needed if size not in given]:
            return f"a {self.shape} also needs {words.listing(missing)}"
        return None


_SectionOrName = Annotated[
    Annotated[Section, Tag("[section]")] | Annotated[str, kinds.reference("sections"), Tag("[name]")],
    Discriminator(lambda raw: "[name]" if isinstance(raw, str) else "[section]"),
]


class Properties(Material, SectionValues):
    material: Annotated[str, kinds.reference("materials")] | None = None
    section: _SectionOrName | None = None
    EI: Annotated[Varying, varying(units.RIGIDITY, "positive")] | None = None
    EA: Annotated[Varying, varying(units.FORCE, "positive")] | None = None
    mass_per_length: Annotated[Varying, varying(units.LINE_MASS, "non-negative")] | None = None
    foundation: Annotated[Varying, varying(units.STRESS, "non-negative")] | None = None
    hints = {
        **dict.fromkeys(("supports", "loads", "hinges", "masses"), "it belongs at the top level, not indented"),
        **dict.fromkeys(("width", "height", "diameter", "shape"), "it belongs inside `section: {shape: ...}`"),
        "mass": "write 'mass_per_length' or 'density'",
        "l": "write 'length'",
    }


def empty_stretch(start: float, end: float | None, length: float | None) -> str | None:
    end = length if end is None else end
    if end is not None and end - start <= kinds.SAME_PLACE * (length or 0):
        return f"'from' ({start:g}) must be less than 'to' ({end:g})"
    return None


class Segment(Properties):
    """Properties that replace the beam's on a stretch."""

    start: kinds.Position = Field(0.0, alias="from")
    end: kinds.Position | None = Field(None, alias="to")

    def problem(self, scope: Scope) -> str | None:
        if not self.model_fields_set - {"start", "end"}:
            return "this segment changes no property"
        return empty_stretch(self.start, self.end, scope.length)


class Beam(Properties):
    """A straight beam along x."""

    length: Annotated[float, number(units.LENGTH, "positive")]
    segments: Annotated[tuple[Segment, ...], OneOrMore] = ()


def _both_ends(raw: Any) -> Any:
    return ["start", "end"] if raw == "both" or raw == ["both"] else [raw] if isinstance(raw, str) else raw


class Member(Properties):
    """A straight member between two nodes."""

    start: kinds.NodeName = Field(alias="from")
    end: kinds.NodeName = Field(alias="to")
    type: Annotated[Literal["beam", "bar"], keyword("beam", "bar")] = "beam"
    releases: Annotated[
        tuple[Annotated[Literal["start", "end"], keyword("start", "end")], ...], BeforeValidator(_both_ends)
    ] = ()

    @classmethod
    def length_in(cls, entry: tree.Map, scope: Scope) -> float | None:
        return member_length(entry, scope) or None

    def problem(self, scope: Scope) -> str | None:
        if scope.length is None and member_length(scope.entry, scope) == 0:
            return f"this member has no length: it runs from '{self.start}' to '{self.end}'"
        return None


def member_length(entry: Any, scope: Scope) -> float | None:
    """From a member's raw entry; None while a mistake hides it."""
    if not isinstance(entry, dict):
        return None
    ends = entry if "from" in entry and "to" in entry else {words.fold(key): value for key, value in entry.items()}
    nodes = scope.names["nodes"]
    start, end = nodes.get(str(ends.get("from"))), nodes.get(str(ends.get("to")))
    return math.dist(start, end) if start and end else None


def point(raw: Any, scope: Scope, key: str | None = None) -> tuple[float, float]:
    if isinstance(raw, dict) and sorted(map(words.fold, raw)) == ["x", "y"]:
        raw = [raw[name] for name in sorted(raw, key=words.fold)]
    if not isinstance(raw, list) or len(raw) != 2:
        raise ValueError("a node is [x, y]: two numbers with decimal points, parted by a comma")
    return scope.number(raw[0], units.LENGTH, key), scope.number(raw[1], units.LENGTH, key)


def _not_empty(value: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
    if not value:
        raise ValueError(f"a frame needs {info.field_name}")
    return value


Point = Annotated[tuple[float, float], kinds.reads(point, tuple[kinds.NumberOrText, kinds.NumberOrText])]


class Frame(Entry):
    """A plane frame or truss."""

    nodes: Annotated[dict[str, Point], AfterValidator(_not_empty)]
    members: Annotated[dict[str, Member], AfterValidator(_not_empty)]


class Support(Place):
    """A rigid or elastic restraint, perhaps displaced."""

    type: Annotated[Literal["fixed", "pin", "roller", "guided", "spring"], keyword(*HOLDS)] | None = None
    hold: Annotated[tuple[Annotated[Literal["ux", "uy", "rz"], keyword(*DIRECTIONS)], ...], OneOrMore] | None = None
    angle: kinds.Angle = 0.0
    kx: Spring = 0.0
    ky: Spring = 0.0
    kr: RotarySpring = 0.0
    cx: Dashpot = 0.0
    cy: Dashpot = 0.0
    cr: Annotated[float, number(units.ROTARY_DASHPOT, "non-negative")] = 0.0
    ux: kinds.Length = 0.0
    uy: kinds.Length = 0.0
    rz: kinds.Angle = 0.0
    time: TimeFunction | None = None
    case: kinds.Text | None = None
    hints = Place.hints | {"k": "write kx, ky or kr", "stiffness": "write kx, ky or kr", "settlement": "write 'uy'"}

    @property
    def held(self) -> tuple[str, ...]:
        return tuple(d for d in DIRECTIONS if d in (self.hold or HOLDS[self.type or "spring"]))

    @property
    def springs(self) -> tuple[float, float, float]:
        return self.kx, self.ky, self.kr

    @property
    def dashpots(self) -> tuple[float, float, float]:
        return self.cx, self.cy, self.cr

    @property
    def moves(self) -> tuple[float, float, float]:
        return self.ux, self.uy, self.rz

    def problem(self, scope: Scope) -> str | None:
        given = self.model_fields_set
        if self.type and self.hold is not None:
            return "give either 'type' or 'hold', not both"
        if not self.held and not given & {"kx", "ky", "kr", "cx", "cy", "cr"}:
            if self.type == "spring":
                return "a spring support needs kx, ky or kr, or a dashpot"
            return f"'type' is missing; write one of: {words.listing(HOLDS)}"
        if "angle" in given and self.type != "roller":
            return "'angle' tilts a roller only"
        for direction, spring, dashpot in zip(DIRECTIONS, ("kx", "ky", "kr"), ("cx", "cy", "cr")):
            if direction in self.held and not self.angle and (idle := sorted(given & {spring, dashpot})):
                return f"'{idle[0]}' would do nothing, because {direction} is held; use `type: spring` or `hold`"
            if direction in given and direction not in self.held and not (self.angle and direction == "ux"):
                return f"'{direction}' prescribes a direction that this support does not hold"
        if not given & set(DIRECTIONS) and (idle := sorted(given & {"time", "case"})):
            return f"'{idle[0]}' applies to a prescribed ux, uy or rz, and none is given"
        return super().problem(scope)


class Hinge(Place):
    """A release of the moment; semi-rigid with `kr`."""

    kr: RotarySpring = 0.0


class Mass(Place):
    """A point mass."""

    mass: Annotated[float, number(units.MASS, "non-negative")] = 0.0
    rotary_inertia: Annotated[float, number(units.ROTARY_INERTIA, "non-negative")] = 0.0
    hints = Place.hints | {"m": "write 'mass'", "j": "write 'rotary_inertia'"}

    def problem(self, scope: Scope) -> str | None:
        if not self.model_fields_set & {"mass", "rotary_inertia"}:
            return "give 'mass' or 'rotary_inertia'"
        return super().problem(scope)


class Probe(Place):
    """A place whose results are reported by name."""

    side: Annotated[Literal["left", "right"], keyword("left", "right")] = "right"

    def problem(self, scope: Scope) -> str | None:
        if self.node is not None and "side" in self.model_fields_set:
            return "a node has no 'side'; probe a member's end with `member` and `at`"
        return super().problem(scope)
