"""What a user should hear about the winner of a search."""

from optimaint.base.text import abridged
from optimaint.models.fleet.describing.metrics import possible_causes
from optimaint.models.fleet.describing.warnings import is_priced
from optimaint.models.fleet.policy.policy import ComponentPolicy, Policy
from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.policies import possible
from optimaint.models.fleet.sizing.guesses import Guesses

_MOST_REASONS = 5
_ADVICE = ' Set its policy to "failure".'


def remarks(settings: FleetSettings, chosen: Policy) -> list[str]:
    pairs = list(zip(settings.components, chosen.components, strict=True))
    said = {c.name: text for c, own in pairs if (text := _on_running_to_failure(settings, c, own))}
    found = list(said.values())
    if len(said) > _MOST_REASONS:
        advice = ' Give each the policy "failure".' if any(_ADVICE in t for t in found) else ""
        found = [f"Nothing beats running {abridged(list(said))} to failure.{advice}"]
    if free := [c.name for c, own in pairs if _is_free(Guesses(settings, c), own)]:
        found.append(
            f"Planned work on {abridged(free)} costs nothing here, so ever more of it seems to "
            "pay. Give it its cost."
        )
    if not is_priced(settings) and not possible_causes(settings)[1]:
        found.append("Work takes no time here, and downtime has no price beyond the tasks' costs.")
    return found


def _is_free(guesses: Guesses, own: ComponentPolicy) -> bool:
    component = guesses.component
    is_given = isinstance(component.age if own.age else component.interval, float)
    kind = "inspection" if own.policy == "inspect" else "preventive"
    is_planned = own.policy != "failure" and component.failing != "never"
    return is_planned and not is_given and guesses.is_free(kind) and not component.tasks[kind].needs


def _on_running_to_failure(
    settings: FleetSettings, component: Component, own: ComponentPolicy
) -> str | None:
    """If the search found that nothing beats running this component to failure: why."""
    if component.failing == "never" or component.hidden or len(possible(component)) == 1:
        return None
    guesses = Guesses(settings, component)
    reason = None if own.policy == "inspect" else guesses.why_not_planned()
    span = own.age or own.interval or 0.0
    goes_along = own.opportunity not in (None, 1) or (own.interval and settings.setup_cost)
    too_late = not (component.age_kept or goes_along) and span > 2.5 * guesses.lives[1]
    if own.policy == "failure" and component.policy != "failure":
        advice = ""
    elif own.policy != "failure" and (too_late or reason):
        advice = _ADVICE
    else:
        return None
    reason = reason or _why_it_does_not_pay(settings, guesses)
    return f"Nothing beats running the {component.name} to failure: {reason}.{advice}"


def _why_it_does_not_pay(settings: FleetSettings, guesses: Guesses) -> str:
    if settings.horizon and settings.horizon < guesses.life:
        return "the horizon ends before planned work would pay"
    return "planned work would cost more than the failures that it prevents"
