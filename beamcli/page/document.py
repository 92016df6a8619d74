"""The case file behind the page: what it may read, and saving it without losing anything."""

import codecs
import hashlib
import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from beamcli.case import limits, reader
from beamcli.case.text import decoding
from beamcli.errors import BeamError, InputError

MOST_BYTES = 4_000_000
"""Of a request, and so of a case on the page."""
_PLAIN_NAME = re.compile(r"\w[\w .-]{0,100}")


class Conflict(BeamError):
    """Saving would overwrite text that the page has not seen."""


@dataclass(frozen=True)
class Reach:
    """The files that the text may name: those in its folder, and those that it named when it was opened."""

    folder: Path
    named: frozenset[str]

    def read(self, name: str) -> bytes:
        path = self.folder / name.replace("\\", "/")
        if name not in self.named and not Path(os.path.realpath(path)).is_relative_to(self.folder):
            raise ValueError("the page reads only files in the case's folder, and those that the case named at first")
        return decoding.read_bytes(path, limits.RECORD_BYTES)


def _version(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Document:
    def __init__(self, path: Path | None) -> None:
        self.path = path
        content = reader.read_file(path) if path else b""
        if len(content) > MOST_BYTES // 2:
            raise InputError(f"{path}: the page takes cases of up to {MOST_BYTES // 2 // 10**6} MB")
        self.reach = Reach((path.parent if path else Path()).resolve(), frozenset(reader.record_names(content)))
        try:
            decoding.decode(content)
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None

    @property
    def name(self) -> str:
        return self.path.name if self.path else "case.yaml"

    def _content(self) -> bytes | None:
        """None without a file, as in the moment when an editor replaces it."""
        try:
            return decoding.read_bytes(self.path, MOST_BYTES) if self.path else None
        except ValueError:
            return None

    def read(self) -> tuple[str, str] | None:
        """The text and its version."""
        content = self._content()
        try:
            return None if content is None else (decoding.decode(content), _version(content))
        except ValueError:
            return None

    def _new_path(self, name: str) -> Path:
        if not _PLAIN_NAME.fullmatch(name):
            raise InputError("give a plain file name, such as floor.yaml; it is saved where `beam serve` was started")
        path = self.reach.folder / (name if name.lower().endswith((".yaml", ".yml")) else f"{name}.yaml")
        if os.path.lexists(path):
            raise Conflict(f"{path.name} already exists; choose another name")
        return path

    def save(self, text: str, version: str, name: str) -> str:
        """Replace the file if it is still that `version`, keeping its line ends. Returns the new version."""
        path, old = self.path or self._new_path(name), self._content() or b""
        if path.exists() and _version(old) != version:
            raise Conflict(f"{self.name} was changed by another program, so it was not overwritten")
        content = (text.replace("\n", "\r\n") if b"\r\n" in old else text).encode(errors="replace")
        content = codecs.BOM_UTF8 * old.startswith(codecs.BOM_UTF8) + content
        target = path.resolve()
        temporary = target.with_name(f".{target.name}.{os.getpid()}.tmp")
        try:
            temporary.write_bytes(content)
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        except OSError as error:
            temporary.unlink(missing_ok=True)
            raise BeamError(f"cannot write {path.name}: {error.strerror}") from None
        self.path = path
        return _version(content)
