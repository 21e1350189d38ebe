"""A sample path of the crack under a policy (the paper's Figure 1)."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from optimaint.models.blade.kernel import Case, advance
from optimaint.models.blade.simulation import Simulator
from optimaint.models.blade.weather import Weather, spells
from optimaint.protocol import Streams

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LIVES = 4
_MARKS = {
    "routine": ("routine inspection", "|", "tab:gray"),
    "reactive": ("reactive inspection", "|", "tab:orange"),
    "repairs": ("repair", "v", "tab:green"),
    "preventive": ("preventive replacement", "s", "tab:purple"),
    "corrective": ("corrective replacement", "X", "tab:red"),
}


def draw_path(simulator: Simulator, policy: Mapping[str, float], figure: Figure) -> None:
    steps = min(_LIVES * simulator.life, simulator.settings.horizon or 20_000)
    from_new = simulator.settings.model_copy(update={"horizon": steps})
    path = _trace(Simulator(from_new, simulator.assumed), policy)
    time = np.arange(1, steps + 1)
    critical = simulator.settings.growth.critical_size
    figure.set_size_inches(8, 4.8)
    axes, actions = figure.subplots(2, sharex=True, height_ratios=(3, 1.2))
    axes.plot(time.repeat(2), np.ravel([path["found"], path["crack"]], "F"), label="crack D")
    axes.axhline(critical, color="tab:red", linewidth=1, label="failure L_c")
    axes.axhline(policy["L_p"], color="tab:purple", linewidth=1, ls="--", label="replace L_p")
    if "k" in policy:
        axes.plot(time, path["controller"], color="tab:orange", lw=1, label="monitor's estimate")
        alarm = policy["k"] * policy["L_p"]
        axes.axhline(alarm, color="tab:orange", linewidth=1, ls=":", label="inspect L_m")
    axes.set(title="One simulated history", ylabel="Crack size", ylim=(0, 1.3 * critical))
    for row, (name, (_, marker, colour)) in enumerate(_MARKS.items()):
        when = time[np.diff(path[name], prepend=0) > 0]
        actions.plot(when, np.full(len(when), row), marker, color=colour, markeredgewidth=1.5)
    actions.set_yticks(range(len(_MARKS)), [label for label, _, _ in _MARKS.values()])
    actions.set(xlabel="Time (steps)", ylim=(len(_MARKS) - 0.5, -0.5))
    figure.legend(loc="outside lower center", ncols=5)


def _trace(simulator: Simulator, policy: Mapping[str, float]) -> dict[str, list[float]]:
    """The state and the counts after each step of one replication."""
    streams = Streams(1, (0,))
    rules = simulator.rules({name: np.array([value]) for name, value in policy.items()})
    material = simulator.material(streams)
    state, counts = simulator.start(rules, streams)
    watched = state._asdict() | counts._asdict()
    path: dict[str, list[float]] = {name: [] for name in ("crack", "controller", *_MARKS)}
    found, asset = [], simulator.asset
    endless = spells(simulator.settings, simulator.assumed, streams)
    steps = chain.from_iterable(zip(*s, strict=True) for s in endless)
    for done in range(simulator.window):
        weather = Weather(*(values[None] for values in next(steps)))
        size = state.crack.item(0)  # the kernel keeps only what is left after the step's work
        gain = (
            weather.growth.item(0) * size ** float(asset.half_exponent)
            + weather.shock.item(0) * size
        )
        found.append(size + gain if 0 < size <= asset.critical_size else size)
        advance(done, Case(weather, material, asset, simulator.beliefs, rules, state, counts))
        for name, values in path.items():
            values.append(watched[name].item(0))
    return path | {"found": found}
