"""Repeated measurements of cracks, in a long table or with the specimens side by side."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from optimaint.records import roles
from optimaint.records.inspection.trials import SIZES, is_size
from optimaint.records.roles import Clock, called, mentions, pick
from optimaint.tables.numbers import readings, whole
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import any_word, count, option, quote, some

_TIME = any_word(
    r"\w*cycles? \w*times? age minutes seconds hours? hrs days? weeks? months? years? "
    r"steps? flights? blocks? "
    r"^[tn]$ zyklen lastspiel\w* zeit jahre? temps annees? ciclos tiempo"
)
_DAMAGE = any_word(r"^[dy]$ value measure\w* degradation wear")


@dataclass(frozen=True)
class CrackPath:
    """One crack's sizes, at rising times."""

    name: str
    times: Floats
    sizes: Floats


@dataclass(frozen=True)
class Cracks:
    paths: list[CrackPath]
    time_name: str
    size_name: str
    clock: Clock


@dataclass(frozen=True)
class _Points:
    """Every measurement, with the row of the table that holds it."""

    names: list[str]
    rows: list[int]
    times: Floats
    sizes: Floats
    time: Column | None
    size: Column | None


def read_cracks(
    table: DataTable, item: str | None, time: str | None, size: str | None, time_unit: str | None
) -> Cracks:
    """The path of each crack. Sizes of 0 mean that there is no crack yet, and are kept."""
    owner, when, length = (None if n is None else table.column(n) for n in (item, time, size))
    points = None if when and length else _times_across(table, owner)
    points = points or _points(table, owner, when, length)
    if (negative := (points.sizes < 0) | (points.times < 0)).any():
        raise table.fail("a size or a time is negative.", points.rows[negative.argmax()])
    usable = np.flatnonzero(np.isfinite(points.times) & np.isfinite(points.sizes)).tolist()
    empty = set(range(len(table.lines))) - {points.rows[i] for i in usable}
    table.skip_rows(empty, "no time or no size")
    groups = defaultdict(list)
    for i in usable:
        groups[points.names[i]].append(i)
    paths = [_path(table, points, name, members) for name, members in groups.items()]
    if points.time is not None and points.time.is_dated():
        table.account.doubt("Time counts from each item's first date, as if it was new then.")
        paths = [CrackPath(p.name, p.times - p.times[0], p.sizes) for p in paths]
    time_name = points.time.name if points.time else "time"
    size_name = points.size.name if points.size else "size"
    return Cracks(paths, time_name, size_name, roles.find_clock(table, points.time, time_unit))


def _path(table: DataTable, points: _Points, name: str, members: list[int]) -> CrackPath:
    """Readings that are repeated at one time are averaged, if they are of one crack."""
    times, places = np.unique(points.times[members], return_inverse=True)
    found = points.sizes[members]
    sizes = np.bincount(places, found) / np.bincount(places)
    apart = np.abs(found - sizes[places]) > 0.1 * sizes[places]
    if apart.any() or (not name and (found != sizes[places]).any()):
        raise table.fail(
            "there are different sizes for one time. If they are different cracks, name the "
            f"column that tells them apart with {option('item')}.",
            points.rows[members[np.abs(found - sizes[places]).argmax()]],
        )
    shrunk = sizes < 0.5 * np.maximum.accumulate(sizes) - 0.1 * sizes.max()
    if shrunk.any():
        raise table.fail(
            "the crack is less than half as large as it was. If it was repaired or is another "
            f"one, give it its own name, in the column of {option('item')}.",
            points.rows[members[int(np.argmax(places == shrunk.argmax()))]],
        )
    return CrackPath(name, times, sizes)


def _times_across(table: DataTable, owner: Column | None) -> _Points | None:
    """One row a specimen, under a header of times."""
    first, *others = table.columns
    heads = [readings(re.sub(r"^[tnN] ?=? ?| ?cycles$", "", column.name)) for column in others]
    if not table.headed or len(others) < 3 or not all(heads):
        return None
    if first is not owner and not called(first, roles.ITEM) and first.is_numeric():
        return None
    header = Column(first.name, [re.sub(r"^[tnN] ?=? ?", "", column.name) for column in others])
    times = table.numbers(header)
    sizes = np.array([roles.measured(table, column) for column in others]).T
    rows = np.repeat(np.arange(len(table.lines)), len(others)).tolist()
    table.account.remark(f"One row for each {quote(first.name)}, with the times in the header.")
    names = [f"{first.cells[row]} (line {table.lines[row]})" for row in rows]
    clock = Column("time", header.cells)
    return _Points(names, rows, np.tile(times, len(sizes)), sizes.ravel(), clock, None)


def _points(
    table: DataTable, owner: Column | None, when: Column | None, length: Column | None
) -> _Points:
    free = [c for c in table.columns if c not in (owner, when, length) and c.distinct()]
    owners = [owner] if owner else _owners(table, free)
    numeric = _candidates(table, [c for c in free if c not in owners], bool(when) + bool(length))
    if not owners and not (when and length):
        wide = _specimens_across(table, numeric, when, length)
        if wide is not None:
            return wide
    when, length, rest = _by_name(table, numeric, when, length)
    when, length = _by_elimination(table, rest, when, length)
    _note_columns(table, owners, when, length, rest)
    size = len(table.lines)
    times, sizes = _times(table, when), roles.measured(table, length)
    return _Points(roles.labels(owners, size), list(range(size)), times, sizes, when, length)


