"""Writing result files so that none is ever half written, none outlives its input, and nothing of the user's is lost.

A hidden list in each folder names the files that we wrote there. Nothing else is ever deleted, and neither is a file
of ours that has since been changed. Such a file that stands in the way is moved aside.
"""

import filecmp
import json
import os
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from beamcli.errors import BeamError

LIST = ".beam-files.json"
SUMMARY = "summary.json"

Files = Mapping[str, Iterable[bytes]]


class _Entry(NamedTuple):
    """What the list says of one file."""

    analysis: str
    fingerprint: str | None  # of the case file, and after a "+" of the `--set` values
    size: int
    modified: int
    checksum: int | None = None

    def describes(self, path: str) -> bool:
        """Whether the file is as we wrote it. A copy has another time, and is known by its checksum."""
        status = os.stat(path)
        if status.st_size != self.size:
            return False
        return status.st_mtime_ns == self.modified or _checksum(path) == self.checksum

    def is_from_file(self, fingerprint: str | None) -> bool:
        return bool(fingerprint) and str(self.fingerprint).partition("+")[0] == str(fingerprint).partition("+")[0]


def _checksum(path: str) -> int:
    checksum = 0
    with open(path, "rb") as file:
        while chunk := file.read(1 << 20):
            checksum = zlib.crc32(chunk, checksum)
    return checksum


def _ours(folder: Path) -> dict[str, _Entry]:
    """The listed files that are still as we wrote them."""
    found = {}
    with suppress(OSError, ValueError, TypeError), open(f"{folder}/{LIST}", "rb") as file:
        for name, values in dict(json.load(file)).items():
            with suppress(OSError, ValueError, TypeError):
                if name == os.path.basename(name) and _Entry(*values).describes(f"{folder}/{name}"):
                    found[name] = _Entry(*values)
    return found


def _prune(
    folder: Path, entries: dict[str, _Entry], analysis: str | None, fingerprint: str | None
) -> dict[str, _Entry]:
    """Delete the files from another input or from this analysis; return the entries of those that stay."""
    kept = {}
    for name, entry in entries.items():
        if analysis == "check":  # which gives no results, and so outdates none while the file is the same
            stays = entry.is_from_file(fingerprint)
        else:
            stays = bool(fingerprint) and entry.fingerprint == fingerprint and name != SUMMARY
        if stays and entry.analysis != analysis:
            kept[name] = entry
        else:
            with suppress(OSError):
                os.unlink(f"{folder}/{name}")
    return kept


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Against another run into the same folder, whose new files would pass for the user's."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):  # not every system or disk has locks
            import fcntl

            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield


def discard(folder: Path, analysis: str | None, fingerprint: str | None, unless_same_file: bool = False) -> None:
    """After a failure, remove what would otherwise pass for its result."""
    with _locked(folder):
        entries = _ours(folder)
        if unless_same_file and any(entry.is_from_file(fingerprint) for entry in entries.values()):
            return
        if not _prune(folder, entries, analysis, fingerprint):
            with suppress(OSError):
                os.unlink(folder / LIST)
                folder.rmdir()


@contextmanager
def _staged(folder: Path, files: Files) -> Iterator[dict[str, str]]:
    """The path of each file under a temporary name. What has not been renamed by the end is removed."""
    waiting = {}
    try:
        os.makedirs(folder, exist_ok=True)
        for name, content in files.items():
            waiting[name] = f"{folder}/.{name}.{os.getpid()}.tmp"
            with open(waiting[name], "wb") as file:
                file.writelines(content)
        yield waiting
    except OSError as error:
        reason = "a file is in the way" if isinstance(error, FileExistsError | NotADirectoryError) else error.strerror
        raise BeamError(f"cannot write to {folder}: {reason}; choose another folder with --out") from None
    finally:
        for temporary in waiting.values():
            with suppress(OSError):
                os.unlink(temporary)


def _rename(waiting: dict[str, str], folder: Path, is_ours: Callable[[str], bool]) -> list[str]:
    """Give the staged files their names. Returns a warning for each file of the user's that had to make room."""
    warnings = []
    for name, temporary in list(waiting.items()):
        path = folder / name
        if not is_ours(name) and path.is_file() and not filecmp.cmp(path, temporary, shallow=False):
            places = (path.with_stem(f"{path.stem}.kept{i if i > 1 else ''}") for i in count(1))
            aside = path.rename(next(place for place in places if not os.path.lexists(place)))
            warnings.append(f"{path} was not written by beam, or was changed since; it is kept as {aside.name}")
        os.replace(temporary, path)
        del waiting[name]
    return warnings


def put(folder: Path, files: Files, is_ours: Callable[[str], bool]) -> list[str]:
    """Write files that no list names, and return the warnings."""
    with _staged(folder, files) as waiting:
        return _rename(waiting, folder, is_ours)


class Written(NamedTuple):
    names: list[str]
    warnings: list[str]


def write(folder: Path, files: Files, analysis: str, fingerprint: str | None) -> Written:
    """Put the files in place. Those of other analyses stay only if they come from the same input."""
    with _staged(folder, files) as waiting, _locked(folder):
        ours = _ours(folder)
        solved = ours.get(SUMMARY)
        if analysis == "check" and solved and solved.analysis != analysis and solved.is_from_file(fingerprint):
            waiting.update({"check.json": waiting.pop(SUMMARY)} if SUMMARY in waiting else {})
        names = list(waiting)
        warnings = _rename(waiting, folder, ours.__contains__)
        entries = _prune(folder, {name: ours[name] for name in ours if name not in names}, analysis, fingerprint)
        for name in names:
            status = os.stat(path := f"{folder}/{name}")
            entries[name] = _Entry(analysis, fingerprint, status.st_size, status.st_mtime_ns, _checksum(path))
        put(folder, {LIST: [json.dumps(entries).encode()]}, lambda _: True)
    return Written(names, warnings)
