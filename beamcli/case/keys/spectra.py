"""The keys of design spectra. Each gives the pseudo-acceleration over the period."""

from typing import Annotated, Any, Literal

import numpy as np

from beamcli.case.keys import kinds, time
from beamcli.case.keys.entry import Entry
from beamcli.case.keys.kinds import NumberOrText, keyword, number
from beamcli.case.records.record import Table
from beamcli.case.text import words
from beamcli.case.values import units
from beamcli.case.values.scope import Scope

Period = Annotated[float, number(units.TIME, "positive")]
Positive = Annotated[float, number(units.PURE, "positive")]
Reduction = Annotated[float, kinds.between(1, 20)]

_RECOMMENDED = {  # S, TB, TC and TD of EN 1998-1:2004 for horizontal motion, by the type and the ground
    "1": {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.2, 0.6, 2.0),
        "D": (1.35, 0.2, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    "2": {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}
_LEAST_ETA = 0.55


def _usually_in_g(least: float) -> Any:
    """A plain number below `least` m/s² was probably meant in g."""

    def read(raw: Any, scope: Scope, key: str | None) -> float:
        value = scope.number(raw, units.ACCELERATION, key)
        if value <= 0:
            raise ValueError(f"must be positive, not {value:g}")
        if raw.replace(".", "").isdigit() and value * scope.system.metres < least and value < 3:
            scope.doubts.append((scope.entry, key, f"{raw} is read in the case's units; write '{raw} g' if it is in g"))
        return value

    return kinds.reads(read)


class Eurocode8(Entry):
    """The elastic spectrum, or with `q` the design one. National values may replace the recommended ones."""

    type: Annotated[
        Literal["1", "2"], kinds.reads(lambda raw, *_: words.choose(raw, ("1", "2")), Literal[1, 2, "1", "2"])
    ] = "1"
    ground: Annotated[Literal["A", "B", "C", "D", "E"], keyword(*"ABCDE")]
    ag: Annotated[float, _usually_in_g(0.65)]
    q: Reduction | None = None
    S: Positive | None = None
    TB: Period | None = None
    TC: Period | None = None
    TD: Period | None = None
    beta: Annotated[float, kinds.between(0, 1)] = 0.2

    synonyms = {"soil": "ground"}

    @property
    def shape(self) -> list[float]:
        given = self.S, self.TB, self.TC, self.TD
        return [own or usual for own, usual in zip(given, _RECOMMENDED[self.type][self.ground])]

    def problem(self, scope: Scope) -> str | None:
        if self.q is None and "beta" in self.model_fields_set:
            return "'beta' bounds the design spectrum only; give 'q'"
        return None if sorted(self.shape[1:]) == self.shape[1:] else "TB, TC and TD must rise"

    def at(self, T: np.ndarray, damping: np.ndarray) -> np.ndarray:
        S, TB, TC, TD = self.shape
        eta = np.maximum(np.sqrt(10 / (5 + 100 * damping)), _LEAST_ETA)
        start, top = (1.0, 2.5 * eta) if self.q is None else (2 / 3, 2.5 / self.q)
        shape = (start + np.minimum(T / TB, 1) * (top - start)) * TC / np.maximum(T, TC) * TD / np.maximum(T, TD)
        return self.ag * np.maximum(S * shape, self.beta * (T >= TC) * (self.q is not None))


class Asce7(Entry):
    """The two-period spectrum of ASCE 7-16, divided by R/Ie."""

    SDS: Annotated[float, _usually_in_g(3.0)]
    SD1: Annotated[float, _usually_in_g(3.0)]
    TL: Period = 8.0
    R: Reduction = 1.0
    Ie: Positive = 1.0
    Cd: Reduction | None = None

    def at(self, T: np.ndarray, damping: np.ndarray) -> np.ndarray:
        Ts = self.SD1 / self.SDS
        shape = np.minimum(0.4 + 0.6 * T / (0.2 * Ts), 1) * Ts / np.maximum(T, Ts) * self.TL / np.maximum(T, self.TL)
        return self.SDS * shape * self.Ie / self.R


def _checked(table: Table) -> Table:
    if table.times[0] < 0 or (np.diff(table.times) <= 0).any() or table.values.min() < 0:
        raise ValueError("a spectrum's periods must rise from 0 or more, and its accelerations cannot be negative")
    return table


def _points(raw: Any, scope: Scope, key: str | None) -> Table:
    if not isinstance(raw, list) or len(raw) < 2 or any(not isinstance(p, list) or len(p) != 2 for p in raw):
        raise ValueError("is a list of at least two [period, acceleration] pairs")
    pairs = [(scope.number(T, units.TIME, key), scope.number(a, units.ACCELERATION, key)) for T, a in raw]
    return _checked(Table(*np.array(pairs).T))


def _file(raw: Any, scope: Scope, key: str | None) -> Table:
    beside = {own: scope.entry[own] for own in ("column", "unit") if own in scope.entry}
    table = time.record(raw if isinstance(raw, dict) else {"file": raw, **beside}, scope, "acceleration")
    if table.kind != "table" or table.values.min() < 0:
        raise ValueError("this is a record over time; for its spectrum write `{type: ground, ax: {file: ...}}`")
    if table.quantity not in (None, "acceleration"):
        raise ValueError(f"this file holds the {table.quantity}, but a spectrum's acceleration is needed")
    scope.uses_units = scope.uses_units or (table.unit is not None and "scale" not in scope.entry)
    return _checked(table)


Points = Annotated[Table, kinds.reads(_points, list[list[NumberOrText]])]
File = Annotated[Table, kinds.reads(_file, str)]
