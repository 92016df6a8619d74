"""What criteria take from time histories, harmonic runs and spectra."""

import numpy as np

from beamcli.analysis import loadcases
from beamcli.analysis.dynamics.harmonic import HarmonicResult
from beamcli.analysis.dynamics.newmark import NewmarkResult
from beamcli.analysis.dynamics.spectrum import Swings
from beamcli.analysis.result import Result
from beamcli.analysis.statics.answers import Answers
from beamcli.fem.geometry.model import Model
from beamcli.fem.geometry.places import Places
from beamcli.fem.recovery.chords import DEFLECTION, Runs
from beamcli.fem.recovery.fields import STRESSES

RMS_WINDOW = 1.0  # seconds, as for the maximum transient vibration value of ISO 2631


def answers_of(result: NewmarkResult, runs: Runs) -> Answers:
    """The peaks of each span or member over time, at the stations."""
    table = result.envelope
    names = [name for name in ("N", "V", "M", *STRESSES) if f"{name}.min" in table.values]
    repeats = np.diff(table.x) == 0
    bounds = np.full((2, len(names) + 1, len(runs.member)), np.nan)
    for left, rows in ((True, np.append(True, ~repeats)), (False, np.append(~repeats, True))):  # the sides of a jump
        run = runs.index(Places(table.member, table.x, np.full(len(table.x), left)))[rows]
        for i, name in enumerate(names):
            np.fmin.at(bounds[0, i], run, table[f"{name}.min"][rows])
            np.fmax.at(bounds[1, i], run, table[f"{name}.max"][rows])
    for i, name in enumerate(names):  # the overall peaks are also known between the stations
        for side, (peak, worse) in enumerate(((result.extremes[name].min, min), (result.extremes[name].max, max))):
            at = runs.index(Places.of(np.array([complex(peak.member or 0, peak.x or 0)])))[0]
            if runs.start[at] < peak.x < runs.end[at]:
                bounds[side, i, at] = worse(bounds[side, i, at], peak.value)
    bounds[:, -1] = 0.0 if result.deflections is None else result.deflections
    return Answers([*names, DEFLECTION], bounds, result.storey_peaks[:2])


def _rms(row: np.ndarray, dt: float) -> float:
    """Over the worst window, or over the whole of a shorter run."""
    sums, width = np.append(0, np.cumsum(row**2)), int(np.clip(round(RMS_WINDOW / dt), 1, len(row)))
    return float(np.sqrt((sums[width:] - sums[:-width]).max() / width))


def accelerations(result: Result, rms: bool) -> dict[str, float]:
    """At each probe the larger of the two directions; absolute under ground motion."""
    assert isinstance(result, NewmarkResult | HarmonicResult)

    def size(row: np.ndarray) -> float:
        if isinstance(result, NewmarkResult) and rms:
            return _rms(row, result.dt)
        return float(np.abs(row).max() / (2**0.5 if rms else 1))

    probes = result.histories if isinstance(result, NewmarkResult) else result.probes
    return {
        probe: max(size(rows.get(f"{name}_absolute", rows[name])) for name in ("ax", "ay") if name in rows)
        for probe, rows in probes.items()
    }


def amplified(model: Model, swings: Swings) -> tuple[Swings, list[float]]:
    """The peaks with the real displacements of reduced spectra, and the factors other than 1 that give them."""
    each, factors = {}, []
    for action, peaks in swings.each.items():
        responses = []
        for response in peaks.responses:
            if (factor := response.shaking.amplification) is None:
                raise model.case.source.error(response.shaking.action, "a drift under a reduced spectrum needs 'Cd'")
            responses.append(response.times(factor))
            factors += [factor] * (factor != 1)
        each[action] = peaks.with_responses(responses)
    return swings._replace(each=each), factors


def is_timed(model: Model, combination: str | None) -> bool:
    """Whether a load in it varies in a time history."""
    entries = (
        loadcases.entry_of(model, action) for action, factor in loadcases.factors(model, combination).items() if factor
    )
    return any(entry.time is not None or getattr(entry, "speed", None) for entry in entries)
