"""The metrics without simulation, for parts that renew independently of each other."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from optimaint.base.errors import NoFormulaError
from optimaint.laws import Law
from optimaint.models.fleet.exact.obstacles import obstacles
from optimaint.models.fleet.exact.quadrature import as_time
from optimaint.models.fleet.exact.renewal import (
    LonePart,
    Rates,
    by_age,
    minimally_repaired,
    never_found,
)
from optimaint.models.fleet.exact.rounds import Unsettled, by_rounds
from optimaint.models.fleet.policy.policy import ComponentPolicy, resolve
from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.fleet import FleetSettings

_NEVER = 16  # a round that is discounted by this power of e is as good as none


def exact(settings: FleetSettings, policy: Mapping[str, float]) -> dict[str, float]:
    """The metrics that can be other than 0. Raises `NoFormulaError` where no theory holds."""
    policies = resolve(settings, policy).components
    for reason in obstacles(settings, policies):
        raise _refusal(reason)
    rate = settings.discount
    assert isinstance(settings.downtime_cost, float)
    found: dict[str, float] = defaultdict(float)
    raised = late = 0.0
    for component, chosen in zip(settings.components, policies, strict=True):
        parts, part = settings.count_of(component), _part(component)
        counted = _rates(component, part, chosen, 0.0)
        priced = _rates(component, part, chosen, rate) if rate else counted
        jobs = {
            "corrective": priced.corrective,
            "preventive": priced.preventive,
            "inspection": priced.inspections,
        }
        costs = {kind: jobs[kind] * task.cost for kind, task in component.tasks.items()}
        costs["setup"] = priced.visits * settings.setup_cost
        costs["downtime"] = priced.down * settings.downtime_cost
        for cause, cost in costs.items():
            found[f"cost_{cause}"] += parts * cost
        found[f"{component.name}.cost"] = parts * sum(costs.values())
        found["failure_rate"] += parts * counted.failures
        found[f"{component.name}.failures"] = parts * counted.failures
        found[f"{component.name}.downtime"] = counted.down
        found["down_undetected"] += counted.undetected
        found["down_work"] += counted.down - counted.undetected
        raised, late = raised + parts * counted.raised, late + parts * counted.late
    causes = ("corrective", "preventive", "inspection", "setup")
    found["direct_cost"] = sum(found[f"cost_{cause}"] for cause in causes)
    found["cost"] = found["direct_cost"] + found["cost_downtime"]
    found["availability"] = 1 - found["down_undetected"] - found["down_work"]
    found["planned_done"] = 1 - late / raised if raised else 1.0
    return {name: float(value) for name, value in found.items()}


def _refusal(reason: str) -> NoFormulaError:
    return NoFormulaError(f"This study has no exact answer, since {reason}. Leave out --exact.")


def _part(component: Component) -> LonePart:
    durations: dict[str, Any] = {k: as_time(task.duration) for k, task in component.tasks.items()}
    return LonePart(
        life=math.inf if component.life is None else as_time(component.life),
        delay=None if component.delay is None else as_time(component.delay),
        hidden=component.hidden,
        detection=component.inspection.detection if component.inspection else 1.0,
        **durations,
    )


def _rates(component: Component, part: LonePart, chosen: ComponentPolicy, rate: float) -> Rates:
    every = chosen.age or chosen.interval
    if every is None or (rate * (chosen.first or 0) > _NEVER and not component.age_kept):
        return never_found(part, rate) if part.hidden else by_age(part, math.inf, rate)
    if component.age_kept and isinstance(part.life, Law):
        # With work that takes no time, rounds come at the same age in every life.
        return minimally_repaired(part, part.life, every, rate)
    if chosen.policy == "age":
        return by_age(part, every, rate)
    try:
        return by_rounds(part, every, chosen.first or 0.0, chosen.policy == "block", rate)
    except Unsettled:
        raise _refusal(
            f"the interval {every:g} is too far from the times of '{component.name}' for "
            "its chain to settle (a narrower range of intervals may do)"
        ) from None
