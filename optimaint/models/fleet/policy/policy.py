"""One policy, sorted by what it is about, with every time in the study's unit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from optimaint.models.fleet.settings.equipment import POLICIES, Component
from optimaint.models.fleet.settings.fleet import FleetSettings

COMPONENT_KEYS = ("age", "interval", "first", "threshold", "opportunity")
OPTIONAL_KEYS = ("first", "opportunity")
"""A policy can do without these, so they do not call for it."""


@dataclass(frozen=True)
class ComponentPlan:
    """A decision that the policy does not use is None."""

    policy: str
    age: float | None
    interval: float | None
    first: float | None
    threshold: float | None
    opportunity: float | None


@dataclass(frozen=True)
class ResourcePlan:
    count: int
    call_at: int | None
    length: float | None


@dataclass(frozen=True)
class Plan:
    """In the order of the study's lists."""

    components: list[ComponentPlan]
    resources: list[ResourcePlan]
    stock: list[int]


def possible(component: Component) -> tuple[str, ...]:
    """The policies that a component's tasks allow. A decision holds a place in this list."""
    allowed = [policy for policy in POLICIES if not component.lacks(policy)]
    named = [policy for policy in component.named_policies if policy in allowed]
    rest = sorted(allowed, key=lambda policy: not is_sensible(component, policy))
    return tuple(dict.fromkeys([*named, *rest]))


def is_sensible(component: Component, policy: str) -> bool:
    """Whether a search should try the policy, if the study names none."""
    if component.failing == "never":
        planned = "inspect" if component.preventive is None else "block"
        return policy == ("age" if component.age is not None and component.preventive else planned)
    return policy != "inspect" or component.hidden or component.failing != "sudden"


def given_keys(component: Component) -> list[str]:
    """The decisions for which the study gives a value or a range."""
    return [key for key in COMPONENT_KEYS if getattr(component, key) is not None]


def open_policies(component: Component) -> tuple[str, ...]:
    """Those that the study names, or else those that go with the decisions that it gives."""
    if component.named_policies:
        return component.named_policies
    sensible = tuple(p for p in possible(component) if is_sensible(component, p))
    given = set(given_keys(component)) - set(OPTIONAL_KEYS)
    for policies in (sensible, possible(component)):
        fitting = [p for p in policies if given & set(keys_of(component, p))]
        whole = [p for p in fitting if given <= set(keys_of(component, p))]
        if fitting:
            # A range says where to look, and leaves it open whether planned work pays at all.
            is_fixed = any(not isinstance(getattr(component, key), tuple) for key in given)
            idle = ["failure"] if "failure" in sensible and not is_fixed else []
            return (*idle, *(whole or fitting))
    return sensible


def keys_of(component: Component, policy: str) -> tuple[str, ...]:
    """The decisions that a component has under a policy."""
    if policy == "inspect" and component.failing in ("wear", "states"):
        return ("interval", "first", "threshold")
    return {"failure": (), "age": ("age", "opportunity")}.get(policy, ("interval", "first"))


def resolve(settings: FleetSettings, policy: Mapping[str, float]) -> Plan:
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
        components.append(ComponentPlan(name, age, interval, first, *rest))
    resources = [
        ResourcePlan(
            int(policy[f"{resource.name}.count"]),
            int(policy[f"{resource.name}.call_at"]) if resource.charter else None,
            value(resource.name, "length"),
        )
        for resource in settings.resources
    ]
    return Plan(components, resources, [int(policy[f"{s.name}.stock"]) for s in settings.spares])
