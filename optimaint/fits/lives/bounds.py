"""What a record without a failure says of a life: a lower bound, and no estimate."""

from optimaint.base.errors import InputError
from optimaint.base.exhibit import Table
from optimaint.base.text import number
from optimaint.fits.lives import verdict
from optimaint.fits.lives.component import fit_work
from optimaint.fits.lives.fixed_shape import least_scale
from optimaint.fits.result import Fit, rows_read
from optimaint.laws import Weibull
from optimaint.records.maintenance.observations import Observations
from optimaint.tables.words import count, option

LABELS = {"scale": "scale η", "mean_life": "mean life", "b10": "age by which 10% fail"}
_UNKNOWN = ("scale", "mean_life", "b10", "scale_days", "log_likelihood", "aicc", "goodness")


def refusal(record: Observations) -> InputError:
    """Failures that were misread look like none, so only a given shape makes this a result."""
    least, unit = _bounds(record, 1), record.clock.unit
    found = (
        "0 failures give no estimate of a life, only a bound. If the hazard is constant (shape 1), "
        f"the scale and mean life are at least {number(least['scale'])} {unit}, and the age by "
        f"which 10% fail at least {number(least['b10'])} {unit}, with 95% confidence. For the "
        f"bounds of a Weibull life of any shape, give {option('shape')}."
    )
    return record.table.fail(" ".join([found, *_doubts(record)]))


def bounded(record: Observations, shape: float) -> Fit:
    """It has the keys of any other fit of a life, with None for each estimate."""
    least, clock = _bounds(record, shape), record.clock
    claim = f"at least {number(least['scale'])} {clock.unit}, with 95% confidence"
    rows = [(f"{LABELS[key]} ({clock.unit})", value) for key, value in least.items()]
    return Fit(
        headline=f"No failure: at Weibull shape {number(shape)} (assumed), the scale is {claim}.",
        lines=record.table.summary(),
        tables=[Table("Lower bounds, one-sided", ("parameter", "95% bound"), rows)],
        data={
            "law": "weibull",
            "shape": shape,
            **dict.fromkeys(_UNKNOWN),
            "shape_fixed": True,
            "lower_bounds": least,
            "parameters": {"scale": None, "shape": shape},
            "coefficients": {},
            "covariates_multiply": "hazard",
            "intervals": {key: {"low": None, "high": None} for key in ("shape", *least)}
            | {"coefficients": {}},
            "time_unit": clock.unit if clock.days else None,
            "covariate_timing": None,
            "failures": 0.0,
            "laws": [],
            "trend": None,
            "corrective": fit_work(record.corrective).to_json(),
            "preventive": fit_work(record.preventive).to_json(),
            "reading": record.reading,
            "rows": rows_read(record.table),
        },
        warnings=[
            *_doubts(record),
            "The bounds rest on the assumed shape. Try others, to see how much it matters.",
            *verdict.extrapolation(record, least["scale"], "The bound on the scale"),
        ],
        found={
            "parts": [],
            "obstacle": f"with no failure it has only a bound, no estimate. The scale is {claim}.",
        },
    )


def _bounds(record: Observations, shape: float) -> dict[str, float]:
    spells = record.spells
    if not spells.weights @ (spells.stop - spells.start) > 0:
        raise record.table.fail("it has 0 failures, and no life in it lasts any time.")
    law = Weibull(least_scale(spells, shape), shape)
    return {"scale": law.scale, "mean_life": law.mean_life(), "b10": float(law.quantile(0.1))}


def _doubts(record: Observations) -> list[str]:
    found = record.table.account.warnings()
    if jobs := record.corrective.jobs:
        found.append(
            f"The record has {count(jobs, 'failure')} with no age to fit, so the bounds may be "
            "too high."
        )
    return found
