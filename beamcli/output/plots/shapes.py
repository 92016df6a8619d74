"""Pictures of shapes: modes of vibration, buckled shapes, and the motions of a mechanism."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from beamcli.fem.geometry.model import Model
from beamcli.fem.recovery.stations import Diagram
from beamcli.output.labels import number
from beamcli.output.plots import frames
from beamcli.output.plots.arrows import Arrows
from beamcli.output.plots.sheet import BLUE, Panel, Sheet, labels_of, title_of
from beamcli.output.plots.sketch import beam_range, beam_sketch, structure

if TYPE_CHECKING:
    from beamcli.analysis.check import CheckResult
    from beamcli.analysis.dynamics.modal import ModalResult
    from beamcli.analysis.stability.buckling import BucklingResult

_MOST = 12


def x_axis(panel: Panel, model: Model) -> None:
    """Under a sketch, only the x axis."""
    panel.ax.set_axis_on()
    panel.axes("")
    panel.ax.grid(False)
    panel.ax.set(yticks=[], xlabel=labels_of(model).heading("x"))
    panel.ax.spines["left"].set_visible(False)


def _beam_shape(panel: Panel, model: Model, shape: Diagram, caption: str) -> None:
    panel.view(beam_range(model), (-1.25, 1.25))
    panel.ax.set_axis_off()
    frames.ghost(panel, model)
    panel.ax.plot(shape.x, shape["uy"], color=BLUE, linewidth=1.8, zorder=5)
    panel.ax.fill_between(shape.x, shape["uy"], color=BLUE, alpha=0.08, linewidth=0)
    panel.ax.text(0, 1, caption, transform=panel.ax.transAxes, va="bottom", size=9)


def _shapes(model: Model, what: str, shapes: Sequence[Diagram], captions: Sequence[str]) -> bytes:
    title = title_of(model, what + f" (the first {_MOST} of {len(shapes)})" * (len(shapes) > _MOST))
    shapes = shapes[:_MOST]
    if model.is_frame:
        sheet, panels = frames.grid(model, title, len(shapes))
        for panel, shape, caption in zip(panels, shapes, captions):
            frames.deformed(panel, model, shape)
            frames.heading(panel, caption)
    else:
        sheet, panels = Sheet.of_rows(title, [70] * len(shapes), gap=18)
        for panel, shape, caption in zip(panels, shapes, captions):
            _beam_shape(panel, model, shape, caption)
        x_axis(panels[-1], model)
    return sheet.png()


def caption(model: Model, number_: int, frequency: float) -> str:
    labels = labels_of(model)
    if not frequency:
        return f"Mode {number_}: rigid body"
    return f"Mode {number_}: f = {labels.value('frequency', frequency, 5)}, T = {labels.value('period', 1 / frequency)}"


def vibration(result: "ModalResult") -> bytes:
    captions = [caption(result.model, i, f) for i, f in enumerate(result.frequency.tolist(), 1)]
    return _shapes(result.model, "mode shapes", result.shapes, captions)


def buckling(result: "BucklingResult") -> bytes:
    captions = [f"Mode {i}: load factor {number(factor, 5)}" for i, factor in enumerate(result.factors.tolist(), 1)]
    return _shapes(result.model, "buckled shapes", result.shapes, captions)


def model(result: "CheckResult") -> bytes:
    """The model with its loads, and under it the motions if it is a mechanism."""
    model, motions = result.model, result.motions
    title = title_of(model, "mechanism" if result.refusal else "model")
    captions = [f"Free motion {i}" for i in range(1, len(motions) + 1)]
    if model.is_frame:
        sheet, (first, *others) = frames.grid(model, title, 1 + len(motions), 62)
        sketch = structure(first, model)
        for panel, shape, text in zip(others, motions, captions):
            frames.deformed(panel, model, shape)
            frames.heading(panel, text)
    else:
        sheet, (first, *others) = Sheet.of_rows(title, [120] + [70] * len(motions), gap=18)
        sketch = beam_sketch(first, model, 40)
        for panel, shape, text in zip(others, motions, captions):
            _beam_shape(panel, model, shape, text + ("" if abs(shape["uy"]).max() > 1e-6 else ": sliding along x"))
        x_axis([first, *others][-1], model)
    Arrows(sketch).applied(timed=True).draw()
    sketch.names()
    sketch.probes()
    return sheet.png()
