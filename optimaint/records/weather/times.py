"""The time of each row of a weather record, and the clock that it is on."""

import re
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from optimaint.tables import dates
from optimaint.tables.column import Column
from optimaint.tables.table import DATE, DataTable, Floats
from optimaint.tables.words import any_word, quote, some

_PARTS = {  # in the order in which they stand, which tells NDBC's month MM from its minute mm
    "year": any_word("year yyyy yy yr y jahr annee ano ar"),
    "month": any_word("month mm mo mon m monat mois mes"),
    "day": any_word("day dd dy d tag jour dia"),
    "hour": any_word("hour hh hr h hhmm stunde heure hora time"),
    "minute": any_word("minute min mm mn mi"),
}
_TIME = any_word(r"\w*time\w* zeit\w* tid\w* epoch utc")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?(?:([ap])m)? ?(?:z|utc)?", re.IGNORECASE)
_ZONE = re.compile(
    r"(?<![a-z])(?:utc|gmt) ?(?:([-+])(\d\d?)(?::?(\d\d))?)?(?![a-z])", re.IGNORECASE
)
_KEEPS_UTC = re.compile(r"NORA(?:3|10)|ERA5|FINO ?\d|^(?:WSPD|WVHT|valid_time)\b")


@dataclass(frozen=True)
class Times:
    """`minutes` count from 1970 on a clock that is `zone` hours ahead of UTC, if that is known."""

    minutes: Floats
    zone: float | None
    columns: list[Column]


def read_times(table: DataTable) -> Times:
    """From a column of dates, perhaps with one of hours; or from the year, month, day and hour."""
    parts = _named_parts(table)
    stamp = _stamp_column(table)
    zone = None
    if {"year", "month", "day", "hour"} <= parts.keys() and not (stamp and ":" in stamp.cells[0]):
        columns = list(parts.values())
        days = _from_parts(table, parts) + _time_of_day(table, parts)
    elif stamp:
        days, zone = _from_stamps(table, stamp)
        columns = [stamp]
        clocks = [c for c in table.columns if c.sample() and all(map(_CLOCK.fullmatch, c.sample()))]
        parts |= {"hour": clocks[0]} if clocks else {}
        if parts.get("hour", stamp) is not stamp and not np.nansum(days % 1):
            days += _time_of_day(table, parts)
            columns += [parts[name] for name in ("hour", "minute") if name in parts]
    else:
        raise table.fail(
            f"no times were found under {table.names()}. It needs a column of dates and times, "
            "or columns for the year, month, day and hour."
        )
    undated = np.flatnonzero(np.isnan(days))
    if len(undated) > max(3, 0.1 * len(days)) or len(undated) == len(days):
        cells = some(column.cells[undated[0]] for column in columns)
        raise table.fail(f"{cells} is not a time, and too many rows are like it.", undated[0])
    table.skip_rows(undated, "no time")
    zone = _stated_zone(table, columns) if zone is None else zone
    return Times(np.round((days - dates.EPOCH) * 1440), zone, columns)


def _named_parts(table: DataTable) -> dict[str, Column]:
    parts: dict[str, Column] = {}
    for column in table.columns:
        for part, names in _PARTS.items():
            name = re.sub(r" (?:utc|gmt)$", "", column.key)
            after_hour = part == "month" and "hour" in parts and name == "mm"
            if part not in parts and names.fullmatch(name) and not after_hour:
                if not column.is_dated() and (part != "minute" or "hour" in parts):
                    parts[part] = column
                break
    return parts


def _stamp_column(table: DataTable) -> Column | None:
    """Of the columns of dates, the one that tells most rows apart."""
    named = [c for c in table.columns if DATE.search(c.key) or _TIME.search(c.key)]
    dated = [c for c in table.columns if c.is_dated() and (c in named or not c.is_numeric())]
    dated = dated or [c for c in named if c.may_be_day_numbers() or _is_unix_time(c)]
    dated = dated or [column for column in table.columns[:1] if column.is_dated()]
    return max(dated, key=lambda column: len(column.distinct()), default=None)


