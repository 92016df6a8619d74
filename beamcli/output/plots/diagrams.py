"""Diagrams along a beam."""

from collections.abc import Mapping

import numpy as np

from beamcli.fem.geometry.model import Model
from beamcli.fem.recovery.extremes import Extreme, Peak
from beamcli.fem.recovery.stations import Diagram
from beamcli.output.labels import Labels, number
from beamcli.output.plots.arrows import Arrows
from beamcli.output.plots.sheet import BLUE, COLOURS, INK, ORANGE, Panel, Sheet, shortened, title_of
from beamcli.output.plots.sketch import beam_range, beam_sketch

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
    labels = Labels.of(model)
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


def loaded(
    model: Model,
    what: str,
    table: Diagram,
    extremes: Mapping[str, Extreme],
    reactions: np.ndarray,
    exact: Diagram | None,
) -> Sheet:
    """The beam under one set of loads, above its diagrams. An `exact` one is dashed beside them."""
    rows, size, x = _rows(model, extremes), sizes(model, extremes), table.x
    sheet, (top, *panels) = Sheet.of_rows(title_of(model, what), [140] + [92] * len(rows))
    sketch = beam_sketch(top, model, 62)
    Arrows(sketch).applied().reactions(reactions).draw()
    sketch.probes()
    for panel, row in zip(panels, rows):
        curves = [(table[name] * bool(size[name]), colour) for name, colour in _fibres(row)]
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
                panel, [extremes[name] for name, _ in _fibres(row)], curves[0][1] if len(curves) == 1 else "black"
            )
    return sheet


def envelope(model: Model, what: str, table: Diagram, extremes: Mapping[str, Extreme]) -> Sheet:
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
    return sheet
