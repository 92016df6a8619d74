"""Bytes to text, whatever editor or word processor saved them."""

import codecs
import re
from pathlib import Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000\u0085\u2028\u2029]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u00ad]")
_ARITHMETIC = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-")
    | dict.fromkeys("×·⋅∙", "*")
    | {"÷": "/", "．": ".", "＋": "+"}
)
_ARITHMETIC |= {ord("０") + digit: str(digit) for digit in range(10)}
_FULL_WIDTH = {ord("！") + offset: ord("!") + offset for offset in range(ord("~") - ord(" "))}
_FENCE = re.compile(r"(?m)^```\w*[ \t]*$")  # around text that was copied from a Markdown page
_SUPERSCRIPT = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+")
_PLAIN_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content; a ValueError that says why it cannot be had."""
    try:
        with path.open("rb") as file:
            data = file.read(65536)
            if len(data) == 65536:
                data += file.read(limit)
    except FileNotFoundError:
        raise ValueError("there is no such file") from None
    except IsADirectoryError:
        raise ValueError("this is a folder, not a file") from None
    except OSError as error:
        raise ValueError(f"it cannot be read ({error.strerror})") from None
    if len(data) > limit:
        raise ValueError(f"the file is larger than the limit of {limit // 10**6} MB")
    return data


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def decode(data: bytes) -> str:
    """Text with plain spaces and line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise ValueError("this is not a text file, or it is cut off; save it as UTF-8") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError("this is not a text file; save it as plain text")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    text = _FENCE.sub("", text) if "```" in text else text
    return text if text.isascii() else _INVISIBLE.sub("", _SPACES.sub(" ", text))


def plain_width(text: str) -> str:
    """The full-width letters and brackets of East Asian keyboards as ordinary ones."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def plain_arithmetic(text: str) -> str:
    """Typeset minus signs, products and powers as a keyboard writes them."""
    if text.isascii():
        return text
    return _SUPERSCRIPT.sub(lambda run: "^" + run[0].translate(_PLAIN_DIGITS), text.translate(_ARITHMETIC))
