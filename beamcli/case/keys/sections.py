"""Section properties of the shapes. Dimensions may be numbers or arrays along a member."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numpy import pi


class Values(NamedTuple):
    A: Any
    I: Any
    shear_area: Any
    top: Any  # distances from the centroid to the outer fibres
    bottom: Any


class Shape(NamedTuple):
    sizes: tuple[str, ...]
    values: Callable[..., Values]
    fits: Callable[..., Any] = lambda *sizes: True
    rule: str = ""


def _rectangle(b: Any, h: Any) -> Values:
    return Values(b * h, b * h**3 / 12, b * h * 5 / 6, h / 2, h / 2)


def _pipe(d: Any, t: Any) -> Values:
    bore = d - 2 * t
    A = pi * t * (d - t)
    # The form factor runs from 10/9 for a solid circle to 2 for a thin tube.
    form = 10 / 9 + 32 / 9 * (bore * d / (d**2 + bore**2)) ** 2
    return Values(A, A * (d**2 + bore**2) / 16, A / form, d / 2, d / 2)


def _flanged(h: Any, b: Any, web: Any, flange: Any) -> Values:
    clear = h - 2 * flange
    I = web * clear**3 / 12 + b * flange * (flange**2 / 6 + (h - flange) ** 2 / 2)
    return Values(2 * b * flange + web * clear, I, web * h, h / 2, h / 2)


def _tee(h: Any, b: Any, web: Any, flange: Any) -> Values:
    stem = h - flange
    A_flange, A_stem = b * flange, web * stem
    A = A_flange + A_stem
    top = flange / 2 + A_stem * h / 2 / A
    I = (A_flange * flange**2 + A_stem * stem**2) / 12 + A_flange * A_stem / A * (h / 2) ** 2
    return Values(A, I, web * h * 5 / 6, top, h - top)


_PLATES = ("height", "width", "web", "flange")
_I = Shape(
    _PLATES,
    _flanged,
    lambda h, b, web, flange: (2 * flange <= h) & (web <= b),
    "'web' and 'flange' are thicknesses: the web must fit in the width, and both flanges in the height",
)

SHAPES = {
    "rectangle": Shape(("width", "height"), _rectangle),
    "circle": Shape(("diameter",), lambda d: _pipe(d, d / 2)),
    "pipe": Shape(("diameter", "thickness"), _pipe, lambda d, t: 2 * t <= d, "the thickness exceeds the radius"),
    "box": Shape(
        ("width", "height", "thickness"),
        lambda b, h, t: _flanged(h, b, 2 * t, t),
        lambda b, h, t: (2 * t <= b) & (2 * t <= h),
        "the thickness exceeds half the width or height",
    ),
    "i": _I,
    "channel": _I,
    "tee": Shape(
        _PLATES,
        _tee,
        lambda h, b, web, flange: (flange <= h) & (web <= b),
        "'web' and 'flange' are thicknesses: the web must fit in the width, and the flange in the height",
    ),
}
