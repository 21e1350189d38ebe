"""Each component as a study of its own, and whether that is the whole truth about it."""

from collections.abc import Iterator
from typing import Any

from optimaint.models.fleet.policy.menu import Menu
from optimaint.models.fleet.settings.equipment import Component, Task
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.policies import COMPONENT_KEYS, OPTIONAL_KEYS
from optimaint.models.fleet.settings.start import Listed, to_rows
from optimaint.models.fleet.sizing.guesses import Guesses
from optimaint.protocol.pieces import Team

_OWN_KEYS = ("policy", *(key for key in COMPONENT_KEYS if key not in OPTIONAL_KEYS))
_UNSHARED: dict[str, Any] = {
    "resources": (),
    "spares": (),
    "weather": None,
    "output": None,
    "bounds": {},
}
_TOKEN = 1e-30


def counting_cost(task: Task) -> float:
    """Never 0, so that the cost of a kind of work tells how much of it there is."""
    return task.cost or _TOKEN


def studies_alone(menu: Menu) -> Iterator[tuple[Component, FleetSettings]]:
    """For each component with a choice of its own: as if no job waited, and none went along."""
    settings, start = menu.settings, menu.settings.start
    listed: dict[str, list[Listed]] = {}
    for part in start.parts if start and (settings.horizon or settings.discount_rate) else ():
        listed.setdefault(part.component, []).append(part)
    for component in settings.components:
        own = (menu.decisions.get(f"{component.name}.{key}") for key in _OWN_KEYS)
        if any(d and d.low < d.high for d in own):
            rows = to_rows(listed.get(component.name, ())) or None
            changes = {
                "components": (_alone(menu, component),),
                "downtime_cost": Guesses(settings, component).stop_cost,
                "start": start.model_copy(update={"rows": rows}) if start and rows else None,
            }
            yield component, settings.model_copy(update=_UNSHARED | changes)


def _alone(menu: Menu, component: Component) -> Component:
    tasks = {
        kind: task.model_copy(update={"cost": counting_cost(task), "needs": {}, "spare": None})
        for kind, task in component.tasks.items()
    }
    policies = menu.searched[component.name]
    if "age" in policies and not _rounds_may_pay(menu.settings, component):
        policies = tuple(policy for policy in policies if policy != "block")
    first = None if isinstance(component.first, tuple) else component.first
    return component.model_copy(
        update={"policy": policies, "first": first, "opportunity": None, **tasks}
    )


def _rounds_may_pay(settings: FleetSettings, component: Component) -> bool:
    """For a part that shares nothing, no block interval beats the best age in the long run."""
    is_bound = component.age is not None or f"{component.name}.age" in settings.bounds
    shares = _shares(settings, component)
    waits = component.preventive is not None and bool(component.preventive.needs)
    return bool(is_bound or shares or waits or settings.horizon or settings.seasonal)


def _shares(settings: FleetSettings, component: Component) -> bool:
    """Whether a planned job would save a set-up or a stop by going along with another."""
    prices, tasks = Guesses(settings, component).prices, component.tasks
    saves = any(prices[kind] > tasks[kind].cost for kind in tasks if kind != "corrective")
    return saves and settings.largest_unit > 1


def timed(settings: FleetSettings, component: Component) -> list[str]:
    """Its decisions that set which jobs fall together."""
    keys = ["interval"] if _shares(settings, component) else []
    keys += ["age"] if component.opportunity is not None else []
    return [f"{component.name}.{key}" for key in keys]


def is_separable(menu: Menu) -> bool:
    """Whether each component costs in the fleet just what it costs alone."""
    settings = menu.settings
    if settings.resources or settings.spares or settings.seasonal:
        return False
    if any(c.opportunity is not None or isinstance(c.first, tuple) for c in settings.components):
        return False
    if len(settings.components) == 1:
        return True
    stops_matter = settings.downtime_cost or settings.ageing == "running"
    return not (settings.setup_cost or (stops_matter and any(map(_stops, settings.components))))


def _stops(component: Component) -> bool:
    return component.hidden or any(task.duration for task in component.tasks.values())


def teams(menu: Menu) -> Iterator[Team]:
    """A stock answers for its shelf and for the components that wait for it."""
    settings, users = menu.settings, dict[str | None, dict[str, None]]()

    def decisions(name: str, *keys: str) -> list[str]:
        return [f"{name}.{key}" for key in keys if f"{name}.{key}" in menu.decisions]

    for component in settings.components:
        name = component.name
        yield Team(name, decisions(name, "policy", *COMPONENT_KEYS), [f"{name}.cost"])
        for task in component.tasks.values():
            users.setdefault(task.spare, {})[f"{name}.cost"] = None
    for name in (spare.name for spare in settings.spares):  # it may be that of a component too
        causes = [f"{name}.holding_cost", *users.get(name, ())]
        yield Team(f"{name}.stock", decisions(name, "stock"), causes)
    for name in (resource.name for resource in settings.resources):
        yield Team(f"{name}.count", decisions(name, "count", "call_at", "length"), ["cost"])
