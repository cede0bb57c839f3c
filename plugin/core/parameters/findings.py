"""What a calibration leaves for the next plan: the errors it found, what it read, its suspects.

The posterior itself is not stored. It follows from these on any groups, in a moment.
"""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

from ...contract.errors import InputError
from ...contract.files import check_format, read_json
from ...contract.language import tr
from ..jobs.job import Job

FINDINGS_VERSION = 1
# The sizes of ErrorModel that a calibration estimates.
ESTIMATED = (
    *("group_resistance", "pipe_resistance", "passing_group_demand", "passing_junction_demand"),
    *("offset_m", "noise_m", "structure_share"),
)


class Suspect(NamedTuple):
    links: list[str]  # the readings cannot tell them apart; the likeliest first
    probability: float  # that one of them is not as the uncalibrated model has it
    applied: bool  # the fitted model has the first of them changed


class LoggedLoad(NamedTuple):
    time_s: int
    draws_lps: dict[str, float]  # by junction: the hydrants that were flowing


@dataclass(frozen=True)
class Findings:
    errors: dict[str, float]
    logged: list[str]  # junctions
    metered: list[str]  # links
    loads: list[LoggedLoad]
    suspects: list[Suspect]
    fitted_fingerprint: str

    def to_dict(self) -> dict[str, Any]:
        content = asdict(self) | {
            "loads": [load._asdict() for load in self.loads],
            "suspects": [suspect._asdict() for suspect in self.suspects],
        }
        return {"format": "loggerplan-calibration", "version": FINDINGS_VERSION, **content}

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Findings:
        content = read_json(path, "calibration")
        try:
            check_format(content, "calibration", FINDINGS_VERSION)
            return cls(
                {name: _size(content["errors"][name]) for name in ESTIMATED},
                list(map(str, content["logged"])),
                list(map(str, content["metered"])),
                [
                    LoggedLoad(int(each["time_s"]), dict(each["draws_lps"]))
                    for each in content["loads"]
                ],
                [Suspect(**each) for each in content["suspects"]],
                str(content["fitted_fingerprint"]),
            )
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        except (KeyError, TypeError, ValueError) as error:
            message = tr("{file} does not hold a calibration's findings. Calibrate again.")
            raise InputError(message.format(file=path), repr(error)) from error


def findings_path(model: str | os.PathLike[str]) -> Path:
    return Path(model).with_suffix(".calibration.json")


def findings_of(job: Job) -> Findings | None:
    """Those that the study names, or else those that were written with its model."""
    study = job.study
    if study.accuracy.errors == "paper" or study.command == "calibrate":
        return None
    if named := study.accuracy.calibration:
        findings = Findings.load(named)
        if findings.fitted_fingerprint != job.model.fingerprint:
            message = tr("{model} is not the model that the calibration in {file} wrote.")
            job.warn(message.format(model=job.model.name, file=Path(named).name))
        return findings
    if not study.model or not (beside := findings_path(study.model)).is_file():
        return None
    findings = Findings.load(beside)
    if findings.fitted_fingerprint == job.model.fingerprint:
        return findings
    message = tr(
        "{model} has changed since it was calibrated, so it counts as uncalibrated. "
        "If the change is small, name {file} as the findings of a calibration (--calibration)."
    )
    job.warn(message.format(model=job.model.name, file=beside.name))
    return None


def _size(value: Any) -> float:
    if not (isfinite(value) and value >= 0):
        raise ValueError(value)
    return float(value)
