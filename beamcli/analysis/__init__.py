"""One module per analysis: a function from a model to one frozen result."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

import numpy as np

from beamcli.analysis import capacity
from beamcli.analysis.result import Progress, Result, no_progress
from beamcli.case.reader import Case
from beamcli.case.text import words
from beamcli.errors import InputError, NoAnswerError
from beamcli.fem.geometry.model import Model
from beamcli.registry import REGISTERED


@contextmanager
def _strict_arithmetic(case: Case) -> Iterator[None]:
    """No overflow passes in silence, and every failure names its case."""
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            yield
    except (FloatingPointError, OverflowError, np.linalg.LinAlgError):
        raise NoAnswerError(
            f"{case.name}: the numbers in this case span too wide a range to solve; check their units and exponents"
        ) from None
    except NoAnswerError as error:
        if str(error).startswith(case.name):
            raise
        raise type(error)(f"{case.name}: {error}") from None


def model_of(case: Case) -> Model:
    with _strict_arithmetic(case):
        return Model(case)


def run_model(model: Model, analysis: str | None = None, progress: Progress = no_progress) -> Result:
    """`run`, for a caller that uses one model many times."""
    try:
        name = words.choose(analysis or model.file.analysis.type, REGISTERED)
    except ValueError as error:
        raise InputError(f"analysis: {error}") from None
    with _strict_arithmetic(model.case):
        capacity.refuse_if_too_large(model, name)
        result: Result = import_module(f"beamcli.analysis.{REGISTERED[name].module}").analyse(model, progress)
    return result


def run(case: Case, analysis: str | None = None, progress: Progress = no_progress) -> Result:
    """The result of the named analysis, or else of the one that the case names. "check" only builds the model."""
    return run_model(model_of(case), analysis, progress)
