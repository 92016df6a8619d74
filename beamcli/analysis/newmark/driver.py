"""Sets up a time history, chooses what the case leaves open, and runs it."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from beamcli.analysis import loadcases, refinement, validity, vibration
from beamcli.analysis.equilibrium import Statics
from beamcli.analysis.excitation import warn_of_varying_axial_forces
from beamcli.analysis.newmark.direct import Direct, largest_stable_step
from beamcli.analysis.newmark.recorder import ENERGIES, Log, Movie, Survey, extreme_in_time, static_crossing
from beamcli.analysis.newmark.start import Start, start_of
from beamcli.analysis.newmark.superposition import Superposition
from beamcli.analysis.newmark.timing import Schedule, rounded
from beamcli.analysis.readings import Readings
from beamcli.analysis.result import Progress, Result, probe_quantities
from beamcli.analysis.vibration import Modes, Rayleigh
from beamcli.case import limits
from beamcli.case.reader import Case
from beamcli.errors import NoAnswerError
from beamcli.fem.crossing import Vehicle
from beamcli.fem.elements import Elements
from beamcli.fem.extremes import Extreme
from beamcli.fem.loading import Action
from beamcli.fem.model import Model
from beamcli.fem.places import Places
from beamcli.fem.stations import Diagram, stations

_AGREEMENT = 3e-3  # of the peak displacements with a step and with twice that step
_MOST_CHOSEN_STEPS = 1_000_000
_MOST_CHOSEN_WORK = 2e8  # steps times unknowns, past which a chosen step is not halved again


@dataclass(frozen=True)
class NewmarkResult(Result):
    analysis = "newmark"
    dt: float
    steps: int
    initial: str
    chosen: tuple[str, ...]
    """Which of "dt", "duration" and "elements" the case left open."""
    period: float | None
    rayleigh: Rayleigh
    modes: tuple[np.ndarray, np.ndarray]
    """ω and the damping ratio of the low modes."""
    places: Places
    histories: dict[str, dict[str, np.ndarray]]
    reactions: dict[str, np.ndarray]
    reaction_extremes: dict[str, Extreme]
    energies: dict[str, np.ndarray]
    energy_error: float
    probes: dict[str, dict[str, Extreme]]
    extremes: dict[str, Extreme]
    envelope: Diagram
    amplification: dict[str | None, float]
    """Under moving loads, the largest deflection over that of a slow crossing: anywhere (None) and at each probe."""
    movie: Movie
    vehicles: tuple[Vehicle, ...]

    @property
    def t(self) -> np.ndarray:
        return np.arange(self.steps + 1) * self.dt


def _period(modes: Modes, start: Start | None = None) -> float | None:
    """The period that sets the pace: the longest, or in free motion the longest that takes a real part."""
    omega, system = modes.omega, modes.system
    if start is not None and start.excitation.is_silent and omega.any():
        state = start.u if start.u.any() else start.v
        weighted = system.M @ state
        if (whole := state @ weighted) > 0:
            omega = omega * ((modes.vectors @ weighted) ** 2 > 0.02 * whole)
            omega = np.append(omega, max(np.sqrt(abs(state @ (system.E @ state)) / whole), modes.flexible[0]))
    return 2 * np.pi / float(omega[omega > 0][0]) if omega.any() else None


def _modes(model: Model, acting: dict[Action, float], schedule: Schedule) -> Modes:
    """The low modes, on a mesh that also follows what the loads excite."""
    settings, mesh = model.file.analysis, model.file.mesh
    tolerance, slack = mesh.tolerance, 1.0
    explicit = settings.method == "direct" and settings.beta < settings.gamma / 2
    crude = explicit or mesh.mass == "lumped" or mesh.element == "finite-difference"
    if crude and "tolerance" not in mesh.model_fields_set:
        # Ample for the peak displacement; 1e-6 in five modes would take thousands of elements or tiny steps.
        tolerance, slack = 5e-4, 20.0

    def solve(elements: Elements) -> tuple[Modes, np.ndarray | None]:
        system, needed = Statics(elements).prestressed(loadcases.constant(model, acting), tolerance)
        count = len(system.rigid_motions) + (settings.modes or 5)
        if settings.method == "direct" and model.file.supports and not model.is_frame:
            count = max(count, min(len(model.file.supports), 30) * 2 * (not mesh.elements))
        wanted = max(count, getattr(settings.initial, "mode", 0) or 0, vibration.modes_for_damping(system))
        modes = vibration.lowest_modes(system, wanted)
        if mesh.elements:
            return modes, None
        duration = settings.duration or schedule.duration(_period(modes), 0.0)
        mode = getattr(settings.initial, "mode", None) or 1
        needs = [
            needed,
            refinement.density(elements, tolerance, modes.flexible[:mode].max(initial=0), system.prestress),
            refinement.density(elements, tolerance * slack, modes.omega.max(initial=0), system.prestress),
            refinement.density(elements, max(tolerance * slack, 1e-4), schedule.frequency(duration), system.prestress),
        ]
        return modes, np.max(needs, axis=0)

    return refinement.refined(model, solve, at_least=2 * (settings.modes or 5) + 4)


def _integrator(start: Start, modes: Modes) -> tuple[Direct | Superposition, Rayleigh, np.ndarray]:
    """The method, its Rayleigh coefficients, and the damping ratio that each mode has in it."""
    model = modes.system.model
    settings, damping = model.file.analysis, model.file.damping
    if settings.method == "direct":
        rayleigh = vibration.rayleigh(modes)
        return Direct(start, rayleigh, settings.beta, settings.gamma), rayleigh, rayleigh.ratios(modes.omega)
    for i, support in enumerate(model.file.supports):
        if keys := [key for key, value in zip(("cx", "cy", "cr"), support.dashpots) if value]:
            message = "`method: modal` cannot represent a dashpot; use `method: direct`"
            raise model.case.source.error(("supports", i, keys[0]), message)
    for key in sorted(settings.model_fields_set & {"beta", "gamma"}):
        model.warn(("analysis", key), "has no effect with `method: modal`, which is exact in time")
    ratio = damping.ratio if damping else None
    if damping and damping.modes:
        model.warn(("damping", "modes"), "has no effect with `method: modal`, where the ratio applies to every mode")
    count = max(settings.modes or 5, getattr(settings.initial, "mode", 0) or 0, len(modes.omega) - len(modes.flexible))
    if not len(modes.omega):
        raise model.case.source.error(("analysis", "method"), "this model has no modes to superpose")
    if settings.modes and len(modes.omega) < settings.modes:
        model.warn(("analysis", "modes"), f"{count} modes were asked for, but this model has only {len(modes.omega)}")
    rayleigh = vibration.rayleigh(modes) if ratio is None else Rayleigh()
    ratios = rayleigh.ratios(modes.omega) + (ratio or 0.0)
    return Superposition(start, modes, count, rayleigh, ratio), rayleigh, ratios[:count]


class _Runner:
    def __init__(self, integrator: Direct | Superposition, duration: float) -> None:
        self.integrator, self.duration = integrator, duration
        self.excitation = integrator.start.excitation
        self.model, mesh = self.excitation.system.model, self.excitation.system.mesh
        self.along = Readings(self.excitation, stations(mesh))
        self.places = self.model.probes if self.model.file.probes else self.along.places.take(np.array([0]))
        self.probes = probe_quantities(self.model, self.along.names) or {"peak": self.along.names}
        width = max(self.excitation.system.dofs.count, int(np.prod(self.along.shape)))
        self.size = max(4, min(2048, 100_000 // width))

    def steps(self, dt: float) -> int:
        steps = max(ceil(self.duration / dt - 1e-6), 1)
        if steps > limits.STEPS:
            message = f"a duration of {self.duration:g} at dt = {dt:g} is past the limit of {limits.STEPS:,} steps"
            raise self.model.case.source.error(("analysis",), message)
        return steps

    def run(self, dt: float, steps: int, progress: Progress) -> tuple[Survey, Log]:
        survey, first = Survey(self.along, steps), 0
        log = Log(self.excitation, self.probes, self.places, steps)
        for block in self.integrator.run(dt, steps, self.size):
            motion = block.motion.total(self.excitation)
            survey.add(first, motion)
            log.add(first, block, motion)
            first += len(motion.t)
            progress(first, steps + 1)
        return survey, log

    def _peaks(self, survey: Survey, log: Log) -> np.ndarray:
        """The largest displacement at each of the case's probes, and anywhere."""
        at_probes = np.abs(log.values[: survey.moves]).max(axis=(0, 2))
        return np.append(at_probes[: len(self.model.file.probes)], survey.reach.max())

    def first_look(self, dt: float, steps: int, progress: Progress) -> np.ndarray:
        """The peaks of a trial run. If the case has no probes, ours goes where the motion is largest."""
        survey, log = self.run(dt, steps, progress)
        if not self.model.file.probes:
            self.places = self.along.places.take(np.array([(survey.reach >= survey.reach.max() * (1 - 1e-9)).argmax()]))
        return self._peaks(survey, log)

    def converged(self, dt: float, stable: float, progress: Progress) -> tuple[float, Survey, Log]:
        """Halve the step until the peak displacements agree with those at twice the step."""
        trial = 2 * dt if 2 * dt <= stable else dt  # a step that stability dictates is far finer than accuracy needs
        last = self.first_look(trial, self.steps(trial), progress)
        most = min(_MOST_CHOSEN_STEPS, _MOST_CHOSEN_WORK / self.excitation.system.dofs.count)
        while True:
            survey, log = self.run(dt, self.steps(dt), progress)
            now = self._peaks(survey, log)
            change = float((np.abs(now - last) / (np.maximum(now, 0.1 * now[-1]) + 1e-300)).max())
            if change <= _AGREEMENT:
                return dt, survey, log
            if 2 * self.steps(dt) > most:
                message = f"at the chosen dt = {dt:g} the peaks still change by {change:.1%}; give a smaller 'dt'"
                self.model.warn(("analysis",), message)
                return dt, survey, log
            dt, last = dt / 2, now


