"""The errors that a user can cause and mend."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the key, file or line, and the way out."""


class NoFormulaError(InputError):
    """An exact value was asked for, and only a simulation can give it."""


class InfeasibleError(Exception):
    """No policy that the search found meets the limits."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    by_case = {name.lower(): name for name in known}
    if close := get_close_matches(word.lower(), by_case, n=1):
        return f"Did you mean '{by_case[close[0]]}'?"
    return f"Choose from: {', '.join(by_case.values())}." if by_case else "None is expected here."
