"""The cost along each decision with the others held, and the stretch that is near the best."""

import math
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from optimaint.protocol import Array, Decision, Model
from optimaint.search.quota import Progress, Quota
from optimaint.search.scoreboard import Scoreboard
from optimaint.search.winner.nudges import STUDENT, Nudges, with_value

NEAR = 0.01
"""Of the cost."""
_DRAWN_TO = 0.06  # of the cost: a curve ends once it is this much dearer
_FACTORS = (1.07, 1.2, 1.45, 2, 3.2, 6, 16)
_SHARES = (0.02, 0.06, 0.14, 0.3, 0.55, 1)  # of the range, on a linear scale
_POINTS = 12  # about as many as a curve has
_REPORTS = 4  # all the curves together cost about as much as so many reported figures
_MOST_REFINEMENTS = 8
_CLOSE = 0.015  # of a value: an end that is bracketed so closely is known


class Point(NamedTuple):
    value: float
    extra: float
    """The cost above the policy's own, as a share of that. NaN where the policy is impossible."""
    margin: float
    """Of its 95% interval."""
    excess: float
    """Of the nearest limit: above 0 past it."""
    within_limits: bool
    """Unless it is past one by more than the noise."""


class Slice(NamedTuple):
    points: list[Point]
    """By rising value."""
    near_best: tuple[float, float]


_Walk = Generator[float, Point, float]
"""Asks for the points at some values, and ends with the last value that is near the best."""


def slices(
    board: Scoreboard,
    quota: Quota,
    bounded: Model[Any],
    row: Array,
    least: Array,
    progress: Progress,
) -> dict[str, Slice]:
    """Through the policy `row`, by decision. `least` is the cheapest policy that is known."""
    used = max(
        1, sum(d.low < d.high and not np.isnan(v) for d, v in zip(bounded.space, row, strict=True))
    )
    samples = min(_REPORTS * quota.samples // (_POINTS * used), quota.samples // 4)
    nudges = Nudges(board, bounded, least, max(samples, 2 * quota.screening))
    own = _points(nudges, row[None], [0.0])[0]._replace(within_limits=True)
    seen = {place: [own._replace(value=row[place])] for place in nudges.places}
    walks = {
        (place, side): _walk(bounded.space[place], seen[place][0], side, nudges.is_exact)
        for place in seen
        for side in (-1, 1)
    }
    ends: dict[tuple[int, int], float] = {}
    answers: dict[tuple[int, int], Any] = dict.fromkeys(walks)
    while answers:  # all walks go in step, so that a population shares its draws
        asked = {}
        for key, point in answers.items():
            try:
                asked[key] = walks[key].send(point)
            except StopIteration as stop:
                ends[key] = stop.value
        rows = np.array([with_value(row, place, value) for (place, _), value in asked.items()])
        answers = dict(zip(asked, _points(nudges, rows, [*asked.values()]), strict=True))
        for (place, _), point in answers.items():
            seen[place].append(point)
        progress(len(ends) / len(walks))
    return {
        bounded.space[place].name: Slice(
            sorted(p for p in points if not math.isnan(p.extra)), (ends[place, -1], ends[place, 1])
        )
        for place, points in seen.items()
    }


def _points(nudges: Nudges, rows: Array, values: list[float]) -> list[Point]:
    points = [Point(value, math.nan, 0.0, 0.0, False) for value in values]
    if possible := [place for place, row in enumerate(rows) if nudges.allows(row)]:
        extra, stderr, excess, doubt = nudges.effects(rows[possible])
        worst = excess.max(axis=1, initial=-np.inf)
        within = (excess - 2 * doubt).max(axis=1, initial=0) <= 0
        for n, place in enumerate(possible):
            points[place] = Point(values[place], extra[n], STUDENT * stderr[n], worst[n], within[n])
    return points


def _is_near(point: Point) -> bool:
    return point.extra <= NEAR and point.within_limits


def _walk(decision: Decision, start: Point, side: int, is_exact: bool) -> _Walk:
    """Outward until the cost has clearly risen, and then to where it left the best."""
    inside, outside = start, None
    for value in _rungs(decision, start.value, side):
        point = yield value
        if outside is None and _is_near(point):
            inside = point
        elif outside is None:
            outside = point
        if not point.extra <= _DRAWN_TO:
            break
    if outside is None:
        return inside.value
    return (yield from _edge(decision, start, inside, outside, is_exact))


def _edge(decision: Decision, start: Point, inside: Point, outside: Point, is_exact: bool) -> _Walk:
    """Closes in on the last value that is near the best, from a point on either side of it."""
    # Simulated points that lie close together differ by little but noise.
    smooth = not (is_exact or decision.integer or math.isnan(outside.extra))
    for _ in range(1 if smooth else _MOST_REFINEMENTS):
        value = _between(decision, inside, outside)
        if value in (inside.value, outside.value):
            break
        point = yield value
        inside, outside = (point, outside) if _is_near(point) else (inside, point)
        if not decision.integer and abs(outside.value - inside.value) < _CLOSE * abs(value):
            break
    if decision.integer or math.isnan(outside.extra):
        return inside.value
    return _inward(_crossing(inside, outside), start.value)


def _rungs(decision: Decision, value: float, side: int) -> Iterator[float]:
    """Ever further from `value`: up to the user's own bound, or as far as the model can run."""
    d = decision
    low, high = (d.low, d.high) if d.given or not d.reach else d.reach
    low, high = min(low, d.low), max(high, d.high)
    if d.log:
        rungs = [value * factor**side for factor in _FACTORS]
    else:
        rungs = [value + side * share * (d.high - d.low) for share in _SHARES]
    last = value
    for rung in (*rungs, d.low if side < 0 else d.high):
        rung = last + side * max(1, side * (round(rung) - last)) if d.integer else _tidy(d, rung)
        rung = min(max(rung, low), high)
        if side * (rung - last) > 0:
            yield (last := rung)


def _tidy(decision: Decision, value: float) -> float:
    return float(round(value) if decision.integer else decision.rounded(np.array([value]))[0])


def _between(decision: Decision, inside: Point, outside: Point) -> float:
    """Near where the curve should cross, but not so near an end that it tells nothing."""
    gap = outside.value - inside.value
    if decision.integer or math.isnan(outside.extra):
        return _tidy(decision, inside.value + gap / 2)
    share = (_crossing(inside, outside) - inside.value) / gap
    return _tidy(decision, inside.value + gap * min(max(share, 0.1), 0.9))


def _crossing(inside: Point, outside: Point) -> float:
    """The cost rises about as a square, and a limit's excess along a line."""
    shares = []
    if outside.extra > NEAR:
        first, last = (math.sqrt(min(max(p.extra, 0), 1e6)) for p in (inside, outside))
        shares.append(max(math.sqrt(NEAR) - first, 0) / ((last - first) or 1))
    if not outside.within_limits:
        shares.append(max(-inside.excess, 0) / max(outside.excess - inside.excess, 1e-30))
    return inside.value + min(max(min(shares), 0), 1) * (outside.value - inside.value)


def _inward(end: float, centre: float) -> float:
    """To three digits, or to more in a narrow range, without taking in more than was found."""
    if end == centre:
        return end
    size = min(abs(end) or math.inf, 100 * abs(end - centre))
    step = 10.0 ** (math.floor(math.log10(size)) - 2)
    steps = math.ceil(end / step) if end < centre else math.floor(end / step)
    return float(f"{steps * step:.12g}")
