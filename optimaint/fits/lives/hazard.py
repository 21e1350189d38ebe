"""A life law, with covariates, from any kind of maintenance record."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from optimaint.base.errors import InputError, suggest
from optimaint.fits.condition.banding import band_of, check_edges, wear_of
from optimaint.fits.lives.components import fit_each
from optimaint.fits.lives.fixed_shape import checked_shape
from optimaint.fits.lives.reading import record_of
from optimaint.fits.lives.summary import describe
from optimaint.fits.lives.verdict import FEW, failures_in
from optimaint.fits.parameters import described
from optimaint.fits.result import Fit
from optimaint.laws import LAWS
from optimaint.records.maintenance.observations import Observations
from optimaint.records.maintenance.reader import Record
from optimaint.records.maintenance.reading import Reading
from optimaint.tables.table import DataTable, Floats, Source
from optimaint.tables.words import option, some


@described
def fit_hazard(
    path: Source,
    *,
    time: str | None = None,
    event: str | None = None,
    entry: str | None = None,
    item: str | None = None,
    covariates: str | Sequence[str] | None = None,
    failure: str | Sequence[str] | None = None,
    suspension: str | Sequence[str] | None = None,
    events_file: Source | None = None,
    layout: str | None = None,
    covariate_timing: str = "start",
    bands: Sequence[float] | None = None,
    time_unit: str | None = None,
    component: str | None = None,
    where: str | Sequence[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    law: str = "weibull",
    shape: float | None = None,
    each_component: bool = False,
    as_new: float | None = None,
    since: Any = None,
    until: Any = None,
    ignore: str | Sequence[str] | None = None,
    installed: str | None = None,
    end: str | None = None,
    last_sound: str | None = None,
    count: str | None = None,
    duration: str | None = None,
    cost: str | None = None,
    component_column: str | None = None,
    reading: Reading | Path | str | None = None,
) -> Fit:
    """Fit a life law by maximum likelihood, with any censoring, late entry and covariates.

    Parameters
    ----------
    {path, reading}
    law : str, default "weibull"
        Or "exponential", "lognormal", "gamma", "gompertz", or "best" by AICc.
    shape : float, optional
        Hold the Weibull shape at this value, from 0.1 to 20, if the failures are too few to settle
        it. With no failure, the estimates are None, and `data["lower_bounds"]` has 95% bounds.
    each_component : bool, default False
        Fit all the components of a log, each on its own.
    {component, component_column, time, event, item}
    {entry, last_sound}
    {installed, end, count, duration, cost}
    {failure, suspension, ignore, since, until, layout, events_file}
    {covariates}
    covariate_timing : {"start", "end"}, default "start"
        The end of an interval whose reading counts for it.
    bands : list of float, optional
        Lower edges. A lone covariate is replaced by its band's, as a study with bands sees it.
        For a hydro study, give its component's bands, as the command does with `--study`.
    {as_new, time_unit}
    {where, date_order, decimal, sheet, encoding}

    Returns
    -------
    Fit
        Its `data` is in the file's unit of time, and its `settings` are in each model's.
        `update_study` writes them into a study file.

    Examples
    --------
    >>> import optimaint
    >>> from pathlib import Path
    >>> lives = "310,1 420,1 505,1 590,1 640,1 700,0 700,0".split()
    >>> _ = Path("lives.csv").write_text("\\n".join(["hours,failed", *lives]))
    >>> fit = optimaint.fit_hazard("lives.csv")
    >>> fit.headline
    'Weibull shape 3.565 and scale 648.1 hours, from 5 failures.'
    >>> optimaint.fit_hazard("lives.csv", shape=2).headline
    'Weibull shape 2 (assumed) and scale 673.1 hours, from 5 failures.'
    """
    source = record_of(locals())
    if (law := str(law).lower()) not in (*LAWS, "best"):
        raise InputError(f"{option('law')} cannot be '{law}'. {suggest(law, [*LAWS, 'best'])}")
    shape = checked_shape(shape, law)
    if each_component and component is None:
        if bands is not None or as_new:
            raise InputError(f"Bands are for one component. Name it with {option('component')}.")
        records = _by_component(source, shape)
        if len(records) > 1:
            return fit_each(records, law, shape)
        ((name, record),) = records.items()
        if isinstance(record, InputError):
            raise record
        component = name or None
    else:
        record = source.observations(partial(_recoded, bands, as_new))
        if why := _against_covariates(source, record, shape):
            record = _without_covariates(source, record.layout).observations()
            record.table.account.doubt(why)
    edges = check_edges(bands) if bands is not None and len(record.covariates) == 1 else None
    return describe(record, law, record.component and component, edges, shape)


def _by_component(source: Record, shape: float | None) -> dict[str, Observations | InputError]:
    records, plain = source.by_component(), None
    for name, record in records.items():
        if isinstance(record, Observations) and (why := _against_covariates(source, record, shape)):
            plain = plain or _without_covariates(source, record.layout).by_component()
            records[name] = again = plain.get(name, record)
            if isinstance(again, Observations):
                again.table.account.doubt(why)
    return records


def _against_covariates(source: Record, record: Observations, shape: float | None) -> str:
    """Why to leave them out, if they would stand in the way of a bound or of a given shape."""
    failures, names = failures_in(record), record.covariates
    if not names:
        return ""
    why = f"The failures are too few for covariates, so these are left out: {some(names)}."
    if not failures:
        return why
    inferred = source.options.covariates is None and source.reading is None
    if shape and inferred and failures < FEW * (1 + len(names)):
        return f"{why} To fit one all the same, name it with {option('covariate')}."
    return ""


def _without_covariates(source: Record, layout: str) -> Record:
    """To be read anew, since rows that lack a covariate count again."""
    # Without their readings, histories could pass for separate lives.
    kind = layout if layout == "histories" and source.reading is None else source.options.layout
    return replace(source, options=replace(source.options, covariates=(), layout=kind))


def _recoded(
    bands: Sequence[float] | None, as_new: float | None, table: DataTable, values: dict[str, Floats]
) -> dict[str, Floats]:
    """A lone covariate, as a study with bands sees it."""
    if len(values) != 1:
        if as_new:
            raise table.fail(f"{option('as_new')} needs one covariate. See {option('covariate')}.")
        return values
    ((name, readings),) = values.items()
    readings = wear_of(table, name, readings, as_new)
    if bands is None:
        return {name: readings}
    edges = check_edges(bands)
    band = band_of(table, name, readings, edges)
    table.account.remark(
        f"Each reading counts as the lower edge of its band "
        f"({', '.join(f'{edge:g}' for edge in edges)}), as in a study."
    )
    return {name: np.where(band < 0, np.nan, np.take(edges, band))}
