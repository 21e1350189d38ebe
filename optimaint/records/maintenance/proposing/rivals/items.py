"""Other readings of what an item is, and of how long each was watched."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import Event, among
from optimaint.records.maintenance.proposing.columns import headings, vocabulary
from optimaint.records.maintenance.proposing.columns.events import is_coded
from optimaint.records.maintenance.proposing.columns.items import likely_items, numbered
from optimaint.records.maintenance.proposing.drafting import Findings
from optimaint.records.maintenance.proposing.rivals.rival import (
    Rival,
    divides,
    ends_of,
    line_of,
    lives_apart,
    with_lines,
)
from optimaint.records.maintenance.reading import Reading
from optimaint.records.maintenance.terms import LOG_END, OWN_END
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column
from optimaint.tables.words import count, fold, quote, some

_NUMBERED_PART = re.compile(r"(?:comp|component|part|komponente|cell|module) ?\w?\d*")


def parts_within(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft, parts = found.draft, found.draft.parts
    if reading.layout not in ("events", "outages", "totals"):
        return
    if not parts.is_open("component_column") or parts["position"]:
        return
    for column in (c for c in parts.free() if is_coded(c) and divides(draft, c)):
        are_alike = called(column, headings.SUBPLACE)
        are_parts = all(_NUMBERED_PART.fullmatch(fold(entry)) for entry in column.distinct())
        if (
            are_alike
            or are_parts
            or (not mentions(column, headings.CALENDAR) and lives_apart(draft, column))
        ):
            change = with_lines({line_of(column): "position"})
            if not are_alike:
                pooled = {} if reading.component else {("component",): "all"}
                change = with_lines({line_of(column): "component"} | pooled)
                change["component_column"] = parts.key(column)
            yield Rival(
                f"{quote(column.name)} may name parts with lives of their own "
                f"({some(column.distinct(), 3)}).",
                {
                    "Each part has its own life": change,
                    "Any of them ends the whole item's life": {},
                },
            )


def other_items(found: Findings, reading: Reading) -> Iterator[Rival]:
    """No heading named the item, so any other column of names is as likely."""
    draft, parts = found.draft, found.draft.parts
    if (item := parts["item"]) is None or parts.rules["item"] not in ("codes", "first-column"):
        return
    others = [c for c in likely_items(parts) if len(c.distinct()) > 3 and divides(draft, c)]
    if others:
        changes = {
            f"{quote(column.name)} names the items": {"item": parts.key(column)}
            | with_lines({line_of(item): "unused", line_of(column): "item"})
            for column in others
        }
        yield Rival(
            f"no heading says which column names the items ({some(item.distinct(), 3)} are "
            f"under {quote(item.name)}).",
            {f"{quote(item.name)} names the items": {}} | changes,
        )


def joined_places(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft, columns = found.draft, found.draft.parts.columns.get("item", [])
    places = [column for column in columns[1:] if called(column, headings.PLACE)]
    if not places or not reading.follows_items or draft.parts.rules["item"] == "given":
        return
    moves = mentions(columns[0], headings.MOVING)
    if not moves and all(mentions(place, headings.FIXED_PLACE) for place in places):
        return
    alone = [column for column in columns if column not in places]
    whole = replace(draft, items=numbered(alone, len(draft.times))[0])
    if not lives_apart(whole, Column("", roles.labels(places, len(draft.times)))):
        choices = {
            "It is one item, wherever it is": with_lines(
                {line_of(place): "unused" for place in places}
            ),
            "Each place has its own item of that name": {},
        }
        yield Rival(
            f"the same {quote(columns[0].name)} comes with several entries under "
            f"{some(place.name for place in places)}.",
            choices if moves else dict(reversed(choices.items())),
        )


def silent_items(found: Findings, reading: Reading) -> Iterator[Rival]:
    """Items whose rows stop for longer than any item ever went between two rows."""
    draft = found.draft
    if reading.until != LOG_END or draft.options.until or reading.second or draft.parts["position"]:
        return
    rows = steps.grouped(draft.items, draft.times, draft.times)
    before, after = steps.pairs(draft.items, rows)
    lasts = rows[steps.lasts(draft.items[rows])]
    if len(before) < 20:
        return
    runs_on = ~draft.said(vocabulary.CLOSING)[lasts] & (reading.after_end == "runs on")
    silences = (np.nanmax(draft.times) - draft.times[lasts]) * runs_on
    gaps = draft.times[after] - draft.times[before]
    longer = np.searchsorted(np.sort(gaps), silences) / len(gaps) > 0.995
    followed = len(before) >= 3 * len(lasts)
    if followed and (longer.sum() >= max(2, 0.15 * len(lasts)) or silences.max() > 3 * gaps.max()):
        names = [draft.names[item] for item in draft.items[lasts[longer]]]
        yield Rival(
            f"the rows of {count(len(names), 'item')} stop long before the log does "
            f"({some(names, 3)}).",
            {
                "Each item was watched only to its own last row": with_lines({("until",): OWN_END}),
                "They ran on without a failure": {},
            },
        )


def failures_without_ages(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft = found.draft
    if reading.layout not in ("events", "outages") or reading.since or reading.has("installed"):
        return
    rows = ends_of(draft)
    starts = rows[steps.firsts(draft.items[rows])]
    is_new = np.isin(draft.items[starts], draft.items[among(draft.events, Event.NEW)])
    if reading.is_dated and 3 * (~is_new).sum() > 2 * len(rows) >= 40:
        first = draft.time.cells[int(np.nanargmin(draft.times))]
        yield Rival(
            f"{(~is_new).sum():,} of {count(len(rows), 'end')} are their item's first, so they "
            "have no age.",
            {
                "Leave them out: the items are older than the log": {},
                "The items were new when the log began": with_lines({("since",): first}),
            },
        )
