"""What the page asks for: numbers, a figure, a film or the report. Each answer is plain data."""

import re
from base64 import b64encode
from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, Field

from beamcli import analysis
from beamcli.analysis.result import Progress, Result
from beamcli.case import limits, reader
from beamcli.case.checks import case_names
from beamcli.output.report import pages
from beamcli.output.views import verdicts, view_of
from beamcli.page.controls import controls
from beamcli.page.document import Reach
from beamcli.study import reporting
from beamcli.study.task import Outcome, with_combination

Answer = dict[str, Any]


class Job(BaseModel):
    """The state of the page."""

    text: str
    settings: dict[str, str] = {}
    analysis: str | None = None
    combination: str | None = None
    figure: str | None = None
    mode: int = Field(default=1, ge=1, le=limits.MODES)


def _remarks(name: str, messages: list[str]) -> list[Answer]:
    """Each with its line, or 0."""
    parts = (re.match(rf"(?s)(?:{re.escape(name)}(?::(\d+))?[^:]*: )?(.*)", message) for message in messages)
    return [{"line": int(part[1] or 0), "message": part[2]} for part in parts if part]


class Solver:
    """Keeps its last result, so that another figure of it costs no solution."""

    def __init__(self, reach: Reach) -> None:
        self.reach = reach
        self.last: tuple[object, Result] | None = None

    def _result(self, job: Job, name: str, progress: Progress, answer: Answer) -> Result:
        """What can be said before the solution goes into the answer, so that a failure still has it."""
        records: list[bytes] = []

        def read(file: str) -> bytes:
            records.append(self.reach.read(file))
            return records[-1]

        case = reader.parse_case(job.text, job.settings, name=name, records=read)
        known = [*case.file.combinations, *case_names(case.file)]
        if answer.get("job") == "numbers":
            answer |= {"controls": [own._asdict() for own in controls(case, job.text)], "combinations": known}
        key = job.text, job.settings, job.analysis, job.combination, records, name
        if self.last is None or self.last[0] != key:
            model = analysis.model_of(case)
            model = with_combination(model, job.combination) if job.combination in known else model
            is_judged = job.analysis in (None, "static", case.file.analysis.type)
            self.last = key, analysis.run_model(model, job.analysis, progress, is_judged)
        return self.last[1]

    def __call__(self, what: str, job: Job, name: str, progress: Progress) -> Answer:
        outcome, answer = Outcome(name), {"job": what}
        with outcome.guarded():
            asked = job.model_copy(update={"analysis": None}) if what == "report" else job
            answer |= JOBS[what](self._result(asked, name, progress, answer), job)
        return answer | ({"errors": _remarks(name, outcome.summary["error"].split("\n"))} if outcome.failed else {})


def _numbers(result: Result, job: Job) -> Answer:
    view, verdict = view_of(result), result.verdict
    judged = (
        [own for own in verdicts.sections(verdict, view.labels) if own != verdicts.outcome(verdict)] if verdict else []
    )
    return {
        "analysis": result.analysis,
        "outcome": verdicts.outcome(verdict) if verdict else view.in_one_line().partition(": ")[2],
        "passed": verdict and verdict.passed,
        "tables": pages.of_blocks([*judged[:1], *view.sections(), *judged[1:]]),
        "warnings": _remarks(result.model.case.name, list(result.warnings)),
        "has_film": view.has_film,
        "modes": len(view.summary["modes"]) if result.analysis == "modal" else 0,
    }


def _figure(result: Result, job: Job) -> Answer:
    from beamcli.output.plots import svg
    from beamcli.output.plots.sheet import styled

    figures = view_of(result).figures()
    name = job.figure if job.figure in figures else "envelope" if "envelope" in figures else next(iter(figures))
    if job.figure is None and job.combination and result.analysis == "static":
        name = name if getattr(result, "shown").envelope else "diagrams"  # noqa: B009
    with styled():
        sheet = figures[str(name)]()
        return {"figures": list(figures), "figure": name, "svg": svg.inline(sheet), "readings": svg.readings(sheet)}


def _film(result: Result, job: Job) -> Answer:
    from beamcli.output.plots.sheet import styled

    with styled():
        return {"gif": b64encode(view_of(result).animation(job.mode) or b"").decode()}


def _report(result: Result, job: Job) -> Answer:
    return {"html": reporting.html(result, [job.analysis] if job.analysis else [])}


JOBS: dict[str, Callable[[Result, Job], Answer]] = {
    "numbers": _numbers,
    "figure": _figure,
    "film": _film,
    "report": _report,
}
