"""Valves that are shut, throttled or left open: each is a hypothesis, weighed by its evidence.

Every link is screened by a rank-one update, the likely ones are solved in full, and the best
few are fitted afresh. So a fault competes with roughness on equal terms.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import splu
from scipy.special import logsumexp

from ...hydraulics.frozen import FrozenModel
from ...hydraulics.supply import carrying_links
from ...network.model import LinkKind
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.monitor import Monitor
from .estimate import Estimate, Fault, Position
from .gauss_newton import Fit, fit
from .linear import Linear
from .priors import Kind
from .steady import Solved, solve

MOST_LINKS = 8  # of a suspect: what a crew can walk in one visit
_SOLVES_TIMES_LINKS, _FEWEST_SOLVES = 60_000, 40
_REFITS_TIMES_LINKS, _FEWEST_REFITS, _MOST_REFITS = 12_000, 3, 8
_WORTH_SOLVING = 1.5  # of log evidence, by the rank-one update
_WORTH_REFITTING = 12.0  # behind the best, in log evidence
_AMPLITUDE = 0.4  # of a fault's effect, which depends on roughness that is not yet known
_ALIKE = 2.0  # standard deviations between two links' effects
_LEAST_LOG_FACTOR = np.log(10)  # a suspect is one that the readings point to
_SHUT_COEFFICIENT = 1e6  # a TCV with more than this is a modeller's shut valve
# Prior weights of a pipe, against 1 for its being shut.
_VALVE_WEIGHT, _BOUNDARY_WEIGHT, _THROTTLE_WEIGHT = 2.0, 5.0, 0.25


@dataclass(frozen=True)
class Suspect:
    links: list[int]  # the likeliest first
    position: Position
    probability: float
    applied: bool = False  # the fitted model has its first link so


@dataclass(frozen=True, eq=False)
class _Hypothesis:
    fault: Fault
    effect: FloatArray  # [reading], whitened
    log_prior: float
    log_factor: float  # against no further fault


def search(model: FrozenModel, current: Fit, monitor: Monitor) -> tuple[list[Suspect], Fit | None]:
    """The suspects for one more fault; and the fit with the likeliest, if one is likely at all."""
    estimate = current.solved.estimate
    weights = _prior_weights(current.solved)
    if not (total := sum(each.sum() for each in weights.values())):
        return [], None
    hypotheses = [
        _Hypothesis(fault, effect, float(np.log(weights[fault.position][fault.link] / total)), gain)
        for fault, effect, gain in (
            *_switches(model, current, weights, monitor),
            *_throttles(current, weights[Position.THROTTLED] > 0),
        )
    ]
    most = np.clip(_REFITS_TIMES_LINKS // len(estimate.added_loss), _FEWEST_REFITS, _MOST_REFITS)
    tried: list[tuple[list[_Hypothesis], Fit]] = []
    for group in _promising(hypotheses, int(most)):
        if monitor.stopping:
            break
        if start := _start(model, current, group[0].fault):
            refit = fit(model, start, current.sizes, monitor)
            shift = refit.log_evidence - current.log_evidence - group[0].log_factor
            tried.append(([replace(h, log_factor=h.log_factor + shift) for h in group], refit))
    return _ranked(tried)


def unseen(current: Fit) -> BoolArray:
    """[link]: it may be shut, but loses too little head for the readings to tell."""
    linear, solved = current.linear, current.solved
    root, links = linear.root(current.sizes), _prior_weights(solved)[Position.SHUT] > 0
    network, peak = solved.estimate.priors.network, _peak(solved)
    # To shut a link is to add the loss that stops its flow, which follows from a unit loss.
    linearised, flow = solved.sensitivity(peak).linear, solved.points[peak].flow_lps
    from ...hydraulics.friction import minor_resistance

    hidden = np.zeros(len(links), dtype=bool)
    for some in np.array_split(np.flatnonzero(links), links.sum() // 500 + 1):
        losses = np.zeros((len(links), len(some)))
        losses[some, np.arange(len(some))] = 1
        eased = linearised.respond(np.zeros((network.junction_count, len(some))), losses)[1]
        slowed = np.maximum(-eased[some, np.arange(len(some))], 1e-12)
        unit = minor_resistance(np.ones(len(some)), network.diameter_m[some]) * np.abs(flow[some])
        effect = linear.by_loss[:, some] / np.maximum(slowed * unit, 1e-300)
        hidden[some] = np.linalg.norm(solve_triangular(root, effect, lower=True), axis=0) < 3
    return hidden


def _prior_weights(solved: Solved) -> dict[Position, FloatArray]:
    """[link] for each position; 0 where it cannot be."""
    priors, point = solved.estimate.priors, solved.points[_peak(solved)]
    network, kind = priors.network, priors.network.link_kind
    free = priors.freedom.switchable & (kind != LinkKind.PUMP)
    free[[fault.link for fault in solved.estimate.faults]] = False
    plugged = (kind == LinkKind.TCV) & (point.conditions.setting > _SHUT_COEFFICIENT)
    flowing = carrying_links(network, point.state, point.flow_lps) & ~plugged
    weight = np.where(network.is_pipe, 1.0, _VALVE_WEIGHT) * free
    plain = network.is_pipe | (kind == LinkKind.TCV)
    can_shut = _in_loops(solved, flowing) & (kind != LinkKind.CHECK_VALVE)
    return {
        Position.SHUT: weight * can_shut,
        Position.OPEN: _BOUNDARY_WEIGHT * (free & plain & (network.starts_closed | plugged)),
        Position.THROTTLED: _THROTTLE_WEIGHT * weight * (flowing & plain),
    }


def _peak(solved: Solved) -> int:
    return int(np.argmax([point.conditions.total_demand_lps for point in solved.points]))


def _in_loops(solved: Solved, links: BoolArray) -> BoolArray:
    """Those of `links` that are no bridge: a flow that only circulates can pass through them."""
    network = solved.estimate.priors.network
    part = network.parts(links)
    fed = np.isin(part, part[network.junction_count :])
    links = links & fed[network.link_nodes[:, 0]]
    incidence = diags_array(links.astype(float)) @ network.incidence
    laplacian = incidence.T @ incidence + diags_array(1.0 - fed[: network.junction_count])
    flow = np.random.default_rng(0).standard_normal(len(links)) * links
    flow -= incidence @ splu(csc_array(laplacian)).solve(incidence.T @ flow)
    return np.abs(flow) > 1e-8


def _best_amplitudes(effects: FloatArray, misfit: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For whitened [reading, link] effects: how much of each is wanted, and its log evidence."""
    along, size = misfit @ effects, np.maximum((effects**2).sum(axis=0), 1e-300)
    ratio = np.maximum(along.clip(0) ** 2 / size, 1)
    return along / size, (ratio - 1 - np.log(ratio)) / 2


