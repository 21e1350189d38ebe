"""Each planned age or interval, on the curve of the risk that it heads off."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

from optimaint.base.text import literal, printable, rough
from optimaint.models.fleet.policy.policy import ComponentPolicy, Policy
from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import Distribution, quantile_of
from optimaint.models.fleet.sizing.guesses import Guesses
from optimaint.protocol import Array
from optimaint.protocol.settings import normalised

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS, _POINTS, _LONGEST_NAME = 6, 300, 30
_SHARES = (np.arange(400) + 0.5) / 400


class Panel(NamedTuple):
    name: str
    since: str
    times: Array
    failed: Array
    """The chance of a failure by each time, if no work is done."""
    marked: str
    at: float


def planned(settings: FleetSettings, chosen: Policy) -> list[tuple[Component, ComponentPolicy]]:
    """The components that have a risk to draw."""
    pairs = zip(settings.components, chosen.components, strict=True)
    return [(c, own) for c, own in pairs if own.policy != "failure" and c.failing != "never"]


def _panel(settings: FleetSettings, component: Component, chosen: ComponentPolicy) -> Panel:
    at, marked = chosen.age or chosen.interval or 0.0, "Age" if chosen.age else "Interval"
    if chosen.policy == "inspect" and component.delay is not None:
        times = np.linspace(0, max(1.2 * at, 1.05 * quantile_of(component.delay, 0.99)), _POINTS)
        failed = _by(component.delay, times)
        return Panel(component.name, "Time since the defect", times, failed, marked, at)
    times = np.linspace(0, max(1.2 * at, 2 * Guesses(settings, component).life), _POINTS)
    return Panel(component.name, "Age", times, _failed_by(component, times), marked, at)


def _by(span: float | Distribution, times: Array) -> Array:
    if isinstance(span, Distribution):
        with np.errstate(over="ignore"):
            return 1 - span.as_law().survival(times.clip(0))
    return (times >= span).astype(float)


def _failed_by(component: Component, ages: Array) -> Array:
    if wear := component.wear:
        return special.gammaincc(wear.shape * ages, wear.limit / wear.scale)
    if states := component.states:
        moves = normalised(states.transitions)
        moves[-1] = np.eye(len(moves))[-1]
        periods = (int(age / states.period + 1e-9) for age in ages)
        return np.array([np.linalg.matrix_power(moves, count)[0, -1] for count in periods])
    delay: Array = np.full(1, component.delay if isinstance(component.delay, float) else 0.0)
    if isinstance(component.delay, Distribution):
        delay = component.delay.as_law().quantile(_SHARES)
    return _by(component.life or 0.0, ages[:, None] - delay).mean(axis=1)


def draw_risks(settings: FleetSettings, chosen: Policy, figure: Figure) -> None:
    shown = [_panel(settings, *pair) for pair in planned(settings, chosen)[:_MOST_PANELS]]
    columns = min(len(shown), 2)
    rows = -(-len(shown) // columns)
    figure.set_size_inches(7.5, 0.5 + (3.2 if len(shown) == 1 else 2.5) * rows)
    figure.suptitle("The chance of a failure, if no work is done", fontsize=11)
    unit = literal(printable(settings.time_unit))
    for place, panel in enumerate(shown, 1):
        axes = figure.add_subplot(rows, columns, place)
        axes.plot(panel.times, 100 * panel.failed)
        label = f"{panel.marked}: {rough(panel.at)} {unit}"
        axes.axvline(panel.at, color="tab:red", linestyle="--", label=label)
        axes.set(
            title=literal(printable(panel.name[:_LONGEST_NAME])),
            xlabel=f"{panel.since} ({unit})",
            ylabel="Failed (%)",
            xlim=(0, panel.times[-1]),
            ylim=(0, 102),
        )
        axes.legend(loc="lower right")
