"""The ways to say which rows are failures, for a question."""

from collections import Counter
from typing import Any

from optimaint.records.maintenance.events import FAILURES, Event
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.columns.events import is_coded
from optimaint.records.maintenance.proposing.columns.parts import Parts
from optimaint.records.maintenance.proposing.columns.vocabulary import meaning
from optimaint.records.roles import mentions
from optimaint.tables.table import Column
from optimaint.tables.words import quote

_MOST_COLUMNS = 10
_KINDS = (headings.CAUSE, headings.ABOUT_THE_JOB, headings.FAILURE, headings.KIND)


def ways_to_tell(parts: Parts, *first: Column, **also: Any) -> dict[str, dict[str, Any]]:
    """By the entries of a column, or for every row. `also` are options that go with each way."""
    short = [column for column in parts.free() if is_coded(column)]
    short = [c for c in short if not c.is_numeric() or len(c.distinct()) <= 6 or _is_kind(c)]
    short.sort(key=_promise, reverse=True)
    columns = list(dict.fromkeys([*first, *short]))[:_MOST_COLUMNS]
    ways: dict[str, dict[str, Any]] = {
        f"{quote(c.name)} tells which": {"event": parts.key(c), "entries": by_frequency(c), **also}
        for c in columns
    }
    every = {"Every row is a failure": {"event": "none", **also}}
    return ways | every if first else every | ways


def by_frequency(column: Column) -> list[str]:
    counts = Counter(column.cells)
    return sorted(column.distinct(), key=lambda entry: -counts[entry])


def _is_kind(column: Column) -> bool:
    return any(mentions(column, words) for words in _KINDS)


def _promise(column: Column) -> tuple[bool, ...]:
    kinds = {meaning(entry) for entry in column.distinct()}
    return (
        bool(kinds & {*FAILURES, Event.SUSPENSION}) and not column.is_numeric(),
        _is_kind(column),
        not column.is_numeric(),
        len(column.distinct()) <= 12,
    )
