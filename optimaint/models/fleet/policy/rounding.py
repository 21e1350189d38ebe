"""The times that a planner would write down: whole days or weeks, and round hours."""

import math

from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import HOURS
from optimaint.protocol.abilities import Step

_LONGER_THAN_DAYS = ("years", "months", "weeks")
_SHORTER = {"years": "months", "months": "days", "weeks": "days", "days": "hours"}
_FEWEST_STEPS = 6  # in a value, for a step to be handy


def time_steps(settings: FleetSettings, value: float) -> list[Step]:
    """For a decision that is a time, the coarsest first."""
    own = settings.time_unit
    # With shifts, anything but whole days would make the work drift round the clock.
    has_shifts = any(resource.shift_hours < 24 for resource in settings.resources)
    unit: str | None = "days" if has_shifts and HOURS[own] < HOURS["days"] else own
    steps: list[Step] = []
    while unit in HOURS:
        size = HOURS[str(unit)] / HOURS[own]
        steps += [Step(size * n, needed) for n, needed in _counts(str(unit), value / size)]
        unit = _SHORTER.get(str(unit))
    return steps + decimal_steps(value)


def decimal_steps(value: float) -> list[Step]:
    """Such as 500 and 100 for 6,683, and then the 10 that leaves three digits."""
    last = 10.0 ** (math.floor(math.log10(value)) - 2)
    handy = (last * factor for factor in (100, 50, 10, 5))
    return [*(Step(size) for size in handy if size * _FEWEST_STEPS <= value), Step(last, True)]


def _counts(unit: str, count: float) -> list[Step]:
    """The steps in which so many of a unit are counted."""
    if count < 0.5:
        return []
    steps = [step for step in decimal_steps(count) if step.size > 1]
    if unit == "days" and 7 * _FEWEST_STEPS <= count < 1_000:
        steps = sorted([*steps, Step(7)], reverse=True)
    if unit not in _LONGER_THAN_DAYS:
        return [*steps, Step(1, True)]
    steps.append(Step(1, count >= 40 and unit != "years"))
    return [*steps, Step(0.1, True)] if unit == "years" and count >= 10 else steps
