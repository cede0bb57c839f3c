from loggerplan.plugin.gui.dialogs.layer import POINT_PROPERTIES, likely_field


def test_a_utilitys_own_field_names_are_recognised():
    names = ["OBJECTID", "VALID", "FACILITYID", "Street_Name", "ELEV_FT", "ZONE"]
    found = [likely_field(names, likely) for *_, likely in POINT_PROPERTIES]
    assert found == ["FACILITYID", "Street_Name", "ELEV_FT"]
    assert not likely_field(["VALID", "ZONE"], "id z")
