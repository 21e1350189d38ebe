"""Dates in the spellings of many countries. Day and month are never swapped on a guess."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimaint.base.errors import InputError, UnsureError
from optimaint.base.text import MONTHS
from optimaint.tables import bulk, zones
from optimaint.tables.account import Account
from optimaint.tables.numbers import whole
from optimaint.tables.words import fold, option, quote

ORDERS = ("dmy", "mdy", "ymd")
EPOCH = date(1970, 1, 1).toordinal()
SERIAL_ORIGIN = date(1899, 12, 30).toordinal()

_LANGUAGES = "de fr es pt it nl sv nb da fi is pl cs sk sl hu ro tr el ru uk ca id"
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_ENGLISH = {
    name[:length].lower(): month for month, name in enumerate(MONTHS, 1) for length in (3, 4, 9)
} | {numeral: month for month, numeral in enumerate(_ROMAN, 1)}
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "er", "m", "г", "r", *"年月日"}
_FILLERS |= {fold(word) for word in "년월일"}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?:^|,? |T|(?<=日))(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?(?: ?([AP])\.?M\.?)?"
    r"(?: ?(?:Z|UTC|GMT)? ?([-+])(\d\d?)(?::?(\d\d))?)?"
    r"(?: ?\(?(Z|UT|[A-Z]{3,5})\)?)?(?: |$)",
    re.IGNORECASE | re.ASCII,
)
_NO_ZONES = {"UHR", "HRS", "HOURS", "UUR"}
_USUAL = re.compile(r"([\d/.-]{6,10})[ T](\d\d?):(\d\d)(?::(\d\d))?", re.ASCII)
_STAMP = re.compile(r"(\d{8}|\d{4}-\d\d-\d\d(?=T))[T /_:-]?(\d\d)(\d\d)?(\d\d)?", re.ASCII)
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_COMPACT = re.compile(r"((?:1[89]|20)\d\d)(\d\d)(\d\d)?(?:\.0)?", re.ASCII)
_SHAPE = re.compile(r"\d{1,4}(?:[-/. ]{1,2}\d{1,4}){1,2}\.?", re.ASCII)

_Day = tuple[int, int, int]
_Written = tuple[str, str | int, str | None]  # year, month and day, which may make no date


class Moment(NamedTuple):
    """A date as written. `day` is 0 for a whole month; `offset` is seconds east of Greenwich."""

    year: int
    month: int
    day: int = 0
    second: int = 0
    offset: int | None = None

    def days(self) -> float:
        """Days since a fixed origin."""
        start = date(self.year, self.month, self.day or 1).toordinal()
        return start + (self.second - (self.offset or 0)) / 86_400


@cache
def _foreign_months() -> dict[str, int]:
    from babel.dates import get_month_names

    names: dict[str, set[int]] = {"janner": {1}, "mrz": {3}, "maerz": {3}, "fevr": {2}}
    stems: dict[str, set[int]] = {}
    for language in _LANGUAGES.split():
        for width in ("wide", "abbreviated"):
            for context in ("format", "stand-alone"):
                for month, name in get_month_names(width, context, language).items():
                    word = fold(name).split()[-1]
                    names.setdefault(word, set()).add(month)
                    for length in (3, 4, 5, 6):
                        stems.setdefault(word[:length], set()).add(month)
    return {word: min(months) for word, months in (stems | names).items() if len(months) == 1}


@lru_cache(maxsize=4096)
def month_named(text: str) -> int | None:
    """The month (1 to 12) that a word names, in English or some twenty other languages."""
    word = fold(text)
    if numbered := re.fullmatch(rf"(\d\d?) ?(?:月|{fold('월')})", word):
        return int(numbered[1]) if 1 <= int(numbered[1]) <= 12 else None
    if word in _ENGLISH or len(word) < 3 or not word.isalpha():
        return _ENGLISH.get(word)
    return _foreign_months().get(word)


def month_number(cell: str) -> int | None:
    """The month that a cell gives by number or by name."""
    number = whole(cell)
    return month_named(cell) if number is None else number if 1 <= number <= 12 else None


def _split_clock(cell: str) -> tuple[str, int, zones.Zone]:
    clock = _CLOCK.search(cell) if ":" in cell else None
    if not clock:
        return cell, 0, None
    hours, minutes, seconds, half, sign, east, east_minutes, name = clock.groups("")
    hour = int(hours) % 12 + 12 * (half.upper() == "P") if half else int(hours)
    before, after = cell[: clock.start()], cell[clock.end() :]
    if name and after and month_named(name):
        name, after = "", f"{name} {after}"  # a month, as in '10:30 Mar 4 2021'
    zone: zones.Zone = name.upper() if name and name.upper() not in _NO_ZONES else None
    if sign:
        zone = int(sign + east) * 3600 + int(sign + (east_minutes or "0")) * 60
    return f"{before} {after}".strip(), hour * 3600 + int(minutes) * 60 + int(seconds or 0), zone


def _year(digits: str) -> int:
    """A year of two digits is the latest such year that is not in the future."""
    if len(digits) == 4:
        return int(digits)
    now = date.today().year
    return now - (now - int(digits)) % 100 if len(digits) == 2 else 0


@lru_cache(maxsize=65_536)
def _readings(text: str) -> dict[str, _Day]:
    """(year, month, day) under each order in which `text` is a date."""
    if len(text) > 45:
        return {}
    return {order: day for order, parts in _parts(text).items() if (day := _in_calendar(*parts))}


def _parts(text: str) -> dict[str, _Written]:
    """What would be the year, the month and the day under each order."""
    if standard := _ISO.fullmatch(text) or _COMPACT.fullmatch(text):
        return dict.fromkeys(ORDERS, (standard[1], standard[2], standard[3]))
    parts = re.findall(r"[0-9]+|[^\W\d]+", fold(_WEEKDAY.sub("", text)))
    digits = [part for part in parts if part.isascii() and part.isdigit()]
    words = [part for part in parts if part not in digits and part not in _FILLERS]
    if not digits or max(map(len, digits)) not in (2, 4) or len(words) > 1:
        return {}
    if not words:
        return _parts_in_digits(digits, text)
    if len(digits) <= 2 and (month := month_named(words[0])):
        return _parts_around_month(digits, month)
    return {}


def _parts_around_month(digits: list[str], month: int) -> dict[str, _Written]:
    first, last = digits[0], digits[-1]
    if len(digits) == 1:
        return dict.fromkeys(ORDERS, (first, month, None))
    if 4 in (len(first), len(last)):
        year, day = (first, last) if len(first) == 4 else (last, first)
        return dict.fromkeys(ORDERS, (year, month, day))
    return {"dmy": (last, month, first), "mdy": (last, month, first), "ymd": (first, month, last)}


def _parts_in_digits(digits: list[str], text: str) -> dict[str, _Written]:
    first, last = digits[0], digits[-1]
    if len(digits) == 2 and 4 in (len(first), len(last)):
        if re.fullmatch(r"-.*|.*[\d ],.*|\d+\.\d|\d\.\d+", text):  # those are numbers
            return {}
        year, month = (first, last) if len(first) == 4 else (last, first)
        return dict.fromkeys(ORDERS, (year, month, None))
    if len(digits) != 3:
        return {}
    middle = digits[1]
    if len(first) == 4 or re.match(r"\d+ ?[年년]", text):
        return dict.fromkeys(ORDERS, (first, middle, last))
    return {
        "dmy": (last, middle, first),
        "mdy": (last, first, middle),
        "ymd": (first, middle, last),
    }


def _in_calendar(year: str, month: str | int, day: str | None) -> _Day | None:
    try:
        valid = date(_year(year), int(month), int(day or 1))
    except ValueError:
        return None
    if not 1600 <= valid.year <= 2300:
        return None
    return valid.year, valid.month, valid.day if day else 0


def _split(cell: str) -> tuple[str, int, zones.Zone]:
    if stamp := _USUAL.fullmatch(cell) or _STAMP.fullmatch(cell):
        return stamp[1], int(stamp[2]) * 3600 + int(stamp[3] or 0) * 60 + int(stamp[4] or 0), None
    return _split_clock(cell)


def looks_like_date(cell: str) -> bool:
    """A quick test for telling rows of data from titles. '1990/91' passes, '31.02.1990' too."""
    text = _split(cell)[0]
    if _SHAPE.fullmatch(text):
        return True
    # Without the year in full, 'Unit 12' and its like would each cost a search of all languages.
    worth_a_look = re.search(r"\d{4}|\d.*\D.*\d|^[^\W\d]{3,5}\.?[-/]\d\d$", text)
    return bool(worth_a_look and _readings(text))


def is_date(cell: str) -> bool:
    """Whether the cell is a date in some order of day and month."""
    return bool(_readings(_split(cell)[0]))


def from_serial(days: float) -> Moment:
    """The date for which a spreadsheet stores this number."""
    day = date.fromordinal(SERIAL_ORIGIN + int(days))
    return Moment(day.year, day.month, day.day, round(days % 1 * 86_400))


def from_unix(stamps: NDArray[np.float64]) -> NDArray[np.float64]:
    """Seconds or milliseconds since 1970, as days."""
    return EPOCH + np.where(stamps > 1e11, stamps / 1000, stamps) / 86_400


def read_dates(
    cells: Sequence[str],
    order: str | None,
    where: str,
    *,
    all_year: bool = False,
    account: Account | None = None,
) -> list[Moment | None]:
    """The dates of a column, all in one order of day and month; None where a cell holds none.

    With `all_year`, an order that would put every date into a single month is ruled out.
    """
    parts = list(map(_split, cells))
    days = _in_one_order(dict.fromkeys(part[0] for part in parts), order, where, all_year)
    east = zones.offsets({zone: 0 for text, _, zone in parts if text in days}, where, account)
    return [
        Moment(*days[t], second, east[zone]) if t in days else None for t, second, zone in parts
    ]


def read_days(
    cells: Sequence[str], order: str | None, where: str, account: Account | None = None
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """As `Moment.days` of `read_dates`, but fast; and the offsets. NaN stands for None."""
    entries, places, seconds = bulk.without_clocks(cells)
    moments = read_dates(entries, order, where, account=account)
    starts = np.array([Moment(*m[:3]).days() if m else np.nan for m in moments])
    clocks = np.array([m.second - (m.offset or 0) if m else 0 for m in moments])
    offsets = np.array([m.offset if m else None for m in moments], dtype=float)
    return starts[places] + (clocks[places] + seconds) / 86_400, offsets[places]


def order_of(cells: Iterable[str], where: str) -> str | None:
    """The order in which `read_dates` would take them; None if their spelling leaves no choice."""
    texts = dict.fromkeys(_split(cell)[0] for cell in bulk.without_clocks(list(cells))[0])
    readings = {text: found for text in texts if (found := _readings(text))}
    if all(len(set(found.values())) == 1 and len(found) == 3 for found in readings.values()):
        return None
    return _order(readings, where, all_year=False)


def _in_one_order(
    texts: Iterable[str], order: str | None, where: str, all_year: bool
) -> dict[str, _Day]:
    readings = {text: found for text in texts if (found := _readings(text))}
    order = order or _order(readings, where, all_year)
    for text, found in readings.items():
        if order not in found:
            raise InputError(
                f"{where}: {quote(text)} is not a date in the order {order}. "
                f"Write all dates alike, or check {option('date_order')}."
            )
    return {text: found[order] for text, found in readings.items()}


def _order(readings: dict[str, dict[str, _Day]], where: str, all_year: bool) -> str:
    fitting = {order: sum(order in found for found in readings.values()) for order in ORDERS}
    orders = [order for order in ORDERS if fitting[order] == len(readings)]
    if not orders:
        return max(ORDERS, key=fitting.__getitem__)
    dates = {order: [found[order] for found in readings.values()] for order in orders}
    orders = _likely_orders(dates, all_year)
    if len(orders) == 1 or dates["dmy"] == dates["mdy"]:
        return orders[0]
    example = next(text for text, found in readings.items() if found["dmy"] != found["mdy"])
    if "." in example:  # no country puts the month first with points
        return "dmy"
    doubt = f"in {quote(example)} either the day or the month may come first."
    raise UnsureError(
        f"{where}: {doubt} Set {option('date_order')} to dmy or mdy.",
        doubt,
        {"The day is first": {"date_order": "dmy"}, "The month is first": {"date_order": "mdy"}},
    )


def _likely_orders(dates: dict[str, list[_Day]], all_year: bool) -> list[str]:
    """Of the orders that fit every date, those in which the column makes sense."""
    orders = list(dates)
    if (
        dates.get("ymd") and len(orders) > 1
    ):  # 01-02-03: the year is first only if nothing else fits
        in_sequence = [order for order in orders if dates[order] == sorted(dates[order])]
        # Dates that were sorted as text are in sequence too, but spread over more years.
        years = {order: max(dates[order])[0] - min(dates[order])[0] for order in orders}
        is_first = in_sequence == ["ymd"] and years["ymd"] == min(years.values())
        orders = ["ymd"] if is_first else orders[:-1]
    if all_year:
        orders = [order for order in orders if len({d[1] for d in dates[order]}) > 1] or orders
    return orders
