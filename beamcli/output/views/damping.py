"""The damping of a time history or a harmonic analysis."""

import math
from collections.abc import Iterator

import numpy as np

from beamcli.analysis.dynamics.vibration import Rayleigh
from beamcli.fem.geometry.model import Model
from beamcli.output.labels import Labels, number
from beamcli.output.summary import Summary, finite
from beamcli.output.tables import Section, percent, table

_MOST_SHOWN = 8


def fields(rayleigh: Rayleigh, omega: np.ndarray, ratios: np.ndarray) -> Summary:
    modes = [{"frequency": float(w / (2 * math.pi)), "ratio": finite(ratio)} for w, ratio in zip(omega, ratios)]
    return {"mass": rayleigh.mass, "stiffness": rayleigh.stiffness, "modes": modes}


def sections(model: Model, damping: Summary) -> Iterator[Section]:
    if model.file.damping:
        rows = ([number(mode["frequency"]), percent(mode["ratio"])] for mode in damping["modes"][:_MOST_SHOWN])
        yield table("Damping of the low modes", [Labels.of(model).heading("frequency"), "ratio"], rows)
    if damping["mass"] or damping["stiffness"]:
        yield f"Rayleigh damping C = {number(damping['mass'])} M + {number(damping['stiffness'])} K."
