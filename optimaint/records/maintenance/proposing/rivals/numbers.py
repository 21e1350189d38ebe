"""Other readings of times, counts and covariates."""

from collections.abc import Iterator

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import FAILURES, OPEN, among
from optimaint.records.maintenance.loading.cells import is_filled
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.columns.counts import FOUND_OR_FAILED
from optimaint.records.maintenance.proposing.columns.lengths import correlation
from optimaint.records.maintenance.proposing.columns.spans import ways_to_date
from optimaint.records.maintenance.proposing.drafting import Findings
from optimaint.records.maintenance.proposing.rivals.rival import (
    Rival,
    divides,
    ends_of,
    line_of,
    with_lines,
)
from optimaint.records.maintenance.reading import Reading
from optimaint.records.maintenance.terms import LOG_END
from optimaint.records.roles import called, mentions
from optimaint.tables.table import DATE
from optimaint.tables.words import count, option, quote, some


def other_dates(found: Findings, reading: Reading) -> Iterator[Rival]:
    """The date was chosen by a weak hint, and another is left over."""
    draft, parts, time = found.draft, found.draft.parts, found.draft.time
    plain = called(time, DATE) or mentions(time, headings.FAILURE)
    if not reading.is_dated or plain or draft.options.time or reading.second:
        return
    spare = [c for c in parts.free() if headings.is_date(c) and len(c.distinct()) > 2]
    spare = [column for column in spare if not mentions(column, headings.INTENDED)]
    if not spare or reading.layout not in ("events", "outages"):
        return
    if (end := parts["end"]) and mentions(time, headings.ENTRY) and mentions(end, headings.FINISH):
        spare = [column for column in spare if mentions(column, headings.ENTRY)]
    used = [c for part in ("time", "end", "closed") if (c := parts[part])]
    dated = sorted(used + spare, key=lambda column: not divides(draft, column))
    ways = ways_to_date(parts, dated)
    if end:
        ways = {f"The item stood from {quote(time.name)} to {quote(end.name)}": {}} | ways
    likely = {label: way for label, way in ways.items() if "installed" not in way}
    if end:  # an outage is not doubted for a single date, but for another pair
        likely = {label: way for label, way in likely.items() if way.get("end") != "none"}
    if spare:
        yield Rival(
            f"several columns may be the date: {some(column.name for column in dated)}.",
            likely | ways,
            weighed=min(len(likely), 6),
            hint=f"Choose one with {option('time')}.",
        )


def counts_as_covariates(found: Findings, reading: Reading) -> Iterator[Rival]:
    """Whole numbers that fall steadily with the age count survivors, and measure nothing."""
    draft, parts = found.draft, found.draft.parts
    if reading.follows_items or draft.options.covariates is not None or len(draft.times) < 8:
        return
    order = np.argsort(draft.times, kind="stable")
    whole = [column for column in found.covariates if headings.holds_counts(column)]
    for column in whole:
        if (np.diff(draft.table.numbers(column, strict=False)[order]) < 0).all():
            counts = {
                f"Each row stands for {quote(c.name)} items": {
                    "count": parts.key(c),
                    "covariates": (),
                }
                for c in whole
                if c is not column
            }
            yield Rival(
                f"{quote(column.name)} falls steadily with the age, as a count of survivors does.",
                counts | {"There is no covariate": {"covariates": ()}, "It is a covariate": {}},
                always=True,
            )


def unused_ages(found: Findings, reading: Reading) -> Iterator[Rival]:
    """A number that keeps step with the gaps between an item's dates is a life in another unit."""
    draft, parts = found.draft, found.draft.parts
    if reading.layout != "events" or parts.rules["time"] == "given":
        return
    before, after = steps.pairs(draft.items, ends_of(draft))
    gaps = draft.times[after] - draft.times[before]
    for column in (c for c in parts.free() if c.is_numeric() and not headings.is_date(c)):
        values = draft.table.numbers(column, strict=False)[after]
        known = np.isfinite(values)
        if known.sum() >= max(10, len(gaps) / 2) and correlation(values[known], gaps[known]) > 0.8:
            as_life = {"time": parts.key(column), "layout": "lives"}
            yield Rival(
                f"{quote(column.name)} keeps step with the time since an item's last row.",
                {"It is the age at each row": as_life, "Go by the dates": {}},
                always=True,
            )


