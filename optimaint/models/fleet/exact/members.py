"""One component under one policy: how it bears on the rest of its unit, and its rates alone."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from optimaint.laws import Law
from optimaint.models.fleet.exact.calendars import dates
from optimaint.models.fleet.exact.curves import Curve, between_rounds
from optimaint.models.fleet.exact.lattice import bank_by_age, by_age_until, planned_dates
from optimaint.models.fleet.exact.quadrature import as_time
from optimaint.models.fleet.exact.renewal import (
    LonePart,
    Rates,
    Rounds,
    Upkeep,
    by_age,
    minimally_repaired,
    never_found,
)
from optimaint.models.fleet.exact.rounds import by_rounds
from optimaint.models.fleet.exact.tally import Tally
from optimaint.models.fleet.exact.timeline import by_rounds_until, curve_by_rounds
from optimaint.models.fleet.policy.policy import ComponentPolicy
from optimaint.models.fleet.settings.equipment import Component
from optimaint.protocol import Array

MOST_CURVES = 16
_NEVER = 16  # a round that is discounted by this power of e is as good as none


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
    if horizon:
        return _until(upkeep, rate, horizon)
    return _long_run(upkeep, rate)[0]


@lru_cache(maxsize=512)
def steady_curve(upkeep: Upkeep, size: int, needed: int) -> Curve:
    """A bank from one round to the next, in the long run."""
    rates, tally = _long_run(upkeep, 0.0)
    assert tally and upkeep.rounds
    curve = between_rounds(upkeep.part, upkeep.rounds, tally, steady=True)
    return curve.held_to(rates.down, upkeep.rounds.interval).of_bank(size, needed)


@lru_cache(maxsize=MOST_CURVES)
def curve_until(upkeep: Upkeep, size: int, needed: int, horizon: float) -> Curve:
    """A bank from new."""
    if rounds := _rounds_until(upkeep, horizon):
        return curve_by_rounds(upkeep.part, rounds, horizon).of_bank(size, needed)
    return bank_by_age(_aged(upkeep), horizon, size, needed)


def dated_jobs(upkeep: Upkeep, horizon: float) -> tuple[Array, Array]:
    """The dates at which a part whose work takes no time may get a job, and the chances."""
    if not upkeep.rounds:
        return planned_dates(upkeep, horizon)
    times = dates(upkeep.rounds, horizon)
    return times, np.ones(len(times))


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
def _long_run(upkeep: Upkeep, rate: float) -> tuple[Rates, Tally | None]:
    part, age, rounds, keeps_age = _aged(upkeep)
    if keeps_age and isinstance(part.life, Law) and age < math.inf:
        rates = minimally_repaired(part, part.life, age, rate)
        return rates._replace(raised=rates.preventive if upkeep.rounds else 0.0), None
    if rounds and rate * rounds.first <= _NEVER:
        return by_rounds(part, rounds, rate)
    if part.hidden and age == math.inf:
        return never_found(part, rate), None
    return by_age(part, age, rate), None


@lru_cache(maxsize=16_384)
def _until(upkeep: Upkeep, rate: float, horizon: float) -> Rates:
    if rounds := _rounds_until(upkeep, horizon):
        rates = by_rounds_until(upkeep.part, rounds, horizon, rate)[0]
        return rates if upkeep.rounds else rates._replace(raised=0.0)
    rates = by_age_until(_aged(upkeep), horizon, rate)
    judged = len(dates(upkeep.rounds, horizon)[1:]) if upkeep.rounds else 0
    return rates._replace(raised=judged / horizon)


def _aged(upkeep: Upkeep) -> Upkeep:
    """With minimal repair, whose work takes no time, rounds come at the same age in every life."""
    if upkeep.keeps_age and upkeep.rounds:
        return upkeep._replace(age=upkeep.rounds.interval, rounds=None)
    return upkeep


def _rounds_until(upkeep: Upkeep, horizon: float) -> Rounds | None:
    """The rounds that a part's history follows, with none further apart than they need be."""
    rounds = _aged(upkeep).rounds
    if not rounds and upkeep.part.hidden:  # its work takes no time, so its age keeps the calendar
        rounds = Rounds(upkeep.age, upkeep.age, True)
    if not rounds:
        return None
    longest = horizon + 2 * upkeep.part.inspection
    if rounds.first >= horizon:
        return Rounds(longest, longest, rounds.replaces)
    return rounds._replace(interval=min(rounds.interval, longest))
