"""Time history, by Newmark's method or by superposing modes."""

from beamcli.analysis.newmark.driver import NewmarkResult, analyse

__all__ = ["NewmarkResult", "analyse"]
