"""The `dmas` command: the district metered areas, and each one's water balance."""

from __future__ import annotations

from typing import Any

from ...contract.display import Chart, Column, Series, Table, statement
from ...contract.errors import InputError
from ...contract.language import tr, tr_count
from ...contract.result import Result
from ..hydraulics.conditions import DAY_S
from ..jobs.job import Job
from ..setup.balance import Balance, Balances
from ..setup.dmas import NO_DMAS
from ..tables import read_ids
from .zone_report import gap_figures, size_of, zone_map

_FLOWS = ("inflow", "outflow", "storage", "consumption", "modelled")


def run(job: Job) -> Result:
    dmas, network = job.setup.dmas, job.network
    if dmas is None:
        raise InputError(tr(NO_DMAS))
    balances = job.setup.balances or Balances(network, dmas, None, DAY_S)
    figures: list[dict[str, Any]] = [
        size_of(network, dmas.zones, dma) | {"boundary": links} | _figures(balances, balance)
        for dma, (links, balance) in enumerate(zip(dmas.boundaries, balances.balances))
    ]
    meters = read_ids(job.study.zones.dma_meters or [], "link")
    source = tr("Flows are means over the first day, and are from the meters.")
    if not job.setup.balances:
        source = tr(
            "Flows are means over the first day, and are simulated, as no metered flows are given."
        )
    headline = tr_count(
        "{count} DMA uses {flow} on average.", "{count} DMAs use {flow} on average.", len(figures)
    )
    used = sum(dma["consumption_lps"] for dma in figures)
    return job.result(
        also_sites=range(network.junction_count) if job.study.output.out else (),
        figures={"dmas": figures, "meters": meters, "gaps": gap_figures(balances.gaps)},
        headline=statement(headline, count=len(figures), flow=(used, "flow")),
        assumed=[statement(source)],
        main_table="summary",
        tables=[_balance_table(figures), _size_table(figures)],
        maps=[zone_map(job, dmas.zones, "dma", tr("DMA"))],
        charts=[_chart(balances, *pair) for pair in zip(figures, balances.balances)],
    )


def _figures(balances: Balances, balance: Balance) -> dict[str, Any]:
    means = {f"{name}_lps": round(balances.day_mean(getattr(balance, name)), 4) for name in _FLOWS}
    least = float(balance.consumption[balances.times_s < DAY_S].min())
    return means | {"least_lps": least, "metered": balance.metered, "unread": balance.unread}


def _balance_table(figures: list[dict[str, Any]]) -> Table:
    labels = {
        "consumption": tr("Used"),
        "modelled": tr("Model"),
        "inflow": tr("In"),
        "outflow": tr("Out"),
    }
    labels["storage"] = tr("Stored")
    columns = [
        Column(tr("DMA")),
        *(Column(label, "flow") for label in labels.values()),
        Column(tr("From")),
    ]
    rows = [
        [
            dma["name"],
            *(dma[f"{name}_lps"] for name in labels),
            tr("meters") if dma["metered"] else tr("model"),
        ]
        for dma in figures
    ]
    return Table("summary", tr("Balance"), columns, rows)


def _size_table(figures: list[dict[str, Any]]) -> Table:
    columns = [
        Column(tr("DMA")),
        Column(tr("Number")),
        Column(tr("Junctions")),
        Column(tr("Mains"), "length"),
    ]
    columns.append(Column(tr("Least use"), "flow"))
    keys = ("name", "number", "junctions", "length_m", "least_lps")
    return Table("sizes", tr("DMAs"), columns, [[dma[key] for key in keys] for dma in figures])


def _chart(balances: Balances, figures: dict[str, Any], balance: Balance) -> Chart:
    day = balances.times_s < DAY_S
    hours, name = (balances.times_s[day] / 3600).tolist(), figures["name"]
    series = [Series(tr("Metered"), hours, balance.consumption[day].tolist())] * balance.metered
    series.append(Series(tr("Model"), hours, balance.modelled[day].tolist(), "dashed"))
    key = f"dma_{figures['number']}"
    return Chart(
        key,
        tr("Use in {name}").format(name=name),
        tr("Hours"),
        tr("Use"),
        series,
        "",
        "flow",
        category=name,
    )
