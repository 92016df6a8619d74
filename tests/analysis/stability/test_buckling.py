from math import pi

import numpy as np
import pytest

from beamcli import NoAnswerError
from tests.problems import CANTILEVER_ROOTS, beam, point, uniform
from tests.support import FIXED, SIMPLE, UNIT, close, refusal, run, solve

EXACT = np.array(CANTILEVER_ROOTS) ** 2


@pytest.mark.parametrize("load", [1e-9, 1, 1e9])
def test_the_first_buckling_mode_is_found_under_any_load(load):
    assert run(beam(UNIT, SIMPLE, point(1, fx=-load)), "buckling").factors * load == close(
        (pi * np.arange(1, 4)) ** 2, 1e-6
    )


@pytest.mark.parametrize(
    "loads", [[point(1, fx=1)], [uniform(-1)], [], [{"type": "temperature", "top": 9, "bottom": 9}]], ids=str
)
def test_nothing_in_compression(loads):
    case = beam(UNIT | {"EA": 1e3, "alpha": 1e-3}, SIMPLE, *loads)
    assert "compression" in refusal(case, "buckling", kind=NoAnswerError)


@pytest.mark.parametrize("mesh", [{}, {"elements": 20_000}], ids=str)
@pytest.mark.parametrize("EI", [1e6, 1e12, 1e18])
def test_a_nearly_rigid_column_on_a_spring(EI, mesh):
    case = beam({"length": 2, "EI": EI}, [{"at": 0, "type": "pin", "kr": 3}], point(2, fx=-1), mesh=mesh)
    assert run(case, "buckling").factors == close([1.5, pi**2 * EI / 4, pi**2 * EI], 3e-6)


def test_heat_buckles_a_held_beam():
    case = beam(
        UNIT | {"EA": 1e3, "alpha": 1e-3},
        [SIMPLE[0], {"at": 1, "type": "pin"}],
        {"type": "temperature", "top": 1, "bottom": 1},
    )
    assert run(case, "buckling").factors[0] == close(pi**2, 1e-6)


@pytest.mark.parametrize("analysis", ["static", "modal", "newmark", "harmonic", "influence"])
def test_a_load_past_buckling_is_refused_with_the_factor(analysis):
    case = beam(UNIT, SIMPLE, point(1, fx="-2*pi^2"), analysis={"second_order": True})
    assert "factor is 0.5" in refusal(case, analysis, kind=NoAnswerError)


def test_second_order_very_near_buckling():
    u = pi / 2 * 0.999**0.5
    case = beam(UNIT, FIXED, point(1, fx=-u * u, fy=1e-6), analysis={"second_order": True})
    assert solve(case)["reactions"][0]["mz"] == close(-1e-6 * np.tan(u) / u, 1e-6)
