"""The means of a weather record, and the access that it gives by month."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.exhibit import Cell, Table
from optimaint.base.text import MONTHS, listed, number
from optimaint.fits.access import Access, by_month, days_by_month, find_access
from optimaint.fits.parameters import described
from optimaint.fits.result import Fit, Fitted, rows_read
from optimaint.records.weather.names import NOUNS
from optimaint.records.weather.record import Options, Record, read_record, utc
from optimaint.records.weather.values import SI
from optimaint.records.weather.years import (
    Hourly,
    NoWholeYearError,
    by_the_hour,
    runs,
    whole_years,
)
from optimaint.tables.table import Floats
from optimaint.tables.words import count, option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

USUAL_LIMITS = {"wave": 1.5, "wind": 12.0}
"""With no limit given, the first of these that the record allows."""

Monthly = dict[str, list[Fitted | None]]


@described
def fit_weather(
    path: Path | str | Sequence[Path | str],
    second: Path | str | None = None,
    *,
    max_wave: float | None = None,
    max_wind: float | None = None,
    window: int = 8,
    wind: str | None = None,
    wave: str | None = None,
    height: float | None = None,
    wind_unit: str | None = None,
    wave_unit: str | None = None,
    utc_offset: float | None = None,
    missing: str | None = None,
    where: str | Sequence[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Fit:
    """Wind, waves and access by month, from a weather record.

    Parameters
    ----------
    path : str, Path, or a list of them
        CSV, TSV, text columns or a workbook.
    second : str or Path, optional
        Another file, if the wind and the waves are kept apart.
    max_wave : float, optional
        The limit of access, in m. It is 1.5 if neither limit is given.
    max_wind : float, optional
        The limit of access, in m/s.
    window : int, default 8
        The hours in a row that a job needs. The wait is the time until such a window begins.
    wind : str, optional
        The column of mean wind speed, or "U,V" for its two parts.
    wave : str, optional
        The column of significant wave height.
    height : float, optional
        Chooses among winds at several heights, in m. By default, the nearest to 100.
    wind_unit : str, optional
        "m/s", "km/h", "knots" or "mph", if the file states none.
    wave_unit : str, optional
        "m", "cm" or "ft", if the file states none.
    utc_offset : float, optional
        The hours by which the site's clock is ahead of UTC.
    {missing}
    {where, date_order, decimal, sheet, encoding}

    Returns
    -------
    Fit
        The mean wind in m/s, the mean wave height in m, and the share of hours with access.

    Examples
    --------
    >>> import optimaint
    >>> from pathlib import Path
    >>> rows = [f"2024-05-01 {h:02}:00,{6 + h % 3},{0.8 + h / 20}" for h in range(24)]
    >>> _ = Path("site.csv").write_text("\\n".join(["time,wind speed (m/s),Hs (m)", *rows]))
    >>> optimaint.fit_weather("site.csv", max_wave=1.5).headline
    'The mean wind is 7 m/s, ... 62% of the hours have waves of at most 1.5 m.'
    """
    paths = [Path(path)] if isinstance(path, str | Path) else list(map(Path, path))
    paths += [] if second is None else [Path(second)]
    options = Options(
        wind=wind,
        wave=wave,
        height=height,
        wind_unit=wind_unit,
        wave_unit=wave_unit,
        utc_offset=utc_offset,
        missing=missing,
        where=where,
        date_order=date_order,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
    )
    if not 1 <= window <= 8760 or window % 1:
        raise InputError(f"Set {option('window')} to a whole number of hours from 1 to 8760.")
    record = read_record(paths, options)
    limits = _limits(record, {"wave": max_wave, "wind": max_wind})
    hourly = by_the_hour(record)
    access = find_access(hourly, limits, int(window))
    if np.isnan(access.open).all():
        raise InputError("The wind and the waves have no hour in common. Give files of one period.")
    monthly: Monthly = {name: by_month(hourly, values) for name, values in hourly.values.items()}
    monthly |= {"access": by_month(hourly, access.open, 1), "wait": by_month(hourly, access.waits)}
    try:
        whole = whole_years(record, hourly)
        years, warnings, obstacle = whole.years, whole.warnings, ""
    except NoWholeYearError as error:
        years, obstacle = [], str(error)
        warnings = [*record.warnings(), f"A study cannot use it: {obstacle}"]
    rule = listed([f"{NOUNS[name]} of at most {top:g} {SI[name]}" for name, top in limits.items()])
    data = _data(record, access, monthly) | {"whole_years": years}
    return Fit(
        headline=_headline(record, access, rule),
        lines=[*record.summary(), *_about(record, data, years)],
        tables=[_table(monthly, days_by_month(hourly, access.open), rule, window)],
        data=data | {"limits": {f"max_{n}": limits.get(n) for n in NOUNS} | {"window": window}},
        figures={"weather": partial(_draw, hourly, monthly, rule, window)},
        warnings=[*warnings, *_doubts(record, hourly, access, window)],
        found={
            "paths": paths,
            "resolved": [file.resolve() for file in paths],
            "options": {key: v for key, v in asdict(options).items() if v not in (None, (), [])},
            "obstacle": obstacle,
        },
    )


def _limits(record: Record, given: dict[str, float | None]) -> dict[str, float]:
    limits = {name: limit for name, limit in given.items() if limit is not None}
    for name, limit in limits.items():
        if not 0 < limit < np.inf:
            raise InputError(f"Set {option(f'max_{name}')} to a number of {SI[name]} above 0.")
        if name not in record.series:
            raise InputError(
                f"The record has no {NOUNS[name]}, so leave out {option(f'max_{name}')}."
            )
    usual = next(name for name in USUAL_LIMITS if name in record.series)
    return limits or {usual: USUAL_LIMITS[usual]}


def _mean(values: Floats) -> float | None:
    return float(np.nanmean(values)) if np.isfinite(values).any() else None


def _data(record: Record, access: Access, monthly: Monthly) -> dict[str, Any]:
    wind, wave = record.series.get("wind"), record.series.get("wave")
    ends = [int(series.minutes[end]) for series in record.series.values() for end in (0, -1)]
    return {
        "mean_wind": wind and _mean(wind.values),
        "mean_wave": wave and _mean(wave.values),
        "height": wind and wind.height,
        "access": _mean(access.open),
        "wait": _mean(access.waits),
        "longest_window": access.longest,
        "monthly": {
            name: [mean and mean.value for mean in monthly[name]] if name in monthly else None
            for name in ("wind", "wave", "access", "wait")
        },
        "intervals": {
            name: [{"low": m and m.low, "high": m and m.high} for m in monthly[name]]
            for name in ("access", "wait")
        },
        "start": str(np.datetime64(min(ends), "m")),
        "end": str(np.datetime64(max(ends), "m")),
        "utc_offset": record.zone,
        "read": {
            name: {
                "column": s.column,
                "unit": s.unit,
                "step_minutes": s.step,
                "values": len(s.values),
            }
            for name, s in record.series.items()
        },
        "rows": [rows_read(table) for table in record.tables],
    }


def _headline(record: Record, access: Access, rule: str) -> str:
    means = []
    if wind := record.series.get("wind"):
        at = f" at {wind.height:g} m" if wind.height else ""
        means.append(f"wind{at} is {number(float(wind.values.mean()), 3)} m/s")
    if wave := record.series.get("wave"):
        means.append(f"significant wave height is {number(float(wave.values.mean()), 3)} m")
    share = np.nanmean(access.open)
    return f"The mean {', and the mean '.join(means)}. {share:.0%} of the hours have {rule}."


def _about(record: Record, data: dict[str, Any], years: list[int]) -> list[str]:
    clock = "as the file has them" if record.zone is None else f"in {utc(record.zone)}"
    hint = f" If the site's shifts are not, set {option('utc_offset')}." if record.zone == 0 else ""
    return [
        f"From {data['start'][:10]} to {data['end'][:10]}, with {count(len(years), 'whole year')}. "
        f"Times are {clock}.{hint}"
    ]


def _doubts(record: Record, hourly: Hourly, access: Access, window: int) -> list[str]:
    doubts = []
    for name, values in hourly.values.items():
        gaps = [(b - a, a) for a, b in runs(np.isnan(values)) if a and b < len(values)]
        leap_days = [(24, a) for _, a in gaps if str(hourly.hours[a]).endswith("02-29T00")]
        if gaps := [gap for gap in gaps if gap not in leap_days]:
            longest, start = max(gaps)
            doubts.append(
                f"The record of the {NOUNS[name]} has {count(len(gaps), 'gap')}, "
                f"{count(sum(length for length, _ in gaps), 'hour')} in all. The longest is "
                f"{count(longest, 'hour')} from {hourly.hours[start].astype('M8[D]')}."
            )
    unknown = np.isnan(access.waits[np.isfinite(access.open)]).mean()
    if access.longest < window:
        doubts.append(
            f"There is no window of {window} hours. The longest is {count(access.longest, 'hour')}."
        )
    elif unknown > 0.05:
        doubts.append(
            f"{unknown:.0%} of the waits run into a gap or past the end, and are left out. "
            "Those tend to be long ones, so the mean waits are too short."
        )
    wind = record.series.get("wind")
    if wind and (wind.column.startswith("WSPD") or (wind.height or 100) < 30):
        doubts.append(
            "This wind is measured far below a turbine's hub, where it is stronger. A study uses "
            "it as it is, so a power curve will give too little."
        )
    return doubts


def _table(monthly: Monthly, days: list[int], rule: str, window: int) -> Table:
    def value(mean: Fitted | None, digits: int, scale: float = 1) -> Cell:
        return mean and round(mean.value * scale, digits)

    def span(mean: Fitted | None, scale: float = 1) -> Cell:
        if mean is None or mean.low is None or mean.high is None:
            return None
        return f"{mean.low * scale:,.0f} to {mean.high * scale:,.0f}"

    columns: dict[str, list[Cell]] = {"month": list(MONTHS)}
    for name, digits in (("wind", 1), ("wave", 2)):
        columns[f"{name} {SI[name]}"] = [value(mean, digits) for mean in monthly.get(name, ())]
    columns["access %"] = [value(mean, 1, 100) for mean in monthly["access"]]
    columns["95% of access"] = [span(mean, 100) for mean in monthly["access"]]
    columns["wait h"] = [value(mean, 1) for mean in monthly["wait"]]
    columns["95% of wait"] = [span(mean) for mean in monthly["wait"]]
    columns["days"] = [seen or None for seen in days]
    shown = {name: cells for name, cells in columns.items() if any(c is not None for c in cells)}
    rows = [row for row in zip(*shown.values(), strict=True) if any(c is not None for c in row[1:])]
    return Table(f"Hours with {rule}, and the mean wait for {window} in a row", list(shown), rows)


def _draw(hourly: Hourly, monthly: Monthly, rule: str, window: int, figure: Figure) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    figure.set_size_inches(9, 3.2 + 1.7 * len(hourly.values))
    rows: list[Any] = [["access", "wait"], *([name, name] for name in hourly.values)]
    panels = figure.subplot_mosaic(rows, height_ratios=[2] + [1] * len(hourly.values))
    titles = {
        "access": (f"Hours with {rule}".replace(" and ", "\nand "), "% of hours", 100),
        "wait": (f"Mean wait for {window} such hours in a row", "hours", 1),
    }
    for name, (title, unit, scale) in titles.items():
        means = [mean or Fitted(np.nan) for mean in monthly[name]]
        value, low, high = np.array(means, dtype=float).T * scale
        axes = panels[name]
        axes.bar(range(12), value, color="C0", alpha=0.6)
        if np.isfinite(low).any():
            axes.vlines(range(12), low, high, color="0.2", lw=1, label="95% interval")
            axes.legend(loc="upper center" if name == "wait" else "best")
        axes.set_xticks(range(12), [month[0] for month in MONTHS])
        axes.set(title=title, ylabel=unit, xlim=(-0.7, 11.7), ylim=(0, 100 if scale > 1 else None))
    known = np.flatnonzero(np.isfinite(list(hourly.values.values())).any(axis=0))
    shown = slice(known[0], known[-1] + 1)
    for name, values in hourly.values.items():
        axes = panels[name]
        axes.plot(hourly.hours[shown], values[shown], lw=0.4)
        locator = AutoDateLocator()
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
        axes.set(ylabel=f"{NOUNS[name]} ({SI[name]})", ylim=(0, None))
        axes.set_xlim(hourly.hours[known[0]], hourly.hours[known[-1]] + 1)
    panels[next(iter(hourly.values))].set_title("The record by the hour, with its gaps")
