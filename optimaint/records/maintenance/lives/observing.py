"""From one component's rows, in a known layout, to the observations that the fits take."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance import headings, telling
from optimaint.records.maintenance.columns import Log, clock_of, is_calendar
from optimaint.records.maintenance.covariates import measurements, readings_in
from optimaint.records.maintenance.events import Events, among, explain
from optimaint.records.maintenance.exposure import from_histories, recurrences
from optimaint.records.maintenance.histories import follow
from optimaint.records.maintenance.in_service import among_lives
from optimaint.records.maintenance.lives import find_count, from_lives, in_sequence, settle_start
from optimaint.records.maintenance.observations import (
    Exposure,
    InService,
    Ints,
    Observations,
    Recurrences,
)
from optimaint.records.maintenance.vocabulary import CLOSING, FAILURES, RENEWING, Event
from optimaint.records.maintenance.window import outside_window
from optimaint.records.maintenance.work import currencies, find_work, read_work
from optimaint.tables.table import DataTable, Floats
from optimaint.tables.words import count, option, quote, some

Recode = Callable[[DataTable, dict[str, Floats]], dict[str, Floats]]

_ROW_BY_ROW = ("lives", "inspections")


@dataclass(frozen=True)
class _Found:
    """`ends` says how each life ended, and `weights` how many items it stands for."""

    spells: Exposure
    ends: Events
    weights: Floats
    recurrences: Recurrences | None
    leaders: Ints
    in_service: InService | None


def observe(
    log: Log, layout: str, rule: str, recode: Recode | None = None, *, repairs: bool = False
) -> Observations:
    """Read the lives, the repeated failures and the jobs, and say how."""
    table, options = log.table, log.options
    if log.event is not None and log.parts.rules["event"] != "counts":
        explain(table, log.event, log.meanings)
        if not any(event in FAILURES for event in log.meanings.values()) and layout != "readings":
            raise table.fail(
                f"it has 0 failures: {quote(log.event.name)} holds only {some(log.meanings)}. "
                f"If an entry means one, give it with {option('failure')}."
            )
    if layout in _ROW_BY_ROW:
        settle_start(log)
        find_count(log)
        layout = "inspections" if log.parts["last_sound"] else layout
    find_work(log)
    reading = telling.tell_columns(log, layout, rule)
    telling.doubt_mixture(log)
    covariates = _covariates(log, layout, repairs=repairs)
    if recode is not None:
        covariates = recode(table, covariates)
    if layout in _ROW_BY_ROW:
        found = _row_by_row(log, covariates, repairs=repairs)
    else:
        found = _followed(log, layout, covariates, repairs=repairs)
    named = log.parts["item"] or log.parts["position"]
    units = len(np.unique(log.items)) if named else None
    if layout not in _ROW_BY_ROW:
        units = int(np.isfinite(log.extent.latest).sum())
    if repairs and found.recurrences is not None:
        reading |= telling.tell_repairs(log, found.recurrences, units or 1)
    else:
        reading |= telling.tell_lives(log, found.ends, found.weights, units if named else None)
    failed = among(log.events, *FAILURES) | (log.event is None and layout != "readings")
    planned = among(log.events, Event.SUSPENSION) & (log.said(RENEWING) | ~log.said(CLOSING))
    counted = ~outside_window(log)
    corrective, preventive = read_work(log, found.leaders, failed & counted, planned & counted)
    timing = "start" if layout in _ROW_BY_ROW else options.covariate_timing
    signs = currencies(log)
    return Observations(
        table=table,
        component=options.component or _only_component(log),
        layout=layout,
        clock=clock_of(log, options.time_unit),
        spells=found.spells,
        covariates=list(covariates),
        timing=timing if found.spells.varying else None,
        recurrences=found.recurrences,
        units=units,
        corrective=corrective,
        preventive=preventive,
        currency=signs[0] if len(signs) == 1 else None,
        reading=reading,
        in_service=found.in_service,
    )


def _only_component(log: Log) -> str | None:
    column = log.parts["position"]
    return column.distinct()[0] if column and len(column.distinct()) == 1 else None


def _covariates(log: Log, layout: str, *, repairs: bool) -> dict[str, Floats]:
    """Only tables of lives and inspection histories are there to hold measurements."""
    given = log.options.covariates
    wanted = None if given is None else roles.listed(given)
    if wanted is None and (repairs or layout not in (*_ROW_BY_ROW, "histories")):
        wanted = []
        if not repairs and (numbers := [column.name for column in readings_in(log)]):
            log.table.account.remark(
                f"Not used: {some(numbers)}, unless named with {option('covariate')}."
            )
    found = measurements(log, wanted, followed=layout not in _ROW_BY_ROW)
    if not repairs:
        log.table.account.remark(f"Covariates: {some(found, 20)}." if found else "No covariates.")
    return found


def _row_by_row(log: Log, covariates: dict[str, Floats], *, repairs: bool) -> _Found:
    spells, ends = from_lives(log, covariates)
    repeated = _lives_in_sequence(log, spells, ends) if repairs else None
    return _Found(
        spells, ends, spells.weights, repeated, np.arange(len(log.times)), among_lives(log)
    )


def _lives_in_sequence(log: Log, spells: Exposure, ends: Events) -> Recurrences:
    """Times between failures add up to each item's own clock."""
    named = log.parts["item"] is not None and len(np.unique(log.items)) < len(log.items)
    told = log.options.layout == "lives" or roles.mentions(log.time, headings.WHOLE_LIFE)
    rows = in_sequence(log)
    plain = spells.sound is None and not spells.start.any() and (spells.weights == 1).all()
    if not (named or told) or not plain or not len(rows) == len(ends) == len(log.times):
        raise log.table.fail(
            "it holds separate lives, and follows no item through its repairs. Name the items "
            f"with {option('item')}. For one machine, set {option('layout')} to totals if "
            f"{quote(log.time.name)} is a running total, or to lives if it is the time between "
            "failures."
        )
    log.table.account.remark("Each item's lives are laid end to end, in the order of their rows.")
    lengths, watched = spells.stop[rows], spells.start[rows]
    return recurrences(log.items[rows], ends[rows], lengths, watched, from_new=True, renew=True)


