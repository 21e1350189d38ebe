"""The time of each row of a gauge file, once its layout is known."""

import re
from calendar import isleap, monthrange
from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

from optimaint.base.text import MONTHS
from optimaint.records.river.layouts import Layout, year_number
from optimaint.tables.dates import Moment, month_number
from optimaint.tables.numbers import whole
from optimaint.tables.table import Column, DataTable

NO_YEAR = 4
"""Stands for the year in a table that has none. It is a leap year."""


def row_times(table: DataTable, layout: Layout) -> list[Moment | None]:
    """The time of each row as far as its own cells tell; what the header adds is 0."""
    parts, size = layout.parts, len(table.lines)
    clock = _seconds_of_day(parts, size)
    if "date" in parts:
        moments = table.dates(parts["date"], all_year=True)
        stamps = zip(moments, clock, strict=True)
        return [m and m._replace(second=m.second or second) for m, second in stamps]
    years = list(map(year_number, parts["year"].cells)) if "year" in parts else [NO_YEAR] * size
    months = list(map(month_number, parts["month"].cells)) if "month" in parts else [0] * size
    days = list(map(whole, parts["day"].cells)) if "day" in parts else [0] * size
    of_year = "month" not in parts and not layout.spread
    if of_year and max(day or 0 for day in days) <= 31:
        raise table.fail("there is a year and a day, but no column for the month.")
    times: list[Moment | None] = []
    for year, month, day, second in zip(years, months, days, clock, strict=True):
        if year is None or month is None or day is None:
            times.append(None)
        elif of_year:
            times.append(_day_of_year(year, day, second))
        else:
            times.append(Moment(year, month, day, second))
    return times


def _seconds_of_day(parts: dict[str, Column], size: int) -> list[int]:
    clock = [0] * size
    for part, seconds in (("hour", 3600), ("minute", 60)):
        for i, cell in enumerate(parts[part].cells if part in parts else ()):
            digits = re.findall("[0-9]{1,2}", cell)[:3]
            clock[i] += sum(int(n) * seconds // 60**k for k, n in enumerate(digits))
    return clock


def _day_of_year(year: int, day: int, second: int) -> Moment | None:
    if not 1 <= day <= 365 + isleap(year):
        return None
    full = date(year, 1, 1) + timedelta(days=day - 1)
    return Moment(year, full.month, full.day, second)


def first_month(table: DataTable, layout: Layout, times: list[Moment | None]) -> int:
    """The month in which the table's years start: October for most water years."""
    if layout.spread == "month":
        order = list(layout.across.values())
        start = order[0] if order[1] == order[0] % 12 + 1 and "year" in layout.parts else 1
    elif "date" in layout.parts or not ("year" in layout.parts or layout.spread == "year"):
        start = 1
    else:
        start = _month_of_new_year([time for time in times if time])
    spans = "year" in layout.parts and any(len(cell) >= 7 for cell in layout.parts["year"].sample())
    if start > 1 and not spans:
        table.account.doubt(
            f"Years start in {MONTHS[start - 1]}, and were taken to be named after the calendar "
            "year in which they end. The twelve means do not depend on this."
        )
    return start


def _month_of_new_year(times: list[Moment]) -> int:
    """The month in which the year's number goes up, if January follows December within a year."""
    steps = list(pairwise(times))
    if not any(a.year == b.year and (a.month, b.month) == (12, 1) for a, b in steps):
        return 1
    firsts = Counter(b.month for a, b in steps if b.year == a.year + 1)
    return max(firsts, key=firsts.__getitem__, default=times[0].month)


def exists(moment: Moment) -> bool:
    """Whether the calendar has this day."""
    return moment.day <= 28 or moment.day <= monthrange(moment.year, moment.month)[1]
