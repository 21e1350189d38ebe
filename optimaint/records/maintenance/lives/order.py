"""Each item's rows from first to last, however the file was sorted."""

import numpy as np

from optimaint.records.maintenance import headings, steps
from optimaint.records.maintenance.columns import Log, is_calendar
from optimaint.records.maintenance.events import among
from optimaint.records.maintenance.observations import Flags, Ints
from optimaint.records.maintenance.vocabulary import ENDS, Event
from optimaint.records.roles import mentions
from optimaint.tables.table import Floats
from optimaint.tables.words import count, option, quote


def in_order(log: Log, layout: str) -> Ints:
    """The rows that have a time, item by item and in the order in which they happened."""
    timed = np.isfinite(log.times)
    if not timed.any():
        raise log.table.fail(f"{quote(log.time.name)} is empty.")
    dated = log.dates is not None and bool(np.isfinite(log.dates[timed]).all())
    stamps = np.where(timed, log.dates, np.nan) if dated and log.dates is not None else log.times
    ended = among(log.events, *ENDS)
    if layout in ("events", "outages", "totals"):
        rows = np.flatnonzero(timed)
        rank = np.select([ended, among(log.events, Event.NEW)], [1, 2], 0)[rows]
        if layout == "totals":  # the row that closes a record comes after a failure at that time
            rank[rank == 0] = 3
        rows = rows[np.lexsort((rank, log.times[rows], stamps[rows], log.items[rows]))]
        _refuse_falls(log, rows)
        return rows
    rows = steps.forwards(log.items, stamps)
    if dated or is_calendar(log):
        rows = _sorted(log, rows, stamps, ended)
    before, after = steps.pairs(log.items, rows)
    gaps = log.times[after] - log.times[before]
    falls = (gaps < 0) & ~ended[before] & ~among(log.events[after], Event.NEW)
    if not falls.any():
        return rows
    if not dated and _can_be_sorted(log, rows, ended):
        return _sorted(log, rows, stamps, ended)
    early = 2 * np.median(gaps[gaps > 0]) if (gaps > 0).any() else 0.0
    late = falls & ((log.times[after] > early) | ended[after])
    if late.any():
        way_out = "Put each item's rows in order, or add a column of dates."
        if log.parts["item"] is None:
            way_out = f"If there are several items, name their column with {option('item')}."
        old, new = before[late][0], after[late][0]
        raise log.table.fail(
            f"{quote(log.time.name)} goes back from {log.time.cells[old]} to "
            f"{log.time.cells[new]} with no failure or suspension between. {way_out}",
            new,
        )
    if layout != "readings":
        log.table.account.doubt(
            f"The age starts again with no recorded end, {count(int(falls.sum()), 'time')} (first "
            f"at line {log.table.lines[after[falls][0]]}). That was read as a renewal without "
            "failure."
        )
    return rows


def _refuse_falls(log: Log, rows: Ints) -> None:
    before, after = steps.pairs(log.items, rows)
    if (falls := log.times[after] < log.times[before]).any():
        old, new = before[falls][0], after[falls][0]
        raise log.table.fail(
            f"the running total {quote(log.time.name)} goes back from {log.time.cells[old]} to "
            f"{log.time.cells[new]}. Correct it, or go by the dates with {option('time')}.",
            new,
        )


def _can_be_sorted(log: Log, rows: Ints, ended: Flags) -> bool:
    """Sorting must not shuffle two lives into one."""
    items, times, size = log.items[rows], log.times[rows], len(log.names)
    visited = among(log.events[rows], Event.SEEN, None)
    visits = np.unique(items[visited] + 1j * times[visited])
    if len(visits) < visited.sum() or not (log.parts["item"] or log.parts["position"]):
        return False
    early_end = ended[rows] & (times < steps.highest(items, times, size)[items])
    new = among(log.events[rows], Event.NEW)
    starts = np.unique(items[new] + 1j * times[new]).real.astype(np.int64)
    beginnings = np.bincount(starts, minlength=size)
    before, after = steps.pairs(log.items, rows)
    again = ended[before] & ~ended[after] & (log.times[after] < log.times[before])
    restarts = np.bincount(log.items[before[again]], minlength=size) > 0
    ages = mentions(log.time, headings.AGE)
    running = (beginnings > 1) | ~((beginnings > 0) | restarts | ages)
    return bool(running[items[early_end]].all())


def _sorted(log: Log, rows: Ints, stamps: Floats, ended: Flags) -> Ints:
    """In order of time. At one time an inspection comes before an end, unless of the new item."""
    before, after = steps.pairs(log.items, rows)
    shuffled = np.isin(log.items[rows], log.items[after[stamps[after] < stamps[before]]])
    if not shuffled.any():
        return rows
    moment = np.unique(log.items[rows] + 1j * stamps[rows], return_inverse=True)[1]
    end_then = steps.highest(moment, np.where(ended[rows], log.times[rows], np.nan))[moment]
    kinds = [ended[rows], among(log.events[rows], Event.NEW), log.times[rows] >= end_then]
    rank = np.select(kinds, [1, 2, 0], 3)
    return rows[np.lexsort((rank * shuffled, moment))]
