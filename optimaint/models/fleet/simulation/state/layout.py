"""The records of a whole history, and every table as one `Fleet`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimaint.models.fleet.simulation.state.records import (
    Bank,
    Component,
    Need,
    Order,
    Part,
    Resource,
    Spare,
    Stretch,
    Task,
    Unit,
)


class Study:
    """The sizes of the tables, and the settings of the whole fleet."""

    units: int
    banks: int
    parts: int
    components: int
    resources: int
    spares: int
    always_ageing: bool
    setup_cost: float
    discount: float
    """The continuous rate, for each time unit."""
    horizon: float
    """Infinite for the long run."""
    mean_loss: float
    mean_power: float
    """With `mean_loss`, of a unit in a time unit, over all seasons and years."""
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


class ComponentChoice:
    """A policy's decisions for one component. One that is not used is infinite."""

    policy: int
    age: float
    early_age: float
    """Opportunity times age."""
    interval: float
    first: float
    threshold: float
    smoothing: float
    """The share of its failures that is charged by their hazard, and not as they come."""
    stagger: float
    """Spread the parts' first ages over this time, which brings the long run nearer."""


class SupplyChoice:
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
    stretches: Sequence[Stretch]
    first_stretches: Sequence[Place]
    spares: Sequence[Spare]
    orders: Sequence[Order]
    units: Sequence[Unit]
    banks: Sequence[Bank]
    parts: Sequence[Part]
    """Unit by unit, and within a unit bank by bank."""
    starts: Sequence[Start]
    downtime_costs: Sequence[Number]
    energy: Sequence[Number]
    """For each recorded year: what a unit has made by each hour."""
    component_choices: Sequence[ComponentChoice]
    supply_choices: Sequence[SupplyChoice]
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
