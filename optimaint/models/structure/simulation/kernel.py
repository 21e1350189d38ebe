"""The life of a structure, year by year: decide, do the work, grow the cracks, count the risk.

Risk is the failure chance that the beliefs give, so only the findings are drawn. Each part holds a
uniform `luck`, and its crack is found once the chance of so many clear inspections in a row falls
below it. An unlucky part is then found early under any policy, which keeps comparisons sharp.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import float32

from optimaint.kernels.jit import kernel, step
from optimaint.kernels.lattice import numbered
from optimaint.kernels.packs import WIDTH, filled, load, store, total
from optimaint.kernels.records import constants
from optimaint.models.structure.chain import FACTORS, FAILED, FOUND
from optimaint.models.structure.simulation.beliefs import (
    ACTUAL,
    ASSUMED,
    FIRST,
    NEW,
    Tree,
    after,
    chance,
    chances_at,
    cleared,
    has_room,
    prune,
)
from optimaint.models.structure.simulation.groups import FACT, NOW, SOON, structure_failed
from optimaint.models.structure.simulation.mixture import mixed_failed
from optimaint.models.structure.simulation.rules import assign, risk, visits

VISITS, INSPECTIONS, FINDS, REPAIRS, FAILURES, STANDING = constants(6)
TALLIES = 6

LEAST_FIND = 1e-5
"""The benchmark finds nothing where the chance is below this."""


class Part:
    number: int
    finds: int
    luck: float


class Life:
    # Of the structure and the block of replications.
    years: int
    benchmark: bool
    correlated: bool
    sees_truth: bool  # the rule's chances are the actual ones
    key: np.uint64
    lanes: int
    # Of the replication under way.
    lane: int
    factor: int
    groups: int
    failed: float  # the structure's actual chance, at the start of the year
    has_news: bool  # findings have changed it


class State(NamedTuple):
    life: Any
    year: Any
    parts: Any
    groups: Any
    order: np.ndarray
    """Of the groups, worst first."""
    weights: np.ndarray
    """By side and value of the shared factor."""
    counts: np.ndarray
    tails: np.ndarray
    """Both are room to count failed parts in."""


@kernel
def live(rules: Any, tree: Tree, state: State, tallies: np.ndarray) -> None:
    """Add every replication to `tallies`, by rule, kind and year."""
    life = state.life[0]
    for policy in range(len(rules)):
        for lane in range(life.lanes):
            _build(state, lane)
            for year in range(life.years):
                _year(rules[policy], tree, state, year, tallies[policy])


@step(inline=True)
def _build(state: State, lane: int) -> None:
    life, group = state.life[0], state.groups[0]
    life.lane, life.groups, life.has_news = lane, 1, True
    group.first, group.count, group.node, group.years = 0, len(state.parts), FIRST, 0
    group.just_found, state.order[0] = False, 0
    for number in range(len(state.parts)):
        part = state.parts[number]
        part.number, part.finds = number, 0
        _draw_luck(life, part)
    if life.correlated:
        life.factor = int(FACTORS * numbered(life.key, 0, lane, life.lanes))
        state.weights[:] = 1 / FACTORS


@step(inline=True)
def _draw_luck(life: Any, part: Any) -> None:
    number = 1 + part.number * (life.years + 1) + part.finds
    part.luck = numbered(life.key, number, life.lane, life.lanes)


@step(inline=True)
def _year(rule: Any, tree: Tree, state: State, year: int, tallies: np.ndarray) -> None:
    life = state.life[0]
    if life.has_news:
        life.failed, life.has_news = _failed(tree, state, 0), False
    is_visited = _decide(rule, tree, state, year) and _order_work(state, year, tallies)
    before = life.failed
    if is_visited and _repair(state) and not life.benchmark:
        before = min(before, _failed(tree, state, 0))  # a new part may be born failed
    life.failed = _failed(tree, state, 1)
    if is_visited:
        tallies[FINDS, year] += _inspect(tree, state)
    _age(tree, state)
    if life.has_news and life.benchmark and life.correlated:
        life.failed = _failed_as_in_benchmark(tree, state)
    is_quirk = life.benchmark and is_visited and life.failed < before
    tallies[FAILURES, year] += life.failed if is_quirk else max(life.failed - before, 0.0)
    tallies[STANDING, year] += 1.0 - before


@step(inline=True)
def _failed(tree: Tree, state: State, ahead: int) -> float:
    """The structure's actual chance, now or a year `ahead`. A part under repair does not age."""
    life, groups = state.life[0], state.groups
    if life.correlated and not life.benchmark:
        return mixed_failed(tree, groups, life.groups, ahead, state.weights, state.tails)
    for place in range(life.groups):
        group = groups[place]
        years = group.years + (0 if group.repairs else ahead)
        group.failed = chance(tree, group.node, ACTUAL, years, FAILED, state.weights)
    return structure_failed(groups, life.groups, FACT, state.counts)


@step(inline=True)
def _failed_as_in_benchmark(tree: Tree, state: State) -> float:
    """At the year's end. Its findings count only for the parts that were not inspected."""
    count = state.life[0].groups
    for place in range(count):
        group = state.groups[place]
        if not group.inspections:
            group.failed = chance(tree, group.node, ACTUAL, group.years, FAILED, state.weights)
    return structure_failed(state.groups, count, FACT, state.counts)


