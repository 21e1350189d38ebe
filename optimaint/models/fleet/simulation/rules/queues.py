"""Rules 6 and 11: the order of the waiting jobs, and what holds them back.

Each task has its own queue. Its jobs have the same needs, so if the first cannot start, none can.
"""

import numpy as np

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.state import codes
from optimaint.models.fleet.simulation.state.codes import NONE, WORK
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.ledger import SAME_INSTANT, count_waiting
from optimaint.models.fleet.simulation.state.records import Part, Task

_ROUNDING = 1 + 1e-9  # of amounts that are no whole numbers


@step(inline=True)
def goes_before(fleet: Fleet, one: Part, other: Part) -> bool:
    """Corrective first, then those already begun, then the oldest."""
    corrective = fleet.tasks[one.task].kind == codes.CORRECTIVE
    if corrective != (fleet.tasks[other.task].kind == codes.CORRECTIVE):
        return corrective
    if one.begun != other.begun:
        return one.begun
    if one.raised_at != other.raised_at:
        return one.raised_at < other.raised_at
    return one.index < other.index


@step(inline=True)
def join(fleet: Fleet, part: Part) -> None:
    task, clock = fleet.tasks[part.task], fleet.clock
    if task.head == NONE:
        task.place, task.queued_since, task.held_by = clock.queued_tasks, clock.now, WORK
        fleet.queued[task.place].index = part.task
        clock.queued_tasks += 1
    ahead, behind = _near_its_place(fleet, task, part)
    while behind != NONE and goes_before(fleet, fleet.parts[behind], part):
        ahead, behind = behind, fleet.parts[behind].behind
    while ahead != NONE and goes_before(fleet, part, fleet.parts[ahead]):
        ahead, behind = fleet.parts[ahead].ahead, ahead
    task.newest = part.index
    _link(fleet, task, ahead, part.index)
    _link(fleet, task, part.index, behind)
    if ahead == NONE or task.fits_up_to > 0:
        task.tried_at = NONE


@step(inline=True)
def _near_its_place(fleet: Fleet, task: Task, part: Part) -> tuple[int, int]:
    """Two neighbours in the queue. Thousands of jobs may be raised at once, in no exact order."""
    if part.begun:
        return NONE, task.head
    if task.newest != NONE and fleet.parts[task.newest].raised_at == part.raised_at:
        return task.newest, fleet.parts[task.newest].behind
    return task.tail, NONE


@step(inline=True)
def leave(fleet: Fleet, part: Part) -> None:
    task, clock = fleet.tasks[part.task], fleet.clock
    if task.newest == part.index:
        task.newest = NONE
    _link(fleet, task, part.ahead, part.behind)
    if task.head == NONE:
        clock.queued_tasks -= 1
        last = fleet.queued[clock.queued_tasks].index
        fleet.queued[task.place].index, fleet.tasks[last].place = last, task.place


@step
def _link(fleet: Fleet, task: Task, ahead: int, behind: int) -> None:
    if ahead == NONE:
        task.head = behind
    else:
        fleet.parts[ahead].behind = behind
    if behind == NONE:
        task.tail = ahead
    else:
        fleet.parts[behind].ahead = ahead


@step(inline=True)
def next_to_start(fleet: Fleet) -> int:
    """The part whose job is the first in order of those that can start, or NONE."""
    clock, best = fleet.clock, NONE
    for place in range(clock.queued_tasks):
        task = fleet.tasks[fleet.queued[place].index]
        if task.tried_at == clock.supply_changes + clock.releases * task.wants_room:
            continue
        ready = _first_ready(fleet, task)
        if ready == NONE:
            task.tried_at = clock.supply_changes + clock.releases * task.wants_room
        elif best == NONE or goes_before(fleet, fleet.parts[ready], fleet.parts[best]):
            best = ready
    return best


@step(inline=True)
def _first_ready(fleet: Fleet, task: Task) -> int:
    place = task.head
    reason = _obstacle(fleet, task, fleet.parts[place])
    if reason == WORK and task.fits_up_to > 0:
        place, reason = _first_to_fit(fleet, task)
    if reason == WORK:
        return place
    if reason == codes.SPARE:
        task.queued_since = fleet.clock.now  # every one of them has a spare on its way
    # Those who were left behind for want of people still wait for people.
    if reason != task.held_by and (reason, task.held_by) != (codes.NEXT_TRIP, codes.PEOPLE):
        count_waiting(fleet, task)
        task.held_by = reason
    return NONE


@step(inline=True)
def _obstacle(fleet: Fleet, task: Task, part: Part) -> int:
    """Why a job cannot start now, or WORK if it can."""
    clock, shut, full = fleet.clock, WORK, WORK
    if task.spare != NONE and not part.begun and fleet.spares[task.spare].shelf == 0:
        shut = codes.SPARE
    for n in range(task.first_need, task.end_need):
        need = fleet.needs[n]
        resource = fleet.resources[need.resource]
        if resource.hire != codes.PRESENT and not (resource.hire == codes.LEAVING and part.begun):
            task.short_of, shut = need.resource, max(shut, codes.NO_VESSEL)
        elif not resource.is_open:
            shut = max(shut, resource.closed_by)
        elif resource.travel > 0 and resource.opens_at * SAME_INSTANT < clock.now:
            shut = max(shut, codes.NEXT_TRIP)
        elif resource.travel > 0 and part.raised_at + resource.travel > clock.soon:
            task.queued_since = clock.now  # the trip took all that there was
            shut = max(shut, codes.NEXT_TRIP)
        elif resource.held + need.amount > resource.number * resource.capacity * _ROUNDING:
            task.short_of, full = need.resource, max(full, resource.lacking)
    task.wants_room = shut == WORK
    return full if shut == WORK else shut


@step
def _first_to_fit(fleet: Fleet, task: Task) -> tuple[int, int]:
    """Rule 10: a job that must end before a closing may be passed by one that will."""
    closing, reason = np.inf, codes.WEATHER
    for n in range(task.first_need, task.end_need):
        resource = fleet.resources[fleet.needs[n].resource]
        if resource.closes and resource.closes_at < closing:
            closing = resource.closes_at
            reason = codes.SHIFT if resource.night == np.inf else codes.WEATHER
    place = task.head
    while place != NONE and _obstacle(fleet, task, fleet.parts[place]) == WORK:
        part = fleet.parts[place]
        may_pause = part.begun or part.left > task.fits_up_to
        if may_pause or fleet.clock.now + part.left <= closing * SAME_INSTANT:
            return place, WORK
        if fleet.laws[task.duration].code == codes.FIXED:
            break
        place = part.behind
    return NONE, reason
