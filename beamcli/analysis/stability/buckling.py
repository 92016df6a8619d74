"""Linear buckling: the factors on the constant loads at which the structure loses its stability."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamcli.analysis import loadcases, refinement, validity
from beamcli.analysis.mode_shapes import tabulate_shapes
from beamcli.analysis.result import Progress, Result
from beamcli.analysis.statics.equilibrium import Statics, buckling_factors
from beamcli.case.reader import Case
from beamcli.errors import NoAnswerError
from beamcli.fem.elements.force_based import Elements, SpanLoad
from beamcli.fem.elements.loading import Factors
from beamcli.fem.geometry.model import Model
from beamcli.fem.recovery.fields import Fields, recover
from beamcli.fem.recovery.stations import Diagram
from beamcli.fem.system import System

DEFAULT_MODES = 3


@dataclass(frozen=True)
class BucklingResult(Result):
    analysis = "buckling"
    factors: np.ndarray
    error_estimate: np.ndarray  # relative, of each factor
    shapes: tuple[Diagram, ...]


class _Solution(NamedTuple):
    system: System
    N: np.ndarray
    factors: np.ndarray
    vectors: np.ndarray

    def buckled(self, i: int) -> System:
        return System(self.system.elements, self.factors[i] * self.N)

    def energy(self, i: int) -> float:
        return float(self.system.energies(self.vectors[i : i + 1])[0])

    def fields(self, i: int) -> Fields:
        return recover(self.buckled(i), self.vectors[i], SpanLoad())

    def own_errors(self) -> np.ndarray:
        """The relative error of each factor, from the energy that its shape misses."""
        if self.system.mesh.is_grid:
            return np.zeros(len(self.factors))
        loads = (self.buckled(i).reacting(self.system.dofs.gather(x)) for i, x in enumerate(self.vectors))
        missed = [refinement.missed_energy(self.system.elements, load) / self.energy(i) for i, load in enumerate(loads)]
        return 1.3 * np.array(missed)


def _solve(model: Model, count: int, loads: Factors) -> _Solution:
    settings = model.file.mesh

    def solve(elements: Elements) -> tuple[_Solution, np.ndarray | None]:
        statics, mesh = Statics(elements), elements.mesh
        N = statics.first_order(loads).axial_force
        if not (N < 0).any():
            raise NoAnswerError("nothing is in compression under these loads, so nothing can buckle")
        solution = _Solution(statics.linear, N, *buckling_factors(statics.linear, N, count))
        if settings.elements:
            return solution, None
        tolerance, error = settings.tolerance, solution.own_errors().max(initial=0)
        needs = [
            refinement.density(elements, tolerance, N=solution.factors.max(initial=0) * np.minimum(N, 0)),
            refinement.finer(elements, error, tolerance, refinement.order(elements, False)),
        ]
        squeezed = mesh.total(np.minimum(N, 0) * elements.bends) < 0
        if len(solution.factors) < count and squeezed.sum() < 8 * count + 20:
            needs.append(4 * squeezed / mesh.h)
        return solution, np.max(needs, axis=0)

    return refinement.refined(model, solve, at_least=2 * count + 4)


def _errors(solution: _Solution, loads: Factors) -> np.ndarray:
    """A coarse mesh or a difference grid cannot judge itself, so those are compared with a far better solution."""
    system, factors = solution.system, solution.factors
    bound = refinement.error_bound(system.elements, N=factors[-1] * solution.N)
    floor = refinement.rounding(system.mesh, True)
    if not system.mesh.is_grid and (bound < 1e-3 or not system.model.file.mesh.elements):
        return solution.own_errors() + floor
    tolerance = float(np.clip(1e-3 * bound, 1e-11, 1e-6))
    better = system.model.case.with_mesh(elements=None, element="quartic", tolerance=tolerance)
    reference = _solve(Model.of(better), len(factors), loads)
    return np.abs(factors / reference.factors - 1) + 2 * reference.own_errors() + floor


def analyse(case: Case, progress: Progress) -> BucklingResult:
    model, count = Model.of(case), case.file.analysis.modes or DEFAULT_MODES
    loads = loadcases.steady(model, "buckling")
    solution = _solve(model, count, loads)
    mesh, found = solution.system.mesh, len(solution.factors)
    if (model.is_bar[mesh.cell_member] & (solution.N < 0).any(axis=0)).any():
        message = "bars in compression do not buckle between their nodes; for that, give them EI and `releases`"
        model.warn(("frame", "members"), message)
    if not found:
        raise NoAnswerError(
            "no positive load factor buckles this model, although it has compression; "
            "bars, and members of a single element, may be unable to bend"
        )
    if found < count:
        model.warn(("analysis", "modes"), f"{count} modes were asked for, but only {found} can be found on this model")
    errors = _errors(solution, loads)
    if errors.max() > 0.01:
        model.warn(("mesh",), f"mode {errors.argmax() + 1} is off by about {errors.max():.0%} on this mesh")
    validity.warn_if_deep(solution.fields(0), solution.energy(0) / 2)
    shapes = tabulate_shapes(map(solution.fields, range(found)), found)
    return BucklingResult(model, mesh.count, solution.factors, errors, shapes)
