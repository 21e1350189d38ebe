"""What components do to each other, as a few prices, and each component's answer to them.

In a plant, a failure costs more than it would alone if its job must wait, and less if the unit was
down anyway. Planned work costs less if it goes along with other work, and more if it holds up a
crew. A search sets those prices, and each component takes the offer that is cheapest under them.
"""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from optimaint.models.fleet.policy.rounding import steps_of
from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import mean_of
from optimaint.models.fleet.sizing.guesses import Guesses
from optimaint.models.fleet.splitting.pieces import counting_cost
from optimaint.protocol import Array, Decision
from optimaint.protocol.abilities import roundest
from optimaint.protocol.pieces import Offers

_FAILURE = Decision("failure", 0.1, 30, log=True)
"""A factor on the set-up and the stop that a failure causes."""
_PLANNED = Decision("planned", 0.1, 10, log=True)
"""The same for planned work that is done by itself."""
_ALONG = Decision("along", 0, 1)
"""The share of that which is paid by work that goes along with other work."""
_WORK = Decision("work", 0.002, 5, log=True)
"""The price of all the resources' work, as a share of all the components' costs."""
_ON_THE_BEAT = 0.035  # of an interval: offers lie at most twice as far apart
_LOYALTY = 0.001  # of a component's cost: for less, it keeps the policy that was checked


class FleetMarket:
    def __init__(
        self,
        settings: FleetSettings,
        space: Sequence[Decision],
        offers: Mapping[str, Offers],
        held: Collection[str],
    ) -> None:
        self._settings, decisions = settings, {d.name: d for d in space}
        self._bidders = [
            _Bidder(Guesses(settings, c), decisions, offers[c.name], c.name in held)
            for c in settings.components
            if c.name in offers
        ]
        cost, work = np.sum([(b.cost[0], b.work[0]) for b in self._bidders], axis=0)
        self._wage = cost / work if work else 0.0
        self.prices = self._prices()

    def _prices(self) -> dict[Decision, float]:
        """Only those that could change an answer."""
        bidders, prices = self._bidders, {}
        if any(bidder.failure_stops.any() for bidder in bidders):
            prices[_FAILURE] = 1.0
        if self._wage:
            prices[_WORK] = _WORK.low
        if not (sharers := [bidder for bidder in bidders if bidder.planned_stops.any()]):
            return prices
        prices[_PLANNED] = 1.0
        intervals = [bidder.own_interval for bidder in sharers if bidder.own_interval]
        if intervals and len(self._settings.components) > 1:
            low, high = min(intervals) / 2, 2 * float(np.median(intervals))
            prices[Decision("beat", low, high, log=True)] = min(intervals)
            prices[_ALONG] = 1.0
        if any(bidder.opportunity for bidder in sharers):
            prices[_ALONG] = 1.0
        return prices

    def answer(
        self, prices: Mapping[str, float], extra: Sequence[Array | float]
    ) -> dict[str, float]:
        wage = (prices.get(_WORK.name, _WORK.low) - _WORK.low) * self._wage
        failure, planned, along = (prices.get(d.name, 1.0) for d in (_FAILURE, _PLANNED, _ALONG))
        if beat := prices.get("beat", 0.0):
            beat = roundest(steps_of(self._settings, Decision("beat", beat, beat), beat), beat)
        chosen: dict[str, float] = {}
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
        self._interval = decisions.get(f"{self._name}.interval")
        if not _can_keep_step(component, self._interval):
            self._interval = None
        offer = decisions.get(f"{self._name}.opportunity")
        self.opportunity = offer if offer and offer.low < offer.high else None

    def _split(self, guesses: Guesses, figures: Mapping[str, Array]) -> None:
        stops = sum((figures.get(f"cost_{c}", 0.0) for c in ("setup", "downtime")), self.work)
        for kind, task in guesses.component.tasks.items():
            jobs = figures[f"cost_{kind}"] / counting_cost(task)
            self.work = self.work + jobs * mean_of(task.duration) * sum(task.needs.values())
            if kind != "corrective":
                self.planned_stops = self.planned_stops + jobs * (guesses.prices[kind] - task.cost)
        self.planned_stops = np.minimum(self.planned_stops, stops)  # like parts share theirs
        self.failure_stops = stops - self.planned_stops

    @property
    def own_interval(self) -> float:
        """The best between its rounds, if they could keep step with others. Else 0."""
        if self._interval is None or np.isnan(self._intervals).all():
            return 0.0
        return self._intervals[np.where(np.isnan(self._intervals), np.inf, self.cost).argmin()]

    def choice(self, alone: Array, shared: Array, beat: float) -> dict[str, float]:
        """From each offer's cost if its planned work is done by itself, and along with others."""
        cost, early = alone.copy(), math.nan
        cost[0] -= _LOYALTY * abs(self.cost[0])
        if self.opportunity and (by_age := ~np.isnan(self._ages)).any():
            # Work is worth taking along from the age that would be best if it always could be.
            best = np.where(by_age, shared, np.inf).argmin()
            early = self._ages[best]
            cost = np.where(by_age, (cost + shared[best]) / 2, cost)
        in_step = self._in_step(beat)
        on_beat = np.where(np.isnan(in_step), np.inf, shared)
        keeps_step = on_beat.min() < cost.min()
        place = (on_beat if keeps_step else cost).argmin()
        chosen = {name: float(values[place]) for name, values in self._policies.items()}
        if keeps_step:
            chosen[f"{self._name}.interval"] = float(f"{in_step[place]:.12g}")
        if offer := self.opportunity:
            share = np.nan_to_num(early / self._ages[place], nan=1)
            chosen[offer.name] = float(np.clip(round(20 * share) / 20, offer.low, offer.high))
        return chosen

    def _in_step(self, beat: float) -> Array:
        """For each offer: the multiple of the beat that it stands for, or NaN."""
        if not (beat and (decision := self._interval)):
            return np.full(len(self.cost), np.nan)
        multiples = np.round(self._intervals / beat) * beat
        is_near = np.abs(multiples / self._intervals - 1) < _ON_THE_BEAT
        if decision.given:
            is_near &= (decision.low <= multiples) & (multiples <= decision.high)
        return np.where(is_near, multiples, np.nan)


def _can_keep_step(component: Component, interval: Decision | None) -> bool:
    is_free = interval is not None and interval.low < interval.high and not interval.integer
    return is_free and component.first is None
