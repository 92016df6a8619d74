"""Choosing the duration and the time step from the periods and the loads."""

from typing import NamedTuple

import numpy as np

from beamcli.analysis import loadcases
from beamcli.analysis.dynamics.excitation import History, history_of
from beamcli.case.keys import loads
from beamcli.case.records.files import Table
from beamcli.errors import InputError
from beamcli.fem.elements.loading import Action
from beamcli.fem.geometry.model import Model
from beamcli.fem.recovery.crossing import Vehicle

_SAMPLED_STEPS = 400_000


class Signal(NamedTuple):
    action: Action
    history: History
    table: Table | None


class Schedule:
    """What varies in time."""

    def __init__(self, model: Model, acting: dict[Action, float]) -> None:
        self.model, self.signals, self.vehicles = model, list[Signal](), dict[Action, Vehicle]()
        seen = set()
        for action in (action for action, factor in acting.items() if factor):
            entry = loadcases.entry_of(model, action)
            if isinstance(entry, loads.MovingLoad):
                if entry.speed is None:
                    raise model.case.source.error(action, "a moving load needs a 'speed' in a time history")
                self.vehicles[action] = Vehicle(model, entry)
            elif isinstance(entry, loads.GroundLoad) and entry.time is None:
                raise model.case.source.error(action, "a ground acceleration needs a 'time' in a time history")
            if entry.time is not None and entry.time not in seen:
                seen.add(entry.time)
                table = entry.time if isinstance(entry.time, Table) else None
                self.signals.append(Signal(action, history_of(model, action), table))

    def span_time(self, vehicle: Vehicle) -> float:
        """How long an axle takes over a typical span."""
        spans = len(vehicle.path.members) if self.model.is_frame else max(len(self.model.file.supports) - 1, 1)
        return vehicle.path.length / spans / vehicle.speed

    def duration(self, period: float | None, ratio: float) -> float:
        """Until the loads are over and two periods more; three periods of free motion."""
        ends = [vehicle.run / vehicle.speed for vehicle in self.vehicles.values()]
        ends += [float(signal.table.times[-1]) for signal in self.signals if signal.table]
        formulas = [signal for signal in self.signals if not signal.table and signal.action not in self.vehicles]
        if period is None:
            if max(ends, default=0) <= 0:
                raise self.model.case.source.error(
                    ("analysis",), "give a 'duration': this model has no period to go by"
                )
            return max(ends)
        settling = min(1 / ratio, 100) if ratio else 0  # periods until a transient has decayed to 0.2%
        ends += [max(_window(signal.history, 10 * period), settling * period) for signal in formulas]
        return rounded(max(max(ends, default=0) + 2 * period, 3 * period), up=True)

    def step(self, duration: float, period: float | None) -> float:
        """A first step that follows the lowest mode, the vehicles and every load."""
        dt = min([duration / 200, *(self.span_time(vehicle) / 200 for vehicle in self.vehicles.values())])
        if period:
            dt = min(dt, max(period / 150, duration / 200_000))
        spacings = [np.diff(signal.table.times) for signal in self.signals if signal.table]
        even = [float(np.median(gaps)) for gaps in spacings if len(gaps) > 9 and np.ptp(gaps) < 1e-3 * gaps.max()]
        # A record's own times should be among the steps.
        dt = (
            float(f"{min(even):.9g}") / 2 ** max(np.ceil(np.log2(min(even) / dt)), 0) if even else rounded(dt, up=False)
        )
        while duration / dt < 1e6 and any(misfit(signal, dt, duration) > 2e-3 for signal in self.signals):
            dt /= 2
        return float(dt)

    def warn_if_coarse(self, dt: float, duration: float) -> None:
        for signal in self.signals:
            if (missed := misfit(signal, dt, duration)) > 0.05:
                where = ".".join(map(str, signal.action))
                message = f"{dt:g} is too coarse for the 'time' of {where}: the steps miss {min(missed, 1):.0%} of it"
                self.model.warn(("analysis", "dt"), message)
        for action, vehicle in self.vehicles.items():
            if dt > self.span_time(vehicle) / 20:
                steps = self.span_time(vehicle) / dt
                message = f"{dt:g} is too coarse for the moving load loads.{action[1]}: {steps:.2g} steps to a span"
                self.model.warn(("analysis", "dt"), message)

    def frequency(self, duration: float) -> float:
        """An ω below which the loads have nearly all of their power."""
        found = [0.0]
        for signal in self.signals:
            values = signal.history(np.linspace(0, duration, 2**15, endpoint=False))
            power = np.abs(np.fft.rfft((values - values.mean()) * np.hanning(len(values)))) ** 2
            found.append(2 * np.pi / duration * np.cumsum(power).searchsorted(0.95 * power.sum()))
        return max(found)


def rounded(value: float, up: bool) -> float:
    """Two digits upwards, or 1, 2 or 5 times a power of ten downwards."""
    power = 10.0 ** np.floor(np.log10(value))
    if up:
        return float(f"{np.ceil(10 * value / power - 1e-9) * power / 10:.2g}")
    return float(f"{max(digit for digit in (0.5, 1, 2, 5) if digit * power <= value) * power:.1g}")


def _window(history: History, least: float) -> float:
    """A time in which a formula has swung a few times or come to rest; `least` if it never does."""
    for window in least * 2.0 ** np.arange(12):
        try:
            values = history(np.linspace(0, window, 4001))
        except InputError:  # it has no value that late, so it was not meant for a longer run
            break
        size, slopes = np.abs(values).max(), np.sign(np.diff(values))
        slopes = slopes[slopes != 0]
        if size and ((slopes[1:] != slopes[:-1]).sum() >= 4 or np.ptp(values[2000:]) < 2e-3 * size):
            return float(window)
    return least


def misfit(signal: Signal, dt: float, duration: float) -> float:
    """The share of a function's area that straight lines between the steps miss."""
    grid = np.arange(min(np.ceil(duration / dt - 1e-9), _SAMPLED_STEPS) + 1) * dt
    t = np.add.outer(grid[:-1], dt * np.array([0.0, 0.17, 0.43, 0.79])).ravel()  # uneven, against aliasing
    if signal.table is not None:
        t = np.union1d(t, signal.table.times[(signal.table.times > 0) & (signal.table.times < grid[-1])])
    values, weights = signal.history(t), np.gradient(t)
    missed = np.abs(values - np.interp(t, grid, signal.history(grid))) @ weights
    return float(missed / (np.abs(values) @ weights or 1.0))
