"""The entries of each item in order: one for each event, and one for the end of the watch."""

from dataclasses import dataclass, fields

import numpy as np

from optimaint.records.maintenance import headings, steps, vocabulary
from optimaint.records.maintenance.columns import Log, is_calendar
from optimaint.records.maintenance.events import Events, among, is_binary
from optimaint.records.maintenance.observations import Flags, Ints
from optimaint.records.maintenance.order import in_order
from optimaint.records.maintenance.vocabulary import ENDS, FAILURES, Event
from optimaint.records.maintenance.window import show
from optimaint.records.roles import mentions
from optimaint.tables.table import Floats
from optimaint.tables.words import count, quote

NO_ROW = -1


@dataclass(frozen=True)
class Entries:
    """`back` is when the item ran again, which is later than `times` only after an outage."""

    rows: Ints
    items: Ints
    times: Floats
    back: Floats
    events: Events

    def take(self, places: Ints | Flags) -> "Entries":
        return Entries(*(getattr(self, field.name)[places] for field in fields(self)))


def read_entries(log: Log, layout: str, until: float | None) -> tuple[Entries, Ints]:
    """The entries up to `until`, and for each row the row that stands for its event."""
    table, events = log.table, log.events.copy()
    if log.event is None and layout in ("events", "outages", "totals"):
        events[:] = Event.FAILURE
    untimed = np.isnan(log.times)
    if layout not in ("events", "outages") and (lost := untimed & among(events, *ENDS)).any():
        raise table.fail(f"a life ends here, but {quote(log.time.name)} is empty.", lost.argmax())
    table.skip_rows(np.flatnonzero(untimed), "no time")
    rows = in_order(log, layout)
    if until is not None and (later := log.times[rows] > until).any():
        table.account.remark(
            f"Left out: {count(int(later.sum()), 'row')} after {show(log, until)}."
        )
        rows = rows[~later]
    back = log.times
    if log.ends is not None and (end := log.parts["end"]):
        table.refuse(end, log.ends < log.times, "is before the start of its outage")
        back = np.where(among(events, *ENDS), np.fmax(log.ends, log.times), log.times)
    entries = Entries(rows, log.items[rows], log.times[rows], back[rows], events[rows])
    return _merged(log, entries, layout)


def _merged(log: Log, entries: Entries, layout: str) -> tuple[Entries, Ints]:
    """One entry for the rows of one end: a failure and its replacement, or outages that overlap."""
    places = np.flatnonzero(among(entries.events, *ENDS))
    ends, leaders = entries.take(places), np.arange(len(log.times))
    if not len(places):
        return entries, leaders
    failed = among(ends.events, *FAILURES)
    same = (ends.items[1:] == ends.items[:-1]) & (ends.times[1:] == ends.times[:-1])
    if layout in ("histories", "readings"):
        same &= np.diff(places) == 1
    if log.dates is None and not is_calendar(log):
        same &= ~(failed[1:] & failed[:-1])  # two parts may be replaced at one reading of a meter
    if layout == "outages":
        # Each item's times are lifted above the last one's, so that one running maximum serves.
        ranks = np.unique(np.append(ends.times, ends.back), return_inverse=True)[1].reshape(2, -1)
        starts, stops = ranks + ends.items * ranks.size
        same |= starts[1:] < np.maximum.accumulate(stops)[:-1]
    group = np.append(0, np.cumsum(~same))
    by_rank = np.lexsort((~failed, ends.times, group))
    chosen = by_rank[steps.firsts(group[by_rank])]
    leaders[ends.rows] = ends.rows[chosen][group]
    spare = np.ones(len(places), dtype=bool)
    spare[chosen] = False
    repeated = spare & (failed == failed[chosen][group])
    reason = "within another outage" if layout == "outages" else "a repeated event"
    log.table.skip_rows(ends.rows[repeated], reason)
    entries.back[places[chosen]] = steps.highest(group, ends.back)
    kept = np.ones(len(entries.rows), dtype=bool)
    kept[places[spare]] = False
    return entries.take(kept), leaders


def with_running_time(
    log: Log, entries: Entries, layout: str, until: float | None, newcomers: Flags
) -> Entries:
    """Add an entry for each item at the end of the record, since it ran on until then.

    `newcomers` are the items that count from a known start even if they have no entry.
    """
    size = len(log.names)
    if layout == "readings" or (layout == "histories" and until is None):
        return entries
    close = np.full(size, log.extent.last if until is None else until)
    if layout == "totals" and until is None:
        close = log.extent.latest
    last = entries.take(steps.lasts(entries.items))
    running = newcomers & np.isfinite(close)
    running[last.items] = (close[last.items] > last.back) & ~are_closed(log, entries, last)
    items = np.flatnonzero(running)
    rows = np.full(size, NO_ROW)
    if layout != "histories":  # what the last row says of the item still holds
        rows[last.items] = last.rows
    seen = np.full(len(items), Event.SEEN, dtype=object)
    added = Entries(rows[items], items, close[items], close[items], seen)
    both = Entries(
        *(np.append(getattr(entries, f.name), getattr(added, f.name)) for f in fields(Entries))
    )
    return both.take(np.argsort(both.items, kind="stable"))


def are_closed(log: Log, entries: Entries, last: Entries) -> Flags:
    """Which items' last entries end their record: 'scrapped', say, or 'still running'."""
    closing = log.said(vocabulary.CLOSING) & ~among(log.events, *FAILURES)
    if log.event is not None and is_binary(log.event):
        closing = among(log.events, Event.SEEN)
    # A word that also stands in the middle of records, as 'suspension' may, does not end one.
    closed = closing[last.rows] & (closing[last.rows].sum() >= 0.8 * closing[entries.rows].sum())
    closed |= log.said(vocabulary.GONE)[last.rows]
    ended = among(last.events, *ENDS)
    if log.ends is not None:
        closed |= ended & np.isnan(log.ends[last.rows])  # still down
    before, after = steps.pairs(entries.items, np.arange(len(entries.items)))
    renewals = among(entries.events[after], Event.NEW)[among(entries.events[before], *ENDS)]
    installed = among(entries.events[steps.firsts(entries.items)], Event.NEW).mean() > 0.8
    serial = any(mentions(c, headings.SERIAL) for c in log.parts.columns.get("item", []))
    if (len(renewals) and renewals.mean() > 0.8) or (
        (installed or serial) and not log.extent.goes_on and not len(renewals)
    ):
        if (ended & ~closed).any():
            log.table.account.remark("An item runs again after an end only where the log says so.")
        return closed | ended
    if not log.extent.goes_on and (ended & ~closed).any() and is_calendar(log):
        log.table.account.doubt(
            "No item fails twice, yet each was taken to run on after its failure. If they did "
            "not, add a column 'installed' with the date on which each was new."
        )
    return closed
