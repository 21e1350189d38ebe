"""Measures of how times move within each item, which the rules take as evidence."""

import numpy as np
from scipy.special import gammaln

from optimaint.records.maintenance.observations import Flags, Ints
from optimaint.tables.table import Floats

BEYOND_CHANCE = 1e-3
"""A pattern that chance would give less often than this is taken as meant."""


def grouped(items: Ints, times: Floats, by: Floats | None = None) -> Ints:
    """The rows that have a time, item by item: in the order of `by`, or else of the file."""
    rows = np.flatnonzero(np.isfinite(times))
    if by is None:
        return rows[np.argsort(items[rows], kind="stable")]
    rows = rows[np.isfinite(by[rows])]
    return rows[np.lexsort((times[rows], by[rows], items[rows]))]


def pairs(items: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """Each of `rows` that another of the same item follows, and that other."""
    same = items[rows[:-1]] == items[rows[1:]]
    return rows[:-1][same], rows[1:][same]


def forwards(items: Ints, times: Floats) -> Ints:
    """The rows item by item in the order of the file, turned round if the newest comes first."""
    rows = grouped(items, times)
    before, after = pairs(items, rows)
    moves = times[after] - times[before]
    return turned(items, rows) if (moves < 0).sum() > 2 * (moves > 0).sum() else rows


def turned(items: Ints, rows: Ints) -> Ints:
    """Each item's rows from the last in the file to the first."""
    return rows[np.lexsort((-rows, items[rows]))]


def chance_of_order(items: Ints) -> float:
    """The chance that times drawn at random would rise through the rows of every item."""
    return float(np.exp(-gammaln(np.bincount(items) + 1).sum()))


def highest(items: Ints, times: Floats, size: int | None = None) -> Floats:
    """The greatest time of each item; NaN for one that has none."""
    found = np.full(items.max() + 1 if size is None else size, np.nan)
    np.fmax.at(found, items, times)
    return found


def by_first_row(keys: Ints) -> tuple[Ints, Ints]:
    """The keys numbered from 0 in the order in which they come, and the first row of each."""
    _, rows, codes = np.unique(keys, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(rows))[codes], np.sort(rows)


def firsts(groups: Ints) -> Flags:
    """Where each run of equal numbers begins."""
    return np.append(True, groups[1:] != groups[:-1])[: len(groups)]


def lasts(groups: Ints) -> Flags:
    """Where each run of equal numbers ends."""
    return np.append(groups[1:] != groups[:-1], True)[: len(groups)]


def closing_rows(items: Ints, times: Floats, running: Flags) -> bool:
    """Whether no item has two rows that say it still runs, nor any time beyond such a row."""
    once = np.bincount(items[running], minlength=1).max() == 1
    return bool(once and (times[running] >= highest(items, times)[items[running]]).all())


def is_regular(moves: Floats) -> bool:
    """Whether most steps are of one length, as those between readings are."""
    moves = moves[moves > 0]
    return len(moves) >= 8 and bool(np.mean(abs(moves / np.median(moves) - 1) < 0.11) > 0.8)
