"""How far from the true leak a layout would send the crew, on leaks that no search has seen."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil

import numpy as np

from ....contract.errors import InputError
from ...jobs.job import Job
from ...network.graph import distances_from, pipe_graph
from ...support.arrays import FloatArray, IndexArray
from ...support.parallel import Runner
from .case import Tried
from .matching import best_match, fits, safest_start, whitened
from .trials import TrialPlan, run_trials
from .watch import ALARM_DEVIATIONS, Watch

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
        job: Job,
        watch: Watch,
        tried: Tried,
        suspects: IndexArray,
        weights: FloatArray,
        sites: IndexArray,
        runner: Runner,
    ) -> None:
        self._job, self._watch, self._tried, study = job, watch, tried, job.study
        self._weights = weights
        if study.leaks.leak_min > study.leaks.leak_max:
            raise InputError(
                "The smallest leak to locate (--leak-min) is larger than the largest (--leak-max)."
            )
        self._ends = (
            watch.sweep(study.leaks.leak_min, suspects, sites, runner.stretch(0.0, 0.3)),
            watch.sweep(study.leaks.leak_max, suspects, sites, runner.stretch(0.3, 0.6)),
        )
        self._solved = (self._ends[0].valid * self._ends[1].valid).any(axis=0)
        self.suspects = suspects[self._solved]
        self._sites = self._ends[0].responses[0].sites
        scale = watch.emitter_per_lps or 1.0
        sizes, emitter = (
            (study.leaks.leak_min * scale, study.leaks.leak_max * scale),
            bool(watch.emitter_per_lps),
        )
        plan = TrialPlan(
            tried.junctions,
            self._sites,
            sizes,
            emitter,
            study.accuracy.demand_error,
            study.general.seed,
        )
        self._trials = job.remember(
            ("leak trials", [point.conditions for point in watch.points], plan),
            lambda: run_trials(job.network, watch.points, plan, runner.stretch(0.6, 1.0)),
        )
        self._distance_m = pipe_distances(job, tried.junctions, self.suspects)
        if failed := self._trials.failed:
            job.warn(
                f"{failed:,} of {failed + len(self._trials.rows):,} trial leaks do not solve, or "
                "switch a pump or valve for good. They are left out of the search distance."
            )

    def signatures(self, sites: IndexArray, rows: IndexArray | slice = slice(None)) -> FloatArray:
        """[smallest or largest leak, time, suspect, site] the changes that the model expects."""
        kept, times = np.flatnonzero(self._solved)[rows], range(len(self._watch.points))
        return np.array([[end.at(sites, time)[kept] for time in times] for end in self._ends])

    def suspected(self, sites: IndexArray, readings: FloatArray) -> IndexArray:
        """[leak] the junction that best explains [time, leak, site] changes of pressure."""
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
        show, study = self._job.units.show, self._job.study
        return (
            "The search distance is along the pipes, from a leak to the junction that matches "
            f"the readings best. It is for leaks of {show(study.leaks.leak_min, 'flow')} to "
            f"{show(study.leaks.leak_max, 'flow')} that no search has seen, with logger noise of "
            f"{show(study.accuracy.logger_noise, 'pressure')} and an error of "
            f"{show(study.accuracy.demand_error, 'share')} in each demand."
        )

    def _sent(self, batches: Iterable[FloatArray], among: IndexArray) -> IndexArray:
        """[reading] the best match `among` the suspects, if a leak stands out from the noise.

        If none does, the best match is a random one, and a crew does better to start in the middle.
        """
        suspects, sent = self.suspects[among], []
        starts = np.arange(0, len(among), ceil(len(among) / _MOST_STARTS))
        distances = np.ascontiguousarray(pipe_distances(self._job, suspects[starts], suspects).T)
        weights = self._weights[suspects] + 1e-12
        for fit in batches:
            sent.append(fit.argmax(axis=1))
            if (quiet := fit.max(axis=1) < ALARM_DEVIATIONS**2 / 2).any():
                sent[-1][quiet] = starts[safest_start(fit[quiet], weights, distances)]
        return among[np.concatenate(sent)]

    def _readings(self, sites: IndexArray) -> FloatArray:
        """[time, trial, site] what the loggers read of the trial leaks."""
        study = self._job.study
        clean = self._trials.change_m[:, :, np.searchsorted(self._sites, sites)]
        readings = np.tile(clean, (1, _NOISE_DRAWS, 1))
        for column, site in enumerate(sites.tolist()):
            # A site keeps its noise from one layout to the next, so that layouts compare fairly.
            rng = np.random.default_rng([study.general.seed, 3, site])
            readings[:, :, column] += rng.normal(0, study.accuracy.logger_noise, readings.shape[:2])
        return readings

    def _whitened(
        self, sites: IndexArray, readings: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The readings, and the signatures of the smallest and the largest leak."""
        noise = self._job.study.accuracy.logger_noise**2 * np.eye(len(sites))
        wander = [each[sites].astype(float) for each in self._watch.wander_m]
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
