"""Time at risk from a table with a row for each life, or for each group of like lives."""

from dataclasses import replace

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance import headings, steps
from optimaint.records.maintenance.columns import Log, is_calendar, times_of
from optimaint.records.maintenance.events import Events, among, is_binary
from optimaint.records.maintenance.observations import Exposure, Ints
from optimaint.records.maintenance.vocabulary import FAILURES, Event
from optimaint.records.maintenance.window import read_window, refuse_window, show
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column, Floats
from optimaint.tables.words import option, quote


def find_count(log: Log) -> None:
    """Give out the part 'count'. A frequency in hertz or a speed called n counts nothing."""
    parts, table = log.parts, log.table
    wanted = [table.column(name) for name in roles.listed(log.options.covariates)]
    whole = [c for c in parts.free() if headings.holds_counts(c) and c not in wanted]
    whole = [column for column in whole if not headings.numbers_the_rows(column)]
    if parts.choose("count", "the count", {"named-count": _called(whole, sure=True)}):
        return
    for column in _called(whole, sure=False) if parts.is_open("count") else ():
        values = table.numbers(column)
        if np.nanmin(values) <= 2:
            parts.assign("count", [column], "small-whole-numbers")
            return
        if np.nanmin(values) < 10 or 3 * len(column.distinct()) > len(values):
            raise table.fail(
                f"{quote(column.name)} may say how many items a row stands for, or measure "
                f"something. Set {option('count')} to its name, or to none."
            )
        table.account.doubt(
            f"{quote(column.name)} takes a few large values, so it was not read as a count of "
            f"items. If it is one, name it with {option('count')}."
        )


def _called(columns: list[Column], *, sure: bool) -> list[Column]:
    return [c for c in columns if called(c, headings.COUNT if sure else headings.MAYBE_COUNT)]


def settle_start(log: Log) -> None:
    """A row's start is when the watch began, or else the last inspection before its failure."""
    parts, entry = log.parts, log.parts["entry"]
    if entry is None or parts.rules["entry"] == "given" or parts["last_sound"] or is_calendar(log):
        return
    if log.options.layout == "lives" or entry.key.startswith(("ent", "trunc", "left")):
        return
    open_ended = log.event is None and np.isnan(log.times).any()
    if log.options.layout == "inspections" or among(log.events, Event.FOUND).any() or open_ended:
        parts.release("entry")
        parts.assign("last_sound", [entry], "start-of-interval")
        return
    failed = among(log.events, *FAILURES) | (log.event is None)
    spans = set(zip(times_of(log, entry)[failed].tolist(), log.times[failed].tolist(), strict=True))
    edges = {edge for span in spans for edge in span}
    followed = parts["item"] is not None and len(log.names) < len(log.items)
    if len(spans) >= 3 and len(edges) <= len(spans) + 2 and not followed and _abut(spans):
        raise log.table.fail(
            f"{quote(entry.name)} may be the last inspection before a failure, or the age from "
            f"which an item was watched. Name it with {option('last_sound')} or {option('entry')}."
        )


def _abut(spans: set[tuple[float, float]]) -> bool:
    start, stop = np.array(sorted(spans)).T
    return bool((start[1:] >= stop[:-1]).all())


def from_lives(log: Log, covariates: dict[str, Floats]) -> tuple[Exposure, Events]:
    """One spell a row, and how each ended: None where the next row goes on with the life."""
    table, size = log.table, len(log.times)
    events = _outcomes(log)
    start, sound, stop = _ages(log, events)
    if (backwards := start > stop).any():
        raise table.fail("the life ends before its observation starts.", backwards.argmax())
    weights = np.ones(size)
    if counted := log.parts["count"]:
        weights = roles.measured(table, counted)
        table.refuse(counted, weights < 0, "is negative")
    values = np.array(list(covariates.values())).reshape(-1, size).T
    blank = among(events, None)
    if blank.any() and (blank | among(events, *FAILURES)).all():
        table.account.remark("An empty event is no failure.")
        events[blank], blank = Event.SEEN, np.zeros(size, dtype=bool)
    used = np.ones(size, dtype=bool)
    for reason, unusable in {
        "no time": np.isnan(stop),
        "no event": blank,
        "no time at risk": start == stop,
        "no items": ~(weights > 0),
        "a covariate is missing": np.isnan(values).any(axis=1),
    }.items():
        table.skip_rows(np.flatnonzero(used & unusable), reason)
        used &= ~unusable
    failed, varying = among(events, *FAILURES), False
    if log.parts["entry"] and log.parts["item"]:
        states = np.unique(np.column_stack([log.items, np.nan_to_num(values)]), axis=0)
        varying = len(states) > len(np.unique(log.items))
        events[~failed & np.isin(log.items + 1j * stop, log.items + 1j * start)] = None
    sound = np.where(failed, np.maximum(sound, start), stop)[used]
    exact = (sound == stop[used]).all()
    spells = Exposure(start[used], stop[used], failed[used], values[used], weights[used], varying)
    return spells if exact else replace(spells, sound=sound), events[used]


