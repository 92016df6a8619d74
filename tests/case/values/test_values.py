"""Numbers, units and formulas as people write them."""

import subprocess
import sys
from math import pi

import numpy as np
import pytest

from beamcli.case.values import units
from beamcli.case.values.scope import Scope
from tests.problems import beam, point, uniform
from tests.support import CASES, FIXED, UNIT, close, refusal, run, solve, warned

LBF, FT = 4.4482216152605, 0.3048


def value(text, kind=units.PURE, **parameters):
    return Scope(bytes, parameters=parameters).number(text, kind)


@pytest.mark.parametrize(
    "text, kind, expected",
    [
        ("2e11", units.PURE, 2e11),
        ("2.1E+11", units.PURE, 2.1e11),
        (".5", units.PURE, 0.5),
        ("010", units.PURE, 10),
        ("1_000", units.PURE, 1000),
        ("−3", units.PURE, -3),
        ("5%", units.PURE, 0.05),
        ("-2^2", units.PURE, -4),
        ("2**3^2", units.PURE, 512),
        ("2^-1*3", units.PURE, 1.5),
        ("1/2/4", units.PURE, 0.125),
        ("max(1, 2, 3) + SIN(pi/2)", units.PURE, 4),
        ("2.1×10⁵ N/mm²", units.STRESS, 2.1e11),
        ("2.1*10^5 MPa", units.STRESS, 2.1e11),
        ("200 N/mm2", units.STRESS, 2e8),
        ("210 Gpa", units.STRESS, 2.1e11),
        ("29000 ksi", units.STRESS, 29e6 * LBF / 0.0254**2),
        ("2m", units.LENGTH, 2),
        ("1/2 in", units.LENGTH, 0.0127),
        ("6 ft + 3 in", units.LENGTH, 6.25 * FT),
        ("(2 + 3) mm", units.LENGTH, 0.005),
        ("40 µm", units.LENGTH, 4e-5),
        ("8356 cm4", units.SECOND_MOMENT, 8356e-8),
        ("5 in**4", units.SECOND_MOMENT, 5 * 0.0254**4),
        *((f"5 {unit}", units.MOMENT, 5e3) for unit in ("kNm", "kN.m", "kN*m", "kN m", "kN·m", "kN-m", "KNm")),
        ("5 kip-ft", units.MOMENT, 5e3 * LBF * FT),
        ("5 kNm2", units.RIGIDITY, 5e3),
        ("5 kNm/rad", units.MOMENT, 5e3),
        ("2 klf", units.LINE_FORCE, 2e3 * LBF / FT),
        ("100 lb", units.FORCE, 100 * LBF),
        ("100 lb", units.MASS, 45.359237),
        ("10 lb/ft", units.LINE_FORCE, 10 * LBF / FT),
        ("10 lb/ft", units.LINE_MASS, 4.5359237 / FT),
        ("2 tf", units.FORCE, 2e3 * 9.80665),
        ("7.85 g/cm3", units.DENSITY, 7850),
        ("2.5 t/m³", units.DENSITY, 2500),
        ("25 kN/m^3 / g", units.DENSITY, 25e3 / 9.80665),
        ("0.3 g", units.ACCELERATION, 0.3 * 9.80665),
        ("0.3*g", units.ACCELERATION, 0.3 * 9.80665),
        ("72 km/h", units.SPEED, 20),
        ("3 kNs/m", units.DASHPOT, 3e3),
        ("3 kN/(m/s)", units.DASHPOT, 3e3),
        ("30 deg", units.ANGLE, pi / 6),
        ("30°", units.ANGLE, pi / 6),
        ("20 °C", units.TEMPERATURE, 20),
        ("18 degF", units.TEMPERATURE, 10),
        ("1.2e-5 /K", units.EXPANSION, 1.2e-5),
        ("1.2e-5 1/K", units.EXPANSION, 1.2e-5),
        ("1.2e-5 K^-1", units.EXPANSION, 1.2e-5),
        ("6.5e-6/degF", units.EXPANSION, 1.17e-5),
        ("600 rpm", units.FREQUENCY, 10),
        ("5 Hz", units.FREQUENCY, 5),
    ],
)
def test_spellings(text, kind, expected):
    assert value(text, kind) == close(expected, 1e-12)


def test_parameters_that_are_spelt_like_units():
    assert value("10 kN/m", units.LINE_FORCE, m="3") == 1e4
    assert value("2*m", m="3") == 6
    assert value("12 kN/h", units.LINE_FORCE, h="3 m") == 4e3
    assert value("6/s", s="3") == 2
    assert value("W/g", units.MASS, W="9.80665 N") == 1


@pytest.mark.parametrize(
    "text, kind, words",
    [
        ("1,000", units.PURE, "ambiguous"),
        ("2,5 kN", units.FORCE, "decimal comma"),
        ("1,000.5", units.PURE, "thousands"),
        ("1:30", units.PURE, "not a number"),
        (".nan", units.PURE, "finite"),
        ("1/0", units.PURE, "finite"),
        ("1e999", units.PURE, "finite"),
        ("9^9^9", units.PURE, "limit"),
        ("(" * 200 + "1" + ")" * 200, units.PURE, "limit"),
        ("1+" * 2000 + "1", units.PURE, "limit"),
        ("0x10", units.PURE, "cannot"),
        ("1 000", units.PURE, "cannot follow"),
        ("2L", units.LENGTH, "write *"),
        ("5 kg", units.FORCE, "a mass"),
        ("5 kn/m2", units.FORCE, "per area"),
        ("5 kNN", units.FORCE, "not a unit"),
        ("2 m + 3 kN", units.LENGTH, "mixes"),
        ("sin(2 m)", units.PURE, "sin"),
        ("__import__('os')", units.PURE, "not a function"),
        ("(1).real", units.PURE, "cannot"),
        ("true", units.PURE, "not defined"),
    ],
)
def test_what_is_not_a_value(text, kind, words):
    with pytest.raises(ValueError, match=words.replace("*", r"\*")):
        value(text, kind)


