"""What happens by a part's age or by the calendar."""

import math

import numpy as np

from optimaint.kernels.records import folded, step
from optimaint.models.fleet.simulation.rules import jobs, lives, supplies
from optimaint.models.fleet.simulation.rules.openings import watch
from optimaint.models.fleet.simulation.rules.outages import update
from optimaint.models.fleet.simulation.state import layout
from optimaint.models.fleet.simulation.state.agenda import earliest, earliest_slot, schedule
from optimaint.models.fleet.simulation.state.layout import NONE, Fleet
from optimaint.models.fleet.simulation.state.ledger import SAME_INSTANT, begin_month, pay, post
from optimaint.models.fleet.simulation.state.records import Component, Part, Unit


@folded
def age_parts(fleet: Fleet, unit: Unit) -> None:
    """Each part of the unit that is due gets worse or reaches its age, even if one stops it."""
    idle, soon = unit.idle, fleet.clock.soon
    for _ in range(fleet.study.parts_in_unit):  # bounded, so that the main loop counts the steps
        part = fleet.parts[unit.first_part + earliest_slot(fleet, unit.agenda)]
        if part.born + part.changes_at + idle > soon:
            jobs.come_due(fleet, part)
        else:
            _worsen(fleet, part, idle)
        if earliest(fleet, unit.agenda) + idle > soon:
            return


@folded
def _worsen(fleet: Fleet, part: Part, idle: float) -> None:
    component = fleet.components[part.component]
    while not part.failed and part.born + part.changes_at + idle <= fleet.clock.soon:
        lives.worsen(fleet, part)
    if part.failed:
        post(fleet, component.account + layout.FAILURES, 1.0)
        jobs.break_down(fleet, part)
    elif part.task == NONE and part.born + component.age + idle <= fleet.clock.soon:
        jobs.come_due(fleet, part)
    else:
        update(fleet, part)


@step
def on_calendar(fleet: Fleet, slot: int) -> None:
    components, resources = fleet.study.components, fleet.study.resources
    if slot < components:
        _make_round(fleet, slot)
    elif slot < components + resources:
        _open_or_close(fleet, slot - components)
    elif slot < components + 2 * resources:
        _arrive_or_expire(fleet, slot - components - resources)
    else:
        begin_month(fleet, fleet.clock.month + 1)


@step
def _part_of(fleet: Fleet, component: Component, unit: int, place: int) -> Part:
    return fleet.parts[fleet.units[unit].first_part + component.first_part + place]


@step
def _make_round(fleet: Fleet, slot: int) -> None:
    """Rule 3: a job for every part that has none."""
    component = fleet.components[slot]
    kind = layout.PREVENTIVE if component.policy == layout.BLOCK else layout.INSPECTION
    post(fleet, layout.ROUND_JOBS, float(component.round_jobs))
    component.round_jobs = 0
    component.rounds += 1
    for unit in range(fleet.study.units):
        for place in range(component.parts):
            part = _part_of(fleet, component, unit, place)
            if part.from_round:
                post(fleet, layout.LATE_JOBS, 1.0)
                part.from_round = False
            if part.task == NONE:
                jobs.give_job(fleet, part, kind)
                part.from_round = part.task == 3 * slot + kind  # unless it is done already
                component.round_jobs += 1
    schedule(fleet, fleet.calendar, slot, component.first + component.rounds * component.interval)


@step
def skip_idle_rounds(fleet: Fleet, slot: int, until: float) -> bool:
    """Pay at once for the quick inspections before `until`, if they have nothing to find.

    The round in `slot` is the next thing on the calendar, and nothing else happens before `until`.
    """
    component, clock = fleet.components[slot], fleet.clock
    setups = 0
    for unit in range(fleet.study.units):
        setups += fleet.units[unit].begun_jobs == 0
        for place in range(component.parts):
            part = _part_of(fleet, component, unit, place)
            if part.task != NONE or part.stage >= component.found_stage:
                return False
    first = earliest(fleet, fleet.calendar.first)
    schedule(fleet, fleet.calendar, slot, np.inf)
    until = min(until, earliest(fleet, fleet.calendar.first)) / SAME_INSTANT**2
    rounds = max(math.ceil((until - first) / component.interval), 0)
    component.rounds += rounds
    schedule(fleet, fleet.calendar, slot, component.first + component.rounds * component.interval)
    if rounds == 0:
        return False

    worth, fall = float(rounds), -clock.discount * component.interval
    if clock.discount > 0:
        worth = math.expm1(rounds * fall) / math.expm1(fall)
        worth *= math.exp(-clock.discount * (first - clock.now))
    parts, task = fleet.study.units * component.parts, fleet.tasks[3 * slot + layout.INSPECTION]
    pay(fleet, component.account + layout.INSPECTION, worth * parts * task.cost)
    pay(fleet, component.account + layout.SETUP, worth * setups * fleet.study.setup_cost)
    post(fleet, layout.ROUND_JOBS, float(component.round_jobs + (rounds - 1) * parts))
    component.round_jobs = parts
    return True


@step
def _open_or_close(fleet: Fleet, place: int) -> None:
    """Rule 10: when a resource closes, its jobs pause."""
    if fleet.resources[place].is_open:
        for held in range(fleet.clock.working_jobs - 1, -1, -1):
            part = fleet.parts[fleet.working[held].index]
            if supplies.needs(fleet, fleet.tasks[part.task], place):
                jobs.pause(fleet, part)
    watch(fleet, place)


@step
def _arrive_or_expire(fleet: Fleet, place: int) -> None:
    """Rule 12."""
    resource = fleet.resources[place]
    if resource.hire == layout.PRESENT:
        supplies.plan_charter(fleet, place, layout.LEAVING, np.inf)
        supplies.leave_if_done(fleet, place)
        return
    supplies.plan_charter(fleet, place, layout.PRESENT, fleet.clock.now + resource.length)
    if resource.closes:
        watch(fleet, place)
    for c in range(fleet.study.components):
        component, task = fleet.components[c], fleet.tasks[3 * c + layout.PREVENTIVE]
        if component.early_age < np.inf and supplies.needs(fleet, task, place):
            for unit in range(fleet.study.units):
                for part in range(component.parts):
                    jobs.take_along(fleet, _part_of(fleet, component, unit, part))
