"""How long to simulate, and how much work that is.

Without a horizon, a history is a warm-up and then a stretch that is measured. Both are sized by the
fleet's memory: the time in which it forgets that it started new.
"""

from collections.abc import Mapping
from functools import cached_property
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.text import rough
from optimaint.models.fleet.settings.access import open_share
from optimaint.models.fleet.settings.equipment import POLICIES, TASKS
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.policies import possible
from optimaint.models.fleet.settings.times import mean_of
from optimaint.models.fleet.sizing.guesses import Guesses, long_mean
from optimaint.protocol import Array, Policies

MOST_EVENTS = 50_000_000
WARM_UP, RAMP = 4, 8  # memories
_STRETCH = 16  # memories, at least
_RENEWALS, _JOBS = 128, 4_096  # a stretch is made longer, until it has this many of either
_Load = tuple[int, int, float, float]
"""A component and a kind of task that needs a resource, the mean work, and how long it may take."""


class Traffic(NamedTuple):
    """Rough figures for each policy, for the whole fleet."""

    renewals: Array
    events: Array
    """With `renewals`, for each time unit."""
    memory: Array
    cost: Array
    variance: Array
    """With `cost`, for each time unit, were all jobs independent."""


class Plans(NamedTuple):
    """The components' decisions, of shape `(policies, components)`. One that is not used is NaN."""

    policy: np.ndarray
    """Its place in `POLICIES`."""
    age: Array
    interval: Array
    """In the study's unit of time."""
    first: Array
    threshold: Array
    opportunity: Array


class _Demand(NamedTuple):
    """What the jobs ask of one resource in a time unit."""

    jobs: Array
    work: Array
    longest: float


