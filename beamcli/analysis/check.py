"""Validation without solving: the model is built, loaded and searched for mechanisms."""

from dataclasses import dataclass

from beamcli.analysis import loadcases, refinement
from beamcli.analysis.dynamics import vibration
from beamcli.analysis.mode_shapes import tabulate_shapes
from beamcli.analysis.result import Progress, Result
from beamcli.case.reader import Case
from beamcli.fem.elements.force_based import SpanLoad
from beamcli.fem.elements.loading import Loader
from beamcli.fem.geometry.model import Model
from beamcli.fem.recovery.fields import recover
from beamcli.fem.recovery.stations import Diagram
from beamcli.fem.solvers import mechanism
from beamcli.fem.system import System

_DRAWN = 4


@dataclass(frozen=True)
class CheckResult(Result):
    analysis = "check"
    total_mass: float
    refusal: str | None
    """Why the case's own analysis has no answer, if the structure is a mechanism."""
    motions: tuple[Diagram, ...]


def analyse(case: Case, progress: Progress) -> CheckResult:
    settings = case.file.analysis
    model = Model.of(case, loaded=settings.type != "modal" or settings.second_order)
    system = refinement.refined(model, lambda elements: (System(elements), None))
    Loader(system.elements)(loadcases.factors(model, None))
    motions, refusal = system.rigid_motions, None
    if settings.type in ("modal", "newmark", "harmonic"):
        vibration.require_mass(model)
    if len(motions) and settings.type in ("modal", "newmark", "harmonic") and not case.file.supports:
        model.warn((), "nothing holds the structure, so it has rigid-body modes and no static solution")
    elif len(motions):
        refusal = str(mechanism.refusal(system.dofs, motions))
    shapes = tabulate_shapes((recover(system, x, SpanLoad()) for x in motions[:_DRAWN]), 1)
    return CheckResult(model, system.mesh.count, system.total_mass, refusal, shapes)
