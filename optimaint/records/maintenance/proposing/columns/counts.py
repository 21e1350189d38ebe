"""Tables that count failures: so many of so many at an inspection, or in each interval of age."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance.observations import Options
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.columns.events import is_binary
from optimaint.records.maintenance.proposing.columns.parts import Parts
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column, Floats
from optimaint.tables.words import any_word, option, quote

_TOTAL = any_word(r"n total units items count quantity qty size number")
FOUND_OR_FAILED = {
    "They were found failed at an inspection then": {"layout": "inspections"},
    "They failed at that very age": {"layout": "lives"},
}
_SEVERAL = any_word(r"failures fails defectives deaths ausfalle n no nr num number count qty")


class Counts(NamedTuple):
    """`kind` is for the reading's key `counts`."""

    rule: str
    layout: str
    kind: str = "other items"


def find_counts(parts: Parts, options: Options) -> Counts | None:
    """Give out the parts of a table of counts. None if it is no such table."""
    whole = [column for column in parts.free() if headings.holds_counts(column)]
    whole = [c for c in whole if not (c.key == "failure" and headings.numbers_the_rows(c))]

    def named(*patterns: re.Pattern[str]) -> Column | None:
        return next((c for p in patterns for c in whole if called(c, p)), None)

    failed = named(headings.FAILED_COUNT) or _beside_the_examined(whole)
    if failed is None or not parts.is_open("event") or not parts.is_open("count"):
        return None
    total = named(headings.EXAMINED, headings.AT_RISK, _TOTAL)
    other = named(headings.PASSED, headings.WITHDRAWN, headings.SURVIVED)
    beside = [column for column in (total, other) if column is not None]
    grouped = [c for c in beside if not is_binary(c) and not called(c, _TOTAL)]
    if is_binary(failed) and not grouped:
        return None
    if other and is_binary(other) and ("0", "0") in zip(failed.cells, other.cells, strict=True):
        return None  # a row that counts nothing: the 0 says 'not censored'
    if not beside and not mentions(failed, _SEVERAL) and len(failed.distinct()) <= 3:
        return None  # such as 1 and 2, which are codes
    times = [c for c in parts.free() if c.is_numeric() and c not in (failed, *beside)]
    times = [c for c in times if _is_time(c)] or [c for c in times if not roles.is_identifier(c)]
    times = [c for c in (parts["last_sound"], parts["time"]) if c] + times
    events = [c for c in parts.free() if c.key in ("event", "status")]
    assets = [column for column in parts.free() if called(column, headings.ASSET)]
    if not times or events or any(map(headings.is_date, times)) or (assets and not grouped):
        return None
    lower = next((c for c in times if c is parts["last_sound"] or _is_lower(c)), None)
    upper = parts["time"] or roles.pick(
        parts.table, "time", "the time", [c for c in times if c is not lower]
    )
    if upper is None:
        raise roles.lacking(parts.table, "time", "the time", times)
    return _Table(parts, options, (lower, upper), failed, total, other).read()


def _beside_the_examined(whole: list[Column]) -> Column | None:
    """Next to how many were inspected stands how many were wanting, whatever it is called."""
    for examined, column in pairwise(whole):
        sound = called(column, headings.PASSED) or called(column, headings.SURVIVED)
        counted = called(examined, headings.EXAMINED) and not is_binary(examined)
        if counted and not sound and not _is_time(column) and not examined.is_dated():
            return column
    return None


def _is_time(column: Column) -> bool:
    words = (headings.SPAN, headings.TIMELIKE, headings.AGE, headings.FINISH, headings.FIRST_FAILED)
    return _is_lower(column) or any(mentions(column, pattern) for pattern in words)


def _is_lower(column: Column) -> bool:
    return headings.is_start(column) or called(column, headings.LAST_SOUND)


class _Table:
    def __init__(
        self,
        parts: Parts,
        options: Options,
        times: tuple[Column | None, Column],
        failed: Column,
        total: Column | None,
        other: Column | None,
    ) -> None:
        self.parts, self.table, self.layout = parts, parts.table, options.layout
        (self.lower, self.upper), self.failed, self.total, self.other = times, failed, total, other
        self.withdrawn = other is not None and called(other, headings.WITHDRAWN)
        self.order = np.argsort(roles.measured(self.table, self.upper, strict=False), kind="stable")
        self.failures = self._read(failed)
        self.sizes = self._read(total) if total else self.failures + self._read(other)

    def _read(self, column: Column | None) -> Floats:
        """In the order of age."""
        if column is None:
            return np.zeros(len(self.order))
        return np.nan_to_num(roles.measured(self.table, column, strict=False))[self.order]

    def read(self) -> Counts:
        counts = self._by_rule()
        is_open = counts.rule.startswith("failures-by") and self.withdrawn
        columns = {
            "time": self.upper,
            "last_sound": self.lower,
            "failures": self.failed,
            "at_risk": None if is_open and counts.kind == "same items" else self.total,
            "withdrawn" if is_open else "survivors": self.other,
        }
        for part, column in columns.items():
            if column is not None:
                self.parts.assign(part, [column], counts.rule)
        counted = [column for column in (self.failed, self.total, self.other) if column]
        self.parts.assign("counts", counted, counts.rule)
        for part in ("event", "count", "item"):
            self.parts.assign(part, [], "counts")
        return counts

    def _by_rule(self) -> Counts:
        if mentions(self.failed, headings.TOTAL):
            return Counts("cumulative-counts", "inspections", "running totals")
        sizes, total = self.sizes, self.total
        followed = len(sizes) > 2 and (sizes[1:] == (sizes - self.failures)[:-1]).all()
        if (total and called(total, headings.AT_RISK)) or (followed and not self.withdrawn):
            exact = self.layout == "lives" and self.lower is None
            return Counts("life-table", "lives" if exact else "inspections", "same items")
        inspected = self.layout == "inspections" or mentions(self.upper, headings.INSPECTION)
        if self.lower is not None:
            return Counts("failures-by-interval", "inspections")
        if self.withdrawn or not (total or self.other):
            if inspected and self.layout != "lives":
                return Counts("failures-by-interval", "inspections", "same items")
            return Counts("failures-by-age", "lives")
        return self._of_separate_groups(inspected=inspected)

    def _of_separate_groups(self, *, inspected: bool) -> Counts:
        if self.layout == "lives":
            return Counts("failures-by-age", "lives")
        sampled = any(
            c and (called(c, headings.EXAMINED) or called(c, headings.PASSED))
            for c in (self.total, self.other)
        )
        if not (sampled or inspected or mentions(self.failed, headings.HIDDEN)):
            raise self.table.ask(
                f"the items under {quote(self.failed.name)} may have failed at that age, or have "
                "been found failed then.",
                f"Set {option('layout')} to lives or inspections.",
                FOUND_OR_FAILED,
            )
        if np.ptp(self.sizes) == 0 and (np.diff(self.failures) >= 0).all():
            self.table.account.doubt(
                "Each row was read as other items, inspected once. If the same ones were "
                f"inspected again, call the column 'cumulative {self.failed.name}'."
            )
        return Counts("inspected-once", "inspections")
