"""Results as CSV, with every digit kept."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from beamcli.analysis.result import Result
from beamcli.fem.geometry.model import Model
from beamcli.fem.recovery.fields import quantities
from beamcli.fem.recovery.gauges import COMPONENTS
from beamcli.fem.recovery.stations import Diagram

if TYPE_CHECKING:
    from beamcli.analysis.dynamics.harmonic import HarmonicResult
    from beamcli.analysis.dynamics.modal import ModalResult
    from beamcli.analysis.dynamics.newmark import NewmarkResult
    from beamcli.analysis.stability.buckling import BucklingResult
    from beamcli.analysis.statics.influence import InfluenceResult
    from beamcli.analysis.statics.static import State, StaticResult

Columns = Mapping[str, np.ndarray | Sequence[Any]]
_SIGNED_QUANTITY = re.compile(r"[-+][\d.]+(e[-+]?\d+)? [a-zA-Z][a-zA-Z/*^\d]*")  # as a sweep has them: -5 kN
_CELLS_AT_A_TIME = 200_000


@lru_cache(maxsize=4096)
def _text(text: str) -> str:
    """Text that a spreadsheet reads as text. An apostrophe keeps it from running a name as a formula."""
    if text.lstrip().startswith(("=", "+", "-", "@")) and not _SIGNED_QUANTITY.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',";\n\r\t') else text


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return _text(value)
    return "" if value is None or value != value else repr(value)


def _cells(column: np.ndarray | Sequence[Any]) -> list[str]:
    if not isinstance(column, np.ndarray):
        return list(map(_cell, column))
    if column.dtype != float:
        return list(map(_text, column.tolist()))
    # Writing a float takes most of a table's time, and diagrams repeat their values.
    if not np.isnan(column).any() and (len(column) <= 1000 or len(set(column[-1000:].tolist())) > 950):
        return list(map(repr, column.tolist()))
    values, index = np.unique(column, return_inverse=True)
    cells = np.array(list(map(repr, values.tolist())), object)
    cells[np.isnan(values)] = ""
    return cells[index].tolist()


def csv(columns: Columns) -> Iterator[bytes]:
    yield (",".join(map(_text, columns)) + "\n").encode(errors="replace")
    rows, step = len(next(iter(columns.values()))), 1 + _CELLS_AT_A_TIME // len(columns)
    for first in range(0, rows, step):
        cells = [_cells(column[first : first + step]) for column in columns.values()]
        yield ("\n".join(map(",".join, zip(*cells))) + "\n").encode(errors="replace")


def from_rows(rows: Sequence[Mapping[str, Any]]) -> Iterator[bytes]:
    """A table of all the rows' keys; a row leaves blank what it lacks."""
    names = dict.fromkeys(name for row in rows for name in row)
    return csv({name: [row.get(name) for row in rows] for name in names})


def _along(model: Model, diagram: Diagram) -> dict[str, np.ndarray]:
    member = {"member": np.array(model.member_names, object)[diagram.member]} if model.is_frame else {}
    return member | {"x": diagram.x} | diagram.values


def _reactions(model: Model, state: "State") -> dict[str, Any]:
    supports = model.file.supports
    place = {key: [getattr(support, key) for support in supports] for key in ("node", "member") if model.is_frame}
    forces = dict(zip(("fx", "fy", "mz"), state.reactions.T))
    return {"support": range(len(supports)), **place, "x": [support.at for support in supports], **forces}


def _stacked(key: str, tables: Mapping[str, Mapping[str, Any]]) -> Iterator[bytes]:
    """Tables one under the other, each with its name in front. A column that a table lacks is blank there."""
    columns = dict.fromkeys(column for table in sorted(tables.values(), key=len, reverse=True) for column in table)
    for i, (name, table) in enumerate(tables.items()):
        count = len(table["x"])
        chunks = csv({key: [name] * count} | {column: table.get(column, [None] * count) for column in columns})
        yield from list(chunks)[i > 0 :]


def _noted(state: "State", table: Mapping[str, Any]) -> dict[str, Any]:
    return {**table, "note": [state.note] * len(table["x"])} if state.note else {**table}


def _bounds_along(model: Model, state: "State") -> dict[str, np.ndarray]:
    """The state's own envelope; without a vehicle or a pattern, both bounds are its diagram."""
    if state.envelope:
        columns = _along(model, state.envelope.table)
        return {name: column for name, column in columns.items() if not name.endswith(".combination")}
    diagram = state.diagram
    names = [name for name in diagram.values if name in quantities(model)]
    bounds = {f"{name}.{side}": diagram[name] for name in names for side in ("min", "max")}
    return _along(model, Diagram(diagram.member, diagram.x, bounds))


