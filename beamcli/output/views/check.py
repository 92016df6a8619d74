"""A case that was only checked."""

from collections.abc import Iterator

from beamcli.analysis.check import CheckResult
from beamcli.output.summary import Summary
from beamcli.output.tables import Section
from beamcli.output.views.view import CsvFiles, Figures, View


class CheckView(View[CheckResult]):
    words = "check"

    def fields(self) -> Summary:
        groups = ("supports", "hinges", "masses", "loads", "probes")
        counts = {group: len(getattr(self.model.file, group)) for group in groups}
        return {"members": len(self.model.lengths), "total_mass": self.result.total_mass, "counts": counts}

    def csv_files(self) -> CsvFiles:
        return {}

    def sections(self) -> Iterator[Section]:
        counts = {"members": self.summary["members"]} | self.summary["counts"]
        yield "The case is valid. It has " + ", ".join(f"{name}: {n}" for name, n in counts.items() if n) + "."

    def figures(self) -> Figures:
        from beamcli.output.plots import shapes

        what = "mechanism" if self.result.refusal else "model"
        return {"model": lambda: shapes.model_with_motions(self.model, what, self.result.motions)}

    def key_results(self) -> dict[str, float]:
        return {"total_mass": self.result.total_mass}
