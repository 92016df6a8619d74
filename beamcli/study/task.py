"""One run of one case, as plain data that can travel to another process or machine, and what came of it."""

import hashlib
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from beamcli import analysis, output
from beamcli.analysis.result import Progress, no_progress
from beamcli.case import reader
from beamcli.errors import BeamError, InputError, MechanismError
from beamcli.output import folder, terminal
from beamcli.output.summary import Summary, summarize
from beamcli.output.terminal import Report
from beamcli.study import interrupts

Pairs = tuple[tuple[str, str], ...]

_PARSING = threading.Lock()  # pydantic and pint build themselves on first use, which threads must not race for


@dataclass(frozen=True)
class Input:
    """A case's text with the `--set` values, and where its records are found."""

    name: str
    content: bytes | None  # None: still to be read from the file `name`
    settings: Pairs = ()
    records: tuple[tuple[str, bytes | str], ...] | None = None  # packed for travel: content, or why there is none

    def loaded(self) -> "Input":
        return self if self.content is not None else replace(self, content=reader.read_file(self.name))

    def read_record(self, name: str) -> bytes:
        if self.records is None:
            return reader.records_in(Path(self.name).parent)(name)
        found = dict(self.records).get(name, "there is no such file")
        if isinstance(found, str):
            raise ValueError(found)
        return found

    def record_names(self) -> list[str]:
        content = self.loaded().content or b""
        mentioned = re.search(rb"(?i)\bfile\W*:", content.replace(b"\0", b"")) or "file" in str(self.settings).lower()
        return reader.record_names(content, self.settings) if mentioned else []

    def packed(self) -> "Input":
        """The same input with everything in it, for a machine that does not share this disk."""

        def fetch(name: str) -> bytes | str:
            try:
                return self.read_record(name)
            except ValueError as error:
                return str(error)

        return replace(self.loaded(), records=tuple((name, fetch(name)) for name in self.record_names()))

    def parse(self, more: Pairs = ()) -> reader.Case:
        content = self.loaded().content or b""
        with _PARSING:
            return reader.parse_case(content, self.settings + more, name=self.name, records=self.read_record)

    def fingerprint(self) -> str:
        """Changes whenever anything that the case is made from does. What follows a "+" stands for the settings."""
        whole = self if self.records is not None else self.packed()
        digest = hashlib.sha256(whole.content or b"")
        if not self.settings:
            digest.update(repr(((), whole.records)).encode(errors="replace"))
            return digest.hexdigest()[:20]
        digest.update(repr((whole.settings, whole.records)).encode(errors="replace"))
        plain = replace(self.loaded(), settings=())
        if self.records is not None:
            plain = replace(plain, records=tuple(pair for pair in self.records if pair[0] in plain.record_names()))
        return f"{plain.fingerprint()}+{digest.hexdigest()[:20]}"


@dataclass(frozen=True)
class Task:
    input: Input
    analysis: str | None = None
    settings: Pairs = ()  # what the command itself sets, such as the number of modes
    elements: int | None = None  # a mesh to use in place of the case's
    animate: bool = False
    mode: int | None = None  # the one to animate
    files: bool = True
    plots: bool = True
    full_report: bool = False
    folder: Path | None = None  # None: the files come back in the outcome


@dataclass
class Outcome:
    name: str
    status: int = 0
    summary: Summary = field(default_factory=dict)
    report: Report = field(default_factory=list)
    analysis: str | None = None
    fingerprint: str | None = None
    files: output.Files = field(default_factory=dict)
    folder: Path | None = None
    notices: list[str] = field(default_factory=list)  # warnings about the folder, which are no part of the result

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Turn whatever goes wrong into this outcome's status and message."""
        try:
            yield
        except BeamError as error:
            self.fail(error)
        except MemoryError:
            self.fail(BeamError(f"{self.name}: there is not enough memory; use fewer elements, modes or steps"))
        except Exception as error:
            interrupts.check()
            if os.environ.get("BEAM_DEBUG"):
                raise
            problem = f"{type(error).__name__}: {error}"
            self.fail(BeamError(f"{self.name}: internal error ({problem}); BEAM_DEBUG=1 shows where"))

    def fail(self, error: BeamError) -> None:
        self.status, self.summary, self.report = error.exit_status, {"case": self.name, "error": str(error)}, []

    def store(self, target: Path) -> None:
        """Write the files; after a failure, remove those that would pass for its result.

        Wrong input in a file that has not changed is a slip in the command, which leaves the earlier results alone.
        """
        if self.files:
            files, self.files = self.files, {}
            with self.guarded():
                names, self.notices = folder.write(target, files, self.analysis or "", self.fingerprint)
                self.files, self.folder = dict.fromkeys(names, ()), target
        if self.status and not self.files and (self.analysis or self.name == "stdin" or os.path.isfile(self.name)):
            folder.discard(target, self.analysis, self.fingerprint, self.status == InputError.exit_status)


@lru_cache(maxsize=1)
def _parsed(source: Input, settings: Pairs) -> reader.Case:
    """A convergence study reads its case once."""
    return source.parse(settings)


def _compute(task: Task, outcome: Outcome, progress: Progress) -> None:
    if task.elements is None:
        source = task.input.loaded()
        outcome.fingerprint = source.fingerprint() if task.files else None
        case = source.parse(task.settings)
    else:
        case = _parsed(task.input, task.settings).with_mesh(elements=task.elements)
    outcome.analysis = task.analysis or case.file.analysis.type
    result = analysis.run(case, task.analysis, progress)
    summary = summarize(result)
    if task.mode and len(summary["modes"]) < task.mode:
        raise InputError(f"{case.name}: --mode {task.mode}: this model has only {len(summary['modes'])} mode(s)")
    outcome.summary = summary
    if task.files:
        outcome.files = output.render(result, summary, task.plots, task.animate)
        outcome.report = terminal.full(summary, case.file) if task.full_report else terminal.brief(summary)
    if refusal := getattr(result, "refusal", None):  # `beam check` still draws the motion
        outcome.files.pop("summary.json", None)
        outcome.fail(MechanismError(refusal.removesuffix("; `beam check` draws the motion")))


def execute(task: Task, progress: Progress = no_progress) -> Outcome:
    """Run a task. No failure escapes."""
    outcome = Outcome(task.input.name)
    with outcome.guarded():
        _compute(task, outcome, progress)
    if task.folder is not None:
        outcome.store(task.folder)
    else:
        with outcome.guarded():
            outcome.files = {name: [b"".join(content)] for name, content in outcome.files.items()}
    return outcome


def packed(task: Task) -> Task:
    """The task for another machine. A case that cannot be read here is left to fail here."""
    with suppress(InputError):
        return replace(task, input=task.input.packed(), folder=None)
    return task
