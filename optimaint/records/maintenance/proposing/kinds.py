"""What kind of record a table is. The first rule that answers counts, and is named in the fit."""

from collections.abc import Callable

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import FAILURES, Event
from optimaint.records.maintenance.loading.cells import is_filled
from optimaint.records.maintenance.proposing.columns import headings, vocabulary
from optimaint.records.maintenance.proposing.columns.covariates import is_code, readings_in
from optimaint.records.maintenance.proposing.columns.events import is_binary, names_inspections
from optimaint.records.maintenance.proposing.columns.outcomes import ways_to_tell
from optimaint.records.maintenance.proposing.draft import Draft
from optimaint.records.maintenance.proposing.evidence import Evidence
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column
from optimaint.tables.words import any_word, fold, option, quote, some

_READ = "Each item was read until it failed"


def _start_and_end(record: Evidence) -> str | None:
    if record.parts["end"] and record.draft.event is None:
        _refuse_planned_work(record)
    return "outages" if record.parts["end"] else None


def _bounds(record: Evidence) -> str | None:
    return "inspections" if record.parts["last_sound"] else None


def _own_start(record: Evidence) -> str | None:
    """Each row says when its life, or the watch on it, began."""
    draft, entry, installed = record.draft, record.parts["entry"], record.parts["installed"]
    if entry is not None:
        return _spans(record)
    if not record.calendar or installed is None or names_inspections(draft.event):
        return None
    lives = len(set(zip(record.series.tolist(), installed.cells, strict=True)))
    renewed = lives > len(np.unique(record.series))
    own = lives == len(draft.times) or (renewed and lives >= 0.8 * len(draft.times))
    return "lives" if own or not record.named else None


def _spans(record: Evidence) -> str:
    """Rows with a start and a stop are lives, unless they run on through an item's failures."""
    draft, entry = record.draft, record.parts["entry"]
    before, after = record.pairs
    if entry is None or not len(before):
        return "lives"
    joined = (
        np.array(entry.cells, dtype=object)[after] == np.array(draft.time.cells, object)[before]
    )
    if not record.calendar and record.named and (joined & record.failed[before]).sum() > 1:
        if record.repairs:
            return "totals"
        doubt = f"{quote(draft.time.name)} runs on after an item's failures."
        raise record.ask(doubt, "totals", "lives")
    down = record.failed[after] & record.seen[before]
    if record.calendar and joined.mean() > 0.9 and down.sum() >= 0.4 * len(after) > 2:
        doubt = "the rows take turns between running and failed, with no time between them."
        raise record.ask(doubt, "outages", "lives")
    return "lives"


def _counted(record: Evidence) -> str | None:
    """A row that stands for several items follows none of them."""
    named = [c for c in record.parts.free() if called(c, headings.COUNT) and not is_binary(c)]
    counted = record.parts["count"] or any(map(headings.holds_counts, named))
    if record.calendar or record.draft.dates is not None or record.repairs:
        return None
    # Groups of a test have their survivors in one row. A followed item closes with just itself.
    alone = False
    if named and record.seen.any():
        alone = record.draft.table.numbers(named[0], strict=False)[record.seen].max() <= 1
    if alone and counted and record.named and record.chance < steps.BEYOND_CHANCE:
        doubt = f"{quote(record.draft.time.name)} rises through each item's counted rows."
        raise record.ask(doubt, "totals", "lives")
    return "lives" if counted else None


def _no_events(record: Evidence) -> str | None:
    """Without a column of events, rows may be failures or only readings."""
    draft = record.draft
    if draft.event is not None or not (record.named or record.calendar) or not len(record.moves):
        return None
    name = quote(draft.time.name)
    jobs = (headings.FAILURE, headings.WORK_TIME, headings.CAUSE, headings.COST)
    failures = any(mentions(column, words) for column in draft.table.columns for words in jobs)
    readings = [column.name for column in readings_in(draft)]
    if record.calendar:
        _refuse_planned_work(record)
        remarks = [c for c in record.parts.free() if mentions(c, headings.REMARKS)]
        failures |= any("" not in c.cells and len(c.distinct()) > 3 for c in remarks)
        if not failures and (readings or steps.is_regular(record.moves)):
            of = f" of {some(readings, 3)}" if readings else " at even steps"
            doubt = f"no column says what happened, and the rows may be readings{of}."
            error = record.ask(doubt, "readings", "events")
            read, events = (
                {_READ: {"layout": "readings"}},
                ways_to_tell(record.parts, layout="events"),
            )
            error.choices = (
                {**read, **events} if steps.is_regular(record.moves) else {**events, **read}
            )
            raise error
        return "events"
    mostly = len(record.moves) >= 12 and record.rises() > 0.8
    if mentions(draft.time, headings.WHOLE_LIFE) and not steps.is_regular(record.moves):
        return "lives"
    if steps.is_regular(record.moves) or (readings and (mostly or record.chance < 0.05)):
        doubt = f"{name} rises through each item's rows, and no column says what happened."
        raise record.ask(doubt, "readings", "totals", "lives")
    return None


