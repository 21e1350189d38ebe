"""Twelve monthly mean flows from a river gauge's record."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import stdtrit

from optimaint.base.exhibit import Table
from optimaint.base.text import MONTHS, number
from optimaint.fits.parameters import described
from optimaint.fits.result import Fit, Fitted
from optimaint.records.river.discharge import Discharge, read_discharge

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@described
def fit_inflow(
    path: Path | str,
    *,
    unit: str | None = None,
    column: str | None = None,
    station: str | None = None,
    missing: str | None = None,
    where: str | Sequence[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Fit:
    """The mean discharge of each calendar month, from a river gauge's record.

    Parameters
    ----------
    {path}
    unit : str, optional
        Such as "m3/s", "cfs", "l/s" or "ML/d". It is needed if the file does not state one.
    column : str, optional
        The column of discharge.
    station : str, optional
        The station, if the file holds several.
    {missing}
    {where, date_order, decimal, sheet, encoding}

    Returns
    -------
    Fit
        Twelve means in m³/s. Their intervals treat years as independent.

    Examples
    --------
    >>> import optimaint
    >>> from pathlib import Path
    >>> rows = [f"{year},{n},{10 * n + year % 2}" for year in (2023, 2024) for n in range(1, 13)]
    >>> _ = Path("gauge.csv").write_text("\\n".join(["year,month,flow", *rows]))
    >>> optimaint.fit_inflow("gauge.csv", unit="m3/s").settings["hydro"]["inflow"]["monthly"][:3]
    [10.5, 20.5, 30.5]
    """
    record = read_discharge(
        path,
        unit=unit,
        column=column,
        station=station,
        missing=missing,
        where=where,
        date_order=date_order,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
    )
    flows = [[q for (_, m), q in record.by_year.items() if m == month] for month in range(1, 13)]
    means = [_mean(mean, years) for mean, years in zip(record.monthly, flows, strict=True)]
    low, high = min(record.monthly), max(record.monthly)
    rows = [(name, *means[m], len(flows[m]) or None) for m, name in enumerate(MONTHS)]
    source = f"Monthly means of {Path(path).name}".encode(errors="replace").decode()
    return Fit(
        headline=(
            f"The mean flow is {number(fmean(record.monthly))} m³/s, from {number(low)} in "
            f"{MONTHS[record.monthly.index(low)]} to {number(high)} in "
            f"{MONTHS[record.monthly.index(high)]}."
        ),
        lines=record.account,
        tables=[
            Table("Mean flow in m³/s", ("month", "mean", "95% low", "95% high", "years"), rows)
        ],
        data={
            "monthly": record.monthly,
            "intervals": [{"low": mean.low, "high": mean.high} for mean in means],
            "unit_read": record.unit,
            "complete_years": len(record.years),
            "rows": {"used": record.rows_used, "skipped": record.rows_skipped},
        },
        figures={"inflow": partial(_draw, record, means)},
        warnings=record.warnings,
        found={"source": source},
    )


def _mean(mean: float, years: list[float]) -> Fitted:
    if len(years) < 2:
        return Fitted(mean)
    margin = float(stdtrit(len(years) - 1, 0.975) * np.std(years, ddof=1) / len(years) ** 0.5)
    return Fitted(mean, max(mean - margin, 0.0), mean + margin)


def _draw(record: Discharge, means: list[Fitted], figure: Figure) -> None:
    if not record.by_year:
        axes = figure.subplots()
    else:
        figure.set_size_inches(7, 6.4)
        axes, below = figure.subplots(2, height_ratios=(3, 2))
        known = {12 * year + month - 1: flow for (year, month), flow in record.by_year.items()}
        months = range(min(known), max(known) + 1)
        flows = [known.get(month, np.nan) for month in months]
        below.plot((np.array(months) + 0.5) / 12, flows, ".-", lw=0.7, ms=2)
        below.set(xlabel="year", ylabel="flow (m³/s)", title="The record by month, with its gaps")
        below.locator_params(axis="x", integer=True)
        places = [month - 1 for _, month in record.by_year]
        axes.plot(places, list(record.by_year.values()), ".", c="0.65", ms=4, label="single years")
    axes.plot(record.monthly, "o-", color="C0", label="mean")
    if all(mean.low is not None for mean in means):
        _, low, high = np.array(means).T
        axes.fill_between(range(12), low, high, color="C0", alpha=0.25, label="95% interval")
    axes.set_xticks(range(12), [name[:3] for name in MONTHS])
    axes.set(ylabel="flow (m³/s)", title="Mean flow by calendar month")
    axes.legend()