class Sizer:
    """Works on all components at once, since a plant may have hundreds."""

    def __init__(self, settings: FleetSettings) -> None:
        self.settings = settings
        self.guesses = [Guesses(settings, component) for component in settings.components]
        hour = settings.hour or 1.0
        self._open = {r.name: open_share(r, settings.weather, hour) for r in settings.resources}
        self._loads: dict[str, list[_Load]] = {name: [] for name in self._open}
        for place, component in enumerate(settings.components):
            for kind, task in component.tasks.items():
                for name, amount in task.needs.items():
                    work, longest = amount * mean_of(task.duration), long_mean(task.duration)
                    self._loads[name].append((place, TASKS.index(kind), work, longest))

    @cached_property
    def facts(self) -> SimpleNamespace:
        """Each is an array over the components."""
        rows = [_facts(guesses) for guesses in self.guesses]
        columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        return SimpleNamespace(**columns)

    def plans(self, policies: Policies) -> Plans:
        unused = np.full(len(next(iter(policies.values()))), np.nan)
        names = [component.name for component in self.settings.components]
        option, age, interval, *rest = (
            np.array([policies.get(f"{name}.{key}", unused) for name in names]).T.copy()
            for key in Plans._fields
        )
        policy = self.facts.options[np.arange(len(names)), option.astype(int)]
        return Plans(policy, age, interval * self.facts.interval_unit, *rest)

    def traffic(self, policies: Policies) -> Traffic:
        settings, facts = self.settings, self.facts
        rates, own_memory, unseen = self._of_a_part(self.plans(policies))
        failures, planned, looks = rates
        renewed = failures + planned
        renewals, jobs = (_total(facts.parts * rate) for rate in (renewed, renewed + looks))
        if settings.parts == 1 and settings.components[0].quick_inspection:
            jobs = np.minimum(jobs, 4 * renewals + jobs / 1e3)  # idle rounds are skipped
        out = facts.turnaround + unseen
        repair, service, look = facts.prices.T
        repair = repair + facts.down_cost * out
        cost = _total(facts.parts * (failures * repair + planned * service + looks * look))
        variance = _total(facts.parts * failures * repair**2)

        memory = (own_memory + facts.turnaround).max(axis=1)
        events, memory, overload = self._with_resources(policies, rates, jobs, memory)
        if settings.seasonal and settings.year:
            memory, events = np.maximum(memory, settings.year / 4), events + 12 / settings.year
        stops_others = settings.ageing == "running" and settings.largest_unit > 1
        down = _total(facts.in_a_unit * renewed * out) * stops_others
        return Traffic(renewals, events, memory * np.maximum(overload, 1 + down), cost, variance)

    def _demand(self, resource: str, rates: Array) -> _Demand:
        loads = np.array(self._loads[resource]).reshape(-1, 4)
        (places, kinds), (work, longest) = loads.T[:2].astype(int), loads.T[2:]
        jobs = rates[kinds, :, places].T * self.facts.parts[places]
        return _Demand(_total(jobs), _total(jobs * work), longest.max(initial=0.0))

    def _with_resources(
        self, policies: Policies, rates: Array, events: Array, memory: Array
    ) -> tuple[Array, Array, Array]:
        """The events and the memory with queues, closings and charters, and the highest load."""
        overload = np.ones_like(memory)
        users = [place for loads in self._loads.values() for place, *_ in loads]
        # The longest time between two jobs on a part that needs any resource.
        slowest = 1 / rates.sum(axis=0)[:, users].min(axis=1, initial=np.inf).clip(1e-30)
        for resource in self.settings.resources:
            name, share = resource.name, self._open[resource.name]
            asked, work, longest = self._demand(name, rates)
            room = np.maximum(policies[f"{name}.count"], 1) * resource.capacity * share
            load = work / room
            overload = np.maximum(overload, load)
            # A queue settles slowly near full load, but the fleet is finite, and so is the queue.
            settling = longest / share / (1 - np.sqrt(load.clip(max=0.999))) ** 2 / 2
            memory = np.maximum(memory, np.minimum(settling, slowest) * (asked > 0))
            if resource.closes:
                day = 24 * (self.settings.hour or 1)
                memory = np.maximum(memory, day)
                events = events + np.minimum(1 / day, asked * (1 + longest / share / day))
            if resource.charter:
                gathering = policies[f"{name}.call_at"] / np.maximum(asked, 1e-30)
                cycle = np.where(asked > 0, gathering + policies[f"{name}.length"], 0)
                memory = np.maximum(memory, cycle)
        return events, memory, overload

    def _of_a_part(self, plans: Plans) -> tuple[Array, Array, Array]:
        """For one part: the rate of each kind of job, its memory, and how long a failure hides."""
        facts, keeps_age = self.facts, self.facts.keeps_age
        age, interval = np.fmin(plans.age, np.inf), np.fmin(plans.interval, np.inf)
        inspects, blocks, runs_on = (
            plans.policy == POLICIES.index(name) for name in ("inspect", "block", "failure")
        )
        renewal = np.where(blocks, interval, age)
        is_planned, can_fail = renewal < np.inf, facts.life < np.inf
        span = np.minimum(renewal, self.settings.horizon or np.inf)
        span = np.where(span < np.inf, span, np.where(can_fail, facts.life, 1.0))
        failures = span / facts.life
        for place in np.flatnonzero(keeps_age):
            failures[:, place] = self.guesses[place].failures_by(span[:, place])
        rates = [
            np.minimum(failures / span, 1e30),
            np.where(blocks | (age < facts.long_life) | keeps_age, 1 / renewal, 0),
            np.where(inspects, 1 / interval, 0),
        ]
        finding = np.where(inspects, interval / facts.detection, 0)
        unplanned = np.where(facts.ageless, facts.delay, np.where(can_fail, facts.long_life, 0))
        unplanned = np.where(facts.hidden & runs_on, facts.long_life, unplanned)
        cycle = np.where(keeps_age | blocks | facts.hidden, renewal, np.fmin(age, facts.long_life))
        memory = np.where(is_planned, cycle, unplanned + finding)
        memory = np.fmax(memory, plans.first / WARM_UP)
        unseen = (finding + np.where(is_planned, renewal, 0)) / 2 * facts.hidden
        return np.array(rates), memory, unseen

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


def _facts(guesses: Guesses) -> dict[str, Any]:
    component = guesses.component
    options = [POLICIES.index(name) for name in possible(component)]
    return {
        "options": (options * len(POLICIES))[: len(POLICIES)],
        "interval_unit": component.interval_unit,
        "parts": guesses.settings.count_of(component),
        "in_a_unit": component.count,
        "life": guesses.life,
        "long_life": guesses.lives[1],
        "ageless": guesses.shape == 1,
        "delay": long_mean(component.delay),
        "hidden": component.hidden,
        "keeps_age": component.age_kept > 0,
        "detection": max(component.inspection.detection, 0.01) if component.inspection else 1,
        "turnaround": guesses.turnaround,
        "down_cost": guesses.down_cost,
        "prices": [guesses.prices.get(kind, 0.0) for kind in TASKS],
    }


def _total(values: Array) -> Array:
    """For each policy. Row by row, so that its bits are the same in any population."""
    return np.ascontiguousarray(values).sum(axis=1)


def alone(policy: Mapping[str, float]) -> Policies:
    """A population of one."""
    return {name: np.array([value], float) for name, value in policy.items()}
