"""What only the user can settle: how it is asked, and what an answer changes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from optimaint.base.errors import InputError
from optimaint.records.maintenance.events import OPEN
from optimaint.records.maintenance.notation import Key
from optimaint.records.maintenance.observations import Options
from optimaint.records.maintenance.proposing.columns import vocabulary
from optimaint.tables.words import fold, quote

_PICKS = re.compile(r"(?:(\d+)(?:-(\d+))?)([a-z]?)")
_LETTERS = {"": "failure", "f": "failure", "r": "renewal", "s": "suspension", "n": "new"}


@dataclass(frozen=True)
class Answers:
    """All that is settled so far: options, lines of the reading, and words for entries."""

    options: Options
    lines: Mapping[Key, Any] = field(default_factory=dict)
    said: Mapping[str, str] = field(default_factory=dict)
    asked: frozenset[str] = frozenset()

    def after(self, question: "Question", change: Mapping[str, Any]) -> "Answers":
        options = {name: value for name, value in change.items() if name not in ("lines", "said")}
        return Answers(
            replace(self.options, **options),
            {**self.lines, **change.get("lines", {})},
            {**self.said, **change.get("said", {})},
            self.asked | {question.doubt},
        )


@dataclass(frozen=True)
class Question:
    """A choice between ways to read a record, a number to give, or entries to sort."""

    doubt: str
    choices: Mapping[str, Mapping[str, Any]]

    @property
    def first(self) -> Mapping[str, Any]:
        return next(iter(self.choices.values()))

    @property
    def entries(self) -> Sequence[str]:
        return self.first.get("entries", ())

    @cached_property
    def hunches(self) -> dict[str, str]:
        """For entries whose words are too weak to fit by, but good enough to propose."""
        words = {vocabulary.ROUTINE: "nothing", vocabulary.REPAIR: "failure"}
        return {e: w for e in self.entries for hint, w in words.items() if hint.search(fold(e))}

    @property
    def blank(self) -> Key | None:
        """The line that wants a number."""
        return next(
            (key for key, value in self.first.get("lines", {}).items() if value == OPEN), None
        )

    @property
    def sentence(self) -> str:
        return self.doubt[:1].upper() + self.doubt[1:]

    def __str__(self) -> str:
        if self.blank:
            return f"{self.sentence} {next(iter(self.choices))}"
        labels = [*map(quote, self.entries)] or list(self.choices)
        lines = [self.sentence, *(f"  {n}. {label}" for n, label in enumerate(labels, 1))]
        if self.entries:
            lines.append(
                "Give the numbers of the failures, as in 1,3-5, all, or 0. Add r to work that "
                "makes the item new (2r), s to another end of its life, and n to an installation. "
                "The others change nothing."
            )
        return "\n".join(lines)

    def assumed(self) -> Mapping[str, Any]:
        """What holds while it is open."""
        words = dict.fromkeys(self.entries, "failure") | self.hunches
        return {"said": words} if words else self.first

    def answered(self, answer: object) -> Mapping[str, Any]:
        text = str(answer).strip().lower()
        if self.entries:
            return {"said": dict.fromkeys(self.entries, "nothing") | self._sorted(text)}
        if not text.isdecimal() or not (self.blank or 1 <= int(text) <= len(self.choices)):
            wanted = "a whole number" if self.blank else f"a number from 1 to {len(self.choices)}"
            raise InputError(f"Answer with {wanted}, not '{answer}'.")
        if self.blank:
            return {"lines": {self.blank: int(text)}}
        return list(self.choices.values())[int(text) - 1]

    def _sorted(self, text: str) -> dict[str, str]:
        words: dict[str, str] = {}
        size = len(self.entries)
        text = f"1-{size}" if text == "all" else text
        for pick in [] if text == "0" else re.split(r"[\s,]+", text):
            found = _PICKS.fullmatch(pick)
            low, high = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
            if not found or found[3] not in _LETTERS or not 1 <= low <= high <= size:
                raise InputError(f"Answer with numbers from 1 to {size}, as in 1,2r, not '{pick}'.")
            words |= dict.fromkeys(self.entries[low - 1 : high], _LETTERS[found[3]])
        return words
