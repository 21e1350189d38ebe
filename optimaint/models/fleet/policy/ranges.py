"""What a search tries where the study is silent: which policies, and each decision's range."""

import math
from dataclasses import replace

from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.policies import (
    OPTIONAL_KEYS,
    given_keys,
    open_policies,
)
from optimaint.models.fleet.settings.times import mean_of
from optimaint.models.fleet.sizing.guesses import Guesses
from optimaint.protocol import Decision


def searched_policies(guesses: Guesses) -> tuple[str, ...]:
    """The open ones, less those that the study does not ask for and that cannot win."""
    component, horizon = guesses.component, guesses.settings.horizon
    policies = open_policies(component)
    asked_for = component.named_policies or set(given_keys(component)) - set(OPTIONAL_KEYS)
    if not asked_for and guesses.why_not_planned():
        policies = tuple(policy for policy in policies if policy not in ("age", "block"))
    # A part that ages and is never made new fails ever more often.
    bearable = horizon is not None and horizon <= guesses.oldest
    return tuple(dict.fromkeys(p for p in policies if bearable or guesses.lasts(p))) or policies


def default_range(guesses: Guesses, key: str, searched: tuple[str, ...]) -> tuple[Decision, float]:
    """A decision with the range that follows from the study, and a guess at its best value."""
    component, unit = guesses.component, guesses.settings.time_unit
    name, part = f"{component.name}.{key}", component.name
    if key == "opportunity":
        return Decision(name, 1, 1, label=f"Share of its age at which {part} is taken along"), 0.7
    if key == "first":
        return Decision(name, 0, 0, label=f"First round of {part} after", unit=unit), math.nan
    if key == "threshold":
        return _threshold(component)
    return _time(guesses, key, searched)


def _threshold(component: Component) -> tuple[Decision, float]:
    name = f"{component.name}.threshold"
    if component.states:
        last, label = len(component.states.transitions), f"Renew {component.name} from state"
        worn = (2, max(2, last if component.hidden else last - 1))
        return Decision(name, *worn, label=label, integer=True, reach=worn), (last + 1) // 2
    assert component.wear is not None
    limit, label = component.wear.limit, f"Renew {component.name} from a wear of"
    return Decision(name, limit / 20, limit, label=label, reach=(limit / 1e3, limit)), 0.6 * limit


def _time(guesses: Guesses, key: str, searched: tuple[str, ...]) -> tuple[Decision, float]:
    """An `age` or an `interval`."""
    component, unit = guesses.component, guesses.settings.time_unit
    name, part = f"{component.name}.{key}", component.name
    spans = []
    if key == "age" or "block" in searched or "inspect" not in searched:
        guess, low, high = _renewal_span(guesses)
        if key == "interval" and "failure" in searched and not component.age_kept:
            high = min(high, 1.5 * guesses.lives[1])  # later rounds only come near to having none
        spans.append((min(guess, high), low, high))
    if key == "interval" and "inspect" in searched:
        spans.append(_inspection_span(guesses))
    guess, low, high = spans[-1][0], min(s[1] for s in spans), max(s[2] for s in spans)
    low, high = (float(f"{end:.2g}") for end in (low, high))
    is_free = guesses.is_free("preventive") or (key != "age" and guesses.is_free("inspection"))
    reach = (low if is_free else low / 20, max(high, min(guesses.oldest, 100 * high)))
    if key == "age":
        label = f"Renew {part} at the age of"
        return Decision(name, low, high, label=label, unit=unit, log=True, reach=reach), guess
    label = f"Time between rounds of {part}"
    if states := component.states:
        low, high, far, guess = (math.ceil(t / states.period) for t in (low, high, reach[1], guess))
        whole = Decision(name, low, high, label=label, unit="periods", integer=True, log=True)
        return replace(whole, reach=(1, far)), guess
    return Decision(name, low, high, label=label, unit=unit, log=True, reach=reach), guess


def _renewal_span(guesses: Guesses) -> tuple[float, float, float]:
    guess = guesses.good_age
    if guesses.component.age_kept or guesses.component.failing == "never":
        return guess, min(guess, 10 * guesses.life) / 20, min(8 * guess, guesses.oldest)
    return guess, min(guess / 5, guesses.life / 10), max(4 * guesses.lives[1], guess)


def _inspection_span(guesses: Guesses) -> tuple[float, float, float]:
    guess, inspection = guesses.good_interval, guesses.component.inspection
    shortest = 2 * mean_of(inspection.duration) if inspection else 0.0
    low = max(guess / 15, shortest)
    high = max(min(2 * guesses.life, 50 * guess), 4 * low)
    return max(guess, low), low, high
