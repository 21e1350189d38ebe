"""Short searches for what a winner was not compared with: other bounds, horizons and forms."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from typing import Any, NamedTuple, ParamSpec

import numpy as np

from optimaint.analyses.found import Found
from optimaint.analyses.hints import set_option, spoken
from optimaint.analyses.run import Run
from optimaint.analyses.searching import more_room, solve_alone, with_changes
from optimaint.base.errors import InputError
from optimaint.base.files import StorageError
from optimaint.base.text import listed
from optimaint.montecarlo.evaluator import Purpose, block_size
from optimaint.montecarlo.tally import Tally
from optimaint.protocol import Array, Model, abilities
from optimaint.results.measures import Measure, measure
from optimaint.search.cheapest import cheapest
from optimaint.search.deadline import OutOfTimeError
from optimaint.search.encoding import Encoding
from optimaint.search.optimisers.ga import evolve
from optimaint.search.plant.search import Plant
from optimaint.search.quota import Quota
from optimaint.search.scoreboard import Limit, Scoreboard
from optimaint.search.winner.bounds import look_beyond, unbounded

_OUTSIDE = 0.002  # the least savings worth a word, as shares of the cost
_OTHER_FORM = 0.005
_LONG_RUN = 0.03
_OTHER_LEVEL = 0.25  # by which the winner's own cost may change over a long horizon
_DUELS = 8  # sets of scenarios, for the interval of a difference

_P = ParamSpec("_P")
_Policy = tuple[Model[Any], Array]


class _Duel(NamedTuple):
    """The costs of the winner and a rival on the same fresh scenarios."""

    own: float
    rival: float
    is_clear: bool

    def saves(self, share: float) -> bool:
        return self.is_clear and self.own - self.rival > share * abs(self.own)

    def told(self, cost: Measure) -> str:
        less = (self.own - self.rival) / abs(self.own or 1)
        return f"about {_priced(cost, self.rival, 4 if less < 0.02 else 3)}, or {less:.1%} less"


def _harmless(look: Callable[_P, list[str]]) -> Callable[_P, list[str]]:
    """A rival that the model refuses to run, or has no time for, must not cost the result."""

    @wraps(look)
    def guarded(*arguments: _P.args, **options: _P.kwargs) -> list[str]:
        try:
            return look(*arguments, **options)
        except StorageError:
            raise
        except (InputError, OutOfTimeError):
            return []

    return guarded


@_harmless
def outside_bounds(run: Run, found: Found) -> list[str]:
    """A warning, if a policy outside the user's own bounds is cheaper."""
    model, limits = found.model, found.board.limits
    if found.is_tuned:  # a short search cannot tune weights
        return []
    if more := more_room(model, found.row):
        rival = _glance(run, found, with_changes(model, more), limits)
        keys: Mapping[str, Any] = more
    elif free := unbounded(found.bounded):
        rival = _past_bounds(run, found, free)
        keys = _bounds_to_hold(found.bounded, free, rival[1]) if rival else {}
    else:
        return []
    if not rival or not keys:
        return []
    if not (duel := _duel(run, found, (model, found.row), rival)).saves(_OUTSIDE):
        return []
    named = _named(rival, keys if found.is_large else None)
    return [
        f"A cheaper policy lies outside the bounds: {named} costs "
        f"{duel.told(measure(run.record))}. To search there: {set_option(keys)}."
    ]


@_harmless
def over_long_horizon(run: Run, found: Found, cost: float) -> list[str]:
    """A warning, if the winner or its `cost` owes much to the horizon."""
    model = found.model
    if not (longer := abilities.longer_horizon(model)):
        return []
    key, value = longer
    lasting = with_changes(model, {key: value})
    # A limit may be on a sum over the horizon. A rival must just do as well as the winner.
    limits, kept = found.board.limits, _carried_over(found, lasting)
    if limits:
        own = _board(run, found, lasting, limits)
        own.score(kept[None], run.quota(lasting).screening)
        limits = [replace(x, value=own.metric(kept[None], x.metric)[0]) for x in limits]
    rival = _glance(run, found, lasting, limits)
    duel = _duel(run, found, (lasting, kept), rival or (lasting, kept))
    money = measure(replace(run.record, horizon=None))
    over = f"With {key} = {value}, this policy costs about {_priced(money, duel.own)}"
    again = f"If the equipment will serve for longer: {set_option({key: value})}."
    if duel.saves(_LONG_RUN) and duel.rival > 0:
        excess = duel.own / duel.rival - 1
        return [
            f"The horizon decides this answer. {over}, which is {excess:.0%} more than the "
            f"{_priced(money, duel.rival)} of the best found for that horizon. {again}"
        ]
    if abs(duel.own - cost) > _OTHER_LEVEL * abs(cost):
        return [f"The cost depends much on the horizon. {over}. {again}"]
    return []


@_harmless
def in_other_forms(run: Run, found: Found) -> list[str]:
    """A note for each other form of policy that is cheaper."""
    model, notes = found.model, []
    for form in abilities.other_forms(model):
        if (other := _in_form(model, form)) is None:
            continue
        rival = _glance(run, found, other, found.board.limits)
        if rival and (duel := _duel(run, found, (model, found.row), rival)).saves(_OTHER_FORM):
            notes.append(
                f"Another form of policy is cheaper: with {set_option(form)}, a short search found "
                f"one that costs {duel.told(measure(run.record))}. A full search may save more."
            )
    return notes


