"""What the meters cannot tell."""

from __future__ import annotations

import numpy as np

from ....contract.errors import some_of
from ...support.arrays import BoolArray, FloatArray
from .objective import OBSERVABLE_DOUBT
from .screening import LinearModel

_ALIKE = 0.999  # the cosine between two meters' responses to demand
_BLIND = 1e-4  # of the change at any one junction that passes the meter


def blind_meters(model: LinearModel) -> BoolArray:
    """[meter]: its flow does not depend on any demand."""
    return np.abs(model.sensitivities).max(axis=(0, 2)) < _BLIND


def twin_meters(model: LinearModel) -> list[tuple[int, int]]:
    """Pairs whose flows respond to the demands in the same proportions, at every point."""
    seeing = np.flatnonzero(~blind_meters(model))
    responses = (model.sensitivities * model.mean_lps[:, None, :])[:, seeing]
    products = (responses @ responses.mT).sum(axis=0)
    sizes = np.sqrt(products.diagonal())
    pairs = np.argwhere(np.triu(np.abs(products) > _ALIKE * np.outer(sizes, sizes), 1))
    return [(first, second) for first, second in seeing[pairs].tolist()]


def meter_warnings(model: LinearModel, names: list[str]) -> list[str]:
    warnings = []
    if blind := [names[meter] for meter in np.flatnonzero(blind_meters(model))]:
        warnings.append(
            f"The flow through {some_of(blind)} does not change with demand, so a meter there "
            "tells nothing about it."
        )
    if twins := [f"{names[first]} with {names[second]}" for first, second in twin_meters(model)]:
        warnings.append(
            f"Some meters say the same thing: {some_of(twins)}. Such a pair can tell no more "
            "groups apart than one meter can."
        )
    return warnings


def group_warnings(doubt: FloatArray, names: list[str]) -> list[str]:
    unseen = [name for name, share in zip(names, doubt) if share > OBSERVABLE_DOUBT]
    if not unseen:
        return []
    noun, their = ("group", "its") if len(unseen) == 1 else ("groups", "their")
    return [
        f"The meters cannot observe {noun} {some_of(unseen, 12)}: a set of readings leaves {their} "
        f"demand in doubt by over {OBSERVABLE_DOUBT:.0%}. Ask for fewer groups, or add meters."
    ]
