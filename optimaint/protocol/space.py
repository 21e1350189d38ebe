"""Decisions, and their scale for searching."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray

from optimaint.base.errors import InputError, suggest

Array = NDArray[np.floating]
Policies = dict[str, Array]
"""A population: for each decision, a value for each policy. NaN where a policy does not use it."""
Choices = Mapping[str, float | str]
"""One policy as a user gives and gets it: `{"y1": 0.1, "y2": 0.08}`."""

_DIGITS = 4  # searched values are rounded, so that the printed policy is the one that was scored


@dataclass(frozen=True)
class Decision:
    """Something that the search may choose.

    Parameters
    ----------
    name : str
        Its key in a policy.
    low, high : float
        The range to search.
    label, unit : str, optional
        How sentences and figures speak of it.
    integer : bool, default False
        It takes whole numbers only.
    log : bool, default False
        Search on a logarithmic scale.
    options : tuple of str, optional
        Names of the values 0, 1, … of an integer decision that picks among alternatives.
    implied : bool, default False
        It follows from the other decisions of a policy, so users neither give nor see it.
    reach : (float, float), optional
        The widest range that the model can run, if a search may look past `low` and `high`.
    given : bool, default False
        The user chose `low` and `high`, so the answer stays between them.

    Examples
    --------
    >>> import optimaint
    >>> age = optimaint.Decision("age", 50, 2000, label="the replacement age", unit="hours")
    >>> age.read(500)
    500.0
    """

    name: str
    low: float
    high: float
    _: KW_ONLY
    label: str = ""
    unit: str = ""
    integer: bool = False
    log: bool = False
    options: tuple[str, ...] = ()
    implied: bool = False
    reach: tuple[float, float] | None = None
    given: bool = False

    def __post_init__(self) -> None:
        if not self.low <= self.high:
            raise InputError(f"bounds.{self.name}: {self.low:g} is above {self.high:g}.")
        if self.log and self.low <= 0:
            raise InputError(f"bounds.{self.name}: must be above 0, for a logarithmic search.")
        if self.integer and (self.low % 1 or self.high % 1):
            raise InputError(f"bounds.{self.name}: must be whole numbers.")

    def from_unit(self, share: Array) -> Array:
        """The values at `share` (0 to 1) of the way through the range."""
        low, high = self._scaled_range()
        values = low + share * (high - low)
        if self.log:
            values = np.exp(values)
        if self.integer:
            return np.floor(values + 0.5).clip(self.low, self.high)
        return self.rounded(values).clip(self.low, self.high)

    def rounded(self, values: Array) -> Array:
        """`values` with no more digits than the range calls for."""
        narrowness = max(abs(self.low), abs(self.high)) / (self.high - self.low or 1)
        digits = _DIGITS + max(0, round(math.log10(narrowness or 1)))
        return np.array([float(f"{v:.{digits}g}") for v in values])

    def to_unit(self, values: Array) -> Array:
        """The inverse of `from_unit`."""
        low, high = self._scaled_range()
        return (((np.log(values) if self.log else values) - low) / (high - low or 1)).clip(0, 1)

    def read(self, value: float | str) -> float:
        """A user's value as the number that a simulation gets."""
        if self.options:
            if value not in self.options:
                hint = suggest(str(value), self.options)
                raise InputError(f"{self.name}: '{value}' is not an option. {hint}")
            return self.options.index(str(value))
        if isinstance(value, bool) or not isinstance(value, int | float | np.number):
            raise InputError(f"{self.name}: must be a number (got {value!r}).")
        if not abs(value) < 1e30:
            raise InputError(f"{self.name}: must be a finite number below 1e30 (got {value}).")
        if self.integer and value % 1:
            raise InputError(f"{self.name}: must be a whole number (got {value}).")
        return float(value)

    def show(self, value: float) -> float | str:
        """The inverse of `read`."""
        if self.options:
            return self.options[int(value)]
        return int(value) if self.integer else float(value)

    def _scaled_range(self) -> tuple[float, float]:
        margin = 0.5 * self.integer  # gives the end values their full share
        low, high = self.low - margin, self.high + margin
        return (math.log(low), math.log(high)) if self.log else (low, high)
