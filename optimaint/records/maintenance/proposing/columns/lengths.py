"""Whether a length of time is a life, or only how long an item stood for its repair."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.observations import Ints
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.columns.headings import is_date
from optimaint.records.maintenance.proposing.columns.parts import Parts
from optimaint.records.roles import called, mentions
from optimaint.tables import units
from optimaint.tables.table import Column, Floats
from optimaint.tables.words import any_word, option, quote

_OF_A_LIFE = (headings.AGE, headings.METER, headings.WHOLE_LIFE)
_OF_TIME = (headings.SPAN, headings.TIMELIKE, headings.LENGTH)


@dataclass(frozen=True)
class Lengths:
    """`read` gives a column's times as numbers."""

    parts: Parts
    layout: str | None
    read: Callable[[Column], Floats]

    def is_work(self, column: Column, date: Column, items: Ints) -> bool:
        """Whether a bare 'hours' or 'duration' beside a date is how long the job took."""
        parts, table = self.parts, self.parts.table
        timelike = called(column, headings.TIME) or any(mentions(column, p) for p in _OF_TIME)
        if not timelike or any(mentions(column, words) for words in _OF_A_LIFE):
            return False
        if self.layout in ("events", "outages"):
            return True
        if self.layout is not None or parts["installed"]:
            return False
        orders = bool(parts["progress"] or parts["closed"])
        orders = orders or any(mentions(other, headings.WORK_TIME) for other in table.columns)
        unit = units.time_unit(column.name) or units.time_unit(table.unit(column))
        brief = unit == "minutes" and not mentions(column, headings.RUNNING)
        if brief or (orders and mentions(column, headings.LENGTH)):
            return True
        return self._is_short(column, date, items, unit)

    def _is_short(self, column: Column, date: Column, items: Ints, unit: str | None) -> bool:
        """Whether its numbers are too small for lives, beside the gaps between the dates."""
        parts, table = self.parts, self.parts.table
        days, values = self.read(date), table.numbers(column, strict=False)
        before, after = steps.pairs(items, steps.grouped(items, values, days))
        gaps, moves = days[after] - days[before], values[after] - values[before]
        # A meter rises from date to date, and a life is as long as the gap that it fills.
        rising = len(gaps) >= 4 and (moves >= 0).all() and (moves > 0).any()
        if rising or correlation(values[after], gaps) > 0.95:
            return False
        usual = np.nanmean(values) * units.DAYS[unit or "hours"]
        short = len(gaps) >= 3 and usual < 0.1 * gaps.mean()
        if not (short and unit) and len(gaps) >= 10 and np.mean(moves > 0) > 0.8:
            return False  # an age that starts again now and then
        if mentions(column, headings.RUNNING):  # 'service time' may be either
            if not short or not mentions(column, any_word("service")):
                return False
        elif short and (unit or mentions(column, headings.LENGTH)):
            return True
        # A log of nothing but failures has its lives in its dates, and these numbers are others.
        failures = (event := parts["event"]) is None or len(event.distinct()) == 1
        unrelated = parts["item"] and failures and correlation(values[after], gaps) < 0.4
        if short or unrelated or usual < 0.01 * (np.nanmax(days) - np.nanmin(days)):
            raise table.ask(
                f"{quote(column.name)} may be each life's length, or how long the work took.",
                f"Name it with {option('time')}, or with {option('duration')} to take the "
                f"lives from {quote(date.name)}.",
                {
                    "It is how long the work took": {"duration": parts.key(column)},
                    "It is the length of the life": {"time": parts.key(column)},
                },
            )
        return False

    def are_outages(self, items: Ints, *, ask: bool) -> bool:
        """Lives follow one another or run side by side. Outages leave most of the time between."""
        parts = self.parts
        entry, time = parts["entry"], parts["time"]
        if self.layout or parts.rules["entry"] == "given" or parts["installed"]:
            return self.layout == "outages"
        if entry is None or time is None or is_date(entry) != is_date(time):
            return False
        start, end = self.read(entry), self.read(time)
        before, after = steps.pairs(items, steps.grouped(items, end, start))
        spans = (end - start)[np.isfinite(end - start)].clip(0)
        if not len(spans):
            return False
        inside = (end[before] - start[before]).clip(0).sum()
        between = (start[after] - end[before]).clip(0).sum()
        words = (headings.OUTAGE, headings.ACTUAL)
        named = any(mentions(column, each) for column in (entry, time) for each in words)
        named |= all(mentions(column, headings.FAILURE) for column in (entry, time))
        if not is_date(time):
            apart = len(before) >= 3 and (start[after] >= end[before]).all()
            stops = named or (apart and between > 3 * inside and not mentions(entry, headings.AGE))
            return bool(stops and entry.key != "entry")
        brief = np.median(spans) < min(7, 0.02 * (np.nanmax(end) - np.nanmin(start)))
        if named or (between > 3 * inside and (brief or 2 * len(before) > len(spans))):
            return True
        if ask and (brief or (between > 0.2 * inside and len(before) >= 3)):
            choices: dict[str, dict[str, str]] = {
                "It is an outage, during which the item stands": {"layout": "outages"},
                "It is a life": {"layout": "lives"},
                "It is an open order, during which the item runs": {
                    "time": parts.key(entry),
                    "end": "none",
                },
            }
            if any(mentions(column, headings.ORDER) for column in (entry, time)):
                choices = dict(reversed(choices.items()))
            raise parts.table.ask(
                f"from {quote(entry.name)} to {quote(time.name)} may be a life, or an outage "
                "between two lives.",
                f"Set {option('layout')} to lives or outages.",
                choices,
            )
        return False


def correlation(values: Floats, gaps: Floats) -> float:
    """How nearly the values are in proportion to the gaps between the dates; NaN if few."""
    if len(gaps) < 5 or np.ptp(values) == 0 or np.ptp(gaps) == 0:
        return np.nan
    return float(np.corrcoef(values, gaps)[0, 1])