def _amplification(survey: Survey, log: Log, start: Start, schedule: Schedule) -> dict[str | None, float]:
    if not schedule.vehicles or start.kind != "static" or len(start.excitation.system.rigid_motions):
        return {}
    if any(signal.action not in schedule.vehicles for signal in schedule.signals):
        return {}
    uy = survey.moves - 1
    slow, slow_at_probes = static_crossing(survey, log.readings)
    resting = survey.first[uy]
    found: dict[str | None, float] = {}
    if slow.any():
        found[None] = float(np.abs(survey.bounds[:, uy] - resting).max() / slow.max())
    for probe, row, reference in zip(log.probes, log.values[uy], slow_at_probes):
        if reference > 1e-6 * slow.max():
            found[probe] = float(np.abs(row - row[0]).max() / reference)
    return found


def analyse(case: Case, progress: Progress) -> NewmarkResult:
    model, settings = Model.of(case), case.file.analysis
    vibration.require_mass(model)
    acting = loadcases.acting(model, "newmark")
    schedule = Schedule(model, acting)
    modes = _modes(model, acting, schedule)
    modes.warn_if_deep()
    warn_of_varying_axial_forces(modes.system, acting)
    start = start_of(modes, acting)
    period = _period(modes, start)
    integrator, rayleigh, ratios = _integrator(start, modes)
    duration = settings.duration or schedule.duration(period, float(ratios[np.isfinite(ratios)][:1].sum()))
    stable = np.inf
    if isinstance(integrator, Direct):
        stable = largest_stable_step(start.holder, rayleigh, settings.beta, settings.gamma)
    dt = settings.dt or min(
        schedule.step(duration, period), rounded(0.95 * stable, up=False) if stable < np.inf else stable
    )
    if dt > stable:
        message = (
            f"{dt:g} is unstable with beta = {settings.beta:.4g} and gamma = {settings.gamma:.4g}: the largest stable "
            f"step on this mesh is dt = {stable * (1 - 1e-4):.5g}. Use that, fewer elements, or beta = 0.25"
        )
        raise NoAnswerError(case.source.describe(("analysis", "dt"), message))
    if not settings.dt and duration / dt > 4 * _MOST_CHOSEN_STEPS:
        message = f"following the loads for {duration:g} takes {duration / dt:.2g} steps; give 'dt' and 'duration'"
        raise case.source.error(("analysis",), message)
    runner = _Runner(integrator, duration)
    if settings.dt:
        if not case.file.probes:
            for steps in dict.fromkeys([min(runner.steps(dt), 5_000), runner.steps(dt)]):
                if runner.first_look(dt, steps, progress).any():
                    break
        schedule.warn_if_coarse(dt, duration)
        if period and settings.method == "direct" and dt > period / 8:
            model.warn(("analysis", "dt"), f"{dt:g} is too coarse for the period of {period:.3g}, which it distorts")
        survey, log = runner.run(dt, runner.steps(dt), progress)
    else:
        dt, survey, log = runner.converged(dt, stable, progress)
    if not np.ptp(survey.bounds[:, : survey.moves], axis=0).max() > 1e-9 * survey.reach.max():
        model.warn(("analysis",), "nothing moves: give a load to release, a load with 'time', or an 'initial' shape")
    histories, extremes = log.histories(dt, settings.method == "direct"), survey.extremes()
    validity.warn_if_steep(model, abs(extremes["rz"].largest.value))
    probes = {
        probe: {name: extreme_in_time(row, dt, float(x), int(member)) for name, row in columns.items()}
        for (probe, columns), member, x in zip(histories.items(), *runner.places[:2])
    }
    given = {"dt": settings.dt, "duration": settings.duration, "elements": case.file.mesh.elements}
    return NewmarkResult(
        model=model,
        elements=modes.system.mesh.count,
        dt=dt,
        steps=runner.steps(dt),
        initial=start.kind,
        chosen=tuple(key for key, value in given.items() if value is None),
        period=period,
        rayleigh=rayleigh,
        modes=(modes.omega[: len(ratios)], ratios),
        places=runner.places,
        histories=histories,
        reactions=dict(zip(log.reactions.names, log.forces)),
        reaction_extremes={
            name: extreme_in_time(row, dt, float(model.supports.x[i]), int(model.supports.member[i]))
            for name, row, (i, _) in zip(log.reactions.names, log.forces, log.reactions.acting)
        },
        energies=dict(zip(ENERGIES, log.energies)),
        energy_error=log.energy_error,
        probes=probes,
        extremes=extremes,
        envelope=survey.envelope(),
        amplification=_amplification(survey, log, start, schedule),
        movie=survey.movie(),
        vehicles=tuple(vehicle for vehicle, _ in start.excitation.vehicles),
    )
