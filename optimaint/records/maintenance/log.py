"""A record's rows as a reading gives them: numbers and labels by role, and no more cells."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimaint.records.maintenance.events import FAILURES, Events, among
from optimaint.records.maintenance.observations import Flags, Ints
from optimaint.records.maintenance.reading import Reading
from optimaint.records.maintenance.terms import ROLES
from optimaint.tables.table import DataTable, Floats
from optimaint.tables.words import option, quote

_MOST_LOST = 0.1  # of the failures


@dataclass(frozen=True)
class Extent:
    """What the whole record says, of which the rows of one component tell only a part.

    `first` and `last` are its least and greatest time. The others are by item: the greatest time
    of its own rows, and of those of its whole unit; and whether the record has it at all.
    """

    first: float = np.nan
    last: float = np.nan
    latest: Floats = field(default_factory=lambda: np.empty(0))
    unit_latest: Floats = field(default_factory=lambda: np.empty(0))
    known: Flags = field(default_factory=lambda: np.empty(0, bool))


@dataclass
class Log:
    """The arrays have an entry for each row: NaN or "" where the row has none.

    `values` are by role. Beside those, "meaning" has the reading's word for each row, "open" marks
    orders that are not done, and "listed" the rows of a register. `items` counts into `names`,
    each of which is a unit and a part of it. `is_given` says that the user has the reading.
    """

    reading: Reading
    is_given: bool
    table: DataTable
    values: dict[str, NDArray[Any]]
    covariates: dict[str, NDArray[Any]] = field(default_factory=dict)
    currencies: list[str] = field(default_factory=list)
    items: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    names: list[tuple[str, str]] = field(default_factory=list)
    extent: Extent = field(default_factory=Extent)

    @property
    def times(self) -> Floats:
        return self.values["time"]

    @property
    def events(self) -> Events:
        return self.values["event"]

    @property
    def ends(self) -> Floats | None:
        """When outages were over."""
        return self.values.get("end") if self.reading.layout == "outages" else None

    def means(self, *words: str) -> Flags:
        return among(self.values["meaning"], *words)

    def take(self, wanted: Flags | Ints) -> "Log":
        """Some of the rows, with an account of their own."""
        rows = np.flatnonzero(wanted) if wanted.dtype == bool else wanted
        return replace(
            self,
            table=self.table.take(rows),
            values={role: values[rows] for role, values in self.values.items()},
            covariates={name: values[rows] for name, values in self.covariates.items()},
            items=self.items[rows] if len(self.items) else self.items,
        )

    def without(self, rows: Flags, reason: str) -> "Log":
        """The other rows. These are listed as skipped."""
        self.table.skip_rows(np.flatnonzero(rows), reason)
        return self.take(~rows) if rows.any() else self

    def name(self, item: int) -> str:
        return " / ".join(filter(None, self.names[item]))

    def heading(self, role: str) -> str:
        return quote(self.reading.name_of(role))

    def show(self, time: float) -> str:
        """A time as the user would write it."""
        if self.reading.is_dated:
            return str(date.fromordinal(int(np.floor(time))))
        return f"{time:g}" if self.reading.is_calendar else f"{time:,g}"

    def way(self, name: str) -> str:
        """How the user sets an option: as such, or in the reading."""
        if not self.is_given:
            return option(name)
        return f'the role "{name}"' if name in ROLES else f"the reading's key {name}"


class Faults:
    """Rows that cannot be right. A few are left out; more are a sign of a wrong reading."""

    def __init__(self, log: Log) -> None:
        self._log, self.rows = log, np.zeros(len(log.table.lines), dtype=bool)
        self._failed = among(log.events, *FAILURES)

    def note(self, wrong: Flags, reason: str, told: Callable[[int], str] | None = None) -> None:
        """`told` says what is wrong with one row, if there is more to say than the `reason`."""
        if not (wrong := wrong & ~self.rows).any():
            return
        self.rows |= wrong
        table, first = self._log.table, int(wrong.argmax())
        lost = (self.rows & self._failed).sum() / max(self._failed.sum(), 1)
        if self.rows.mean() > (most := self._log.reading.most_bad) or lost > max(_MOST_LOST, most):
            more = f" Rows like it: {wrong.sum() - 1:,} more." if wrong.sum() > 1 else ""
            raise table.fail(f"{told(first) if told else reason}.{more}", first)
        table.skip_rows(np.flatnonzero(wrong), reason)

    def sound_rows(self) -> Log:
        return self._log.take(~self.rows) if self.rows.any() else self._log
