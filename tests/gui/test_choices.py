"""What the user chose becomes the study that the command line would build."""

import pytest

from loggerplan.plugin.contract.errors import InputError
from loggerplan.plugin.contract.study import Study
from loggerplan.plugin.gui.state.choices import Choices
from loggerplan.plugin.gui.state.purposes import PURPOSES


def study(choices):
    return choices.build_study("town.inp", choices.purpose.command, {})


@pytest.mark.parametrize(
    ("purpose", "command", "settings"),
    [
        ("demands", "place", {}),
        ("leaks", "place", {"method": "coverage"}),
        ("roughness", "design", {}),
        ("meters", "group", {}),
        ("field-test", "design", {"preset": "field-test"}),
        ("leak-monitoring", "place", {"preset": "leak-monitoring"}),
    ],
)
def test_each_purpose_is_its_command_with_defaults(purpose, command, settings):
    assert study(Choices(purpose, {})) == Study.build(command, "town.inp", settings)


def test_a_setting_of_one_purpose_waits_while_another_is_chosen():
    choices = Choices("leaks", {})
    choices.change({"method": "locate", "existing": ["J1"]})
    choices.change({}, purpose="demands")
    choices.change({"merge_distance": 50})
    assert (study(choices)["method"], study(choices)["existing"]) == ("svd", ["J1"])
    choices.change({}, purpose="leaks")
    assert (study(choices)["method"], study(choices)["merge_distance"]) == ("locate", None)


def test_undo_takes_back_one_step_at_a_time_and_a_refused_value_is_none():
    choices = Choices("demands", {})
    choices.change({"candidates": ["A", "B"]})
    choices.change({"candidates": [], "forbidden": ["A"]}, purpose="roughness")
    with pytest.raises(InputError, match="Working points"):
        choices.change({"forbidden": None, "working_points": 0})
    assert (choices.get("candidates"), choices.ids("forbidden")) == (None, ["A"])
    choices.undo.undo()
    assert (choices.purpose, choices.given) == (PURPOSES["demands"], {"candidates": ["A", "B"]})


def test_a_limit_goes_with_the_last_of_the_marks_that_define_it():
    choices = Choices("demands", {})
    choices.change({"split": ["V1", "V2"], "part": "2", "dma_meters": ["M"], "dma": "North"})
    choices.change({"split": ["V1"], "dma_meters": None})
    assert choices.given == {"split": ["V1"], "part": "2"}
    choices.undo.undo()
    assert choices.get("dma") == "North"
