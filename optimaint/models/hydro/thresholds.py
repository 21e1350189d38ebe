"""The decisions of each form of policy, and the risk thresholds that they stand for."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from optimaint.base.text import MONTHS
from optimaint.models.hydro.lives import break_even_risks
from optimaint.models.hydro.settings import HydroSettings
from optimaint.protocol import Array, Decision

FACTORS = tuple(f"f_{month[:3].lower()}" for month in MONTHS)
# Multiples of the break-even risk for y1, its divisors for y2, and how strongly the month counts.
_STARTS = ((1.5, 8, 1), (1, 2, 1), (1.5, 4, 2), (2, 16, 0))


class Thresholds(NamedTuple):
    """By policy, then by component or month. The inflow policy's index comes on top."""

    preventive: Array
    opportunistic: Array
    factor: Array


def pairs(settings: HydroSettings) -> list[tuple[str, str]]:
    """The names of each component's preventive and opportunistic thresholds."""
    places = range(1, len(settings.components) + 1)
    if settings.policy == "seasonal":
        return [(f"y1_{place}", f"y2_{place}") for place in places]
    return [] if settings.policy == "optimal" else [("y1", "y2") for _ in places]


def decisions(settings: HydroSettings) -> list[Decision]:
    seasonal, unit = settings.policy == "seasonal", settings.risk_label
    # Whole powers of ten, so that a small change of the study leaves the ranges as they are.
    powers = np.log10(break_even_risks(settings, with_outage=True)).round().astype(int).tolist()
    found = {}
    for component, pair, own in zip(settings.components, pairs(settings), powers, strict=False):
        least, most = (own, own) if seasonal else (min(powers), max(powers))
        low, high = (float(f"1e{power}") for power in (least - 2, most + 2))
        reach = (float(f"1e{least - 8}"), float(f"1e{most + 8}"))
        for name, kind in zip(pair, ("preventive", "opportunistic"), strict=True):
            label = f"{kind} threshold of {component.name}" if seasonal else f"{kind} threshold"
            found[name] = Decision(name, low, high, label=label, unit=unit, log=True, reach=reach)
    for month in np.unique(settings.months()) if seasonal else ():
        name, label = FACTORS[month], f"factor for {MONTHS[month]}"
        found[name] = Decision(name, 0.1, 10, label=label, log=True, reach=(0.001, 1_000))
    return list(found.values())


def starts(settings: HydroSettings) -> list[dict[str, float]]:
    """Each component near its own break-even risk, and more patient where an outage is dear."""
    alone, joining = (break_even_risks(settings, with_outage=stop) for stop in (True, False))
    if settings.policy != "seasonal":
        alone, joining = (np.full(len(alone), np.exp(np.log(x).mean())) for x in (alone, joining))
    months, losses = settings.months(), settings.outage_losses().mean(axis=0)
    work = np.mean([component.preventive_cost for component in settings.components])
    stop = {month: work + losses[months == month].mean() for month in np.unique(months)}
    typical = np.mean(list(stop.values()))
    found = []
    for patience, eagerness, power in _STARTS if pairs(settings) else ():
        start: dict[str, float] = {}
        for (y1, y2), upper, lower in zip(pairs(settings), alone, joining, strict=True):
            start |= {y1: patience * upper, y2: lower / eagerness}
        for month in stop if settings.policy == "seasonal" else ():
            start[FACTORS[month]] = np.clip(
                (stop[month] / typical if typical else 1) ** power, 0.1, 10
            )
        found.append({name: float(f"{value:.3g}") for name, value in start.items()})
    return found


def thresholds(settings: HydroSettings, policies: Mapping[str, Any]) -> Thresholds:
    """For a population, or with one axis less for a single policy."""
    preventive, opportunistic = (
        np.stack([policies[name] for name in names], axis=-1)
        for names in zip(*pairs(settings), strict=True)
    )
    one = np.ones(preventive.shape[:-1])
    factor = np.stack([policies.get(name, one) for name in FACTORS], axis=-1)
    return Thresholds(preventive, opportunistic, factor)


def through_the_year(
    settings: HydroSettings, policy: Mapping[str, float]
) -> tuple[np.ndarray, Array, Array]:
    """The horizon's months from 0, with the usual flow and the thresholds' factor in each."""
    months, flows = settings.months(), settings.flows().mean(axis=0)
    seen = np.unique(months)
    flow = np.array([flows[months == month].mean() for month in seen])
    if settings.policy == "inflow":
        return seen, flow, flow / settings.inflow.mean_flow
    return seen, flow, thresholds(settings, policy).factor[seen]
