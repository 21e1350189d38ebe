"""Every metric of a study without simulation, from each component's rates, which are remembered."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optimaint.base.errors import NoFormulaError
from optimaint.models.fleet.exact.members import Member, member, rates_of
from optimaint.models.fleet.exact.obstacles import of_a_component, of_a_unit, of_the_fleet
from optimaint.models.fleet.exact.quadrature import Unsettled
from optimaint.models.fleet.exact.renewal import Rates
from optimaint.models.fleet.exact.units import (
    ageing_of,
    blamed_until,
    joint,
    shared_rounds,
    shared_until,
)
from optimaint.models.fleet.policy.policy import resolve
from optimaint.models.fleet.settings.equipment import TASKS, Task
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.policies import COMPONENT_KEYS
from optimaint.models.fleet.settings.times import mean_of
from optimaint.protocol import Array

_KEYS = ("policy", *COMPONENT_KEYS)
_NO_TASK = Task()


def exact(settings: FleetSettings, policy: Mapping[str, float]) -> dict[str, float]:
    """The metrics that can be other than 0. Raises `NoFormulaError` where no theory holds."""
    return _evaluator(_Same(settings)).metrics(policy)


@dataclass(frozen=True, eq=False)
class _Same:
    """A key that stands for this very study, whose own hash is slow."""

    settings: FleetSettings

    def __hash__(self) -> int:
        return id(self.settings)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.settings is self.settings


@lru_cache(maxsize=64)
def _evaluator(study: _Same) -> "Evaluator":
    return Evaluator(study.settings)


class _Known(NamedTuple):
    """A component under the decisions that it last had."""

    decisions: bytes
    member: Member
    obstacles: list[str]
    rates: list[Array]
    """Plain and as money is counted. Empty until they are needed."""


class Evaluator:
    """Threads may share one, since what it keeps for some decisions holds whoever found it."""

    def __init__(self, settings: FleetSettings) -> None:
        self.settings, components = settings, settings.components
        self.decisions = [f"{c.name}.{key}" for c in components for key in _KEYS]
        self.names = [f"{c.name}.{k}" for k in ("cost", "failures", "downtime") for c in components]
        self.parts = np.array([settings.count_of(component) for component in components])
        self.tasks = [[getattr(c, kind) or _NO_TASK for c in components] for kind in TASKS]
        self.costs = np.array([[task.cost for task in tasks] for tasks in self.tasks])
        self.held = {r.name: self._held(r.name) for r in settings.resources}
        self.known: dict[int, _Known] = {}

    def metrics(self, policy: Mapping[str, float]) -> dict[str, float]:
        settings = self.settings
        counts = [policy[f"{resource.name}.count"] for resource in settings.resources]
        _refuse(of_the_fleet(settings, counts))
        known = self._components(policy)
        members = [own.member for own in known]
        _refuse(reason for own in known for reason in own.obstacles)
        _refuse(of_a_unit(settings, members))
        alone = np.array([own.rates or self._solved(own) for own in known])
        try:
            plain, money = self._within_the_unit(members, alone[:, 0], alone[:, 1])
        except Unsettled:
            raise _refusal(
                "the outages of its parts are too many, short or long to lay over each other"
            ) from None
        return self._books(plain, money, counts)

    def _components(self, policy: Mapping[str, float]) -> list[_Known]:
        values = np.array([policy.get(name, math.nan) for name in self.decisions], dtype=float)
        found = []
        for place, decisions in enumerate(values.view(f"V{8 * len(_KEYS)}").tolist()):
            own = self.known.get(place)
            if own is None or own.decisions != decisions:
                own = self.known[place] = self._component(place, policy, decisions)
            found.append(own)
        return found

    def _component(self, place: int, policy: Mapping[str, float], decisions: bytes) -> _Known:
        settings, component = self.settings, self.settings.components[place]
        alone = settings.model_copy(update={"components": (component,), "resources": ()})
        (chosen,) = resolve(alone, policy).components
        reasons = list(of_a_component(settings, component, chosen))
        return _Known(decisions, member(component, chosen), reasons, [])

    def _solved(self, own: _Known) -> list[Array]:
        settings, upkeep = self.settings, own.member.upkeep
        rates = np.full(1, math.nan)
        with suppress(Unsettled), np.errstate(invalid="ignore", over="ignore"):
            rates = np.array(
                [rates_of(upkeep, r, settings.horizon) for r in (0.0, settings.discount)]
            )
        if not np.isfinite(rates).all():
            own.obstacles.append(
                f"the times of '{own.member.name}' are too far apart for its grid to settle "
                "(a narrower range for its policy may do)"
            )
            _refuse(own.obstacles)
        own.rates[:] = rates
        return own.rates

    def _within_the_unit(
        self, members: Sequence[Member], plain: Array, money: Array
    ) -> tuple[Rates, Rates]:
        """Events are for the whole fleet, and the shares of time are the unit's."""
        settings, own = self.settings, Rates(*money.T)
        if len(members) == 1 and members[0].size == 1:
            return _times(plain, self.parts), _times(money, self.parts)
        if settings.horizon:
            counted = self._from_new(members, plain, settings.horizon, 0.0)
            if not settings.discount:
                return counted, counted
            return counted, self._from_new(members, money, settings.horizon, settings.discount)
        pace, paying, down, undetected = joint(
            ageing_of(settings, members), members, Rates(*plain.T)
        )
        shared = shared_rounds(members) if settings.setup_cost else 0.0
        return (
            _times(plain, self.parts * pace)._replace(down=down, undetected=undetected),
            _times(money, self.parts * pace)._replace(
                visits=self.parts * paying * (own.visits - shared * own.raised),
                down=own.down if settings.discount else down,
            ),
        )

    def _from_new(self, members: Sequence[Member], alone: Array, end: float, rate: float) -> Rates:
        rates = _times(alone, self.parts)
        if sum(member.size for member in members if member.stops) > 1:
            down, undetected = blamed_until(members, end, rate)
            rates = rates._replace(down=down, undetected=undetected)
        if self.settings.setup_cost:
            rates = rates._replace(
                visits=rates.visits - self.parts * shared_until(members, end, rate)
            )
        return rates

    def _books(self, plain: Rates, money: Rates, counts: Sequence[float]) -> dict[str, float]:
        settings = self.settings
        assert isinstance(settings.downtime_cost, float)
        causes = dict(zip(TASKS, self.costs * _jobs(money), strict=True))
        causes["setup"] = money.visits * settings.setup_cost
        causes["downtime"] = money.down * settings.units * settings.downtime_cost
        by_component = np.concatenate([sum(causes.values()), plain.failures, plain.down])
        found = {f"cost_{cause}": cost.sum() for cause, cost in causes.items()}
        found |= self._of_resources(plain, counts)
        direct = sum(found[f"cost_{cause}"] for cause in (*TASKS, "setup", "resources"))
        total = Rates(*np.sum(plain, axis=1))
        found |= {
            "cost": direct + found["cost_downtime"],
            "direct_cost": direct,
            "availability": max(1 - total.down, 0),
            "failure_rate": total.failures,
            "planned_done": 1 - total.late / (total.raised or 1),
            "down_undetected": total.undetected,
            "down_work": max(total.down - total.undetected, 0),
        }
        details = dict(zip(self.names, by_component.tolist(), strict=True))
        return details | {name: float(value) for name, value in found.items()}

    def _of_resources(self, plain: Rates, counts: Sequence[float]) -> dict[str, float]:
        found = {"cost_resources": 0.0}
        for resource, count in zip(self.settings.resources, counts, strict=True):
            name, cost = resource.name, count * resource.rate / resource.per
            found["cost_resources"] += cost
            found[f"{name}.hire_cost"] = cost
            held = (self.held[name] * _jobs(plain)).sum()
            found[f"{name}.use"] = held / (count * resource.capacity or 1)
        return found

    def _held(self, name: str) -> Array:
        """By task and component: how much of a resource one job holds, times for how long."""
        return np.array(
            [[t.needs.get(name, 0) * mean_of(t.duration) for t in own] for own in self.tasks]
        )


def _jobs(rates: Rates) -> Array:
    return np.array([rates.corrective, rates.preventive, rates.inspections])


def _times(alone: Array, factors: Array) -> Rates:
    """The shares of time stay as they are."""
    rates = Rates(*alone.T)
    return Rates(*alone.T * factors)._replace(down=rates.down, undetected=rates.undetected)


def _refuse(reasons: Iterable[str]) -> None:
    for reason in reasons:
        raise _refusal(reason)


def _refusal(reason: str) -> NoFormulaError:
    return NoFormulaError(f"This study has no exact answer, since {reason}. Leave out --exact.")
