"""Sliding hinges, spread couples, loads as mass, vehicles that turn, and patterns on frames."""

from itertools import product
from math import pi, sqrt

import beamcli
from tests.support import SIMPLE, UNIT, close, refusal, run

CLAMPED = [{"at": [0, "L"], "type": "fixed"}]


def test_a_sliding_hinge_parts_a_clamped_beam_into_guided_ones():
    case = {"beam": UNIT | {"length": 2}, "supports": CLAMPED, "hinges": [{"at": 1, "type": "sliding"}]}
    state = run(case | {"loads": [{"qy": -1, "to": 1}], "probes": {"p": 1}}).total
    assert state.reactions[:, 1] == close([1, 0], abs=1e-12) and state.probes["p"]["M"] == close(1 / 12)
    assert run(case, "modal").omega[:2] == close([1.875104069**2, 2.365020372**2], 2e-6)
    assert "sliding" in refusal(case | {"loads": [{"at": 0.5, "fx": -1}]}, "buckling")
    assert "mechanism" in refusal(case | {"supports": SIMPLE}, kind=beamcli.MechanismError)


def test_a_spread_couple_bends_a_cantilever_like_a_tip_force():
    state = run({"beam": UNIT, "supports": {0: "fixed"}, "loads": [{"type": "distributed", "mz": 3}]}).total
    assert state.extremes["uy"].max.value == close(1) and state.reactions[0] == close([0, 0, -3], abs=1e-12)


def test_loads_as_mass_count_the_own_weight_once():
    loads = [{"type": "self_weight", "g": 10, "case": "D"}, {"qy": -20, "case": "D"}, {"qy": -50, "case": "Q"}]
    case = {"beam": UNIT, "supports": SIMPLE, "loads": loads, "mass_from": {"D": 1, "Q": 0.2}}
    assert run(case, "modal").omega[0] == close(pi**2 / sqrt(1 + 2 + 1), 2e-6)
    assert run(case).total.reactions[0, 1] == close(40)


def test_a_vehicle_that_turns_or_is_limited():
    def reactions(**more):
        load = {"type": "moving", "axles": [-2, -8], "spacing": [4], **more}
        found = run({"beam": {"spans": [10], "EI": 1e6}, "loads": [load]}).envelope.reactions
        return [support["fy"].max.value for support in found]

    assert reactions() == close([9.2, 8], 1e-8)
    assert reactions(reversible=True) == close([9.2, 9.2], 1e-8)
    assert reactions(**{"from": 5, "to": 9}) == close([8.2, 5.8], 1e-8)


def test_a_pattern_on_a_frame_against_every_arrangement():
    frame, names = {"EI": 4e3, "EA": 1e6, "grid": {"bays": [5, 7], "storeys": [3, 3]}}, ["AB1", "BC1", "AB2", "BC2"]
    frame["grid"]["base"] = "fixed"
    push = {"node": "A2", "fx": 2}
    found = run({"frame": frame, "loads": [push, {"member": "beam-*", "qy": -4, "pattern": True}]})
    each = [
        run({"frame": frame, "loads": [push, *({"member": f"beam-{n}", "qy": -4} for n, on in zip(names, ons) if on)]})
        for ons in product((0, 1), repeat=4)
    ]
    for name in ("N", "V", "M"):
        assert found.envelope.extremes[name].min.value == close(
            min(r.total.extremes[name].min.value for r in each), 1e-8
        )
    drifts = [max(result.total.storeys[0, i] for result in each) for i in range(2)]
    assert found.governed.worst.storeys[0] == close(drifts, 1e-8)
