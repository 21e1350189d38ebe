"""What the rules found, written down as a reading of the files' own columns."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from optimaint.base.errors import InputError
from optimaint.records.maintenance.events import ANY, spelling
from optimaint.records.maintenance.loading import cells
from optimaint.records.maintenance.notation import Notes
from optimaint.records.maintenance.observations import Options
from optimaint.records.maintenance.proposing.columns.headings import is_date
from optimaint.records.maintenance.proposing.columns.parts import Origin, origins
from optimaint.records.maintenance.proposing.draft import Draft, clock_of, is_calendar, times_of
from optimaint.records.maintenance.proposing.drafting import Findings, has_column
from optimaint.records.maintenance.proposing.entries import shortened
from optimaint.records.maintenance.reading import Reading, Sheet
from optimaint.records.maintenance.terms import LOG_END, OWN_END, ROLES, TIMES
from optimaint.tables import dates
from optimaint.tables.table import Column, DataTable, conditions

_RENAMED = {"component_column": "component", "progress": "status"}


def write_reading(found: Findings, tables: Sequence[DataTable], options: Options) -> Reading:
    draft, keys = found.draft, dict(found.keys)
    played = _roles(found, keys)
    keys |= {"since": options.since, "time_unit": _time_unit(draft, options)}
    keys["until"] = options.until if options.until is not None else keys.get("until")
    keys |= {"covariate_timing": options.covariate_timing, "latest_year": _latest_year(played)}
    sheets = [_sheet(found, played, table, place, options) for place, table in enumerate(tables)]
    for name, entry in conditions(options.where):
        places = [place for place, table in enumerate(tables) if has_column(table, name)] or [0]
        for place in places:
            sheets[place]["keep"][tables[place].key_of(tables[place].column(name))] = entry
    second = Sheet(file=tables[1].path.name, **sheets[1]) if len(tables) > 1 else None
    notes = Notes(rules=dict(draft.parts.rules))
    return Reading(**keys, **sheets[0], sheet=options.sheet, second=second, notes=notes)


def _roles(found: Findings, keys: dict[str, Any]) -> dict[str, list[Column]]:
    """The columns of each role. A part that this layout has no use for gives none."""
    draft = found.draft
    parts = {_RENAMED.get(p, p.replace("_", " ")): c for p, c in draft.parts.columns.items() if c}
    played = {role: columns for role, columns in parts.items() if role in ROLES}
    if "end" in played and keys["layout"] in ("events", "totals"):
        keys |= {"until": OWN_END} if keys["layout"] == "totals" else {}
        keys["layout"] = "outages"
    elif "end" in played and keys["layout"] != "outages":
        played["closed"] = played.pop("end")
    if keys["layout"] not in ("lives", "inspections"):
        unused = {"entry", "last sound", "last seen", "count"}
        unused |= set() if is_calendar(draft) else {"installed"}
        played = {role: columns for role, columns in played.items() if role not in unused}
    if keys["layout"] in ("events", "outages"):
        keys.setdefault("until", LOG_END)
    for role in played.keys() & TIMES:
        times_of(draft, played[role][0])  # which stops if only one of two times is a date
    played["covariate"] = [column for column in found.covariates if column.is_numeric()]
    played["category"] = [column for column in found.covariates if not column.is_numeric()]
    return played


def _time_unit(draft: Draft, options: Options) -> str | None:
    clock = clock_of(draft, options.time_unit)
    if is_calendar(draft):
        return "dates" if is_date(draft.time) else "calendar years"
    return clock.unit if clock.stated else None


def _latest_year(played: dict[str, list[Column]]) -> int | None:
    """Starts with two-digit years that lie after every end may be of the century before."""
    starts = [c for role in ("installed", "entry") for c in played.get(role, ()) if c.is_dated()]
    if not starts or not cells.has_short_year(starts[0]).any():
        return None
    years = []
    for column in (starts[0], played["time"][0]):
        with suppress(InputError):
            moments = dates.read_dates(column.distinct(), None, "")
            years.append(np.array([moment.year for moment in moments if moment]))
    if len(years) < 2 or not all(map(len, years)):
        return None
    begun, last = years[0], int(years[1].max())
    if not len(late := begun[begun > last]) or len(late) == len(begun):
        return None
    return last if begun.min() - (late.max() - 100) <= np.ptp(begun) / 4 else None


def _sheet(
    found: Findings, played: dict[str, list[Column]], table: DataTable, place: int, options: Options
) -> dict[str, Any]:
    draft = found.draft
    own = {role: _keys(origins(*columns), place) for role, columns in played.items()}
    sheet: dict[str, Any] = {
        "encoding": None if place else options.encoding,
        "columns": _columns(table, own),
        "fill_down": _keys(draft.filled, place),
        "keep": {},
        **_spellings(table, own),
    }
    if own["time"] and "failures" not in own:
        sheet["events"] = _events(found, table, place, own.get("event", []))
    if own.get("status"):
        sheet["status"] = draft.stages
    return sheet


def _keys(sources: Sequence[Origin], place: int) -> list[str]:
    return list(dict.fromkeys(key for table, key in sources if table == place))


def _columns(table: DataTable, own: dict[str, list[str]]) -> dict[str, str | list[str]]:
    """In the file's order, but that the pieces of one role stand in the order of their joining."""
    keys = [table.key_of(column) for column in table.columns]
    for pieces in own.values():
        slots = sorted(map(keys.index, pieces))
        for slot, key in zip(slots, pieces, strict=True):
            keys[slot] = key
    played = {key: [role for role, pieces in own.items() if key in pieces] for key in keys}
    return {key: held if len(held) > 1 else [*held, "unused"][0] for key, held in played.items()}


def _spellings(table: DataTable, own: dict[str, list[str]]) -> dict[str, str | None]:
    """The order of dates and the decimal mark, so that next month's rows need not settle them."""
    orders, marks = {table.date_order}, {table.decimal}
    for role in own.keys() - {"item", "position", "component", "event", "status", "category"}:
        for column in map(table.column, own[role]):
            with suppress(InputError):
                if not column.is_dated():
                    marks.add(table.decimal or table.mark_of(column))
                elif table.date_order is None:
                    orders.add(dates.order_of(column.distinct(), ""))
    mark = _only(marks)
    return {"date_order": _only(orders), "decimal": mark and {".": "point", ",": "comma"}[mark]}


def _only(values: set[str | None]) -> str | None:
    known = values - {None}
    return known.pop() if len(known) == 1 else None


def _events(found: Findings, table: DataTable, place: int, keys: list[str]) -> dict[str, str]:
    """The entries of one table, the most frequent first."""
    draft, words = found.draft, found.words
    if draft.event is None:
        return dict(words)
    entries = draft.event.cells
    if joined := draft.table.joined:
        entries = entries[joined[0] :] if place else entries[: joined[0]]
    own = [entry if spelling(entry) != "" else "" for entry, _ in Counter(entries).most_common()]
    if not keys:
        return {ANY: words[own[0]] if own else "nothing"}
    others = [entry for entry in words if entry and not draft.table.joined]
    lines = shortened(draft, {entry: words[entry] for entry in [*own, *others]})
    if (
        "" in words and not cells.is_filled(table.column(keys[0])).all()
    ):  # in rows that the rules passed
        lines.setdefault("", words[""])
    return lines
