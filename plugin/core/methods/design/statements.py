"""What a design says in words."""

from __future__ import annotations

from math import exp, hypot

from ....contract.display import Statement, statement
from ....contract.errors import some_of
from ....contract.language import tr
from ....contract.result import Layout
from .field.plan import FieldPlan
from .field.safety import RISK
from .instruments import noise_and_offset_m
from .plan import Plan


def headline(plan: Plan, layout: Layout) -> Statement:
    if layout.uncertainty_m is None:
        return statement(tr("These loggers are too few to tell every group apart."))
    after = layout.uncertainty_m, "pressure"
    if isinstance(plan, FieldPlan):
        text = tr("Once calibrated, the model's pressures are typically {after} off, not {before}.")
        return statement(text, after=after, before=(plan.before_m, "pressure"))
    return statement(tr("On paper, the calibrated model is typically {after} off."), after=after)


def assumed(plan: Plan) -> list[Statement]:
    noise, offset = ((each, "pressure") for each in noise_and_offset_m(plan.job))
    text = tr("Loggers read to {noise}, at heights known to {offset}.")
    said = [_of_the_model(plan), statement(text, noise=noise, offset=offset)]
    if plan.tests:
        text = tr("The flow tests are run as listed, with pressures held above {limit}.")
        said.append(statement(text, limit=(plan.job.study.loads.min_pressure, "pressure")))
    return said


def notes(plan: Plan, layout: Layout) -> list[str]:
    said, show = [], plan.job.units.show
    if isinstance(plan, FieldPlan):
        text = tr("Even a logger at every candidate would leave {least}.")
        said.append(text.format(least=show(plan.least_m, "pressure")))
        if (settled := layout.figures.get("suspects_settled")) is not None:
            text = tr("This plan settles about {share} of the doubt about the suspected valves.")
            said.append(text.format(share=f"{settled:.0%}"))
        if plan.tests:
            text = tr("Each flow test holds the pressure in {share} of the networks this may be.")
            said.append(text.format(share=f"{1 - RISK:.0%}"))
    elif 0 < layout.accuracy < 0.5:
        text = tr(
            "An accuracy of 100% takes an instrument at each of {sites:,} sites, so a low one is "
            "no fault. Go by the uncertainty."
        )
        said.append(
            text.format(sites=plan.problem.site_count + len(plan.instruments.kept_junctions))
        )
    loads = some_of([load.name for load in plan.experiment.loads], 12)
    said.append(tr("Loads: {loads}.").format(loads=loads))
    if plan.experiment.parameters.fixed_total_lps is not None:
        said.append(tr("No flow is measured, so the total demand is taken as known."))
    return said


def _of_the_model(plan: Plan) -> Statement:
    if not isinstance(plan, FieldPlan):
        return statement(tr("Only the groups are unknown, as the papers assume."))
    unknowns = plan.model.setting.unknowns
    if unknowns.learnt:
        return statement(tr("The model is as unsure as its calibration left it."))
    text = tr("A pipe's head loss may be off by a factor of {factor}, and a demand by {share}.")
    errors = unknowns.errors
    factor = exp(hypot(errors.pipe_resistance, errors.group_resistance))
    return statement(text, factor=f"{factor:.1f}", share=f"{errors.junction_demand:.0%}")
