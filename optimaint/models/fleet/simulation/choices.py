"""A population of policies as the kernel's tables."""

from typing import Any

import numpy as np

from optimaint.kernels.records import table
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import mean_of
from optimaint.models.fleet.simulation.state import codes, layout
from optimaint.models.fleet.sizing.sizer import Sizer
from optimaint.protocol import Array, Policies

_RARE, _COMMON = 0.3, 1.0  # cumulative hazards
_MANY = 30  # failures in one history


def component_choices(sizer: Sizer, policies: Policies, staggered: bool) -> Any:
    """A row for each policy and component in turn."""
    plans = sizer.plans(policies)
    rows = table(layout.ComponentChoice, plans.age.size).reshape(plans.age.shape)
    rows["policy"] = plans.policy
    columns = {
        "age": plans.age,
        "early_age": plans.opportunity * plans.age,
        "interval": plans.interval,
        "first": np.where(np.isnan(plans.first), plans.interval, plans.first),
        "threshold": plans.threshold,
    }
    for name, values in columns.items():
        rows[name] = np.fmin(values, np.inf)
    rows["smoothing"] = _smoothing(sizer, rows)
    # Like parts that start together stay in step until one fails, which may take long.
    if staggered and sizer.settings.parts > 1:
        tasks = (component.preventive for component in sizer.settings.components)
        cycle = plans.age + [mean_of(task.duration if task else 0) for task in tasks]
        by_law = [g.law is not None and not g.component.age_kept for g in sizer.guesses]
        rows["stagger"] = np.nan_to_num(np.minimum(cycle, sizer.facts.life)) * by_law
    return rows.ravel()


def _smoothing(sizer: Sizer, rows: Any) -> Array:
    """1 where a failure is a matter of luck, fading to 0 where most lives end in one.

    There the count is the less noisy, since an early failure is soon made up for.
    """
    facts = sizer.facts
    life = np.where(rows["policy"] == codes.BLOCK, rows["interval"], rows["age"])
    life = np.minimum(life, rows["early_age"])
    # Where a repair leaves the hazard as it was, only its outage makes up for a failure.
    as_it_was = facts.ageless | [guesses.component.age_kept == 1 for guesses in sizer.guesses]
    outage = facts.turnaround + np.where(facts.hidden, np.minimum(rows["age"], rows["interval"]), 0)
    span = np.minimum(np.where(as_it_was, outage, life), sizer.settings.horizon or np.inf)
    hazard = np.full(span.shape, np.inf)
    with np.errstate(all="ignore"):
        for place, guesses in enumerate(sizer.guesses):
            if guesses.law and guesses.component.failing == "sudden":
                hazard[:, place] = guesses.law.cumulative_hazard(span[:, place])
    if sizer.settings.horizon:  # whatever the policy, each history then meets enough of them
        hazard[:, facts.ageless & (facts.parts * sizer.settings.horizon > _MANY * facts.life)] = (
            np.inf
        )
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
