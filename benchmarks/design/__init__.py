"""Layouts and flow tests for calibration: in the field, and against the papers' searches."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

from ..measure import Finding


def run() -> Iterator[Finding]:
    from loggerplan.plugin.contract.example import example_model
    from loggerplan.plugin.core.support.parallel import core_count, one_blas_thread

    from . import districts, field, safety, searches

    yield from searches.run()
    with one_blas_thread(), ProcessPoolExecutor(core_count()) as pool:
        yield from safety.run("The example town", example_model())
        exning = districts.measured("exning", "readings.csv")
        auchenblae = districts.measured("auchenblae", "readings", first_day=1)
        yield from field.measured("Exning", exning, "2-5", 24, pool, target=True)
        yield from field.in_simulation("Exning", exning.model, pool)
        yield from field.measured("Auchenblae", auchenblae, "2-3", 8, pool, target=False)
        hydrants = {"hydrants": auchenblae.model.with_name("hydrants.geojson"), "crs": "EPSG:27700"}
        yield from safety.run("Auchenblae", auchenblae.model, **hydrants)
