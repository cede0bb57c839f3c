"""What the meters cannot tell."""

from __future__ import annotations

import numpy as np

from ....contract.errors import some_of
from ....contract.language import tr, tr_count
from ...support.arrays import BoolArray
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
        text = tr(
            "The flow through {links} does not change with demand, so a meter there tells nothing "
            "about it."
        )
        warnings.append(text.format(links=some_of(blind)))
    pair = tr("{one} with {other}")
    if twins := [pair.format(one=names[a], other=names[b]) for a, b in twin_meters(model)]:
        text = tr(
            "Some meters say the same thing: {pairs}. Such a pair can tell no more groups apart "
            "than one meter can."
        )
        warnings.append(text.format(pairs=some_of(twins)))
    return warnings


def group_warnings(observable: BoolArray, names: list[str]) -> list[str]:
    if not (unseen := [name for name, seen in zip(names, observable) if not seen]):
        return []
    text = tr_count(
        "The meters cannot observe group {groups}: their readings say too little about its "
        "demand. Ask for fewer groups, or add meters.",
        "The meters cannot observe groups {groups}: their readings say too little about those "
        "demands. Ask for fewer groups, or add meters.",
        len(unseen),
    )
    return [text.format(groups=some_of(unseen, 12))]
