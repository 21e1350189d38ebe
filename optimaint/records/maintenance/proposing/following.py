"""Items that are followed: the order of their rows, and where their records begin and end."""

from datetime import date
from typing import Any

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import ENDS, FAILURES, Event, among
from optimaint.records.maintenance.lives import order
from optimaint.records.maintenance.observations import Flags, Ints
from optimaint.records.maintenance.proposing.columns import headings, vocabulary
from optimaint.records.maintenance.proposing.columns.events import is_binary
from optimaint.records.maintenance.proposing.draft import times_of
from optimaint.records.maintenance.proposing.evidence import Evidence
from optimaint.records.roles import mentions
from optimaint.tables.words import count, option, quote


class Following:
    """`keys` are those of the reading. `rows` are each series' rows, in that order."""

    def __init__(self, record: Evidence, layout: str) -> None:
        draft = record.draft
        self.record, self.draft, self.layout = record, draft, layout
        self.series, self.times, self.account = record.series, draft.times, draft.table.account
        self.stamps = order.stamps_of(draft.times, draft.dates)
        self.is_read = layout in ("histories", "readings")
        self.ended = among(draft.events, *ENDS) | (draft.event is None and not self.is_read)
        self.keys: dict[str, Any] = {}
        self.rows = self._as_visited() if self.is_read else self._by_time()
        before, after = steps.pairs(self.series, self.rows)
        self.moves = self.times[after] - self.times[before]
        self.firsts, self.lasts = (
            self.rows[at(self.series[self.rows])] for at in (steps.firsts, steps.lasts)
        )
        if layout == "histories":
            self._refuse_pooled_items(draft.events[before] == draft.events[after])
        if self.is_read:
            self._settle_ages()
        elif draft.options.since is None:
            self._settle_births()
        self._settle_ends()
        self._settle_open_outages()

    def _by_time(self) -> Ints:
        """The rows of one end count once."""
        rows, is_new = np.flatnonzero(self.record.timed), among(self.draft.events, Event.NEW)
        ranks = (self.ended + 2 * is_new, self.times, self.stamps, self.series)
        rows = rows[np.lexsort([rank[rows] for rank in ranks])]
        again = np.diff(self.series[rows] + 1j * self.times[rows]) == 0
        return rows[~np.append(False, again & self.ended[rows[1:]] & self.ended[rows[:-1]])]

    def _as_visited(self) -> Ints:
        draft, series = self.draft, self.series
        rows = steps.forwards(series, self.stamps)
        if not np.array_equal(rows, steps.grouped(series, self.stamps)):
            self.keys["newest"] = "first"
        in_time = order.by_time(rows, series, self.stamps, self.times, draft.events)
        if self.record.dated or self.record.calendar:
            rows = in_time
        elif self._falls(rows).any() and self._can_be_sorted(rows):
            return in_time
        else:
            self.keys["order"] = "as listed"
        if self._falls(rows).any():
            self._doubt_falls(rows)
        return rows

    def _falls(self, rows: Ints) -> Flags:
        """The steps in which the age goes back, with no row to say that the item is new."""
        before, after = steps.pairs(self.series, rows)
        is_new = self.ended[before] | among(self.draft.events[after], Event.NEW)
        return (self.times[after] < self.times[before]) & ~is_new

    def _doubt_falls(self, rows: Ints) -> None:
        draft, falls = self.draft, self._falls(rows)
        before, after = steps.pairs(self.series, rows)
        gaps = self.times[after] - self.times[before]
        early = 2 * np.median(gaps[gaps > 0]) if (gaps > 0).any() else 0.0
        if (late := falls & ((self.times[after] > early) | self.ended[after])).any():
            way_out = "Put each item's rows in order, or add a column of dates."
            if draft.parts["item"] is None:
                way_out = f"If there are several items, name their column with {option('item')}."
            old, new = before[late][0], after[late][0]
            raise draft.table.fail(
                f"{quote(draft.time.name)} goes back from {draft.time.cells[old]} to "
                f"{draft.time.cells[new]} with no failure or suspension between. {way_out}",
                new,
            )
        if self.layout != "readings":
            self.account.doubt(
                f"The age starts again with no recorded end, {count(falls.sum(), 'time')} (first "
                f"at line {draft.table.lines[after[falls][0]]}). That was read as a renewal "
                "without failure."
            )

    def _can_be_sorted(self, rows: Ints) -> bool:
        """Sorting must not shuffle two lives into one."""
        draft, ended, size = self.draft, self.ended, self.series.max() + 1
        items, times = self.series[rows], self.times[rows]
        visited = among(draft.events[rows], Event.SEEN, None)
        visits = np.unique(items[visited] + 1j * times[visited])
        if len(visits) < visited.sum() or not self.record.named:
            return False
        early_end = ended[rows] & (times < steps.highest(items, times, size)[items])
        new = among(draft.events[rows], Event.NEW)
        starts = np.unique(items[new] + 1j * times[new]).real.astype(np.int64)
        beginnings = np.bincount(starts, minlength=size)
        before, after = steps.pairs(self.series, rows)
        again = ended[before] & ~ended[after] & (self.times[after] < self.times[before])
        restarts = np.bincount(self.series[before[again]], minlength=size) > 0
        ages = mentions(draft.time, headings.AGE)
        running = (beginnings > 1) | ~((beginnings > 0) | restarts | ages)
        return bool(running[items[early_end]].all())

    def _refuse_pooled_items(self, alike: Flags) -> None:
        if (
            not self.record.named
            and (alike & (self.moves == 0)).sum() > (self.moves > 0).sum() / 10
        ):
            raise self.draft.table.fail(
                "many rows have the same time. If they are of different items, name their column "
                f"with {option('item')}."
            )

    def _settle_ages(self) -> None:
        """An item that is first seen after more than one interval came under watch late."""
        if (self.moves < 0).any():
            self.keys["ages"] = "restart"
        onwards = self.moves[self.moves > 0]
        self.keys["late_after"] = float(f"{1.5 * np.median(onwards):.12g}") if len(onwards) else 0

    def _settle_births(self) -> None:
        """Items that had run for many lives when the log began may have failed before it."""
        draft, onwards = self.draft, self.moves[self.moves > 0]
        if not len(onwards):
            return
        if not self.record.calendar:
            if self.layout == "totals" and self._joined_late(onwards.mean()):
                self.keys["ages_known_from"] = float(self.times[self.times > 0].min())
                self.account.doubt(
                    f"{quote(draft.time.name)} is far from 0 at the items' first entries, so the "
                    f"log was taken to begin there. If it covers them from new, set "
                    f"{option('since')} to 0."
                )
        elif installed := draft.parts["installed"]:
            earliest = np.floor(np.nanmin(self.times) - 2 * onwards.mean())
            if len(old := np.unique(draft.items[times_of(draft, installed) < earliest])):
                is_dated = headings.is_date(draft.time)
                self.keys["ages_known_from"] = (
                    date.fromordinal(int(earliest)) if is_dated else int(earliest)
                )
                self.account.doubt(
                    f"{count(len(old), 'item')} had been installed long before the log's first "
                    "entry, and may have failed since. If the log covers them from new, set "
                    f"{option('since')} to the first date of installation."
                )

    def _joined_late(self, life: float) -> bool:
        """Whether the meters had by then run for many lives, and for longer than the log."""
        if among(self.draft.events[self.firsts], Event.NEW).all():
            return False
        spans = self.times[self.lasts] - self.times[self.firsts]
        lead = np.median(self.times[self.firsts][spans > 0])
        return bool(lead > 6 * life and lead > np.median(spans[spans > 0]))

    def closes_records(self) -> bool:
        """A word that also stands in the middle of records, as 'suspension' may, ends none."""
        draft = self.draft
        closing = draft.said(vocabulary.CLOSING) & ~among(draft.events, *FAILURES)
        if draft.event is not None and is_binary(draft.event):
            closing = among(draft.events, Event.SEEN)
        return bool(closing[self.lasts].sum() >= 0.8 * closing[self.rows].sum())

    def _settle_open_outages(self) -> None:
        """An empty end is no sign that the item stands, if later rows often follow one."""
        if (ends := self.draft.ends) is None:
            return
        is_open = self.ended & np.isnan(ends)
        if (earlier := is_open[self.rows].sum() - is_open[self.lasts].sum()) > max(
            2, 0.2 * is_open.sum()
        ):
            self.keys["no_end"] = "no duration"
            self.account.doubt(
                f"An outage with no end was taken to last no time, since {earlier:,} such have "
                "later rows."
            )

    def _settle_ends(self) -> None:
        """Whether an item runs on after an end, or only where a row says that it is new."""
        draft, ended = self.draft, self.ended
        if self.layout == "readings":
            return
        goes_on = np.bincount(draft.items[ended], minlength=1).max() > 1
        before, after = steps.pairs(self.series, self.rows)
        renewals = among(draft.events[after], Event.NEW)[ended[before]]
        installed = among(draft.events[self.firsts], Event.NEW).mean() > 0.8
        serial = any(mentions(c, headings.SERIAL) for c in draft.parts.columns.get("item", []))
        once = (installed or serial) and not goes_on and not len(renewals)
        stops = (ended & ~draft.said(vocabulary.CLOSING))[self.lasts].any()
        if once or (len(renewals) and renewals.mean() > 0.8) or (self.is_read and not goes_on):
            self.keys["after_end"] = "waits"
            if stops and not self.is_read:
                self.account.remark("An item runs again after an end only where the log says so.")
        elif not goes_on and stops and self.record.calendar:
            self.account.doubt(
                "No item fails twice, yet each was taken to run on after its failure. If they did "
                "not, add a column 'installed' with the date on which each was new."
            )
