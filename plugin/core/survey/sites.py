"""The `sites` command: how the utility's points match the model, and the sites to pin first."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from ...contract.display import Column, MapView, Table, statement
from ...contract.errors import some_of
from ...contract.language import tr, translatable
from ...contract.result import Result, Site
from ..jobs.job import Job
from .proposal import Proposal, propose

if TYPE_CHECKING:
    from ..setup.points import Match

_WORST_FIRST = translatable("failed"), translatable("doubtful"), translatable("shared")
_MATCHED = translatable("matched")


def run(job: Job) -> Result:
    network, matches = job.network, job.setup.matches
    proposals = propose(job) if job.study.sites.propose else []
    matched = [network.node_index[match.node] for match in matches if match.node is not None]
    written = list(
        dict.fromkeys([each.site for each in proposals] if job.study.sites.propose else matched)
    )
    result = job.result(also_sites=written, maps=_maps(job, proposals, matches))
    # Just these, so that a file of them serves as --pinned or --candidates.
    result.sites = {node: result.sites[node] for node in network.names(written)}
    is_limited = job.study.zones.part or job.study.zones.dma or job.study.zones.area
    result.figures = {
        "candidates": len(job.setup.candidates),
        "scope": network.names(np.flatnonzero(job.setup.scope)) if is_limited else None,
        "matches": [_match_figures(match) for match in matches],
        "proposed": [_proposal_figures(job, each, result.sites) for each in proposals],
    }
    if job.study.sites.propose:
        result.tables.append(_proposal_table(result.figures["proposed"]))
    if doubts := [match for status in _WORST_FIRST for match in matches if match.status == status]:
        result.tables.append(_doubt_table(doubts))
    result.headline = statement(
        tr("Candidates for a new logger: {count}."), count=len(job.setup.candidates)
    )
    result.main_table = result.tables[0].key if result.tables else ""
    if matches:
        result.notes = [_match_note(matches)]
        near = tr("A point within {distance} of a pipe is taken to be on it.")
        result.assumed = [statement(near, distance=(job.study.sites.match_distance, "length"))]
    return result


def _match_figures(match: Match) -> dict[str, Any]:
    x, y = (None, None) if match.xy is None else match.xy.tolist()
    names = ("id", "role", "status", "reason", "node", "pipe", "distance_m")
    return {name: getattr(match, name) for name in names} | {"x": x, "y": y}


def _proposal_figures(job: Job, proposal: Proposal, sites: dict[str, Site]) -> dict[str, Any]:
    node, ideal = job.network.names([proposal.site, proposal.ideal])
    return {
        "zone": proposal.zone,
        "kind": proposal.kind,
        "node": node,
        "hydrant": sites[node].hydrant,
        "stands_for": ideal,
        "distance_m": proposal.distance_m,
        "existing": bool(proposal.site in job.setup.existing),
        "pressure_min_m": sites[node].pressure_min_m,
        "pressure_max_m": sites[node].pressure_max_m,
    }


def _maps(job: Job, proposals: list[Proposal], matches: list[Match]) -> list[MapView]:
    def categories(key: str, title: str, labels: list[tuple[int, str]]) -> MapView:
        merged: dict[int, dict[str, None]] = {}
        for node, label in labels:
            merged.setdefault(node, {})[label] = None
        texts = [some_of(list(own)) for own in merged.values()]
        return job.node_map(key, title, np.array(list(merged), int), texts, kind="categories")

    index = job.network.node_index
    held = [
        (index[m.node], tr(m.status))
        for m in matches
        if m.node and m.status in (_MATCHED, "doubtful")
    ]
    maps = [
        categories(
            "proposed", tr("Proposed sites"), [(each.site, tr(each.kind)) for each in proposals]
        ),
        categories("zone", tr("Zone"), [(each.site, each.zone) for each in proposals]),
    ]
    return maps * bool(proposals) + [categories("match", tr("Match"), held)] * bool(held)


def _proposal_table(proposed: list[dict[str, Any]]) -> Table:
    columns = [
        Column(tr("Zone")),
        Column(tr("Point")),
        Column(tr("Site")),
        Column(tr("Lowest"), "pressure"),
    ]
    columns += [Column(tr("Highest"), "pressure"), Column(tr("From the point"), "length")]
    rows = [
        [each["zone"], tr(each["kind"]), each["hydrant"] or each["node"]]
        + [each[key] for key in ("pressure_min_m", "pressure_max_m", "distance_m")]
        for each in proposed
    ]
    return Table("proposed", tr("Proposed sites"), columns, rows)


def _doubt_table(doubts: list[Match]) -> Table:
    columns = [Column(tr("Point")), Column(tr("Match")), Column(tr("Junction")), Column(tr("Why"))]
    rows: list[list[Any]] = [[each.id, tr(each.status), each.node, each.reason] for each in doubts]
    return Table("matches", tr("Points to check"), columns, rows)


def _match_note(matches: list[Match]) -> str:
    used = Counter(match.pipe is None for match in matches if match.node is not None)
    statuses = Counter(match.status for match in matches)
    return tr(
        "Of {count:,} points, {at:,} are at junctions and {along:,} along pipes. "
        "Doubtful: {doubtful:,}. With no match: {failed:,}."
    ).format(
        count=len(matches),
        at=used[True],
        along=used[False],
        doubtful=statuses["doubtful"],
        failed=statuses["failed"],
    )
