"""How a record was read, in a few plain lines and as data, with what is doubtful about it."""

import numpy as np

from optimaint.records.maintenance import headings, vocabulary
from optimaint.records.maintenance.columns import Log
from optimaint.records.maintenance.events import Events, among, is_binary
from optimaint.records.maintenance.histories import Lives
from optimaint.records.maintenance.kinds import KINDS
from optimaint.records.maintenance.observations import Recurrences
from optimaint.records.maintenance.vocabulary import ENDS, FAILURES, Event
from optimaint.records.maintenance.window import show
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Floats
from optimaint.tables.words import count, fold, option, quote, some

_PARTS = {
    "item": "the item",
    "position": "its part",
    "component_column": "the component",
    "installed": "the installation",
    "entry": "the start",
    "last_sound": "when last seen sound",
    "time": "the time",
    "time_of_day": "the hour",
    "end": "the end",
    "last_seen": "when last seen",
    "date": "the order of rows",
    "event": "the event",
    "progress": "whether it was done",
    "count": "the number of items",
    "counts": "the counts",
    "duration": "the duration",
    "closed": "when the job was closed",
    "cost": "the cost",
}


def tell_columns(log: Log, layout: str, rule: str | None) -> dict[str, object]:
    """Say what kind of record it is and which column plays which part."""
    parts = log.parts
    played = [part for part in _PARTS if parts[part] and parts.rules[part] != "counts"]
    names = {part: [column.name for column in parts.columns[part]] for part in played}
    why = {None: "", "given": ", as the options say"}.get(rule, f", by the rule {rule}")
    told = "; ".join(f"{some(names[part])} for {_PARTS[part]}" for part in played)
    log.table.account.remarks[:0] = [f"Read as {KINDS[layout]}{why}.", f"Columns: {told}."]
    columns = {part: {"names": names[part], "rule": parts.rules[part]} for part in played}
    return {"layout": layout, "rule": rule, "columns": columns}


def tell_lives(log: Log, ends: Events, weights: Floats, units: int | None) -> dict[str, object]:
    """Say how many lives ended in each way."""
    failed, found, renewed, running = (
        round(weights[among(ends, *kinds)].sum())
        for kinds in (FAILURES, [Event.FOUND], [Event.SUSPENSION], [Event.SEEN, Event.NEW])
    )
    lives = failed + renewed + running
    of = f" of {count(units, 'item')}" if units else ""
    later = f" ({found:,} of them found only at an inspection)" * bool(found)
    planned = f", {renewed:,} ended without one" * bool(renewed)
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
        f"{'; a planned renewal starts a new item' * bool(renewed)}."
    )
    return {"failures": len(repeated.times), "items": units}


def doubt_log(log: Log, layout: str) -> None:
    """Warn of what a log of events leaves to be assumed."""
    account, event = log.table.account, log.event
    if event is None and log.parts.is_open("event") and log.options.layout is None:
        account.doubt(
            "No column says what happened, so every row was taken for a failure. "
            f"If one does, name it with {option('event')}."
        )
    if event is not None and not log.options.suspension:
        planned = [e for e in event.distinct() if log.meanings[e] is Event.SUSPENSION]
        plain = (vocabulary.RENEWING, vocabulary.CLOSING, headings.FAILURE)
        vague = [e for e in planned if not any(words.search(fold(e)) for words in plain)]
        if vague := [e for e in vague if vocabulary.meaning(e) is not Event.FAILURE]:
            account.doubt(
                f"{some(vague, 4)} was taken to make the item new. If it only services it, list "
                f"it with {option('ignore')}."
            )
        seen = among(log.events, Event.SEEN)
        if is_binary(event) and seen.sum() > len(np.unique(log.items)):
            account.doubt(
                f"Rows that are no failure under {quote(event.name)} renew nothing. If they are "
                f"planned replacements, list their entry with {option('suspension')}."
            )
    if event is not None and (blank := int(among(log.events, None).sum())):
        account.doubt(
            f"{quote(event.name)} is empty in {count(blank, 'row')}, which renew nothing."
        )
    for column in log.parts.free():
        causes = mentions(column, headings.CAUSE) or called(column, headings.FAILURE)
        if causes and not column.is_numeric() and len(column.distinct()) > 1:
            account.remark(f"Failures count alike, whatever {quote(column.name)} says.")
            break
    if closed := log.parts["closed"]:
        account.remark(
            f"An item is taken to run while its order is open. If it stands until "
            f"{quote(closed.name)}, name that with {option('end')}."
        )
    _doubt_dates(log, layout)


def _doubt_dates(log: Log, layout: str) -> None:
    """One slip of the year would give every item a very long life."""
    times = np.unique(log.times[np.isfinite(log.times)])
    if layout == "totals" or len(times) < 10:
        return
    late = times[-1] - times[-2] > 2 * (times[-2] - times[0]) and log.options.until is None
    if late or times[1] - times[0] > 3 * (times[-1] - times[1]):
        log.table.account.doubt(
            f"The dates run from {show(log, times[0])} to {show(log, times[-1])}, and one of "
            "those lies far from all the others. Check that it is no slip."
        )


def doubt_silence(log: Log, lives: Lives) -> None:
    """An item that was taken out of service, with no entry to say so, seems to run on for ever."""
    ended = among(lives.ends, *ENDS)
    if ended.sum() < 20:
        return
    silent = lives.items[~ended & (lives.lengths > 3 * lives.lengths[ended].max())]
    if names := [log.names[item] for item in silent]:
        log.table.account.doubt(
            f"{some(names, 3)} had no entry for far longer than any life lasted, and was taken to "
            "run on. If it left service, add a row 'retired' on that date."
        )


def doubt_mixture(log: Log) -> None:
    """Warn where one law is fitted to several sorts of equipment."""
    for column in log.parts.free():
        sorts = called(column, headings.SORT) or called(column, headings.COMPONENT)
        if sorts and not column.is_numeric() and len(column.distinct()) > 1:
            log.table.account.doubt(
                f"{quote(column.name)} holds several sorts ({some(column.distinct(), 3)}), which "
                f"were pooled. To fit them apart, name it with {option('component_column')}."
            )
            return
