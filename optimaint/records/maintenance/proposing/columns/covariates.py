"""Which columns measure something about an item. Being a number is not enough."""

from collections.abc import Sequence

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance import headings
from optimaint.records.maintenance.columns import Log
from optimaint.records.maintenance.events import among
from optimaint.records.maintenance.vocabulary import FAILURES, Event
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import any_word, count, fold, option, quote, some

_JOB = any_word(
    r"duration dauer duree durac\w* work_order ^inspection$ ^visit$ qty quantity minutes? mins?"
)


def measurements(log: Log, wanted: Sequence[str] | None, *, followed: bool) -> dict[str, Floats]:
    """The covariates by name: those `wanted`, or else the columns that hold measurements."""
    table = log.table
    found: dict[str, Floats] = {}
    if wanted is not None:
        for column in dict.fromkeys(map(table.column, wanted)):
            if column in (log.time, log.event, log.parts["entry"]):
                raise table.fail(f"{quote(column.name)} is a time or the event, not a covariate.")
            numeric = column.is_numeric()
            found |= (
                {column.name: roles.measured(table, column)} if numeric else _levels(table, column)
            )
        return found
    unused = [f"{quote(c.name)} (empty)" for c in table.columns if not c.distinct()]
    failed = among(log.events, *FAILURES).astype(float)
    for column in log.parts.free():
        why = _why_not(log, column, followed=followed)
        if why is None:
            values = roles.measured(table, column)
            if not np.isfinite(values).any() or np.nanmin(values) == np.nanmax(values):
                why = "constant"
            elif _repeats(values, log.times) or _repeats(values, failed):
                why = "it repeats the time or the event"
            elif column.name in found:
                raise table.fail(f"several columns are called {quote(column.name)}. Rename one.")
            else:
                found[column.name] = values
                continue
        unused.append(f"{quote(column.name)} ({why})")
    if unused:
        more = f" and {len(unused) - 12} more" * (len(unused) > 12)
        table.account.remark(f"Not used: {', '.join(unused[:12])}{more}.")
    return found


def readings_in(log: Log) -> list[Column]:
    """The columns that could be readings taken at a visit."""
    # A glance at some rows spares a long log the sorting out of its texts.
    step = len(log.times) // 1000 + 1
    glances = {c: Column(c.name, c.cells[:1000] + c.cells[::step]) for c in log.parts.free()}
    columns = [column for column, glance in glances.items() if glance.is_numeric()]
    columns = [column for column in columns if _why_not(log, column, followed=True) is None]
    return [column for column in columns if len(column.distinct()) > 1]


def _why_not(log: Log, column: Column, *, followed: bool) -> str | None:
    """Why the column is no measurement; None if it may be one."""
    if headings.is_date(column):
        return "a date"
    if roles.is_identifier(column):
        return "an identifier"
    if not column.is_numeric():
        return "text"
    if mentions(column, headings.COST) or mentions(column, headings.WORK_TIME):
        return "about the work"
    whole = headings.holds_counts(column)
    if whole and not mentions(column, headings.CONDITION) and _is_label(log, column):
        return "a label"
    if headings.may_be_days(column):
        return "perhaps a date"
    if mentions(column, headings.LEFT_TO_RUN):
        return "it gives the end away"
    clock = mentions(column, headings.AGE) or mentions(column, headings.METER)
    clock = clock or called(column, headings.SPAN) or called(column, headings.TIME)
    if mentions(column, headings.RUNNING) and mentions(column, headings.SPAN):
        return "another clock"
    return "not a reading" if followed and (clock or mentions(column, _JOB)) else None


def _is_label(log: Log, column: Column) -> bool:
    """Whether whole numbers name things, as those of a crew, a priority or a first column do."""
    if mentions(column, headings.MEASURE):
        return False
    if called(column, headings.ASSET) or mentions(column, headings.LABEL):
        return True
    if column is not log.table.columns[0] or len(column.distinct()) < 4:
        return False
    values = np.unique(log.table.numbers(column))
    return bool((np.diff(values[np.isfinite(values)]) == 1).all())


def note_blanks(log: Log, name: str, values: Floats) -> None:
    """Tell of the inspections at which a reading is missing."""
    if blank := np.flatnonzero(among(log.events, Event.SEEN, None) & np.isnan(values)).tolist():
        log.table.account.doubt(
            f"{quote(name)} is missing at {count(len(blank), 'inspection')}, first on line "
            f"{log.table.lines[blank[0]]}."
        )


def _repeats(values: Floats, other: Floats) -> bool:
    both = np.isfinite(values) & np.isfinite(other)
    if both.sum() < 5 or np.ptp(values[both]) == 0 or np.ptp(other[both]) == 0:
        return False
    return bool(abs(np.corrcoef(values[both], other[both])[0, 1]) > 0.9999)


def _levels(table: DataTable, column: Column) -> dict[str, Floats]:
    """A column of categories as one indicator for each but the first."""
    levels = {fold(cell): cell for cell in sorted(column.distinct(), reverse=True)}
    if not 2 <= len(levels) <= 20:
        raise table.fail(
            f"{quote(column.name)} has {len(levels)} different entries. Text needs 2 to 20 to "
            f"serve as {option('covariate')}."
        )
    entries, codes = column.codes()
    folded = np.array([fold(entry) for entry in entries])
    known = np.where([entry in column.distinct() for entry in entries], 1.0, np.nan)
    first, *others = sorted(levels)
    table.account.remark(f"{quote(column.name)} is measured against {some([levels[first]])}.")
    return {f"{column.name}={levels[key]}": (known * (folded == key))[codes] for key in others}
