from math import pi

import numpy as np

from beamcli import NoAnswerError
from tests.problems import beam, point, uniform
from tests.support import FIXED, SIMPLE, UNIT, close, refusal, run, solve, warned


def oscillator(*loads, supports=FIXED, **rest):
    span = {"analysis": {"frequencies": {"from": 0.1, "to": 2, "count": 7}}, "probes": {"m": {"at": 1}}}
    return beam({"length": 1, "EI": 3}, supports, *loads, masses=[{"at": 1, "mass": 1}], **span | rest)


def test_a_sharp_peak_is_found_on_a_coarse_range():
    peak = solve(oscillator(point(1, fy=9), damping={"ratio": 0.01}), "harmonic")["probes"]["m"]["uy"]
    assert peak["amplitude"] == close(1 / (0.02 * (1 - 1e-4) ** 0.5), 1e-8)
    assert peak["frequency"] == close(3 * (1 - 2e-4) ** 0.5 / (2 * pi), 1e-6)


def test_amplitude_and_phase_with_a_dashpot_and_a_moving_support():
    result = run(oscillator(supports=[FIXED[0] | {"uy": 0.01}, {"at": 1, "type": "spring", "cy": 0.4}]), "harmonic")
    w = 2 * pi * result.frequency
    u = 0.09 / (9 - w**2 + 0.4j * w)
    assert result.probes["m"]["uy"] == close(u)
    assert result.reactions["reactions.1.fy"] == close(-0.4j * w * u)
    assert result.reactions["reactions.0.fy"] == close(9 * (0.01 - u))


def test_ground_acceleration():
    result = run(oscillator({"type": "ground", "ay": 2}, damping={"mass": 0.3}), "harmonic")
    w = 2 * pi * result.frequency
    assert result.probes["m"]["uy"] == close(-2 / (9 - w**2 + 0.3j * w))


def test_moments_include_inertia_and_damping():
    case = beam(UNIT, SIMPLE, uniform("sin(pi*x)"), probes={"p": {"at": 0.3}}, damping={"mass": 0.5, "stiffness": 0.01})
    result = run(case | {"analysis": {"frequencies": [0, 1, 1.57, 5]}}, "harmonic")
    s = 2j * pi * result.frequency
    u = np.sin(0.3 * pi) / (pi**4 * (1 + 0.01 * s) + 0.5 * s + s * s)
    assert result.probes["p"]["uy"] == close(u, 1e-6)
    assert result.probes["p"]["M"] == close(-(pi**2) * (1 + 0.01 * s) * u, 1e-6)


def test_undamped_resonances_are_sampled_beside_or_refused():
    result = run(beam(UNIT, SIMPLE, point(0.3, fy=1), analysis={"frequencies": {"to": 60, "count": 5}}), "harmonic")
    assert result.resonances == close(pi / 2 * np.arange(1, 7) ** 2, 1e-7)
    assert np.abs(np.subtract.outer(result.frequency, result.resonances) / result.resonances).min(axis=0).max() < 2e-4
    assert warned(result, "no bound")
    assert "natural" in refusal(
        oscillator(point(1, fy=1), analysis={"frequencies": ["3 rad/s"]}), "harmonic", kind=NoAnswerError
    )
