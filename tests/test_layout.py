import ast

import pytest

from tests.support import ROOT

ORDER = ["case", "fem", "analysis", "output", "study", "cli"]


@pytest.mark.parametrize("package", ORDER)
def test_imports_go_one_way(package):
    banned = {f"beamcli.{later}" for later in ORDER[ORDER.index(package) + 1 :]}
    banned |= (
        {"matplotlib", "typer", "rich", "yaml", "imageio", "pathlib", "os"} if package in ("fem", "analysis") else set()
    )
    for path in (ROOT / "beamcli" / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [".".join(filter(None, [getattr(node, "module", None), alias.name])) for alias in node.names]
                assert not [name for name in names if any(f"{name}.".startswith(f"{ban}.") for ban in banned)], path
