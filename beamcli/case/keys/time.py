"""A `time` key: a formula in t, a list of points, or a record file."""

from typing import Annotated, Any

import numpy as np

from beamcli.case.keys.kinds import NumberOrText, reads, text
from beamcli.case.records.files import RecordError, Table, parse_record
from beamcli.case.text import words
from beamcli.case.values import units
from beamcli.case.values.formula import Formula
from beamcli.case.values.scope import Scope


def _record(name: str, scope: Scope) -> Table:
    """A file is parsed once, so that the loads which name it share one function of time."""
    if name not in scope.records:
        try:
            scope.records[name] = parse_record(name, scope.read_record(name))
        except ValueError as error:
            scope.records[name] = str(error) if isinstance(error, RecordError) else f"{name}: {error}"
    found = scope.records[name]
    if not isinstance(found, Table):
        raise ValueError(found)
    return found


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
    return _record(text(content), scope)


TimeFunction = Annotated[Formula | Table, reads(_time, NumberOrText | dict[str, str | list[list[NumberOrText]]])]
