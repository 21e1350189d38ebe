"""Where a gauge file keeps the time of each value: in columns, in the header, or in both."""

import re
from collections import Counter
from dataclasses import dataclass, field

from optimaint.base.text import MONTHS
from optimaint.records.river.gauge import FLOW
from optimaint.tables.dates import Moment, month_named, month_number
from optimaint.tables.numbers import whole
from optimaint.tables.table import DATE, Column, DataTable
from optimaint.tables.words import any_word, quote, some

_PARTS = {
    "year": any_word(
        "(?:(?:water|calendar|hydro\\w*)_?)?(?:years?|yr)(?:_nu)? wy yyyy yy y annees? an \\w*jahr "
        "anos? anno anio jaar ar aar vuosi rok год 年"
    ),
    "month": any_word(
        "months?(?:_n[uo]\\w*)? mnth mon mo mm m mois monat mes mese maand manad maned kuukausi "
        "miesiac mesic месяц 月"
    ),
    "day": any_word(
        "days?(?:_nu|_of_(?:month|year))? dy dd d doy jday julian_day jour tag dia giorno dag "
        "paiva dzien den день 日"
    ),
    "hour": any_word("hours? hr hh heure stunde hora"),
    "minute": any_word("minutes? mn mi"),
}
_BOOKKEEPING = any_word(r"modified updated? created retrieved export\w* prod published end to till")
_INITIALS = "jfmamjjasond"


@dataclass
class Layout:
    """`parts` are the columns that give a row's time. In a wide table, `across` gives the month,
    day or year (`spread`) for which each column of values stands."""

    parts: dict[str, Column]
    spread: str = ""
    across: dict[Column, int] = field(default_factory=dict)

    def place(self, time: Moment, column: Column) -> Moment:
        """The time of the cell in `column` of the row with this `time`."""
        return time._replace(**{self.spread: self.across[column]}) if self.across else time

    def describe(self) -> str:
        names = [f"the {part} from {quote(column.name)}" for part, column in self.parts.items()]
        if self.spread:
            names.append(f"one column for each {self.spread}")
        return ", ".join(names)


def find_layout(table: DataTable) -> Layout:
    """Recognise a long table, or a wide one with months, days or years across."""
    parts = _date_or_parts(table)
    free = [column for column in table.columns if column not in parts.values()]
    if "date" in parts or "month" in parts:
        if days := _days_across(free):
            return Layout(parts, "day", days)
    elif table.headed and (months := _months_across(free, table)):
        return Layout(_with_year(parts, [c for c in free if c not in months]), "month", months)
    else:
        parts |= _unnamed_parts(table, free)
    if "month" in parts and "year" not in parts and (years := _years_across(free)):
        return Layout(parts, "year", years)
    if "date" in parts or "month" in parts or {"year", "day"} <= parts.keys():
        return Layout(_with_clock(parts, free))
    return _bare_months(table)


def _date_or_parts(table: DataTable) -> dict[str, Column]:
    """A column of dates, unless the year, the month and the day each have their own."""
    parts = _named_parts(table) if table.headed else {}
    if {"year", "month", "day"} <= parts.keys() or not (dated := _date_column(table)):
        return parts
    if {"year", "month"} <= parts.keys():
        return {"date": dated}
    return {"date": dated} | {p: c for p, c in parts.items() if p in ("hour", "minute")}


def _with_year(parts: dict[str, Column], free: list[Column]) -> dict[str, Column]:
    years = [column for column in free if _holds_years(column)]
    return parts | {"year": years[0]} if years and "year" not in parts else parts


def _with_clock(parts: dict[str, Column], free: list[Column]) -> dict[str, Column]:
    clocks = [column for column in free if re.fullmatch(r"\d\d?:\d\d(:\d\d)?", column.cells[0])]
    return parts | {"hour": clocks[0]} if clocks else parts


def _named_parts(table: DataTable) -> dict[str, Column]:
    parts: dict[str, Column] = {}
    for column in table.columns:
        sample = column.sample()
        for part, names in _PARTS.items():
            if names.fullmatch(column.key):
                read = {"year": year_number, "month": month_number}.get(part, whole)
                fits = sum(read(cell) is not None for cell in sample) >= max(1, 0.6 * len(sample))
                calendar = part not in parts or re.match("water|hydro|wy", parts[part].key)
                if fits and calendar:
                    parts[part] = column
    return parts


def _date_column(table: DataTable) -> Column | None:
    found = [
        column
        for column in table.columns
        if column.is_dated() and not _PARTS["year"].fullmatch(column.key)
        if not (_holds_years(column) and len(table.columns) > 12)  # 2001/02 is a water year
        if len(column.distinct()) > 1 or len(table.lines) == 1
    ]
    found = [column for column in found if not _BOOKKEEPING.search(column.key)] or found
    if found:
        most = max(len(column.distinct()) for column in found)
        return next(column for column in found if len(column.distinct()) >= 0.9 * most)
    return _serial_column(table)


def _serial_column(table: DataTable) -> Column | None:
    """Dates as a spreadsheet's serial numbers."""
    for column in table.columns:
        serial = all(re.fullmatch(r"\d{5}([.,]\d+)?|[3-9]\d{3}", c) for c in column.sample())
        if DATE.search(column.key) and column.sample() and serial:
            return column
    return None


