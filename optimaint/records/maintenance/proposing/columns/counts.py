"""Tables that count failures: so many of so many at an inspection, or in each interval of age."""

import re
from itertools import pairwise

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance import headings
from optimaint.records.maintenance.events import is_binary
from optimaint.records.maintenance.observations import Options
from optimaint.records.maintenance.parts import Parts
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column, Floats
from optimaint.tables.words import any_word, option, quote

_TOTAL = any_word(r"n total units items count quantity qty size number")
_SEVERAL = any_word(r"failures fails defectives deaths ausfalle n no nr num number count qty")


def spread_counts(parts: Parts, options: Options) -> str | None:
    """Rewrite a table of counts as one with a row for each group of like lives.

    Returns the name of the rule that read it, or None if it is no table of counts.
    """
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
        raise roles.lacking(parts.table, "time", "the time")
    return _Counts(parts, options, (lower, upper), failed, total, other).spread()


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


class _Counts:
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
        self.ages = roles.measured(self.table, self.upper)
        self.order = np.argsort(self.ages, kind="stable")
        self.failures = self._read(failed)

    def _read(self, column: Column | None) -> Floats:
        if column is None:
            return np.zeros(len(self.ages))
        return np.nan_to_num(roles.measured(self.table, column))

    def _added(self, totals: Floats) -> Floats:
        """What each row adds to the one before it in age."""
        added = np.empty(len(totals))
        added[self.order] = np.diff(totals[self.order], prepend=0)
        return added

    def spread(self) -> str:
        total, other, failures = self.total, self.other, self.failures
        size = self._read(total) if total else failures + self._read(other)
        if total:
            self.table.refuse(self.failed, failures > size, f"is more than {quote(total.name)}")
        if mentions(self.failed, headings.TOTAL):
            left = np.zeros(len(size))
            left[self.order[-1]] = (size - failures)[self.order[-1]]
            return self._rewrite("cumulative-counts", self._added(failures), left, since_last=True)
        survivors = (size - failures)[self.order]
        followed = len(size) > 2 and (size[self.order][1:] == survivors[:-1]).all()
        withdrawn = other is not None and called(other, headings.WITHDRAWN)
        if (total and called(total, headings.AT_RISK)) or (followed and not withdrawn):
            left = np.empty(len(size))
            left[self.order] = survivors - np.append(size[self.order][1:], 0)
            self.table.refuse(total or self.failed, left < 0, "leaves fewer than the next row has")
            exact = self.layout == "lives" and self.lower is None
            return self._rewrite("life-table", failures, left, since_last=not exact)
        inspected = self.layout == "inspections" or mentions(self.upper, headings.INSPECTION)
        if self.lower is not None or withdrawn or not (total or other):
            if not (total or other) and np.isfinite(self.ages).all():
                self.table.account.doubt("The table counts no survivors, so none were assumed.")
            since_last = self.lower is not None or (inspected and self.layout != "lives")
            rule = "failures-by-interval" if since_last else "failures-by-age"
            left = self._read(other) if withdrawn else size - failures
            return self._rewrite(rule, failures, left, since_last=since_last)
        sampled = any(
            c and (called(c, headings.EXAMINED) or called(c, headings.PASSED))
            for c in (total, other)
        )
        if self.layout == "lives":
            return self._rewrite("failures-by-age", failures, size - failures, since_last=False)
        if not (sampled or inspected or mentions(self.failed, headings.HIDDEN)):
            raise self.table.fail(
                f"the items under {quote(self.failed.name)} may have failed at that age, or have "
                f"been found failed then. Set {option('layout')} to lives or inspections."
            )
        if np.ptp(size) == 0 and (self._added(failures) >= 0).all():
            self.table.account.doubt(
                "Each row was read as other items, inspected once. If the same ones were "
                f"inspected again, call the column 'cumulative {self.failed.name}'."
            )
        return self._rewrite("inspected-once", failures, size - failures, since_last=None)

    def _rewrite(self, rule: str, failed: Floats, left: Floats, *, since_last: bool | None) -> str:
        """Two rows for each: its failures and its survivors.

        The failures lie after the last inspection; or if `since_last` is None, at any age before.
        """
        table, parts, size = self.table, self.parts, len(self.ages)
        table.refuse(self.failed, failed < 0, "is less than the count before it")
        if since_last and self.lower is None and len(np.unique(self.ages)) < size:
            raise table.fail(
                f"{quote(self.upper.name)} has the same time twice, as in several groups. "
                f"Choose one with {option('where')}."
            )
        lower = self.lower
        if since_last and lower is None:
            earlier = np.empty(size, dtype=object)
            earlier[self.order] = ["0", *(self.upper.cells[row] for row in self.order[:-1])]
            lower = Column("the inspection before", earlier.tolist())
            table.columns.append(lower)
        counts = np.append(failed, left)
        rows = np.flatnonzero(counts > 0)
        if not len(rows):
            raise table.fail("every count in it is 0.")
        for column in table.columns:
            column.cells = [column.cells[row % size] for row in rows]
        table.lines = [table.lines[row % size] for row in rows]
        word = "failed" if since_last is False else "found failed"
        event = Column("outcome", [word if row < size else "sound" for row in rows])
        weight = Column("count", [f"{count:.0f}" for count in counts[rows]])
        table.columns += [event, weight]
        counted = [column for column in (self.failed, self.total, self.other) if column]
        parts.assign("counts", counted, rule)
        parts.assign("time", [self.upper], rule)
        parts.assign("event", [event], "counts")
        parts.assign("count", [weight], "counts")
        parts.assign("item", [], "counts")
        if lower is not None:
            parts.assign("last_sound", [lower], rule if self.lower else "counts")
        return rule
