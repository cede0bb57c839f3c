"""What each page of the PDF says. The print layout only arranges these texts.

Widths are in characters and heights in millimetres, for the boxes of our own template.
"""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field

import numpy as np

from ...contract.result import Result
from ...contract.times import format_time, parse_time
from ..export.coordinates import in_degrees
from ..export.points import Points, Row
from ..jobs.job import Job
from ..network.read import document_of
from ..setup.points import Match
from ..support.arrays import FloatArray
from .case_page import case_rows, case_texts
from .ground import crs_of, metres_per_unit
from .plan import FlowSheet, Plan
from .wording import (
    BACKUP_LETTERS,
    counted,
    fitted,
    long_distance,
    name_of,
    pressure_range,
    sensor_range,
)

_ROOM_ON_OVERVIEW_MM, _ROOM_ON_LIST_MM = 62.0, 234.0
_ROW_MM, _LINE_MM = 2.4, 3.6
_LOGGERS_ON_SHEET = 6
_CLOSE_UP_M = 90.0  # at least this far round a site
_WIDEST_CLOSE_UP_M = 1000.0
_LONGEST_WARNINGS = 420


@dataclass
class Page:
    kind: str  # overview, list, site, test or case
    title: str
    subtitle: str
    frame: FloatArray  # the corners of its map
    texts: dict[str, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)  # of its one table

    def __post_init__(self) -> None:
        self.title, self.subtitle = fitted(self.title, 38), fitted(self.subtitle, 80)