def year_number(cell: str) -> int | None:
    """A year, or the second year of a label such as 1990/91."""
    if span := re.fullmatch(r"(\d{4}) ?[-/–] ?(?:\d\d)?(\d\d)", cell, re.ASCII):
        return int(span[1]) + 1 if (int(span[1]) + 1) % 100 == int(span[2]) else None
    year = whole(re.sub(r"^WY ?| ?[*年]$", "", cell))
    return year if year is not None and 1600 <= year <= 2300 else None


def _holds_years(column: Column) -> bool:
    sample = column.sample()
    return sum(year_number(cell) is not None for cell in sample) >= max(1, 0.8 * len(sample))


def _months_across(columns: list[Column], table: DataTable) -> dict[Column, int]:
    if len(columns) < 9:
        return {}
    months = {column: month for column in columns if (month := _month_of(column))}
    if sorted(months.values()) == list(range(1, 13)):
        return months
    for start in range(len(columns) - 11):
        for shift in range(12):
            order = {c: (shift + i) % 12 + 1 for i, c in enumerate(columns[start : start + 12])}
            if _names_fit(order, months):
                return order
    if len(set(months.values())) >= 9:
        counts = Counter(months.values())
        odd = [MONTHS[month - 1] for month in range(1, 13) if counts[month] != 1]
        raise table.fail(f"each month needs exactly one column, but {some(odd)} has none or more.")
    return {}


def _month_of(column: Column) -> int | None:
    """The month for which a column of values is named."""
    holds_text = column.distinct() and not column.is_numeric()
    if holds_text or re.search(r"sym|flag|qual|code", column.key):
        return None
    words = [word for word in column.key.split() if not FLOW.fullmatch(word)]
    if not words or re.fullmatch(r"column \d+", column.name):
        return None
    first = re.sub(r"^(?:m|q|month)(?=\d)", "", words[0])
    return month_number(first) or next(filter(None, map(month_named, words[1:])), None)


def _names_fit(order: dict[Column, int], known: dict[Column, int]) -> bool:
    """Whether twelve columns are J F M A M J J A S O N D, or months of which few are not known."""
    if all(column.key == _INITIALS[month - 1] for column, month in order.items()):
        return True
    agree = [known[column] == month for column, month in order.items() if column in known]
    alike = all(c in known or c.key[:1] == _INITIALS[month - 1] for c, month in order.items())
    return 9 <= len(agree) == len(known) and all(agree) and alike


def _years_across(columns: list[Column]) -> dict[Column, int]:
    return {c: year for c in columns if 1800 < (year := whole(c.name) or 0) < 2200}


def _days_across(columns: list[Column]) -> dict[Column, int]:
    groups: dict[str, dict[Column, int]] = {}
    for column in columns:
        if match := re.fullmatch(r"(\D*?) ?(\d\d?)", column.key):
            groups.setdefault(match[1], {})[column] = int(match[2])
    for stem, days in groups.items():
        named = not stem or FLOW.fullmatch(stem) or _PARTS["day"].fullmatch(stem)
        if named and sorted(days.values()) == list(range(1, 32)):
            return days
    return {}


def _unnamed_parts(table: DataTable, columns: list[Column]) -> dict[str, Column]:
    """Year, month and day side by side, known by the numbers that they hold."""
    month = _month_column(table, columns)
    if month is None:
        return {}
    parts = {"month": month}
    place = columns.index(month)
    near = [
        columns[i] for i in (place - 1, place + 1, place + 2, place - 2) if 0 <= i < len(columns)
    ]
    if years := [c for c in near if _holds_years(c) and len(c.distinct()) * 6 <= len(c.cells)]:
        parts["year"] = years[0]
    months = set(zip(*(column.cells for column in parts.values()), strict=True))
    if len(months) * 2 < len(table.lines) and (days := list(filter(_holds_days, near))):
        parts["day"] = days[0]
    return parts


def _month_column(table: DataTable, columns: list[Column]) -> Column | None:
    months = [
        column
        for column in columns
        if 12 <= len(entries := column.distinct()) <= 36
        and {month_number(cell) for cell in entries} == set(range(1, 13))
    ]
    if len(months) > 1:
        raise table.fail(
            f"{some(column.name for column in months)} may each be the month. "
            "Name the columns year, month and day in a header."
        )
    return months[0] if months else None


def _holds_days(column: Column) -> bool:
    entries = column.distinct()
    return len(entries) > 2 and all(1 <= (whole(cell) or 0) <= 31 for cell in entries)


def _bare_months(table: DataTable) -> Layout:
    """Twelve values a row with no header, after the year and perhaps before the year's mean."""
    columns = [column for column in table.columns if column.is_numeric()]
    start = next((i for i, c in enumerate(table.columns[:2]) if _holds_years(c)), None)
    parts = {}
    if start is not None and len(columns) > 12 - (not table.columns[start].is_numeric()):
        parts = {"year": table.columns[start]}
        columns = [column for column in table.columns[start + 1 :] if column.is_numeric()]
    if not table.headed and len(columns) == 13:
        *months, last = (table.numbers(column, strict=False) for column in columns)
        ratios = sum(months) / (last + 1e-300)
        if 2 * ((abs(ratios - 12) < 0.4) | (abs(ratios - 1) < 0.02)).sum() >= len(last):
            columns.pop()
    if table.headed or len(columns) != 12 or (not parts and len(table.lines) > 1):
        raise table.fail(
            f"no dates were found under {table.names()}. The table needs a column of dates, "
            "columns for the year and the month, or a column for each month."
        )
    table.account.doubt("With no header, the twelve columns were read as January to December.")
    return Layout(parts, "month", {column: month for month, column in enumerate(columns, 1)})
