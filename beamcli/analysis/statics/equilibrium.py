"""Static equilibrium in first or second order, and the loads at which it is lost."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamcli.analysis import refinement
from beamcli.errors import NoAnswerError
from beamcli.fem.elements.force_based import ZERO, Elements, SpanLoad, plus
from beamcli.fem.elements.loading import Factors, Loader, Loading
from beamcli.fem.solvers import eigen
from beamcli.fem.stiff_parts import solve_static
from beamcli.fem.system import System

_SMALLER_RESULTS = 100  # a result this many times below the largest of its kind should still meet the tolerance


@dataclass(frozen=True)
class Equilibrium:
    system: System
    loading: Loading
    x: np.ndarray
    critical: float = np.inf  # the factor on these loads that would buckle the structure, in second order

    @cached_property
    def axial_force(self) -> np.ndarray:
        """N along the structure, with what is only rounding set to zero."""
        system, span = self.system, self.loading.span
        elements, mesh, dofs = system.elements, system.mesh, system.dofs
        if not system.model.axial:
            return ZERO
        N = mesh.spread(self.x[dofs.forces[2]])
        if not mesh.is_grid:
            N = plus(N, elements.clamp(SpanLoad(px=span.px, jx=span.jx)).N)
        noise = 1e-12 * np.abs(self.x[dofs.forces[::2]]).max()
        softest = system.model.typical["axial"].max()
        if softest > 1e-25 * system.model.size**2 * system.model.typical["bending"].max():
            noise += 1e-14 * np.abs(self.x[dofs.node[:2]]).max() / system.model.size / softest
        N = np.where(np.abs(N) > noise, N, 0.0)
        return N if N.any() else ZERO

    def density(self, tolerance: float) -> np.ndarray | None:
        """The mesh that this solution needs; None where any mesh is exact."""
        system = self.system
        if system.prestress is ZERO and not system.model.has["foundation"]:
            return None
        tolerance *= (1 - 1 / self.critical) / 4
        needed = refinement.density(system.elements, tolerance, N=system.prestress)
        span = self.loading.span
        if not (span.bends or span.curvature is not ZERO) or system.mesh.is_grid or not system.elements.exact:
            return needed
        missed = _SMALLER_RESULTS * self._missed_moments()
        return np.maximum(needed, refinement.finer(system.elements, missed, tolerance, 4))

    def _missed_moments(self) -> np.ndarray:
        """In each element, the moment that its shape functions miss, as a share of the largest moment.

        They miss the sag of the clamped element under its own loads, on which the axial force and the soil act. For a
        small axial force, or a load that ends inside an element, that error exceeds the bound from the wavenumber.
        """
        system, elements, mesh = self.system, self.system.elements, self.system.mesh
        local, k = system.dofs.gather(self.x), mesh.properties["foundation"]
        forces, motion = elements.recover(local, self.loading.span.plus(system.reacting(local)))
        sag = np.abs(motion.w - elements.interpolate(elements.shapes.w, local[system.dofs.bend]))
        reach = 1 / np.maximum((k * mesh.properties["bending"]) ** 0.25, 1 / system.model.size)  # of a force on soil
        missed = sag * (np.abs(system.prestress) + k * mesh.spread(mesh.h) * reach)
        pressing = np.abs(motion.w * k * reach**2).max() / _SMALLER_RESULTS  # if the soil carries all without bending
        return mesh.over_elements(missed.max(axis=0), np.maximum) / (max(np.abs(forces.M).max(), pressing) or np.inf)


def buckling_factors(system: System, N: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The lowest positive λ at which the axial forces λ·N buckle a first-order system, and their vectors."""
    X = np.zeros((0, system.dofs.count))

    def search(N: np.ndarray, shift: float, count: int, locked: np.ndarray) -> eigen.Pairs:
        """θ = 1/(λ - shift) and the vectors."""
        shifted = System(system.elements, shift * N) if shift else system
        G, times = system.geometric(-N)
        locked = locked / np.sqrt(shifted.energies(locked))[:, None]
        return eigen.largest(system, shifted.factor() if shift else system.solve, G, shifted.E, count, locked, times)

    def factors_of(X: np.ndarray) -> np.ndarray:
        return system.energies(X) / [system.shortening_work(-N, x) for x in X]

    if (N > 0).any() and (N < 0).any():
        # Tension can bury the wanted end of the spectrum. The compression alone gives a factor that is surely too
        # low, and a shift towards it makes the lowest true factor the dominant one.
        for bound in search(np.minimum(N, 0), 0.0, 1, X)[0]:
            theta, X = search(N, 0.8 / bound, count, X)
            X = X[theta > 1e-10 * bound]
    elif (N < 0).any():
        shift, X = 0.0, search(N, 0.0, count, X)[1]
        for _ in range(3):  # a soft spring can put the first factor too far below the others for one search
            if 0 < len(X) < count:
                shift = 0.01 / eigen.RANGE * (factors_of(X[:1])[0] + shift)
                if shift < 1e5 * system.highest_eigenvalue(system.geometric(-N)[0]):
                    X = np.vstack([X, search(N, -shift, count - len(X), X)[1]])
    factors = factors_of(X)
    return np.sort(factors), X[np.argsort(factors)]


