"""What a maintenance record is asked, and the typed observations that it gives the fits."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimaint.records.roles import Clock
from optimaint.tables.table import DataTable, Floats, Source

Flags = NDArray[np.bool_]
Ints = NDArray[np.int64]


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user says about a record. Whatever is left open, the rules settle or ask for."""

    layout: str | None = None
    # Columns, by name or number. "none" says that no column plays the part.
    item: str | None = None
    time: str | None = None
    event: str | None = None
    entry: str | None = None
    installed: str | None = None
    end: str | None = None
    last_sound: str | None = None
    count: str | None = None
    duration: str | None = None
    cost: str | None = None
    component_column: str | None = None
    covariates: str | Sequence[str] | None = None
    # Entries of the event column: failures, planned renewals, and work that renews nothing.
    failure: str | Sequence[str] | None = None
    suspension: str | Sequence[str] | None = None
    ignore: str | Sequence[str] | None = None
    # When the record begins and ends: dates, or numbers for a running total.
    since: str | None = None
    until: str | None = None
    events_file: Source | None = None
    covariate_timing: str = "start"
    time_unit: str | None = None
    component: str | None = None
    where: str | Sequence[str] | None = None
    date_order: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Exposure:
    """Stretches of age from `start` to `stop`, in each of which the covariates are constant.

    `covariates` has a column for each. `weights` counts the items that a spell stands for.
    Where `sound` is given, a failure lies between that age and `stop`: it equals `stop` for a
    failure at a known age and for a spell without one, and `start` for one never seen sound.
    """

    start: Floats
    stop: Floats
    failed: Flags
    covariates: Floats
    weights: Floats
    varying: bool
    sound: Floats | None = None


@dataclass(frozen=True)
class Recurrences:
    """Failures on each item's own clock, which a repair does not set back.

    Item i is watched over (`start[i]`, `stop[i]`]. Failure k befalls item `item[k]` at `times[k]`;
    they are sorted by item and time, and may tie. `closed[i]` says that the watch ends at the
    item's last failure, and not at a time set apart from the failures. `from_new` says whether
    0 is when the items were new, or only where the record of each begins.
    """

    item: Ints
    times: Floats
    start: Floats
    stop: Floats
    closed: Flags
    from_new: bool


@dataclass(frozen=True)
class Work:
    """One kind of job: how many there were, and the hours and cost of those that state them."""

    jobs: int = 0
    hours: Floats = field(default_factory=lambda: np.empty(0))
    costs: Floats = field(default_factory=lambda: np.empty(0))


class Present(NamedTuple):
    """A part that is in service when the record ends."""

    item: str
    position: str
    """Which of the item's like parts it is, if the record tells them apart."""
    age: float
    is_known: bool = True
    """Otherwise it is older: the record does not reach back to when it was new."""
    is_down: bool = False


@dataclass(frozen=True)
class InService:
    """The equipment when the record ends. `day` is None if it has no dates."""

    parts: list[Present]
    day: date | None


@dataclass(frozen=True)
class Observations:
    """One component's record. Times are in the unit of `clock`, which is days for dates.

    The account of `table` says how it was read and what was assumed, and `reading` says it as
    plain data. `recurrences` is None for a record that follows no item past a failure.
    """

    table: DataTable
    component: str | None
    layout: str
    clock: Clock
    spells: Exposure
    covariates: list[str]
    timing: str | None
    recurrences: Recurrences | None
    units: int | None
    corrective: Work
    preventive: Work
    currency: str | None
    reading: dict[str, object]
    in_service: InService | None
    """None for a record that does not say which items are still there."""
    example: Sequence[str] = ()
    """A few of its lives in words, for the user to check."""
