"""A policy in the user's words."""

import re

from optimaint.base.text import counted, exact_duration, listed, number
from optimaint.models.fleet.policy.policy import ComponentPolicy, Policy
from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import HOURS


def describe(settings: FleetSettings, chosen: Policy) -> str:
    """A short sentence for each component, resource and spare."""
    pairs = list(zip(settings.components, chosen.components, strict=True))
    sentences = [_planned(settings, c, own) for c, own in pairs if own.policy != "failure"]
    if left := [c.name for c, own in pairs if own.policy == "failure" and c.failing != "never"]:
        several = len(left) > 1
        sentences.append(f"Run {'' if several else 'the '}{listed(left)} to failure.")
    for resource, hire in zip(settings.resources, chosen.resources, strict=True):
        some = _some(hire.count, resource.name)
        if hire.call_at and hire.length and hire.count:
            need = "a job needs" if hire.call_at == 1 else f"{hire.call_at} jobs need"
            them = "it" if hire.count == 1 else "them"
            length = spoken_time(hire.length, settings)
            sentences.append(f"Charter {some} for {length} when {need} {them}.")
        else:
            sentences.append(f"Keep {some}.")
    for spare, stock in zip(settings.spares, chosen.stock, strict=True):
        name = spare.name
        sentences.append(
            f"Stock {_some(stock, name)}." if stock else f"Order each {name} when needed."
        )
    return " ".join(sentences) or "Do no work."


def spoken_time(value: float, settings: FleetSettings) -> str:
    """With every digit, so that the sentence is the policy: `6,720 hours (9.2 months)`."""
    unit = settings.time_unit
    if settings.hour and round(value, 3) != round(value, 9):  # as a week is, counted in years
        for other in ("months", "days", "hours"):
            count = value / settings.hour / HOURS[other]
            if abs(count - round(count)) < 1e-7 * count:
                value, unit = float(round(count)), other
                break
    return exact_duration(value, unit)


def _some(count: int, name: str) -> str:
    """As in `1 fitter` and `3 cartridges`, where the name is a plain word in either number."""
    if not re.fullmatch("[a-z ]*[aeiou][a-z ]*[a-z]", name) or name.endswith(("ff", "le", "men")):
        return f"{count} × {name}"
    one = re.sub("ies$", "y", name) if len(name) > 4 else name
    return counted(count, re.sub("(?<=ch|sh|ss)es$|(?<=x)es$|(?<![sui])s$", "", one))


def _planned(settings: FleetSettings, component: Component, chosen: ComponentPolicy) -> str:
    part = f"{'each' if component.count > 1 else 'the'} {component.name}"
    verb = "Do" if component.failing == "never" else "Overhaul" if component.age_kept else "Replace"

    def time(value: float | None) -> str:
        return spoken_time(value or 0.0, settings)

    if chosen.age is not None:
        early = ""
        if chosen.opportunity is not None and chosen.opportunity < 1:
            early = (
                f", or along with other work from {number(100 * chosen.opportunity, 6)}% of that"
            )
        return f"{verb} {part} after {time(chosen.age)}{early}."
    every = f"every {time(chosen.interval).removeprefix('1 ')}"
    if chosen.first != chosen.interval:
        every += f", first after {time(chosen.first)}" if chosen.first else ", starting at once"
    if chosen.policy == "block":
        return f"{verb} {part} {every}."
    found = {
        "delay": ", and replace it if it has a defect",
        "wear": f", and replace it from a wear of {number(chosen.threshold or 0, 7)}",
        "states": f", and replace it from state {chosen.threshold or 0:g}",
    }
    verb = "Test" if component.hidden and component.failing == "sudden" else "Inspect"
    return f"{verb} {part} {every}{found.get(component.failing, '')}."