def _critical(linear: System, N: np.ndarray, name: str, note: str = "") -> float:
    factors = buckling_factors(linear, N, 1)[0]
    critical = float(factors[0]) if len(factors) else np.inf
    if critical <= 1 + 1e-9:
        settings, mesh = linear.model.file.mesh, linear.mesh
        needed = refinement.density(linear.elements, max(settings.tolerance, 1e-6), N=critical * np.minimum(N, 0))
        if not settings.elements and (needed * mesh.h > 1).any() and mesh.count < 5_000:
            raise refinement.TooCoarse(needed)  # so that the factor we report is the true one
        raise NoAnswerError(f"{name} past buckling{note}: the critical load factor is {critical:.6g}")
    return critical


def _second_order(first: Equilibrium, name: str) -> Equilibrium:
    """Repeat with the axial forces of the last solution until they stay."""
    linear, loading, N = first.system, first.loading, first.axial_force
    if N is ZERO:
        return first
    critical, rhs, change = _critical(linear, N, name), loading.rhs(linear.elements), np.inf
    for _ in range(200):
        system = System(linear.elements, N)
        state = Equilibrium(system, loading, solve_static(system, system.factor(), rhs), critical)
        last, change = change, np.abs(state.axial_force - N).max() / np.abs(N).max()
        if change < 1e-12 or last <= change < 1e-8:
            if np.abs(N - first.axial_force).max() > 1e-3 * (1 - 1 / critical) * np.abs(N).max():
                _critical(linear, N, name, " once the sway has shifted the axial forces")
            return state
        N = state.axial_force
    raise NoAnswerError(
        f"{name} so close to buckling (first-order factor {critical:.6g}) that the solution does not settle"
    )


class Statics:
    """Solves any number of load sets on one mesh, in first order from one factorisation."""

    def __init__(self, elements: Elements) -> None:
        self.linear, self.loader = System(elements), Loader(elements)

    def first_order(self, factors: Factors) -> Equilibrium:
        loading = self.loader(factors)
        x = solve_static(self.linear, self.linear.solve, loading.rhs(self.linear.elements))
        return Equilibrium(self.linear, loading, x)

    def solve(self, factors: Factors, name: str = "the loads are") -> Equilibrium:
        first = self.first_order(factors)
        return _second_order(first, name) if self.linear.model.file.analysis.second_order else first

    def prestressed(self, factors: Factors, tolerance: float) -> tuple[System, np.ndarray]:
        """The system that vibrates about these constant loads, and the mesh density that they need."""
        none = np.zeros(self.linear.mesh.count)
        if not self.linear.model.file.analysis.second_order or not factors:
            return self.linear, none
        state = self.solve(factors)
        needed = state.density(tolerance)
        return state.system, none if needed is None else needed
