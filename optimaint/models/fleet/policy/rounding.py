"""The values that a planner would write down: whole days or weeks, and round hours."""

import math

from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import HOURS
from optimaint.protocol import Decision
from optimaint.protocol.abilities import Step

_LONGER_THAN_DAYS = ("years", "months", "weeks")
_SHORTER = {"years": "months", "months": "days", "weeks": "days", "days": "hours"}
_FEWEST_STEPS = 6  # in a value, for a step to be handy


def steps_of(settings: FleetSettings, decision: Decision, value: float) -> list[Step]:
    """Those to which a decision may be rounded, the coarsest first."""
    if decision.integer or not value:
        return []
    if decision.name.endswith(".opportunity"):
        return [Step(0.05), Step(0.01, needed=True)]
    if decision.name.endswith(".threshold"):
        return _decimal_steps(value)
    return _time_steps(settings, value)


def _time_steps(settings: FleetSettings, value: float) -> list[Step]:
    own = settings.time_unit
    # With shifts, anything but whole days would make the work drift round the clock.
    has_shifts = any(resource.shift_hours < 24 for resource in settings.resources)
    unit: str | None = "days" if has_shifts and HOURS[own] < HOURS["days"] else own
    steps: list[Step] = []
    while unit in HOURS:
        size = HOURS[str(unit)] / HOURS[own]
        steps += [Step(size * n, needed) for n, needed in _counts(str(unit), value / size)]
        unit = _SHORTER.get(str(unit))
    return steps + _decimal_steps(value)


def _decimal_steps(value: float) -> list[Step]:
    """Such as 500 and 100 for 6,683, and then the 10 that leaves three digits."""
    last = 10.0 ** (math.floor(math.log10(value)) - 2)
    handy = (last * factor for factor in (100, 50, 10, 5))
    return [*(Step(size) for size in handy if size * _FEWEST_STEPS <= value), Step(last, True)]


def _counts(unit: str, count: float) -> list[Step]:
    """The steps in which so many of a unit are counted."""
    if count < 0.5:
        return []
    steps = [step for step in _decimal_steps(count) if step.size > 1]
    if unit == "days" and 7 * _FEWEST_STEPS <= count < 1_000:
        steps = sorted([*steps, Step(7)], reverse=True)
    if unit not in _LONGER_THAN_DAYS:
        return [*steps, Step(1, True)]
    steps.append(Step(1, count >= 40 and unit != "years"))
    return [*steps, Step(0.1, True)] if unit == "years" and count >= 10 else steps
