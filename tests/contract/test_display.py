import json
from datetime import datetime, timedelta, timezone

from loggerplan import Result, Study
from loggerplan.plugin.contract.display import clock_moment, clock_seconds, statement
from loggerplan.plugin.contract.result import Layout
from loggerplan.plugin.contract.units import Units

GAP = statement(
    "{count} loggers put a crew {gap} from {site}.", gap=(30.48, "length"), count=6, site="{J1}"
)


def test_a_statement_follows_the_users_units_and_keeps_their_text():
    assert GAP.say(Units()) == "6 loggers put a crew 30.5 m from {J1}."
    assert GAP.say(Units(length="ft")) == "6 loggers put a crew 100 ft from {J1}."


def test_statements_come_back_from_a_stored_result():
    layouts = [Layout(1, ["J1"], headline=GAP)]
    result = Result(Study(), Units(), layouts=layouts, headline=GAP, assumed=[GAP])
    assert Result.from_stored(json.loads(json.dumps(result.to_stored()))) == result


def test_a_count_that_the_user_gave_is_not_advised():
    advised = [Result(Study(loggers=n), Units(), recommended=3).advised for n in (6, "1-6")]
    assert advised == [None, 3]


def test_a_chart_shows_the_time_that_the_local_clock_read():
    summer = datetime(2024, 7, 1, 8, 30, tzinfo=timezone(timedelta(hours=2)))
    assert clock_moment(clock_seconds(summer)) == datetime(2024, 7, 1, 8, 30)


def test_a_round_figure_in_a_sentence_has_no_idle_zeros():
    said = statement(
        "{a}, {b}, {c}, {d}",
        a=(0.5, "flow"),
        b=(0.20004, "share"),
        c=(100.0, "length"),
        d=(0.0, "flow"),
    )
    assert said.say(Units()) == "0.5 L/s, 20.0%, 100 m, 0 L/s"