def _reaction_bounds(state: "State") -> dict[str, Any]:
    bounds = {}
    for name, column in zip(COMPONENTS, state.reactions.T):
        for side in ("min", "max"):
            own = state.envelope and [getattr(support[name], side).value for support in state.envelope.reactions]
            bounds[f"{name}.{side}"] = own or column
    return bounds


def _of_each(key: str, model: Model, states: Mapping[str, "State"]) -> dict[str, Iterator[bytes]]:
    """The tables of the load cases or of the combinations."""
    roaming = any(state.envelope for state in states.values())
    tables = {
        "diagrams": {name: _noted(state, _along(model, state.diagram)) for name, state in states.items()},
        "reactions": {
            name: _noted(state, _reactions(model, state) | (_reaction_bounds(state) if roaming else {}))
            for name, state in states.items()
        },
    }
    if roaming:
        tables["envelopes"] = {name: _bounds_along(model, state) for name, state in states.items()}
    return {f"{key}_{what}.csv": _stacked(key, parts) for what, parts in tables.items()}


def _static(result: "StaticResult") -> dict[str, Iterator[bytes]]:
    model, total = result.model, result.total
    files = {
        "diagrams.csv": csv(_noted(total, _along(model, total.diagram))),
        "reactions.csv": csv(_noted(total, _reactions(model, total))),
    }
    if model.is_frame:
        files["nodes.csv"] = csv({"node": model.node_names, **dict(zip(("ux", "uy", "rz"), total.nodes.T))})
    for key, states in (("case", result.cases), ("combination", result.combinations)):
        if states:
            files |= _of_each(key, model, states)
    if result.envelope:
        files["envelope.csv"] = csv(_along(model, result.envelope.table))
    return files


def _shapes(model: Model, shapes: Sequence[Diagram]) -> Iterator[bytes]:
    columns = {f"mode{i}.{name}": row for i, shape in enumerate(shapes, 1) for name, row in shape.values.items()}
    return csv(_along(model, Diagram(shapes[0].member, shapes[0].x, columns)))


def _modal(result: "ModalResult") -> dict[str, Iterator[bytes]]:
    columns = {
        "mode": range(1, len(result.omega) + 1),
        "omega": result.omega,
        "frequency": result.frequency,
        "period": 1 / np.where(result.omega > 0, result.frequency, np.nan),
        "mass_fraction.x": result.mass_fraction[:, 0],
        "mass_fraction.y": result.mass_fraction[:, 1],
        "error_estimate": result.error_estimate,
    }
    damping = {} if result.damping_ratio is None else {"damping_ratio": result.damping_ratio}
    return {"frequencies.csv": csv({**columns, **damping}), "mode_shapes.csv": _shapes(result.model, result.shapes)}  # type: ignore[dict-item]


def _buckling(result: "BucklingResult") -> dict[str, Iterator[bytes]]:
    numbers = range(1, len(result.factors) + 1)
    factors = csv({"mode": numbers, "factor": result.factors, "error_estimate": result.error_estimate})
    return {"factors.csv": factors, "buckling_shapes.csv": _shapes(result.model, result.shapes)}


def _by_probe(probes: Mapping[str, Mapping[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {f"{probe}.{name}": row for probe, rows in probes.items() for name, row in rows.items()}


def _newmark(result: "NewmarkResult") -> dict[str, Iterator[bytes]]:
    history = {"t": result.t} | _by_probe(result.histories) | result.reactions | result.energies
    return {"history.csv": csv(history), "time_envelope.csv": csv(_along(result.model, result.envelope))}


def _harmonic(result: "HarmonicResult") -> dict[str, Iterator[bytes]]:
    columns = {"frequency": result.frequency}
    for name, row in (_by_probe(result.probes) | result.reactions).items():
        columns |= {f"{name}.amplitude": np.abs(row), f"{name}.phase": np.angle(row + 0.0)}
    return {"response.csv": csv(columns)}


def _influence(result: "InfluenceResult") -> dict[str, Iterator[bytes]]:
    return {"influence.csv": csv(_along(result.model, result.lines))}


_TABLES: dict[str, Any] = {
    "static": _static,
    "modal": _modal,
    "buckling": _buckling,
    "newmark": _newmark,
    "harmonic": _harmonic,
    "influence": _influence,
    "check": lambda result: {},
}


def of(result: Result) -> dict[str, Iterator[bytes]]:
    return _TABLES[result.analysis](result)
