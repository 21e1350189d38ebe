"""The structure, part by part and year by year, with a full belief for each part."""

import math
from collections import namedtuple

import numpy as np
from numba import njit

from optimaint.models.structure.chain import chain_of

METRICS = ("cost", "failure_probability", "visits", "inspections", "finds", "repairs")
NOTHING, INSPECT, REPAIR = range(3)
Structure = namedtuple(
    "Structure",
    "parts spare life short long benchmark discount campaign inspection repair failure "
    "new first moves detection failed_after found_after",
)
Rule = namedtuple("Rule", "interval count last_year visit repair inspect share")
_TERMS = {
    "visit": "constant structure worst best age end",
    "repair": "constant risk long_risk find failed others age end",
    "inspect": "constant risk long_risk find failed others age end",
}


def structure(settings):
    chain, life, costs = chain_of(settings), settings.life, settings.costs
    failed_after = np.zeros((life + 1, life + 1, settings.bins))  # by age and years from then
    for age in range(life + 1):
        onward = np.eye(settings.bins)
        for years in range(life + 1 - age):
            failed_after[age, years] = onward[:, -1]
            onward = onward @ chain.moves[min(age + years, life - 1)]
    return Structure(
        settings.parts,
        settings.parts - settings.needed,
        life,
        *settings.look_ahead,
        settings.benchmark,
        1 / (1 + settings.discount_rate),
        settings.campaign_cost,
        costs.inspection,
        costs.repair,
        costs.failure,
        *chain[:4],
        failed_after,
        chain.moves @ chain.detection,
    )


def rule(policy):
    """From the decisions of any form."""
    if "visit" in policy:
        policy = {"last_year": policy["last_year"]} | {
            **{f"{score}_constant": -math.log10(policy[score]) for score in _TERMS},
            **dict.fromkeys(("visit_structure", "repair_risk", "inspect_risk"), 1),
        }
    weights = (
        np.array([policy.get(f"{score}_{term}", 0) for term in terms.split()], float)
        for score, terms in _TERMS.items()
    )
    whole = (policy.get("interval", 0), policy.get("count", 0), policy.get("last_year", 999))
    return Rule(*map(int, whole), *weights, float(policy.get("inspected_share", 0)))


def lives(case, rule, replications, rng):
    """A row of `METRICS` for each replication."""
    luck = rng.random((replications, case.parts, case.life + 1))
    return simulate(case, rule, luck, rng.random(replications))


@njit
def simulate(case, rule, luck, factors):
    """`luck` has a uniform draw by replication, part and number of finds so far."""
    rows = np.zeros((len(luck), len(METRICS)))
    for life in range(len(luck)):
        _live(case, rule, luck[life], int(factors[life] * len(case.first)), rows[life])
    return rows


@njit
def _live(case, rule, luck, factor, row):
    beliefs = np.empty((case.parts, *case.first.shape))
    beliefs[:] = case.first
    weights = np.full(len(case.first), 1 / len(case.first))
    truth = 1.0 * (np.arange(len(weights)) == factor)
    ages, finds = np.zeros(case.parts, np.int64), np.zeros(case.parts, np.int64)
    all_clear, found = np.ones(case.parts), np.zeros(case.parts, np.bool_)
    for year in range(case.life):
        actions = _decide(case, rule, year, beliefs, ages, weights, found)
        before = _failed(case, beliefs, weights)
        for part in np.flatnonzero(actions == REPAIR):
            beliefs[part], ages[part] = case.new, 0
        if not case.benchmark:
            before = min(before, _failed(case, beliefs, weights))
        for part in np.flatnonzero(actions != REPAIR):
            _grow(beliefs[part], case.moves[ages[part]])
            ages[part] += 1
        after, marginals = _failed(case, beliefs, weights), _means(beliefs[:, :, -1], weights)
        drawn_under = weights.copy() if case.benchmark else truth
        found[:] = False
        for part in np.flatnonzero(actions == INSPECT):
            chance = _mean(beliefs[part], drawn_under, case.detection)
            all_clear[part] *= 1 if case.benchmark and chance < 1e-5 else 1 - chance
            found[part] = all_clear[part] <= luck[part, finds[part]]
            _observe(beliefs[part], weights, case.detection if found[part] else 1 - case.detection)
        all_clear[found], finds = 1, finds + found
        if case.benchmark and len(weights) > 1:
            marginals = np.where(actions == INSPECT, marginals, _means(beliefs[:, :, -1], weights))
            after = _too_many(marginals, case.spare)
        _charge(case, year, actions, found, before, after, row)


