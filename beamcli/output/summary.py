"""A result as the JSON summary, and the few numbers that stand for it in a table of many runs."""

import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from beamcli.analysis.result import Result
from beamcli.case.keys.schema import FORMAT
from beamcli.case.reader import Case
from beamcli.fem.geometry.model import Model
from beamcli.fem.recovery.extremes import Extreme, Peak

if TYPE_CHECKING:
    from beamcli.analysis.check import CheckResult
    from beamcli.analysis.dynamics.harmonic import HarmonicResult
    from beamcli.analysis.dynamics.modal import ModalResult
    from beamcli.analysis.dynamics.newmark import NewmarkResult
    from beamcli.analysis.stability.buckling import BucklingResult
    from beamcli.analysis.statics.envelope import Envelope
    from beamcli.analysis.statics.influence import InfluenceResult
    from beamcli.analysis.statics.static import State, StaticResult

Summary = dict[str, Any]


def to_json(summary: Summary) -> str:
    return json.dumps(summary, allow_nan=False)


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _peak(model: Model, peak: Peak) -> Summary:
    found: Summary = {"value": peak.value, "x": peak.x}
    if model.is_frame:
        found["member"] = model.member_names[peak.member or 0]
    return found | peak.more


def _extremes(model: Model, extremes: Mapping[str, Extreme]) -> Summary:
    return {name: {"min": _peak(model, e.min), "max": _peak(model, e.max)} for name, e in extremes.items()}


def _state(model: Model, state: "State") -> Summary:
    found: Summary = {
        "reactions": [{"fx": fx, "fy": fy, "mz": mz} for fx, fy, mz in state.reactions.tolist()],
        "probes": state.probes,
        "extremes": _extremes(model, state.extremes),
        "strain_energy": state.strain_energy,
        "equilibrium_error": state.equilibrium_error,
    }
    if model.is_frame:
        rows = zip(model.node_names, state.nodes.tolist())
        found["nodes"] = {name: {"ux": ux, "uy": uy, "rz": _number(rz)} for name, (ux, uy, rz) in rows}
    if state.note:
        found["note"] = state.note
    if state.envelope:
        found["envelope"] = _envelope(model, state.envelope)
    return found


def _envelope(model: Model, envelope: "Envelope") -> Summary:
    reactions = [_extremes(model, support) for support in envelope.reactions]
    return {"extremes": _extremes(model, envelope.extremes), "reactions": reactions}


def _static(result: "StaticResult") -> Summary:
    model, found = result.model, _state(result.model, result.total)
    for group, states in (("cases", result.cases), ("combinations", result.combinations)):
        if states:
            found[group] = {name: _state(model, state) for name, state in states.items()}
    if result.envelope:
        found["envelope"] = _envelope(model, result.envelope)
    return found


def _modal(result: "ModalResult") -> Summary:
    modes = [
        {
            "omega": omega,
            "frequency": omega / (2 * math.pi),
            "period": 2 * math.pi / omega if omega else None,
            "mass_fraction": {"x": x, "y": y},
            "error_estimate": error,
        }
        for omega, (x, y), error in zip(
            result.omega.tolist(), result.mass_fraction.tolist(), result.error_estimate.tolist()
        )
    ]
    if result.damping_ratio is not None:
        modes = [mode | {"damping_ratio": _number(ratio)} for mode, ratio in zip(modes, result.damping_ratio)]
    return {"total_mass": result.total_mass, "modes": modes}


def _buckling(result: "BucklingResult") -> Summary:
    pairs = zip(result.factors.tolist(), result.error_estimate.tolist())
    return {"modes": [{"factor": factor, "error_estimate": error} for factor, error in pairs]}


def _damping(result: "NewmarkResult | HarmonicResult", omega: np.ndarray, ratios: np.ndarray) -> Summary:
    modes = [{"frequency": float(w / (2 * math.pi)), "ratio": _number(ratio)} for w, ratio in zip(omega, ratios)]
    return {"mass": result.rayleigh.mass, "stiffness": result.rayleigh.stiffness, "modes": modes}


def _newmark(result: "NewmarkResult") -> Summary:
    model = result.model
    reactions: list[Summary] = [{} for _ in model.file.supports]
    for name, extreme in _extremes(model, result.reaction_extremes).items():
        reactions[int(name.split(".")[1])][name.split(".")[2]] = extreme
    found = {
        "dt": result.dt,
        "steps": result.steps,
        "duration": result.dt * result.steps,
        "method": model.file.analysis.method,
        "initial": result.initial,
        "chosen": list(result.chosen),
        "damping": _damping(result, *result.modes),
        "probes": {name: _extremes(model, extremes) for name, extremes in result.probes.items()},
        "extremes": _extremes(model, result.extremes),
        "reactions": reactions,
        "energy_error": result.energy_error,
        "error_estimate": result.error_estimate,
    }
    if None in result.amplification:
        at_probes = {name: value for name, value in result.amplification.items() if name is not None}
        found["dynamic_amplification"] = {"value": result.amplification[None], "probes": at_probes}
    return found


