"""The monitoring model's own figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from optimaint.base.text import literal, number
from optimaint.models.shm.settings import MonitoringSettings
from optimaint.models.shm.tree import LEAVES, Choice, Tree

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Spot = tuple[float, float]


def draw_profile(data: Mapping[str, Any], campaigns: Sequence[float], figure: Figure) -> None:
    figure.set_size_inches(7, 5.2)
    axes, index = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    axes.plot(data["time"], data["damage"], label="damage")
    axes.plot(data["time"], data["failure"], color="tab:red", label="failure")
    axes.plot(data["year"], data["annual_failure"], ".:", color="tab:red", label="annual failure")
    for place, time in enumerate(campaigns):
        axes.axvline(time, color="tab:gray", ls="--", lw=1, label=None if place else "campaign")
        index.axvline(time, color="tab:gray", ls="--", lw=1)
    axes.set(title="Damage and failure over the life (exact)", ylabel="Probability")
    axes.legend()
    index.plot(data["year"], np.array(data["reliability_index"], float), ".-", color="tab:green")
    index.set(xlabel="Time (years)", ylabel="Annual reliability index")


def draw_detection(settings: MonitoringSettings, figure: Figure) -> None:
    law, methods = settings.deterioration, settings.monitors()
    damage = np.linspace(0, 1.6 * max(law.failure_threshold, *(m.alpha for m in methods)), 400)[1:]
    axes = figure.add_subplot()
    for method in methods:
        label = literal(f" {method.name}: α = {method.alpha:.3g}, β = {method.spread:.3g}")
        axes.plot(damage, special.ndtr(np.log(damage / method.alpha) / method.spread), label=label)
    axes.axvline(law.damage_threshold, color="tab:gray", ls="--", lw=1, label=" damage threshold")
    axes.axvline(law.failure_threshold, color="tab:red", ls="--", lw=1, label=" failure threshold")
    axes.set(title="Probability of detection", xlabel="Damage D", ylabel="POD")
    axes.legend()


def draw_value(over_time: Mapping[str, Any], currency: str, figure: Figure) -> None:
    figure.set_size_inches(7, 5.6)
    cost, value = figure.subplots(2, sharex=True)
    for axes, key, label in (
        (cost, "monitored", "monitor, then the better action"),
        (cost, "blind_repair", "blind repair"),
        (cost, "do_nothing", "do nothing"),
        (value, "value_of_information", "value of information, net of its cost"),
        (value, "saving", "saving against doing nothing"),
    ):
        axes.plot(over_time["time"], over_time[key], label=label)
        axes.legend()
    unit = literal(f" ({currency})" if currency else "")
    cost.set(title="One campaign, by its time (exact)", ylabel=f"Life-cycle cost{unit}")
    value.set(xlabel="Time of the campaign (years)", ylabel=f"Value of monitoring{unit}")


def draw_tree(tree: Tree, currency: str, figure: Figure) -> None:
    """Rows 0 to 17 are the leaves. What rollback chooses is drawn in bold."""
    figure.set_size_inches(10, 6.8)
    axes = figure.add_subplot()
    axes.set(xlim=(-0.1, 7.4), ylim=(17.7, -1.5))
    axes.set_axis_off()
    axes.set_title(
        literal(
            f"Decision tree for a structure that stands at year {tree.time:g}\nExpected costs "
            f"from then on ({currency}), discounted to year 0. Squares are decisions, circles "
            "are chance; rollback's choices are bold."
        ),
        fontsize=10,
    )
    root, look = (0.0, 7.0), (1.15, 11.5)
    monitors = tree.monitored < min(tree.blind.costs)
    axes.plot(*root, "s", color="white", markeredgecolor="black", markersize=10, zorder=3)
    _branch(axes, root, (2.5, 2.5), "M0: do not monitor", bold=not monitors)
    _branch(axes, root, look, "M1: monitor", bold=monitors)
    _node(axes, look, "o", tree.monitored)
    for place, choice in enumerate((tree.blind, *tree.outcomes)):
        here = (2.5, 6 * place + 2.5)
        if place:
            seen = ("De0: no flag", "De1: flag")[place - 1]
            _branch(axes, look, here, f"{seen}, {choice.probability:.3g}")
        _draw_choice(axes, choice, here, first_row=6 * place)
    for x, text in ((6.6, "Probability"), (7.3, "Cost")):
        axes.text(x, -0.9, text, fontsize=9, ha="right", va="center", weight="bold")


def _draw_choice(axes: Axes, choice: Choice, here: Spot, first_row: int) -> None:
    """A decision to repair or not, and the three leaves of each."""
    _node(axes, here, "s", min(choice.costs))
    for action, leaves in enumerate(choice.leaves):
        top = first_row + 3 * action
        chance, name = (3.75, top + 1.0), ("R0: do nothing", "R1: repair")[action]
        _branch(axes, here, chance, name, bold=action == choice.repairs)
        _node(axes, chance, "o", choice.costs[action])
        for row, (outcome, leaf) in enumerate(zip(LEAVES, leaves, strict=True), top):
            _branch(axes, chance, (5.5, row), outcome)
            cells = {5.8: f"B{row + 1}", 6.6: f"{leaf.probability:.3g}", 7.3: number(leaf.cost)}
            for x, text in cells.items():
                axes.text(x, row, text, fontsize=9, ha="right", va="center")


def _branch(axes: Axes, start: Spot, end: Spot, text: str, bold: bool = False) -> None:
    colour, width = ("tab:blue", 2.5) if bold else ("tab:gray", 1.0)
    bend = start[0] + 0.15
    axes.plot([start[0], bend, end[0]], [start[1], end[1], end[1]], color=colour, lw=width)
    axes.text(bend + 0.04, end[1] - 0.12, text, fontsize=9, va="bottom")


def _node(axes: Axes, at: Spot, marker: str, cost: float) -> None:
    axes.plot(*at, marker, color="white", markeredgecolor="black", markersize=10, zorder=3)
    axes.text(at[0] - 0.09, at[1] + 0.17, number(cost), fontsize=9, ha="right", va="top")
