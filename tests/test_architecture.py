"""Data goes one way, and QGIS never loads the science."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PLUGIN = ROOT / "plugin"
SCIENCE = {"numpy", "scipy", "wntr", "pymoo", "pandas", "geopandas", "sklearn", "matplotlib"}
MANUAL = (ROOT / "docs" / "architecture.md").read_text("utf-8")
# The manual's two tables are the rules: what each layer may import, and the core's order.
LAYERS = dict(re.findall(r"^\| `plugin/(\w+)`.*\|(.*)\|$", MANUAL, re.MULTILINE))
CORE_ROWS = [
    re.findall(r"`([\w/]+)/`", cell) for cell in re.findall(r"^\| (`[\w/]+/`.*?) \|", MANUAL, re.M)
]


def imports_of(path):
    """Each as the parts of its name. Ours start at plugin/, with a dot."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")
        elif isinstance(node, ast.ImportFrom):
            base = [*package[: len(package) - node.level + 1], *(node.module or "").split(".")]
            if base[0] == "plugin":
                yield from ([".", *filter(None, base[1:]), alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", sorted(each.parent.name for each in PLUGIN.glob("*/__init__.py")))
def test_each_layer_imports_only_what_the_manual_allows(layer):
    allowed = {layer, *re.findall(r"`(\w+)`", LAYERS[layer])}
    required = (ROOT / "resources" / "requirements.txt").read_text("utf-8").replace("-", "_")
    packages = {*re.findall(r"^\w+", required, re.MULTILINE), *SCIENCE}
    allowed |= sys.stdlib_module_names | (packages if "packages" in LAYERS[layer] else set())
    found = {
        (path.name, name[1] if name[0] == "." else name[0])
        for path in (PLUGIN / layer).rglob("*.py")
        for name in imports_of(path)
    }
    assert found
    assert {pair for pair in found if pair[1] not in allowed} == set()


def test_a_folder_of_the_core_imports_only_those_above_it_so_there_is_no_cycle():
    row_of = {folder: row for row, folders in enumerate(CORE_ROWS) for folder in folders}

    def folder_of(parts):
        return "/".join(parts[: 2 if parts[0] == "methods" else 1])

    used = {
        (folder_of(path.relative_to(PLUGIN / "core").parts), folder_of(name[2:]), path.name)
        for path in (PLUGIN / "core").rglob("*.py")
        for name in imports_of(path)
        if name[:2] == [".", "core"]
    }
    assert len(used) > 100
    assert {use for use in used if use[0] != use[1] and row_of[use[1]] >= row_of[use[0]]} == set()
    assert [path.name for path in (PLUGIN / "core").glob("*.py")] == ["__init__.py"]


@pytest.mark.parametrize("layer", ["contract", "gis", "gui"])
def test_what_qgis_imports_is_valid_on_python_3_9(layer):
    for path in (ROOT / "plugin" / layer).rglob("*.py"):
        ast.parse(path.read_text("utf-8"), str(path), feature_version=(3, 9))


def modules_after(code):
    script = f"import sys, loggerplan; {code}; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, check=True, text=True
    )
    return set(done.stdout.split())


def test_the_package_imports_the_science_only_as_it_needs_it():
    assert not modules_after("loggerplan.Study, loggerplan.Result") & SCIENCE
    placed = modules_after("loggerplan.place(loggerplan.example_model(), working_points=1)")
    assert placed & SCIENCE == {"numpy", "scipy"}
