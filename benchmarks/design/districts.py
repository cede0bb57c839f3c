"""Districts with loggers installed: two that were measured, and any number that are simulated."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import loggerplan
from loggerplan.plugin.core.calibrate.fit.calibration import quick_fit
from loggerplan.plugin.core.hydraulics.conditions import DAY_S
from loggerplan.plugin.core.hydraulics.frozen import FrozenModel
from loggerplan.plugin.core.network.model import Network
from loggerplan.plugin.core.network.read import read_network
from loggerplan.plugin.core.parameters.unknowns import unknowns_of
from loggerplan.plugin.core.readings.campaign import Campaign, Measure, Record, Sensor
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.arrays import FloatArray, IndexArray

from ..measure import MissingModel

FIELD = Path(__file__).resolve().parents[3] / "shared" / "field"
_HOUR_S = 3600


@dataclass(frozen=True)
class District:
    model: Path
    campaign: Campaign
    sites: list[str]  # of its loggers

    def error_m(self, layout: list[str]) -> float:
        """Calibrated on these loggers' first day: the RMSE at every logger on the later days."""
        records, unused = self.campaign.records, set(self.sites) - set(layout)
        fitted = [(x.times_s < DAY_S) & (x.sensor.site not in unused) for x in records]
        fit = quick_fit(read_network(self.model), self.campaign, fitted)
        gaps = [
            (each.values - modelled - fit.offsets_m.get(each.sensor.name, 0))[each.times_s >= DAY_S]
            for each, modelled in zip(records, fit.run.values)
            if each.sensor.site in self.sites
        ]
        return float(np.sqrt(np.nanmean(np.concatenate(gaps) ** 2)))


def exning() -> District:
    model, network, sensors = _measured("exning")
    rows, records = _rows(model.with_name("readings.csv")), []
    for each in sensors:
        values = np.array([float(row[each["sensor"]]) for row in rows])
        if each["kind"] == "pressure":
            values += network.elevation_m[network.node_index[each["site"]]]
        records.append(_record(network, each["site"], values, _HOUR_S))
    return District(model, Campaign(records), [x["site"] for x in sensors if x["kind"] != "head"])


def auchenblae() -> District:
    """Four whole days, from the second."""
    (model, network, sensors), records = _measured("auchenblae"), []
    for each in sensors:
        lines = (model.parent / "readings" / f"{each['sensor']}.prn").read_text().splitlines()
        pressure = np.array(lines[3:][96 : 5 * 96], dtype=float)
        head = pressure + float(each["elevation"]) + float(each["offset"])
        records.append(_record(network, each["site"], head, _HOUR_S // 4))
    return District(model, Campaign(records), [each["site"] for each in sensors])


def simulated(model: Path, loggers: int, seed: int) -> District:
    """Two days of a network drawn from the error model, read at random junctions."""
    job, rng = Session().job(loggerplan.Study("design", model)), np.random.default_rng(seed)
    network, unknowns = job.network, unknowns_of(job)
    nodes: IndexArray = rng.choice(job.candidates, loggers, replace=False)
    times, wrong = range(0, 2 * DAY_S, _HOUR_S), unknowns.draw(rng)
    with FrozenModel(network) as frozen:
        days = wrong.conditions(job.conditions(times))
        points = [frozen.solve(each, wrong.roughness) for each in days]
    lost_m = np.column_stack([unknowns.at(point).lost_m[nodes] for point in points])
    heads = np.column_stack([point.head_m[nodes] for point in points])
    heads += unknowns.errors.draw_site_errors(rng, lost_m, times)
    sites = network.names(nodes)
    records = [_record(network, site, head, _HOUR_S) for site, head in zip(sites, heads)]
    return District(model, Campaign(records), sites)


def _measured(name: str) -> tuple[Path, Network, list[dict[str, str]]]:
    if not (model := FIELD / name / f"{name}.inp").exists():
        raise MissingModel(f"the measured districts are not in {FIELD}")
    return model, read_network(model), _rows(model.with_name("sensors.csv"))


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def _record(network: Network, site: str, head_m: FloatArray, step_s: int) -> Record:
    node = network.node_index[site]
    kind = Measure.PRESSURE if node < network.junction_count else Measure.HEAD
    times_s, sound = step_s * np.arange(len(head_m)), np.zeros(len(head_m), np.int8)
    return Record(Sensor(site, site, kind, node), times_s, head_m, sound)
