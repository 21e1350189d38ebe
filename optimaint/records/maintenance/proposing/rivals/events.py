"""Other readings of what a row says happened."""

from collections.abc import Iterator

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import FAILURES, Event, among
from optimaint.records.maintenance.proposing.columns import headings, vocabulary
from optimaint.records.maintenance.proposing.columns.events import is_binary, is_coded
from optimaint.records.maintenance.proposing.columns.outcomes import ways_to_tell
from optimaint.records.maintenance.proposing.drafting import Findings
from optimaint.records.maintenance.proposing.rivals.rival import (
    Rival,
    divides,
    ends_of,
    line_of,
    with_lines,
)
from optimaint.records.maintenance.reading import Reading
from optimaint.records.roles import mentions
from optimaint.tables.table import Column
from optimaint.tables.words import count, option, quote, some

_NOT_EVENTS = (
    *(headings.PAPERWORK, headings.ABOUT_THE_JOB, headings.LABEL, headings.PLACE, headings.CAUSE),
    *(headings.REMARKS, headings.ASSET, headings.COMPONENT, headings.TRAIT, headings.CALENDAR),
)


def unnamed_events(found: Findings, reading: Reading) -> Iterator[Rival]:
    """With no column of events, any short list of words may be the kind of work."""
    draft, parts = found.draft, found.draft.parts
    if not parts.is_open("event") or reading.layout in ("readings", "inspections", "histories"):
        return
    short = [c for c in parts.free() if is_coded(c) and len(c.distinct()) <= 30]
    if reading.follows_items:
        short = [column for column in short if divides(draft, column)]
    else:
        short = [column for column in short if len(column.distinct()) <= 3]
    worded = [] if mentions(draft.time, headings.FAILURE) else [*filter(_is_worded, short)]
    unknown = [c for c in worded if not any(mentions(c, words) for words in _NOT_EVENTS)]
    classes = [column for column in short if reading.follows_items and _holds_classes(column)]
    if likely := [*filter(_names_other_work, worded), *classes, *unknown]:
        yield Rival(
            f"no column says which rows are failures, though {quote(likely[0].name)} may "
            f"({some(likely[0].distinct(), 3)}).",
            ways_to_tell(parts, *filter(_names_other_work, likely)),
            always=True,
            hint=f"Name their column with {option('event')}, or set that to none if all are.",
        )


def _is_worded(column: Column) -> bool:
    """Whether its entries are words, and not all known ones for a failure."""
    entries = column.distinct()
    wordy = all(sum(map(str.isalpha, entry)) > 1 for entry in entries) and not is_binary(column)
    return wordy and not all(vocabulary.meaning(entry) in FAILURES for entry in entries)


def _holds_classes(column: Column) -> bool:
    """Whether it has codes such as Z1 and Z2, under a heading such as 'class of notice'."""
    about = (headings.FAILURE, headings.CAUSE)
    headed = mentions(column, headings.CLASS) and not any(mentions(column, p) for p in about)
    return headed and not column.is_numeric() and max(map(len, column.distinct())) <= 4


def _names_other_work(column: Column) -> bool:
    kinds = {vocabulary.meaning(entry) for entry in column.distinct()}
    return bool(kinds & {Event.SEEN, Event.SUSPENSION}) and not mentions(column, headings.REMARKS)


def loose_flags(found: Findings, reading: Reading) -> Iterator[Rival]:
    """In a log, a column of yes and no may be about anything that its heading does not say."""
    event, parts = found.draft.event, found.draft.parts
    if event is None or parts.rules["event"] != "yes-or-no" or not reading.is_calendar:
        return
    if reading.follows_items and not mentions(event, headings.FAILURE):
        yield Rival(
            f"it is not clear whether {quote(event.name)} says which rows are failures.",
            ways_to_tell(parts) | {f"{quote(event.name)} does": {}},
            always=True,
            hint=f"Name their column with {option('event')}, or set that to none if all are.",
        )


def days_of_one_outage(found: Findings, reading: Reading) -> Iterator[Rival]:
    """Failures that are rare on the whole, yet often come a day apart."""
    draft = found.draft
    if reading.layout != "events" or not reading.is_dated or draft.event is not None:
        return
    before, after = steps.pairs(draft.items, ends_of(draft))
    gaps = draft.times[after] - draft.times[before]
    if len(gaps) >= 20 and np.mean(gaps == 1) > max(0.25, 3 * np.mean(gaps == 2)):
        yield Rival(
            "many of an item's rows follow each other day by day.",
            {
                "Rows a day apart are one outage": with_lines({("join_within",): "1 day"}),
                "Each is a failure of its own": {},
            },
        )


def open_orders(found: Findings, reading: Reading) -> Iterator[Rival]:
    parts = found.draft.parts
    end, start = parts["end"], found.draft.time
    if end is None or reading.layout != "outages" or found.draft.options.end:
        return
    if any(mentions(column, headings.ORDER) for column in (start, end)):
        yield Rival(
            f"from {quote(start.name)} to {quote(end.name)} the item may stand, or its order may "
            "only be open.",
            {
                "It runs while its order is open": with_lines(
                    {("layout",): "events", line_of(end): "closed"}
                ),
                "It stands all that time": {},
            },
        )


def empty_events(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft, blank = found.draft, among(found.draft.events, None)
    if draft.event is None or reading.second or not blank.any():
        return
    doubt = f"{quote(draft.event.name)} is empty in {count(int(blank.sum()), 'row')}."
    is_told = is_binary(draft.event) or draft.parts.rules["event"] == "given"
    if reading.events.get("") == "skip":
        running = with_lines({("events", ""): "running"})
        yield Rival(doubt, {"Those lives go on": running, "Leave those rows out": {}})
    elif reading.layout in ("events", "outages") and not is_told:
        ways = {
            "Those rows change nothing": {},
            "They are failures": with_lines({("events", ""): "failure"}),
        }
        yield Rival(
            doubt, ways | ways_to_tell(draft.parts), weighed=2, hint="Say what those rows are."
        )
