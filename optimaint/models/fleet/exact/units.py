"""How the parts of a unit bear on each other: through its downtime, its ageing and its set-ups."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import gammaln, logsumexp, xlogy

from optimaint.models.fleet.exact.calendars import dates, paying, repeating, rhythms
from optimaint.models.fleet.exact.curves import (
    MOST_POINTS,
    bank_down,
    blamed_in_turn,
    distinct,
)
from optimaint.models.fleet.exact.members import Member, curve_until, dated_jobs, steady_curve
from optimaint.models.fleet.exact.quadrature import Unsettled, annuity, gauss
from optimaint.models.fleet.exact.renewal import Rates, Rounds
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.protocol import Array

Ageing = Literal["apart", "led", "together"]
"""No part ever waits for another; all wait for one bank, which waits for none; or any may wait."""


class Joint(NamedTuple):
    """By component: what its part's rates alone come to, within the unit."""

    pace: Array
    """The factor on its events."""
    paying: Array
    """The factor on its visits, for those that find no job under way."""
    down: Array
    undetected: Array
    """With `down`, the shares of the unit's time that it is blamed for."""


def ageing_of(settings: FleetSettings, members: Sequence[Member]) -> Ageing:
    stopping = [member for member in members if member.stops]
    if settings.ageing == "always" or not stopping:
        return "apart"
    # When a bank that needs one part stops the unit, it has no sound part left to stand still.
    if len(stopping) > 1 or stopping[0].needed > 1:
        return "together"
    if not any(member.ages and not member.stops for member in members):
        return "apart"
    return "led" if stopping[0].rounds or stopping[0].upkeep.part.hidden else "together"


def joint(ageing: Ageing, members: Sequence[Member], rates: Rates) -> Joint:
    """In the long run. `rates` are those of one part of each member, alone."""
    sizes, needed, ages, stops = np.array([(m.size, m.needed, m.ages, m.stops) for m in members]).T
    if ageing == "together":
        return _standing_still(np.asarray(rates.down), sizes, needed, ages > 0)
    blamed = _independent(
        members, bank_down(np.array([rates.down, rates.undetected]), sizes, needed).T
    )
    busy = rates.down - rates.undetected + _busy_unseen(members, rates)
    idle = np.log1p(-np.minimum(busy, 1 - 1e-16))
    pace, alone = np.ones(len(members)), np.exp(sizes @ idle - idle)
    if ageing == "led":
        pace[ages > stops] = alone[ages > stops] = 1 - blamed[:, 0].sum()
    return Joint(pace, alone, *blamed.T)


def shared_rounds(members: Sequence[Member]) -> Array:
    """By component: the share of its rounds' jobs that join another's set-up, in the long run."""
    shared = np.zeros(len(members))
    on_rounds = {place: member.rounds for place, member in enumerate(members) if member.rounds}
    for place, share in zip(on_rounds, _leading(tuple(on_rounds.values())), strict=True):
        shared[place] = 1 - share / members[place].size
    return shared


def blamed_until(members: Sequence[Member], horizon: float, rate: float) -> Array:
    """For independent parts from new: the shares of time, down and undetected, by component."""
    places, curves = [place for place, member in enumerate(members) if member.stops], []
    for own in (members[place] for place in places):
        curves.append(curve_until(own.upkeep, own.size, own.needed, horizon))
        if sum(curve.values[0].size for curve in curves) * len(places) > MOST_POINTS:
            raise Unsettled
    knots = distinct(np.concatenate([curve.knots for curve in curves]), horizon)
    times, weights = gauss(knots)
    weights *= np.exp(-rate * times) / annuity(horizon, rate)
    blamed = np.zeros((2, len(members)))
    blamed[:, places] = blamed_in_turn([curve.at(times) for curve in curves], weights).T
    return blamed


