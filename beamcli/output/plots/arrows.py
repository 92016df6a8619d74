"""Loads and reactions on a sketch of the structure."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from beamcli.case import profiles
from beamcli.case.keys import loads
from beamcli.output.labels import Labels, number
from beamcli.output.plots import symbols
from beamcli.output.plots.sheet import GREEN, ORANGE, RED, shortened
from beamcli.output.plots.sketch import Sketch


def _note(load: loads.Load) -> str:
    return " × f(t)" * (load.time is not None) + (f" ({shortened(load.case, 12)})" if load.case else "")


class Arrows:
    """Collects arrows and their labels; `draw` puts the labels last, so that they avoid all arrows."""

    def __init__(self, sketch: Sketch) -> None:
        self.sketch, self.panel, self.ax, self.model = sketch, sketch.panel, sketch.ax, sketch.model
        self.scale, self.room, self.labels = sketch.scale, sketch.room, Labels.of(sketch.model)
        self._pending: dict[str, list[tuple[np.ndarray, symbols.Lines]]] = defaultdict(list)
        self.texts: list[Any] = []

    def _force(
        self, xy: np.ndarray, force: tuple[float, ...], colour: str, gap: float, named: bool, note: str = ""
    ) -> list[Any]:
        """Draw one arrow for each component; return the labels, which are written once all symbols stand."""
        texts: list[Any] = []
        for name, value, axis in zip(("fx", "fy", "mz"), force, ((1, 0), (0, 1), None)):
            if not value:
                continue
            text = self.labels.value(name, abs(value)) + note
            if axis is None:
                self._pending[colour].append((xy, symbols.couple(value > 0, 13 + gap / 4)))
                texts.append((xy, text, (1, -0.8) if gap else (0.6, 1), colour, (15 + gap * 0.6) * self.scale))
                continue
            direction = np.sign(value) * np.array(axis)
            lines, tail = symbols.arrow(26, np.arctan2(direction[1], direction[0]), gap=1.5 + gap), -direction
            if gap and name == "fy" and value < 0:  # a reaction stays under its support, whichever way it points
                lines, tail = [line - (0, 26 + 2 * gap) for line in lines], direction
            elif not gap and self.sketch.has_member_towards(xy, tail) > self.sketch.has_member_towards(xy, direction):
                lines, tail = [line + 30 * direction for line in lines], direction  # it pulls, where there is room
            self._pending[colour].append((xy, lines))
            texts.append((xy + tail * (27 + gap) * self.scale * self.panel.point, text, tail, colour))
        return texts * named

    def _line_loads(self, entries: list[loads.DistributedLoad]) -> list[Any]:
        model, point = self.model, self.panel.point
        drawn = []
        for load in entries:
            member, start, end = model.extent(load)
            x = np.linspace(start, end, 2 if isinstance(load.qx, float) and isinstance(load.qy, float) else 41)
            c, s = model.direction[:, member]
            axes = [(c, s), (-s, c)] if load.axes == "local" else [(1, 0), (0, 1)]
            drawn += [
                (load, member, x, q + 0 * x, np.array(axis))
                for key, axis in zip(load.sizes, axes)
                if np.any(q := profiles.at(model.profile(load, key), x))
            ]
        largest = max((np.abs(q).max() for *_, q, _ in drawn), default=1.0)
        stacks: dict[int, list[tuple[float, float, float]]] = defaultdict(list)
        areas, arrows, texts = [], [], []
        tall = self.scale * (20 if len(drawn) < 3 or model.is_frame else 15)
        for load, member, x, q, axis in drawn:
            c, s = model.direction[:, member]
            height = q / np.abs(q).max() * tall * max(np.abs(q).max() / largest, 0.5)
            along = abs(c * axis[1] - s * axis[0]) < 0.3
            up = np.array([-s, c]) if along else -axis * np.sign(q[np.abs(q).argmax()])
            base = max((top for a, b, top in stacks[member] if a < x[-1] and b > x[0]), default=2.0 * self.scale)
            base = min(base, 46.0)
            stacks[member].append((x[0], x[-1], base + (8 if along else np.abs(height).max()) + 1.5))
            foot = model.position(np.full(len(x), member), x).T + up * (base + 4 * along) * point
            top = foot if along else foot - axis * height[:, None] * point
            areas.append(np.concatenate([foot, top[::-1]]))
            self.panel.avoid(np.concatenate([foot[:1], top, foot[-1:]]))
            count = int(np.hypot(*((foot[-1] - foot[0]) / point)) / 16) + 2
            for at in np.linspace(x[0], x[-1], count) if self.room > 25 else ():
                h, tip = np.interp(at, x, height), np.array([np.interp(at, x, row) for row in foot.T])
                if abs(h) > 3.5:
                    angle = np.arctan2(*(np.sign(h) * axis)[::-1])
                    arrows += [tip + line * point for line in symbols.arrow(9 if along else abs(h), angle, 3.5)]
            ends = dict.fromkeys(number(abs(value), noise=1e-9 * largest) for value in q[[0, -1]])
            linear = np.allclose(q, np.linspace(q[0], q[-1], len(q)), atol=1e-9 * largest)
            size = " to ".join(ends) if linear else f"up to {number(np.abs(q).max(), 3)}"
            note = _note(load) + " per span" * load.pattern + ", projected" * (load.axes == "projected")
            middle = (foot + top)[[len(x) // 2, (len(x) - 1) // 2]].mean(axis=0) / 2
            text = f"{size} {self.labels.unit('q')}".rstrip() + note
            stacked = (
                not model.is_frame and sum(other[0] < x[-1] and other[-1] > x[0] for _, _, other, _, _ in drawn) > 1
            )
            anchor = middle if stacked else top[[len(x) // 2, (len(x) - 1) // 2]].mean(axis=0)
            texts.append((anchor, text, up, RED, -5 if stacked else 2))
        self.ax.add_collection(
            PolyCollection(areas, facecolors=RED + "18", edgecolors=RED, linewidths=0.6 * self.scale), False
        )
        self.ax.add_collection(LineCollection(arrows, colors=RED, linewidths=0.6), False)
        return texts

    def _notes(self, timed: bool) -> list[str]:
        """The loads that have no arrow."""
        notes = []
        for load in self.model.file.loads:
            if isinstance(load, loads.SelfWeight):
                notes.append("self-weight" + _note(load))
            elif isinstance(load, loads.TemperatureLoad):
                top, bottom = (number(v) if isinstance(v, float) else "varying" for v in (load.top, load.bottom))
                notes.append(f"temperature: top {top}, bottom {bottom}" + _note(load))
            elif isinstance(load, loads.MovingLoad) and timed:
                forces = [axle.fy for axle in load.axles] or [load.fy]
                notes.append(
                    f"moving: {len(forces)} axle(s), {self.labels.value('fy', abs(sum(forces)))}" + _note(load)
                )
            elif isinstance(load, loads.GroundLoad) and timed:
                notes.append("ground acceleration")
        for support in self.model.file.supports:
            moves = [
                f"{name} = {self.labels.value(name, v)}" for name, v in zip(("ux", "uy", "rz"), support.moves) if v
            ]
            if moves and (timed or support.time is None):
                notes.append(f"support at {support.node or number(support.at)}: {', '.join(moves)}")
        return list(dict.fromkeys(notes))

    def applied(self, timed: bool = False) -> "Arrows":
        """The constant loads; with `timed`, the others too."""
        model = self.model
        entries = [load for load in model.file.loads if timed or load.time is None]
        points = [load for load in entries if isinstance(load, loads.PointLoad | loads.MomentLoad)]
        for load, xy in zip(points, model.position(*model.places(points)[:2]).T):
            force = tuple(getattr(load, key, 0.0) for key in ("fx", "fy", "mz"))
            self.texts += self._force(xy, force, RED, 0, True, _note(load))
        self.texts += self._line_loads([load for load in entries if isinstance(load, loads.DistributedLoad)])
        if len(self.texts) > 14:  # in a crowd each size is written once
            self.texts = list({text[1]: text for text in self.texts}.values())[:14]
        if notes := self._notes(timed):
            text = shortened("; ".join(notes), int(self.panel.size[0] / 4.4))
            self.ax.text(1, 1, text, transform=self.ax.transAxes, ha="right", va="top", color=ORANGE, size=8)
            self.panel.taken.append((self.panel.size[0] - 4.8 * len(text), self.panel.size[1] - 10, *self.panel.size))
        return self

    def reactions(self, reactions: np.ndarray) -> "Arrows":
        """With many supports only the largest reaction has its value written."""
        model = self.model
        sizes = np.abs(reactions) / [1, 1, model.size]
        named = np.full(len(reactions), len(reactions) <= 4 or (len(reactions) <= 12 and self.room > 45))
        named[sizes.max(axis=1).argsort()[-1:]] = True
        forces = reactions * (sizes > 1e-9 * sizes.max(initial=0))
        for xy, force, name in zip(model.position(*model.supports[:2]).T, forces, named.tolist()):
            self.texts += self._force(xy, tuple(force), GREEN, 19, name)
        return self

    def draw(self) -> None:
        for colour, placed in self._pending.items():
            self.sketch.draw(placed, colour, 1.3, 7)
        for text in self.texts:
            self.panel.label(*text)
