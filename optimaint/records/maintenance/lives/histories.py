"""From the entries of a log to lives, each with its own ages."""

from dataclasses import dataclass

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.columns import Log, is_calendar, times_of
from optimaint.records.maintenance.entries import Entries, read_entries, with_running_time
from optimaint.records.maintenance.events import Events, among
from optimaint.records.maintenance.in_service import after_entries
from optimaint.records.maintenance.observations import Flags, InService, Ints
from optimaint.records.maintenance.vocabulary import ENDS, FAILURES, Event
from optimaint.records.maintenance.window import read_window, refuse_window, show
from optimaint.tables.table import Floats
from optimaint.tables.words import count, option, quote, some


@dataclass(frozen=True)
class Lives:
    """The lives whose beginning is known, item by item and in order.

    `rows`, `life` and `ages` are by entry, and the last entry of a life is its end. The others
    are by life: `watched` is the age from which a failure would be in the log, and `from_new`
    says that the life is known to be the item's first. `leaders` gives, for each row of the
    table, the row that stands for its event.
    """

    rows: Ints
    life: Ints
    ages: Floats
    items: Ints
    ends: Events
    lengths: Floats
    watched: Floats
    from_new: Flags
    leaders: Ints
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
    lives = follow(log, "histories", need_ages=need_ages)
    cuts = np.flatnonzero(steps.firsts(lives.life))[1:]
    parts = zip(np.split(lives.rows, cuts), np.split(lives.ages, cuts), strict=True)
    return [
        Life(log.names[item], rows.tolist(), ages, end if end in ENDS else None)
        for (rows, ages), item, end in zip(parts, lives.items, lives.ends, strict=True)
    ]


def follow(log: Log, layout: str, *, need_ages: bool = True, repairs: bool = False) -> Lives:
    """Cut each item's entries into lives. It is new again after a failure or a suspension."""
    since, until = read_window(log)
    entries, leaders = read_entries(log, layout, until)
    if not len(entries.rows):
        raise log.table.fail(f"it has no entry before {option('until')}.")
    before, after = steps.pairs(entries.items, np.arange(len(entries.rows)))
    moves = entries.times[after] - entries.times[before]
    restarts = bool((moves < 0).any())
    if restarts:
        refuse_window(log)
    if layout == "histories":
        _refuse_pooled_items(log, moves, entries.events[before] == entries.events[after])
    births = _births(log, entries, layout, since, moves)
    in_service = after_entries(log, layout, entries, births, repairs=repairs)
    entries = with_running_time(log, entries, layout, until, np.isfinite(births))

    first, new = steps.firsts(entries.items), among(entries.events, Event.NEW)
    ended = among(entries.events, *ENDS)
    fell = np.append(False, np.diff(entries.times) < 0) & restarts
    begins = first | new | fell | np.append(False, ended[:-1])
    life, heads = np.cumsum(begins) - 1, np.flatnonzero(begins)
    tails = np.flatnonzero(steps.lasts(life))
    items, opening = entries.items[heads], entries.times[heads]
    renewed = np.zeros(len(heads)) if restarts else entries.back[heads - 1]
    origins = np.select([new[heads], first[heads]], [opening, births[items]], renewed)
    from_new = first[heads] & np.isfinite(origins)

    watched = np.zeros(len(heads))
    if layout in ("histories", "readings"):
        # An item that is first seen late in life would not be in the log had it failed before.
        usual = np.median(moves[moves > 0]) if (moves > 0).any() else 0.0
        late = from_new & (tails > heads) & (opening - origins > 1.5 * usual)
        watched[late] = (opening - origins)[late]
        guessed = np.isnan(origins)
        origins[guessed] = opening[guessed]
        if layout == "histories" and need_ages:
            _doubt_origins(log, items[guessed & (entries.times[tails] > opening)])
    if since is not None:
        origins[first[heads] & (entries.times[tails] < origins)] = np.nan
        watched = np.fmax(watched, since - origins)
    ends = entries.events[tails]
    if layout == "readings":
        ends[among(ends, None)] = Event.FAILURE

    known = np.isfinite(origins)
    ages = (entries.times - origins[life]).clip(0)
    _describe(log, layout, (since, until), among(ends[~known], *FAILURES))
    kept = known[life]
    return Lives(
        rows=entries.rows[kept],
        life=(np.cumsum(known) - 1)[life[kept]],
        ages=ages[kept],
        items=items[known],
        ends=ends[known],
        lengths=ages[tails][known],
        watched=watched[known],
        from_new=from_new[known],
        leaders=leaders,
        in_service=in_service,
    )


