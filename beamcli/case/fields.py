"""The kinds of value that a case holds, as pydantic types that read them within a Scope."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, ClassVar, Self, get_origin

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, ValidationInfo, model_validator

from beamcli.case import limits, tree, units, words
from beamcli.case.formula import Formula
from beamcli.case.records import Table
from beamcli.case.scope import AlreadyReported, Scope
from beamcli.case.units import Kind

Varying = float | tuple[float, float] | Formula
"""A constant, the values at the start and end of a stretch, or a formula in x."""

SAME_PLACE = 1e-11
"""Positions closer than this fraction of the length are one place."""

_TYPED_ROUNDING = 1e-6  # a length that was typed to seven digits may lie this far past the end

NumberOrText = float | str
_VaryingInput = NumberOrText | tuple[NumberOrText, NumberOrText]


def reads(function: Callable[[Any, Scope, str | None], Any], accepts: Any = NumberOrText) -> PlainValidator:
    """A validator from a function of the raw value, the scope and the key. `accepts` is what the schema shows."""
    return PlainValidator(
        lambda raw, info: function(raw, info.context, info.field_name), json_schema_input_type=accepts
    )


def _signed(value: float, sign: str) -> float:
    if sign == "positive" and value <= 0:
        raise ValueError(f"must be positive, not {value:g}")
    if sign == "non-negative" and value < 0:
        raise ValueError(f"cannot be negative, but is {value:g}")
    return value


def number(kind: Kind, sign: str = "any") -> PlainValidator:
    return reads(lambda raw, scope, key: _signed(scope.number(raw, kind, key), sign))


def between(low: float, high: float, hint: str = "") -> PlainValidator:
    def read(raw: Any, scope: Scope, key: str | None) -> float:
        value = scope.number(raw, units.PURE, key)
        if not low <= value <= high:
            raise ValueError(f"must lie between {low:g} and {high:g}, not {value:g}{hint}")
        return value

    return reads(read)


def count(most: int) -> PlainValidator:
    def read(raw: Any, scope: Scope, key: str | None) -> int:
        value = scope.number(raw, units.PURE, key)
        if value > most:
            raise ValueError(f"{value:g} is past the limit of {most:,}")
        if value < 1 or abs(value - round(value)) > 1e-9 * value:
            raise ValueError(f"must be a whole number of at least 1, not {value:g}")
        return round(value)

    return reads(read, int | str)


def varying(kind: Kind, sign: str = "any") -> PlainValidator:
    def read(raw: Any, scope: Scope, key: str | None) -> Varying:
        if isinstance(raw, list):
            if len(raw) != 2:
                raise ValueError(f"a varying value is [at_start, at_end], but this list has {len(raw)} values")
            start, end = (_signed(scope.number(item, kind, key), sign) for item in raw)
            return start if start == end else (start, end)
        value = scope.value(raw, kind, ("x", "L"), key)
        return _signed(value, sign) if isinstance(value, float) else value

    return reads(read, _VaryingInput)


def shape_formula(kind: Kind) -> PlainValidator:
    def read(raw: Any, scope: Scope, key: str | None) -> Formula:
        value = scope.value(raw, kind, ("x", "y") if scope.is_frame else ("x",), key)
        return Formula(raw, value) if isinstance(value, float) else value

    return reads(read)


def _position(raw: Any, scope: Scope, key: str | None) -> float:
    x = scope.number(raw, units.LENGTH, key)
    if scope.length is None:
        return x
    slack = SAME_PLACE * scope.length
    if not -slack <= x <= scope.length * (1 + _TYPED_ROUNDING):
        what = "member" if scope.is_frame else "beam"
        raise ValueError(f"{x:.12g} is off the {what}, which runs from 0 to L = {scope.length:.12g}")
    return 0.0 if x <= slack else scope.length if x >= scope.length - slack else x


def _angle(raw: Any, scope: Scope, key: str | None) -> float:
    value = scope.number(raw, units.ANGLE, key)
    if abs(value) > np.pi + 1e-9 and raw.strip("+-").replace(".", "").isdigit():
        scope.doubts.append((scope.entry, key, f"{raw} is read in radians; write '{raw} deg' for degrees"))
    return value


def _text(raw: Any, *_: Any) -> str:
    if not isinstance(raw, str):
        raise ValueError("expected a name or plain text; quote it if it holds brackets or a colon")
    return raw


def _flag(raw: Any, *_: Any) -> bool:
    word = words.fold(raw)
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise ValueError(f"write true or false, not {words.quoted(raw)}")
    return word in ("true", "yes", "on", "1")


def defined(raw: Any, scope: Scope, group: str) -> str:
    """The name of a node, member, material or section that the case defines."""
    name = _text(raw)
    if name in scope.names[group]:
        return name
    if group in ("nodes", "members") and not scope.is_frame:
        raise ValueError(f"a beam has no {group}; give a position along it")
    raise ValueError(f"{words.quoted(name)} is not among the {group}; {words.advice(name, list(scope.names[group]))}")


def reference(group: str) -> PlainValidator:
    return reads(lambda raw, scope, _: defined(raw, scope, group), str | int)


def keyword(*valid: str) -> BeforeValidator:
    return BeforeValidator(lambda raw: words.choose(raw, valid))


def _points(raw: Any, scope: Scope) -> Table:
    if not isinstance(raw, list) or len(raw) < 2 or any(not isinstance(p, list) or len(p) != 2 for p in raw):
        raise ValueError("points is a list of at least two [time, value] pairs")
    times = np.array([scope.number(t, units.TIME, "time") for t, _ in raw])
    if (back := np.flatnonzero(np.diff(times) < 0)).size:
        raise ValueError(f"time runs backwards in points, from {times[back[0]]:g} to {times[back[0] + 1]:g}")
    if times[0] == times[-1]:
        raise ValueError("the points all have the same time")
    return Table(times, np.array([scope.number(value, units.PURE, "time") for _, value in raw]))


def _time(raw: Any, scope: Scope, key: str | None) -> Formula | Table:
    if isinstance(raw, str):
        if raw.lower().endswith((".csv", ".txt", ".at2", ".dat")):
            raise ValueError(f"to read a file, write time: {{file: {raw}}}")
        value = scope.value(raw, units.PURE, ("t",), key)
        return Formula(raw, value) if isinstance(value, float) else value
    if not isinstance(raw, dict) or len(raw) != 1:
        raise ValueError("write a formula in t, {points: [[t, value], ...]} or {file: PATH}")
    ((word, content),) = raw.items()
    if words.choose(word, ("points", "file")) == "points":
        return _points(content, scope)
    return scope.record(_text(content))


def _as_list(raw: Any) -> Any:
    if not isinstance(raw, str | dict):
        return raw
    made = tree.Seq()
    made.append(raw)
    return made


OneOrMore = BeforeValidator(_as_list)
Text = Annotated[str, reads(_text, NumberOrText)]
Flag = Annotated[bool, reads(_flag, bool)]
Position = Annotated[float, reads(_position)]
Angle = Annotated[float, reads(_angle)]
Length = Annotated[float, number(units.LENGTH)]
Force = Annotated[float, number(units.FORCE)]
Factor = Annotated[float, number(units.PURE)]
ModeCount = Annotated[int, count(limits.MODES)]
NodeName = Annotated[str, reference("nodes")]
MemberName = Annotated[str, reference("members")]
TimeFunction = Annotated[Formula | Table, reads(_time, NumberOrText | dict[str, str | list[list[NumberOrText]]])]


def rename(entry: tree.Map, old: str, new: str) -> None:
    entry[new] = entry.pop(old)
    if old in entry.lines:
        entry.lines[new] = entry.lines[old]


@cache
def _keys(model: type[BaseModel]) -> dict[str, bool]:
    """A model's keys, each with whether it may be left empty."""
    return {
        field.alias or name: get_origin(field.annotation) in (tuple, dict) or name in ("title", "mesh", "analysis")
        for name, field in model.model_fields.items()
    }


