"""What a policy does with today's ages and condition readings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from optimaint.base.errors import InputError, suggest
from optimaint.base.exhibit import Exhibit, Table
from optimaint.base.text import MONTHS, counted, money, number
from optimaint.models.hydro.exact import chain
from optimaint.models.hydro.exact.optimal import best_actions, solve, surcharges
from optimaint.models.hydro.planning import crew
from optimaint.models.hydro.settings import Component, HydroSettings, Month, Start
from optimaint.models.hydro.thresholds import thresholds
from optimaint.protocol import Settings
from optimaint.protocol.settings import Names, NonNegative

_LONGEST_LIFE = 100_000  # periods


class HydroState(Settings):
    """The unit at an inspection. Lists follow the order of the components."""

    ages: tuple[Annotated[float, Field(ge=0, le=1e9)], ...]
    """Days since each was last renewed."""
    readings: tuple[float, ...] | None = None
    """Their condition indicators."""
    bands: tuple[Annotated[int, Field(ge=1)], ...] | None = None
    """Or their bands, counted from 1."""
    month: Month
    """From 1 for January."""
    failed: Names = ()
    """Names of the components that have failed."""
    inflow: NonNegative | None = None
    """This month's flow in m³/s. Left out: the study's mean for the month."""

    @model_validator(mode="after")
    def _one_condition(self) -> Self:
        if self.readings is not None and self.bands is not None:
            raise ValueError("give readings or bands, not both")
        return self


@dataclass(frozen=True)
class _Part:
    component: Component
    age: float
    band: int
    failed: bool
    risk: float


def advise(settings: HydroSettings, policy: Mapping[str, float], state: HydroState) -> Exhibit:
    parts = _parts(settings, state)
    flow = _usual_flow(settings, state.month) if state.inflow is None else state.inflow
    loss = float(settings.plant.outage_loss(np.array(flow), np.array(state.month - 1)))
    levels: list[tuple[float | None, float | None]] = [(None, None)] * len(parts)
    if settings.policy == "optimal":
        actions, why = _by_induction(settings, parts, state.month, loss)
    else:
        rules = thresholds(settings, policy)
        factor = rules.factor[state.month - 1]
        if settings.policy == "inflow":
            factor = flow / settings.inflow.mean_flow
        y1, y2 = (rules.preventive * factor).tolist(), (rules.opportunistic * factor).tolist()
        levels = list(zip(y1, y2, strict=True))
        actions, why = _by_thresholds(parts, y1, y2)

    work = [
        f"{a} maintenance on {p.component.name}" for p, a in zip(parts, actions, strict=True) if a
    ]
    headline = f"Stop the unit: {', '.join(work)}." if work else "Do nothing now."
    lines = [
        *why,
        f"An outage in {MONTHS[state.month - 1]}, at {number(flow)} m³/s, loses "
        f"{money(loss, settings.currency)}.",
        f"The next inspection is in {counted(settings.period_days, 'day')}.",
    ]
    rows, records = [], []
    for part, action, (upper, lower) in zip(parts, actions, levels, strict=True):
        life = None if part.failed else _residual_life(settings, part)
        shown = "{mean:,.0f} ({low:,.0f} to {high:,.0f})".format(**life) if life else None
        record: dict[str, Any] = {
            "name": part.component.name,
            "age": part.age,
            "band": part.band + 1,
            "risk": part.risk,
            "preventive_threshold": upper,
            "opportunistic_threshold": lower,
            "action": action or "none",
        }
        rows.append((*record.values(), shown))
        records.append(record | {"residual_life": life})
    header = (
        "Component", "Age (days)", "Band", "Risk", "Preventive above", "Opportunistic above",
        "Action", "Days left if kept (95% of parts)",
    )  # fmt: skip
    tables = [Table(f"Risk K·h against its thresholds, in {settings.risk_label}", header, rows)]
    data = {"outage": bool(work), "components": records, "next_visit": settings.period_days}
    if settings.policy != "optimal":
        tables += crew.tables(settings, policy)
        data["crew_table"] = crew.crew_table(settings, policy)
    return Exhibit(headline, lines, tables, data)


def _parts(settings: HydroSettings, state: HydroState) -> list[_Part]:
    names = [component.name for component in settings.components]
    for key in ("ages", "readings", "bands"):
        if (values := getattr(state, key)) is not None and len(values) != len(names):
            raise InputError(f"{key}: needs a value for each of {', '.join(names)}, in that order.")
    for name in state.failed:
        if name not in names:
            raise InputError(f"failed: no component is named '{name}'. {suggest(name, names)}")
    parts = []
    for place, component in enumerate(settings.components):
        age, band = state.ages[place], _band(component, state, place)
        risk = chain.risk(settings, component, age, band) if age else 0.0  # a new part is kept
        parts.append(_Part(component, age, band, component.name in state.failed, risk))
    return parts


def _band(component: Component, state: HydroState, place: int) -> int:
    edges = component.bands
    if state.bands is not None:
        if state.bands[place] > len(edges):
            raise InputError(f"bands: '{component.name}' has no band {state.bands[place]}.")
        return state.bands[place] - 1
    if len(edges) == 1:
        return 0
    if state.readings is None:
        raise InputError("The state needs the components' condition: give readings or bands.")
    if below := [edge for edge in edges if edge <= state.readings[place]]:
        return edges.index(max(below))
    raise InputError(
        f"readings: {state.readings[place]:g} is below the lowest band of '{component.name}', "
        f"which starts at {min(edges):g}."
    )


def _usual_flow(settings: HydroSettings, month: int) -> float:
    if settings.inflow.series:
        raise InputError("inflow: the study has a series, so the state needs this month's flow.")
    return float(settings.inflow.records()[:, month - 1].mean())


def _by_thresholds(
    parts: list[_Part], preventive: list[float], opportunistic: list[float]
) -> tuple[list[str], list[str]]:
    outage = any(p.failed or p.risk > y1 for p, y1 in zip(parts, preventive, strict=True))
    actions, why = [], []
    for part, y1, y2 in zip(parts, preventive, opportunistic, strict=True):
        action, level = ("preventive", y1) if part.risk > y1 else ("opportunistic", y2)
        if part.failed:
            actions.append("corrective")
            why.append(f"{part.component.name} has failed.")
        elif outage and part.risk > level:
            actions.append(action)
            why.append(
                f"The risk of {part.component.name}, {number(part.risk, 3)}, is above its {action} "
                f"threshold of {number(level, 3)}."
            )
        else:
            actions.append("")
    return actions, why or ["Every risk is within its preventive threshold."]


def _by_induction(
    settings: HydroSettings, parts: list[_Part], month: int, loss: float
) -> tuple[list[str], list[str]]:
    """The action that is best over a whole horizon from today."""
    start = Start(
        ages=tuple(0 if part.failed else part.age for part in parts),
        bands=tuple(1 if part.failed else part.band + 1 for part in parts),
        month=month % 12 + 1 if settings.period_days >= 28 else month,
    )
    ahead = solve(settings.model_copy(update={"start": start})).first_values
    ahead = np.broadcast_to(ahead, (2,) * len(parts))
    values, best = best_actions(settings, ahead, loss)
    today = tuple(int(not part.failed) for part in parts)
    renewed = [bool(best[today] >> place & 1) for place in range(len(parts))]
    cause = np.where(renewed, surcharges(settings), np.inf).argmin() if all(today) else None
    actions = [
        "corrective"
        if part.failed
        else ("preventive" if c == cause else "opportunistic") * renewed[c]
        for c, part in enumerate(parts)
    ]
    why = f"That gives the lowest expected cost of the next {counted(settings.periods, 'period')}: "
    why += money(values[today], settings.currency, 4)
    if all(today) and any(renewed):
        why += f", against {money(ahead[today], settings.currency, 4)} if nothing is done today"
    return actions, [why + "."]


def _residual_life(settings: HydroSettings, part: _Part) -> dict[str, float] | None:
    """Days to failure with no maintenance, as the band moves on. None if it is beyond reach."""
    alive = np.eye(len(part.component.bands))[part.band]
    standing = [1.0]
    while standing[-1] > 1e-6:
        if len(standing) > _LONGEST_LIFE:
            return None
        age = part.age + (len(standing) - 1) * settings.period_days
        alive = alive @ chain.survivals(settings, part.component, age)
        standing.append(alive.sum())
    days = np.arange(len(standing)) * settings.period_days
    low, high = np.interp([0.025, 0.975], 1 - np.array(standing), days).tolist()
    return {"mean": float(np.trapezoid(standing, days)), "low": low, "high": high}