def _throttles(current: Fit, links: BoolArray) -> list[tuple[Fault, FloatArray, float]]:
    linear, candidates = current.linear, np.flatnonzero(links)
    root = linear.root(current.sizes)
    effects = solve_triangular(root, linear.by_loss[:, candidates], lower=True)
    sizes, gains = _best_amplitudes(effects, solve_triangular(root, linear.unexplained, lower=True))
    return [
        (Fault(int(link), Position.THROTTLED, float(size)), effect * size, float(gain))
        for link, size, effect, gain in zip(candidates, sizes, effects.T, gains)
        if gain > _WORTH_SOLVING
    ]


def _switches(
    model: FrozenModel, current: Fit, weights: dict[Position, FloatArray], monitor: Monitor
) -> list[tuple[Fault, FloatArray, float]]:
    """Judged on the model's own roughness, since the fitted one may be bent around the fault."""
    if not (base := solve(model, _unbent(current.solved.estimate), current.solved.observations)):
        return []
    linear = Linear(base)
    root, shut = linear.root(current.sizes), np.flatnonzero(weights[Position.SHUT])
    misfit = solve_triangular(root, linear.unexplained, lower=True)
    gains = _best_amplitudes(solve_triangular(root, linear.by_loss[:, shut], lower=True), misfit)[1]
    most = max(_SOLVES_TIMES_LINKS // len(model.network.link_ids), _FEWEST_SOLVES)
    order = np.argsort(-gains, kind="stable")[:most]
    faults = [
        Fault(int(link), Position.SHUT) for link in shut[order[gains[order] > _WORTH_SOLVING]]
    ]
    faults += [Fault(int(link), Position.OPEN) for link in _boundaries(base, weights, most)]
    found = []
    for fault in faults:
        if monitor.stopping:
            break
        trial = solve(model, base.estimate.with_fault(fault), base.observations)
        if trial and not _cuts_off(base, trial):
            effect = solve_triangular(root, base.misfit - trial.misfit, lower=True)
            left, spread = misfit - effect, 1 + _AMPLITUDE**2 * effect @ effect
            cost = left @ left - (_AMPLITUDE * effect @ left) ** 2 / spread + np.log(spread)
            found.append((fault, effect, float(misfit @ misfit - cost) / 2))
    return found


def _boundaries(base: Solved, weights: dict[Position, FloatArray], most: int) -> IndexArray:
    """The shut links with the most head across them."""
    links, network = np.flatnonzero(weights[Position.OPEN]), base.estimate.priors.network
    across = np.ptp(base.points[_peak(base)].head_m[network.link_nodes[links]], axis=1)
    return links[np.argsort(-across, kind="stable")[:most]]


def _cuts_off(base: Solved, trial: Solved) -> bool:
    return any(
        (before.supplied & ~after.supplied & (after.demand_lps > 0)).any()
        for before, after in zip(base.points, trial.points)
    )


def _unbent(estimate: Estimate) -> Estimate:
    bent = np.isin(estimate.kind, (Kind.PIPE, Kind.GROUP))
    return estimate.with_values(np.where(bent, 0.0, estimate.values))


def _start(model: FrozenModel, current: Fit, fault: Fault) -> Solved | None:
    return solve(
        model, _unbent(current.solved.estimate).with_fault(fault), current.solved.observations
    )


def _promising(hypotheses: list[_Hypothesis], most: int) -> list[list[_Hypothesis]]:
    """Groups that the readings cannot tell apart, the likeliest first.

    Throttles are screened about another estimate than switches, so each kind has its own race.
    """
    groups = []
    for throttled, places in ((False, most), (True, max(most // 3, 1))):
        left = [h for h in hypotheses if (h.fault.position is Position.THROTTLED) == throttled]
        left.sort(key=_log_posterior, reverse=True)
        best = max([0.0, *map(_log_posterior, left[:1])])
        for _ in range(places):
            if not left or left[0].log_factor < _LEAST_LOG_FACTOR:
                break
            if _log_posterior(left[0]) < min(best / 2, best - _WORTH_REFITTING):
                break
            group = [each for each in left if _alike(left[0], each)][:MOST_LINKS]
            groups.append(group)
            left = [each for each in left if each not in group]
    return groups


def _alike(one: _Hypothesis, other: _Hypothesis) -> bool:
    gap, along = one.effect - other.effect, _AMPLITUDE * one.effect
    distance = gap @ gap - (along @ gap) ** 2 / (1 + along @ along)
    return one.fault.position is other.fault.position and distance < _ALIKE**2


def _log_posterior(hypothesis: _Hypothesis) -> float:
    return hypothesis.log_prior + hypothesis.log_factor


def _ranked(tried: list[tuple[list[_Hypothesis], Fit]]) -> tuple[list[Suspect], Fit | None]:
    """No further fault has half of the prior, and so a log posterior of 0."""
    tried = [each for each in tried if each[0][0].log_factor > _LEAST_LOG_FACTOR]
    masses = np.array([logsumexp(list(map(_log_posterior, group))) for group, _ in tried])
    shares, order = np.exp(masses - logsumexp([0.0, *masses])), np.argsort(-masses, kind="stable")
    likely = bool(shares.sum() > 0.5)
    suspects: list[Suspect] = []
    for index in order:
        group = tried[index][0]
        links = [each.fault.link for each in group]
        # Shut or throttled, the crew goes to the same place.
        same = next((at for at, each in enumerate(suspects) if links[0] in each.links), None)
        if same is None:
            applied = likely and not suspects
            suspects.append(Suspect(links, group[0].fault.position, float(shares[index]), applied))
        else:
            first = suspects[same]
            suspects[same] = replace(
                first,
                links=list(dict.fromkeys([*first.links, *links]))[:MOST_LINKS],
                probability=first.probability + float(shares[index]),
            )
    return suspects, tried[order[0]][1] if likely else None
