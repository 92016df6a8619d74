"""`beam size`: the chosen section, the runners-up and what governs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from beamcli import analysis
from beamcli.analysis.result import Progress
from beamcli.case.keys import loads
from beamcli.errors import CRITERION_NOT_MET, NoAnswerError
from beamcli.output import csv_files, summary_file
from beamcli.output.labels import Labels
from beamcli.output.summary import Heading
from beamcli.output.tables import Section, table
from beamcli.output.views import verdicts, view_of
from beamcli.study import outcomes
from beamcli.study.section_search import RUNNERS_UP, Candidate, Search, Tried
from beamcli.study.task import Outcome, Task
from beamcli.study.workers import Workers

_LIGHTER_SHOWN = 2


def _row(run: Tried) -> dict[str, Any]:
    found = {"section": run.candidate.name, "mass_per_length": run.candidate.mass, "utilisation": run.utilisation}
    return found | {"passed": run.passed, "governs": run.governs, "scaled": run.is_scaled}


def _shown(runs: list[Tried], best: Tried) -> list[Tried]:
    """The lighter sections that come closest, the chosen one, and the runners-up."""
    lighter = sorted((run for run in runs[: runs.index(best)] if run.utilisation), key=lambda run: run.utilisation or 0)
    chosen = [*lighter[:_LIGHTER_SHOWN], best, *[run for run in runs if run.passed and run is not best][:RUNNERS_UP]]
    return [run for run in runs if any(run is one for one in chosen)]


def _sections(title: str, shown: list[Tried], best: Tried, count: int, labels: Labels) -> list[Section]:
    """The chosen section among its neighbours, then its criteria."""
    assert best.verdict is not None
    name = best.candidate.name
    rows = (
        [
            run.candidate.name + " ◂" * (run is best),
            labels.number("mass_per_length", run.candidate.mass),
            verdicts.utilisation(run.utilisation or 0),
            "pass" if run.passed else "FAIL",
            run.governs,
        ]
        for run in shown
    )
    header = ["section", labels.heading("mass_per_length", "mass"), "utilisation", "", "governs"]
    found = (
        f"{name} is the lightest of {count} sections that passes"
        if best.passed
        else f"none of {count} sections passes; the nearest is {name}"
    )
    return [f"{title}: {found}", table("Sections", header, rows), *verdicts.sections(best.verdict, labels)]


def _best(search: Search, candidates: list[Candidate]) -> Tried:
    """The lightest that passes, or else the nearest."""
    runs = [run for candidate in candidates if (run := search.runs.get(candidate.name)) and run.utilisation is not None]
    if not runs:
        reason = search.runs[candidates[-1].name].governs
        raise NoAnswerError(f"{search.task.input.name}: no section has an answer; with the heaviest, {reason}")
    nearest = min(runs, key=lambda run: run.utilisation or 0)
    return search.solve(next((run for run in runs if run.passed), nearest).candidate)


def _with_the_shown_solved(search: Search, candidates: list[Candidate], best: Tried) -> list[Tried]:
    """All runs. Solving a scaled one in full may move it out of the table, and bring in the next."""
    while True:
        runs = [search.runs[c.name] for c in candidates if c.name in search.runs]
        if not (scaled := [run for run in _shown(runs, best) if run.is_scaled]):
            return runs
        for run in scaled:
            search.solve(run.candidate)


def size(families: Sequence[str], members: Sequence[str], task: Task, workers: Workers, progress: Progress) -> Outcome:
    """Find the lightest section of the families that meets the criteria, or else the one that comes nearest."""
    outcome, task = Outcome(task.input.name, analysis="size"), replace(task, input=task.input.loaded())
    search = Search(task, tuple(members), progress)
    candidates = search.candidates(families)
    model = search.model(candidates[0].name)
    if not model.file.criteria:
        raise model.case.source.error((), "sizing needs `criteria`, as in `criteria: [{deflection: span/360}]`")
    search.try_all(candidates, model)
    best = _best(search, candidates)
    assert best.verdict is not None
    runs = _with_the_shown_solved(search, candidates, best)
    view = view_of(analysis.run_model(search.model(best.candidate.name)))  # in full, for its warnings
    heading = Heading.of(view.summary)._replace(analysis="size")
    if not any(isinstance(load, loads.SelfWeight) for load in model.file.loads):
        heading.warnings.append(f"{outcome.name}: the section's own weight is no load here; add `self_weight: true`")
    summary: dict[str, Any] = (
        heading.fields() | _row(best) | verdicts.fields(best.verdict) | {"runs": list(map(_row, runs))}
    )
    del summary["scaled"]
    title, shown = outcomes.title_of(summary), _shown(runs, best)
    outcome.files = {"sizes.csv": csv_files.from_rows(summary["runs"])}
    if task.plots:
        outcome.files["sizes.png"] = [
            _picture(title, [run for run in runs if run.utilisation is not None], [best, *shown], view.labels)
        ]
    outcome.files |= summary_file(summary)
    outcome.summary, outcome.sections = summary, _sections(title, shown, best, len(candidates), view.labels)
    outcome.status, outcome.fingerprint = 0 if best.passed else CRITERION_NOT_MET, task.input.fingerprint({})
    outcome.key_results = {key: summary[key] for key in ("section", "mass_per_length", "utilisation")}
    return outcome


def _picture(title: str, runs: list[Tried], marked: list[Tried], labels: Labels) -> bytes:
    from beamcli.output.plots import many_runs

    mass, utilisation = np.array(
        [(run.candidate.mass * labels.factor("mass_per_length"), run.utilisation) for run in runs]
    ).T
    names = {runs.index(run): run.candidate.name for run in marked}
    return many_runs.sizes(title, labels.heading("mass_per_length", "mass"), mass, utilisation, names)
