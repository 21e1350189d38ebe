"""A policy through time: its thresholds and events (the paper's Figures 3 and 4), and its costs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from optimaint.base.text import MONTHS, literal, money
from optimaint.models.hydro.settings import HydroSettings
from optimaint.models.hydro.thresholds import thresholds, through_the_year

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EVENTS = ("outages", "failures", "preventive", "opportunistic")
_MOST_COMPONENTS = 8


def draw_thresholds(settings: HydroSettings, policy: Mapping[str, float], figure: Figure) -> None:
    seen, flow, factor = through_the_year(settings, policy)
    rules = thresholds(settings, policy)
    figure.set_size_inches(7, 5)
    axes, river = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    seasonal = settings.policy == "seasonal"
    for c, component in enumerate(settings.components[: _MOST_COMPONENTS if seasonal else 1]):
        label = literal(component.name) if seasonal else "every component"
        axes.plot(seen, rules.preventive[c] * factor, "o-", color=f"C{c}", label=f" {label}")
        axes.plot(seen, rules.opportunistic[c] * factor, ".--", color=f"C{c}")
    axes.set(
        title="Preventive (solid) and opportunistic (dashed) thresholds",
        ylabel=literal(f"Risk ({settings.risk_label})"),
        yscale="log",
    )
    axes.legend()
    river.bar(seen, flow, color="tab:gray")
    river.set_xticks(range(12), [month[:3] for month in MONTHS])
    river.set_ylabel("Inflow (m³/s)")


def draw_events(data: Mapping[str, Any], figure: Figure) -> None:
    axes = figure.add_subplot()
    for name in EVENTS:
        axes.plot(data["month"], data[name], "o-", label=name)
    axes.set_xticks(range(1, 13), [month[:3] for month in MONTHS])
    axes.set(title="Events by month (exact)", ylabel="Expected number in one period")
    axes.legend()


def draw_years(years: Sequence[Mapping[str, Any]], currency: str, figure: Figure) -> None:
    axes, places = figure.add_subplot(), [year["year"] for year in years]
    costs = {key: [year["cost"][key] for year in years] for key in years[0]["cost"]}
    axes.bar(places, costs["mean"], color="tab:blue", alpha=0.6, label="expected")
    if "p10" in costs:
        axes.vlines(places, costs["p10"], costs["p90"], color="black", label="10% to 90%")
    axes.set(title="Cost by year", xlabel="Year", xlim=(0.4, places[-1] + 0.6))
    axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)  # type: ignore[call-arg]
    axes.yaxis.set_major_formatter(lambda value, _: literal(money(value, currency)))
    figure.legend(loc="outside lower center", ncols=2)
