"""Time at risk from a table with a row for each life, or for each group of like lives."""

from dataclasses import replace

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import FAILURES, Event, Events, among
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Exposure, Ints
from optimaint.records.maintenance.terms import LOG_END
from optimaint.records.maintenance.window import read_window, refuse_window
from optimaint.tables.table import Floats


def from_lives(log: Log, covariates: dict[str, Floats]) -> tuple[Exposure, Events]:
    """One spell a row, and how each ended: None where the next row goes on with the life."""
    table, size, events = log.table, len(log.times), log.events.copy()
    sound, stop = _bounds(log, events)
    ages = _dated_ages if log.reading.is_calendar else _given_ages
    start, sound, stop = ages(log, events, sound, stop)
    weights = log.values.get("count", np.ones(size))
    values = np.array(list(covariates.values())).reshape(-1, size).T
    used = np.ones(size, dtype=bool)
    for reason, unusable in {
        "no time": np.isnan(stop),
        "no time at risk": start >= stop,
        "no items": ~(weights > 0),
        "a covariate is missing": np.isnan(values).any(axis=1),
    }.items():
        table.skip_rows(np.flatnonzero(used & unusable), reason)
        used &= ~unusable
    failed, varying = among(events, *FAILURES), False
    if "entry" in log.values and "item" in log.values:
        states = np.unique(np.column_stack([log.items, np.nan_to_num(values)]), axis=0)
        varying = len(states) > len(np.unique(log.items))
        events[~failed & np.isin(log.items + 1j * stop, log.items + 1j * start)] = None
    sound = np.where(failed, np.maximum(sound, start), stop)[used]
    exact = (sound == stop[used]).all()
    spells = Exposure(start[used], stop[used], failed[used], values[used], weights[used], varying)
    return spells if exact else replace(spells, sound=sound), events[used]


def _bounds(log: Log, events: Events) -> tuple[Floats, Floats]:
    """When each row was last known sound, and last seen.

    A row with no time of its own has not failed, so its entry in `events` is changed.
    """
    stop, lower = log.times.copy(), log.values.get("last sound", np.full(len(events), np.nan))
    since = np.where(log.means("failed earlier") | np.isnan(lower), -np.inf, lower)
    sound = np.where(among(events, Event.FOUND), since, stop)
    events[among(events, Event.FOUND) & (sound == stop)] = Event.FAILURE
    for instead in (lower, log.values.get("last seen", lower)):
        unfailed = np.isnan(stop) & np.isfinite(instead)
        if instead is not lower and log.reading.has("event"):
            unfailed &= ~among(events, *FAILURES)
        stop[unfailed], events[unfailed] = instead[unfailed], Event.SEEN
    return sound, stop


def _given_ages(log: Log, _: Events, sound: Floats, stop: Floats) -> tuple[Floats, Floats, Floats]:
    """A meter's reading when the part was fitted is no part of its life."""
    if log.reading.total is None:
        refuse_window(log)
    if "installed" in log.values:
        log.table.account.remark(
            f"A life is {log.heading('time')} less {log.heading('installed')}."
        )
    zeros = np.zeros(len(stop))
    fitted = log.values.get("installed", zeros)
    return np.nan_to_num(log.values.get("entry", zeros)), sound - fitted, stop - fitted


def _dated_ages(
    log: Log, events: Events, sound: Floats, stop: Floats
) -> tuple[Floats, Floats, Floats]:
    """Lives cut to `since` and `until`. One without an end ran until then."""
    born = log.values.get("installed", log.values.get("entry"))
    if born is None:
        raise log.table.fail(
            f"{log.heading('time')} holds dates, but no column says when each item was installed. "
            f"Name it with {log.way('installed')}, or the items of a log with {log.way('item')}."
        )
    start = np.fmax(log.values.get("entry", born), born)
    since, until = read_window(log)
    open_ended = np.isnan(stop) & np.isfinite(start)
    if log.reading.until == LOG_END:
        until = float(np.fmax.reduce(np.append(start, stop)))
    if until is None and open_ended.any():
        raise log.table.fail(
            f"{log.heading('time')} is empty. Leaving out the items that still run would shorten "
            f"the fitted life: give the date up to which they are known to with "
            f"{log.way('until')}. The last one in that column is {log.show(log.extent.last)}.",
            open_ended.argmax(),
        )
    if until is not None:
        if log.reading.has("event") and (undated := open_ended & among(events, *FAILURES)).any():
            wrong = f"'' under {log.heading('time')} should be the date of a failure."
            raise log.table.fail(wrong, undated.argmax())
        running = open_ended | (stop > until)
        stop, events[running] = np.where(running, np.maximum(until, start), stop), Event.SEEN
        log.table.account.remark(f"Running time counts up to {log.show(until)}.")
    if since is not None:
        start = np.maximum(start, np.minimum(since, stop))
        log.table.account.remark(f"The record begins at {log.show(since)}.")
    return np.nan_to_num(start - born), sound - born, stop - born


def in_sequence(log: Log) -> Ints:
    """The rows of each item in the order of their lives: by date, or as the file has them."""
    by = log.times if log.reading.is_calendar else log.values.get("date")
    return steps.grouped(log.items, log.times, by)
