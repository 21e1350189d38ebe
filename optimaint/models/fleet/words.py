"""A policy and its limits, in the user's words."""

import re
from collections.abc import Mapping
from datetime import date

import numpy as np

from optimaint.base.text import counted, exact_duration, listed, number, rough, singular
from optimaint.models.fleet import standin
from optimaint.models.fleet.equipment import Component
from optimaint.models.fleet.metrics import possible_causes
from optimaint.models.fleet.policy import ComponentPlan, Plan, given_keys, keys_of, possible
from optimaint.models.fleet.scales import Scales
from optimaint.models.fleet.settings import FleetSettings
from optimaint.models.fleet.times import HOURS, Distribution
from optimaint.tables.words import some

_OFTEN = 0.25  # of the histories
_RECENT = 31  # days


def describe(settings: FleetSettings, plan: Plan) -> str:
    """A short sentence for each component, resource and spare."""
    pairs = list(zip(settings.components, plan.components, strict=True))
    sentences = [_planned(settings, c, own) for c, own in pairs if own.policy != "failure"]
    if left := [c.name for c, own in pairs if own.policy == "failure" and c.failing != "never"]:
        several = len(left) > 1
        sentences.append(f"Run {'' if several else 'the '}{listed(left)} to failure.")
    for resource, hire in zip(settings.resources, plan.resources, strict=True):
        how_many = _some(hire.count, resource.name)
        if hire.call_at and hire.length and hire.count:
            need = "a job needs" if hire.call_at == 1 else f"{hire.call_at} jobs need"
            them = "it" if hire.count == 1 else "them"
            length = spoken_time(hire.length, settings)
            sentences.append(f"Charter {how_many} for {length} when {need} {them}.")
        else:
            sentences.append(f"Keep {how_many}.")
    for spare, stock in zip(settings.spares, plan.stock, strict=True):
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


def _planned(settings: FleetSettings, component: Component, plan: ComponentPlan) -> str:
    part = f"{'each' if component.count > 1 else 'the'} {component.name}"
    verb = "Do" if component.failing == "never" else "Overhaul" if component.age_kept else "Replace"

    def time(value: float | None) -> str:
        return spoken_time(value or 0.0, settings)

    if plan.age is not None:
        early = ""
        if plan.opportunity is not None and plan.opportunity < 1:
            early = f", or along with other work from {number(100 * plan.opportunity, 6)}% of that"
        return f"{verb} {part} after {time(plan.age)}{early}."
    every = f"every {time(plan.interval).removeprefix('1 ')}"
    if plan.first != plan.interval:
        every += f", first after {time(plan.first)}" if plan.first else ", starting at once"
    if plan.policy == "block":
        return f"{verb} {part} {every}."
    found = {
        "delay": ", and replace it if it has a defect",
        "wear": f", and replace it from a wear of {number(plan.threshold or 0, 7)}",
        "states": f", and replace it from state {plan.threshold or 0:g}",
    }
    verb = "Test" if component.hidden and component.failing == "sudden" else "Inspect"
    return f"{verb} {part} {every}{found.get(component.failing, '')}."


def scope(settings: FleetSettings) -> list[str]:
    """With a register: whether the figures start from it."""
    if not (settings.start and settings.start.parts):
        return []
    if settings.horizon or settings.discount_rate:
        return [f"The figures start from {settings.start.origin}, as of {settings.start.day}."]
    return [
        f"The figures are for {counted(settings.units, 'unit')} in the long run. Today's ages "
        "count in advise and profile, and here only with a horizon."
    ]


def remarks(settings: FleetSettings, plan: Plan) -> list[str]:
    """What a user should hear about the winner of a search."""
    found = _on_running_to_failure(settings, plan)
    if not _is_priced(settings) and not possible_causes(settings)[1]:
        found.append("Work takes no time here, and downtime has no price beyond the tasks' costs.")
    return found


def _is_priced(settings: FleetSettings) -> bool:
    return settings.output is not None or any(np.atleast_1d(settings.downtime_cost))


def unpriced(settings: FleetSettings, is_down: bool) -> list[str]:
    """A warning if units stand still for free."""
    if _is_priced(settings) or not is_down:
        return []
    return [
        "Downtime has no price, so the cost leaves it out. If lost output costs anything, give "
        f"downtime_cost for each {singular(settings.time_unit)} that a unit is down."
    ]


def free_repairs(settings: FleetSettings) -> list[str]:
    """A warning if some failures cost nothing at all, beside work that has a price."""
    tasks = [task for component in settings.components for task in component.tasks.values()]
    if _is_priced(settings) or settings.setup_cost or not any(task.cost for task in tasks):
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


