"""The study behind a result: whether it still stands, and how it scores another layout."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ...contract.language import tr
from ...contract.study import Study, settings_of

if TYPE_CHECKING:
    from .session import Session

# These change how a result is shown or written, and not what it is.
PRESENTATION = ("crs", "pressure_unit", "flow_unit", "length_unit")


def staleness(session: Session) -> str:
    """Why the result no longer answers the study, or nothing."""
    outcome = session.outcome
    if outcome.result is None or outcome.is_partial:
        return ""
    then, now = outcome.study, session.study()
    is_same_model = outcome.result.model_fingerprint in ("", session.drawing.fingerprint)
    errors = then["errors"], now["errors"]
    if is_same_model and "errors" in settings_of(then.command) and errors == ("paper", "field"):
        return tr("This result allows only for the papers' errors, not for those of the field.")
    ignored = set()
    if not any(study[name] for study in (then, now) for name in ("budget", "weight")):
        ignored.add("cost")  # alone it moves no site, and the field pack asks for it
    if set(then["pinned"] or ()) <= set(session.ids("pinned")) <= set(outcome.nodes):
        ignored.add("pinned")  # the layout on show has them all
    return what_changed(then, now, is_same_model, ignored)


def what_changed(then: Study, now: Study, is_same_model: bool, ignored: Iterable[str] = ()) -> str:
    if not is_same_model:
        return tr("The model has changed since this result.")
    names = settings_of(then.command).keys() - {*PRESENTATION, *ignored}
    if then.command != now.command or any(then[name] != now[name] for name in names):
        return tr("You have changed the study since this result.")
    return ""


def presented(session: Session, study: Study) -> Study:
    """`study` with today's model file, CRS and units."""
    now = {name: session.get(name) for name in PRESENTATION}
    return study.changed(model=str(session.model), **now)


def scoring_study(session: Session, nodes: Sequence[str]) -> Study:
    """The study that scores a layout as the result's own layouts were scored."""
    outcome = session.outcome
    if outcome.study.command != "design":
        return detection_study(session, nodes)
    own: dict[str, Any] = {"own_layout": list(nodes), "own_meters": outcome.meters or None}
    own["uncertain"] = "uncertain" in outcome.figures  # some searches imply it
    return presented(session, outcome.study.changed(search="none", **own))


def detection_study(session: Session, nodes: Sequence[str]) -> Study:
    """The study that says what a layout notices, whatever its purpose."""
    ran = session.outcome.study
    study = ran.changed(command="score", nodes=list(nodes), delta_d=flow_tried(session))
    if ran.command == "design":
        study = study.changed(method="coverage")
    elif study.placement.method == "svd":
        study = study.changed(errors="paper")  # its indicator, as in the result
    return presented(session, study)


def flow_tried(session: Session) -> float | None:
    """The result's one extra flow (Δd), unless it tried a range of leaks."""
    figures, study = session.outcome.figures, session.outcome.study
    is_range = len(figures.get("leak_sizes_lps") or ()) > 1
    return None if is_range else figures.get("delta_d_lps", study.placement.delta_d)