class Pages:
    def __init__(self, job: Job, plan: Plan, result: Result) -> None:
        self._job, self._plan, self._result, self._units = job, plan, result, job.units
        self._scale = metres_per_unit(job)
        self._whole = self._frame(job.network.xy, 0.04)
        self.title = fitted(job.study.pack.pack_title or job.model.title or job.model.name, 100)
        self.footer = f"LoggerPlan · {fitted(job.model.name, 70)} · {dt.date.today().isoformat()}"
        self._degrees: dict[str, str] = {}
        if crs := crs_of(job):
            known = [node for node in result.sites if not self._is_guessed(node)]
            rows = [{"x": result.sites[node].x, "y": result.sites[node].y} for node in known]
            places = in_degrees(Points("sites", rows, crs))
            self._degrees = {n: f"{lat:.6f}, {lon:.6f}" for n, (lon, lat) in zip(known, places)}

    def all(self) -> list[Page]:
        plan = self._plan
        pages = [
            *self._overview(),
            *(self._site(stop) for stop in range(len(plan.visits))),
            *(self._test(n, sheet) for n, sheet in enumerate(plan.flow_sheets, start=1)),
        ]
        if plan.case:
            titles = "The case for the order", "What the loggers buy, and what more or fewer would"
            texts, rows = (
                case_texts(plan, plan.case, self._units),
                case_rows(plan.case, self._units),
            )
            pages.append(Page("case", *titles, self._whole, texts, rows))
        return pages

    def is_close(self, page: Page) -> bool:
        """Whether its map has room for the size of each main."""
        width_m = (np.ptp(page.frame, axis=0) * self._scale).max()
        return page.kind in ("site", "test") and bool(width_m < _WIDEST_CLOSE_UP_M)

    def _overview(self) -> list[Page]:
        plan, count = self._plan, len(self._plan.visits)
        parts = [counted(count, "logger")]
        parts += [counted(len(plan.flow_sheets), "flow test")] * bool(plan.flow_sheets)
        if count > 1:
            way = "along the pipes" if self._job.network.schematic else "in straight lines"
            parts.append(f"a round of {long_distance(plan.route_length_m, self._units)} {way}")
        reasons = "\n".join([*(fitted(own, 190) for own in plan.reasons[:-1]), plan.reasons[-1]])
        first, *later = self._stops_by_page()
        texts = {"text": reasons, "caution": self._warnings()}
        if later:
            texts["next"] = f"Stops {len(first) + 1} to {count} follow on the next page"
        pages = [Page("overview", "Field pack", " · ".join(parts), self._whole, texts, first)]
        for rows in later:
            span = f"Stops {rows[0]['number']} to {rows[-1]['number']} of {count}"
            pages.append(Page("list", "Visiting order", span, self._whole, rows=rows))
        return pages

    def _stops_by_page(self) -> list[list[Row]]:
        pages: list[list[Row]] = [[]]
        room = _ROOM_ON_OVERVIEW_MM
        for visit in self._result["visits"]:
            node, site = visit["node"], self._result.sites[visit["node"]]
            row = {
                "number": str(visit["stop"]),
                "name": fitted(self._name(node), 16, 4),
                "address": fitted(site.address or self._place(node), 34, 2),
                "pressure": fitted(pressure_range(site, self._units), 19, 2),
                "distance": long_distance(visit["leg_m"], self._units) if visit["leg_m"] else "",
            }
            height = _ROW_MM + _LINE_MM * max(cell.count("\n") + 1 for cell in row.values())
            if height > room:
                pages.append([])
                room = _ROOM_ON_LIST_MM
            pages[-1].append(row)
            room -= height
        return pages

    def _warnings(self) -> str:
        text = " ".join(self._result.warnings)
        if len(text) > _LONGEST_WARNINGS:
            text = f"{text[:_LONGEST_WARNINGS].rpartition(' ')[0]}… The spreadsheet has them all."
        return text and f"Warnings: {text}"

    def _site(self, index: int) -> Page:
        result, plan, units = self._result, self._plan, self._units
        visit, later = result["visits"][index], result["visits"][index + 1 :]
        node, stop = visit["node"], visit["stop"]
        site, measure = result.sites[node], plan.measure
        elevation = f"{self._height(site.elevation_m)} in the model"
        if site.surveyed_elevation_m is not None:
            elevation += f", {self._height(site.surveyed_elevation_m)} surveyed"
        unknown = "not known" if crs_of(self._job) else "not known without a coordinate system"
        texts = {
            **{
                "node": self._junction(node),
                "hydrant": site.hydrant or "–",
                "elevation": elevation,
            },
            **{"position": self._position(node), "degrees": self._degrees.get(node, unknown)},
            **{"pressure": pressure_range(site, units), "sensor": sensor_range(site, units)},
            **{"next": "This is the last stop.", "caution": self._doubts(node)},
            "text": (
                f"As planned, the {measure.label} is {units.show(plan.score, measure.quantity)}. "
                f"Giving up this site loses {measure.show_loss(visit['loss'], plan.score)}. "
                + ("Try these, in order:" if visit["backups"] else "It has no backup.")
            ),
        }
        if later:
            name, away = self._name(later[0]["node"]), long_distance(later[0]["leg_m"], units)
            texts["next"] = f"Stop {stop + 1}, {fitted(name, 45)}, {away} away"
        rows = [
            {"number": f"{stop}{letter}", **self._backup_cells(backup)}
            for letter, backup in zip(BACKUP_LETTERS, visit["backups"])
        ]
        frame = self._close_up(node, *(backup["node"] for backup in visit["backups"]))
        title = f"Stop {stop} of {len(plan.visits)}: {self._name(node)}"
        return Page("site", title, site.address or "", frame, texts, rows)

    def _backup_cells(self, backup: Row) -> Row:
        node, plan = backup["node"], self._plan
        site = self._result.sites[node]
        return {
            "name": fitted(self._name(node), 16, 2),
            "address": f"{fitted(site.address or '', 31)}\n{self._place(node)}".strip(),
            "distance": long_distance(backup["distance_m"], self._units),
            "pressure": fitted(pressure_range(site, self._units), 19, 2),
            "loses": fitted(plan.measure.show_loss(backup["loss"], plan.score), 19, 2),
        }

    def _test(self, number: int, sheet: FlowSheet) -> Page:
        job, show, ids = self._job, self._units.show, self._job.network.node_ids
        test = sheet.test.figures(job.network)
        advice = (
            f"The figures are for the model's demand at {self._clock(test['time_s'])}. Open and "
            "close slowly. If the gauge falls to the stop pressure, close the hydrant, so that "
            f"the network stays above {show(job.study.loads.min_pressure, 'pressure')}. "
            f"At the target flow, the lowest pressure is "
            f"{show(test['lowest_pressure_m'], 'pressure')}, at "
            f"{fitted(self._name(test['critical_node']), 40)}."
        )
        advice += " The target is already as high as that allows." * test["throttled"]
        gauge = self._whereabouts(test["gauge"])
        if not (self._is_guessed(test["node"]) or self._is_guessed(test["gauge"])):
            ends = self._xy(test["node"], test["gauge"]) * self._scale
            gauge += f"\n{long_distance(float(np.hypot(*(ends[1] - ends[0]))), self._units)} away"
        texts = {
            **{"hydrant": self._whereabouts(test["node"]), "text": advice, "number": str(number)},
            **{"gauge": gauge, "flow": show(test["flow_lps"], "flow")},
            "pressure": show(test["static_pressure_m"], "pressure"),
            "drop": show(test["expected_drop_m"], "pressure"),
            "stop_pressure": show(test["stop_pressure_m"], "pressure"),
            "caution": self._doubts(test["node"]),
        }
        stops = {visit.junction: str(n) for n, visit in enumerate(self._plan.visits, start=1)}
        largest = sorted(sheet.at_loggers.items(), key=lambda item: -abs(item[1][1]))
        rows = [
            {
                "number": stops.get(logger, "–"),
                "name": fitted(self._name(ids[logger]) + " (existing)" * (logger not in stops), 36),
                "pressure": show(before, "pressure"),
                "drop": f"{round(drop / self._units.size('pressure'), 2) + 0:.2f} "
                + self._units.pressure,
            }
            for logger, (before, drop) in largest[:_LOGGERS_ON_SHEET]
        ]
        title = f"Flow test {number} of {len(self._plan.flow_sheets)}: {self._name(test['node'])}"
        address = self._result.sites[test["node"]].address or ""
        frame = self._close_up(test["node"], test["gauge"])
        return Page("test", title, address, frame, texts, rows)

    def _name(self, node: str) -> str:
        return name_of(node, self._result.sites[node])

    def _height(self, metres: float) -> str:
        return f"{metres / self._units.size('length'):,.1f} {self._units.length}"

    def _whereabouts(self, node: str) -> str:
        name, address = self._name(node), self._result.sites[node].address or ""
        lines = [fitted(name, 22, 2), fitted(address, 26, 2), self._place(node)]
        return "\n".join(filter(None, lines))

    def _doubts(self, node: str) -> str:
        """Of a hydrant that may be on another main than the model has it on."""
        if (match := self._match(node)) and match.status == "doubtful":
            return fitted(f"Check which main this hydrant is on: it is {match.reason}.", 115)
        return ""

    def _junction(self, node: str) -> str:
        """A hydrant in the middle of a pipe has one only in our working copy."""
        if node not in self._job.model.node_index and (match := self._match(node)):
            return f"none: it is on pipe {match.pipe}"
        return node

    def _match(self, node: str) -> Match | None:
        wanted = node, self._result.sites[node].hydrant
        return next((m for m in self._job.setup.matches if (m.node, m.id) == wanted), None)

    def _is_guessed(self, node: str) -> bool:
        network = self._job.network
        guessed = network.guessed_xy is not None and network.guessed_xy[network.node_index[node]]
        return self._result.sites[node].hydrant is None and bool(guessed or network.schematic)

    def _position(self, node: str) -> str:
        site, digits = self._result.sites[node], 1 if self._scale[1] < 100 else 6
        if self._is_guessed(node):
            return "no position in the model"
        return f"{site.x:.{digits}f}, {site.y:.{digits}f}"

    def _place(self, node: str) -> str:
        """As a phone takes it, where that is known."""
        return self._degrees.get(node) or self._position(node)

    def _clock(self, time_s: int) -> str:
        times = document_of(self._job.network).rows("TIMES")
        start = sum(parse_time(row.words[-1]) for row in times if row.words[0] == "START")
        return format_time((start + time_s) % 86_400)

    def _xy(self, *nodes: str) -> FloatArray:
        return np.array([[site.x, site.y] for site in map(self._result.sites.__getitem__, nodes)])

    def _close_up(self, node: str, *others: str) -> FloatArray:
        """The streets round `node`, and as far as the others."""
        xy = self._xy(node, *others)
        reach = _CLOSE_UP_M / self._scale
        return self._frame(np.vstack([xy, xy[0] - reach, xy[0] + reach]), 0.14)

    def _frame(self, xy: FloatArray, margin: float) -> FloatArray:
        pad = margin * (np.ptp(xy, axis=0) * self._scale).max() / self._scale
        return np.array([xy.min(axis=0) - pad, xy.max(axis=0) + pad])
