"""The cells that say how long each job took and what it cost. A fit can do without them."""

import re
from collections.abc import Sequence

import numpy as np

from optimaint.base.currencies import distinct, in_heading, spelled
from optimaint.base.errors import InputError
from optimaint.records.maintenance.loading import cells
from optimaint.records.maintenance.log import Log
from optimaint.tables import units
from optimaint.tables.numbers import PLAIN, readings, unit_beside
from optimaint.tables.table import Column, Floats
from optimaint.tables.words import quote, some

_AMOUNT = re.compile(r"([-+−(]?)\s*([^\d(+−-]*?)\s*([-+−(]?[.,]?\d(?:.*\d)?)\s*(\D*?)\s*([-)]?)")


def durations(log: Log, columns: Sequence[Column]) -> dict[str, Floats]:
    """In hours, as the role "duration", if they can be read."""
    given, account = log.reading.duration_unit, log.table.account
    if not columns or given == "none":
        return {}
    if cells.holds_clocks(columns[0]):
        return {"duration": cells.hours_of(columns[0])}
    if given is None:
        way = "Set duration_unit" if log.is_given else "Add one to the heading"
        account.remark(f"{quote(columns[0].name)} gives no unit, so no durations were read. {way}.")
        return {}
    if not (unit := given if given in units.DAYS else units.time_unit(given)):
        raise InputError(f"Set duration_unit to {', '.join(units.DAYS)} or none, not '{given}'.")
    try:
        return {"duration": 24 * units.DAYS[unit] * log.table.numbers(columns[0], strict=False)}
    except InputError as error:
        account.doubt(f"No durations were read: {error}")
        return {}


def prices(log: Log, columns: Sequence[Column], currencies: Sequence[Column]) -> dict[str, Floats]:
    """Their sum, as the role "cost", if they can be read. The log learns their currencies."""
    if not columns:
        return {}
    log.currencies = _currencies(columns, currencies)
    try:
        values = np.array([log.table.numbers(bare(column), strict=False) for column in columns])
    except InputError as error:
        if len(log.currencies) < 2:
            log.table.account.doubt(f"No costs were read (see {log.way('cost')}): {error}")
        return {}
    return {"cost": np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))}


def in_one_currency(log: Log) -> None:
    """Costs in several currencies cannot be added up."""
    log.currencies = distinct(log.currencies)
    if len(log.currencies) > 1:
        log.table.account.doubt(f"No costs were read, since they are in {some(log.currencies)}.")
        log.values.pop("cost", None)


def bare(column: Column) -> Column:
    """The column without its currency signs."""
    numbers = {cell: _priced(cell)[0] for cell in _marked(column)}
    if all(cell == number for cell, number in numbers.items()):
        return column
    return Column(column.name, [numbers.get(cell, cell) for cell in column.cells])


def _marked(column: Column) -> list[str]:
    """The entries that are more than bare numbers, each of which is a spelling of its own."""
    return [cell for cell in column.spellings()[0] if cell and not PLAIN.fullmatch(cell)]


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


def _currencies(columns: Sequence[Column], own: Sequence[Column]) -> list[str]:
    """Those that the costs state: in their cells, their heading or a column of their `own`."""
    found = [spelled(cell) or cell for column in own for cell in column.distinct()]
    for column in columns:
        signs = [sign for cell in _marked(column) for sign in _priced(cell)[1]]
        signs += in_heading(column.name)
        # A spreadsheet puts its own `$` or `€` on any amount, so a column of currencies knows best.
        found += [sign for sign in signs if not found or not own or len(sign) > 1]
    return distinct(found)
