"""What a calibration writes from its Result: the fitted model, and the layers of its changes."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np

from .....contract.errors import InputError
from .....contract.files import refuse_overwriting, staged
from .....contract.language import tr
from .....contract.result import Result
from ....export.points import Points
from ....export.write import write_points
from ....network.model import Network
from ....network.read import document_of
from ....network.write import model_bytes
from ....parameters.findings import findings_path
from ..changes import Changes
from ..patching import patched


def write_fitted(result: Result, path: Path, network: Network) -> list[Path]:
    """The model with its findings beside it, or else the layers. Returns the files."""
    if network.fingerprint != result.model_fingerprint:
        message = tr("{model} has changed since this calibration. Calibrate again.")
        raise InputError(message.format(model=network.name))
    if path.suffix.lower() != ".inp":
        return write_points(path, _layers(result, network), result.study.input_paths())
    refuse_overwriting([findings_path(path)], result.study.input_paths())
    content = model_bytes(patched(document_of(network), network, Changes(**result["changes"])))
    with staged(path) as draft:
        draft.write_bytes(content)
        findings_path(draft).write_text(json.dumps(result["findings"], indent=1), "utf-8")
    return [path, findings_path(path)]


def _layers(result: Result, network: Network) -> list[Points]:
    crs = None if network.schematic else result.study.output.crs
    changes, fields = [], ("kind", "before", "after", "low", "high")
    for link, is_open in result["changes"]["is_open"].items():
        values = {"kind": "open", "before": float(not is_open), "after": float(is_open)}
        changes.append({"id": link, **values, **_on_link(network, link)})
    for each in result["parameters"]:
        if each["after"] != each["before"] and each["kind"] != "offset":
            row = {name: each[name] for name in fields} | {"informed": int(each["informed"])}
            for name in each["members"] or [each["id"]]:
                place = _at_node if each["kind"] in ("head", "demand") else _on_link
                changes.append({"id": name, **row, **place(network, name)})
    suspects = [
        {"link": link, "rank": rank, "state": each["state"], "chance": each["probability"]}
        | _on_link(network, link)
        for rank, each in enumerate(result["valves"], start=1)
        for link in each["links"]
    ]
    layers = [Points("changes", changes, crs), Points("suspects", suspects, crs)]
    if not changes and not suspects:
        raise InputError(tr("The calibration changed nothing, so there is no layer to write."))
    return [layer for layer in layers if layer.rows]


def _at_node(network: Network, node: str) -> dict[str, Any]:
    return dict(zip("xy", network.xy[network.node_index[node]].tolist()))


def _on_link(network: Network, name: str) -> dict[str, Any]:
    """Halfway along it."""
    start, end = network.xy[network.link_nodes[link := network.link_index[name]]]
    line = np.vstack([start, network.vertices.get(link, np.empty((0, 2))), end])
    along = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    return {axis: float(np.interp(along[-1] / 2, along, own)) for axis, own in zip("xy", line.T)}
