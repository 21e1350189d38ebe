"""Observations as arrays, for the tests of the statistics."""

import numpy as np

from optimaint.laws import Weibull
from optimaint.records.maintenance.observations import Exposure, Recurrences


def exposure(stop, failed, start=None, covariates=None, weights=None, sound=None):
    size = len(stop)
    return Exposure(
        start=np.zeros(size) if start is None else np.array(start, float),
        stop=np.array(stop, float),
        failed=np.array(failed, bool),
        covariates=np.empty((size, 0))
        if covariates is None
        else np.reshape(covariates, (size, -1)),
        weights=np.ones(size) if weights is None else np.array(weights, float),
        varying=False,
        sound=None if sound is None else np.array(sound, float),
    )


def censored(law, size, seed=1, share=0.95):
    """Lives, each watched for a random time of up to the age by which `share` fail."""
    rng = np.random.default_rng(seed)
    life, end = law.age_at(rng.exponential(size=size)), law.quantile(rng.uniform(0.3, share, size))
    return exposure(np.minimum(life, end), life < end)


def mixed(size=120):
    """Late entry, counts, a covariate, and every kind of censoring, without a random number."""
    n = np.arange(size)
    load, start = (n % 5) / 2 + 10, np.where(n % 3 == 0, 5.0 + n % 11, 0)
    law, draw = Weibull(100, 1.8), -np.log((n + 1) * 0.6180339887 % 1)
    life = law.age_at(law.cumulative_hazard(start) + draw * np.exp(-0.5 * (load - 11)))
    failed, stop = life < 140, np.minimum(life, 140)
    found = failed & (n % 2 == 1)
    sound = np.where(found, np.maximum(stop // 35 * 35, start), stop)
    stop = np.where(found, stop // 35 * 35 + 35, stop)
    return exposure(stop, failed, start, load, 1 + n % 3, sound)


def recurrences(times, stops, starts=None, closed=False):
    """`times` has a list for each item."""
    return Recurrences(
        item=np.repeat(np.arange(len(times)), [len(own) for own in times]),
        times=np.concatenate(times).astype(float),
        start=np.zeros(len(times)) if starts is None else np.array(starts, float),
        stop=np.array(stops, float),
        closed=np.full(len(times), closed),
        from_new=True,
    )
