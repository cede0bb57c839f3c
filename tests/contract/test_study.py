import json
from collections import Counter

import pytest

import loggerplan
from loggerplan import InputError, Result, Study
from loggerplan.plugin.contract.study import TOPICS
from loggerplan.plugin.contract.units import Units


def test_no_two_areas_declare_the_same_setting():
    names = Counter(name for area in TOPICS.values() for name in area.__annotations__)
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize(
    ("given", "stored"),
    [
        ({"loggers": 6}, "6"),
        ({"loggers": (3, 12)}, "3-12"),
        ({"loggers": range(2, 5)}, "2-4"),
        ({"at": 8.5}, "8:30"),
        ({"at": "26:05:09"}, "26:05:09"),
        ({"method": " SVD "}, "svd"),
        ({"flow_unit": "M3/h"}, "m³/h"),
        ({"nodes": ("007", 8)}, ["007", "8"]),
    ],
)
def test_a_setting_has_one_stored_form(given, stored):
    assert Study.build("place", "a.inp", given)[next(iter(given))] == stored


def test_a_setting_overrides_its_presets():
    assert Study.build("place", "a.inp", {"preset": "leak-monitoring"})["method"] == "coverage"
    assert (
        Study.build("place", "a", {"preset": "leak-monitoring", "method": "mean"})["method"]
        == "mean"
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"version": 99}', "newer LoggerPlan"),
        ('{"version": "99"}', "newer LoggerPlan"),
        ('{"version": true}', "damaged"),
        ('{"model": "a.inp",\n "logg', "damaged.*line 2"),
        ("[1]", "not a LoggerPlan study"),
        ('{"command": "os.system"}', "no command os.system"),
        ('{"python": "/bin/sh"}', "no setting python"),
        ('{"loggers": {"a": 1}}', "--loggers"),
        ('{"model": 5}', "path"),
    ],
)
def test_a_bad_study_file_is_refused_by_name(content, message, tmp_path):
    (path := tmp_path / "study.json").write_text(content)
    with pytest.raises(InputError, match=f"study.json.*{message}"):
        Study.load(path)


def test_a_stored_result_comes_back_whole(town, tmp_path):
    result = loggerplan.place(town, loggers=3, working_points=2)
    result.save(path := tmp_path / "result.json")
    assert Result.load(path) == result
    content = json.loads(path.read_text("utf-8"))
    for damage, message in (({"version": 99}, "newer"), ({"layouts": [3]}, "damaged")):
        path.write_text(json.dumps(content | damage))
        with pytest.raises(InputError, match=message):
            Result.load(path)


def test_units_agree_with_their_definitions():
    assert Units(pressure="psi").show(10, "pressure") == "14.2 psi"
    assert Units(pressure="bar").show(10, "pressure") == "0.980 bar"
    assert Units(flow="m³/h").show(1, "flow") == "3.60 m³/h"
    assert Units(length="ft").show(0.1524, "diameter") == "6.00 in"
