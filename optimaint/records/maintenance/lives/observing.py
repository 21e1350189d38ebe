"""From one component's rows to the observations that the fits take."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import FAILURES, Events, among
from optimaint.records.maintenance.lives import checks, counts, telling
from optimaint.records.maintenance.lives.covariates import covariates_of
from optimaint.records.maintenance.lives.exposure import from_histories, recurrences
from optimaint.records.maintenance.lives.histories import follow
from optimaint.records.maintenance.lives.in_service import among_lives
from optimaint.records.maintenance.lives.rows import from_lives, in_sequence
from optimaint.records.maintenance.lives.work import read_work
from optimaint.records.maintenance.loading.choosing import components
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import (
    Exposure,
    InService,
    Ints,
    Observations,
    Recurrences,
)
from optimaint.records.maintenance.window import clock_of
from optimaint.tables.table import DataTable, Floats
from optimaint.tables.words import count, some

Recode = Callable[[DataTable, dict[str, Floats]], dict[str, Floats]]


@dataclass(frozen=True)
class _Found:
    """`ends` says how each life ended, and `weights` how many items it stands for."""

    spells: Exposure
    ends: Events
    weights: Floats
    recurrences: Recurrences | None
    leaders: Ints
    in_service: InService | None
    example: list[str]


def observe(log: Log, recode: Recode | None = None, *, repairs: bool = False) -> Observations:
    """Read the lives, the repeated failures and the jobs, and say how.

    `recode` may change the covariates before lives are cut into spells. With `repairs`, the
    record must follow items through their failures.
    """
    if "failures" in log.values:
        log = counts.spread(log)
    if log.reading.total is not None:
        log = counts.with_total(log)
    reading, table, told = log.reading, log.table, telling.tell_columns(log)
    covariates = {} if repairs else covariates_of(log)
    if not repairs:
        table.account.remark(
            f"Covariates: {some(covariates, 20)}." if covariates else "No covariates."
        )
    if recode is not None:
        covariates = recode(table, covariates)
    found = (_followed if reading.follows_items else _row_by_row)(log, covariates, repairs=repairs)
    named = reading.has("item") or reading.has("position")
    units = len(np.unique(log.items)) if named else None
    if reading.follows_items:
        units = int(log.extent.known.sum())
    if repairs and found.recurrences is not None:
        told |= telling.tell_repairs(log, found.recurrences, units or 1)
    else:
        told |= telling.tell_lives(log, found.ends, found.weights, units if named else None)
    corrective, preventive = read_work(log, found.leaders)
    timing, places = (
        reading.covariate_timing if reading.follows_items else "start",
        components(log, "position"),
    )
    return Observations(
        table=table,
        component=reading.component or (places[0] if len(places) == 1 else None),
        layout=reading.layout,
        clock=clock_of(reading),
        spells=found.spells,
        covariates=list(covariates),
        timing=timing if found.spells.varying else None,
        recurrences=found.recurrences,
        units=units,
        corrective=corrective,
        preventive=preventive,
        currency=log.currencies[0] if len(log.currencies) == 1 else None,
        reading=told,
        in_service=found.in_service,
        example=found.example,
    )


def _row_by_row(log: Log, covariates: dict[str, Floats], *, repairs: bool) -> _Found:
    spells, ends = from_lives(log, covariates)
    repeated = _lives_in_sequence(log, spells, ends) if repairs else None
    example = telling.first_lives(spells, ends, clock_of(log.reading).unit)
    leaders = np.arange(len(log.times))
    return _Found(spells, ends, spells.weights, repeated, leaders, among_lives(log), example)


def _lives_in_sequence(log: Log, spells: Exposure, ends: Events) -> Recurrences:
    """Times between failures add up to each item's own clock."""
    rows = in_sequence(log)
    plain = spells.sound is None and not spells.start.any() and (spells.weights == 1).all()
    if not plain or not len(rows) == len(ends) == len(log.times):
        raise log.table.fail(
            "it holds separate lives, and follows no item through its repairs. That takes every "
            "life of each item from its start, with the exact time of its end."
        )
    log.table.account.remark("Each item's lives are laid end to end, in the order of their rows.")
    lengths, watched = spells.stop[rows], spells.start[rows]
    return recurrences(log.items[rows], ends[rows], lengths, watched, from_new=True, renew=True)


def _followed(log: Log, covariates: dict[str, Floats], *, repairs: bool) -> _Found:
    table, lives = log.table, follow(log, repairs=repairs)
    if not (lives.lengths > lives.watched).any():
        raise table.fail("no life in it lasts any time.")
    spells, ends = from_histories(log, lives, covariates)
    failed = among(lives.ends, *FAILURES)
    if lives.unaged and log.reading.is_calendar and not spells.failed.any() and not covariates:
        raise table.fail(
            "no failure in it follows an earlier renewal of the same item, so no age at failure "
            f"is known. Say when the items were new with {log.way('since')} or "
            f"{log.way('installed')}, or check {log.way('item')}."
        )
    if (tied := (failed & (lives.lengths == 0)).sum()) and not repairs:
        table.account.remark(f"Not counted as a life: {count(tied, 'failure')} at an age of 0.")
    first = steps.firsts(lives.items)
    from_new = bool(lives.from_new[first].all())
    repeated = recurrences(
        lives.items, lives.ends, lives.lengths, lives.watched, from_new=from_new, renew=repairs
    )
    checks.check(log, lives, repeated)
    goes_on = (failed[:-1] & ~first[1:]).any() and log.reading.layout != "readings"
    return _Found(
        spells,
        ends,
        np.ones(len(ends)),
        repeated if goes_on or repairs else None,
        lives.leaders,
        lives.in_service,
        telling.one_history(log, lives, clock_of(log.reading).unit),
    )
