"""One component under one policy: how it bears on the rest of its unit, and its rates alone."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

from optimaint.laws import Law
from optimaint.models.fleet.exact.curves import Curve, between_rounds
from optimaint.models.fleet.exact.quadrature import Unsettled, as_time
from optimaint.models.fleet.exact.renewal import (
    LonePart,
    Rates,
    by_age,
    minimally_repaired,
    never_found,
)
from optimaint.models.fleet.exact.rounds import by_rounds
from optimaint.models.fleet.exact.tally import Rounds, Tally
from optimaint.models.fleet.policy.policy import ComponentPolicy
from optimaint.models.fleet.settings.equipment import Component

_NEVER = 16  # a round that is discounted by this power of e is as good as none


class Upkeep(NamedTuple):
    """All that a part's own rates depend on. It has no name or cost, so that like parts share it."""

    part: LonePart
    age: float
    rounds: Rounds | None
    keeps_age: bool


class Member(NamedTuple):
    name: str
    size: int
    needed: int
    upkeep: Upkeep
    rounds: Rounds | None
    takes_time: bool
    stops: bool
    """Whether a part can be out for a time."""
    ages: bool
    """Whether it matters to a part that its unit stands still."""
    in_step: bool
    """Whether it has a rhythm of its own, which no failure ever shifts."""


def member(component: Component, chosen: ComponentPolicy) -> Member:
    tasks = {kind: getattr(component, kind) for kind in component.tasks_under(chosen.policy)}
    durations: dict[str, Any] = {kind: as_time(task.duration) for kind, task in tasks.items()}
    part = LonePart(
        life=math.inf if component.life is None else as_time(component.life),
        delay=None if component.delay is None else as_time(component.delay),
        hidden=component.hidden,
        detection=tasks["inspection"].detection if "inspection" in tasks else 1.0,
        **durations,
    )
    rounds = None
    if chosen.interval is not None:
        rounds = Rounds(chosen.interval, chosen.first or 0.0, chosen.policy == "block")
    upkeep = Upkeep(part, chosen.age or math.inf, rounds, component.age_kept > 0)
    takes_time = any(durations.values())
    return Member(
        name=component.name,
        size=component.count,
        needed=component.needed or component.count,
        upkeep=upkeep,
        rounds=rounds,
        takes_time=takes_time,
        stops=takes_time or part.hidden,
        ages=component.failing != "never" or rounds is None,
        in_step=_keeps_step(upkeep),
    )


def rates_of(upkeep: Upkeep, rate: float, horizon: float | None) -> Rates:
    """For one part that nothing else holds up. Raises `Unsettled`."""
    if (solved := _long_run(upkeep, rate)) is None:
        raise Unsettled
    return solved[0]


@lru_cache(maxsize=512)
def bank_curve(upkeep: Upkeep, size: int, needed: int) -> Curve:
    """From one round to the next, in the long run."""
    solved = _long_run(upkeep, 0.0)
    assert solved and solved[1] and upkeep.rounds
    return between_rounds(upkeep.part, upkeep.rounds, solved[1], True).of_bank(size, needed)


def _keeps_step(upkeep: Upkeep) -> bool:
    part = upkeep.part
    if upkeep.rounds:  # a service that outlasts its interval skips the same rounds for ever
        lasts = part.preventive
        return part.life == math.inf and isinstance(lasts, float) and lasts > upkeep.rounds.interval
    if part.hidden or (upkeep.keeps_age and upkeep.age < math.inf):
        return upkeep.age < math.inf
    stages = [part.life, part.delay or 0.0]
    fixed = [stage for stage in stages if not isinstance(stage, Law)]
    return len(fixed) == len(stages) or sum(fixed) >= upkeep.age


@lru_cache(maxsize=16_384)
def _long_run(upkeep: Upkeep, rate: float) -> tuple[Rates, Tally | None] | None:
    """None if it does not settle, which is worth remembering too."""
    part, age, rounds, keeps_age = upkeep
    if keeps_age and isinstance(part.life, Law) and (rounds or age < math.inf):
        # With work that takes no time, rounds come at the same age in every life.
        rates = minimally_repaired(part, part.life, rounds.interval if rounds else age, rate)
        return rates._replace(raised=rates.preventive if rounds else 0.0), None
    if rounds and rate * rounds.first <= _NEVER:
        try:
            return by_rounds(part, rounds, rate)
        except Unsettled:
            return None
    if part.hidden and age == math.inf:
        return never_found(part, rate), None
    return by_age(part, age, rate), None
