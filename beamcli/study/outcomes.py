"""What sweeps and convergence studies share: many runs of one case become one outcome."""

from collections.abc import Sequence
from pathlib import Path

from beamcli.case import limits, memory
from beamcli.errors import BeamError, InputError
from beamcli.output.labels import Labels
from beamcli.output.summary import Heading, Summary
from beamcli.study.task import Outcome

_BYTES_A_RUN = 25_000  # the summary of a small beam, its row and its JSON


def check_size(count: int, flag: str) -> None:
    if count > limits.RUNS:
        raise InputError(f"{flag}: {count:,} runs are past the limit of {limits.RUNS:,}")
    if short := memory.shortage(count * _BYTES_A_RUN):
        raise InputError(f"{flag}: {count:,} runs need {short}")


def heading(study: str, runs: Sequence[Outcome], heard: Sequence[Outcome]) -> Summary:
    """The common fields of the study's summary, with the warnings of the `heard` runs.

    If no run has a result, the study fails as the worst of them did.
    """
    good = [run.summary for run in runs if not run.failed]
    if not good:
        worst = max(runs, key=lambda run: run.status)
        error = BeamError(worst.summary["error"])
        error.exit_status = worst.status
        raise error
    warnings = list(dict.fromkeys(warning for run in heard for warning in run.summary.get("warnings", ())))[:10]
    if failed := [run.summary["error"] for run in runs if run.failed]:
        warnings.append(f"{len(failed)} of {len(runs)} runs failed, the first with: {failed[0]}")
    elements = max(summary["elements"] for summary in good)
    return Heading.of(good[0])._replace(analysis=study, elements=elements, warnings=warnings).fields()


def title_of(summary: Summary) -> str:
    return summary["title"] or Path(summary["case"]).stem


def labels_of(runs: Sequence[Outcome]) -> Labels:
    return next(run.labels for run in runs if not run.failed)
