"""Rule 9: the shelf, its orders and their delivery."""

import numpy as np

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.state import codes, draws
from optimaint.models.fleet.simulation.state.agenda import schedule
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.ledger import (
    count_holding,
    post,
)


@step
def claim(fleet: Fleet, place: int) -> None:
    """Note whether the shelf has one for a new job, and reorder."""
    spare, clock = fleet.spares[place], fleet.clock
    spare.claims += 1
    spare.position -= 1
    post(fleet, spare.account + codes.ASKED, 1.0)
    if spare.claims > spare.shelf:
        post(fleet, spare.account + codes.MISSED, 1.0)
        post(fleet, spare.account + codes.FIRST_MISS, 0.0 if spare.ran_out else 1.0)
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


@step(inline=True)
def take(fleet: Fleet, place: int) -> None:
    """A job that has claimed one first starts."""
    spare = fleet.spares[place]
    count_holding(fleet, spare)
    spare.shelf -= 1
    spare.claims -= 1
    post(fleet, spare.account + codes.TAKEN, 1.0)


@step(inline=True)
def give_up(fleet: Fleet, place: int) -> None:
    """A job that has claimed one is dropped before it starts."""
    fleet.spares[place].position += 1
    fleet.spares[place].claims -= 1
