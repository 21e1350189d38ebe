"""The cost of each year under a policy: its mean, and the spread of what may really happen."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from optimaint.base.exhibit import Exhibit, Table
from optimaint.base.text import counted, money, rough
from optimaint.models.hydro.exact.propagation import Profile
from optimaint.models.hydro.kernel import Counts
from optimaint.models.hydro.planning.figures import draw_years
from optimaint.models.hydro.planning.playback import Playback
from optimaint.models.hydro.settings import HydroSettings
from optimaint.protocol import Array, Streams

_MOST_YEARS = 50
_SAMPLES = 8_192
_FEWEST_LANES, _MOST_LANES = 64, 4_096
_STREAM = 7  # apart from the scenarios of searches and reports


def _years(settings: HydroSettings) -> np.ndarray:
    """The year, from 0, in which each period's work is done: that of its end."""
    ends = np.arange(1, settings.periods + 1) * settings.period_months
    years = np.ceil(ends / 12 - 1e-9).astype(int) - 1
    return years[years < max(_MOST_YEARS, years[0] + 1)].clip(0)


def _totals(settings: HydroSettings, events: Counts | Profile, axis: int) -> Array:
    """Cost, failures and outages, summed over the components along `axis`."""
    bills = zip(settings.prices(), events[:3], strict=True)
    cost = sum(np.tensordot(price, done, (0, axis)) for price, done in bills)
    return np.array([cost + events.lost_generation, events.failures.sum(axis), events.outages])


def expected_years(settings: HydroSettings, profile: Profile) -> Array:
    """Cost, failures and outages, by year."""
    years = _years(settings)
    return np.array([np.bincount(years, x[: len(years)]) for x in _totals(settings, profile, 1)])


def simulated_years(
    worlds: Sequence[Playback], policy: Mapping[str, float], seed: int, samples: int | None
) -> Array:
    """Cost, failures and outages, by year and history. Each world has an equal share."""
    each = math.ceil((samples or _SAMPLES) / len(worlds))
    lanes = min(max(1 << (each - 1).bit_length(), _FEWEST_LANES), _MOST_LANES)
    histories = []
    for place, world in enumerate(worlds):
        settings = world.simulator.settings
        years = _years(settings)
        for block in range(math.ceil(each / lanes)):
            totals = np.zeros((3, years[-1] + 1, lanes))
            periods = world.periods(policy, Streams(lanes, (seed, _STREAM, place, block)))
            for year, period in zip(years, islice(periods, len(years)), strict=True):
                totals[:, year] += _totals(settings, period.events, 0)
            histories.append(totals)
    shortest = min(totals.shape[1] for totals in histories)
    return np.concatenate([totals[:, :shortest] for totals in histories], axis=2)


def by_year(settings: HydroSettings, exact: Array | None, histories: Array | None) -> Exhibit:
    """From the exact means, simulated histories, or both."""
    means = exact if exact is not None or histories is None else histories.mean(axis=2)
    assert means is not None
    years: list[dict[str, Any]] = [
        {"year": year, "cost": {"mean": cost}, "failures": failures, "outages": outages}
        for year, (cost, failures, outages) in enumerate(means.T.tolist(), 1)
    ]
    cash, first = partial(money, currency=settings.currency), years[0]["cost"]
    headline = f"The first year is expected to cost {cash(first['mean'])}"
    lines = []
    if histories is not None:
        for year, costs in zip(years, histories[0], strict=True):
            year["cost"]["p10"], year["cost"]["p90"] = np.quantile(costs, [0.1, 0.9]).tolist()
        headline += f": {cash(first['p10'])} to {cash(first['p90'])} in eight cases of ten"
        noise = 1.96 * histories[0].std(axis=1).max() / math.sqrt(histories.shape[2])
        lines.append(
            f"The 10% and 90% points are from {histories.shape[2]:,} simulated histories. "
            + ("The means are exact." if exact is not None else "")
            + (f"So are the means, to ±{cash(noise, digits=2)} at 95%." if exact is None else "")
        )
    unit = f" ({settings.currency})" if settings.currency else ""
    header = (f"Expected cost{unit}", "10% point", "90% point")[: len(first)]
    rows = [
        (y["year"], *map(_rounded, (*y["cost"].values(), y["failures"], y["outages"])))
        for y in years
    ]
    table = Table("Cost by year", ("Year", *header, "Failures", "Outages"), rows)
    figures = {"cost_by_year": partial(draw_years, years, settings.currency)}
    return Exhibit(
        f"{headline}.", [*lines, *_calendar(settings)], [table], {"years": years}, figures
    )


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _calendar(settings: HydroSettings) -> list[str]:
    """What a reader must know about the table's years."""
    years, lines = _years(settings), []
    if settings.period_months == 1:
        lines.append(f"A year is 12 periods, or {rough(12 * settings.period_days)} days.")
    if len(years) < settings.periods:
        lines.append(f"The table stops after year {years[-1] + 1}, before the horizon does.")
    elif (months := round(settings.periods * settings.period_months - 12 * years[-1])) < 12:
        lines.append(f"The horizon ends {counted(int(months), 'month')} into the last year.")
    return lines
