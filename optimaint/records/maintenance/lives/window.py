"""When a record begins and ends, as the options `since` and `until` give it."""

from datetime import date

import numpy as np

from optimaint.base.errors import InputError
from optimaint.records.maintenance.columns import Log
from optimaint.records.maintenance.headings import is_date
from optimaint.tables import dates, numbers
from optimaint.tables.words import option, quote


def read_window(log: Log) -> tuple[float | None, float | None]:
    """`since` and `until` on the scale of the log's times; None for one that is not given."""
    since, until = _moment(log, "since"), _moment(log, "until")
    if until is not None and is_date(log.time) and until % 1 == 0:
        # A date without an hour takes in the entries of that day.
        until = float(log.times[log.times < until + 1].max(initial=until))
    if since is not None and until is not None and since >= until:
        raise InputError(f"Set {option('since')} earlier than {option('until')}.")
    span = f"{quote(log.time.name)} runs from {show(log, log.extent.first)} to "
    span += show(log, log.extent.last)
    if until is not None and until < log.extent.first:
        raise log.table.fail(f"{option('until')} is before every entry: {span}.")
    if since is not None and since > log.extent.last:
        raise log.table.fail(f"{option('since')} is after every entry: {span}.")
    return since, until


def outside_window(log: Log) -> np.ndarray:
    """The rows before `since` or after `until`."""
    since, until = read_window(log)
    early = log.times < (-np.inf if since is None else since)
    return early | (log.times > (np.inf if until is None else until))


def _moment(log: Log, name: str) -> float | None:
    given = getattr(log.options, name)
    if given is None:
        return None
    text = str(given).strip()
    if is_date(log.time):
        moment = dates.read_dates([text], log.table.date_order, option(name).capitalize())[0]
        if moment is None or not moment.day:
            raise InputError(f"Set {option(name)} to a date such as 2024-12-31, not '{text}'.")
        return moment.days()
    value = numbers.readings(text).get(log.table.decimal or ".")
    if value is None or value < 0:
        raise log.table.fail(
            f"its times are the numbers under {quote(log.time.name)}, so {option(name)} must be "
            f"such a number, not '{text}'. To go by dates, name their column with {option('time')}."
        )
    return value


def refuse_window(log: Log) -> None:
    """Stop if the options give a window to a record whose times are ages."""
    for name in ("since", "until"):
        if getattr(log.options, name) is not None:
            raise log.table.fail(
                f"{option(name)} is for dates and running totals, but {quote(log.time.name)} "
                "holds ages. Leave it out."
            )


def show(log: Log, time: float) -> str:
    """A time as the user would write it."""
    return str(date.fromordinal(int(np.floor(time)))) if is_date(log.time) else f"{time:,g}"
