"""Whole dates from the pieces in which logs keep them: parts, times of day and day numbers."""

import re
from datetime import timedelta

from optimaint.records.maintenance.loading import cells
from optimaint.records.maintenance.observations import Options
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.columns.headings import is_date, is_work_time
from optimaint.records.maintenance.proposing.columns.parts import Parts, Traced, origins
from optimaint.records.roles import mentions
from optimaint.tables.numbers import whole
from optimaint.tables.table import Column
from optimaint.tables.words import quote

_TIME_OF_DAY = re.compile(r"(?:[01]?\d|2[0-4]):[0-5]\d(?::[0-5]\d)?(?: ?[AP]M)?", re.IGNORECASE)


def spell_times(parts: Parts, options: Options) -> None:
    _join_date_parts(parts)
    _join_times_of_day(parts)
    _spell_clock_lives(parts)
    if options.time_unit is None:
        _spell_day_numbers(parts)


def _join_date_parts(parts: Parts) -> None:
    """Make one column of a year, a month and a day."""
    named = {column.key: column for column in parts.free()}
    pieces = [named[key] for key in ("year", "month", "day") if key in named]
    if len(pieces) < 3 and not any(map(is_date, parts.table.columns)):
        free = parts.free()
        pieces = next(filter(_are_date_parts, (free[n : n + 3] for n in range(len(free) - 2))), [])
    if len(pieces) < 3 or not headings.holds_years(pieces[0]):
        return
    parts.table.columns.append(Traced("date", cells.stamp(pieces).cells, origins(*pieces)))
    parts.assign("date_parts", pieces, "year-month-day")
    parts.table.account.remark("'date' is put together from the year, the month and the day.")


def _are_date_parts(pieces: list[Column]) -> bool:
    """Whether three neighbours fill the ranges of years, months and days, whatever their names."""
    months, days = ({whole(cell) or 0 for cell in piece.sample()} for piece in pieces[1:])
    fit = months <= set(range(1, 13)) and days <= set(range(1, 32))
    return fit and len(months) > 3 and max(days) > 25 and headings.holds_years(pieces[0])


def _join_times_of_day(parts: Parts) -> None:
    """Put a column such as '08:30' together with the date that it belongs to."""
    columns = parts.table.columns
    hours = [c for c in (*parts.free(), *parts.columns.get("end", ())) if _holds_times_of_day(c)]
    hours.sort(key=columns.index)
    hours = [c for c in hours if not mentions(c, headings.LENGTH) and not is_work_time(c)]
    days = [c for c in columns if c.is_dated() and not any(":" in cell for cell in c.sample())]
    bounds = [c for c in hours if mentions(c, headings.ENTRY) or mentions(c, headings.FINISH)]
    hours = bounds if len(days) == 1 and len(bounds) == 2 else hours
    if len(days) == 1 and len(hours) == 2:  # one date serves a start and an end
        joins = [(hours[1], days[0], hours[1]), (days[0], days[0], hours[0])]
        parts.assign("same_day", [], "one-date-two-times")
    elif len(days) > 1 and (namesakes := _namesakes(days, hours)):
        joins = [(day, day, hour) for day, hour in namesakes]
    elif len(days) == len(hours):
        joins = [(day, day, hour) for day, hour in zip(days, hours, strict=True)]
    else:
        joins = [(d, d, h) for d in days for h in hours if columns.index(h) == columns.index(d) + 1]
    for place, day, hour in joins:
        joined = Traced(place.name, cells.stamp([day, hour]).cells, origins(day, hour))
        columns[columns.index(place)] = joined
        for held in parts.columns.values():
            held[:] = [joined if column is place else column for column in held]
    if used := [hour for place, _, hour in joins if place is not hour]:
        parts.assign("time_of_day", used, "beside-a-date")


def _namesakes(days: list[Column], hours: list[Column]) -> list[tuple[Column, Column]]:
    """Each hour with the date whose heading is most like its own, if every hour has one."""
    pairs = []
    for hour in hours:
        shared = [len(set(hour.key.split()) & set(day.key.split())) for day in days]
        if shared.count(max(shared)) == 1:
            pairs.append((days[shared.index(max(shared))], hour))
    return pairs if len({day for day, _ in pairs}) == len(hours) else []


def _holds_times_of_day(column: Column) -> bool:
    """A few slips of the pen are no matter."""
    cells = column.sample()
    return sum(map(bool, map(_TIME_OF_DAY.fullmatch, cells))) > 0.9 * len(cells)


def _spell_clock_lives(parts: Parts) -> None:
    """In a table without dates, cells such as 36:15 are hours and minutes of life."""
    columns = parts.table.columns
    for column in [] if any(map(is_date, columns)) else filter(cells.holds_clocks, columns):
        if not is_work_time(column):
            hours = cells.hours_of(column).tolist()
            column.cells = [f"{each:.6f} hours" if each >= 0 else "" for each in hours]


def _spell_day_numbers(parts: Parts) -> None:
    """Write out a start and an end that are a spreadsheet's day numbers, as the dates they are."""
    words = (headings.ENTRY, headings.FINISH, headings.STOPPED, headings.FAILURE)
    named = [c for c in parts.table.columns if any(mentions(c, each) for each in words)]
    bare = [column for column in named if not is_date(column) and headings.may_be_days(column)]
    if len(bare) + sum(map(is_date, named)) < 2:
        return
    for column in bare:
        column.cells = [
            f"{day.year}-{day.month:02}-{day.day:02} {timedelta(seconds=min(day.second, 86_399))}"
            if day
            else ""
            for day in parts.table.dates(column)
        ]
        parts.table.account.remark(f"{quote(column.name)} was read as a spreadsheet's dates.")
