"""One table as typed rows. Only the columns that the reading names are looked at."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimaint.records.maintenance.events import ANY, MEANINGS, look_up
from optimaint.records.maintenance.loading import cells, costs
from optimaint.records.maintenance.log import Faults, Log
from optimaint.records.maintenance.observations import Flags
from optimaint.records.maintenance.reading import Reading, Sheet, as_list
from optimaint.records.maintenance.terms import COUNTS, TIMES
from optimaint.records.maintenance.window import clock_of
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import count, quote, some

_LABELS = ("item", "position", "component")
_SIDE_DATES = ("date", "closed")
_YEARS = (1500, 2500)


class Rows:
    """The part of a reading that is about one table, and the columns that it needs, in order."""

    def __init__(self, reading: Reading, sheet: Sheet, table: DataTable, *, is_given: bool) -> None:
        self.reading, self.sheet, self.is_given = reading, sheet, is_given
        self._places = {name: place for place, name in enumerate(sheet.needed())}
        columns = [
            cells.tidied(column, sheet.empty, fill_down=name in sheet.fill_down)
            for name, column in zip(self._places, table.columns, strict=True)
        ]
        self.table = replace(table, columns=columns, account=table.account.copy())

    def columns(self, table: DataTable, role: str) -> list[Column]:
        return [table.columns[self._places[name]] for name in self.sheet.named(role)]

    def filters(self) -> tuple[Flags, Flags]:
        """The rows that are not dropped, and those of them that are kept for the fit."""
        there = np.ones(len(self.table.lines), dtype=bool)
        for name, entries in self.sheet.drop.items():
            column = self.table.columns[self._places[name]]
            dropped = there & cells.matching(column, as_list(entries))
            there &= ~dropped
            tell = self.table.account.remark if dropped.any() else self.table.account.doubt
            tell(
                f"Left out: {count(dropped.sum(), 'row')} with {some(as_list(entries))} under "
                f"{quote(column.name)}."
            )
        kept = there.copy()
        for name, entries in self.sheet.keep.items():
            kept = self._narrowed(kept, self.table.columns[self._places[name]], as_list(entries))
        return there, kept

    def _narrowed(self, kept: Flags, column: Column, entries: list[str]) -> Flags:
        wanted = kept & cells.matching(column, entries)
        if not wanted.any():
            raise self.table.fail(
                f"no row has {some(entries)} under {quote(column.name)}, only "
                f"{some(column.distinct())}."
            )
        self.table.account.remark(
            f"Only the rows with {some(entries)} under {quote(column.name)} are used; "
            f"that leaves out {count(kept.sum() - wanted.sum(), 'row')}."
        )
        return wanted

    def rows(self, wanted: Flags) -> Log:
        """These rows, without those that say nothing or cannot be right."""
        table = self.table if wanted.all() else self.table.take(np.flatnonzero(wanted))
        log = Log(self.reading, self.is_given, table, self._said(table))
        log = self._carried_out(log)
        log.values |= self._labels(log.table)
        faults = Faults(log)
        log.values |= self._times(log, faults)
        for role in ("count", *COUNTS):
            for column in self.columns(log.table, role)[:1]:
                log.values[role] = _numbers(log.table, column, faults)
        log.covariates = self._covariates(log.table, faults)
        log.values |= costs.durations(log, self.columns(log.table, "duration"))
        priced = (self.columns(log.table, role) for role in ("cost", "currency"))
        log.values |= costs.prices(log, *priced)
        log.table = replace(log.table, columns=[])
        return faults.sound_rows()

    def hints(self, wanted: Flags) -> Log:
        """Just the items and times of rows that are not fitted. They show how long it went on."""
        table = self.table.take(np.flatnonzero(wanted))
        values = self._labels(table) | {"event": np.full(len(table.lines), None)}
        log = Log(replace(self.reading, most_bad=1), self.is_given, table, values)
        log.values |= self._times(log, faults := Faults(log))
        return faults.sound_rows()

    def _labels(self, table: DataTable) -> dict[str, NDArray[Any]]:
        named = {role: self.columns(table, role) for role in _LABELS}
        return {role: cells.labels_of(columns) for role, columns in named.items() if columns}

    def _said(self, table: DataTable) -> dict[str, NDArray[Any]]:
        size, is_register = len(table.lines), not self.sheet.named("time")
        if is_register or self.sheet.named("failures"):
            words = np.full(size, "nothing", dtype=object)
        else:
            words = self._words(table, "event", "events")
        events = cells.by_entry(Column("", words.tolist()), lambda word: MEANINGS[word][0])
        return {"meaning": words, "event": events, "listed": np.full(size, is_register)}

    def _words(self, table: DataTable, role: str, key: str) -> cells.Labels:
        """What the table `key` of the reading says of each row."""
        columns, lines = self.columns(table, role), getattr(self.sheet, key)
        place = f"second.{key}" if self.sheet is self.reading.second else key
        usual = "nothing" if self.reading.layout in ("readings", "histories") else "failure"
        if not columns:
            if ANY not in lines:
                raise table.fail(
                    f'no column has the role "{role}". Give it to one, or say what every row is, '
                    f'as in "*" = "{usual}" under [{place}].'
                )
            return np.full(len(table.lines), lines[ANY], dtype=object)
        column = Column(columns[0].name, cells.labels_of(columns).tolist())
        found = look_up(dict.fromkeys(column.cells), lines)
        if unknown := [entry for entry, line in found.items() if line is None]:
            raise table.fail(
                f"the reading does not say what {some(unknown)} under {quote(column.name)} means. "
                f"Add a line for each under [{place}].",
                column.cells.index(unknown[0]),
            )
        new = [entry for entry, line in found.items() if line == ANY and entry not in lines]
        if new and self.is_given and len(lines) > 1:
            table.account.doubt(
                f"The reading does not list {some(new)} under {quote(column.name)}. As its line "
                f'"*" says, that counts as "{lines[ANY]}".'
            )
        return cells.by_entry(column, lambda entry: lines[found[entry]])

    def _carried_out(self, log: Log) -> Log:
        """Without the rows to skip, and orders that were never carried out or are not yet."""
        log.values["open"] = np.zeros(len(log.table.lines), dtype=bool)
        if self.sheet.named("status"):
            status = self._words(log.table, "status", "status")
            log.values["open"] = status == "open"
            log = log.without(status == "cancelled", "a cancelled order")
            planned = log.means("renewal", "suspension", "retired", "running", "nothing")
            log = log.without(log.values["open"] & planned, "planned work that is not done yet")
        if (skipped := log.means("skip")).any():
            named = self.columns(log.table, "event")
            is_blank = skipped & ~cells.is_filled(named[0]) if named else ~skipped
            log.table.skip_rows(np.flatnonzero(is_blank), "no event")
            if rest := (skipped & ~is_blank).sum():
                log.table.account.remark(f"Left out: {count(rest, 'row')} of events to skip.")
            log = log.take(~skipped)
        if not log.table.lines:
            raise log.table.fail("every order in it is cancelled, not done yet or left out.")
        return log

    def _times(self, log: Log, faults: Faults) -> dict[str, NDArray[Any]]:
        found = {}
        for role in (*TIMES, *_SIDE_DATES):
            if pieces := self.columns(log.table, role):
                found[role] = self._moments(log.table, role, cells.stamp(pieces), faults)
        if set(self.sheet.named("time")) & set(self.sheet.named("end")):  # one date serves both
            found["end"] = found["end"] + (found["end"] < found["time"])
        return {"time": np.full(len(log.table.lines), np.nan)} | found

    def _moments(self, table: DataTable, role: str, column: Column, faults: Faults) -> Floats:
        reading = self.reading
        if role in _SIDE_DATES:
            return cells.days_of(table, column, reading.latest_year)
        if reading.is_dated:
            days = cells.days_of(table, column, reading.latest_year)
            _note(faults, column, _unread(column, days), "is not a date")
            return days
        if column.is_dated() and not column.is_numeric():
            raise table.fail(f'{quote(column.name)} holds dates, so set time_unit = "dates".')
        values = _numbers(table, column, faults, clock_of(reading).days)
        if reading.is_calendar:
            _note(faults, column, (values < _YEARS[0]) | (values > _YEARS[1]), "is not a year")
        return values

    def _covariates(self, table: DataTable, faults: Faults) -> dict[str, NDArray[Any]]:
        found: dict[str, NDArray[Any]] = {}
        for name, roles in self.sheet.columns.items():
            if "covariate" in as_list(roles):
                column = table.columns[self._places[name]]
                found[column.name] = _numbers(table, column, faults, signed=True)
            elif "category" in as_list(roles):
                column = table.columns[self._places[name]]
                found[column.name] = np.where(
                    cells.is_filled(column), cells.labels_of([column]), ""
                )
        return found


def _numbers(
    table: DataTable,
    column: Column,
    faults: Faults,
    days: float | None = None,
    *,
    signed: bool = False,
) -> Floats:
    values = cells.amounts_of(table, column, days)
    unread = _unread(column, values)
    if unread.any():  # a code for 'no value' is a number all the same
        unread &= np.isnan(table.numbers(column, strict=False))
    _note(faults, column, unread, "is not a number")
    _note(faults, column, (values < 0) & (not signed), "is negative")
    return values


def _unread(column: Column, values: Floats) -> Flags:
    unread = np.isnan(values)
    return unread & cells.is_filled(column) if unread.any() else unread


def _note(faults: Faults, column: Column, wrong: Flags, why: str) -> None:
    name = quote(column.name)
    faults.note(
        wrong, f"{name} {why}", lambda row: f"{quote(column.cells[row])} under {name} {why}"
    )
