"""The figures of a plan and of a budget."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from optimaint.base.text import literal, money, printable
from optimaint.models.fleet.planning.due_job import DueJob, chance
from optimaint.models.fleet.settings.fleet import FleetSettings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKS = {
    "corrective": ("X", "tab:red"),
    "preventive": ("s", "tab:blue"),
    "inspection": ("o", "tab:green"),
}
_ROWS, _LONGEST_LABEL, _MOST_KINDS, _BARS = 25, 36, 8, 30
_DATED_DAYS = (7, 150 * 365)  # a shorter or longer plan reads better in its own unit


def draw_timeline(
    jobs: Sequence[DueJob], settings: FleetSettings, today: date, figure: Figure
) -> None:
    # In a long plan, like jobs that fall due together share a row.
    groups: dict[Any, list[DueJob]] = defaultdict(list)
    for place, job in enumerate(jobs):
        groups[(job.due_in, job.action, job.component) if len(jobs) > _ROWS else place].append(job)
    shown = list(groups.values())[:_ROWS]
    leads = [max(group, key=lambda job: job.risk) for group in shown]

    figure.set_size_inches(8, 1.8 + 0.24 * len(shown))
    axes = figure.add_subplot()
    now, due = _on_time_axis(axes, leads, settings, today)
    span = due[-1] - now or 1
    axes.hlines(range(len(shown)), now, due, color="0.8", linewidth=2)
    for action, (marker, colour) in _MARKS.items():
        if rows := [row for row, job in enumerate(leads) if job.action == action]:
            axes.plot(due[rows], rows, marker, color=colour, label=action)
    labels = []
    for row, (job, group) in enumerate(zip(leads, shown, strict=True)):
        note = chance(job.risk)
        if any(other.risk < job.risk for other in group):
            note = f"up to {note}"
        note = note if job.due_in else "overdue" if job.overdue else "now"
        axes.annotate(note, (due[row], row), (7, 0), textcoords="offset points", va="center")
        labels.append(
            f"{len(group):,} × {job.component}" if group[1:] else f"{job.unit}: {job.name}"
        )
    axes.set_yticks(range(len(shown)), [_label(label) for label in labels])
    drawn = sum(map(len, shown))
    which = "Work due" if drawn == len(jobs) else f"The first {drawn:,} of {len(jobs):,} jobs"
    axes.set_title(f"{which}, with the risk of failure before then")
    axes.set(xlim=(now - 0.02 * span, now + 1.25 * span), ylim=(len(shown) - 0.4, -0.6))
    if due[-1] == now:
        axes.set_xticks([now], ["today"])
    axes.grid(axis="y", visible=False)
    figure.legend(loc="outside lower center", ncols=3)


def draw_workload(
    jobs: Sequence[DueJob], settings: FleetSettings, today: date, figure: Figure
) -> None:
    axes = figure.add_subplot()
    now, due = _on_time_axis(axes, jobs, settings, today)
    kinds = [f"{job.verb} {job.component}" for job in jobs]
    shown = [kind for kind, _ in Counter(kinds).most_common(_MOST_KINDS)]
    groups = np.array([kind if kind in shown else "Other work" for kind in kinds])
    names = list(dict.fromkeys(groups.tolist()))
    edges = np.linspace(now, due[-1] if due[-1] > now else now + 1, _BARS + 1)
    *_, bars = axes.hist([due[groups == name] for name in names], edges.tolist(), stacked=True)
    handles: Any = bars if len(names) > 1 else [bars]
    axes.set(title="When each part's next job is due", ylabel="Jobs")
    axes.locator_params("y", integer=True)
    figure.legend(handles, map(_label, names), loc="outside lower center", ncols=3)


def draw_budget(
    years: Sequence[Mapping[str, Any]], period: str, currency: str, figure: Figure
) -> None:
    figure.set_size_inches(8, 5.2)
    costs, failures = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    place = [year["year"] for year in years]
    ranges = [{"mean": year["failures"], **year["failures_range"]} for year in years]
    for axes, spreads in ((costs, [year["cost"] for year in years]), (failures, ranges)):
        mean, low, high = ([spread[key] for spread in spreads] for key in ("mean", "p10", "p90"))
        axes.bar(place, mean, color="tab:blue", alpha=0.55, label="expected")
        axes.vlines(place, low, high, color="0.15", label="10% to 90% of what may happen")
        axes.plot([*place, *place], [*low, *high], "_", color="0.15")
        axes.grid(axis="x", visible=False)
    costs.yaxis.set_major_formatter(lambda value, _: literal(money(value, currency)))
    costs.set(title="The budget", ylabel="Cost")
    failures.set(xlabel=literal(period), ylabel="Failures", xlim=(0.4, len(years) + 0.6))
    failures.locator_params("x", integer=True, min_n_ticks=1)
    figure.legend(*costs.get_legend_handles_labels(), loc="outside lower center", ncols=2)


def _on_time_axis(
    axes: Axes, jobs: Sequence[DueJob], settings: FleetSettings, today: date
) -> tuple[float, np.ndarray]:
    """Where today and each job lie along the axis, which shows dates if it can."""
    from matplotlib import dates

    due = np.array([job.due_in for job in jobs])
    days = due / 24 / settings.hour if settings.hour else 0 * due
    if not _DATED_DAYS[0] <= days[-1] <= _DATED_DAYS[1]:
        axes.set_xlabel(literal(f"From {today}, in {settings.time_unit}"))
        return 0.0, due
    locator = dates.AutoDateLocator(minticks=3, maxticks=8)
    axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    return dates.date2num(today), dates.date2num(today) + days


def _label(text: str) -> str:
    text = " ".join(printable(text).split())
    return literal(text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…")
