"""Diagrams along a beam, and influence lines."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from beamcli.analysis.result import no_progress
from beamcli.analysis.statics.static import StaticResult, analyse
from beamcli.errors import NoAnswerError
from beamcli.fem.geometry.model import Model
from beamcli.fem.geometry.places import Places
from beamcli.fem.recovery.crossing import Path
from beamcli.fem.recovery.extremes import Extreme, Peak
from beamcli.fem.recovery.stations import Diagram
from beamcli.output.labels import number
from beamcli.output.plots.arrows import Arrows
from beamcli.output.plots.sheet import BLUE, COLOURS, INK, ORANGE, SERIES, Panel, Sheet, labels_of, shortened, title_of
from beamcli.output.plots.sketch import beam_range, beam_sketch

if TYPE_CHECKING:
    from beamcli.analysis.statics.influence import InfluenceResult

_SIGNS = {"M": "sagging +", "N": "tension +", "stress": "tension +"}


def sizes(model: Model, extremes: Mapping[str, Extreme]) -> dict[str, float]:
    """The largest magnitude of each quantity; zero where that is only rounding beside the others."""
    size = {name: abs(extreme.largest.value) for name, extreme in extremes.items()}
    force = max(size.get("N", 0), size["V"], size["M"] / model.size)
    noise = {"N": force, "V": force, "M": force * model.size, "ux": size["uy"], "uy": size.get("ux", 0)}
    return {name: value * (value > 1e-10 * noise.get(name, 0)) for name, value in size.items()}


def _rows(model: Model, extremes: Mapping[str, Extreme]) -> list[str]:
    size = sizes(model, extremes)
    wanted = ["N"] * bool(size.get("N")) + ["V", "M", "uy"]
    return wanted + ["soil_pressure"] * ("soil_pressure" in size) + ["stress"] * ("stress_top" in size)


def _graph(panel: Panel, model: Model, name: str, values: list[np.ndarray], last: bool) -> None:
    labels = labels_of(model)
    label = (
        labels.heading(name).capitalize()[0]
        + labels.heading(name)[1:]
        + (f"\n{_SIGNS[name]}" if name in _SIGNS else "")
    )
    panel.graph(beam_range(model), values, label, ticks=last)
    if last:
        panel.ax.set_xlabel(labels.heading("x"))


def _mark(panel: Panel, peak: Peak, sign: int, size: float, colour: str) -> None:
    if sign * peak.value <= 1e-9 * size or peak.x is None:
        return
    cause = peak.more.get("combination")
    text = f"{number(peak.value)} at {number(peak.x)}" + (f" ({shortened(cause, 14)})" if cause else "")
    panel.ax.plot(peak.x, peak.value, "o", color=colour, ms=3.5)
    panel.label((peak.x, peak.value), text, (0, sign), colour)


def _mark_both(panel: Panel, extremes: list[Extreme], colour: str) -> None:
    size = max(abs(extreme.largest.value) for extreme in extremes)
    _mark(panel, max((e.max for e in extremes), key=lambda peak: peak.value), 1, size, colour)
    _mark(panel, min((e.min for e in extremes), key=lambda peak: peak.value), -1, size, colour)


def _fibres(name: str) -> list[tuple[str, str]]:
    return [("stress_top", BLUE), ("stress_bottom", ORANGE)] if name == "stress" else [(name, COLOURS.get(name, BLUE))]


def _exact(model: Model) -> Diagram | None:
    """The exact curves to set a beam's textbook ones against."""
    mesh = model.file.mesh
    if mesh.recovery == "exact" and mesh.element != "finite-difference":
        return None
    try:
        return analyse(model.with_mesh(recovery="exact", element="cubic", elements=None), no_progress).shown.diagram
    except NoAnswerError:  # a coarse mesh may stand under a load that buckles the true beam
        return None


def caption(result: StaticResult) -> str:
    settings = result.model.file.analysis
    loads = settings.combination or ("all loads at factor 1" if result.cases else None)
    return ", ".join(
        filter(None, ["second-order static" if settings.second_order else "static", loads, result.shown.note])
    )


def static(result: StaticResult) -> bytes:
    model, state = result.model, result.shown
    rows, size, x = _rows(model, state.extremes), sizes(model, state.extremes), state.diagram.x
    sheet, (top, *panels) = Sheet.of_rows(title_of(model, caption(result)), [140] + [92] * len(rows))
    sketch = beam_sketch(top, model, 62)
    Arrows(sketch).applied().reactions(state.reactions).draw()
    sketch.probes()
    exact = _exact(model)
    for panel, row in zip(panels, rows):
        curves = [(state.diagram[name] * bool(size[name]), colour) for name, colour in _fibres(row)]
        true = [exact[name] for name, _ in _fibres(row)] if exact else []
        _graph(panel, model, row, [np.concatenate([values for values, _ in curves] + true)], panel is panels[-1])
        dashed = [panel.ax.plot(exact.x, values, "--", color=INK, linewidth=0.9)[0] for values in true if exact]
        if dashed and panel is panels[0]:
            panel.legend(dashed[:1], ["exact"])
        lines = [panel.ax.plot(x, values, color=colour)[0] for values, colour in curves]
        if row == "stress":
            panel.legend(lines, ["top fibre", "bottom fibre"])
        elif row != "uy":
            panel.ax.fill_between(x, curves[0][0], color=curves[0][1], alpha=0.14, linewidth=0)
        if size[_fibres(row)[0][0]]:
            _mark_both(
                panel, [state.extremes[name] for name, _ in _fibres(row)], curves[0][1] if len(curves) == 1 else "black"
            )
    return sheet.png()


