"""Crack growth from repeated measurements, by Paris' law and by an exponential law."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from optimaint.base import exhibit
from optimaint.base.errors import InputError
from optimaint.base.text import number
from optimaint.fits.cracks import passage
from optimaint.fits.cracks.exponential import fit_exponential
from optimaint.fits.cracks.paris import FEW, Growth
from optimaint.fits.cracks.passage import Prediction
from optimaint.fits.parameters import described
from optimaint.fits.result import Fit, Fitted, estimates_table, intervals, rows_read
from optimaint.records.inspection.cracks import CrackPath, Cracks, read_cracks
from optimaint.tables.table import DataTable, Source, read_table
from optimaint.tables.words import count, option

_STEADY = -0.3  # with this exponent, a crack that doubles slows down by a tenth


@dataclass(frozen=True)
class _Law:
    """One law's part of the result."""

    title: str
    summary: str
    estimates: dict[str, Fitted]
    labels: dict[str, str]
    predict: Prediction
    found: dict[str, Any]


class _NoFitError(Exception):
    """The measurements do not determine this law."""


@described
def fit_crack(
    path: Source,
    *,
    law: Literal["paris", "exponential"] | None = None,
    item: str | None = None,
    time: str | None = None,
    size: str | None = None,
    initial_size: float | None = None,
    critical_size: float | None = None,
    exponent: float | None = None,
    step: float | None = None,
    stress: float = 1.0,
    time_unit: str | None = None,
    where: str | Sequence[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Fit:
    """Crack growth and its scatter, from repeated measurements.

    Parameters
    ----------
    {path}
    law : {"paris", "exponential"}, optional
        By default, both.
    {item}
    time : str, optional
        The column of times or cycles.
    size : str, optional
        The column of crack sizes.
    initial_size : float, optional
        The size of every crack at time 0.
    critical_size : float, optional
        The size at which an item has failed.
    exponent : float, optional
        Hold Paris' m at this value.
    step : float, optional
        The file's time in one step of a blade study, which needs it.
    stress : float, default 1
        The stress under which the cracks grew: a blade's S·exp(γ), or a structure's range S.
    {time_unit}
    {where, date_order, decimal, sheet, encoding}

    Returns
    -------
    Fit
        Each law's parameters, and the predicted beside the observed times to a size.
        `update_study` writes them into a study file.

    Examples
    --------
    >>> import optimaint
    >>> from pathlib import Path
    >>> rates = {"A": 1.20, "B": 1.25, "C": 1.31}
    >>> rows = [f"{k},{year},{rates[k] ** year:.2f}" for k in rates for year in range(1, 9)]
    >>> _ = Path("cracks.csv").write_text("\\n".join(["specimen,years,size", *rows]))
    >>> optimaint.fit_crack("cracks.csv", law="paris").headline
    "Paris' law: da/dt = 0.225·(√a)^2.001."
    """
    _check_options(law, initial_size, critical_size, exponent, step, stress)
    table = read_table(
        path, where=where, date_order=date_order, decimal=decimal, sheet=sheet, encoding=encoding
    )
    cracks = _usable(table, read_cracks(table, item, time, size, time_unit), initial_size)
    fitters: dict[str, Callable[..., _Law]] = {
        "paris": partial(_paris, exponent=exponent, step=step, stress=stress),
        "exponential": _exponential,
    }
    laws, unfitted = {}, {}
    for name in [law] if law else fitters:
        try:
            laws[name] = fitters[name](table, cracks, initial_size, critical_size)
        except _NoFitError as error:
            unfitted[name] = str(error)
    if not laws:
        raise table.fail(next(iter(unfitted.values())))
    predictions = {found.title: found.predict for found in laws.values()}
    times = passage.compare(cracks.paths, {n: f.predict for n, f in laws.items()}, critical_size)
    return Fit(
        headline=" ".join(found.summary for found in laws.values()),
        lines=table.summary(),
        tables=[*map(_table, laws.values()), passage.tabulate(times, cracks.time_name)],
        data={
            **{name: _json(found.estimates) for name, found in laws.items()},
            "time_to_size": times,
            "specimens": len(cracks.paths),
            "time_unit": cracks.clock.unit if cracks.clock.days else None,
            "rows": rows_read(table),
        },
        figures={"crack": partial(passage.draw, cracks, predictions)},
        warnings=table.account.warnings(),
        found={"unfitted": unfitted} | {name: fitted.found for name, fitted in laws.items()},
    )


def _check_options(
    law: str | None,
    initial_size: float | None,
    critical_size: float | None,
    exponent: float | None,
    step: float | None,
    stress: float,
) -> None:
    if law not in (None, "paris", "exponential"):
        raise InputError(f"Set {option('law')} to paris or exponential, not '{law}'.")
    positive = {"initial_size": initial_size, "critical_size": critical_size, "step": step}
    for name, value in (positive | {"stress": stress}).items():
        if value is not None and not 1e-15 < value < 1e15:
            raise InputError(f"Set {option(name)} to a number above 0, not {value}.")
    if exponent is not None and not 0 <= exponent <= 12:
        raise InputError(f"Set {option('exponent')} to a number from 0 to 12.")
    if initial_size and critical_size and initial_size >= critical_size:
        raise InputError(f"Set {option('initial_size')} below {option('critical_size')}.")


def _from_its_start(path: CrackPath, initial: float | None) -> CrackPath:
    """Without the sizes of 0, and from the `initial` size at time 0 if it was there by then."""
    times, sizes = path.times[path.sizes > 0], path.sizes[path.sizes > 0]
    if initial and path.times[0] > 0 and path.sizes[0] > 0:
        times, sizes = np.append(0.0, times), np.append(initial, sizes)
    return CrackPath(path.name, times, sizes)


def _usable(table: DataTable, cracks: Cracks, initial: float | None) -> Cracks:
    """The paths from where a crack is there, if that leaves two measurements."""
    started = (_from_its_start(path, initial) for path in cracks.paths)
    paths = [path for path in started if len(path.times) > 1]
    if not paths:
        raise table.fail(f"no crack is measured twice. Check {option('item')}.")
    if short := len(cracks.paths) - len(paths):
        table.account.doubt(f"Left out: {count(short, 'item')} with no crack measured twice.")
    if initial and initial > 1.1 * np.median([path.sizes[1] for path in paths]):
        raise table.fail(f"most cracks start below {initial:g}. Check {option('initial_size')}.")
    if zeros := sum(int((path.sizes == 0).sum()) for path in cracks.paths):
        table.account.remark(f"A size of 0, in {count(zeros, 'place')}, means no crack yet.")
    start = f", each of size {initial:g} at time 0" if initial else ""
    table.account.remark(f"{count(len(paths), 'crack')}{start}. Sizes keep the file's unit.")
    if len(paths) < FEW:
        table.account.doubt(
            f"With {count(len(paths), 'crack')}, the scatter between cracks is not known. That of "
            "Paris' law comes from single intervals, and includes errors of measurement."
        )
    return replace(cracks, paths=paths)


def _paris(
    table: DataTable,
    cracks: Cracks,
    initial: float | None,
    critical: float | None,
    *,
    exponent: float | None,
    step: float | None,
    stress: float,
) -> _Law:
    growth = Growth(cracks.paths, exponent)
    law = growth.fit()
    if law is None or not 1e-250 < law.rate < 1e250:
        raise _NoFitError(
            "Paris' law needs cracks that grow, each measured three times, or twice with "
            f"{option('exponent')}."
        )
    estimates, spread = growth.estimates(law, step, stress)
    result = _Law(
        title="Paris' law",
        summary=f"Paris' law: da/dt = {number(law.rate)}·(√a)^{number(law.exponent)}.",
        estimates=estimates,
        labels={
            "exponent": "exponent m",
            "rate": "mean rate A",
            "scatter": "scatter v (variance of a life over its mean)",
            "coefficient": "coefficient C, for a step",
            "log_variance": "variance of ln X, for a step",
        },
        predict=partial(passage.by_paris, law),
        found={
            "spread": spread,
            "specimens": growth.between_specimens(law),
            "clock": cracks.clock,
            "stress": stress,
            "sizes": {"initial_size": initial, "critical_size": critical},
        },
    )
    highest = estimates["exponent"].high
    if law.exponent < 0 and (law.exponent > _STEADY or (highest is not None and highest > 0)):
        table.account.remark(
            "These cracks grow at about a steady rate, which is Paris' law with m = 0. "
            f"To fit that, set {option('exponent')} to 0."
        )
    elif law.exponent < 0:
        table.account.doubt("These cracks slow down as they grow. Are time and size swapped?")
    if step and step > 0.05 * np.median([np.ptp(path.times) for path in cracks.paths]):
        table.account.doubt("The step is long against these paths, so a study's lives will differ.")
    return result


def _exponential(
    table: DataTable, cracks: Cracks, initial: float | None, critical: float | None
) -> _Law:
    law = fit_exponential(cracks.paths, initial)
    if not len(law.scales):
        raise _NoFitError("the exponential law needs cracks that grow, each measured twice.")
    if flat := len(cracks.paths) - len(law.scales):
        table.account.doubt(
            f"The exponential law leaves out {count(flat, 'crack')} with no growth."
        )
    span = float(np.median([path.times[-1] for path in cracks.paths]))
    early = law.onsets.mean() < -0.25 * span
    if law.onsets.mean() < 1e-6 * span and not early:
        law = fit_exponential(cracks.paths, initial, from_new=True)
        table.account.remark("The onset t0 came out at or just before time 0, and is held at 0.")
    damage = f"size/{initial:g} − 1" if initial else "the size"
    table.account.remark(f"In the exponential law, the damage D is {damage}.")
    estimates, spread = law.estimates()
    unit, days = cracks.clock.unit, cracks.clock.days
    return _Law(
        title="Exponential law",
        summary=f"Exponential law: mean λ = {number(estimates['scale_mean'].value)} {unit}.",
        estimates=estimates,
        labels={
            "scale_mean": "mean of λ",
            "scale_sd": "s.d. of λ",
            "onset_mean": "mean of t0",
            "onset_sd": "s.d. of t0",
        },
        predict=partial(passage.by_exponential, law),
        found={
            "spread": spread,
            "early": early,
            "days": days,
            "threshold": critical and law.damage(critical),
        },
    )


def _table(law: _Law) -> exhibit.Table:
    return estimates_table(law.title, {law.labels[key]: e for key, e in law.estimates.items()})


def _json(estimates: dict[str, Fitted]) -> dict[str, Any]:
    return {key: e.value for key, e in estimates.items()} | {"intervals": intervals(estimates)}
