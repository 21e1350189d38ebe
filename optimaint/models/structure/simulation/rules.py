"""What a rule orders in one year, from what it sees of each group of parts.

A *risk* is the chance of failing within the short look-ahead, if sound now and left alone. A rule
of plain thresholds is one whose scores have a single term.
"""

from typing import Any

import numpy as np
from numpy import float32

from optimaint.kernels.fastmath import log2
from optimaint.kernels.jit import kernel, step
from optimaint.models.structure.simulation.groups import NOW, SOON, structure_failed

LEAST_CHANCE = 1e-15
"""A score takes any smaller chance for this one."""
_LOG10_OF_2 = 0.3010299956639812


class Rule:
    # Periodic, if there is an interval.
    interval: int
    slots: int
    # Else by scores.
    last_year: int
    short: int
    long: int
    visit_constant: float
    visit_structure: float
    visit_worst: float
    visit_best: float
    visit_age: float
    visit_end: float
    repair_constant: float
    repair_risk: float
    repair_long_risk: float
    repair_find: float
    repair_others: float
    repair_age: float
    repair_end: float
    inspect_constant: float
    inspect_risk: float
    inspect_long_risk: float
    inspect_find: float
    inspect_failed: float
    inspect_others: float
    inspect_age: float
    inspect_end: float
    inspected_share: float


class Year:
    number: int
    life: int
    parts: int
    groups: int
    risk: float  # the structure's
    visit_score: float


@kernel
def decide(rules: Any, years: Any, groups: Any, order: np.ndarray, counts: np.ndarray) -> None:
    """One year's orders by the first rule, for groups that hold all that it sees."""
    rule, year = rules[0], years[0]
    failed = structure_failed(groups, year.groups, NOW, counts)
    year.risk = risk(failed, structure_failed(groups, year.groups, SOON, counts))
    if visits(rule, year, groups):
        assign(rule, year, groups, order)


@step(inline=True)
def risk(now: float, later: float) -> float:
    """The chance of failing between two times, given the chances of having failed by each."""
    return (later - now) / (1.0 - now) if later < 1.0 else 1.0


@step(inline=True)
def _log(chance: float) -> float:
    return _LOG10_OF_2 * log2(float32(max(chance, LEAST_CHANCE)))  # type: ignore[no-any-return]


@step(inline=True)
def visits(rule: Any, year: Any, groups: Any) -> bool:
    """Whether the parts are gone through at all."""
    worst, best = 0.0, 1.0
    for place in range(year.groups):
        group = groups[place]
        group.repairs = group.inspections = 0
        group.rank = group.now if rule.interval else risk(group.now, group.soon)
        worst, best = max(worst, group.rank), min(best, group.rank)
    if rule.interval:
        return True
    year.visit_score = (
        rule.visit_constant
        + rule.visit_structure * _log(year.risk)
        + rule.visit_worst * _log(worst)
        + rule.visit_best * _log(best)
        + rule.visit_age * year.number / year.life
        + rule.visit_end / (year.life - year.number)
    )
    return year.visit_score > 0 and year.number <= rule.last_year  # type: ignore[no-any-return]


@step(inline=True)
def assign(rule: Any, year: Any, groups: Any, order: np.ndarray) -> None:
    """Set each group's `repairs` and `inspections`."""
    _worst_first(groups, order, year.groups)
    if rule.interval:
        _by_calendar(rule, year, groups, order)
        return
    expected = 0.0  # failed parts, at the end of the short look-ahead
    for place in range(year.groups):
        expected += groups[place].count * groups[place].soon
    for place in range(year.groups):
        expected = _by_scores(rule, year, groups[order[place]], expected)


@step(inline=True)
def _by_scores(rule: Any, year: Any, group: Any, expected: float) -> float:
    """The work on each part lowers what is `expected`, so equal parts may get unequal orders."""
    repair, inspect = _own_scores(rule, year, group)
    for _ in range(group.count):
        others = _log((expected - group.soon) / (year.parts - 1)) if year.parts > 1 else 0.0
        group.repair_score = repair + rule.repair_others * others
        group.inspect_score = inspect + rule.inspect_others * others
        if group.repair_score > 0:
            group.repairs += 1
            expected -= group.soon
        elif group.inspect_score > 0:
            group.inspections += 1
            expected -= group.soon * (1.0 - rule.inspected_share)
        else:
            break
    return expected


@step(inline=True)
def _own_scores(rule: Any, year: Any, group: Any) -> tuple[float, float]:
    """For repair and for inspection, without the term of the other parts."""
    short, long, find = _log(group.rank), _log(risk(group.now, group.later)), _log(group.find)
    age, end = year.number / year.life, 1 / (year.life - year.number)
    repair = (
        rule.repair_constant
        + rule.repair_risk * short
        + rule.repair_long_risk * long
        + rule.repair_find * find
        + rule.repair_age * age
        + rule.repair_end * end
    )
    inspect = (
        rule.inspect_constant
        + rule.inspect_risk * short
        + rule.inspect_long_risk * long
        + rule.inspect_find * find
        + rule.inspect_failed * _log(group.now)
        + rule.inspect_age * age
        + rule.inspect_end * end
    )
    return repair, inspect


@step(inline=True)
def _by_calendar(rule: Any, year: Any, groups: Any, order: np.ndarray) -> None:
    slots = rule.slots if year.number > 0 and year.number % rule.interval == 0 else 0
    for place in range(year.groups):
        group = groups[order[place]]
        due = min(slots, group.count)
        slots -= due
        if group.just_found:
            group.repairs = group.count
        else:
            group.inspections = due


@step(inline=True)
def _worst_first(groups: Any, order: np.ndarray, count: int) -> None:
    """Sort by insertion, since last year's order is nearly right."""
    for unsorted in range(1, count):
        place, moving = unsorted, order[unsorted]
        while place and groups[order[place - 1]].rank < groups[moving].rank:
            order[place] = order[place - 1]
            place -= 1
        order[place] = moving
