"""From the entries of a log to lives, each with its own ages."""

from dataclasses import dataclass

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import ENDS, FAILURES, Event, Events, among
from optimaint.records.maintenance.lives import consistency
from optimaint.records.maintenance.lives.entries import Entries, read_entries, with_running_time
from optimaint.records.maintenance.lives.in_service import after_entries
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Flags, InService, Ints
from optimaint.records.maintenance.terms import LOG_END, OWN_END
from optimaint.records.maintenance.window import (
    Window,
    ends_of_watch,
    moment,
    read_window,
    refuse_window,
)
from optimaint.tables.table import Floats
from optimaint.tables.words import count, some


@dataclass(frozen=True)
class Lives:
    """The lives whose beginning is known, item by item and in order.

    `rows`, `life` and `ages` are by entry, and the last entry of a life is its end. The others
    are by life: `watched` is the age from which a failure would be in the log, and `from_new`
    says that the life is known to be the item's first. `leaders` gives, for each row of the
    table, the row that stands for its event. `unaged` counts the failures of other lives.
    """

    rows: Ints
    life: Ints
    ages: Floats
    items: Ints
    ends: Events
    origins: Floats
    lengths: Floats
    watched: Floats
    from_new: Flags
    leaders: Ints
    unaged: int
    in_service: InService | None


@dataclass(frozen=True)
class Life:
    """An item from new to its end. `rows` are in order of `ages`, and the last is the end."""

    item: str
    rows: list[int]
    ages: Floats
    end: Event | None


def split_lives(log: Log, *, need_ages: bool = True) -> list[Life]:
    """Every life in a log of inspections, one by one."""
    lives = follow(log, need_ages=need_ages)
    cuts = np.flatnonzero(steps.firsts(lives.life))[1:]
    parts = zip(np.split(lives.rows, cuts), np.split(lives.ages, cuts), strict=True)
    return [
        Life(log.name(item), rows.tolist(), ages, end if end in ENDS else None)
        for (rows, ages), item, end in zip(parts, lives.items, lives.ends, strict=True)
    ]


def follow(log: Log, *, need_ages: bool = True, repairs: bool = False) -> Lives:
    """Cut each item's entries into lives. It is new again after a failure or a suspension."""
    reading, window = log.reading, read_window(log)
    if restarts := reading.ages == "restart":
        refuse_window(log)
    entries, leaders = read_entries(log, window.until)
    births, close = _births(log, window.since), ends_of_watch(log, window.until)
    in_service = after_entries(log, entries, births, close, repairs=repairs)
    consistency.check(log, entries, births, close)
    if close is not None and reading.layout != "readings":
        entries = with_running_time(log, entries, close, births < close)

    first, new = steps.firsts(entries.items), among(entries.events, Event.NEW)
    fell = np.append(False, np.diff(entries.times) < 0)
    begins = first | new | fell | np.append(False, among(entries.events, *ENDS)[:-1])
    life, heads = np.cumsum(begins) - 1, np.flatnonzero(begins)
    opening, closing = entries.take(heads), entries.take(steps.lasts(life))
    renewed = np.zeros(len(heads)) if restarts else entries.back[heads - 1]
    origins = np.select([new[heads], first[heads]], [opening.times, births[opening.items]], renewed)
    from_new = first[heads] & np.isfinite(origins)

    watched = np.zeros(len(heads))
    if reading.late_after is not None:
        # An item that is first seen late in life would not be in the log had it failed before.
        ages = opening.times - origins
        watched = np.where(
            from_new & (np.bincount(life) > 1) & (ages > reading.late_after), ages, 0
        )
    if reading.layout in ("histories", "readings"):
        _start_at_first_rows(log, origins, opening, closing, need_ages=need_ages)
    if window.since is not None:
        origins[first[heads] & (closing.times < origins)] = np.nan
        watched = np.fmax(watched, window.since - origins)
    ends = closing.events
    if reading.layout == "readings":
        ends[log.means("nothing")[closing.rows]] = Event.FAILURE

    known = np.isfinite(origins)
    kept, unaged = known[life], among(ends[~known], *FAILURES)
    _describe(log, window, unaged)
    return Lives(
        rows=entries.rows[kept],
        life=(np.cumsum(known) - 1)[life[kept]],
        ages=(entries.times - origins[life]).clip(0)[kept],
        items=opening.items[known],
        ends=ends[known],
        origins=origins[known],
        lengths=(closing.times - origins).clip(0)[known],
        watched=watched[known],
        from_new=from_new[known],
        leaders=leaders,
        unaged=int(unaged.sum()),
        in_service=in_service,
    )


def _births(log: Log, since: float | None) -> Floats:
    """When each item was new, for those whose first entry does not say; NaN if not known."""
    size, earliest = len(log.names), moment(log, "ages_known_from")
    usual = 0.0 if not log.reading.is_calendar else np.nan if since is None else since
    births = np.where(log.extent.known, usual, np.nan)
    if (installed := log.values.get("installed")) is not None:
        born = -steps.highest(log.items, -installed, size)
        births = np.where(np.isnan(born), births, born)
    if earliest is not None and since is None and (old := births < earliest).any():
        births[old] = np.nan
        log.table.account.remark(
            f"Ages are not known for {count(old.sum(), 'item')} from before {log.show(earliest)}."
        )
    return births


def _start_at_first_rows(
    log: Log, origins: Floats, opening: Entries, closing: Entries, *, need_ages: bool
) -> None:
    """An item that is read from its first row on, with no installation, is new at that row."""
    unknown = np.isnan(origins)
    origins[unknown] = opening.times[unknown]
    names = [log.name(item) for item in opening.items[unknown & (closing.times > opening.times)]]
    if names and need_ages and log.reading.layout == "histories":
        log.table.account.doubt(
            f"No installation is recorded for {count(len(names), 'item')} ({some(names, 3)}). "
            "Each was taken to be new at its first row. If not, add its 'installed' row."
        )


def _describe(log: Log, window: Window, unaged: Flags) -> None:
    """Say where lives begin and end. `unaged` marks the failures among those of unknown start."""
    reading, account = log.reading, log.table.account
    if reading.layout == "outages":
        account.remark("A life runs from the end of one outage to the start of the next.")
    elif reading.layout == "readings":
        account.remark("Each run of readings was taken to end in a failure at its last one.")
    if window.since is not None:
        new = (
            ", and an item with no earlier entry counts as new then" if reading.is_calendar else ""
        )
        account.remark(f"The record begins at {log.show(window.since)}{new}.")
    elif len(unaged):
        of = f", with {count(unaged.sum(), 'failure')} of unknown age" if unaged.any() else ""
        account.remark(
            f"The time before an item's first failure or renewal is left out{of}. If the items "
            f"were new when the record began, give that time with {log.way('since')}."
        )
    _describe_end(log, window.until)


def _describe_end(log: Log, until: float | None) -> None:
    account = log.table.account
    if until is not None:
        account.remark(f"Running time counts up to {log.show(until)}.")
    elif log.reading.end_of_watch == OWN_END:
        account.remark("Running time counts up to each item's own last row.")
    elif log.reading.end_of_watch == LOG_END:
        account.remark(
            f"Running time counts up to the log's last entry, {log.show(log.extent.last)}. "
            f"If the record goes on beyond it, give its end with {log.way('until')}."
        )
