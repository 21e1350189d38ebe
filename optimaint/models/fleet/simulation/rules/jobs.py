"""Rules 2, 4 and 7: a job is raised, started and paid, perhaps paused or replaced, and ended."""

import numpy as np

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.rules import (
    ageing,
    exposure,
    lives,
    queues,
    structure,
    supplies,
)
from optimaint.models.fleet.simulation.rules.outages import update
from optimaint.models.fleet.simulation.state import codes, draws
from optimaint.models.fleet.simulation.state.agenda import earliest, earliest_but, schedule
from optimaint.models.fleet.simulation.state.codes import CORRECTIVE, INSPECTION, NONE, PREVENTIVE
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.ledger import SAME_INSTANT, advance, pay, post
from optimaint.models.fleet.simulation.state.records import Bank, Part, Task


@step
def raise_job(fleet: Fleet, part: Part, kind: int, raised_at: float) -> None:
    part.left = _duration(fleet, part, fleet.tasks[3 * part.component + kind])
    _queue(fleet, part, kind, raised_at)


@step(inline=True)
def _queue(fleet: Fleet, part: Part, kind: int, raised_at: float) -> None:
    part.task, part.raised_at = 3 * part.component + kind, raised_at
    queues.join(fleet, part)
    supplies.ask_for(fleet, fleet.tasks[part.task])


@step(inline=True)
def _duration(fleet: Fleet, part: Part, task: Task) -> float:
    if fleet.laws[task.duration].code == codes.FIXED:
        return fleet.laws[task.duration].a
    if task.kind != INSPECTION:
        return draws.of_life(fleet, part, task.kind, task.duration)
    key = draws.key_of(fleet, part.label, task.kind, part.lives, part.looks)
    return draws.time_from(fleet, task.duration, key)


@step
def give_job(fleet: Fleet, part: Part, kind: int) -> None:
    """Raise a job. Where nothing else at this instant can affect it, it need not queue."""
    clock, place = fleet.clock, 3 * part.component + kind
    task = fleet.tasks[place]
    part.left = _duration(fleet, part, task)
    if not task.needs_nothing or _must_take_its_turn(fleet, part, kind):
        _queue(fleet, part, kind, clock.now)
    else:
        _first_start(fleet, part, task)
        if part.left == 0 or _passes_unnoticed(fleet, part, task):
            exposure.settle(fleet, part, clock.now)
            advance(fleet, clock.now + part.left)
            _wind_up(fleet, part)
            _take_effect(fleet, part, task)
        else:
            part.task = place
            _work(fleet, part)
    update(fleet, part)


@step(inline=True)
def _must_take_its_turn(fleet: Fleet, part: Part, kind: int) -> bool:
    """It will meet a hidden failure, or it would be gone before a round or an offer met it."""
    if part.failed and kind == PREVENTIVE:
        return True
    if part.left > 0:
        return False
    component, clock = fleet.components[part.component], fleet.clock
    round_is_due = component.first + component.rounds * component.interval <= clock.soon
    return round_is_due or (clock.any_opportunity and kind != INSPECTION)


@step(inline=True)
def _passes_unnoticed(fleet: Fleet, part: Part, task: Task) -> bool:
    """Whether the unit can spare the part, and the job will end before anything else happens."""
    clock, unit = fleet.clock, fleet.units[part.unit]
    if not structure.can_spare(fleet, part) or task.stops == codes.NEVER_STOPS:
        return False
    if clock.queued_tasks or clock.any_opportunity:
        return False
    slot = part.index - unit.first_part
    return (clock.now + part.left) * SAME_INSTANT < min(
        earliest_but(fleet, unit.agenda, unit.slots, slot) + unit.idle,
        earliest_but(fleet, fleet.ageing.first, fleet.ageing.slots, part.unit),
        earliest(fleet, fleet.job_ends.first),
        earliest(fleet, fleet.deliveries.first),
        earliest(fleet, fleet.calendar.first),
        clock.period_end,
    )


@step(inline=True)
def break_down(fleet: Fleet, part: Part) -> None:
    """Rule 2: a failure raises a corrective job in place of any other, unless it is hidden."""
    component, now = fleet.components[part.component], fleet.clock.now
    part.failed_at, part.age = now, part.changes_at
    if not component.hidden:
        if part.task != NONE:
            _drop(fleet, part)
        give_job(fleet, part, CORRECTIVE)
        return
    update(fleet, part)
    if part.task == NONE:  # the slot of its job is free to say when it seems to reach its age
        schedule(fleet, fleet.job_ends, part.index, now + max(component.age - part.age, 0.0))


@step
def come_due(fleet: Fleet, part: Part) -> None:
    """Raise the preventive job of a part that goes by its age."""
    if part.failed:
        schedule(fleet, fleet.job_ends, part.index, np.inf)
    give_job(fleet, part, PREVENTIVE)


