"""The account of how a file was read, which grows as its columns are used."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from optimaint.tables.words import count, some


@dataclass
class Account:
    """`remarks` say what was read, `doubts` what was assumed; `skipped` has lines by reason."""

    skipped: dict[str, list[int]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def copy(self) -> "Account":
        skipped = {reason: list(lines) for reason, lines in self.skipped.items()}
        return Account(skipped, list(self.remarks), list(self.doubts))

    def remark(self, sentence: str) -> None:
        if sentence not in self.remarks:
            self.remarks.append(sentence)

    def doubt(self, sentence: str) -> None:
        if sentence not in self.doubts:
            self.doubts.append(sentence)

    def skip(self, lines: Iterable[int], reason: str) -> None:
        if listed := list(lines):
            self.skipped.setdefault(reason, []).extend(listed)

    def warnings(self) -> list[str]:
        return [
            f"Skipped {count(len(lines), 'row')} ({reason}): "
            f"{'lines' if len(lines) > 1 else 'line'} {some(sorted(lines), 5)}."
            for reason, lines in self.skipped.items()
        ] + self.doubts
