"""Rule 10: when a resource is open, through years that are drawn from the weather record."""

import numpy as np

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.state import codes
from optimaint.models.fleet.simulation.state.agenda import schedule
from optimaint.models.fleet.simulation.state.draws import record_year
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.ledger import SAME_INSTANT
from optimaint.models.fleet.simulation.state.records import Resource

_YEAR_HOURS = 8760
_YEARS_PAST_THE_END = 2  # an unbroken job that starts before the end must see its closing


@step
def watch(fleet: Fleet, place: int) -> None:
    """Bring a resource's opening up to now, and put its next change on the calendar."""
    resource, clock = fleet.resources[place], fleet.clock
    resource.watched = resource.jobs > 0 and resource.hire >= codes.PRESENT
    change = np.inf
    if resource.watched:
        if resource.closes_at <= clock.soon:
            _skip_past_years(fleet, resource)
        while resource.closes_at <= clock.soon:
            _next_opening(fleet, resource)
        resource.is_open = resource.opens_at <= clock.soon
        change = resource.closes_at if resource.is_open else resource.opens_at
    schedule(fleet, fleet.calendar, fleet.study.components + place, change)
    clock.supply_changes += 1


@step
def _skip_past_years(fleet: Fleet, resource: Resource) -> None:
    last_year = int((fleet.clock.now - fleet.study.new_year) / fleet.study.hour / _YEAR_HOURS) - 1
    if resource.year < last_year:
        seek_year(fleet, resource, last_year)


@step
def seek_year(fleet: Fleet, resource: Resource, year: int) -> None:
    resource.year, resource.stretch, resource.end_stretch = year - 1, 0, 0
    _next_stretch(fleet, resource)


@step
def _next_opening(fleet: Fleet, resource: Resource) -> None:
    study, closed_at = fleet.study, resource.closes_at
    while True:
        begins, ends = resource.next_from, resource.next_to
        _next_stretch(fleet, resource)
        while resource.next_from == ends and ends < np.inf:  # it goes on into the new year
            ends = resource.next_to
            _next_stretch(fleet, resource)
        resource.opens_at = study.new_year + begins * study.hour + resource.travel
        resource.closes_at = study.new_year + ends * study.hour - resource.travel
        if begins == np.inf or (ends - begins) * study.hour > 2 * resource.travel * SAME_INSTANT:
            break
    by_shift = resource.opens_at - closed_at <= resource.night + 1e-3 * study.hour
    resource.closed_by = codes.SHIFT if by_shift else codes.WEATHER


@step
def _next_stretch(fleet: Fleet, resource: Resource) -> None:
    study = fleet.study
    while resource.stretch == resource.end_stretch:
        years = (fleet.clock.end - study.new_year) / study.hour / _YEAR_HOURS
        if resource.year >= years + _YEARS_PAST_THE_END:
            resource.next_from = resource.next_to = np.inf
            return
        resource.year += 1
        row = resource.first_year + record_year(fleet, resource.year)
        resource.stretch = fleet.first_stretches[row].index
        resource.end_stretch = fleet.first_stretches[row + 1].index
    stretch = fleet.stretches[resource.stretch]
    resource.stretch += 1
    resource.next_from = resource.year * _YEAR_HOURS + stretch.begins
    resource.next_to = resource.year * _YEAR_HOURS + stretch.ends
