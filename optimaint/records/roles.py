"""Which column plays which part in a table of records, and in what unit its times are."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from optimaint.base.errors import InputError, UnsureError
from optimaint.base.times import count_named, time_named
from optimaint.tables import units
from optimaint.tables.numbers import is_missing, whole
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import any_word, fold, option, quote, some

_ITEMS = (
    "unit asset item machine equipment serial specimen sample component part pump turbine engine "
    "generator transformer bearing motor vehicle truck blade system subject device structure path "
    "coupon panel crack flaw test history life run record row obs observation case patient "
    "einheit anlage probe maschine unite equipement eprouvette unidad equipo probeta"
)
_NUMBERED = "id no nr num number name code tag ref index"
ITEM = any_word(
    rf"(?:{'|'.join(_ITEMS.split())})(?:_?(?:{'|'.join(_NUMBERED.split())}))? id ident\w* uid tag "
    r"s_?n name .*_id id_.*"
)
"""Names, in full, of a column that says which item a row is about."""

_COUNTER = any_word(
    r"no nr number index idx rownames? unnamed_0 .*_(?:no|nr|number|index_no) n[or]_.*"
)
_GENERIC = re.compile(r"(?:column|col|var|field|[vx]) ?\d+")
_CODES = (-999.0, -9999.0, -99999.0, -999.9, -999.99)
_UNSTATED = "time units"
_UNIT_WORDS = {"unit", "units", "uom", "of"}


@dataclass(frozen=True)
class Clock:
    """The unit of a column of times. `days` is the length of one, if it is a known time."""

    unit: str
    days: float | None

    @property
    def stated(self) -> bool:
        """Whether the file or the user named the unit. `km` is stated, though it has no `days`."""
        return self.unit != _UNSTATED


DAYS = Clock("days", 1.0)


def keys(column: Column) -> tuple[str, str]:
    """The column's folded name, and the same with 'WorkingAge' split into words."""
    bare = re.sub(r"[(\[].*?[)\]]", " ", column.name)
    return column.key, fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", bare))


def called(column: Column, names: re.Pattern[str]) -> bool:
    """Whether the column's whole name is one of `names`."""
    return any(names.fullmatch(key) for key in keys(column))


def mentions(column: Column, words: re.Pattern[str]) -> bool:
    """Whether the column's name has one of `words` in it."""
    return any(words.search(key) for key in keys(column))


def unnamed(table: DataTable) -> bool:
    """Whether the columns have no names, or only such as V1, V2, V3."""
    return not table.headed or all(_GENERIC.fullmatch(column.key) for column in table.columns)


def pick(table: DataTable, name: str, what: str, *tiers: Iterable[Column]) -> Column | None:
    """The one column of the first tier that has any. Option `name` settles a tie."""
    for tier in map(list, tiers):
        if len(tier) > 1:
            raise table.ask(
                f"several columns may be {what}: {some(c.name for c in tier)}.",
                f"Choose one with {option(name)}.",
                {quote(column.name): {name: table.key_of(column)} for column in tier},
            )
        if tier:
            return tier[0]
    return None


def lacking(table: DataTable, name: str, what: str, likely: Iterable[Column] = ()) -> UnsureError:
    """The error for a part that no column plays. The user may choose among the `likely` ones."""
    how = "its number" if unnamed(table) else "its name"
    return table.ask(
        f"no column seems to be {what}.",
        f"The columns are {table.names()}. Give {how} with {option(name)}.",
        {quote(column.name): {name: table.key_of(column)} for column in likely},
    )


def listed(given: str | Sequence[str] | None) -> list[str]:
    """An option that takes one entry or several."""
    return [given] if isinstance(given, str) else list(given or ())


def is_identifier(column: Column) -> bool:
    """Whether the column names or counts rows, and so measures nothing."""
    if called(column, ITEM) or called(column, _COUNTER) or "#" in column.name:
        return all(whole(cell) is not None for cell in column.sample()) or not column.is_numeric()
    first = whole(column.cells[0])
    counts = first in (0, 1) and all(whole(c) == n for n, c in enumerate(column.cells, first or 0))
    return counts and (len(column.cells) >= 10 or column.key == "column 1")


def spelling(name: str) -> object:
    """What is the same for names that differ only in letter case or leading zeros."""
    number = whole(name) if len(name) < 3 or name[-3] != "." else None
    return name.casefold() if number is None else number


def labels(columns: Sequence[Column], size: int) -> list[str]:
    """Each row's item. An empty cell repeats the one above, as under a merged cell."""
    parts = []
    for column in columns:
        first: dict[object, str] = {}
        known = {}
        for cell in dict.fromkeys(column.cells):
            known[cell] = first.setdefault(spelling(cell), cell)
        above, names = "", []
        for cell in column.cells:
            above = known[cell] or above
            names.append(above)
        parts.append(names)
    return [" / ".join(names) for names in zip(*parts, strict=True)] if parts else [""] * size


