"""import-linter sees only Python files. This holds compiled modules to the same layers."""

import re
import tomllib
from pathlib import Path

CHECKOUT = Path(__file__).parents[1]
CONFIGURATION = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))
LAYERS = CONFIGURATION["tool"]["importlinter"]["contracts"][0]["layers"]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer.split(" | ")}
IMPORT = re.compile(r"^\s*(?:from|c?import) pdq\.(\w+)", re.MULTILINE)


def test_no_source_imports_from_a_layer_above_its_own():
    imports = {
        (path.relative_to(CHECKOUT / "pdq"), imported)
        for path in (CHECKOUT / "pdq").glob("*/**/*")
        if path.suffix in (".py", ".pyx", ".pxd", ".pyi")
        for imported in IMPORT.findall(path.read_text("utf-8"))
    }
    assert (Path("_barrier/_newton.pyx"), "_runtime") in imports
    upward = [
        f"{path} imports {imported}"
        for path, imported in imports
        if imported != path.parts[0] and DEPTH[imported] <= DEPTH[path.parts[0]]
    ]
    assert upward == []
