"""How long to simulate, and how much work that is.

Without a horizon, a history is a warm-up and then a stretch that is measured. Both are sized by the
fleet's memory: the time in which it forgets that it started new.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.text import rough
from optimaint.models.fleet.settings.access import open_share
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.policies import possible
from optimaint.models.fleet.settings.times import mean_of
from optimaint.models.fleet.sizing.guesses import Guesses, long_mean
from optimaint.protocol import Array, Policies

MOST_EVENTS = 50_000_000
WARM_UP, RAMP = 4, 8  # memories
_STRETCH = 16  # memories, at least
_RENEWALS, _JOBS = 128, 4_096  # a stretch is made longer, until it has this many of either
_Load = tuple[str, str, float, float]
"""A kind of task, a resource that it needs, the mean work, and how long it may take."""


class Traffic(NamedTuple):
    """Rough figures for each policy, for the whole fleet."""

    renewals: Array
    events: Array
    """With `renewals`, for each time unit."""
    memory: Array
    cost: Array
    variance: Array
    """With `cost`, for each time unit, were all jobs independent."""


class _Demand:
    """What the jobs ask of each resource in a time unit."""

    def __init__(self, settings: FleetSettings, zeros: Array) -> None:
        self.jobs = {resource.name: zeros for resource in settings.resources}
        self.work, self.longest = dict(self.jobs), dict.fromkeys(self.jobs, 0.0)
        self.slowest = zeros
        """The longest time between two jobs on a part that needs any resource."""

    def add(self, parts: int, rates: dict[str, Array], loads: list[_Load]) -> None:
        for kind, name, work, duration in loads:
            self.jobs[name] = self.jobs[name] + parts * rates[kind]
            self.work[name] = self.work[name] + parts * rates[kind] * work
            self.longest[name] = max(self.longest[name], duration)
            self.slowest = np.maximum(self.slowest, 1 / np.maximum(sum(rates.values()), 1e-30))


class Sizer:
    def __init__(self, settings: FleetSettings) -> None:
        self.settings = settings
        self.guesses = [Guesses(settings, component) for component in settings.components]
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

    def traffic(self, policies: Policies) -> Traffic:
        settings = self.settings
        zeros: Array = np.zeros(len(next(iter(policies.values()))))
        renewals = jobs = memory = cost = variance = down = zeros
        demand = _Demand(settings, zeros)
        for place, guesses in enumerate(self.guesses):
            component, parts = guesses.component, settings.count_of(guesses.component)
            rates, own_memory, unseen = self._of_a_part(policies, place)
            renewed = rates["corrective"] + rates["preventive"]
            renewals = renewals + parts * renewed
            jobs = jobs + parts * sum(rates.values())
            if settings.parts == 1 and component.quick_inspection:
                jobs = np.minimum(jobs, 4 * renewed + jobs / 1e3)  # idle rounds are skipped
            memory = np.maximum(memory, own_memory + guesses.turnaround)
            down = down + component.count * renewed * (guesses.turnaround + unseen)
            price: Array | float
            for kind, price in guesses.prices.items():
                if kind == "corrective":
                    price = price + guesses.down_cost * (unseen + guesses.turnaround)
                    variance = variance + parts * rates[kind] * price**2
                cost = cost + parts * rates[kind] * price
            demand.add(parts, rates, self._loads[place])

        events, memory, overload = self._with_resources(policies, demand, jobs, memory)
        if settings.seasonal and settings.year:
            memory, events = np.maximum(memory, settings.year / 4), events + 12 / settings.year
        stops_others = settings.ageing == "running" and settings.largest_unit > 1
        memory = memory * np.maximum(overload, 1 + down * stops_others)
        return Traffic(renewals, events, memory, cost, variance)

    def _with_resources(
        self, policies: Policies, demand: _Demand, events: Array, memory: Array
    ) -> tuple[Array, Array, Array]:
        """The events and the memory with queues, closings and charters, and the highest load."""
        overload = np.ones_like(memory)
        for resource in self.settings.resources:
            name, share = resource.name, self._open[resource.name]
            asked, longest = demand.jobs[name], demand.longest[name]
            room = np.maximum(policies[f"{name}.count"], 1) * resource.capacity * share
            load = demand.work[name] / room
            overload = np.maximum(overload, load)
            # A queue settles slowly near full load, but the fleet is finite, and so is the queue.
            settling = longest / share / (1 - np.sqrt(load.clip(max=0.999))) ** 2 / 2
            memory = np.maximum(memory, np.minimum(settling, demand.slowest) * (asked > 0))
            if resource.closes:
                day = 24 * (self.settings.hour or 1)
                memory = np.maximum(memory, day)
                events = events + np.minimum(1 / day, asked * (1 + longest / share / day))
            if resource.charter:
                gathering = policies[f"{name}.call_at"] / np.maximum(asked, 1e-30)
                cycle = np.where(asked > 0, gathering + policies[f"{name}.length"], 0)
                memory = np.maximum(memory, cycle)
        return events, memory, overload

    def _of_a_part(self, policies: Policies, place: int) -> tuple[dict[str, Array], Array, Array]:
        """For one part: the rate of each kind of job, its memory, and how long a failure hides."""
        guesses, chosen = self.guesses[place], self.chosen(policies, place)
        component, (life, long_life) = guesses.component, guesses.lives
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
        failures = np.minimum(guesses.failures_by(span) / span, 1e30)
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
            self._delays[place] if guesses.shape == 1 else long_life if life < np.inf else 0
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

    def spans(self, traffic: Traffic) -> tuple[Array, Array]:
        """Each policy's memory, by which it warms up, and the time that is measured."""
        settings = self.settings
        if settings.horizon:
            return np.zeros_like(traffic.memory), np.full_like(traffic.memory, settings.horizon)
        ample = np.minimum(
            _RENEWALS / traffic.renewals.clip(1e-30), _JOBS / traffic.events.clip(1e-30)
        )
        if settings.discount_rate:  # the early years matter most, so many short histories are best
            ample = ample / _RENEWALS
        length = np.maximum(_STRETCH * traffic.memory, ample.clip(max=1e20))
        if settings.seasonal and settings.year:
            length = np.ceil(length / settings.year) * settings.year
        return traffic.memory, length

    def events(self, traffic: Traffic) -> Array:
        """About how many a history has."""
        memory, length = self.spans(traffic)
        return traffic.events * (length + (WARM_UP + RAMP / 2) * memory)

    def refuse_if_too_long(self, policy: Mapping[str, float], key: str = "horizon") -> None:
        """The error is about `key`."""
        if (events := self.events(self.traffic(alone(policy))).max()) > MOST_EVENTS:
            way_out = "Shorten the horizon" if self.settings.horizon else "Give a horizon"
            raise InputError(
                f"{key}: one history would have about {rough(events, 1)} events, and the limit "
                f"is {MOST_EVENTS:,}. {way_out}, take fewer units, or look for a time that is too "
                "short."
            )


def alone(policy: Mapping[str, float]) -> Policies:
    """A population of one."""
    return {name: np.array([value], float) for name, value in policy.items()}
