"""What a calibration is to make sure of, and how unsure a layout leaves it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from ....network.model import LinkKind, Network
from ....support.arrays import BoolArray, FloatArray, IndexArray
from .responses import Responses

# A pressure that starts less sure than twice that of this share of the customers counts as if it
# were that unsure. Else a few service lines would take every logger from the town.
_MOST_CUSTOMERS, _CAP = 0.9, 2.0
_SENSORS_AT_ONCE = 256


@dataclass(frozen=True, eq=False, repr=False)
class Aim:
    """Quantities that are linear in the unknowns, whose prior covariance is the identity."""

    columns: FloatArray  # [unknown, quantity]
    floor: float = 0.0  # variance that stays whatever is read
    joint: bool = False  # go by their determinant, and not by the sum of their variances

    @classmethod
    def of(cls, rows: FloatArray, size: int, floor: float = 0.0, joint: bool = False) -> Aim:
        """From [quantity, unknown] rows on the first of `size` unknowns."""
        columns = np.pad(rows.T, ((0, size - rows.shape[1]), (0, 0)))
        if joint:
            directions, strength, _ = np.linalg.svd(columns, full_matrices=False)
            columns = directions[:, strength > 1e-6 * strength[0]]
        return cls(columns, floor, joint)

    def variances(self, learnt: FloatArray) -> FloatArray:
        return np.square(self.columns).sum(axis=0) - np.square(learnt @ self.columns).sum(axis=0)

    def covariance(self, learnt: FloatArray) -> FloatArray:
        removed = learnt @ self.columns
        return self.columns.T @ self.columns - removed.T @ removed

    def left(self, learnt: FloatArray) -> float:
        """A standard deviation: the root of the summed variances, or their geometric mean."""
        if self.joint:
            logs = np.linalg.slogdet(self.covariance(learnt))[1]
            return float(np.exp(logs / (2 * self.columns.shape[1])))
        return float(np.sqrt(self.floor + self.variances(learnt).sum()))


def learnt_from(readings: FloatArray) -> FloatArray:
    """[row, unknown] V, such that the readings leave the unknowns the covariance I − VᵀV."""
    rows = readings.reshape(-1, readings.shape[-1])
    if not len(rows):
        return rows
    root = np.linalg.cholesky(rows @ rows.T + np.eye(len(rows)))
    return solve_triangular(root, rows, lower=True, check_finite=False)


def learnt_from_all(responses: Responses, sensors: IndexArray) -> FloatArray:
    """As `learnt_from`, where the readings may far outnumber the unknowns."""
    information = np.zeros((responses.size, responses.size))
    for start in range(0, len(sensors), _SENSORS_AT_ONCE):
        rows = responses.readings(sensors[start : start + _SENSORS_AT_ONCE])
        rows = rows.reshape(-1, responses.size)
        information += rows.T @ rows
    gains, directions = np.linalg.eigh(information)
    gains = np.maximum(gains, 0)
    return (directions * np.sqrt(gains / (1 + gains))).T


def serving(network: Network) -> BoolArray:
    """[junction] its pipes reach a customer without passing a pump or a tank, or none's do."""
    count = network.junction_count
    joining = (network.link_nodes < count).all(axis=1) & (network.link_kind != LinkKind.PUMP)
    parts = network.parts(joining)[:count]
    customers = network.base_demand_lps > 0
    return np.isin(parts, parts[customers]) | ~customers.any()


def pressure_weights(responses: Responses, junctions: IndexArray, served: BoolArray) -> FloatArray:
    """[junction, normal load], adding up to 1. `served` marks those with customers."""
    usable = responses.usable[junctions, responses.normal]
    steady = responses.steady[:, responses.normal]
    before = np.einsum("sld,sld->sl", steady, steady)[junctions]
    before = ((before + responses.lasting[junctions]) * usable).max(axis=1) + 1e-12
    most = _CAP**2 * np.quantile(before[served] if served.any() else before, _MOST_CUSTOMERS)
    weights = usable * np.minimum(most / before, 1)[:, None]
    return weights / max(weights.sum(), 1e-300)


def pressure_aim(responses: Responses, junctions: IndexArray, weights: FloatArray) -> Aim:
    """The weighted mean variance of the pressures that the model predicts on another day."""
    spread = np.zeros((responses.steady.shape[2],) * 2)
    for load, share in enumerate(weights.T):
        rows = responses.steady[junctions, load] * np.sqrt(share)[:, None]
        spread += rows.T @ rows
    values, directions = np.linalg.eigh(spread)
    rows = (directions * np.sqrt(np.maximum(values, 0))).T[::-1]
    floor = float((responses.lasting[junctions] * weights).sum())
    return Aim.of(rows, responses.size, floor)
