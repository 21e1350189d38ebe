"""The errors that a user can cause and mend."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the key, file or line, and the way out."""


class NoFormulaError(InputError):
    """An exact value was asked for, and only a simulation can give it."""


class UnsureError(InputError):
    """The input can be read in several ways, and only the user knows which is meant.

    `choices` has each way in plain words, with the options that ask for it; the likeliest first.
    """

    def __init__(
        self, message: str, doubt: str = "", choices: Mapping[str, Mapping[str, Any]] | None = None
    ) -> None:
        super().__init__(message)
        self.doubt, self.choices = doubt, dict(choices or {})


class InfeasibleError(Exception):
    """No policy that the search found meets the limits."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    by_case = {name.lower(): name for name in known}
    if close := get_close_matches(word.lower(), by_case, n=1):
        return f"Did you mean '{by_case[close[0]]}'?"
    return f"Choose from: {', '.join(by_case.values())}." if by_case else "None is expected here."
