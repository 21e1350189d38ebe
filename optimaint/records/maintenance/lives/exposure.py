"""Time at risk and repeated failures, from the lives of items that are followed in time."""

from itertools import compress

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import FAILURES, Event, Events, among
from optimaint.records.maintenance.lives.covariates import note_blanks
from optimaint.records.maintenance.lives.histories import Lives
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Exposure, Flags, Ints, Recurrences
from optimaint.tables.table import Floats
from optimaint.tables.words import count


def from_histories(
    log: Log, lives: Lives, covariates: dict[str, Floats]
) -> tuple[Exposure, Events]:
    """The spells, and how each life that has one ended.

    A spell lies between two entries, and takes the reading at the end that the reading names.
    """
    table, timing = log.table, log.reading.covariate_timing
    lasting = (lives.lengths > 0)[lives.life]
    rows, life, ages = lives.rows[lasting], lives.life[lasting], lives.ages[lasting]
    first = steps.firsts(life)
    # The added last row is that of the entries which have none.
    values = np.array([np.append(v, np.nan) for v in covariates.values()]).T
    values = values[rows] if covariates else np.empty((len(rows), 0))
    fixed = np.array([_is_fixed(column, life) for column in values.T], dtype=bool)
    for name in compress(covariates, ~fixed):
        note_blanks(log, name, covariates[name])
    failing = among(lives.ends, *FAILURES) & (lives.lengths > lives.watched)
    unread = np.isnan(values[steps.lasts(life) & failing[life]][:, ~fixed]).any(axis=1)
    if timing == "end" and 2 * unread.sum() > unread.size:
        raise table.fail(
            f"most failures have no reading of their own, so {log.way('covariate_timing')} "
            "cannot be 'end'."
        )
    held = np.empty_like(values)
    for place, column in enumerate(values.T):
        held[:, place] = _held(column, life, fixed=fixed[place], timing=timing)
    start = np.maximum(np.where(first, 0.0, np.roll(ages, 1)), lives.watched[life])
    used = (start < ages) & ~np.isnan(held).any(axis=1)
    life, start, stop, held = life[used], start[used], ages[used], held[used]
    failed = failing[life] & (stop == lives.lengths[life])
    found = failed & among(lives.ends, Event.FOUND)[life]
    sound = np.where(found, start, stop)
    if (earlier := found & log.means("failed earlier")[rows[used]]).any() and fixed.all():
        sound[earlier] = lives.watched[life[earlier]]
    if fixed.all():  # one spell then serves for a whole life
        last = steps.lasts(life)
        start, stop, sound = start[steps.firsts(life)], stop[last], sound[last]
        failed, held = failed[last], held[last]
    else:
        table.account.remark(
            "A reading holds until the next one, and a life counts from its first reading."
            if timing == "start"
            else "A reading holds back to the one before it."
        )
    if lost := int(failing.sum() - failed.sum()):
        table.account.doubt(f"Left out: {count(lost, 'failure')} before the life's first reading.")
    spells = Exposure(
        start,
        stop,
        failed,
        held,
        np.ones(len(stop)),
        not fixed.all(),
        sound if found.any() else None,
    )
    return spells, lives.ends[np.unique(life)]


def _is_fixed(values: Floats, life: Ints) -> bool:
    """Whether no life has two values of this covariate, and most have one."""
    most, least = steps.highest(life, values), -steps.highest(life, -values)
    present = np.unique(life)
    known = np.isfinite(most[present])
    return bool((most[present] == least[present])[known].all() and 2 * known.sum() > len(known))


def _held(values: Floats, life: Ints, *, fixed: bool, timing: str) -> Floats:
    """The reading for the spell that ends at each entry. A fixed one holds for the whole life."""
    if fixed:
        return steps.highest(life, values)[life]
    first = steps.firsts(life)
    last_read = np.maximum.accumulate(np.where(first | ~np.isnan(values), np.arange(len(life)), 0))
    held = values[last_read]
    return np.where(first, np.nan, np.roll(held, 1)) if timing == "start" else held


def recurrences(
    items: Ints, ends: Events, lengths: Floats, watched: Floats, *, from_new: bool, renew: bool
) -> Recurrences:
    """Each item's lives laid end to end. With `renew`, a suspension starts a new item."""
    begins = steps.firsts(items)
    if renew:
        begins = begins | np.append(False, among(ends[:-1], Event.SUSPENSION))[: len(begins)]
    item = np.cumsum(begins) - 1
    elapsed = np.cumsum(lengths)
    totals = elapsed - (elapsed - lengths)[begins][item]
    # Lives of no length are tied failures, which count if the life before them was watched.
    entered = np.where(lengths > watched, totals - lengths + watched, np.nan)
    start = -steps.highest(item, -entered).round(9)
    last = steps.lasts(item)
    totals = totals.round(9)
    stop, failed = totals[last], among(ends, *FAILURES)
    kept: Flags = stop > start
    counted = failed & kept[item] & (totals > start[item])
    return Recurrences(
        item=(np.cumsum(kept) - 1)[item[counted]],
        times=totals[counted],
        start=start[kept].clip(0),
        stop=stop[kept],
        closed=failed[last][kept],
        from_new=from_new,
    )