def _harmonic(result: "HarmonicResult") -> Summary:
    def peak(response: np.ndarray) -> Summary:
        i = int(np.abs(response).argmax())
        at, value = float(result.frequency[i]), complex(response[i])
        return {"amplitude": abs(value), "frequency": at, "phase": float(np.angle(value))}

    return {
        "probes": {probe: {name: peak(row) for name, row in rows.items()} for probe, rows in result.probes.items()},
        "resonances": result.resonances.tolist(),
        "damping": _damping(result, 2 * math.pi * result.resonances, result.damping_ratios),
    }


def _influence(result: "InfluenceResult") -> Summary:
    return {
        "probes": {name: _extremes(result.model, extremes) for name, extremes in result.probes.items()},
        "reactions": [_extremes(result.model, extremes) for extremes in result.reactions],
    }


def _check(result: "CheckResult") -> Summary:
    model = result.model
    counts = {group: len(getattr(model.file, group)) for group in ("supports", "hinges", "masses", "loads", "probes")}
    return {"members": len(model.lengths), "total_mass": result.total_mass, "counts": counts}


_PARTS: dict[str, Any] = {
    "static": _static,
    "modal": _modal,
    "buckling": _buckling,
    "newmark": _newmark,
    "harmonic": _harmonic,
    "influence": _influence,
    "check": _check,
}


def heading(case: Case, analysis: str, elements: int | None, warnings: list[str]) -> Summary:
    """The fields that every summary has."""
    return {
        "format": FORMAT,
        "case": case.name,
        "title": case.file.title,
        "analysis": analysis,
        "units": case.units and {"length": case.units.length, "force": case.units.force},
        "elements": elements,
        "warnings": warnings,
    }


def summarize(result: Result) -> Summary:
    """What `--json` prints, as a dictionary."""
    head = heading(result.model.case, result.analysis, result.elements, list(result.warnings))
    return head | _PARTS[result.analysis](result)


def _bounds(prefix: str, extremes: Summary) -> dict[str, float]:
    return {f"{prefix}{name}.{side}": e[side]["value"] for name, e in extremes.items() for side in ("min", "max")}


def key_results(summary: Summary) -> dict[str, float]:
    """The main numbers of a summary under flat names, for one row of a table."""
    found: dict[str, float] = {}
    for number, mode in enumerate(summary.get("modes", ())[:20], 1):
        found |= {f"{name}.{number}": mode[name] for name in ("frequency", "omega", "factor") if name in mode}
    found |= _bounds("", summary.get("extremes", {}))
    found |= _bounds("envelope.", summary.get("envelope", {}).get("extremes", {}))
    for probe, values in summary.get("probes", {}).items():
        for name, value in values.items():
            if not isinstance(value, dict):
                found[f"{probe}.{name}"] = value
            elif "amplitude" in value:
                found |= {f"{probe}.{name}.{key}": value[key] for key in ("amplitude", "frequency")}
            else:
                found |= _bounds(f"{probe}.", {name: value})
    for i, reaction in enumerate(summary.get("reactions", ())[:20]):
        for name, value in reaction.items():
            found |= (
                _bounds(f"reactions.{i}.", {name: value})
                if isinstance(value, dict)
                else {f"reactions.{i}.{name}": value}
            )
    if "dynamic_amplification" in summary:
        found["dynamic_amplification"] = summary["dynamic_amplification"]["value"]
    return found | {
        key: summary[key] for key in ("strain_energy", "total_mass", "dt", "energy_error") if key in summary
    }


def headline(summary: Summary) -> tuple[str, float] | None:
    """The name and value that stand for a result: the first omega or factor, else the largest deflection."""
    for name in ("omega", "factor"):
        if values := [mode[name] for mode in summary.get("modes", ()) if mode.get(name)]:
            return name, values[0]
    holders = (
        [summary.get("envelope", summary)["extremes"]] if "extremes" in summary else summary.get("probes", {}).values()
    )
    found = [
        (name, value)
        for holder in holders
        for name in ("uy", "ux")
        if (peak := holder.get(name))
        for value in ([peak["amplitude"]] if "amplitude" in peak else [peak["min"]["value"], peak["max"]["value"]])
    ]
    return max(found, key=lambda pair: abs(pair[1])) if found else None