def _in_form(model: Model[Any], form: Mapping[str, Any]) -> Model[Any] | None:
    """With those of the user's bounds that still apply."""
    with suppress(InputError):
        other = with_changes(model, {**form, "bounds": {}})
        names = {decision.name for decision in other.space}
        kept = {name: ends for name, ends in model.settings.bounds.items() if name in names}
        return other.with_settings(other.settings.model_dump() | {"bounds": kept})
    return None


def _past_bounds(run: Run, found: Found, free: Model[Any]) -> _Policy | None:
    model, leads = found.model, found.row[None]
    board, quota = _board(run, found, model, found.board.limits), run.quota(model).briefly()
    ranges = [[(d.low, d.high) for d in each.space] for each in (free, found.bounded)]
    if ranges[0] == ranges[1] and not found.is_large:
        # All within these bounds has been searched, so only a lead from outside is worth more.
        if (wider := look_beyond(board, quota, free, found.row)) is None:
            return None
        free, leads = wider[0], np.concatenate([wider[1], leads])
    return _short_search(run, found, board, free, leads)


def _glance(run: Run, found: Found, model: Model[Any], limits: Sequence[Limit]) -> _Policy | None:
    """The best of a short search on another model, from the decisions that it shares."""
    board = _board(run, found, model, limits)
    return _short_search(run, found, board, model, _carried_over(found, model)[None])


def _carried_over(found: Found, model: Model[Any]) -> Array:
    """The winner on another model. A decision that it lacks is in the middle of its range."""
    return Encoding(model).mended(found.row_of(model)[None])[0]


def _short_search(
    run: Run, found: Found, board: Scoreboard, bounded: Model[Any], leads: Array
) -> _Policy | None:
    model = board.evaluator.model
    if found.is_large:
        return _each_alone(run, board, bounded, leads[-1])
    quota, progress = run.quota(model).briefly(), run.stage("Looking further")

    def explore(quota: Quota, bounded: Model[Any], leads: Array) -> Array:
        return evolve(board, quota, bounded, leads, progress)

    row, _ = cheapest(board, quota, bounded, explore, leads)
    return None if board.violation(row[None], caution=0)[0] else (model, row)


def _each_alone(run: Run, board: Scoreboard, bounded: Model[Any], lead: Array) -> _Policy | None:
    """The short search of a large plant. Its shared decisions stay as in `lead`."""
    plant = Plant(bounded)
    plant.row = lead
    solve_alone(run.scouting(), plant)
    board.score(plant.row[None], run.quota(bounded).briefly().screening)
    return None if board.violation(plant.row[None], 0)[0] else (board.evaluator.model, plant.row)


def _board(run: Run, found: Found, model: Model[Any], limits: Sequence[Limit]) -> Scoreboard:
    """It simulates even for an exact run, since exact values may be slow or absent there."""
    board = run.board(model, limits, 2 * run.quota(model).briefly().screening)
    board.evaluator, board.payer = replace(board.evaluator, exact=False), found.board
    return board


def _duel(run: Run, found: Found, own: _Policy, rival: _Policy) -> _Duel:
    samples = math.ceil(run.quota(own[0]).briefly().samples / _DUELS)
    block = min(block_size(model, samples, 1) for model, _ in (own, rival))
    costs = np.empty((2, _DUELS))
    for side, (model, row) in zip(costs, (own, rival), strict=True):
        board = _board(run, found, model, ())
        board.evaluator = replace(board.evaluator, block=block, purpose=Purpose.REPORT)
        for place in range(_DUELS):
            (trial := board.afresh()).score(row[None], samples)
            side[place] = trial.metric(row[None], "cost")[0]
    gaps = Tally.empty()
    for gap in costs[0] - costs[1]:
        gaps.add(gap)
    return _Duel(costs[0].mean(), costs[1].mean(), gaps.estimate().excludes_zero)


def _bounds_to_hold(model: Model[Any], free: Model[Any], row: Array) -> dict[str, Any]:
    """Settings for the user's bounds that would take in the policy, with some room."""
    keys = {}
    for d, usual, value in zip(model.space, free.space, row, strict=True):
        if d.given and not d.implied and (value < d.low or value > d.high):
            lowest, highest = d.reach or (usual.low, usual.high)
            room = value - abs(value) / 2, value + abs(value)
            ends = min(d.low, max(room[0], lowest)), max(d.high, min(room[1], highest))
            shown = [int(end) if d.integer else float(f"{end:.4g}") for end in ends]
            keys[f"bounds.{d.name}"] = shown
    return keys


def _named(policy: _Policy, keys: Mapping[str, Any] | None) -> str:
    """All of its decisions, or else those whose bounds are among the `keys`."""
    model, row = policy
    chosen = [n for n in model.choices(row) if keys is None or f"bounds.{n}" in keys]
    return listed([spoken(d, v) for d, v in zip(model.space, row, strict=True) if d.name in chosen])


def _priced(cost: Measure, value: float, digits: int = 3) -> str:
    return cost.with_unit(cost.about(value, digits))
