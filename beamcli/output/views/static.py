"""Statics: one set of loads, the combinations, and their envelope."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from beamcli.analysis.result import no_progress
from beamcli.analysis.statics.state import State
from beamcli.analysis.statics.static import StaticResult, analyse
from beamcli.case.text import words
from beamcli.errors import NoAnswerError
from beamcli.fem.recovery.extremes import Peak
from beamcli.fem.recovery.gauges import COMPONENTS
from beamcli.fem.recovery.stations import Diagram
from beamcli.output.labels import number
from beamcli.output.summary import Summary, extremes_of, finite, flat, flat_places, largest_displacement
from beamcli.output.tables import Section, Table, Tabulator, table
from beamcli.output.views.static_files import static_files
from beamcli.output.views.view import CsvFiles, Figures, View

if TYPE_CHECKING:
    from beamcli.analysis.statics.envelope import Envelope
    from beamcli.output.plots.sheet import Sheet

_MOST_PROBES = 6


def _reactions(state: State) -> list[dict[str, float]]:
    return [dict(zip(COMPONENTS, row)) for row in state.reactions.tolist()]


def _cause(peak: Peak) -> str:
    """The combination, the loaded spans and the vehicles' positions under which a peak occurs."""
    parts, spans = [peak.more["combination"]] if peak.more.get("combination") else [], peak.more.get("spans", {})
    for case, loaded in (spans if isinstance(spans, dict) else {"": spans}).items():
        parts.append(f"{case} spans {words.listing(loaded, 6) or 'none'}".strip())
    if (position := peak.more.get("position")) is not None:
        positions = position if isinstance(position, list) else [position]
        parts.append(f"first axle at {', '.join(number(one, 5) for one in positions)}")
    return "; ".join(parts)


