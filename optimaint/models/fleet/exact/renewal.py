"""One part that is replaced by its age or at failure: what it needs in the long run.

The renewal-reward theorem gives each rate as what a cycle holds, over the cycle's length. With a
discount both are present values, and the ratio is the constant rate of equal present value.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from optimaint.laws import Law
from optimaint.models.fleet.exact.quadrature import (
    Time,
    annuity,
    decays,
    discounted_length,
    gauss,
    hazard,
    landmarks,
    lived,
    outcomes,
    survival,
)

Amount = Any
"""A number, or an array with one for each component."""


@dataclass(frozen=True)
class LonePart:
    """A part that stops its unit, and whose work never waits. The tasks are their durations."""

    life: Time
    delay: Time | None = None
    hidden: bool = False
    corrective: Time = 0.0
    preventive: Time = 0.0
    inspection: float = 0.0
    detection: float = 1.0


class Rounds(NamedTuple):
    interval: float
    first: float
    replaces: bool
    """Or else they inspect."""


class Upkeep(NamedTuple):
    """All that a part's own rates depend on. With no name or cost, like parts share it."""

    part: LonePart
    age: float
    rounds: Rounds | None
    keeps_age: bool


class Rates(NamedTuple):
    """Events in a time unit, and the share of time that the part is down."""

    failures: Amount = 0.0
    corrective: Amount = 0.0
    preventive: Amount = 0.0
    inspections: Amount = 0.0
    visits: Amount = 0.0
    """Jobs that do not follow straight on another, and so pay the set-up."""
    down: Amount = 0.0
    undetected: Amount = 0.0
    """The part of `down` in which a hidden failure waits to be found."""
    raised: Amount = 0.0
    """Jobs that rounds raise."""
    late: Amount = 0.0
    """Those of them that are not done by the next round."""


class _Cycle(NamedTuple):
    """From new until a failure or an age, in present values."""

    running: float
    failures: float
    reached: float
    """The chance to reach the age."""
    failed: float = 0.0
    """For a hidden failure: the time from it to the age."""


def by_age(part: LonePart, age: float, rate: float) -> Rates:
    """Replacement at failure, or at `age`, which may be infinite."""
    running, failures, replaced, undetected = _cycle(part, age, rate)
    if not part.hidden:
        return _over_cycle(part, running, failures, replaced, rate)
    # A failed part waits for its age, and the work then turns out to be corrective.
    found = _cycle(part, age, 0.0).failures * math.exp(-rate * age) if rate else failures
    down = undetected + found * discounted_length(part.corrective, rate)
    down += replaced * discounted_length(part.preventive, rate)
    cycle = Rates(failures, found, replaced, 0.0, found + replaced, down, undetected)
    return Rates(*(value / (running + down) for value in cycle))


def minimally_repaired(part: LonePart, life: Law, age: float, rate: float) -> Rates:
    """Replacement at `age`. Until then, failures are a Poisson process in running time."""
    total = float(hazard(life, age))
    if not rate:
        return _over_cycle(part, age, total, 1.0, rate)
    # Each repair puts off all that follows, which discounts it a little further.
    put_off = rate * discounted_length(part.corrective, rate)
    ages = np.concatenate([[0], age * np.geomspace(1e-9, 1, 200), landmarks(life), decays(rate)])
    ages = np.unique(np.concatenate([ages, life.age_at(decays(put_off))]).clip(0, age))
    times, spans = gauss(ages)
    running = (spans * np.exp(-rate * times - put_off * hazard(life, times))).sum()
    hazards, steps = gauss(np.unique(hazard(life, ages)))
    failures = (steps * np.exp(-rate * life.age_at(hazards) - put_off * hazards)).sum()
    return _over_cycle(part, running, failures, math.exp(-rate * age - put_off * total), rate)


def chance_to_reach(upkeep: Upkeep) -> float:
    """That a new part gets to its age with no renewal before."""
    part = upkeep.part
    return 1.0 if upkeep.keeps_age or part.hidden else min(_cycle(part, upkeep.age, 0.0).reached, 1)


def never_found(part: LonePart, rate: float) -> Rates:
    """A hidden failure that nothing looks for: the part is down for good."""
    running, failures, *_ = _cycle(part, math.inf, rate)
    return Rates(failures=rate * failures, down=1 - rate * running, undetected=1 - rate * running)


def _over_cycle(
    part: LonePart, running: float, failures: float, replaced: float, rate: float
) -> Rates:
    down = failures * discounted_length(part.corrective, rate)
    down += replaced * discounted_length(part.preventive, rate)
    length = running + down
    failures, replaced = failures / length, replaced / length
    return Rates(failures, failures, replaced, visits=failures + replaced, down=down / length)


def _cycle(part: LonePart, age: float, rate: float) -> _Cycle:
    delay = part.delay or 0.0
    end = min(age, 2 * (landmarks(part.life)[-1] + landmarks(delay)[-1]))
    running = float(lived(part.life, np.array([0, end]), rate)[0])
    if isinstance(part.life, Law) and not (delay or rate or part.hidden):  # the most common case
        total = float(hazard(part.life, end))
        return _Cycle(running, -math.expm1(-total), math.exp(-total))
    onsets, chances = outcomes(part.life, end, np.append(end - landmarks(delay), decays(rate)))
    reached = survival(part.life, end) + chances @ survival(delay, end - onsets)
    chances = chances * np.exp(-rate * onsets)
    left = (end - onsets).clip(0)
    if isinstance(delay, Law):
        edges = np.union1d([0], left)
        further = np.append(0, lived(delay, edges, rate).cumsum())[edges.searchsorted(left)]
        fails = -np.expm1(-rate * left - hazard(delay, left)) - rate * further
    else:
        further = annuity(np.minimum(left, delay), rate)
        fails = (delay <= left) * math.exp(-rate * delay)
    failed = chances @ (annuity(age - onsets, rate) - further).clip(0) if age < math.inf else 0.0
    replaced = float(reached) * math.exp(-rate * end)
    return _Cycle(running + chances @ further, max(chances @ fails, 0.0), replaced, failed)
