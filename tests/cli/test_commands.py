import json
import os
import re
import subprocess

import pytest

import beamcli
from tests.support import BEAM, CANTILEVER, ENVIRONMENT, beam, close


@pytest.fixture
def here(tmp_path):
    (tmp_path / "c.yaml").write_text(CANTILEVER)
    return tmp_path


def listing(folder):
    return {path.name for path in folder.glob("[!.]*")}


def test_the_summary_answers_the_question(here):
    done = beam(
        here, "solve", "c.yaml", "--no-plots", "--set", "units={length: m, force: kN}", "--set", "title='[red]x$'"
    )
    assert re.search(r"deflection \(m\) +-0.01 +2 ", done.stdout)
    assert re.search(r"fixed at x = 0 +0 +0.03 +0.06", done.stdout)
    assert done.stdout.startswith("[red]x$: static") and "diagrams.csv" in done.stdout
    assert "\x1b" not in done.stdout and not done.stderr


def test_json_is_the_summary_and_nothing_else(here):
    done = beam(here, "modes", "-", "--n", "2", "--json", "--no-plots", "--out", "o", input=CANTILEVER)
    assert done.stdout == (here / "o/stdin/summary.json").read_text()
    assert len(json.loads(done.stdout)["modes"]) == 2
    assert listing(here / "o/stdin") == {"summary.json", "frequencies.csv", "mode_shapes.csv"}
    assert beam(here, "solve", "c.yaml", "--quiet", "--no-plots").stdout == ""


@pytest.mark.parametrize(
    "arguments, status, word",
    [
        (["solve", "missing.yaml"], 2, "no such file"),
        (["solve", "."], 2, "folder"),
        (["solve", "c.yaml", "--set", "oops"], 2, "KEY=VALUE"),
        (["solve", "c.yaml", "--set", "supports.0.type=pin"], 3, "mechanism"),
        (["buckle", "c.yaml"], 3, "compression"),
        (["animate", "c.yaml", "--mode", "3", "--set", "mesh.elements=1"], 2, "only 2"),
        (["converge", "c.yaml", "--elements", "1:1e9"], 2, "limit"),
        (["sweep", "c.yaml", "--vary", "beam.EI=1:2:999", "--vary", "beam.length=1:2:999"], 2, "limit"),
        (["solve", "c.yaml", "--out", "c.yaml"], 1, "cannot write"),
    ],
)
def test_failures_have_their_status_and_message(here, arguments, status, word):
    done = beam(here, *arguments, "--json", "--no-plots")
    assert done.returncode == status and word in done.stderr
    assert json.loads(done.stdout).keys() == {"case", "error"}
    assert not (here / "outputs").exists()


def test_no_stale_result_looks_current(here):
    out = here / "outputs/c"
    for command in ("solve", "modes"):
        beam(here, command, "c.yaml", "--no-plots")
    assert {"diagrams.csv", "frequencies.csv"} < listing(out)
    (out / "notes.txt").write_text("mine")
    beam(here, "solve", "c.yaml", "--no-plots", "--set", "beam.length=3")
    assert listing(out) == {"diagrams.csv", "reactions.csv", "summary.json", "notes.txt"}
    (here / "c.yaml").write_text("beam: [")
    assert beam(here, "solve", "c.yaml").returncode == 2
    assert listing(out) == {"notes.txt"}


def test_check_draws_a_mechanism(here):
    done = beam(here, "check", "c.yaml", "--set", "hinges=[{at: 1}]")
    assert done.returncode == 3 and "x = 1 to 2" in done.stderr
    assert listing(here / "outputs/c") == {"model.png"}


@pytest.mark.parametrize("kind", ["beam", "frame", "dynamic"])
def test_a_starter_solves_cleanly_and_is_not_overwritten(here, kind):
    assert beam(here, "new", "s", "--kind", kind).returncode == 0
    assert beamcli.run(beamcli.load_case(here / "s.yaml")).warnings == ()
    assert beam(here, "new", "s.yaml").returncode == 2


def test_the_schema_knows_the_keys(here):
    schema = json.loads(beam(here, "schema").stdout)
    assert {"beam", "frame", "loads", "analysis"} < schema["properties"].keys()
    assert {"from", "to", "qy", "pattern"} < schema["$defs"]["DistributedLoad"]["properties"].keys()
    assert schema["additionalProperties"] is False


def test_help_version_and_completion(here):
    assert beam(here, "--version").stdout == f"beam {beamcli.__version__}\n"
    for command in ("solve", "modes", "animate", "buckle", "converge", "sweep", "check", "new", "schema"):
        assert f"Example: beam {command}" in beam(here, command, "--help").stdout
    asking = {"_BEAM_COMPLETE": "complete_bash", "COMP_WORDS": "beam so", "COMP_CWORD": "1"}
    assert subprocess.run(BEAM, env=ENVIRONMENT | asking, capture_output=True, text=True).stdout.split() == ["solve"]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(here):
    reader, writer = os.openpty()
    command = [*BEAM, "converge", "c.yaml", "--elements", "1:1500", "--jobs", "1", "--no-plots", "--json"]
    with open(here / "out.json", "w") as out:
        process = subprocess.Popen(command, cwd=here, env=ENVIRONMENT | {"TERM": "xterm"}, stdout=out, stderr=writer)
    os.close(writer)
    shown = b""
    try:
        while chunk := os.read(reader, 4096):
            shown += chunk
    except OSError:  # the other end has closed
        pass
    assert process.wait() == 0 and b"solving" in shown
    assert json.loads((here / "out.json").read_text())["extrapolated"] == close(-0.01)
