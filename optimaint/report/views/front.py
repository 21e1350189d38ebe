"""A front: the cheapest policy, and the price of each step in reliability."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from optimaint.base.exhibit import Table
from optimaint.base.text import counted, place_of
from optimaint.report.views import decisions, evaluation
from optimaint.report.views.brief import Brief
from optimaint.report.views.charts import label_axis, reaches, with_intervals
from optimaint.results.measures import measure, percent
from optimaint.results.records import Front
from optimaint.results.viewing import Axes, Plots

_MOST_STEPS = 5
_MOST_ROWS = 20
_CROWDED = 0.05  # of each axis


def summary(result: Front) -> Brief:
    brief = evaluation.summary(result.front[0], result.search, result.against)
    stops = steps(result)
    if len(stops) == 1:
        line = "There is no trade-off: the cheapest policy is also the most reliable found."
        return replace(brief, lines=[line, *brief.lines])
    named = {
        f"Step {n}" if n else "Cheapest": result.front[p].decision for n, p in enumerate(stops)
    }
    knee = (
        "The knee, where the front bends most, is marked in its table. A command that is given "
        "this result takes that policy, unless --at names another."
    )
    return replace(
        brief,
        lines=[_first_step(result, stops[1]), *brief.lines],
        lead_tables=[_prices(result, stops), *brief.lead_tables],
        tables=[
            *decisions.differing(result.study, "The policy at each step", named),
            *brief.tables,
        ],
        lead_figure="front",
        method=[*brief.method, knee],
        method_tables=[_policies(result, stops)],
    )


def rows(result: Front) -> list[dict[str, Any]]:
    return [evaluation.flat(p) | {"knee": i == result.knee} for i, p in enumerate(result.front)]


def plots(result: Front) -> Plots:
    return {"front": partial(_front, result), **evaluation.plots(result.front[0])}


def steps(result: Front) -> list[int]:
    """A few places in the front, from the cheapest on, at each of which the price goes up."""
    gain, extra = _from_cheapest(result)
    hull = [0]  # a policy above the lower hull is a worse buy than the one after it
    for place in range(1, len(gain)):
        if gain[place] <= gain[hull[-1]]:
            continue
        while len(hull) > 1 and _price(gain, extra, *hull[-2:]) >= _price(
            gain, extra, hull[-1], place
        ):
            hull.pop()
        hull.append(place)
    evenly = np.linspace(0, gain[hull[-1]], _MOST_STEPS + 1)
    return sorted({hull[np.abs(gain[hull] - wanted).argmin()] for wanted in evenly})


def _from_cheapest(result: Front) -> tuple[np.ndarray, np.ndarray]:
    """Each policy's gain in reliability and its extra cost."""
    names = (result.against, "cost")
    means = np.array([[point.metrics[name].mean for name in names] for point in result.front])
    gain, extra = (means - means[0]).T
    return np.abs(gain), extra


def _price(gain: np.ndarray, extra: np.ndarray, first: int, second: int) -> float:
    return float((extra[second] - extra[first]) / (gain[second] - gain[first]))


def _first_step(result: Front, place: int) -> str:
    cost, against = measure(result.study), measure(result.study, result.against)
    cheapest, step = result.front[0].metrics, result.front[place].metrics
    extra = step["cost"].mean - cheapest["cost"].mean
    before, after = (against.mean(metrics[result.against], 3) for metrics in (cheapest, step))
    return (
        f"That is the cheapest of {counted(len(result.front), 'policy')} on the front. The first "
        f"step from it costs {cost.with_unit(cost.about(extra, 2) + ' more')}. {against.label}: "
        f"from {before} to {against.with_unit(after)}{_at_own_values(result)}."
    )


def _at_own_values(result: Front) -> str:
    """The steps are not averaged over the uncertain inputs, as the leading figures are."""
    return ", at the study's own values" if result.front[0].uncertainty else ""


def _prices(result: Front, stops: list[int]) -> Table:
    cost, against = measure(result.study), measure(result.study, result.against)
    gain, extra = _from_cheapest(result)
    amount, heading, unit = _priced_amount(result, gain[stops[-1]])
    first = result.front[0].metrics
    body = [("Cheapest", against.cell(first[result.against]), "", "", _cost(result, 0))]
    for number, (before, place) in enumerate(pairwise(stops), 1):
        more = cost.about(extra[place], 2)
        if first["cost"].mean > 0:
            more += f" ({percent(extra[place] / first['cost'].mean)})"
        price = cost.about(_price(gain, extra, before, place) * amount, 2)
        reliability = against.cell(result.front[place].metrics[result.against])
        body.append(
            (f"Step {number}", reliability, more, f"{price} {unit}".strip(), _cost(result, place))
        )
    header = ("", against.caption, "Above the cheapest", heading, _cost_heading(result))
    return Table(f"The price of each step in reliability{_at_own_values(result)}", header, body)


