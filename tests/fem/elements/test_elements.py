"""The cubic, the quartic and finite differences."""

from math import log2, pi

import numpy as np
import pytest

from tests.problems import CANTILEVER_ROOTS, beam, point, uniform
from tests.support import FIXED, SIMPLE, UNIT, close, refusal, run, solve, warned

FD = "finite-difference"


@pytest.mark.parametrize(
    "mesh, order",
    [({"element": FD}, 2), ({"mass": "lumped"}, 2), ({"element": "cubic"}, 4), ({"element": "quartic"}, 6)],
)
def test_order_of_the_frequencies(mesh, order):
    omegas = [run(beam(UNIT, FIXED, mesh=mesh | {"elements": n}), "modal").omega[1] for n in (12, 24)]
    errors = np.array(omegas) / CANTILEVER_ROOTS[1] ** 2 - 1
    assert log2(errors[0] / errors[1]) == close(order, abs=0.1)


@pytest.mark.parametrize("element, order", [(FD, 2), ("cubic", 4), ("quartic", 6)])
def test_order_of_the_buckling_factors(element, order):
    cases = (beam(UNIT, SIMPLE, point(1, fx=-1), mesh={"element": element, "elements": n}) for n in (6, 12))
    errors = [run(case, "buckling").factors[0] / pi**2 - 1 for case in cases]
    assert log2(errors[0] / errors[1]) == close(order, abs=0.1)


def test_one_clamped_quartic_element_is_its_bubble():
    case = beam(UNIT, [*FIXED, {"at": 1, "type": "fixed"}], mesh={"element": "quartic", "elements": 1})
    assert run(case, "modal").omega == close([504**0.5])  # ∫φ''² / ∫φ² for φ = ξ²(1 - ξ)²


def test_the_quartic_has_the_parabola_and_the_cubic_jumps():
    case = beam(UNIT, FIXED, uniform([-1, -1]), mesh={"elements": 3, "recovery": "interpolated"})
    quartic, cubic = run(case, settings={"mesh.element": "quartic"}).total.diagram, run(case).total.diagram
    assert quartic["M"] == close(-((1 - quartic.x) ** 2) / 2, abs=1e-13)
    assert cubic["V"][np.isclose(cubic.x, 1 / 3)] == close([5 / 6, 1 / 2])


@pytest.mark.parametrize("mesh", [{"recovery": "interpolated"}, {"element": FD}])
def test_textbook_methods_are_refined_when_no_mesh_is_given(mesh):
    summary = solve(beam(UNIT, SIMPLE, uniform(-1), mesh=mesh | {"tolerance": 1e-5}))
    assert summary["extremes"]["M"]["max"]["value"] == close(1 / 8, 1e-5)
    assert summary["extremes"]["uy"]["min"]["value"] == close(-5 / 384, 1e-5)


def test_differences_with_varying_stiffness_a_spring_and_an_axial_force():
    """Against the difference equations written out: (EI w'')'' + P w'' + k w = q, pinned at both ends."""
    n, h, P = 8, 1 / 8, 3.0
    x = np.arange(1, n) * h
    second = (np.eye(n - 1, k=1) - 2 * np.eye(n - 1) + np.eye(n - 1, k=-1)) / h**2
    K = second @ np.diag(2 - x) @ second + P * second + np.diag(40 / h * (x == 0.25))
    w = np.linalg.solve(K, -(x**2))
    supports = [*SIMPLE, {"at": 0.25, "type": "spring", "ky": 40}]
    case = beam({"length": 1, "EI": [2, 1], "mass_per_length": "1 + x"}, supports, uniform("-x^2"), point(1, fx=-P))
    case |= {"mesh": {"element": FD, "elements": n}, "analysis": {"second_order": True}, "probes": {"p": {"at": 0.5}}}
    case["masses"] = [{"at": 0.75, "mass": 0.2}]
    summary = solve(case)
    assert [summary["probes"]["p"][name] for name in ("uy", "M")] == close([w[3], 1.5 * (second @ w)[3]])
    assert summary["equilibrium_error"] < 1e-13
    mass = 1 + x + 0.2 / h * (x == 0.75)
    assert run(case, "modal").omega == close(np.sqrt(np.sort(np.linalg.eigvals(K / mass[:, None]).real))[:5])


def test_differences_with_a_guided_end_converge():
    case = beam(UNIT, [*FIXED, {"at": 1, "type": "guided"}], point(1, fy=-12), mesh={"element": FD, "elements": 400})
    assert solve(case)["extremes"]["uy"]["min"]["value"] == close(-1, 2e-5)


@pytest.mark.parametrize(
    "change, word",
    [
        ({"hinges": [{"at": 0.4}]}, "hinges"),
        ({"supports": [*SIMPLE, {"at": 0.4, "type": "pin"}]}, "supports"),
        ({"masses": [{"at": 0.33, "mass": 1}]}, "0.33"),
        ({"theory": "timoshenko", "beam": UNIT | {"G": 1, "shear_area": 1}}, "timoshenko"),
    ],
)
def test_what_differences_cannot_model_is_refused_by_name(change, word):
    message = refusal(beam(UNIT, SIMPLE, mesh={"element": FD, "elements": 5}) | change)
    assert word in message and FD in message


def test_too_fine_a_grid_draws_a_warning():
    assert warned(run(beam(UNIT, FIXED, mesh={"element": FD, "elements": 20_000})), "rounding")


def test_timoshenko_does_not_lock():
    properties = {"length": 1000, "E": 12, "nu": 0.25, "section": {"shape": "rectangle", "width": 1, "height": 1}}
    summary = solve(beam(properties, FIXED, point(1000, fy=3e-9), theory="timoshenko", mesh={"elements": 1}))
    assert summary["extremes"]["uy"]["max"]["value"] == close(1 + 3e-6 / 4, 1e-13)
