"""The terminal summary of a result, as plain tables and notes that any process can make."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from beamcli.case.keys.schema import CaseFile
from beamcli.case.text import words
from beamcli.output.labels import Labels, number
from beamcli.output.summary import Summary, headline

_MOST_ROWS = 24
_ALIKE = ({"ux", "uy"}, {"N", "V", "fx", "fy"}, {"M", "mz"}, {"stress_top", "stress_bottom"})
_NAMES = {"newmark": "time history", "influence": "influence lines"}


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


Report = list[Table | str]


def table(title: str, header: list[str], rows: Iterable[list[str]]) -> Table:
    """A long table keeps its first and last rows; the CSV files have them all."""
    rows = list(rows)
    if len(rows) > _MOST_ROWS:
        rows = [
            *rows[: _MOST_ROWS - 4],
            [f"… {len(rows) - _MOST_ROWS + 2} more", *[""] * (len(header) - 1)],
            *rows[-2:],
        ]
    return Table(title, header, rows)


class _Writer:
    def __init__(self, summary: Summary, file: CaseFile) -> None:
        self.summary, self.file, self.labels = summary, file, Labels(summary["units"], file.frame is not None)
        self.sizes: dict[str, float] = {}
        for name, extreme in summary.get("envelope", summary).get("extremes", {}).items():
            self.sizes[name] = max(abs(extreme["min"]["value"]), abs(extreme["max"]["value"]))

    def number(self, name: str, value: float | None) -> str:
        """What is only rounding beside the largest value of its kind shows as zero."""
        alike = next((group for group in _ALIKE if name in group), {name})
        return number(value, 5, 1e-11 * max(self.sizes.get(other, 0.0) for other in alike))

    def where(self, peak: Summary, place: bool = True) -> str:
        parts = [f"{peak['member']} at " if "member" in peak else "", number(peak["x"], 5)]
        text = "".join(parts) * place
        return f"{text}{', ' * place}t = {number(peak['t'], 4)}" if "t" in peak else text

    def supports(self) -> list[str]:
        names = []
        for support in self.file.supports:
            place = support.node or f"{support.member + ' ' if support.member else ''}x = {number(support.at, 5)}"
            names.append(f"{support.type or 'support'} at {place}")
        return names

    def extremes(self, title: str, extremes: Summary, place: bool = True) -> Table:
        at = self.labels.heading("x", "at x") if place else "when"
        rows = [
            [
                self.labels.heading(name),
                *(text for p in e.values() for text in (self.number(name, p["value"]), self.where(p, place))),
            ]
            for name, e in extremes.items()
            if any(self.number(name, peak["value"]) != "0" for peak in e.values())
        ]
        return table(title, ["", "min", at, "max", at], rows)

    def reactions(self, title: str, names: list[str], reactions: list[Summary]) -> Table:
        header = ["", *(self.labels.heading(name) for name in ("fx", "fy", "mz"))]

        def cell(name: str, value: Any) -> str:
            if isinstance(value, dict):
                return " to ".join(dict.fromkeys(self.number(name, peak["value"]) for peak in value.values()))
            return self.number(name, value)

        rows = (
            [name, *(cell(key, r.get(key, 0.0)) for key in ("fx", "fy", "mz"))] for name, r in zip(names, reactions)
        )
        return table(title, header, rows)

    def governing(self, extremes: Summary) -> Table:
        def cause(peak: Summary) -> str:
            parts = [peak["combination"]] if peak.get("combination") else []
            spans: Any = peak.get("spans")
            for case, loaded in spans.items() if isinstance(spans, dict) else [("", spans)] * (spans is not None):
                parts.append(f"{case} spans {words.listing(loaded, 6) or 'none'}".strip())
            if "position" in peak:
                positions = peak["position"] if isinstance(peak["position"], list) else [peak["position"]]
                parts.append(f"first axle at {', '.join(number(p, 5) for p in positions)}")
            return "; ".join(parts)

        def others(name: str, peak: Summary) -> str:
            shown = [n for n in ("N", "V", "M") if n != name and n in peak["forces"]]
            return ", ".join(f"{n} = {self.number(n, peak['forces'][n])}" for n in shown)

        rows = [
            [
                f"{side} {self.labels.heading(name)}",
                self.number(name, p["value"]),
                self.where(p),
                cause(p),
                others(name, p),
            ]
            for name, extreme in extremes.items()
            for side, p in extreme.items()
            if name != "rz" and self.number(name, p["value"]) != "0"
        ]
        return table("Envelope: what governs", ["", "value", self.labels.heading("x", "at x"), "under", "with"], rows)

    def state(self, state: Summary, caption: str | None) -> Iterator[Table | str]:
        """The tables of one set of loads."""
        words = ", ".join(filter(None, [caption, state.get("note")]))
        suffix = f" ({words})" if words else ""
        yield self.reactions("Reactions" + suffix, self.supports(), state["reactions"])
        yield self.extremes("Extremes" + suffix, state["extremes"])
        shown = [n for n, e in state["extremes"].items() if any(self.number(n, p["value"]) != "0" for p in e.values())]
        probes = list(state["probes"].items())[:6]
        rows = ([self.labels.heading(n), *(self.number(n, values.get(n)) for _, values in probes)] for n in shown)
        yield table("Probes" + suffix, ["", *(name for name, _ in probes)], rows if probes else [])

    def combinations(self) -> Table:
        """The range of each combination's forces and deflection, over its own envelope if it has one."""
        names = [name for name in ("N", "V", "M", "uy") if self.sizes.get(name)]
        rows = (
            [name]
            + [
                " to ".join(
                    self.number(n, peak["value"]) for peak in state.get("envelope", state)["extremes"][n].values()
                )
                for n in names
            ]
            for name, state in self.summary.get("combinations", {}).items()
        )
        return table("Combinations", ["", *map(self.labels.heading, names)], rows)

    def static(self) -> Iterator[Table | str]:
        chosen = self.file.analysis.combination
        s = self.summary if chosen is None else self.summary["combinations"][chosen]
        if "envelope" in s:
            yield self.governing(s["envelope"]["extremes"])
            yield self.reactions("Envelope of reactions", self.supports(), s["envelope"]["reactions"])
        if chosen is None:
            yield self.combinations()
        if s["strain_energy"] or "envelope" not in s:
            yield from self.state(s, chosen or ("all loads at factor 1" if "cases" in s else None))
        energy = self.labels.value("energy", s["strain_energy"], 5)
        yield f"Strain energy {energy}. Equilibrium error {number(s['equilibrium_error'], 1)}."

    def modal(self) -> Iterator[Table | str]:
        modes, axes = self.summary["modes"], "xy" if self.file.frame else "y"
        damped = "damping_ratio" in modes[0]
        header = ["mode", *(self.labels.heading(n, n) for n in ("frequency", "omega", "period"))]
        header += [f"mass {axis}" for axis in axes] + ["damping"] * damped + ["error"]
        rows = (
            [str(i), *(number(mode[key], 6) for key in ("frequency", "omega", "period"))]
            + [f"{mode['mass_fraction'][axis]:.1%}" for axis in axes]
            + [_percent(mode.get("damping_ratio"))] * damped
            + [number(mode["error_estimate"], 1)]
            for i, mode in enumerate(modes, 1)
        )
        yield table("Natural modes", header, rows)
        shares = ", ".join(f"{sum(mode['mass_fraction'][axis] for mode in modes):.1%} along {axis}" for axis in axes)
        yield f"Total mass {self.labels.value('mass', self.summary['total_mass'], 5)}; these modes move {shares}."

    def buckling(self) -> Iterator[Table | str]:
        modes = self.summary["modes"]
        rows = ([str(i), number(m["factor"], 6), number(m["error_estimate"], 1)] for i, m in enumerate(modes, 1))
        yield table("Buckling", ["mode", "load factor", "error"], rows)
        if modes[0]["factor"] < 1:
            yield "The first factor is below 1: the structure buckles before it carries these loads."

    def damping(self) -> Iterator[Table | str]:
        damping = self.summary["damping"]
        if self.file.damping:
            rows = ([number(mode["frequency"], 5), _percent(mode["ratio"])] for mode in damping["modes"][:8])
            yield table("Damping of the low modes", [self.labels.heading("frequency"), "ratio"], rows)
        if damping["mass"] or damping["stiffness"]:
            yield f"Rayleigh damping C = {number(damping['mass'])} M + {number(damping['stiffness'])} K."

    def newmark(self) -> Iterator[Table | str]:
        s, value = self.summary, self.labels.value
        chosen = f" Chosen for you: {', '.join(s['chosen'])}." * bool(s["chosen"])
        yield (
            f"{s['steps']:,} steps of dt = {value('t', s['dt'])} to t = {value('t', s['duration'])}; "
            f"method {s['method']}; initial state {s['initial']}.{chosen}"
        )
        yield self.extremes("Extremes over the structure and time", s["extremes"])
        for name, extremes in list(s["probes"].items())[:4]:
            place = {key: at for key, at in extremes["uy"]["min"].items() if key != "t"}
            yield self.extremes(
                f"Probe {name} ({'x = ' * ('member' not in place)}{self.where(place)})", extremes, False
            )
        yield self.reactions("Reactions", self.supports(), s["reactions"])
        yield from self.damping()
        if "dynamic_amplification" in s:
            yield f"Dynamic amplification of the largest deflection: {number(s['dynamic_amplification']['value'])}."
        errors = ", ".join(f"{kind}s {error:.2%}" for kind, error in s["error_estimate"].items())
        yield f"Estimated error of the peaks: {errors}. Energy error {number(s['energy_error'], 1)}."

    def harmonic(self) -> Iterator[Table | str]:
        for probe, peaks in list(self.summary["probes"].items())[:6]:
            rows = (
                [self.labels.heading(name), number(peak["amplitude"], 5), number(peak["frequency"], 5)]
                for name, peak in peaks.items()
            )
            yield table(
                f"Peak response at {probe}", ["", "amplitude", self.labels.heading("frequency", "at frequency")], rows
            )
        yield from self.damping()
        resonances = [self.labels.value("frequency", f, 5) for f in self.summary["resonances"]]
        yield f"Resonances in the range: {words.listing(resonances) or 'none'}."

    def influence(self) -> Iterator[Table | str]:
        yield "Values are for a load fy = -1; 'at x' is where that load stands."
        for name, extremes in list(self.summary["probes"].items())[:6]:
            yield self.extremes(f"Influence lines of {name}", extremes)
        self.sizes = {"fy": 1.0}
        yield self.reactions("Influence lines of the reactions", self.supports(), self.summary["reactions"])

    def check(self) -> Iterator[Table | str]:
        counts = {"members": self.summary["members"]} | self.summary["counts"]
        yield "The case is valid. It has " + ", ".join(f"{name}: {n}" for name, n in counts.items() if n) + "."


def _percent(ratio: float | None) -> str:
    return "–" if ratio is None else f"{ratio:.2%}"


def title_line(summary: Summary) -> str:
    kind = _NAMES.get(summary["analysis"], summary["analysis"])
    count = summary["elements"]
    mesh = f", {count:,} element{'s' * (count != 1)}" if count else ""
    return f"{summary['title'] or summary['case']}: {kind}{mesh}"


def full(summary: Summary, file: CaseFile) -> Report:
    part: Callable[[], Iterator[Table | str]] = getattr(_Writer(summary, file), summary["analysis"])
    return [title_line(summary), *(item for item in part() if isinstance(item, str) or item.rows)]


def brief(summary: Summary) -> Report:
    """One line, for a large batch."""
    labels, main = Labels(summary["units"]), headline(summary)
    found = f", {labels.word(main[0])} {labels.value(*main, 5)}" if main else ""
    return [f"{summary['case']}: {summary['analysis']}{found}"]
