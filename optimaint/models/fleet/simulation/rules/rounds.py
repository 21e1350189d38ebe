"""Rule 3: the rounds of the policies `block` and `inspect`."""

import math

import numpy as np

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.rules import exposure, jobs
from optimaint.models.fleet.simulation.state import codes
from optimaint.models.fleet.simulation.state.agenda import earliest, earliest_slot, schedule
from optimaint.models.fleet.simulation.state.codes import NONE
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.ledger import (
    SAME_INSTANT,
    pay,
    post,
)
from optimaint.models.fleet.simulation.state.records import Component, Part


@step
def make_round(fleet: Fleet, slot: int) -> None:
    """A job for every part of the component in `slot` that has none."""
    component = fleet.components[slot]
    kind = codes.PREVENTIVE if component.policy == codes.BLOCK else codes.INSPECTION
    post(fleet, codes.ROUND_JOBS, float(component.round_jobs))
    component.round_jobs = 0
    component.rounds += 1
    place = component.first_bank
    while place != NONE:
        bank = fleet.banks[place]
        for index in range(bank.first_part, bank.end_part):
            _visit(fleet, fleet.parts[index], kind)
        place = bank.next_alike
    _plan_next(fleet, slot)


@step(inline=True)
def _visit(fleet: Fleet, part: Part, kind: int) -> None:
    if part.from_round:
        post(fleet, codes.LATE_JOBS, 1.0)
        part.from_round = False
    if part.task == NONE:
        jobs.give_job(fleet, part, kind)
        part.from_round = part.task == 3 * part.component + kind  # unless it is done already
        fleet.components[part.component].round_jobs += 1


@step(inline=True)
def _plan_next(fleet: Fleet, slot: int) -> None:
    component = fleet.components[slot]
    schedule(fleet, fleet.calendar, slot, component.first + component.rounds * component.interval)


@step(inline=True)
def skip_idle(fleet: Fleet, until: float) -> bool:
    """A short cut: pay at once for quick inspections before `until` that have nothing to find.

    Nothing but the calendar has anything before `until`. False if no round was skipped.
    """
    slot = earliest_slot(fleet, fleet.calendar.first)
    if slot >= fleet.study.components:
        return False
    component = fleet.components[slot]
    is_quick = component.policy == codes.INSPECT and component.quick_inspection
    return is_quick and _skip_rounds(fleet, slot, until)


@step
def _skip_rounds(fleet: Fleet, slot: int, until: float) -> bool:
    """Kept apart, so that the main loop holds only the test above."""
    component = fleet.components[slot]
    setups = _setups_if_idle(fleet, component)
    if setups == NONE:
        return False
    first = earliest(fleet, fleet.calendar.first)
    schedule(fleet, fleet.calendar, slot, np.inf)
    until = min(until, earliest(fleet, fleet.calendar.first)) / SAME_INSTANT**2
    rounds = max(math.ceil((until - first) / component.interval), 0)
    component.rounds += rounds
    _plan_next(fleet, slot)
    if rounds > 0:
        _pay_for(fleet, slot, rounds, first, setups)
        _settle(fleet, component, first)
    return rounds > 0


@step(inline=True)
def _settle(fleet: Fleet, component: Component, time: float) -> None:
    """As the first of the skipped rounds would have done. No unit stops between the others."""
    place = component.first_bank if component.smoothing > 0 else NONE
    while place != NONE:
        bank = fleet.banks[place]
        for index in range(bank.first_part, bank.end_part):
            exposure.settle(fleet, fleet.parts[index], time)
        place = bank.next_alike


@step(inline=True)
def _setups_if_idle(fleet: Fleet, component: Component) -> int:
    """How many set-ups a round takes, or NONE if a part has a job or something to find."""
    place, setups = component.first_bank, 0
    while place != NONE:
        bank = fleet.banks[place]
        setups += fleet.units[bank.unit].begun_jobs == 0
        for index in range(bank.first_part, bank.end_part):
            part = fleet.parts[index]
            if part.task != NONE or part.stage >= component.found_stage:
                return NONE
        place = bank.next_alike
    return setups


@step(inline=True)
def _pay_for(fleet: Fleet, slot: int, rounds: int, first: float, setups: int) -> None:
    component, clock = fleet.components[slot], fleet.clock
    worth, fall = float(rounds), -clock.discount * component.interval
    if clock.discount > 0:
        worth = math.expm1(rounds * fall) / math.expm1(fall)
        worth *= math.exp(-clock.discount * (first - clock.now))
    parts, task = component.parts, fleet.tasks[3 * slot + codes.INSPECTION]
    pay(fleet, component.account + codes.INSPECTION, worth * parts * task.cost)
    pay(fleet, component.account + codes.SETUP, worth * setups * fleet.study.setup_cost)
    post(fleet, codes.ROUND_JOBS, float(component.round_jobs + (rounds - 1) * parts))
    component.round_jobs = parts
