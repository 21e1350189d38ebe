"""An asset register: a row for each part in service, with its age and its last known state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from optimaint.base.text import listed
from optimaint.base.times import MODEL_YEAR, lengths
from optimaint.records.register.columns import ROLES, find_roles
from optimaint.records.roles import (
    calendar_days,
    labels,
    lacking,
    measured,
)
from optimaint.tables import numbers, units
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import any_word, fold, option, quote, some

_COUNTED = any_word(r"cycles? km kilomet(?:er|re)s? miles? mileage starts landings")
_MULTIPLE = any_word(r"x?10+ 0{3} x?1e\d+ thousands? hundreds? millions? k kh")
_DAYS = lengths("days", MODEL_YEAR)


@dataclass(frozen=True)
class Register:
    """An entry for each row of `table`. A label is empty where the file has none."""

    table: DataTable
    unit: list[str] | None
    component: list[str] | None
    part: list[str]
    age: Floats
    """In the time unit that was asked for, and NaN where the row has none."""
    state: list[float | str]
    """A number, or else the words as they stand."""
    count: list[int] | None
    """How many parts each row stands for."""
    inspected: Floats
    serviced: Floats
    """With `inspected`: the time since that was last done, like `age`."""


def read_register(
    table: DataTable,
    today: date,
    time_unit: str,
    days: float | None,
    components: Sequence[str],
    columns: Mapping[str, str],
    given_unit: str | None = None,
) -> Register:
    """Ages come in `time_unit`, which is so many `days`, or None if it is no time.

    `columns` names the column of any role that cannot be told, or `none`. `given_unit` is that of
    the file's ages.
    """
    found = find_roles(table, components, columns)
    size = len(table.lines)
    age = np.full(size, np.nan)
    if column := found["age"]:
        age = measured(table, column)
        table.refuse(column, age < 0, "is negative")
        age = age * _factor(table, column, time_unit, days, given_unit)
    if (column := found["installed"]) and (days or not found["age"]):
        if days is None:
            raise table.fail(
                f"the dates under {quote(column.name)} cannot give ages in {time_unit}. "
                f"Add a column 'age', in {time_unit}."
            )
        age = np.where(np.isnan(age), _days_since(table, column, today) / days, age)
    if not any(found[role] for role in ("age", "installed", "state", "inspected", "serviced")):
        raise lacking(table, "columns.age", "the age or the date of installation")
    since = {role: np.full(size, np.nan) for role in ("inspected", "serviced")}
    for role in since:
        if (column := found[role]) and days:
            since[role] = _days_since(table, column, today) / days
    _name_unused(table, found, has_dates=days is not None)
    unit, component, part = found["unit"], found["component"], found["part"]
    return Register(
        table,
        labels([unit], size) if unit else None,
        list(component.cells) if component else None,
        list(part.cells) if part else [""] * size,
        age,
        _states(table, found["state"]) if found["state"] else [""] * size,
        _counts(table, found["count"]) if found["count"] else None,
        **since,
    )


def _name_unused(table: DataTable, found: Mapping[str, Column | None], has_dates: bool) -> None:
    dated = ("installed", "inspected", "serviced")
    used = [column for role, column in found.items() if has_dates or role not in dated]
    if idle := [c.name for c in table.columns if c not in used and c.distinct()]:
        table.account.doubt(
            f"Not used: {some(idle, 20)}. If one is the {listed(ROLES, 'or')}, name it with "
            f"{option('columns')}."
        )


def _counts(table: DataTable, column: Column) -> list[int]:
    counts = measured(table, column)
    table.refuse(column, ~(counts >= 0) | (counts % 1 > 0), "is not a whole number of parts")
    return counts.astype(int).tolist()


def _factor(
    table: DataTable, column: Column, wanted: str, days: float | None, given: str | None
) -> float:
    """What turns the column's ages into the `wanted` unit."""
    beside = table.unit(column)
    counted = _COUNTED.search(fold(f"{column.name} {beside}"))
    stated = {units.time_unit(column.name), units.time_unit(beside), counted and counted[0]}
    if given:
        stated.add(units.time_unit(given) or fold(given))
    if _MULTIPLE.search(fold(f"{column.name} {given or ''}")):
        raise table.fail(f"{quote(column.name)} seems to be in multiples. Give plain ages.")
    known = sorted(unit for unit in stated if unit)
    if len(known) > 1:
        raise table.fail(
            f"the ages under {quote(column.name)} are said to be both in {known[0]} and in "
            f"{known[1]}. Correct the file or {option('time_unit')}."
        )
    if not known or known[0].rstrip("s") == fold(wanted).rstrip("s"):
        return 1.0
    in_days = _DAYS.get(known[0])
    if days is None or in_days is None:
        raise table.fail(
            f"the ages under {quote(column.name)} are in {known[0]}, which cannot be turned into "
            f"the study's {wanted}."
        )
    return in_days / days


def _days_since(table: DataTable, column: Column, today: date) -> Floats:
    years = {cell: numbers.whole(cell) or 0 for cell in column.distinct()}
    years = {cell: year for cell, year in years.items() if 1800 <= year <= 2300}
    # A bare year would pass for a spreadsheet's count of days, which puts it in 1905.
    others = Column(column.name, ["" if cell in years else cell for cell in column.cells])
    days = calendar_days(table, others) if others.distinct() else np.full(len(table.lines), np.nan)
    for row, cell in enumerate(column.cells):
        if year := years.get(cell):
            middle = date(year, 7, 1)
            days[row] = (min(middle, today) if year == today.year else middle).toordinal()
    if years:
        table.account.doubt(f"Under {quote(column.name)}, a bare year was read as its 1 July.")
    table.refuse(
        column,
        days >= today.toordinal() + 1,
        f"is in the future: today is {today}. Correct it, or set {option('today')}",
    )
    return (today.toordinal() - days).clip(0)


def _states(table: DataTable, column: Column) -> list[float | str]:
    values = table.numbers(column, strict=False)
    return [
        float(value) if not np.isnan(value) else "" if numbers.is_missing(cell) else cell
        for cell, value in zip(column.cells, values, strict=True)
    ]
