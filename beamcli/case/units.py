"""Units as engineers write them, and the consistent system of a case. Pint is loaded on first need."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

Dimension = tuple[float, float, float, float]
"""Exponents of length, mass, time and temperature."""

GRAVITY = 9.80665


class Kind(NamedTuple):
    """What a key measures."""

    name: str
    dimension: Dimension
    example: str

    @property
    def is_mass(self) -> bool:
        return self.dimension[1] == 1 and self.dimension[2] == 0


PURE = Kind("a plain number", (0, 0, 0, 0), "")
ANGLE = Kind("an angle", (0, 0, 0, 0), "deg")
LENGTH = Kind("a length", (1, 0, 0, 0), "m")
AREA = Kind("an area", (2, 0, 0, 0), "cm^2")
SECOND_MOMENT = Kind("a length to the fourth power", (4, 0, 0, 0), "cm^4")
FORCE = Kind("a force", (1, 1, -2, 0), "kN")
MOMENT = Kind("a force times a length", (2, 1, -2, 0), "kN*m")
LINE_FORCE = Kind("a force per length", (0, 1, -2, 0), "kN/m")
STRESS = Kind("a force per area", (-1, 1, -2, 0), "MPa")
RIGIDITY = Kind("a force times an area", (3, 1, -2, 0), "kN*m^2")
MASS = Kind("a mass", (0, 1, 0, 0), "kg")
LINE_MASS = Kind("a mass per length", (-1, 1, 0, 0), "kg/m")
DENSITY = Kind("a mass per volume", (-3, 1, 0, 0), "kg/m^3")
ROTARY_INERTIA = Kind("a mass times an area", (2, 1, 0, 0), "kg*m^2")
TIME = Kind("a time", (0, 0, 1, 0), "s")
RATE = Kind("an inverse time", (0, 0, -1, 0), "1/s")
FREQUENCY = Kind("a frequency", (0, 0, -1, 0), "Hz")
SPEED = Kind("a speed", (1, 0, -1, 0), "m/s")
ACCELERATION = Kind("an acceleration", (1, 0, -2, 0), "m/s^2")
DASHPOT = Kind("a force per speed", (0, 1, -1, 0), "kN*s/m")
ROTARY_DASHPOT = Kind("a moment times a time", (2, 1, -1, 0), "kN*m*s")
TEMPERATURE = Kind("a temperature change", (0, 0, 0, 1), "K")
EXPANSION = Kind("a strain per degree", (0, 0, 0, -1), "/K")
KINDS = [kind for kind in list(globals().values()) if isinstance(kind, Kind)]


class Unit(NamedTuple):
    size: float  # in SI
    dimension: Dimension
    radians: float  # the power of the angle in it, which tells rad/s from Hz


@dataclass(frozen=True)
class UnitSystem:
    """The units of plain numbers and of all results, with their sizes in SI."""

    length: str = "m"
    force: str = "N"
    metres: float = 1.0
    newtons: float = 1.0

    def size(self, dimension: Dimension) -> float:
        """The SI value of this system's unit of a dimension."""
        return float(self.metres ** dimension[0] * (self.newtons / self.metres) ** dimension[1])


_SPELLINGS = {
    "klf": "kip/ft",
    "plf": "lbf/ft",
    "psf": "lbf/ft**2",
    "ksf": "kip/ft**2",
    "kips": "kip",
    "k": "kip",
    "Nm": "N*m",
    "Nmm": "N*mm",
    "Ns": "N*s",
    "Nms": "N*m*s",
    "kph": "km/hour",
    "kmh": "km/hour",
    "KN": "kN",
    "kn": "kN",
    "Kn": "kN",
    "KPa": "kPa",
    "kpa": "kPa",
    "Mpa": "MPa",
    "mpa": "MPa",
    "MPA": "MPa",
    "Gpa": "GPa",
    "gpa": "GPa",
    "GPA": "GPa",
    "Kg": "kg",
    "KG": "kg",
    "hz": "Hz",
    "°": "deg",
    "%": "percent",
    **dict.fromkeys(("C", "°C", "degC", "℃", "celsius"), "delta_degC"),
    **dict.fromkeys(("F", "°F", "degF", "℉", "fahrenheit"), "delta_degF"),
}
_AS_FORCE = {"lb": "lbf", "lbs": "lbf", "pound": "lbf", "pcf": "lbf/ft**3", "g": "standard_gravity"}
_AS_MASS = {"lbs": "lb", "lbm": "lb", "pcf": "lb/ft**3"}
_JOINED = re.compile(r"([kKM]?N|kip|lbf?|kg)(mm|cm|m|ft|in|s)|(ft|in)(kips?|lbf?|lbs)")
_COMMON = "m mm cm ft in N kN MN kip lbf Pa kPa MPa GPa psi ksi kg t s ms Hz deg rad K kNm"
# A `units` block in plain SI multiples is common enough to be worth sparing pint's half second of start-up.
_SI_MULTIPLES = {LENGTH: {"m": 1.0, "cm": 1e-2, "mm": 1e-3}, FORCE: {"N": 1.0, "kN": 1e3, "MN": 1e6}}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def lookup(word: str, as_mass: bool) -> tuple[Unit, ...]:
    """The unit that a word names, or the two that it joins (`kNm`), of which a power binds the last.

    `lb` and `g` are a pound and a gram `as_mass`, and otherwise a pound-force and standard gravity.
    """
    if joined := _JOINED.fullmatch(word):
        return tuple(lookup(part, as_mass)[0] for part in joined.groups() if part)
    spelling = (_AS_MASS if as_mass else _AS_FORCE).get(word) or _SPELLINGS.get(word) or _AS_MASS.get(word, word)
    if word in ("ton", "tons"):
        raise ValueError("a 'ton' has several sizes; write t (1000 kg), tf (its weight) or kip")
    try:
        base = _registry().Quantity(1.0, _registry().parse_units(spelling)).to_base_units()
        powers = dict(base.unit_items())
        dimension = tuple(float(powers.pop(name, 0)) for name in ("meter", "kilogram", "second", "kelvin"))
    except Exception:  # pint signals an unreadable word with many unrelated types
        from beamcli.case.words import nearest

        close = nearest(word, _COMMON.split())
        raise ValueError(f"'{word}' is not a unit" + (f"; did you mean '{close}'?" if close else "")) from None
    radians = float(powers.pop("radian", 0))
    if powers:
        raise ValueError(f"'{word}' is not a mechanical unit")
    return (Unit(float(base.magnitude), dimension, radians),)  # type: ignore[arg-type]


def same(a: Dimension, b: Dimension) -> bool:
    return all(math.isclose(p, q, abs_tol=1e-9) for p, q in zip(a, b))


def describe(dimension: Dimension) -> str:
    return next((kind.name for kind in KINDS if same(kind.dimension, dimension)), "another kind of quantity")


def base_size(word: str, kind: Kind) -> float:
    """The SI size of a system's unit of length or force."""
    if word in _SI_MULTIPLES[kind]:
        return _SI_MULTIPLES[kind][word]
    found = lookup(word, False) if word.isalpha() else ()
    if len(found) != 1 or not same(found[0].dimension, kind.dimension):
        raise ValueError(f"'{word}' is not {kind.name}; write for example {kind.example}")
    return found[0].size
