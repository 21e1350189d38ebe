"""What components do to each other, as a few prices, and each component's answer to them.

In a plant, a failure costs more than it would alone if its job must wait, and less if the unit was
down anyway. Planned work costs less if it goes along with other work, and more if it holds up a
crew. A search sets those prices, and each component takes the offer that is cheapest under them.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

import numpy as np

from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import mean_of
from optimaint.models.fleet.sizing.guesses import Guesses
from optimaint.models.fleet.splitting.beats import Beat, Beats
from optimaint.models.fleet.splitting.pieces import counting_cost
from optimaint.protocol import Array, Decision
from optimaint.protocol.pieces import Offers

_FAILURE = Decision("failure", 0.1, 30, log=True)
"""A factor on the set-up and the stop that a failure causes."""
_PLANNED = Decision("planned", 0.1, 10, log=True)
"""The same for planned work that is done by itself."""
_ALONG = Decision("along", 0, 1)
"""The share of that which is paid by work that goes along with other work."""
_WORK = Decision("work", 0.002, 5, log=True)
"""The price of all the resources' work, as a share of all the components' costs."""
_LOYALTY = 0.001  # of a component's cost: for less, it keeps the policy that was checked


class FleetMarket:
    def __init__(
        self,
        settings: FleetSettings,
        space: Sequence[Decision],
        offers: Mapping[str, Offers],
        held: Collection[str],
    ) -> None:
        decisions = {d.name: d for d in space}
        self._bidders = [
            _Bidder(Guesses(settings, c), decisions, offers[c.name], c.name in held)
            for c in settings.components
            if c.name in offers
        ]
        cost, work = np.sum([(b.cost[0], b.work[0]) for b in self._bidders], axis=0)
        self._wage = cost / work if work else 0.0
        sharers = (bidder for bidder in self._bidders if bidder.planned_stops.any())
        self._beats = Beats(settings, [b.own_interval for b in sharers if b.own_interval])
        self.prices = self._prices()

    def _prices(self) -> dict[Decision, float]:
        """Only those that could change an answer, and that a lone bidder could not do without."""
        bidders, prices = self._bidders, dict(self._beats.prices)
        if len(bidders) == 1 and not prices:
            return {}
        if prices or any(b.opportunity and b.planned_stops.any() for b in bidders):
            prices[_ALONG] = 1.0
        if any(bidder.failure_stops.any() for bidder in bidders):
            prices[_FAILURE] = 1.0
        if any(bidder.planned_stops.any() for bidder in bidders):
            prices[_PLANNED] = 1.0
        if self._wage:
            prices[_WORK] = _WORK.low
        return prices

    def answer(
        self, prices: Mapping[str, float], extra: Sequence[Array | float]
    ) -> dict[str, float]:
        wage = (prices.get(_WORK.name, _WORK.low) - _WORK.low) * self._wage
        failure, planned, along = (prices.get(d.name, 1.0) for d in (_FAILURE, _PLANNED, _ALONG))
        beat, chosen = self._beats.chosen(prices), dict[str, float]()
        for bidder, more in zip(self._bidders, extra, strict=True):
            cost = bidder.cost + more + wage * bidder.work + (failure - 1) * bidder.failure_stops
            alone, shared = (
                cost + (f - 1) * bidder.planned_stops for f in (planned, planned * along)
            )
            chosen |= bidder.choice(alone, shared, beat)
        return chosen


class _Bidder:
    """One component's offers, and the parts of their costs that the prices bear on."""

    def __init__(
        self, guesses: Guesses, decisions: Mapping[str, Decision], offers: Offers, is_held: bool
    ) -> None:
        component, figures = guesses.component, offers.figures
        self._name, self._policies, self.cost = component.name, offers.policies, figures["cost"]
        nothing = np.zeros_like(self.cost)
        self.failure_stops = self.planned_stops = self.work = nothing
        if not is_held:
            self._split(guesses, figures)
        self._ages, self._intervals = (
            self._policies.get(f"{self._name}.{key}", nothing + np.nan)
            for key in ("age", "interval")
        )
        first = decisions.get(f"{self._name}.first")
        self._first = (first.low, first.high) if first and first.given else (0.0, 0.0)
        self._interval, self.opportunity = (
            d if (d := decisions.get(name)) and d.low < d.high and not d.integer else None
            for name in (f"{self._name}.interval", f"{self._name}.opportunity")
        )

    def _split(self, guesses: Guesses, figures: Mapping[str, Array]) -> None:
        stops = sum((figures.get(f"cost_{c}", 0.0) for c in ("setup", "downtime")), self.work)
        for kind, task in guesses.component.tasks.items():
            jobs = figures[f"cost_{kind}"] / counting_cost(task)
            self.work = self.work + jobs * mean_of(task.duration) * sum(task.needs.values())
            if kind != "corrective":
                self.planned_stops = self.planned_stops + jobs * (guesses.prices[kind] - task.cost)
        self.planned_stops = np.minimum(self.planned_stops, stops)  # like parts share theirs
        self.failure_stops = stops - self.planned_stops

    @cached_property
    def own_interval(self) -> float:
        """The best between its rounds, if they could keep step with others. Else 0."""
        if self._interval is None or np.isnan(self._intervals).all():
            return 0.0
        return self._intervals[np.where(np.isnan(self._intervals), np.inf, self.cost).argmin()]

    def choice(self, alone: Array, shared: Array, beat: Beat | None) -> dict[str, float]:
        """From each offer's cost if its planned work is done by itself, and along with others."""
        cost, early = alone.copy(), math.nan
        cost[0] -= _LOYALTY * abs(self.cost[0])
        if self.opportunity and (by_age := ~np.isnan(self._ages)).any():
            # Work is worth taking along from the age that would be best if it always could be.
            best = np.where(by_age, shared, np.inf).argmin()
            early = self._ages[best]
            cost = np.where(by_age, (cost + shared[best]) / 2, cost)
        first, in_step = self._in_step(beat)
        on_beat = np.where(np.isnan(in_step), np.inf, shared)
        keeps_step = on_beat.min() < cost.min()
        place = (on_beat if keeps_step else cost).argmin()
        chosen = {name: float(values[place]) for name, values in self._policies.items()}
        if keeps_step:
            chosen[f"{self._name}.interval"] = float(f"{in_step[place]:.15g}")
            chosen |= first
        if offer := self.opportunity:
            share = np.nan_to_num(early / self._ages[place], nan=1)
            chosen[offer.name] = float(np.clip(round(20 * share) / 20, offer.low, offer.high))
        return chosen

    def _in_step(self, beat: Beat | None) -> tuple[dict[str, float], Array]:
        """The first round that puts it on the beat, and each offer's interval there, or NaN."""
        if beat and self._interval:
            first = beat.first(*self._first, wanted=self.own_interval)
            if first is not None:
                named = {f"{self._name}.first": first} if self._first[0] < self._first[1] else {}
                return named, beat.multiples(self._intervals, self._interval)
        return {}, np.full(len(self.cost), np.nan)