def _priced_amount(result: Front, whole_gain: float) -> tuple[float, str, str]:
    """A round amount of reliability to put a price on, that price's heading, and its unit."""
    cost, against = measure(result.study), measure(result.study, result.against)
    first, last = (
        point.metrics[result.against].mean for point in (result.front[0], result.front[-1])
    )
    way = "more" if last > first else "less"
    if against.currency is None and against.unit == cost.unit != "":  # the time cancels out
        return (
            1 / against.factor,
            "Price of one more" if way == "more" else "Price of avoiding one",
            "",
        )
    amount = 10.0 ** (place_of(whole_gain * against.factor, 2) + 1)
    if against.percent:
        amount = min(amount, 1.0)
        return amount / 100, f"Price of {counted(amount, 'point')} {way}", cost.unit
    amount /= against.factor
    return amount, f"Price of {against.about(amount)} {way}", cost.unit


def _cost(result: Front, place: int) -> str:
    point = result.front[place]
    doubt = point.uncertainty
    return measure(result.study).cell(doubt.cost if doubt else point.metrics["cost"])


def _cost_heading(result: Front) -> str:
    caption = measure(result.study).caption
    return f"{caption}, 95% range" if result.front[0].uncertainty else caption


def _policies(result: Front, stops: list[int]) -> Table:
    against, count = measure(result.study, result.against), len(result.front)
    stride = -(-count // _MOST_ROWS)
    places = sorted({*range(0, count, stride), *stops, result.knee, count - 1})
    marks = {place: f"step {number}" for number, place in enumerate(stops)} | {0: "cheapest"}
    marks[result.knee] = ", ".join(filter(None, [marks.get(result.knee), "knee"]))
    header, body = ["", against.caption, _cost_heading(result)], []
    for place in places:
        reliability = against.cell(result.front[place].metrics[result.against])
        body.append([marks.get(place, ""), reliability, _cost(result, place)])
    if decisions.are_few(chosen := [result.front[place].decision for place in places]):
        header.append("Decision")
        body = [
            [*row, decisions.in_words(result.study, d)] for row, d in zip(body, chosen, strict=True)
        ]
    title = with_intervals("The front", [result.front[0].metrics["cost"]])
    title += f" ({len(places)} of {count} policies)" * (len(places) < count)
    return Table(title, header, body)


def _step_labels(x: np.ndarray, y: np.ndarray, places: list[int]) -> dict[int, str]:
    """By place. Steps that lie too close for two labels share one."""
    labels: dict[int, str] = {}
    for number, place in enumerate(places, 1):
        last = next(reversed(labels), None)
        if last is not None and all(
            abs(v[place] - v[last]) <= _CROWDED * np.ptp(v) for v in (x, y)
        ):
            labels[last] += f", {number}"
        else:
            labels[place] = str(number)
    return labels


def _front(result: Front, axes: Axes) -> None:
    costs = [point.metrics["cost"] for point in result.front]
    x, x_reach = reaches([point.metrics[result.against] for point in result.front])
    y, y_reach = reaches(costs)
    label = with_intervals("policies", costs)
    axes.errorbar(x, y, y_reach, x_reach, "o-", ms=4, lw=1, label=label)
    if band := [
        (a, p.uncertainty.cost) for a, p in zip(x, result.front, strict=True) if p.uncertainty
    ]:
        across, low, high = np.array([(a, cost.low, cost.high) for a, cost in band]).T
        label = "95% range of the cost, from the inputs"
        axes.fill_between(across, low, high, color="tab:blue", alpha=0.15, lw=0, label=label)
    stops = steps(result)
    ring: dict[str, Any] = {"markerfacecolor": "none", "markeredgewidth": 2}
    axes.plot(x[0], y[0], "o", color="tab:red", ms=14, label="cheapest", **ring)
    if later := stops[1:]:
        axes.plot(x[later], y[later], "o", color="black", ms=5, zorder=3, label="steps")
    for place, text in _step_labels(x, y, later).items():
        axes.annotate(text, (x[place], y[place]), (5, 6), textcoords="offset points")
    if current := result.front[0].current:
        at = [current.metrics[name].mean for name in (result.against, "cost")]
        axes.plot(*at, "D", color="tab:gray", label="current policy")
    axes.margins(y=0.09)  # room for the number of the dearest step
    axes.set_title("What reliability costs")
    label_axis(axes.xaxis, measure(result.study, result.against))
    label_axis(axes.yaxis, measure(result.study))
    axes.legend()
