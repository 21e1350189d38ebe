"""Rows that count items: so many failed of so many, and those that the file only totals."""

from dataclasses import replace

import numpy as np

from optimaint.records.maintenance.events import MEANINGS
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Flags
from optimaint.records.maintenance.window import moment
from optimaint.tables.table import Floats
from optimaint.tables.words import count


def spread(log: Log) -> Log:
    """Two rows for each row of counts: its failures and its survivors."""
    reading, size = log.reading, len(log.times)
    failed, left = _failed_and_left(log)
    is_exact = reading.layout == "lives" and not reading.has("last sound")
    if not is_exact and not reading.has("last sound"):
        _bound_failures(log)
    counts = np.append(failed, left)
    if not len(rows := np.flatnonzero(counts > 0)):
        raise log.table.fail("every count in it is 0.")
    log = log.take(rows % size)
    log.values["count"] = counts[rows]
    _say(log, rows < size, "failure" if is_exact else "found failed")
    _say(log, rows >= size, "running")
    return log


def _bound_failures(log: Log) -> None:
    """Where no column says when the failed items were last sound, the kind of counts does."""
    ages, account = log.times, log.table.account
    if log.reading.counts == "other items":
        account.remark("Each row counts other items, which failed at any age before.")
        return
    if len(np.unique(ages)) < len(ages):
        raise log.table.fail(
            f"{log.heading('time')} has the same time twice, as in several groups. "
            f"Choose one with {log.way('keep' if log.is_given else 'where')}."
        )
    log.values["last sound"] = ages - _added(ages, ages)
    account.remark("The rows follow the same items, which failed since the row before.")


def _failed_and_left(log: Log) -> tuple[Floats, Floats]:
    """For each row: how many failed, and how many were last seen sound then."""
    counts = {role: np.nan_to_num(v) for role, v in log.values.items() if v.dtype == float}
    failed, order = counts["failures"], np.argsort(log.times, kind="stable")
    size = counts.get("at risk", failed + counts.get("survivors", 0))
    _refuse(log, failed > size, "failures", f"is more than {log.heading('at risk')}")
    left = counts.get("withdrawn", size - failed)
    if log.reading.counts == "running totals":
        left = np.where(np.arange(len(size)) == order[-1], size - failed, 0)
        failed = _added(failed, log.times)
        _refuse(log, failed < 0, "failures", "is less than the count before it")
    elif log.reading.counts == "same items" and counts.keys() & {"at risk", "survivors"}:
        left = size - failed
        left[order[:-1]] -= size[order[1:]]
        role = "at risk" if "at risk" in counts else "failures"
        _refuse(log, left < 0, role, "leaves fewer than the next row has")
    return failed, left


def _added(totals: Floats, ages: Floats) -> Floats:
    """What each row adds to the one before it in age."""
    added, order = np.empty(len(totals)), np.argsort(ages, kind="stable")
    added[order] = np.diff(totals[order], prepend=0)
    return added


def _refuse(log: Log, wrong: Flags, role: str, why: str) -> None:
    if wrong.any():
        row = wrong.argmax()
        raise log.table.fail(f"'{log.values[role][row]:g}' under {log.heading(role)} {why}.", row)


def _say(log: Log, rows: Flags, meaning: str) -> None:
    log.values["meaning"][rows], log.events[rows] = meaning, MEANINGS[meaning][0]


def with_total(log: Log) -> Log:
    """With the items that the file lacks. They ran from new to the end without a failure."""
    reading = log.reading
    counted = log.values.get("count", np.ones(len(log.times)))
    listed = log.extent.known.sum() if reading.follows_items else np.nansum(counted)
    if (lacking := int(reading.total or 0) - round(listed)) < 0:
        raise log.table.fail(f"it has {count(listed, 'item')}, which is more than the total.")
    if not reading.follows_items and (moment(log, "until") or np.inf) < log.extent.last:
        raise log.table.fail("it has ages beyond until, which is when the rest were last seen.")
    if not lacking:
        return log
    if log.covariates or (reading.is_calendar and not (reading.follows_items and reading.since)):
        raise log.table.fail(
            "a total cannot give the ages or covariates of the items that it lacks. List them in "
            "a second table; or for a dated log, set since to when they were all new."
        )
    end = moment(log, "until") or log.extent.last
    log.table.account.remark(f"{lacking:,} more of the total had not failed by {log.show(end)}.")
    if reading.follows_items:
        return _with_silent_items(log, lacking, end)
    log = log.take(np.append(np.arange(len(counted)), len(counted) - 1))
    for role in log.values.keys() & {"entry", "installed", "last sound"}:
        log.values[role][-1] = 0
    log.times[-1], log.values["count"] = end, np.append(counted, lacking)
    _say(log, np.arange(len(log.times)) == len(counted), "running")
    return log


def _with_silent_items(log: Log, lacking: int, end: float) -> Log:
    extent, ends = log.extent, np.full(lacking, end)
    extent = replace(
        extent,
        latest=np.append(extent.latest, ends),
        unit_latest=np.append(extent.unit_latest, ends),
        known=np.append(extent.known, np.ones(lacking, bool)),
    )
    names = [(f"unlisted {number + 1}", "") for number in range(lacking)]
    return replace(log, names=log.names + names, extent=extent)
