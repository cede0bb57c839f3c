"""The sizes of leak that a layout is judged on."""

from __future__ import annotations

import numpy as np

from ....contract.errors import InputError
from ....contract.language import tr
from ....contract.study import Study

_TO_NOTICE_LPS = 0.5, 8.0  # from a split service pipe to a burst main
_TO_LOCATE_LPS = 2.0, 6.0
_SIZES = 5


def sizes_to_notice(study: Study) -> list[float] | None:
    """Equally likely leaks, in L/s, at equal ratios. None where Δd is the only one."""
    if study.accuracy.errors == "paper" or study.placement.delta_d:
        return None
    return np.geomspace(*_range(study, *_TO_NOTICE_LPS), _SIZES).round(9).tolist()


def sizes_to_locate(study: Study) -> tuple[float, float]:
    return _range(study, *_TO_LOCATE_LPS)


def _range(study: Study, least: float, most: float) -> tuple[float, float]:
    """An end that the user left out gives way to the one that they gave."""
    low, high = study.leaks.leak_min, study.leaks.leak_max
    if low and high and low > high:
        raise InputError(
            tr("The smallest leak (--leak-min) is larger than the largest (--leak-max).")
        )
    return low or min(least, high or least), high or max(most, low or most)
