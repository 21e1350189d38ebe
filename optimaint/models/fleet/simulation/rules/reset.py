"""Sets the tables to the start of one history under one policy."""

import math

import numpy as np

from optimaint.kernels.records import step
from optimaint.models.fleet.simulation.rules import jobs, lives
from optimaint.models.fleet.simulation.rules.openings import seek_year
from optimaint.models.fleet.simulation.rules.outages import update
from optimaint.models.fleet.simulation.state import draws, layout
from optimaint.models.fleet.simulation.state.agenda import clear, schedule
from optimaint.models.fleet.simulation.state.layout import NONE, Fleet
from optimaint.models.fleet.simulation.state.ledger import begin_month
from optimaint.models.fleet.simulation.state.records import Part

_MONTH_HOURS = 730


@step
def begin(fleet: Fleet, policy: int) -> None:
    study, clock = fleet.study, fleet.clock
    clock.now = clock.soon = clock.worth = clock.loss = clock.energy = 0.0
    clock.discount, clock.factor = study.discount, 1.0
    clock.first_offer = NONE
    clock.queued_tasks = clock.working_jobs = clock.supply_changes = clock.releases = 0
    clear(fleet, fleet.ageing.first, fleet.calendar.first + 2 * fleet.calendar.slots)
    begin_month(fleet, int(-study.new_year / study.hour / _MONTH_HOURS + 1e-9))
    _begin_components(fleet, policy)
    _begin_supplies(fleet, policy)
    _begin_units(fleet, policy)


@step
def _begin_components(fleet: Fleet, policy: int) -> None:
    fleet.clock.any_opportunity = False
    for c in range(fleet.study.components):
        component, rules = fleet.components[c], fleet.rules[policy * fleet.study.components + c]
        component.policy, component.threshold = rules.policy, rules.threshold
        component.age, component.early_age = rules.age, rules.early_age
        component.interval, component.first = rules.interval, rules.first
        component.rounds = component.round_jobs = 0
        component.found_stage = 1
        if component.failing == layout.STATES:
            component.found_stage = int(min(rules.threshold - 1, component.failed_stage))
        fleet.clock.any_opportunity |= rules.early_age < np.inf
        schedule(fleet, fleet.calendar, c, rules.first)
    for t in range(3 * fleet.study.components):
        task = fleet.tasks[t]
        task.head = task.tail = task.short_of = NONE
        task.held_by, task.stopped_units, task.counted_to = layout.WORK, 0, 0.0


@step
def _begin_supplies(fleet: Fleet, policy: int) -> None:
    study = fleet.study
    first = policy * (study.resources + study.spares)
    for r in range(study.resources):
        resource, supply = fleet.resources[r], fleet.supplies[first + r]
        resource.number, resource.call_at = supply.number, supply.call_at
        resource.length = supply.length
        resource.hire = layout.AWAY if resource.chartered else layout.PRESENT
        resource.holders = resource.jobs = resource.begun_jobs = resource.charters = 0
        resource.held = resource.counted_to = resource.hired_to = resource.paid_to = 0.0
        resource.uncalled_at = 0.0
        resource.watched, resource.is_open, resource.closes_at = False, True, study.new_year
        if resource.closes:
            seek_year(fleet, resource, draws.ONLY)
    for s in range(study.spares):
        spare = fleet.spares[s]
        spare.stock = int(fleet.supplies[first + study.resources + s].number)
        spare.shelf = spare.position = spare.stock
        spare.orders, spare.claims, spare.ran_out, spare.paid_to = 0, 0, False, 0.0
    fleet.clock.free_order = 0
    for slot in range(fleet.deliveries.slots):
        fleet.orders[slot].next_free = slot + 1


@step
def _begin_units(fleet: Fleet, policy: int) -> None:
    study = fleet.study
    for u in range(study.units):
        unit = fleet.units[u]
        unit.short = unit.begun_jobs = 0
        unit.idle, unit.job_ended_at, unit.has_offer = 0.0, -np.inf, False
        unit.blamed = unit.waits_for = NONE
        clear(fleet, unit.agenda, unit.agenda + 2 * study.unit_slots)
        for place in range(unit.first_part, unit.first_part + study.parts_in_unit):
            part = fleet.parts[place]
            part.missing, part.task, part.due = 0, NONE, np.inf
            part.out = part.begun = part.working = part.from_round = False
    for place in range(study.parts):
        part, start = fleet.parts[place], fleet.starts[place]
        age, stagger = start.age, fleet.rules[policy * study.components + part.component].stagger
        if stagger > 0:
            key = draws.key_of(fleet, part.label, draws.START, draws.ONLY, draws.ONLY)
            # An age below 0 stands for the time that its job takes.
            age = min(fleet.components[part.component].age, stagger)
            age -= stagger * draws.uniform(fleet, key)
        lives.start_at(fleet, part, max(age, 0.0), start.state)
        part.born, part.failed_at = -age, 0.0
        _raise_what_is_due(fleet, part, start.state)


@step
def _raise_what_is_due(fleet: Fleet, part: Part, state: float) -> None:
    """What the register knows needs no inspection to find it."""
    component = fleet.components[part.component]
    found = not math.isnan(state) and part.stage >= component.found_stage
    if part.failed:
        jobs.raise_job(fleet, part, layout.CORRECTIVE, 0.0)
    elif part.age >= component.age or (found and component.policy != layout.FAILURE):
        jobs.raise_job(fleet, part, layout.PREVENTIVE, 0.0)
    update(fleet, part)
