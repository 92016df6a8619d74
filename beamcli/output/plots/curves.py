"""Curves over time and over frequency."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.ticker import FuncFormatter

from beamcli.output.labels import number
from beamcli.output.plots.sheet import GREY, INK, SERIES, Panel, Sheet, labels_of, shortened, title_of

if TYPE_CHECKING:
    from beamcli.analysis.dynamics.harmonic import HarmonicResult
    from beamcli.analysis.dynamics.newmark import NewmarkResult

_MOST_PROBES = 6


def thinned(t: np.ndarray, values: np.ndarray, bins: int = 2000) -> tuple[np.ndarray, np.ndarray]:
    """A long history reduced to the least and greatest value in each bin, which draws the same."""
    width = len(t) // bins
    if width < 3:
        return t, values
    table = values[: len(t) // width * width].reshape(-1, width)
    index = np.sort([table.argmin(axis=1), table.argmax(axis=1)], axis=0) + width * np.arange(len(table))
    index = np.concatenate([[0], index.T.ravel(), np.arange(table.size, len(t))])
    return t[index], values[index]


def main_axis(result: "NewmarkResult") -> str:
    """ "x" or "y": the direction in which the structure moves most."""
    return "x" if np.abs(result.movie.ux).max() > np.abs(result.movie.uy).max() else "y"


def _series(
    panel: Panel, t: np.ndarray, rows: dict[str, np.ndarray], label: str, colours: dict[str, str], last: bool
) -> None:
    curves = {name: thinned(t, row) for name, row in rows.items()}
    panel.graph((0, t[-1]), np.concatenate([values for _, values in curves.values()]), label, 0.1, last)
    lines = [panel.ax.plot(*curve, color=colours[name], linewidth=1.0)[0] for name, curve in curves.items()]
    panel.legend(lines, list(rows))


def history(result: "NewmarkResult") -> bytes:
    labels, axis, t = labels_of(result.model), main_axis(result), result.t
    probes = dict(list(result.histories.items())[:_MOST_PROBES])
    absolute = f"a{axis}_absolute"
    names = [
        f"u{axis}",
        absolute if absolute in next(iter(probes.values())) else f"v{axis}",
        "M" if result.extremes["M"].largest.value else "N",
    ]
    rows = []
    for name in names:
        floor = 1e-9 * abs(result.extremes[name].largest.value) if name in result.extremes else 0.0
        if found := {
            probe: row[name] for probe, row in probes.items() if name in row and np.abs(row[name]).max() >= floor
        }:
            rows.append(
                (labels.heading(name, labels.word(name).capitalize()).replace(" acceleration", "\nacceleration"), found)
            )
    reactions = {name: row for name, row in result.reactions.items() if name.endswith(f"f{axis}")}
    if reactions and len(rows) < 3:
        supports = result.model.file.supports
        places = [supports[int(name.split(".")[1])] for name in reactions]
        named = {f"at {s.node or number(s.at)}": row for s, row in zip(places[:4], reactions.values())}
        rows.append((labels.heading("fy", f"Reaction {axis}"), named))
    scale = max(np.abs(row).max() for row in result.energies.values())
    energies = {name: row for name, row in result.energies.items() if np.abs(row).max() >= 1e-6 * scale}
    rows.append(
        (
            labels.heading("energy", "Energy"),
            energies | {"kinetic + strain": result.energies["kinetic"] + result.energies["strain"]},
        )
    )
    sheet, panels = Sheet.of_rows(title_of(result.model, "time history"), [104] * len(rows), gap=18)
    for panel, (label, found) in zip(panels, rows):
        order = probes if found.keys() <= probes.keys() else found
        colours = dict(zip(order, SERIES)) | {"kinetic + strain": INK}
        _series(panel, t, found, label, colours, panel is panels[-1])
    panels[-1].ax.set_xlabel(labels.heading("t", "time"))
    return sheet.png()


def space_time(result: "NewmarkResult") -> bytes:
    """The displacement over position and time. A frame's members are laid end to end."""
    model, movie, labels, name = result.model, result.movie, labels_of(result.model), f"u{main_axis(result)}"
    starts = np.cumsum(model.lengths) - model.lengths
    distance, total = starts[movie.places.member] + movie.places.x, float(model.lengths.sum())
    even = np.linspace(0, total, 600)
    place = np.interp(even, distance, np.arange(len(distance)))
    below, values = np.minimum(place.astype(int), len(distance) - 2), getattr(movie, name)
    image = values[:, below] * (1 - (place - below)) + values[:, below + 1] * (place - below)
    sheet = Sheet(title_of(model, f"{labels.word(name)} over position and time"), 640, 370)
    panel, bar = sheet.panel(84, 36, 456, 296), sheet.panel(552, 36, 10, 296)
    limit = float(np.abs(image).max()) or 1.0
    picture = panel.ax.imshow(
        image.T,
        cmap="RdBu_r",
        vmin=-limit,
        vmax=limit,
        origin="lower",
        aspect="auto",
        extent=(0, movie.t[-1] or result.dt, 0, total),
    )
    panel.axes(labels.heading("x", "members end to end" if model.is_frame else "x"))
    panel.ax.grid(False)
    panel.ax.set_xlabel(labels.heading("t", "time"))
    if model.is_frame and len(model.lengths) <= 30:
        panel.ax.set_yticks(starts + model.lengths / 2, [shortened(member, 12) for member in model.member_names])
        panel.ax.set_ylabel("")
        panel.ax.hlines(starts[1:], *panel.ax.get_xlim(), color=GREY, linewidth=0.5)
    ticks = FuncFormatter(lambda value, _: number(value, noise=1e-9 * limit))
    sheet.figure.colorbar(picture, cax=bar.ax, label=labels.heading(name), format=ticks)
    return sheet.png()


