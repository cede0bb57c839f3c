"""What a flow test's sheet says."""

from __future__ import annotations

from ...contract.language import tr
from ...contract.result import Result
from ..export.points import Row
from ..jobs.job import Job
from .page import Page
from .places import Places
from .wording import fitted, long_distance

_LOGGERS_ON_SHEET = 6


def flow_test_page(job: Job, result: Result, places: Places, index: int) -> Page:
    test, show = result["flow_tests"][index], result.units.show
    node, gauge = test["node"], test["gauge"]
    advice = tr(
        "Start at {time}: the figures are for the demand at that hour. Open and close slowly. If "
        "the gauge falls to the stop pressure, or by {fall} from your own first reading, close "
        "the hydrant. Customers must keep {limit}; the lowest pressure should be {lowest}."
    ).format(
        time=test["clock_time"],
        fall=show(test["stop_drop_m"], "pressure"),
        limit=show(job.study.loads.min_pressure, "pressure"),
        lowest=show(test["lowest_pressure_m"], "pressure"),
    )
    if test["throttled"]:
        advice += f" {tr('Do not exceed the target flow.')}"
    way = _whereabouts(places, gauge)
    if (apart := places.apart_m(node, gauge)) is not None:
        way += "\n" + tr("{distance} away").format(distance=long_distance(apart, result.units))
    shared = tr("The gauge shares its site with a logger: fit it on a tee.")
    texts = {
        **{"hydrant": _whereabouts(places, node), "gauge": way, "text": advice},
        **{"number": str(index + 1), "time": test["clock_time"], "date": test["date"]},
        "flow": show(test["flow_lps"], "flow"),
        "pressure": show(test["static_pressure_m"], "pressure"),
        "drop": show(test["expected_drop_m"], "pressure"),
        "stop_pressure": show(test["stop_pressure_m"], "pressure"),
        "caution": places.doubts(node) or shared * (gauge in test["logger_drops_m"]),
    }
    title = tr("Flow test {number} of {count}: {site}").format(
        number=index + 1, count=len(result["flow_tests"]), site=places.name(node)
    )
    frame, rows = places.close_up(node, gauge), _loggers(result, places, test)
    return Page("test", title, places.address(node), frame, texts, rows)


def _whereabouts(places: Places, node: str) -> str:
    name, address = fitted(places.name(node), 22, 2), fitted(places.address(node), 26, 2)
    return "\n".join(filter(None, [name, address, places.references(node)]))


def _loggers(result: Result, places: Places, test: Row) -> list[Row]:
    """Those that should see most of it."""
    stops, units = {visit["node"]: str(visit["stop"]) for visit in result["visits"]}, result.units
    drops = sorted(test["logger_drops_m"].items(), key=lambda item: -abs(item[1]))
    return [
        {
            "number": stops.get(node, "–"),
            "name": fitted(places.name(node), 36),
            "pressure": units.show(test["logger_pressures_m"][node], "pressure"),
            "drop": f"{round(drop / units.size('pressure'), 2) + 0:.2f} {units.pressure}",
        }
        for node, drop in drops[:_LOGGERS_ON_SHEET]
    ]
