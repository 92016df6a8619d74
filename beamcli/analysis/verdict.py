"""How a structure stands against the user's criteria."""

from dataclasses import dataclass

ROUNDING = 1e-9
"""A utilisation that passes 1 by less than this is 1."""


@dataclass(frozen=True)
class Finding:
    """One criterion at its worst place."""

    kind: str
    limit: str  # as it was typed
    value: float | None  # None if nothing can buckle or collapse
    allowed: float
    utilisation: float
    combination: str | None
    where: dict[str, int | str]  # the `span`, `member`, `node` or `storey`
    note: str | None = None

    @property
    def passed(self) -> bool:
        return self.utilisation <= 1 + ROUNDING


@dataclass(frozen=True)
class Verdict:
    findings: tuple[Finding, ...]

    @property
    def governing(self) -> Finding:
        return max(self.findings, key=lambda finding: finding.utilisation)

    @property
    def passed(self) -> bool:
        return self.governing.passed
