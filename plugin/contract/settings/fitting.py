"""What a calibration may change, how it is proved, and what it writes beside the model."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Kind, setting

_CALIBRATE = ("calibrate",)


@dataclass(frozen=True)
class FittingSettings:
    hold_back: float = setting(
        0.3,
        Kind.NUMBER,
        "Days held back",
        "The share of the days that is not fitted, and proves the fitted model. 0 fits them all.",
        commands=_CALIBRATE,
        quantity="share",
        minimum=0,
        maximum=0.9,
    )
    trusted_links: str | list[str] | None = setting(
        None,
        Kind.LINKS,
        "Links that you trust",
        "Pipes, valves and pumps that stay as they are, and are never suspected.",
        commands=_CALIBRATE,
        advanced=False,
    )
    trust_roughness: bool = setting(
        False, Kind.FLAG, "Trust the roughness", "Change no pipe's roughness.", commands=_CALIBRATE
    )
    trust_demands: bool = setting(
        False,
        Kind.FLAG,
        "Trust the demands",
        "Change no demand, even where flows were measured.",
        commands=_CALIBRATE,
    )
    trust_settings: bool = setting(
        False,
        Kind.FLAG,
        "Trust the settings",
        "Change no valve's setting, pump's curve or reservoir's head.",
        commands=_CALIBRATE,
    )
    trust_valves: bool = setting(
        False,
        Kind.FLAG,
        "Trust which valves are open",
        "Do not look for valves that were left shut, open or throttled.",
        commands=_CALIBRATE,
    )
    report: str | None = setting(
        None,
        Kind.OUTPUT,
        "Report",
        "Also write a report, as .html or .xlsx.",
        commands=_CALIBRATE,
    )
    changes: str | None = setting(
        None,
        Kind.OUTPUT,
        "Layer of changes",
        "Also write each change and each suspect valve, as .gpkg, .shp, .geojson or .csv.",
        commands=_CALIBRATE,
    )
