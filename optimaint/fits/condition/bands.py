"""The transition matrix between condition bands, from inspection histories."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from optimaint.base import exhibit
from optimaint.base.errors import InputError
from optimaint.base.text import number
from optimaint.fits.condition.banding import band_of, check_edges, wear_of
from optimaint.fits.condition.markov import Chain, Ints, fit_chain
from optimaint.fits.parameters import described
from optimaint.fits.result import Fit, rows_read
from optimaint.records.maintenance.events import Event
from optimaint.records.maintenance.lives.covariates import note_blanks
from optimaint.records.maintenance.lives.histories import Life, split_lives
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Options
from optimaint.records.maintenance.reader import Record
from optimaint.records.maintenance.window import clock_of
from optimaint.tables.table import Floats, Source
from optimaint.tables.words import any_word, count, fold, option, quote, some

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LONGEST = 100
"""Periods. Two readings that are further apart say nothing about one period."""

_CONDITION = any_word("condition\\w* ci indicator band state zustand etat")


@described
def fit_bands(
    path: Source,
    *,
    bands: Sequence[float] = (0, 35, 60, 85),
    period_days: float = 30.0,
    as_new: float | None = None,
    time: str | None = None,
    event: str | None = None,
    item: str | None = None,
    covariate: str | None = None,
    failure: str | Sequence[str] | None = None,
    suspension: str | Sequence[str] | None = None,
    events_file: Path | str | None = None,
    time_unit: str | None = None,
    component: str | None = None,
    where: str | Sequence[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Fit:
    """The probabilities of moving between bands of condition in one period.

    No move spans a renewal, and a band that no move starts from is never left. Intervals of any
    length count by the power of the matrix.

    Parameters
    ----------
    {path}
    bands : list of float, default (0, 35, 60, 85)
        Their lower edges.
    period_days : float, default 30
        The length of one period.
    covariate : str, optional
        The column of the condition indicator.
    {as_new, component, time, event, item, failure, suspension, events_file, time_unit}
    {where, date_order, decimal, sheet, encoding}

    Returns
    -------
    Fit
        The transition matrix, with an interval for each entry.

    Examples
    --------
    >>> import optimaint
    >>> from pathlib import Path
    >>> readings = {"A": [5, 20, 41, 55, 70], "B": [8, 15, 30, 44, 52]}
    >>> rows = [f"{k},{30 * n},{x}" for k in readings for n, x in enumerate(readings[k])]
    >>> _ = Path("visits.csv").write_text("\\n".join(["unit,age (days),condition", *rows]))
    >>> optimaint.fit_bands("visits.csv", bands=[0, 35, 60]).data["transitions"][0]
    [0.6, 0.4, 0.0]
    """
    edges = check_edges(bands)
    if not 0 < period_days < math.inf:
        raise InputError(f"Set {option('period_days')} to a number above 0.")
    options = Options(
        layout="histories",
        covariates=covariate,
        time_unit=time_unit,
        item=item,
        time=time,
        event=event,
        failure=failure,
        suspension=suspension,
        events_file=events_file,
        component=component,
        where=where,
        date_order=date_order,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
    )
    log = Record(path, options).visits()
    table = log.table
    name, values = _readings(log)
    note_blanks(log, name, values)
    lives = split_lives(log, need_ages=False)
    if as_new is None:
        _refuse_falling(log, lives, name, values)
    values = wear_of(table, name, values, as_new)
    before, after, gaps = _moves(log, lives, band_of(table, name, values, edges))
    if not log.reading.has("event") and len(lives) == len(set(log.items)):
        table.account.doubt(
            "No column of events was found, so a renewal would count as a move to a better band."
        )
    clock = clock_of(log.reading)
    period = period_days / clock.days if clock.days else float(np.median(gaps))
    days = "1 day" if period_days == 1 else f"{period_days:g} days"
    length = days if clock.days else f"the usual interval ({period:g})"
    steps, split = _in_steps(gaps / period)
    used = (steps >= 1) & (steps <= LONGEST * split)
    if 2 * used.sum() < len(used):
        raise table.fail(
            f"the usual interval, {number(float(np.median(gaps)))} {clock.unit}, is too far from "
            f"a period of {length}. Check {option('period_days')} and {option('time_unit')}."
        )
    if not used.all():
        table.account.doubt(
            f"Left out: {count(int((~used).sum()), 'pair')} of readings, less than half a step "
            f"or more than {LONGEST} periods apart."
        )
    before, after, steps = before[used], after[used], steps[used]
    chain = fit_chain(before, after, steps, len(edges), split)
    counts = np.zeros(chain.matrix.shape, dtype=int)
    np.add.at(counts, (before, after), 1)
    labels = [f"{a:g} to {b:g}" for a, b in pairwise(edges)] + [f"{edges[-1]:g} and up"]
    table.account.remark(
        "Every interval is one period, so the matrix holds the observed shares."
        if split == 1 and (steps == 1).all()
        else f"Intervals run from {number(gaps[used].min())} to {number(gaps[used].max())} "
        f"{clock.unit}. Each was rounded to steps of {number(period / split)} and counts by that "
        "power of the matrix for one step, which was fitted by maximum likelihood."
    )
    table.account.remark("No move spans a renewal, and readings taken at a failure are not used.")
    table.account.doubts += _doubts(counts, labels)
    return Fit(
        headline=f"Moves of {quote(name)} in {length}, from {count(len(steps), 'interval')}.",
        lines=table.summary(),
        tables=_tables(chain, counts, labels, length),
        data={
            "bands": edges,
            "transitions": chain.matrix.tolist(),
            "intervals": {"low": chain.low.tolist(), "high": chain.high.tolist()},
            "counts": counts.tolist(),
            "period_days": period_days if clock.days else None,
            "rows": rows_read(table),
        },
        figures={"bands": partial(_draw, chain, counts, labels, length)},
        warnings=table.account.warnings(),
        assumes={"period_days": period_days},
        found={"component": component, "counts": chain.matrix * chain.worth[:, None]},
    )


def _readings(log: Log) -> tuple[str, Floats]:
    table, found = log.table, log.covariates
    for name in (name for name, values in found.items() if values.dtype == object):
        raise table.fail(f"{quote(name)} holds text, and the readings must be numbers.")
    names = [name for name in found if _CONDITION.search(fold(name))] or list(found)
    if not names:
        raise table.fail(
            "no column seems to be a condition indicator that varies. The columns are "
            f"{some(log.reading.columns, 15)}. Give its name with {option('covariate')}."
        )
    if len(names) > 1:
        raise table.fail(
            f"several columns may be the condition indicator: {some(names)}. "
            f"Choose one with {option('covariate')}."
        )
    return names[0], found[names[0]]


def _refuse_falling(log: Log, lives: list[Life], name: str, values: Floats) -> None:
    """A study starts a new component in the first band, so the indicator must rise with wear."""
    paths = [path[np.isfinite(path)] for path in (values[life.rows] for life in lives)]
    paths = [path for path in paths if len(path) > 1]
    if not paths:
        return
    steps = np.concatenate([np.diff(path) for path in paths])
    starts_high = np.median([path[0] for path in paths]) >= np.nanmedian(values)
    if starts_high and (steps < 0).sum() > 1.5 * (steps > 0).sum() + 2:
        top = float(np.nanmax(values))
        new = next((full for full in (1, 5, 10, 100) if 0.8 * full < top <= full), top)
        raise log.table.fail(
            f"{quote(name)} falls with wear, but the bands count up from a new component. Give "
            f"its reading when new with {option('as_new')}, such as {new:g}, and the bands will be "
            f"of {new:g} minus the reading. If it does rise with wear, set that to 0."
        )


def _moves(log: Log, lives: list[Life], band: Ints) -> tuple[Ints, Ints, Floats]:
    """The bands at both ends of each interval between two readings of a life, and its length."""
    pairs = []
    for life in lives:
        rows = [row for row in life.rows if band[row] >= 0 and log.events[row] is not Event.FAILURE]
        pairs += [(a, b) for a, b in pairwise(rows) if log.times[b] > log.times[a]]
    worn = [band[b] for a, b in pairs if log.events[b] is Event.SUSPENSION and band[a] > 0]
    if worn and worn.count(0) >= 0.8 * len(worn):
        pairs = [(a, b) for a, b in pairs if log.events[b] is not Event.SUSPENSION]
        log.table.account.remark("Readings at suspensions are of the new item, and are not used.")
    if not pairs:
        raise log.table.fail(
            f"no life has two readings. If the items were not told apart, see {option('item')}."
        )
    first, second = np.transpose(pairs)
    return band[first], band[second], log.times[second] - log.times[first]


def _in_steps(periods: Floats) -> tuple[Ints, int]:
    """Intervals in the longest whole fraction of a period that fits them; and that fraction."""
    periods = periods.clip(0, 2 * LONGEST)
    usual = periods[periods <= 4 * np.median(periods)]
    for split in range(1, 1001):
        errors = np.round(usual * split) / split - usual
        if np.abs(errors).sum() <= 0.1 * usual.sum() and abs(errors.sum()) <= 0.025 * usual.sum():
            break
    return np.round(periods * split).astype(np.int64), split


def _doubts(counts: Ints, labels: list[str]) -> list[str]:
    doubts = []
    for label, moves in zip(labels, counts.sum(axis=1).tolist(), strict=True):
        if moves == 0:
            doubts.append(f"No move starts in the band {label}, so it is taken never to be left.")
        elif moves < 10:
            doubts.append(f"The row of the band {label} rests on only {count(moves, 'move')}.")
    return doubts


def _tables(chain: Chain, counts: Ints, labels: list[str], length: str) -> list[exhibit.Table]:
    bands = range(len(labels))
    matrix = [(labels[i], *chain.matrix[i].round(5).tolist(), int(counts[i].sum())) for i in bands]
    ranges = [
        (labels[i], *(f"{chain.low[i, j]:.3f} to {chain.high[i, j]:.3f}" for j in bands))
        for i in bands
    ]
    return [
        exhibit.Table(f"Transitions in {length}", ("from", *labels, "moves seen"), matrix),
        exhibit.Table("95% intervals", ("from", *labels), ranges),
    ]


def _draw(chain: Chain, counts: Ints, labels: list[str], length: str, figure: Figure) -> None:
    size = len(labels)
    figure.set_size_inches(max(7, 1.1 * size), max(4.4, 0.7 * size))
    axes = figure.subplots()
    axes.imshow(chain.matrix, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for (i, j), share in np.ndenumerate(chain.matrix):
        colour = "white" if share > 0.6 else "black"
        axes.text(j, i, f"{share:.3f}", ha="center", va="bottom", color=colour)
        seen = f"\n{counts[i, j]:,} / {chain.expected[i, j]:,.0f}"
        axes.text(j, i + 0.08, seen, ha="center", va="center", color=colour, size=8)
    axes.grid(False)
    axes.set_xticks(range(size), labels)
    axes.set_yticks(range(size), labels)
    axes.set(xlabel="to band", ylabel="from band")
    axes.set_title(f"Probability in {length}, over the moves seen / expected")
