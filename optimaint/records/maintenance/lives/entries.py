"""The entries of each item in order: one for each event, and one for the end of the watch."""

from dataclasses import dataclass, fields

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import ENDS, FAILURES, Event, Events, among
from optimaint.records.maintenance.lives.order import in_order
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Flags, Ints
from optimaint.records.maintenance.window import joining_gap
from optimaint.tables.table import Floats
from optimaint.tables.words import count

NO_ROW = -1


@dataclass(frozen=True)
class Entries:
    """`back` is when the item ran again, which is later than `times` only after an outage.

    Where several rows make one entry, `rows` has the one that stands for them.
    """

    rows: Ints
    items: Ints
    times: Floats
    back: Floats
    events: Events
    last_rows: Ints

    def take(self, places: Ints | Flags) -> "Entries":
        return Entries(*(getattr(self, field.name)[places] for field in fields(self)))


def read_entries(log: Log, until: float | None) -> tuple[Entries, Ints]:
    """The entries up to `until`, and for each row the row that stands for its event."""
    log.table.skip_rows(np.flatnonzero(np.isnan(log.times) & ~log.values["listed"]), "no time")
    rows = in_order(log)
    if until is not None and (later := log.times[rows] > until).any():
        log.table.account.remark(f"Left out: {count(later.sum(), 'row')} after {log.show(until)}.")
        rows = rows[~later]
    if not len(rows):
        raise log.table.fail(f"it has no entry before {log.way('until')}.")
    back = log.times
    if log.ends is not None:
        back = np.where(among(log.events, *ENDS), np.fmax(log.ends, log.times), log.times)
    every = np.arange(len(back))
    return _merged(log, Entries(every, log.items, log.times, back, log.events, every).take(rows))


def _merged(log: Log, entries: Entries) -> tuple[Entries, Ints]:
    """One entry for the rows of one end: a failure and its replacement, or outages that touch."""
    places = np.flatnonzero(among(entries.events, *ENDS))
    ends, leaders = entries.take(places), np.arange(len(log.times))
    if not len(places):
        return entries, leaders
    failed = among(ends.events, *FAILURES)
    group = np.append(0, np.cumsum(~_goes_on(log, ends, places)))
    by_rank = np.lexsort((~failed, ends.times, group))
    chosen = by_rank[steps.firsts(group[by_rank])]
    leaders[ends.rows] = ends.rows[chosen][group]
    spare = np.ones(len(places), dtype=bool)
    spare[chosen] = False
    repeated = spare & (failed == failed[chosen][group])
    reason = "within another outage" if log.reading.layout == "outages" else "a repeated event"
    log.table.skip_rows(ends.rows[repeated], reason)
    entries.back[places[chosen]] = steps.highest(group, ends.back)
    # The last of the rows says whether the item is still down, or has left.
    entries.last_rows[places[chosen]] = ends.rows[steps.lasts(group)]
    kept = np.ones(len(entries.rows), dtype=bool)
    kept[places[spare]] = False
    return entries.take(kept), leaders


def _goes_on(log: Log, ends: Entries, places: Ints) -> Flags:
    """For each end but the first, whether it is part of the one before."""
    reading, gap = log.reading, joining_gap(log.reading)
    if reading.layout == "outages" or (gap and reading.ages == "run on"):
        # Each item's times are lifted above the last one's, so that one running maximum serves.
        ranks = np.unique(np.append(ends.times, ends.back + gap), return_inverse=True)[1]
        starts, stops = ranks.reshape(2, -1) + ends.items * ranks.size
        return starts[1:] <= np.maximum.accumulate(stops)[:-1]
    same = (ends.items[1:] == ends.items[:-1]) & (ends.times[1:] == ends.times[:-1])
    if reading.layout in ("histories", "readings"):
        same &= np.diff(places) == 1
    if not reading.has("date") and not reading.is_calendar:
        failed = among(ends.events, *FAILURES)
        same &= ~(failed[1:] & failed[:-1])  # two parts may be replaced at one reading of a meter
    return same


def with_running_time(log: Log, entries: Entries, close: Floats, newcomers: Flags) -> Entries:
    """Add an entry for each item at its time in `close`, since it ran on until then.

    `newcomers` are the items that count from a known start even if they have no entry.
    """
    last = entries.take(steps.lasts(entries.items))
    running = newcomers & np.isfinite(close)
    running[last.items] = (close[last.items] > last.back) & ~are_closed(log, last)
    items = np.flatnonzero(running)
    rows, listed = np.full(len(log.names), NO_ROW), np.flatnonzero(log.values["listed"])
    rows[log.items[listed]] = listed
    if log.reading.layout != "histories":  # what the last row says of the item still holds
        rows[last.items] = last.rows
    seen = np.full(len(items), Event.SEEN, dtype=object)
    added = Entries(rows[items], items, close[items], close[items], seen, rows[items])
    both = Entries(
        *(np.append(getattr(entries, f.name), getattr(added, f.name)) for f in fields(Entries))
    )
    return both.take(np.argsort(both.items, kind="stable"))


def are_closed(log: Log, last: Entries) -> Flags:
    """Which items' `last` entries end their record."""
    closed = log.means("retired", "final failure", "running")
    closed = closed[last.rows] | closed[last.last_rows]
    ended = among(last.events, *ENDS)
    if log.ends is not None:
        closed |= ended & np.isnan(log.ends[last.last_rows])  # still down
    return closed | (ended & (log.reading.after_end == "waits"))
