"""Puts junctions into pipes. The pressures everywhere else stay as they were."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..network.document import Row
from ..network.edit import word
from ..support.arrays import FloatArray
from .editing import Editor
from .matching import Matcher, Spot, course


@dataclass
class PipeSplits:
    junctions: dict[Spot, str] = field(default_factory=dict)
    pieces: dict[str, str] = field(default_factory=dict)  # of each new piece, the user's pipe
    beside: dict[str, str] = field(default_factory=dict)  # of each new junction, an old one


def split_pipes(editor: Editor, matcher: Matcher, names: dict[Spot, str]) -> PipeSplits:
    """A pipe's first piece keeps its id, and with it its status, minor loss, controls and meter."""
    network, splits, by_pipe = editor.network, PipeSplits(), defaultdict(list)
    for spot in sorted(names, key=lambda spot: (spot.pipe, spot.share)):
        by_pipe[spot.pipe].append(spot)
    ids = {network.link_ids[pipe] for pipe in by_pipe}
    editor.rows("VERTICES")[:] = [r for r in editor.rows("VERTICES") if r.words[0] not in ids]
    leakage = {row.words[0]: row.words[1:] for row in editor.rows("LEAKAGE")}
    for pipe, spots in by_pipe.items():
        words = editor.rows("PIPES")[pipe].words
        name, start, end, length = words[:4]
        points = course(network, pipe)
        along = _shares_along(points * matcher.metres)
        for spot in spots:
            xy = np.array([np.interp(spot.share, along, axis) for axis in points.T])
            node = editor.add_node("JUNCTIONS", names[spot], xy, matcher.elevation_m(spot))
            splits.junctions[spot] = node
            splits.beside[node] = end if network.node_index[end] < network.junction_count else start
        stops = [(0.0, start), *((spot.share, splits.junctions[spot]) for spot in spots), (1, end)]
        for (low, first), (high, last) in pairwise(stops):
            own, piece = [first, last, word(float(length) * (high - low))], name
            if first == start:
                words[1:4] = own
            else:
                piece = editor.add_link("PIPES", name, *own, *words[4:6], "0", "OPEN")
                splits.pieces[piece] = name
                if name in leakage:
                    editor.rows("LEAKAGE").append(Row([piece, *leakage[name]]))
                if pipe in network.link_tags:
                    editor.rows("TAGS").append(Row(["LINK", piece, network.link_tags[pipe]]))
            bends = points[(low < along) & (along < high)].tolist()
            editor.rows("VERTICES").extend(Row([piece, *map(repr, bend)]) for bend in bends)
    return splits


def _shares_along(points: FloatArray) -> FloatArray:
    travelled = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    return travelled / (travelled[-1] or 1.0)
