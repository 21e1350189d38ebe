"""What a schedule does, given the outcomes of its campaigns so far."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.exhibit import Exhibit
from optimaint.base.text import number
from optimaint.models.shm.exact import posterior_repairs
from optimaint.models.shm.quadrature import Structures, structures
from optimaint.models.shm.schedule import FLAG, PLANNED, POSTERIOR, Campaign, Schedule
from optimaint.models.shm.settings import Method, MonitoringSettings
from optimaint.protocol import Array, Settings
from optimaint.protocol.settings import NonNegative, OneOrList

_SAME_TIME = 1e-6


class MonitoringState(Settings):
    """A structure that still stands, and has followed the schedule."""

    flags: Annotated[tuple[bool, ...], OneOrList] = ()
    """For each monitoring campaign so far: whether it flagged damage."""
    year: NonNegative | None = None
    """Years since the start. Left out: the time of the last campaign in `flags`."""


def advise(settings: MonitoringSettings, plan: Schedule, state: MonitoringState) -> Exhibit:
    now = _today(settings, plan, state)
    past = [campaign for campaign in plan.campaigns if campaign.time <= now + _SAME_TIME]
    upcoming = plan.campaigns[len(past) :]
    start, seen, repair = _since_the_last_repair(_replay(settings, plan, past, state.flags), now)
    until = upcoming[0].time if upcoming else settings.life
    looks = [(campaign.time - start, settings.monitors()[campaign.method]) for campaign, _ in seen]
    nodes = structures(settings, [now - start, until - start], [now - start], looks)
    weight = _posterior(nodes, now - start, looks, [flagged for _, flagged in seen])
    damage = float(weight[nodes.damage_age <= now - start].sum())
    risk = float(weight[nodes.failure_age <= until - start].sum())
    life = _spread(nodes.failure_age - (now - start), weight)

    today = past[-1].action if past and past[-1].time >= now - _SAME_TIME else None
    limit = plan.risk_limit if today == POSTERIOR else None
    why = {
        None: "No campaign falls today.",
        PLANNED: "A repair is planned for today.",
        FLAG: f"Today's campaign gave {'a' if repair else 'no'} flag, and a flag brings a repair.",
        POSTERIOR: f"The risk is {'' if repair else 'not '}above its limit of {plan.risk_limit:g}.",
    }[today]
    lines = [
        why,
        f"Given the outcomes since year {start:g}, the structure is damaged with probability "
        f"{number(damage, 3)}. Unrepaired, its risk of failing by year {until:g} is "
        f"{number(risk, 3)}.",
        "Unrepaired, it lasts {mean:.1f} more years on average (95% of such structures: "
        "{low:.1f} to {high:.1f}).".format(**life),
        f"The next visit is at year {until:g}." if upcoming else "No further visit is planned.",
    ]
    data = {
        "action": "repair" if repair else "none",
        "year": now,
        "damage_probability": damage,
        "risk": risk,
        "threshold": limit,
        "residual_life": life,
        "next_visit": until if upcoming else None,
    }
    return Exhibit("Repair the structure now." if repair else "Do nothing now.", lines, data=data)


def _today(settings: MonitoringSettings, plan: Schedule, state: MonitoringState) -> float:
    looks = [campaign.time for campaign in plan.campaigns if campaign.action != PLANNED]
    if len(state.flags) > len(looks):
        raise InputError(
            f"flags: {len(state.flags)} outcomes for {len(looks)} monitoring campaigns."
        )
    if state.year is None:
        return looks[len(state.flags) - 1] if state.flags else 0.0
    if state.year > settings.life:
        raise InputError(f"year: {state.year:g} is past the life of {settings.life:g} years.")
    if (due := sum(time <= state.year + _SAME_TIME for time in looks)) != len(state.flags):
        raise InputError(
            f"flags: by year {state.year:g} the schedule holds {due} monitoring campaigns, and "
            f"there are {len(state.flags)} outcomes. Give one for each, as in flags=[false,true]."
        )
    return state.year


def _replay(
    settings: MonitoringSettings, plan: Schedule, past: list[Campaign], flags: tuple[bool, ...]
) -> Iterator[tuple[Campaign, bool, bool]]:
    """Each campaign, whether it flagged, and whether it brought a repair."""
    outcomes, origin, history = iter(flags), 0, 1
    for place, campaign in enumerate(past, 1):
        flagged = campaign.action != PLANNED and next(outcomes)
        history = 2 * history + flagged
        repair = flagged if campaign.action == FLAG else campaign.action == PLANNED
        if campaign.action == POSTERIOR:
            repair = history in posterior_repairs(settings, plan)[origin]
        if repair:
            origin, history = place, 1
        yield campaign, flagged, repair


def _since_the_last_repair(
    outcomes: Iterator[tuple[Campaign, bool, bool]], now: float
) -> tuple[float, list[tuple[Campaign, bool]], bool]:
    """When the structure was last new, each look since with its flag, and if a repair is due."""
    start, seen, repair = 0.0, list[tuple[Campaign, bool]](), False
    for campaign, flagged, repaired in outcomes:
        if campaign.action != PLANNED:
            seen.append((campaign, flagged))
        repair = repaired and campaign.time >= now - _SAME_TIME
        if repaired and not repair:
            start, seen = campaign.time, []
    return start, seen, repair


def _posterior(
    nodes: Structures, age: float, looks: list[tuple[float, Method]], flags: list[bool]
) -> Array:
    """The weight of each structure, given that it stands at `age` and gave these flags."""
    weight = nodes.weight * (nodes.failure_age > age)
    for (when, method), flagged in zip(looks, flags, strict=True):
        chance = nodes.flag_chance(when, method)
        weight = weight * (chance if flagged else 1 - chance)
    if not weight.sum() > 1e-15:
        raise InputError(
            "flags: the study gives these outcomes, on a standing structure, next to no chance. "
            "Check them, and the study's detection and deterioration."
        )
    return weight / weight.sum()


def _spread(values: Array, weight: Array) -> dict[str, float]:
    order = np.argsort(values)
    below = weight[order].cumsum() - weight[order] / 2
    low, high = np.interp([0.025, 0.975], below, values[order]).tolist()
    return {"mean": float((weight * values).sum()), "low": low, "high": high}
