"""Money and time, on one page for each period. What accrues is posted when its rate changes."""

import math

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.state import codes
from optimaint.models.fleet.simulation.state.agenda import schedule
from optimaint.models.fleet.simulation.state.codes import NONE
from optimaint.models.fleet.simulation.state.draws import record_year
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.records import Resource, Spare, Task, Unit

SAME_INSTANT = 1 + 1e-10
_YEAR_HOURS, _MONTH_HOURS = 8760, 730


@step
def post(fleet: Fleet, account: int, amount: float) -> None:
    fleet.ledger[fleet.clock.page + account].value += amount


@step
def pay(fleet: Fleet, account: int, cost: float) -> None:
    post(fleet, account, cost * fleet.clock.factor)


@step(inline=True)
def advance(fleet: Fleet, time: float) -> None:
    """Move the clock, with the sums from which a unit's losses are read off."""
    study, clock = fleet.study, fleet.clock
    elapsed = time - clock.now
    if elapsed <= 0:
        return
    clock.now, clock.soon = time, time * SAME_INSTANT
    mean_factor = clock.factor
    if clock.discount > 0:
        fall = -math.expm1(-clock.discount * elapsed) * clock.factor
        clock.factor -= fall
        mean_factor = fall / (clock.discount * elapsed)
    clock.worth += elapsed * mean_factor
    clock.loss += elapsed * mean_factor * clock.downtime_cost
    if study.has_output:
        so_far = _energy_in_year(fleet)
        made, clock.energy_in_year = so_far - clock.energy_in_year, so_far
        clock.energy += made
        clock.loss += made * mean_factor * study.price


@step(inline=True)
def _energy_in_year(fleet: Fleet) -> float:
    study, clock = fleet.study, fleet.clock
    hours = (clock.now - clock.year_began) / study.hour
    hour = min(int(hours), _YEAR_HOURS - 1)
    before, after = fleet.energy[clock.power_row + hour], fleet.energy[clock.power_row + hour + 1]
    return before.value + (hours - hour) * (after.value - before.value)


@step
def begin_month(fleet: Fleet, month: int) -> None:
    study, clock = fleet.study, fleet.clock
    clock.month, clock.downtime_cost = month, fleet.downtime_costs[month % 12].value
    if study.has_output:
        clock.year_began = study.new_year + month // 12 * _YEAR_HOURS * study.hour
        clock.power_row = record_year(fleet, month // 12) * (_YEAR_HOURS + 1)
        clock.energy_in_year = _energy_in_year(fleet)
    if study.seasonal:
        ends = study.new_year + (month + 1) * _MONTH_HOURS * study.hour
        schedule(fleet, fleet.calendar, study.components + 2 * study.resources, ends)


@step(inline=True)
def count_downtime(fleet: Fleet, unit: Unit) -> None:
    """Charge the time since a unit was last counted to the part that keeps it down."""
    clock = fleet.clock
    if unit.blamed != NONE and clock.now > unit.counted_to:
        account = fleet.components[fleet.parts[unit.blamed].component].account
        post(fleet, account + codes.DOWNTIME, clock.now - unit.counted_to)
        post(fleet, account + codes.LOST_MONEY, (clock.loss - unit.counted_loss) * unit.unmet)
        post(fleet, codes.LOST_ENERGY, (clock.energy - unit.counted_energy) * unit.unmet)
        if unit.cause != NONE:
            post(fleet, unit.cause, clock.now - unit.counted_to)
    unit.counted_to, unit.counted_loss, unit.counted_energy = clock.now, clock.loss, clock.energy


@step
def count_waiting(fleet: Fleet, task: Task) -> None:
    """Charge the downtime of the units in a task's queue to what holds that queue back."""
    post(fleet, task.held_by, task.stopped_units * (fleet.clock.now - task.counted_to))
    task.counted_to = fleet.clock.now


@step
def count_use(fleet: Fleet, resource: Resource) -> None:
    now = fleet.clock.now
    post(fleet, resource.account + codes.BUSY, resource.held * (now - resource.counted_to))
    resource.counted_to = now


@step
def count_hire(fleet: Fleet, resource: Resource) -> None:
    """A charter is paid while it is present, and any other resource always."""
    clock = fleet.clock
    if resource.hire >= codes.PRESENT:
        post(fleet, resource.account + codes.HIRED, clock.now - resource.hired_to)
        cost = resource.number * resource.rate * (clock.worth - resource.paid_to)
        post(fleet, resource.account + codes.HIRE_COST, cost)
    resource.hired_to, resource.paid_to = clock.now, clock.worth


@step
def count_holding(fleet: Fleet, spare: Spare) -> None:
    cost = spare.shelf * spare.holding_cost * (fleet.clock.worth - spare.paid_to)
    post(fleet, spare.account + codes.HOLDING_COST, cost)
    spare.paid_to = fleet.clock.worth


@step
def turn_page(fleet: Fleet) -> None:
    """Post all that has accrued, and go on to the next period's page."""
    study, clock = fleet.study, fleet.clock
    post(fleet, codes.ENERGY, clock.energy)
    post(fleet, codes.WORTH, clock.worth)
    for u in range(study.units):
        count_downtime(fleet, fleet.units[u])
        fleet.units[u].counted_loss = fleet.units[u].counted_energy = 0.0
    for t in range(3 * study.components):
        count_waiting(fleet, fleet.tasks[t])
    for r in range(study.resources):
        count_use(fleet, fleet.resources[r])
        count_hire(fleet, fleet.resources[r])
        fleet.resources[r].paid_to = 0.0
    for s in range(study.spares):
        count_holding(fleet, fleet.spares[s])
        fleet.spares[s].paid_to = 0.0
    clock.worth = clock.loss = clock.energy = 0.0
    clock.page += study.accounts
