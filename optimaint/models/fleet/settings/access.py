"""When shifts and the weather let a resource work. All times here are in hours."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optimaint.models.fleet.settings.logistics import Resource
from optimaint.models.fleet.settings.weather import YEAR_HOURS, Weather
from optimaint.protocol import Array


class Stretches(NamedTuple):
    """Each unbroken stretch of hours that are in the shift and within the limits, in order."""

    year: np.ndarray
    begins: Array
    ends: Array

    def in_years(self, years: list[int]) -> tuple[Array, Array]:
        """The stretches' ends through these recorded years in turn, joined at each new year."""
        picks = [self.year == year for year in years]
        begins, ends = (
            np.concatenate([times[pick] + n * YEAR_HOURS for n, pick in enumerate(picks)])
            for times in (self.begins, self.ends)
        )
        apart = np.flatnonzero(begins[1:] > ends[:-1])
        return np.r_[begins[:1], begins[apart + 1]], np.r_[ends[apart], ends[-1:]]


def stretches_of(resource: Resource, weather: Weather | None) -> Stretches:
    return _stretches(resource.shift, resource.max_wave, resource.max_wind, weather)


@lru_cache(maxsize=32)
def _stretches(
    shift: tuple[float, float] | None,
    max_wave: float | None,
    max_wind: float | None,
    weather: Weather | None,
) -> Stretches:
    calm = np.ones((weather.years if weather else 1, YEAR_HOURS), bool)
    if weather:
        for limit, hourly in ((max_wave, weather.waves), (max_wind, weather.winds)):
            if limit is not None and hourly is not None:
                calm &= hourly <= limit
    first, last = shift or (0, 24)
    days = np.arange(0, YEAR_HOURS, 24)
    edges = np.unique(np.r_[np.arange(YEAR_HOURS + 1), days + first, days + last])
    middles = (edges[:-1] + edges[1:]) / 2
    on_shift = (middles - first) % 24 < ((last - first) % 24 or 24)
    is_open = np.pad(calm[:, middles.astype(int)] & on_shift, ((0, 0), (1, 1)))
    year, edge = np.nonzero(is_open[:, 1:] != is_open[:, :-1])
    return Stretches(year[::2], edges[edge[::2]].astype(float), edges[edge[1::2]].astype(float))


def open_share(resource: Resource, weather: Weather | None, hour: float) -> float:
    """About the share of all time in which it can work. `hour` is in the study's unit."""
    if not resource.closes:
        return 1.0
    stretches = stretches_of(resource, weather)
    hours = (stretches.ends - stretches.begins - 2 * resource.travel / hour).clip(0).sum()
    return max(float(hours) / YEAR_HOURS / (weather.years if weather else 1), 1e-4)


def longest_hours(resources: tuple[Resource, ...], weather: Weather | None, hour: float) -> float:
    """The longest that they are all open together, from a time at which a job can start."""
    if not resources:
        return np.inf
    limits = tuple((r.shift, r.max_wave, r.max_wind, r.travel / hour) for r in resources)
    return _longest(limits, weather)


@lru_cache(maxsize=64)
def _longest(limits: tuple[tuple, ...], weather: Weather | None) -> float:
    stretches = [_stretches(shift, wave, wind, weather) for shift, wave, wind, _ in limits]
    travels, count = [travel for *_, travel in limits], weather.years if weather else 1
    head, tail = np.zeros((2, len(stretches), count))
    for place, (year, begins, ends) in enumerate(stretches):
        head[place, year[begins == 0]] = ends[begins == 0]
        tail[place, year[ends == YEAR_HOURS]] = YEAR_HOURS - begins[ends == YEAR_HOURS]
    if head.min(axis=0).max() == YEAR_HOURS:  # such a year may be drawn again and again
        return np.inf
    # Any year may follow any other, so the best ending is also tried before the best beginning.
    years = [*range(count), int(tail.min(axis=0).argmax()), int(head.min(axis=0).argmax())]
    windows = []
    for own, travel in zip(stretches, travels, strict=True):
        begins, ends = own.in_years(years)
        if not len(begins):
            return 0.0
        windows.append((begins + travel, ends - travel))
    starts = np.concatenate([opens for opens, _ in windows])
    room = np.full(len(starts), np.inf)
    for (opens, closes), travel in zip(windows, travels, strict=True):
        last = np.searchsorted(opens, starts + 1e-9) - 1
        can_start = (last >= 0) & ((travel == 0) | (starts - opens[last] < 1e-9))
        room = np.minimum(room, np.where(can_start, closes[last] - starts, 0))
    return max(float(room.max()), 0.0)
