"""A user's limits and objectives, and the doubts about a policy that was found for them."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from optimaint.analyses.hints import set_option, spoken
from optimaint.base.errors import InputError, suggest
from optimaint.base.text import abridged, listed
from optimaint.montecarlo.assessment import REPORT_BLOCKS
from optimaint.montecarlo.tally import Estimate, unseen
from optimaint.protocol import Array, Decision, Metric, Model
from optimaint.results.names import decision_name
from optimaint.search.scoreboard import Limit

Limits = Mapping[str, float] | None
_ON_A_BOUND = 0.004  # of the range
_MOST_NAMED = 8
_TELLING = 0.02  # of a figure, or of what it lacks of its best


def metric_named(model: Model[Any], name: str) -> Metric:
    metrics = {metric.name: metric for metric in model.metrics()}
    if name not in metrics:
        main = ", ".join(m.name for m in metrics.values() if m.group == "headline")
        hint = suggest(name, metrics)
        more = f" The main ones are {main}." if hint.endswith("?") else ""
        raise InputError(f"Unknown metric '{name}'. {hint}{more}")
    return metrics[name]


def objectives(model: Model[Any], against: str | None) -> list[Metric]:
    """The cost, and the metric that it is traded against."""
    cost, *others = model.metrics()
    if against == cost.name or not others:
        raise InputError("A front needs a metric other than the cost.")
    return [cost, metric_named(model, against) if against else others[0]]


def limits(model: Model[Any], at_most: Limits, at_least: Limits) -> list[Limit]:
    found: list[Limit] = []
    for given, is_floor in ((at_most, False), (at_least, True)):
        if not isinstance(given or {}, Mapping):
            raise InputError(f"Limits are a value for each metric by name, not {given!r}.")
        for name, value in (given or {}).items():
            metric = metric_named(model, name)
            if type(value) is bool or not isinstance(value, Real) or not math.isfinite(value):
                raise InputError(f"The limit on {name} must be a number (got {value!r}).")
            if is_floor and metric.maximum == 1 < value:
                raise InputError(
                    f"The limit on {name} is a share from 0 to 1 (got {value:g}). "
                    f"For {value:g}%, write {value / 100:.10g}."
                )
            found.append(Limit(metric.name, float(value), is_floor, metric.unit))
    return found


def doubts(
    model: Model[Any], wanted: Sequence[Limit], metrics: Mapping[str, Estimate]
) -> list[str]:
    """Limits that fresh scenarios do not confirm, and those that seem the wrong way round."""
    found = []
    for limit in wanted:
        estimate = metrics[limit.metric]
        if limit.excess(estimate.mean) > 0:
            found.append(f"On fresh scenarios, {limit} is narrowly missed. Raise --samples.")
        elif limit.excess(estimate.low if limit.is_floor else estimate.high) > 0:
            found.append(f"{limit} holds for the estimate, but not for all of its interval.")
        if metric_named(model, limit.metric).higher_is_better and not limit.is_floor:
            found.append(
                f"More {limit.metric} is better, yet it is capped. For a floor, use --min."
            )
    return found


def hardly_seen(model: Model[Any], metrics: Mapping[str, Estimate], samples: int) -> list[str]:
    """A warning if a leading figure hangs on events that were seen seldom or never."""
    labels = []
    for metric in model.metrics()[:3] if samples >= REPORT_BLOCKS else ():
        estimate = metrics[metric.name]
        ideal = (metric.maximum if metric.higher_is_better else None) or 0.0
        if max(unseen(estimate)) > _TELLING * abs(ideal - estimate.mean):
            labels.append((metric.label or metric.name).lower())
    if not labels:
        return []
    return [
        f"Some events are so rare that the simulation met few or none. For the {listed(labels)}, "
        "go by the interval and not by the mean. More --samples narrow it."
    ]


def bounds_hit(model: Model[Any], row: Array, subject: str = "The winner") -> list[str]:
    """A warning if the policy sits on a bound that the search could not look past."""
    hits, wider = list[str](), {}
    for decision, value in zip(model.space, row, strict=True):
        if (side := _side(decision, value)) is None:
            continue
        if len(hits) < _MOST_NAMED and (ends := _wider(model, row, decision, side)):
            wider[decision.name if decision.implied else f"bounds.{decision.name}"] = ends
        elif decision.integer and side < 0:
            continue  # nobody needs telling that there cannot be fewer than one fitter
        hits.append(f"{spoken(decision, value)}, the {'lower' if side < 0 else 'upper'} end")
    if len(hits) > _MOST_NAMED:
        hits = [*hits[:_MOST_NAMED], f"and {len(hits) - _MOST_NAMED:,} more"]
    advice = f"To search further: {set_option(wider)}" if wider else "The model ends there"
    return [f"{subject} sits on a search bound: {'; '.join(hits)}. {advice}."] if hits else []


def _wider(model: Model[Any], row: Array, decision: Decision, side: int) -> list[float] | None:
    """A range that goes further on one side, if the model has room there."""
    d = decision
    if d.reach and not d.given and not d.implied:  # the search has been as far as it can
        return None
    edge, span = (d.low if side < 0 else d.high), d.high - d.low
    far = edge * 4**side if d.log else edge + side * max(span, 2 * d.integer)
    if d.reach and d.reach[0] < edge < d.reach[1]:
        far = min(max(far, d.reach[0]), d.reach[1])
    for share in (1, 1 / 4, 1 / 16, 1 / 256):
        end = edge + share * (far - edge)
        end = (math.floor if side < 0 else math.ceil)(end) if d.integer else float(f"{end:.4g}")
        possible = d.implied or _is_possible(model, model.named(row) | {d.name: end})
        if possible and side * (end - edge) > 0:
            other = d.high if side < 0 else d.low
            return sorted([end, int(other) if d.integer else other])
    return None


def went_beyond(model: Model[Any], row: Array) -> list[str]:
    """A note if the search left the default ranges for this policy."""
    left = [
        f"{decision_name(d.name)} ({d.low:g} to {f'{d.high:g} {d.unit}'.strip()})"
        for d, value in zip(model.space, row, strict=True)
        if not d.options and (value < d.low or value > d.high)
    ]
    return [f"The search went beyond the default range of {abridged(left)}."] if left else []


def _side(decision: Decision, value: float) -> int | None:
    """-1 on a lower bound that holds the search back, and 1 on an upper one."""
    d = decision
    if d.options or d.low == d.high or np.isnan(value):
        return None
    lowest, highest = d.reach or (-math.inf, math.inf)
    if d.reach and not d.given and not d.implied:  # it may go anywhere within reach
        return -1 if value <= lowest < d.low else 1 if value >= highest > d.high else None
    low, here, high = d.to_unit(np.array([d.low, value, d.high]))
    if here - low < _ON_A_BOUND and not d.implied and d.low > lowest:
        return -1
    return 1 if high - here < _ON_A_BOUND and d.high < highest else None


def _is_possible(model: Model[Any], policy: dict[str, float]) -> bool:
    if type(model).check is Model.check:  # it knows no limits but the bounds
        return True
    try:
        model.check(policy)
    except InputError:
        return False
    return True
