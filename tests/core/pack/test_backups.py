import pytest

LAYOUT = ["J15", "J52", "J22"]


def blocks_between(one, other):
    return sum(abs(int(a) - int(b)) for a, b in zip(one[1:], other[1:]))


def backups_of(pack):
    return {visit["node"]: [each["node"] for each in visit["backups"]] for visit in pack.visits}


def swapped(layout, old, new):
    return [new if node == old else node for node in layout]


@pytest.mark.parametrize("method", ["coverage", "mean", "svd"])
def test_a_backup_loses_what_scoring_that_layout_shows(village, method):
    pack = village("pack", nodes=LAYOUT, method=method, errors="paper", skip_case=True)

    def score(nodes):
        scored = village("score", nodes=nodes, method="svd", errors="paper")
        return scored.detectable_share if method == "coverage" else scored.mean_dp_m

    assert 0 < pack.score == pytest.approx(score(LAYOUT), rel=1e-5)
    assert any(each["loss"] for visit in pack.visits for each in visit["backups"])
    for visit in pack.visits:
        without = [node for node in LAYOUT if node != visit["node"]]
        assert visit["loss"] == pytest.approx(pack.score - score(without), abs=1e-7)
        assert len(visit["backups"]) == 2
        for backup in visit["backups"]:
            assert (
                backup["distance_m"] == 100 * blocks_between(visit["node"], backup["node"]) <= 300
            )
            instead = score(swapped(LAYOUT, visit["node"], backup["node"]))
            assert backup["loss"] == pytest.approx(pack.score - instead, abs=1e-7)


def test_the_backups_are_the_best_of_the_sites_nearby(village):
    pack = village("pack", nodes=["J44"], method="svd", backup_distance=200, skip_case=True)
    nearby = [n for n in pack.node_ids[:36] if 0 < blocks_between(n, "J44") <= 2]
    best = sorted(village("score", nodes=[node], method="svd").mean_dp_m for node in nearby)[::-1]
    found = [backup["score"] for backup in pack.visits[0]["backups"]]
    assert found == pytest.approx(best[:2], rel=2e-3)


def test_no_backup_is_shared_taken_or_forbidden(village):
    layout, settings = ["J44", "J45", "J54"], {"forbidden": ["J55"], "existing": ["J35"]}
    pack = village("pack", nodes=layout, flow_tests=["J53"], skip_case=True, **settings)
    spare = [node for nodes in backups_of(pack).values() for node in nodes]
    assert len(set(spare)) == 6
    assert not {*spare} & {*layout, "J55", "J35", "J53"}


def test_too_few_candidates_for_backups_is_said(village):
    pack = village("pack", nodes=["J44"], candidates=["J44", "J00"], skip_case=True)
    assert backups_of(pack) == {"J44": ["J00"]}
    assert "too few free candidates near J44" in " ".join(pack.warnings)


def test_backups_are_at_other_spots_than_each_other_and_any_logger(village):
    along = {"A": 100, "A2": 110, "B": 150, "B2": 152, "B3": 154, "C": 250, "L": 400, "L2": 390}
    features = [
        {
            "type": "Feature",
            "properties": {"id": name},
            "geometry": {"type": "Point", "coordinates": [500_000 + x, 4_600_301]},
        }
        for name, x in along.items()
    ]
    hydrants = {"type": "FeatureCollection", "features": features}
    settings = {"hydrants": hydrants, "existing": ["L"], "match_distance": 1.5, "backups": 4}
    pack = village("pack", nodes=["A"], skip_case=True, **settings)
    names = [pack.sites[each["node"]].hydrant for each in pack.visits[0]["backups"]]
    assert sorted(name[0] for name in names) == ["B", "C"]


def test_no_backup_is_a_tests_gauge(village):
    sites = {"candidates": ["J44", "J45", "J54", "J55", "J34"], "flow_tests": ["J55"]}
    pack = village("pack", nodes=["J34"], backups=4, skip_case=True, **sites)
    (test,) = pack.flow_tests
    assert test["gauge"] != "J34"
    assert set(backups_of(pack)["J34"]) == {"J44", "J45", "J54"} - {test["gauge"]}
