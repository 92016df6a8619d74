"""Writing result files so that none is ever half written, and none outlives the input it came from.

A hidden list in each folder names the files that we wrote there. Nothing else is ever deleted, and neither is a file
of ours that has since been changed.
"""

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from beamcli.errors import BeamError

LIST = ".beam-files.json"


def _stamp(path: str) -> list[int]:
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns]


def _prune(folder: Path, analysis: str | None, fingerprint: str | None, replaced: Iterable[str] = ()) -> dict[str, Any]:
    """Delete our files from another input or from this analysis; return the entries of those that stay."""
    try:
        with open(f"{folder}/{LIST}", "rb") as file:
            entries = dict(json.load(file))
    except (OSError, ValueError, TypeError):
        return {}
    kept = {}
    for name, entry in entries.items():
        with suppress(OSError, ValueError, TypeError):
            made_by, made_from, *stamp = entry
            if name in replaced or name != os.path.basename(name) or _stamp(f"{folder}/{name}") != stamp:
                continue
            if fingerprint and made_from == fingerprint and made_by != analysis and name != "summary.json":
                kept[name] = entry
            else:
                os.unlink(f"{folder}/{name}")
    return kept


def discard(folder: Path, analysis: str | None, fingerprint: str | None) -> None:
    """After a failure, remove what would otherwise pass for its result."""
    if not _prune(folder, analysis, fingerprint):
        with suppress(OSError):
            os.unlink(folder / LIST)
            folder.rmdir()


def put(folder: Path, files: Mapping[str, Iterable[bytes]]) -> None:
    """Write every file under a temporary name, and only then give them their own."""
    waiting = {}
    try:
        os.makedirs(folder, exist_ok=True)
        for name, content in files.items():
            waiting[name] = f"{folder}/.{name}.{os.getpid()}.tmp"
            with open(waiting[name], "wb") as file:
                file.writelines(content)
        for name in files:
            os.replace(waiting[name], f"{folder}/{name}")
            del waiting[name]
    except OSError as error:
        reason = "a file is in the way" if isinstance(error, FileExistsError | NotADirectoryError) else error.strerror
        raise BeamError(f"cannot write to {folder}: {reason}; choose another folder with --out") from None
    finally:
        for temporary in waiting.values():
            with suppress(OSError):
                os.unlink(temporary)


def write(folder: Path, files: Mapping[str, Iterable[bytes]], analysis: str, fingerprint: str | None) -> None:
    """Put the files in place. Those of other analyses stay only if they come from the same input."""
    put(folder, files)
    entries = _prune(folder, analysis, fingerprint, replaced=files)
    with suppress(OSError):
        entries |= {name: [analysis, fingerprint, *_stamp(f"{folder}/{name}")] for name in files}
    put(folder, {LIST: [json.dumps(entries).encode()]})
