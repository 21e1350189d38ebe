"""One policy, sorted by what it is about, with every time in the study's unit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.policies import (
    COMPONENT_KEYS,
    possible,
)
from optimaint.models.fleet.sizing.guesses import Guesses
from optimaint.protocol import Choices


@dataclass(frozen=True)
class ComponentPolicy:
    """A decision that the policy does not use is None."""

    policy: str
    age: float | None
    interval: float | None
    first: float | None
    threshold: float | None
    opportunity: float | None


@dataclass(frozen=True)
class ResourcePolicy:
    count: int
    call_at: int | None
    length: float | None


@dataclass(frozen=True)
class Policy:
    """In the order of the study's lists."""

    components: list[ComponentPolicy]
    resources: list[ResourcePolicy]
    stock: list[int]


def resolve(settings: FleetSettings, policy: Mapping[str, float]) -> Policy:
    """From a value for each decision, as `FleetModel.complete` gives it."""

    def value(owner: str, key: str) -> float | None:
        number = float(policy.get(f"{owner}.{key}", math.nan))
        return None if math.isnan(number) else number

    components = []
    for component in settings.components:
        name = possible(component)[int(policy[f"{component.name}.policy"])]
        age, interval, first, *rest = (value(component.name, key) for key in COMPONENT_KEYS)
        if interval is not None:
            interval *= component.interval_unit
        first = interval if first is None else first
        components.append(ComponentPolicy(name, age, interval, first, *rest))
    resources = [
        ResourcePolicy(
            int(policy[f"{resource.name}.count"]),
            int(policy[f"{resource.name}.call_at"]) if resource.charter else None,
            value(resource.name, "length"),
        )
        for resource in settings.resources
    ]
    return Policy(components, resources, [int(policy[f"{s.name}.stock"]) for s in settings.spares])


def without_prevention(settings: FleetSettings, choices: Choices, chosen: Policy) -> Choices | None:
    """With every component run to failure that can be. None if that changes nothing.

    A plain service heads off nothing, a hidden failure would stay for good, and a part that keeps
    its age has no long run.
    """
    left = [
        component.name
        for component, own in zip(settings.components, chosen.components, strict=True)
        if own.policy != "failure"
        and component.failing != "never"
        and not component.hidden
        and (settings.horizon or Guesses(settings, component).lasts("failure"))
    ]
    dropped = {f"{name}.{key}" for name in left for key in COMPONENT_KEYS}
    kept = {name: value for name, value in choices.items() if name not in dropped}
    return kept | {f"{name}.policy": "failure" for name in left} if left else None
