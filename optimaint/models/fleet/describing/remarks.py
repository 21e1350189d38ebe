"""What a user should hear about the winner of a search."""

from optimaint.models.fleet.describing.metrics import possible_causes
from optimaint.models.fleet.describing.warnings import is_priced
from optimaint.models.fleet.policy.policy import Policy
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.policies import possible
from optimaint.models.fleet.sizing.guesses import Guesses


def remarks(settings: FleetSettings, chosen: Policy) -> list[str]:
    found = _on_running_to_failure(settings, chosen)
    if not is_priced(settings) and not possible_causes(settings)[1]:
        found.append("Work takes no time here, and downtime has no price beyond the tasks' costs.")
    return found


def _on_running_to_failure(settings: FleetSettings, chosen: Policy) -> list[str]:
    """Where the search found that nothing beats running to failure, and why."""
    found = []
    for component, own in zip(settings.components, chosen.components, strict=True):
        guesses, name = Guesses(settings, component), component.name
        chose = own.policy == "failure" and component.policy != "failure"
        if component.failing == "never" or component.hidden or len(possible(component)) == 1:
            continue
        span = own.age or own.interval or 0.0
        too_late = (
            own.policy != "failure" and not component.age_kept and span > 2.5 * guesses.lives[1]
        )
        reason = guesses.why_not_planned() if own.policy != "inspect" else None
        if not (chose or too_late or (reason and own.policy != "failure")):
            continue
        if reason is None and settings.horizon and settings.horizon < guesses.life:
            reason = "the horizon ends before planned work would pay"
        reason = reason or "planned work would cost more than the failures that it prevents"
        advice = "" if chose else ' Set its policy to "failure".'
        found.append(f"Nothing beats running the {name} to failure: {reason}.{advice}")
    return found
