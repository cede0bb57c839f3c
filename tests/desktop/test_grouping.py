"""From flow meters on the map to groups, their demands, and loggers for them."""

import csv

from qgis.core import QgsCoordinateTransform, QgsFeature, QgsProject, QgsVectorLayer

QUICK = {"trial_hours": 24, "trial_step": 60, "trial_networks": 4, "grouping_patience": 50}


def open_meters(user):
    user.open_example()
    user.choose_purpose("meters")
    return user.panel("MetersPanel")


def test_meters_come_from_clicks_a_table_or_a_layer(user, desktop, tmp_path):
    panel, session = open_meters(user), user.session
    user.click(panel.editor.bar.click_button)
    for link in ("P43", "P170", "P583", "P170"):
        user.click_link(link)
    assert session.ids("meters") == user.drawn("marks/meters") == ["P43", "P583"]

    (table := tmp_path / "meters.csv").write_text("site;link\nWorks;Pump\nTower;M-Tank\n")
    desktop.choose_file(table)
    user.click(panel.table_button)
    user.wait_until(lambda: user.drawn("marks/meters") == ["Pump", "M-Tank"])

    layer = QgsVectorLayer("Point?crs=EPSG:4326", "Bulk meters", "memory")
    to_degrees = QgsCoordinateTransform(session.crs, layer.crs(), QgsProject.instance())
    for link, aside_m in (("P170", 3), ("P583", 3), ("P43", 5000)):
        line = session.drawing.links[link].geometry
        point, feature = line.interpolate(line.length() / 2), QgsFeature()
        point.translate(aside_m, 0)
        point.transform(to_degrees)
        feature.setGeometry(point)
        layer.dataProvider().addFeature(feature)
    QgsProject.instance().addMapLayer(layer)
    panel.layer_menu.aboutToShow.emit()
    (action,) = panel.layer_menu.actions()
    action.trigger()
    user.wait_until(lambda: session.ids("meters") == ["P170", "P583"])
    assert any("of #3. Those meters are left out" in text for text in desktop.messages())

    table.write_text("link\nPump\nP9999\n")
    desktop.choose_file(table)
    user.click(panel.table_button)
    desktop.wait_until(user.errors)
    assert "P9999 is not in town.inp" in user.errors()[0]
    assert session.ids("meters") == ["P170", "P583"]


def test_groups_are_mapped_charted_estimated_and_handed_over(user, desktop, town, tmp_path):
    panel, session = open_meters(user), user.session
    user.click(panel.example_button)
    user.wait_until(lambda: len(user.drawn("marks/meters")) == 14)
    session.set_many({"groups": 6, "connected": True, **QUICK})
    result = user.run()
    assert set(user.drawn("colours")) == set(result.groups)
    view = user.panel("MapPanel")
    assert [entry.label for entry in view.map.legend.entries] == list("123456")

    user.click(view.group_button)
    for node in ("J470", "J30"):
        user.click_node(node)
        assert view.charts.chart.chart.category == str(result.groups[node])
    assert result.groups["J30"] != result.groups["J470"]
    assert [series.name for series in view.charts.chart.chart.series] == [
        "Estimated",
        "True",
        "No meters",
    ]
    desktop.screenshot("grouping-result")

    user.click(user.panel("UseGroupsPanel").place_button)
    assert session.purpose.command == "place"
    assert session.study().parameters.demand_groups == {n: str(g) for n, g in result.groups.items()}
    desktop.click(user.dock.undo_action)
    user.click(user.panel("UseGroupsPanel").design_button)
    assert session.purpose.command == "design"
    assert len(session.study().parameters.demand_groups) == len(result.groups)

    user.choose_purpose("meters")
    fields, table = user.panel("MeterReadingsPanel").form.fields, tmp_path / "demands.csv"
    fields["readings"].editor.setFilePath(str(town.with_name("flows.csv")))
    fields["estimates_out"].editor.setFilePath(str(table))
    session.set("grouping_search", "none")
    assert user.run().groups == result.groups
    assert [series.name for series in view.charts.chart.chart.series] == ["Estimated", "Model"]
    with table.open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == 96 * 6
    desktop.screenshot("grouping-estimates")
