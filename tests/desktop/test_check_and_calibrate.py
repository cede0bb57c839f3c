"""The third step: from the loggers' files to a verdict, a fitted model and the next plan."""

import csv
import shutil

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject

from loggerplan.plugin.contract.example import copy_example


def open_town(user, folder):
    copy_example(folder)
    user.open_model(folder / "town.inp", QgsCoordinateReferenceSystem("EPSG:25831"))


def choose_readings(user, path):
    panel = user.panel("ReadingsPanel")
    user.desktop.choose_file(path)
    return press(user, panel.folder_button if path.is_dir() else panel.file_button)


def press(user, button, command="check"):
    """Returns the new result."""
    before = user.session.findings.get(command)
    user.click(button)
    user.wait_until(lambda: user.session.findings.get(command) is not before)
    return user.session.findings[command]


def write(user, button, path, kind=None):
    user.desktop.iface.messageBar().clearWidgets()
    user.desktop.choose_file(path, kind)
    user.click(button)
    user.wait_until(lambda: any("Wrote" in each for each in user.desktop.messages()))
    user.desktop.iface.messageBar().clearWidgets()


def offered(user):
    return [each.text() for each in user.view.panel("NextStepPanel").buttons if each.isVisible()]


def test_from_a_folder_of_files_to_a_report_a_fitted_model_and_the_next_plan(user, tmp_path):
    desktop = user.desktop
    open_town(user, tmp_path)
    original, clicks = (tmp_path / "town.inp").read_bytes(), user.clicks
    user.panel("ReadingsPanel")
    desktop.screenshot("check-start")
    check = choose_readings(user, tmp_path / "simulated-readings")
    assert user.clicks - clicks + 2 <= 4  # the file dialog takes two
    verdict, buttons = user.view.panel("VerdictPanel"), user.view.panel("NextStepPanel")
    assert verdict.answers.headline.sentence.startswith("The model fails")
    assert user.is_in_sight(verdict.answers) and offered(user) == ["Report…", "Calibrate"]
    errors = {each["site"]: each.get("rmse_m") for each in check["sensors"]}
    coloured = dict(zip(user.drawn("colours"), user.drawn("colours", "value")))
    assert coloured == pytest.approx({site: rmse for site, rmse in errors.items() if rmse})

    user.click_node("J316")
    chart = verdict.charts.chart
    assert (chart.chart.title, chart.chart.dated) == ("L06 at J316", True)
    user.wait_until(lambda: chart.visibleRegion().boundingRect() == chart.rect())
    desktop.screenshot("check")
    write(user, buttons.report_button, tmp_path / "report", "pdf")
    assert (tmp_path / "report.pdf").read_bytes().count(b"/Subtype /Image") > len(errors) / 2

    fit = press(user, buttons.calibrate_button, "calibrate")
    assert fit["rmse_m"] < check["rmse_m"] / 3
    assert set(user.drawn("colours")) >= set(fit["valves"][0]["links"])
    desktop.screenshot("calibrate")
    write(user, buttons.report_button, tmp_path / "changes", "gpkg")
    write(user, buttons.save_button, tmp_path / "fitted")
    assert (
        (tmp_path / "town.inp").read_bytes() == original != (tmp_path / "fitted.inp").read_bytes()
    )

    user.click(buttons.plan_button)
    user.wait_until(lambda: user.session.purpose.key == "field-test")
    assert user.session.model == tmp_path / "fitted.inp"
    user.type(user.panel("CountPanel").count_box, "3")
    plan = user.run()
    assert "calibration" in " ".join(plan.summary())
    assert user.drawn("loggers") == plan.layout().nodes
    desktop.screenshot("plan-again")
    user.panel("VerdictPanel")
    assert "Report…" in offered(user)


def test_files_with_no_site_are_assigned_on_the_map(user, tmp_path):
    open_town(user, tmp_path / "town")
    (files := tmp_path / "back").mkdir()
    for name in ("L04", "L09"):
        shutil.copy(tmp_path / "town" / "simulated-readings" / f"{name}.csv", files)
    assert choose_readings(user, files)["sensors"] == []
    panel = user.panel("AssignPanel")
    user.click(panel.button)
    user.click_node("J196")
    assert panel.box.currentText() == "L09" and user.drawn("assigned", "name") == ["L04"]
    user.desktop.screenshot("assign")
    user.click_node("J368")
    user.wait_until(lambda: user.session.findings["check"]["sensors"])
    sensors = user.session.findings["check"]["sensors"]
    assert {each["sensor"]: each["site"] for each in sensors} == {"L04": "J196", "L09": "J368"}
    assert not panel.isVisible() and not user.drawn("assigned", "name")


def test_the_screening_can_be_overruled_and_an_outdated_verdict_cannot_leave(user, tmp_path):
    user.open_example()
    check = press(user, user.panel("ReadingsPanel").example_button)
    panel = user.panel("ScreeningPanel")
    row = [each["id"] for each in check["screening"]].index("L07:clock")
    panel.table.scrollToItem(cell := panel.table.item(row, 0))
    user.click(panel.table.viewport(), panel.table.visualItemRect(cell).center())
    assert "clock" in panel.reason.text()
    user.desktop.screenshot("screening")
    corrected = press(user, panel.rulings["correct"])
    statuses = [
        {each["sensor"]: each["status"] for each in r["sensors"]} for r in (check, corrected)
    ]
    assert statuses[0]["L07"] == "set aside" != statuses[1]["L07"]

    user.type(user.panel("CheckSettingsPanel").form.fields["until"].editor, "2024-05-14")
    user.desktop.screenshot("check-settings")
    user.panel("CalibrationSettingsPanel")
    user.desktop.screenshot("calibration-settings")
    user.panel("VerdictPanel")
    assert user.view.panel("OutdatedPanel").isVisible() and offered(user) == ["Check"]
    shorter = press(user, user.view.panel("NextStepPanel").check_button)
    assert shorter["until"] == "2024-05-14 23:45"

    QgsProject.instance().write(str(tmp_path / "town.qgz"))
    user.reopen(tmp_path / "town.qgz")
    user.wait_until(lambda: user.view and not user.session.worker.busy)
    user.panel("VerdictPanel")
    assert user.session.findings["check"]["rmse_m"] == shorter["rmse_m"]
    assert "L07" in user.drawn("sensors", "name") and offered(user) == ["Report…", "Calibrate"]


@pytest.mark.parametrize(
    ("district", "readings"), [("auchenblae", "readings"), ("exning", "readings.csv")]
)
def test_a_real_district_is_checked_and_calibrated(user, shared, tmp_path, district, readings):
    folder = shutil.copytree(shared / "field" / district, tmp_path / district)
    user.open_model(folder / f"{district}.inp", QgsCoordinateReferenceSystem("EPSG:27700"))
    check = choose_readings(user, folder / readings)
    with (folder / "sensors.csv").open() as table:
        listed = {row["sensor"] for row in csv.DictReader(table)}
    assert set(user.drawn("sensors", "name")) == listed
    user.desktop.screenshot(f"{district}-check")
    buttons = user.view.panel("NextStepPanel")
    write(user, buttons.report_button, tmp_path / "check.pdf")
    fit = press(user, buttons.calibrate_button, "calibrate")
    assert fit["held_back"]["rmse_m"] < fit["held_back"]["rmse_before_m"]
    assert fit["rmse_before_m"] == pytest.approx(check["rmse_m"], rel=0.05)
    user.desktop.screenshot(f"{district}-calibrate")
    write(user, buttons.report_button, tmp_path / "calibration.pdf")
