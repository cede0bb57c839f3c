"""How far from the true leak a layout would send the crew, on leaks that no search has seen."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil

import numpy as np

from ....contract.language import tr
from ...jobs.job import Job
from ...network.graph import distances_from, pipe_graph
from ...support.arrays import FloatArray, IndexArray
from ...support.parallel import Runner
from .alarms.alarm import ALARM_DEVIATIONS, Alarm
from .alarms.field import FieldAlarm
from .alarms.history import HistoryAlarm
from .case import Tried
from .matching import best_match, fits, likelihoods, whitened
from .sizes import sizes_to_locate
from .trials import TrialPlan, run_trials

_NOISE_DRAWS = 4
_MOST_STARTS = 150
_SOURCES_AT_ONCE = 200


@dataclass(frozen=True)
class Misses:
    """The mean distance along the pipes from a leak at each junction to the one suspected."""

    junctions: IndexArray
    distance_m: FloatArray
    weights: FloatArray

    @property
    def mean_m(self) -> float:
        return float(np.average(self.distance_m, weights=self.weights))


class Locator:
    """Leaks are tried at `tried`, and the crew is sent to one of `suspects`.

    `weights` is [junction]: how likely a leak is at each.
    """

    def __init__(
        self,
        alarm: Alarm,
        tried: Tried,
        suspects: IndexArray,
        weights: FloatArray,
        sites: IndexArray,
        runner: Runner,
    ) -> None:
        job, watch = alarm.job, alarm.watch
        self._job, self._alarm, self._tried, self._weights = job, alarm, tried, weights
        self.sizes_lps = least, most = sizes_to_locate(job.study)
        self._ends = (
            watch.sweep(least, suspects, sites, runner.stretch(0.0, 0.3)),
            watch.sweep(most, suspects, sites, runner.stretch(0.3, 0.6)),
        )
        # The real pipes make a leak look smaller or larger than the model's do.
        self.gains = alarm.gain.at(np.array([-1.0, 1.0]))
        self._solved = (self._ends[0].solved & self._ends[1].solved).any(axis=0)
        self.suspects = suspects[self._solved]
        self._sites = self._ends[0].sites
        scale = watch.emitter_per_lps or 1.0
        field = alarm if isinstance(alarm, FieldAlarm) else None
        plan = TrialPlan(
            tried.junctions,
            self._sites,
            (least * scale, most * scale),
            bool(watch.emitter_per_lps),
            alarm.errors.passing_junction_demand,
            job.study.general.seed,
            isinstance(alarm, HistoryAlarm),
        )
        unknowns, trying = field.unknowns if field else None, runner.stretch(0.6, 1.0)
        self._trials = job.remember(
            ("leak trials", field.key if field else [at.conditions for at in watch.points], plan),
            lambda: run_trials(job.network, watch.points, plan, trying, unknowns),
        )
        self._distance_m = pipe_distances(job, tried.junctions, self.suspects)
        if failed := self._trials.failed:
            job.warn(
                tr(
                    "{failed:,} of {tried:,} trial leaks do not solve, or switch a pump or valve "
                    "for good. They are left out of the search distance."
                ).format(failed=failed, tried=failed + len(self._trials.rows))
            )

    def signatures(self, sites: IndexArray, rows: IndexArray | slice = slice(None)) -> FloatArray:
        """[smallest or largest leak, channel, suspect, site] the changes that the model expects."""
        kept = np.flatnonzero(self._solved)[rows]
        return np.array(
            [
                [gain * each[kept] for each in end.by_channel(sites)]
                for gain, end in zip(self.gains.tolist(), self._ends)
            ]
        )

    def suspected(self, sites: IndexArray, readings: FloatArray) -> IndexArray:
        """[leak] the junction that best explains [channel, leak, site] changes of pressure."""
        return self.suspects[best_match(*self._whitened(sites, readings))]

    def misses(self, sites: IndexArray, zones: IndexArray | None = None) -> Misses:
        """With loggers at `sites`. Given `zones` [junction], each leak's zone is known."""
        rows, sites = np.tile(self._trials.rows, _NOISE_DRAWS), np.sort(sites)
        zones = np.zeros(self._job.network.junction_count, int) if zones is None else zones
        leak_zones, sent = zones[self._tried.junctions[rows]], np.zeros(len(rows), int)
        readings, smallest, largest = self._whitened(sites, self._readings(sites))
        for zone in np.unique(leak_zones):
            inside, among = leak_zones == zone, zones[self.suspects] == zone
            among = np.flatnonzero(among | (not among.any()))
            sent[inside] = self._sent(
                fits(readings[inside], smallest[among], largest[among]), among
            )
        size = len(self._tried.junctions)
        counts, total = (
            np.bincount(rows, None, size),
            np.bincount(rows, self._distance_m[rows, sent], size),
        )
        seen = counts > 0
        return Misses(
            self._tried.junctions[seen], total[seen] / counts[seen], self._tried.weights[seen]
        )

    def assumptions(self) -> str:
        show, errors = self._job.units.show, self._alarm.errors
        text = tr(
            "The search distance is along the pipes, from a leak to the junction that matches the "
            "readings best. It is for leaks of {least} to {most} that no search has seen, with "
            "logger noise of {noise} and an error of {error} in each demand."
        )
        if errors.field:
            text = tr(
                "The search distance is along the pipes, from a leak to the best place to start by "
                "the readings. It is for one day's readings of leaks of {least} to {most}, "
                "with logger noise of {noise}, in networks whose pipes and demands are off."
            )
        return text.format(
            least=show(self.sizes_lps[0], "flow"),
            most=show(self.sizes_lps[1], "flow"),
            noise=show(errors.noise_m, "pressure"),
            error=show(errors.passing_junction_demand, "share"),
        )

    def _sent(self, batches: Iterable[FloatArray], among: IndexArray) -> IndexArray:
        """[reading] where the crew starts, `among` the suspects.

        The best match of a faint leak is a random one, and a crew does better to start where the
        expected distance is least. On paper that is done only if no leak stands out at all.
        """
        suspects, sent = self.suspects[among], []
        starts = np.arange(0, len(among), ceil(len(among) / _MOST_STARTS))
        apart, weights = pipe_distances(self._job, suspects, suspects), self._weights[suspects]
        to_starts = np.ascontiguousarray(apart[starts].T)
        for fit in batches:
            best, odds = fit.argmax(axis=1), likelihoods(fit, weights + 1e-12)
            expected = odds @ to_starts
            if self._alarm.errors.field:
                sure = np.einsum("ij,ij->i", odds, apart[best]) <= expected.min(axis=1)
            else:
                sure = fit.max(axis=1) >= ALARM_DEVIATIONS**2 / 2
            sent.append(np.where(sure, best, starts[expected.argmin(axis=1)]))
        return among[np.concatenate(sent)]

    def _readings(self, sites: IndexArray) -> FloatArray:
        """[channel, trial, site] what the loggers read of the trial leaks."""
        study = self._job.study
        clean = self._trials.change_m[:, :, np.searchsorted(self._sites, sites)]
        readings = np.tile(list(self._alarm.watch.channels(clean)), (1, _NOISE_DRAWS, 1))
        for column, site in enumerate(sites.tolist()):
            # A site keeps its noise from one layout to the next, so that layouts compare fairly.
            rng = np.random.default_rng([study.general.seed, 3, site])
            readings[:, :, column] += rng.normal(0, self._alarm.noise_m[site], readings.shape[:2])
        return readings

    def _whitened(
        self, sites: IndexArray, readings: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The readings, and the signatures of the smallest and the largest leak."""
        noise = np.diag(self._alarm.noise_m[sites] ** 2)
        wander = [each[sites].astype(float) for each in self._alarm.wander_m]
        covariances = [noise + each @ each.T for each in wander]
        smallest, largest = (whitened(end, covariances) for end in self.signatures(sites))
        return whitened(readings, covariances), smallest, largest


def pipe_distances(job: Job, starts: IndexArray, ends: IndexArray) -> FloatArray:
    """[start, end] metres. Where there is no route, the longest that there is."""

    def measure() -> FloatArray:
        graph = pipe_graph(job.network)
        batches = np.array_split(starts, len(starts) // _SOURCES_AT_ONCE + 1)
        metres = np.vstack(
            [distances_from(graph, at)[:, ends].astype(np.float32) for at in batches]
        )
        return np.minimum(metres, metres.max(initial=0, where=np.isfinite(metres)))

    return job.remember(("pipe distances", starts, ends), measure)
