"""A maintenance record with its columns told apart, and its items, times and events read."""

import re
from dataclasses import dataclass, replace

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance import headings, steps, vocabulary
from optimaint.records.maintenance.clocks import Clocks, moments
from optimaint.records.maintenance.events import (
    Events,
    among,
    find_events,
    is_binary,
    names_inspections,
    read_meanings,
    rows_with,
)
from optimaint.records.maintenance.headings import is_date
from optimaint.records.maintenance.items import (
    find_component,
    find_items,
    find_unnamed_items,
    numbered,
)
from optimaint.records.maintenance.observations import Flags, Ints, Options
from optimaint.records.maintenance.parts import Parts
from optimaint.records.maintenance.stamps import (
    join_date_parts,
    join_times_of_day,
    spell_day_numbers,
)
from optimaint.records.maintenance.vocabulary import ENDS, FAILURES, Event
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import any_word, fold, quote


@dataclass(frozen=True)
class Extent:
    """What the whole record says, of which the rows of one component tell only a part.

    `first` and `last` are its least and greatest time, and `latest` the greatest of each item.
    `goes_on` says that some item has two ends, so that an end is not the last of it.
    """

    first: float
    last: float
    latest: Floats
    goes_on: bool


@dataclass
class Log:
    """The arrays have an entry for each row, with NaN or None where the row has none.

    `items` counts into `names`. `dates` order the rows where `times` are ages, and `ends` are
    when outages were over.
    """

    table: DataTable
    parts: Parts
    options: Options
    time: Column
    names: list[str]
    meanings: dict[str, Event]
    extent: Extent
    items: Ints
    times: Floats
    events: Events
    dates: Floats | None
    ends: Floats | None

    @property
    def event(self) -> Column | None:
        return self.parts["event"]

    def take(self, wanted: Flags) -> "Log":
        """Some of the rows, with an account of their own."""
        rows = np.flatnonzero(wanted)
        table = self.table.take(rows)
        return replace(
            self,
            table=table,
            parts=self.parts.within(table),
            time=table.columns[self.table.columns.index(self.time)],
            items=self.items[rows],
            times=self.times[rows],
            events=self.events[rows],
            dates=None if self.dates is None else self.dates[rows],
            ends=None if self.ends is None else self.ends[rows],
        )

    def said(self, pattern: re.Pattern[str]) -> Flags:
        """The rows whose event has one of these words."""
        if self.event is None:
            return np.zeros(len(self.times), dtype=bool)
        return rows_with(self.event, [e for e in self.meanings if pattern.search(fold(e))])


def read_log(parts: Parts, options: Options) -> Log:
    """Find the columns that the options leave open, and read them."""
    table, size = parts.table, len(parts.table.lines)
    if units := [column for column in parts.free() if roles.holds_time_units(column)]:
        parts.assign("time_unit", units, "unit-words")
    join_date_parts(parts)
    join_times_of_day(parts)
    if options.time_unit is None:
        spell_day_numbers(parts)
    find_events(parts, options)
    find_component(parts, options)
    find_items(parts)
    items, names = numbered(_item_columns(parts), size)
    clocks = Clocks(parts, options.layout)
    time = clocks.find(items)
    _refuse_marks(parts, time)
    meanings = read_meanings(table, parts["event"], options)
    events = np.full(size, None, dtype=object)
    if column := parts["event"]:
        entries, codes = column.codes()
        events = np.array([meanings.get(entry) for entry in entries], dtype=object)[codes]
    times = clocks.read(time).copy()
    if not is_date(time):
        table.refuse(time, times < 0, "is negative")
    if parts["item"] is None and parts["entry"] is None and parts["last_sound"] is None:
        find_unnamed_items(parts, times, events, log=is_date(time) and parts["installed"] is None)
        items, names = numbered(_item_columns(parts), size)
    date, end = parts["date"], parts["end"]
    ends = None if end is None else clocks.read(end)
    if ends is not None and not parts.is_open("same_day"):
        ends = ends + (ends < times)  # the outage ran past midnight
    log = Log(
        table=table,
        parts=parts,
        options=options,
        time=time,
        names=names,
        meanings=meanings,
        extent=Extent(np.nan, np.nan, np.empty(0), False),
        items=items,
        times=times,
        events=events,
        dates=None if date is None else table.days(date),
        ends=ends,
    )
    log = _without_idle_rows(log)
    _settle_repairs(log)
    _settle_inspections(log)
    return replace(log, extent=_extent(log))


def _item_columns(parts: Parts) -> list[Column]:
    return parts.columns.get("item", []) + parts.columns.get("position", [])


def _refuse_marks(parts: Parts, time: Column) -> None:
    if parts["event"] or is_date(time):
        return
    if marked := [cell for cell in time.distinct() if cell[-1] in "+*" or cell[0] in "<>"]:
        raise parts.table.fail(
            f"{quote(marked[0])} may mark a life that did not end in failure. Write the plain "
            "number, and add a column 'event' with 1 for a failure and 0 for the others.",
            time.cells.index(marked[0]),
        )


