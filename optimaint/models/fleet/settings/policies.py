"""The policies that a component allows, those that its study leaves open, and their decisions."""

from optimaint.models.fleet.settings.equipment import POLICIES, Component

COMPONENT_KEYS = ("age", "interval", "first", "threshold", "opportunity")
OPTIONAL_KEYS = ("first", "opportunity")
"""A policy can do without these, so they do not call for it."""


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
