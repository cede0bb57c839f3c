"""The pages of the PDF in their order, and what the overview and each site's page say."""

from __future__ import annotations

from ...contract.errors import without_flags
from ...contract.language import tr, tr_count
from ...contract.result import Result
from ..export.points import Row
from ..jobs.job import Job
from .case_page import case_page
from .flow_test_page import flow_test_page
from .page import Page
from .places import Places
from .plan import Plan
from .wording import BACKUP_LETTERS, fitted, long_distance, pressure_range, sensor_range

_ROOM_ON_OVERVIEW_MM, _ROOM_ON_LIST_MM = 62.0, 234.0
_ROW_MM, _LINE_MM = 2.4, 3.6


def pages_of(job: Job, plan: Plan, result: Result, places: Places) -> list[Page]:
    return [
        *_overview(plan, result, places),
        *(_site(plan, result, places, index) for index in range(len(plan.visits))),
        *(flow_test_page(job, result, places, index) for index in range(len(plan.flow_sheets))),
        *([case_page(plan, plan.case, result, places.whole)] if plan.case else []),
    ]


def _overview(plan: Plan, result: Result, places: Places) -> list[Page]:
    count, tests = len(plan.visits), len(plan.flow_sheets)
    parts = [tr_count("{count} logger", "{count} loggers", count).format(count=count)]
    if tests:
        parts.append(tr_count("{count} flow test", "{count} flow tests", tests).format(count=tests))
    if count > 1:
        length = long_distance(plan.route_length_m, result.units)
        parts.append(tr("a round of at least {length}").format(length=length))
    reasons = [*(fitted(without_flags(own), 300) for own in plan.reasons[:-1]), plan.reasons[-1]]
    first, *later = _stops_by_page(result, places)
    texts = {"text": "\n".join(reasons), "instructions": "\n".join(plan.schedule.instructions())}
    if later:
        texts["next"] = tr("The other stops follow on the next page")
    pages = [Page("overview", tr("Field pack"), " · ".join(parts), places.whole, texts, first)]
    for rows in later:
        span = tr("Stops {first} to {last} of {count}").format(
            first=rows[0]["number"], last=rows[-1]["number"], count=count
        )
        pages.append(Page("list", tr("Visiting order"), span, places.whole, rows=rows))
    return pages


def _stops_by_page(result: Result, places: Places) -> list[list[Row]]:
    pages: list[list[Row]] = [[]]
    room = _ROOM_ON_OVERVIEW_MM
    for visit in result["visits"]:
        node, units = visit["node"], result.units
        row = {
            "number": str(visit["stop"]),
            "name": fitted(places.name(node), 16, 4),
            "address": fitted(places.address(node) or places.grid_reference(node), 34, 2),
            "pressure": fitted(pressure_range(result.sites[node], units), 19, 2),
            "distance": long_distance(visit["leg_m"], units) if visit["leg_m"] else "",
        }
        height = _ROW_MM + _LINE_MM * max(cell.count("\n") + 1 for cell in row.values())
        if height > room:
            pages.append([])
            room = _ROOM_ON_LIST_MM
        pages[-1].append(row)
        room -= height
    return pages


def _site(plan: Plan, result: Result, places: Places, index: int) -> Page:
    visit, later, units = result["visits"][index], result["visits"][index + 1 :], result.units
    node, stop, site = visit["node"], visit["stop"], result.sites[visit["node"]]
    loss = plan.measure.show_loss(visit["loss"], plan.score)
    advice = tr("Try these, in order.") if visit["backups"] else tr("It has no backup.")
    texts = {
        "node": fitted(places.junction(node), 50),
        "hydrant": fitted(site.hydrant or "–", 50),
        "elevation": _elevation(result, node),
        "position": places.position(node),
        "grid": places.grid_reference(node),
        "degrees": places.degrees.get(node, tr("not known")),
        "pressure": pressure_range(site, units),
        "sensor": sensor_range(site, units),
        "next": tr("This is the last stop."),
        "caution": places.doubts(node),
        "text": f"{advice} {tr('Giving up the stop loses: {loss}.').format(loss=loss)}",
    }
    if later:
        texts["next"] = tr("Stop {stop}, {site}, {distance} away").format(
            stop=stop + 1,
            site=fitted(places.name(later[0]["node"]), 45),
            distance=long_distance(later[0]["leg_m"], units),
        )
    rows = [
        {"number": f"{stop}{letter}", **_backup_cells(plan, result, places, backup)}
        for letter, backup in zip(BACKUP_LETTERS, visit["backups"])
    ]
    frame = places.close_up(node, *(backup["node"] for backup in visit["backups"]))
    title = tr("Stop {stop} of {count}: {site}").format(
        stop=stop, count=len(plan.visits), site=places.name(node)
    )
    return Page("site", title, places.address(node), frame, texts, rows)


def _elevation(result: Result, node: str) -> str:
    site, units = result.sites[node], result.units

    def height(metres: float | None) -> str:
        return "" if metres is None else f"{metres / units.size('length'):,.1f} {units.length}"

    text = tr("{model} in the model")
    if site.surveyed_elevation_m is not None:
        text = tr("{model} in the model, {survey} surveyed")
    return text.format(model=height(site.elevation_m), survey=height(site.surveyed_elevation_m))


def _backup_cells(plan: Plan, result: Result, places: Places, backup: Row) -> Row:
    node, address = backup["node"], places.address(backup["node"])
    name = fitted(places.name(node), 30, 1 if address else 2)
    return {
        "name": f"{name}\n{fitted(address, 30)}".strip(),
        "address": places.references(node),
        "distance": long_distance(backup["distance_m"], result.units),
        "pressure": fitted(pressure_range(result.sites[node], result.units), 17, 2),
        "loses": plan.measure.show_loss(backup["loss"], plan.score),
    }
