"""Why a study has no exact answer. Each reason finishes "This study has no exact answer, since".

With none, a policy may still be refused, if its grid does not settle.
"""

import math
from collections.abc import Iterator, Sequence

from optimaint.models.fleet.exact.calendars import rhythms
from optimaint.models.fleet.exact.members import MOST_CURVES, Member
from optimaint.models.fleet.exact.units import ageing_of
from optimaint.models.fleet.policy.policy import ComponentPolicy
from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import Distribution

_MOST_SHARED_ROUNDS = 200_000
_MOST_DOWN_ROUNDS = 2_000


def of_the_fleet(settings: FleetSettings, counts: Sequence[float]) -> Iterator[str]:
    if settings.spares:
        yield "jobs may wait for its spares"
    for resource, count in zip(settings.resources, counts, strict=True):
        room = count * resource.capacity
        if resource.closes or resource.charter or room < _most_held(settings, resource.name):
            yield f"jobs may wait for '{resource.name}'"
    if settings.seasonal:
        yield "its costs change with the season"
    if settings.horizon and settings.resources:
        yield "it has both a horizon and resources"
    if (settings.discount_rate or settings.horizon) and settings.start and settings.start.parts:
        yield "it starts from a register, which a horizon or a discount does not forget"


def of_a_component(
    settings: FleetSettings, component: Component, chosen: ComponentPolicy
) -> Iterator[str]:
    for reason in _of_a_part(settings, component, chosen):
        yield f"'{component.name}' {reason}"


def of_a_unit(settings: FleetSettings, members: Sequence[Member]) -> Iterator[str]:
    if len(members) == 1 and members[0].size == 1:
        return
    stopping, ageing = [m for m in members if m.stops], ageing_of(settings, members)
    if ageing != "apart":
        yield from _of_standing_still(settings, members, stopping, ageing == "led")
    if settings.horizon:
        yield from _from_new(settings, stopping)
    else:
        yield from _in_the_long_run(settings, members, stopping, ageing == "led")


def _from_new(settings: FleetSettings, stopping: list[Member]) -> Iterator[str]:
    if len(stopping) > MOST_CURVES:
        yield f"more than {MOST_CURVES} of its components can be down before a horizon"
    for own in stopping:
        if own.takes_time and settings.setup_cost:
            yield f"work on '{own.name}' takes time, and may share a set-up before the horizon"


def _in_the_long_run(
    settings: FleetSettings, members: Sequence[Member], stopping: list[Member], led: bool
) -> Iterator[str]:
    if settings.discount_rate and (
        settings.setup_cost or (settings.downtime_cost and _parts(stopping) > 1)
    ):
        yield "its parts share a set-up or downtime from new, which a discount does not forget"
    yield from _of_rhythms(stopping, _MOST_DOWN_ROUNDS, "outages")
    if settings.setup_cost:
        yield from _of_rhythms(members, _MOST_SHARED_ROUNDS, "set-ups")
        yield from _of_set_ups(members, stopping, led)


def _most_held(settings: FleetSettings, name: str) -> float:
    return sum(
        settings.count_of(component) * max(t.needs.get(name, 0) for t in component.tasks.values())
        for component in settings.components
    )


def _parts(members: Sequence[Member]) -> int:
    return sum(member.size for member in members)


def _of_standing_still(
    settings: FleetSettings, members: Sequence[Member], stopping: list[Member], led: bool
) -> Iterator[str]:
    reason = 'while sound parts stand still with their unit (ageing = "running")'
    if settings.discount_rate or settings.horizon:
        yield f"it counts from new, {reason}"
    for own in members:
        if own.rounds and own.ages and not own.stops:
            yield f"the rounds of '{own.name}' go on {reason}"
    for own in [] if led else stopping:
        if own.rounds or own.upkeep.part.hidden:
            yield f"'{own.name}' is down for rounds or a hidden failure, {reason}"
        if own.needed < own.size and len(stopping) > 1:
            yield f"work on the redundant '{own.name}' goes on {reason}"


