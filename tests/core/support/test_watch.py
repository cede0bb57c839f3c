from loggerplan.plugin.contract.study import Study
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support import watch
from loggerplan.plugin.core.support.cache import Cache
from loggerplan.plugin.core.support.monitor import Monitor


def test_slow_reading_and_simulating_say_how_far_they_are(town, monkeypatch):
    monkeypatch.setattr(watch, "QUIET_S", 0.0)
    said = []
    monitor = Monitor(lambda share, doing: said.append(doing))
    Session(cache=Cache()).run(Study("inspect", town), monitor)
    for doing in ("Reading the model (", "Checking the model (", "Simulating the model ("):
        assert len({text for text in said if text.startswith(doing)}) > 5
