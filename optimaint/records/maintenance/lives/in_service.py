"""The parts that are in service when a record ends, and how old each is then."""

from datetime import date

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import ENDS, FAILURES, Event, among
from optimaint.records.maintenance.lives.entries import Entries, are_closed
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import InService, Present
from optimaint.records.maintenance.window import read_window
from optimaint.tables.table import Floats


def after_entries(
    log: Log, entries: Entries, births: Floats, close: Floats | None, *, repairs: bool
) -> InService | None:
    """From items that are watched until `close`. With `repairs`, a failure makes no part new."""
    reading = log.reading
    if reading.layout == "readings":
        return None
    size, (since, until) = len(log.names), read_window(log)
    last = entries.take(steps.lasts(entries.items))
    end = np.full(size, log.extent.last if until is None else until)
    if until is None and not reading.is_calendar:
        end = log.extent.latest.copy()

    renewals = (Event.NEW, Event.SUSPENSION, *(() if repairs else FAILURES))
    renewed = entries.take(among(entries.events, *renewals))
    born = steps.highest(renewed.items, renewed.back, size)
    born = np.where(np.isnan(born), births, born)
    first = np.full(size, log.extent.first if since is None else since)
    if reading.layout == "histories" or not reading.is_calendar:  # each has a record of its own
        first = np.fmin(-steps.highest(log.items, -log.times, size), end)
    ages = end - np.where(np.isnan(born), first, born)
    if reading.ages == "restart":
        ages[last.items] = np.where(among(last.events, *renewals), 0, last.times)

    down, there = np.zeros(size, bool), np.isfinite(end) & ~(births > end) & log.extent.known
    goes_on = log.values["open"][last.rows]
    if log.ends is not None:
        goes_on = goes_on | ~(log.ends[last.last_rows] <= end[last.items])
    down[last.items] = among(last.events, *FAILURES) & goes_on
    there[last.items] &= down[last.items] | ~(among(last.events, *ENDS) & are_closed(log, last))
    if close is not None and (early := there & (close < end)).any():
        there &= ~early
        log.table.account.remark("Items that were not watched to the end count as out of service.")
    places = _places(log)
    parts = [
        Present(*places[item], max(ages[item], 0.0), not np.isnan(born[item]), bool(down[item]))
        for item in np.flatnonzero(there).tolist()
    ]
    return InService(parts, _last_day(log, until))


def among_lives(log: Log) -> InService | None:
    """From a table of dated lives: those that have not ended. Other tables do not say."""
    born = log.values.get("installed", log.values.get("entry"))
    if not log.reading.is_calendar or born is None or "count" in log.values:
        return None
    end = read_window(log).until
    if end is None:
        end = float(np.fmax.reduce(log.values.get("last seen", log.times), initial=log.extent.last))
    is_open = np.isnan(log.times) | (log.times > end)
    is_open |= (log.times == end) & among(log.events, Event.SEEN)
    places, rows = _places(log), np.flatnonzero(is_open & (born <= end))
    ages = zip(log.items[rows].tolist(), (end - born[rows]).tolist(), strict=True)
    parts = [Present(places[item][0], places[item][1], age) for item, age in ages]
    return InService(parts, _last_day(log, end)) if parts else None


def _places(log: Log) -> list[tuple[str, str]]:
    """Each item's unit and position. A position that they all have tells none apart."""
    if not log.reading.has("item"):
        return [(place, "") for _, place in log.names]
    several = len({place for _, place in log.names}) > 1
    return log.names if several else [(unit, "") for unit, _ in log.names]


def _last_day(log: Log, until: float | None) -> date | None:
    if log.reading.is_dated:
        return date.fromordinal(int(until or log.extent.last))
    if log.reading.is_calendar:  # in years, of which the last stands for its middle
        return date(int(until or log.extent.last), 7, 1)
    dates = log.values.get("date")
    if dates is not None and until is None and np.isfinite(dates).any():
        return date.fromordinal(int(np.nanmax(dates)))
    return None
