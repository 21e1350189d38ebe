"""The columns of times: when a row happened, and when its item, life or outage began or ended."""

from functools import cache
from typing import NamedTuple

import numpy as np

from optimaint.base.errors import UnsureError
from optimaint.records import roles
from optimaint.records.maintenance import steps
from optimaint.records.maintenance.loading.cells import days_of
from optimaint.records.maintenance.observations import Ints
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.columns.events import is_binary
from optimaint.records.maintenance.proposing.columns.headings import is_date
from optimaint.records.maintenance.proposing.columns.lengths import Lengths
from optimaint.records.maintenance.proposing.columns.parts import Parts
from optimaint.records.maintenance.proposing.columns.spans import ways_to_date
from optimaint.records.roles import called, mentions
from optimaint.tables.table import DATE, Column, DataTable, Floats
from optimaint.tables.words import any_word

_ENDED = any_word(r"end\w* fail\w* remov\w* last stop exit event retire\w* to")
_PLAIN_DATE = any_word(
    r"(?:(?:event|work|job|maint\w*|service)_)?(?:date|time|day|date_?time|time_?stamp)"
)


class _Headed(NamedTuple):
    """The columns of dates, by what their headings say of them."""

    begins: list[Column]
    stopped: list[Column]
    ends: list[Column]
    closed: list[Column]
    failed: list[Column]


