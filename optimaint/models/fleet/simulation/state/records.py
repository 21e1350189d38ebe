"""The records of the things in a fleet, as the fields that each one has.

Records point to each other by their place in a table, with NONE for no record. A field is either
set up once for the study, or it is state, which `reset.begin` clears.
"""

import numpy as np


class Component:
    failing: int
    hidden: bool
    life: int
    """A law. For wear: that of the gain in one `period`."""
    delay: int
    period: float
    wear_limit: float
    halvings: int
    first_move: int
    """Where its rows of chances start."""
    failed_stage: int
    age_kept: float
    parts: int
    """In the whole fleet."""
    first_bank: int
    quick_inspection: bool
    """It takes no time, and needs nothing."""
    look: float
    """The mean time that an inspection takes."""
    look_stops: bool
    """It looks for hidden failures, and takes the part out."""
    ageless: bool
    stops_unit: bool
    """One failure is enough."""
    account: int
    # The policy, as in `ComponentChoice`.
    policy: int
    age: float
    early_age: float
    interval: float
    first: float
    threshold: float
    smoothing: float
    spare_wait: float
    """For each repair, if its spare is not stocked."""
    # State.
    found_stage: int
    """An inspection can find this stage and later ones."""
    rounds: int
    round_jobs: int
    """Raised by the last round."""
    surplus: float
    """The failures that were to be expected less those that came, until they are posted."""
    surplus_work: float
    last_age: float
    last_hazard: float
    point: float
    """From 0 to 1: where a price that changes with the date was last sampled."""


class Task:
    """One for each component and kind of work, with the queue of its jobs."""

    kind: int
    cost: float
    duration: int
    first_need: int
    end_need: int
    spare: int
    needs_nothing: bool
    stops: int
    fits_up_to: float
    """A job of up to this length starts only if it will end before a closing."""
    detection: float
    # State.
    head: int
    tail: int
    newest: int
    """The last to join, while it is there."""
    place: int
    """Among the tasks that have a queue."""
    tried_at: int
    """The count of supply changes and of releases at which no job of it could start."""
    wants_room: bool
    """Room is all that it lacks. Otherwise a release makes no difference."""
    held_by: int
    short_of: int
    """The resource that last had too little room."""
    queued_since: float
    stopped_units: int
    """Those that are down while they wait for a job in this queue."""
    counted_to: float


class Need:
    resource: int
    amount: float


class Resource:
    capacity: float
    rate: float
    travel: float
    closes: bool
    night: float
    """The longest closure that the shift alone explains."""
    lacking: int
    """The reason for a wait while it has no room."""
    first_year: int
    """Where its years start in the table of first stretches."""
    chartered: bool
    mobilisation: int
    charter_cost: float
    label: np.uint64
    account: int
    # The policy, as in `SupplyChoice`.
    number: float
    call_at: float
    length: float
    # State.
    held: float
    holders: int
    jobs: int
    """That need it, waiting or not."""
    begun_jobs: int
    counted_to: float
    hire: int
    charters: int
    uncalled_at: float
    """The last time at which too few jobs needed it for a call."""
    hired_to: float
    paid_to: float
    watched: bool
    """Its openings are on the calendar. They are left off while nobody waits for them."""
    is_open: bool
    opens_at: float
    closes_at: float
    closed_by: int
    year: int
    stretch: int
    end_stretch: int
    next_from: float
    """With `next_to`, the stretch after the present opening, in hours since the first 1 January."""
    next_to: float


class Stretch:
    """Unbroken hours of one recorded year that are in a resource's shift and limits."""

    begins: float
    ends: float


class Spare:
    lead_time: int
    mean_lead_time: float
    holding_cost: float
    label: np.uint64
    account: int
    stock: int
    # State.
    shelf: int
    position: int
    """On the shelf and on order, less the jobs that wait for one."""
    claims: int
    """The jobs that have yet to take one."""
    ran_out: bool
    orders: int
    paid_to: float


class Order:
    spare: int
    next_free: int


class Unit:
    first_part: int
    end_part: int
    first_bank: int
    end_bank: int
    agenda: int
    """Where its own agenda starts: when each part next changes, by the unit's running time."""
    slots: int
    """Of that agenda."""
    # State.
    short: int
    """Its banks that have fewer parts than are needed."""
    idle: float
    """The time for which its parts did not age."""
    idle_moment: float
    """The sum of each such time, times the running time at which it fell."""
    ran: float
    """Its running time when it last stopped."""
    begun_jobs: int
    job_ended_at: float
    has_offer: bool
    next_offer: int
    blamed: int
    """The part that keeps it down."""
    cause: int
    """WORK or UNDETECTED, or NONE while that part's job is in the queue of `waits_for`."""
    waits_for: int
    unmet: float
    """The share of its output that is lost while that part is blamed."""
    counted_to: float
    counted_loss: float
    counted_energy: float


class Bank:
    """The like parts of one component in one unit."""

    unit: int
    component: int
    first_part: int
    end_part: int
    next_alike: int
    """The same component's bank in a later unit."""
    may_miss: int
    # State.
    missing: int


class Part:
    """A part, and its job: it never has more than one."""

    index: int
    unit: int
    component: int
    bank: int
    label: np.uint64
    duty: float
    """The pace at which it ages while it is in service."""
    # State.
    out: bool
    failed: bool
    exposed: bool
    """It is being charged for its hazard."""
    pace: float
    """The age that it now gains in a time unit of its unit's running."""
    slowness: float
    """One over that, since a division would slow every event."""
    age: float
    """While its pace is 0. Otherwise its age follows from `born`."""
    born: float
    """The running time of its unit at which it would have been new, at its present pace."""
    failed_at: float
    due: float
    """Its time on its unit's agenda."""
    lives: int
    stage: int
    """0 when it is sound, then a defect, wear past the threshold or a state, and last failure."""
    next_stage: int
    changes_at: float
    """The age at which it reaches the next stage."""
    moves: int
    looks: int
    findings: int
    virtual_age: float
    repaired_at: float
    worn: float
    """The wear at the age `repaired_at`."""
    # Its job.
    task: int
    raised_at: float
    left: float
    """The work that is left; while it is worked, the time at which it ends."""
    begun: bool
    working: bool
    from_round: bool
    ahead: int
    behind: int
    place: int
    """Among the jobs that hold resources."""
    # Its exposure, as it was last settled.
    exposed_at: float
    exposed_age: float
    hazard: float
    repair: float
    """How long the repair of this life's failure would keep its unit down."""
    misses: int
    exposed_ran: float
    exposed_lag: float
