"""A table with a row for each life: what its counts, starts and empty events stand for."""

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance.events import FAILURES, Event, among
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.columns.events import (
    holds_only_modes,
    is_binary,
    is_coded,
)
from optimaint.records.maintenance.proposing.draft import Draft, is_calendar, times_of
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column
from optimaint.tables.words import option, quote


def find_count(draft: Draft) -> None:
    """Give out the part 'count'. A frequency in hertz or a speed called n counts nothing."""
    parts, table = draft.parts, draft.table
    wanted = [table.column(name) for name in roles.listed(draft.options.covariates)]
    whole = [c for c in parts.free() if headings.holds_counts(c) and c not in wanted]
    whole = [column for column in whole if not headings.numbers_the_rows(column)]
    if parts.choose("count", "the count", {"named-count": _called(whole, sure=True)}):
        return
    for column in _called(whole, sure=False) if parts.is_open("count") else ():
        values = table.numbers(column)
        if np.nanmin(values) <= 2:
            parts.assign("count", [column], "small-whole-numbers")
            return
        if np.nanmin(values) < 10 or 3 * len(column.distinct()) > len(values):
            raise table.ask(
                f"{quote(column.name)} may say how many items a row stands for, or measure "
                "something.",
                f"Set {option('count')} to its name, or to none.",
                {"It counts items": {"count": parts.key(column)}, "It does not": {"count": "none"}},
            )
        table.account.doubt(
            f"{quote(column.name)} takes a few large values, so it was not read as a count of "
            f"items. If it is one, name it with {option('count')}."
        )


def _called(columns: list[Column], *, sure: bool) -> list[Column]:
    return [c for c in columns if called(c, headings.COUNT if sure else headings.MAYBE_COUNT)]


def settle_start(draft: Draft) -> None:
    """A row's start is when the watch began, or else the last inspection before its failure."""
    parts, entry = draft.parts, draft.parts["entry"]
    if (
        entry is None
        or parts.rules["entry"] == "given"
        or parts["last_sound"]
        or is_calendar(draft)
    ):
        return
    if draft.options.layout == "lives" or entry.key.startswith(("ent", "trunc", "left")):
        return
    open_ended = draft.event is None and np.isnan(draft.times).any()
    if (
        draft.options.layout == "inspections"
        or among(draft.events, Event.FOUND).any()
        or open_ended
    ):
        parts.release("entry")
        parts.assign("last_sound", [entry], "start-of-interval")
        return
    failed = among(draft.events, *FAILURES) | (draft.event is None)
    spans = set(
        zip(times_of(draft, entry)[failed].tolist(), draft.times[failed].tolist(), strict=True)
    )
    edges = {edge for span in spans for edge in span}
    followed = parts["item"] is not None and len(draft.names) < len(draft.items)
    if len(spans) >= 3 and len(edges) <= len(spans) + 2 and not followed and _abut(spans):
        raise draft.table.ask(
            f"{quote(entry.name)} may be the last inspection before a failure, or the age from "
            "which an item was watched.",
            f"Name it with {option('last_sound')} or {option('entry')}.",
            {
                "It is the last inspection": {"last_sound": parts.key(entry)},
                "The item was watched from then": {"entry": parts.key(entry)},
            },
        )


def _abut(spans: set[tuple[float, float]]) -> bool:
    start, stop = np.array(sorted(spans)).T
    return bool((start[1:] >= stop[:-1]).all())


def every_row(draft: Draft) -> str:
    """Without a column of events, whatever has an end has failed."""
    table, parts, free = draft.table, draft.parts, draft.parts.free()
    word = (
        "found failed"
        if parts["last_sound"] or draft.options.layout == "inspections"
        else "failure"
    )
    told = parts["last_sound"] or parts["last_seen"] or not parts.is_open("event")
    if told or (is_calendar(draft) and mentions(draft.time, headings.FAILURE)):
        return word
    if any(map(is_binary, free)) or (roles.unnamed(table) and free):
        error = roles.lacking(
            table, "event", "the event", [*filter(is_binary, free), *filter(is_coded, free)]
        )
        error.choices["Every life ended in a failure"] = {"event": "none"}
        raise error
    table.account.doubt(
        "No column says which lives ended in failure, so all were taken to. "
        f"If one does, name it with {option('event')}."
    )
    return word


def empty_event(draft: Draft) -> str:
    """Where only failures are written down, an empty cell is no failure."""
    named = draft.event is not None and holds_only_modes(draft.event)
    if not named and not among(draft.events, None, *FAILURES).all():
        return "skip"
    draft.table.account.remark("An empty event is no failure.")
    return "running"


def settle_installation(draft: Draft) -> None:
    """Beside ages, the installation counts only as a meter's reading when the part was fitted."""
    if (column := draft.parts["installed"]) is None or is_calendar(draft):
        return
    is_meter = any(mentions(column, words) for words in (headings.SPAN, headings.METER))
    if headings.is_date(column) or headings.holds_years(column) or not is_meter:
        draft.parts.set_aside("installed")


def refuse_separate_lives(draft: Draft) -> None:
    """A trend needs lives that follow one another."""
    named = draft.parts["item"] is not None and len(np.unique(draft.items)) < len(draft.items)
    if not (named or draft.options.layout == "lives" or mentions(draft.time, headings.WHOLE_LIFE)):
        raise draft.table.ask(
            "it holds separate lives, and follows no item through its repairs.",
            f"Name the items with {option('item')}. For one machine, set {option('layout')} to "
            f"totals if {quote(draft.time.name)} is a running total, or to lives if it is the time "
            "between failures.",
            {
                "It is one machine's running total": {"layout": "totals"},
                "It is the time between one machine's failures": {"layout": "lives"},
            },
        )
