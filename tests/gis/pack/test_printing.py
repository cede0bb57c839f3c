import os
import re
import shutil
import subprocess
from pathlib import Path

import processing
import pytest
from qgis.core import (
    QgsFeedback,
    QgsLayoutItemAttributeTable,
    QgsLayoutItemLabel,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsReadWriteContext,
)

from loggerplan.plugin.contract.errors import InputError, OutputError
from loggerplan.plugin.contract.study import Study
from loggerplan.plugin.gis.pack.layers import layers_of, open_pack
from loggerplan.plugin.gis.pack.printing import TEMPLATE, export_pdf, lay_out
from qgis_harness.fixtures import wait

AWKWARD = ["=1+1", 'O\'Brien "A"', "<b>x</b>", "[% 1 %]", "007"]
TITLE = "[% 6 * 7 %] <i>Sant Martí</i>"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """One street of twelve junctions."""
    lines = ["[RESERVOIRS]", "J0 60", "[JUNCTIONS]", *(f"J{n} 10 0.5" for n in range(1, 13))]
    lines += ["[PIPES]", *(f"P{n} J{n} J{n + 1} 100 150 120" for n in range(12))]
    lines += ["[COORDINATES]", *(f"J{n} {500_000 + 100 * n} 4600000" for n in range(13))]
    path = tmp_path_factory.mktemp("street") / "street.inp"
    path.write_text("\n".join([*lines, "[OPTIONS]", "Units LPS"]))
    return path


@pytest.fixture(scope="module")
def make_pack(worker, model, tmp_path_factory):

    def make(**settings):
        folder, answers = tmp_path_factory.mktemp("round") / "pack", []
        study = Study("pack", model, crs="EPSG:25831", pack_folder=folder, **settings)
        worker.run(study, answers.append, answers.append)
        return Path(wait(lambda: answers)[0].files[0])

    return make


@pytest.fixture(scope="module")
def pack(make_pack):
    features = [
        {
            "type": "Feature",
            "properties": {"id": name, "address": f"{name} Street"},
            "geometry": {"type": "Point", "coordinates": [500_800 + 100 * n, 4_600_003]},
        }
        for n, name in enumerate(AWKWARD)
    ]
    hydrants = {"type": "FeatureCollection", "features": features}
    printed = {"pack_title": TITLE, "fit_on": "2027-03-01", "at": "10:00"}
    return make_pack(nodes=["J11"], flow_tests=["J12"], backups=3, hydrants=hydrants, **printed)


def cells(layout, page):
    layout.atlas().beginRender()
    layout.atlas().seekTo(page)
    table = next(t for t in layout.multiFrames() if isinstance(t, QgsLayoutItemAttributeTable))
    table.refreshAttributes()
    found = [cell for row in table.contents() for cell in row]
    layout.atlas().endRender()
    return found


def sign(layout):
    label = QgsLayoutItemLabel(layout)
    label.setId("logo")
    layout.addLayoutItem(label)


