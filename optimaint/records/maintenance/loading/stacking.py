"""One log from a reading's tables: their rows together, the items numbered, the extent known."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimaint.base.errors import InputError
from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import ENDS, among
from optimaint.records.maintenance.loading import cells, costs, register
from optimaint.records.maintenance.loading.sheets import Rows
from optimaint.records.maintenance.log import Extent, Faults, Log
from optimaint.records.maintenance.observations import Flags, Ints
from optimaint.records.maintenance.reading import Reading
from optimaint.records.maintenance.window import clock_of
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import quote

_FOR_SINGLE_LIVES: tuple[str, ...] = ("entry", "last sound", "count", "failures")
_Arrays = Mapping[str, NDArray[Any]]


def load(reading: Reading, tables: Sequence[DataTable], *, is_given: bool) -> Log:
    """`tables` have the columns that the reading needs of its own table, and of its second."""
    clock_of(reading)  # which refuses an unknown unit
    _refuse_gaps(reading, tables[0])
    pairs = zip(reading.sheets(), tables, strict=True)
    sources = [Rows(reading, sheet, table, is_given=is_given) for sheet, table in pairs]
    logs, hints, unwanted = [], [], None
    for source in sources:
        there, kept = source.filters()
        if not source.sheet.named("time") and not kept.all():
            unwanted = set(map(cells.key_of, source.hints(~kept).values["item"]))
        if (there & ~kept).any() and reading.follows_items and reading.ages == "run on":
            with suppress(InputError):
                hints.append(source.hints(there & ~kept))
        logs.append(source.rows(kept))
    log = _named_rows(logs[0] if len(logs) == 1 else _stacked(*logs))
    costs.in_one_currency(log)
    if log.values["listed"].any():
        chosen = register.lend(log, unwanted)
        log, hints = log.take(chosen), [*hints, log.take(~chosen)]
    return _numbered(_without_faults(log), hints)


def _refuse_gaps(reading: Reading, table: DataTable) -> None:
    if not reading.has("time"):
        raise table.fail('the reading gives no column the role "time".')
    if reading.layout == "outages" and not (reading.has("end") or reading.has("duration")):
        raise table.fail('outages need a column with the role "end" or "duration".')
    if reading.has("end") and reading.layout != "outages":
        raise table.fail(
            'the role "end" is for the layout "outages". A life runs from "installed" to "time", '
            'and the end of a job during which the item runs is "closed".'
        )
    idle = _FOR_SINGLE_LIVES if reading.follows_items else ()
    idle += () if reading.has("failures") else ("at risk", "survivors", "withdrawn")
    for role in filter(reading.has, idle):
        raise table.fail(f'the layout "{reading.layout}" has no use here for the role "{role}".')
    named = [bool(sheet.named("item")) for sheet in reading.sheets()]
    has_register = not all(sheet.named("time") for sheet in reading.sheets())
    if not all(named) and (has_register or (any(named) and reading.follows_items)):
        raise table.fail('to be joined, both tables need a column with the role "item".')


def _stacked(first: Log, second: Log) -> Log:
    table, other, sizes = first.table, second.table, (len(first.times), len(second.times))
    account = table.account
    account.remark(f"{sizes[1]:,} of the rows are from {other.path.name}.")
    account.remarks += [remark for remark in other.account.remarks if remark not in account.remarks]
    account.doubts += [f"{other.path.name}: {warning}" for warning in other.account.warnings()]
    names = {_bare(name): name for name in first.covariates}
    below = {names.get(_bare(name), name): values for name, values in second.covariates.items()}
    return replace(
        first,
        table=replace(table, lines=table.lines + other.lines, joined=(sizes[0], other.path)),
        values=_together(first.values, second.values, sizes),
        covariates=_together(first.covariates, below, sizes),
        currencies=first.currencies + second.currencies,
    )


def _bare(name: str) -> str:
    return Column(name, []).key.replace(" ", "")


def _together(above: _Arrays, below: _Arrays, sizes: Sequence[int]) -> dict[str, NDArray[Any]]:
    both = {}
    for name, some_values in {**above, **below}.items():
        blank = "" if some_values.dtype == object else np.nan
        halves = zip((above, below), sizes, strict=True)
        both[name] = np.concatenate(
            [half.get(name, np.full(size, blank, some_values.dtype)) for half, size in halves]
        )
    return both


def _named_rows(log: Log) -> Log:
    if "item" in log.values and log.reading.names == "letters and digits":
        log.values["item"] = cells.alike(log.values["item"])
    if "item" not in log.values or not log.reading.follows_items:
        return log
    codes, names = cells.numbered(log.values["item"])
    return log.without(~cells.is_filled(Column("", names))[codes], "no item")


def _without_faults(log: Log) -> Log:
    """Leave out the rows whose times contradict each other."""
    values, faults, times = log.values, Faults(log), log.times
    if log.reading.layout == "outages" and "end" not in values:
        days = clock_of(log.reading).days
        if not days or "duration" not in values:
            raise log.table.fail("to end outages by their durations, set both units of time.")
        values["end"] = times + values["duration"] / (24 * days)
    if log.reading.no_end == "no duration" and "end" in values:
        values["end"] = np.where(np.isnan(values["end"]), times, values["end"])
    none, follows = np.full(len(times), np.nan), log.reading.follows_items
    born, entry, sound = (values.get(role, none) for role in ("installed", "entry", "last sound"))
    time = log.heading("time")
    faults.note(
        values.get("end", none) < times, f"{log.heading('end')} is before the start of its outage"
    )
    faults.note(sound > times, f"{log.heading('last sound')} is later than {time}")
    if follows:
        early = (times < born) & log.reading.is_calendar
        named = values.get("item", np.full(len(times), ""))
        why = "seen before it is installed"
        faults.note(early, why, lambda row: f"item {quote(str(named[row]))} is {why}")
        if log.reading.layout not in ("events", "outages"):
            untimed = np.isnan(times) & among(log.events, *ENDS)
            faults.note(untimed, f"a life ends here, but {time} is empty")
    elif log.reading.is_calendar:
        faults.note(np.fmax(born, entry) > times, "the life ends before its observation starts")
    else:
        faults.note(born > times, f"{log.heading('installed')} is more than {time}")
        faults.note(
            entry > times - np.nan_to_num(born), "the life ends before its observation starts"
        )
    return faults.sound_rows()


def _numbered(log: Log, hints: Sequence[Log]) -> Log:
    """`hints` are rows that are not fitted, but show how long the record went on."""
    if np.isnan(log.times).all() and not log.reading.has("last seen") and log.reading.until is None:
        raise log.table.fail(f"{log.heading('time')} is empty.")
    log = _for_each_position(log)
    blank = np.full(len(log.times), "", dtype=object)
    units, unit_names = cells.numbered(log.values.get("item", blank))
    places, place_names = cells.numbered(log.values.get("position", blank))
    items, firsts = steps.by_first_row(units * len(place_names) + places)
    names = [(unit_names[units[row]], place_names[places[row]]) for row in firsts.tolist()]
    by_unit = steps.highest(units, _last_times(log), len(unit_names))
    last, known = np.fmax.reduce(by_unit), {cells.key_of(n): i for i, n in enumerate(unit_names)}
    for hint in hints:
        times = _last_times(hint)
        last = np.fmax.reduce(times, initial=last)
        codes, others = cells.numbered(hint.values.get("item", np.full(len(times), "")))
        own = np.array([known.get(cells.key_of(name), -1) for name in others], np.int64)[codes]
        np.fmax.at(by_unit, own[own >= 0], times[own >= 0])
    latest = unit_latest = by_unit[units[firsts]]
    if len(place_names) > 1:
        latest = steps.highest(items, _last_times(log), len(names))
    is_known = np.isfinite(latest) | (np.bincount(items, log.values["listed"], len(names)) > 0)
    first = np.fmin.reduce(log.times)
    extent = Extent(float(first), float(last), latest, unit_latest, is_known)
    return replace(log, items=items, names=names, extent=extent)


def _last_times(log: Log) -> Floats:
    return log.times if log.ends is None else np.fmax(log.times, log.ends)


def _for_each_position(log: Log) -> Log:
    """A register lists whole units, each of which has every part that the log names."""
    if (places := log.values.get("position")) is None:
        return log
    shared = log.values["listed"] & (places == "")
    return shared_out(log, "position", shared) if shared.any() else log


def shared_out(log: Log, role: str, shared: Flags) -> Log:
    """With a copy of each `shared` row for every label that the others have in this role."""
    labels = [label for label in cells.numbered(log.values[role][~shared])[1] if label]
    rows: Ints = np.repeat(np.arange(len(shared)), np.where(shared, len(labels), 1))
    log = log.take(rows)
    log.values[role][shared[rows]] = labels * int(shared.sum())
    return log
