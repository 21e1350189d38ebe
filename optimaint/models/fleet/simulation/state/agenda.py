"""What comes next: tournament trees with one slot for each thing that can happen.

A slot is moved in the logarithm of their number, with no branch that depends on the times. Of equal
times, the lowest slot wins.
"""

import numpy as np

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.state.layout import Agenda, Fleet

_NEVER = int(np.float64(np.inf).view(np.int64))


@step
def clear(fleet: Fleet, first: int, end: int) -> None:
    for place in range(first, end):
        fleet.nodes[place].when = _NEVER


@step(inline=True)
def move(fleet: Fleet, first: int, slots: int, slot: int, time: float) -> None:
    """Put one slot of the tree that starts at `first` at a time, which may be infinite."""
    nodes, place = fleet.nodes, slots + slot
    when = max(int(np.float64(time).view(np.int64)), 0)
    while True:
        node = nodes[first + place]
        node.when, node.slot = when, slot
        if place == 1:
            return
        rival = nodes[first + (place ^ 1)]
        beaten = (rival.when - (place & 1) - when) >> 63  # all ones, or none
        when ^= (when ^ rival.when) & beaten
        slot ^= (slot ^ rival.slot) & beaten
        place >>= 1


@step
def earliest(fleet: Fleet, first: int) -> float:
    return np.int64(fleet.nodes[first + 1].when).view(np.float64)


@step(inline=True)
def earliest_but(fleet: Fleet, first: int, slots: int, slot: int) -> float:
    """The earliest time in the other slots."""
    place, when = slots + slot, _NEVER
    while place > 1:
        when = min(when, fleet.nodes[first + (place ^ 1)].when)
        place >>= 1
    return np.int64(when).view(np.float64)


@step
def earliest_slot(fleet: Fleet, first: int) -> int:
    return fleet.nodes[first + 1].slot


@step(inline=True)
def schedule(fleet: Fleet, agenda: Agenda, slot: int, time: float) -> None:
    move(fleet, agenda.first, agenda.slots, slot, time)
