"""What happens when a time comes: to a part by its age, or by the calendar."""

import numpy as np

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.rules import (
    ageing,
    charters,
    exposure,
    jobs,
    lives,
    rounds,
    supplies,
)
from optimaint.models.fleet.simulation.rules.openings import watch
from optimaint.models.fleet.simulation.rules.outages import update
from optimaint.models.fleet.simulation.state import codes
from optimaint.models.fleet.simulation.state.agenda import earliest, earliest_slot
from optimaint.models.fleet.simulation.state.codes import NONE
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.ledger import begin_month, post
from optimaint.models.fleet.simulation.state.records import Part, Unit


@step(inline=True)
def age_parts(fleet: Fleet, unit: Unit) -> None:
    """Rules 2 and 3: each due part gets worse or reaches its age, even if one stops the unit."""
    idle, soon = unit.idle, fleet.clock.soon
    for _ in range(unit.first_part, unit.end_part):  # bounded, so that the main loop counts steps
        part = fleet.parts[unit.first_part + earliest_slot(fleet, unit.agenda)]
        if ageing.reaches(part, part.changes_at) + idle > soon:
            jobs.come_due(fleet, part)
        else:
            _worsen(fleet, part, idle)
        if earliest(fleet, unit.agenda) + idle > soon:
            return


@step(inline=True)
def _worsen(fleet: Fleet, part: Part, idle: float) -> None:
    component = fleet.components[part.component]
    while not part.failed and ageing.reaches(part, part.changes_at) + idle <= fleet.clock.soon:
        lives.worsen(fleet, part)
    if part.failed:
        post(fleet, component.account + codes.FAILURES, 1.0)
        exposure.settle(fleet, part, fleet.clock.now)
        jobs.break_down(fleet, part)
    elif part.task == NONE and ageing.reaches(part, component.age) + idle <= fleet.clock.soon:
        jobs.come_due(fleet, part)
    else:
        update(fleet, part)


@step
def on_calendar(fleet: Fleet, slot: int) -> None:
    components, resources = fleet.study.components, fleet.study.resources
    if slot < components:
        rounds.make_round(fleet, slot)
    elif slot < components + resources:
        _open_or_close(fleet, slot - components)
    elif slot < components + 2 * resources:
        _arrive_or_expire(fleet, slot - components - resources)
    else:
        begin_month(fleet, fleet.clock.month + 1)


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
    """Rule 12: a charter arrives, and is an opportunity; or its time is up."""
    resource = fleet.resources[place]
    if resource.hire == codes.PRESENT:
        charters.set_hire(fleet, place, codes.LEAVING, np.inf)
        charters.leave_if_done(fleet, place)
        return
    charters.set_hire(fleet, place, codes.PRESENT, fleet.clock.now + resource.length)
    if resource.closes:
        watch(fleet, place)
    for c in range(fleet.study.components):
        component, task = fleet.components[c], fleet.tasks[3 * c + codes.PREVENTIVE]
        if component.early_age < np.inf and supplies.needs(fleet, task, place):
            bank = component.first_bank
            while bank != NONE:
                jobs.take_along(fleet, fleet.banks[bank])
                bank = fleet.banks[bank].next_alike