def _outcomes(log: Log) -> Events:
    """Each row's event. Without a column of them, whatever has an end has failed."""
    table, events, free = log.table, log.events.copy(), log.parts.free()
    if log.event is not None:
        return events
    events[:] = Event.FAILURE
    if log.parts["last_sound"] is None and log.options.layout == "inspections":
        events[:] = Event.FOUND
    told = log.parts["last_sound"] or log.parts["last_seen"] or not log.parts.is_open("event")
    if told or (is_calendar(log) and mentions(log.time, headings.FAILURE)):
        return events
    if any(map(is_binary, free)) or (roles.unnamed(table) and free):
        raise roles.lacking(table, "event", "the event")
    table.account.doubt(
        "No column says which lives ended in failure, so all were taken to. "
        f"If one does, name it with {option('event')}."
    )
    return events


def _ages(log: Log, events: Events) -> tuple[Floats, Floats, Floats]:
    """The ages at which each row is first watched, last known sound and last seen.

    A row whose end turns out to be no failure has its entry in `events` changed.
    """
    table, parts, stop = log.table, log.parts, log.times.copy()
    entry, bound = parts["entry"], parts["last_sound"]
    sound = np.where(among(events, Event.FOUND), -np.inf, stop)
    if bound is not None:
        lower = times_of(log, bound)
        table.refuse(bound, lower > stop, f"is later than {quote(log.time.name)}")
        unfailed = np.isnan(stop) & np.isfinite(lower)
        stop[unfailed], events[unfailed] = lower[unfailed], Event.SEEN
        exact = log.said(headings.EXACT)
        sound = np.where(exact, stop, np.nan_to_num(lower, nan=-np.inf))
        events[among(events, Event.FAILURE) & (sound < stop)] = Event.FOUND
    if not is_calendar(log):
        refuse_window(log)
        start = np.zeros(len(stop)) if entry is None else roles.measured(table, entry)
        if entry is not None:
            table.refuse(entry, start < 0, "is negative")
        fitted = _meter_at_installation(log)
        return np.nan_to_num(start), sound - fitted, stop - fitted
    origin, entry = (parts["installed"], entry) if parts["installed"] else (entry, None)
    if origin is None:
        raise table.fail(
            f"{quote(log.time.name)} holds dates, but no column says when each item was installed. "
            f"Name it with {option('installed')}, or the items of a log with {option('item')}."
        )
    born = times_of(log, origin)
    if seen := parts["last_seen"]:
        unfailed = np.isnan(stop)
        stop[unfailed] = times_of(log, seen)[unfailed]
        if log.event is None:
            events[unfailed] = Event.SEEN
    start = born if entry is None else np.fmax(times_of(log, entry), born)
    start, stop = _within_window(log, events, start, stop)
    return np.nan_to_num(start - born), sound - born, stop - born


def _within_window(log: Log, events: Events, start: Floats, stop: Floats) -> tuple[Floats, Floats]:
    """Dated lives cut to `since` and `until`. One without an end ran until then."""
    since, until = read_window(log)
    open_ended = np.isnan(stop) & np.isfinite(start)
    if until is None and open_ended.any():
        raise log.table.fail(
            f"{quote(log.time.name)} is empty. Leaving out the items that still run would shorten "
            f"the fitted life: give the date up to which they are known to with {option('until')}. "
            f"The last one in that column is {show(log, log.extent.last)}.",
            open_ended.argmax(),
        )
    if until is not None:
        undated = open_ended & among(events, *FAILURES) & (log.event is not None)
        log.table.refuse(log.time, undated, "should be the date of a failure")
        running = open_ended | (stop > until)
        stop, events[running] = np.where(running, np.maximum(until, start), stop), Event.SEEN
        log.table.account.remark(f"Running time counts up to {show(log, until)}.")
    if since is not None:
        start = np.maximum(start, np.minimum(since, stop))
        log.table.account.remark(f"The record begins at {show(log, since)}.")
    return start, stop


def _meter_at_installation(log: Log) -> Floats | float:
    """A meter's reading when the part was fitted, which is no part of its life; else 0."""
    column = log.parts["installed"]
    if column is None or headings.is_date(column) or headings.holds_years(column):
        return 0.0
    if not any(mentions(column, words) for words in (headings.SPAN, headings.METER)):
        return 0.0
    fitted = roles.measured(log.table, column)
    log.table.refuse(column, fitted > log.times, f"is more than {quote(log.time.name)}")
    log.table.account.remark(f"A life is {quote(log.time.name)} less {quote(column.name)}.")
    return fitted


def in_sequence(log: Log) -> Ints:
    """The rows of each item in the order of their lives: by date, or as the file has them."""
    if is_calendar(log):
        return steps.grouped(log.items, log.times, log.times)
    return steps.grouped(log.items, log.times, log.dates)
