"""One component as a Markov chain over ages and bands, for the exact methods.

Nothing here is shared with the simulator, so that each checks the other.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from optimaint.models.hydro.settings import Component, HydroSettings
from optimaint.protocol import Array
from optimaint.protocol.settings import normalised

_NEGLIGIBLE = 1e-10  # a state that one life reaches more seldom than this counts as a failure


@dataclass(frozen=True)
class Chain:
    """State 0 is a new component before a period, and a failed one after it."""

    moves: sparse.csr_array
    """One period, from the row's state to the column's."""
    risk: Array
    """K·h in each state."""
    start: int
    states: dict[tuple[bool, int, int], int]
    """By whether it is the part that was there at the start, its periods run and its band."""

    @cached_property
    def origins(self) -> np.ndarray:
        """The row of each entry of `moves`."""
        return np.repeat(np.arange(len(self.risk)), np.diff(self.moves.indptr))

    def reachable(self, states: np.ndarray) -> np.ndarray:
        """State 0, and wherever one period leads from `states`."""
        return np.union1d([0], self.moves[states].indices)


def risk(settings: HydroSettings, component: Component, age: float, band: int) -> float:
    """K·h, with h of equation 1, in the unit of the thresholds."""
    with np.errstate(divide="ignore", over="ignore"):
        hazard = min(component.law.hazard(np.float64(age)) * component.weights()[band], 1e100)
    saved = component.corrective_cost - component.preventive_cost
    return float(saved * hazard / settings.risk_unit)


def survivals(settings: HydroSettings, component: Component, age: float) -> Array:
    """The chance of going from the row's band to the column's in a period, without failing."""
    with np.errstate(over="ignore", invalid="ignore"):
        before, after = component.law.cumulative_hazard(np.array([age, age + settings.period_days]))
        alive = np.nan_to_num(np.exp((before - after) * component.weights()))
    timing = alive if settings.covariate_timing == "end" else alive[:, None]
    return normalised(component.transitions) * timing


@lru_cache(maxsize=4)
def chains(settings: HydroSettings, assumed: HydroSettings) -> list[Chain]:
    """Each moves by `settings`, and has the risks that an operator works out from `assumed`."""
    return [_chain(settings, assumed, place) for place in range(len(settings.components))]


def _chain(settings: HydroSettings, assumed: HydroSettings, place: int) -> Chain:
    component, (age, band) = settings.components[place], settings.starts()[place]
    states, risks = {(False, 0, 0): 0}, [0.0]
    lives = [(False, 0.0, 0)]
    if age or band:
        states[True, 0, band] = 1
        risks.append(0.0)
        lives.append((True, age, band))
    entries: list[tuple[float, int, int]] = []
    for original, first_age, first_band in lives:
        alive = np.eye(len(component.bands))[first_band]
        for run in range(settings.periods):
            origins = np.flatnonzero(alive).tolist()
            if not origins:
                break
            step = survivals(settings, component, first_age + run * settings.period_days)
            alive = alive @ step
            alive[alive < _NEGLIGIBLE] = 0
            for target in np.flatnonzero(alive).tolist():
                state = states[original, run + 1, target] = len(states)
                older = first_age + (run + 1) * settings.period_days
                risks.append(risk(assumed, assumed.components[place], older, target))
                entries += [(step[b, target], states[original, run, b], state) for b in origins]
            entries += [
                (max(0, 1 - step[b, alive > 0].sum()), states[original, run, b], 0) for b in origins
            ]
    chances, rows, columns = zip(*entries, strict=True)
    moves = sparse.csr_array((chances, (rows, columns)), shape=(len(states),) * 2)
    moves.eliminate_zeros()
    return Chain(moves, np.array(risks), len(lives) - 1, states)


def along_each_axis(operators: list[sparse.csr_array], tensor: Array) -> Array:
    """`tensor` with one matrix applied along each axis."""
    for operator in operators:
        tensor = (operator @ tensor.reshape(operator.shape[1], -1)).T
    return tensor.reshape([operator.shape[0] for operator in operators])
