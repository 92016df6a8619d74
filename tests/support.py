"""Short ways to run cases in the tests."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

import beamcli

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "cases"
BEAM = [sys.executable, "-m", "beamcli"]
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}", "BEAM_DEBUG": "1"}

FIXED = [{"at": 0, "type": "fixed"}]
SIMPLE = [{"at": 0, "type": "pin"}, {"at": "L", "type": "roller"}]
UNIT = {"length": 1, "EI": 1, "mass_per_length": 1}
CANTILEVER = """\
beam: {length: 2, EI: 8, mass_per_length: 1}
supports: [{at: 0, type: fixed}]
loads: [{type: point, at: L, fy: -0.03}]
"""


def run(case, analysis=None, settings=()):
    return beamcli.run(beamcli.parse_case(case, settings), analysis)


def solve(case, analysis=None, settings=()):
    return beamcli.summarize(run(case, analysis, settings))


def pick(summary, path):
    for step in path.split("."):
        summary = summary[int(step)] if isinstance(summary, list) else summary[step]
    return summary


def refusal(case, analysis=None, settings=(), kind=beamcli.InputError):
    with pytest.raises(kind) as caught:
        run(case, analysis, settings)
    return str(caught.value)


def warned(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)


def close(value, rel=1e-10, abs=0.0):
    return pytest.approx(value, rel=rel, abs=abs)


def beam(folder, *arguments, **options):
    """The real command, as a process."""
    command = [*BEAM, *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, timeout=300, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
