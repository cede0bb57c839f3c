from loggerplan.plugin.contract.errors import without_flags


def test_the_dock_drops_flags_and_keeps_other_brackets():
    text = "H1 (-3 m) needs a CRS (--crs), or leaks (--method coverage)."
    assert without_flags(text) == "H1 (-3 m) needs a CRS, or leaks."
