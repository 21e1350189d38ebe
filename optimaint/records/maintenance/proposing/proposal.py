"""A reading proposed for a record. The rules run again after each answer."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from optimaint.base.errors import InputError, UnsureError
from optimaint.records.maintenance.lives.observing import observe
from optimaint.records.maintenance.loading.choosing import POOLED, one_component
from optimaint.records.maintenance.loading.stacking import load
from optimaint.records.maintenance.log import Log
from optimaint.records.maintenance.observations import Exposure, Observations, Options
from optimaint.records.maintenance.proposing import interview
from optimaint.records.maintenance.proposing.drafting import Findings, examine
from optimaint.records.maintenance.proposing.questions import Answers, Question
from optimaint.records.maintenance.proposing.rivals import RIVALS
from optimaint.records.maintenance.proposing.rivals.rival import Rival
from optimaint.records.maintenance.proposing.writing import write_reading
from optimaint.records.maintenance.reading import Reading
from optimaint.tables.table import DataTable, Floats, Source, read_table

Measure = Callable[[Exposure], Floats]
"""The figures of a fit, by which two readings are compared."""

_SAME_ANSWER = 0.1
_FEW_COVARIATES = 3  # in a record that raised a question, more are likely to be just numbers
_STORAGE = {"sheet", "date_order", "decimal"}


@dataclass(frozen=True)
class Attempt:
    """A reading, with the tables that it is of and what the rules found in them."""

    reading: Reading
    tables: list[DataTable]
    found: Findings

    def log(self) -> Log:
        """Its account also has what the rules assumed."""
        account, assumed = self.tables[0].account.copy(), self.found.draft.table.account
        for remark in assumed.remarks:
            account.remark(remark)
        for doubt in assumed.doubts:
            account.doubt(doubt)
        reading = self.reading.guessed()
        first, *others = (
            replace(table, columns=list(map(table.column, sheet.needed())))
            for table, sheet in zip(self.tables, reading.sheets(), strict=True)
        )
        return load(reading, [replace(first, account=account), *others], is_given=False)

    def outcome(self) -> Observations:
        """Of the component that is asked for, or else of all of them pooled."""
        log = self.log()
        log.reading = replace(log.reading, component=log.reading.component or POOLED)
        return observe(one_component(log))


class Proposer:
    """`purpose` is lives, repairs or visits. Without a `measure`, no second reading is weighed."""

    def __init__(
        self, source: Source, options: Options, purpose: str, measure: Measure | None
    ) -> None:
        self._purpose, self._measure, self.options = purpose, measure, options
        self._read = cache(partial(_read, source, options))

    def tables(self, options: Options) -> list[DataTable]:
        return [
            table.spelled(options.decimal, options.date_order)
            for table in self._read(options.sheet)
        ]

    def attempt(self, answers: Answers) -> Attempt:
        """Raises an `UnsureError` where the rules cannot go on without an answer."""
        options = answers.options
        tables = self.tables(options)
        found = examine(tables, options, answers.said, self._purpose)
        reading = write_reading(found, tables, options).with_lines(answers.lines)
        if answers.asked and options.covariates is None and len(found.covariates) > _FEW_COVARIATES:
            return self.attempt(replace(answers, options=replace(options, covariates=())))
        return Attempt(reading, tables, found)

    def settled(self, answers: Answers) -> Attempt:
        """As `attempt`, but a second reading that gives another answer is a question too."""
        if answers.asked & set(interview.TOPICS):
            self._interview(answers, "")
        try:
            return self._by_rules(answers)
        except UnsureError as error:
            if self._measure and not any(_STORAGE & way.keys() for way in error.choices.values()):
                self._interview(answers, str(error))
            raise

    def _interview(self, answers: Answers, message: str) -> None:
        """Raises its next question, if the record needs one."""
        table, *others = self.tables(answers.options)
        if others or not interview.is_needed(table) or answers.asked >= set(interview.TOPICS):
            return
        hunch = None
        with suppress(InputError):
            hunch = self.assuming(answers).found.draft
        for question in interview.questions(table, answers.options, hunch):
            if question.doubt not in answers.asked:
                raise UnsureError(message or question.sentence, question.doubt, question.choices)

    def _by_rules(self, answers: Answers) -> Attempt:
        attempt = self.attempt(answers)
        for find in RIVALS if self._measure else ():
            for rival in find(attempt.found, attempt.reading):
                if rival.doubt not in answers.asked and self._matters(attempt, answers, rival):
                    raise attempt.tables[0].ask(rival.doubt, rival.way_out(), rival.choices)
        return attempt

    def assuming(self, answers: Answers) -> Attempt:
        """As `attempt`, with the first choice wherever the rules ask."""
        while True:
            try:
                return self.attempt(answers)
            except UnsureError as error:
                question = question_of(error, answers)
                answers = answers.after(question.doubt, question.assumed())

    def _matters(self, attempt: Attempt, answers: Answers, rival: Rival) -> bool:
        if rival.always:
            return True
        own = self._figures(lambda: attempt)
        for change in filter(None, [*rival.choices.values()][: rival.weighed]):
            if "lines" in change:
                other = partial(
                    replace, attempt, reading=attempt.reading.with_lines(change["lines"])
                )
            else:
                other = partial(self.assuming, answers.after(rival.doubt, change))
            figures = self._figures(other)
            if figures is not None and (
                own is None or np.abs(figures / own - 1).max() > _SAME_ANSWER
            ):
                return True
        return False

    def _figures(self, attempt: Callable[[], Attempt]) -> Floats | None:
        """None if the record cannot be fitted that way."""
        with suppress(InputError, ArithmeticError):
            return self._measure(attempt().outcome().spells) if self._measure else None
        return None


def _read(source: Source, options: Options, sheet: str | None) -> list[DataTable]:
    tables = [read_table(source, sheet=sheet, encoding=options.encoding)]
    if options.events_file is not None:
        try:
            tables.append(read_table(options.events_file))
        except UnsureError as error:  # the answer would be taken for the first file's
            raise InputError(
                f"{error.args[0]} For a second file, a reading must name it."
            ) from None
    return tables


def question_of(error: UnsureError, answers: Answers) -> Question:
    """One that has no choices, or that an answer did not settle, stays an error."""
    if not error.choices or error.doubt in answers.asked:
        raise InputError(str(error)) from None
    return Question(error.doubt, error.choices)
