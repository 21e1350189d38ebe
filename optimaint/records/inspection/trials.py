"""The outcome of an inspection trial: which flaws were found, against their size."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optimaint.base.errors import InputError
from optimaint.records import roles
from optimaint.records.maintenance.proposing.columns.events import is_binary, yes_or_no
from optimaint.records.roles import called, mentions, pick
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import any_word, fold, option, quote, some

SIZES = (
    any_word(r"\w*lengths? len \w*lange longueur longitud lunghezza comprimento"),
    any_word(r"\w*sizes? \w*grosse taille tamano damage intensity ^a(?:_(?:mm|in|inch|um|m|cm))?$"),
    any_word(r"\w*depths? height \w*tiefe profondeur profundidad area diameter crack flaw defect"),
)
"""Words for the size of a crack, the most usual first."""

_FOUND = r"hits? found finds? detect\w* indicat\w* seen gefunden erkannt treffer trouve\w*"
_HIT = any_word(rf"{_FOUND} result\w* outcome response success\w* y")
_HIT_WORD = any_word(rf"{_FOUND} ^[hdx]$ positive")
_MISS = any_word(
    r"miss\w* (?:no|not|non|nicht|un)_?(?:hit|found|gefunden|erkannt|de?tect\w*|ind\w*)"
)
_MISS_WORD = any_word(r"^m$ ^nd$ negative")
_TRIALS = any_word(
    r"n total (?:.*_)?(?:trials?|attempts|opportunities|inspected|tested|tests|inspections) "
    r"(?:n|no|number|num|total)(?:_of)?_(?:flaws|cracks|defects|total) count"
)


@dataclass(frozen=True)
class Trials:
    """At each of `sizes`, `hits` out of `attempts`. `name` is that of the column of sizes."""

    name: str
    sizes: Floats
    hits: Floats
    attempts: Floats


@dataclass(frozen=True)
class _Outcomes:
    """The columns of outcomes. If they are counts, one more has the `total` or the `misses`."""

    columns: list[Column]
    total: Column | None = None
    misses: Column | None = None


def read_trials(
    table: DataTable, size: str | None, hit: Sequence[str], attempts: str | None
) -> Trials:
    """One row a flaw, with a column for each inspection, or one row a size, with counts."""
    given = [table.column(name) for name in (size, attempts, *hit) if name is not None]
    free = [column for column in table.columns if column not in given and column.distinct()]
    outcomes = _find_outcomes(table, free, hit, attempts)
    numeric = _possible_sizes(free, outcomes)
    measure = table.column(size) if size else size_column(table, numeric)
    sizes = roles.measured(table, measure)
    table.refuse(measure, sizes < 0, "is negative")
    hits, tries = _hits_and_attempts(table, outcomes)
    _note_columns(table, measure, outcomes, numeric)
    unusable = {
        "no size": np.isnan(sizes),
        "no outcome": ~(tries > 0) | np.isnan(hits),
        "size 0, so no flaw": sizes == 0,
    }
    used = usable_rows(table, unusable)
    if not used.any():
        raise table.fail("no row has both a size and an outcome.")
    return Trials(measure.name, sizes[used], hits[used], tries[used])


def _find_outcomes(
    table: DataTable, free: list[Column], hit: Sequence[str], attempts: str | None
) -> _Outcomes:
    columns = [table.column(name) for name in hit] or [_outcome_column(table, free)]
    if attempts:
        return _Outcomes(columns, total=table.column(attempts))
    if not columns[0].is_numeric():
        return _Outcomes(columns)
    counts = [column for column in free if column not in columns and _may_be_count(column)]
    if total := pick(table, "attempts", "the attempts", [c for c in counts if called(c, _TRIALS)]):
        return _Outcomes(columns, total=total)
    return _Outcomes(columns, misses=next((c for c in counts if mentions(c, _MISS)), None))


def _may_be_count(column: Column) -> bool:
    repeats = len(column.distinct()) < len(column.cells)
    return column.is_numeric() and (repeats or not roles.is_identifier(column))


def _possible_sizes(free: list[Column], outcomes: _Outcomes) -> list[Column]:
    taken = (*outcomes.columns, outcomes.total, outcomes.misses)
    numeric = [column for column in free if column.is_numeric() and column not in taken]
    return [column for column in numeric if is_size(column) or not roles.is_identifier(column)]


def _hits_and_attempts(table: DataTable, outcomes: _Outcomes) -> tuple[Floats, Floats]:
    counted = outcomes.total or outcomes.misses
    if counted is None:
        found = np.array([_hit_or_miss(table, column) for column in outcomes.columns])
        return np.nansum(found, axis=0), np.isfinite(found).sum(axis=0).astype(float)
    if len(outcomes.columns) > 1:
        raise table.fail(f"with counts, give one column as {option('hit')}.")
    hits, tries = _counts(table, outcomes.columns[0]), _counts(table, counted)
    if outcomes.misses:
        tries = tries + hits
    elif _counts_misses(outcomes.columns[0]):
        hits = tries - hits
    if (wrong := (hits > tries) | (hits < 0)).any():
        raise table.fail("there are more outcomes than attempts.", wrong.argmax())
    return hits, tries


def _note_columns(
    table: DataTable, measure: Column, outcomes: _Outcomes, numeric: list[Column]
) -> None:
    counted = outcomes.total or outcomes.misses
    others = [column.name for column in numeric if column is not measure]
    table.account.remark(
        f"Sizes from {quote(measure.name)}; outcomes from {some(c.name for c in outcomes.columns)}"
        + (f" and {quote(counted.name)}." if counted else ".")
        + (f" Not used: {some(others)}; see {option('size')}." if others else "")
    )
    if len(outcomes.columns) > 1:
        table.account.doubt(
            "Inspections of one flaw were pooled as if independent, so intervals are too narrow."
        )


def usable_rows(table: DataTable, unusable: dict[str, NDArray[np.bool_]]) -> NDArray[np.bool_]:
    """The rows that are left. Each of the others is skipped for the first reason that it has."""
    used = np.ones(len(table.lines), dtype=bool)
    for reason, rows in unusable.items():
        table.skip_rows(np.flatnonzero(used & rows), reason)
        used &= ~rows
    return used


def is_size(column: Column) -> bool:
    """Whether the name leaves no doubt that the column is a size."""
    return any(mentions(column, words) for words in SIZES[:2])


def has_outcomes(table: DataTable) -> bool:
    """Whether some column holds hits and misses, or counts the attempts."""
    meanings = [{_word(cell) for cell in column.sample()} for column in table.columns]
    return {True, False} in meanings or any(called(c, _TRIALS) for c in table.columns[1:])


def _word(cell: str) -> bool | None:
    word = fold(cell)
    if _MISS.search(word) or _MISS_WORD.search(word):
        return False
    return True if _HIT_WORD.search(word) else yes_or_no(cell)


def _counts_misses(column: Column) -> bool:
    """Whether the name is 'missed' or 'not found', unlike 'hit/miss'."""
    key = roles.keys(column)[1]
    return bool(_MISS.search(key)) and not _HIT.search(_MISS.sub("", key))


def _is_named_for_hits(column: Column) -> bool:
    if is_size(column) or _counts_misses(column):
        return False
    return mentions(column, _HIT) and not roles.is_identifier(column)


def _outcome_column(table: DataTable, free: list[Column]) -> Column:
    two_way = [c for c in free if all(_word(cell) is not None for cell in c.sample())]
    named = list(filter(_is_named_for_hits, free))
    found = pick(
        table,
        "hit",
        "the outcome (repeat the option to pool them)",
        [column for column in named if column in two_way],
        [c for c in named if all(cell.isdigit() for cell in c.sample())],
        [column for column in two_way if len({_word(cell) for cell in column.sample()}) == 2],
        named,
        two_way,
    )
    if found is None:
        raise InputError(
            f"{roles.lacking(table, 'hit', 'the outcome, hit or miss')} If the outcome is the "
            f"strength of a signal, name it with {option('signal')} instead."
        )
    return found


def size_column(table: DataTable, numeric: list[Column]) -> Column:
    numeric = [column for column in numeric if not is_binary(column)]
    tiers = [[column for column in numeric if mentions(column, words)] for words in SIZES]
    found = pick(table, "size", "the size", *tiers, numeric)
    if found is None:
        raise roles.lacking(table, "size", "the size of the flaw")
    return found


def _hit_or_miss(table: DataTable, column: Column) -> Floats:
    meanings = {cell: _word(cell) for cell in column.distinct()}
    table.refuse(
        column,
        [meanings.get(cell, False) is None for cell in column.cells],
        "is neither a hit (1, yes, hit) nor a miss (0, no, miss). "
        f"For counts, name the column of {option('attempts')}. If it is the strength of a signal, "
        f"name it with {option('signal')}, and give {option('decision_level')}",
    )
    if _counts_misses(column) and is_binary(column):
        table.account.remark(f"Under {quote(column.name)}, 1 or yes is a miss.")
        meanings = {cell: not meaning for cell, meaning in meanings.items()}
    meanings |= {cell: False for cell in set(column.cells) if fold(cell) in ("nd", "n d")}
    return np.array([meanings.get(cell, np.nan) for cell in column.cells], dtype=float)


def _counts(table: DataTable, column: Column) -> Floats:
    values = roles.measured(table, column)
    table.refuse(column, (values < 0) | (values % 1 > 0), "is no count")
    return values
