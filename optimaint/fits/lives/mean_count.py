"""The mean cumulative function: failures for each item up to an age, with no law assumed."""

from typing import NamedTuple

import numpy as np

from optimaint.fits.result import Z95
from optimaint.records.maintenance.observations import Recurrences
from optimaint.tables.table import Floats

_MOST_POINTS = 200
_FEW_ITEMS = 10


class MeanCount(NamedTuple):
    """Its value and 95% interval at some of the failure times, and the items watched then."""

    times: Floats
    mean: Floats
    low: Floats
    high: Floats
    watched: Floats


def mean_count(record: Recurrences) -> MeanCount:
    """Nelson's estimate, with Lawless and Nadeau's variance, which allows for unlike items.

    That variance needs many items. With few, it is not let fall below that of a Poisson process.
    """
    times, place, failures = np.unique(record.times, return_inverse=True, return_counts=True)
    first, last = (np.searchsorted(times, ages, "right") for ages in (record.start, record.stop))
    changes = np.bincount(first, minlength=len(times) + 1) - np.bincount(
        last, minlength=len(times) + 1
    )
    watched = changes.cumsum()[:-1].clip(1)
    mean = (failures / watched).cumsum()
    poisson = np.append(0, (failures / watched**2).cumsum())
    points = np.unique(np.linspace(0, len(times) - 1, _MOST_POINTS).round().astype(int))
    order = np.argsort(place)
    ends = np.searchsorted(place[order], points, "right")
    own, variance = np.zeros(len(first)), []
    for point, new in zip(points, np.split(order, ends), strict=False):
        np.add.at(own, record.item[new], 1 / watched[place[new]])
        due = poisson[last.clip(0, point + 1)] - poisson[first.clip(0, point + 1)]
        floor = poisson[point + 1] if len(first) < _FEW_ITEMS else 0
        variance.append(max(((own - due) ** 2).sum(), floor))
    mean = mean[points]
    factor = np.exp(Z95 * np.sqrt(variance) / mean)
    return MeanCount(times[points], mean, mean / factor, mean * factor, watched[points])
