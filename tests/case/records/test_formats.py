"""Small records in each format, written as their sources write them."""

import json

import pytest

import beamcli
from beamcli.case.records.files import parse_record
from beamcli.case.records.record import RecordError, Request
from tests.support import FIXED, UNIT, beam, close, rows

VALUES = [1.0, -2.5, 4.0, -2.5]


def csmip_channel(number, direction, factor):
    lines = ["CORRECTED ACCELEROGRAM", f"CHAN  {number}: {direction}"]
    for word, unit in (("ACCEL", "CM/SEC/SEC"), ("DISPL", "CM")):
        lines += [f"    4 POINTS OF {word} DATA EQUALLY SPACED AT  .020 SEC.  (UNITS: {unit})"]
        lines += ["".join(f"{factor * value:10.3f}" for value in VALUES)]
    return "\n".join([*lines, f"/&  ---  END OF DATA FOR CHANNEL  {number}  ---", ""])


def smc():
    integers, reals = [-32768] * 48, [1.7e38] * 50
    integers[15:17], reals[1] = (1, 4), 50
    lines = ["2 CORRECTED ACCELEROGRAM", *"*" * 10]
    lines += ["".join(f"{value:10d}" for value in integers[i : i + 8]) for i in range(0, 48, 8)]
    lines += ["".join(f"{value:15.7E}" for value in reals[i : i + 5]) for i in range(0, 50, 5)]
    return "\n".join([*lines, "|a comment", " 1.0000E+0-2.5000E+0 4.0000E+0-2.5000E+0"])


KNET = ["Origin Time  2020/01/01", "Sampling Freq(Hz) 50Hz", "Duration Time(s)  0.08", "Scale Factor  5(gal)/10"]
CSMIP = csmip_channel(1, "90 DEG", 1e5) + csmip_channel(2, "UP", 1)
PHONE = '"Time (s)","Acceleration x (m/s^2)","Acceleration y (m/s^2)"\n'
PHONE += "".join(f"{0.02 * i:E},0,{value:E}\n" for i, value in enumerate(VALUES))
FILES = {
    "ESM": ("SAMPLING_INTERVAL_S: 0.02\nNDATA: 4\nUNITS: cm/s^2\nUSER5: \n1\n-2.5\n4\n-2.5\n", {}, "cm/s^2"),
    "CSMIP": (CSMIP, {"channel": "up"}, "cm/s^2"),
    "K-NET": ("\n".join([*KNET, *["Memo."] * 13, "  102  95  108", "  95"]), {}, "cm/s^2"),
    "SMC": (smc(), {}, "cm/s^2"),
    "in words": ("4 points at equal spacing of 0.02 sec\nThe units are (g)\n* Begin data *\n1 -2.5\n4 -2.5", {}, "g"),
    "one column": ("acc_g\n1\n-2.5\n4\n-2.5", {"dt": 0.02}, "g"),
    "full width": ("acceleration （ｇ）\n1\n-2.5\n4\n-2.5", {"dt": 0.02}, "g"),
    "many to a line": ("1.0 -2.5 4.0\n-2.5", {"dt": 0.02}, None),
    "count and step": ("a title\n4 0.02\n1\n-2.5\n4\n-2.5", {}, None),
    "a phone": (PHONE, {"column": "y"}, "m/s^2"),
    "a clock": (
        "time,gFx,gFy\n" + "".join(f"9:05:59:{20 * i:03},{v},0\n" for i, v in enumerate(VALUES)),
        {"column": "2"},
        "g",
    ),
    "an epoch": ("time,z\n" + "".join(f"{1_700_000_000_000 + 20 * i},{v}\n" for i, v in enumerate(VALUES)), {}, None),
    "units in cells": ("".join(f"{20 * i} ms; {v} gal\n" for i, v in enumerate(VALUES)), {}, "cm/s^2"),
    "a row of units": (
        "t\tv\ta\ns\tm/s\tg\n" + "".join(f"{i / 50}\t0\t{v}\n" for i, v in enumerate(VALUES)),
        {"quantity": "acceleration"},
        "g",
    ),
}


