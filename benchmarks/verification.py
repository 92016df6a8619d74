"""Solves every problem with a known answer and writes the tables of docs/verification.md:

python -m benchmarks.verification
"""

from benchmarks import measure
from tests.problems import GROUPS


def tables() -> str:
    parts = []
    for title, problems in GROUPS.items():
        rows = []
        for problem in problems:
            name = f"[{problem.name}](../cases/{problem.case}.yaml)" if problem.file else problem.name
            for i, (path, reference, ours, error) in enumerate(problem.results()):
                shown = "< 1e-13" if error < 1e-13 else f"{error:.0e}"
                rows.append(
                    [
                        name * (i == 0),
                        problem.source * (i == 0),
                        f"`{path}`",
                        f"{reference:.10g}",
                        f"{ours:.10g}",
                        shown,
                    ]
                )
        parts.append(
            f"### {title}\n\n" + measure.markdown(["problem", "source", "result", "reference", "beam", "error"], rows)
        )
    return "\n\n".join(parts)


if __name__ == "__main__":
    measure.publish("verification.md", "problems", tables())
