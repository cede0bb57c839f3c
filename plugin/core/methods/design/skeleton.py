"""Designs on a model that WNTR has skeletonised, and reports on the user's own."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....contract.display import MapView
from ....contract.errors import InputError, ModelError, some_of
from ....contract.language import tr
from ....contract.result import Result
from ....contract.study import Study
from ...jobs.job import Job
from ...network.model import LinkKind, Network
from ...network.read import read_network
from ...network.wntr_bridge import text_for_wntr
from ...parameters.pipe_groups import PipeGroups
from ...setup.prepare import Setup
from ...support.arrays import FloatArray, IndexArray
from ...support.cache import Cache
from ...tables import read_ids, read_labels, read_numbers
from . import trimming
from .programme import FlowTest

_LINK_SETTINGS = ("existing_meters", "meter_candidates")
_RUN_FILE = "import runpy, sys; runpy.run_path(sys.argv[1], run_name='__main__')"


class Skeleton:
    """Every junction and pipe that is left keeps its id, so a layout needs no translating.

    Flow tests are planned on the whole model, as the first customers to lose their pressure are
    on the branches that a skeleton trims.
    """

    def __init__(self, whole: Job, tests: list[FlowTest]) -> None:
        self.whole, self.whole_tests = whole, tests
        network, limit_m = whole.network, whole.study.parameters.skeleton_diameter or 0.0
        key = "skeleton", limit_m, *_to_keep(whole, tests)
        whole.monitor.progress(0.05, tr("Skeletonising the model"))
        # `stands_for` is [whole node]: the skeleton's node that took its place.
        self._small, self.stands_for = whole.remember(key, lambda: _skeletonised(network, *key[1:]))
        self._links = network.links_named(self._small.link_ids, "Skeleton")
        cache = whole.remember((*key, "cache"), Cache)
        self.job = Job(self._study(), whole.model, self._setup(), cache, whole.runner)
        kept = self.stands_for.tolist()
        self.tests = [
            FlowTest(kept[x.hydrant], kept[x.gauge], kept[x.critical], x.numbers) for x in tests
        ]

    def groups(self, whole: PipeGroups) -> PipeGroups:
        """A merged pipe is in the group of the pipe whose id it kept."""
        left = whole.among(self._links)
        if not left.names:
            raise InputError(
                tr("The skeleton has no pipe to calibrate. Skeletonise up to a smaller diameter.")
            )
        if not whole.kinds and (lost := [x for x in whole.names if x not in left.names]):
            self.whole.warn(
                tr("The skeleton has no pipe of {names}, so they are left out.").format(
                    names=some_of(lost)
                )
            )
        return left

    def on_whole_links(self, values: FloatArray) -> FloatArray:
        spread = np.zeros(len(self.whole.network.link_ids))
        spread[self._links] = values
        return spread

    def lifted(self, result: Result) -> Result:
        """A junction that was merged away shows the value of the one that took its place."""
        whole, small = self.whole, self._small
        for warning in result.warnings:
            whole.warn(warning)
        note = tr("Designed on a skeleton of {kept:,} of the model's {count:,} junctions.")
        note = note.format(kept=small.junction_count, count=whole.network.junction_count)
        proposed = [test["node"] for test in result.figures.get("proposed_tests", [])]
        return whole.result(
            assumed=result.assumed,
            count_reason=result.count_reason,
            main_chart=result.main_chart,
            also_sites=map(whole.network.node_index.__getitem__, [*result.sites, *proposed]),
            figures=result.figures | {"skeleton_junctions": small.junction_count},
            layouts=[replace(x, maps=[*map(self._spread, x.maps)]) for x in result.layouts],
            recommended=result.recommended,
            notes=[*result.notes, note],
            maps=[*map(self._spread, result.maps)],
            charts=result.charts,
            tables=result.tables,
        )

    def _spread(self, view: MapView) -> MapView:
        network, small = self.whole.network, self._small
        if view.target == "links":
            places = [small.link_index.get(link, -1) for link in network.link_ids]
        elif view.kind == "size":  # it marks the chosen sites themselves
            places = [small.node_index.get(node, -1) for node in network.node_ids]
        else:
            places = self.stands_for.tolist()
        values = [*view.values, None]
        return replace(view, values=[values[place] for place in places])

    def _setup(self) -> Setup:
        setup, small, network = self.whole.setup, self._small, self.whole.network
        junctions = network.junctions_named(small.node_ids[: small.junction_count], "Skeleton")
        left = np.intersect1d(setup.candidates, junctions)
        return Setup(
            small,
            np.sort(self.stands_for[left]),
            self.stands_for[setup.existing],
            self.stands_for[setup.pinned],
            setup.scope[junctions],
            setup.link_scope[self._links],
            matches=setup.matches,
            matched_files=setup.matched_files,
        )

    def _study(self) -> Study:
        """With its tables and lists cut down to what is left."""
        whole, small = self.whole, self._small
        study, network = whole.study, whole.network
        changes: dict[str, Any] = {"skeleton_diameter": None}
        meters = read_ids(study.design.own_meters or [], "link")
        network.links_named(meters, tr("Your own flow meters"))
        if gone := [link for link in meters if link not in small.link_index]:
            raise InputError(
                tr(
                    "Your own flow meters: the skeleton lacks {names}. Add them to the "
                    "sites for flow meters (--meter-candidates), or skeletonise up to a "
                    "smaller diameter."
                ).format(names=some_of(gone))
            )
        tables: dict[str, dict[str, Any]] = {
            "demand_groups": read_labels(study.parameters.demand_groups or {}, "node", "group"),
            "logger_accuracies": read_numbers(
                study.accuracy.logger_accuracies or {}, "node", "accuracy"
            ),
        }
        for name, table in tables.items():
            nodes = [network.node_ids[whole.setup.junctions([node], name)[0]] for node in table]
            changes[name] = {k: v for k, v in zip(nodes, table.values()) if k in small.node_index}
        for name in ("own_layout", "nodes"):
            if study[name] is not None:
                changes[name] = self._stand_ins(whole.setup.junctions(study[name], tr("Layout")))
        return study.changed(**changes)

    def _stand_ins(self, junctions: IndexArray) -> list[str]:
        names = self.whole.network.names(junctions)
        if gone := [name for name in names if name not in self._small.node_index]:
            self.whole.warn(
                tr(
                    "The skeleton lacks {names}. Each is scored at the junction that took "
                    "its place."
                ).format(names=some_of(gone))
            )
        return self._small.names(self.stands_for[junctions])


def _to_keep(job: Job, tests: list[FlowTest]) -> tuple[list[str], list[str]]:
    """The junctions and pipes that the study names, and pipes whose state a merge would lose."""
    study, setup, network = job.study, job.setup, job.network
    junctions = {*setup.existing, *setup.pinned}
    junctions.update(node for test in tests for node in (test.hydrant, test.gauge, test.critical))
    if study.sites.candidates is not None or study.sites.hydrants:
        junctions.update(setup.candidates)
    special = network.starts_closed | (network.link_kind == LinkKind.CHECK_VALVE)
    for name in _LINK_SETTINGS:
        meters = read_ids(study[name] or [], "link")
        special[network.links_named(meters, tr("Flow meters"))] = True
    pipes = np.flatnonzero(special & network.is_pipe)
    return network.names(sorted(junctions)), [network.link_ids[pipe] for pipe in pipes]


def _skeletonised(
    network: Network, limit_m: float, junctions: list[str], pipes: list[str]
) -> tuple[Network, IndexArray]:
    text, own_ids = text_for_wntr(network)
    aliases = {own: alias for alias, own in own_ids.items()}
    kept = ([aliases.get(name, name) for name in names] for names in (junctions, pipes))
    with tempfile.TemporaryDirectory(prefix="loggerplan-") as name:
        folder = Path(name)
        (folder / "model.inp").write_text(text, "ascii")
        (folder / "request.json").write_text(json.dumps([limit_m, *kept]), "ascii")
        command = [sys.executable, "-c", _RUN_FILE, trimming.__file__]
        done = subprocess.run(command, cwd=folder, input=b"", capture_output=True, check=False)
        if done.returncode:
            cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise ModelError(
                tr("WNTR cannot skeletonise {name}: {cause}").format(name=network.name, cause=cause)
            )
        small = _with_own_ids(read_network(folder / "skeleton.inp"), network, own_ids)
        members = json.loads((folder / "members.json").read_text("ascii"))
    stands_for = np.empty(len(network.node_ids), dtype=np.intp)
    for host, merged in members.items():
        for node in merged:
            place = network.node_index[own_ids.get(node, node)]
            stands_for[place] = small.node_index[own_ids.get(host, host)]
    return small, stands_for


def _with_own_ids(small: Network, whole: Network, own_ids: dict[str, str]) -> Network:
    link_ids = [own_ids.get(link, link) for link in small.link_ids]
    node_ids = [own_ids.get(node, node) for node in small.node_ids]
    return replace(
        small,
        name=whole.name,
        units=whole.units,
        warnings=(),
        node_ids=node_ids,
        link_ids=link_ids,
        xy=whole.xy[[whole.node_index[node] for node in node_ids]],
    )
