"""How much room there is around each decision: its near-best range and its cost curve."""

from functools import partial
from textwrap import fill
from typing import Any

import numpy as np

from optimaint.base.exhibit import Drawing, Table
from optimaint.base.text import literal, number, singular
from optimaint.report.views.charts import plain_log_ticks
from optimaint.results.names import decision_name, decision_value
from optimaint.results.records import Optimum, Quantity
from optimaint.results.viewing import Axes, Plots

_MOST_IN_WORDS, _MOST_PANELS = 1, 6
_NEAR, _TOP = 1, 6  # percent


def lines(best: Optimum) -> list[str]:
    if not 0 < len(best.near_best) <= _MOST_IN_WORDS:
        return []
    return [f"{_near(best)}: {decision_name(name)} {_span(best, name)}." for name in best.near_best]


def tables(best: Optimum) -> list[Table]:
    if len(best.near_best) <= _MOST_IN_WORDS:
        return []
    rows = [
        (_label(q), decision_value(best.decision[q.name], q.unit), _span(best, q.name))
        for q in (_quantity(best, name) for name in best.near_best)
    ]
    how = "for each component alone" if best.by_own_cost else "with the others held"
    return [Table(f"Room in each decision, {how}", ("", "Chosen", _near(best)), rows)]


def plots(best: Optimum) -> Plots:
    return {"cost_curve": partial(_curve, best, names[0])} if (names := _drawn(best)) else {}


def figures(best: Optimum) -> dict[str, Drawing]:
    """In place of the one curve that fits on one pair of axes."""
    return {"cost_curve": partial(_panels, best)} if _drawn(best) else {}


def _near(best: Optimum) -> str:
    if best.by_own_cost:
        return "Within 1% of its own least cost"
    limited = not all(all(curve.within_limits) for curve in best.curves.values())
    return "Within 1% of the least cost" + (", and within the limits" if limited else "")


def _quantity(best: Optimum, name: str) -> Quantity:
    """The search may have added decisions to the study's own."""
    return next((q for q in best.study.decisions if q.name == name), Quantity(name, name, ""))


def _label(quantity: Quantity) -> str:
    name = decision_name(quantity.name)
    return name if name != quantity.name or name == quantity.label else f"{name}, {quantity.label}"


def _span(best: Optimum, name: str) -> str:
    (low, high), unit = best.near_best[name], _quantity(best, name).unit
    if low == high:
        return f"only at {number(low, 7)} {singular(unit) if low == 1 else unit}".strip()
    values = best.curves[name].values
    is_open = high == values[-1] > best.decision[name]  # type: ignore[operator]
    text = f"from {number(low, 7)} to {number(high, 7)} {unit}".strip()
    return f"{text}, the most that was tried" if is_open else text


def _drawn(best: Optimum) -> list[str]:
    """Of many curves, those that rise furthest."""
    names = [name for name, curve in best.curves.items() if len(curve.values) > 1]
    steepest = sorted(names, key=lambda name: -max(best.curves[name].extra))[:_MOST_PANELS]
    return [name for name in names if name in steepest]


def _panels(best: Optimum, figure: Any) -> None:
    names = _drawn(best)
    columns = min(len(names), 2)
    rows = -(-len(names) // columns)
    figure.set_size_inches(7.5, 0.8 + (2.8 if len(names) == 1 else 2.2) * rows)
    legend: dict[str, Any] = {}
    for place, name in enumerate(names, 1):
        _draw(best, name, axes := figure.add_subplot(rows, columns, place))
        handles, labels = axes.get_legend_handles_labels()
        legend |= dict(zip(labels, handles, strict=True))
    some = f", for {len(names)} of {len(best.curves)}" if len(best.curves) > _MOST_PANELS else ""
    figure.suptitle(f"What it costs to move one decision{some}", fontsize=11)
    figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=4)


def _curve(best: Optimum, name: str, axes: Axes) -> None:
    _draw(best, name, axes)
    axes.set_title("What it costs to move one decision")
    axes.legend()


def _draw(best: Optimum, name: str, axes: Axes) -> None:
    from matplotlib.ticker import FuncFormatter

    curve, quantity, chosen = best.curves[name], _quantity(best, name), float(best.decision[name])
    values, allowed = np.array(curve.values), np.array(curve.within_limits)
    extra, reach = 100 * np.array(curve.extra), 100 * np.array(curve.margin)
    label = "its own cost, alone" if best.by_own_cost else "cost"
    label += ", with 95% intervals" if reach.any() else ""
    line = "o:" if isinstance(best.decision[name], int) else "o-"  # nothing lies between
    axes.errorbar(values, extra, reach if reach.any() else None, fmt=line, ms=3, label=label)
    if not allowed.all():
        axes.plot(
            values[~allowed], extra[~allowed], "x", color="tab:red", zorder=3, label="past a limit"
        )
    axes.axvspan(*best.near_best[name], color="tab:green", alpha=0.15, lw=0, label="within 1%")
    axes.axhline(_NEAR, color="tab:green", lw=0.8)
    axes.axvline(chosen, color="black", ls="--", lw=1, label="chosen")
    next_best = extra[values != chosen].min()  # which a whole step may put far higher
    axes.set_ylim(max(min(extra.min(), 0), -_TOP) - 0.4, max(_TOP, 1.15 * next_best))
    caption = _label(quantity) + (f" ({quantity.unit})" if quantity.unit else "")
    axes.set(xlabel=literal(fill(caption, 40)), ylabel="Extra cost (%)")
    if quantity.log and values[-1] > 8 * values[0] > 0:
        axes.set_xscale("log")
        plain_log_ticks(axes.xaxis, values[0], values[-1])
    else:
        axes.locator_params("x", nbins=5, integer=isinstance(best.decision[name], int))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 6)))
