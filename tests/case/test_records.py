import numpy as np
import pytest

from beamcli.case.records import RecordError, parse_record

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
        ("time (ms),v\n0,1\n1,1", "seconds"),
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