def measured(table: DataTable, column: Column, *, strict: bool = True) -> Floats:
    """The column's numbers, with NaN for empty cells and for codes such as -999."""
    values = table.numbers(column, strict=strict)
    if (coded := np.isin(values, _CODES)).any():
        code = values[coded][0]
        table.account.remark(f"Under {quote(column.name)}, {code:g} was read as 'no value'.")
        values[coded] = np.nan
    table.refuse(column, np.abs(values) > 1e15, "is too large")
    return values


def calendar_days(table: DataTable, column: Column) -> Floats:
    """The dates of a column as days since a fixed origin, with NaN for empty cells."""
    days = table.days(column)
    unread = np.isnan(days)
    unread[unread] = [not is_missing(column.cells[row]) for row in np.flatnonzero(unread)]
    table.refuse(column, unread, "is not a date")
    return days


def holds_time_units(column: Column) -> bool:
    """Whether each cell is a word such as 'days', which gives the unit of another column."""
    cells = column.sample()
    return bool(cells) and all(len(c) > 1 and c.isalpha() and _is_unit_word(c) for c in cells)


def _is_unit_word(cell: str) -> bool:
    return bool(len(cell) > 2 and time_named(cell)) or cell.lower() in ("km", "miles", "cycles")


def find_clock(table: DataTable, column: Column | None, given: str | None) -> Clock:
    """The unit of time: from the option, the column's name, or the cells beside its numbers."""
    own = Clock(_UNSTATED, None) if column is None else _stated_clock(table, column)
    if given is None:
        return own
    clock, is_multiple = _given_clock(given)
    if not own.stated or clock.unit == own.unit:
        return clock
    if own.days is None and clock.days:
        table.account.remark(f"The file's {own.unit} are taken as {clock.unit}, as you asked.")
        return clock
    dated = column is not None and column.is_dated()
    if dated or not is_multiple or (own.days and not clock.days):
        raise table.fail(
            f"the file gives its times in {own.unit}, but {option('time_unit')} says {given}. "
            "Leave the option out, or correct the file."
        )
    return clock


def clock_named(unit: str | None) -> Clock:
    """The clock whose `unit` this is, or that the option `time_unit` would give for it."""
    if unit is None:
        return Clock(_UNSTATED, None)
    if unit in units.DAYS or unit == units.other_unit(unit):
        return Clock(unit, units.DAYS.get(unit))
    return _given_clock(unit.removeprefix("units of "))[0]


def _stated_clock(table: DataTable, column: Column) -> Clock:
    if column.is_dated():
        return DAYS
    texts = [table.unit(column)]
    if len(column.name) > 1 and not _is_minimum(table, column):
        texts.append(column.name)
    for other in table.columns:
        if holds_time_units(other) and not _serves_another(table, other, column):
            texts += other.distinct()
    known = sorted(set(filter(None, map(units.time_unit, texts))))
    known = known or sorted(set(filter(None, map(units.other_unit, texts))))
    if len(known) > 1 or _mixes_kinds(texts, column):
        named = {units.time_unit(text) or units.other_unit(text) or "" for text in texts}
        raise table.fail(
            f"the times are in several units: {some(sorted(named - {''}))}. Convert them to one."
        )
    return Clock(known[0], units.DAYS.get(known[0])) if known else Clock(_UNSTATED, None)


def _mixes_kinds(texts: list[str], column: Column) -> bool:
    """Whether some cells give a time and others a count. Cells may overrule a heading's count."""
    cells = [text for text in texts if text != column.name]
    return any(map(units.time_unit, cells)) and any(map(units.other_unit, cells))


def _is_minimum(table: DataTable, column: Column) -> bool:
    """Whether it is `Life min` beside `Life max`."""
    words = fold(column.name).split()
    twin = ["max" if word == "min" else word for word in words]
    paired = twin != words and any(fold(other.name).split() == twin for other in table.columns)
    return paired and units.time_unit(column.name) == "minutes"


def _serves_another(table: DataTable, unit_column: Column, column: Column) -> bool:
    """Whether a column of units is named after some other column, as `Downtime unit` is."""
    words = set(keys(unit_column)[1].split()) - _UNIT_WORDS
    owners = [c for c in table.columns if c is not unit_column and words <= set(c.key.split())]
    return bool(words and owners) and column not in owners and words != {"time"}


def _given_clock(given: str) -> tuple[Clock, bool]:
    """The option's unit, and whether it is a multiple."""
    match = re.fullmatch(r"(\d*\.?\d+(?:e-?\d{1,2})?)?\s*([^\W\d]+)", given.strip().lower())
    unit = match and (units.time_unit(match[2]) or count_named(match[2]))
    if not match or not unit or not 0 < float(match[1] or 1) < math.inf:
        raise InputError(
            f"Set {option('time_unit')} to {', '.join(units.DAYS)}, a count such as km or cycles, "
            f"or a multiple such as '1000 hours', not '{given}'."
        )
    days = float(match[1] or 1) * units.DAYS[unit] if unit in units.DAYS else None
    return Clock(f"units of {match[1]} {unit}" if match[1] else unit, days), bool(match[1])
