"""The chance that a part which works today fails within a time, if it runs and is left alone."""

import numpy as np
from scipy import special

from optimaint.laws import Law
from optimaint.models.fleet.exact.quadrature import Time, as_time, hazard, outcomes, survival
from optimaint.models.fleet.settings.equipment import Component, States, Wear
from optimaint.protocol import Array
from optimaint.protocol.settings import normalised

_AT_ONCE = 2_000  # parts, which bounds the memory


def risk(component: Component, age: Array, state: Array, within: Array) -> Array:
    """For each part that has no known defect. A `state` is NaN where it is unknown."""
    with np.errstate(invalid="ignore", divide="ignore"):
        if component.wear:
            lasts = _wear_lasts(component.wear, age, state, within)
        elif component.states:
            lasts = _states_last(component.states, age, state, within)
        elif component.life is not None:
            life, delay = as_time(component.life), as_time(component.delay or 0.0)
            batches = np.array_split(np.stack([age, state, within]), 1 + len(age) // _AT_ONCE, 1)
            lasts = np.concatenate([_life_lasts(life, delay, *batch) for batch in batches])
        else:
            lasts = np.ones(len(age))
    # A part that has outlived all that its law allows gives 0/0, and is about to fail.
    return np.where(within > 0, 1 - np.nan_to_num(lasts).clip(0, 1), 0.0)


def _life_lasts(life: Time, delay: Time, age: Array, state: Array, within: Array) -> Array:
    delays, chances = outcomes(delay)
    sound_until = np.where(state == 0, age, 0.0)[:, None]

    def log_working(time: Array) -> Array:
        onset = np.maximum(sound_until, time[:, None] - delays)  # the earliest that lets it work
        logs = -hazard(life, onset) if isinstance(life, Law) else np.log(survival(life, onset))
        return special.logsumexp(logs, axis=1, b=chances)

    return np.exp(log_working(age + within) - log_working(age))


def _wear_lasts(wear: Wear, age: Array, state: Array, within: Array) -> Array:
    def below(level: Array | float, time: Array) -> Array:
        return special.gammainc(wear.shape * time, level / wear.scale)

    unknown = below(wear.limit, age + within) / below(wear.limit, age)
    return np.where(np.isnan(state), unknown, below(wear.limit - state, within))


def _states_last(states: States, age: Array, state: Array, within: Array) -> Array:
    working = normalised(states.transitions)[:-1, :-1]
    past, then = (np.floor(time / states.period + 1e-9) for time in (age, age + within))
    cases, case_of = np.unique([np.nan_to_num(state), past, then], axis=1, return_inverse=True)
    lasts = []
    for known, before, after in cases.T.astype(int):
        if known:
            today = np.eye(len(working))[known - 1]
        else:
            today = np.linalg.matrix_power(working, before)[0]
        lasts.append((today @ np.linalg.matrix_power(working, after - before)).sum() / today.sum())
    return np.array(lasts)[case_of.ravel()]
