"""How long the jobs of a log took and what they cost, where it says."""

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import FAILURES, among
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Ints, Work
from optimaint.records.maintenance.window import read_window
from optimaint.tables.table import Floats


def read_work(log: Log, leaders: Ints) -> list[Work]:
    """The corrective and the preventive jobs. Rows with one leader are one job, at their sum."""
    size = len(leaders)
    hours = steps.highest(leaders, _hours(log), size)
    costs = log.values.get("cost", np.full(size, np.nan))
    stated = np.bincount(leaders, np.isfinite(costs), size) > 0
    costs = np.where(stated, np.bincount(leaders, np.nan_to_num(costs), size), np.nan)
    counted = ~read_window(log).excludes(log.times) & (leaders == np.arange(size))
    jobs = [rows & counted for rows in (among(log.events, *FAILURES), log.means("renewal"))]
    return [Work(int(j.sum()), hours[j & (hours >= 0)], costs[j & (costs >= 0)]) for j in jobs]


def _hours(log: Log) -> Floats:
    reading, unknown = log.reading, np.full(len(log.times), np.nan)
    if reading.has("duration") or reading.duration_unit == "none" or not reading.is_dated:
        return log.values.get("duration", unknown)
    if log.ends is not None:
        return 24 * (log.ends - log.times)
    if "closed" in log.values:
        log.table.account.remark(f"A job is taken to last until {log.heading('closed')}.")
    return 24 * (log.values.get("closed", unknown) - log.times)
