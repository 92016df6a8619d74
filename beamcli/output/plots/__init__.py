"""Pictures of results. No display is needed, and matplotlib's global state is left alone."""

from typing import Any

from beamcli.analysis.result import Result
from beamcli.output.plots import animation, curves, diagrams, frames, shapes
from beamcli.output.plots.sheet import styled


def _static(result: Any, animate: bool) -> dict[str, bytes]:
    draw = frames if result.model.is_frame else diagrams
    found = {"diagrams.png": draw.static(result)}
    chosen = result.model.file.analysis.combination
    if envelope := result.shown.envelope or result.envelope:
        what = f"envelope of {chosen}" if result.shown.envelope else "envelope"
        found["envelope.png"] = draw.envelope(result.model, envelope.table, envelope.extremes, what)
    return found


def _modal(result: Any, animate: bool) -> dict[str, bytes]:
    return {"modes.png": shapes.vibration(result)} | ({"animation.gif": animation.of_mode(result)} if animate else {})


def _newmark(result: Any, animate: bool) -> dict[str, bytes]:
    draw = frames if result.model.is_frame else diagrams
    return {
        "history.png": curves.history(result),
        "space_time.png": curves.space_time(result),
        "time_envelope.png": draw.envelope(result.model, result.envelope, result.extremes, "envelope over time"),
    } | ({"animation.gif": animation.of_history(result)} if animate else {})


_PICTURES = {
    "static": _static,
    "modal": _modal,
    "newmark": _newmark,
    "buckling": lambda result, _: {"buckling.png": shapes.buckling(result)},
    "harmonic": lambda result, _: {"response.png": curves.response(result)},
    "influence": lambda result, _: {"influence.png": diagrams.influence(result)},
    "check": lambda result, _: {"model.png": shapes.model(result)},
}


def pictures(result: Result, animate: bool) -> dict[str, bytes]:
    with styled():
        return _PICTURES[result.analysis](result, animate)
