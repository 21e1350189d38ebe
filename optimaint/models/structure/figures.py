"""The structure's own figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from optimaint.base.text import counted, literal
from optimaint.models.structure.knowledge import Knowledge
from optimaint.models.structure.policies import rules
from optimaint.models.structure.settings import StructureSettings
from optimaint.models.structure.simulation.rules import LEAST_CHANCE, risk
from optimaint.protocol import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PART_LIVES, _MOST_LIVES, _FEWEST_LIVES = 6_000, 200, 6
_ROWS = 28
_WAIT = "#d9d9d9"
_VISITS = {"wait": _WAIT, "visit": "#009e73"}
_ACTIONS = {"leave": _WAIT, "inspect": "#0072b2", "repair": "#d55e00"}


def draw_rule(settings: StructureSettings, policy: Mapping[str, float], figure: Figure) -> None:
    """Two charts by year and risk. A rule weighs more than those two, so a cell may be mixed."""
    lives = min(max(_PART_LIVES // settings.parts, _FEWEST_LIVES), _MOST_LIVES)
    structure, parts = _decisions(settings, rules(settings, policy), lives)
    figure.set_size_inches(7.5, 7)
    top, bottom = figure.subplots(2, sharex=True)
    within = f"of failing\nwithin {counted(settings.look_ahead[0], 'year')}"
    _chart(top, structure, _VISITS, settings.life)
    top.set(title="When to visit", ylabel=f"The structure's chance {within}")
    _chart(bottom, parts, _ACTIONS, settings.life)
    bottom.set(title="On a visit, what to do with each part", ylabel=f"The part's chance {within}")
    bottom.set_xlabel(
        f"Year of service\nThe rule's orders in {lives} simulated lives. A split cell shows their "
        "shares; a blank one did not arise.",
        fontsize=9,
    )
    if settings.policy == "thresholds":
        for axes, name in ((top, "visit"), (bottom, "inspect"), (bottom, "repair")):
            axes.hlines(policy[name], -0.5, policy["last_year"] + 0.5, "black", lw=1)


def _decisions(settings: StructureSettings, rule: Any, lives: int) -> tuple[Array, Array]:
    """Rows of year, risk and order: for the structure, and for each part on a visit."""
    generator, structure, parts = np.random.default_rng(0), [], []
    for _ in range(lives):
        known = Knowledge(settings)
        for year in range(settings.life):
            orders = known.orders(rule)
            structure.append((year, orders.risk, orders.actions.any()))
            if orders.actions.any():
                risks = map(risk, orders.parts["now"], orders.parts["soon"])
                parts += [(year, *pair) for pair in zip(risks, orders.actions, strict=True)]
            known.follow(orders.actions, generator)
    return np.array(structure, float), np.array(parts, float).reshape(-1, 3)


def _chart(axes: Axes, decisions: Array, colours: Mapping[str, str], life: int) -> None:
    from matplotlib.patches import Patch

    years, risks, orders = decisions.T
    logs = np.log10(risks.clip(LEAST_CHANCE))
    acted = logs[orders > 0] if orders.any() else logs
    high = min(logs.max(initial=np.log10(LEAST_CHANCE)) + 0.1, 0.0)
    low = max(logs.min(initial=high) - 0.1, acted.min(initial=high) - 1.5)
    edges = np.linspace(low, high, _ROWS + 1)
    cells = (np.arange(life + 1) - 0.5, edges, np.arange(len(colours) + 1) - 0.5)
    counts = np.histogramdd((years, logs, orders), cells)[0]
    year, row = np.nonzero(counts.sum(axis=2))
    shares = counts[year, row] / counts[year, row].sum(axis=1, keepdims=True)
    left, levels = year - 0.46, 10**edges
    for widths, colour in zip(0.92 * shares.T, colours.values(), strict=True):
        heights = np.diff(levels)[row]
        axes.bar(left, heights, widths, levels[row], align="edge", color=colour, linewidth=0)
        left = left + widths
    axes.set(yscale="log", ylim=(levels[0], levels[-1]), xlim=(-0.5, life - 0.5))
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    handles = [Patch(color=colour, label=name) for name, colour in reversed(list(colours.items()))]
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def draw_profile(years: Sequence[Mapping[str, Any]], currency: str, figure: Figure) -> None:
    figure.set_size_inches(7, 5.2)
    top, bottom = figure.subplots(2, sharex=True)
    for axes, name, colour in (
        (top, "spending", "tab:blue"),
        (bottom, "annual_failure_probability", "tab:red"),
    ):
        mean, low, high = (
            np.array([y[name][key] for y in years]) for key in ("mean", "low", "high")
        )
        axes.bar(range(len(years)), mean, yerr=(mean - low, high - mean), color=colour)
    unit = literal(f" ({currency})" if currency else "")
    top.set(title="Spending and risk by year, with 95% intervals", ylabel=f"Spending{unit}")
    bottom.set(xlabel="Year of service", ylabel="Chance of failure")