@step(inline=True)
def _decide(rule: Any, tree: Tree, state: State, number: int) -> bool:
    """Whether to visit. The groups then hold the rule's orders."""
    life, year, groups, weights = state.life[0], state.year[0], state.groups, state.weights
    year.number, year.groups = number, life.groups
    short, long = min(rule.short, life.years - number), min(rule.long, life.years - number)
    for place in range(life.groups):
        group = groups[place]
        group.now = chance(tree, group.node, ASSUMED, group.years, FAILED, weights)
        group.soon = chance(tree, group.node, ASSUMED, group.years + short, FAILED, weights)
    if not rule.interval:
        failed = life.failed
        if not life.sees_truth:
            failed = structure_failed(groups, life.groups, NOW, state.counts)
        year.risk = risk(failed, structure_failed(groups, life.groups, SOON, state.counts))
    if not visits(rule, year, groups):
        return False
    for place in range(life.groups):
        group = groups[place]
        group.later = chance(tree, group.node, ASSUMED, group.years + long, FAILED, weights)
        group.find = chance(tree, group.node, ASSUMED, group.years, FOUND, weights)
    assign(rule, year, groups, state.order)
    return True


@step(inline=True)
def _order_work(state: State, year: int, tallies: np.ndarray) -> bool:
    """Split the groups, so that all parts of each have the same orders. Is there any work?"""
    repairs = inspections = 0
    for place in range(state.life[0].groups):
        group = state.groups[place]
        repairs, inspections = repairs + group.repairs, inspections + group.inspections
        if 0 < group.repairs < group.count:
            _split(state, group, group.repairs).repairs, group.repairs = group.repairs, 0
        if 0 < group.inspections < group.count:
            _split(state, group, group.inspections).inspections = group.inspections
            group.inspections = 0
    tallies[REPAIRS, year] += repairs
    tallies[INSPECTIONS, year] += inspections
    tallies[VISITS, year] += repairs + inspections > 0
    return repairs + inspections > 0


@step(inline=True)
def _split(state: State, group: Any, count: int) -> Any:
    """A new group, of the first `count` parts of `group`, with no orders."""
    life = state.life[0]
    new = state.groups[life.groups]
    state.order[life.groups] = life.groups
    life.groups += 1
    new.first, new.count, new.node, new.years = group.first, count, group.node, group.years
    new.repairs = new.inspections = 0
    new.failed = group.failed
    group.first, group.count = group.first + count, group.count - count
    return new


@step(inline=True)
def _repair(state: State) -> bool:
    has_repaired = False
    for place in range(state.life[0].groups):
        group = state.groups[place]
        if group.repairs:
            group.node, group.years, has_repaired = NEW, 0, True
    return has_repaired


@step(inline=True)
def _inspect(tree: Tree, state: State) -> int:
    """The number of finds."""
    life, finds = state.life[0], 0
    count = life.groups
    if not has_room(tree, min(2 * count, len(state.parts))):
        prune(tree, state.groups, count)
    for place in range(count):
        group = state.groups[place]
        if group.inspections:
            group.actual_find = _chance_of_find(tree, state, group)
    for place in range(count):
        group = state.groups[place]
        if group.inspections:
            found = _draw_finds(state, group)
            _learn(tree, state, group, found)
            finds, life.has_news = finds + found, True
    return finds


@step(inline=True)
def _chance_of_find(tree: Tree, state: State, group: Any) -> float:
    """At the true factor. The benchmark has none, and goes by the weights at the year's start."""
    life = state.life[0]
    if life.benchmark or tree.nodes[group.node].width == 1:
        return chance(tree, group.node, ACTUAL, group.years, FOUND, state.weights)
    at = chances_at(tree, group.node, ACTUAL, group.years, FOUND)
    return min(np.float64(tree.numbers[at + life.factor]), 1.0)


@step(inline=True)
def _draw_finds(state: State, group: Any) -> int:
    """How many cracks are found. Their parts move to the front of the group."""
    life, found = state.life[0], 0
    if life.benchmark and group.actual_find < LEAST_FIND:
        return 0
    clear = 1.0 - group.actual_find
    for place in range(group.first, group.first + group.count):
        part = state.parts[place]
        if part.luck < clear:
            part.luck /= clear
            continue
        front = state.parts[group.first + found]
        number, finds = part.number, part.finds + 1
        part.number, part.finds, part.luck = front.number, front.finds, front.luck
        front.number, front.finds = number, finds
        _draw_luck(life, front)
        found += 1
    return found


@step(inline=True)
def _learn(tree: Tree, state: State, group: Any, found: int) -> None:
    node, years = group.node, group.years
    if tree.nodes[node].width > 1:
        for side in range(tree.sizes[0].sides):
            finding = chances_at(tree, node, side, years, FOUND)
            _weigh(state.weights, side, tree.numbers, finding, found, group.count - found)
    if 0 < found < group.count:
        cracked = _split(state, group, found)
        cracked.node, cracked.years, cracked.inspections = after(tree, node, years, True), 0, found
        found = 0
    group.node, group.years = after(tree, node, years, found > 0), 0


@step(inline=True)
def _weigh(
    weights: np.ndarray, side: int, numbers: np.ndarray, finding: int, found: int, clear: int
) -> None:
    """Bayes' rule for the shared factor, one finding at a time lest the product vanish."""
    for number in range(found + clear):
        evidence = filled(float32(0))
        for factor in range(0, FACTORS, WIDTH):
            find = load(numbers, finding + factor)
            likelihood = find if number < found else cleared(float32(1) - find)
            joint = load(weights, side * FACTORS + factor) * (likelihood + float32(1e-18))
            store(weights, side * FACTORS + factor, joint)
            evidence += joint
        scale = float32(1) / total(evidence)
        for factor in range(side * FACTORS, (side + 1) * FACTORS, WIDTH):
            store(weights, factor, cleared(load(weights, factor) * scale))


@step(inline=True)
def _age(tree: Tree, state: State) -> None:
    for place in range(state.life[0].groups):
        group = state.groups[place]
        group.just_found = group.inspections > 0 and tree.nodes[group.node].found
        group.years += group.repairs + group.inspections == 0
