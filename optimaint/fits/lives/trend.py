"""Whether failures come faster as an item grows older, repairs notwithstanding."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from optimaint.records.maintenance.observations import Recurrences


class Trend(NamedTuple):
    """A statistic that is standard normal without a trend, and positive if failures speed up."""

    statistic: float

    @property
    def p_value(self) -> float:
        return float(2 * ndtr(-abs(self.statistic)))


def trend_json(record: Recurrences) -> dict[str, Any]:
    """`direction` is by Laplace's test, and `renews` by that of the gaps. None: untestable."""
    rate, gaps = laplace(record), shrinking_gaps(record)
    direction = None
    if rate:
        way = "worsening" if rate.statistic > 0 else "improving"
        direction = way if rate.p_value < 0.05 else "none"
    return {
        "test": "laplace",
        "statistic": rate and rate.statistic,
        "p_value": rate and rate.p_value,
        "direction": direction,
        "gaps": gaps and {"statistic": gaps.statistic, "p_value": gaps.p_value},
        "renews": gaps and _may_renew(gaps, rate),
    }


def _may_renew(gaps: Trend, rate: Trend | None) -> bool:
    """The order of the gaps must speak against it clearly, or else be backed by the rate."""
    backed = rate is not None and rate.p_value < 0.05 and rate.statistic * gaps.statistic > 0
    return gaps.p_value >= (0.1 if backed else 0.01)


def laplace(record: Recurrences) -> Trend | None:
    """Against a constant rate for each item: do its failures lie late in its time under watch?"""
    item = record.item
    last = np.diff(item, append=-1) != 0
    free = ~(last & record.closed[item])  # a failure that ends the watch could lie nowhere else
    start, stop = record.start[item[free]], record.stop[item[free]]
    variance = ((stop - start) ** 2).sum() / 12
    lateness = (record.times[free] - (start + stop) / 2).sum()
    return Trend(float(lateness / variance**0.5)) if variance > 0 else None


def shrinking_gaps(record: Recurrences) -> Trend | None:
    """Against repairs that renew, whatever the law: do an item's later gaps tend to be shorter?

    If repairs renew, each order of an item's whole gaps is as likely as any other. So neither
    wear-out within a life nor a difference between items passes for a trend, as in Laplace's test.
    """
    item, times = record.item, record.times
    first = np.diff(item, prepend=-1) != 0
    gaps = times - np.where(first, record.start[item], np.roll(times, 1))
    whole = (gaps > 0) & (~first | (record.from_new & (record.start[item] == 0)))
    item, gaps = item[whole], gaps[whole]
    if len(gaps) < 2:
        return None
    _, level, ties = np.unique(gaps, return_inverse=True, return_counts=True)
    # Ranks, spaced as exponential gaps would be: as telling as those, and safe from an outlier.
    scores = -np.log1p(-(ties.cumsum() - ties / 2) / len(gaps))[level]
    counts = np.bincount(item).clip(1)

    def centred(values: np.ndarray) -> np.ndarray:
        return values - (np.bincount(item, values) / counts)[item]

    places, scores = centred(np.arange(len(item), dtype=float)), centred(scores)
    spread = np.bincount(item, places**2) * np.bincount(item, scores**2)
    variance = (spread / (counts - 1).clip(1)).sum()
    return Trend(float(-places @ scores / variance**0.5)) if variance > 1e-12 else None