def response(result: "HarmonicResult") -> bytes:
    labels, f = labels_of(result.model), result.frequency
    probes = dict(list(result.probes.items())[:_MOST_PROBES])
    name = max(
        (n for n in ("uy", "ux") if n in next(iter(probes.values()))),
        key=lambda n: max(np.abs(p[n]).max() for p in probes.values()),
    )
    order, style = np.argsort(f), "o" if isinstance(result.model.file.analysis.frequencies, tuple) else "-"
    sheet, (upper, lower) = Sheet.of_rows(title_of(result.model, "steady harmonic response"), [220, 110], gap=18)
    lines = []
    for rows, colour in zip(probes.values(), SERIES):
        phase = np.degrees(np.angle(rows[name][order]))
        phase = np.where(phase > 179.999, -180, phase)
        wraps = np.flatnonzero(np.abs(np.diff(phase)) > 181) + 1
        lines += upper.ax.plot(f[order], np.abs(rows[name])[order], style, color=colour, ms=4)
        lower.ax.plot(np.insert(f[order], wraps, np.nan), np.insert(phase, wraps, np.nan), style, color=colour, ms=4)
    sizes = np.abs([rows[name] for rows in probes.values()])
    if sizes.max() > 0:
        upper.ax.set_yscale("log")
        upper.ax.set_ylim(
            min(max(sizes.min() / 1.5, np.median(sizes) / 300, sizes.max() / 1e7), sizes.max() / 8), sizes.max() * 4
        )
    upper.axes(labels.heading(name, f"Amplitude of {labels.word(name)}"), ticks=False)
    upper.legend(lines, list(probes))
    lower.axes("Phase (degrees)")
    lower.ax.set(
        ylim=(-200, 200), yticks=[-180, -90, 0, 90, 180], xlim=upper.ax.get_xlim(), xlabel=labels.heading("frequency")
    )
    last, span = -np.inf, np.ptp(upper.ax.get_xlim())
    for natural in result.resonances[:60]:
        for panel in (upper, lower):
            panel.ax.axvline(natural, color=GREY, linewidth=0.7, linestyle=(0, (4, 3)), zorder=1)
        if natural - last > 0.1 * span:
            text, last = labels.value("frequency", natural), natural
            backing = {"facecolor": "white", "pad": 1, "linewidth": 0}
            upper.ax.text(
                natural,
                0.98,
                text,
                transform=upper.ax.get_xaxis_transform(),
                ha="center",
                va="top",
                size=8,
                bbox=backing,
            )
    return sheet.png()
