"""An asset register: a row for each part in service, with its age and its last known state."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import zip_longest

import numpy as np

from optimaint.base.errors import InputError, suggest
from optimaint.base.text import listed
from optimaint.base.times import MODEL_YEAR, lengths
from optimaint.records.roles import (
    ITEM,
    calendar_days,
    called,
    labels,
    lacking,
    measured,
    mentions,
    pick,
    unnamed,
)
from optimaint.tables import numbers, units
from optimaint.tables.account import Account
from optimaint.tables.cells import Grid, Row, is_value
from optimaint.tables.header import Frame
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import any_word, fold, option, quote, some

ROLES = ("unit", "component", "part", "age", "installed", "state", "count", "inspected", "serviced")

_ID = "(?:_?(?:id|no|nr|number|name|code|tag))?"
_UNIT = any_word(f"(?:unit|einheit|unite|unidad){_ID}")
_SITE = any_word(
    f"(?:asset|equipment|machine|turbine|wtg|station|vehicle|anlage|equipement|equipo){_ID}"
)
_PLACE = any_word(f"(?:functional_location|location|site|plant|line){_ID}")
_COMPONENT = any_word(r"component(?:_(?:name|type))? composant komponente bauteil componente")
_PART = any_word(f"(?:position|pos|slot|part|component){_ID}")
_SERIAL = any_word(f"serial{_ID} s_?n")
_AGE = any_word("age alter edad eta leeftijd")
_USAGE = any_word(
    "(?:running|run|operating|service)_?(?:hours|hrs|time|days) "
    "(?:hours|days|months|years|time)_(?:run|in_service|since_.*) hours betriebsstunden "
    "cycles km mileage"
)
_RENEWED = any_word("replaced replacement renewed renewal overhaul(?:ed)? changed")
_INSTALLED = any_word(
    r"install\w* fitted commission\w* in_service put_into_service einbau\w* inbetriebnahme\w* "
    r"mise_en_service instal\w*"
)
_NOT_PAST = any_word("next due planned scheduled by cost limit max maximum target design expected")
_STATE = any_word(
    r"(?:last_)?(?:known_)?(?:state|condition|wear|zustand|etat|estado)"
    "(?:_(?:state|grade|level|score|class|category))?"
)
_STATUS = any_word("status grade")
_COUNT = any_word(
    "count qty quantity anzahl menge cantidad quantite "
    "(?:number|no|nr|num)_(?:of_(?:units|parts|items)|in_service) units_in_service"
)
_LAST = any_word(r"last latest previous letzte\w* derni\w* ultim\w*")
_INSPECTED = any_word(r"insp\w* test\w* check\w* exam\w* survey\w* pruf\w* gepruft control\w*")
_SERVICED = any_word(r"servic(?:ed|ing) (?<!in_)(?<!into_)service pm maint\w* wartung\w* entretien")
_DONE = any_word("done performed completed")
_COUNTED = any_word(r"cycles? km kilomet(?:er|re)s? miles? mileage starts landings")
_MULTIPLE = any_word(r"x?10+ 0{3} x?1e\d+ thousands? hundreds? millions? k kh")
_TOTAL = any_word("(?:grand_|sub)?totals? sum summe gesamt mean average")
_MOST_TITLES = 50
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


def register_frame(named: Iterable[str], grid: Grid, account: Account) -> Frame | None:
    """The rows under the first header with an age, a date or a state, or one of the `named`.

    Other tables are found by their numbers. A register's row may have none, and must not be lost.
    """
    if grid.names or not grid.rows:
        return None
    wanted = {fold(name) for name in named}
    widths = sorted(sum(map(bool, row.cells)) for row in grid.rows)
    least = min(2, widths[len(widths) // 2])

    def heads(row: Row) -> bool:
        cells = [Column(cell, []) for cell in row.cells if cell]
        telling = (
            fold(cell.name) in wanted
            or any(mentions(cell, words) for words in (_AGE, _INSTALLED, _RENEWED))
            or (
                mentions(cell, _LAST)
                and any(mentions(cell, w) for w in (_INSPECTED, _SERVICED, _DONE))
            )
            or any(called(cell, names) for names in (_USAGE, _STATE))
            for cell in cells
        )
        fact = row.cells[0].endswith(":") or any(map(is_value, row.cells))
        return len(cells) >= least and not fact and any(telling)

    # A title may speak of ages too, but it is narrower than the header.
    found = [place for place, row in enumerate(grid.rows[:_MOST_TITLES]) if heads(row)]
    if not found:
        return None
    top = max(found[:3], key=lambda place: sum(map(bool, grid.rows[place].cells)))
    header, *rows = grid.rows[top:]
    frame = Frame(list(header.cells))
    if rows and all(numbers.is_missing(cell) or units.is_unit(cell) for cell in rows[0].cells):
        pairs = zip_longest(header.cells, rows.pop(0).cells, fillvalue="")
        frame.names = [name if numbers.is_missing(u) else f"{name} ({u})" for name, u in pairs]
    for row in rows:
        filled = [cell for cell in row.cells if cell]
        if row.comment:
            account.skip([row.line] * (len(filled) >= least), "a comment")
        elif len(filled) < least or _TOTAL.fullmatch(fold(filled[0])):
            account.skip([row.line], "no part")
        elif row.cells != header.cells:
            frame.rows.append(row)
    overflows = any(any(row.cells[len(frame.names) :]) for row in frame.rows)
    return frame if frame.rows and not overflows else None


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
    found = _roles(table, components, columns)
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


def _roles(
    table: DataTable, components: Sequence[str], given: Mapping[str, str]
) -> dict[str, Column | None]:
    for role in given:
        if role not in ROLES:
            raise InputError(f"columns: '{role}' is no part of a register. {suggest(role, ROLES)}")
    if unnamed(table) and not given:
        raise table.fail(
            "the columns have no names. Add a header such as 'unit, component, age', or give "
            f"their numbers with {option('columns')}."
        )
    found = {role: None if name == "none" else table.column(name) for role, name in given.items()}

    def settle(role: str, what: str, *tiers: Sequence[Column]) -> None:
        if role not in found:
            free = ([c for c in tier if c not in found.values()] for tier in tiers)
            found[role] = pick(table, f"columns.{role}", what, *free)

    def named(names: re.Pattern[str]) -> list[Column]:
        return [column for column in table.columns if called(column, names)]

    def about(words: re.Pattern[str]) -> list[Column]:
        past = (column for column in table.columns if not mentions(column, _NOT_PAST))
        return [column for column in past if mentions(column, words)]

    known = {fold(name) for name in components}
    listing = [c for c in table.columns if known & {fold(cell) for cell in c.distinct()}]
    settle("component", "the component", named(_COMPONENT), listing)
    settle("age", "the age", named(_AGE), about(_AGE), named(_USAGE))
    dated = [column for column in about(_RENEWED) if column.is_dated()]
    last = [c for c in table.columns if c.is_dated() and not mentions(c, _NOT_PAST)]
    last = [c for c in last if c not in dated and not mentions(c, _INSTALLED)]
    tested = [c for c in last if mentions(c, _INSPECTED)]
    served = [c for c in last if mentions(c, _SERVICED) and c not in tested]
    done = [c for c in last if mentions(c, _DONE) and c not in tested + served]
    settle(
        "inspected", "the last inspection", [c for c in tested if mentions(c, _LAST)], tested[:1]
    )
    settle("serviced", "the last service", [c for c in served if mentions(c, _LAST)], served[:1])
    for role in ("inspected", "serviced"):  # 'last done' is of whichever task the part has
        if done and found[role] is None and role not in given:
            found[role] = done[0]
    settle("count", "the number of parts", [c for c in named(_COUNT) if c.is_numeric()][:1])
    # A part's age may run from either date, and only its owner knows which.
    settle("installed", "the date on which the part was new", [*about(_INSTALLED), *dated])
    settle("state", "the state", named(_STATE), named(_STATUS))
    settle("unit", "the unit", named(_UNIT), named(_SITE), named(_PLACE), named(ITEM)[:1])
    settle("part", "the part's own name", named(_PART)[:1], named(_SERIAL)[:1])
    return found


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
