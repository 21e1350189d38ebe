"""Risk thresholds as what a crew can use: the age at which to act, by condition and month."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from optimaint.base.exhibit import Cell, Table
from optimaint.base.text import MONTHS, counted, listed, rough
from optimaint.models.hydro.exact import chain
from optimaint.models.hydro.settings import Component, HydroSettings
from optimaint.models.hydro.thresholds import thresholds, through_the_year

_SURELY_FAILED = 14.0  # a cumulative hazard that fewer than one part in a million outlast
_MOST_NAMED = 4  # components that each get a sentence
_TITLES = {
    "preventive": "Ages for planned stops, in days: stop the unit for a part that is older",
    "opportunistic": "Ages for work in an outage, in days: also maintain a part that is older",
}


def age_limit(settings: HydroSettings, component: Component, band: int, threshold: float) -> float:
    """The age at which the risk crosses `threshold`: 0 if it is always above, infinite if never.

    Where the hazard falls with age (a shape below 1), the risk is above it before that age.
    """
    at_scale = chain.risk(settings, component, component.scale, band)
    if at_scale <= 0 or component.shape == 1:
        return 0.0 if at_scale > threshold else math.inf
    with np.errstate(over="ignore", divide="ignore"):
        age = component.scale * np.float64(threshold / at_scale) ** (1 / (component.shape - 1))
        hazard = component.law.cumulative_hazard(age) * component.weights().min()
    if component.shape > 1:
        return math.inf if hazard > _SURELY_FAILED else float(age)
    if age <= settings.period_days:  # over before the first inspection
        return math.inf
    return 0.0 if hazard > _SURELY_FAILED else float(age)


def crew_table(settings: HydroSettings, policy: Mapping[str, float]) -> dict[str, Any]:
    """As JSON: for each component and band, the limits in each month. None is never."""
    rules, (months, _, factors) = thresholds(settings, policy), through_the_year(settings, policy)
    rows = []
    for place, component in enumerate(settings.components):
        for band in range(len(component.bands)):
            row: dict[str, Any] = {"component": component.name, "band": band + 1}
            row["act_if"] = "younger" if component.shape < 1 else "older"
            for kind in _TITLES:
                levels = getattr(rules, kind)[place] * factors
                ages = [age_limit(settings, component, band, level) for level in levels]
                row[kind] = [age if age < math.inf else None for age in ages]
            rows.append(row)
    return {"month": (months + 1).tolist(), "ages": rows}


def tables(settings: HydroSettings, policy: Mapping[str, float]) -> list[Table]:
    found = crew_table(settings, policy)
    columns = [MONTHS[month - 1][:3] for month in found["month"]]
    columns = ["Any month"] if settings.policy == "constant" else columns
    bands = [_band_name(c, band) for c in settings.components for band in range(len(c.bands))]
    kinds = list(_TITLES)[: len(settings.components)]  # a lone part has no other's outage to join
    return [
        Table(
            _TITLES[kind] + (" (at the usual inflow)" if settings.policy == "inflow" else ""),
            ("Component", "Condition band", *columns),
            [
                (row["component"], band, *(_cell(row, age) for age in row[kind][: len(columns)]))
                for row, band in zip(found["ages"], bands, strict=True)
            ],
        )
        for kind in kinds
    ]


def _band_name(component: Component, band: int) -> str:
    return f"{band + 1} (from {component.bands[band]:g})" if len(component.bands) > 1 else "any"


def _cell(row: Mapping[str, Any], age: float | None) -> Cell:
    if age is None:
        return "never"
    if age and row["act_if"] == "younger":
        return f"under {rough(age)}"
    return int(age) if age >= 1 or not age else float(f"{age:.2g}")


def in_words(settings: HydroSettings, policy: Mapping[str, float]) -> str:
    """The table's range for a typical month, with a sentence for each component."""
    rules = thresholds(settings, policy)
    months, _, factors = through_the_year(settings, policy)
    typical = float(np.median(factors))
    if len(settings.components) > _MOST_NAMED:
        sentences = ["Maintain each component at the age that the table gives for its condition."]
    else:
        pairs = zip(settings.components, rules.preventive * typical, strict=True)
        sentences = [_when(settings, component, level) for component, level in pairs]
    if all(sentence.startswith("Run ") for sentence in sentences):
        sentences = [f"Run {listed([c.name for c in settings.components])} to failure."]
    elif factors.max() > 1.01 * factors.min():
        early, late = (MONTHS[months[place]] for place in (factors.argmin(), factors.argmax()))
        if settings.policy == "inflow":
            early, late = f"low water ({early})", f"high water ({late})"
        sentences.append(f"Act sooner in {early} and later in {late}.")
    joining = (
        age_limit(settings, component, band, level * typical)
        for component, level in zip(settings.components, rules.opportunistic, strict=True)
        for band in range(len(component.bands))
    )
    if len(settings.components) > 1 and min(joining) < math.inf:
        sentences.append("When the unit is down anyway, also maintain parts that are less worn.")
    return " ".join(sentences)


def _when(settings: HydroSettings, component: Component, level: float) -> str:
    weights, name = component.weights(), component.name
    best, worst = (
        age_limit(settings, component, int(band), level)
        for band in (weights.argmin(), weights.argmax())
    )
    if worst == math.inf:
        return f"Run {name} to failure."
    if component.shape <= 1:
        return f"Maintain {name} " + ("at once." if best == 0 else "when its condition is poor.")
    soonest = _spoken(settings, worst)
    if best == math.inf:
        return f"Maintain {name} only when its condition worsens: {soonest} at its worst."
    if (latest := _spoken(settings, best)) == soonest:
        return f"Maintain {name} {latest}."
    return f"Maintain {name} {latest} in its best condition, and {soonest} in its worst."


def _spoken(settings: HydroSettings, age: float) -> str:
    """The first inspection past `age`, in the unit that one would say."""
    if age < settings.period_days:
        return "at once"
    days = (age // settings.period_days + 1) * settings.period_days
    noun, length = ("year", 365) if days > 1_095 else ("month", 30.4) if days > 85 else ("day", 1)
    count = float(f"{days / length:.2g}")
    return f"after {counted(round(count) if noun == 'month' else count, noun)}"