def not_yet_done(log: Log) -> Flags:
    """The orders that are still open, if the log says."""
    if not (status := log.parts["progress"]):
        return np.zeros(len(log.times), dtype=bool)
    waiting = [e for e in status.distinct() if vocabulary.NOT_YET_DONE.search(fold(e))]
    return rows_with(status, waiting)


def _without_idle_rows(log: Log) -> Log:
    """Leave out orders that were never carried out, and those of no item."""
    idle: dict[str, Flags] = {}
    if status := log.parts["progress"]:
        words = {entry: fold(entry) for entry in status.distinct()}
        void = [entry for entry, word in words.items() if vocabulary.NEVER_DONE.search(word)]
        idle["a cancelled order"] = rows_with(status, void)
        planned = among(log.events, Event.SUSPENSION, Event.SEEN)
        idle["planned work that is not done yet"] = not_yet_done(log) & planned
    if (item := log.parts["item"]) and not (named := rows_with(item, item.distinct())).all():
        merged = named[0] and named.sum() == len(item.distinct()) <= 0.7 * len(named)
        if merged or not is_date(log.time):
            log.table.account.remark(f"An empty {quote(item.name)} repeats the one above.")
        elif log.parts["installed"] is None:
            idle["no item"] = ~named
    kept = np.ones(len(log.times), dtype=bool)
    for reason, rows in idle.items():
        log.table.skip_rows(np.flatnonzero(rows & kept), reason)
        kept &= ~rows
    if not kept.any():
        raise log.table.fail("every order in it is cancelled or not done yet.")
    return log if kept.all() else log.take(kept)


def _settle_repairs(log: Log) -> None:
    """Where each failure has a row of its own, the repair that follows it is no second failure."""
    repaired = log.said(vocabulary.REPAIRED) & among(log.events, Event.FAILURE)
    if not repaired.any() or log.options.failure or not is_date(log.time):
        return
    failed = among(log.events, *FAILURES) & ~repaired
    rows = np.flatnonzero(repaired | failed)
    rows = rows[np.lexsort((repaired[rows], log.times[rows], log.items[rows]))]
    before, after = steps.pairs(log.items, rows)
    if (failed[before] & repaired[after]).sum() >= 0.9 * repaired.sum():
        log.events[repaired] = Event.NEW
        for entry in log.meanings:
            if vocabulary.REPAIRED.search(fold(entry)):
                log.meanings[entry] = Event.NEW


def _settle_inspections(log: Log) -> None:
    """Where every row is an inspection, a failure happened at some time before its row."""
    event, layout = log.event, log.options.layout
    if event is None or layout not in (None, "inspections"):
        return
    headed = any(roles.mentions(column, headings.INSPECTION) for column in (log.time, event))
    passed = any(fold(entry) in ("pass", "passed") for entry in log.meanings)
    other_outcomes = Event.SUSPENSION in log.meanings.values() and not is_binary(event)
    either = roles.mentions(log.time, headings.FAILURE) or roles.mentions(log.time, _LAST)
    told = (headed and not either) or passed
    if layout or (told and not names_inspections(event) and not other_outcomes):
        log.events[among(log.events, Event.FAILURE)] = Event.FOUND
        for entry, meaning in log.meanings.items():
            log.meanings[entry] = Event.FOUND if meaning is Event.FAILURE else meaning


_LAST = any_word("last since")


def _extent(log: Log) -> Extent:
    times = log.times if log.ends is None else np.fmax(log.times, log.ends)
    if np.isnan(log.times).all():
        raise log.table.fail(f"{quote(log.time.name)} is empty.")
    ended = among(log.events, *ENDS) | (log.event is None)
    return Extent(
        first=float(np.nanmin(log.times)),
        last=float(np.nanmax(times)),
        latest=steps.highest(log.items, times, len(log.names)),
        goes_on=bool(np.bincount(log.items[ended], minlength=1).max() > 1),
    )


def is_calendar(log: Log) -> bool:
    """Whether the times are dates or calendar years, and so not ages."""
    if is_date(log.time):
        return True
    years = not ((log.times < 1850) | (log.times > 2150)).any()
    return years and roles.mentions(log.time, any_word("years? yr jahr annee ano"))


def clock_of(log: Log, time_unit: str | None) -> roles.Clock:
    """The unit of the log's times."""
    if is_date(log.time) and not log.time.is_dated():
        return roles.DAYS
    return roles.find_clock(log.table, log.time, time_unit)


def times_of(log: Log, column: Column) -> Floats:
    """Another column of times, on the same scale as the log's own."""
    if is_date(column) != is_date(log.time):
        raise log.table.fail(
            f"of {quote(column.name)} and {quote(log.time.name)}, only one holds dates."
        )
    return moments(log.table, column)
