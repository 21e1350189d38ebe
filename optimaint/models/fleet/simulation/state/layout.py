"""What the kernel works on: its codes, its accounts, and all its tables as one `Fleet`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimaint.kernels.records import codes
from optimaint.models.fleet.simulation.state.records import (
    Component,
    Need,
    Order,
    Part,
    Resource,
    Run,
    Spare,
    Task,
    Unit,
)

(NONE,) = codes(1, first=-1)
(FIXED,) = codes(1, first=-1)
"""The code of a time that follows no law."""
FAILURE, AGE, BLOCK, INSPECT = codes(4)
CORRECTIVE, PREVENTIVE, INSPECTION = codes(3)
SUDDEN, DELAY, WEAR, STATES, NEVER_FAILS = codes(5)
THROUGHOUT, WHILE_WORKED, NEVER_STOPS = codes(3)
AWAY, CALLED, PRESENT, LEAVING = codes(4)

# Why a unit is down. Of several reasons that hold a job back, the last in this order counts.
WORK, UNDETECTED, PEOPLE, NO_ROOM, NEXT_TRIP, SHIFT, WEATHER, NO_VESSEL, SPARE = codes(9)

# A page of the ledger starts with the downtime for each of those reasons. These accounts follow,
LOST_ENERGY, ENERGY, WORTH, ROUND_JOBS, LATE_JOBS, FLEET_ACCOUNTS = codes(6, first=9)
# and then those of each component (the first three: the cost of each kind of task),
SETUP, LOST_MONEY, DOWNTIME, FAILURES, PREVENTIVE_JOBS, COMPONENT_ACCOUNTS = codes(6, first=3)
# of each resource,
BUSY, HIRED, HIRE_COST, CHARTERS, OVERLOADED, RESOURCE_ACCOUNTS = codes(6)
# and of each spare.
TAKEN, HOLDING_COST, ASKED, MISSED, FIRST_MISS, SPARE_ACCOUNTS = codes(6)


class Study:
    """The sizes of the tables, and the settings of the whole fleet."""

    units: int
    parts_in_unit: int
    parts: int
    components: int
    resources: int
    spares: int
    unit_slots: int
    """The size of each unit's own agenda."""
    always_ageing: bool
    setup_cost: float
    discount: float
    """The continuous rate, for each time unit."""
    price: float
    has_output: bool
    seasonal: bool
    hour: float
    new_year: float
    """The time of the last 1 January: 0 or less."""
    record_years: int
    accounts: int
    """On one page of the ledger."""


class Clock:
    """Where one history stands."""

    now: float
    soon: float
    """Times up to this are the same instant, since sums of times are rounded."""
    end: float
    period_end: float
    discount: float
    factor: float
    """What a payment is worth at the start, if it is made now."""
    worth: float
    """The time so far, with each moment weighted by that factor."""
    loss: float
    """What a unit would have lost, had it been down from the start."""
    energy: float
    """What a unit would have made, had it run from the start."""
    energy_in_year: float
    year_began: float
    month: int
    downtime_cost: float
    power_row: int
    """Where the present year's weather starts in the table of energy."""
    page: int
    """Where the present period starts in the ledger."""
    queued_tasks: int
    working_jobs: int
    supply_changes: int
    releases: int
    """Both count what may let a blocked job start, so that none is tried again in vain."""
    free_order: int
    any_opportunity: bool
    first_offer: int
    """Heads the units whose parts have yet to be offered an opportunity."""
    seed: np.uint64
    replication: np.uint64
    strata: np.uint64
    """The number of replications that share each draw's strata, less one: a mask."""
    strata_shift: np.uint64
    memo_mask: np.uint64


class Law:
    code: int
    a: float
    b: float


class Rules:
    """A policy's decisions for one component. One that is not used is infinite."""

    policy: int
    age: float
    early_age: float
    """Opportunity times age."""
    interval: float
    first: float
    threshold: float
    stagger: float
    """Spread the parts' first ages over this time, which brings the long run nearer."""


class Supply:
    """A policy's decisions for one resource, or for one spare."""

    number: float
    call_at: float
    length: float


class Window:
    """How one policy's histories are timed."""

    warm_up: float
    ramp: float
    """The warm-up is longer by a random part of this, so that no rhythm is met in one phase."""
    length: float
    """Of each period after the warm-up."""
    periods: int
    cut_at: float
    """The time at which the last period ends, if that is before its whole length."""
    keeps_discounting: bool
    """Otherwise the periods are a sample of the long run, at the warm-up's last factor."""
    most_steps: int


class Start:
    age: float
    state: float
    """NaN if it is unknown, and infinite for a part that has failed."""


class Agenda:
    first: int
    slots: int
    """A power of two."""


class Node:
    when: int
    """The bits of a time, which sort as the times do and compare faster."""
    slot: int


class Memo:
    key: np.uint64
    value: float


class Number:
    value: float


class Place:
    index: int


class Fleet(NamedTuple):
    """Every table. `study`, `clock` and the four agendas are single records."""

    study: Study
    clock: Clock
    laws: Sequence[Law]
    moves: Sequence[Number]
    """For each state: the logarithm of the chance to stay, and the cumulated chances of a jump."""
    components: Sequence[Component]
    tasks: Sequence[Task]
    needs: Sequence[Need]
    resources: Sequence[Resource]
    runs: Sequence[Run]
    first_runs: Sequence[Place]
    spares: Sequence[Spare]
    orders: Sequence[Order]
    units: Sequence[Unit]
    parts: Sequence[Part]
    starts: Sequence[Start]
    downtime_costs: Sequence[Number]
    energy: Sequence[Number]
    """For each recorded year: what a unit has made by each hour."""
    rules: Sequence[Rules]
    supplies: Sequence[Supply]
    windows: Sequence[Window]
    queued: Sequence[Place]
    working: Sequence[Place]
    ageing: Agenda
    """By unit: when one of its parts next changes or comes due."""
    job_ends: Agenda
    """By part."""
    deliveries: Agenda
    """By order."""
    calendar: Agenda
    """The components' rounds, the resources' openings and their charters, and the next month."""
    nodes: Sequence[Node]
    memo: Sequence[Memo]
    ledger: Sequence[Number]
