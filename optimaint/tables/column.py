"""One column of text, and what its cells look like."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optimaint.tables import bulk, dates, numbers
from optimaint.tables.words import fold


@dataclass(eq=False)
class Column:
    """To change the cells, give it a new list: what is known of the old one is then forgotten."""

    name: str
    cells: list[str] = field(repr=False)

    def __setattr__(self, name: str, value: object) -> None:
        for known in ("key", "_distinct", "_codes", "_spellings", "_numeric", "_dated"):
            vars(self).pop(known, None)
        super().__setattr__(name, value)

    @cached_property
    def key(self) -> str:
        """The folded name, without what stands in brackets."""
        return fold(re.sub(r"[(\[].*?[)\]]", " ", self.name)) or fold(self.name)

    def distinct(self) -> list[str]:
        """The different entries, in the order in which they first appear."""
        return self._distinct

    def sample(self) -> list[str]:
        return self._distinct[:: len(self._distinct) // 200 + 1]

    def codes(self) -> tuple[list[str], NDArray[np.intp]]:
        """The different cells, empty ones too, and for each row the place of its own among them."""
        return self._codes

    def spellings(self) -> tuple[list[str], NDArray[np.intp]]:
        """As `codes`, but bare numbers that differ only in their digits count as one."""
        return self._spellings

    def is_numeric(self) -> bool:
        return self._numeric

    def is_dated(self) -> bool:
        """Whether it holds dates. Bare digits count only if all are dates, and they differ."""
        return self._dated

    def may_be_day_numbers(self) -> bool:
        """Whether all its numbers could be a spreadsheet's dates from 1950 to 2060."""
        values = [min(numbers.readings(cell).values(), default=0) for cell in self.sample()]
        return bool(values) and all(18_264 <= value < 58_807 for value in values)

    @cached_property
    def _codes(self) -> tuple[list[str], NDArray[np.intp]]:
        entries, places = bulk.coded(self.cells)
        places.flags.writeable = False
        return entries, places

    @cached_property
    def _spellings(self) -> tuple[list[str], NDArray[np.intp]]:
        entries, places = self._codes
        examples, kinds = bulk.spelled_alike(entries)
        return examples, kinds[places]

    @cached_property
    def _distinct(self) -> list[str]:
        entries = self._codes[0] if "_codes" in vars(self) else dict.fromkeys(self.cells)
        return [cell for cell in entries if cell[-1:].isdigit() or not numbers.is_missing(cell)]

    @cached_property
    def _numeric(self) -> bool:
        sample = self.sample()
        return 2 * sum(bool(numbers.readings(cell)) for cell in sample) >= max(1, len(sample))

    @cached_property
    def _dated(self) -> bool:
        sample = self.sample()
        found = [cell for cell in sample if dates.is_date(cell)]
        if all(map(numbers.readings, found)):
            return len(found) >= max(2, len(sample) - (len(sample) >= 12))
        return len(found) >= 0.6 * len(sample)
