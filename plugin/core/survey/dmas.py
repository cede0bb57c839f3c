"""The `dmas` command: the district metered areas, and each one's water balance."""

from __future__ import annotations

from typing import Any

from ...contract.display import Chart, Column, Series, Table
from ...contract.errors import InputError
from ...contract.result import Result
from ..hydraulics.conditions import DAY_S
from ..jobs.job import Job
from ..setup.balance import Balance, Balances
from ..tables import read_ids
from .zone_report import gap_figures, size_of, zone_map

_FLOWS = ("inflow", "outflow", "storage", "consumption", "modelled")


def run(job: Job) -> Result:
    dmas, network = job.setup.dmas, job.network
    if dmas is None:
        raise InputError("dmas needs the DMAs' meters (--dma-meters) or polygons (--dma-polygons).")
    balances = job.setup.balances or Balances(network, dmas, None, DAY_S)
    figures = [
        size_of(network, dmas.zones, dma) | {"boundary": links} | _figures(balances, balance)
        for dma, (links, balance) in enumerate(zip(dmas.boundaries, balances.balances))
    ]
    meters = read_ids(job.study.zones.dma_meters or [], "link")
    source = "from the meters" if job.setup.balances else "simulated, as no metered flows are given"
    return job.result(
        also_sites=range(network.junction_count) if job.study.output.out else (),
        figures={"dmas": figures, "meters": meters, "gaps": gap_figures(balances.gaps)},
        notes=[f"Flows are means over the first day, and are {source}."],
        tables=[_balance_table(figures), _size_table(figures)],
        maps=[zone_map(job, dmas.zones, "dma", "DMA")],
        charts=[_chart(balances, *pair) for pair in zip(figures, balances.balances)],
    )


def _figures(balances: Balances, balance: Balance) -> dict[str, Any]:
    means = {f"{name}_lps": round(balances.day_mean(getattr(balance, name)), 4) for name in _FLOWS}
    least = float(balance.consumption[balances.times_s < DAY_S].min())
    return means | {"least_lps": least, "metered": balance.metered, "unread": balance.unread}


def _balance_table(figures: list[dict[str, Any]]) -> Table:
    labels = {"consumption": "Used", "modelled": "Model", "inflow": "In", "outflow": "Out"}
    labels["storage"] = "Stored"
    columns = [Column("DMA"), *(Column(label, "flow") for label in labels.values()), Column("From")]
    rows = [
        [
            dma["name"],
            *(dma[f"{name}_lps"] for name in labels),
            "meters" if dma["metered"] else "model",
        ]
        for dma in figures
    ]
    return Table("summary", "Balance", columns, rows)


def _size_table(figures: list[dict[str, Any]]) -> Table:
    columns = [Column("DMA"), Column("Number"), Column("Junctions"), Column("Mains", "length")]
    columns.append(Column("Least use", "flow"))
    keys = ("name", "number", "junctions", "length_m", "least_lps")
    return Table("sizes", "DMAs", columns, [[dma[key] for key in keys] for dma in figures])


def _chart(balances: Balances, figures: dict[str, Any], balance: Balance) -> Chart:
    day = balances.times_s < DAY_S
    hours, name = (balances.times_s[day] / 3600).tolist(), figures["name"]
    series = [Series("Metered", hours, balance.consumption[day].tolist())] * balance.metered
    series.append(Series("Model", hours, balance.modelled[day].tolist(), "dashed"))
    key = f"dma_{figures['number']}"
    return Chart(key, f"Use in {name}", "Hours", "Use", series, "", "flow", category=name)
