"""Words, units and numbers as people read them."""

from collections.abc import Mapping

from beamcli.fem.geometry.model import Model

WORDS = {
    "ux": "displacement x",
    "uy": "deflection",
    "rz": "slope",
    "N": "axial force",
    "V": "shear",
    "M": "moment",
    "stress_top": "stress, top",
    "stress_bottom": "stress, bottom",
    "soil_pressure": "soil pressure",
    "vx": "velocity x",
    "vy": "velocity",
    "ax": "acceleration x",
    "ay": "acceleration",
    "ax_absolute": "absolute acceleration x",
    "ay_absolute": "absolute acceleration",
    "fx": "force x",
    "fy": "force y",
    "mz": "couple",
    "omega": "angular frequency",
    "factor": "load factor",
}
_ON_FRAMES = {
    "uy": "displacement y",
    "rz": "rotation",
    "vy": "velocity y",
    "ay": "acceleration y",
    "ay_absolute": "absolute acceleration y",
}
_UNITS = {
    name: unit
    for unit, names in {
        "{L}": "x ux uy",
        "rad": "rz",
        "{F}": "N V fx fy",
        "{F}·{L}": "M mz energy strain_energy",
        "{F}/{L}²": "stress stress_top stress_bottom",
        "{F}/{L}": "q soil_pressure",
        "{L}/s": "vx vy",
        "{L}/s²": "ax ay ax_absolute ay_absolute",
        "{F}·s²/{L}": "mass total_mass",
        "s": "t period dt",
        "Hz": "frequency",
        "rad/s": "omega",
    }.items()
    for name in names.split()
}
_SHORTER = {"N/m²": "Pa", "kN/m²": "kPa", "N/mm²": "MPa", "N·s²/m": "kg", "kN·s²/m": "t", "N·s²/mm": "t"}


def number(value: float | None, digits: int = 4, noise: float = 0.0) -> str:
    """Significant digits, without an exponent in the everyday range. Below the noise a value is zero."""
    if value is None or value != value:
        return "–"
    if abs(value) <= noise:
        return "0"
    if 10 ** (digits - 1) <= abs(value) < 1e7:
        return f"{value:.0f}"
    mantissa, _, power = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}e{int(power)}" if power else mantissa


class Labels:
    """For one case: its units as in a summary, and whether it is a frame."""

    def __init__(self, units: Mapping[str, str] | None, frame: bool = False) -> None:
        self.units, self.words = units, WORDS | (_ON_FRAMES if frame else {})

    @classmethod
    def of(cls, model: Model) -> "Labels":
        units = model.case.units
        return cls({"length": units.length, "force": units.force} if units else None, model.is_frame)

    def word(self, name: str) -> str:
        return self.words.get(name, name.replace("_", " "))

    def unit(self, name: str) -> str:
        if self.units is None:
            return ""
        unit = _UNITS.get(name, "").format(L=self.units["length"], F=self.units["force"])
        return _SHORTER.get(unit, unit)

    def heading(self, name: str, word: str | None = None) -> str:
        word = self.word(name) if word is None else word
        return f"{word} ({self.unit(name)})" if self.unit(name) else word

    def value(self, name: str, value: float | None, digits: int = 4, noise: float = 0.0) -> str:
        return f"{number(value, digits, noise)} {self.unit(name)}".rstrip()