@pytest.mark.parametrize("kind", FILES)
def test_each_gives_the_same_record(kind):
    text, request, unit = FILES[kind]
    table = parse_record("r.dat", text.encode(), Request(**request))
    assert (table.values, table.times, table.unit) == (close(VALUES), close([0, 0.02, 0.04, 0.06], 1e-8), unit)


@pytest.mark.parametrize("kind", ["ESM", "CSMIP", "K-NET", "SMC"])
def test_a_download_that_was_cut_off(kind):
    text, request, _ = FILES[kind]
    with pytest.raises(RecordError, match="cut off"):
        parse_record(
            "r",
            text[: text.rindex("95" if kind == "K-NET" else "-2.5")].encode(),
            Request(**request, quantity="displacement"),
        )


@pytest.mark.parametrize(
    "text, asked, said",
    [
        (PHONE, {}, r"2 \(Acceleration x .*`column: 3`"),
        (PHONE, {"column": "Acceleration"}, "not one column"),
        (PHONE, {"column": "3", "dt": 0.01}, "own step of 0.02"),
        (CSMIP, {"channel": "3"}, r"1 \(90 DEG\), 2 \(UP\)"),
        ("1\n-2\n3", {}, "`dt: 0.01`"),
        ("0,5\n-0,25\n0,75", {"dt": 0.01}, "decimal commas"),
        ("".join(f"{i / 10} {(-1) ** i}\n" for i in range(9)), {"dt": 0.1}, "looks like the time"),
    ],
)
def test_what_is_not_certain_is_asked_for(text, asked, said):
    with pytest.raises(RecordError, match=said):
        parse_record("r", text.encode(), Request(**asked))


def test_the_unit_of_a_record_is_used_and_checked():
    def parsed(kind, **load):
        case = {"units": "N, mm", "beam": UNIT, "supports": FIXED, "loads": [{"type": "ground", **load}]}
        return beamcli.parse_case(case, records=lambda _: FILES[kind][0].encode())

    load = parsed("ESM", ay={"file": "r", "scale": 2}).file.loads[0]
    assert load.ay * load.time.values == close([20 * value for value in VALUES])
    assert "'1 cm/s^2'" in parsed("ESM", ay="1 g", time={"file": "r"}).warnings[0]
    assert parsed("count and step", ay={"file": "r", "unit": "gal"}).file.loads[0].ay == close(10)
    for kind, more, said in (("count and step", {}, "`unit: g`"), ("ESM", {"unit": "g"}, "holds cm/s")):
        with pytest.raises(beamcli.InputError, match=said):
            parsed(kind, ay={"file": "r", **more})


def test_the_command_and_a_sweep_over_earthquakes(tmp_path):
    for name, size in (("a.csv", 1), ("b.csv", 3)):
        (tmp_path / name).write_text(f"time,acc (g)\n0,{size}\n20,{size}\n")
    summary = json.loads(beam(tmp_path, "record", "b.csv", "--damping", "0", "--json").stdout)
    assert (summary["unit"], summary["duration"], summary["peak"]["value"]) == ("g", 20, 3)
    assert float(rows(tmp_path / "outputs/b/spectra.csv")[-1]["Sa"]) == close(6, 1e-3)  # a sudden load doubles
    case = "beam: {spans: [2], EI: 1e4}\nmasses: [{at: 1, mass: 50}]\nloads: [{ay: {file: a.csv}}]\nanalysis: spectrum"
    (tmp_path / "c.yaml").write_text(case)
    beam(tmp_path, "sweep", "c.yaml", "--vary", "loads.0.ay.file=a.csv,b.csv")
    shears = [float(row["base_shear"]) for row in rows(tmp_path / "outputs/c/sweep.csv")]
    assert shears == close([size * 50 * 9.80665 * 1.8545 for size in (1, 3)], 1e-3)