def _followed(log: Log, layout: str, covariates: dict[str, Floats], *, repairs: bool) -> _Found:
    table = log.table
    if log.event is None and layout == "histories":
        raise table.fail(
            f"no column seems to be the event. Name it with {option('event')}, or set "
            f"{option('layout')} to readings if each item was read until it failed."
        )
    if layout in ("events", "outages", "totals"):
        telling.doubt_log(log, layout)
    lives = follow(log, layout, repairs=repairs)
    if not (lives.lengths > lives.watched).any():
        raise table.fail("no life in it lasts any time.")
    spells, ends = from_histories(log, lives, covariates)
    failures = among(log.events, *FAILURES).any() or log.event is None
    if is_calendar(log) and failures and not spells.failed.any() and not covariates:
        raise table.fail(
            "no failure in it follows an earlier renewal of the same item, so no age at failure "
            f"is known. Say when the items were new with {option('since')} or "
            f"{option('installed')}, or check {option('item')}."
        )
    ends[among(ends, None)] = Event.SEEN
    if layout in ("events", "outages"):
        telling.doubt_silence(log, lives)
    tied = int((among(lives.ends, *FAILURES) & (lives.lengths == 0)).sum())
    if tied and not repairs:
        table.account.remark(f"Not counted as a life: {count(tied, 'failure')} at an age of 0.")
    first = np.append(True, lives.items[1:] != lives.items[:-1])
    from_new = bool(lives.from_new[first].all())
    repeated = recurrences(
        lives.items, lives.ends, lives.lengths, lives.watched, from_new=from_new, renew=repairs
    )
    if layout == "totals" and repeated.closed.mean() > 0.5:
        table.account.doubt(
            "Most items' records end at a failure, so the time that they ran afterwards is "
            "missing and lives come out too short. Add a row 'running' with each one's last "
            f"total, or give a total for all with {option('until')}."
        )
    goes_on = (among(lives.ends[:-1], *FAILURES) & ~first[1:]).any() and layout != "readings"
    return _Found(
        spells,
        ends,
        np.ones(len(ends)),
        repeated if goes_on or repairs else None,
        lives.leaders,
        lives.in_service,
    )
