import random

import numpy as np
import pytest

import beamcli
from beamcli.case.records.files import parse_record
from beamcli.case.records.record import RecordError
from tests.problems import beam, point
from tests.support import FIXED, UNIT, close

PEER = "A made-up record\nfor the tests\nACCELERATION TIME SERIES IN UNITS OF G\n"


@pytest.mark.parametrize(
    "text",
    [
        "0,1.5\n0.5,-2\n1,0.25",
        "0 1.5\n  0.5   -2\n1 0.25\n\n",
        "t\tF\n0\t1,5\n0,5\t-2\n1\t0,25\n",
        "Messung 3\r\nZeit;Kraft;\r\n0;1,5;\r\n;;\r\n0,5;−2;\r\n1;2,5E-1;\r\n",
        "0 1,5\n0,5 -2\n1 0,25",
        '"time","value"\n"0","1,5"\n"0,5","-2"\n"1","0,25"',
        "1940 El Centro, north\n# a note\ntime (s), acc (g)\n0, 1.5  # first\n% more\n.5, -2.0D0\n1., 25e-2",
        "acc,time\n1.5,０\n-2,0.5\n0.25,1",
        "```\nTest 3\nt v\n0 1.5\n0.5 -2\n1 0.25\n```",
        "3 0.5\n0 1.5\n0.5 -2\n1 0.25",
        "t,v\n0,1.5\n0.5,-2\n1,0.25\n*** End Data ***\n\n",
        "t h\n0 1.5\n0.5 -2\n1 0.25",
        *(
            f"{heading}\n0,1.5\n500,-2\n1000,0.25"
            for heading in ("time_ms,F", "Time (ms),F", "# t/ms, F", "t,F\nms,kN")
        ),
        "time （ｍｓ）,F\n0,1.5\n500,-2\n1000,0.25",
        "F,time in milliseconds\n1.5,0\n-2,500\n0.25,1000",
        PEER + "NPTS= 3, DT= .5\n1.5 -2 0.25\n*** End Data ***\n",
        "sep=;\n0;1.5\n0.5;-2\n1;0.25",
        PEER + "NPTS=    3, DT=   .5000 SEC,\n  .15E+01-.2E+01\n .25E+00",
        PEER + "    3    .50000    NPTS, DT\n1.5 -2 0.25 0 0\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_one_record_in_many_forms(text, encoding):
    table = parse_record("r.txt", text.encode(encoding))
    assert table.times.tolist() == [0, 0.5, 1] and table.values.tolist() == [1.5, -2, 0.25]
    assert table(np.array([-0.1, 0.25, 0.1 * 3 + 0.7 + 2e-16, 1.1])).tolist() == [0, -0.25, 0.25, 0]


@pytest.mark.parametrize(
    "text, message",
    [
        ("t,v\n0,1\n2,1\n1,1", "r.txt:4: time runs backwards"),
        ("t,v\n0,1\n1,\n2,1", "r.txt:3: a value is missing"),
        ("t,v\n0,\n1,1\n2,1", "r.txt:2: a value is missing"),
        ("t,v\n,5\n1,1\n2,1", "r.txt:2: a value is missing"),
        ("0 1\n1\n2 1", "r.txt:2: a value is missing"),
        ("0;1\n0,5\n2;1", "r.txt:2: a value is missing"),
        ("0,0 1\n0,5\n2 1", "r.txt:2: a value is missing"),
        ("0,1\n1,#N/A\n2,1", "r.txt:2: '#N/A'"),
        ("0 nan\n1 1\n2 1", "r.txt:1: 'nan'"),
        ("0,1\n1,1\ntotal,2", "r.txt:3: 'total'"),
        ("0,0,1,5\n0,5,2,5", "r.txt:1: found 4 columns"),
        ('0,"1,500"\n1,2', "r.txt:1: '1,500' is ambiguous"),
        ("4 0.5\n0 1\n0.5 2\n1 3", "r.txt:1: this line counts 4 rows, but 3"),
        ("t,v\nNaN,1\n1,1\n2,1", "r.txt:2: 'NaN'"),
        ("t,v\n0,1\n#DIV/0!,1\n2,1", "r.txt:3: '#DIV/0!'"),
        ("t,v\nabout 0.0,1\n1,1\n2,1", "r.txt:2: 'about"),
        ("t,v\n0,1", "at least two"),
        (PEER + "NPTS= 9, DT= .01\n1 2 3\n4 5\n", "r.txt:6: the record is cut off"),
        (PEER + "NPTS= 2, DT= .01\n1 2 3", "NPTS is 2"),
        (PEER + "NPTS= 3, DT= .01\n.1000E-02 .2000E-02 .30", "r.txt:5: the record is cut off"),
    ],
)
def test_a_faulty_record_is_reported_with_its_line(text, message):
    with pytest.raises(RecordError, match=message):
        parse_record("r.txt", text.encode())


@pytest.mark.parametrize(
    "text, values",
    [
        ('0,"1,500"\n0.5,2.5', [1500, 2.5]),
        ('0,"1,500.25"\n1,"2,000"', [1500.25, 2000]),
        ("0\t1,500\n0.5\t-1,234,567", [1500, -1234567]),
        ("0;1,500\n1;2", [1.5, 2]),
        ("0;1.500\n0,5;1.234,5", [1500, 1234.5]),
        ('0,"1,500"\n"0,5",2', [1.5, 2]),
    ],
)
def test_the_rest_of_the_file_tells_thousands_from_decimals(text, values):
    assert parse_record("r.csv", text.encode()).values.tolist() == values


@pytest.mark.parametrize(
    "text, holds",
    [
        (PEER + "NPTS= 2, DT= .5\n0 1", "acceleration"),
        ("x\ny\nVELOCITY TIME SERIES IN UNITS OF CM/S\nNPTS= 2, DT= .5\n0 1", "velocity"),
        ("x\ny\nDISPLACEMENT TIME HISTORY IN UNITS OF CM\nNPTS= 2, DT= .5\n0 1", "displacement"),
        ("time,vel_x\n0,0\n1,1", "velocity"),
        ("t (s),u (mm)\n0,0\n1,1", "displacement"),
        ("t,a(g)\n0,0\n1,1", "acceleration"),
        ("time,level\n0,0\n1,1", None),
    ],
)
def test_a_record_must_hold_what_it_is_used_as(text, holds):
    time = {"time": {"file": "r.txt"}}
    uses = {
        "acceleration": beam(UNIT, FIXED, {"type": "ground", "ay": 1} | time),
        "displacement": beam(UNIT, [FIXED[0] | {"uy": 1} | time]),
    }
    for needed, case in uses.items():
        if holds in (None, needed):
            assert beamcli.parse_case(case, records=lambda _: text.encode())
        else:
            with pytest.raises(beamcli.InputError, match=f"time: this file holds the {holds}"):
                beamcli.parse_case(case, records=lambda _: text.encode())


def test_a_file_is_read_once():
    reads = []
    case = beam(UNIT, FIXED, *(point(x, fy=1, time={"file": "r.csv"}) for x in (0.2, 0.5, 1)))
    loads = beamcli.parse_case(case, records=lambda name: reads.append(name) or b"0,0\n1,1").file.loads
    assert reads == ["r.csv"] and loads[0].time is loads[2].time


def test_generated_tables_give_back_their_numbers():
    chance = random.Random(0)
    for _ in range(500):
        count, (word, unit) = chance.randint(3, 9), chance.choice([("time", 1), ("t [s]", 1), ("time_ms", 1e-3)])
        times, values = 0.25 * np.arange(count), [round(chance.uniform(-3e3, 3e3), 2) for _ in range(count)]
        separator, comma, grouped = chance.choice([",", ", ", ";", "\t"]), chance.random() < 0.5, chance.random() < 0.5

        def cell(number, separator=separator, comma=comma, grouped=grouped):
            text = format(number, ",.2f" if grouped else ".2f").translate(str.maketrans(",.", ".,") if comma else {})
            return f'"{text}"' if "," in text and "," in separator else text

        lines = [word + separator + "F"] + [cell(t / unit) + separator + cell(v) for t, v in zip(times, values)]
        lines += chance.choice([[], ["END"], ["", ""]])
        table = parse_record("r", chance.choice(["\n", "\r\n"]).join(lines).encode())
        assert table.times == close(times) and table.values == close(values), lines
