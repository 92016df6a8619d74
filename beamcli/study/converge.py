"""A case over a range of meshes: the observed order of convergence and the extrapolated value."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from beamcli.analysis.result import Progress
from beamcli.case import limits
from beamcli.case.keys.settings import ELEMENTS
from beamcli.case.text import words
from beamcli.errors import InputError
from beamcli.output import csv_files, summary_file, terminal
from beamcli.output.labels import Labels, number
from beamcli.output.summary import headline
from beamcli.study import batch, outcomes
from beamcli.study.task import Outcome, Task
from beamcli.study.workers import Workers

_ROUNDING = 2e-11  # relative differences below this are not discretisation error


def meshes(text: str) -> list[int]:
    """The element counts in `4,8,16` or `1:999`."""
    counts: list[int] = []
    for part in text.split(","):
        try:
            ends = [float(end) for end in part.split(":")]
        except ValueError:
            ends = []
        if (
            len(ends) not in (1, 2)
            or not all(1 <= end <= 1e18 and end == int(end) for end in ends)
            or ends[0] > ends[-1]
        ):
            raise InputError(f"--elements {text}: write whole numbers, as a range 1:999 or a list 4,8,16")
        if ends[-1] > limits.ELEMENTS:
            raise InputError(f"--elements {text}: {ends[-1]:g} is past the limit of {limits.ELEMENTS:,} elements")
        outcomes.check_size(len(counts) + int(ends[-1] - ends[0]) + 1, "--elements")
        counts += range(int(ends[0]), int(ends[-1]) + 1)
    return list(dict.fromkeys(counts))


def methods(text: str) -> list[str]:
    try:
        return list(dict.fromkeys(words.choose(part, ELEMENTS) for part in re.split(r"\s*,\s*", text.strip())))
    except ValueError as error:
        raise InputError(f"--element: {error}") from None


def _order(n: np.ndarray, values: np.ndarray) -> float | None:
    """The p for which three values fit v + c·n⁻ᵖ."""
    ratio = (values[0] - values[1]) / (values[1] - values[2])
    a, b = n[2] / n[0], n[2] / n[1]

    def excess(p: float) -> float:
        return float((a**p - b**p) / (b**p - 1) - ratio)

    low, high = 0.05, 14.0
    if excess(low) * excess(high) > 0:
        return None
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if excess(middle) < 0 else (low, middle)
    return low


def extrapolate(n: np.ndarray, values: np.ndarray) -> tuple[float | None, float]:
    """The observed order and Richardson's limit, from the finest three well-spaced meshes above rounding."""
    n, values = n[np.argsort(n)].astype(float), values[np.argsort(n)]
    noise = _ROUNDING * np.abs(values).max()
    for k in range(len(n) - 1, 1, -1):
        j = int(np.clip(n.searchsorted(n[k] / 2, "right") - 1, 1, k - 1))
        three = [int(np.clip(n.searchsorted(n[j] / 2, "right") - 1, 0, j - 1)), j, k]
        if np.abs(np.diff(values[three])).min() > noise and (order := _order(n[three], values[three])):
            if k < len(n) - 1 and abs(values[-1] - values[k]) < noise:
                j, k = (j, k) if n[-1] < 2 * n[k] else (k, len(n) - 1)
            return order, float(values[k] + (values[k] - values[j]) / ((n[k] / n[j]) ** order - 1))
    return None, float(values[0] if np.ptp(values) <= noise else values[-1])


def converge(
    counts: Sequence[int], elements: Sequence[str], task: Task, workers: Workers, progress: Progress
) -> Outcome:
    outcome = Outcome(task.input.name, analysis="converge")
    source = task.input.loaded()
    case, outcome.fingerprint = source.parse(task.settings), source.fingerprint()
    elements = elements or [case.file.mesh.element]
    outcomes.check_size(len(counts) * len(elements), "--elements")
    plan = [(element, count) for element in elements for count in counts]
    settings = {e: (*task.settings, ("mesh.element", e), ("mesh.elements", str(max(counts)))) for e in elements}
    for chosen in settings.values():
        source.parse(chosen)  # what a method cannot model is refused before any work
    tasks = [replace(task, input=source, settings=settings[e], elements=n, files=False, folder=None) for e, n in plan]
    runs = list(workers.run(tasks, progress))
    summary = outcomes.heading(
        outcome.name, "converge", runs, [run for run, (_, n) in zip(runs, plan) if n == max(counts)]
    )
    mains = [None if run.status else headline(run.summary) for run in runs]
    if not any(mains):
        raise InputError(f"{outcome.name}: this analysis has no deflection or eigenvalue to follow; add a probe")
    quantity = next(main[0] for main in mains if main)
    rows: list[dict[str, Any]] = [{"elements": count, "element": element} for element, count in plan]
    curves, found = {}, {}
    for element in elements:
        own = [(row, main[1]) for row, main in zip(rows, mains) if main and row["element"] == element]
        if own:
            n, values = np.array([row["elements"] for row, _ in own]), np.array([value for _, value in own])
            order, limit = extrapolate(n, values)
            errors = np.abs(values - limit) / (abs(limit) or 1.0)
            for (row, value), error in zip(own, errors.tolist()):
                row |= {"value": value, "relative_error": error}
            curves[element], found[element] = (
                (np.sort(n), errors[np.argsort(n)], order),
                {"order": order, "extrapolated": limit},
            )
    summary |= {"quantity": quantity, **next(iter(found.values())), "methods": found}
    summary["runs"] = [run.summary | {"element": element} for run, (element, _) in zip(runs, plan)]
    labels = Labels(summary["units"])
    what = labels.word(quantity) if quantity in ("omega", "factor") else f"largest {labels.word(quantity)}"
    outcome.files = {
        "convergence.csv": csv_files.from_rows([row | batch.row(run) | row for row, run in zip(rows, runs)])
    }
    if task.plots:
        from beamcli.output.plots import many_runs

        outcome.files["convergence.png"] = [many_runs.convergence(outcomes.title_of(summary), what, curves)]
    outcome.files |= summary_file(summary)
    lines = (
        [r["element"], str(r["elements"]), number(r.get("value"), 12), number(r.get("relative_error"), 2)] for r in rows
    )
    outcome.summary, outcome.report = summary, [f"{outcomes.title_of(summary)}: convergence"]
    outcome.report.append(
        terminal.table("Meshes", ["element", "elements", labels.heading(quantity, what), "error"], lines)
    )
    for element, (_, errors, order) in curves.items():
        exact = len(errors) > 1 and errors.max() < 5 * _ROUNDING
        verdict = f"order {number(order, 3)}" if order else "every mesh is exact" if exact else "no steady order"
        outcome.report.append(
            f"{element}: {verdict}; extrapolated {labels.value(quantity, found[element]['extrapolated'], 12)}."
        )
    return outcome
