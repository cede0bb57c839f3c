"""Each DMA's water balance, and the demands that follow from it (Van Eeckhout, equation 6)."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...contract.errors import InputError, some_of
from ...contract.language import tr
from ...contract.times import format_time
from ..hydraulics.conditions import DAY_S
from ..network.edit import word
from ..network.epanet import Link, Node, Project
from ..network.model import Network, NodeKind
from ..network.read import build_network
from ..readings.periods import Gap
from ..support.arrays import FloatArray, IndexArray
from ..tables.calendars import Calendar
from .dmas import Dmas
from .editing import Editor
from .metering import Metering
from .readings import Readings
from .recording import Probe, mean_through, of_links, record

_SUSPECT_RATIO = 2.5


@dataclass
class Balance:
    """One DMA's flows in L/s, by pattern period."""

    inflow: FloatArray
    outflow: FloatArray
    storage: FloatArray  # into its tanks
    modelled: FloatArray  # its consumption, by the model's own demands
    other: FloatArray  # the part of that which is no customer's: emitters, leakage and inflows
    metered: bool = False
    unread: list[str] = field(default_factory=list)  # what the file lacks to close the balance

    @property
    def consumption(self) -> FloatArray:
        return self.inflow - self.outflow - self.storage


def shared_by_base_demand(base_demand_lps: FloatArray, total_lps: FloatArray) -> FloatArray:
    """Equation 6, as the factor [time] that turns each base demand into a demand."""
    return total_lps / base_demand_lps.sum()


