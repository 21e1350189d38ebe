"""Rule 12: when a charter is called, and when it leaves."""

import numpy as np

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.state import codes, draws
from optimaint.models.fleet.simulation.state.agenda import schedule
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.ledger import (
    count_hire,
    pay,
    post,
)


@step
def set_hire(fleet: Fleet, place: int, hire: int, until: float) -> None:
    """Put a charter in its next state, which lasts until the given time."""
    study, resource = fleet.study, fleet.resources[place]
    count_hire(fleet, resource)
    resource.hire = hire
    schedule(fleet, fleet.calendar, study.components + study.resources + place, until)
    fleet.clock.supply_changes += 1


@step
def call_if_needed(fleet: Fleet, place: int) -> None:
    resource = fleet.resources[place]
    if resource.jobs >= resource.call_at:
        pay(fleet, resource.account + codes.HIRE_COST, resource.number * resource.charter_cost)
        post(fleet, resource.account + codes.CHARTERS, 1.0)
        key = draws.key_of(fleet, resource.label, draws.WAIT, resource.charters, draws.ONLY)
        resource.charters += 1
        arrives = fleet.clock.now + draws.time_from(fleet, resource.mobilisation, key)
        set_hire(fleet, place, codes.CALLED, arrives)


@step
def leave_if_done(fleet: Fleet, place: int) -> None:
    if fleet.resources[place].begun_jobs == 0:
        set_hire(fleet, place, codes.AWAY, np.inf)
        call_if_needed(fleet, place)
