"""Which pipes share a roughness multiplier: the user's groups, or classes of fields."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...contract.classes import ranges
from ...contract.errors import InputError, some_of
from ...contract.language import tr
from ..jobs.job import Job
from ..support.arrays import IndexArray
from ..tables import read_labels, read_table
from ..tables.numbers import is_number
from ..tables.table import Table, search_table

_MODEL_FIELDS = ("material", "tag", "diameter", "roughness")
_MOST_MATERIALS = 12
_DIAMETER_CLASSES, _ROUGHNESS_CLASSES = 7, 3
ROUGHNESS_SYMBOLS = {"H-W": "C", "D-W": "ε", "C-M": "n"}


@dataclass(frozen=True, eq=False)
class PipeGroups:
    names: list[str]
    group: IndexArray  # [link], -1 where the roughness is taken as known
    # [link] where the groups are ours to merge: its material, or else its class of roughness.
    kinds: list[str] | None = None

    def among(self, links: IndexArray) -> PipeGroups:
        """For a network of these links alone. Groups that have none of them are dropped."""
        group = self.group[links]
        left = np.unique(group[group >= 0])
        return PipeGroups(
            [self.names[number] for number in left],
            np.where(group >= 0, np.searchsorted(left, group), -1),
            self.kinds and [self.kinds[link] for link in links],
        )


def first_groups(job: Job) -> PipeGroups:
    """The user's groups, or fine classes of material and diameter that are yet to be merged."""
    pipes = np.flatnonzero(job.network.is_pipe & job.setup.link_scope)
    if not len(pipes):
        raise InputError(
            tr("{name} has no pipes in the study, so none to calibrate.").format(
                name=job.network.name
            )
        )
    if job.study.parameters.pipe_groups or job.study.parameters.pipe_groups_by:
        return _numbered(job, _own_labels(job, pipes))
    materials = _materials(job, pipes)
    if not 1 < len(set(materials)) <= _MOST_MATERIALS:
        materials = _roughness_classes(job, pipes, _ROUGHNESS_CLASSES)
    sizes = _diameter_classes(job, pipes, _DIAMETER_CLASSES)
    fine = _numbered(job, dict(zip(pipes.tolist(), map(" ".join, zip(materials, sizes)))))
    kinds = np.full(len(fine.group), "", dtype=object)
    kinds[pipes] = materials
    return PipeGroups(fine.names, fine.group, kinds.tolist())


def _own_labels(job: Job, pipes: IndexArray) -> dict[int, str]:
    """The name of its group, for each of `pipes` that has one."""
    study = job.study
    if study.parameters.pipe_groups_by:
        fields = [
            field.strip() for field in study.parameters.pipe_groups_by.split(",") if field.strip()
        ]
        columns = [_field(job, field, pipes) for field in fields or ["material"]]
        if study.parameters.pipe_groups and not any(
            _in_table(study.parameters.pipe_groups, each) for each in fields
        ):
            job.warn(
                tr("Your pipe groups are not used, as pipes go by {pipe_groups_by}.").format(
                    pipe_groups_by=study.parameters.pipe_groups_by
                )
            )
    else:
        columns = [_by_link(job, _listed_groups(study.parameters.pipe_groups or {}))]
    labels = {
        pipe: " ".join(column[pipe] for column in columns)
        for pipe in pipes.tolist()
        if all(column.get(pipe) for column in columns)
    }
    if not labels:
        raise InputError(
            tr("Pipe groups: every group is empty, as no pipe of the study is in one.")
        )
    if (rest := len(pipes) - len(labels)) and study.accuracy.errors == "paper":
        job.warn(
            tr("Pipes in no group, whose roughness is taken as known: {rest:,}.").format(rest=rest)
        )
    return labels


def _numbered(job: Job, labels: dict[int, str]) -> PipeGroups:
    names = sorted(set(labels.values()), key=natural_order)
    numbers = {name: number for number, name in enumerate(names)}
    group = np.full(len(job.network.link_ids), -1)
    group[list(labels)] = [numbers[label] for label in labels.values()]
    return PipeGroups(names, group)


