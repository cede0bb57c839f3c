import pytest

from loggerplan.plugin.contract.study import Study
from loggerplan.plugin.core.run.session import Session

SIDE = 6
BLOCK_M = 100


def village_text(names=None, extra_lps=None):
    """A square grid of streets, fed at one corner. J23 is in column 2 and row 3."""
    places = {f"J{x}{y}": (x, y) for x in range(SIDE) for y in range(SIDE)}

    def named(node):
        return (names or {}).get(node, node)

    lines = ["[TITLE]", "Village", "[RESERVOIRS]", "R 70", "[JUNCTIONS]"]
    for node, (x, y) in places.items():
        lines.append(f"{named(node)} {10 + x + 2 * y} {0.4 + (extra_lps or {}).get(node, 0)}")
    lines += ["[PIPES]", f"main R {named('J00')} 200 200 120"]
    for node, (x, y) in places.items():
        for other in filter(places.__contains__, (f"J{x + 1}{y}", f"J{x}{y + 1}")):
            size = (80, 100, 150)[(2 * x + y * y) % 3]
            lines.append(f"{node}-{other} {named(node)} {named(other)} {BLOCK_M} {size} 110")
    lines += ["[COORDINATES]", "R 499800 4600000"]
    for node, (x, y) in places.items():
        lines.append(f"{named(node)} {500_000 + BLOCK_M * x} {4_600_000 + BLOCK_M * y}")
    return "\n".join([*lines, "[TIMES]", "Start ClockTime 6:30 pm", "[OPTIONS]", "Units LPS", ""])


@pytest.fixture(scope="session")
def village(tmp_path_factory):
    """Runs a command on the village. `names` renames junctions, and `extra_lps` adds demand."""
    folder, session, models = tmp_path_factory.mktemp("village"), Session(), {}

    def run(command, names=None, extra_lps=None, **settings):
        text = village_text(names, extra_lps)
        if text not in models:
            models[text] = folder / f"village{len(models)}.inp"
            models[text].write_text(text, "utf-8")
        usual = {"crs": "EPSG:25831", "delta_d": 0.015, "method": "coverage"}
        return session.run(Study.build(command, models[text], usual | settings))

    return run


@pytest.fixture
def make_pack(village, tmp_path):
    """Writes a pack into `tmp_path / "pack"`, by default without the slow case."""

    def make(nodes=("J15", "J52", "J22"), **settings):
        usual = {"pack_folder": tmp_path / "pack", "skip_case": True}
        return village("pack", nodes=nodes, **usual | settings)

    return make
