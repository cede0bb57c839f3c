"""The one place that reads the user's lists and tables."""

from .ids import read_ids, read_labels, read_numbers
from .table import Table, read_table, read_tables

__all__ = ["Table", "read_ids", "read_labels", "read_numbers", "read_table", "read_tables"]
