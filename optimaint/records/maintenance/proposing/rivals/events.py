"""Other readings of what a row says happened."""

from collections.abc import Iterator

from optimaint.records.maintenance.events import FAILURES, Event, among
from optimaint.records.maintenance.proposing.columns import headings, vocabulary
from optimaint.records.maintenance.proposing.columns.events import is_binary, is_coded
from optimaint.records.maintenance.proposing.drafting import Findings
from optimaint.records.maintenance.proposing.rivals.rival import Rival, divides, line_of, with_lines
from optimaint.records.maintenance.reading import Reading
from optimaint.records.roles import mentions
from optimaint.tables.table import Column
from optimaint.tables.words import count, quote, some

_NOT_EVENTS = (
    *(headings.PAPERWORK, headings.ABOUT_THE_JOB, headings.LABEL, headings.PLACE, headings.CAUSE),
    *(headings.REMARKS, headings.ASSET, headings.COMPONENT, headings.TRAIT, headings.CALENDAR),
)


def unnamed_events(found: Findings, reading: Reading) -> Iterator[Rival]:
    """With no column of events, any short list of words may be the kind of work."""
    draft, parts = found.draft, found.draft.parts
    if not parts.is_open("event") or reading.layout in ("readings", "inspections"):
        return
    if mentions(draft.time, headings.FAILURE) or reading.layout == "histories":
        return
    worded = [c for c in parts.free() if is_coded(c) and len(c.distinct()) <= 30 and _is_worded(c)]
    if reading.follows_items:
        worded = [column for column in worded if divides(draft, column)]
    else:
        worded = [column for column in worded if len(column.distinct()) <= 3]
    unknown = [c for c in worded if not any(mentions(c, words) for words in _NOT_EVENTS)]
    if likely := list(dict.fromkeys([*filter(_names_other_work, worded), *unknown])):
        choices = {f"{quote(c.name)} tells which": {"event": parts.key(c)} for c in likely}
        yield Rival(
            f"no column says which rows are failures, though {quote(likely[0].name)} may "
            f"({some(likely[0].distinct(), 3)}).",
            choices | {"Every row is a failure": {}},
            always=True,
        )


def _is_worded(column: Column) -> bool:
    """Whether its entries are words, and not all known ones for a failure."""
    entries = column.distinct()
    wordy = all(sum(map(str.isalpha, entry)) > 1 for entry in entries) and not is_binary(column)
    return wordy and not all(vocabulary.meaning(entry) in FAILURES for entry in entries)


def _names_other_work(column: Column) -> bool:
    kinds = {vocabulary.meaning(entry) for entry in column.distinct()}
    return bool(kinds & {Event.SEEN, Event.SUSPENSION}) and not mentions(column, headings.REMARKS)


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
    if reading.events.get("") == "skip" and found.draft.event is not None:
        blank = count(int(among(found.draft.events, None).sum()), "row")
        yield Rival(
            f"{quote(found.draft.event.name)} is empty in {blank}.",
            {
                "Those lives go on": with_lines({("events", ""): "running"}),
                "Leave those rows out": {},
            },
        )
