"""The user's own table of sections: a CSV file with a row for each, and keys of a section as headings."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from beamcli.case import limits
from beamcli.case.text.decoding import decode

_HEADING = re.compile(r"\s*(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]])?\s*")
_NAME_HEADINGS = ("name", "section", "designation", "profile")
_PLAIN_NUMBER = re.compile(r"[-+\d.eE]+")


class Row(NamedTuple):
    line: int
    name: str
    cells: dict[str, str]  # by heading, each with the heading's unit


def _with_unit(cell: str, unit: str | None, decimal_comma: bool) -> str:
    cell = cell.replace(",", ".") if decimal_comma and "." not in cell else cell
    if not unit or not _PLAIN_NUMBER.fullmatch(cell):
        return cell
    return f"{cell} * {unit}" if unit[0].isdigit() else f"{cell} {unit}"  # as in `I (10^6 mm4)`


def rows(file_name: str, data: bytes) -> Iterator[Row]:
    """The sections in order. A ValueError names the line that cannot be read."""
    lines = [(n, line) for n, line in enumerate(decode(data).split("\n"), 1) if line.strip(",; \t") and line[0] != "#"]
    if not 1 < len(lines) <= limits.OWN_SECTIONS + 1:
        raise ValueError(f"{file_name} needs a line of headings and 1 to {limits.OWN_SECTIONS:,} sections")
    mark = max(",;\t", key=lines[0][1].count)
    try:
        table = [(n, [cell.strip() for cell in next(csv.reader([line], delimiter=mark))]) for n, line in lines]
    except csv.Error as error:
        raise ValueError(f"{file_name}: {error}") from None
    headings = [found.groups() for cell in table[0][1] if (found := _HEADING.fullmatch(cell))]
    named = next((i for i, (word, _) in enumerate(headings) if word.lower() in _NAME_HEADINGS), None)
    if named is None:
        raise ValueError(
            f"{file_name}:{lines[0][0]}: the headings need a `name`, as in: name, A (cm2), I (cm4), depth (mm)"
        )
    if len({word for word, _ in headings if word}) < sum(bool(word) for word, _ in headings):
        raise ValueError(f"{file_name}:{lines[0][0]}: a heading stands twice")
    seen: dict[str, int] = {}
    for line, cells in table[1:]:
        if any(cells[len(headings) :]) or len(cells) <= named or not cells[named]:
            raise ValueError(
                f"{file_name}:{line}: each row has a name, and no more cells than the {len(headings)} headings"
            )
        if (first := seen.setdefault(cells[named], line)) != line:
            raise ValueError(f"{file_name}:{line}: '{cells[named]}' already stands on line {first}")
        given = [(*heading, cell) for i, (heading, cell) in enumerate(zip(headings, cells)) if cell and i != named]
        yield Row(line, cells[named], {word: _with_unit(cell, unit, mark != ",") for word, unit, cell in given})
