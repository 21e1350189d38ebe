"""How a record was read, in a few plain lines and as data."""

from collections.abc import Mapping

import numpy as np

from optimaint.records.maintenance.events import FAILURES, MEANINGS, Event, Events, among
from optimaint.records.maintenance.lives.histories import Lives
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Exposure, Recurrences
from optimaint.records.maintenance.terms import COUNTS, LAYOUTS, ROLES
from optimaint.tables.table import Floats
from optimaint.tables.words import count, quote, some

_IN_JSON = {"component": "component_column", "status": "progress"}
_UNTOLD = ("currency", "covariate", "category", "unused")
_MOST_SHOWN = 6


def tell_columns(log: Log) -> dict[str, object]:
    """Say what kind of record it is, and which column has which role."""
    reading, rules = log.reading, log.reading.notes.rules
    names = {
        role: list(dict.fromkeys(name for sheet in reading.sheets() for name in sheet.named(role)))
        for role in ROLES
        if reading.has(role) and role not in _UNTOLD
    }
    rule = "reading" if log.is_given else rules.get("layout")
    source = quote(reading.notes.source) if reading.notes.source else "the reading"
    why = {None: "", "given": ", as the options say", "reading": f", as {source} says"}
    told = "; ".join(f"{some(own)} for {ROLES[role]}" for role, own in names.items())
    log.table.account.remarks[:0] = [
        f"Read as {LAYOUTS[reading.layout]}{why.get(rule, f', by the rule {rule}')}.",
        f"Columns: {told}.",
    ]
    _tell_events(log)
    columns = _as_data(names, {} if log.is_given else rules)
    return {"layout": reading.layout, "rule": rule, "columns": columns}


def _as_data(names: Mapping[str, list[str]], rules: Mapping[str, str]) -> dict[str, object]:
    columns: dict[str, list[str]] = {}
    for role, own in names.items():
        key = "counts" if role in COUNTS else _IN_JSON.get(role, role.replace(" ", "_"))
        columns.setdefault(key, []).extend(own)
    return {key: {"names": own, "rule": rules.get(key, "reading")} for key, own in columns.items()}


def _tell_events(log: Log) -> None:
    for sheet in log.reading.sheets():
        by_event: dict[Event, list[str]] = {event: [] for event in Event}
        for entry, word in sheet.events.items():
            if entry and word in MEANINGS and word != "skip":
                by_event[MEANINGS[word][0]].append(entry)
        legend = [f"{some(own, 4)} is {event.value}" for event, own in by_event.items() if own]
        if legend and (named := sheet.named("event")):
            log.table.account.remark(f"Events from {some(named)}: {'; '.join(legend)}.")


def tell_lives(log: Log, ends: Events, weights: Floats, units: int | None) -> dict[str, object]:
    """Say how many lives ended in each way."""
    failed, found, renewed, running = (
        round(weights[among(ends, *kinds)].sum())
        for kinds in (FAILURES, [Event.FOUND], [Event.SUSPENSION], [Event.SEEN, Event.NEW])
    )
    lives = failed + renewed + running
    of = f" of {count(units, 'item')}" if units else ""
    later = f" ({found:,} of them found only at an inspection)" if found else ""
    planned = f", {renewed:,} ended without one" if renewed else ""
    log.table.account.remark(
        f"{lives:,} {'life' if lives == 1 else 'lives'}{of}: {failed:,} ended in a failure{later}"
        f"{planned}, and {running:,} {'was' if running == 1 else 'were'} still running."
    )
    return {"lives": lives, "failures": failed, "suspensions": renewed, "running": running}


def tell_repairs(log: Log, repeated: Recurrences, units: int) -> dict[str, object]:
    """Say how many failures there are on the items' own clocks."""
    renewed = among(log.events, Event.SUSPENSION).any() and len(repeated.stop) > units
    log.table.account.remark(
        f"{count(len(repeated.times), 'failure')} of {count(units, 'item')}"
        f"{'; a planned renewal starts a new item' if renewed else ''}."
    )
    return {"failures": len(repeated.times), "items": units}


def one_history(log: Log, lives: Lives, unit: str) -> list[str]:
    """The lives of one item, which has as many as can be shown."""
    counts = np.bincount(lives.items[lives.lengths > 0])
    item = int(np.abs(counts - _MOST_SHOWN + 0.5).argmin())
    own = np.flatnonzero((lives.items == item) & (lives.lengths > 0))
    lines = [f"The lives of {quote(log.name(item)) if log.name(item) else 'the item'}:"]
    for life in own[-_MOST_SHOWN:]:
        start, length = lives.origins[life], lives.lengths[life]
        span = f"{log.show(start)} to {log.show(start + length + 1e-9)}"
        lines.append(f"  {span}: {length:,.4g} {unit}, {_ending(lives.ends[life])}")
    if len(own) > _MOST_SHOWN:
        lines.insert(1, f"  ({len(own) - _MOST_SHOWN:,} before these)")
    return lines


def first_lives(spells: Exposure, ends: Events, unit: str) -> list[str]:
    lines = ["The first lives:"]
    for row, stop in enumerate(spells.stop[:_MOST_SHOWN]):
        sound = stop if spells.sound is None else spells.sound[row]
        age = f"{sound:,.6g} to {stop:,.6g}" if sound < stop else f"{stop:,.6g}"
        times = f" ({count(spells.weights[row], 'item')})" if spells.weights[row] != 1 else ""
        lines.append(f"  {age} {unit}, {_ending(ends[row])}{times}")
    return lines


def _ending(end: Event | None) -> str:
    if end in FAILURES:
        return "failed"
    return "ended without a failure" if end is Event.SUSPENSION else "still running"
