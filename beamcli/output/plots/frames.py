"""Diagrams drawn on the members of a frame, at true aspect."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from beamcli.fem.geometry.model import Model
from beamcli.fem.recovery.extremes import Extreme
from beamcli.fem.recovery.stations import Diagram
from beamcli.output.labels import Labels, number
from beamcli.output.plots.arrows import Arrows
from beamcli.output.plots.diagrams import sizes
from beamcli.output.plots.sheet import BLUE, COLOURS, FAINT, GREY, RED, Panel, Sheet, title_of
from beamcli.output.plots.sketch import FEW, Sketch, broken, fit_frame, structure

_NOTES = {"N": "tension blue, compression red", "M": "on the tension side", "V": ""}


def grid(model: Model, title: str, count: int, margin: float = 40) -> tuple[Sheet, list[Panel]]:
    """Panels in the frame's proportions, as many to a row as suit them."""
    width, height = np.ptp(model.xy, axis=0)
    ratio = float(height / max(width, 1e-3 * height))
    columns = min(count, 1 if ratio < 0.22 else 2 if ratio < 1.3 and count != 3 else 3)
    columns = 2 if count == 3 and 0.22 <= ratio < 0.6 else columns
    columns = 3 if count in (5, 6) and ratio > 1 else columns
    page = 760 if len(model.lengths) <= 200 else 1100
    w = (page - 20) / max(columns, 1 if ratio < 0.5 else 1.4)
    h = min((w - 2 * margin) * ratio, 1.35 * w) + 2 * margin + 10
    rows = -(-count // columns)
    sheet = Sheet(title, w * columns + 20, 34 + rows * (h + 16))
    panels = [sheet.panel(10 + i % columns * w, 48 + i // columns * (h + 16), w, h) for i in range(count)]
    for panel in panels:
        fit_frame(panel, model, margin)
    return sheet, panels


def heading(panel: Panel, text: str) -> None:
    panel.ax.text(
        0.5,
        1,
        text,
        transform=panel.ax.transAxes,
        ha="center",
        va="bottom",
        size=min(9, 1.8 * panel.size[0] / len(text)),
    )


def magnification(panel: Panel, model: Model, largest: float, points: float = 26) -> float:
    """A round factor that draws the largest displacement at about that many points."""
    if not largest:
        return 1.0
    wanted = min(points * panel.point[0], 0.15 * model.size) / largest
    power = 10.0 ** np.floor(np.log10(wanted))
    return float(max(digit for digit in (1, 1.5, 2, 3, 4, 5, 7) if digit * power <= wanted * (1 + 1e-9)) * power)


def ghost(panel: Panel, model: Model) -> Sketch:
    """The undeformed frame, faintly."""
    sketch = Sketch(panel, model)
    sketch.members(FAINT, 0.6)
    sketch.supports(GREY)
    return sketch


def deformed(panel: Panel, model: Model, shape: Diagram) -> float:
    """Draw a shape over the undeformed frame, and return its magnification."""
    moves = np.array([shape["ux"], shape["uy"]])
    factor, sketch = magnification(panel, model, np.hypot(*moves).max()), ghost(panel, model)
    xy = model.position(shape.member, shape.x) + factor * moves
    panel.ax.plot(*broken(shape.member, *xy), color=BLUE, linewidth=0.85 * sketch.width, zorder=5)
    return factor


def _peaks(model: Model, member: np.ndarray, rows: Sequence[np.ndarray]) -> list[tuple[int, float]]:
    """(station, value) to label, the largest first: each member's peaks, or on a large frame only the overall ones."""
    groups = np.split(np.arange(len(member)), np.flatnonzero(np.diff(member)) + 1)
    found = []
    for stations in groups if len(model.lengths) <= FEW else [np.arange(len(member))]:
        low, high = rows[0][stations], rows[-1][stations]
        for row, sign in ((high, 1), (low, -1)):
            flat = np.ptp(row) <= 1e-6 * np.abs(row).max()
            i = len(row) // 2 if flat else int((sign * row).argmax())
            if sign * row[i] > 0:
                found.append((int(stations[i]), float(row[i])))
        if len(rows) == 1 and len(model.lengths) <= 8 and np.ptp(low) > 1e-6 * np.abs(low).max():
            found += [(int(stations[i]), float(low[i])) for i in (0, -1)]
    return sorted(set(found), key=lambda pair: -abs(pair[1]))


def _on_members(panel: Panel, model: Model, name: str, table: Diagram, rows: Sequence[np.ndarray]) -> None:
    """One quantity, or its two bounds, as ordinates across the members."""
    sketch, largest = Sketch(panel, model), max(np.abs(row).max() for row in rows)
    base, (c, s) = model.position(table.member, table.x), model.direction[:, table.member]
    normal = np.array([-s, c]) * (-1 if name == "M" else 1)
    scale = min(28.0, 0.42 * sketch.room) * panel.point[0] / largest
    cuts = np.flatnonzero(np.diff(table.member)) + 1
    parts = (
        [(np.maximum(rows[-1], 0), BLUE), (np.minimum(rows[0], 0), RED)]
        if name == "N"
        else [(row, COLOURS[name]) for row in rows]
    )
    if name == "N" and model.is_bar.mean() > 0.5 and len(rows) == 1:  # on a truss the bars themselves show it best
        N = np.array([part.mean() for part in np.split(rows[0], cuts)])
        colours = np.where(np.abs(N) < 1e-9 * largest, FAINT, np.where(N > 0, BLUE, RED))
        widths = sketch.width * (0.4 + 2.2 * np.abs(N) / largest)
        panel.ax.add_collection(LineCollection(model.xy[model.ends], colors=colours, linewidths=widths), False)
        parts, scale = [], 0.0
    else:
        sketch.members(weight=0.55)
    for row, colour in parts:
        pieces = zip(np.split(base.T, cuts), np.split((base + normal * row * scale).T, cuts), np.split(row, cuts))
        shapes = [np.concatenate([foot[:1], tip, foot[-1:]]) for foot, tip, values in pieces if values.any()]
        for shape in shapes if len(model.ends) <= FEW else ():
            panel.avoid(shape)
        panel.ax.add_collection(
            PolyCollection(shapes, facecolors=colour + "30", edgecolors=colour, linewidths=0.45 * sketch.width), False
        )
    written = set()
    for i, value in _peaks(model, table.member, rows):
        key = (*np.round(base[:, i] / model.size, 6), number(abs(value)))
        if abs(value) > 0.02 * largest and key not in written:
            written.add(key)
            tip, colour = (
                base[:, i] + normal[:, i] * value * scale,
                (BLUE if value > 0 else RED) if name == "N" else COLOURS[name],
            )
            panel.label(tip, number(value), normal[:, i] * np.sign(value), colour, 2)
            if len(model.lengths) > FEW:
                panel.ax.plot(*tip, "o", color=colour, mfc="none", ms=6)
    labels = Labels.of(model)
    heading(panel, ", ".join(filter(None, [labels.heading(name, labels.word(name).capitalize()), _NOTES[name]])))


def loaded(model: Model, what: str, shape: Diagram, extremes: Mapping[str, Extreme], reactions: np.ndarray) -> Sheet:
    """The frame under one set of loads: loads, reactions, deflected shape and forces."""
    labels = Labels.of(model)
    forces = [name for name in ("N", "V", "M") if sizes(model, extremes)[name]]
    sheet, (first, second, third, *others) = grid(model, title_of(model, what), 3 + len(forces), 62)
    sketch = structure(first, model)
    Arrows(sketch).applied().draw()
    sketch.names()
    heading(first, "Model and loads")
    Arrows(structure(second, model)).reactions(reactions).draw()
    heading(second, "Reactions")
    factor, moves = deformed(third, model, shape), np.array([shape["ux"], shape["uy"]])
    i = int(np.hypot(*moves).argmax())
    if moves.any():
        tip = model.position(shape.member[i], shape.x[i]) + factor * moves[:, i]
        third.ax.plot(*tip, "o", color=BLUE, ms=3.5)
        third.label(tip, labels.value("uy", float(np.hypot(*moves[:, i]))), moves[:, i], BLUE)
    heading(third, f"Deflected shape, displacements × {number(factor)}")
    for panel, name in zip(others, forces):
        _on_members(panel, model, name, shape, [shape[name]])
    return sheet


def envelope(model: Model, what: str, table: Diagram, extremes: Mapping[str, Extreme]) -> Sheet:
    forces = [name for name in ("N", "V", "M") if sizes(model, extremes)[name]]
    sheet, (first, *others) = grid(model, title_of(model, what), 1 + len(forces), 62)
    sketch = structure(first, model)
    Arrows(sketch).applied(timed=True).draw()
    sketch.names()
    heading(first, "Model and loads")
    for panel, name in zip(others, forces):
        _on_members(panel, model, name, table, [table[f"{name}.min"], table[f"{name}.max"]])
    return sheet