@njit
def _failed(case, beliefs, weights):
    if case.benchmark:
        return _too_many(_means(beliefs[:, :, -1], weights), case.spare)
    total = 0.0
    for factor, weight in enumerate(weights):
        total += weight * _too_many(beliefs[:, factor, -1].copy(), case.spare)
    return total


@njit
def _charge(case, year, actions, found, before, after, row):
    inspections, repairs = (actions == INSPECT).sum(), (actions == REPAIR).sum()
    visit = inspections + repairs > 0
    risk = after if case.benchmark and visit and after < before else max(after - before, 0)
    work = case.campaign * visit + case.inspection * inspections + case.repair * repairs
    cost = case.discount**year * (work + case.failure * risk)
    row += np.array([cost, risk, 1.0 * visit, inspections, found.sum(), repairs])


@njit
def _decide(case, rule, year, beliefs, ages, weights, found):
    actions, now = np.zeros(case.parts, np.int64), _means(beliefs[:, :, -1], weights)
    if rule.interval:
        if year and year % rule.interval == 0:
            actions[np.argsort(-now, kind="mergesort")[: rule.count]] = INSPECT
        actions[found] = REPAIR
        return actions
    left = case.life - year
    soon = _ahead(beliefs, weights, case.failed_after[:, min(case.short, left)], ages)
    risks, times = _risk(now, soon), (year / case.life, 1 / left)
    whole = _risk(_too_many(now, case.spare), _too_many(soon, case.spare))
    terms = (1.0, _log(whole), _log(risks.max()), _log(risks.min()), *times)
    if year > rule.last_year or _score(rule.visit, terms) <= 0:
        return actions
    later = _ahead(beliefs, weights, case.failed_after[:, min(case.long, left)], ages)
    find, expected = _ahead(beliefs, weights, case.found_after, ages), soon.sum()
    for part in np.argsort(-risks, kind="mergesort"):
        others = _log((expected - soon[part]) / (case.parts - 1)) if case.parts > 1 else 0.0
        own = (risks[part], _risk(now[part], later[part]), find[part], now[part])
        each = (1.0, _log(own[0]), _log(own[1]), _log(own[2]), _log(own[3]), others, *times)
        if _score(rule.repair, each) > 0:
            actions[part], expected = REPAIR, expected - soon[part]
        elif _score(rule.inspect, each) > 0:
            actions[part], expected = INSPECT, expected - (1 - rule.share) * soon[part]
    return actions


@njit
def _score(weights, terms):
    total = 0.0
    for place in range(len(weights)):
        total += weights[place] * terms[place]
    return total


@njit
def _log(chance):
    return math.log10(max(chance, 1e-15))


@njit
def _risk(now, later):
    return (later - now + 1e-300) / (1 - now + 1e-300)


@njit(fastmath=True)
def _grow(belief, moves):
    """Cracks only grow, so the deepest bins can be overwritten first."""
    for row in belief:
        for old in range(len(row) - 1, -1, -1):
            chance, row[old] = row[old], 0
            for new in range(old, len(row)):
                row[new] += chance * moves[old, new]


@njit
def _observe(belief, weights, likelihood):
    for factor, row in enumerate(belief):
        row *= np.maximum(likelihood, 1e-18)
        weights[factor] *= row.sum()
        row /= row.sum()
    weights /= weights.sum()


@njit(fastmath=True)
def _mean(belief, weights, values):
    total = 0.0
    for factor in range(len(weights)):
        for place in range(len(values)):
            total += weights[factor] * belief[factor, place] * values[place]
    return total


@njit
def _means(by_factor, weights):
    return (by_factor * weights).sum(axis=1)


@njit
def _ahead(beliefs, weights, by_age, ages):
    chances = np.empty(len(ages))
    for part, age in enumerate(ages):
        chances[part] = _mean(beliefs[part], weights, by_age[age])
    return chances


@njit
def _too_many(chances, spare):
    """The chance that more than `spare` of these independent parts have failed."""
    counts = np.zeros(spare + 2)
    counts[0] = 1
    for chance in chances:
        counts[-1] += counts[-2] * chance
        for failed in range(spare, 0, -1):
            counts[failed] += (counts[failed - 1] - counts[failed]) * chance
        counts[0] *= 1 - chance
    return counts[-1]
