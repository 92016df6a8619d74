import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from tests.support import BEAM, ENVIRONMENT


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("BEAM_NEEDS_BROWSER") else pytest.skip)("no chromium on the PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def serving(tmp_path):
    """Starts `beam serve` in the test's folder, and gives its address."""

    @contextmanager
    def start(*arguments):
        command = [*BEAM, "serve", *arguments, "--no-browser"]
        with subprocess.Popen(command, cwd=tmp_path, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as process:
            try:
                yield process.stdout.readline().strip()
            finally:
                process.terminate()
        assert process.returncode == 0

    return start
