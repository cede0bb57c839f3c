"""The one place that reads the user's lists, tables and time series."""

from .ids import read_ids, read_labels, read_numbers
from .series import Channel, Series, read_series
from .table import Table, read_table, read_tables

__all__ = [
    "Channel",
    "Series",
    "Table",
    "read_ids",
    "read_labels",
    "read_numbers",
    "read_series",
    "read_table",
    "read_tables",
]
