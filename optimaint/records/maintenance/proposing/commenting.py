"""A proposal for a person to check: its questions marked, its columns and entries described."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from optimaint.base.errors import InputError, UnsureError
from optimaint.records.maintenance import notation
from optimaint.records.maintenance.events import ANY, OPEN, look_up
from optimaint.records.maintenance.loading.cells import labels_of
from optimaint.records.maintenance.notation import Key, Notes
from optimaint.records.maintenance.proposing.proposal import Attempt, Proposer, question_of
from optimaint.records.maintenance.proposing.questions import Answers, Question
from optimaint.records.maintenance.reading import Reading, as_list
from optimaint.tables.table import DataTable
from optimaint.tables.words import count, some

Ask = Callable[[Question], Mapping[str, Any] | None]
"""Gives what the user's answer changes, or None to leave the question open."""

_MOST_CHOICES, _MOST_CHANGES = 6, 5
_UNMARKED = ("keep", "drop", "empty", "fill_down", "status", "file", "sheet", "encoding")


def propose(proposer: Proposer, ask: Ask) -> Reading:
    """Where the rules find no way at all, the reading only lists the columns."""
    steps: list[tuple[Question, Mapping[str, Any]]] = []
    still_open: list[Question] = []
    while True:
        answers = _answers(proposer, steps)
        try:
            attempt = proposer.settled(answers)
            break
        except UnsureError as error:
            try:
                question = question_of(error, answers)
            except InputError:
                return _blank(proposer.tables(answers.options), answers, error)
        except InputError as error:
            return _blank(proposer.tables(answers.options), answers, error)
        if (change := ask(question)) is None:
            still_open.append(question)
        steps.append((question, question.assumed() if change is None else change))
    marks = _Marks(attempt.reading)
    for question in still_open:
        marks.add(question, list(_other_readings(proposer, steps, question)))
    reading = attempt.reading.with_lines(marks.lines)
    head = [*_heading(attempt.tables, bool(still_open)), "", *_outcome(attempt, bool(still_open))]
    beside = dict(_described(reading, attempt.tables))
    return replace(reading, notes=Notes(head, marks.comments, beside))


def _answers(proposer: Proposer, steps: Sequence[tuple[Question, Mapping[str, Any]]]) -> Answers:
    answers = Answers(proposer.options)
    for question, change in steps:
        answers = answers.after(question.doubt, change)
    return answers


def _other_readings(
    proposer: Proposer, steps: Sequence[tuple[Question, Mapping[str, Any]]], question: Question
) -> Iterator[Reading | None]:
    """The reading under each choice but the first. None where it leads to none."""
    for choice in [] if question.unclear else [*question.choices.values()][1:_MOST_CHOICES]:
        others = [(asked, choice if asked is question else change) for asked, change in steps]
        reading = None
        with suppress(InputError):
            reading = proposer.assuming(_answers(proposer, others)).reading
        yield reading


class _Marks:
    """Each open question marks one line, and says above it what the other choices would change."""

    def __init__(self, reading: Reading) -> None:
        self._own = reading.lines()
        self.lines: dict[Key, Any] = {}
        self.comments: dict[Key, list[str]] = {}

    def add(self, question: Question, others: list[Reading | None]) -> None:
        if question.unclear:
            self._add_entries(question)
        elif question.blank:
            self._note(question.blank, [f"QUESTION: {question}"])
        else:
            changes = [self._changes(other.lines()) if other else None for other in others]
            key = self._line_to_mark(question, [key for each in changes for key in each or ()])
            *before, last = as_list(self._own[key])
            self.lines[key] = [*before, last + OPEN] if before else last + OPEN
            told = ["as it stands, so just take out the ?", *map(_in_words, changes)]
            choices = zip(question.numbered(), told, strict=False)
            listed = [
                f"  {_span(numbers)}. {label}: {change}" for (numbers, label), change in choices
            ]
            if len(question.choices) > len(listed):
                listed.append("  At a terminal, 'optimaint read' offers more.")
            self._note(key, [f"QUESTION: {question.sentence}", *listed])

    def _add_entries(self, question: Question) -> None:
        unclear = set(question.unclear) - question.hunches.keys() or set(question.unclear)
        for table in dict.fromkeys(key[:-1] for key in self._own if key[-2:-1] == ("events",)):
            keys = [key for key in self._own if key[:-1] == table and key[-1] in unclear]
            if keys or (*table, ANY) in self._own:
                self.lines |= dict.fromkeys([*keys, (*table, ANY)], OPEN)
                way = 'Put a meaning in place of each "?", or give those that remain one here.'
                self._note((*table, ANY), [f"QUESTION: {question.sentence} {way}"])

    def _note(self, key: Key, sentences: list[str]) -> None:
        self.comments.setdefault(key, []).extend(sentences)

    def _changes(self, other: Mapping[Key, Any]) -> dict[Key, Any]:
        keys = [key for key in {**self._own, **other} if self._own.get(key) != other.get(key)]
        return {key: other.get(key) for key in keys}

    def _line_to_mark(self, question: Question, changed: list[Key]) -> Key:
        """One that the choices differ in, and that says the most as it stands."""
        free = [
            key
            for key, value in self._own.items()
            if isinstance(value, str | list) and not set(key[:2]) & set(_UNMARKED)
        ]
        free = [key for key in free if key not in self.lines and self._own[key] != OPEN]
        return max(
            free,
            key=lambda key: (
                question.first.get("event") == "none" and key[-1] == ANY,
                key in changed,
                "events" not in key[:-1],
                self._own[key] != "unused",
                f"'{key[-1]}'" in question.doubt,
                len(key) > 1 or key not in changed,
            ),
        )


