"""Everyday jobs in the words that first come to mind, each against its textbook answer."""

from math import pi, sqrt

import pytest

import beamcli
from tests.support import close, pick, refusal, solve

JOBS = {
    "a joist": (
        """
        units: kN, m
        beam: {spans: [4.2], b: 75 mm, h: 225 mm, material: GL24h}
        loads: [{type: udl, qy: -1.5 kPa * 600 mm}]
        """,
        {
            "extremes.M.max.value": 0.9 * 4.2**2 / 8,
            "extremes.stress_bottom.max.value": 0.9 * 4.2**2 / 8 * 6 / 0.075 / 0.225**2,
        },
    ),
    "a beam with two overhangs and no stiffness": (
        """
        beam: {spans: [8], overhangs: [2, 2]}
        loads: [{qy: -3}]
        """,
        {"reactions.0.fy": 18, "extremes.M.min.value": -6, "extremes.M.max.value": 18},
    ),
    "a Gerber beam": (
        """
        beam: {length: 10}
        supports: {0: fixed, 10: roller}
        hinges: [4]
        loads: [{at: 7, fy: -12}]
        """,
        {"reactions.0.mz": 24, "reactions.1.fy": 6},
    ),
    "three equal spans": (
        """
        beam: {spans: 3 x 5, EI: 1e4}
        loads: {dead: [{qy: -10}], live: [{qy: -6, span: [1, 3]}]}
        combinations: {ULS: 1.2dead + 1.6live}
        """,
        {"combinations.ULS.extremes.M.min.value": -(0.1 * 12 + 0.05 * 9.6) * 25},
    ),
    "a stepped shaft": (
        """
        units: {length: mm, force: N}
        beam:
          material: steel
          segments: [{length: 200, section: {shape: circle, d: 40}}, {length: 100, section: {shape: circle, d: 20}}]
        supports: [{at: 0, type: clamped}]
        loads: [{at: L, fy: -500}]
        """,
        {"extremes.uy.min.value": -500 / 3 / 210e3 * 64 / pi * ((300**3 - 100**3) / 40**4 + 100**3 / 20**4)},
    ),
    "a king-post truss": (
        """
        frame:
          type: bar
          nodes: {A: [0, 0], B: [4, 0], C: [8, 0], D: [4, 3]}
          members: [[A, B], [B, C], [A, D], [D, C], [B, D]]
        supports: {A: pin, C: roller}
        loads: [{node: B, fy: -30}]
        """,
        {"extremes.N.min.value": -25, "extremes.N.max.value": 30},
    ),
    "a three-hinged frame under snow": (
        """
        frame:
          nodes: {A: [0, 0], B: [0, 4], C: [6, 6], D: [12, 4], E: [12, 0]}
          members: [[A, B], {name: rafter-1, from: B, to: C}, {name: rafter-2, from: C, to: D}, {from: D, to: E}]
        supports: [{node: [A, E], type: pinned}]
        hinges: [C]
        loads: [{member: rafter-*, qy: -5, projected: true}]
        """,
        {"reactions.0.fx": 5 * 12**2 / 8 / 6},
    ),
    "a truck on a simple span": (
        """
        units: kip, ft
        beam: {spans: [60], section: W36x150}
        loads: [{axles: [-8, -32, -32], spacing: [14, 14], reversible: true}]
        """,
        {"envelope.extremes.M.max.value": 72 / 60 * (30 - 7 / 3) ** 2 - 8 * 14},
    ),
    "a steel column": (
        """
        units: SI
        beam: {length: 3.5, E: 200 GPa, Iy: 250 cm4}
        supports: {0: fixed}
        loads: [{at: L, fx: -10 kN}]
        analysis: buckling
        """,
        {"modes.0.factor": pi**2 * 200e9 * 250e-8 / 49 / 1e4},
    ),
    "a floor whose load is its mass": (
        """
        units: {length: m, force: kN}
        beam: {spans: [7], E: 210 GPa, I: 16270 cm4}
        loads: [{qy: -9.80665}]
        mass_from: true
        damping: 3%
        analysis: modes
        """,
        {"modes.0.frequency": pi / 2 / 49 * sqrt(210e6 * 16270e-8), "modes.0.damping_ratio": 0.03},
    ),
}


@pytest.mark.parametrize("job", JOBS)
def test_job(job):
    text, expected = JOBS[job]
    summary = solve(text.replace("\n        ", "\n"))
    assert {path: pick(summary, path) for path in expected} == close(expected, 2e-6)


@pytest.mark.parametrize(
    "lines, said",
    [
        ("loads: [{type: point, span: 3, at: 1, fy: -1}]", "case:2: loads.0.span"),
        ("loads:\n- {qy: -1}\n- {type: point, span: [1, 2], at: 5, fy: -1}", "case:4: loads.1.at"),
        ("loads: [{type: point, at: 1, value: 10}]", "`fy: -10`"),
        ("loads: [{qy: -1, case: D}]\ncombinations: {U: 1.2D + 1.6W}", "case:3: combinations.U"),
        ("loads: [{axles: [-1, -2, -3], spacing: [4]}]", "spacing: [4, 4]"),
        ("criteria: [{deflection: 1/360}]", "span/360"),
    ],
)
def test_an_error_points_to_what_was_typed(lines, said):
    assert said in refusal("beam: {spans: [4, 6], EI: 1}\n" + lines)


def test_a_grid_is_the_frame_written_out():
    values = {"EI": 5e3, "EA": 1e6}
    grid = {"grid": {"bays": [6], "storeys": [4], "base": "pin"}, **values}
    nodes = {"A0": [0, 0], "B0": [6, 0], "A1": [0, 4], "B1": [6, 4]}
    ends = {"col-A1": ("A0", "A1"), "col-B1": ("B0", "B1"), "beam-AB1": ("A1", "B1")}
    plain = {"nodes": nodes, "members": {name: {"from": a, "to": b, **values} for name, (a, b) in ends.items()}}
    loads = [{"node": "A1", "fx": 5}, {"member": "beam-*", "qy": -3}]
    short, long = (
        solve({"frame": grid, "loads": loads}),
        solve({"frame": plain, "supports": {"A0": "pin", "B0": "pin"}, "loads": loads}),
    )
    assert all(short["nodes"][name] == close(long["nodes"][name], 1e-9, 1e-15) for name in nodes)
    assert short["storeys"][0]["shear"] == close(5)
    assert short["storeys"][0]["drift"] == close(max(short["nodes"][name]["ux"] for name in nodes) / 4)


def test_set_knows_the_short_forms():
    summary = solve("beam: {spans: [4, 4], EI: 1}\nloads: [{qy: -1}]", settings={"beam.spans": "[6]"})
    assert summary["extremes"]["M"]["max"]["value"] == close(4.5)


def test_an_indeterminate_beam_needs_its_stiffness():
    assert "indeterminate" in refusal("beam: {spans: [4, 4]}\nloads: [{qy: -1}]")


def test_a_lone_span_without_supports_is_told_what_to_write():
    assert "`spans: [4.2]`" in refusal("beam: {span: 4.2, EI: 1}", kind=beamcli.MechanismError)
