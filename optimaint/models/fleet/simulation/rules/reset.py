"""Sets the tables to the start of one history under one policy."""

import math

import numpy as np

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.rules import ageing, exposure, jobs, lives
from optimaint.models.fleet.simulation.rules.openings import seek_year
from optimaint.models.fleet.simulation.rules.outages import update
from optimaint.models.fleet.simulation.state import codes, draws
from optimaint.models.fleet.simulation.state.agenda import clear, schedule
from optimaint.models.fleet.simulation.state.codes import NONE
from optimaint.models.fleet.simulation.state.layout import Fleet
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
    _begin_smoothing(fleet, policy)
    _begin_units(fleet)
    _begin_lives(fleet, policy)


@step
def _begin_components(fleet: Fleet, policy: int) -> None:
    fleet.clock.any_opportunity = False
    for c in range(fleet.study.components):
        component = fleet.components[c]
        choice = fleet.component_choices[policy * fleet.study.components + c]
        component.policy, component.threshold = choice.policy, choice.threshold
        component.age, component.early_age = choice.age, choice.early_age
        component.interval, component.first = choice.interval, choice.first
        component.rounds = component.round_jobs = 0
        component.found_stage = 1
        if component.failing == codes.STATES:
            component.found_stage = int(min(choice.threshold - 1, component.failed_stage))
        fleet.clock.any_opportunity |= choice.early_age < np.inf
        schedule(fleet, fleet.calendar, c, choice.first)
    for t in range(3 * fleet.study.components):
        task = fleet.tasks[t]
        task.head = task.tail = task.newest = task.short_of = NONE
        task.held_by, task.stopped_units, task.counted_to = codes.WORK, 0, 0.0


@step
def _begin_supplies(fleet: Fleet, policy: int) -> None:
    study = fleet.study
    first = policy * (study.resources + study.spares)
    for r in range(study.resources):
        resource, supply = fleet.resources[r], fleet.supply_choices[first + r]
        resource.number, resource.call_at = supply.number, supply.call_at
        resource.length = supply.length
        resource.hire = codes.AWAY if resource.chartered else codes.PRESENT
        resource.holders = resource.jobs = resource.begun_jobs = resource.charters = 0
        resource.held = resource.counted_to = resource.hired_to = resource.paid_to = 0.0
        resource.uncalled_at = 0.0
        resource.watched, resource.is_open, resource.closes_at = False, True, study.new_year
        if resource.closes:
            seek_year(fleet, resource, draws.ONLY)
    for s in range(study.spares):
        spare = fleet.spares[s]
        spare.stock = int(fleet.supply_choices[first + study.resources + s].number)
        spare.shelf = spare.position = spare.stock
        spare.orders, spare.claims, spare.ran_out, spare.paid_to = 0, 0, False, 0.0
    fleet.clock.free_order = 0
    for slot in range(fleet.deliveries.slots):
        fleet.orders[slot].next_free = slot + 1


@step
def _begin_smoothing(fleet: Fleet, policy: int) -> None:
    for c in range(fleet.study.components):
        component, spare = fleet.components[c], fleet.tasks[3 * c + codes.CORRECTIVE].spare
        component.smoothing = fleet.component_choices[policy * fleet.study.components + c].smoothing
        component.last_age = component.last_hazard = component.spare_wait = 0.0
        if spare != NONE and fleet.spares[spare].stock == 0:
            component.spare_wait = fleet.spares[spare].mean_lead_time
        label = fleet.parts[fleet.banks[component.first_bank].first_part].label
        key = draws.key_of(fleet, label, draws.POINT, draws.ONLY, draws.ONLY)
        component.point = draws.uniform(fleet, key)


@step
def _begin_units(fleet: Fleet) -> None:
    study = fleet.study
    for u in range(study.units):
        unit = fleet.units[u]
        unit.short = unit.begun_jobs = 0
        unit.idle = unit.idle_moment = 0.0
        unit.job_ended_at, unit.has_offer = -np.inf, False
        unit.blamed = unit.waits_for = NONE
        clear(fleet, unit.agenda, unit.agenda + 2 * unit.slots)
    for b in range(study.banks):
        fleet.banks[b].missing = 0
    for p in range(study.parts):
        part = fleet.parts[p]
        part.task, part.due = NONE, np.inf
        ageing.set_pace(part, part.duty)
        part.out = part.begun = part.working = part.from_round = part.exposed = False


@step
def _begin_lives(fleet: Fleet, policy: int) -> None:
    study = fleet.study
    for place in range(study.parts):
        part, start = fleet.parts[place], fleet.starts[place]
        age = start.age
        stagger = fleet.component_choices[policy * study.components + part.component].stagger
        if stagger > 0:
            key = draws.key_of(fleet, part.label, draws.START, draws.ONLY, draws.ONLY)
            # An age below 0 stands for the time that its job takes.
            age = min(fleet.components[part.component].age, stagger)
            age -= stagger * draws.uniform(fleet, key)
        lives.start_at(fleet, part, max(age, 0.0), start.state)
        ageing.go_on_from(part, age, 0.0)
        exposure.begin(fleet, part)
        part.failed_at = 0.0
        _raise_what_is_due(fleet, part, start.state)


@step
def _raise_what_is_due(fleet: Fleet, part: Part, state: float) -> None:
    """What the register knows needs no inspection to find it."""
    component = fleet.components[part.component]
    found = not math.isnan(state) and part.stage >= component.found_stage
    if part.failed:
        jobs.raise_job(fleet, part, codes.CORRECTIVE, 0.0)
    elif part.age >= component.age or (found and component.policy != codes.FAILURE):
        jobs.raise_job(fleet, part, codes.PREVENTIVE, 0.0)
    update(fleet, part)