class Entry(BaseModel):
    """A frozen map of known keys. Spellings are settled in the tree itself, so that errors find their lines."""

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True)
    hints: ClassVar[dict[str, str]] = {}  # what to write for keys that people try and that are no misspelling

    @classmethod
    def valid_keys(cls) -> dict[str, bool]:
        return _keys(cls)

    @classmethod
    def length_in(cls, entry: tree.Map, scope: Scope) -> float | None:
        """What `L` means inside this entry."""
        return scope.length

    def problem(self, scope: Scope) -> str | None:
        """What is wrong with these keys taken together."""
        return None

    @classmethod
    def _settle(cls, entry: tree.Map, key: str, scope: Scope) -> None:
        valid = cls.valid_keys()
        known = words.recognise(key, valid, words.KEY_SYNONYMS)
        if known is not None and known in entry:
            scope.mistakes.append((entry, key, f"given twice, as '{known}' and as '{key}'; keep one"))
        elif known is None and ":" in key and entry[key] is None:
            scope.mistakes.append((entry, key, "put a space after the colon"))
        elif known is None:
            hint = cls.hints.get(words.fold(key))
            scope.mistakes.append((entry, key, f"unknown key; {hint or words.advice(key, valid)}"))
            known = None if hint else words.nearest(key, valid)
        if known is None or known in entry:
            del entry[key]
        else:
            rename(entry, key, known)  # even a guess, so that one slip gives one message

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, entry: Any, handler: Callable[[Any], Self], info: ValidationInfo) -> Self:
        scope = info.context
        if not isinstance(scope, Scope):
            raise TypeError("cases are made by beamcli.load_case or beamcli.parse_case")
        valid = cls.valid_keys()
        if not isinstance(entry, tree.Map):
            found = "nothing" if entry is None else "a list" if isinstance(entry, list) else words.quoted(entry)
            raise ValueError(f"expected a map of keys ({words.listing(valid, 6)}), but found {found}")
        if not entry.keys() <= valid.keys():
            for key in [key for key in entry if key not in valid]:
                cls._settle(entry, key, scope)
        if None in entry.values():
            for key in [key for key, value in entry.items() if value is None]:
                if not valid[key]:
                    scope.mistakes.append((entry, key, "has no value; give one or remove the key"))
                del entry[key]
        outer = scope.entry, scope.length
        scope.entry, scope.length = entry, cls.length_in(entry, scope)
        try:
            made = handler(entry)
            if problem := made.problem(scope):
                # A missing key is no news when a misspelt one has just been reported in its place.
                raise AlreadyReported if any(m[0] is entry for m in scope.mistakes[-3:]) else ValueError(problem)
            return made
        finally:
            scope.entry, scope.length = outer


class OnMember(Entry):
    """An entry that belongs to the beam, or to the member of a frame that it names."""

    member: MemberName | None = None

    @classmethod
    def length_in(cls, entry: tree.Map, scope: Scope) -> float | None:
        return scope.lengths.get(str(entry.get("member"))) if scope.is_frame else scope.length


class Place(OnMember):
    at: Position | None = None
    node: NodeName | None = None
    hints = dict.fromkeys(("x", "position", "location", "pos"), "write the position as 'at'")

    def problem(self, scope: Scope) -> str | None:
        if not scope.is_frame:
            return "'at' is missing: give the position along the beam" if self.at is None else None
        on_member = self.member is not None and self.at is not None and self.node is None
        if on_member or (self.node is not None and self.member is None and self.at is None):
            return None
        return "give the place either as `node: NAME` or as `member: NAME, at: X`"
