"""Rough figures for one component. They size searches and simulations, and are never reported."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from optimaint.laws import Exponential, Gamma, Law, Weibull
from optimaint.models.fleet.settings.equipment import Component, Task
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import Distribution, mean_of
from optimaint.protocol import Array
from optimaint.protocol.settings import normalised

_HAZARDS, _WEIGHTS = special.roots_laguerre(24)
_NOTHING = 1e-13  # of a price
_MOST_REPAIRS = 5_000  # between two renewals of a part that keeps its age


def long_mean(span: float | Distribution | None) -> float:
    """The mean of the time in which a random moment falls, which a long tail lengthens."""
    if not isinstance(span, Distribution):
        return span or 0.0
    times = span.as_law().age_at(_HAZARDS)
    return float(_WEIGHTS @ times**2 / (_WEIGHTS @ times))


@dataclass(frozen=True)
class Guesses:
    settings: FleetSettings
    component: Component

    @cached_property
    def law(self) -> Law | None:
        life = self.component.life
        return life.as_law() if isinstance(life, Distribution) else None

    @cached_property
    def delay(self) -> float:
        return mean_of(self.component.delay or 0.0)

    @cached_property
    def lives(self) -> tuple[float, float]:
        """The mean time to failure, and its `long_mean`."""
        component = self.component
        if component.life is not None:
            longer = long_mean(component.life) + long_mean(component.delay)
            return mean_of(component.life) + self.delay, longer
        if wear := component.wear:
            life = wear.time_to(wear.limit)
            return life, life * (1 + 1 / (1 + wear.limit / wear.scale))
        if states := component.states:
            moves = normalised(states.transitions)[:-1, :-1]
            visits = np.linalg.inv(np.eye(len(moves)) - moves)
            periods = visits.sum(axis=1)
            squares = 2 * visits[0] @ periods - periods[0]
            return periods[0] * states.period, squares / periods[0] * states.period
        return np.inf, np.inf

    @property
    def life(self) -> float:
        return self.lives[0]

    @property
    def shape(self) -> float | None:
        """Of a law whose hazard rises only if this is above 1."""
        if isinstance(self.law, Exponential):
            return 1.0
        return self.law.shape if isinstance(self.law, Weibull | Gamma) else None

    def lasts(self, policy: str) -> bool:
        """Whether the policy has a long run: not if an ageing part is never made new."""
        renews = "preventive" in self.component.tasks_under(policy)
        return renews or not self.component.age_kept or self.shape == 1

    def wait(self, task: Task) -> float:
        """What may pass from the raising of a job to its end, queues aside."""
        spares = [s.lead_time for s in self.settings.spares if s.name == task.spare]
        charters = [r.charter for r in self.settings.resources if r.name in task.needs]
        waits = [*spares, *(charter.mobilisation for charter in charters if charter)]
        return long_mean(task.duration) + max(map(long_mean, waits), default=0.0)

    @cached_property
    def turnaround(self) -> float:
        return max(map(self.wait, self.component.tasks.values()))

    @cached_property
    def stop_cost(self) -> float:
        """Of a time unit for which its unit is down."""
        settings = self.settings
        cost = float(np.mean(settings.downtime_cost))
        if output := settings.output:
            peak = max(power for _, power in output.power_curve) / 1000
            cost += 0.45 * peak * output.price / (settings.hour or 1)
        return cost

    @cached_property
    def down_cost(self) -> float:
        """Of a time unit for which one of its parts is out."""
        cost, component = self.stop_cost, self.component
        return cost if (component.needed or component.count) == component.count else 0.05 * cost

    @cached_property
    def prices(self) -> dict[str, float]:
        """What a job of each kind costs in all."""
        return {
            kind: task.cost
            + self.settings.setup_cost
            + self.down_cost * mean_of(task.duration) * (task.stops != "never" or kind[0] == "c")
            for kind, task in self.component.tasks.items()
        }

    def is_free(self, kind: str) -> bool:
        """Whether such work costs nothing beside a repair, so that ever more of it would pay."""
        return self.prices.get(kind, np.inf) <= _NOTHING * self.prices.get("corrective", 0.0)

    def failures_by(self, age: Any) -> Any:
        """About how often a part that was new fails by this age, with its repairs."""
        kept = self.component.age_kept
        if self.law is None or not kept:
            return age / self.life
        with np.errstate(over="ignore"):
            repeated = self.law.cumulative_hazard(kept * age) / kept
        return np.minimum(repeated + age / self.life * (kept < 1), age / (self.delay or 1e-30))

    def _failed_by(self, ages: Array) -> Array:
        if self.law:
            return -np.expm1(-self.law.cumulative_hazard((ages - self.delay).clip(0)))
        if wear := self.component.wear:
            return special.gammaincc(wear.shape * ages, wear.limit / wear.scale)
        if self.component.states:  # as a gamma law with the same mean and spread
            spread = max(self.lives[1] - self.life, 1e-3 * self.life)
            return special.gammainc(self.life / spread, ages / spread)
        return (ages >= self.life).astype(float)

    @cached_property
    def oldest(self) -> float:
        """The longest time between two renewals that is worth a search."""
        if self.law is None or not self.component.age_kept:
            return 1_000 * self.life
        kept = self.component.age_kept
        return min(float(self.law.age_at(kept * _MOST_REPAIRS)) / kept, _MOST_REPAIRS * self.life)

    @cached_property
    def good_age(self) -> float:
        """Near the best age of a part that stands alone."""
        component = self.component
        if component.failing == "never":
            return self.settings.year or self.settings.horizon or 1_000.0
        top = self.oldest if component.age_kept else 3 * self.lives[1]
        planned, unplanned = self.prices.get("preventive", 0.0), self.prices["corrective"]
        ages = np.geomspace(min(self.life, top) / 300, top, 120)
        if not self.is_free("preventive"):
            ages = np.r_[ages[0] * np.geomspace(1e-5, 0.9, 120), ages]
        with np.errstate(over="ignore", invalid="ignore"):
            if component.age_kept:
                cost = (planned + unplanned * self.failures_by(ages)) / ages
            else:
                failed = self._failed_by(ages)
                lived = np.cumsum((1 - failed) * np.diff(ages, prepend=0))
                lost = self.down_cost * (ages - lived) * component.hidden
                cost = planned * (1 - failed) + unplanned * failed + lost
                cost /= ages if component.hidden else lived
        return float(ages[np.argmin(np.nan_to_num(cost, nan=np.inf))])

    @cached_property
    def good_interval(self) -> float:
        """Near the best time between inspections."""
        component = self.component
        if component.failing == "never":
            return self.good_age
        price = 0.0 if self.is_free("inspection") else self.prices.get("inspection", 0.0)
        if component.failing != "sudden":
            guess = min(self.delay / 2, self.life) or self.life / 5
            if price and isinstance(component.delay, Distribution):  # some delays are short
                ratio = price / max(self.prices["corrective"], price)
                guess = min(guess, 4 * float(np.sqrt(2 * ratio * self.life * self.delay)))
            return guess
        share = np.sqrt(2 * price / (self.down_cost * self.life)) if self.down_cost else 0.02
        return self.life * float(np.clip(share or 1e-3, 1e-8, 1))

    def why_not_planned(self) -> str | None:
        """Why no age and no block interval can beat running to failure, where that is certain."""
        component = self.component
        corrective, preventive = component.corrective, component.preventive
        if corrective is None or preventive is None or component.hidden:
            return None
        if self.shape is not None and self.shape <= 1 and component.failing == "sudden":
            law = "is exponential" if self.shape == 1 else f"has a shape of {self.shape:.3g}"
            if self.shape == 1 or not component.age_kept:
                return (
                    f"its life {law}. With a shape of 1 or less, a new part fails no less often "
                    "than an old one"
                )
        if self._saves_nothing(preventive, corrective):
            return "planned work saves nothing: it is no cheaper and no quicker than a repair"
        return None

    def _saves_nothing(self, preventive: Task, corrective: Task) -> bool:
        repair_time = mean_of(corrective.duration)
        may_share = self.settings.setup_cost or (self.down_cost and repair_time)
        if may_share and self.settings.largest_unit > 1:
            return False
        if corrective.needs or corrective.spare or corrective.age_kept:
            return False
        is_quicker = mean_of(preventive.duration) < repair_time
        spares_a_stop = preventive.stops == "never" and repair_time > 0
        return preventive.cost >= corrective.cost and not (is_quicker or spares_a_stop)
