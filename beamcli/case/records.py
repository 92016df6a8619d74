"""Time series from files: two columns as spreadsheets save them, and PEER `.AT2` records."""

import re
from dataclasses import dataclass

import numpy as np

from beamcli.case.text import decode, plain_arithmetic

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
_IS_NUMBER = re.compile(_NUMBER, re.ASCII)
_PEER_NEW = re.compile(rf"NPTS\s*=\s*(\d{{1,9}})\s*,?\s*DT\s*=\s*({_NUMBER})", re.IGNORECASE)
_PEER_OLD = re.compile(rf"^\s*(\d{{1,9}})\s+({_NUMBER})\s+NPTS\s*,?\s*DT", re.IGNORECASE)
_COMMENT = re.compile(r"(^|\s)(#(?!N/A|[A-Z/0]{3,5}[!?])|//|%|!).*")  # but not a spreadsheet's #N/A or #DIV/0!
_NO_TITLE = re.compile(r"\d[.,]\d|\d$|^[-+]?(nan|inf|infinity|n/?a|null|none|#.*|)$", re.IGNORECASE)
_TIME = re.compile(r"(t|time|zeit|temps|tiempo|tempo)\b", re.IGNORECASE)
_STARTS_WITH_NUMBER = re.compile(rf"\"?{_NUMBER}\"?(?:[\s,;]|$)")


@dataclass(frozen=True, eq=False)
class Table:
    """A function of time: linear between its points and zero outside them."""

    times: np.ndarray
    values: np.ndarray
    in_g: bool = False  # the file says that its values are multiples of gravity

    def __call__(self, t: np.ndarray) -> np.ndarray:
        # A step's time k·dt may miss the table's first or last time by rounding.
        slack = 1e-12 * max(abs(self.times[0]), abs(self.times[-1]))
        inside = (t >= self.times[0] - slack) & (t <= self.times[-1] + slack)
        return np.where(inside, np.interp(t, self.times, self.values), 0.0)


class RecordError(ValueError):
    def __init__(self, name: str, line: int, message: str) -> None:
        super().__init__(f"{name}:{line}: {message}")


def _float(text: str) -> float:
    value = float(text.replace("d", "e").replace("D", "e")) if _IS_NUMBER.fullmatch(text) else np.nan
    if not abs(value) < 1e60:
        raise ValueError(f"'{text[:40]}' is not a finite number" if text else "a value is missing")
    return value


def _peer(name: str, lines: list[str], header: int, count: int, dt: float) -> Table:
    if not 0 < dt < 1e60 or count < 2:
        raise RecordError(name, header, "NPTS must be at least 2 and DT must be positive")
    values: list[float] = []
    last, tail = header, list[str]()
    for number, line in enumerate(lines[header:], header + 1):
        # Fixed-width fields run together where a value is negative.
        fields = re.sub(r"(?<=[\d.])-", " -", line).split()
        try:
            values += map(_float, fields)
        except ValueError as error:
            raise RecordError(name, number, str(error)) from None
        last = number if fields else last
        tail = [*tail, *fields][-3:]
    exponents = [len(re.sub(r"^[^eE]*", "", field)) for field in tail]
    if len(values) == count > 2 and exponents[0] == exponents[1] > exponents[2]:
        raise RecordError(name, last, f"the record is cut off within its last value, '{tail[-1]}'")
    if len(values) < count:
        raise RecordError(name, last, f"the record is cut off: NPTS is {count} but it ends after {len(values)} values")
    if any(values[count:]):
        raise RecordError(name, last, f"NPTS is {count} but the record has {len(values)} values")
    in_g = bool(re.search(r"UNITS OF G\b", " ".join(lines[:header]), re.IGNORECASE))
    return Table(np.arange(count) * dt, np.array(values[:count]), in_g)


def _unquoted(line: str) -> str:
    return re.sub(r'"([^"]*)"', lambda cell: cell[1].replace(",", "."), line) if '"' in line else line


