"""What jobs need: spares (rule 9), room in resources, and charters (rule 12)."""

import numpy as np

from optimaint.kernels.records import folded, step
from optimaint.models.fleet.simulation.rules.openings import watch
from optimaint.models.fleet.simulation.state import draws, layout
from optimaint.models.fleet.simulation.state.agenda import schedule
from optimaint.models.fleet.simulation.state.layout import NONE, Fleet
from optimaint.models.fleet.simulation.state.ledger import (
    count_hire,
    count_holding,
    count_use,
    pay,
    post,
)
from optimaint.models.fleet.simulation.state.records import Part, Task


@folded
def ask_for(fleet: Fleet, task: Task) -> None:
    """A job has been raised."""
    if task.spare != NONE:
        _claim(fleet, task.spare)
    for n in range(task.first_need, task.end_need):
        place = fleet.needs[n].resource
        resource = fleet.resources[place]
        resource.jobs += 1
        if resource.hire == layout.AWAY:
            resource.uncalled_at = fleet.clock.now
            _call_if_needed(fleet, place)
        elif resource.closes and not resource.watched and resource.hire != layout.CALLED:
            watch(fleet, place)


@folded
def commit(fleet: Fleet, task: Task) -> None:
    """A job first starts."""
    if task.spare != NONE:
        spare = fleet.spares[task.spare]
        count_holding(fleet, spare)
        spare.shelf -= 1
        spare.claims -= 1
        post(fleet, spare.account + layout.TAKEN, 1.0)
    for n in range(task.first_need, task.end_need):
        fleet.resources[fleet.needs[n].resource].begun_jobs += 1


@folded
def withdraw(fleet: Fleet, task: Task, part: Part) -> None:
    """A job has ended, or is given up for another."""
    if task.spare != NONE and not part.begun:
        fleet.spares[task.spare].position += 1
        fleet.spares[task.spare].claims -= 1
    for n in range(task.first_need, task.end_need):
        place = fleet.needs[n].resource
        resource = fleet.resources[place]
        resource.jobs -= 1
        resource.begun_jobs -= part.begun
        if resource.hire == layout.LEAVING:
            leave_if_done(fleet, place)


@folded
def hold(fleet: Fleet, task: Task, part: Part) -> None:
    for n in range(task.first_need, task.end_need):
        resource = fleet.resources[fleet.needs[n].resource]
        count_use(fleet, resource)
        resource.held += fleet.needs[n].amount
        resource.holders += 1
    clock = fleet.clock
    part.place, fleet.working[clock.working_jobs].index = clock.working_jobs, part.index
    clock.working_jobs += 1


@folded
def release(fleet: Fleet, task: Task, part: Part) -> None:
    for n in range(task.first_need, task.end_need):
        resource = fleet.resources[fleet.needs[n].resource]
        count_use(fleet, resource)
        resource.holders -= 1
        resource.held = resource.held - fleet.needs[n].amount if resource.holders else 0.0
    clock = fleet.clock
    clock.working_jobs -= 1
    last = fleet.working[clock.working_jobs].index
    fleet.working[part.place].index, fleet.parts[last].place = last, part.place
    clock.releases += 1


@step
def needs(fleet: Fleet, task: Task, resource: int) -> bool:
    found = False
    for n in range(task.first_need, task.end_need):
        found |= fleet.needs[n].resource == resource
    return found


@step
def _claim(fleet: Fleet, place: int) -> None:
    """Note whether the shelf has one for a new job, and reorder."""
    spare, clock = fleet.spares[place], fleet.clock
    spare.claims += 1
    spare.position -= 1
    post(fleet, spare.account + layout.ASKED, 1.0)
    if spare.claims > spare.shelf:
        post(fleet, spare.account + layout.MISSED, 1.0)
        post(fleet, spare.account + layout.FIRST_MISS, 0.0 if spare.ran_out else 1.0)
        spare.ran_out = True
    while spare.position < spare.stock:
        slot = clock.free_order
        clock.free_order, fleet.orders[slot].spare = fleet.orders[slot].next_free, place
        key = draws.key_of(fleet, spare.label, draws.WAIT, spare.orders, draws.ONLY)
        arrives = clock.now + draws.time_from(fleet, spare.lead_time, key)
        schedule(fleet, fleet.deliveries, slot, arrives)
        spare.orders += 1
        spare.position += 1


@step
def deliver(fleet: Fleet, slot: int) -> None:
    order, clock = fleet.orders[slot], fleet.clock
    count_holding(fleet, fleet.spares[order.spare])
    fleet.spares[order.spare].shelf += 1
    order.next_free, clock.free_order = clock.free_order, slot
    schedule(fleet, fleet.deliveries, slot, np.inf)
    clock.supply_changes += 1


@step
def plan_charter(fleet: Fleet, place: int, hire: int, until: float) -> None:
    """Put a charter in its next state, which lasts until the given time."""
    study, resource = fleet.study, fleet.resources[place]
    count_hire(fleet, resource)
    resource.hire = hire
    schedule(fleet, fleet.calendar, study.components + study.resources + place, until)
    fleet.clock.supply_changes += 1


@step
def _call_if_needed(fleet: Fleet, place: int) -> None:
    resource = fleet.resources[place]
    if resource.jobs >= resource.call_at:
        pay(fleet, resource.account + layout.HIRE_COST, resource.number * resource.charter_cost)
        post(fleet, resource.account + layout.CHARTERS, 1.0)
        key = draws.key_of(fleet, resource.label, draws.WAIT, resource.charters, draws.ONLY)
        resource.charters += 1
        arrives = fleet.clock.now + draws.time_from(fleet, resource.mobilisation, key)
        plan_charter(fleet, place, layout.CALLED, arrives)


@step
def leave_if_done(fleet: Fleet, place: int) -> None:
    if fleet.resources[place].begun_jobs == 0:
        plan_charter(fleet, place, layout.AWAY, np.inf)
        _call_if_needed(fleet, place)
