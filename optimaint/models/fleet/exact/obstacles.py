"""Why a study has no exact answer: its parts would not renew independently, or for ever."""

from collections.abc import Iterator

from optimaint.models.fleet.policy.policy import ComponentPolicy
from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import Distribution


def obstacles(settings: FleetSettings, policies: list[ComponentPolicy]) -> Iterator[str]:
    """Each finishes the sentence "This study has no exact answer, since ..."."""
    yield from _of_the_fleet(settings)
    for component, chosen in zip(settings.components, policies, strict=True):
        for reason in _of_a_component(settings, component, chosen):
            yield f"'{component.name}' {reason}"


def _of_the_fleet(settings: FleetSettings) -> Iterator[str]:
    if settings.resources or settings.spares:
        yield "jobs may wait for its resources or spares"
    if settings.seasonal:
        yield "its costs change with the season"
    if settings.horizon is not None:
        yield "it has a horizon, and renewal theory gives only the long run"
    if settings.discount_rate and settings.start and settings.start.parts:
        yield "it starts from a register, which a discount does not forget"
    if settings.largest_unit > 1 and settings.setup_cost:
        yield "the parts of a unit may share a set-up"


def _of_a_component(
    settings: FleetSettings, component: Component, chosen: ComponentPolicy
) -> Iterator[str]:
    tasks = component.tasks
    lasting = [kind for kind in component.tasks_under(chosen.policy) if tasks[kind].duration]
    if component.wear or component.states:
        yield f"fails by {component.failing}"
    if settings.largest_unit > 1:
        yield from _among_other_parts(component, chosen, bool(lasting))
    for kind in lasting:
        if kind != "corrective" and tasks[kind].stops == "never":
            yield f"can fail during its {kind} task, which does not stop it"
    if component.age_kept:
        yield from _of_repairs(component, chosen.policy, bool(lasting))
    if chosen.interval is not None and chosen.first is not None:
        yield from _of_rounds(component, chosen.interval, chosen.first, settings.discount_rate > 0)
        if chosen.policy == "inspect":
            yield from _of_inspections(component, chosen.interval)


def _among_other_parts(
    component: Component, chosen: ComponentPolicy, takes_time: bool
) -> Iterator[str]:
    if takes_time or component.hidden:
        yield "can be down for a time, which bears on the other parts of its unit"
    if chosen.opportunity is not None and chosen.opportunity < 1:
        yield "is renewed along with other parts"


def _of_repairs(component: Component, policy: str, takes_time: bool) -> Iterator[str]:
    if component.age_kept < 1:
        yield "is repaired to between new and as it was"
    if component.delay or component.hidden or policy == "inspect":
        yield "has both minimal repair and something to be found"
    if policy == "block" and takes_time:
        yield "has minimal repair, and work that takes time between its rounds"
    if policy == "failure" and not component.is_ageless:
        yield "is never renewed, and so has no long run"


def _of_rounds(
    component: Component, interval: float, first: float, discounted: bool
) -> Iterator[str]:
    if isinstance(component.life, float):
        yield "has a fixed life, which may keep step with its rounds"
    if discounted and first != interval and (first > interval or component.age_kept):
        yield "has a first round that is out of step, which a discount does not forget"


def _of_inspections(component: Component, interval: float) -> Iterator[str]:
    inspection = component.tasks["inspection"]
    if component.failing == "never" or not inspection.detection:
        yield "is inspected with nothing to find"
    if isinstance(inspection.duration, Distribution):
        yield "is inspected for a random time"
    elif inspection.duration >= interval:
        yield "is inspected for as long as its interval, or longer"