def _candidates(table: DataTable, free: list[Column], given: int) -> list[Column]:
    """What may be the time or the size. Counts of rows are left out if there are more than two."""
    numeric = [column for column in free if column.is_numeric() or column.is_dated()]
    if len(numeric) + given <= 2:
        return numeric
    return [column for column in numeric if _measures(column) or not _counts_rows(column, table)]


def _by_name(
    table: DataTable, numeric: list[Column], when: Column | None, length: Column | None
) -> tuple[Column | None, Column | None, list[Column]]:
    """The time and the size as far as names and dates tell, and the columns that are left."""
    dated = [column for column in numeric if column.is_dated()]
    rest = [column for column in numeric if column not in dated]
    when = when or pick(table, "time", "the time", filter(_is_time, rest), dated)
    rest = [column for column in rest if column is not when]
    tiers = [[column for column in rest if mentions(column, words)] for words in (*SIZES, _DAMAGE)]
    length = length or pick(table, "size", "the size", *tiers)
    return when, length, [column for column in rest if column is not length]


def _by_elimination(
    table: DataTable, rest: list[Column], when: Column | None, length: Column | None
) -> tuple[Column, Column]:
    """The time and the size, if just as many columns are left as are still needed."""
    if not when and not length and len(rest) == 2:
        when, length = rest
        table.account.doubt(
            f"The names do not tell time from size. {quote(when.name)} was taken as the time and "
            f"{quote(length.name)} as the size; if not, set {option('time')} and {option('size')}."
        )
    elif len(rest) == 1 and bool(when) != bool(length):
        when, length = when or rest[0], length or rest[0]
    if when is None:
        raise roles.lacking(table, "time", "the time or the count of cycles")
    if length is None or length is when:
        raise roles.lacking(table, "size", "the size of the crack")
    return when, length


def _note_columns(
    table: DataTable, owners: list[Column], when: Column, length: Column, rest: list[Column]
) -> None:
    named = f"items from {some(column.name for column in owners)}" if owners else "one crack"
    unused = [column.name for column in rest if column not in (when, length)]
    table.account.remark(
        f"Sizes from {quote(length.name)}, times from {quote(when.name)}; {named}."
        + (f" Not used: {some(unused)}." if unused else "")
    )


def _is_time(column: Column) -> bool:
    return mentions(column, _TIME) and not mentions(column, SIZES[0])


def _measures(column: Column) -> bool:
    return mentions(column, _TIME) or is_size(column)


def _counts_rows(column: Column, table: DataTable) -> bool:
    return roles.is_identifier(column) and not (roles.unnamed(table) and column is table.columns[0])


def _owners(table: DataTable, free: list[Column]) -> list[Column]:
    """The columns that name the crack: by their names, or else by their runs of equal cells."""
    repeating = [c for c in free if len(c.distinct()) < len(c.cells) and not c.is_dated()]
    if named := [c for c in repeating if called(c, roles.ITEM) and roles.is_identifier(c)]:
        return named
    for column in repeating:
        runs = 1 + sum(a != b for a, b in pairwise(column.cells))
        labelled = not column.is_numeric() or all(whole(c) is not None for c in column.sample())
        in_runs = runs == len(column.distinct()) <= len(column.cells) / 2
        if labelled and not _measures(column) and (in_runs or not column.is_numeric()):
            return [column]
    return []


def _times(table: DataTable, column: Column) -> Floats:
    return (roles.calendar_days if column.is_dated() else roles.measured)(table, column)


def _rises_with(first: Floats, other: Floats) -> bool:
    ordered = other[np.argsort(first)]
    steps = np.diff(ordered[np.isfinite(ordered)])
    return bool(steps.sum() > 0.5 * np.abs(steps).sum())


def _specimens_across(
    table: DataTable, numeric: list[Column], when: Column | None, length: Column | None
) -> _Points | None:
    """A first column of times, or of sizes, and then a column of the other for each specimen."""
    if not numeric:
        return None
    first = when or length or numeric[0]
    others = [column for column in numeric if column is not first]
    if not _are_specimens(table, first, others):
        return None
    by_size = first is length if when or length else _holds_sizes(table, first)
    shared = np.tile(_times(table, first), len(others))
    own = np.concatenate([roles.measured(table, column) for column in others])
    names = [f"{n}: {column.name}" for n, column in enumerate(others, 1) for _ in column.cells]
    rows = list(range(len(table.lines))) * len(others)
    table.account.remark(
        f"{'Sizes' if by_size else 'Times'} from {quote(first.name)}, and "
        f"{count(len(others), 'column')} of {'times' if by_size else 'sizes'}, one for each crack."
    )
    if by_size:
        return _Points(names, rows, own, shared, None, first)
    return _Points(names, rows, shared, own, first, None)


def _are_specimens(table: DataTable, first: Column, others: list[Column]) -> bool:
    """Whether the `others` are named alike, or else all rise with the `first`."""
    if len(others) < 2 or len(first.distinct()) < 0.9 * len(first.cells):
        return False
    if len({re.sub(r"\d+|\b[a-z]$", "", column.key).strip() for column in others}) == 1:
        return True
    if len(others) < 3 or any(map(_measures, others)):
        return False
    return all(_rises_with(_times(table, first), _times(table, column)) for column in others)


def _holds_sizes(table: DataTable, first: Column) -> bool:
    """Whether the column that the specimens share holds sizes, and not times."""
    if _is_time(first):
        return False
    if any(mentions(first, words) for words in SIZES):
        return True
    if first.is_dated():
        return False
    raise table.fail(
        f"it seems to have a column for each specimen. Say what {quote(first.name)} holds: "
        f"give it as {option('time')} or as {option('size')}."
    )