def _separator(line: str) -> str:
    """The pattern that parts the cells. The first row decides it, so a lone `0,5` is never taken for two values."""
    if ";" in line:
        return ";"
    if re.search(r",\s|\s,", line) or not re.search(r"\S\s+\S", line):
        return ","
    return r"\s+"


def _fields(line: str, separator: str) -> list[str]:
    """A row's cells, with decimal commas turned into points."""
    cells = [cell.strip().replace(",", ".") for cell in re.split(separator, line)]
    while len(cells) > 2 and not cells[-1]:
        cells.pop()
    return cells


def _is_title(line: str) -> bool:
    """Whether a line before the first row is text. A number and one more cell is a faulty row instead."""
    if not _STARTS_WITH_NUMBER.match(line):
        return not re.fullmatch(rf"[,;]\s*{_NUMBER}", line)
    return bool(re.match(r"\S+ +(?!nan\b|n/a\b|inf\b)[^\W\d]{2}", line, re.IGNORECASE))


def _check_heading(name: str, number: int, cells: list[str]) -> bool:
    """Refuse a last title line that is really a row with a faulty time. True if time is the second column."""
    if len(cells) == 2 and _IS_NUMBER.fullmatch(cells[1]) and _NO_TITLE.search(cells[0]):
        raise RecordError(name, number, f"'{cells[0][:40]}' is not a finite number")
    timed = [bool(_TIME.match(cell)) for cell in cells]
    if re.search(r"[(\[](ms|min|h)[)\]]", " ".join(cells)):
        raise RecordError(name, number, "this heading gives time in another unit; write it in seconds")
    return timed == [False, True]


def _columns(name: str, lines: list[str]) -> Table:
    times: list[float] = []
    values: list[float] = []
    heading, heading_line, separator, swapped = "", 0, "", False
    for number, raw in enumerate(lines, 1):
        line = _COMMENT.sub("", raw).strip()
        if not line.strip(',;\t "'):
            continue
        if not times and _is_title(line):
            heading, heading_line = line, number
            continue
        if not separator:
            separator = _separator(_unquoted(line))
            swapped = _check_heading(name, heading_line, _fields(_unquoted(heading), separator))
        cells = _fields(_unquoted(line), separator)[:: -1 if swapped else 1]
        if len(cells) != 2:
            hint = "; with decimal commas, part the columns with ';'" if len(cells) == 4 and "." not in line else ""
            problem = "a value is missing" if len(cells) < 2 else f"found {len(cells)} columns"
            raise RecordError(name, number, f"{problem}; each row is a time and a value{hint}")
        try:
            t, value = map(_float, cells)
        except ValueError as error:
            raise RecordError(name, number, str(error)) from None
        if times and t < times[-1]:
            raise RecordError(name, number, f"time runs backwards, from {times[-1]:g} to {t:g}")
        if len(times) > 1 and t == times[-2]:
            raise RecordError(name, number, f"the time {t:g} stands three times; was it rounded on export?")
        times.append(t)
        values.append(value)
    if len(times) < 2 or times[-1] == times[0]:
        raise RecordError(name, len(lines), "a record needs at least two rows of a time and a value")
    return Table(np.array(times), np.array(values), bool(re.search(r"[(\[]g[)\]]", heading)))


def parse_record(name: str, data: bytes) -> Table:
    try:
        lines = plain_arithmetic(decode(data)).rstrip("\n").split("\n")
    except ValueError as error:
        raise RecordError(name, 1, str(error)) from None
    for number, line in enumerate(lines[:12], 1):
        if found := _PEER_NEW.search(line) or _PEER_OLD.search(line):
            return _peer(name, lines, number, int(found[1]), float(found[2].lower().replace("d", "e")))
    if name.lower().endswith(".at2"):
        raise RecordError(name, min(4, len(lines)), "the PEER header with NPTS and DT is missing")
    return _columns(name, lines)
