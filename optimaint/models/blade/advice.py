"""What a policy does about the crack that was measured today."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from optimaint.base.exhibit import Exhibit
from optimaint.base.text import number
from optimaint.models.blade.life import residual_life_at
from optimaint.models.blade.settings import BladeSettings
from optimaint.protocol import Settings
from optimaint.protocol.settings import NonNegative


class BladeState(Settings):
    """The blade at an inspection."""

    crack: NonNegative
    """The measured size, or 0 if there is no crack."""
    since_routine: Annotated[int, Field(ge=0)] = 0
    """Steps since the last routine inspection; 0 if this is one."""
    booked_in: Annotated[int, Field(ge=0)] | None = None
    """Steps until a replacement that is already booked."""


@dataclass(frozen=True)
class _Action:
    """What is done now. `due` is in steps until a replacement, if one is booked."""

    name: str
    headline: str
    due: int | None
    reasons: tuple[str, ...] = ()


def advise(settings: BladeSettings, policy: Mapping[str, float], state: BladeState) -> Exhibit:
    interval, threshold, time = int(policy["T_r"]), policy["L_p"], settings.in_words
    if state.crack > threshold or state.booked_in == 0:
        action = _replacement(settings, state)
        size = state.crack  # which runs on, if the advice is not taken
    else:
        size = state.crack * settings.repair_factor
        action = _repair(settings, policy, state, left=size)
    side = "above" if state.crack > threshold else "not above"
    lines = [f"The crack, {state.crack:g}, is {side} the replacement threshold of {threshold:g}."]
    lines += action.reasons
    if action.due and any(settings.weather_window.mean_wait):
        lines.append("The wait for weather comes on top of the lead time.")

    life = None
    if size and state.crack <= settings.growth.critical_size:
        mean, low, high = (residual_life_at(settings, size, q) for q in (None, 0.025, 0.975))
        life = {"mean": mean, "low": low, "high": high}
        lines.append(
            f"Left running from a crack of {number(size)}, the blade lasts {mean:.0f} steps on "
            f"average (95% of blades: {low:.0f} to {high:.0f})."
        )
    next_visit = interval - state.since_routine % interval
    alarm = policy["k"] * threshold if "k" in policy else None
    sooner = f", or sooner if the monitor's estimate passes {number(alarm)}" if alarm else ""
    lines.append(f"The next routine inspection is in {time(next_visit)}{sooner}.")
    data = {
        "action": action.name,
        "crack": state.crack,
        "threshold": threshold,
        "replacement_in": action.due,
        "residual_life": life,
        "next_visit": next_visit,
    }
    return Exhibit(action.headline, lines, data=data)


def _replacement(settings: BladeSettings, state: BladeState) -> _Action:
    name = "corrective" if state.crack > settings.growth.critical_size else "preventive"
    due = settings.lead_time
    if state.booked_in is not None:
        due = min(state.booked_in, due)
    headline = f"Stop the turbine and replace the blade ({name}), in {settings.in_words(due)}."
    return _Action(name, headline, due)


def _repair(
    settings: BladeSettings, policy: Mapping[str, float], state: BladeState, left: float
) -> _Action:
    """A repair that leaves a crack of size `left`, and a booking if that will not last."""
    if state.crack == 0:
        return _Action("none", "Do nothing now: there is no crack.", state.booked_in)
    headline, due = f"Repair the crack, which leaves {number(left)}.", state.booked_in
    if not (settings.predictive and left and due is None):
        return _Action("repair", headline, due)
    interval, planned = int(policy["T_r"]), residual_life_at(settings, left, policy.get("q"))
    if planned < interval:
        due = max(int(planned), settings.lead_time, 1)
        headline += f" Book a replacement for {settings.in_words(due)} from now."
    side = "under" if planned < interval else "not under"
    reason = (
        f"The policy plans on {planned:.0f} more steps of life, which is {side} the "
        f"routine interval of {interval}."
    )
    return _Action("repair", headline, due, (reason,))
