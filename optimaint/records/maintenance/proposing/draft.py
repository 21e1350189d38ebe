"""A record as the rules see it: its columns told apart, and its items, times and events."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import FAILURES, MEANINGS, Event, Events, among
from optimaint.records.maintenance.loading.cells import by_entry, is_filled
from optimaint.records.maintenance.observations import Flags, Ints, Options
from optimaint.records.maintenance.proposing.columns import headings, vocabulary
from optimaint.records.maintenance.proposing.columns.clocks import Clocks, moments
from optimaint.records.maintenance.proposing.columns.events import (
    find_events,
    is_binary,
    names_inspections,
    read_meanings,
    rows_with,
)
from optimaint.records.maintenance.proposing.columns.headings import is_date
from optimaint.records.maintenance.proposing.columns.items import (
    find_component,
    find_items,
    find_unnamed_items,
    numbered,
)
from optimaint.records.maintenance.proposing.columns.parts import Origin, Parts, origins
from optimaint.records.maintenance.proposing.columns.stamps import spell_times
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import any_word, fold, quote


@dataclass
class Draft:
    """The arrays have an entry for each row, with NaN or None where the row has none.

    `items` counts into `names`. `dates` order the rows where `times` are ages, and `ends` are
    when outages were over. `stages` has each entry of a column of status, and `filled` the
    columns in which an empty cell repeats the one above.
    """

    table: DataTable
    parts: Parts
    options: Options
    time: Column
    names: list[str]
    meanings: dict[str, Event]
    items: Ints
    times: Floats
    events: Events
    dates: Floats | None
    ends: Floats | None
    stages: dict[str, str] = field(default_factory=dict)
    filled: list[Origin] = field(default_factory=list)

    @property
    def event(self) -> Column | None:
        return self.parts["event"]

    def take(self, wanted: Flags) -> "Draft":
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


def draw_up(parts: Parts, options: Options, said: Mapping[str, str]) -> Draft:
    """Find the columns that the options leave open. `said` has the user's word for some entries."""
    table, size = parts.table, len(parts.table.lines)
    if units := [column for column in parts.free() if roles.holds_time_units(column)]:
        parts.assign("time_unit", units, "unit-words")
    spell_times(parts, options)
    find_events(parts, options)
    find_component(parts, options)
    find_items(parts)
    items, names = numbered(_item_columns(parts), size)
    clocks = Clocks(parts, options.layout)
    time = clocks.find(items)
    _refuse_marks(parts, time)
    meanings = read_meanings(table, parts["event"], options)
    meanings |= {entry: MEANINGS[said[entry]][0] for entry in meanings.keys() & said.keys()}
    events = np.full(size, None, dtype=object)
    if column := parts["event"]:
        entries, codes = column.codes()
        events = np.array([meanings.get(entry) for entry in entries], dtype=object)[codes]
    times = clocks.read(time).copy()
    if np.isnan(times).all() and not time.distinct():
        raise table.fail(f"{quote(time.name)} is empty.")
    table.refuse(time, np.full(size, np.isnan(times).all()), "is no number or date")
    if parts["item"] is None and parts["entry"] is None and parts["last_sound"] is None:
        find_unnamed_items(parts, times, events, log=is_date(time) and parts["installed"] is None)
        items, names = numbered(_item_columns(parts), size)
    date, end = parts["date"], parts["end"]
    ends = None if end is None else clocks.read(end)
    if ends is not None and not parts.is_open("same_day"):
        ends = ends + (ends < times)  # the outage ran past midnight
    draft = Draft(
        table=table,
        parts=parts,
        options=options,
        time=time,
        names=names,
        meanings=meanings,
        items=items,
        times=times,
        events=events,
        dates=None if date is None else table.days(date),
        ends=ends,
    )
    draft = _without_idle_rows(draft)
    _settle_repairs(draft)
    _settle_inspections(draft)
    return draft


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


def _status_of(entry: str) -> str:
    """How far an order has come, in the words of a reading."""
    if vocabulary.NEVER_DONE.search(fold(entry)):
        return "cancelled"
    return "open" if vocabulary.NOT_YET_DONE.search(fold(entry)) else "done"


def _lacks_items(draft: Draft) -> bool:
    """Whether an empty cell names no item. Otherwise it repeats the one above."""
    item = draft.parts["item"]
    if item is None or is_filled(item).all():
        return False
    return not _looks_merged(item) and is_date(draft.time) and draft.parts["installed"] is None


