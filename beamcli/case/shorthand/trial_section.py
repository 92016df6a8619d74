"""Giving the beam, or some members, the section that `beam size` is trying."""

from typing import NamedTuple

from beamcli.case.shorthand import entries
from beamcli.case.shorthand.edits import Typed, refuse, set_key
from beamcli.case.text import tree, words
from beamcli.case.values.scope import Scope

_OF_A_SECTION = (
    "I",
    "Ix",
    "Iy",
    "Iz",
    "A",
    "EI",
    "EA",
    "depth",
    "section_modulus",
    "b",
    "h",
    "d",
    "Mp",
    "Np",
    "I_minor",
    "J",
    "Iw",
    "plastic_modulus",
)


class Trial(NamedTuple):
    section: str
    members: tuple[str, ...] = ()  # names, wildcards or groups; none means all


def _targets(structure: Typed, trial: Trial, scope: Scope) -> list[Typed]:
    members, flag = structure.get("members"), Typed(None, 0, ("--members",))
    if not scope.is_frame or members is None or not isinstance(members.value, dict):
        if trial.members:
            refuse(scope, flag, "a beam has no members; leave it out")
        return [structure]
    names: dict[str, None] = {}
    for pattern in trial.members or ("*",):
        if not (matched := entries.matching(pattern, members.value)):
            refuse(scope, flag, f"{words.quoted(pattern)} matches none of: {words.listing(members.value)}")
        names |= dict.fromkeys(matched)
    return [members.child(name) for name in names]


def apply(root: tree.Map, trial: Trial, scope: Scope) -> None:
    """In an expanded tree."""
    structure = Typed(root, 1, ()).get("frame" if scope.is_frame else "beam")
    targets = [t for t in (_targets(structure, trial, scope) if structure else ()) if isinstance(t.value, dict)]
    for target in targets:
        if mass := target.get("mass_per_length") or (structure and structure.get("mass_per_length")):
            refuse(scope, mass, "would hide the weight of the section; give the other mass as loads, with `mass_from`")
        own = target.take("section", "profile")
        for key in _OF_A_SECTION:
            target.value.pop(key, None)
        if own and (axis := own.get("axis")):
            set_key(target.value, "axis", axis)
        set_key(target.value, "section", Typed(trial.section, 0, ("--family",)))
