import numpy as np
import pytest
from scipy import stats

from loggerplan import Study
from loggerplan.plugin.contract.errors import InputError
from loggerplan.plugin.core.methods.design.uncertainty.distributions import Distribution
from loggerplan.plugin.core.methods.design.uncertainty.samples import draw
from loggerplan.plugin.core.methods.design.uncertainty.spreads import guesses_of

_SIGMA = np.sqrt(np.log(1 + 0.4**2))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Distribution("uniform", 0.3), stats.uniform(0.7, 0.6)),
        (Distribution("triangular", 0.2, 0.8), stats.triang(0.5, 0.6, 0.4)),
        (Distribution("normal", 0.5), stats.truncnorm(-2, np.inf, 1, 0.5)),
        (Distribution("lognormal", 0.4), stats.lognorm(_SIGMA, scale=np.exp(-(_SIGMA**2) / 2))),
    ],
)
def test_quantiles_are_scipys(ours, theirs):
    shares = np.linspace(0.001, 0.999, 37)
    assert ours.quantiles(shares) == pytest.approx(theirs.ppf(shares))


def test_the_defaults_are_the_papers_in_two_independent_latin_hypercubes():
    guesses = guesses_of(Study("design"), ["CI", "PE"], ["north"])
    samples = draw(guesses, 500, seed=3)
    assert samples.shape == (2, 500, 3)
    laws = [stats.uniform(0.7, 0.6), stats.uniform(0.7, 0.6), stats.norm(1, 0.2)]
    for one_set in samples:
        for column, law in zip(one_set.T, laws):
            assert sorted((law.cdf(column) * 500).astype(int)) == list(range(500))
    correlations = np.corrcoef(np.hstack(samples).T) - np.eye(6)
    assert np.abs(correlations).max() < 0.15


def from_table(tmp_path, text):
    (path := tmp_path / "spreads.csv").write_text(text, "utf-8")
    study = Study.build("design", "", {"spreads": path})
    return [each.distribution for each in guesses_of(study, ["CI", "PE", "A"], ["north", "A"])]


def test_a_table_gives_groups_their_own_distributions(tmp_path):
    rows = ["ci,,,,0.5,1", "north,,Lognormal,40%,,", "A,demand,,0,,"]
    text = "\n".join(["group,parameter,distribution,spread,low,high", *rows])
    assert from_table(tmp_path, text) == [
        Distribution("uniform", 0.25, 0.75),
        Distribution("uniform", 0.3),
        Distribution("uniform", 0.3),
        Distribution("lognormal", 0.4),
        Distribution("normal", 0.0),
    ]


@pytest.mark.parametrize(
    "text",
    ["Group;Spread (%)\nCI;25", "group,spread\nCI,±25%", "My guesses\n\ngroup;spread\nCI;0,25"],
)
def test_a_spread_is_read_as_people_write_it(tmp_path, text):
    assert from_table(tmp_path, text)[0] == Distribution("uniform", 0.25)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("group,spread\nPE,0.1\nCI,1.2", "line 3.*or negative roughness"),
        ("group,low,high\nCI,0,1.3", "line 2.*allows zero"),
        ("group,distribution,spread\nCI,normal,0.3", "allows negative roughness.*lognormal"),
        ("group,low,high\nCI,90,130", "multipliers"),
        ("group,low,high\nCI,1.2,0.8", "low .1.2. is above high"),
        ("group,spread\nnorht,0.1", "no such group as 'norht'.* Did you mean north"),
        ("group,spread\nA,0.1", "both a pipe group and a demand group"),
        ("group,spread\nCI,0.1\nCI,0.2", "line 3.*already has a distribution"),
        ("group,spread\nnorth,20", "0.2 is 20%"),
        ("group,distribution,spread\nnorth,lognormal,20", "0.2 is 20%"),
        ("group,spread\n", "no row for any group"),
        ("group,width\nCI,0.1", "needs a column headed 'spread'"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_table(tmp_path, text)
