"""A table gives the clean file's result, or a message that names what is ambiguous."""

import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from loggerplan.plugin.contract.errors import InputError
from loggerplan.plugin.core.readings.series import read_series
from loggerplan.plugin.core.tables import read_ids, read_labels, read_numbers

COSTS = {"007": 1250.5, "Plaça 3": 900.0, "=1+1": 0.25}


@pytest.mark.parametrize(
    "content",
    [
        "node,cost\n007,1250.5\nPlaça 3,900\n=1+1,0.25\n",
        "Cost;NODE\r\n1.250,5;007\r\n;\r\n900;Plaça 3\r\n0,25;'=1+1\r\n".encode("cp1252"),
        "Junction ID\tPrice (€)\n007\t1 250,50 €\nPlaça 3\t900\n=1+1\t0,25".encode("utf-16"),
        'Costs, by node\n\nnode,cost,\n="007","1,250.5",\n Plaça 3 ,900,\n=1+1,.25,\nTotal,2150,',
        "sep=|\nnode|cost\n|$\n007|1250.5\nnode|cost\nPlaça 3|900\n=1+1|2.5e-1\n007|1250.50\n",
        "\ufeff007,1250.5\nPlaça 3,900\n=1+1,0.25\n",
    ],
)
def test_costs_are_the_same_however_saved(content, save):
    assert read_numbers(save(content), "node", "cost") == COSTS


@pytest.mark.parametrize(
    "content",
    ["007\nJ 2\n007\n", "007,J 2", "# chosen by Ana\nNodes\n007\n\nJ 2", "x;ID\n1;007\n2;J 2"],
)
def test_a_list_of_ids_needs_no_header(content, save):
    assert read_ids(save(content), "node") == ["007", "J 2"]


def test_a_workbook_is_searched_for_its_table(save):
    rows = [["Survey of 2024"], [], ["Node", "Cost"], [12, 1.234], ["007", "2,5"], [3.5, 7]]
    assert read_numbers(save(rows, "a.xlsx"), "node", "cost") == {"12": 1.234, "007": 2.5, "3.5": 7}


def test_a_layer_is_read_by_its_field(save):
    features = [
        {"type": "Feature", "geometry": None, "properties": {"rank": 1, "Node": node}}
        for node in COSTS
    ]
    layer = json.dumps({"type": "FeatureCollection", "features": features})
    assert read_ids(save(layer, "sites.geojson"), "node") == list(COSTS)


def test_a_group_is_one_group_in_any_case(save):
    path = save("pipe,group\nP1,PVC\nP2,pvc\nP3,PVC\nP4,Iron\n")
    assert list(read_labels(path, "pipe", "group").values()) == ["PVC", "PVC", "PVC", "Iron"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('node,cost\nA,"1,200"\nB,900', "line 2: 1,200 could be 1.2 or 1200"),
        ("node;cost\nA;900\nB;1.200", "line 3: 1.200 could be 1.2 or 1200"),
        ("node,cost\nA,1,5", "line 2: there are 3 values under 2 headings"),
        (
            "node,cost\nA,1\n\nA,2",
            "line 4: the cost of A is 2.0 here, but 1.0 in table.csv, line 2",
        ),
        ("node,cost\nA,cheap", "line 2: cheap is not a number"),
        ("node,cost\nA,", "line 2: the cost is missing"),
        ('node,cost\n"A,1\nB,2', "line 2: a quotation mark is never closed"),
        ("node,elevation\nA,1", "no column headed 'cost'. Its headings are: node and elevation"),
        ("node,cost,Cost\nA,1,2", "more than one cost column"),
        ("\n\n", "is empty"),
        (b"PK\3\4 cut short", "damaged"),
    ],
)
def test_what_is_ambiguous_is_named(content, message, save):
    with pytest.raises(InputError, match=message):
        read_numbers(save(content), "node", "cost")


CELLS = st.one_of(
    st.sampled_from(
        [
            *("node", "cost", "time", "date", "link", "flow", "unit", "m3/h", "(s)", "", "-", '"'),
            *("1", "1,234", "1.5", "1e999", "-3", "45000", "1700000000", "8:30", "99999:59", "²"),
            *("2024-10-27 02:00", "31/12/9999 24:00", "1/1/0001", "01/02/24", "P1", "Total", "\0"),
        ]
    ),
    st.text(max_size=6),
)


@settings(
    max_examples=200,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(
    st.sampled_from(["", "node,cost", "time,P1", "date,time,P1", "time,link,flow"]),
    st.lists(st.lists(CELLS, min_size=1, max_size=3), max_size=4),
    st.sampled_from(",;\t "),
)
def test_any_table_gives_a_result_or_an_input_error(save, header, rows, separator):
    path = save("\n".join(separator.join(row) for row in [header.split(","), *rows]))
    with suppress(InputError):
        assert all(read_ids(path, "node"))
    with suppress(InputError):
        assert np.isfinite(list(read_numbers(path, "node", "cost").values())).all()
    with suppress(InputError):
        assert (np.diff(read_series(path).times_s) > 0).all()


def test_blank_cells_are_refused_unless_allowed(tmp_path):
    (path := tmp_path / "costs.csv").write_text("node,cost\nA,\nB,0\nC,2\n")
    assert read_numbers(str(path), "node", "cost", allow_missing=True) == {"B": 0, "C": 2}
    assert read_numbers({"A": None, "B": 0}, "node", "cost", allow_missing=True) == {"B": 0}
    assert read_labels(str(path), "node", "cost", allow_missing=True)["A"] == ""
    with pytest.raises(InputError, match="line 2"):
        read_numbers(str(path), "node", "cost")