def _refuse_planned_work(record: Evidence) -> None:
    """Rows are not all failures if their own words speak of planned work."""
    draft = record.draft
    if not record.parts.is_open("event") or mentions(draft.time, headings.FAILURE):
        return
    planned = (vocabulary.PLANNED, vocabulary.ROUTINE, any_word(r"^insp\w* inspection$"))
    for column in record.parts.free():
        cells = column.cells[:: len(column.cells) // 300 + 1]
        found = [cell for cell in cells if any(words.search(fold(cell)) for words in planned)]
        found = [cell for cell in found if vocabulary.meaning(cell) not in FAILURES]
        if len(found) >= max(2, 0.1 * len(cells)):
            raise draft.table.ask(
                f"no column says which rows are failures, and {quote(column.name)} speaks of "
                f"planned work ({some(dict.fromkeys(found), 2)}).",
                f"Name the column with {option('event')} and its failures with "
                f"{option('failure')}, where * stands for any text. If every row is a failure, set "
                "the former to none.",
                ways_to_tell(record.parts, column),
            )


def _visits_with_readings(record: Evidence) -> str | None:
    """Items that are read, or marked sound, again and again."""
    draft = record.draft
    if not record.calendar:
        return _named_inspections(record)
    marked = draft.event is not None and is_binary(draft.event) and steps.is_regular(record.moves)
    if record.seen.sum() < max(1.5 * (record.series.max() + 1), 0.3 * len(draft.times)):
        return None
    readings = [column for column in readings_in(draft) if not is_code(column)]
    jobs = (headings.COST, headings.WORK_TIME)
    if any(mentions(column, words) for column in record.parts.free() for words in jobs):
        # A number that work orders of every type have is about the job.
        readings = [c for c in readings if "" in c.cells or mentions(c, headings.CONDITION)]
    if draft.event is not None and not (is_binary(draft.event) or names_inspections(draft.event)):
        readings = [column for column in readings if _is_read_at_visits(record, column)]
    return "histories" if marked or readings else None


def _is_read_at_visits(record: Evidence, column: Column) -> bool:
    if mentions(column, headings.CONDITION) or mentions(column, headings.MEASURE):
        return True
    return 2 * is_filled(column)[record.failed].sum() < record.failed.sum()


def _named_inspections(record: Evidence) -> str | None:
    """A row that is called an inspection is a visit, unless it is all that is known of its item."""
    draft = record.draft
    if not names_inspections(draft.event) or not len(record.moves):
        return None
    if record.named or record.has(Event.NEW) or record.seen.mean() > 0.6:
        return "histories"
    if record.chance < 0.05:
        doubt = f"{quote(draft.time.name)} rises from row to row, and no column names an item."
        raise record.ask(doubt, "histories", "lives")
    return None


def _dated_entries(record: Evidence) -> str | None:
    return "events" if record.calendar else None


def _heading(record: Evidence) -> str | None:
    """The heading says that the time is a meter's, and the times bear that out."""
    if not mentions(record.draft.time, headings.METER) or _is_followed(record):
        return None
    single = not record.named and not mentions(record.draft.time, headings.TOTAL)
    if single or not len(record.moves) or record.has(Event.NEW):
        return None
    if not record.named and record.seen.sum() > 1:
        return None
    return None if (record.moves < 0).mean() > 0.1 and not _has_closing_rows(record) else "totals"


def _is_followed(record: Evidence) -> bool:
    """Whether some item has several uneventful rows, as one that is visited has."""
    return record.draft.event is not None and np.bincount(record.series, record.seen).max() > 1


def _has_closing_rows(record: Evidence) -> bool:
    """Whether the items with several rows have one that says 'still running', at their top."""
    draft, series = record.draft, record.series
    running = (record.seen | draft.said(vocabulary.CLOSING)) & record.timed & ~record.failed
    several = np.bincount(series) > 1
    closed = np.bincount(series, running)[several] > 0
    if draft.event is None or not several.any() or closed.mean() < 0.75:
        return False
    return steps.closing_rows(series, draft.times, running)


def _one_row_each(record: Evidence) -> str | None:
    """No item is followed from one row to another."""
    if record.named:
        return None if len(record.moves) else "lives"
    visited = record.seen.mean() > 0.6 and record.rises() > 0.9 and steps.is_regular(record.moves)
    if record.has(Event.NEW) or (visited and record.draft.event is not None):
        return None
    if record.dated and record.chance < steps.BEYOND_CHANCE:
        return None
    draft = record.draft
    if mentions(draft.time, headings.WHOLE_LIFE):
        return "lives"
    if record.repairs and record.chance < 0.05:
        return "totals"
    # Tables of lives are often sorted, but it is a log that gives the length of each repair.
    repaired = any(mentions(column, headings.WORK_TIME) for column in record.parts.free())
    if repaired and len(record.moves) >= 8 and np.mean(record.moves >= 0) > 0.85:
        doubt = f"{quote(draft.time.name)} rises from row to row, and no column names an item."
        raise record.ask(f"{doubt} If one does, give it with {option('item')}.", "totals", "lives")
    return "lives"


def _rising_totals(record: Evidence) -> str | None:
    """Times that add up through an item's events, where separate lives would rise and fall."""
    draft, series = record.draft, record.series
    if record.has(Event.NEW) or _is_followed(record):
        return None
    if mentions(draft.time, headings.WHOLE_LIFE):
        return "lives"
    chance = record.chance
    if closed := _has_closing_rows(record):
        chance = min(chance, float(np.exp(-np.log(np.bincount(series).clip(1)).sum())))
    if chance > 0.25:
        return None
    if record.repairs or (record.dated and record.chance < steps.BEYOND_CHANCE):
        return "totals"
    # Items that were watched equally long have like totals: their last times, or their sums.
    tops, sums = steps.highest(series, draft.times), np.bincount(series, np.nan_to_num(draft.times))
    alike = np.nanstd(tops) / np.nanmean(tops) <= sums.std() / sums.mean()
    if closed and chance < steps.BEYOND_CHANCE and alike:
        return "totals"
    doubt = f"{quote(draft.time.name)} rises through each item's rows."
    raise record.ask(doubt, "totals", "lives")


def _visits(record: Evidence) -> str | None:
    """Uneventful rows that lead up to each item's end."""
    draft, series = record.draft, record.series
    size = series.max() + 1
    if record.has(Event.NEW) and (not record.named or 1.2 * size <= len(series)):
        return "histories"
    if not record.named:
        return "histories"
    if draft.event is None or 1.2 * size > len(series) or not record.seen.any():
        return None
    if not _is_followed(record) and (record.moves < 0).any():
        return None
    last = draft.times >= steps.highest(series, draft.times)[series]
    ended_last = last[record.failed].all()
    if record.seen.sum() >= size and (ended_last or record.has(Event.SEEN, Event.SUSPENSION)):
        return "histories" if ended_last or _is_followed(record) else None
    onwards = record.moves[record.seen[record.pairs[0]] & (record.moves != 0)]
    return "histories" if len(onwards) >= 4 and not 0.2 < record.rises() < 0.8 else None


RULES: dict[str, Callable[[Evidence], str | None]] = {
    "start-and-end": _start_and_end,
    "last-seen-sound": _bounds,
    "own-start": _own_start,
    "counted-rows": _counted,
    "no-event-column": _no_events,
    "visits-with-readings": _visits_with_readings,
    "dated-entries": _dated_entries,
    "meter-heading": _heading,
    "one-row-each": _one_row_each,
    "rising-totals": _rising_totals,
    "visits-in-order": _visits,
    "times-rise-and-fall": lambda record: "lives",
}


def find_kind(draft: Draft, *, repairs: bool) -> tuple[str, str]:
    """The layout, and the name of the rule that found it."""
    record, layout = Evidence(draft, repairs=repairs), draft.options.layout
    if layout == "inspections":  # the word says how failures are timed, not how rows are laid out
        single = _bounds(record) or _own_start(record) or not record.named or not len(record.moves)
        return layout if single else "histories", "given"
    if layout == "events" and not record.calendar:
        layout = "totals"
    unvisited = draft.event is not None and not record.seen.any()
    if record.calendar and (layout == "totals" or (layout == "histories" and unvisited)):
        layout = "events"
    if layout == "outages" and draft.ends is None:
        raise draft.table.fail(
            f"outages need a start and an end. Name them with {option('time')} and {option('end')}."
        )
    if layout is not None:
        return layout, "given"
    name, kind = next((name, kind) for name, rule in RULES.items() if (kind := rule(record)))
    if kind == "lives" and record.has(Event.FOUND):
        kind = "inspections"
    return kind, name
