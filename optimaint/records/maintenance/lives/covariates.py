"""The covariates of one component's rows, as numbers."""

import numpy as np

from optimaint.records.maintenance.events import Event, among
from optimaint.records.maintenance.loading.cells import Labels
from optimaint.records.maintenance.log import Log
from optimaint.tables.table import Floats
from optimaint.tables.words import count, fold, quote, some


def covariates_of(log: Log) -> dict[str, Floats]:
    """In a log of several components, one that never varies for this one is another's."""
    found: dict[str, Floats] = {}
    for name, values in log.covariates.items():
        if values.dtype == object:
            found |= _levels(log, name, values)
        elif log.reading.has("component") and len(np.unique(values[np.isfinite(values)])) < 2:
            log.table.account.remark(f"Not used: {quote(name)} (constant).")
        else:
            found[name] = values
    return found


def _levels(log: Log, name: str, labels: Labels) -> dict[str, Floats]:
    """Categories as one indicator for each but the first."""
    keys = {label: fold(label) for label in sorted(set(labels.tolist()) - {""}, reverse=True)}
    levels = {key: label for label, key in keys.items()}
    if not 2 <= len(levels) <= 20:
        raise log.table.fail(
            f"{quote(name)} has {len(levels)} different entries. Text needs 2 to 20 to "
            f"serve as {log.way('covariate')}."
        )
    folded, known = np.array(list(map(keys.get, labels))), np.where(labels == "", np.nan, 1.0)
    first, *others = sorted(levels)
    log.table.account.remark(f"{quote(name)} is measured against {some([levels[first]])}.")
    return {f"{name}={levels[key]}": known * (folded == key) for key in others}


def note_blanks(log: Log, name: str, values: Floats) -> None:
    """Tell of the inspections at which a reading is missing."""
    visits = among(log.events, Event.SEEN) & ~log.values["listed"]
    if blank := np.flatnonzero(visits & np.isnan(values)).tolist():
        log.table.account.doubt(
            f"{quote(name)} is missing at {count(len(blank), 'inspection')}, first on line "
            f"{log.table.lines[blank[0]]}."
        )
