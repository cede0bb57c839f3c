"""Puts the fitted values into the user's model."""

from __future__ import annotations

from collections import defaultdict
from itertools import count
from math import lcm

import numpy as np

from ...hydraulics.conditions import DAY_S
from ...network import edit
from ...network.document import Document, Row, time_option
from ...network.model import LinkKind, Network
from ...parameters.departures import departed_settings
from ...setup.controls import numbered_actions
from ...support.arrays import FloatArray
from .changes import Changes, rounded

_LONGEST_STEM = 24  # of an id's 31 characters


def patched(document: Document, network: Network, changes: Changes) -> Document:
    """A copy."""
    document, index = document.copy(), network.link_index
    edit.set_roughness(document, changes.roughness)
    valves = np.zeros(len(index))
    for link, departure in changes.devices.items():
        if network.link_kind[index[link]] == LinkKind.PUMP:
            _speed_up(document, link, float(np.exp(departure)))
        else:
            valves[index[link]] = departure
    _set_valves(document, network, valves)
    _raise_reservoirs(document, network, changes.rises_m)
    zones = {node: changes.zones.get(node, -1) for node in network.node_ids}
    _set_demands(document, np.array(changes.demands), zones)
    edit.set_status(document, changes.is_open)
    settings = valve_settings(document)
    for link, loss in changes.losses.items():
        if link in settings:
            edit.set_setting(document, {link: rounded(settings[link] + loss)})
        else:
            edit.set_minor_loss(document, {link: rounded(network.minor_loss[index[link]] + loss)})
    return document


def valve_settings(document: Document) -> dict[str, float]:
    """At the start, of those that are not fixed open or closed."""
    words = {row.words[0]: row.words[5] for row in document.rows("VALVES") if row.words[4] != "GPV"}
    words |= {
        row.words[0]: row.words[1] for row in document.rows("STATUS") if row.words[0] in words
    }
    return {valve: float(word) for valve, word in words.items() if not word.isalpha()}


def reservoir_heads(document: Document) -> dict[str, tuple[float, float]]:
    """Each one's base head, and the mean of its pattern."""
    patterns = _patterns(document)
    return {
        name: (float(head), float(np.mean(patterns.get("".join(pattern[:1]), 1.0))))
        for name, head, *pattern in (row.words for row in document.rows("RESERVOIRS"))
    }


def _set_valves(document: Document, network: Network, by_link: FloatArray) -> None:
    """Controls and rules that set a valve move with it."""
    moved = {network.link_ids[valve] for valve in np.flatnonzero(by_link)}

    def changed(valve: str, setting: float) -> float:
        found = departed_settings(network, np.full(len(by_link), setting), by_link)
        return rounded(found[network.link_index[valve]], 5)

    settings = valve_settings(document).items()
    edit.set_setting(
        document, {each: changed(each, old) for each, old in settings if each in moved}
    )
    for link, row, at in numbered_actions(document):
        if link in moved:
            row.words[at] = edit.word(changed(link, float(row.words[at])))


def _speed_up(document: Document, pump: str, speed: float) -> None:
    """In its curve, by the affinity laws: a control that starts a pump would reset its speed."""
    pumps = {row.words[0]: row.words for row in document.rows("PUMPS")}
    words = pumps.pop(pump)
    if "HEAD" not in words[3::2]:
        at = 4 + 2 * words[3::2].index("POWER")
        words[at] = edit.word(rounded(float(words[at]) * speed**3, 5))
        return
    at, curves = 4 + 2 * words[3::2].index("HEAD"), document.rows("CURVES")
    rows = [row for row in curves if row.words[0] == words[at]]
    if any(words[at] in other[4::2] for other in pumps.values()):
        words[at] = _new_name(words[at], set(document.ids("CURVES")))
        rows = [Row([words[at], *row.words[1:]]) for row in rows]
        curves.extend(rows)
    for row in rows:
        flow, head = float(row.words[1]) * speed, float(row.words[2]) * speed**2
        row.words[1:3] = edit.word(rounded(flow, 6)), edit.word(rounded(head, 6))


def _raise_reservoirs(document: Document, network: Network, rises_m: dict[str, float]) -> None:
    heads = {}
    for name, (head, factor) in reservoir_heads(document).items():
        if (rise := rises_m.get(name)) and factor:
            heads[name] = rounded(head + rise / network.units.size("length") / factor, 6)
    edit.set_head(document, heads)


def _set_demands(document: Document, factors: FloatArray, zones: dict[str, int]) -> None:
    """The day's mean goes into the base demands, and the rest into their patterns."""
    mean = factors.mean(axis=1).round(3)
    zone_of = {node: own for node, own in zones.items() if own >= 0}
    edit.scale_demands(document, {node: float(mean[own]) for node, own in zone_of.items()})
    varies = np.ptp(factors, axis=1) > 0
    if not varies.any():
        return
    patterns, default = _patterns(document), document.option("PATTERN") or "1"
    # By pattern and zone, the rows that use it. Any other use counts as the zone -1.
    users: dict[str, dict[int, list[tuple[list[str], int]]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for words, at, own in edit.demand_rows(document, zones):
        if float(words[at]):
            name = "".join(words[at + 1 : at + 2]) or default
            users[name][own if own >= 0 and varies[own] else -1].append((words, at))
    others = ("RESERVOIRS", "PUMPS", "SOURCES", "ENERGY")
    shared = {
        word for section in others for row in document.rows(section) for word in row.words[2:]
    }
    taken, shaped = set(patterns) | {default}, {}
    for name, by_zone in users.items():
        for own, rows in by_zone.items():
            if own < 0:
                continue
            new = name
            if len(by_zone) > 1 or name in shared or name not in patterns:
                taken.add(new := _new_name(name, taken))
                for words, at in rows:
                    words[at + 1 : at + 2] = [new]
            shaped[new] = _shaped(document, patterns.get(name, [1.0]), factors[own] / mean[own])
    for name, values in shaped.items():
        edit.set_pattern(document, name, values)


def _shaped(document: Document, pattern: list[float], by_slot: FloatArray) -> list[float]:
    step = time_option(document, "PATTERN TIMESTEP", 3600)
    periods = np.arange(lcm(len(pattern), DAY_S // step))
    middle_s = periods * step + step // 2 - time_option(document, "PATTERN START")
    shaped = np.resize(pattern, len(periods)) * by_slot[middle_s % DAY_S * len(by_slot) // DAY_S]
    return [rounded(value) for value in shaped]


def _patterns(document: Document) -> dict[str, list[float]]:
    patterns: dict[str, list[float]] = {}
    for row in document.rows("PATTERNS"):
        patterns.setdefault(row.words[0], []).extend(map(float, row.words[1:]))
    return {name: values or [1.0] for name, values in patterns.items()}


def _new_name(name: str, taken: set[str]) -> str:
    stem = name.encode()[:_LONGEST_STEM].decode(errors="ignore").replace(" ", "_")
    return next(new for number in count(1) if (new := f"{stem}_fit{number}") not in taken)
