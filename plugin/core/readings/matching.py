"""Which file, or column of one, holds the readings of each sensor."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...contract.units import FLOW_UNITS
from ..network.model import Network
from ..tables.headings import folded
from .channel import Channel, Log
from .files import Logs
from .postings import Posting
from .quantities import (
    BAROMETER,
    FLOW,
    OTHER,
    is_absolute,
    is_bare_quantity,
    quantity_named,
    unit_in,
    unit_of_heading,
)


@dataclass(eq=False)
class Source:
    """A channel, and all that its file says about it."""

    channel: Channel
    log: Log
    file: Path

    @property
    def about(self) -> str:
        return f"{self.channel.quantity or self.channel.heading} {self.channel.unit}"

    @property
    def unit(self) -> str:
        channel = self.channel
        return unit_in(channel.unit) or unit_of_heading(channel.quantity or channel.heading)

    @property
    def quantity(self) -> str:
        stated = quantity_named(self.channel.quantity or self.channel.heading)
        return stated or (OTHER if "°" in self.channel.unit else FLOW * (self.unit in FLOW_UNITS))

    def quantity_as(self, name: str) -> str:
        """What it says that it measures, which the words of a sensor's own name do not."""
        is_only_a_name = not self.channel.quantity and self.channel.name == name
        return "" if is_only_a_name or self.quantity in (OTHER, BAROMETER) else self.quantity

    @property
    def own_names(self) -> list[str]:
        """'L3 pressure (bar)' may be L3's."""
        name = self.channel.name
        words = re.split(r"([ _.:-]+)", name)
        ends = ((words[-1], words[:-2]), (words[0], words[2:]))
        bare = ["".join(rest) for word, rest in ends if rest and quantity_named(word)]
        return [self.channel.heading, name, *bare, f"{self.file.stem} {name}"]

    @property
    def is_nameless(self) -> bool:
        return not self.channel.quantity and is_bare_quantity(self.channel.heading)


@dataclass
class Matches:
    sources: dict[Posting, list[Source]] = field(default_factory=dict)
    barometers: list[Source] = field(default_factory=list)
    unmatched: list[tuple[str, Source]] = field(default_factory=list)  # with a name to assign it by


def match(logs: Logs, postings: list[Posting], sites_of: Network | None) -> Matches:
    """With `sites_of`, what is named after one of its nodes or links needs no posting."""
    matches, names = Matches(), _Names(postings, sites_of)
    for file, each in logs.by_file.items():
        for log in each:
            sources = [Source(c, log, file) for c in log.channels if not np.isnan(c.values).all()]
            device = file.stem if len(each) == 1 else next(reversed(log.devices), file.stem)
            is_one_of_many = len(logs.by_file) > 1 or len(each) > 1
            if free := _match_log(sources, names, matches):
                matches.unmatched += _named(free, device, is_one_of_many)
    order = {posting: rank for rank, posting in enumerate(postings)}
    matches.sources = dict(
        sorted(matches.sources.items(), key=lambda pair: order.get(pair[0], len(order)))
    )
    return matches


def _match_log(sources: list[Source], names: _Names, matches: Matches) -> list[Source]:
    """Returns those that are left."""
    found = [
        (posting, source)
        for source in sources
        for posting in names.find(source.own_names, source, by_site=not source.is_nameless)
        if _suits(source, posting, by_name=True)
    ]
    taken = [source for _, source in found]
    free = [source for source in sources if source not in taken and source.quantity != OTHER]
    matches.barometers += [source for source in free if source.quantity == BAROMETER]
    free = [source for source in free if source.quantity != BAROMETER]
    # The file's own names speak for it only if it is one logger's.
    if free and not found and len({s.channel.heading for s in free if s.channel.quantity}) < 2:
        log, file = free[0].log, free[0].file
        wanted = names.find([*log.devices, file.stem, file.name], free[0])
        for posting in wanted or names.within(file.stem) or names.find([file.parent.name], free[0]):
            found += [(posting, source) for source in _best_for(posting, free)]
        if found:
            free = []
        elif quantity_named(file.stem) == BAROMETER:
            matches.barometers += free
            free = []
    for source in list(free):  # a column headed P or Q may be a link's after all
        if source.is_nameless and (named := names.find(source.own_names, source)):
            found += [(posting, source) for posting in named]
            free.remove(source)
    for posting, source in found:
        if posting.quantity == BAROMETER:
            matches.barometers.append(source)
        matches.sources.setdefault(posting, []).append(source)
    return free


