"""The columns of a table that are asked for by name. The others have no bearing on them."""

from collections.abc import Sequence
from dataclasses import replace

from optimaint.tables.table import DataTable, Source, read_table


def read_named(
    source: Source,
    names: Sequence[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> DataTable:
    """A table with one column for each of `names`, in their order."""
    table = read_table(source, sheet=sheet, encoding=encoding).spelled(decimal, date_order)
    return replace(table, columns=[table.column(name) for name in names])
