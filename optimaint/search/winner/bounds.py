"""Looks past the search bounds, where the winner lies near one or the cost is flat up to it."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from optimaint.protocol import Array, Decision, Model
from optimaint.search.encoding import Encoding
from optimaint.search.quota import Quota
from optimaint.search.scoreboard import Scoreboard, distinct

_NEAR = 0.05  # of the range
_FLAT = 0.05  # of the cost: generous, since noise must not end a walk
_WORTHWHILE = 0.001  # of the cost
_FACTORS = (2, 2, 2, 3, 3, *[4] * 20)  # between the rungs of a ladder
_ROOM = 3  # rungs that a new bound leaves past the policy which called for it
_LEADS = 4


def with_space(model: Model[Any], space: Sequence[Decision]) -> Model[Any]:
    """A copy with other bounds. Its rows are the model's own, so one scoreboard serves both."""
    other = copy(model)
    vars(other)["space"] = tuple(space)
    return other


def at_full_reach(model: Model[Any]) -> Model[Any]:
    """A copy whose bounds are as wide as the search may go by itself."""
    return with_space(
        model, [replace(d, low=reach_of(d)[0], high=reach_of(d)[1]) for d in model.space]
    )


def holding(model: Model[Any], row: Array) -> Model[Any]:
    """A copy whose bounds take in the policy `row`."""
    pairs = zip(model.space, row, strict=True)
    space = [
        replace(d, low=min(d.low, v), high=max(d.high, v))
        if d.low < d.high and not np.isnan(v)
        else d
        for d, v in pairs
    ]
    return with_space(model, space)


def unbounded(model: Model[Any]) -> Model[Any] | None:
    """The model with the user's ranges set free, if there is anything outside them.

    A decision that the user has fixed at one value stays so.
    """
    own = {decision.name: decision for decision in model.decisions()}
    space, roomier = [], False
    for d in model.space:
        if d.given and d.low < d.high and not d.implied and not d.options:
            usual = own.get(d.name, d)
            free = replace(d, low=min(d.low, usual.low), high=max(d.high, usual.high), given=False)
            roomier |= reach_of(free) != (d.low, d.high)
            d = free
        space.append(d)
    return with_space(model, space) if roomier else None


def look_beyond(
    board: Scoreboard, quota: Quota, model: Model[Any], winner: Array
) -> tuple[Model[Any], Array] | None:
    """The model with wider bounds and the policies that call for them, if there are any."""
    leads = _walk(board, quota, model, winner)
    if len(leads):
        field = np.concatenate([winner[None], leads])
        trial = board.afresh()
        trial.score(field, 2 * quota.screening_at(1))
        leads = leads[is_clearly_better(trial, leads, winner)]
    # Past a bound that the winner leans on, the gain may take several decisions at once. With
    # many decisions some always lie near a bound, and another search would be dear.
    leaning = not quota.brief and not Encoding(model).is_large
    space = [
        _widened(d, np.r_[leads[:, place], winner[place : place + leaning]])
        for place, d in enumerate(model.space)
    ]
    return None if tuple(space) == model.space else (with_space(model, space), leads)


def is_clearly_better(board: Scoreboard, rows: Array, winner: Array) -> np.ndarray:
    """Whether each policy gains enough to be worth leaving the bounds for."""
    return _beats(board, rows, winner, -_WORTHWHILE)


def _walk(board: Scoreboard, quota: Quota, model: Model[Any], winner: Array) -> Array:
    """Moves each decision out past each bound, while the cost stays flat or falls. The best met."""
    ladders = [
        (place, _rungs(d, bound, end))
        for place, d in enumerate(model.space)
        for bound, end in zip((d.low, d.high), reach_of(d), strict=True)
        if bound != end and not np.isnan(winner[place])
    ]
    if not ladders:
        return winner[None][:0]
    # One decision may take another along, as a threshold does that must stay above a second.
    far = Encoding(at_full_reach(model))
    trial, met = board.afresh(), []
    trial.score(winner[None], 2 * quota.screening)
    while steps := [(p, rungs, v) for p, rungs in ladders for v in islice(rungs, 1)]:
        rows = np.tile(winner, (len(steps), 1))
        for row, (place, _, value) in zip(rows, steps, strict=True):
            row[place] = value
        rows = far.mended(rows)
        trial.score(rows, 2 * quota.screening)
        met.append(rows)
        going = _beats(trial, rows, winner, _FLAT)
        ladders = [step[:2] for step, on in zip(steps, going, strict=True) if on]
    rows = distinct(np.concatenate(met))
    rows = rows[_is_outside(model, rows) & is_clearly_better(trial, rows, winner)]
    return trial.ranked(rows)[:_LEADS] if len(rows) else rows


def _is_outside(model: Model[Any], rows: Array) -> np.ndarray:
    low, high = np.transpose([(d.low, d.high) for d in model.space])
    return np.any((rows < low) | (rows > high), axis=1)


def _beats(board: Scoreboard, rows: Array, winner: Array, slack: float) -> np.ndarray:
    """Whether each is nearer to the limits than the winner, or as near and cheaper."""
    cost = board.metric(winner[None], "cost")[0]
    # A winner that lies on a limit may miss it on these few scenarios, and that is no fault.
    short = board.violation(winner[None], caution=-3)[0]
    allowed = max(0.0, board.violation(winner[None], caution=0)[0] * (1 + slack))
    nearer = board.violation(rows, caution=-3) < short * (1 + slack)
    cheaper = board.metric(rows, "cost") < cost + slack * abs(cost)
    return nearer | (cheaper & (board.violation(rows, caution=0) <= allowed))


def reach_of(decision: Decision) -> tuple[float, float]:
    """How far the search may go by itself."""
    d = decision
    if d.reach is None or d.given or d.implied or d.options or d.low == d.high:
        return d.low, d.high
    low = d.low if d.log and d.reach[0] <= 0 else min(d.low, d.reach[0])
    return low, max(d.high, d.reach[1])


def _rungs(decision: Decision, start: float, end: float) -> Iterator[float]:
    """`start`, and values ever further from it towards `end`."""
    value, span = float(start), decision.high - decision.low
    yield value
    for factor in _FACTORS:
        if value == end:
            return
        if start > 0 and end > 0:
            value = value * factor if end > start else value / factor
        else:
            value, span = value + np.copysign(span, end - start), span * factor
        value = float(round(value)) if decision.integer else float(f"{value:.4g}")
        value = min(value, end) if end > start else max(value, end)
        yield value


def _widened(decision: Decision, values: Array) -> Decision:
    """With room past each of `values` that lies near a bound or outside it."""
    d, values = decision, values[~np.isnan(values)]
    if not len(values):
        return d
    (lowest, highest), low, high = reach_of(d), d.low, d.high
    bottom, least, most, top = d.to_unit(np.array([low, values.min(), values.max(), high]))
    if least - bottom < _NEAR:
        *_, low = islice(_rungs(d, max(lowest, min(low, values.min())), lowest), 1 + _ROOM)
    if top - most < _NEAR:
        *_, high = islice(_rungs(d, min(highest, max(high, values.max())), highest), 1 + _ROOM)
    # On a linear scale, the old range would shrink to a sliver of the new.
    log = d.log or (low > 0 and high - low > 20 * (d.high - d.low))
    return replace(d, low=low, high=high, log=log)
