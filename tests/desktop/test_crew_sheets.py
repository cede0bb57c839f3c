"""What the dock gives a crew for a field test is the test that it showed."""

from qgis.core import QgsVectorLayer

from loggerplan.plugin.gis.pack.layers import open_pack


def test_the_pack_and_the_shapefile_have_the_tests_on_show(user, desktop, town, tmp_path):
    user.open_example()
    user.choose_purpose("field-test")
    hydrants = str(town.with_name("hydrants.geojson"))
    user.session.set_many({"loggers": 3, "hydrants": hydrants, "auto_flow_tests": 2})
    result = user.run()
    shown = sorted(
        (test["clock_time"], result.sites[test["node"]].hydrant, round(test["flow_lps"], 1))
        for test in result["flow_tests"]
    )
    assert len(shown) == 2

    def opened(layer):
        rows = (row for row in layer.getFeatures() if row["action"] == "open")
        return [(row["time"], row["site"], round(row["flow_lps"], 1)) for row in rows]

    desktop.choose_file(tmp_path / "sites.shp")
    user.press_export()
    desktop.wait_until(desktop.messages)
    assert opened(QgsVectorLayer(str(tmp_path / "sites_flow_tests.shp"))) == shown

    (folder := tmp_path / "Monday").mkdir()
    user.session.set("fit_on", "2027-03-01")
    desktop.choose_file(folder)
    user.click(user.panel("PackPanel").make_button)
    user.wait_until((folder / "field-pack.pdf").exists)
    layers = open_pack(folder / "field-pack.gpkg")
    assert opened(layers["flow_tests"]) == shown
    *_, sheet, manager = layers["print_pages"].getFeatures()
    assert (sheet["date"], sheet["time"]) == ("2027-03-02", shown[-1][0])
    assert f"{result.layout().uncertainty_m:.3f}\N{NO-BREAK SPACE}m" in manager["headline"]
    assert (folder / "field-pack.pdf").read_bytes().count(b"/Type /Page\n") == 7
