"""Results to JSON, CSV, terminal tables, plots and GIFs."""

import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from beamcli.analysis.result import Result
from beamcli.output import csv_files, folder
from beamcli.output.summary import summarize, to_json

Files = dict[str, Iterable[bytes]]


def summary_file(summary: dict[str, Any]) -> Files:
    return {"summary.json": [to_json(summary).encode() + b"\n"]}


def render(result: Result, summary: dict[str, Any], plots: bool, animate: bool = False) -> Files:
    """The content of each file of a result. `animate` adds the GIF of a time history, or of the last mode."""
    files: Files = dict(csv_files.of(result))
    if plots:
        from beamcli.output.plots import pictures

        files |= {name: [data] for name, data in pictures(result, animate).items()}
    return files | summary_file(summary)


def save(result: Result, path: str | PathLike[str], plots: bool = True, animate: bool = False) -> list[Path]:
    """Write a result's files into a folder, and return their paths."""
    files = render(result, summarize(result), plots, animate)
    written = folder.write(Path(path), files, result.analysis, None)
    for warning in written.warnings:
        warnings.warn(warning, stacklevel=2)
    return [Path(path, name) for name in written.names]
