"""Doubts about entries that go against what the reading says of their item's watch."""

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import ENDS, Event, among
from optimaint.records.maintenance.lives.entries import Entries
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Flags
from optimaint.tables.table import Floats
from optimaint.tables.words import count, some


def check(log: Log, entries: Entries, births: Floats, close: Floats | None) -> None:
    """Items are new at their `births`, and watched until `close`."""
    if close is not None:
        _after_leaving(log, entries, close)
        _never_counted(log, entries, np.isnan(births) | np.isnan(close))


def _after_leaving(log: Log, entries: Entries, close: Floats) -> None:
    before, after = steps.pairs(entries.items, np.arange(len(entries.rows)))
    left = log.means("retired", "final failure")[entries.rows]
    left |= among(entries.events, *ENDS) & (log.reading.after_end == "waits")
    late = entries.times > close[entries.items]
    late[after] |= left[before] & (entries.times[after] > entries.back[before])
    if len(rows := entries.rows[late & ~among(entries.events, Event.NEW)]):
        log.table.account.doubt(
            f"An item has a row after it left service, {count(len(rows), 'time')} (first at line "
            f"{log.table.lines[rows.min()]}). It was taken to have run in between."
        )


def _never_counted(log: Log, entries: Entries, is_unwatched: Flags) -> None:
    listed = np.unique(log.items[log.values["listed"]])
    lost = np.setdiff1d(listed[is_unwatched[listed]], entries.items)
    if names := [log.name(item) for item in lost]:
        log.table.account.doubt(
            f"Left out: {count(len(names), 'item')} of the register ({some(names, 3)}) with no "
            "row, and no known start or end of the watch. Lives may come out too short."
        )
