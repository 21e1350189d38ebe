"""What the rules look at when they decide what kind of record a table is."""

from functools import cached_property

import numpy as np

from optimaint.base.errors import UnsureError
from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import ENDS, FAILURES, Event, among
from optimaint.records.maintenance.observations import Ints
from optimaint.records.maintenance.proposing.columns.items import numbered
from optimaint.records.maintenance.proposing.draft import Draft, is_calendar
from optimaint.tables.table import Floats
from optimaint.tables.words import option


class Evidence:
    """Each component of each item counts as a series of its own."""

    def __init__(self, draft: Draft, *, repairs: bool) -> None:
        self.draft, self.parts, self.repairs = draft, draft.parts, repairs
        self.series = draft.items
        if component := draft.parts["component_column"]:
            kinds, names = numbered([component], len(draft.times))
            self.series = np.unique(draft.items * len(names) + kinds, return_inverse=True)[1]
        self.calendar = is_calendar(draft)
        self.named = bool(draft.parts["item"] or draft.parts["position"])
        self.timed = np.isfinite(draft.times)
        self.failed = among(draft.events, *FAILURES)
        self.seen = among(draft.events, Event.SEEN, None)

    def has(self, *kinds: Event) -> bool:
        return all(kind in self.draft.meanings.values() for kind in kinds)

    @cached_property
    def dated(self) -> bool:
        """Whether dates put the rows in order, so that no one can have sorted them by time."""
        dates = self.draft.dates
        return dates is not None and bool(np.isfinite(dates[self.timed]).all())

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        draft, series = self.draft, self.series
        if self.dated:
            return steps.pairs(series, steps.grouped(series, draft.times, draft.dates))
        return steps.pairs(series, steps.forwards(series, draft.times))

    @cached_property
    def moves(self) -> Floats:
        return self.draft.times[self.pairs[1]] - self.draft.times[self.pairs[0]]

    @cached_property
    def chance(self) -> float:
        """How likely it is that separate lives would rise as these times do; 1 if they do not."""
        rising = (self.moves >= 0).all() and (self.moves > 0).any()
        return steps.chance_of_order(self.series[self.timed]) if rising else 1.0

    def rises(self) -> float:
        """The share of steps after an uneventful row in which time moves on; a half if none."""
        moves = self.moves[~among(self.draft.events[self.pairs[0]], *ENDS) & (self.moves != 0)]
        return float(np.mean(moves > 0)) if len(moves) else 0.5

    def ask(self, doubt: str, *layouts: str) -> UnsureError:
        meant = {
            "readings": "each item was read until it failed",
            "totals": "it is a running total, with the events along it",
            "histories": "the rows follow one item in time",
            "lives": "each row is a life of its own",
            "events": "every row is a failure",
            "outages": "the rows of failures are the times spent down",
        }
        ways = "; ".join(f"{layout} if {meant[layout]}" for layout in layouts)
        choices = {meant[layout].capitalize(): {"layout": layout} for layout in layouts}
        return self.draft.table.ask(doubt, f"Set {option('layout')} to {ways}.", choices)
