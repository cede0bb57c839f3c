"""Districts with loggers installed: two that were measured, and any number that are simulated."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import loggerplan
from loggerplan.plugin.core.calibrate.fit.calibration import quick_fit
from loggerplan.plugin.core.hydraulics.conditions import DAY_S
from loggerplan.plugin.core.hydraulics.frozen import FrozenModel
from loggerplan.plugin.core.network.read import read_network
from loggerplan.plugin.core.parameters.unknowns import unknowns_of
from loggerplan.plugin.core.readings.assembly import read_campaign
from loggerplan.plugin.core.readings.campaign import Campaign, Measure, Record, Sensor
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.arrays import IndexArray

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


def measured(name: str, readings: str, first_day: int = 0) -> District:
    """Four days, from one on which every logger is in place."""
    if not (model := FIELD / name / f"{name}.inp").exists():
        raise MissingModel(f"the measured districts are not in {FIELD}")
    files = {"sensors": model.with_name("sensors.csv"), "readings": model.with_name(readings)}
    study = loggerplan.Study("check", model, **files)
    records = []
    for whole in read_campaign(study, read_network(model)).records:
        moved = replace(whole, times_s=whole.times_s - first_day * DAY_S)
        records.append(moved.part((moved.times_s >= 0) & (moved.times_s < 4 * DAY_S)))
    sites = [each.sensor.site for each in records if each.sensor.kind is Measure.PRESSURE]
    return District(model, Campaign(records), sites)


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
    sites, sound = network.names(nodes), np.zeros(len(times), np.int8)
    records = [
        Record(Sensor(site, site, Measure.PRESSURE, node), np.array(times), head, sound)
        for site, node, head in zip(sites, nodes, heads)
    ]
    return District(model, Campaign(records), sites)
