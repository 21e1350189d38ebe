"""Other readings of what an item is, and of how long each was watched."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import Event, among
from optimaint.records.maintenance.loading.cells import bare
from optimaint.records.maintenance.proposing.columns import headings, vocabulary
from optimaint.records.maintenance.proposing.columns.events import is_coded
from optimaint.records.maintenance.proposing.columns.items import (
    likely_items,
    name_columns,
    numbered,
)
from optimaint.records.maintenance.proposing.draft import Draft, is_calendar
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
from optimaint.tables.words import count, fold, option, quote, some

_DIGITS = re.compile(r"\d+")
_LIFE = re.compile("^life$")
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
    """Columns that were joined on no good evidence, and others that may name the items."""
    draft, parts = found.draft, found.draft.parts
    own = parts.columns.get("item", [])
    if not own or not reading.follows_items or parts.rules["item"] == "given":
        return
    others = [c for c in likely_items(parts) if len(c.distinct()) > 3 and divides(draft, c)]
    others = [c for c in others if mentions(c, headings.NUMBER) or not c.is_numeric()]
    if parts.rules["item"] == "named-asset":
        others = [c for c in others if mentions(c, headings.NUMBER) and reading.is_calendar]
    if not (joined := _loosely_joined(draft, own)) and not others:
        return
    alone = [column for column in own if column not in joined]
    ways = [
        own,
        *([alone] if joined else []),
        *([c] for c in joined + others),
        *([*own, c] for c in others),
    ]
    ways = [ways[1], ways[0], *ways[2:]] if joined and mentions(own[0], headings.MOVING) else ways
    ways += [[c] for c in own[:1] if [c] not in ways]
    ways += [[c] for c in name_columns(parts) if c not in others and len(c.distinct()) > 2]
    choices: dict[str, dict[str, str]] = {}
    for way in ways:
        label = " with ".join(quote(column.name) for column in way)
        choices[f"The item is {label}"] = (
            {} if way is own else {"item": "+".join(map(parts.key, way))}
        )
    yield Rival(
        f"the same {quote(own[0].name)} comes with several entries under "
        f"{some((column.name for column in joined + others), 3)}.",
        choices | {"All the rows are of one item": {"item": "none"}},
        weighed=1 + bool(joined) + min(len(joined + others), 3),
        hint=f"Say what an item is with {option('item')}; a + joins two columns.",
    )


def _loosely_joined(draft: Draft, columns: list[Column]) -> list[Column]:
    """Those that cut the first one's record in pieces, though nothing shows that they should."""
    first, size = columns[0], len(draft.times)
    whole = replace(draft, items=numbered([first], size)[0])
    settled = [headings.POSITION, _LIFE]
    settled += [] if mentions(first, headings.MOVING) else [headings.FIXED_PLACE]
    loose = [c for c in columns[1:] if not any(mentions(c, words) for words in settled)]
    if (
        not any(divides(whole, column) for column in loose)
        or not is_calendar(draft)
        or lives_apart(whole, Column("", roles.labels(loose, size)))
    ):
        return []
    return loose


def spellings(found: Findings, reading: Reading) -> Iterator[Rival]:
    first: dict[str, str] = {}
    names = found.draft.names if reading.follows_items and found.draft.parts["item"] else []
    pairs = [(first.setdefault(bare(name), name), name) for name in names]
    # The digits of '1-12' and '11-2' run together, but those are two items.
    twins = [pair for pair in pairs if pair[0] != pair[1]]
    if twins and all(_DIGITS.findall(one) == _DIGITS.findall(other) for one, other in twins):
        yield Rival(
            f"{quote(twins[0][0])} and {quote(twins[0][1])} may be one item.",
            {
                "Spaces and signs in a name are no matter": with_lines(
                    {("names",): "letters and digits"}
                ),
                "They are different items": {},
            },
        )


def placeholders(found: Findings, reading: Reading) -> Iterator[Rival]:
    """An item 0 with more rows than any other stands for all the unknown ones."""
    draft, item = found.draft, found.draft.parts["item"]
    if item is None or not reading.follows_items or "0" not in draft.names or len(draft.names) < 10:
        return
    rows, own = np.bincount(draft.items, minlength=len(draft.names)), draft.names.index("0")
    if rows[own] > 3 * np.delete(rows, own).max():
        *sheet, _, name = line_of(item)
        yield Rival(
            f"'0' under {quote(item.name)} has far more rows than any other.",
            {"It is no item": with_lines({(*sheet, "drop", name): "0"}), "It is an item": {}},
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
    # Lives of a shape below 1 have long gaps too, so an item must have had a pace of its own.
    steps_of, spans = (np.bincount(draft.items[before], w, len(draft.names)) for w in (None, gaps))
    own = draft.items[lasts]
    paces = silences * steps_of[own] / np.maximum(spans[own], 1e-9) * (steps_of[own] >= 7)
    longer = (silences > np.quantile(gaps, 0.995)) & ((paces > 10) | (silences > 3 * gaps.max()))
    if longer.sum() >= 2 or (silences[longer] > 2 * gaps.max()).any():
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