def outcomes_as_covariates(found: Findings, reading: Reading) -> Iterator[Rival]:
    """A cause of failure also brings failures forward. A consequence only comes with them."""
    draft, failed = found.draft, among(found.draft.events, *FAILURES)
    if reading.follows_items or draft.options.covariates is not None or failed.all():
        return
    outcomes = []
    for column in found.covariates:
        values = np.nan_to_num(draft.table.numbers(column, strict=False))
        measured = mentions(column, headings.MEASURE) or mentions(column, headings.CONDITION)
        if headings.holds_counts(column) and values.min() == 0 and not measured:
            ages = np.argsort(np.argsort(draft.times[failed])).astype(float)
            earlier = correlation(values[failed], ages) * np.sqrt(failed.sum()) < -2.5
            if correlation(values.clip(max=1), failed.astype(float)) > 0.5 and not earlier:
                outcomes.append(column)
    if outcomes:
        yield Rival(
            f"{some(column.name for column in outcomes)} comes with failures, and may be no cause.",
            {
                "It follows from the failure": with_lines(
                    {line_of(column): "unused" for column in outcomes}
                ),
                "It was known beforehand, and is a covariate": {},
            },
        )


def years_as_ages(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft, parts = found.draft, found.draft.parts
    dated = [c for c in (parts["date"], *parts.free()) if c and headings.is_date(c)]
    known = draft.times[draft.times > 0]
    mostly = np.isin(known, np.arange(1850, 2151)).sum() > 0.9 * len(known)
    if dated and mostly and not reading.is_calendar and parts.rules["time"] != "given":
        yield Rival(
            f"{quote(draft.time.name)} may be calendar years, and no ages.",
            {**ways_to_date(parts, dated), "They are ages": {}},
            always=True,
        )
    if not headings.holds_years(draft.time):
        return
    if reading.is_calendar and headings.NO_YEAR in draft.time.cells:
        name = line_of(draft.time)[-1]
        yield Rival(
            f"{headings.NO_YEAR} under {quote(draft.time.name)} is no year.",
            {
                "The year is unknown, so leave those rows out": with_lines(
                    {("drop", name): headings.NO_YEAR}
                ),
                "Those lives have not ended": with_lines({("empty",): [headings.NO_YEAR]}),
            },
            always=True,
        )
    for column in (c for c in parts.free() if headings.holds_years(c) and not reading.is_calendar):
        if not (draft.table.numbers(column, strict=False) > draft.times).any():
            yield Rival(
                f"{quote(column.name)} and {quote(draft.time.name)} may be calendar years.",
                {
                    "A life runs from one to the other": {"installed": parts.key(column)},
                    "They are not": {},
                },
                always=True,
            )


def lives_without_ends(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft = found.draft
    if (
        reading.follows_items
        or not reading.is_calendar
        or reading.until
        or reading.has("last seen")
    ):
        return
    start = draft.parts["installed"] or draft.parts["entry"]
    if (
        start
        and not reading.has("last sound")
        and (is_filled(start) & ~is_filled(draft.time)).any()
    ):
        last = draft.time.cells[int(np.nanargmax(draft.times))]
        yield Rival(
            f"{quote(draft.time.name)} is empty for some items.",
            {
                "They still ran at the last date in the file": with_lines({("until",): LOG_END}),
                "Nothing is known of them, so leave them out": with_lines(
                    {("drop", line_of(draft.time)[-1]): ""}
                ),
            },
            always=True,
            hint="Leaving out the items that still run would shorten the fitted life: give the "
            f"date up to which they are known to with {option('until')}. The last one in that "
            f"column is {last}.",
        )


def uncounted_survivors(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft, failed = found.draft, found.draft.parts["failures"]
    if failed is None or len(draft.parts.columns["counts"]) > 1 or np.isnan(draft.times).any():
        return
    doubt = f"those under {quote(failed.name)} may have failed at that age, or since the last."
    if reading.layout == "lives" and not found.has_layout:
        yield Rival(doubt, FOUND_OR_FAILED, always=True)
    counted = draft.table.numbers(failed, strict=False)
    total = np.nanmax(counted) if reading.counts == "running totals" else np.nansum(counted)
    yield Rival(
        f"the table counts {count(int(total), 'failure')} and no survivors.",
        {"How many items were watched in all?": with_lines({("total",): OPEN})},
        always=True,
    )