def shared_until(members: Sequence[Member], horizon: float, rate: float) -> Array:
    """By component: a part's rate of jobs that join another's set-up. No work takes time."""
    order = sorted(range(len(members)), key=lambda place: members[place].rounds is not None)
    times, chances = zip(*(dated_jobs(members[p].upkeep, horizon) for p in order), strict=True)
    sizes = [members[place].size for place in order]
    paid = paying(times, [1 - (1 - own) ** size for own, size in zip(chances, sizes, strict=True)])
    shared = np.zeros(len(members))
    for turn, place in enumerate(order):
        shared[place] = (chances[turn] - paid[turn] / sizes[turn]) @ np.exp(-rate * times[turn])
    return shared / annuity(horizon, rate)


@lru_cache(maxsize=64)
def _leading(calendars: tuple[Rounds, ...]) -> Array:
    shares = np.ones(len(calendars))
    for places, period in rhythms(tuple(rounds.interval for rounds in calendars)):
        times = [dates(repeating(calendars[place]), period) for place in places]
        leads = paying(times, [np.ones(len(own)) for own in times])
        shares[list(places)] = [own.mean() for own in leads]
    return shares


def _busy_unseen(members: Sequence[Member], rates: Rates) -> Array:
    """The share of time in which a part is inspected with a failure that is as yet undetected."""
    parts = [member.upkeep.part for member in members]
    return rates.corrective * np.array([p.hidden * p.inspection / p.detection for p in parts])


def _standing_still(down: Array, sizes: Array, needed: Array, ages: np.ndarray) -> Joint:
    """Sound parts stand still while the unit does. At most one bank that stops it is redundant.

    As in Engset's loss system, the parts that are out have the law of independent ones, cut off
    where the unit stops, whatever the laws of life and work.
    """
    odds = down / (1 - down)
    stopped, sound, quiet = sizes * odds, np.ones(len(down)), 1.0
    for place in np.flatnonzero((needed < sizes) & (odds > 0)):
        size, out = sizes[place], np.arange(sizes[place] - needed[place] + 2)
        logs = xlogy(out, odds[place]) - gammaln(out + 1) - gammaln(size - out + 1)
        chances = np.exp(logs - logsumexp(logs[:-1]))  # beside the chance that the unit runs
        stopped[place], quiet = chances[-1], chances[0]
        sound[place] = 1 - chances[:-1] @ out[:-1] / size
    running = 1 / (1 + stopped.sum())
    pace = np.where(ages, running * sound / (1 - down), 1)
    return Joint(pace, running * quiet / (1 - down), running * stopped, np.zeros(len(down)))


def _independent(members: Sequence[Member], banks: Array) -> Array:
    """What each bank is blamed for. Only those on rounds that repeat together are dependent."""
    timed = [place for place, member in enumerate(members) if member.rounds and member.stops]
    groups = banks[:, 0].copy()
    for own, period in rhythms(tuple(members[place].rounds.interval for place in timed)):  # type: ignore[union-attr]
        places = [timed[place] for place in own]
        if sum(members[place].size for place in places) > 1:
            banks[places] = _in_rhythm(tuple(members[place] for place in places), period)
            groups[places] = 0
            groups[places[0]] = banks[places, 0].sum()
    # Outages that overlap by chance are split in proportion, which is right to the first order.
    total = -np.expm1(np.log1p(-groups.clip(0, 1 - 1e-16)).sum())
    return banks * total / (groups.sum() or 1)


@lru_cache(maxsize=1_024)
def _in_rhythm(members: tuple[Member, ...], period: float) -> Array:
    curves = [steady_curve(member.upkeep, member.size, member.needed) for member in members]
    calendars = [repeating(member.rounds) for member in members if member.rounds]
    turns = [dates(rounds, period)[:, None] for rounds in calendars]
    pairs = list(zip(curves, calendars, turns, strict=True))
    knots = distinct(np.concatenate([(t + c.knots).ravel() % period for c, _, t in pairs]), period)
    if 4 * len(knots) * len(members) > MOST_POINTS:
        raise Unsettled
    times, weights = gauss(knots)
    banks = [curve.at((times - rounds.first) % rounds.interval) for curve, rounds, _ in pairs]
    return blamed_in_turn(banks, weights / period)
