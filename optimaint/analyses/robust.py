"""The search for the least cost on average over the worlds, within the limits in most of them.

The search itself sees only means. So each limit is tightened by the gap between its metric's mean
and its bad tail, which is measured again as the policy settles.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from optimaint.analyses.found import Found
from optimaint.analyses.goals import metric_named
from optimaint.analyses.run import Run
from optimaint.analyses.searching import find, finished
from optimaint.analyses.uncertainty.spread import spread
from optimaint.base.errors import InfeasibleError, InputError
from optimaint.base.text import listed
from optimaint.protocol import Array, Metric, Model
from optimaint.search.cheapest import cheapest
from optimaint.search.scoreboard import Limit
from optimaint.study.worlds import Worlds

SHARE = 0.9
"""Of the worlds, in which the limits must hold together."""
_AIM, _AMPLE = 0.915, 0.94
_BRIEF_SEARCHES, _CORRECTIONS = 2, 3
_BINDING = 0.05  # a limit is in the way if the winner is within this share of it


class Robust(NamedTuple):
    found: Found
    notes: list[str]
    warnings: list[str]


class _Tails(NamedTuple):
    """How one policy stands to the limits."""

    share: float
    for_own: list[Limit]
    """The limits under the study's own settings that would give the wanted share."""
    for_mean: list[Limit]
    """The same, for the mean over the worlds that the search simulates."""


def find_robust(run: Run, method: str, grid_levels: int | None) -> Robust:
    """The winner, and what to say of it. `run` scores its searches across its worlds."""
    if (worlds := run.worlds) is None:
        stale = "".join(f" {text}" for text in run.context(0)["study"].warnings)
        raise InputError(
            "--robust needs uncertain inputs. Fit them with 'optimaint fit ... --study', or state "
            f"them under [uncertain].{stale}"
        )
    notes = ["It is the cheapest found on average over the uncertain inputs."]
    if not run.limits:
        return Robust(find(run, run.model, method, (), grid_levels), notes, [])
    wanted = listed([str(limit) for limit in run.limits])
    scout, tails = run.scouting(), _Tails(0.0, run.limits, run.limits)
    for _ in range(_BRIEF_SEARCHES):
        with suppress(InfeasibleError):  # a short search proves nothing
            found = find(scout, run.model, limits=tails.for_own)
            tails = _tails(scout, worlds, found.model, found.rounded)
    try:
        found = find(run, run.model, method, tails.for_mean, grid_levels)
    except InfeasibleError as error:
        raise InfeasibleError(
            f"For {wanted} to hold in {SHARE:.0%} of the worlds, "
            f"the average must do better. {error}"
        ) from None
    tails = _tails(run, worlds, found.model, found.rounded)
    for attempt in range(_CORRECTIONS):
        binding = found.board.excess(found.row[None]).max() > -_BINDING
        if tails.share >= SHARE and (attempt or tails.share <= _AMPLE or not binding):
            break
        found = run.in_time(partial(_corrected, run, found, tails.for_mean), found)
        tails = _tails(run, worlds, found.model, found.rounded)
    met = f"It meets {wanted} in {tails.share:.0%} of the drawn worlds"
    if tails.share < SHARE:
        return Robust(found, notes, [f"{met}, short of {SHARE:.0%}. Raise --samples."])
    return Robust(found, [*notes, f"{met}."], [])


def _corrected(run: Run, found: Found, limits: Sequence[Limit]) -> Found:
    """The winner under slightly other limits, starting from all that the search has scored."""
    board = found.board
    board.limits = limits
    if (plant := found.plant) and plant.is_large:
        plant.couple(board, run.quota(found.model), run.stage("GA"))
        return found._replace(row=plant.row, rounded=plant.row)
    seen = board.rows()
    row, bounded = cheapest(board, run.quota(found.model), found.bounded, lambda *_: seen)
    return finished(run, row, board, bounded)._replace(plain=found.plain)


def _tails(run: Run, worlds: Worlds, model: Model[Any], row: Array) -> _Tails:
    policy = (model, row[None])
    (own,) = run.assess([policy], "Checking the limits").metrics
    (there,) = spread(worlds, run.evaluator(model, 1), [policy], run.quota(model).samples)
    values = [there.surface(x.metric, 0, own[x.metric].mean).values for x in run.limits]
    excess = np.array([x.excess(v) for x, v in zip(run.limits, values, strict=True)])
    # Every limit gives up equally many worlds: as many as leaves enough that meet them all.
    ranks = excess.argsort(axis=1).argsort(axis=1)
    last = int(np.quantile(ranks.max(axis=0), _AIM, method="higher"))
    for_own, for_mean = [], []
    for limit, spread_out, rank in zip(run.limits, values, ranks, strict=True):
        metric, tail = metric_named(model, limit.metric), spread_out[rank == last].item()
        for_own.append(_tightened(limit, metric, own[limit.metric].mean, tail))
        for_mean.append(_tightened(limit, metric, spread_out[: run.searched_worlds].mean(), tail))
    return _Tails(float((excess <= 0).all(axis=0).mean()), for_own, for_mean)


def _tightened(limit: Limit, metric: Metric, centre: float, tail: float) -> Limit:
    """Where the centre must lie, for the tail to lie on the limit."""
    best = metric.maximum if limit.is_floor else metric.minimum
    if best is None or best in (centre, tail):
        return replace(limit, value=float(limit.value + centre - tail))
    # Failures and downtime spread in proportion to their size.
    return replace(
        limit, value=float(best + (limit.value - best) * (centre - best) / (tail - best))
    )
