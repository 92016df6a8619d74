"""How much memory this process may take, so that what cannot fit is refused before any work."""

import os
from contextlib import suppress
from functools import cache

_LIBRARIES = 350e6  # bytes of address space that Python, NumPy, SciPy and Matplotlib take
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_SURELY_FITS = 200e6


@cache
def _installed() -> float:
    """The machine's memory or the container's, as far as the system tells."""
    caps = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        caps.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _GROUP_LIMITS:
        with suppress(OSError, ValueError), open(path, encoding="ascii") as file:
            caps.append(int(file.read()))
    return min(cap for cap in caps if cap > 0)


def _address_space() -> float:
    with suppress(ImportError, ValueError):
        import resource

        caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
        return min(cap for cap in caps if cap > 0)
    return float("inf")


def shortage(used: float, reserved: float = 0.0) -> str | None:
    """If the bytes do not fit, the end of a sentence that says so. `reserved` ones are asked for but never filled."""
    if used + reserved < _SURELY_FITS:
        return None
    for needed, allowed in ((used + _LIBRARIES, _installed()), (used + reserved + _LIBRARIES, _address_space())):
        if needed > allowed:
            return f"about {needed / 1e9:.1f} GB, past the limit of {allowed / 1e9:.1f} GB of memory here"
    return None
