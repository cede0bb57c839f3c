import json
import re
import subprocess
import sys

from qgis_harness import ROOT

# In a fresh process, with the science made unimportable once QGIS itself has loaded.
LOAD_ALL = """
import json, pkgutil, sys
from importlib import import_module
import qgis.core, qgis.gui, qgis.utils
science = {"numpy", "scipy", "wntr", "pymoo", "pandas", "geopandas", "sklearn", "matplotlib"}
for name in [*sys.modules, *science]:
    if name.partition(".")[0] in science:
        sys.modules[name] = None
for layer in ("gis", "gui"):
    package = import_module("loggerplan.plugin." + layer)
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        import_module(module.name)
print(json.dumps([name for name in sys.modules if name.startswith("loggerplan.plugin.")]))
"""


def test_all_of_the_plugin_loads_without_the_science():
    loaded = json.loads(subprocess.check_output([sys.executable, "-c", LOAD_ALL]))
    assert "loggerplan.plugin.gui.panels.results" in loaded
    assert not [name for name in loaded if ".core" in name]


def test_each_folder_of_the_gui_imports_only_those_before_it():
    order = ["widgets", "state", "dialogs", "editors", "panels"]
    for place, folder in enumerate(order):
        sources = [path.read_text("utf-8") for path in (ROOT / "plugin/gui" / folder).glob("*.py")]
        imported = set(re.findall(r"^ *from \.\.(\w+)", "\n".join(sources), re.M))
        assert sources and imported <= set(order[:place]), folder