def _span(numbers: range) -> str:
    return f"{numbers[0]}-{numbers[-1]}" if len(numbers) > 1 else str(numbers[0])


def _in_words(changes: Mapping[Key, Any] | None) -> str:
    if changes is None:
        return "this leads to no fit"
    if len(changes) > _MOST_CHANGES:
        return "propose again, with this answer"
    told = (
        f"take out {notation.dotted(key)}" if value is None else notation.line(key, value)
        for key, value in changes.items()
    )
    return "; ".join(told) or "the same"


def _heading(tables: Sequence[DataTable], is_open: bool) -> list[str]:
    name = tables[0].path.name
    lines = [f"How to read {name}. Check it, and give it to a fit with --reading."]
    if is_open:
        lines.append("A value that ends in ? is a question, and no fit runs until it is settled.")
    return lines


def _outcome(attempt: Attempt, is_open: bool) -> list[str]:
    """What the reading leads to."""
    lead = "With each question taken as proposed" if is_open else "As it stands"
    try:
        record = attempt.outcome()
    except InputError as error:
        return [f"{lead}, it gives no lives: {error}"]
    table = record.table
    warnings = [f"Warning: {warning}" for warning in table.account.warnings()]
    told = [*table.summary(), *warnings, *record.example]
    return [f"{lead}:", *(f"  {line}" for line in told)]


def _described(reading: Reading, tables: Sequence[DataTable]) -> Iterator[tuple[Key, str]]:
    """Some values of each column, and the number of rows that each line of entries settles."""
    for prefix, sheet, table in zip(((), ("second",)), reading.sheets(), tables, strict=False):
        for column in table.columns:
            entries = column.distinct()
            shown = some([entry[:24] for entry in entries[:3]]) if entries else "empty"
            more = f" ({len(entries):,} different)" if len(entries) > 3 else ""
            yield (*prefix, "columns", table.key_of(column)), shown + more
        for role, name in (("event", "events"), ("status", "status")):
            columns, lines = (
                [*map(table.column, sheet.named(role) + sheet.named(role + OPEN))],
                getattr(sheet, name),
            )
            rows = Counter(labels_of(columns).tolist() if columns else [ANY] * len(table.lines))
            by_line: Counter[str | None] = Counter()
            for entry, line in look_up(rows, dict.fromkeys(lines, "")).items():
                by_line[line] += rows[entry]
            yield from (
                ((*prefix, name, line), count(by_line[line], "row"))
                for line in lines
                if by_line[line]
            )


def _blank(tables: Sequence[DataTable], answers: Answers, error: InputError) -> Reading:
    stored = {key: getattr(answers.options, key) for key in ("sheet", "encoding")}
    columns = dict.fromkeys(map(tables[0].key_of, tables[0].columns), "unused")
    reading = Reading(layout=OPEN, columns=columns, events={ANY: "failure"}, **stored)
    asked = [
        f"QUESTION: The rules found no way to read it: {error}",
        'Choose the layout, and give the columns their roles. For dates, add time_unit = "dates".',
    ]
    beside = dict(_described(reading, tables[:1]))
    return replace(reading, notes=Notes(_heading(tables, True), {("layout",): asked}, beside))
