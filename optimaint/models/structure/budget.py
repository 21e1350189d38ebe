"""A rule's work, spending and risk, year by year."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from scipy.special import stdtrit

from optimaint.base.exhibit import Exhibit, Table
from optimaint.base.text import money, number
from optimaint.models.structure.figures import draw_profile
from optimaint.models.structure.settings import StructureSettings
from optimaint.protocol import Array

_RISK = "annual_failure_probability"
_HEADINGS = {
    "visits": "Chance of work",
    "inspections": "Inspections",
    "repairs": "Repairs",
    "spending": "Spending",
    _RISK: "Chance of failure",
}


def profile(settings: StructureSettings, blocks: Mapping[str, Array], samples: int) -> Exhibit:
    """From each figure's means, by independent block and year."""
    years: list[dict[str, Any]] = [
        {"year": year} | {name: _estimate(blocks[name][:, year]) for name in _HEADINGS}
        for year in range(settings.life)
    ]
    dearest, riskiest = (max(years, key=lambda y: y[name]["mean"]) for name in ("spending", _RISK))
    spent = _ranged(dearest["spending"], partial(money, currency=settings.currency))
    spending = f"Expect to spend most in year {dearest['year']}: {spent}."
    headline = (
        f"{spending if dearest['spending']['mean'] else 'Nothing is spent.'} The chance of failure "
        f"is highest in year {riskiest['year']}: {_ranged(riskiest[_RISK])}."
    )
    rows = [[year["year"], *(_ranged(year[name]) for name in _HEADINGS)] for year in years]
    return Exhibit(
        headline,
        [f"Means of {samples:,} simulated lives, with 95% intervals. Money is not discounted."],
        [Table("Year by year", ["Year", *_HEADINGS.values()], rows)],
        {"years": years, "samples": samples},
        {"profile": partial(draw_profile, years, settings.currency)},
    )


def _estimate(means: Array) -> dict[str, float]:
    mean, count = float(means.mean()), len(means)
    margin = float(stdtrit(count - 1, 0.975) * means.std(ddof=1)) / math.sqrt(count)
    return {"mean": mean, "low": max(mean - margin, 0.0), "high": mean + margin}


def _ranged(figure: Mapping[str, float], show: Callable[..., str] = number) -> str:
    mean, low, high = (show(figure[key], digits=3) for key in ("mean", "low", "high"))
    return mean if low == high else f"{mean} ({low} to {high})"
