"""Standard streams that are closed, or that cannot be written."""

import os
import sys
from typing import TextIO


def prepare() -> None:
    """A closed stream reads as empty and discards what it is given. Text that it cannot encode is replaced."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, mode, errors="replace"))  # noqa: SIM115  (open until the end)
        elif mode == "w" and hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")


def abandon(stream: TextIO) -> None:
    """Discard what is still to be written, or Python complains as it flushes at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
