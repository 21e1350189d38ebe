"""A sweep: the optimum at each value of a setting."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from optimaint.base.exhibit import Table
from optimaint.base.text import counted, literal, number
from optimaint.report.views import decisions, standing
from optimaint.report.views.brief import Brief
from optimaint.report.views.charts import label_axis, reaches, with_intervals
from optimaint.report.views.evaluation import columns, flat
from optimaint.results.measures import measure
from optimaint.results.names import decision_name, setting_name
from optimaint.results.records import (
    Sweep,
)
from optimaint.results.viewing import Axes, Plots

_MOST_LINES = 8
_MOST_COLUMNS = 7


def summary(result: Sweep) -> Brief:
    cost, points = measure(result.study), result.points
    costs = [point.optimum.metrics["cost"] for point in points]
    least, most = (cost.mean(pick(costs, key=lambda c: c.mean), 3) for pick in (min, max))
    span = least if least == most else f"from {least} to {most}"
    values = counted(len(points), "value")
    return Brief(
        f"At {values} of {_name(result)}, the best policy costs {cost.with_unit(span)}.",
        lines=[*_regrets(result), standing.taken_as_exact(result)],
        lead_tables=_tables(result),
        lead_figure="sweep",
        method=[f"Today's policy: {decisions.pairs(result.kept)}", standing.basis(result)],
    )


def _name(result: Sweep) -> str:
    return setting_name(result.study.settings, result.key)


def _tables(result: Sweep) -> list[Table]:
    cost, points = measure(result.study), result.points
    costs = [point.optimum.metrics["cost"] for point in points]
    title = with_intervals("Optima", costs)
    header = [_name(result), cost.caption, cost.called("Regret").caption]
    body = [
        [str(point.value), cost.cell(best), cost.cell(point.regret) or "does not apply"]
        for point, best in zip(points, costs, strict=True)
    ]
    if decisions.are_few(chosen := [point.optimum.decision for point in points]):
        body = [
            [*row, decisions.in_words(result.study, d)] for row, d in zip(body, chosen, strict=True)
        ]
        return [Table(title, [*header, "Decision"], body)]
    places = np.linspace(0, len(points) - 1, _MOST_COLUMNS).round().astype(int)
    policies = {str(points[place].value): chosen[place] for place in places}
    moved = decisions.differing(result.study, f"The best policy, by {_name(result)}", policies)
    return [Table(title, header, body), *moved]


def _regrets(result: Sweep) -> list[str]:
    lines = ["Regret is the extra cost of keeping today's policy."]
    if regrets := [(point.regret, point) for point in result.points if point.regret]:
        worst, point = max(regrets, key=lambda pair: pair[0].mean)
        lines[0] += f" It is largest at {point.value}: {measure(result.study).phrase(worst)}."
    if any(r.high < -0.01 * abs(point.optimum.metrics["cost"].mean) for r, point in regrets):
        lines.append(
            "Where it is negative, the search may not choose today's policy, or missed it."
        )
    return lines


def rows(result: Sweep) -> list[dict[str, Any]]:
    return [
        {result.key: p.value} | flat(p.optimum) | columns("regret", p.regret) for p in result.points
    ]


def plots(result: Sweep) -> Plots:
    kinds = {"sweep": _sweep, "regret": _regret, "decisions": _decisions}
    return {name: partial(plot, result) for name, plot in kinds.items()}


def _positions(result: Sweep, axes: Axes) -> Sequence[float]:
    values = [point.value for point in result.points]
    axes.set_xlabel(literal(_name(result)))
    if all(type(value) in (int, float) for value in values):
        return values
    axes.set_xticks(range(len(values)), [literal(str(value)) for value in values])
    return range(len(values))


def _sweep(result: Sweep, axes: Axes) -> None:
    x, costs = _positions(result, axes), [point.optimum.metrics["cost"] for point in result.points]
    best, reach = reaches(costs)
    regret, _ = reaches([point.regret for point in result.points])
    axes.errorbar(x, best, reach, fmt="o-", label=with_intervals("optimised at each value", costs))
    axes.plot(x, best + regret, "s--", markerfacecolor="none", label="today's policy")
    axes.set_title("Cost as the setting moves")
    label_axis(axes.yaxis, measure(result.study))
    axes.legend()


def _regret(result: Sweep, axes: Axes) -> None:
    regrets = [point.regret for point in result.points]
    regret, reach = reaches(regrets)
    axes.errorbar(_positions(result, axes), regret, reach, fmt="o-", color="tab:orange", capsize=3)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set_title(with_intervals("Regret of keeping today's policy", regrets))
    label_axis(axes.yaxis, measure(result.study).called("Extra cost"))


def _decisions(result: Sweep, axes: Axes) -> None:
    x, points = _positions(result, axes), [point.optimum.decision for point in result.points]
    names = {name: None for point in points for name, v in point.items() if not isinstance(v, str)}
    moving_first = sorted(names, key=lambda name: len({point.get(name) for point in points}) == 1)
    for name in moving_first[:_MOST_LINES]:
        values = np.array([point.get(name, np.nan) for point in points], float)
        largest = np.nanmax(np.abs(values)) or 1
        axes.plot(
            x, values / largest, "o-", label=literal(f" {decision_name(name)} / {number(largest)}")
        )
    axes.set(title="The optimal decisions", ylabel="Share of its largest value")
    if names:
        axes.legend()
