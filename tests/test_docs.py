"""The manual is true: its examples run, its links lead somewhere, and its tables are current."""

import re
import shutil
import subprocess
import sys

import pytest

import beamcli
from beamcli.case.shorthand.editor_schema import json_schema
from benchmarks import verification
from tests.support import CASES, ENVIRONMENT, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(path):
    return path.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", read(page))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(sh|yaml|python)", read(page))], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path):
    shutil.copytree(CASES, tmp_path / "cases")
    for text in blocks(page, "yaml"):
        assert beamcli.run(beamcli.parse_case(text)).total.equilibrium_error < 1e-12
        if named := re.match(r"# (\w+\.yaml)", text):
            (tmp_path / named[1]).write_text(text, encoding="utf-8")
    # Of a line that first installs, only the `beam` command is run; .ci/run does the installing.
    lines = [re.sub(r".*&& \.venv/bin/", "", line) for text in blocks(page, "sh") for line in text.splitlines()]
    commands = [["sh", "-c", line] for line in lines if not line.startswith("pytest")]
    for command in commands + [[sys.executable, "-c", text] for text in blocks(page, "python")]:
        done = subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True)
        assert done.returncode == 0, (command, done.stderr)


def test_the_gallery_rebuilds(tmp_path):
    shutil.copytree(CASES, tmp_path / "cases")
    subprocess.run(["sh", ROOT / "docs/gallery.sh"], cwd=tmp_path, env=ENVIRONMENT, check=True)
    made, kept = ({path.name for path in (folder / "outputs/gallery").iterdir()} for folder in (tmp_path, ROOT))
    assert made == kept


def test_the_readme_shows_the_case_that_it_solves():
    assert blocks(ROOT / "README.md", "yaml")[0] in read(CASES / "beams/floor.yaml")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")([^)#"]*)#?([^)"]*)', read(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"(?m)^#+ (.*)", read(path)) if anchor else []
        assert not anchor or anchor in [heading.lower().replace(",", "").replace(" ", "-") for heading in headings]


def test_every_key_is_in_the_reference():
    schema, words = (
        json_schema(),
        set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", read(ROOT / "docs/cases.md"))))),
    )
    assert {key for model in [schema, *schema["$defs"].values()] for key in model["properties"]} <= words


def test_the_known_answers_have_not_drifted():
    def rows(text):
        cells = [line.split(" | ") for line in text.splitlines() if line.startswith("|") and "`" in line]
        return [row[:3] for row in cells], [float(value) for row in cells for value in row[3:5]]

    written, current = rows(read(ROOT / "docs/verification.md")), rows(verification.tables())
    assert written[0] == current[0] and written[1] == pytest.approx(current[1], rel=1e-7)
