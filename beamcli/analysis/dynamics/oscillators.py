"""The response spectrum of a record.

With the root λ = ω·(−ζ + i·√(1 − ζ²)), the oscillator is z′ = λ·z + p and u = Im z / Im λ. For a p that is linear over
each step that is an exact recurrence of one term, which BLAS runs as a triangular solve.
"""

from math import ceil

import numpy as np
from scipy.linalg.blas import ztbsv

from beamcli.case.records.record import Table, step_of

_PHASE_A_STEP = 0.25  # for a short period the record is cut into parts, so that every swing has samples near its top
_MOST_PARTS = 12
_CANDIDATES, _CLOSE_LOOK = 8, 41  # the highest samples, and the points in the step on either side of each
_UNEVEN_PARTS, _MOST_POINTS = 4, 4_000_000
_FEW_POINTS = 20_000  # a sparse table may be cut into as many
_FREE_SWING = 400  # points in the half period after the record
_NEARLY_CRITICAL = 0.9999


def _between_samples(z: np.ndarray, p: np.ndarray, dt: float, root: complex) -> float:
    """The largest |Im z| around the highest samples: z(τ) = z₀·e + p₀·(e − 1)/λ + p′·(e − 1 − λτ)/λ², e = exp(λτ)."""
    highest = np.argpartition(-np.abs(z.imag), min(_CANDIDATES, len(z) - 1))[:_CANDIDATES]
    k, phase = np.append(highest - 1, highest).clip(0, len(z) - 2)[:, None], root * np.linspace(0, dt, _CLOSE_LOOK)
    grown, slope = np.expm1(phase), (p[k + 1] - p[k]) / dt
    return float(np.abs((z[k] * (1 + grown) + p[k] * grown / root + slope * (grown - phase) / root**2).imag).max())


def _peak(p: np.ndarray, dt: float, omega: float, ratio: float) -> float:
    """From rest, and including the free swing after the record's end."""
    root = omega * complex(-ratio, np.sqrt(1 - ratio**2))
    mean = np.expm1(root * dt) / (root * dt)
    band, given = np.empty((2, len(p)), complex, order="F"), np.zeros(len(p), complex)
    band[1] = -np.exp(root * dt)
    given[1:] = (np.exp(root * dt) - mean) / root * p[:-1] + (mean - 1) / root * p[1:]
    z = ztbsv(1, band, given, lower=1, diag=1, overwrite_x=1)
    after = z[-1] * np.exp(root * np.linspace(0, np.pi / omega, _FREE_SWING))
    return max(_between_samples(z, p, dt, root), float(np.abs(after.imag).max())) / root.imag


def pseudo_accelerations(record: Table, periods: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """ω² times the peak displacement for each period and damping ratio; at period 0, the record's peak."""
    duration = record.times[-1] - record.times[0]
    step = step_of(record) or max(float(np.median(np.diff(record.times))) / _UNEVEN_PARTS, duration / _MOST_POINTS)
    found, samples = np.full(len(periods), np.abs(record.values).max()), dict[int, np.ndarray]()
    for i in np.flatnonzero(periods):
        omega = 2 * np.pi / periods[i]
        parts = min(ceil(omega * step / _PHASE_A_STEP), max(_MOST_PARTS, ceil(_FEW_POINTS * step / duration)))
        parts = min(parts, ceil(_MOST_POINTS * step / duration))
        if parts not in samples:
            t = np.linspace(record.times[0], record.times[-1], parts * round(duration / step) + 1)
            samples = {parts: np.interp(t, record.times, record.values)}
        p = samples[parts]
        found[i] = omega**2 * _peak(p, duration / (len(p) - 1), omega, min(ratios[i], _NEARLY_CRITICAL))
    return found
