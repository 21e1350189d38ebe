"""What the rules look at when they decide what kind of record a table is."""

from functools import cached_property

import numpy as np

from optimaint.base.errors import InputError
from optimaint.records.maintenance import steps
from optimaint.records.maintenance.columns import Log, is_calendar
from optimaint.records.maintenance.events import among
from optimaint.records.maintenance.items import numbered
from optimaint.records.maintenance.observations import Ints
from optimaint.records.maintenance.vocabulary import ENDS, FAILURES, Event
from optimaint.tables.table import Floats
from optimaint.tables.words import option


class Evidence:
    """Each component of each item counts as a series of its own."""

    def __init__(self, log: Log, *, repairs: bool) -> None:
        self.log, self.parts, self.repairs = log, log.parts, repairs
        self.series = log.items
        if component := log.parts["component_column"]:
            kinds, names = numbered([component], len(log.times))
            self.series = np.unique(log.items * len(names) + kinds, return_inverse=True)[1]
        self.calendar = is_calendar(log)
        self.named = bool(log.parts["item"] or log.parts["position"])
        self.timed = np.isfinite(log.times)
        self.failed = among(log.events, *FAILURES)
        self.seen = among(log.events, Event.SEEN, None)

    def has(self, *kinds: Event) -> bool:
        return all(kind in self.log.meanings.values() for kind in kinds)

    @cached_property
    def dated(self) -> bool:
        """Whether dates put the rows in order, so that no one can have sorted them by time."""
        dates = self.log.dates
        return dates is not None and bool(np.isfinite(dates[self.timed]).all())

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        log, series = self.log, self.series
        if self.dated:
            return steps.pairs(series, steps.grouped(series, log.times, log.dates))
        return steps.pairs(series, steps.forwards(series, log.times))

    @cached_property
    def moves(self) -> Floats:
        return self.log.times[self.pairs[1]] - self.log.times[self.pairs[0]]

    @cached_property
    def chance(self) -> float:
        """How likely it is that separate lives would rise as these times do; 1 if they do not."""
        rising = (self.moves >= 0).all() and (self.moves > 0).any()
        return steps.chance_of_order(self.series[self.timed]) if rising else 1.0

    def rises(self) -> float:
        """The share of steps after an uneventful row in which time moves on; a half if none."""
        moves = self.moves[~among(self.log.events[self.pairs[0]], *ENDS) & (self.moves != 0)]
        return float(np.mean(moves > 0)) if len(moves) else 0.5

    def ask(self, doubt: str, *layouts: str) -> InputError:
        meant = {
            "readings": "each item was read until it failed",
            "totals": "it is a running total, with the events along it",
            "histories": "the rows follow one item in time",
            "lives": "each row is a life of its own",
            "events": "every row is a failure",
            "outages": "the rows of failures are the times spent down",
        }
        ways = "; ".join(f"{layout} if {meant[layout]}" for layout in layouts)
        return self.log.table.fail(f"{doubt} Set {option('layout')} to {ways}.")
