"""The readings of a gauge: from the cells of its file to one value a day."""

import re
from collections import defaultdict
from datetime import date, timedelta
from math import isnan
from statistics import fmean
from typing import NamedTuple

import numpy as np

from optimaint.base.errors import InputError
from optimaint.records.river.flags import apply_flags, best_of_two
from optimaint.records.river.layouts import Layout
from optimaint.records.river.times import exists, first_month, row_times
from optimaint.tables.dates import Moment
from optimaint.tables.numbers import is_missing, readings
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import count, option, some

Day = tuple[int, int, int]


class _Reading(NamedTuple):
    time: Moment
    flow: float
    row: int


def read_flows(table: DataTable, columns: list[Column], missing: str | None) -> Floats:
    """The values, one row of the array for each column, with NaN for the codes of 'no value'."""
    flows = np.array([table.numbers(column, strict=False) for column in columns])
    if missing is not None:
        if not (code := readings(str(missing).strip())):
            raise InputError(f"Set {option('missing')} to a number, not '{missing}'.")
        flows[flows == next(iter(code.values()))] = np.nan
    flows[np.abs(flows) >= 1e15] = np.nan  # the fill values of gridded data
    flows[np.isin(flows, _codes(table, flows))] = np.nan
    for values, column in zip(flows, columns, strict=True):
        apply_flags(table, column, values, columns)
    return flows


def _codes(table: DataTable, flows: Floats) -> list[float]:
    """The values that stand for 'no value': nines beyond all others, and rare negative ones."""
    distinct = np.unique(flows[np.isfinite(flows)]).tolist()
    nines = [v for v in distinct if re.fullmatch(r"-?9{3,}(\.9*0?)?|-99(\.9*0?)?", repr(v))]
    others = sorted(set(distinct) - set(nines))
    top, negative = max(others, default=0.0), [value for value in others if value < 0]
    codes = [v for v in nines if v < 0 or v > top * (1 if v >= 9999 else 2)]
    if len(negative) < 5:
        codes += negative
    else:  # as in inflows worked out from a reservoir's balance
        codes += [value for value in negative if value < -top]
        table.account.doubt("Discharge is often negative. Those values were kept in the means.")
    for value in set(nines) - set(codes):
        if value > 999 and (flows == value).sum() >= max(3, 0.005 * flows.size):
            table.account.doubt(
                f"{value:g} comes often, and was read as discharge. "
                f"If it stands for 'no value', give it with {option('missing')}."
            )
    if codes:
        table.account.remark(f"Read as 'no value': {', '.join(f'{v:g}' for v in codes[:6])}.")
    return codes


def daily_flows(
    table: DataTable, layout: Layout, columns: list[Column], flows: Floats
) -> tuple[dict[Day, float], list[int]]:
    """The mean of each day, and the rows that give a value."""
    found = _readings(table, layout, columns, flows)
    days = _daily_means(table, layout, _local_days(table, found))
    return days, sorted({reading.row for reading in found})


def _readings(
    table: DataTable, layout: Layout, columns: list[Column], flows: Floats
) -> list[_Reading]:
    times = row_times(table, layout)
    _refuse_undated(table, layout, times, flows)
    start = first_month(table, layout, times)
    if not layout.across and len(columns) > 1:
        daily = len({time[:2] for time in times if time}) < len({time for time in times if time})
        columns, flows = columns[:1], best_of_two(table, columns, flows, daily=daily)[None]
    _note_text(table, columns, times, flows)
    found: list[_Reading] = []
    for row, (time, values) in enumerate(zip(times, flows.T.tolist(), strict=True)):
        if time is None:
            table.skip_rows([row], "no date")
            continue
        before, reason = len(found), "no value"
        for column, flow in zip(columns, values, strict=True):
            if isnan(flow):
                continue
            moment = _in_calendar_year(layout.place(time, column), start)
            if exists(moment):
                found.append(_Reading(moment, flow, row))
            else:
                reason = "no such day"
        if len(found) == before:
            table.skip_rows([row], reason)
    return found


def _refuse_undated(
    table: DataTable, layout: Layout, times: list[Moment | None], flows: Floats
) -> None:
    undated = [row for row, time in enumerate(times) if time is None]
    lost = [row for row in undated if np.isfinite(flows[:, row]).any()]  # unlike a footer's rows
    if len(lost) > max(3, 0.1 * len(times)) or not any(times):
        row = (lost or undated)[0]
        cells = some(column.cells[row] for column in layout.parts.values())
        raise table.fail(f"{cells} is not a date, and too many rows are like it.", row)


def _note_text(
    table: DataTable, columns: list[Column], times: list[Moment | None], flows: Floats
) -> None:
    empty = (columns[k].cells[row] for row, k in np.argwhere(np.isnan(flows.T)) if times[row])
    if unread := [cell for cell in empty if not is_missing(cell) and not readings(cell)]:
        table.account.doubt(
            f"Text in place of a number, in {count(len(unread), 'cell')}, was read as 'no value': "
            f"{some(dict.fromkeys(unread))}."
        )


def _in_calendar_year(moment: Moment, start: int) -> Moment:
    """A year that starts in a later month than January is named after the one in which it ends."""
    return moment._replace(year=moment.year - 1) if moment.month >= start > 1 else moment


def _local_days(table: DataTable, found: list[_Reading]) -> list[_Reading]:
    """Undo the export of local midnights in another time zone, which lands on the day before."""
    late = all(
        r.time.offset is not None and r.time.second >= 13 * 3600 and r.time.second % 900 == 0
        for r in found
    )
    if not found or not late or len({r.time[:3] for r in found}) < len({r.time for r in found}):
        return found
    table.account.remark("Times late in the day, with a time zone, were read as the next day's.")
    days = (date(*r.time[:2], r.time.day or 1) + timedelta(days=1) for r in found)
    return [
        r._replace(time=Moment(d.year, d.month, d.day)) for r, d in zip(found, days, strict=True)
    ]


def _daily_means(table: DataTable, layout: Layout, found: list[_Reading]) -> dict[Day, float]:
    """One value a day. Two values for one time mean two series, which must not be averaged."""
    seen: dict[Moment, _Reading] = {}
    clashes = []
    for reading in found:
        first = seen.setdefault(reading.time, reading)
        if first.flow != reading.flow:
            clashes.append((first, reading))
    # Once a year, a clock that is put back repeats an hour.
    if len(clashes) > 0.002 * len(found) or any(not a.time.second for a, _ in clashes):
        first, second = next((pair for pair in clashes if not pair[0].time.second), clashes[0])
        labels = [c for c in table.columns if c not in layout.across and _labels(c, len(found))]
        hint = "Remove one of them."
        if apart := [c for c in labels if c.cells[first.row] != c.cells[second.row]]:
            example = f"{apart[0].name}={apart[0].cells[first.row]}"
            hint = f"Choose one series with {option('where')}, as in '{example}'."
        raise table.fail(
            f"it gives another value for the same date as line {table.lines[first.row]}. {hint}",
            second.row,
        )
    if repeats := len(found) - len(seen):
        table.account.doubt(f"Counted once: {count(repeats, 'value')} with a repeated date.")
    days = defaultdict(list)
    for time, reading in seen.items():
        days[time[:3]].append(reading.flow)
    return {day: fmean(flows) for day, flows in days.items()}


def _labels(column: Column, rows: int) -> bool:
    entries = len(column.distinct())
    return 2 * entries <= rows and (entries <= 20 or not column.is_numeric())
