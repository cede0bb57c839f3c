"""Each check returns what it found, or raises. It imports what it needs, which may be broken."""

from __future__ import annotations

import ctypes
import locale
import math
import platform
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module, metadata
from pathlib import Path

from ...contract.errors import LoggerPlanError
from ...contract.files import check_writable
from ...contract.language import tr, translatable
from ...contract.requirements import requirements

# What we import of a package, where that is not its name. epyt is there for its library alone.
_MODULES = {"scikit-learn": "sklearn", "scipy": "scipy.optimize", "epyt": ""}
_LEAST_FREE_MB = 100
_ONE_PIPE = """
[RESERVOIRS]
R 50
[JUNCTIONS]
J 10 20
[PIPES]
P R J 1000 200 120
[OPTIONS]
UNITS LPS
"""
_HAZEN_WILLIAMS_M = 50 - 10 - 10.667 * 1000 * (0.02 / 120) ** 1.852 / 0.2**4.871
_REINSTALL = translatable(
    "Install the packages again: in QGIS press Repair, or else run pip install --force-reinstall "
    "on LoggerPlan. If that fails too, ask whether a virus scanner or a policy blocks their folder."
)


@dataclass(frozen=True)
class Check:
    title: str
    run: Callable[[], str]
    remedy: str


def _python() -> str:
    for module in ("sqlite3", "ssl", "zlib"):
        import_module(module)
    found = f"{platform.python_version()}, {sys.executable}, {locale.getpreferredencoding()}"
    if sys.version_info < (3, 10) or sys.maxsize < 2**32:
        raise LoggerPlanError(found)
    return found


def _packages() -> str:
    found, faults = [], []
    for name, requirement in requirements().items():
        try:
            found.append(f"{name} {_usable_version(name, requirement)}")
        except Exception as error:
            faults.append(f"{name}: {error}")
    if faults:
        raise LoggerPlanError("\n".join(faults), ", ".join(found))
    return ", ".join(found)


def _usable_version(name: str, requirement: str) -> str:
    version = metadata.version(name)
    from packaging.requirements import Requirement

    if not Requirement(requirement).specifier.contains(version, prereleases=True):
        problem = tr("{version} is installed, but {requirement} is needed.")
        raise LoggerPlanError(problem.format(version=version, requirement=requirement))
    if module := _MODULES.get(name, name.replace("-", "_")):
        import_module(module)
    return version


def _epanet() -> str:
    from ...core.network.epanet import library

    number = ctypes.c_int()
    library().EN_getversion(ctypes.byref(number))
    return f"{number.value // 10000}.{number.value // 100 % 100}.{number.value % 100}"


def _proj() -> str:
    import pyproj

    # Where the equator meets the middle of UTM zone 31.
    east, north = pyproj.Transformer.from_crs(4326, 32631, always_xy=True).transform(3, 0)
    if not math.hypot(east - 500_000, north) < 0.01:
        raise LoggerPlanError(tr("A known point was put in the wrong place."))
    return f"{pyproj.proj_version_str}, {pyproj.datadir.get_data_dir()}"


def _gdal() -> str:
    import geopandas
    import pyogrio

    point = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy([0], [0]), crs=32631)
    with tempfile.TemporaryDirectory(prefix="loggerplan-") as folder:
        point.to_file(path := Path(folder, "point.gpkg"))
        if pyogrio.read_info(path)["crs"] != "EPSG:32631":
            raise LoggerPlanError(tr("A layer lost its CRS when it was written."))
    return pyogrio.__gdal_version_string__


def _temporary_folder() -> str:
    return _writable(Path(tempfile.gettempdir()))


def _cache_folder() -> str:
    from ...core.support.disk_cache import users_disk_cache

    if (cache := users_disk_cache()) is None:
        return "off"
    cache.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return _writable(cache.folder)


def _writable(folder: Path) -> str:
    check_writable(folder / "loggerplan-doctor")
    free = shutil.disk_usage(folder).free / 1e6
    found = tr("{folder}, with {free:,.0f} MB free").format(folder=folder, free=free)
    if free < _LEAST_FREE_MB:
        raise LoggerPlanError(found)
    return found


def _solve() -> str:
    from ...core.run.api import inspect

    with tempfile.TemporaryDirectory(prefix="loggerplan-") as folder:
        (model := Path(folder, "pipe.inp")).write_text(_ONE_PIPE, "ascii")
        pressure = inspect(model)["pressure_m"]["J"]
    found = tr("{pressure:.2f} m at the end of one pipe; Hazen-Williams gives {expected:.2f} m")
    found = found.format(pressure=pressure, expected=_HAZEN_WILLIAMS_M)
    if not abs(pressure - _HAZEN_WILLIAMS_M) < 0.01:
        raise LoggerPlanError(found)
    return found


_OTHER_GIS = translatable(
    "Remove the environment variables PROJ_LIB, PROJ_DATA and GDAL_DATA if another program has "
    "set them. If none has, install the packages again."
)
CHECKS = {
    "python": Check(
        "Python",
        _python,
        translatable(
            "Install a 64-bit Python 3.10 or later. For QGIS, name it in LOGGERPLAN_PYTHON."
        ),
    ),
    "packages": Check(translatable("Packages"), _packages, _REINSTALL),
    "epanet": Check(
        "EPANET",
        _epanet,
        translatable(
            "If LOGGERPLAN_EPANET is set, correct or remove it. Else install the packages again."
        ),
    ),
    "proj": Check("PROJ", _proj, _OTHER_GIS),
    "gdal": Check("GDAL", _gdal, _OTHER_GIS),
    "temporary_folder": Check(
        translatable("Temporary folder"),
        _temporary_folder,
        translatable("Free some space, or name another folder in the environment variable TMPDIR."),
    ),
    "cache_folder": Check(
        translatable("Cache folder"),
        _cache_folder,
        translatable("Free some space, or set LOGGERPLAN_CACHE to another folder or to off."),
    ),
    "solve": Check(
        translatable("Solving"),
        _solve,
        translatable("Mend what failed above. If nothing did, send this report to the developers."),
    ),
}
