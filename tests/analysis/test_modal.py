from math import pi

import numpy as np
import pytest

from beamcli import MechanismError, NoAnswerError
from tests.problems import CANTILEVER_ROOTS, FREE_ROOTS, beam, frame, point, uniform
from tests.support import FIXED, SIMPLE, UNIT, close, refusal, run, solve, warned

EXACT = np.array(CANTILEVER_ROOTS) ** 2


@pytest.mark.parametrize(
    "mesh",
    [{}, {"tolerance": 1e-3}, {"tolerance": 1e-10}, {"element": "quartic"}, {"mass": "lumped"}, {"element": "fd"}]
    + [{"elements": n, "element": e} for n in (3, 10, 40, 150) for e in ("cubic", "quartic", "fd")],
    ids=str,
)
def test_error_estimates_are_honest(mesh):
    result = run(beam(UNIT, FIXED, mesh=mesh), "modal")
    errors = np.abs(result.omega / EXACT[: len(result.omega)] - 1)
    assert (errors <= 1.001 * result.error_estimate).all()
    assert (result.error_estimate <= 3 * errors + 1e-10).all()
    assert "elements" in mesh or result.error_estimate.max() <= mesh.get("tolerance", 1e-6)


def test_sixty_modes():
    result = run(beam(UNIT, SIMPLE, analysis={"modes": 60}), "modal")
    n = np.arange(1, 61)
    assert result.omega == close((n * pi) ** 2, 1e-6)
    assert result.mass_fraction[:, 1] == close(8 / (n * pi) ** 2 * (n % 2), abs=1e-7)


@pytest.mark.parametrize("elements", [None, 3000])
def test_no_repeated_frequency_is_skipped(elements):
    case = beam(UNIT | {"length": 6}, [{"at": x, "type": "fixed"} for x in range(7)], analysis={"modes": 8})
    omega = run(case | ({"mesh": {"elements": elements}} if elements else {}), "modal").omega
    assert omega == close([FREE_ROOTS[0] ** 2] * 6 + [FREE_ROOTS[1] ** 2] * 2, 1e-6)


def test_the_close_frequencies_of_many_spans():
    result = run(beam(UNIT | {"length": 200}, [{"at": x, "type": "pin"} for x in range(201)]), "modal")
    assert result.omega[0] == close(pi**2, 1e-6)
    assert (np.diff(result.omega) > 0).all() and result.omega[-1] < 1.01 * pi**2


def test_rigid_modes_come_first_with_the_translations():
    free = frame({"A": [0, 0], "B": [0.6, 0.8]}, {"AB": {"EA": 1e6, "EI": 1, "mass_per_length": 1}}, {})
    result = run(free, "modal")
    assert result.omega == close([0, 0, 0, FREE_ROOTS[0] ** 2, FREE_ROOTS[1] ** 2], 1e-6)
    assert result.mass_fraction[:3] == close(np.eye(3, 2), abs=1e-12)
    assert solve(free, "modal")["modes"][0]["period"] is None


def test_fewer_modes_than_asked_for():
    result = run(beam({"length": 2, "EI": 3}, FIXED, masses=[{"at": 2, "mass": 2, "rotary_inertia": 0.5}]), "modal")
    flexibility = np.array([[8 / 9, 2 / 3], [2 / 3, 2 / 3]])
    assert result.omega == close(np.sort(np.linalg.eigvals(flexibility * [2, 0.5]) ** -0.5))
    assert warned(result, "only 2")


def test_a_few_masses_on_a_fine_massless_mesh():
    case = beam({"length": 1, "EI": 1}, SIMPLE, masses=[{"at": 0.5, "mass": 3}], mesh={"elements": 50_000})
    assert run(case, "modal").omega == close([4], 1e-10)


def test_a_massless_mechanism_is_refused():
    case = beam({"length": 1, "EI": 1}, FIXED, hinges=[{"at": 0.6}], masses=[{"at": 0.3, "mass": 1}])
    assert "no mass" in refusal(case, "modal", kind=MechanismError)


def test_shapes_peak_at_plus_one():
    for i, shape in enumerate(run(beam(UNIT, SIMPLE), "modal").shapes, 1):
        assert shape["uy"] == close(np.sin(i * pi * shape.x), abs=1e-6), i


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
