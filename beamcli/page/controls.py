"""The sliders of a case. Most stand for a number in its text, which they rewrite in place."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import yaml

from beamcli.case.reader import Case
from beamcli.case.text import words
from beamcli.case.values.scope import Scope
from beamcli.case.values.units import UnitSystem

_NUMBER_AND_UNIT = re.compile(
    r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(\s*\*\(.*\)|\s*[^\W\d][^-+'\"]*|\s*[%°]|)"
)
_OF_THE_STRUCTURE = {"length", "spans", "overhangs", "bays", "storeys", "EI", "E", "I", "mass_per_length", "density"}
_OF_LOADS = {"fx", "fy", "qx", "qy", "mz", "ax", "ay", "axles", "ag", "SDS", "SD1", "speed", "eccentricity"}
_MOST = 16  # that are offered without being parameters
_MOST_CHARACTERS = 100_000  # a longer text is not searched for them
Path = tuple[str, ...]


class Control(NamedTuple):
    key: str
    label: str
    value: float
    unit: str  # what follows the number in the text
    start: int | None  # of the characters that it replaces; None for a setting, which the text lacks
    end: int | None
    low: float | None = None
    high: float | None = None


def _scalars(node: yaml.Node, path: Path = ()) -> Iterator[tuple[Path, yaml.ScalarNode]]:
    if isinstance(node, yaml.ScalarNode):
        yield path, node
        return
    is_map = isinstance(node, yaml.MappingNode)
    for key, child in ((key.value, child) for key, child in node.value) if is_map else enumerate(node.value):
        yield from _scalars(child, (*path, words.KEY_SYNONYMS.get(str(key), str(key)) if not path else str(key)))


def _control(path: Path, label: str, node: yaml.ScalarNode, otherwise: tuple[float, str]) -> Control:
    found = _NUMBER_AND_UNIT.fullmatch(node.value)
    value, unit = (float(found[1]), found[2]) if found else otherwise
    end = node.end_mark.index - bool(node.style)
    return Control(".".join(path), label, value, unit, end - len(node.value), end)


def _parameters(case: Case, scalars: dict[Path, yaml.ScalarNode]) -> Iterator[Control]:
    """A formula shows its value. The ends of a range are turned into the parameter's own unit."""
    scope = Scope(lambda _: b"", case.units or UnitSystem(), dict(case.file.parameters))

    def size(text: str) -> Any:
        return scope.parameter(f"({text})", text).node

    for name, raw in case.file.parameters.items():
        node = scalars.get(("parameters", name)) or scalars.get(("parameters", name, "value"))
        with suppress(ValueError):
            if node is not None:
                control = _control(
                    ("parameters", name), name, node, (0.0 if _NUMBER_AND_UNIT.fullmatch(raw) else size(raw), "")
                )
                low, high = (
                    size(end) / (1 if re.fullmatch(r"[-+\d.eE]+", end) else size(f"1{control.unit}")) if end else None
                    for end in case.ranges.get(name, (None, None))
                )
                yield control._replace(low=low, high=high)


def _label(path: Path) -> str:
    """("loads", "1", "qy") as "load 2 qy"."""
    steps = [step for step in path if step not in ("beam", "frame", "grid", "members")]
    named = (
        step.removesuffix("es" if step == "masses" else "s") if after.isdigit() else step
        for step, after in zip(steps, [*steps[1:], ""])
    )
    return " ".join(str(int(step) + 1) if step.isdigit() else step.replace("_", " ") for step in named)


def _usual(case: Case, scalars: dict[Path, yaml.ScalarNode]) -> Iterator[Control]:
    """Lengths, stiffness, mass and loads. A formula gets a factor."""
    wanted = dict.fromkeys(("beam", "frame", "materials", "sections"), _OF_THE_STRUCTURE)
    wanted |= {"loads": _OF_LOADS, "masses": {"mass"}}
    found = set()
    for path, node in scalars.items():
        key = next((step for step in reversed(path) if not step.isdigit()), "")
        if key in wanted.get(path[0], ()) and node.value and not re.match(r"\d+\s*[x×@]", node.value):
            found.add(key)
            yield _control(path, _label(path), node, (1.0, f"*({node.value})"))
    values, structure = case.stretches[0].values, "beam" if case.file.beam else "frame"
    for key, others in (("E", {"E", "EI"}), ("density", {"density", "mass_per_length"})):
        if not found & others and isinstance(value := values.get(key), float) and case.units:
            unit, size = (
                (" GPa", 1e9 / case.units.size((-1, 1, -2, 0)))
                if key == "E"
                else (" kg/m^3", 1 / case.units.size((-3, 1, 0, 0)))
            )
            yield Control(f"{structure}.{key}", key, value / size, unit, None, None)


def controls(case: Case, text: str) -> list[Control]:
    """Of a case that was read from this text."""
    try:
        root = yaml.compose(text, yaml.BaseLoader) if len(text) <= _MOST_CHARACTERS or case.file.parameters else None
        scalars = dict(_scalars(root)) if root else {}
    except yaml.YAMLError:  # the case's own reader forgives more
        scalars = {}
    if case.file.parameters:
        found = list(_parameters(case, scalars))
    else:
        elements = Control("mesh.elements", "elements (0: chosen)", case.file.mesh.elements or 0, "", None, None, 0, 64)
        found = [*list({own.start or own.key: own for own in _usual(case, scalars)}.values())[:_MOST], elements]
    spans = {(node.end_mark.index - bool(node.style)): node.value for node in scalars.values()}
    return [own for own in found if own.start is None or own.end is None or text[own.start : own.end] == spans[own.end]]
