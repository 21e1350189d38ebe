"""The main loop: from one instant to the next, for each replication and policy."""

import numpy as np

from optimaint.kernels.jit import kernel, step
from optimaint.kernels.records import by_reference
from optimaint.models.fleet.simulation.rules import events, exposure, jobs, queues, rounds, spares
from optimaint.models.fleet.simulation.rules.reset import begin
from optimaint.models.fleet.simulation.state import codes, draws, foresight
from optimaint.models.fleet.simulation.state.agenda import earliest, earliest_slot
from optimaint.models.fleet.simulation.state.codes import NONE
from optimaint.models.fleet.simulation.state.layout import Fleet, Window
from optimaint.models.fleet.simulation.state.ledger import SAME_INSTANT, advance, post, turn_page


@kernel
def simulate(tables: Fleet, replications: int, apart: bool) -> bool:
    """Add every history to the ledger: each to pages of its own, or else to its policy's.

    False if one was given up, since it took too many steps.
    """
    fleet, policies = by_reference(tables), len(tables.windows)
    for replication in range(replications):
        fleet.clock.replication = np.uint64(replication)
        for policy in range(policies):
            book = policy * replications + replication if apart else policy
            fleet.clock.page = book * (fleet.windows[policy].periods + 1) * fleet.study.accounts
            if not _run_history(fleet, policy):
                return False
    return True


@step
def _run_history(fleet: Fleet, policy: int) -> bool:
    clock, window = fleet.clock, fleet.windows[policy]
    warm_up = window.warm_up + window.ramp * _phase(fleet) if window.ramp else window.warm_up
    clock.end = warm_up + window.periods * window.length
    first = 0 if warm_up > 0 else 1  # the warm-up has the first page, even if there is none
    clock.page += first * fleet.study.accounts
    begin(fleet, policy)
    for period in range(first, window.periods + 1):
        if period > 0 and not window.keeps_discounting:
            clock.discount = 0.0
        if not _run_to(fleet, min(warm_up + period * window.length, window.cut_at), window):
            return False
        if period == window.periods:
            _note_overloads(fleet, window)
        turn_page(fleet)
    return True


@step
def _run_to(fleet: Fleet, end: float, window: Window) -> bool:
    while True:
        fleet.clock.period_end = min(end, exposure.next_settling(fleet))
        if not _run_period(fleet, window.most_steps):
            return False
        exposure.settle_all(fleet)
        if fleet.clock.period_end == end:
            return True


@step
def _phase(fleet: Fleet) -> float:
    """From 0 to 1, with a density that fades at both ends, which smooths out any rhythm."""
    key = draws.key_of(fleet, np.uint64(0), draws.START, draws.ONLY, draws.ONLY)
    chance = draws.uniform(fleet, key)
    return np.sqrt(chance / 2) if chance < 0.5 else 1 - np.sqrt((1 - chance) / 2)


@step
def _run_period(fleet: Fleet, most_steps: int) -> bool:
    """What happens at the very end of a period belongs to the next."""
    clock, served = fleet.clock, False
    for _ in range(most_steps):
        ageing, job_end = earliest(fleet, fleet.ageing.first), earliest(fleet, fleet.job_ends.first)
        delivery = earliest(fleet, fleet.deliveries.first)
        dated = earliest(fleet, fleet.calendar.first)
        others = min(ageing, job_end, delivery, clock.period_end)
        time = min(others, dated)
        if time > clock.soon:
            if not served and _serve(fleet):
                served = True
                continue
            if dated < others and rounds.skip_idle(fleet, others):
                continue
        if time * SAME_INSTANT >= clock.period_end:
            advance(fleet, clock.period_end)
            return True
        if time > clock.soon:
            advance(fleet, time)
        served = False
        _happen(fleet, ageing, job_end, delivery)
    return False


@step(inline=True)
def _happen(fleet: Fleet, ageing: float, job_end: float, delivery: float) -> None:
    """One event of this instant, from the agendas' next times: parts first, the calendar last."""
    soon = fleet.clock.soon
    if ageing <= soon:
        unit = earliest_slot(fleet, fleet.ageing.first)
        events.age_parts(fleet, fleet.units[unit])
        foresight.after_ageing(fleet, unit)
    elif job_end <= soon:
        part = fleet.parts[earliest_slot(fleet, fleet.job_ends.first)]
        if part.task == NONE:
            jobs.come_due(fleet, part)
        else:
            jobs.end(fleet, part)
        foresight.after_job(fleet, part.index)
    elif delivery <= soon:
        spares.deliver(fleet, earliest_slot(fleet, fleet.deliveries.first))
    else:
        events.on_calendar(fleet, earliest_slot(fleet, fleet.calendar.first))


@step(inline=True)
def _serve(fleet: Fleet) -> bool:
    """Rule 6: after all that happens at an instant, start every job that can. Whether any did."""
    clock, started = fleet.clock, False
    while True:
        if clock.first_offer != NONE:
            jobs.take_up_offer(fleet)
        else:
            ready = queues.next_to_start(fleet)
            if ready == NONE:
                return started
            foresight.before_start(fleet, fleet.parts[ready])
            jobs.start(fleet, fleet.parts[ready])
        started = True


@step
def _note_overloads(fleet: Fleet, window: Window) -> None:
    """The whole period counts as overloaded, if a queue has not cleared in its second half."""
    clock = fleet.clock
    for r in range(fleet.study.resources):
        resource, since = fleet.resources[r], clock.now
        for place in range(clock.queued_tasks):
            task = fleet.tasks[fleet.queued[place].index]
            if task.short_of == r and resource.hire != codes.AWAY:
                since = min(since, task.queued_since)
        if clock.now - max(since, resource.uncalled_at) > window.length / 2:
            post(fleet, resource.account + codes.OVERLOADED, window.length)
