"""Generated weather, so that the built-in wind farm runs with no record. It is of no real site.

Storms are a smooth Gaussian process that lasts a day or two. Waves are lognormal in it, and the
wind is Weibull in a mixture of it and of quicker gusts. The levels, seasons and persistence are
round figures near those of the northern North Sea.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from optimaint.protocol import Array

CAVEAT = (
    "The weather is a synthetic stand-in, of no real site. Give your own record as weather.file."
)

_YEARS, _HOURS = 10, 8_760
_ROUGHEST_HOUR = 240  # 11 January
_WAVE_MEDIAN, _WAVE_SEASON, _WAVE_SIGMA = 1.45, 0.42, 0.48  # m; the others are of its logarithm
_WIND_MEAN, _WIND_SEASON, _WIND_SHAPE = 10.0, 2.1, 2.3  # m/s, m/s
_STORM_HOURS, _GUST_HOURS, _WIND_IN_STORMS = 16.0, 4.0, 0.73


@cache
def stand_in_years() -> tuple[Array, Array]:
    """Hourly wind in m/s and significant wave height in m, with a row for each year."""
    # NumPy keeps a bit generator's own output the same in every release, but not its normal draws.
    bits = np.random.PCG64(2015).random_raw(2 * _YEARS * _HOURS).reshape(2, -1)
    noise = special.ndtri(((bits >> np.uint64(12)) + 0.5) / 2**52)
    storms, gusts = _persistent(noise[0], _STORM_HOURS), _persistent(noise[1], _GUST_HOURS)
    season = np.cos(2 * math.pi * (np.arange(_HOURS) - _ROUGHEST_HOUR) / _HOURS)
    wave = _WAVE_MEDIAN * np.exp(_WAVE_SEASON * season + _WAVE_SIGMA * storms)
    windy = _WIND_IN_STORMS * storms + math.sqrt(1 - _WIND_IN_STORMS**2) * gusts
    scale = (_WIND_MEAN + _WIND_SEASON * season) / math.gamma(1 + 1 / _WIND_SHAPE)
    wind = scale * (-special.log_ndtr(-windy)) ** (1 / _WIND_SHAPE)
    return wind.round(1), wave.round(2)


def _persistent(noise: Array, hours: float) -> Array:
    """Standard normal values that forget their past over a few times `hours`."""
    lags = np.arange(20 * hours)
    memory = lags * np.exp(-lags / hours)
    memory /= np.linalg.norm(memory)
    around = np.concatenate([noise[1 - len(memory) :], noise])
    return np.convolve(around, memory, "valid").reshape(_YEARS, _HOURS)