class Clocks:
    """Gives out the parts that are times. It reads each column once, which a long log needs."""

    def __init__(self, parts: Parts, layout: str | None) -> None:
        self.parts, self.table, self.layout = parts, parts.table, layout
        self.read = cache(lambda column: moments(parts.table, column))
        self.lengths = Lengths(parts, layout, self.read)

    def find(self, items: Ints) -> Column:
        """Find every time, and return the one that measures age."""
        parts, before = self.parts, (dict(self.parts.columns), dict(self.parts.rules))
        time, installed = self._find_all(items), parts["installed"]
        if not installed or is_date(installed) or not is_date(time) or "installed" in before[0]:
            return time
        parts.columns, parts.rules = before  # a number cannot start a life that ends on a date
        parts.assign("installed", [], "not-a-date")
        return self._find_all(items)

    def _find_all(self, items: Ints) -> Column:
        parts = self.parts
        dated = [column for column in parts.free() if is_date(column)]
        numeric = [c for c in parts.free() if c.is_numeric() and c not in dated]
        numeric = [c for c in numeric if not is_binary(c) or headings.is_start(c)]
        years = [c for c in numeric if headings.is_start(c) and headings.holds_years(c)]
        origins = [column for column in dated + numeric if mentions(column, headings.ORIGIN)]
        origins = [c for c in origins if not mentions(c, headings.AGE) and not _is_life(c)]
        origins = [c for c in origins if not mentions(c, any_word(r"back return\w*"))]
        parts.choose("installed", "", {"named-installed": origins[:1], "year-of-start": years[:1]})
        self._find_years(numeric)
        given = parts["time"]
        if given is None or is_date(given):
            self._find_dates_or_ask()
        elif date := self._best_date([c for c in dated if c in parts.free()], ask=False):
            parts.assign("date", [date], "orders-the-rows")
        if given is None and parts["end"] is None:
            self._find_number([c for c in numeric if c in parts.free()], items)
        time = parts["time"]
        if time is None:
            raise roles.lacking(self.table, "time", "the age or the date", dated + numeric)
        if not is_date(time):
            starts = [c for c in numeric if c in parts.free() and headings.is_start(c)]
            sound = [c for c in numeric if c in parts.free() and called(c, headings.LAST_SOUND)]
            parts.choose("last_sound", "the age when last seen sound", {"named-last-sound": sound})
            starts = [column for column in starts if column not in sound]
            parts.choose("entry", "the age at entry", {"named-entry": starts})
        self._settle_span(items)
        return parts["time"] or time

    def _find_years(self, numeric: list[Column]) -> None:
        """Beside a year of building, one with gaps ends lives, and a full one fills the gaps."""
        parts, built = self.parts, self.parts["installed"]
        if built is None or is_date(built) or not headings.holds_years(built):
            return
        years = [c for c in numeric if c in parts.free() and headings.holds_years(c)]
        gapped = [column for column in years if "" in column.cells]
        if len(gapped) == 1 and len(years) == 2:
            parts.choose("time", "the year", {"year-with-gaps": gapped})
        if (time := parts["time"]) and headings.holds_years(time) and "" in time.cells:
            full = [column for column in years if column not in gapped]
            parts.choose("last_seen", "", {"fills-the-gaps": full if len(full) == 1 else []})

    def _find_dates_or_ask(self) -> None:
        """One question settles all the dates."""
        dated = [column for column in self.parts.free() if is_date(column)]
        is_open = self.parts.is_open("time")
        try:
            self._find_dates()
        except UnsureError as error:
            if is_open and error.doubt.startswith("several columns"):
                error.choices = {**ways_to_date(self.parts, dated)}
            raise

    def _find_dates(self) -> None:
        parts = self.parts
        dated = [column for column in parts.free() if is_date(column)]
        sound = [column for column in dated if called(column, headings.LAST_SOUND)]
        if parts["installed"] and len(dated) > 1:
            parts.choose("last_sound", "the date last seen sound", {"named-last-sound": sound})
        dated = [column for column in dated if column in parts.free()]
        dated = [column for column in dated if not mentions(column, headings.INTENDED)] or dated
        begins = _actual([c for c in dated if mentions(c, headings.ENTRY)])
        stopped = [c for c in dated if mentions(c, headings.STOPPED) and c not in begins]
        ends = [c for c in dated if mentions(c, headings.FINISH) and c not in begins + stopped]
        closed = [c for c in dated if mentions(c, headings.CLOSED) and c not in begins + ends]
        ends = _actual(ends or (closed if begins or stopped else []))
        failed = [c for c in dated if mentions(c, headings.FAILURE) or c in stopped]
        failed = [column for column in failed if column not in begins + ends + closed]
        parts.choose("time", "the date", {"date-of-failure": failed})
        if parts.is_open("time") and begins and parts["end"]:
            parts.choose("time", "the start", {"named-start": begins})
        if parts.is_open("time"):
            others = [column for column in dated if column not in begins + ends + closed]
            spanned = bool(begins or parts["entry"] or parts["installed"])
            last = [column for column in others if mentions(column, headings.LAST_SEEN)]
            parts.choose("time", "the date", {"named-end": (ends or last) if spanned else []})
            if date := parts["time"] or self._best_date(others or begins or ends or closed):
                parts.assign("time", [date], parts.rules.get("time", "only-date"))
        if time := parts["time"]:
            self._find_span(time, dated, _Headed(begins, stopped, ends, closed, failed))
            self._find_last_seen(time, dated)

    def _find_span(self, time: Column, dated: list[Column], headed: _Headed) -> None:
        """The start of a life before the time, or the end of an outage after it."""
        parts, (begins, stopped, ends, closed, failed) = self.parts, headed
        earlier = [c for c in begins + ends if c is not time and self._precedes(c, time)]
        later = [c for c in ends + begins if c is not time and c not in earlier]
        if parts["end"] is None:
            parts.choose("entry", "the start", {"named-entry": earlier})
        if parts["installed"] is None and parts["entry"] is None:
            if time in stopped:  # whatever comes after 'down' or 'off' is the restart
                later += [
                    c for c in dated if c not in [*later, *closed] and self._precedes(time, c)
                ]
            later = [column for column in later if column in ends] or later[:1] * (
                time in ends + stopped + failed
            )
            parts.choose("end", "the end of the outage", {"named-restart": later})
            if closed := [column for column in closed if column in parts.free()]:
                parts.assign("closed", closed[:1], "named-closed")

    def _find_last_seen(self, time: Column, dated: list[Column]) -> None:
        parts, missing = self.parts, np.isnan(self.read(time))
        if parts["installed"] and missing.any():
            others = [c for c in dated if c in parts.free() and mentions(c, headings.LAST_SEEN)]
            filling = [c for c in others if np.isfinite(self.read(c)[missing]).any()]
            if filling:
                parts.assign("last_seen", filling[:1], "fills-the-gaps")

    def _precedes(self, first: Column, second: Column) -> bool:
        if not self.parts.is_open("same_day"):
            return self.table.columns.index(first) < self.table.columns.index(second)
        spans = self.read(second) - self.read(first)
        return bool((spans > 0).sum() > (spans < 0).sum())

    def _best_date(self, dated: list[Column], *, ask: bool = True) -> Column | None:
        dated = [column for column in dated if len(column.distinct()) > 1] or dated * ask
        tiers = (
            [column for column in dated if mentions(column, headings.FAILURE)],
            [c for c in dated if called(c, _PLAIN_DATE) or called(c, DATE)],
            [column for column in dated if mentions(column, headings.REPORTED)],
            dated,
        )
        tier = next(filter(None, tiers), [])
        if ask and len(tier) > 1:
            return roles.pick(self.table, "time", "the date", tier)
        return tier[0] if tier else None

    def _find_number(self, numeric: list[Column], items: Ints) -> None:
        """An age or a meter is a better clock than the date. The length of a repair is none."""
        parts, date = self.parts, self.parts["time"]
        if date is not None and parts["entry"] and self.lengths.are_outages(items, ask=False):
            return
        numeric = [
            c for c in numeric if not headings.is_work_time(c) and not mentions(c, headings.COST)
        ]
        bounds = [column for column in numeric if called(column, headings.LAST_SOUND)]
        numeric = [c for c in numeric if c not in bounds and not headings.is_start(c)]
        calendar = [column for column in numeric if column.key in ("year", "month", "week")]
        if date is not None or any(mentions(c, headings.SPAN) for c in set(numeric) - {*calendar}):
            numeric = [column for column in numeric if column not in calendar]
        if date is not None:
            is_wide = len(self.table.columns) > 6  # where a lone letter is seldom a unit
            numeric = [column for column in numeric if len(column.key) > 1 or not is_wide]
            numeric = [c for c in numeric if not self._is_rough(c, date, items)]
            numeric = [c for c in numeric if not self.lengths.is_work(c, date, items)]
        ages = [column for column in numeric if mentions(column, headings.AGE)]
        spans = [column for column in numeric if mentions(column, headings.SPAN)]
        size = items.max() + 1
        followed = 2 * size <= len(items) and parts["item"] is not None
        rules = {
            "age-that-moves": [
                column
                for column in ages
                if followed
                and len(set(zip(items.tolist(), column.cells, strict=True))) > 1.5 * size
            ],
            "upper-bound": [c for c in numeric if bounds and mentions(c, headings.FIRST_FAILED)],
            "called-time": [column for column in numeric if column.key == "time"],
            "named-time": [column for column in numeric if called(column, headings.TIME)],
            "timelike": [column for column in numeric if mentions(column, headings.TIMELIKE)],
            "age-at-end": [c for c in ages if mentions(c, _ENDED) or c in spans],
            "unit-of-time": [column for column in spans if mentions(column, _ENDED)] or spans,
            "named-age": ages,
            "named-meter": [column for column in numeric if mentions(column, headings.METER)],
            "named-end": [c for c in numeric if date is None and mentions(c, headings.FINISH)],
            "only-number": numeric * (date is None and len(self.table.columns) <= 2),
            "counts-up": [c for c in numeric[1:2] if date is None and self._counts_up(c)],
        }
        if not any(rules.values()):
            return
        if date is not None:
            for part in ("time", "entry", "closed", "last_seen", "last_sound"):
                if parts.rules.get(part) != "given":
                    parts.release(part)
            parts.assign("date", [date], "orders-the-rows")
        parts.choose("time", "the time", rules)

    def _counts_up(self, column: Column) -> bool:
        """Whether it goes up by one from row to row, as the cycles of a test do."""
        return bool(np.mean(np.diff(self.read(column)) == 1) > 0.7)

    def _is_rough(self, column: Column, date: Column, items: Ints) -> bool:
        """Whether it tells less than the dates do: it is often empty, or an age in whole years."""
        days, values = self.read(date), self.table.numbers(column, strict=False)
        if np.isnan(values)[np.isfinite(days)].mean() > 0.25:
            return True
        before, after = steps.pairs(items, steps.grouped(items, values, days))
        moves = (values[after] - values[before])[days[after] > days[before] + 30]
        return bool(len(moves) >= 5 and (moves >= 0).all() and np.mean(moves == 0) > 0.25)

    def _settle_span(self, items: Ints) -> None:
        """Make a start and an end those of an outage, if they are not those of a life."""
        parts = self.parts
        entry, time = parts["entry"], parts["time"]
        if entry and time and parts["end"] is None and self.lengths.are_outages(items, ask=True):
            rule = "given" if self.layout else "short-spans"
            parts.release("entry")
            parts.assign("time", [entry], rule)
            parts.assign("end", [time], rule)


def _is_life(column: Column) -> bool:
    """Whether 'in service' heads a length of time, as in 'days in service', and not a date."""
    return not is_date(column) and mentions(column, any_word(r"\w+_in_service since"))


def _actual(columns: list[Column]) -> list[Column]:
    return [column for column in columns if mentions(column, headings.ACTUAL)] or columns


def moments(table: DataTable, column: Column) -> Floats:
    """A column of times as numbers: days if they are dates. NaN where a cell holds none."""
    return (
        days_of(table, column, None)
        if is_date(column)
        else roles.measured(table, column, strict=False)
    )
