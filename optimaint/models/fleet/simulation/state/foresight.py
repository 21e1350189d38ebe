"""Fetches the records that the coming events will need, in a fleet that outgrows the cache.

It changes no result. Without it, each event waits for memory several times in a row.
"""

from optimaint.kernels.jit import step
from optimaint.kernels.records import prefetch
from optimaint.models.fleet.simulation.state.agenda import earliest_slot
from optimaint.models.fleet.simulation.state.codes import NONE
from optimaint.models.fleet.simulation.state.layout import Agenda, Fleet
from optimaint.models.fleet.simulation.state.records import Part

_MANY = 2_048  # parts
_NEIGHBOURS, _COLD_LEVELS = 4, 7


@step(inline=True)
def after_ageing(fleet: Fleet, unit: int) -> None:
    if fleet.study.parts > _MANY:
        _next_to_age(fleet, unit)


@step(inline=True)
def after_job(fleet: Fleet, part: int) -> None:
    if fleet.study.parts > _MANY:
        _next_to_end(fleet, part)


@step(inline=True)
def before_start(fleet: Fleet, part: Part) -> None:
    if fleet.study.parts > _MANY and part.behind != NONE:
        _next_in_queue(fleet, fleet.parts[part.behind])


@step
def _next_in_queue(fleet: Fleet, part: Part) -> None:
    _around(fleet, part)
    if part.behind != NONE:
        prefetch(fleet.parts[part.behind])


@step
def _next_to_age(fleet: Fleet, last: int) -> None:
    """Step by step, as a unit rises in the agenda: each record says where the next ones are."""
    for among in (32, 16):
        prefetch(fleet.units[_successor(fleet, fleet.ageing, last, among)])
    for among in (4, 2):
        unit = fleet.units[_successor(fleet, fleet.ageing, last, among)]
        prefetch(fleet.nodes[unit.agenda + 1])
    place = earliest_slot(fleet, fleet.ageing.first)
    unit = fleet.units[place]
    slot = earliest_slot(fleet, unit.agenda)
    prefetch(fleet.parts[unit.first_part + slot])
    prefetch(fleet.banks[min(unit.first_bank + slot, unit.end_bank - 1)])
    _path(fleet, fleet.ageing.first, fleet.ageing.slots, place)
    _path(fleet, fleet.job_ends.first, fleet.job_ends.slots, unit.first_part + slot)
    _path(fleet, unit.agenda, unit.slots, slot)
    if fleet.clock.any_opportunity:
        for index in range(unit.first_part, min(unit.end_part, unit.first_part + _NEIGHBOURS)):
            prefetch(fleet.parts[index])


@step
def _next_to_end(fleet: Fleet, last: int) -> None:
    for among in (8, 2):
        prefetch(fleet.parts[_successor(fleet, fleet.job_ends, last, among)])
    _around(fleet, fleet.parts[earliest_slot(fleet, fleet.job_ends.first)])


@step(inline=True)
def _around(fleet: Fleet, part: Part) -> None:
    prefetch(fleet.units[part.unit])
    prefetch(fleet.banks[part.bank])
    _path(fleet, fleet.job_ends.first, fleet.job_ends.slots, part.index)
    _path(fleet, fleet.ageing.first, fleet.ageing.slots, part.unit)


@step(inline=True)
def _successor(fleet: Fleet, agenda: Agenda, slot: int, among: int) -> int:
    """The earliest slot in the one of so many branches that holds `slot`."""
    place = agenda.slots + slot
    return fleet.nodes[agenda.first + min(place * among // agenda.slots, place)].slot


@step(inline=True)
def _path(fleet: Fleet, first: int, slots: int, slot: int) -> None:
    for level in range(_COLD_LEVELS):
        prefetch(fleet.nodes[first + ((slots + slot) >> level)])
