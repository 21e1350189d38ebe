"""Pieces that the plots share. Data stay in the metrics' own units, and only the ticks change."""

from collections.abc import Sequence
from textwrap import fill, shorten
from typing import Any

import numpy as np

from optimaint.base.text import literal, number
from optimaint.results.measures import Interval, Measure
from optimaint.results.records import Range
from optimaint.results.viewing import Axes

MOST_BARS = 14


def reaches(figures: Sequence[Interval | None]) -> tuple[np.ndarray, np.ndarray]:
    """Means, and the reach of their intervals as `errorbar` takes it."""
    table = np.array([(f.mean, f.low, f.high) if f else (np.nan,) * 3 for f in figures])
    mean, low, high = table.reshape(-1, 3).T
    return mean, np.array([mean - low, high - mean]).clip(0)


def with_intervals(title: str, figures: Sequence[Interval | None]) -> str:
    """The title, with a word on the intervals unless all are exact."""
    wide = [figure for figure in figures if figure and figure.low < figure.high]
    kind = "ranges" if any(isinstance(figure, Range) for figure in wide) else "intervals"
    return f"{title}, with 95% {kind}" if wide else title


def label_axis(axis: Any, shown: Measure) -> None:
    """Round ticks in the unit that people speak of."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    class Converted(MaxNLocator):
        def tick_values(self, vmin: float, vmax: float) -> Any:
            ticks = super().tick_values(vmin * shown.factor, vmax * shown.factor)
            return np.asarray(ticks) / shown.factor

    axis.set_major_locator(Converted(5 if axis.axis_name == "x" else 7, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(shown.tick))
    axis.set_label_text(literal(shown.caption))


def plain_log_ticks(axis: Any, low: float, high: float) -> None:
    """For a logarithmic axis with such values: 200 and 500, and no powers of ten."""
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

    leads = (1, 2, 5) if high < 50 * low else (1, 3) if high < 300 * low else (1,)
    axis.set_major_locator(LogLocator(subs=leads) if high > 5 * low else MaxNLocator(5))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 6)))
    axis.set_minor_formatter(NullFormatter())


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Names down the side, the first at the top."""
    short = (shorten(name, 66, placeholder="…") if " " in name else name[:66] for name in names)
    axes.set_yticks(range(len(names)), [literal(fill(name, 34)) for name in short])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(False, axis="y")


def bars(title: str, shown: Measure, rows: Sequence[tuple[str, Interval]], axes: Axes) -> None:
    """A bar for each row; of many rows, for the largest."""
    if len(rows) > MOST_BARS:
        title += f": the largest {MOST_BARS} of {len(rows):,}"
        rows = sorted(rows, key=lambda row: -abs(row[1].mean))[:MOST_BARS]
    figures = [figure for _, figure in rows]
    mean, reach = reaches(figures)
    drawn = axes.barh(range(len(rows)), mean, xerr=reach if reach.any() else None, height=0.6)
    axes.bar_label(drawn, [literal(shown.mean(figure, 3)) for figure in figures], padding=4)
    name_rows(axes, [name for name, _ in rows])
    axes.margins(x=0.2)
    label_axis(axes.xaxis, shown)
    axes.set_title(literal(fill(with_intervals(title, figures), 54)))
