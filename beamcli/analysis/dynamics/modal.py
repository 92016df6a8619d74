"""Natural frequencies and mode shapes."""

from dataclasses import dataclass

import numpy as np

from beamcli.analysis import loadcases, refinement
from beamcli.analysis.dynamics import vibration
from beamcli.analysis.dynamics.vibration import Modes
from beamcli.analysis.mode_shapes import tabulate_shapes
from beamcli.analysis.result import Progress, Result
from beamcli.analysis.statics.equilibrium import Statics
from beamcli.case.keys import loads
from beamcli.case.reader import Case
from beamcli.fem.elements.force_based import ZERO, Elements
from beamcli.fem.elements.loading import Factors, Loader, actions
from beamcli.fem.geometry.model import Model
from beamcli.fem.recovery.stations import Diagram
from beamcli.fem.system import System

DEFAULT_MODES = 5
_OUTWEIGHS = 1.1  # a load that is the weight of the given mass, rounded, stays below this


@dataclass(frozen=True)
class ModalResult(Result):
    analysis = "modal"
    omega: np.ndarray
    mass_fraction: np.ndarray  # (modes, 2): along x and y
    error_estimate: np.ndarray  # relative, of each frequency
    damping_ratio: np.ndarray | None
    total_mass: float
    shapes: tuple[Diagram, ...]

    @property
    def frequency(self) -> np.ndarray:
        return self.omega / (2 * np.pi)


def _own_errors(modes: Modes) -> np.ndarray:
    """The relative error of each frequency, from the energy that its shape misses."""
    system, errors = modes.system, np.zeros(len(modes.omega))
    if refinement.error_bound(system.elements, modes.omega.max(initial=0), system.prestress) < 1e-15:
        return errors
    for i in np.flatnonzero(modes.omega):
        local, square = system.dofs.gather(modes.vectors[i]), modes.omega[i] ** 2
        errors[i] = 0.65 * refinement.missed_energy(system.elements, system.reacting(local, -square * local)) / square
    return errors


def _solve(model: Model, count: int, prestress: Factors) -> tuple[Modes, np.ndarray]:
    """The modes, with the errors that they themselves show."""
    settings = model.file.mesh

    def solve(elements: Elements) -> tuple[tuple[Modes, np.ndarray], np.ndarray | None]:
        system, needed = Statics(elements).prestressed(prestress, settings.tolerance)
        modes = vibration.lowest_modes(system, max(count, vibration.modes_for_damping(system)))
        errors = np.zeros(len(modes.omega)) if elements.lumped else _own_errors(modes)
        if settings.elements:
            return (modes, errors), None
        needs = [
            needed,
            refinement.density(elements, settings.tolerance, modes.omega.max(initial=0), system.prestress),
            refinement.finer(elements, errors.max(initial=0), settings.tolerance, refinement.order(elements, True)),
        ]
        if len(modes.omega) < count and model.has["mass"]:
            needs.append(2 / elements.mesh.h)
        return (modes, errors), np.max(needs, axis=0)

    return refinement.refined(model, solve, at_least=2 * count + 4)


def _errors(modes: Modes, own: np.ndarray, prestress: Factors) -> np.ndarray:
    """A coarse mesh or a lumped mass cannot judge itself, so those are compared with a far better solution."""
    system, model = modes.system, modes.system.model
    bound = refinement.error_bound(system.elements, modes.omega.max(), system.prestress)
    floor = refinement.rounding(system.mesh, system.prestress is not ZERO) * (modes.omega > 0)
    if not system.elements.lumped and (bound < 1e-3 or not model.file.mesh.elements):
        return own + floor
    tolerance = float(np.clip(1e-3 * bound, 1e-11, 1e-6))
    better = model.case.with_mesh(elements=None, element="quartic", mass="consistent", tolerance=tolerance)
    reference, its_own = _solve(Model.of(better, loaded=bool(prestress)), len(modes.omega), prestress)
    omega = reference.omega[: len(modes.omega)]
    return np.abs(modes.omega - omega) / np.where(omega > 0, omega, 1) + 2 * its_own[: len(omega)] + floor


def _warn_if_loads_outweigh_mass(system: System) -> None:
    """Loads are not mass, so the weight of a floor that is given as a load does not lower the frequencies."""
    model = system.model
    entries = dict(actions(model.file))
    weights = {
        action: 1.0
        for action, entry in entries.items()
        if isinstance(entry, loads.PointLoad | loads.DistributedLoad) and entry.time is None
    }
    given_g = (entry.g for entry in entries.values() if isinstance(entry, loads.SelfWeight) and entry.g)
    own_weight = system.total_mass * next(given_g, model.gravity)
    if not weights or not own_weight > 0:  # without units or a given g, a weight cannot be compared with a mass
        return
    load = -Loader(system.elements)(weights).rhs(system.elements) @ system.dofs.translation(1)
    if load > _OUTWEIGHS * own_weight:
        message = f"weigh {load / own_weight:.3g} times as much as the mass, but are not mass themselves"
        model.warn(("loads",), f"{message}; if they move with the structure, add them to `mass_per_length` or `masses`")


def analyse(case: Case, progress: Progress) -> ModalResult:
    settings = case.file.analysis
    model, count = Model.of(case, loaded=settings.second_order), settings.modes or DEFAULT_MODES
    vibration.require_mass(model)
    prestress = loadcases.steady(model, "modal") if settings.second_order else {}
    if not settings.second_order:
        loadcases.warn_of_idle_combination(model, "modal")
    modes, own = _solve(model, count, prestress)
    _warn_if_loads_outweigh_mass(modes.system)
    system, found = modes.system, min(count, len(modes.omega))
    if not found:
        message = "all the mass is held by supports, so there are no modes; give more elements or free a mass"
        raise case.source.error(("mesh" if model.has["mass"] else "masses",), message)
    if found < count:
        model.warn(("analysis", "modes"), f"{count} modes were asked for, but this model has only {found}")
    if system.dashpots.any():
        model.warn(("supports",), "dashpots (cx, cy, cr) do not enter the natural modes, which are undamped")
    errors = _errors(modes, own, prestress)[:found]
    if errors.max() > 0.01:
        model.warn(("mesh",), f"mode {errors.argmax() + 1} is off by about {errors.max():.0%} on this mesh")
    shifts = np.array([system.dofs.translation(axis) for axis in (0, 1)])
    fractions = (modes.vectors[:found] @ (system.M @ shifts.T)) ** 2 / (system.total_mass or np.inf)
    ratios = vibration.rayleigh(modes).ratios(modes.omega[:found]) if case.file.damping else None
    modes.warn_of_theory()
    shapes = tabulate_shapes(map(modes.fields, range(found)), found)
    return ModalResult(
        model, system.mesh.count, modes.omega[:found], fractions, errors, ratios, system.total_mass, shapes
    )
