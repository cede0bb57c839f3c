"""Whether a study asks for anything that only the leak methods do."""

from __future__ import annotations

from ...contract.errors import InputError, some_of
from ...contract.language import tr
from ...contract.settings.declare import flag_of
from ...contract.settings.leaks import LEAK_METHODS
from ...contract.study import Study
from ..jobs.job import Job

_CONSTRAINTS = ("target_share", "budget", "min_spacing", "min_per_dma", "survive_failure", "phases")
_KINDS_OF_LEAK = (
    *("leak_kind", "leak_times", "night", "site_thresholds", "watch_against", "false_alarm_days"),
    *("weigh_by", "junction_weights", "pipe_weights", "site_costs"),
)
_DEFAULTS = Study()
UNCONSTRAINED = {name: _DEFAULTS[name] for name in _CONSTRAINTS}


def wants_leak_scores(study: Study) -> bool:
    return study.placement.method in LEAK_METHODS or bool(
        _given(study, (*_KINDS_OF_LEAK, "survive_failure"))
    )


def refuse_leak_settings(job: Job) -> None:
    """For the SVD: a constraint that it would break is an error, and the rest get a warning."""
    if constraints := _given(job.study, _CONSTRAINTS):
        raise InputError(
            tr(
                "The svd method cannot honour {flags}. "
                "Choose --method coverage, mean or locate, or leave that out."
            ).format(flags=some_of(constraints, 6))
        )
    if not job.study.leaks.all_purposes and (unused := _given(job.study, _KINDS_OF_LEAK)):
        text = tr("The svd method does not use {flags}; the leak methods do.")
        job.warn(text.format(flags=some_of(unused, 8)))


def _given(study: Study, names: tuple[str, ...]) -> list[str]:
    """The flags of those settings that are neither empty nor at their default."""
    return [flag_of(name) for name in names if study[name] and study[name] != _DEFAULTS[name]]
