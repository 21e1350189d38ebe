"""The ways in which several columns of dates may serve, for a question."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from optimaint.records.maintenance.loading.cells import days_of
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.columns.parts import Parts
from optimaint.records.roles import mentions
from optimaint.tables.table import Column
from optimaint.tables.words import quote

_MOST_DATES, _MOST_SPANS = 8, 10


def ways_to_date(parts: Parts, dated: Sequence[Column]) -> dict[str, dict[str, str]]:
    """Each date as that of an event; and two that keep their order, as a start and an end."""
    dated = sorted(dated, key=lambda column: mentions(column, headings.INTENDED))[:_MOST_DATES]
    days, key = {c: days_of(parts.table, c, None) for c in dated}, parts.key
    alone = {"end": "none", "entry": "none"}
    ways = {f"Each row happened at {quote(c.name)}": {"time": key(c), **alone} for c in dated}
    pairs = sorted(permutations(dated, 2), key=lambda pair: _likeness(*pair), reverse=True)
    for start, end in pairs:
        lengths = (days[end] - days[start])[np.isfinite(days[end] - days[start])]
        if (lengths > 0).sum() <= 9 * (lengths < 0).sum() or len(ways) >= len(dated) + _MOST_SPANS:
            continue
        share = np.median(lengths) / (np.nanmax(days[end]) - np.nanmin(days[start]))
        span = f"from {quote(start.name)} to {quote(end.name)}"
        if share < 0.1:
            ways[f"The item stood {span}"] = {"time": key(start), "end": key(end), "entry": "none"}
        if share > 0.005:
            life = {"installed": key(start), "time": key(end), "layout": "lives"}
            ways[f"A life ran {span}"] = life | alone
    return ways


def _likeness(start: Column, end: Column) -> tuple[bool, int]:
    """Headings of a start and an end, and then the words that they share."""
    headed = mentions(start, headings.ENTRY) and mentions(end, headings.FINISH)
    return headed, len(set(start.key.split()) & set(end.key.split()))
