"""The example town, and its hydrants, meters, records and simulated readings."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from .errors import OutputError
from .files import cannot_write, staged
from .language import tr

EXAMPLE_FOLDER = Path(__file__).resolve().parents[2] / "resources" / "example"
EXAMPLE_SENSORS = EXAMPLE_FOLDER / "simulated-sensors.csv"
EXAMPLE_READINGS = EXAMPLE_FOLDER / "simulated-readings"
EXAMPLE_CRS = "EPSG:25831"


def example_model() -> Path:
    """The example town's EPANET file."""
    return EXAMPLE_FOLDER / "town.inp"


def copy_example(folder: str | os.PathLike[str]) -> list[Path]:
    """Copies the town's files into a folder, which is made if need be."""
    sources = sorted(path for path in EXAMPLE_FOLDER.glob("*.*") if path.suffix != ".py")
    sources += sorted(EXAMPLE_READINGS.iterdir())
    copies = [Path(folder, source.relative_to(EXAMPLE_FOLDER)) for source in sources]
    for source, copy in zip(sources, copies):
        if copy.is_file() and copy.read_bytes() != source.read_bytes():
            raise OutputError(
                tr("{copy} exists, and is not the example's. Choose another folder.").format(
                    copy=copy
                )
            )
    try:
        Path(folder, EXAMPLE_READINGS.name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(Path(folder), error) from error
    for source, copy in zip(sources, copies):
        with staged(copy) as draft:
            shutil.copyfile(source, draft)
    return copies
