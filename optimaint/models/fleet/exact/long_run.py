"""The metrics without simulation, for parts that renew independently of each other."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from optimaint.base.errors import InputError
from optimaint.laws import Exponential, Law
from optimaint.models.fleet.exact.quadrature import as_time
from optimaint.models.fleet.exact.renewal import (
    Part,
    Rates,
    by_age,
    minimally_repaired,
    never_found,
)
from optimaint.models.fleet.exact.rounds import Unsettled, by_rounds
from optimaint.models.fleet.policy.policy import ComponentPlan, resolve
from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import Distribution

_NEVER = 16  # a round that is discounted by this power of e is as good as none


def exact(settings: FleetSettings, policy: Mapping[str, float]) -> dict[str, float]:
    """The metrics that can be other than 0. Raises `InputError` where the theory does not hold."""
    plans = resolve(settings, policy).components
    for reason in _obstacles(settings, plans):
        raise _refusal(reason)
    rate = math.log1p(settings.discount_rate) / (settings.year or 1)
    assert isinstance(settings.downtime_cost, float)
    found: dict[str, float] = defaultdict(float)
    raised = late = 0.0
    for component, plan in zip(settings.components, plans, strict=True):
        parts, part = settings.units * component.count, _part(component)
        counted = _rates(component, part, plan, 0.0)
        priced = _rates(component, part, plan, rate) if rate else counted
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


def _refusal(reason: str) -> InputError:
    return InputError(f"This study has no exact answer, since {reason}. Leave out --exact.")


def _obstacles(settings: FleetSettings, plans: list[ComponentPlan]) -> Iterator[str]:
    """Why parts would not renew independently, or the long run is not what is asked for."""
    if settings.resources or settings.spares:
        yield "jobs may wait for its resources or spares"
    if settings.seasonal:
        yield "its costs change with the season"
    if settings.horizon is not None:
        yield "it has a horizon, and renewal theory gives only the long run"
    if settings.discount_rate and settings.start and settings.start.parts:
        yield "it starts from a register, which a discount does not forget"
    several = settings.parts_in_unit > 1
    if several and settings.setup_cost:
        yield "the parts of a unit may share a set-up"
    for component, plan in zip(settings.components, plans, strict=True):
        name = f"'{component.name}'"
        tasks = {kind: component.tasks[kind] for kind in component.tasks_under(plan.policy)}
        lasting = [kind for kind, task in tasks.items() if task.duration]
        if component.wear or component.states:
            yield f"{name} fails by {component.failing}"
        if several and (lasting or component.hidden):
            yield f"{name} can be down for a time, which bears on the other parts of its unit"
        if several and plan.opportunity is not None and plan.opportunity < 1:
            yield f"{name} is renewed along with other parts"
        for kind in lasting:
            if kind != "corrective" and tasks[kind].stops == "never":
                yield f"{name} can fail during its {kind} task, which does not stop it"
        for reason in _policy_obstacles(component, plan, lasting, bool(settings.discount_rate)):
            yield f"{name} {reason}"


def _policy_obstacles(
    component: Component, plan: ComponentPlan, lasting: list[str], discounted: bool
) -> Iterator[str]:
    if component.age_kept:
        if component.age_kept < 1:
            yield "is repaired to between new and as it was"
        if component.delay or component.hidden or plan.policy == "inspect":
            yield "has both minimal repair and something to be found"
        if plan.policy == "block" and lasting:
            yield "has minimal repair, and work that takes time between its rounds"
        if plan.policy == "failure" and not isinstance(_part(component).life, Exponential):
            yield "is never renewed, and so has no long run"
    if plan.interval is None or plan.first is None:
        return
    if isinstance(component.life, float):
        yield "has a fixed life, which may keep step with its rounds"
    shifted = plan.first != plan.interval
    if discounted and shifted and (plan.first > plan.interval or component.age_kept):
        yield "has a first round that is out of step, which a discount does not forget"
    if plan.policy == "inspect" and component.inspection:
        if component.failing == "never" or not component.inspection.detection:
            yield "is inspected with nothing to find"
        if isinstance(component.inspection.duration, Distribution):
            yield "is inspected for a random time"
        elif component.inspection.duration >= plan.interval:
            yield "is inspected for as long as its interval, or longer"


def _part(component: Component) -> Part:
    durations: dict[str, Any] = {k: as_time(task.duration) for k, task in component.tasks.items()}
    return Part(
        life=math.inf if component.life is None else as_time(component.life),
        delay=None if component.delay is None else as_time(component.delay),
        hidden=component.hidden,
        detection=component.inspection.detection if component.inspection else 1.0,
        **durations,
    )


def _rates(component: Component, part: Part, plan: ComponentPlan, rate: float) -> Rates:
    every = plan.age or plan.interval
    if every is None or (rate * (plan.first or 0) > _NEVER and not component.age_kept):
        return never_found(part, rate) if part.hidden else by_age(part, math.inf, rate)
    if component.age_kept and isinstance(part.life, Law):
        # With work that takes no time, rounds come at the same age in every life.
        return minimally_repaired(part, part.life, every, rate)
    if plan.policy == "age":
        return by_age(part, every, rate)
    try:
        return by_rounds(part, every, plan.first or 0.0, plan.policy == "block", rate)
    except Unsettled:
        raise _refusal(
            f"the interval {every:g} is too far from the times of '{component.name}' for "
            "its chain to settle (a narrower range of intervals may do)"
        ) from None
