"""A ranking: the settings by their effect on cost."""

from functools import partial
from typing import Any

import numpy as np

from optimaint.base.exhibit import Table
from optimaint.report.views import standing
from optimaint.report.views.brief import Brief
from optimaint.report.views.charts import MOST_BARS, label_axis, name_rows, reaches, with_intervals
from optimaint.report.views.evaluation import columns
from optimaint.results.measures import measure
from optimaint.results.names import setting_name
from optimaint.results.records import Ranking
from optimaint.results.viewing import Axes, Plots


def summary(result: Ranking) -> Brief:
    step, cost = f"{100 * result.change:g}%", measure(result.study)
    body = [
        (name, cost.cell(e.down), cost.cell(e.up), e.key)
        for name, e in zip(_names(result), result.effects, strict=True)
    ]
    title = with_intervals(cost.called("Change in cost").caption, [result.base.metrics["cost"]])
    leaders = ", then ".join(_names(result)[:3])
    return Brief(
        f"Cost depends most on {leaders}." if leaders else "No setting can be varied.",
        key_figures=standing.key_figures(result.base),
        lines=[
            f"Each setting was moved by {step}, for this policy: {result.base.policy}",
            standing.taken_as_exact(result),
        ],
        lead_figure="ranking",
        tables=[Table(title, ("Setting", f"Down {step}", f"Up {step}", "Key"), body)],
        method=[standing.basis(result)],
    )


def _names(result: Ranking) -> list[str]:
    return [setting_name(result.study.settings, effect.key) for effect in result.effects]


def rows(result: Ranking) -> list[dict[str, Any]]:
    unit = {"unit": result.study.metrics[0].unit}
    return [
        {"setting": e.key} | columns("down", e.down) | columns("up", e.up) | unit
        for e in result.effects
    ]


def plots(result: Ranking) -> Plots:
    return {"ranking": partial(_ranking, result)}


def _ranking(result: Ranking, axes: Axes) -> None:
    effects = result.effects[:MOST_BARS]
    for side, offset in (("down", -0.2), ("up", 0.2)):
        mean, reach = reaches([getattr(effect, side) for effect in effects])
        label = f"setting {side} {100 * result.change:g}%"
        axes.barh(np.arange(len(effects)) + offset, mean, 0.4, xerr=reach, label=label)
    name_rows(axes, _names(result)[:MOST_BARS])
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_title(with_intervals("What moves the cost", [result.base.metrics["cost"]]))
    label_axis(axes.xaxis, measure(result.study).called("Change in cost"))
    axes.legend()
