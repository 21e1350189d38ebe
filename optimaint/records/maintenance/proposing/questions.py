"""What only the user can settle: how it is asked, and what an answer changes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from optimaint.base.errors import InputError
from optimaint.records.maintenance.events import OPEN
from optimaint.records.maintenance.notation import Key
from optimaint.records.maintenance.observations import Options
from optimaint.records.maintenance.proposing.columns import vocabulary
from optimaint.tables.words import fold, quote

Change = Mapping[str, Any]
"""Options by name; "lines" of the reading; the words "said" of entries; or "entries" to sort."""

_PICK = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?([rsn]?)")
_LETTERS = {"": "failure", "r": "renewal", "s": "suspension", "n": "new"}
_HUNCHES = {vocabulary.ROUTINE: "nothing", vocabulary.REPAIR: "failure"}


@dataclass(frozen=True)
class Answers:
    """All that is settled so far: options, lines of the reading, and words for entries."""

    options: Options
    lines: Mapping[Key, Any] = field(default_factory=dict)
    said: Mapping[str, str] = field(default_factory=dict)
    asked: frozenset[str] = frozenset()

    def after(self, doubt: str, change: Change) -> "Answers":
        options = {k: v for k, v in change.items() if k not in ("lines", "said", "entries")}
        return Answers(
            replace(self.options, **options),
            {**self.lines, **change.get("lines", {})},
            {**self.said, **change.get("said", {})},
            self.asked | {doubt},
        )


@dataclass(frozen=True)
class Question:
    """Its choices are numbered, and so is each entry of those that have entries to sort."""

    doubt: str
    choices: Mapping[str, Change]

    @property
    def first(self) -> Change:
        return next(iter(self.choices.values()))

    @property
    def unclear(self) -> Sequence[str]:
        """The entries that it is about, if their column is settled."""
        return () if "event" in self.first else self.first.get("entries", ())

    @cached_property
    def hunches(self) -> dict[str, str]:
        """For entries whose words are too weak to fit by, but good enough to propose."""
        return {e: w for e in self.unclear for hint, w in _HUNCHES.items() if hint.search(fold(e))}

    @property
    def blank(self) -> Key | None:
        """The line that wants a number."""
        return next((k for k, value in self.first.get("lines", {}).items() if value == OPEN), None)

    @property
    def sentence(self) -> str:
        return self.doubt[:1].upper() + self.doubt[1:]

    def numbered(self) -> Iterator[tuple[range, str]]:
        """Each choice, after the numbers that pick it."""
        start = 1
        for label, change in self.choices.items():
            size = len(change["entries"]) if "entries" in change else 1
            yield range(start, start + size), label
            start += size

    def __str__(self) -> str:
        if self.blank:
            return f"{self.sentence} {next(iter(self.choices))}"
        lines = [self.sentence]
        for numbers, label in self.numbered():
            entries = zip(numbers, self.choices[label].get("entries", ()), strict=False)
            listed = [f"    {number}. {quote(entry)}" for number, entry in entries]
            lines += [f"  {label}:", *listed] if listed else [f"  {numbers[0]}. {label}"]
        if any("entries" in change for change in self.choices.values()):
            lines.append(
                "Of one column's entries, give those that are failures, as in 1,3-5. Add r to work "
                "that makes the item new (2r), s to another end of its life, and n to an "
                "installation. The others change nothing, and 0 says so of all."
            )
        return "\n".join(lines)

    def assumed(self) -> Change:
        """What holds while it is open."""
        words = dict.fromkeys(self.unclear, "failure") | self.hunches
        return {"said": words} if words else self.first

    def answered(self, answer: object) -> Change:
        text = str(answer).strip().lower()
        if self.blank:
            if not text.isdecimal():
                raise InputError(f"Answer with a whole number, not '{answer}'.")
            return {"lines": {self.blank: int(text)}}
        if text == "0" and self.unclear:
            return {"said": dict.fromkeys(self.unclear, "nothing")}
        picks = self._picks(text)
        numbers, label = next((n, label) for n, label in self.numbered() if min(picks) in n)
        if max(picks) not in numbers:
            chosen = [self.choices[name] for own, name in self.numbered() if own[0] in picks]
            if all(change.get("item", "none") != "none" for change in chosen):
                return {**chosen[0], "item": "+".join(change["item"] for change in chosen)}
            raise InputError("Answer with one choice, or with entries of one column.")
        if not (entries := (change := self.choices[label]).get("entries")):
            return change
        words = {entry: picks.get(n, "nothing") for n, entry in zip(numbers, entries, strict=True)}
        return {**change, "said": words}

    def _picks(self, text: str) -> dict[int, str]:
        words: dict[int, str] = {}
        size = [*self.numbered()][-1][0][-1]
        for pick in re.split(r"[\s,]+", text):
            found = _PICK.fullmatch(pick)
            if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]) <= size:
                raise InputError(f"Answer with numbers from 1 to {size}, not '{pick}'.")
            numbers = range(int(found[1]), int(found[2] or found[1]) + 1)
            words |= dict.fromkeys(numbers, _LETTERS[found[3]])
        return words
