"""Names on paths that no other test takes, such as those of errors, are in this QGIS too."""

import ast
from functools import reduce

from qgis_harness import ROOT

SOURCES = sorted(path for part in ("gis", "gui") for path in ROOT.glob(f"plugin/{part}/**/*.py"))


def names_in(source):
    """(module, 'Class.Enum.Member') for each name of QGIS or Qt that the source spells out."""
    tree = ast.parse(source)
    imports = (node for node in tree.body if isinstance(node, ast.ImportFrom))
    modules = {alias.name: each.module or "" for each in imports for alias in each.names}
    for node in ast.walk(tree):
        if isinstance(node, (ast.Attribute, ast.Name)):
            parts = (name := ast.unparse(node)).split(".")
            module = modules.get(parts[0], "")
            if module.startswith("qgis.") and all(map(str.isidentifier, parts)):
                yield module, name


def unknown_in(source):
    unknown = set()
    for module, name in names_in(source):
        try:
            reduce(getattr, name.split("."), __import__(module, fromlist=[name.split(".")[0]]))
        except AttributeError:
            unknown.add(name)
    return unknown


def test_the_check_sees_a_wrong_name():
    source = "from qgis.core import Qgis\nQgis.MessageLevel.Warning, Qgis.MessageLevel.Alarm"
    assert unknown_in(source) == {"Qgis.MessageLevel.Alarm"}


def test_every_name_that_we_use_is_there():
    assert not {name for path in SOURCES for name in unknown_in(path.read_text("utf-8"))}
