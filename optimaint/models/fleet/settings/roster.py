"""The fleet as a flat list of parts, each with its unit and its component.

The like parts of one component in one unit are a bank. Nothing that reads a roster takes the units
to be alike.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike


class Roster:
    """Given bank by bank, in the order of the units. Units and components go by their place."""

    def __init__(self, unit: ArrayLike, component: ArrayLike, size: ArrayLike) -> None:
        self.bank_unit, self.bank_component = np.asarray(unit), np.asarray(component)
        self.bank_end = np.cumsum(size)
        self.bank_first = self.bank_end - np.asarray(size)
        self.bank = np.repeat(np.arange(len(self.bank_end)), np.asarray(size))
        """For each part, as are the next three."""
        self.unit, self.component = self.bank_unit[self.bank], self.bank_component[self.bank]
        self.place = np.arange(len(self.bank)) - self.bank_first[self.bank]
        """Within its bank."""

    def __len__(self) -> int:
        return len(self.bank)

    @property
    def units(self) -> int:
        return int(self.bank_unit[-1]) + 1

    def parts_of(self, component: int) -> np.ndarray:
        return np.flatnonzero(self.component == component)

    def bank_of(self, unit: int, component: int) -> range:
        """Its parts: none if the unit has no such component."""
        bank = self._banks.get((unit, component))
        return range(0) if bank is None else range(self.bank_first[bank], self.bank_end[bank])

    @cached_property
    def _banks(self) -> dict[tuple[int, int], int]:
        pairs = zip(self.bank_unit.tolist(), self.bank_component.tolist(), strict=True)
        return {pair: bank for bank, pair in enumerate(pairs)}


@lru_cache(maxsize=4)
def of_like_units(units: int, counts: Sequence[int]) -> Roster:
    """Each unit has `counts` parts of the components in turn."""
    unit, component = np.divmod(np.arange(units * len(counts)), len(counts))
    return Roster(unit, component, np.tile(counts, units))
