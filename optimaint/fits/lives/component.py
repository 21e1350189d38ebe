"""One component as a record shows it: its life, and what its jobs take and cost."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optimaint.fits.lives.likelihood import LifeFit, NoMaximumError, fit_law
from optimaint.records.maintenance.observations import Exposure, InService, Observations, Work
from optimaint.records.roles import Clock
from optimaint.tables.table import Floats

_ENOUGH = 8
"""Durations. Fewer give their mean only."""


@dataclass(frozen=True)
class Mean:
    """`variance` is that of the mean's logarithm. None if the values do not scatter."""

    value: float
    variance: float | None
    count: int


@dataclass(frozen=True)
class FittedTask:
    """One kind of job. Times are in hours, and `law` is theirs if they are enough for one."""

    jobs: int
    cost: Mean | None
    hours: Mean | None
    law: LifeFit | None

    def to_json(self) -> dict[str, Any]:
        law = self.law and {"law": self.law.law.name, **self.law.law.parameters}
        return {
            "jobs": self.jobs,
            "mean_cost": self.cost and self.cost.value,
            "mean_hours": self.hours and self.hours.value,
            "hours": law,
        }


@dataclass(frozen=True)
class FittedComponent:
    """What a record says of one component. `units` counts the items that it follows."""

    name: str | None
    life: LifeFit
    clock: Clock
    units: int | None
    corrective: FittedTask
    preventive: FittedTask
    currency: str | None
    in_service: InService | None

    @classmethod
    def of(cls, record: Observations, name: str | None, life: LifeFit) -> "FittedComponent":
        jobs = fit_work(record.corrective), fit_work(record.preventive)
        return cls(
            name, life, record.clock, record.units, *jobs, record.currency, record.in_service
        )


def fit_work(work: Work) -> FittedTask:
    return FittedTask(work.jobs, _mean(work.costs), _mean(work.hours), _law(work.hours))


def _mean(values: Floats) -> Mean | None:
    if not len(values):
        return None
    mean = float(values.mean())
    scatters = len(values) > 1 and mean > 0 and np.ptp(values) > 1e-9 * mean
    variance = float(values.var(ddof=1) / len(values) / mean**2) if scatters else None
    return Mean(mean, variance, len(values))


def _law(hours: Floats) -> LifeFit | None:
    """Gamma, which keeps the mean, or lognormal if that is likelier and all but keeps it too."""
    if len(hours) < _ENOUGH or hours.min() <= 0:
        return None
    times, counts = np.unique(hours, return_counts=True)
    all_done = np.ones(len(times), dtype=bool)
    jobs = Exposure(
        0 * times, times, all_done, np.empty((len(times), 0)), counts.astype(float), False
    )
    try:
        gamma, lognormal = fit_law("gamma", jobs), fit_law("lognormal", jobs)
    except NoMaximumError:
        return None
    keeps_mean = abs(lognormal.law.mean_life() / hours.mean() - 1) < 0.05
    return lognormal if keeps_mean and lognormal.log_likelihood > gamma.log_likelihood else gamma
