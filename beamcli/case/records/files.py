"""Time series from files: two columns as spreadsheets save them, and PEER records."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamcli.case import memory
from beamcli.case.text.decoding import decode, plain_arithmetic

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
_IS_NUMBER = re.compile(_NUMBER, re.ASCII)
_PEER_NEW = re.compile(rf"NPTS\s*=\s*(\d{{1,9}})\s*,?\s*DT\s*=\s*({_NUMBER})", re.IGNORECASE)
_PEER_OLD = re.compile(rf"^\s*(\d{{1,9}})\s+({_NUMBER})\s+NPTS\s*,?\s*DT", re.IGNORECASE)
_PEER_SUFFIXES = {"at2": "acceleration", "vt2": "velocity", "dt2": "displacement"}
_CLOSING_LINE = re.compile(r"[-*=/&\s]*end\b[a-z ]*[-*=\s]*", re.IGNORECASE)
_COMMENT = re.compile(r"(^|\s)(#(?!N/A|[A-Z/0]{3,5}[!?])|//|%|!).*")  # but not a spreadsheet's #N/A or #DIV/0!
_NO_TITLE = re.compile(r"\d[.,]\d|\d$|^[-+]?(nan|inf|infinity|n/?a|null|none|#.*|)$", re.IGNORECASE)
_TIME_WORD = r"(?<![^\W\d_])(?:t|time|timestamp|zeit|temps|tiempo|tempo)"
_TIME = re.compile(rf"{_TIME_WORD}(?![^\W\d_])", re.IGNORECASE)
_SECONDS_IN = {
    r"ms|msecs?|milli(?:s|secs?|seconds?)": 1e-3,
    r"[uµμ]s|[uµμ]secs?|micro(?:s|secs?|seconds?)": 1e-6,
    r"ns|nano(?:s|secs?|seconds?)": 1e-9,
    r"mins?|minutes?": 60.0,
    r"(?<!\s)h|hrs?|hours?": 3600.0,
}
_QUANTITIES = {
    "acceleration": r"acc(?:el\w*|n)?|[(\[](?:g|gal|[cm]?m/s(?:\^?2|/s))[)\]]",
    "velocity": r"vel(?:ocity)?|[(\[](?:[cm]?m|in)/s[)\]]",
    "displacement": r"disp(?:l\w*)?|[(\[][cm]?m[)\]]",
}
_STARTS_WITH_NUMBER = re.compile(rf"\"?(?:{_NUMBER}|[-+]?\d+,[\d,.]+(?:[eE][-+]?\d+)?)\"?(?:[\s,;]|$)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ",."}
_BYTES_A_LINE, _BYTES_A_CHARACTER = 550, 6  # of memory, while it is read
_QUOTED_COMMA = "\0"  # stands for a comma inside quotes while a row is split; no text file holds it


@dataclass(frozen=True, eq=False)
class Table:
    """A function of time: linear between its points and zero outside them."""

    times: np.ndarray
    values: np.ndarray
    in_g: bool = False  # the file says that its values are multiples of gravity
    quantity: str | None = None  # "acceleration", "velocity" or "displacement", if the file says which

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


def _quantity_in(text: str) -> str | None:
    """The one quantity that a heading names, by a word or by a unit."""
    named = [
        quantity
        for quantity, pattern in _QUANTITIES.items()
        if re.search(rf"(?i)(?:(?<![a-z])|(?=[(\[]))(?:{pattern})(?![a-z])", text)
    ]
    return named[0] if len(named) == 1 else None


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
    in_g = bool(re.search(r"UNITS (OF G\b|ARE \(G\))", " ".join(lines[:header]), re.IGNORECASE))
    quantity = _quantity_in(" ".join(line for line in lines[:header] if "UNITS" in line.upper()))
    quantity = quantity or _PEER_SUFFIXES.get(name.lower().rpartition(".")[2])
    return Table(np.arange(count) * dt, np.array(values[:count]), in_g, quantity)


def _unquoted(line: str) -> str:
    return re.sub(r'"([^"]*)"', lambda cell: cell[1].replace(",", _QUOTED_COMMA), line) if '"' in line else line


def _separator(line: str) -> str:
    """The pattern that parts the cells. The first row decides it, so a lone `0,5` is never taken for two values."""
    if ";" in line:
        return ";"
    if re.search(r",\s|\s,", line) or not re.search(r"\S\s+\S", line):
        return ","
    return r"\s+"


def _fields(line: str, separator: str) -> list[str]:
    cells = [cell.strip().replace(_QUOTED_COMMA, ",") for cell in re.split(separator, line)]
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
    return [bool(_TIME.match(cell)) for cell in cells] == [False, True]


def _seconds_in_unit_of_time(titles: list[str]) -> float:
    """From a heading such as `time_ms`, `t [min]` or a row of units above the first row."""
    for line in reversed(titles[-2:]):
        for unit, seconds in _SECONDS_IN.items():
            after_time = rf"{_TIME_WORD}[\s_/-]*(?:in[ _])?[(\[]?(?:{unit})(?![^\W_])"
            alone = rf"^\W*[(\[]?(?:{unit})[)\]]?\"?\s*[,;\s]\s*\S+$|[(\[](?:{unit})[)\]]"
            if re.search(rf"{after_time}|{alone}", line, re.IGNORECASE):
                return seconds
    return 1.0


class _Row(NamedTuple):
    line: int
    cells: list[str]


def _decimal_mark(cell: str) -> str | None:
    """The mark that can only be this cell's decimal mark. `1,500` alone has none."""
    marks = [mark for mark in ",." if mark in cell]
    if len(marks) == 1 and _GROUPED[marks[0]].fullmatch(cell):
        return None if cell.count(marks[0]) == 1 else ".,"[marks[0] == "."]
    return max(marks, key=cell.rfind, default=None)


