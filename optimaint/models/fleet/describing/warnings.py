"""Why a policy's figures may mislead."""

from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np

from optimaint.base.text import listed, number, rough, singular
from optimaint.models.fleet.policy.policy import Policy
from optimaint.models.fleet.settings import stand_in
from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.policies import given_keys, keys_of
from optimaint.models.fleet.settings.times import Distribution
from optimaint.tables.words import some

_OFTEN = 0.25  # of the histories
_RECENT = 31  # days


def warnings(settings: FleetSettings, policy: Policy, metrics: Mapping[str, float]) -> list[str]:
    found = unpriced(settings, is_down=metrics.get("availability", 1) < 1 - 1e-12)
    found += [*undated_rounds(settings), *free_repairs(settings), *_overloads(settings, metrics)]
    for component, own in zip(settings.components, policy.components, strict=True):
        found += _never_found(component, own.policy)
        found += _too_long_for_a_window(settings, component, own.policy)
        found += _idle_decisions(component, own.policy)
    return found


def _overloads(settings: FleetSettings, metrics: Mapping[str, float]) -> Iterator[str]:
    for resource in settings.resources:
        if (share := metrics.get(f"{resource.name}.overloaded", 0.0)) >= _OFTEN:
            effect = "the horizon" if settings.horizon else "the size of the fleet"
            yield (
                f"The queue for {resource.name} never clears, in {share:.0%} of the histories: it "
                "is overloaded, and work comes faster than it is done. The backlog grows until "
                f"{effect} stops it, so the averages describe no steady service. Add capacity, or "
                "plan less work."
            )


def _never_found(component: Component, policy: str) -> Iterator[str]:
    if component.hidden and policy == "failure":
        yield (
            f"Nothing ever finds a hidden failure of the {component.name}, so it stays failed. "
            "Give it an inspection, and a downtime_cost or a limit on the availability."
        )
    if policy == "inspect" and component.failing == "sudden" and not component.hidden:
        yield (
            f"An inspection of the {component.name} can find nothing, since it fails without "
            "warning and is noticed at once. Set hidden = true if a failure goes unseen until "
            "a test, or give a delay if a defect shows first."
        )


def _too_long_for_a_window(
    settings: FleetSettings, component: Component, policy: str
) -> Iterator[str]:
    for kind in component.tasks_under(policy):
        task = component.tasks[kind]
        if task.unbroken and isinstance(task.duration, Distribution):
            longest = settings.longest_window(task)
            if (share := float(task.duration.as_law().survival(min(longest, 1e30)))) > 1e-6:
                yield (
                    f"{rough(100 * share, 2)}% of the {kind} jobs of the {component.name} are "
                    f"longer than the longest window, {number(longest)} {settings.time_unit}, "
                    "and wait for ever."
                )


def _idle_decisions(component: Component, policy: str) -> Iterator[str]:
    idle = [key for key in given_keys(component) if key not in keys_of(component, policy)]
    if idle and policy not in ("failure", *component.named_policies):
        yield (
            f"The study gives the {component.name}'s {listed(idle)}, which the policy "
            f"'{policy}' does not use."
        )


def is_priced(settings: FleetSettings) -> bool:
    return settings.output is not None or any(np.atleast_1d(settings.downtime_cost))


def unpriced(settings: FleetSettings, is_down: bool) -> list[str]:
    """A warning if units stand still for free."""
    if is_priced(settings) or not is_down:
        return []
    return [
        "Downtime has no price, so the cost leaves it out. If lost output costs anything, give "
        f"downtime_cost for each {singular(settings.time_unit)} that a unit is down."
    ]


def undated_rounds(settings: FleetSettings) -> list[str]:
    """A warning for simulated figures, in which all of a component's parts share their rounds."""
    parts = settings.start.parts if settings.start else ()
    if all(part.inspected is None and part.serviced is None for part in parts):
        return []
    return [
        "The dates on which parts were last inspected or serviced set the plan that advise gives, "
        "and are not used here: these figures take each first round to come after 'first', or "
        "else after a whole interval."
    ]


def caveats(settings: FleetSettings) -> list[str]:
    return [stand_in.CAVEAT] if settings.weather and settings.weather.stand_in else []


def free_repairs(settings: FleetSettings) -> list[str]:
    """A warning if some failures cost nothing at all, beside work that has a price."""
    tasks = [task for component in settings.components for task in component.tasks.values()]
    if is_priced(settings) or settings.setup_cost or not any(task.cost for task in tasks):
        return []
    repairs = {c.name: c.corrective for c in settings.components if c.corrective and not c.hidden}
    free = [name for name, task in repairs.items() if not (task.cost or task.needs or task.spare)]
    if not free:
        return []
    return [f"A failure of {some(free)} costs nothing here. Give its corrective task a cost."]


def stale_start(settings: FleetSettings) -> list[str]:
    """A warning if a plan or a budget starts long ago, because the log ends there."""
    start = settings.start
    if not (start and start.is_from_a_log and start.day and not start.today):
        return []
    if settings.hour is None or (date.today() - start.day).days <= _RECENT:
        return []
    return [
        f"This starts on {start.day}, the log's last day. Fit a newer log; or, if no part has been "
        f"renewed since, add --set start.today={date.today()}."
    ]
