"""A comparison as one HTML file, in markup plain enough for Qt's QTextDocument to print."""

from __future__ import annotations

from base64 import b64encode
from html import escape

from ....contract.commands import COMMANDS
from ....contract.display import Table
from ....contract.language import language, tr
from ....contract.result import Result
from ....contract.units import Units
from ...network.model import Network
from .figures import CHART_HEIGHT_IN, MAP_HEIGHT_IN, WIDTH_IN, chart_png, map_png

WIDTH = 640  # of its pictures and its text, in pixels
_MOST_ROWS, _MOST_CHARTS = 200, 100
# Qt gives h1 and h2 sizes of its own, and skips the rule for wide screens.
_STYLE = f"""
body {{ font-family: 'Segoe UI', Helvetica, Arial, sans-serif; font-size: 13px; color: #1c2833; }}
table {{ border-collapse: collapse; margin-top: 14px; }}
th {{ background-color: #e8edf1; font-size: 11px; }}
td {{ border-bottom: 1px solid #d5dbe0; font-size: 11px; }}
li {{ margin-bottom: 4px; }}
.title {{ font-size: 21px; font-weight: bold; }}
.heading {{ font-size: 15px; font-weight: bold; background-color: white; }}
.aside {{ color: #55626c; }}
@media (min-width: {WIDTH}px) {{ body {{ max-width: {WIDTH}px; margin: 24px auto; }} }}
"""


def report_html(result: Result, network: Network) -> str:
    """From what any Result says of itself, and its figure `sensors` for the map."""
    title, units = tr(COMMANDS[result.study.command].title), result.units
    headline, *assumed = result.summary()
    parts = [
        f'<p class="title">{escape(title)}: {escape(network.name)}</p>',
        f'<p class="heading">{escape(headline)}</p>',
        f'<p class="aside">{escape(" ".join(assumed))}</p>',
        _listed(tr("What the readings suggest"), result.notes),
    ]
    if result.figures.get("sensors"):
        parts.append(_picture(map_png(result, network), MAP_HEIGHT_IN, tr("Map of the sensors")))
    parts += [_table(table, units) for table in result.tables if table.rows]
    parts.append(_listed(tr("Warnings"), result.warnings))
    for chart in result.charts[:_MOST_CHARTS]:
        parts.append(_picture(chart_png(chart, units), CHART_HEIGHT_IN, chart.title))
    parts.append(_more(len(result.charts) - _MOST_CHARTS))
    head = f'<meta charset="utf-8"><title>{escape(title)}</title><style>{_STYLE}</style>'
    body = "\n".join(filter(None, parts))
    page = f'<html lang="{language()}"><head>{head}</head><body>\n{body}\n</body></html>'
    return f"<!DOCTYPE html>\n{page}\n"


def _listed(title: str, sentences: list[str]) -> str:
    items = "".join(f"<li>{escape(sentence)}</li>" for sentence in sentences)
    return f'<p class="heading">{escape(title)}</p><ul>{items}</ul>' if items else ""


def _picture(png: bytes, height_in: float, title: str) -> str:
    size = f'width="{WIDTH}" height="{round(WIDTH * height_in / WIDTH_IN)}"'
    source = f"data:image/png;base64,{b64encode(png).decode()}"
    return f'<p><img {size} alt="{escape(title)}" src="{source}"></p>'


def _table(table: Table, units: Units) -> str:
    is_text = [any(isinstance(cell, str) for cell in column) for column in zip(*table.rows)]

    def row(tag: str, cells: list[str]) -> str:
        aligned = zip(("left" if text else "right" for text in is_text), map(escape, cells))
        return (
            "<tr>"
            + "".join(f'<{tag} align="{side}">{cell}</{tag}>' for side, cell in aligned)
            + "</tr>"
        )

    rows = "\n".join(row("td", cells) for cells in table.texts(units)[:_MOST_ROWS])
    # Among the table's headings, its title cannot be left behind on the page before.
    title = f'<th class="heading" align="left" colspan="{len(is_text)}">{escape(table.title)}</th>'
    head = f"<thead><tr>{title}</tr>{row('th', table.headings(units))}</thead>"
    more = _more(len(table.rows) - _MOST_ROWS)
    return f'<table width="100%" cellspacing="0" cellpadding="4">{head}\n{rows}</table>{more}'


def _more(count: int) -> str:
    text = tr("The spreadsheet (xlsx) has {count:,} more.").format(count=count)
    return f'<p class="aside">{escape(text)}</p>' if count > 0 else ""
