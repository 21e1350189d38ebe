"""A wide export that the rules cannot read: the user gives its time, its item and its failures.

Among many columns, some heading always fits some rule by chance. So once the rules are in doubt,
they only say which answer to offer first.
"""

from collections.abc import Iterator
from typing import Any

from optimaint.records.maintenance.observations import Options
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.columns.items import likely_items, name_columns
from optimaint.records.maintenance.proposing.columns.outcomes import ways_to_tell
from optimaint.records.maintenance.proposing.columns.parts import Parts, traced
from optimaint.records.maintenance.proposing.columns.spans import ways_to_date
from optimaint.records.maintenance.proposing.columns.stamps import spell_times
from optimaint.records.maintenance.proposing.draft import Draft
from optimaint.records.maintenance.proposing.questions import Question
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column, DataTable
from optimaint.tables.words import any_word, quote

TOPICS = WHEN, WHAT, WHICH = (
    "what gives each row's time?",
    "what names the item? Several numbers join their columns.",
    "which rows are failures?",
)

_WIDE, _MOST_AGES, _MOST_NAMES = 8, 6, 24
_AGES = (headings.AGE, headings.METER, headings.RUNNING, any_word(r"life\w* tt[fe] tbf"))
_Ways = dict[str, dict[str, Any]]


def is_needed(table: DataTable) -> bool:
    if len(table.columns) < _WIDE:
        return False
    spell_times(parts := Parts(traced(table, 0)), Options())
    return any(map(headings.is_date, parts.table.columns))


def questions(table: DataTable, options: Options, hunch: Draft | None) -> Iterator[Question]:
    """Those that the options leave open. `hunch` is what the rules would do, if anything."""
    parts = Parts.given(traced(table, 0), options)
    spell_times(parts, options)
    times = _times(parts, hunch) if options.time is None and options.layout is None else {}
    if len(times) > 1:
        yield Question(WHEN, times)
    if options.item is None and options.layout not in ("lives", "inspections"):
        yield Question(WHAT, _items(parts, options, hunch))
    if options.event is None and not options.failure:
        event = [c for c in parts.free() if hunch and hunch.event and c.name == hunch.event.name]
        also = next(iter(times.values())) if len(times) == 1 else {}
        also |= {"layout": "events"} if parts["date_parts"] and not options.layout else {}
        if len(ways := ways_to_tell(parts, *event, **also)) > 1:
            yield Question(WHICH, ways)


def _times(parts: Parts, hunch: Draft | None) -> _Ways:
    dated = [column for column in parts.free() if headings.is_date(column)]
    ways: _Ways = {} if parts["date_parts"] else {**ways_to_date(parts, dated)}
    for way in ways.values():
        way.setdefault("layout", "events" if way["end"] == "none" else "outages")
    if hunch and hunch.parts.rules.get("layout") == "visits-with-readings":
        visits = {"time": hunch.time.name, "layout": "histories"}
        ways = {f"Each row is a visit at {quote(hunch.time.name)}, with readings": visits} | ways
    numbers = [c for c in parts.free() if c.is_numeric() and c not in dated]
    ages = [c for c in numbers if _may_be_age(c) or (hunch and c.name == hunch.time.name)]
    for column in ages[:_MOST_AGES] if ways else ():
        age = {"time": parts.key(column), "entry": "none"}
        ways[f"{quote(column.name)} is the length of each row's life"] = age | {"layout": "lives"}
        if mentions(column, headings.METER) or mentions(column, headings.RUNNING):
            ways[f"{quote(column.name)} is the item's meter"] = age | {"layout": "totals"}
    own = hunch and (hunch.time.name, end.name if (end := hunch.parts["end"]) else "none")
    return dict(
        sorted(ways.items(), key=lambda way: (way[1]["time"], way[1].get("end", "none")) != own)
    )


def _may_be_age(column: Column) -> bool:
    headed = called(column, headings.TIME) or any(mentions(column, words) for words in _AGES)
    return headed and not headings.is_work_time(column) and len(column.distinct()) > 5


def _items(parts: Parts, options: Options, hunch: Draft | None) -> _Ways:
    """An item is taken as a whole, unless the answer or an option names its components."""
    guessed = [column.name for column in hunch.parts.columns.get("item", ())] if hunch else []
    rows = len(parts.table.lines)
    names = [c for c in parts.free() if called(c, headings.ASSET)] + name_columns(parts)
    names.sort(key=lambda c: (len(c.distinct()) >= 0.8 * rows, not mentions(c, headings.ASSET)))
    first = [c for c in names if c.name in guessed[:1] and len(c.distinct()) < 0.8 * rows]
    likely = likely_items(parts)
    columns = list(dict.fromkeys([*first, *(c for c in names if c in likely), *names]))[
        :_MOST_NAMES
    ]
    whole = {} if options.component or options.component_column else {"component_column": "none"}
    ways: _Ways = {quote(c.name): {"item": parts.key(c), **whole} for c in columns}
    if whole and columns and hunch and (part := hunch.parts["component_column"]):
        label = f"{quote(columns[0].name)}, whose components {quote(part.name)} names"
        ways[label] = {"item": parts.key(columns[0]), "component_column": part.name}
    return ways | {"All the rows are of one item": {"item": "none", **whole}}
