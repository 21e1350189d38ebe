"""Why a policy that a user gives cannot be run."""

import math
from collections.abc import Mapping

from optimaint.base.errors import InputError
from optimaint.models.fleet.policy.policy import (
    ComponentPolicy,
    resolve,
)
from optimaint.models.fleet.settings.equipment import MOST_PARTS, Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.sizing.guesses import Guesses
from optimaint.models.fleet.sizing.sizer import Sizer


def fewest(settings: FleetSettings, component: Component, policy: str, name: str) -> int:
    """How many of a resource the largest job of a component takes, under a policy."""
    amounts = (component.tasks[kind].needs.get(name, 0.0) for kind in component.tasks_under(policy))
    capacity = next(resource.capacity for resource in settings.resources if resource.name == name)
    return math.ceil(max(amounts, default=0.0) / capacity * (1 - 1e-9))


def check_policy(sizer: Sizer, settings: FleetSettings, values: Mapping[str, float]) -> None:
    """`values` has each decision, as `Menu.complete` gives it."""
    for name, value in values.items():
        _check_value(name, value)
    policy = resolve(settings, values)
    for guesses, own in zip(sizer.guesses, policy.components, strict=True):
        _check_component(guesses, own)
        for resource, hire in zip(settings.resources, policy.resources, strict=True):
            least = fewest(settings, guesses.component, own.policy, resource.name)
            if hire.count < least:
                raise InputError(
                    f"{resource.name}.count: a job on the {guesses.component.name} needs {least}, "
                    f"and only {hire.count} would be there."
                )
    for resource, hire in zip(settings.resources, policy.resources, strict=True):
        if hire.call_at and 0 < (most := settings.most_jobs(resource.name)) < hire.call_at:
            raise InputError(f"{resource.name}.call_at: at most {most:,} jobs can need it.")
    sizer.refuse_if_too_long(values)


def _check_value(name: str, value: float) -> None:
    key = name.rpartition(".")[2]
    if value <= 0 and key in ("age", "interval", "length", "call_at"):
        raise InputError(f"{name}: must be above 0 (got {value:g}).")
    if value < 0 or (value > 1 and key == "opportunity"):
        allowed = "from 0 to 1" if key == "opportunity" else "0 or more"
        raise InputError(f"{name}: must be {allowed} (got {value:g}).")
    if value > MOST_PARTS and key in ("count", "stock"):
        raise InputError(f"{name}: must be at most {MOST_PARTS:,} (got {value:g}).")


def _check_component(guesses: Guesses, own: ComponentPolicy) -> None:
    component, name = guesses.component, guesses.component.name
    if own.threshold is not None and (reason := component.threshold_fault(own.threshold)):
        raise InputError(f"{name}.threshold: {reason}.")
    if guesses.settings.horizon is None and not guesses.lasts(own.policy):
        raise InputError(
            f"{name}.policy: under '{own.policy}' the part keeps its age and is never made "
            "new, so it has no long-run rate. Give a horizon, or plan overhauls."
        )
