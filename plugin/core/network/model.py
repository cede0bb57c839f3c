"""A network as arrays, in metres and L/s, in EPANET's order: junctions come first."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from unicodedata import normalize

import numpy as np
from scipy.sparse import csr_array

from ...contract.errors import InputError, did_you_mean, some_of
from ...contract.language import tr, tr_count
from ...contract.units import Units
from ..support.arrays import BoolArray, FloatArray, IndexArray
from .document import Original
from .parts import parts_of


class NodeKind(IntEnum):
    JUNCTION = 0
    RESERVOIR = 1
    TANK = 2


class LinkKind(IntEnum):
    CHECK_VALVE = 0  # a pipe that has one
    PIPE = 1
    PUMP = 2
    PRV = 3
    PSV = 4
    PBV = 5
    FCV = 6
    TCV = 7
    GPV = 8
    PCV = 9


@dataclass(frozen=True, eq=False)
class Network:
    """Never changed once read: an edit makes a new Network from an edited Document."""

    name: str  # the file's, for messages
    title: str
    source: str = field(repr=False)  # only for `document_of`
    original: Original = field(repr=False)
    text: str = field(repr=False)  # what EPANET reads: ASCII, a row a line, no coordinates
    fingerprint: str  # of `text` and the ids
    units: Units  # the model's own
    headloss: str  # "H-W", "D-W" or "C-M"
    warnings: tuple[str, ...]
    junction_count: int
    node_ids: list[str] = field(repr=False)
    node_kind: IndexArray = field(repr=False)
    elevation_m: FloatArray = field(repr=False)
    base_demand_lps: FloatArray = field(repr=False)  # [junction], all categories summed
    two_way_emitters: IndexArray = field(repr=False)  # they take water in at negative pressure
    xy: FloatArray = field(repr=False)  # [node, 2]
    schematic: bool  # the model has no coordinates, so `xy` is ours
    link_ids: list[str] = field(repr=False)
    link_kind: IndexArray = field(repr=False)
    link_nodes: IndexArray = field(repr=False)  # [link, 2]
    length_m: FloatArray = field(repr=False)  # 0 for pumps and valves
    diameter_m: FloatArray = field(repr=False)
    roughness: FloatArray = field(repr=False)  # in the model's own units
    minor_loss: FloatArray = field(repr=False)
    starts_closed: BoolArray = field(repr=False)
    vertices: dict[int, FloatArray] = field(repr=False)  # by link, where it has any
    node_tags: dict[int, str] = field(repr=False)
    link_tags: dict[int, str] = field(repr=False)
    guessed_xy: BoolArray | None = field(default=None, repr=False)  # [node] its position is ours

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node: index for index, node in enumerate(self.node_ids)}

    @cached_property
    def link_index(self) -> dict[str, int]:
        return {link: index for index, link in enumerate(self.link_ids)}

    @cached_property
    def incidence(self) -> csr_array:
        """[link, junction]: +1 where the link leaves, -1 where it arrives."""
        return incidence_of(self.link_nodes, len(self.node_ids))[:, : self.junction_count]

    @property
    def is_pipe(self) -> BoolArray:
        return self.link_kind <= LinkKind.PIPE

    def parts(self, links: BoolArray) -> IndexArray:
        """A label per node, equal for nodes that `links` join."""
        return parts_of(self.link_nodes.compress(links, 0), len(self.node_ids))

    def shared_by_ends(self, by_link: FloatArray) -> FloatArray:
        """[junction]: each link's value, shared between those of its ends that are junctions."""
        ends, count = self.link_nodes, self.junction_count
        shares = by_link / np.maximum((ends < count).sum(axis=1), 1)
        totals = np.bincount(ends.ravel(), np.repeat(shares, 2), len(self.node_ids))
        return totals[:count].astype(float)

    def names(self, nodes: Iterable[int]) -> list[str]:
        return [self.node_ids[node] for node in nodes]

    def junctions_named(self, ids: Iterable[str], role: str) -> IndexArray:
        """Indices in the given order. `role` opens the error: 'Candidates', 'sites.csv'."""
        found = _look_up(list(ids), self.node_index, role, self.name)
        for node in found[found >= self.junction_count]:
            message = tr("{role}: {node} is a reservoir, not a junction.")
            if self.node_kind[node] == NodeKind.TANK:
                message = tr("{role}: {node} is a tank, not a junction.")
            raise InputError(message.format(role=role, node=self.node_ids[node]))
        return found

    def links_named(self, ids: Iterable[str], role: str) -> IndexArray:
        return _look_up(list(ids), self.link_index, role, self.name)


def incidence_of(ends: IndexArray, size: int) -> csr_array:
    """[link, node] for links between these [link, 2] nodes."""
    signs = np.tile(np.array([1, -1], np.float32), len(ends))
    starts = np.arange(0, ends.size + 1, 2, dtype=np.int32)
    return csr_array((signs, ends.ravel().astype(np.int32), starts), shape=(len(ends), size))


def _look_up(ids: list[str], index: dict[str, int], role: str, model: str) -> IndexArray:
    if not all(name in index for name in ids):
        # macOS and some exports store an accent apart from its letter.
        composed = {normalize("NFC", name): name for name in index}
        ids = [
            name if name in index else composed.get(normalize("NFC", name), name) for name in ids
        ]
    if unknown := [name for name in ids if name not in index]:
        hint = did_you_mean(unknown[0], index) if len(unknown) == 1 else ""
        message = tr_count(
            "{role}: {ids} is not in {model}.", "{role}: {ids} are not in {model}.", len(unknown)
        )
        raise InputError(message.format(role=role, ids=some_of(unknown), model=model) + hint)
    return np.array([index[name] for name in ids], dtype=np.intp)