def _plain_cell(cell: str, marks: set[str]) -> str:
    """The cell with a decimal point and no thousands separators, in a file that uses these decimal marks."""
    mark = _decimal_mark(cell)
    if mark is None and "," in cell and len(marks) != 1:
        raise ValueError(f"'{cell}' is ambiguous: write {cell.replace(',', '')} or {cell.replace(',', '.')}")
    if (mark or (min(marks) if len(marks) == 1 else ".")) == ".":
        whole = cell.partition(".")[0]
        return cell.replace(",", "") if _GROUPED[","].fullmatch(whole) else cell
    whole = cell.partition(",")[0]
    return (cell.replace(".", "") if _GROUPED["."].fullmatch(whole) else cell).replace(",", ".")


def _numbers(name: str, rows: list[_Row], separator: str) -> list[list[float]]:
    marks = {"."}
    if any("," in cell for row in rows for cell in row.cells):
        marks = {mark for row in rows for cell in row.cells if (mark := _decimal_mark(cell))}
        marks = marks or ({","} if separator == ";" else marks)
    numbers = []
    for line, cells in rows:
        try:
            numbers.append(
                [_float(cell if marks == {"."} and "," not in cell else _plain_cell(cell, marks)) for cell in cells]
            )
        except ValueError as error:
            raise RecordError(name, line, str(error)) from None
    return numbers


def _split(name: str, lines: list[str]) -> tuple[list[str], list[_Row], str]:
    """The titles and comments above the first row, the rows with the time first, and what parts their cells."""
    titles: list[str] = []
    rows: list[_Row] = []
    heading, heading_line, separator, swapped = "", 0, "", False
    for number, raw in enumerate(lines, 1):
        line = _COMMENT.sub("", raw).strip()
        is_blank = not line.strip(',;\t "')
        if not rows and (is_blank or _is_title(line)):
            titles += [raw.strip()] if raw.strip(',;\t "') else []
            heading, heading_line = (heading, heading_line) if is_blank else (line, number)
        elif not is_blank:
            if not separator:
                separator = _separator(_unquoted(line))
                swapped = _check_heading(name, heading_line, _fields(_unquoted(heading), separator))
            cells = _fields(_unquoted(line), separator)[:: -1 if swapped else 1]
            if len(cells) != 2:
                hint = "; with decimal commas, part the columns with ';'" if len(cells) == 4 and "." not in line else ""
                problem = "a value is missing" if len(cells) < 2 else f"found {len(cells)} columns"
                raise RecordError(name, number, f"{problem}; each row is a time and a value{hint}")
            rows.append(_Row(number, cells))
    return titles, rows, separator


def _starts_with_count_and_step(pairs: list[list[float]]) -> bool:
    """Whether the first row is `count, step`: a whole number above the next time, and the step of the times below."""
    if len(pairs) < 3:
        return False
    (count, step), (first, _), (second, _) = pairs[:3]
    return count.is_integer() and count > first and abs(second - first - step) < 0.01 * step


def _check_times(name: str, rows: list[_Row], times: np.ndarray) -> None:
    for i in np.flatnonzero(np.diff(times) < 0)[:1]:
        raise RecordError(name, rows[i + 1].line, f"time runs backwards, from {times[i]:g} to {times[i + 1]:g}")
    for i in np.flatnonzero(times[2:] == times[:-2])[:1]:
        message = f"the time {times[i]:g} stands three times; was it rounded on export?"
        raise RecordError(name, rows[i + 2].line, message)


def _columns(name: str, lines: list[str]) -> Table:
    titles, rows, separator = _split(name, lines)
    pairs = _numbers(name, rows, separator)
    if _starts_with_count_and_step(pairs):
        if (count := int(pairs[0][0])) != len(pairs) - 1:
            raise RecordError(name, rows[0].line, f"this line counts {count} rows, but {len(pairs) - 1} follow")
        rows, pairs = rows[1:], pairs[1:]
    times, values = np.array(pairs).reshape(-1, 2).T
    _check_times(name, rows, times)
    if len(times) < 2 or times[-1] == times[0]:
        raise RecordError(name, len(lines), "a record needs at least two rows of a time and a value")
    heading = titles[-1] if titles else ""
    in_g = bool(re.search(r"[(\[]g[)\]]", heading))
    return Table(times * _seconds_in_unit_of_time(titles), values, in_g, _quantity_in(heading))


def parse_record(name: str, data: bytes) -> Table:
    if short := memory.shortage(data.count(b"\n") * _BYTES_A_LINE + len(data) * _BYTES_A_CHARACTER):
        raise RecordError(name, 1, f"reading this record needs {short}")
    try:
        lines = plain_arithmetic(decode(data)).rstrip("\n").split("\n")
    except ValueError as error:
        raise RecordError(name, 1, str(error)) from None
    last = max((i for i, line in enumerate(lines) if line.strip()), default=0)
    if _CLOSING_LINE.fullmatch(lines[last]):
        lines[last] = ""
    for number, line in enumerate(lines[:12], 1):
        if found := _PEER_NEW.search(line) or _PEER_OLD.search(line):
            return _peer(name, lines, number, int(found[1]), float(found[2].lower().replace("d", "e")))
    if name.lower().rpartition(".")[2] in _PEER_SUFFIXES:
        raise RecordError(name, min(4, len(lines)), "the PEER header with NPTS and DT is missing")
    return _columns(name, lines)