def natural_order(name: str) -> tuple[list[float | str], str]:
    """'CI 80' comes before 'CI 100'."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", name)
    return [float(part) if index % 2 else part for index, part in enumerate(parts)], name


def _listed_groups(source: str | dict[str, str]) -> dict[str, str]:
    try:
        return read_labels(source, "pipe", "group")
    except InputError as error:
        if isinstance(source, str) and (table := search_table(source, ["pipe"])[0]):
            if not table.has("group"):
                hint = tr("To group by other columns, name them (--pipe-groups-by).")
                raise InputError(f"{error} {hint}") from error
            _refuse_empty_groups(table)
        raise


def _refuse_empty_groups(table: Table) -> None:
    rows = list(zip(table.texts("pipe"), table.texts("group")))
    filled = {group for pipe, group in rows if pipe}
    for row, (_, group) in enumerate(rows):
        if group and group not in filled:
            raise InputError(
                tr("{row}: the group {group} is empty. Name its pipes.").format(
                    row=table.place(row), group=group
                )
            )


def _by_link(job: Job, labels: dict[str, str]) -> dict[int, str]:
    network = job.network
    labels = job.setup.with_pieces(labels)
    links = network.links_named(labels, tr("Pipe groups"))
    by_link = dict(zip(links.tolist(), labels.values()))
    devices = links[~network.is_pipe[links]].tolist()
    filled = {by_link[pipe] for pipe in links[network.is_pipe[links]].tolist()}
    for link in (link for link in devices if by_link[link] and by_link[link] not in filled):
        message = tr("Pipe groups: the group {group} is empty, as {link} is a pump or a valve.")
        raise InputError(message.format(group=by_link[link], link=network.link_ids[link]))
    if names := [network.link_ids[link] for link in devices if by_link[link]]:
        job.warn(
            tr("Left out of the pipe groups, as they are not pipes: {names}.").format(
                names=some_of(names)
            )
        )
    return by_link


def _field(job: Job, field: str, pipes: IndexArray) -> dict[int, str]:
    """A column of the user's table, or else a property of the model's pipes."""
    source, classes, name = (
        job.study.parameters.pipe_groups,
        job.study.parameters.field_classes,
        field.casefold(),
    )
    if isinstance(source, dict) and _in_table(source, field):
        return _by_link(job, _listed_groups(source))
    if isinstance(source, str) and (name not in _MODEL_FIELDS or _in_table(source, field)):
        return _by_link(job, _column(source, field, classes))
    if name not in _MODEL_FIELDS:
        raise InputError(
            tr(
                "Pipes cannot be grouped by {field}: a model holds only their material "
                "(as a tag), diameter and roughness. Give a table that has this column "
                "(--pipe-groups)."
            ).format(field=field)
        )
    if name == "diameter":
        return dict(zip(pipes.tolist(), _diameter_classes(job, pipes, classes)))
    if name == "roughness":
        return dict(zip(pipes.tolist(), _roughness_classes(job, pipes, classes)))
    if not job.network.link_tags:
        raise InputError(
            tr(
                "The pipes of {name} have no tags to give their material. Give a table "
                "with the columns pipe and material (--pipe-groups)."
            ).format(name=job.network.name)
        )
    return dict(zip(pipes.tolist(), _materials(job, pipes)))


def _in_table(source: str | dict[str, str], field: str) -> bool:
    if isinstance(source, str):
        return read_table(source, "pipe").has(field)
    return field.casefold() == "group"


def _column(path: str, field: str, classes: int) -> dict[str, str]:
    """By pipe. Too many numbers are cut into ranges, and a stray word among them is refused."""
    table = read_table(path, "pipe")
    texts = [text for text in table.texts(field) if text]
    labels = read_labels(path, "pipe", field, allow_missing=True)
    if len(set(texts)) <= classes or sum(map(is_number, texts)) <= len(texts) / 2:
        return labels
    values = zip(table.texts("pipe"), table.numbers(field, allow_missing=True).tolist())
    known = {pipe: value for pipe, value in values if not np.isnan(value)}
    return dict.fromkeys(labels, "") | dict(zip(known, ranges(known.values(), classes)))


def _materials(job: Job, pipes: IndexArray) -> list[str]:
    return [job.network.link_tags.get(pipe, "untagged") for pipe in pipes.tolist()]


def _diameter_classes(job: Job, pipes: IndexArray, classes: int) -> list[str]:
    shown = (job.network.diameter_m[pipes] / job.units.size("diameter")).tolist()
    return [f"{label} {job.units.symbol('diameter')}" for label in ranges(shown, classes)]


def _roughness_classes(job: Job, pipes: IndexArray, classes: int) -> list[str]:
    symbol = ROUGHNESS_SYMBOLS[job.network.headloss]
    labels = ranges(job.network.roughness[pipes].tolist(), classes)
    return [f"{symbol} {label}" for label in labels]
