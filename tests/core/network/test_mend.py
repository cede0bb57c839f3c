"""Old forms are converted, doubtful ones warned of, and errors listed with their lines."""

from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from loggerplan.plugin.contract.errors import ModelError
from loggerplan.plugin.core.network.epanet import Project
from loggerplan.plugin.core.network.read import build_network, document_of


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("HEAD Lifting", "2.5", "EPANET 1's form"),
        ("HEAD Lifting", "30 7", "EPANET 1's form"),
        ("HEAD Lifting", "40 30 6 15 11 14", "EPANET 1's form"),
        ("HEAD Lifting", "POWER 2.5", ""),
        ("[DEMANDS]", "[DEMANDS]\nMULTIPLY 1.7", "DEMAND MULTIPLIER"),
        ("[STATUS]", "[STATUS]\nL3 L3 CLOSED", ""),
        ("95.0 0.0 Open", "95.0 Closed", ""),
        ("Accuracy", "Segments 100\nVerify plan.ver\nAccu", ""),
    ],
)
def test_old_forms_give_the_heads_of_epanet_2_0(
    old, new, warning, village, read, heads, heads_in_epanet_2_0
):
    text = village.replace(old, new)
    network = read(text)
    assert heads(network.text)[0] == pytest.approx(heads_in_epanet_2_0(text), abs=1e-3)
    assert warning in " ".join(network.warnings)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("28.25", "28,25", "line 6: 28,25 was read as 28.25"),
        ("320.0", "0", "line 16: the length of pipe L1 is 0"),
        ("510.0 80.0 95.0 0.0 Open", "510", "diameter 254, roughness 130"),
        ("N5 19.5 0.0", "N5", "elevation of junction N5 is missing"),
        ("HOME 0.5", "HOME" + " 1" * 50, "EPANET stops at 39"),
        ("Units LPS", "", "no flow units"),
        ("Units LPS", "Units LPS\nPressure PSI", "2.2 and earlier read them in m"),
        ("Units LPS", "Units LPS\nPattern HOMES", "Did you mean HOME?"),
        ("Units LPS", "Units LPS\nColour blue", "'Colour blue' is of no use"),
        ("[DEMANDS]", "[DMEANDS]", "was read as [DEMANDS]"),
        ("[END]", "[END]\n[STATUS]\nL1 CLOSED", "(after [END])"),
    ],
)
def test_what_could_change_the_hydraulics_is_warned_of(old, new, warning, village, read, heads):
    network = read(village.replace(old, new))
    assert warning in " ".join(network.warnings)
    assert (heads(network.text)[0] > 0).all()


def test_junctions_without_a_source_are_left_out(village, read, heads):
    island = "[JUNCTIONS]\nLone 5 1\nA 5 1\nB 5\n[PIPES]\nAB A B 10 100 100\n[STATUS]\nAB OPEN"
    network = read(village.replace("[STATUS]", island))
    assert "Lone, A and B" in network.warnings[0]
    assert heads(network.text) == pytest.approx(heads(village))


MISTAKES = [
    ("L5 N5 N6", "L5 N5 N66", "pipe L5 ends at N66, which is not in the model. Did you mean N6?"),
    ("280.0", "28O.0", "the length of pipe L2 is 28O.0, which is not a number"),
    ("510.0", "1,510", "1,510, which could be 1.510 or 1510"),
    ("N4 19.5 0.3", "N4 19.5 nan", "the demand of junction N4 is nan"),
    ("240.0 100.0", "240.0 -100", "the diameter of pipe L4 is -100, but must be above zero"),
    ("N6 8.0 1.6 HOME", "N6 8.0 1.6 home", "Did you mean HOME?"),
    ("[STATUS]", "N9 2", "this row names N9"),
    ("66.0 2.5", "66.0 7.5", "starts at level 7.5"),
    ("Reducer N4", "Reducer Tower", "joined straight to Tower"),
    ("HEAD Lifting", "HEAD Lift1", "pump Lift has the curve Lift1"),
    ("NODE Tower ABOVE", "NODE Towr ABOVE", "Did you mean Tower?"),
    ("LEVEL BELOW", "LEVEL UNDER", "the comparison is UNDER"),
    ("Duration 12:00", "Duration 12 weeks", "DURATION is 12 weeks"),
    ("Headloss H-W", "Haedloss D-W", "Did you mean HEADLOSS?"),
    ("[VERTICES]", "[JUNCTIONS]\nN1 3", "the id N1 is already used on line 5"),
]


def test_all_errors_are_listed_at_once_with_their_lines(village, read):
    text = village
    for old, new, _ in MISTAKES:
        text = text.replace(old, new)
    with pytest.raises(ModelError) as caught:
        read(text)
    listed = caught.value.message.splitlines()
    assert len(listed) == len(MISTAKES)
    for _, new, message in MISTAKES:
        line = text[: text.index(new) + len(new)].count("\n") + 1
        assert any(e.startswith(f"village.inp, line {line}: ") and message in e for e in listed)


ODD_WORDS = [
    *("", "0", "-1", "1e400", "1e-320", "nan", "1_0", "٣", "1,5", "9" * 50, "1:2:3:4", "*", '"'),
    *('""', '"a b"', ";", "[", "[PIPES]", "[RULES]", "[END]", "\0", "é", "x" * 1100, "\n", "CV"),
    *("N1", "N5", "L1", "Lift", "Tower", "HOME", "Lifting", "GPV", "PSV", "PCV", "FCV", "OPEN"),
    *("ACTIVE", "DISABLED", "RULE", "ELSE", "OR", "POWER", "SPEED", "PM", "SYSTEM", "TIME"),
    *("\nRequired Pressure", "\nMinimum Pressure", "\nDemand Model PDA\n", "\nUnbalanced Continue"),
    *("\n[EMITTERS]\n", "\n[LEAKAGE]\n", "\n[STATUS]\n", "\n[VALVES]\nV2 N5 N6 90 PRV"),
]
fuzz = settings(
    max_examples=250,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


@fuzz
@given(
    st.lists(st.tuples(st.integers(0, 215), st.sampled_from(ODD_WORDS), st.booleans()), max_size=3)
)
def test_whatever_we_accept_epanet_accepts(village, read, edits):
    words = village.replace("\n", " \n").split(" ")
    for at, word, replaces in edits:
        kept = "\n" * words[at].startswith("\n")
        words[at] = kept + word if replaces else f"{words[at]} {word}"
    try:
        network = read(" ".join(words))
    except ModelError as error:
        assert error.message.startswith("village.inp")
        return
    with Project(network.text) as project:
        project.open_solver()
        assert (project.node_count, project.link_count) == (len(network.xy), len(network.link_ids))
    assert build_network(document_of(network)).fingerprint == network.fingerprint


@settings(fuzz, max_examples=100)
@given(st.integers(0, 1400), st.integers(0, 40), st.binary(max_size=30))
def test_damaged_bytes_give_a_network_or_a_model_error(village, read, at, lost, junk):
    with suppress(ModelError):
        assert read(village.encode()[:at] + junk + village.encode()[at + lost :]).text.isascii()
