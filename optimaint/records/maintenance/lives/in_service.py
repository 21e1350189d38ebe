"""The parts that are in service when a record ends, and how old each is then."""

from datetime import date

import numpy as np

from optimaint.records.maintenance import steps, vocabulary
from optimaint.records.maintenance.columns import Log, is_calendar, not_yet_done, times_of
from optimaint.records.maintenance.entries import Entries, are_closed
from optimaint.records.maintenance.events import among
from optimaint.records.maintenance.headings import is_date
from optimaint.records.maintenance.observations import Flags, InService, Present
from optimaint.records.maintenance.vocabulary import ENDS, FAILURES, Event
from optimaint.records.maintenance.window import read_window
from optimaint.tables.table import Floats


def after_entries(
    log: Log, layout: str, entries: Entries, births: Floats, *, repairs: bool
) -> InService | None:
    """From items that are followed. With `repairs`, a failure does not make a part new."""
    if layout == "readings":
        return None
    size, (since, until) = len(log.names), read_window(log)
    last = entries.take(steps.lasts(entries.items))
    end = np.full(size, log.extent.last if until is None else until)
    if until is None and not is_calendar(log):
        end = log.extent.latest.copy()

    renewals = (Event.NEW, Event.SUSPENSION, *(() if repairs else FAILURES))
    renewed = entries.take(among(entries.events, *renewals))
    born = steps.highest(renewed.items, renewed.back, size)
    born = np.where(np.isnan(born), births, born)
    first = np.full(size, log.extent.first if since is None else since)
    if layout == "histories" or not is_calendar(log):  # each item has a record of its own
        first = np.fmin(-steps.highest(log.items, -log.times, size), end)
    ages = end - np.where(np.isnan(born), first, born)
    before, after = steps.pairs(entries.items, np.arange(len(entries.rows)))
    if (entries.times[after] < entries.times[before]).any():  # the times are ages themselves
        ages[last.items] = np.where(among(last.events, *renewals), 0, last.times)

    down, there = np.zeros(size, bool), np.isfinite(end) & ~(births > end)
    goes_on = not_yet_done(log)[last.rows]
    if log.ends is not None:
        goes_on = goes_on | ~(log.ends[last.rows] <= end[last.items])
    down[last.items] = among(last.events, *FAILURES) & goes_on
    there[last.items] &= down[last.items] | ~_are_gone(log, layout, entries, last)
    parts = [
        Present(
            *_place(log, item), max(ages[item], 0.0), not np.isnan(born[item]), bool(down[item])
        )
        for item in np.flatnonzero(there & np.isfinite(log.extent.latest)).tolist()
    ]
    return InService(parts, _last_day(log, until))


def _are_gone(log: Log, layout: str, entries: Entries, last: Entries) -> Flags:
    ended, retired = among(last.events, *ENDS), log.said(vocabulary.GONE)[last.rows]
    if layout == "histories":
        return retired | (ended & (not log.extent.goes_on))
    return retired | (ended & are_closed(log, entries, last))


def among_lives(log: Log) -> InService | None:
    """From a table of dated lives: those that have not ended. Other tables do not say."""
    origin = log.parts["installed"] or log.parts["entry"]
    if not is_calendar(log) or origin is None or log.parts["count"]:
        return None
    born, (_, until) = times_of(log, origin), read_window(log)
    end = until or log.extent.last
    if until is None and (seen := log.parts["last_seen"]):
        end = max(end, float(np.nanmax(times_of(log, seen))))
    is_open = np.isnan(log.times) | (log.times > end)
    is_open |= (log.times == end) & among(log.events, Event.SEEN)
    rows = np.flatnonzero(is_open & (born <= end))
    parts = [Present(*_place(log, log.items[row]), float(end - born[row])) for row in rows]
    return InService(parts, _last_day(log, end)) if parts else None


def _place(log: Log, item: int) -> tuple[str, str]:
    """The item and the position, from the name that joins them."""
    name, position = log.names[item], log.parts["position"]
    if position is None or log.parts["item"] is None:
        return name, ""
    unit, _, place = name.rpartition(" / ")
    return unit, place if len(position.distinct()) > 1 else ""


def _last_day(log: Log, until: float | None) -> date | None:
    if is_date(log.time):
        return date.fromordinal(int(until or log.extent.last))
    if is_calendar(log):  # in years, of which the last stands for its middle
        return date(int(until or log.extent.last), 7, 1)
    if log.dates is not None and until is None and np.isfinite(log.dates).any():
        return date.fromordinal(int(np.nanmax(log.dates)))
    return None
