"""How long the jobs of a log took and what they cost, where it says."""

import re

import numpy as np

from optimaint.base.currencies import distinct, in_heading, spelled
from optimaint.base.errors import InputError
from optimaint.records.maintenance import headings, steps
from optimaint.records.maintenance.columns import Log
from optimaint.records.maintenance.observations import Flags, Ints, Work
from optimaint.records.roles import called, keys, listed, mentions
from optimaint.tables import units
from optimaint.tables.numbers import PLAIN, readings, unit_beside
from optimaint.tables.table import Column, Floats
from optimaint.tables.words import any_word, option, quote, some

_REPAIR = any_word(r"repair\w* m?ttr fix duration dauer duree duracion duracao repara\w* reparo")
_DOWN = any_word(r"down\w* outage\w* stop\w* stillstand\w* ausfall\w* parada paro arret")
_NO_LENGTH = any_word(r"labou?r\w* man_?h\w* est\w* plan\w* response wait\w* lead travel since")
_NO_COST = any_word(
    r"est\w* plan\w* budget\w* cent(?:er|re) code type unit per rate down\w* lost loss production "
    r"purchase acqui\w* cum\w*"
)
_TOTAL = any_word(r"total gesamt\w*")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_AMOUNT = re.compile(r"([-+−(]?)\s*([^\d(+−-]*?)\s*([-+−(]?[.,]?\d(?:.*\d)?)\s*(\D*?)\s*([-)]?)")
_CURRENCY = any_word("currenc(?:y|ies) curr ccy wahrung devise moneda moeda valuta waluta")


def find_work(log: Log) -> None:
    """Give out the parts 'duration' and 'cost'. Neither is worth a question, so the first wins."""
    parts = log.parts
    wanted = {name.casefold() for name in listed(log.options.covariates)}
    words = (headings.COST, headings.WORK_TIME, headings.LENGTH)
    free = [c for c in parts.free() if any(mentions(c, each) for each in words)]
    free = [c for c in free if c.name.casefold() not in wanted and not c.is_dated()]
    costs = [c for c in free if mentions(c, headings.COST) and not mentions(c, _NO_COST)]
    costs = [column for column in costs if _bare(column).is_numeric()]
    if parts.is_open("cost") and costs:
        totals = [c for c in costs if mentions(c, _TOTAL) or len(c.key.split()) == 1]
        parts.assign("cost", totals[:1] or costs, "named-cost")
    lengths = [c for c in free if not mentions(c, headings.COST) and not mentions(c, _NO_LENGTH)]
    lengths = [c for c in lengths if c.is_numeric() or all(map(_CLOCK.fullmatch, c.sample()))]
    lengths = [column for column in lengths if not mentions(column, headings.WHOLE_LIFE)]
    dated = headings.is_date(log.time)
    lengths = [column for column in lengths if dated or mentions(column, headings.WORK_TIME)]
    lengths.sort(key=lambda column: (not mentions(column, _REPAIR), not mentions(column, _DOWN)))
    if parts.is_open("duration") and lengths:
        parts.assign("duration", lengths[:1], "named-duration")


def _priced(cell: str) -> tuple[str, list[str]]:
    """A cell without the currencies that stand before or after its number, and those."""
    found = None if readings(cell) and not unit_beside(cell) else _AMOUNT.fullmatch(cell)
    if not found:
        return cell, []
    sign, before, digits, after, closing = found.groups()
    after = re.sub(r"^[,.:]-+ *", "", after)  # as in `450,- Kč`
    signs = [spelled(text) for text in (before, after) if text]
    if not signs or not all(signs):
        return cell, []
    return sign + digits + closing, list(filter(None, signs))


def _bare(column: Column) -> Column:
    """The column without its currency signs."""
    bare = {cell: _priced(cell)[0] for cell in column.distinct() if not PLAIN.fullmatch(cell)}
    if all(cell == number for cell, number in bare.items()):
        return column
    return Column(column.name, [bare.get(cell, cell) for cell in column.cells])


def read_work(log: Log, leaders: Ints, *kinds: Flags) -> list[Work]:
    """The jobs in each of `kinds` of rows. Rows with one leader are one job, at their sum."""
    size = len(leaders)
    hours, costs = steps.highest(leaders, _hours(log), size), _costs(log)
    stated = np.bincount(leaders, np.isfinite(costs), size) > 0
    costs = np.where(stated, np.bincount(leaders, np.nan_to_num(costs), size), np.nan)
    jobs = [rows & (leaders == np.arange(size)) for rows in kinds]
    return [Work(int(j.sum()), hours[j & (hours >= 0)], costs[j & (costs >= 0)]) for j in jobs]


def _hours(log: Log) -> Floats:
    table, column = log.table, log.parts["duration"]
    unknown = np.full(len(log.times), np.nan)
    if column is None:
        if not log.parts.is_open("duration") or not headings.is_date(log.time):
            return unknown
        if log.ends is not None:
            return 24 * (log.ends - log.times)
        closed = log.parts["closed"]
        if closed is None:
            return unknown
        table.account.remark(f"A job is taken to last until {quote(closed.name)}.")
        return 24 * (table.days(closed) - log.times)
    entries, codes = column.codes()
    if all(map(_CLOCK.fullmatch, column.sample())):
        clocks = [_CLOCK.fullmatch(entry) for entry in entries]
        parts = [c.groups("0") if c else ("nan",) * 3 for c in clocks]
        return (np.array(parts, dtype=float) @ [1, 1 / 60, 1 / 3600])[codes]
    try:
        values, beside = table.numbers(column, strict=False), table.unit(column)
    except InputError as error:
        table.account.doubt(f"No durations were read: {error}")
        return unknown
    texts = (beside, column.name, keys(column)[1])
    if unit := next(filter(None, map(units.time_unit, texts)), None):
        return 24 * units.DAYS[unit] * values
    table.account.remark(
        f"{quote(column.name)} gives no unit, so no durations were read. Add one to the heading."
    )
    return unknown


def _costs(log: Log) -> Floats:
    columns, unknown = log.parts.columns.get("cost", []), np.full(len(log.times), np.nan)
    if not columns:
        return unknown
    if len(signs := currencies(log)) > 1:
        log.table.account.doubt(f"No costs were read, since they are in {some(signs)}.")
        return unknown
    try:
        values = np.array([log.table.numbers(_bare(column), strict=False) for column in columns])
    except InputError as error:
        log.table.account.doubt(f"No costs were read (see {option('cost')}): {error}")
        return unknown
    return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))


def currencies(log: Log) -> list[str]:
    """The currencies that the costs state: in their cells, heading or a column beside."""
    columns = log.parts.columns.get("cost", [])
    if not columns:
        return []
    own = [column for column in log.table.columns if _names_currencies(column)]
    found = [spelled(cell) or cell for column in own for cell in column.distinct()]
    for column in columns:
        cells = (cell for cell in column.distinct() if not PLAIN.fullmatch(cell))
        signs = [sign for cell in cells for sign in _priced(cell)[1]]
        signs += in_heading(column.name)
        # A spreadsheet puts its own `$` or `€` on any amount, so a column of currencies knows best.
        found += [sign for sign in signs if not found or not own or len(sign) > 1]
    return distinct(found)


def _names_currencies(column: Column) -> bool:
    """Whether it is headed `Currency`, or is such as `Cost currency` and holds only those."""
    if not mentions(column, _CURRENCY) or column.is_numeric():
        return False
    return called(column, _CURRENCY) or all(map(spelled, column.sample()))