class StaticView(View[StaticResult]):
    words = "static"

    def _envelope_fields(self, envelope: "Envelope") -> Summary:
        reactions = [extremes_of(self.model, support) for support in envelope.reactions]
        return {"extremes": extremes_of(self.model, envelope.extremes), "reactions": reactions}

    def _state_fields(self, state: State) -> Summary:
        found: Summary = {
            "reactions": _reactions(state),
            "probes": state.probes,
            "extremes": extremes_of(self.model, state.extremes),
            "strain_energy": state.strain_energy,
            "equilibrium_error": state.equilibrium_error,
        }
        if self.model.is_frame:
            rows = zip(self.model.node_names, state.nodes.tolist())
            found["nodes"] = {name: {"ux": ux, "uy": uy, "rz": finite(rz)} for name, (ux, uy, rz) in rows}
        if state.note:
            found["note"] = state.note
        if state.envelope:
            found["envelope"] = self._envelope_fields(state.envelope)
        return found

    def fields(self) -> Summary:
        result, found = self.result, self._state_fields(self.result.total)
        for group, states in (("cases", result.cases), ("combinations", result.combinations)):
            if states:
                found[group] = {name: self._state_fields(state) for name, state in states.items()}
        if result.envelope:
            found["envelope"] = self._envelope_fields(result.envelope)
        return found

    def csv_files(self) -> CsvFiles:
        return static_files(self.result)

    @cached_property
    def _tabulator(self) -> Tabulator:
        return Tabulator(self.model, (self.result.envelope or self.result.total).extremes)

    @property
    def _caption(self) -> str:
        """Which loads the shown state has."""
        loads = self.model.file.analysis.combination or ("all loads at factor 1" if self.result.cases else None)
        return ", ".join(filter(None, [loads, self.result.shown.note]))

    def _governing(self, envelope: "Envelope") -> Table:
        tabulator, heading = self._tabulator, self.labels.heading

        def others(name: str, peak: Peak) -> str:
            forces = peak.more["forces"]
            return ", ".join(f"{n} = {tabulator.number(n, forces[n])}" for n in "NVM" if n != name and n in forces)

        rows = (
            [f"{side} {heading(name)}", tabulator.number(name, p.value), tabulator.where(p), _cause(p), others(name, p)]
            for name, extreme in envelope.extremes.items()
            for side, p in (("min", extreme.min), ("max", extreme.max))
            if name != "rz" and tabulator.number(name, p.value) != "0"
        )
        return table("Envelope: what governs", ["", "value", heading("x", "at x"), "under", "with"], rows)

    def _combinations(self) -> Table:
        """The range of each combination's forces and deflection, over its own envelope if it has one."""
        names = [name for name in ("N", "V", "M", "uy") if self._tabulator.sizes.get(name)]
        rows = (
            [combination, *(self._tabulator.span(name, (state.envelope or state).extremes[name]) for name in names)]
            for combination, state in self.result.combinations.items()
        )
        return table("Combinations", ["", *map(self.labels.heading, names)], rows)

    def _state_tables(self, state: State, caption: str) -> Iterator[Table]:
        tabulator, suffix = self._tabulator, f" ({caption})" if caption else ""
        yield tabulator.reactions("Reactions" + suffix, _reactions(state))
        yield tabulator.extremes("Extremes" + suffix, state.extremes)
        probes = dict(list(state.probes.items())[:_MOST_PROBES])
        rows = (
            [self.labels.heading(name), *(tabulator.number(name, values.get(name)) for values in probes.values())]
            for name, extreme in state.extremes.items()
            if probes and not tabulator.is_zero(name, extreme)
        )
        yield table("Probes" + suffix, ["", *probes], rows)

    def sections(self) -> Iterator[Section]:
        state, shows_all = self.result.shown, self.model.file.analysis.combination is None
        envelope = self.result.envelope if shows_all else state.envelope
        if envelope:
            yield self._governing(envelope)
            yield self._tabulator.reactions("Envelope of reactions", envelope.reactions)
        if shows_all:
            yield self._combinations()
        if state.strain_energy or not envelope:
            yield from self._state_tables(state, self._caption)
        energy = self.labels.value("energy", state.strain_energy, 5)
        yield f"Strain energy {energy}. Equilibrium error {number(state.equilibrium_error, 1)}."

    def _exact(self) -> Diagram | None:
        """The exact curves to set a beam's textbook ones against."""
        mesh = self.model.file.mesh
        if mesh.recovery == "exact" and mesh.element != "finite-difference":
            return None
        try:
            return analyse(
                self.model.with_mesh(recovery="exact", element="cubic", elements=None), no_progress
            ).shown.diagram
        except NoAnswerError:  # a coarse mesh may stand under a load that buckles the true beam
            return None

    def _draw_state(self) -> "Sheet":
        from beamcli.output.plots import diagrams, frames

        state, order = self.result.shown, "second-order static" if self.model.file.analysis.second_order else "static"
        drawn = (
            self.model,
            ", ".join(filter(None, [order, self._caption])),
            state.diagram,
            state.extremes,
            state.reactions,
        )
        return frames.loaded(*drawn) if self.model.is_frame else diagrams.loaded(*drawn, self._exact())

    def figures(self) -> Figures:
        from beamcli.output.plots import diagrams, frames

        own, draw = self.result.shown.envelope, frames.envelope if self.model.is_frame else diagrams.envelope
        envelope, what = (
            own or self.result.envelope,
            f"envelope of {self.model.file.analysis.combination}" if own else "envelope",
        )
        if envelope is None:
            return {"diagrams": self._draw_state}
        return {
            "diagrams": self._draw_state,
            "envelope": lambda: draw(self.model, what, envelope.table, envelope.extremes),
        }

    def key_results(self) -> dict[str, float]:
        total, envelope = self.result.total, self.result.envelope
        found = flat("", total.extremes) | flat("envelope.", envelope.extremes if envelope else {})
        return found | flat_places(total.probes, _reactions(total)) | {"strain_energy": total.strain_energy}

    def headline(self) -> tuple[str, float] | None:
        return largest_displacement([(self.result.envelope or self.result.total).extremes])
