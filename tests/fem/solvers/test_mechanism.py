import pytest

from beamcli import MechanismError
from tests.problems import beam, frame, point, uniform
from tests.support import FIXED, SIMPLE, UNIT, close, refusal, run, solve

BAR = {"type": "bar", "EA": 1}


@pytest.mark.parametrize(
    "supports, hinges, moving",
    [
        ([], [], "x = 0 to 1"),
        (SIMPLE[:1], [], "x = 0 to 1"),
        (SIMPLE, [0.5], "x = 0 to 1"),
        (FIXED, [0.7], "x = 0.7 to 1"),
        ([*FIXED, {"at": 1, "type": "fixed"}], [0.2, 0.4, 0.6], "x = 0.2 to 0.6"),
        ([{"at": 0, "type": "guided"}, {"at": 1, "type": "guided"}], [], "x = 0 to 1"),
    ],
)
@pytest.mark.parametrize("elements", [1, 500])
def test_a_beam_mechanism_says_what_moves(supports, hinges, moving, elements):
    case = beam(UNIT, supports, uniform(-1), hinges=[{"at": x} for x in hinges], mesh={"elements": elements})
    assert moving in refusal(case, kind=MechanismError)


def test_rollers_alone_carry_a_beam_until_it_is_pushed():
    rollers = [{"at": x, "type": "roller"} for x in (0, 1)]
    assert solve(beam(UNIT, rollers, uniform(-2)))["reactions"][0]["fy"] == close(1)
    assert "along x" in refusal(beam(UNIT, rollers, point(1, fx=1)), kind=MechanismError)
    assert run(beam(UNIT, rollers, point(1, fx=1)), "modal").omega[0] == close(9.8696044, 1e-6)


def test_a_very_soft_spring_is_no_mechanism():
    case = beam(UNIT, [SIMPLE[0], {"at": 1, "type": "spring", "ky": 1e-14}], point(1, fy=-1e-16))
    assert solve(case)["extremes"]["uy"]["min"]["value"] == close(-0.01)
    assert run(case, "modal").omega[:2] == close([(3e-14) ** 0.5, 3.92660231**2], 1e-6)


def test_a_frame_mechanism_names_its_nodes():
    square = frame(
        {"A": [0, 0], "B": [0, 1], "C": [1, 1], "D": [1, 0]},
        dict.fromkeys(("AB", "BC", "CD"), BAR),
        {"A": "pin", "D": "pin"},
    )
    assert "nodes B, C can move" in refusal(square, kind=MechanismError)
    shape = run(square, "check").motions[0]
    assert shape["ux"][shape.member == 1] == close(1)


def test_three_hinges_in_line_are_a_mechanism_but_a_flat_arch_is_not():
    def arch(rise):
        return frame(
            {"A": [0, 0], "B": [1, rise], "C": [2, 0]},
            dict.fromkeys(("AB", "BC"), BAR),
            {"A": "pin", "C": "pin"},
            {"type": "point", "node": "B", "fy": -1},
        )

    assert "node B" in refusal(arch(0), kind=MechanismError)
    assert solve(arch(1e-5))["reactions"][0]["fx"] == close(0.5e5, 1e-9)


def test_a_couple_on_a_fully_hinged_node():
    case = frame(
        {"A": [0, 0], "B": [1, 1], "C": [2, 0]},
        dict.fromkeys(("AB", "BC"), BAR),
        {"A": "pin", "C": "pin"},
        {"type": "moment", "node": "B", "mz": 1},
    )
    assert "hinged" in refusal(case, kind=MechanismError)


def long_truss(panels):
    nodes = {f"{row}{i}": [i, y] for row, y in (("b", 0), ("t", 1)) for i in range(panels + 1)}
    pairs = [(f"b{i}", f"t{i}") for i in range(panels + 1)]
    pairs += [(f"{a}{i}", f"{b}{i + 1}") for i in range(panels) for a, b in ("bb", "tt", "bt")]
    load = {"type": "point", "node": f"t{panels // 2}", "fy": -2}
    return frame(nodes, dict.fromkeys(pairs, BAR), {"b0": "pin", f"b{panels}": "roller"}, load)


def test_a_long_truss_is_sound_until_one_diagonal_goes():
    case = long_truss(600)
    assert solve(case)["extremes"]["N"]["max"]["value"] == close(300, 1e-9)
    del case["frame"]["members"]["b17t18"]
    assert "can move" in refusal(case, kind=MechanismError)
