"""Expected counts under a threshold policy, by propagating the joint law of ages and bands.

Between outages the components move independently. So a period is the chance that all stay quiet,
plus maintenance applied to everything, less maintenance applied to the quiet part: three products
of one small matrix for each component.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from optimaint.base.errors import InputError
from optimaint.models.hydro.exact.chain import Chain, along_each_axis, chains
from optimaint.models.hydro.settings import HydroSettings
from optimaint.models.hydro.thresholds import thresholds
from optimaint.protocol import Array

_MOST_STATES = 12_000_000
_MOST_WORK = 2e9  # states times periods
_MOST_PERIODS = 20_000


class Profile(NamedTuple):
    """Expected values by period. The first three are by component too."""

    failures: Array
    preventive: Array
    opportunistic: Array
    outages: Array
    lost_generation: Array


class _Step(NamedTuple):
    """One component in one period, from the states that it can be in."""

    states: np.ndarray
    """Those that it can be in afterwards."""
    quiet: sparse.csr_array
    """Its moves without a failure or a preventive action."""
    spared: np.ndarray
    """Places in `states` that an outage leaves alone; the first is a new component."""
    maintained: sparse.csr_array
    """Its moves to those, if there is an outage."""
    quiet_maintained: sparse.csr_array
    fails: Array
    due: Array
    eligible: Array
    stays_quiet: Array


def check_size(settings: HydroSettings, states: float, advice: str) -> None:
    """Refuse a state space that would take too much memory or time."""
    periods = settings.periods
    if states > _MOST_STATES or states * periods > _MOST_WORK or periods > _MOST_PERIODS:
        raise InputError(
            f"The state space is too large for an exact method: about {min(states, 1e300):.2g} "
            f"joint ages and bands over {periods:,} periods. The limits are {_MOST_STATES:,} "
            f"states, {_MOST_PERIODS:,} periods and {_MOST_WORK:.0e} for their product. {advice}"
        )


def profile(
    settings: HydroSettings, assumed: HydroSettings, policy: Mapping[str, float]
) -> Profile:
    if settings.policy == "optimal":
        raise InputError(
            "Exact values are for threshold policies. The optimal policy can be simulated, and "
            "its exact cost comes from optimize --bound."
        )
    if settings.inflow.resample and settings.policy == "inflow":
        raise InputError(
            "There are no exact values for thresholds that follow a resampled inflow. "
            "Simulate them, or set inflow.resample = false."
        )
    advice = "It can still be simulated."
    check_size(settings, 1, advice)
    rules, months, flows = thresholds(settings, policy), settings.months(), settings.flows()
    factor = rules.factor[months]
    if settings.policy == "inflow":
        factor = factor * flows[0] / assumed.inflow.mean_flow
    parts = chains(settings, assumed)
    limits = rules.preventive * factor.max()
    sizes = [float((part.risk <= y1).sum()) for part, y1 in zip(parts, limits, strict=True)]
    check_size(settings, math.prod(sizes), advice)

    law: Array = np.ones((1,) * len(parts))
    states = [np.array([part.start]) for part in parts]
    found = Profile(*np.zeros((3, settings.periods, len(parts))), *np.zeros((2, settings.periods)))
    for t in range(settings.periods):
        y1, y2 = rules.preventive * factor[t], rules.opportunistic * factor[t]
        steps = list(map(_step, parts, states, y1, y2))
        for c, step in enumerate(steps):
            anyhow = _weighted_marginal(law, c, [np.ones(len(s)) for s in states])
            others_quiet = _weighted_marginal(law, c, [s.stays_quiet for s in steps])
            found.failures[t, c] = anyhow @ step.fails
            found.preventive[t, c] = anyhow @ step.due
            found.opportunistic[t, c] = np.maximum(0, (anyhow - others_quiet) @ step.eligible)
        found.outages[t] = np.maximum(0, 1 - others_quiet @ step.stays_quiet)
        after_outage = along_each_axis([s.maintained for s in steps], law)
        after_outage -= along_each_axis([s.quiet_maintained for s in steps], law)
        law = along_each_axis([s.quiet for s in steps], law)
        law[np.ix_(*(s.spared for s in steps))] += after_outage
        states = [step.states for step in steps]
    loss = settings.outage_losses().mean(axis=0)
    return found._replace(lost_generation=found.outages * loss)


def _step(chain: Chain, states: np.ndarray, y1: float, y2: float) -> _Step:
    place = np.full(len(chain.risk), -1)
    place[states] = np.arange(len(states))
    origin = place[chain.origins]
    origin, target, chance = (
        x[origin >= 0] for x in (origin, chain.moves.indices, chain.moves.data)
    )
    fails = target == 0
    due = ~fails & (chain.risk[target] > y1)
    quiet = ~fails & ~due
    eligible = quiet & (chain.risk[target] > y2)
    after = np.union1d([0], target[quiet])
    spared = np.union1d([0], target[quiet & ~eligible])
    if_outage = np.where(quiet & ~eligible, target, 0)

    def matrix(rows: np.ndarray, ends: np.ndarray, kept: np.ndarray) -> sparse.csr_array:
        places = (np.searchsorted(rows, ends[kept]), origin[kept])
        return sparse.csr_array((chance[kept], places), shape=(len(rows), len(states)))

    def by_origin(case: np.ndarray) -> np.ndarray:
        return np.bincount(origin, chance * case, len(states))

    return _Step(
        after,
        matrix(after, target, quiet),
        np.searchsorted(after, spared),
        matrix(spared, if_outage, np.ones_like(quiet)),
        matrix(spared, if_outage, quiet),
        *(by_origin(case) for case in (fails, due, eligible, quiet)),
    )


def _weighted_marginal(law: Array, axis: int, weights: list[Array]) -> Array:
    """`law` summed over the other axes, each with its weights."""
    for weight in weights[:axis]:
        law = np.einsum("i,i...", weight, law)
    for weight in weights[:axis:-1]:
        law = np.einsum("...i,i", law, weight)
    return law
