"""A reading proposed for a maintenance record, and the fit by which two readings are compared."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from hashlib import sha256
from typing import Any, TypedDict, Unpack

import numpy as np

from optimaint.base.errors import InputError
from optimaint.fits.lives.likelihood import NoMaximumError, fit_law
from optimaint.fits.parameters import described
from optimaint.records.maintenance.observations import Exposure, Options
from optimaint.records.maintenance.proposing.commenting import Ask, propose
from optimaint.records.maintenance.proposing.proposal import Proposer
from optimaint.records.maintenance.proposing.questions import Question as Question
from optimaint.records.maintenance.reader import Record
from optimaint.records.maintenance.reader import UnreadError as UnreadError
from optimaint.records.maintenance.reading import Reading as Reading
from optimaint.records.maintenance.reading import load_reading
from optimaint.tables.table import Floats, Source
from optimaint.tables.words import count


class Known(TypedDict, total=False):
    """What the user may say beforehand, as to a fit."""

    item: str
    time: str
    event: str
    entry: str
    last_sound: str
    installed: str
    end: str
    count: str
    duration: str
    cost: str
    component: str
    component_column: str
    layout: str
    time_unit: str
    date_order: str
    decimal: str
    sheet: str
    encoding: str
    failure: str | Sequence[str]
    suspension: str | Sequence[str]
    ignore: str | Sequence[str]
    covariates: str | Sequence[str]
    where: str | Sequence[str]
    since: Any
    until: Any
    events_file: Source


@described
def propose_reading(
    path: Source, *, answers: Sequence[int | str] = (), **options: Unpack[Known]
) -> Reading:
    """Propose how to read a maintenance record. What only its keeper knows is left as a question.

    Parameters
    ----------
    path : str, Path or DataFrame
        The record.
    answers : list of int or str, optional
        To the questions in turn: the number of a choice, or the value that is asked for.
    {component, component_column, time, event, item, entry, last_sound}
    {installed, end, count, duration, cost, covariates}
    {failure, suspension, ignore, since, until, layout, events_file, time_unit}
    {where, date_order, decimal, sheet, encoding}

    Returns
    -------
    Reading
        Print it to check it. `changed` mends it, `save` writes it, and the fits take it.

    Examples
    --------
    >>> import optimaint
    >>> from pathlib import Path
    >>> _ = Path("counts.csv").write_text("weeks,failed\\n10,4\\n20,11\\n30,19\\n40,16")
    >>> reading = optimaint.propose_reading("counts.csv", layout="inspections")
    >>> print(*reading.questions)
    total = "?"
    QUESTION: The table counts 50 failures and no survivors. How many items were watched in all?
    >>> optimaint.fit_hazard("counts.csv", reading=reading.changed(total=120)).data["failures"]
    50.0
    """
    return proposal(path, options, answers, lambda question: None)


def proposal(
    path: Source, options: Mapping[str, Any], answers: Sequence[int | str], ask: Ask
) -> Reading:
    """`ask` gets the questions that are left when the `answers` have run out."""
    for name in options.keys() - Known.__annotations__.keys():
        raise TypeError(f"propose_reading() got an unexpected keyword argument '{name}'")
    left = [answers] if isinstance(answers, int | str) else list(answers)

    def reply(question: Question) -> Mapping[str, Any] | None:
        if not left:
            return ask(question)
        try:
            return question.answered(left.pop(0))
        except InputError as error:
            raise InputError(f"{question}\n{error}") from None

    reading = propose(Proposer(path, Options(**options), "lives", _weibull), reply)
    if left:
        raise InputError(
            f"The record raises no question for the last {count(len(left), 'answer')}."
        )
    return reading


def record_of(given: Mapping[str, Any]) -> Record:
    """From the arguments of a fit."""
    names = [field.name for field in fields(Options) if field.name in given]
    options = Options(**{name: given[name] for name in names})
    return Record(given["path"], options, given["reading"], _weibull)


def name_of(given: Any) -> str:
    """A reading's file, and a mark of what it says, which tells it from a later edit."""
    reading = given if isinstance(given, Reading) else load_reading(given)
    mark = sha256(ascii(sorted(map(repr, reading.lines().items()))).encode()).hexdigest()[:8]
    return f"{reading.notes.source.encode(errors='replace').decode() or 'a reading'} ({mark})"


def _weibull(spells: Exposure) -> Floats:
    if spells.weights[spells.failed].sum() < 2:
        raise InputError("too few failures")
    try:
        return np.array(list(fit_law("weibull", spells).law.parameters.values()))
    except NoMaximumError:
        raise InputError("no maximum") from None
