"""Each item's rows from first to last."""

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import ENDS, Event, Events, among
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Ints
from optimaint.tables.table import Floats


def in_order(log: Log) -> Ints:
    """The rows that have a time, item by item and in the order in which they happened."""
    reading, timed = log.reading, np.isfinite(log.times)
    if not timed.any():
        raise log.table.fail(f"{log.heading('time')} is empty.")
    stamps = stamps_of(log.times, log.values.get("date"))
    if reading.layout in ("histories", "readings"):
        rows = steps.grouped(log.items, stamps)
        if reading.newest == "first":
            rows = steps.turned(log.items, rows)
        if reading.order == "by time":
            rows = by_time(rows, log.items, stamps, log.times, log.events)
    else:
        rows = np.flatnonzero(timed)
        rank = np.select([among(log.events, *ENDS), among(log.events, Event.NEW)], [1, 2], 0)[rows]
        if reading.layout == "totals":  # the row that closes a record comes after a failure then
            rank[rank == 0] = 3
        rows = rows[np.lexsort((rank, log.times[rows], stamps[rows], log.items[rows]))]
    if reading.ages == "run on":
        _refuse_falls(log, rows)
    return rows


def stamps_of(times: Floats, dates: Floats | None) -> Floats:
    """What puts rows in order: their dates, if every row with a time has one."""
    timed = np.isfinite(times)
    if dates is None or not np.isfinite(dates[timed]).all():
        return times
    return np.where(timed, dates, np.nan)


def by_time(rows: Ints, items: Ints, stamps: Floats, times: Floats, events: Events) -> Ints:
    """At one time an inspection comes before an end, unless it is of the new item.

    An item whose rows are in order already keeps that order for its ties too.
    """
    before, after = steps.pairs(items, rows)
    shuffled = np.isin(items[rows], items[after[stamps[after] < stamps[before]]])
    if not shuffled.any():
        return rows
    ended = among(events[rows], *ENDS)
    moment = np.unique(items[rows] + 1j * stamps[rows], return_inverse=True)[1]
    end_then = steps.highest(moment, np.where(ended, times[rows], np.nan))[moment]
    kinds = [ended, among(events[rows], Event.NEW), times[rows] >= end_then]
    rank = np.select(kinds, [1, 2, 0], 3)
    return rows[np.lexsort((rank * shuffled, moment))]


def _refuse_falls(log: Log, rows: Ints) -> None:
    before, after = steps.pairs(log.items, rows)
    if (falls := log.times[after] < log.times[before]).any():
        old, new = before[falls][0], after[falls][0]
        raise log.table.fail(
            f"the running total {log.heading('time')} goes back from {log.times[old]:.12g} to "
            f"{log.times[new]:.12g}. Correct it, or go by the dates with {log.way('time')}.",
            new,
        )
