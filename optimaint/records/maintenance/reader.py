"""From a maintenance file to observations: by the user's reading, or by one that is clear."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from optimaint.base.errors import InputError, UnsureError
from optimaint.records.maintenance.lives import telling
from optimaint.records.maintenance.lives.observing import Recode, observe
from optimaint.records.maintenance.loading.choosing import (
    POOLED,
    components,
    one_component,
    rows_of,
)
from optimaint.records.maintenance.loading.stacking import load
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Observations, Options
from optimaint.records.maintenance.proposing.commenting import propose
from optimaint.records.maintenance.proposing.proposal import Measure, Proposer
from optimaint.records.maintenance.proposing.questions import Answers
from optimaint.records.maintenance.reading import Reading, Sheet, load_reading
from optimaint.tables.named import read_named
from optimaint.tables.table import DataTable, Source, conditions, no_collecting
from optimaint.tables.words import fold, option

_BESIDE_A_READING = (
    "component",
    "since",
    "until",
    "time_unit",
    "date_order",
    "decimal",
    "sheet",
    "encoding",
)
"""The options that take the place of a reading's own keys."""


class UnreadError(InputError):
    """A record that can be read in several ways. `reading` is the proposal, with its questions."""

    def __init__(self, message: str, reading: Reading) -> None:
        super().__init__(message, reading)
        self.reading = reading

    def __str__(self) -> str:
        return f"{self.args[0]} Or settle the questions of `propose_reading`, and pass `reading`."


@dataclass(frozen=True)
class Record:
    """A file, and what the user says of it. `measure` weighs second readings, if there is none."""

    source: Source
    options: Options
    reading: Reading | Path | str | None = None
    measure: Measure | None = None

    def observations(self, recode: Recode | None = None, *, repairs: bool = False) -> Observations:
        """Of one component. See `observe`."""
        log = one_component(self._log("repairs" if repairs else "lives"))
        found, wanted = observe(log, recode, repairs=repairs), self.options.component
        return replace(found, component=wanted) if wanted and found.component else found

    def by_component(self) -> dict[str, Observations | InputError]:
        """Each component's observations, or why it has none. The name is '' if none is given."""
        log = self._log("lives")
        if not (names := components(log)) or fold(log.reading.component or POOLED) != POOLED:
            record = observe(one_component(log))
            return {record.component or "": record}
        found: dict[str, Observations | InputError] = {}
        for name in names:
            try:
                found[name] = observe(rows_of(log, name))
            except InputError as error:
                found[name] = error
        return found

    def visits(self) -> Log:
        """One component's rows, for a fit that goes by their readings and not by lives."""
        log = one_component(self._log("visits"))
        telling.tell_columns(log)
        return log

    def _log(self, purpose: str) -> Log:
        if self.reading is not None:
            return _apply(self.source, _with_options(self.reading, self.options), self.options)
        proposer = Proposer(self.source, self.options, purpose, self.measure)
        try:
            return proposer.settled(Answers(self.options)).log()
        except UnsureError as error:
            if self.measure is None:
                raise
            raise UnreadError(str(error), propose(proposer, lambda question: None)) from None


def _with_options(given: Reading | Path | str, options: Options) -> Reading:
    if not isinstance(given, Reading | Path | str):
        raise InputError("Give the reading as a Reading, or as the name of its file.")
    reading = given if isinstance(given, Reading) else load_reading(given)
    if questions := reading.questions:
        raise InputError(
            f"{reading.notes.source or 'The reading'} still has questions. Put your answer in "
            "place of each value that ends in ?, or take the ? out to agree:\n  "
            + "\n  ".join(question.split("\n")[0] for question in questions)
        )
    changes: dict[str, Any] = {}
    for name in (
        each.name for each in fields(Options) if each.name not in ("where", "events_file")
    ):
        if (value := getattr(options, name)) is None or value in ((), getattr(Options(), name)):
            continue
        if name not in _BESIDE_A_READING:
            raise InputError(
                f"With a reading, leave out {option(name.removesuffix('s'))}, and say it there."
            )
        changes[name] = value
    if options.covariates is not None and not options.covariates:
        reading = reading.without("covariate", "category")
    return reading.changed(**changes, keep=dict(conditions(options.where)))


def _apply(source: Source, reading: Reading, options: Options) -> Log:
    tables = [_table(source, reading)]
    if reading.second is not None:
        other, file = options.events_file, reading.second.file
        if other is None:
            other = tables[0].path.parent / file if file else source
        tables.append(_table(other, reading.second))
    elif options.events_file is not None:
        raise InputError(
            f"The reading has no [second] table, so leave out {option('events_file')}."
        )
    with no_collecting():
        return load(reading, tables, is_given=True)


def _table(source: Source, sheet: Sheet) -> DataTable:
    return read_named(
        source,
        sheet.needed(),
        sheet=sheet.sheet,
        encoding=sheet.encoding,
        decimal=sheet.decimal,
        date_order=sheet.date_order,
    )
