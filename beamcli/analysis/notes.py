"""The warnings of one run, which are handed to whatever may warn and end up in its result."""

from beamcli.case.reader import Case
from beamcli.case.text.source import KeyPath


class Warnings:
    """Starts with those of the case itself. A new one that nobody reads silences a trial."""

    def __init__(self, case: Case) -> None:
        self.source, self._texts = case.source, dict.fromkeys(case.warnings)

    def __call__(self, path: KeyPath, message: str) -> None:
        """Warn, once, at the line of a key; with an empty path, of the case as a whole."""
        self._texts[self.source.describe(path, message) if path else f"{self.source.name}: {message}"] = None

    def adopt(self, warnings: tuple[str, ...]) -> None:
        self._texts |= dict.fromkeys(warnings)

    @property
    def given(self) -> tuple[str, ...]:
        return tuple(self._texts)
