"""The lives of all the components of one log, each fitted on its own."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from optimaint.base.errors import InputError
from optimaint.base.exhibit import Cell, Drawing, Table
from optimaint.base.text import literal
from optimaint.fits.lives.component import FittedComponent
from optimaint.fits.lives.summary import describe, in_words
from optimaint.fits.lives.verdict import FEW, failures_in
from optimaint.fits.result import Fit
from optimaint.records.maintenance.observations import Observations
from optimaint.tables.words import count, quote, some

MOST_FIGURES = 24


def fit_each(records: dict[str, Observations | InputError], law: str, shape: float | None) -> Fit:
    """A component that cannot be fitted is named in a warning, and does not stop the rest."""
    fits, unfitted = {}, {}
    for name, record in records.items():
        try:
            fits[name] = _fit_even_if_rare(record, law, name, shape)
        except InputError as error:
            unfitted[name] = str(error)
    if not fits:
        raise InputError(next(iter(unfitted.values())))
    parts = [part for fit in fits.values() for part in fit.found["parts"]]
    failures = count(round(sum(part.life.failures for part in parts)), "failure")
    estimated = {name: fit for name, fit in fits.items() if fit.found["parts"]}
    bounded = {name: fit for name, fit in fits.items() if name not in estimated}
    tables = [_overview(parts), _stacked("Estimates", estimated)] if estimated else []
    tables += [_stacked("Lower bounds, one-sided", bounded)] if bounded else []
    why = f"with no failure of {some(bounded, 12)} there is no estimate, only a lower bound."
    return Fit(
        headline=f"The lives of {count(len(fits), 'component')}, from {failures}.",
        lines=_merged({name: fit.lines for name, fit in fits.items()}),
        tables=tables,
        data={"components": {name: fit.data for name, fit in fits.items()}, "unfitted": unfitted},
        figures={
            f"probability-{place}": partial(_titled, name, fit.figures["probability"])
            for place, (name, fit) in enumerate(list(estimated.items())[:MOST_FIGURES], 1)
        },
        warnings=[
            *(f"Left out {quote(name)}: {reason}" for name, reason in unfitted.items()),
            *([f"No life for a study: {why}"] if bounded else []),
            *_merged({name: fit.warnings for name, fit in fits.items()}),
        ],
        found={"parts": parts, "each": True, "obstacle": why if bounded else ""},
    )


def _fit_even_if_rare(
    record: Observations | InputError, law: str, name: str, shape: float | None
) -> Fit:
    """A part that fails seldom still costs money, and one failure gives a rate."""
    if isinstance(record, InputError):
        raise record
    try:
        return describe(record, law, name, shape=shape)
    except InputError:
        if shape or record.covariates or not 0 < failures_in(record) < FEW:
            raise
    record.table.account.doubt(
        "Its failures cannot settle a shape, so its hazard is held constant."
    )
    return describe(record, "exponential", name)


def _stacked(title: str, fits: dict[str, Fit]) -> Table:
    rows = [(name, *row) for name, fit in fits.items() for row in fit.tables[0].rows]
    return Table(title, ("component", *next(iter(fits.values())).tables[0].header), rows)


def _overview(parts: list[FittedComponent]) -> Table:
    columns: dict[str, list[Cell]] = {
        "component": [part.name for part in parts],
        "failures": [round(part.life.failures) for part in parts],
        "life": [in_words(part.life, part.clock.unit) for part in parts],
    }
    for word, kind in (("repair", "corrective"), ("planned", "preventive")):
        for figure in ("hours", "cost"):
            means = [getattr(getattr(part, kind), figure) for part in parts]
            if any(means):
                columns[f"{word} {figure}"] = [mean and mean.value for mean in means]
    return Table("Components", list(columns), list(zip(*columns.values(), strict=True)))


def _merged(sentences: dict[str, Sequence[str]]) -> list[str]:
    """Each sentence once: first those that hold for all, then the rest under their names."""
    owners: dict[str, list[str]] = {}
    for name, own in sentences.items():
        for sentence in dict.fromkeys(own):
            owners.setdefault(sentence, []).append(name)
    shared = [sentence for sentence, names in owners.items() if len(names) == len(sentences)]
    groups: dict[str, list[str]] = {}
    for sentence, names in owners.items():
        if len(names) < len(sentences):
            groups.setdefault(some(names, 12), []).append(sentence)
    return shared + [f"{names}: {' '.join(own)}" for names, own in groups.items()]


def _titled(name: str, draw: Drawing, figure: Any) -> None:
    draw(figure)
    figure.axes[0].set_title(f"Probability plot: {literal(name)}")
