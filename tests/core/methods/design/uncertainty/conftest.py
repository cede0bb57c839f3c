from dataclasses import dataclass

import pytest

import loggerplan
from loggerplan.plugin.core.methods.design.planning import make_plan
from loggerplan.plugin.core.methods.design.uncertainty.command import case_of, guesses_for
from loggerplan.plugin.core.methods.design.uncertainty.samples import draw, solve_samples
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.parallel import Runner


@dataclass
class Sampled:
    """A study's plan, with the very samples that its run draws."""

    plan: object

    def __post_init__(self):
        plan, study = self.plan, self.plan.job.study
        case = case_of(plan, None, study.uncertainty.samples)
        self.multipliers = draw(guesses_for(plan), study.uncertainty.samples, study.general.seed)
        samples = solve_samples(case, self.multipliers, Runner())
        self.search = samples.search.ensemble(study.design.criterion)
        self.fresh = samples.fresh.ensemble(study.design.criterion)


@pytest.fixture(scope="session")
def sampled():
    return lambda study: Sampled(make_plan(Session().job(study)))


@pytest.fixture(scope="session")
def anytown(shared):
    """Runs the reference study of Anytown with further settings. Its runs share their samples."""
    session, model = Session(), shared / "networks" / "Anytown.inp"
    usual = {
        "errors": "paper",
        "pipe_groups_by": "diameter",
        "at": "0",
        "demand_factors": [0.6, 1, 1.4],
    }
    return lambda **settings: session.run(loggerplan.Study.build("design", model, usual | settings))


@pytest.fixture(scope="session")
def in_town(town, sampled):
    """Too many sites to try every swap."""
    return sampled(
        loggerplan.Study.build("design", town, {"errors": "paper", "loggers": "4-7", "samples": 40})
    )
