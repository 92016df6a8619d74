"""The steady response to loads that vary as cos ωt."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from beamcli.analysis import loadcases, refinement
from beamcli.analysis.dynamics import vibration
from beamcli.analysis.dynamics.excitation import Excitation, pattern_of, warn_of_varying_axial_forces
from beamcli.analysis.dynamics.readings import Motion, Reactions, Readings
from beamcli.analysis.dynamics.vibration import Modes, Rayleigh
from beamcli.analysis.result import Progress, Result, probe_quantities
from beamcli.analysis.statics.equilibrium import Statics
from beamcli.case import limits
from beamcli.case.keys import loads
from beamcli.case.keys.settings import FrequencyRange
from beamcli.case.reader import Case
from beamcli.case.text import words
from beamcli.errors import NoAnswerError
from beamcli.fem.elements.force_based import Elements
from beamcli.fem.elements.loading import Action
from beamcli.fem.geometry.model import Model
from beamcli.fem.geometry.places import Places
from beamcli.fem.recovery.stations import stations

TURN = 2 * np.pi
_BESIDE = 1e-4  # an undamped resonance is sampled this far, relatively, to each side
_TOWARDS_A_POLE = np.array([-100, -10, -1, 1, 10, 100])  # in those distances
_ACROSS_A_PEAK = np.array([-3, -1.5, -0.7, 0, 0.7, 1.5, 3])  # in damping ratios, which are a peak's half width
_NARROWEST_PEAK = 0.002  # the ratio taken for a mode that only dashpots damp
_SAME_FREQUENCY = 1e-7  # closer than the mesh tells apart
_NO_DAMPING = 1e-9  # a ratio this small is the rounding of a mode's node at a dashpot


@dataclass(frozen=True)
class HarmonicResult(Result):
    analysis = "harmonic"
    frequency: np.ndarray
    probes: dict[str, dict[str, np.ndarray]]
    """Complex amplitudes A, for a response Re(A·exp(iωt)) to loads that vary as cos ωt."""
    reactions: dict[str, np.ndarray]
    places: Places
    resonances: np.ndarray  # the natural frequencies inside the range
    damping_ratios: np.ndarray  # of those modes, without the dashpots
    rayleigh: Rayleigh


class _Response:
    def __init__(self, excitation: Excitation, rayleigh: Rayleigh) -> None:
        self.excitation, self.rayleigh, self.system = excitation, rayleigh, excitation.system
        self.C = rayleigh.mass * self.system.M + sparse.diags_array(self.system.dashpots)

    def __call__(self, frequency: float) -> Motion:
        s, system = 1j * TURN * frequency, self.system
        g, lag = np.array([1, s, s * s]).reshape(3, 1, 1), 1 + s * self.rayleigh.stiffness
        force = self.excitation.force(np.zeros(1), g)
        if frequency:
            stressed = system.factor(((s * s * system.M + s * self.C) / lag).tocsr())(force)
        else:
            stressed = system.solve(force.real) + 0j
        u = stressed / lag
        motion = Motion(np.zeros(1), g, u, s * u, s * s * u, stressed, (s + self.rayleigh.mass) * s * u)
        return motion.total(self.excitation)


def _amplitudes(model: Model, acting: dict[Action, float]) -> dict[Action, float]:
    found = {}
    for action, factor in acting.items():
        entry = loadcases.entry_of(model, action)
        if isinstance(entry, loads.MovingLoad):
            model.warn(action, "is a moving load, so the harmonic analysis leaves it out")
            continue
        if entry.time is not None:
            model.warn((*action, "time"), "is not used: the harmonic analysis takes the size as an amplitude")
        elif isinstance(entry, loads.SelfWeight | loads.TemperatureLoad):
            model.warn(action, f"the harmonic analysis lets this {entry.type} load oscillate like every other")
        found[action] = factor
    if not found:
        raise model.case.source.error(("loads",), "a harmonic analysis needs a load or a prescribed displacement")
    return found


def _modes(model: Model, prestress: dict[Action, float], highest: float | None) -> Modes:
    """The modes up to just past the highest frequency, on a mesh that is fine enough near their resonances."""
    tolerance = model.file.mesh.tolerance

    def solve(elements: Elements) -> tuple[Modes, np.ndarray]:
        system, needed = Statics(elements).prestressed(prestress, tolerance)
        count = max(model.file.analysis.modes or 5, vibration.modes_for_damping(system))
        modes = vibration.lowest_modes(system, count)
        while highest and len(modes.omega) == count < limits.MODES // 2 and modes.omega[-1] < TURN * highest:
            count *= 2
            modes = vibration.lowest_modes(system, count)
        omega = max(TURN * highest if highest else 1.2 * modes.omega.max(initial=0), modes.flexible[:2].max(initial=0))
        share = 1 if elements.lumped else 1 / 30
        if not elements.exact:
            needed = np.maximum(needed, refinement.density_for_interpolation(elements, tolerance, omega))
        return modes, np.maximum(needed, refinement.density(elements, tolerance * share, omega, system.prestress))

    return refinement.refined(model, solve, at_least=14)


def _undamped(modes: Modes, rayleigh: Rayleigh) -> np.ndarray:
    """The natural frequencies that nothing damps. Of equal ones, a mixture of the modes may miss every dashpot."""
    omega, vectors = modes.flexible, modes.vectors[modes.omega > 0]
    ratios = rayleigh.ratios(omega)
    for cluster in np.split(np.arange(len(omega)), np.flatnonzero(np.diff(omega) > _SAME_FREQUENCY * omega[1:]) + 1):
        coupling = (vectors[cluster] * modes.system.dashpots) @ vectors[cluster].T
        ratios[cluster] += np.linalg.eigvalsh(coupling)[:1] / (2 * omega[cluster])
    return omega[ratios < _NO_DAMPING] / TURN


def _frequencies(model: Model, modes: Modes, rayleigh: Rayleigh) -> np.ndarray:
    """The given list; or even steps over the range, and closer ones around each resonance."""
    given, natural, unbounded = model.file.analysis.frequencies, modes.flexible / TURN, _undamped(modes, rayleigh)
    if isinstance(given, tuple):
        if (np.abs(np.divide.outer(given, unbounded) - 1) < _SAME_FREQUENCY).any():
            raise NoAnswerError("one of the 'frequencies' is a natural one, where the undamped response has no bound")
        return np.array(given)
    if given is None and not len(natural):
        raise model.case.source.error(("analysis",), "give 'frequencies': this model has no natural ones to go by")
    start, end, count = (given.start, given.end, given.count) if given else (0.0, 1.2 * natural[-1], 300)
    even = np.linspace(start, end, count)
    if given is None and len(natural) < len(modes.omega):
        even = even[1:]  # a free structure has no static response
    natural, unbounded = (found[(found >= start) & (found <= end)] for found in (natural, unbounded))
    damped = np.setdiff1d(natural, unbounded)
    widths = np.maximum(rayleigh.ratios(TURN * damped), _NARROWEST_PEAK)[:, None] * _ACROSS_A_PEAK
    near = np.append(damped[:, None] * (1 + widths), np.outer(unbounded, 1 + _BESIDE * _TOWARDS_A_POLE))
    samples = np.unique(np.concatenate([even, near[(near > start) & (near < end)]]))
    if len(unbounded):
        which = "without damping the resonances have"
        if len(damped):
            which = (
                f"no dashpot moves in the modes at {words.listing((f'{f:.5g}' for f in unbounded), 5)} Hz, so they have"
            )
        model.warn(("damping",), f"{which} no bound; they are sampled {_BESIDE:.2%} to each side")
    return samples[(np.abs(np.divide.outer(samples, unbounded) - 1) > _BESIDE / 2).all(axis=1)]


def _summit(height: Callable[..., float], a: float, b: float) -> float:
    """The frequency of a peak between two others, by golden section."""
    ratio = (5**0.5 - 1) / 2
    c, d = b - ratio * (b - a), a + ratio * (b - a)
    hc, hd = height(c), height(d)
    for _ in range(22):
        if hc > hd:
            b, d, hd, c = d, c, hc, d - ratio * (d - a)
            hc = height(c)
        else:
            a, c, hc, d = c, d, hd, c + ratio * (b - c)
            hd = height(d)
    return c if hc > hd else d


def analyse(case: Case, progress: Progress) -> HarmonicResult:
    model, given = Model.of(case), case.file.analysis.frequencies
    vibration.require_mass(model)
    acting = loadcases.acting(model, "harmonic")
    amplitudes = _amplitudes(model, acting)
    highest = given.end if isinstance(given, FrequencyRange) else max(given) if given else None
    modes = _modes(model, loadcases.constant(model, acting), highest)
    system, rayleigh = modes.system, vibration.rayleigh(modes)
    frequencies = _frequencies(model, modes, rayleigh)
    refinement.warn_if_coarse(system.elements, "the highest frequency", TURN * frequencies.max(), system.prestress)
    modes.warn_of_theory()
    warn_of_varying_axial_forces(system, amplitudes)
    excitation = Excitation(system, [pattern_of(system, amplitudes)], [])
    respond, places = _Response(excitation, rayleigh), model.probes
    natural = modes.flexible / TURN
    natural = natural[(natural >= frequencies.min()) & (natural <= frequencies.max())]
    if not case.file.probes:
        along = Readings(excitation, stations(system.mesh))
        closest = [frequencies[np.abs(frequencies - f).argmin()] for f in natural]
        reach = [np.abs(along(respond(f))[: 1 + model.axial]).max(axis=0) for f in [*frequencies[::20], *closest]]
        places = along.places.take(np.array([np.max(reach, axis=0).argmax()]))
    readings, reactions = Readings(excitation, places), Reactions(excitation)
    samples: dict[float, tuple[np.ndarray, np.ndarray]] = {}

    def sample(frequency: float) -> np.ndarray:
        if frequency not in samples:
            motion = respond(frequency)
            samples[frequency] = readings(motion)[..., 0], reactions(motion)[:, 0]
        return samples[frequency][0]

    for done, frequency in enumerate(frequencies, 1):
        sample(frequency)
        progress(done, len(frequencies))
    if not isinstance(given, tuple) and (rayleigh != Rayleigh() or system.dashpots.any()):
        sizes = np.abs([sample(f) for f in frequencies]).reshape(len(frequencies), -1)
        tops = np.nan_to_num(sizes).argmax(axis=0)
        poles = frequencies.searchsorted(_undamped(modes, rayleigh))
        inner = set(range(1, len(sizes) - 1)) - {*poles, *(poles - 1)}
        brackets = {(i, column // len(places.x)): column for column, i in enumerate(tops) if i in inner}
        peaks = [
            _summit(lambda f, column=column: abs(sample(f).flat[column]), frequencies[i - 1], frequencies[i + 1])
            for (i, _), column in list(brackets.items())[:12]
        ]
        frequencies = np.union1d(frequencies, peaks)
    values, forces = (np.moveaxis(np.array([samples[f][part] for f in frequencies]), 0, -1) for part in (0, 1))
    wanted = probe_quantities(model, readings.names) or {"peak": readings.names}
    probes = {
        probe: {
            name: row for name, row in zip(readings.names, values[:, i]) if name in names and np.isfinite(row).all()
        }
        for i, (probe, names) in enumerate(wanted.items())
    }
    return HarmonicResult(
        model,
        system.mesh.count,
        frequencies,
        probes,
        dict(zip(reactions.names, forces)),
        places,
        natural,
        rayleigh.ratios(TURN * natural),
        rayleigh,
    )
