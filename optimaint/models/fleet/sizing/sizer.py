"""How long to simulate, and how much work that is.

Without a horizon, a history is a warm-up and then a stretch that is measured. Both are sized by the
fleet's memory: the time in which it forgets that it started new.
"""

from typing import NamedTuple

import numpy as np

from optimaint.models.fleet.policy.policy import possible
from optimaint.models.fleet.settings.access import open_share
from optimaint.models.fleet.settings.equipment import TASKS
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import mean_of
from optimaint.models.fleet.sizing.guesses import Scales, long_mean
from optimaint.protocol import Array, Policies

MOST_EVENTS = 50_000_000
WARM_UP, RAMP = 4, 8  # memories
_STRETCH = 16  # memories, at least
_RENEWALS, _JOBS = 128, 4_096  # a stretch is made longer, until it has this many of either


class Pace(NamedTuple):
    """Rough figures for each policy, for the whole fleet."""

    renewals: Array
    jobs: Array
    """With `renewals` and `events`, for each time unit."""
    events: Array
    memory: Array
    cost: Array
    variance: Array
    """With `cost`, for each time unit, were all jobs independent."""


class Timing:
    def __init__(self, settings: FleetSettings) -> None:
        self.settings = settings
        self.scales = [Scales(settings, component) for component in settings.components]
        hour = settings.hour or 1.0
        self._open = {r.name: open_share(r, settings.weather, hour) for r in settings.resources}
        self._options = [np.array(possible(component)) for component in settings.components]
        self._loads = [
            [
                (kind, name, amount * mean_of(task.duration), long_mean(task.duration))
                for kind, task in component.tasks.items()
                for name, amount in task.needs.items()
            ]
            for component in settings.components
        ]
        self._delays = [long_mean(component.delay) for component in settings.components]

    def chosen(self, policies: Policies, place: int) -> np.ndarray:
        """The name of each policy's choice for one component."""
        name = self.settings.components[place].name
        return self._options[place][policies[f"{name}.policy"].astype(int)]

    def pace(self, policies: Policies) -> Pace:
        settings = self.settings
        zeros = np.zeros(len(next(iter(policies.values()))))
        renewals = jobs = memory = cost = variance = down = slowest = zeros
        asked = {resource.name: zeros for resource in settings.resources}
        work, longest = dict(asked), dict.fromkeys(asked, 0.0)
        for place, scales in enumerate(self.scales):
            component = scales.component
            rates, own_memory, unseen = self._component_pace(policies, place)
            parts, renewed = (
                settings.units * component.count,
                rates["corrective"] + rates["preventive"],
            )
            renewals = renewals + parts * renewed
            jobs = jobs + parts * sum(rates.values())
            if settings.units * settings.parts_in_unit == 1 and component.quick_inspection:
                jobs = np.minimum(jobs, 4 * renewed + jobs / 1e3)  # idle rounds are skipped
            memory = np.maximum(memory, own_memory + scales.turnaround)
            down = down + component.count * renewed * (scales.turnaround + unseen)
            for kind, price in scales.prices.items():
                price = price + scales.down_cost * (unseen + scales.turnaround) * (kind == TASKS[0])
                cost = cost + parts * rates[kind] * price
                variance = variance + parts * rates[kind] * price**2 * (kind == TASKS[0])
            for kind, name, hours, duration in self._loads[place]:
                asked[name] = asked[name] + parts * rates[kind]
                work[name] = work[name] + parts * rates[kind] * hours
                longest[name] = max(longest[name], duration)
                slowest = np.maximum(slowest, 1 / np.maximum(sum(rates.values()), 1e-30))

        events, overload = jobs, zeros + 1
        for resource in settings.resources:
            name, share = resource.name, self._open[resource.name]
            load = work[name] / (
                np.maximum(policies[f"{name}.count"], 1) * resource.capacity * share
            )
            overload = np.maximum(overload, load)
            # A queue settles slowly near full load, but the fleet is finite, and so is the queue.
            settling = longest[name] / share / (1 - np.sqrt(load.clip(max=0.999))) ** 2 / 2
            memory = np.maximum(memory, np.minimum(settling, slowest) * (asked[name] > 0))
            if resource.closes:
                day = 24 * (settings.hour or 1)
                memory = np.maximum(memory, day)
                events = events + np.minimum(
                    1 / day, asked[name] * (1 + longest[name] / share / day)
                )
            if resource.charter:
                gathering = policies[f"{name}.call_at"] / np.maximum(asked[name], 1e-30)
                cycle = np.where(asked[name] > 0, gathering + policies[f"{name}.length"], 0)
                memory = np.maximum(memory, cycle)
        if settings.seasonal and settings.year:
            memory, events = np.maximum(memory, settings.year / 4), events + 12 / settings.year
        stops_others = settings.ageing == "running" and settings.parts_in_unit > 1
        memory = memory * np.maximum(overload, 1 + down * stops_others)
        return Pace(renewals, jobs, events, memory, cost, variance)

    def _component_pace(
        self, policies: Policies, place: int
    ) -> tuple[dict[str, Array], Array, Array]:
        """For one part: the rate of each kind of job, its memory, and how long a failure hides."""
        scales, chosen = self.scales[place], self.chosen(policies, place)
        component, (life, long_life) = scales.component, scales.lives
        never = np.full(len(chosen), np.inf)
        age, interval = (
            np.fmin(policies.get(f"{component.name}.{key}", never), never)
            for key in ("age", "interval")
        )
        interval = interval * component.interval_unit
        inspects, blocks = chosen == "inspect", chosen == "block"
        renewal = np.where(blocks, interval, age)
        span = np.minimum(renewal, self.settings.horizon or np.inf)
        span = np.where(span < np.inf, span, life if life < np.inf else 1.0)
        failures = np.minimum(scales.failures_by(span) / span, 1e30)
        cycle = (
            renewal if component.age_kept else np.where(blocks, renewal, np.minimum(age, long_life))
        )
        rates = {
            "corrective": failures,
            "preventive": np.where(
                blocks | (age < long_life) | bool(component.age_kept), 1 / renewal, 0
            ),
            "inspection": np.where(inspects, 1 / interval, 0),
        }
        detection = max(component.inspection.detection, 0.01) if component.inspection else 1
        finding = np.where(inspects, interval / detection, 0)
        unplanned: Array | float = (
            self._delays[place] if scales.shape == 1 else long_life if life < np.inf else 0
        )
        if component.hidden:
            unplanned = np.where(chosen == "failure", long_life, unplanned)
        memory = np.where(renewal < np.inf, cycle, unplanned + finding)
        if component.hidden and not component.age_kept:
            memory = np.where(renewal < np.inf, renewal, memory)
        first = np.nan_to_num(policies.get(f"{component.name}.first", 0.0))
        memory = np.maximum(memory, first / WARM_UP)
        unseen = (finding + np.where(renewal < np.inf, renewal, 0)) / 2 * component.hidden
        return rates, memory, unseen

    def spans(self, pace: Pace) -> tuple[Array, Array]:
        """Each policy's memory, by which it warms up, and the time that is measured."""
        settings = self.settings
        if settings.horizon:
            return np.zeros_like(pace.memory), np.full_like(pace.memory, settings.horizon)
        ample = np.minimum(_RENEWALS / pace.renewals.clip(1e-30), _JOBS / pace.events.clip(1e-30))
        if settings.discount_rate:  # the early years matter most, so many short histories are best
            ample = ample / _RENEWALS
        length = np.maximum(_STRETCH * pace.memory, ample.clip(max=1e20))
        if settings.seasonal and settings.year:
            length = np.ceil(length / settings.year) * settings.year
        return pace.memory, length

    def events(self, pace: Pace) -> Array:
        """About how many a history has."""
        memory, length = self.spans(pace)
        return pace.events * (length + (WARM_UP + RAMP / 2) * memory)
