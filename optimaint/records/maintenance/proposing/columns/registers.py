"""A register of items beside a log of their failures, whatever each calls the key."""

from dataclasses import replace
from itertools import product

from optimaint.records import roles
from optimaint.records.maintenance.observations import Options
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.columns.events import find_events
from optimaint.records.maintenance.proposing.columns.parts import Parts, Traced, origins
from optimaint.records.roles import mentions
from optimaint.tables.table import Column, DataTable
from optimaint.tables.words import fold


def with_register(tables: list[DataTable], options: Options) -> tuple[DataTable, Options] | None:
    """The log, with what the register says of each row's item. None if neither is a register."""
    for register, log in (tables, tables[::-1]):
        if _lists_items(register, options) and (keys := _keys(register, log)):
            listed, named = keys
            places = {roles.spelling(cell): row for row, cell in enumerate(listed.cells)}
            rows = [places.get(roles.spelling(cell)) for cell in named.cells]
            key = Traced(named.name, named.cells, origins(*sorted(keys, key=origins)))
            columns: list[Column] = [key if c is named else c for c in log.columns]
            for column in _wanted(register, options):
                cells = ["" if row is None else column.cells[row] for row in rows]
                columns.append(Traced(column.name, cells, origins(column)))
            layout = options.layout if options.layout in ("outages", "totals") else "events"
            return replace(log, columns=columns), replace(options, item=key.name, layout=layout)
    return None


def _lists_items(table: DataTable, options: Options) -> bool:
    """Whether it says when items were new, and nothing of what happened to them."""
    dates = [c for c in table.columns if headings.is_date(c) or headings.holds_years(c)]
    origin = [c for c in dates if mentions(c, headings.ORIGIN) or c.name == options.installed]
    clocks = [c for c in table.columns if c.is_numeric() and roles.called(c, headings.TIME)]
    find_events(parts := Parts(table), Options())
    has_events = parts["event"] is not None and parts.rules["event"] != "coded-work"
    return bool(origin) and dates == origin and not clocks and not has_events


def _keys(register: DataTable, log: DataTable) -> tuple[Column, Column] | None:
    """A column in which no name comes twice, and one of the log's that has mostly those names."""
    unique = [c for c in register.columns if len(c.distinct()) == len(c.cells) and not c.is_dated()]
    shares = {}
    for listed, named in product(unique, (c for c in log.columns if not c.is_dated())):
        known, names = (set(map(roles.spelling, c.distinct())) for c in (listed, named))
        if len(names) > 1 and 5 * len(names & known) >= 4 * len(names):
            is_named = listed.key == named.key or roles.called(named, headings.ASSET)
            shares[listed, named] = (is_named, len(names & known))
    return max(shares, key=shares.__getitem__, default=None)


def _wanted(register: DataTable, options: Options) -> list[Column]:
    asked = {fold(name) for name in roles.listed(options.covariates)}
    timed = (headings.is_date, headings.holds_years)
    return [c for c in register.columns if fold(c.name) in asked or any(is_(c) for is_ in timed)]