def envelope(model: Model, table: Diagram, extremes: Mapping[str, Extreme], what: str) -> bytes:
    rows = _rows(model, extremes)
    sheet, (top, *panels) = Sheet.of_rows(title_of(model, what), [104] + [92] * len(rows))
    Arrows(beam_sketch(top, model, 24)).applied(timed=True).draw()
    for panel, row in zip(panels, rows):
        names, colour = [name for name, _ in _fibres(row)], _fibres(row)[0][1]
        low = np.fmin.reduce([table[f"{name}.min"] for name in names])
        high = np.fmax.reduce([table[f"{name}.max"] for name in names])
        _graph(panel, model, row, [low, high], panel is panels[-1])
        panel.ax.fill_between(table.x, low, high, color=colour, alpha=0.18, linewidth=0)
        panel.ax.plot(table.x, low, table.x, high, color=colour, linewidth=1.1)
        _mark_both(panel, [extremes[name] for name in names], colour)
    return sheet.png()


def _distance(result: "InfluenceResult") -> tuple[np.ndarray, bool]:
    """Where each station lies along the path; members that form no chain are laid end to end."""
    model, lines = result.model, result.lines
    path = Path(model, [model.member_names[i] for i in result.path] if model.is_frame else [])
    return path.distance(Places(lines.member, lines.x, lines.x < 0)), path.reverse[path.order[lines.member]]


def influence(result: "InfluenceResult") -> bytes:
    model, lines, labels = result.model, result.lines, labels_of(result.model)
    distance, backwards = _distance(result)
    order = np.lexsort(
        (
            np.where(backwards, -1, 1) * np.arange(len(distance)),
            np.argsort(result.path)[np.searchsorted(np.sort(result.path), lines.member)],
        )
    )
    supports = [f"support at {s.node or number(s.at)}" for s in model.file.supports]
    groups = {name: {probe: f"{probe}.{name}" for probe in result.probes} for name in ("N", "V", "M", "uy")}
    groups["fy"] = {label: f"reactions.{i}.fy" for i, label in enumerate(supports)}
    groups = {
        name: drawn
        for name, curves in groups.items()
        if (
            drawn := {
                k: c
                for k, c in curves.items()
                if c in lines.values and (name == "uy" or np.abs(lines[c]).max() > 1e-10)
            }
        )
    }
    if "uy" in groups:  # at a support the line is only rounding
        top = max(np.abs(lines[column]).max() for column in groups["uy"].values())
        groups["uy"] = {k: column for k, column in groups["uy"].items() if np.abs(lines[column]).max() >= 1e-10 * top}
    title = title_of(model, f"influence lines of a load of {labels.value('fy', 1)} downwards")
    sheet, panels = Sheet.of_rows(title, [48] * (not model.is_frame) + [100] * len(groups), gap=18)
    if not model.is_frame:
        beam_sketch(panels.pop(0), model, 30).probes()
    colours = {name: SERIES[i % len(SERIES)] for names in (result.probes, supports) for i, name in enumerate(names)}
    x = distance[order]
    for panel, (name, curves) in zip(panels, groups.items()):
        shown = {label: lines[column][order] for label, column in list(curves.items())[:6]}
        word = "Reaction" if name == "fy" else labels.word(name).capitalize()
        panel.graph(
            (-0.05 * x.max(), 1.05 * x.max()),
            list(shown.values()),
            labels.heading(name, word),
            ticks=panel is panels[-1],
        )
        panel.legend([panel.ax.plot(x, row, color=colours[label])[0] for label, row in shown.items()], list(shown))
        for label, row in shown.items():
            for sign, i in ((1, row.argmax()), (-1, row.argmin())):
                if sign * row[i] > 0.2 * np.abs(row).max() and name != "fy":
                    panel.label((x[i], row[i]), number(row[i]), (0, sign), colours[label])
    along = (
        f"along {shortened(', '.join(model.member_names[i] for i in result.path[:30]), 70)}" if model.is_frame else "x"
    )
    panels[-1].ax.set_xlabel(labels.heading("x", f"position of the load {along}"))
    return sheet.png()
