"""What `dock.py` has the desktop do. It runs inside QGIS, under the tests' harness."""

from __future__ import annotations

import builtins
import json
import os
import random
from pathlib import Path
from time import perf_counter
from typing import Any

from qgis import utils
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtTest import QTest

_DRAGS = 20


def _open(desktop: Any) -> Any:
    desktop.plugin.workspace.open_model(Path(os.environ["DOCK_MODEL"]), crs="")
    view = desktop.wait_until(lambda: desktop.plugin.dock.view)
    QTest.qWait(100)
    desktop.wait_until(lambda: not desktop.canvas.isDrawing())
    return view


def _report(**times: Any) -> None:
    Path(os.environ["DOCK_REPORT"]).write_text(json.dumps(times))


def test_what_if(desktop: Any) -> None:
    view = _open(desktop)
    session, outcome = view.session, view.session.outcome
    session.set("loggers", 8)
    start = perf_counter()
    desktop.click(view.panel("PurposePanel").run_button)
    desktop.wait_until(lambda: outcome.result)
    run_s = perf_counter() - start
    view.panel("WhatIfPanel").move_button.hold()
    desktop.wait_until(lambda: not session.worker.busy)
    QTest.qWait(300)  # the hand travels to the map

    def place(node: str) -> tuple[float, float]:
        point = session.drawing.nodes[node].geometry.asPoint()
        return point.x(), point.y()

    scored: list[float] = []
    drawn: list[float] = []
    outcome.changed.connect(lambda: scored.append(perf_counter()) if outcome.is_scored else None)
    desktop.canvas.mapCanvasRefreshed.connect(lambda: drawn.append(perf_counter()))
    scored_s, drawn_s = [], []
    for target in random.Random(0).sample(outcome.result.node_ids, _DRAGS):
        scored.clear()
        start = perf_counter()
        desktop.drag_map(place(outcome.nodes[0]), place(target))
        QTest.qWait(400)
        if scored:  # or the junction had a logger already
            scored_s.append(scored[0] - start)
            drawn_s.append(drawn[-1] - start)
    _report(run_s=run_s, scored_s=scored_s, drawn_s=drawn_s)


def test_loading(monkeypatch: Any) -> None:
    asked, import_plainly = set(), builtins.__import__

    def spy(name: str, globals: Any = None, *more: Any, **named: Any) -> Any:
        if (globals or {}).get("__name__", "").startswith("loggerplan"):
            asked.add(name.partition(".")[0])
        return import_plainly(name, globals, *more, **named)

    utils.unloadPlugin("loggerplan")
    monkeypatch.setattr(builtins, "__import__", spy)
    start = perf_counter()
    assert utils.loadPlugin("loggerplan") and utils.startPlugin("loggerplan")
    assert "qgis" in asked
    _report(load_s=perf_counter() - start, imported=sorted(asked))


def test_opening(desktop: Any) -> None:
    desktop.plugin.dock.show()
    QTest.qWait(500)
    ticks = [perf_counter()]
    clock = QTimer(interval=5)
    clock.timeout.connect(lambda: ticks.append(perf_counter()))
    clock.start()
    _open(desktop)
    clock.stop()
    pauses = [after - before for before, after in zip(ticks, ticks[1:])]
    desktop.screenshot("bwsn2")
    _report(open_s=ticks[-1] - ticks[0], pause_s=max(pauses))
