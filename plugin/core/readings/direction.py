"""Which way a meter's readings run."""

from __future__ import annotations

import numpy as np

from ...contract.language import tr
from ..support.arrays import FloatArray

_NO_FLOW_LPS = 0.01


def as_drawn(name: str, read: FloatArray, simulated: FloatArray, warnings: list[str]) -> FloatArray:
    """Flows from the link's start to its end. A meter reads forwards, however its pipe is drawn."""
    if (read < 0).any() or not np.max(simulated) < _NO_FLOW_LPS < -np.mean(simulated):
        return read
    warnings.append(
        tr(
            "{name} is drawn against its flow in the model, so its readings were taken to "
            "run from its end to its start."
        ).format(name=name)
    )
    return -read
