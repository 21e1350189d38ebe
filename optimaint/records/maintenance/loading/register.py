"""A table without times lists the items. What it says of each holds in all that item's rows."""

from collections.abc import Collection

import numpy as np

from optimaint.records.maintenance.loading import cells
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Flags, Ints
from optimaint.tables.words import count, quote, some

_LENT = ("installed", "last seen", "component")


def lend(log: Log, unwanted: Collection[object] | None) -> Flags:
    """Fill in each row from the register, and say which rows to keep.

    `unwanted` are the items that its filters leave out, if it has filters.
    """
    listed = log.values["listed"]
    units, names = cells.numbered(log.values["item"])
    entry = _entries(log, units, names)
    lent = [log.values[role] for role in _LENT if role in log.values]
    for values in (*lent, *log.covariates.values()):
        blank = (values == "" if values.dtype == object else np.isnan(values)) & (entry[units] >= 0)
        values[blank] = values[entry[units[blank]]]
    has_rows = np.bincount(units[~listed], minlength=len(names)) > 0
    is_known = np.array([cells.key_of(name) in (unwanted or ()) for name in names]) | (entry >= 0)
    if strangers := [names[unit] for unit in np.flatnonzero(~is_known)]:
        told = f"register lacks {count(len(strangers), 'item')} of the log: {some(strangers, 3)}."
        if 2 * len(strangers) > has_rows.sum():
            raise log.table.fail(f'the {told} Check which columns have the role "item".')
        left = "" if unwanted is None else " Its filters cannot choose those, so they are left out."
        log.table.account.doubt(f"The {told}{left}")
    is_spare = listed & has_rows[units] & (not log.reading.follows_items)
    return ((entry >= 0) | (unwanted is None))[units] & ~is_spare


def _entries(log: Log, units: Ints, names: list[str]) -> Ints:
    """Each item's row in the register, or -1."""
    rows = np.flatnonzero(log.values["listed"])
    entry = np.full(len(names), -1)
    entry[units[rows[::-1]]] = rows[::-1]
    if len(again := rows[entry[units[rows]] != rows]):
        raise log.table.fail(f"the register lists {quote(names[units[again[0]]])} twice.", again[0])
    return entry
