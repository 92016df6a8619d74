"""The keys at the top of a case file."""

import warnings
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from beamcli.case.keys import kinds, loads
from beamcli.case.keys.entry import Entry
from beamcli.case.keys.kinds import OneOrMore, keyword
from beamcli.case.keys.settings import Analysis, Damping, MeshSettings
from beamcli.case.keys.structure import Beam, Frame, Hinge, Mass, Material, Probe, Section, Support
from beamcli.case.values import units
from beamcli.case.values.scope import Scope

FORMAT = 1

if TYPE_CHECKING:
    Load = loads.Load
else:
    Load = loads.AnyLoad


def _format(raw: Any, *_: Any) -> int:
    if raw not in ("1", "1.0"):
        raise ValueError(f"this release reads format {FORMAT}, not '{raw}'; a newer file needs a newer beam")
    return FORMAT


def _unit_name(kind: units.Kind) -> Any:
    def read(raw: Any, scope: Scope, key: str | None) -> str:
        units.base_size(str(raw), kind)
        if doubt := units.doubt_about(str(raw)):
            scope.doubts.append((scope.entry, key, doubt))
        return str(raw)

    return kinds.reads(read, str)


class Units(Entry):
    """The units of plain numbers and of all results."""

    length: Annotated[str, _unit_name(units.LENGTH)]
    force: Annotated[str, _unit_name(units.FORCE)]
    hints = {"time": "time is always in seconds", "mass": "the unit of mass follows from those of length and force"}


class CaseFile(Entry):
    """A beam or plane frame with its supports, loads and analysis."""

    format: Annotated[int, kinds.reads(_format, Literal[1])] = FORMAT
    title: kinds.Text | None = None
    units: Units | None = None
    parameters: dict[str, Annotated[Any, kinds.reads(lambda raw, *_: raw)]] = {}
    theory: Annotated[Literal["euler-bernoulli", "timoshenko"], keyword("euler-bernoulli", "timoshenko")] = (
        "euler-bernoulli"
    )
    materials: dict[str, Material] = {}
    sections: dict[str, Section] = {}
    beam: Beam | None = None
    frame: Frame | None = None
    supports: Annotated[tuple[Support, ...], OneOrMore] = ()
    hinges: Annotated[tuple[Hinge, ...], OneOrMore] = ()
    masses: Annotated[tuple[Mass, ...], OneOrMore] = ()
    loads: Annotated[tuple[Load, ...], OneOrMore] = ()
    combinations: dict[str, dict[str, kinds.Factor]] = {}
    probes: dict[str, Probe] = {}
    mesh: MeshSettings = Field(default_factory=MeshSettings.model_construct)
    damping: Damping | None = None
    analysis: Analysis = Field(default_factory=Analysis.model_construct)
    hints = {
        **dict.fromkeys(("length", "e", "ei", "i", "segments"), "it belongs under `beam`, indented"),
        **dict.fromkeys(("nodes", "members"), "it belongs under `frame`, indented"),
    }

    def problem(self, scope: Scope) -> str | None:
        if (self.beam is None) == (self.frame is None):
            return "a case has either a `beam` or a `frame`; `beam new NAME` writes a starter"
        return None


def json_schema() -> dict[str, Any]:
    """For editors. It knows the keys and their plain spellings; the reader itself is more forgiving."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # defaults that have no JSON form are left out
        schema = CaseFile.model_json_schema()
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "beam case"}
