"""One module per analysis: a function from a case to one frozen result."""

from importlib import import_module

import numpy as np

from beamcli.analysis.result import Progress, Result, no_progress
from beamcli.case.keys.settings import ANALYSES
from beamcli.case.reader import Case
from beamcli.case.text import words
from beamcli.errors import InputError, NoAnswerError
from beamcli.fem.geometry.model import Model

_UNLOADED = ("modal", "influence", "check")
_HOMES = {
    "static": "statics.static",
    "influence": "statics.influence",
    "buckling": "stability.buckling",
    "check": "check",
}
_HOMES |= {name: f"dynamics.{name}" for name in ("modal", "newmark", "harmonic")}


def run(case: Case, analysis: str | None = None, progress: Progress = no_progress) -> Result:
    """The result of the named analysis, or else of the one that the case names. "check" only builds the model."""
    try:
        name = words.choose(analysis or case.file.analysis.type, (*ANALYSES, "check"))
    except ValueError as error:
        raise InputError(f"analysis: {error}") from None
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            if case.file.mesh.elements:
                from beamcli.analysis import capacity

                capacity.refuse_if_too_large(Model.of(case, loaded=name not in _UNLOADED), name)
            result: Result = import_module(f"beamcli.analysis.{_HOMES[name]}").analyse(case, progress)
    except (FloatingPointError, OverflowError, np.linalg.LinAlgError):
        raise NoAnswerError(
            f"{case.name}: the numbers in this case span too wide a range to solve; check their units and exponents"
        ) from None
    except NoAnswerError as error:
        if str(error).startswith(case.name):
            raise
        raise type(error)(f"{case.name}: {error}") from None
    return result