def _is_unix_time(column: Column) -> bool:
    sample = column.sample()
    return bool(sample) and all(re.fullmatch(r"(?:[1-9]|1\d)\d{8}(?:000|\.0)?", c) for c in sample)


def _from_stamps(table: DataTable, column: Column) -> tuple[Floats, float | None]:
    if _is_unix_time(column) and not column.is_dated():
        return dates.from_unix(table.numbers(column, strict=False)), 0.0
    if not column.is_dated():
        return table.days(column), None
    where = f"{table.path}, under {quote(column.name)}"
    days, offsets = dates.read_days(column.cells, table.date_order, where, table.account)
    if np.isnan(offsets).all():
        return days, None
    standard = float(np.nanmin(offsets))  # summer time is the larger
    return days + np.where(np.isnan(offsets), 0, standard) / 86_400, standard / 3600


def _from_parts(table: DataTable, parts: dict[str, Column]) -> Floats:
    def ordinal(year: float, month: str, day: float) -> float:
        if year < 100:  # as NDBC wrote them until 1998
            year = date.today().year - (date.today().year - year) % 100
        try:
            found = date(int(year), dates.month_number(month) or 0, int(day))
        except (ValueError, OverflowError):
            return np.nan
        return found.toordinal() if 1600 <= year <= 2300 else np.nan

    years, days = (table.numbers(parts[name], strict=False).tolist() for name in ("year", "day"))
    rows = list(zip(years, parts["month"].cells, days, strict=True))
    known = {row: ordinal(*row) for row in set(rows)}
    return np.array([known[row] for row in rows], dtype=float)


def _time_of_day(table: DataTable, parts: dict[str, Column]) -> Floats:
    """In days: from '13:50', 1350, a spreadsheet's 0.576, or the hour and the minute."""
    column = parts["hour"]
    if any(map(_CLOCK.fullmatch, column.sample())):
        entries, places = column.codes()
        return np.array([_clock_minutes(cell) for cell in entries])[places] / 1440
    hours = table.numbers(column, strict=False)
    if (hours >= 100).any():
        hours = hours // 100 + hours % 100 / 60
    elif (hours % 1 > 0).any() and not (hours > 1).any():
        hours *= 24
    if "minute" in parts:
        hours += table.numbers(parts["minute"], strict=False) / 60
    return np.where((hours >= 0) & (hours < 25), hours / 24, np.nan)


def _clock_minutes(cell: str) -> float:
    if not (clock := _CLOCK.fullmatch(cell)):
        return np.nan
    hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "p") if clock[3] else int(clock[1])
    return 60.0 * hour + int(clock[2])


def _stated_zone(table: DataTable, columns: list[Column]) -> float | None:
    """From Open-Meteo's first lines, the name of the column of times, or the kind of file."""
    for note, below in pairwise([*table.notes, ""]):
        names, cells = note.split(" | "), below.split(" | ")
        if found := re.fullmatch(r"utc_offset_seconds: (-?\d{1,5})", note):
            return int(found[1]) / 3600
        under = dict(zip(names, cells, strict=False)).get("utc_offset_seconds", "")
        if found := re.fullmatch(r"(-?\d{1,5})(?:[.,]0+)?", under):
            return int(found[1]) / 3600
    about_time = [note for note in table.notes if re.search("(?i)time ?zone|zeitzone", note)]
    for text in [column.name for column in columns] + about_time:
        if zone := _ZONE.search(text):
            hours = int(zone[2] or 0) + int(zone[3] or 0) / 60
            return -hours if zone[1] == "-" else hours
    texts = table.notes + [column.name for column in table.columns]
    return 0.0 if any(map(_KEEPS_UTC.search, texts)) else None
