"""Doubts about what a reading leads to. They warn, and change nothing."""

import numpy as np

from optimaint.records.maintenance.events import ENDS, FAILURES, among
from optimaint.records.maintenance.lives.histories import Lives
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Recurrences
from optimaint.records.maintenance.terms import LOG_END, OWN_END
from optimaint.tables.words import count, some


def check(log: Log, lives: Lives, repeated: Recurrences) -> None:
    if log.reading.layout in ("events", "outages"):
        _far_dates(log)
        _silent_items(log, lives)
        _thrown_away(log, lives)
    if log.reading.layout == "totals" and repeated.closed.mean() > 0.5:
        log.table.account.doubt(
            "Most items' records end at a failure, so the time that they ran afterwards is "
            "missing and lives come out too short. Add a row 'running' with each one's last "
            f"total, or give a total for all with {log.way('until')}."
        )


def _far_dates(log: Log) -> None:
    """One slip of the year would give every item a very long life."""
    times = np.unique(log.times[np.isfinite(log.times)])
    if len(times) < 10:
        return
    late = times[-1] - times[-2] > 2 * (times[-2] - times[0])
    if (late and log.reading.end_of_watch == LOG_END) or (
        times[1] - times[0] > 3 * (times[-1] - times[1])
    ):
        log.table.account.doubt(
            f"The dates run from {log.show(times[0])} to {log.show(times[-1])}, and one of "
            "those lies far from all the others. Check that it is no slip."
        )


def _silent_items(log: Log, lives: Lives) -> None:
    """An item that was taken out of service, with no entry to say so, seems to run on for ever."""
    ended = among(lives.ends, *ENDS)
    if ended.sum() < 20 or log.reading.until == OWN_END or log.values["listed"].any():
        return
    silent = lives.items[~ended & (lives.lengths > 3 * lives.lengths[ended].max())]
    if names := [log.name(item) for item in silent]:
        log.table.account.doubt(
            f"{some(names, 3)} had no entry for far longer than any life lasted, and was taken to "
            "run on. If it left service, add a row 'retired' on that date, or in a reading set "
            f'until = "{OWN_END}".'
        )


def _thrown_away(log: Log, lives: Lives) -> None:
    used = among(lives.ends, *FAILURES).sum()
    if lives.unaged > max(2 * used, 10):
        log.table.account.doubt(
            f"Only {used:,} of {count(used + lives.unaged, 'failure')} follow an earlier entry of "
            f"their item, so the others have no age. Check {log.way('item')}."
        )
