"""`optimaint fit hazard` and `optimaint fit repairs`, which read the same records."""

from pathlib import Path
from typing import Any

import click

from optimaint.cli.fit import shared
from optimaint.cli.output import Output

_LAYOUTS = ("lives", "histories", "events", "totals", "outages", "readings", "inspections")
_LAWS = ("weibull", "exponential", "lognormal", "gamma", "gompertz", "best")

record_options = shared.together(
    shared.log_options,
    click.option(
        "--ignore", metavar="ENTRY", multiple=True, help="An event that renews nothing. Repeatable."
    ),
    click.option("--since", metavar="DATE", help="When the record begins: a date or a number."),
    click.option("--until", metavar="DATE", help="When the record ends. Default: its last entry."),
    click.option(
        "--layout", type=shared.choice(*_LAYOUTS), help="The kind of record. Default: as it looks."
    ),
    shared.column("installed", "the dates on which the items were new"),
    shared.column("end", "the ends of outages"),
    shared.column("count", "how many items each row stands for"),
    shared.column("duration", "the jobs' durations"),
    shared.column("cost", "the jobs' costs"),
    shared.column("component-column", "the components' names"),
)
life_columns = shared.together(
    shared.column("entry", "ages at which observation starts"),
    shared.column("last-sound", "the ages at which failed items were last seen sound"),
    click.option(
        "--covariate",
        "covariates",
        metavar="COLUMN",
        multiple=True,
        help="A covariate, or 'none'. Repeatable. Default: the measurements in the file.",
    ),
)
_fit_options = shared.together(
    click.option(
        "--reading",
        metavar="READING",
        type=click.Path(path_type=Path),
        help="How to read the record, from 'optimaint read'. The fit then guesses nothing.",
    ),
    record_options,
    click.option(
        "--replace-costs",
        is_flag=True,
        help="With --study: write the log's costs over those that you typed there.",
    ),
)


def spelled_out(options: dict[str, Any]) -> dict[str, Any]:
    """No covariate named leaves them open, and 'none' says that there are none."""
    names = options["covariates"]
    return options | {"covariates": () if [c.lower() for c in names] == ["none"] else names or None}


@click.command()
@click.option(
    "--law",
    type=shared.choice(*_LAWS),
    default="weibull",
    help="The life law, or the best by AICc. Default: weibull.",
)
@click.option(
    "--shape",
    type=float,
    help="Hold the Weibull shape at this, if failures are few. With none, gives a lower bound.",
)
@click.option(
    "--each-component",
    is_flag=True,
    help="Fit all the log's components. Default: with --study, if it is a fleet.",
)
@_fit_options
@life_columns
@click.option(
    "--covariate-timing",
    type=shared.choice("start", "end"),
    default="start",
    help="The end of an interval whose reading counts for it. Default: start.",
)
@click.option(
    "--bands",
    metavar="EDGES",
    help="Count a reading as the lower edge of its band, as in 0,35,60,85, or 'none'. "
    "Default: the study's bands.",
)
@click.option("--as-new", type=float, help="The reading when new, if the covariate falls from it.")
@shared.common
def hazard(
    output: Output,
    study: Path | None,
    bands: str | None,
    each_component: bool,
    **options: Any,
) -> None:
    """A life law, from lives, a maintenance log or inspections.

    For an option that names a column, 'none' says that no column plays that part.
    """
    if bands is not None:
        options["bands"] = None if bands.lower() == "none" else shared.parse_edges(bands)
    options = spelled_out(options)
    if options["covariates"] is None:
        del options["covariates"]
    if each_component:
        options["each_component"] = True
    shared.run("hazard", study, output, options)


@click.command()
@_fit_options
@shared.common
def repairs(output: Output, study: Path | None, **options: Any) -> None:
    """The trend in the failures of items that are repaired, and not renewed."""
    shared.run("repairs", study, output, options)
