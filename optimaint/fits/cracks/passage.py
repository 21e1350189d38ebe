"""When cracks reach a size: as observed, and as a fitted law predicts."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from optimaint.base.exhibit import Table
from optimaint.base.text import literal
from optimaint.fits.cracks.exponential import Exponential
from optimaint.fits.cracks.paris import Paris
from optimaint.records.inspection.cracks import CrackPath, Cracks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Prediction = Callable[[list[CrackPath], float], tuple[float, float]]
"""The mean and s.d. of the time at which these cracks reach a size."""

_MOST_DRAWN = 200


def by_paris(law: Paris, paths: list[CrackPath], size: float) -> tuple[float, float]:
    """Each crack starts from its first measurement."""
    starts, sizes = np.array([(path.times[0], path.sizes[0]) for path in paths]).T
    growing = law.time_between(sizes, size)
    times = starts + growing
    return float(times.mean()), math.sqrt(times.var() + law.scatter * np.abs(growing).mean())


def by_exponential(law: Exponential, paths: list[CrackPath], size: float) -> tuple[float, float]:
    """The law tells the time since new, whatever the cracks' own starts."""
    return law.time_to(size)


def compare(
    paths: list[CrackPath], laws: Mapping[str, Prediction], critical: float | None
) -> list[dict[str, Any]]:
    """At a few round sizes. A median stays true when the slowest cracks never get there."""
    low = float(np.median([path.sizes[0] for path in paths]))
    high = float(np.median([path.sizes.max() for path in paths]))
    sizes = {critical} if critical else set()
    if high > low:
        decade = 10.0 ** math.floor(math.log10((high - low) / 5))
        tick = next(decade * k for k in (1, 2, 5, 10) if decade * k >= (high - low) / 5)
        ticks = range(math.floor(low / tick) + 1, math.floor(high / tick) + 1)
        sizes |= {float(f"{k * tick:.10g}") for k in ticks}
    rows = []
    for size in sorted(sizes):
        times = np.array([_time_at(path, size) for path in paths])
        median = statistics.median(times.tolist())
        row: dict[str, Any] = {
            "size": size,
            "reached": int((times < np.inf).sum()),
            "observed_median": median if math.isfinite(median) else None,
            "observed_sd": float(times.std(ddof=1))
            if np.isfinite(times).all() and len(times) > 1
            else None,
        }
        for name, predict in laws.items():
            row[name] = dict(zip(("mean", "sd"), predict(paths, size), strict=True))
        rows.append(row)
    return rows


def _time_at(path: CrackPath, size: float) -> float:
    """Between two measurements, the growth is taken as exponential. ±∞ outside the path."""
    if path.sizes.max() < size or path.sizes[0] > size:
        return math.inf if path.sizes[0] <= size else -math.inf
    after = max(int(np.argmax(path.sizes >= size)), 1)
    around = slice(after - 1, after + 1)
    return float(np.interp(math.log(size), np.log(path.sizes[around]), path.times[around]))


def tabulate(rows: list[dict[str, Any]], time_name: str) -> Table:
    laws = [key for key in ("paris", "exponential") if rows and key in rows[0]]
    header = ["size", "cracks there", "observed median", "observed s.d."]
    header += [f"{law.capitalize()} {what}" for law in laws for what in ("mean", "s.d.")]
    cells = [[*list(row.values())[:4], *(v for k in laws for v in row[k].values())] for row in rows]
    return Table(f"Time to reach a size, as in '{time_name}'", header, cells)


def draw(cracks: Cracks, laws: Mapping[str, Prediction], figure: Figure) -> None:
    figure.set_size_inches(max(7, 5 * len(laws)), 4.4)
    paths = cracks.paths
    low = float(np.median([path.sizes[0] for path in paths]))
    high = max(path.sizes.max() for path in paths)
    last = max(path.times[-1] for path in paths)
    sizes = np.linspace(low, high, 100)
    panels = figure.subplots(1, len(laws), sharey=True, squeeze=False)[0]
    for axes, (title, predict) in zip(panels, laws.items(), strict=True):
        for n, path in enumerate(paths[:: len(paths) // _MOST_DRAWN + 1]):
            axes.plot(path.times, path.sizes, color="0.6", lw=0.6, label=None if n else "observed")
        mean, sd = np.array([predict(paths, size) for size in sizes]).T
        axes.plot(mean, sizes, color="C1", lw=2, label="predicted mean time")
        label = "± 2 s.d."
        axes.fill_betweenx(sizes, mean - 2 * sd, mean + 2 * sd, color="C1", alpha=0.2, label=label)
        axes.set(title=title, xlabel=literal(cracks.time_name), xlim=(0, 1.1 * last))
        axes.legend(loc="upper left")
    panels[0].set_ylabel(literal(cracks.size_name))