def _named(free: list[Source], device: str, is_one_of_many: bool) -> list[tuple[str, Source]]:
    """By the file's name where it is one logger's, as their columns may all be headed alike."""
    main = _best_for(Posting("", "", ""), free)
    if main and (main[0].is_nameless or (is_one_of_many and len(free) == 1)):
        return [(device, main[0])]
    return [
        (f"{each.file.stem} {each.channel.name}" if each.is_nameless else each.channel.name, each)
        for each in free
    ]


def _suits(source: Source, posting: Posting, by_name: bool = False) -> bool:
    """A sensor's own name may hold any word: 'Temple St', 'Air valve 2'."""
    channel = source.channel
    if by_name and not channel.quantity and channel.name in (posting.name, *posting.aliases):
        if not (source.unit and posting.quantity):
            return "°" not in channel.unit
        return (source.unit in FLOW_UNITS) == (posting.quantity == FLOW)
    if source.quantity in (OTHER, BAROMETER):
        return source.quantity == posting.quantity
    is_stated = bool(source.quantity or source.unit) and bool(posting.quantity)
    return not is_stated or (source.quantity == FLOW) == (posting.quantity == FLOW)


def _best_for(posting: Posting, sources: list[Source]) -> list[Source]:
    """The one channel that suits it best. None, if two do equally."""

    def merit(source: Source) -> tuple[bool, bool, bool]:
        is_known = bool(source.quantity or source.unit or source.is_nameless)
        wanted = posting.quantity or "pressure"
        return source.quantity == wanted, is_known, not is_absolute(source.about)

    suited = [source for source in sources if _suits(source, posting)]
    best = [source for source in suited if merit(source) == max(map(merit, suited))]
    return best if len(best) == 1 else []


class _Names:
    def __init__(self, postings: list[Posting], network: Network | None) -> None:
        self._network = network
        own = [(name, each) for each in postings for name in (each.name, *each.aliases)]
        self._exactly, self._roughly = _index(own, str), _index(own, folded)
        self._by_site = _index(((each.site, each) for each in postings), str)

    def find(self, names: list[str], source: Source, by_site: bool = True) -> list[Posting]:
        for name in names:
            if found := self._exactly.get(name) or self._roughly.get(folded(name)):
                return found
        for name in names if by_site else ():
            at_site = [each for each in self._by_site.get(name, ()) if _suits(source, each)]
            if len(at_site) == 1:
                return at_site
            network = self._network
            if network and (name in network.node_index or name in network.link_index):
                return [Posting(name, name, source.log.name, quantity=source.quantity_as(name))]
        return []

    def within(self, stem: str) -> list[Posting]:
        """The sensor whose name is a part of a file's: 'L3_2024-05-13'. A date names none."""
        stem = re.sub(r"\d{2,4}([-._])\d\d\1\d{2,4}", " ", stem)
        names = [
            name
            for name in self._exactly
            if re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", stem, re.IGNORECASE)
            and not (name.isdecimal() and len(name) < 3)
        ]
        longest = [name for name in names if not any(name in other != name for other in names)]
        found = {tuple(self._exactly[name]) for name in longest}
        return list(found.pop()) if len(found) == 1 else []


def _index(
    pairs: Iterable[tuple[str, Posting]], spelt: Callable[[str], str]
) -> dict[str, list[Posting]]:
    """Names that are alike only once they are folded, as J1.2 and J12 are, find nothing."""
    by_key: dict[str, dict[Posting, str]] = {}
    for name, posting in pairs:
        by_key.setdefault(spelt(name), {}).setdefault(posting, name)
    return {key: list(own) for key, own in by_key.items() if key and len(set(own.values())) == 1}