def _on_running_to_failure(settings: FleetSettings, plan: Plan) -> list[str]:
    """Where the search found that nothing beats running to failure, and why."""
    found = []
    for component, own in zip(settings.components, plan.components, strict=True):
        scales, name = Scales(settings, component), component.name
        chose = own.policy == "failure" and component.policy != "failure"
        if component.failing == "never" or component.hidden or len(possible(component)) == 1:
            continue
        span = own.age or own.interval or 0.0
        too_late = (
            own.policy != "failure" and not component.age_kept and span > 2.5 * scales.lives[1]
        )
        reason = scales.why_not_planned() if own.policy != "inspect" else None
        if not (chose or too_late or (reason and own.policy != "failure")):
            continue
        if reason is None and settings.horizon and settings.horizon < scales.life:
            reason = "the horizon ends before planned work would pay"
        reason = reason or "planned work would cost more than the failures that it prevents"
        advice = "" if chose else ' Set its policy to "failure".'
        found.append(f"Nothing beats running the {name} to failure: {reason}.{advice}")
    return found


def warnings(settings: FleetSettings, plan: Plan, metrics: Mapping[str, float]) -> list[str]:
    """Why a policy's figures may mislead."""
    found = unpriced(settings, metrics.get("availability", 1) < 1 - 1e-12) + undated_rounds(
        settings
    )
    found += free_repairs(settings)
    for resource in settings.resources:
        if (share := metrics.get(f"{resource.name}.overloaded", 0.0)) >= _OFTEN:
            effect = "the horizon" if settings.horizon else "the size of the fleet"
            found.append(
                f"The queue for {resource.name} never clears, in {share:.0%} of the histories: it "
                "is overloaded, and work comes faster than it is done. The backlog grows until "
                f"{effect} stops it, so the averages describe no steady service. Add capacity, or "
                "plan less work."
            )
    for component, own in zip(settings.components, plan.components, strict=True):
        if component.hidden and own.policy == "failure":
            found.append(
                f"Nothing ever finds a hidden failure of the {component.name}, so it stays failed. "
                "Give it an inspection, and a downtime_cost or a limit on the availability."
            )
        if own.policy == "inspect" and component.failing == "sudden" and not component.hidden:
            found.append(
                f"An inspection of the {component.name} can find nothing, since it fails without "
                "warning and is noticed at once. Set hidden = true if a failure goes unseen until "
                "a test, or give a delay if a defect shows first."
            )
        for kind in component.tasks_under(own.policy):
            task = component.tasks[kind]
            if task.unbroken and isinstance(task.duration, Distribution):
                longest = settings.longest_window(task)
                if (share := float(task.duration.as_law().survival(min(longest, 1e30)))) > 1e-6:
                    found.append(
                        f"{rough(100 * share, 2)}% of the {kind} jobs of the {component.name} are "
                        f"longer than the longest window, {number(longest)} {settings.time_unit}, "
                        "and wait for ever."
                    )
        idle = [key for key in given_keys(component) if key not in keys_of(component, own.policy)]
        if idle and own.policy not in ("failure", *component.named_policies):
            found.append(
                f"The study gives the {component.name}'s {listed(idle)}, which the policy "
                f"'{own.policy}' does not use."
            )
    return found


def assumptions(settings: FleetSettings) -> list[str]:
    """For figures that are averages over time."""
    registered = settings.start is not None and bool(settings.start.parts)
    start = "from today's ages and states" if registered else "from new"
    if settings.horizon:
        span = (
            f"Figures are averaged over {spoken_time(settings.horizon, settings)}, {start}, "
            "with no value for what is left at the end."
        )
    elif settings.discount_rate:
        span = f"Costs run for ever, {start}. The other figures are those of the long run."
    else:
        span = (
            "Figures are those of the long run, in which it no longer matters how things started."
        )
    found = [span]
    if settings.discount_rate:
        found.append(
            f"Costs are discounted by {rough(100 * settings.discount_rate)}% a year, and given as "
            "the constant rate of equal present value."
        )
    return found + equipment_assumptions(settings)


def equipment_assumptions(settings: FleetSettings) -> list[str]:
    """Those that hold for a plan and a budget too."""
    ageing = "only while their unit runs" if settings.ageing == "running" else "at all times"
    found = [
        f"Figures are for {counted(settings.units, 'unit')} in all. Parts fail independently, and "
        f"sound ones age {ageing}."
    ]
    if weather := settings.weather:
        source = f" Source: {weather.source}" if weather.source else ""
        found.append(
            f"Each year's weather is drawn from {counted(weather.years, 'year')} of hourly values, "
            f"and the end of a window is known when a job starts.{source}"
        )
    return found


def caveats(settings: FleetSettings) -> list[str]:
    return [standin.CAVEAT] if settings.weather and settings.weather.stand_in else []