def _of_rhythms(members: Sequence[Member], most: int, shared: str) -> Iterator[str]:
    in_step = [member for member in members if member.in_step]
    intervals = tuple(member.rounds.interval for member in members if member.rounds)
    if in_step and _parts(in_step) + len(intervals) > 1:
        yield f"'{in_step[0].name}' may keep step with other parts, and so share {shared}"
    for places, period in rhythms(intervals):
        if sum(period / interval for interval in {intervals[place] for place in places}) > most:
            yield f"its rounds share {shared} in a pattern that takes too long to repeat"


def _of_set_ups(members: Sequence[Member], stopping: list[Member], led: bool) -> Iterator[str]:
    on_rounds = [member for member in members if member.rounds]
    for own in stopping:
        beside_rounds = own.rounds and _parts(on_rounds) > 1
        if own.takes_time and (beside_rounds or (led and own.size > 1)):
            yield f"work on '{own.name}' takes time, and may share a set-up with a round"


def _of_a_part(
    settings: FleetSettings, component: Component, chosen: ComponentPolicy
) -> Iterator[str]:
    tasks = component.tasks
    lasting = [kind for kind in component.tasks_under(chosen.policy) if tasks[kind].duration]
    if component.wear or component.states:
        yield f"fails by {component.failing}"
    if chosen.opportunity is not None and chosen.opportunity < 1 and settings.largest_unit > 1:
        yield "is renewed along with other parts"
    for kind in lasting:
        if kind != "corrective" and tasks[kind].stops == "never":
            yield f"can fail during its {kind} task, which does not stop it"
    yield from _of_its_policy(settings, component, chosen, lasting)


def _of_its_policy(
    settings: FleetSettings, component: Component, chosen: ComponentPolicy, lasting: list[str]
) -> Iterator[str]:
    if settings.horizon:
        yield from _before_a_horizon(component, chosen, lasting)
    elif component.age_kept and chosen.policy == "failure" and not component.is_ageless:
        yield "is never renewed, and so has no long run"
    if component.age_kept:
        yield from _of_repairs(component, chosen.policy, bool(lasting))
    if chosen.interval is not None and chosen.first is not None:
        yield from _of_rounds(settings, component, chosen.interval, chosen.first)
        if chosen.policy == "inspect":
            yield from _of_inspections(component, chosen.interval)


def _before_a_horizon(
    component: Component, chosen: ComponentPolicy, lasting: list[str]
) -> Iterator[str]:
    if isinstance(component.life, float):
        yield "has a fixed life, which may end just at the horizon"
    if component.age_kept and "corrective" in lasting:
        yield "has minimal repair that takes time, before a horizon"
    if component.hidden and chosen.policy == "age" and lasting:
        yield "has a hidden failure, an age and work that takes time, before a horizon"
    durations = {kind: component.tasks[kind].duration for kind in lasting}
    pause = durations.pop("inspection", 0.0)
    for duration in durations.values() if chosen.interval and isinstance(pause, float) else ():
        turns = (pause + duration) / chosen.interval if isinstance(duration, float) else 0.5  # type: ignore[operator]
        if math.isclose(turns, round(turns)):
            yield "has work that may end just as a round begins, before a horizon"


def _of_repairs(component: Component, policy: str, takes_time: bool) -> Iterator[str]:
    if component.age_kept < 1:
        yield "is repaired to between new and as it was"
    if component.delay or component.hidden or policy == "inspect":
        yield "has both minimal repair and something to be found"
    if policy == "block" and takes_time:
        yield "has minimal repair, and work that takes time between its rounds"


def _of_rounds(
    settings: FleetSettings, component: Component, interval: float, first: float
) -> Iterator[str]:
    if isinstance(component.life, float):
        yield "has a fixed life, which may keep step with its rounds"
    if component.age_kept and first != interval and (settings.discount_rate or settings.horizon):
        yield "has minimal repair, and a first round that is out of step"
    if settings.discount_rate and not settings.horizon and first > interval:
        yield "has a first round that is out of step, which a discount does not forget"


def _of_inspections(component: Component, interval: float) -> Iterator[str]:
    inspection = component.tasks["inspection"]
    if component.failing == "never" or not inspection.detection:
        yield "is inspected with nothing to find"
    if isinstance(inspection.duration, Distribution):
        yield "is inspected for a random time"
    elif inspection.duration >= interval:
        yield "is inspected for as long as its interval, or longer"