@step(inline=True)
def take_along(fleet: Fleet, bank: Bank) -> None:
    """Rules 7 and 12: an opportunity, for each part that is past its share of the age."""
    early_age = fleet.components[bank.component].early_age
    for index in range(bank.first_part, bank.end_part):
        part = fleet.parts[index]
        if part.task == NONE:
            age, rounding = ageing.known_age(fleet, part), fleet.clock.soon - fleet.clock.now
            if age > rounding and age + rounding >= early_age:
                come_due(fleet, part)


@step(inline=True)
def start(fleet: Fleet, part: Part) -> None:
    """Start or resume a job that has all that it needs."""
    task, first_time = fleet.tasks[part.task], not part.begun
    if first_time and part.failed and task.kind == PREVENTIVE:  # rule 4: it meets a hidden failure
        _drop(fleet, part)
        raise_job(fleet, part, CORRECTIVE, part.raised_at)
        update(fleet, part)
        return
    queues.leave(fleet, part)
    if first_time:
        _first_start(fleet, part, task)
        supplies.commit(fleet, task)
    if task.end_need > task.first_need:
        supplies.hold(fleet, task, part)
    takes_time = part.left > 0
    _work(fleet, part)
    if takes_time:
        update(fleet, part)


@step(inline=True)
def _work(fleet: Fleet, part: Part) -> None:
    part.begun = part.working = True
    part.left += fleet.clock.now
    schedule(fleet, fleet.job_ends, part.index, part.left)


@step(inline=True)
def _first_start(fleet: Fleet, part: Part, task: Task) -> None:
    """Rule 7: it is paid for, and work offers the unit's other parts an opportunity."""
    unit, account = fleet.units[part.unit], fleet.components[part.component].account
    pay(fleet, account + task.kind, task.cost)
    if unit.begun_jobs == 0 and unit.job_ended_at != fleet.clock.now:
        pay(fleet, account + codes.SETUP, fleet.study.setup_cost)
    unit.begun_jobs += 1
    if task.kind == PREVENTIVE:
        post(fleet, account + codes.PREVENTIVE_JOBS, 1.0)
    clock = fleet.clock
    if clock.any_opportunity and task.kind != INSPECTION and not unit.has_offer:
        unit.has_offer, unit.next_offer, clock.first_offer = True, clock.first_offer, part.unit


@step
def take_up_offer(fleet: Fleet) -> None:
    """For one of the units on which work has started at this instant."""
    unit = fleet.units[fleet.clock.first_offer]
    fleet.clock.first_offer = unit.next_offer
    for place in range(unit.first_bank, unit.end_bank):
        bank = fleet.banks[place]
        if fleet.components[bank.component].early_age < np.inf:
            take_along(fleet, bank)
    unit.has_offer = False


@step
def pause(fleet: Fleet, part: Part) -> None:
    """Rule 10: the job keeps its progress, and gives back all that it holds."""
    _stop_work(fleet, part)
    part.left -= fleet.clock.now
    queues.join(fleet, part)
    update(fleet, part)


@step(inline=True)
def _stop_work(fleet: Fleet, part: Part) -> None:
    task = fleet.tasks[part.task]
    if task.end_need > task.first_need:
        supplies.release(fleet, task, part)
    part.working = False
    schedule(fleet, fleet.job_ends, part.index, np.inf)


@step(inline=True)
def _wind_up(fleet: Fleet, part: Part) -> None:
    unit = fleet.units[part.unit]
    unit.begun_jobs -= 1
    unit.job_ended_at = fleet.clock.now


@step(inline=True)
def _drop(fleet: Fleet, part: Part) -> None:
    """Take a part's job away, whether it is done or not."""
    if part.working:
        _stop_work(fleet, part)
    else:
        queues.leave(fleet, part)
    if part.begun:
        _wind_up(fleet, part)
    if not fleet.tasks[part.task].needs_nothing:
        supplies.withdraw(fleet, fleet.tasks[part.task], part)
    part.task, part.begun, part.from_round = NONE, False, False


@step(inline=True)
def end(fleet: Fleet, part: Part) -> None:
    task = fleet.tasks[part.task]
    _drop(fleet, part)
    exposure.settle(fleet, part, fleet.clock.now)
    _take_effect(fleet, part, task)
    update(fleet, part)


@step(inline=True)
def _take_effect(fleet: Fleet, part: Part, task: Task) -> None:
    component, clock = fleet.components[part.component], fleet.clock
    if task.kind == INSPECTION:
        _report(fleet, part, task.detection)
        return
    lives.renew(fleet, part, component.age_kept if task.kind == CORRECTIVE else 0.0)
    ageing.go_on_from(part, part.age, ageing.running_time(fleet, fleet.units[part.unit]))
    exposure.begin(fleet, part)
    if part.age > 0 and part.age + clock.soon - clock.now >= component.age:
        raise_job(fleet, part, PREVENTIVE, clock.now)


@step
def _report(fleet: Fleet, part: Part, detection: float) -> None:
    """Rule 4: at its end, an inspection may find what there is to find."""
    part.looks += 1
    if part.stage < fleet.components[part.component].found_stage:
        return
    part.findings += 1
    if draws.detects(fleet, part, part.findings, detection):
        raise_job(fleet, part, CORRECTIVE if part.failed else PREVENTIVE, fleet.clock.now)