def test_the_pdf_has_each_kind_of_page_and_every_text_as_written(pack, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    assert export_pdf(lay_out(QgsProject.instance(), pack), tmp_path / "out.pdf")
    command = ["pdftotext", "-layout", tmp_path / "out.pdf", "-"]
    pages = (
        subprocess.check_output(command, env={"PATH": os.environ["PATH"]}).decode().split("\f")[:-1]
    )
    overview, site, test, case = (" ".join(page.split()) for page in pages)
    for number, page in enumerate((overview, site, test, case), start=1):
        assert page.startswith(TITLE)
        assert page.replace(" ", "").endswith(f"{number}/4")
    for text in ("Why this many loggers Once calibrated", "Log every", "1 min", "2027-03-15"):
        assert text in overview
    for text in ("Stop 1 of 1: [% 1 %]", *(f"{name} Street" for name in AWKWARD[:4])):
        assert text in site
    for text in ("501100.0, 4600003.0", "41.55", "0 to 10 bar", "serial number", "Zero check"):
        assert text in site
    for text in ("Collect on", "2027-03-15", "Clock set", "time removed", "500900.0, 4600003.0"):
        assert text in site
    for text in ("10:00", "2027-03-02", "501200.0, 4600003.0"):
        assert text in test
    for text in ("Flow test 1 of 1: 007", "STOP if the gauge falls to", "Before opening"):
        assert text in test
    for text in ("Even spread", "This plan", "Larger budget", "Assumptions", "Typical error left"):
        assert text in case
    assert not re.search("leak|Noticed", case)


def test_every_expression_in_the_layout_finds_its_fields(pack):
    layout = lay_out(QgsProject.instance(), pack)
    fields = set(layout.atlas().coverageLayer().fields().names())
    labels = [item.text() for item in layout.items() if isinstance(item, QgsLayoutItemLabel)]
    used = {name for text in labels for name in re.findall(r'"(\w+)"', text)}
    assert {"title", "stop_pressure", "bar_values"} <= used <= fields


def test_no_map_reaches_under_another_part_of_its_page(pack):
    layout = lay_out(QgsProject.instance(), pack)
    for name, height_mm in (("overview map", 106), ("test map", 67)):
        assert layout.itemById(name).rect().height() == pytest.approx(height_mm, abs=0.5)


def test_the_status_form_comes_with_the_geopackage(pack):
    layers = open_pack(pack)
    for key, first in (("loggers", "planned"), ("backups", "spare")):
        fields, form = layers[key].fields(), layers[key].editFormConfig()
        choices = fields.field("status").editorWidgetSetup().config()["map"]
        stored = [status for choice in choices for status in choice.values()]
        assert stored == [first, "installed", "not accessible"]
        assert fields.field("fitted_on").editorWidgetSetup().type() == "DateTime"
        assert fields.field("sensor_height").alias() == "Sensor above ground (m)"
        assert form.readOnly(fields.indexOf("node"))
        assert {tab.name() for tab in form.tabs()} <= set(fields.names())


def test_edits_to_the_layout_last_and_pass_to_the_next_pack(pack, make_pack, tmp_path):
    project = QgsProject.instance()
    sign(lay_out(project, pack))
    assert project.write(str(tmp_path / "project.qgs"))
    project.clear()
    assert project.read(str(tmp_path / "project.qgs"))
    first = lay_out(project, pack)
    second = lay_out(project, make_pack(nodes=["J3"], skip_case=True))
    assert [each.name() for each in (first, second)] == ["Field pack: pack", "Field pack: pack (2)"]
    assert first.itemById("logo")
    assert second.itemById("logo")
    assert ("[% 1 %]" in cells(first, 0), "J3" in cells(second, 0)) == (True, True)
    assert len(layers_of(project, pack)) == len(open_pack(pack))
    project.removeAllMapLayers()
    assert "[% 1 %]" in cells(lay_out(project, pack), 0)


def test_a_layout_from_an_earlier_version_stays_but_does_not_print_a_new_pack(pack):
    project = QgsProject.instance()
    sign(earlier := lay_out(project, pack))
    earlier.removeCustomProperty("loggerplan/packVersion")
    assert not lay_out(project, pack).itemById("logo")
    assert earlier in project.layoutManager().printLayouts()


def test_the_templates_own_words_are_translated(pack, monkeypatch):
    monkeypatch.setattr("loggerplan.plugin.contract.templates.tr", lambda text: f'«{text}» <&">')
    layout = lay_out(QgsProject.instance(), pack)
    labels = [item.text() for item in layout.items() if isinstance(item, QgsLayoutItemLabel)]
    assert '«Target flow» <&">' in labels
    left = [re.sub(r"\[%.*?%\]|«.*?»", "", text) for text in labels]
    assert not [text for text in left if re.search("[a-z]", text)]


def test_a_cancelled_print_leaves_the_earlier_pdf(pack, tmp_path):
    (tmp_path / "out.pdf").write_text("earlier")
    feedback = QgsFeedback()
    feedback.cancel()
    assert not export_pdf(lay_out(QgsProject.instance(), pack), tmp_path / "out.pdf", feedback)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_what_cannot_be_printed_is_named(pack, model):
    project = QgsProject.instance()
    with pytest.raises(InputError, match="not a field pack"):
        lay_out(project, model)
    with pytest.raises(InputError, match="not a QGIS print template"):
        lay_out(project, pack, model)
    lay_out(project, pack)
    layers_of(project, pack)[0].startEditing()
    with pytest.raises(OutputError, match="is being edited"):
        lay_out(project, pack)


@pytest.mark.usefixtures("provider")
def test_processing_prints_with_the_users_template(pack, model, tmp_path):
    project = QgsProject.instance()
    sign(layout := lay_out(project, pack))
    assert layout.saveAsTemplate(str(tmp_path / "ours.qpt"), QgsReadWriteContext())
    project.clear()
    (tmp_path / "layout.csv").write_text("node\nJ5\n")
    given = {"model": model, "nodes": tmp_path / "layout.csv", "pack_folder": tmp_path / "pack"}
    given = {name: str(path) for name, path in given.items()} | {"skip_case": True}
    given["template"] = str(tmp_path / "ours.qpt")
    context = QgsProcessingContext()
    context.setProject(project)
    made = processing.run("loggerplan:pack", given, context=context)
    (printed,) = project.layoutManager().printLayouts()
    assert printed.itemById("logo")
    assert "J5" in cells(printed, 0)
    assert len(re.findall(rb"/Type /Page\b", Path(made["PDF"]).read_bytes())) == 2
    layers_of(project, tmp_path / "pack" / "field-pack.gpkg")[0].startEditing()
    feedback = QgsProcessingFeedback()
    with pytest.raises(QgsProcessingException) as refusal:
        processing.run("loggerplan:pack", given, feedback=feedback, context=context)
    assert "is being edited" in f"{refusal.value} {feedback.textLog()}"


def test_the_templates_name_no_file_and_no_program():
    for template in TEMPLATE.parent.iterdir():
        text = template.read_text("utf-8")
        assert not re.search(r'="(/|\.\.?/|[A-Z]:[/\\]|\w+://)|editforminit', text), template.name