def test_parameters_keep_their_dimension():
    case = beam(UNIT, FIXED, uniform("-P"), parameters={"P": "10 kN"})
    assert "force per length" in refusal(case)
    assert warned(run(case, settings={"loads.0.qy": "-0.001*P"}), "qy", "force per length")


def test_parameters_in_any_order_but_no_circle():
    case = beam({"length": "2*a", "EI": 1}, FIXED, point("b", fy=-0.003), parameters={"b": "L/2", "a": "c", "c": 1})
    assert solve(case)["reactions"][0]["mz"] == close(0.003)
    assert "circular" in refusal(case, settings={"parameters.c": "b"})
    assert "rename" in refusal(beam(UNIT, FIXED, point("L", fy=1), parameters={"L": 0.5}))


@pytest.mark.parametrize(
    "length, force, metre, newton",
    [("mm", "N", 1e3, 1), ("ft", "kip", 1 / FT, 1e-3 / LBF), ("µm", "mN", 1e6, 1e3), ("in", "lb", 12 / FT, 1 / LBF)],
)
def test_the_units_of_the_results_change_nothing_else(length, force, metre, newton):
    properties = {
        "length": "3 m",
        "E": "70 GPa",
        "density": "2700 kg/m^3",
        "section": {"shape": "pipe", "diameter": "80 mm", "thickness": "4 mm"},
    }
    supports = [*FIXED, {"at": "2 m", "type": "spring", "ky": "50 kN/m", "cy": "90 N*s/m"}]
    case = beam(
        properties, supports, {"type": "self_weight"}, point("L", fy="-20 N"), masses=[{"at": "1 m", "mass": "4 kg"}]
    )
    case |= {"analysis": {"dt": 1e-3, "duration": 0.1}, "mesh": {"elements": 9}, "probes": {"p": {"at": "2.5 m"}}}
    other = case | {"units": {"length": length, "force": force}}
    assert run(other).total.reactions[0] == close(run(case).total.reactions[0] * [newton, newton, newton * metre])
    assert run(other, "modal").omega == close(run(case, "modal").omega)
    moved = [run(one, "newmark").histories["p"]["uy"] for one in (case, other)]
    assert moved[1] == close(moved[0] * metre, abs=1e-9 * metre * np.abs(moved[0]).max())
    assert solve(case)["units"] == {"length": "m", "force": "N"} and solve(beam(UNIT, FIXED))["units"] is None


@pytest.mark.parametrize(
    "section, width",
    [
        ({"shape": "rectangle", "width": 2, "height": 6}, lambda y: 2 + 0 * y),
        ({"shape": "circle", "diameter": 6}, lambda y: 2 * np.sqrt(y * (6 - y))),
        (
            {"shape": "pipe", "diameter": 6, "thickness": 1},
            lambda y: 2 * (np.sqrt(y * (6 - y)) - np.sqrt(np.maximum((y - 1) * (5 - y), 0))),
        ),
        ({"shape": "box", "width": 4, "height": 6, "thickness": 0.6}, lambda y: np.where(abs(y - 3) > 2.4, 4, 1.2)),
        (
            {"shape": "i", "width": 4, "height": 6, "web": 0.3, "flange": 0.6},
            lambda y: np.where(abs(y - 3) > 2.4, 4, 0.3),
        ),
        (
            {"shape": "channel", "width": 2, "height": 6, "web": 0.3, "flange": 0.6},
            lambda y: np.where(abs(y - 3) > 2.4, 2, 0.3),
        ),
        ({"shape": "tee", "width": 4, "height": 6, "web": 0.3, "flange": 0.6}, lambda y: np.where(y > 5.4, 4, 0.3)),
    ],
)
def test_shapes_against_summing_their_strips(section, width):
    y = (np.arange(60_000) + 0.5) / 1e4
    strips = width(y) / 1e4
    A, centroid = strips.sum(), y @ strips / strips.sum()
    I = (y - centroid) ** 2 @ strips
    case = beam(
        {"length": 1, "E": 1e3, "section": section},
        FIXED,
        {"type": "moment", "at": 1, "mz": 1},
        point(1, fx=2),
        probes={"p": {"at": 1}},
    )
    found = solve(case)["probes"]["p"]
    expected = {
        "rz": 1e-3 / I,
        "ux": 2e-3 / A,
        "stress_top": 2 / A - (6 - centroid) / I,
        "stress_bottom": 2 / A + centroid / I,
    }
    assert {name: found[name] for name in expected} == close(expected, 1e-5)


def test_pint_is_loaded_only_for_a_unit():
    script = "import sys, beamcli; beamcli.run(beamcli.load_case(sys.argv[1]))"
    script += "; print({'pint', 'matplotlib'} & set(sys.modules))"
    case = CASES / "beams/continuous.yaml"
    assert subprocess.run([sys.executable, "-c", script, case], capture_output=True, text=True).stdout == "set()\n"