def _looks_merged(column: Column) -> bool:
    named = is_filled(column)
    return bool(named[0] and named.sum() == len(column.distinct()) <= 0.7 * len(named))


def _without_idle_rows(draft: Draft) -> Draft:
    """Orders that were never carried out, and those of no item, are no evidence."""
    idle, parts = np.zeros(len(draft.times), dtype=bool), draft.parts
    if status := parts["progress"]:
        stages = by_entry(status, _status_of)
        draft.stages.update({entry: _status_of(entry) for entry in dict.fromkeys(status.cells)})
        planned = among(draft.events, Event.SUSPENSION, Event.SEEN)
        idle = (stages == "cancelled") | ((stages == "open") & planned)
    gapped = [column for column in _item_columns(parts) if "" in column.cells]
    if is_date(draft.time):  # in a log, only names that stand once above their rows are repeated
        gapped = [c for c in gapped if c is parts["item"] or _looks_merged(c)]
    if (item := parts["item"]) and _lacks_items(draft):
        idle |= ~is_filled(item)
        gapped = [column for column in gapped if column is not item]
    elif item in gapped:
        draft.table.account.remark(f"An empty {quote(gapped[0].name)} repeats the one above.")
    draft.filled.extend(origins(*(c for c in gapped if parts.is_open("merged") or c is not item)))
    if idle.all():
        raise draft.table.fail("every order in it is cancelled or not done yet.")
    return draft.take(~idle) if idle.any() else draft


def _settle_repairs(draft: Draft) -> None:
    """Where each failure has a row of its own, the repair that follows it is no second failure."""
    repaired = draft.said(vocabulary.REPAIRED) & among(draft.events, Event.FAILURE)
    if not repaired.any() or draft.options.failure or not is_date(draft.time):
        return
    failed = among(draft.events, *FAILURES) & ~repaired
    rows = np.flatnonzero(repaired | failed)
    rows = rows[np.lexsort((repaired[rows], draft.times[rows], draft.items[rows]))]
    before, after = steps.pairs(draft.items, rows)
    if (failed[before] & repaired[after]).sum() >= 0.9 * repaired.sum():
        draft.events[repaired] = Event.NEW
        for entry in draft.meanings:
            if vocabulary.REPAIRED.search(fold(entry)):
                draft.meanings[entry] = Event.NEW


def _settle_inspections(draft: Draft) -> None:
    """Where every row is an inspection, a failure happened at some time before its row."""
    event, layout = draft.event, draft.options.layout
    if event is None or layout not in (None, "inspections"):
        return
    headed = any(roles.mentions(column, headings.INSPECTION) for column in (draft.time, event))
    passed = any(fold(entry) in ("pass", "passed") for entry in draft.meanings)
    other_outcomes = Event.SUSPENSION in draft.meanings.values() and not is_binary(event)
    either = roles.mentions(draft.time, headings.FAILURE) or roles.mentions(draft.time, _LAST)
    told = (headed and not either) or passed
    if layout or (told and not names_inspections(event) and not other_outcomes):
        draft.events[among(draft.events, Event.FAILURE)] = Event.FOUND
        for entry, meaning in draft.meanings.items():
            draft.meanings[entry] = Event.FOUND if meaning is Event.FAILURE else meaning


_LAST = any_word("last since")


def is_calendar(draft: Draft) -> bool:
    """Whether the times are dates or calendar years, and so not ages."""
    if is_date(draft.time):
        return True
    built = draft.parts["installed"]
    paired = built is not None and headings.holds_years(built)
    named = roles.mentions(draft.time, any_word("years? yr jahr annee ano"))
    return (named or paired) and headings.holds_years(draft.time)


def clock_of(draft: Draft, time_unit: str | None) -> roles.Clock:
    """The unit of the log's times."""
    if is_date(draft.time) and not draft.time.is_dated():
        return roles.DAYS
    return roles.find_clock(draft.table, draft.time, time_unit)


def times_of(draft: Draft, column: Column) -> Floats:
    """Another column of times, on the same scale as the record's own."""
    if is_date(column) != is_date(draft.time):
        raise draft.table.fail(
            f"of {quote(column.name)} and {quote(draft.time.name)}, only one holds dates."
        )
    return moments(draft.table, column)
