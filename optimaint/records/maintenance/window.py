"""When a record begins and ends, on the scale of its times."""

import re
from typing import NamedTuple

import numpy as np

from optimaint.base.errors import InputError
from optimaint.records import roles
from optimaint.records.maintenance import steps
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Flags
from optimaint.records.maintenance.reading import Reading
from optimaint.records.maintenance.terms import LOG_END, OWN_END
from optimaint.tables import dates, numbers, units
from optimaint.tables.table import Floats


class Window(NamedTuple):
    """None for an edge that is not set to a time."""

    since: float | None
    until: float | None

    def excludes(self, times: Floats) -> Flags:
        early = times < (-np.inf if self.since is None else self.since)
        return early | (times > (np.inf if self.until is None else self.until))


def read_window(log: Log) -> Window:
    since, until = moment(log, "since"), moment(log, "until")
    if until is not None and log.reading.is_dated and until % 1 == 0:
        # A date without an hour takes in the entries of that day.
        until = float(log.times[log.times < until + 1].max(initial=until))
    if since is not None and until is not None and since >= until:
        raise InputError(f"Set {log.way('since')} earlier than {log.way('until')}.")
    first, last = log.extent.first, log.extent.last
    span = f"{log.heading('time')} runs from {log.show(first)} to {log.show(last)}"
    if until is not None and until < first:
        raise log.table.fail(f"{log.way('until')} is before every entry: {span}.")
    if since is not None and since > last:
        raise log.table.fail(f"{log.way('since')} is after every entry: {span}.")
    return Window(since, until)


def ends_of_watch(log: Log, until: float | None) -> Floats | None:
    """For each item that is followed, up to when. None if each record ends with its rows."""
    reading, extent = log.reading, log.extent
    if until is not None or reading.end_of_watch == LOG_END:
        ends = np.full(len(log.names), extent.last if until is None else until)
    elif reading.end_of_watch == OWN_END:
        ends = extent.unit_latest.copy()
    elif reading.layout == "totals":
        ends = extent.latest.copy()
    else:
        return None
    if (left := log.values.get("last seen")) is not None:
        own = steps.highest(log.items, left, len(ends))
        ends = np.where(np.isnan(own), ends, np.fmin(own, np.inf if until is None else until))
    return ends


def moment(log: Log, key: str) -> float | None:
    """A key of the reading as a time; None if it is not set to one."""
    given = getattr(log.reading, key)
    if given is None or (key == "until" and given in (LOG_END, OWN_END)):
        return None
    text, way = str(given).strip(), log.way(key)
    if log.reading.is_dated:
        day = dates.read_dates([text], log.table.date_order, way.capitalize())[0]
        if day is None or not day.day:
            raise InputError(f"Set {way} to a date such as 2024-12-31, not '{text}'.")
        return day.days()
    mark = log.table.decimal if isinstance(given, str) else "."
    value = numbers.readings(text).get(mark or ".")
    if value is None or value < 0:
        raise log.table.fail(
            f"its times are the numbers under {log.heading('time')}, so {way} must be such a "
            f"number, not '{text}'. To go by dates, name their column with {log.way('time')}."
        )
    return value


def refuse_window(log: Log) -> None:
    """Stop if a record whose times are ages is given a window."""
    for key in ("since", "until"):
        if getattr(log.reading, key) not in (None, LOG_END, OWN_END):
            raise log.table.fail(
                f"{log.way(key)} is for dates and running totals, but {log.heading('time')} "
                "holds ages. Leave it out."
            )


def clock_of(reading: Reading) -> roles.Clock:
    """The unit of the lives."""
    calendar = {"dates": "days", "calendar years": "years"}
    try:
        return roles.clock_named(calendar.get(reading.time_unit or "", reading.time_unit))
    except InputError:
        raise InputError(
            f'Set time_unit to "dates", "calendar years", a time such as "hours" or "1000 hours", '
            f'or a count such as "km", not {reading.time_unit!r}.'
        ) from None


def joining_gap(reading: Reading) -> float:
    """`join_within`, which is a number of the record's own units, or a text such as '2 hours'."""
    given, days = reading.join_within or 0, clock_of(reading).days
    found = re.fullmatch(r"(\d+(?:\.\d+)?) *(\w*)", str(given).strip())
    if found and not found[2]:
        return float(found[1])
    if found and days and (unit := units.time_unit(found[2])):
        return float(found[1]) * units.DAYS[unit] / days
    example = ', or to a time such as "2 hours"' if days else ""
    raise InputError(f"Set join_within to a number, 0 or more{example}, not {given!r}.")