class Balances:
    """Simulated, or metered as far as the file at `flows_path` allows."""

    def __init__(
        self,
        network: Network,
        dmas: Dmas,
        flows_path: str | None,
        until_s: int,
        calendar: Calendar | None = None,
    ) -> None:
        self._editor = editor = Editor(network)
        readings = Readings(flows_path, editor, until_s, calendar) if flows_path else None
        self._network, self._names = network, dmas.zones.names
        self._labels, self._periods = dmas.zones.labels(network), editor.periods(until_s)
        self.times_s = self._periods.starts_s
        self.warnings: list[str] = []
        ends = self._labels[network.link_nodes]
        at_source = (network.link_nodes >= network.junction_count).any(axis=1)
        self._links = np.flatnonzero((ends[:, 0] != ends[:, 1]) | at_source)
        probes = of_links(Link.FLOW, self._links, "flow"), *self._demand_probes()
        times, found = record(network, until_s, *probes)
        flows, customers, other = (self._periods.sample(times, values) for values in found)
        self._simulated = dict(zip(self._links.tolist(), flows.T))
        metering = Metering(editor, readings, self._simulated) if readings else None
        self.balances = []
        for dma, boundary in enumerate(dmas.boundaries):
            links = network.links_named(boundary, "DMA")
            balance = self._balance(dma, links, customers[:, dma], other[:, dma], metering)
            self.balances.append(balance)
        self.gaps: list[Gap] = readings.gaps if readings else []
        if readings and metering:
            self._check(readings.name)
            self.warnings[:0] = readings.warnings() + metering.warnings

    def with_metered_demands(self) -> Network:
        editor, network, replaced = self._editor, self._network, set()
        for dma, balance in enumerate(self.balances):
            customers = self._customers(dma)
            if not (balance.metered and len(customers)):
                continue
            base = network.base_demand_lps[customers]
            factors = shared_by_base_demand(
                base, np.maximum(balance.consumption - balance.other, 0)
            )
            pattern = editor.add_demand_pattern(f"DMA-{dma + 1}", factors, 1.0, self._periods)
            for junction, demand in zip(customers.tolist(), base / editor.size("flow")):
                row = editor.rows("JUNCTIONS")[junction]
                row.words[2:] = word(demand), pattern
                replaced.add(row.words[0])
        editor.rows("DEMANDS")[:] = [
            r for r in editor.rows("DEMANDS") if r.words[0] not in replaced
        ]
        return build_network(editor.document)

    def day_mean(self, values: FloatArray) -> float:
        return float(mean_through(self.times_s, values, DAY_S))

    def _customers(self, dma: int) -> IndexArray:
        inside = self._labels[: self._network.junction_count] == dma
        return np.flatnonzero(inside & (self._network.base_demand_lps > 0))

    def _demand_probes(self) -> tuple[Probe, Probe]:
        """Of each DMA: what its customers draw, and all else that leaves its junctions."""
        count, size = self._network.junction_count, self._network.units.size("flow")
        is_customer, groups = self._network.base_demand_lps > 0, self._labels[:count] + 1

        def total(values: FloatArray) -> FloatArray:
            return np.bincount(groups, values[:count], len(self._names) + 1)[1:] * size

        def customers(project: Project) -> FloatArray:
            return total(project.node_values(Node.DELIVERED_DEMAND)[:count] * is_customer)

        def other(project: Project) -> FloatArray:
            kinds = Node.DELIVERED_DEMAND, Node.EMITTER_FLOW, Node.LEAKAGE_FLOW
            return total(np.sum([project.node_values(k) for k in kinds], 0)) - customers(project)

        return customers, other

    def _balance(
        self,
        dma: int,
        boundary: IndexArray,
        customers: FloatArray,
        other: FloatArray,
        metering: Metering | None,
    ) -> Balance:
        network, inside = self._network, self._labels == dma
        sources = np.flatnonzero(inside & (network.node_kind != NodeKind.JUNCTION))
        tanks = [node for node in sources.tolist() if network.node_kind[node] == NodeKind.TANK]
        # Unless we go by its level, a tank is outside the balance, as a reservoir is.
        gauged = [tank for tank in tanks if metering and metering.goes_by_level(tank)]
        inside[np.setdiff1d(sources, gauged)] = False
        ends = inside[network.link_nodes[self._links]]
        inward = dict(zip(self._links.tolist(), np.diff(ends.astype(int))[:, 0].tolist()))
        links = [link for link, sign in inward.items() if sign and self._matters(link, boundary)]

        def balance_of(flows: dict[int, FloatArray], storage: FloatArray) -> Balance:
            zero, entering, leaving = np.zeros(len(customers)), [], []
            for link in links:
                if set(network.link_nodes[link].tolist()) & (set(tanks) - set(gauged)):
                    storage = storage - inward[link] * flows[link]
                else:
                    entering.append(np.maximum(inward[link] * flows[link], 0))
                    leaving.append(np.maximum(-inward[link] * flows[link], 0))
            return Balance(
                sum(entering, zero), sum(leaving, zero), storage, customers + other, other
            )

        simulated = balance_of(self._simulated, np.zeros(len(customers)))
        simulated.storage = simulated.inflow - simulated.outflow - simulated.modelled
        if metering is None:
            return simulated
        if (whole := metering.consumption_of(self._names[dma])) is not None:
            zero = np.zeros(len(whole))
            return _filled(Balance(whole, zero, zero, simulated.modelled, other), simulated)
        flows = {link: flow for link in links if (flow := metering.flow(link)) is not None}
        simulated.unread = [metering.name_of(link, tanks) for link in links if link not in flows]
        if simulated.unread or not links:
            return simulated
        storage = sum(map(metering.storage, gauged), np.zeros(len(customers)))
        return _filled(balance_of(flows, storage), simulated)

    def _matters(self, link: int, boundary: IndexArray) -> bool:
        """Whether a link round a DMA needs a meter: a shut one does not."""
        return bool(
            link in boundary or not self._network.starts_closed[link] or self._simulated[link].any()
        )

    def _check(self, file: str) -> None:
        if not any(balance.metered for balance in self.balances):
            lacking = list(dict.fromkeys(name for each in self.balances for name in each.unread))
            message = tr(
                "{file} closes the balance of no DMA, as its meters are never all read at once."
            )
            if lacking:
                message = tr("{file} closes the balance of no DMA: it lacks {names}.")
            advice = tr("Head each column with the id of its meter's link.")
            raise InputError(f"{message.format(file=file, names=some_of(lacking))} {advice}")
        show = self._network.units.show
        for name, balance in zip(self._names, self.balances):
            if not balance.metered:
                message = tr("{dma} keeps the model's demands, as {file} never closes its balance.")
                if balance.unread:
                    message = tr("{dma} keeps the model's demands, as {file} lacks {names}.")
                self.warnings.append(
                    message.format(dma=name, file=file, names=some_of(balance.unread))
                )
                continue
            if len(times := self.times_s[balance.consumption < -1e-9]):
                self.warnings.append(
                    tr(
                        "More water leaves {name} than enters it at {times}, so its "
                        "demand is taken as 0 then. Check its meters' signs and clocks."
                    ).format(name=name, times=some_of([format_time(time) for time in times], 3))
                )
            metered, modelled = map(self.day_mean, (balance.consumption, balance.modelled))
            if not modelled / _SUSPECT_RATIO <= metered <= modelled * _SUSPECT_RATIO:
                self.warnings.append(
                    tr(
                        "{name} uses {metered} by its meters, but {modelled} in the "
                        "model. Check the meters' signs and units: a column is in {unit} "
                        "unless its heading says otherwise."
                    ).format(
                        name=name,
                        metered=show(metered, "flow"),
                        modelled=show(modelled, "flow"),
                        unit=self._network.units.flow,
                    )
                )


def _filled(metered: Balance, simulated: Balance) -> Balance:
    """In a long gap, the model's own flows stand in, at the scale that the meters show."""
    known = np.isfinite(metered.consumption)
    if not known.any():
        return simulated
    modelled = metered.modelled[known].sum()
    scale = metered.consumption[known].sum() / modelled if modelled > 0 else 1.0
    for name in ("inflow", "outflow", "storage"):
        own, stand_in = getattr(metered, name), scale * getattr(simulated, name)
        setattr(metered, name, np.where(known, own, stand_in))
    metered.metered = True
    return metered
