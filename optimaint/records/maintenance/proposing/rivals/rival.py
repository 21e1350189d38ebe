"""A second reading, and the measures that tell whether one is plausible."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import ENDS, among
from optimaint.records.maintenance.loading.cells import is_filled
from optimaint.records.maintenance.notation import Key
from optimaint.records.maintenance.observations import Ints
from optimaint.records.maintenance.proposing.columns.parts import origins
from optimaint.records.maintenance.proposing.draft import Draft
from optimaint.tables.table import Column

_SHUFFLES, _BEYOND_CHANCE = 40, 3.5  # the latter in standard deviations


_MOST_ROWS = 20_000


class Rival(NamedTuple):
    """Each choice has the options that ask for it, or under "lines" those of the reading."""

    doubt: str
    choices: Mapping[str, Mapping[str, Any]]
    always: bool = False
    """Whether to ask even if the choices fit alike, or cannot be fitted yet."""
    hint: str = ""
    weighed: int | None = None
    """How many of the first choices are plausible. The others are only offered."""

    def way_out(self) -> str:
        first, *others = self.choices
        told = "".join(f" Or: {label[0].lower()}{label[1:]}." for label in others)
        return self.hint or (
            f"One reading: {first[0].lower()}{first[1:]}.{told}" if others else first
        )


def line_of(column: Column) -> Key:
    place, name = origins(column)[0]
    return (*("second",)[:place], "columns", name)


def with_lines(lines: Mapping[Key, Any]) -> dict[str, Any]:
    return {"lines": lines}


def ends_of(draft: Draft) -> Ints:
    """The rows that end a life, item by item in order of time; of a long log, the first of them."""
    ended = among(draft.events, *ENDS) | (draft.event is None)
    return steps.grouped(draft.items, np.where(ended, draft.times, np.nan), draft.times)[
        :_MOST_ROWS
    ]


def lives_apart(draft: Draft, column: Column) -> bool:
    """Whether an item's ends are spaced more evenly within each entry than shuffled entries are."""
    rows = ends_of(draft)
    if len(rows) < 30:
        return False
    items, times = draft.items[rows], draft.times[rows]
    labels, generator = column.codes()[1][rows], np.random.default_rng(0)
    least = 1e-3 * np.ptp(times) / len(rows) or 1

    def evenness(labels: Ints) -> float:
        groups = items * (labels.max() + 1) + labels
        before, after = steps.pairs(groups, np.argsort(groups, kind="stable"))
        return float(np.log(times[after] - times[before] + least).sum() / max(len(before), 1))

    orders = (np.lexsort((generator.random(len(rows)), items)) for _ in range(_SHUFFLES))
    by_chance = [evenness(labels[order]) for order in orders]
    return bool(evenness(labels) > np.mean(by_chance) + _BEYOND_CHANCE * np.std(by_chance) + 1e-9)


def divides(draft: Draft, column: Column) -> bool:
    """Whether the column differs between the rows of one item."""
    filled = is_filled(column)
    pairs = np.unique((draft.items + 1j * column.codes()[1])[filled])
    return len(pairs) > 1.2 * len(np.unique(draft.items[filled]))