def _births(log: Log, entries: Entries, layout: str, since: float | None, moves: Floats) -> Floats:
    """When each item was new, for those whose first entry does not say; NaN if not known."""
    table, size = log.table, len(log.names)
    first = entries.take(steps.firsts(entries.items))
    if not is_calendar(log):
        births = np.full(size, 0.0)
        if layout == "totals" and since is None and _joined_late(entries, first, moves):
            births[:] = np.nan
            table.account.doubt(
                f"{quote(log.time.name)} is far from 0 at the items' first entries, so the log "
                f"was taken to begin there. If it covers them from new, set {option('since')} to 0."
            )
        return births
    births = np.full(size, np.nan if since is None else since)
    installed = log.parts["installed"]
    if installed is None:
        return births
    born = -steps.highest(log.items, -times_of(log, installed), size)
    if (early := first.times < born[first.items]).any():
        name = quote(log.names[first.items[early][0]])
        raise table.fail(f"item {name} is seen before it is installed.", first.rows[early][0])
    if layout != "histories" and since is None and (moves > 0).any():
        unseen = log.extent.first - born > 2 * moves[moves > 0].mean()
        if unseen.any():
            born[unseen] = np.nan
            table.account.doubt(
                f"{count(int(unseen.sum()), 'item')} had been installed long before the log's "
                "first entry, and may have failed since. If the log covers them from new, set "
                f"{option('since')} to the first date of installation."
            )
    return np.where(np.isnan(born), births, born)


def _joined_late(entries: Entries, first: Entries, moves: Floats) -> bool:
    """Whether the meters had run for many lives, and longer than the log does, when it began."""
    if not (moves > 0).any() or among(first.events, Event.NEW).all():
        return False
    spans = entries.times[steps.lasts(entries.items)] - first.times
    lead = np.median(first.times[spans > 0])
    return bool(lead > 6 * moves[moves > 0].mean() and lead > np.median(spans[spans > 0]))


def _refuse_pooled_items(log: Log, moves: Floats, alike: Flags) -> None:
    named = log.parts["item"] or log.parts["position"]
    if not named and (alike & (moves == 0)).sum() > (moves > 0).sum() / 10:
        raise log.table.fail(
            "many rows have the same time. If they are of different items, name their column "
            f"with {option('item')}."
        )


def _doubt_origins(log: Log, items: Ints) -> None:
    if names := [log.names[item] for item in items]:
        log.table.account.doubt(
            f"No installation is recorded for {count(len(names), 'item')} ({some(names, 3)}). "
            "Each was taken to be new at its first row. If not, add its 'installed' row."
        )


def _describe(
    log: Log, layout: str, window: tuple[float | None, float | None], unaged: Flags
) -> None:
    """Say where lives begin and end. `unaged` marks the failures among those of unknown start."""
    (since, until), account = window, log.table.account
    if layout == "outages":
        account.remark("A life runs from the end of one outage to the start of the next.")
    elif layout == "readings":
        account.remark("Each run of readings was taken to end in a failure at its last one.")
    if since is not None:
        new = ", and an item with no earlier entry counts as new then" * is_calendar(log)
        account.remark(f"The record begins at {show(log, since)}{new}.")
    elif len(unaged):
        of = f", with {count(int(unaged.sum()), 'failure')} of unknown age" * bool(unaged.any())
        account.remark(
            f"The time before an item's first failure or renewal is left out{of}. If the items "
            f"were new when the record began, give that time with {option('since')}."
        )
    if until is not None:
        account.remark(f"Running time counts up to {show(log, until)}.")
    elif layout in ("events", "outages"):
        account.remark(
            f"Running time counts up to the log's last entry, {show(log, log.extent.last)}. "
            f"If the record goes on beyond it, give its end with {option('until')}."
        )
