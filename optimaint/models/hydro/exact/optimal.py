"""The best policy of any form, by backward induction over every age and band."""

import math
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import product
from threading import Lock

import numpy as np

from optimaint.base.errors import InputError
from optimaint.models.hydro.exact.chain import Chain, along_each_axis, chains
from optimaint.models.hydro.exact.propagation import check_size
from optimaint.models.hydro.settings import HydroSettings
from optimaint.protocol import Array

_MOST_COMPONENTS = 8  # an action is one byte
_MOST_ACTIONS = 300_000_000
_SOLVING = Lock()


@dataclass(frozen=True)
class Solution:
    """What to do in each joint state at the end of each period."""

    chains: list[Chain]
    states: list[list[np.ndarray]]
    """For each period and component: the states of its chain along that axis of the actions."""
    actions: list[np.ndarray]
    """Bit c says whether component c is renewed."""
    first_values: Array
    """The cost of the horizon. Along each axis: with that component new, then as it starts."""

    @property
    def cost(self) -> float:
        return float(self.first_values.flat[-1])


def solve(settings: HydroSettings) -> Solution:
    with _SOLVING:  # the evaluator's threads all ask at once
        return _solve(settings.model_copy(update={"policy": "optimal", "bounds": {}}))


def surcharges(settings: HydroSettings) -> Array:
    """What it costs more for each component to be the cause of an outage than to join one."""
    return np.array([c.preventive_cost - c.opportunity for c in settings.components])


@lru_cache(maxsize=1)
def _solve(settings: HydroSettings) -> Solution:
    if settings.inflow.resample:
        raise InputError("Backward induction needs a known inflow: set inflow.resample = false.")
    advice = "Use a threshold policy, without --bound."
    check_size(settings, 1 if len(settings.components) <= _MOST_COMPONENTS else math.inf, advice)
    parts = chains(settings, settings)
    states = [[np.unique([0, part.start]) for part in parts]]
    for _ in range(settings.periods):
        states.append([part.reachable(s) for part, s in zip(parts, states[-1], strict=True)])
        check_size(settings, math.prod(map(len, states[-1])), advice)
    if (count := sum(math.prod(map(len, axes)) for axes in states)) > _MOST_ACTIONS:
        raise InputError(
            f"The state space is too large for backward induction: {count:.2g} actions, and the "
            f"limit is {_MOST_ACTIONS:.0e}. {advice}"
        )
    loss = settings.outage_losses()[0]
    values: Array = np.zeros([len(axis) for axis in states[-1]])
    actions = []
    for t in reversed(range(settings.periods)):
        values, action = best_actions(settings, values, loss[t])
        actions.append(action)
        moves = zip(parts, states[t], states[t + 1], strict=True)
        values = along_each_axis([p.moves[now][:, then] for p, now, then in moves], values)
    return Solution(parts, states[1:], actions[::-1], values)


def best_actions(settings: HydroSettings, ahead: Array, loss: float) -> tuple[Array, np.ndarray]:
    """The lowest cost from each state on, and its action. Place 0 is a failed component.

    `ahead` is the cost from each state that an action leaves, with place 0 for a new component.
    """
    working = (slice(1, None),) * ahead.ndim
    best = np.full(ahead.shape, np.inf)
    best[working] = ahead[working]
    action = np.zeros(ahead.shape, np.uint8)
    for renewed in list(product((False, True), repeat=ahead.ndim))[1:]:
        # It applies wherever the components that it leaves alone are working.
        where = tuple(slice(None) if r else slice(1, None) for r in renewed)
        bills = [
            np.r_[c.corrective_cost, np.full(size - 1, c.opportunity)] if r else np.zeros(1)
            for c, r, size in zip(settings.components, renewed, ahead.shape, strict=True)
        ]
        bill = reduce(np.add.outer, bills) + loss
        no_failure = tuple(slice(1, None) if r else slice(None) for r in renewed)
        bill[no_failure] += surcharges(settings)[list(renewed)].min()
        cost = bill + ahead[tuple(slice(1) if r else slice(1, None) for r in renewed)]
        better = cost < best[where]
        np.copyto(best[where], cost, where=better)
        np.copyto(action[where], sum(r << c for c, r in enumerate(renewed)), where=better)
    return best, action
