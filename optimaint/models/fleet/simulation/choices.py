"""A population of policies as the kernel's tables."""

from typing import Any

import numpy as np

from optimaint.kernels.records import table
from optimaint.models.fleet.settings.equipment import POLICIES
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import mean_of
from optimaint.models.fleet.simulation.state import codes, layout
from optimaint.models.fleet.sizing.guesses import Guesses
from optimaint.models.fleet.sizing.sizer import Sizer
from optimaint.protocol import Array, Policies

_RARE, _COMMON = 0.3, 1.0  # cumulative hazards


def component_choices(sizer: Sizer, policies: Policies, count: int, staggered: bool) -> Any:
    """A row for each policy and component in turn."""
    rows = table(layout.ComponentChoice, count * len(sizer.guesses)).reshape(count, -1)
    unused = np.full(count, np.nan)
    for place, guesses in enumerate(sizer.guesses):
        component, own = guesses.component, rows[:, place]
        age, interval, first, threshold, opportunity = (
            policies.get(f"{component.name}.{key}", unused)
            for key in ("age", "interval", "first", "threshold", "opportunity")
        )
        interval = interval * component.interval_unit
        own["policy"] = (sizer.chosen(policies, place)[:, None] == POLICIES).argmax(axis=1)
        columns = {
            "age": age,
            "early_age": opportunity * age,
            "interval": interval,
            "first": np.where(np.isnan(first), interval, first),
            "threshold": threshold,
        }
        for name, values in columns.items():
            own[name] = np.fmin(values, np.inf)
        own["smoothing"] = _smoothing(guesses, own)
        # Like parts that start together stay in step until one fails, which may take long.
        if staggered and guesses.law and not component.age_kept and sizer.settings.parts > 1:
            cycle = age + mean_of(component.preventive.duration if component.preventive else 0)
            own["stagger"] = np.nan_to_num(np.minimum(cycle, guesses.life))
    return rows.ravel()


def _smoothing(guesses: Guesses, own: Any) -> Array | float:
    """1 where a failure is a matter of luck, fading to 0 where most lives end in one.

    There the count is the less noisy, since an early failure is soon made up for.
    """
    settings, component, law = guesses.settings, guesses.component, guesses.law
    if law is None or component.failing != "sudden":
        return 0.0
    if guesses.shape == 1 or component.age_kept == 1:  # only its outage makes up for a failure
        span = np.minimum(own["age"], own["interval"]) if component.hidden else 0.0
        span = span + guesses.turnaround
    else:
        span = np.where(own["policy"] == codes.BLOCK, own["interval"], own["age"])
        span = np.minimum(span, own["early_age"])
    with np.errstate(all="ignore"):
        hazard = law.cumulative_hazard(np.minimum(span, settings.horizon or np.inf))
    return np.interp(np.nan_to_num(hazard, nan=_COMMON), [_RARE, _COMMON], [1, 0])


def supply_choices(settings: FleetSettings, policies: Policies, count: int) -> Any:
    """Of shape `(policies, resources and then spares)`."""
    resources, spares = settings.resources, settings.spares
    items = len(resources) + len(spares)
    supplies = table(layout.SupplyChoice, count * items).reshape(count, items)
    for place, resource in enumerate(resources):
        supplies["number"][:, place] = policies[f"{resource.name}.count"]
        for key in ("call_at", "length") if resource.charter else ():
            supplies[key][:, place] = policies[f"{resource.name}.{key}"]
    for place, spare in enumerate(spares, len(resources)):
        supplies["number"][:, place] = policies[f"{spare.name}.stock"]
    return supplies
