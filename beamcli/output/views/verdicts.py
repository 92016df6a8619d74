"""The criteria of any result."""

from collections.abc import Iterator

from beamcli.analysis.verdict import Finding, Verdict
from beamcli.output.labels import Labels, as_ratio, number
from beamcli.output.summary import Summary
from beamcli.output.tables import Section, table

NOT_A_CODE = (
    "This is an analysis against your own limits, not a check to a design code. It leaves out local buckling, "
    "shear and bearing resistance, connections, fatigue, fire, and any buckling or other limit that no criterion names."
)
_ENDLESS = 1e6


def fields(verdict: Verdict) -> Summary:
    def one(finding: Finding) -> Summary:
        keys = ("kind", "value", "allowed", "utilisation", "passed", "combination")
        return (
            {key: getattr(finding, key) for key in keys}
            | finding.where
            | ({"note": finding.note} if finding.note else {})
        )

    return {"criteria": list(map(one, verdict.findings)), "utilisation": verdict.governing.utilisation}


def utilisation(value: float) -> str:
    """With as many digits as show on which side of 1 it lies."""
    digits = next((n for n in (2, 3, 4, 5) if (round(value, n) > 1) == (value > 1)), 2)
    return f"{value:.{digits}f}" if value < _ENDLESS else "no bound"


def place(finding: Finding) -> str:
    names = (f"{key} {name}" if (key, name) != ("span", 0) else "left overhang" for key, name in finding.where.items())
    return ", ".join(names)


def in_words(finding: Finding) -> str:
    where, under = place(finding), finding.combination
    where = where and f"{'at' if finding.where.keys() & {'node', 'probe'} else 'in'} {where}"
    return finding.kind.replace("_", " ") + f" {where}" * bool(where) + f" under {under}" * bool(under)


def outcome(verdict: Verdict) -> str:
    failed, worst = sum(not finding.passed for finding in verdict.findings), verdict.governing
    state = f"FAILS {failed} of {len(verdict.findings)} criteria" if failed else "PASSES all criteria"
    return f"{state}: the utilisation is {utilisation(worst.utilisation)}, from the {in_words(worst)}."


def _row(finding: Finding, labels: Labels) -> list[str]:
    """A limit that is a formula is shown with its value."""

    def shown(value: float | None) -> str:
        if value is None:
            return "none"
        return as_ratio(value) if finding.kind == "drift" else labels.value(finding.kind, value) or number(value)

    is_formula = any(word in finding.limit for word in ("span", "L", "fy", "yield"))
    return [
        finding.kind.replace("_", " "),
        shown(finding.value),
        f"{finding.limit} = " * is_formula + shown(finding.allowed),
        utilisation(finding.utilisation),
        "pass" if finding.passed else "FAIL",
        place(finding),
        finding.combination or "",
    ]


def sections(verdict: Verdict, labels: Labels) -> Iterator[Section]:
    header = ["", "value", "allowed", "utilisation", "", "where", "under"]
    yield table("Criteria", header, (_row(finding, labels) for finding in verdict.findings)).without_blank_columns()
    yield outcome(verdict)
    yield from dict.fromkeys(finding.note for finding in verdict.findings if finding.note)
    yield NOT_A_CODE
