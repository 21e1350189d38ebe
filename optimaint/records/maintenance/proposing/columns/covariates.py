"""Which columns measure something about an item. Being a number is not enough."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance.events import FAILURES, among
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.draft import Draft
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column, Floats
from optimaint.tables.words import any_word, quote

_JOB = any_word(
    r"duration dauer duree durac\w* work_order ^inspection$ ^visit$ qty quantity minutes? mins?"
)


def named_covariates(draft: Draft, wanted: Sequence[str]) -> list[Column]:
    columns = list(dict.fromkeys(map(draft.table.column, wanted)))
    for column in set(columns) & {draft.time, draft.event, draft.parts["entry"]}:
        raise draft.table.fail(f"{quote(column.name)} is a time or the event, not a covariate.")
    return columns


def measurements(draft: Draft, *, followed: bool) -> list[Column]:
    """The columns that hold measurements. The account says why the others do not."""
    table = draft.table
    reasons = {
        c: _why_not(draft, c, followed=followed) or _why_idle(draft, c) for c in draft.parts.free()
    }
    unused = [f"{quote(c.name)} (empty)" for c in table.columns if not c.distinct()]
    unused += [f"{quote(column.name)} ({why})" for column, why in reasons.items() if why]
    if unused:
        more = f" and {len(unused) - 12} more" if len(unused) > 12 else ""
        table.account.remark(f"Not used: {', '.join(unused[:12])}{more}.")
    found = [column for column, why in reasons.items() if why is None]
    for name, times in Counter(column.name for column in found).most_common(1):
        if times > 1:
            raise table.fail(f"several columns are called {quote(name)}. Rename one.")
    return found


def _why_idle(draft: Draft, column: Column) -> str | None:
    """Why a measurement cannot explain anything; None if it may."""
    values = roles.measured(draft.table, column, strict=False)
    if not np.isfinite(values).any() or np.nanmin(values) == np.nanmax(values):
        return "constant"
    failed = among(draft.events, *FAILURES).astype(float)
    if _repeats(values, draft.times) or _repeats(values, failed):
        return "it repeats the time or the event"
    units = (set(headings.SPAN.findall(each.key)) for each in (column, draft.time))
    if set.intersection(*units) and np.mean(values == draft.times) > 0.2:
        return "another clock"
    return None


def readings_in(draft: Draft) -> list[Column]:
    """The columns that could be readings taken at a visit."""
    # A glance at some rows spares a long log the sorting out of its texts.
    step = len(draft.times) // 1000 + 1
    glances = {c: Column(c.name, c.cells[:1000] + c.cells[::step]) for c in draft.parts.free()}
    columns = [column for column, glance in glances.items() if glance.is_numeric()]
    columns = [column for column in columns if _why_not(draft, column, followed=True) is None]
    return [column for column in columns if len(column.distinct()) > 1]


def _why_not(draft: Draft, column: Column, *, followed: bool) -> str | None:
    """Why the column is no measurement; None if it may be one."""
    if headings.is_date(column):
        return "a date"
    if roles.is_identifier(column):
        return "an identifier"
    if not column.is_numeric():
        return "text"
    if mentions(column, headings.COST) or mentions(column, headings.WORK_TIME):
        return "about the work"
    return _what_else(draft, column, followed=followed)


def _what_else(draft: Draft, column: Column, *, followed: bool) -> str | None:
    whole = headings.holds_counts(column)
    if whole and not mentions(column, headings.CONDITION) and _is_label(draft, column):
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


def _is_label(draft: Draft, column: Column) -> bool:
    """Whether whole numbers name things, as those of a crew, a priority or a first column do."""
    if mentions(column, headings.MEASURE):
        return False
    if called(column, headings.ASSET) or mentions(column, headings.LABEL):
        return True
    if column is not draft.table.columns[0] or len(column.distinct()) < 4:
        return False
    values = np.unique(draft.table.numbers(column))
    return bool((np.diff(values[np.isfinite(values)]) == 1).all())


def is_code(column: Column) -> bool:
    """Whether every row has one of a few whole numbers, under a heading of no known measure."""
    measured = mentions(column, headings.CONDITION) or mentions(column, headings.MEASURE)
    few = len(column.distinct()) <= 12 and "" not in column.cells
    return few and headings.holds_counts(column) and not measured


def _repeats(values: Floats, other: Floats) -> bool:
    both = np.isfinite(values) & np.isfinite(other)
    if both.sum() < 5 or np.ptp(values[both]) == 0 or np.ptp(other[both]) == 0:
        return False
    return bool(abs(np.corrcoef(values[both], other[both])[0, 1]) > 0.9999)
