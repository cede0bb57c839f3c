import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text

from loggerplan.plugin.contract.study import Study
from loggerplan.plugin.core.run.session import Session


@pytest.fixture
def texts(monkeypatch):
    """What the last picture says."""
    said, save = [], Figure.savefig

    def saving(figure, *arguments, **options):
        said[:] = [text.get_text() for text in figure.findobj(Text)]
        save(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", saving)
    return said


def test_the_picture_names_the_loggers_and_shows_what_they_miss(town, write_model, tmp_path, texts):
    model = write_model(town.read_text("utf-8").replace("J225", r"$\no$"))
    study = Study(
        "score", model, nodes=[r"$\no$"], delta_d=0.1, errors="paper", out=tmp_path / "map.png"
    )
    share = Session().run(study).detectable_share
    assert {"model.inp: 1 new logger", r"$\no$", "≤ 0.01: not in view"} <= set(texts)
    assert any(f"have {share:.1%} of the junctions in view.\nIn view: 0.1 L/s" in t for t in texts)
    pixels = np.round(imread(tmp_path / "map.png")[..., :3] * 255)
    assert (pixels == (0xD5, 0x5E, 0x00)).all(axis=2).sum() > 500  # the logger, and its key
