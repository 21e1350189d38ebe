"""Items that are repaired and not renewed: failures by age t number (t/scale)^shape on average."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from optimaint.base.exhibit import Table
from optimaint.base.text import literal, number
from optimaint.fits.lives import verdict
from optimaint.fits.lives.component import FittedComponent
from optimaint.fits.lives.empirical import misfit
from optimaint.fits.lives.likelihood import LifeFit, NoMaximumError, fit_law
from optimaint.fits.lives.mean_count import MeanCount, mean_count
from optimaint.fits.lives.reading import record_of
from optimaint.fits.lives.trend import trend_json
from optimaint.fits.parameters import described
from optimaint.fits.result import Fit, estimates_table, intervals, rows_read
from optimaint.records.maintenance.observations import Exposure, Recurrences
from optimaint.records.maintenance.reading import Reading
from optimaint.tables import words
from optimaint.tables.table import Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@described
def fit_repairs(
    path: Source,
    *,
    time: str | None = None,
    event: str | None = None,
    item: str | None = None,
    failure: str | Sequence[str] | None = None,
    suspension: str | Sequence[str] | None = None,
    ignore: str | Sequence[str] | None = None,
    since: Any = None,
    until: Any = None,
    installed: str | None = None,
    end: str | None = None,
    count: str | None = None,
    duration: str | None = None,
    cost: str | None = None,
    component: str | None = None,
    component_column: str | None = None,
    events_file: Source | None = None,
    layout: str | None = None,
    time_unit: str | None = None,
    where: str | Sequence[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    reading: Reading | Path | str | None = None,
) -> Fit:
    """The trend in the failures of items that are repaired, and not renewed.

    Parameters
    ----------
    {path, reading, component, component_column, time, event, item}
    {installed, end, count, duration, cost}
    {failure, suspension, ignore, since, until, layout, events_file, time_unit}
    {where, date_order, decimal, sheet, encoding}

    Returns
    -------
    Fit
        The mean cumulative function, trend tests and the power-law process, in the file's unit.

    Examples
    --------
    >>> import optimaint
    >>> from pathlib import Path
    >>> days = "03-09 06-20 08-14 09-30 10-28 11-19 12-08 12-22".split()
    >>> rows = [f"P-1,2024-{day},failure" for day in days]
    >>> _ = Path("log.csv").write_text("\\n".join(["asset,date,event", *rows]))
    >>> optimaint.fit_repairs("log.csv", since="2024-01-01", until="2024-12-31").headline
    'Power law with shape 2.214 and scale 142.7 days, from 8 failures. There is a trend: ...'
    """
    record = record_of(locals() | {"covariates": ()}).observations(repairs=True)
    table, unit, repairs = record.table, record.clock.unit, record.recurrences
    if repairs is None or len(repairs.times) < 2:
        found = words.count(len(repairs.times) if repairs else 0, "failure")
        raise table.fail(f"{found} cannot settle 2 parameters.")
    spells = _between_failures(repairs)
    try:
        fit = fit_law("weibull", spells)
    except NoMaximumError:
        raise table.fail(
            "the likelihood has no maximum: the failure times are too few or too much alike."
        ) from None
    estimates = verdict.estimates(fit, [])[0]
    shape, scale = estimates["shape"], estimates["scale"]
    curve, trend = mean_count(repairs), trend_json(repairs)
    oldest = float(repairs.stop.max())
    gap = verdict.derived(fit, lambda law: 1 / law.hazard(oldest))
    shown = {"shape β": shape, f"scale η ({unit})": scale}
    shown |= {f"time between failures at {number(oldest)} ({unit})": gap} if gap else {}
    rows = [(*map(float, row[:4]), int(row[4])) for row in zip(*curve, strict=True)]
    some = np.unique(np.linspace(0, len(rows) - 1, 10).round().astype(int))
    header = (f"age ({unit})", "failures for each item", "95% low", "95% high", "items watched")
    return Fit(
        headline=(
            f"Power law with shape {number(shape.value)} and scale {number(scale.value)} {unit}, "
            f"from {words.count(len(repairs.times), 'failure')}. {_verdict(trend)}"
        ),
        lines=table.summary(),
        closing=[*_tests(trend), f"Log-likelihood {fit.log_likelihood:.3f}."],
        tables=[
            estimates_table("Power-law process", shown),
            Table("Mean cumulative function", header, [rows[place] for place in some]),
        ],
        data={
            "shape": shape.value,
            "scale": scale.value,
            "intervals": intervals({"shape": shape, "scale": scale}),
            "trend": trend,
            "mcf": [
                dict(zip(("time", "mean", "low", "high", "items"), row, strict=True))
                for row in rows
            ],
            "time_unit": unit if record.clock.days else None,
            "failures": fit.failures,
            "items": len(repairs.stop),
            "log_likelihood": fit.log_likelihood,
            "reading": record.reading,
            "rows": rows_read(table),
        },
        figures={"repairs": partial(_draw, repairs, curve, fit, unit)},
        warnings=[*table.account.warnings(), *_doubts(repairs, spells, fit)],
        found={
            "parts": [FittedComponent.of(record, component, fit)],
            "from_new": repairs.from_new,
        },
    )


def _between_failures(record: Recurrences) -> Exposure:
    """The process has the likelihood of Weibull lives that enter late, each at the last failure."""
    item, times = record.item, record.times
    first = np.append(True, item[1:] != item[:-1])
    latest = record.start.copy()
    np.maximum.at(latest, item, times)
    runs_on = latest < record.stop
    start = np.append(np.where(first, record.start[item], np.roll(times, 1)), latest[runs_on])
    stop = np.append(times, record.stop[runs_on])
    failed = np.arange(len(stop)) < len(times)
    return Exposure(start, stop, failed, np.empty((len(stop), 0)), np.ones(len(stop)), False)


def _verdict(trend: dict[str, Any]) -> str:
    return {
        "worsening": "There is a trend: failures come faster with age.",
        "improving": "There is a trend: failures come more slowly with age.",
        "none": "No trend shows in the rate of failures.",
        None: "The failures are too few to test for a trend.",
    }[trend["direction"]]


def _tests(trend: dict[str, Any]) -> list[str]:
    lines = []
    if trend["direction"]:
        lines.append(
            f"Laplace's test of a constant rate: U = {trend['statistic']:.2f}, "
            f"p = {trend['p_value']:.2g}."
        )
    if gaps := trend["gaps"]:
        meaning = (
            "Repairs may renew; if they do, use 'fit hazard'"
            if trend["renews"]
            else "Repairs seem not to renew"
        )
        lines.append(
            f"Test of the order of times between failures: z = {gaps['statistic']:.2f}, "
            f"p = {gaps['p_value']:.2g}. {meaning}."
        )
    return lines


def _doubts(record: Recurrences, spells: Exposure, fit: LifeFit) -> list[str]:
    doubts = []
    if fit.failures < 10:
        doubts.append(f"With {words.count(len(record.times), 'failure')}, the intervals are rough.")
    if not record.from_new:
        doubts.append(
            "Age counts from where each item's record begins. If the items were not new then, the "
            f"shape is too near 1: give their dates with {words.option('installed')}."
        )
    if (test := misfit(spells, fit)) and test.matters:
        doubts.append("The power law does not fit. Go by the mean cumulative function.")
    return doubts


def _draw(record: Recurrences, curve: MeanCount, fit: LifeFit, unit: str, figure: Figure) -> None:
    axes = figure.subplots()
    origin, oldest = record.start.min(), record.stop.max()
    ages = np.concatenate([[origin], curve.times, [oldest]])
    mean, low, high = (np.concatenate([[0], y, y[-1:]]) for y in curve[1:4])
    axes.step(ages, mean, where="post", color="0.2", label="observed")
    axes.fill_between(ages, low, high, step="post", color="0.2", alpha=0.15, lw=0, label="95% band")
    ages = np.linspace(origin, oldest, 200)
    expected = fit.law.cumulative_hazard(ages) - fit.law.cumulative_hazard(origin)
    axes.plot(ages, expected, color="C1", label="power law")
    axes.set(xlabel=f"age ({literal(unit)})", ylabel="failures for each item so far")
    axes.set_title("Mean cumulative function")
    axes.legend(loc="upper left")
