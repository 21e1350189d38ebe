"""The winner of a search, with its convergence and the cost landscape that it saw."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from optimaint.base.text import literal
from optimaint.report.views import curves, decisions, evaluation
from optimaint.report.views.brief import Brief
from optimaint.report.views.charts import label_axis, plain_log_ticks
from optimaint.results.measures import Measure, measure, percent
from optimaint.results.records import (
    Estimate,
    Optimum,
)
from optimaint.results.viewing import Axes, Plots

_STYLES = {"ga": ("GA", "tab:red", "*", 15), "grid": ("Grid", "tab:blue", "s", 8)}
_PERCENT_LEVELS = (0, 0.5, 1, 2, 5, 10, 20, 50, 100)
rows = evaluation.rows


def summary(best: Optimum) -> Brief:
    brief = with_room(evaluation.summary(best, best.search), best)
    if not best.bound:
        return brief
    found, cost = best.metrics["cost"], measure(best.study)
    gap = Estimate(*(x / best.bound - 1 for x in asdict(found).values()))
    line = (
        f"This rule is {Measure('', '', 100, percent=True).phrase(gap)} above the best that any "
        f"policy can do, which is {cost.with_unit(cost.about(best.bound, 4))}."
    )
    return replace(brief, lines=[*brief.lines, line])


def with_room(brief: Brief, best: Optimum) -> Brief:
    """With the near-best ranges and the cost curves."""
    return replace(
        brief,
        lines=[*_plainer(best), *curves.lines(best), *brief.lines],
        lead_tables=[*brief.lead_tables, *curves.tables(best)],
        lead_figure=next(iter(curves.plots(best)), ""),
    )


def _plainer(best: Optimum) -> list[str]:
    if (plain := best.plainer) is None:
        return []
    cost, saving = measure(best.study), plain.saving
    if not saving.excludes_zero:
        verdict = "costs the same, within the noise"
    elif saving.mean < 0:
        verdict = f"costs less, by {cost.phrase(-saving)}"
    else:
        share = percent(saving.mean / (best.metrics["cost"].mean or saving.mean))
        verdict = f"costs {share} more, which is {cost.phrase(saving)}"
    return [f"The best plain rule {verdict}: {plain.policy} ({decisions.pairs(plain.decision)})"]


def plots(best: Optimum, searches: Sequence[Optimum] = ()) -> Plots:
    searches = searches or [best]
    found: Plots = {"convergence": partial(_convergence, searches)} if best.search.together else {}
    if searches[-1].search.landscape:
        found["landscape"] = partial(_landscape, searches)
    return found | curves.plots(best) | evaluation.plots(best)


def _convergence(optima: Sequence[Optimum], axes: Axes) -> None:
    for optimum in optima:
        name, colour, marker, size = _STYLES[optimum.search.method]
        if optimum.search.history:
            effort, best = np.array(optimum.search.history).T
            axes.step(effort, best, where="post", color=colour, label=f"{name}: its own estimate")
        cost = optimum.metrics["cost"]
        axes.errorbar(
            optimum.search.replications or optimum.search.evaluations,
            cost.mean,
            [[cost.mean - cost.low], [cost.high - cost.mean]],
            fmt=marker,
            markersize=0.7 * size,
            color=colour,
            capsize=4,
            label=f"{name}: winner" + (" on fresh scenarios, 95%" if optimum.run.samples else ""),
        )
    lowest = min(optimum.metrics["cost"].mean for optimum in optima)
    bottom, top = axes.get_ylim()
    ceiling = 1.05 * max(1.1 * lowest, *(optimum.metrics["cost"].high for optimum in optima))
    if 0 < ceiling < top:  # a poor start would flatten all that matters
        seen = [cost for optimum in optima for _, cost in optimum.search.history]
        axes.set_ylim(max(bottom, 0.985 * min(lowest, *seen)), ceiling)
    axes.set(
        title="Best cost against effort",
        xscale="log",
        xlabel="Replications" if optima[0].search.replications else "Policies scored",
    )
    label_axis(axes.yaxis, measure(optima[0].study))
    axes.legend()


def _landscape(optima: Sequence[Optimum], axes: Axes) -> None:
    """The last search's landscape, with every winner on it."""
    study, seen = optima[-1].study, optima[-1].search.landscape
    assert seen is not None
    shown = [study.quantity(name) for name in seen.decisions]
    values, cost = np.array(seen.values), np.array(seen.cost)
    for quantity, axis, own in zip(shown, "xy", values, strict=False):
        is_symbol = "." not in quantity.name and quantity.name != quantity.label
        caption = f"{quantity.name}: {quantity.caption}" if is_symbol else quantity.caption
        scale = "log" if quantity.log else "linear"
        axes.set(**{f"{axis}label": literal(caption), f"{axis}scale": scale})
        if quantity.log:
            plain_log_ticks(getattr(axes, f"{axis}axis"), own.min(), own.max())
        elif not (own % 1).any():
            getattr(axes, f"{axis}axis").get_major_locator().set_params(integer=True)
    if len(shown) == 1:
        axes.plot(values[0], cost, ".", color="tab:gray", label="policies scored")
        label_axis(axes.yaxis, measure(study))
    else:
        _surface(axes, values, cost, [quantity.log for quantity in shown])
    for optimum in reversed(optima):
        name, colour, marker, size = _STYLES[optimum.search.method]
        if all(key in optimum.decision for key in seen.decisions):
            place = [float(optimum.decision[key]) for key in seen.decisions]
            x, y, *_ = (*place, optimum.metrics["cost"].mean)
            style: dict[str, Any] = {"color": colour, "ms": size, "mec": "white", "clip_on": False}
            axes.plot([x], [y], marker, label=f"{name} winner", **style)
    axes.set_title("Lowest cost that the search saw")
    axes.legend()


def _surface(axes: Axes, values: np.ndarray, cost: np.ndarray, logs: Sequence[bool]) -> None:
    from matplotlib.colors import BoundaryNorm
    from matplotlib.tri import Triangulation

    excess = 100 * (cost - cost.min()) / (abs(cost.min()) or np.ptp(cost) or 1)
    norm = BoundaryNorm(_PERCENT_LEVELS, 256, extend="max")
    colours: dict[str, Any] = {"norm": norm, "cmap": "viridis_r"}
    scaled = [np.log(v) if log else v for v, log in zip(values, logs, strict=True)]
    try:
        x, y = ((v - v.min()) / (np.ptp(v) or 1) for v in scaled)
        mesh = Triangulation(values[0], values[1], Triangulation(x, y).triangles)
        axes.tricontourf(mesh, excess, _PERCENT_LEVELS, extend="max", alpha=0.75, **colours)
    except (RuntimeError, ValueError):
        pass  # too few points for a surface, or all in one line: the dots say it all
    dots = axes.scatter(values[0], values[1], 8, excess, linewidths=0, **colours)
    axes.figure.colorbar(dots, ax=axes, label="% above the lowest", format="%g")
