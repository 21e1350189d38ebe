"""Monthly mean discharge from a river gauge's export."""

import re
from calendar import monthrange
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from pathlib import Path
from statistics import fmean, median

from optimaint.base.text import MONTHS
from optimaint.records.river import gauge
from optimaint.records.river.layouts import find_layout
from optimaint.records.river.readings import Day, daily_flows, read_flows
from optimaint.records.river.times import NO_YEAR
from optimaint.tables.table import DataTable, read_table
from optimaint.tables.words import count, option, quote

Month = tuple[int, int]
ENOUGH = 0.75
"""A month counts towards a complete year if it has this share of the usual number of days."""


@dataclass(frozen=True)
class Discharge:
    """A record of discharge in m³/s. Lists of twelve start in January.

    `years` holds the complete calendar years, and `by_year` every month that has a value.
    `account` tells what was read; `warnings` tell of gaps, skipped rows and assumptions.
    """

    monthly: list[float]
    years: dict[int, list[float]]
    by_year: dict[Month, float]
    unit: str
    rows_used: int
    rows_skipped: dict[str, int]
    account: list[str]
    warnings: list[str]


def read_discharge(
    path: Path | str,
    *,
    unit: str | None = None,
    column: str | None = None,
    station: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    missing: str | None = None,
    where: str | Sequence[str] | None = None,
) -> Discharge:
    """Read daily, monthly or finer discharge. `missing` is one more code for 'no value'."""
    table = read_table(
        path, sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order, where=where
    )
    layout = find_layout(table)
    times = list(layout.parts.values())
    gauge.choose_station(table, station, [*times, *layout.across])
    gauge.choose_quantity(table)
    if layout.across and column is not None:
        raise table.fail(f"it has a column for each {layout.spread}; leave out {option('column')}.")
    columns = list(layout.across) or gauge.choose_columns(table, column, times)
    total = re.fullmatch(r"(.+?) ?(?:/|per) ?mo(?:nth)?", (unit or "").strip(), re.IGNORECASE)
    unit, factor = gauge.choose_unit(table, f"{total[1]}/d" if total else unit, columns)
    unit = total[0] if total else unit
    source = " and ".join(quote(column.name) for column in columns)
    sentence = ("" if layout.across else f"Discharge from {source}; ") + f"{layout.describe()}."
    table.account.remark(sentence[0].upper() + sentence[1:])
    table.account.remark(f"Unit: {unit}{'' if factor == 1 else ', converted to m³/s'}.")
    days, used = daily_flows(table, layout, columns, read_flows(table, columns, missing) * factor)
    days = _spread_over_months(table, days) if total else days
    table.lines = [table.lines[row] for row in used]
    return _summarise(table, days, unit)


def _spread_over_months(table: DataTable, totals: dict[Day, float]) -> dict[Day, float]:
    if len({day[:2] for day in totals}) < len(totals):
        raise table.fail(f"a month has several values, so {option('unit')} cannot be per month.")
    return {
        (year, month, day): total / monthrange(2001 if year <= NO_YEAR else year, month)[1]
        for (year, month, day), total in totals.items()
    }


def _summarise(table: DataTable, days: dict[Day, float], unit: str) -> Discharge:
    months = _by_month(table, days)
    means = {month: fmean(flows) for month, flows in months.items()}
    whole = _given_as_means(months)
    usual = median([len(flows) for month, flows in months.items() if month not in whole] or [1])
    weights = {month: usual if month in whole else len(flows) for month, flows in months.items()}
    monthly = _twelve_means(table, means, weights)
    dated = min(months)[0] > NO_YEAR
    years = _complete_years(means, weights, usual) if dated else {}
    if dated:
        (first, _), (last, _) = min(months), max(months)
        table.account.remark(
            f"{count(len(days), 'daily value' if usual >= 20 else 'value')} from {first} to {last},"
            f" with {count(len(years), 'complete year')}."
        )
        table.account.doubts += _gaps(days, whole, daily=usual >= 20)
    return Discharge(
        monthly=monthly,
        years=years,
        by_year=means if dated else {},
        unit=unit,
        rows_used=len(table.lines),
        rows_skipped={reason: len(lines) for reason, lines in table.account.skipped.items()},
        account=table.summary(),
        warnings=table.account.warnings(),
    )


def _by_month(table: DataTable, days: dict[Day, float]) -> dict[Month, list[float]]:
    months = defaultdict(list)
    for (year, month, _), flow in sorted(days.items()):
        months[year, month].append(flow)
    if absent := [name for n, name in enumerate(MONTHS, 1) if all(m != n for _, m in months)]:
        raise table.fail(f"there is no value for {', '.join(absent)}. Every month needs one.")
    return months


def _given_as_means(months: dict[Month, list[float]]) -> set[Month]:
    """A lone value among other lone values is a month's mean; among full months it is one day."""
    lone = {12 * year + month for (year, month), flows in months.items() if len(flows) == 1}
    return {(y, m) for y, m in months if (n := 12 * y + m) in lone and {n - 1, n + 1} & lone}


def _twelve_means(
    table: DataTable, means: dict[Month, float], weights: dict[Month, float]
) -> list[float]:
    monthly = []
    for number, name in enumerate(MONTHS, 1):
        keys = [key for key in means if key[1] == number]
        monthly.append(fmean([means[key] for key in keys], [weights[key] for key in keys]))
        if monthly[-1] < 0:
            raise table.fail(f"the mean discharge of {name} is negative.")
    return monthly


def _complete_years(
    means: dict[Month, float], weights: dict[Month, float], usual: float
) -> dict[int, list[float]]:
    full = Counter(year for (year, _), weight in weights.items() if weight >= ENOUGH * usual)
    return {year: [means[year, m] for m in range(1, 13)] for year in full if full[year] == 12}


def _gaps(days: Iterable[Day], whole: set[Month], *, daily: bool) -> list[str]:
    """The stretches inside the record that have no value, longest first."""
    if daily:
        covered = {date(y, m, d or 1).toordinal() for y, m, d in days}
        covered |= {date(*m, d).toordinal() for m in whole for d in range(1, monthrange(*m)[1] + 1)}
    else:
        covered = {12 * year + month - 1 for year, month, _ in days}

    def name(step: int) -> str:
        return str(date.fromordinal(step)) if daily else f"{step // 12}-{step % 12 + 1:02d}"

    gaps = [(b - a - 1, a + 1, b - 1) for a, b in pairwise(sorted(covered)) if b - a > 1]
    if not gaps:
        return []
    longest = sorted(gaps, key=lambda gap: -gap[0])[:3]
    spans = ", ".join(name(a) if a == b else f"{name(a)} to {name(b)}" for _, a, b in longest)
    total = count(sum(gap[0] for gap in gaps), "day" if daily else "month")
    return [f"The record has {count(len(gaps), 'gap')}, {total} in all. Longest: {spans}."]
