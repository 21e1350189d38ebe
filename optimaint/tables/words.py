"""Comparing the words in a file, and naming things in messages."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from optimaint.base.text import counted

_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "ı": "i", "đ": "d"})
_ASCII_WORD = re.compile("[a-z0-9]+")
_SPELLING = ContextVar("spelling", default="the option {name} (--{flag})")


def fold(text: str) -> str:
    """Words in lower case and without accents, one space apart: 'Débit_Moyen' → 'debit moyen'."""
    if text.isascii():
        return " ".join(_ASCII_WORD.findall(text.lower()))
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_LETTERS)
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def any_word(words: str) -> re.Pattern[str]:
    """Finds any of `words` in folded text. They are patterns, in which `_` stands for a space."""
    return re.compile(rf"\b(?:{'|'.join(words.split()).replace('_', ' ')})\b")


def option(name: str) -> str:
    """An option as its user spells it: in Python and on the command line, or in a study."""
    return _SPELLING.get().format(name=name, flag=name.replace("_", "-"))


@contextmanager
def options_spelled(spelling: str) -> Iterator[None]:
    """Within this, a reader's messages name its options so, with `{name}` filled in."""
    token = _SPELLING.set(spelling)
    try:
        yield
    finally:
        _SPELLING.reset(token)


def options_as_settings(section: str) -> AbstractContextManager[None]:
    """The same, for settings in `section` of a study."""
    escaped = section.replace("{", "{{").replace("}", "}}")
    return options_spelled(f"the setting {escaped}.{{name}}")


def quote(text: str) -> str:
    """A cell or a name, cut short for a message."""
    return f"'{text if len(text) <= 50 else text[:47] + '...'}'"


def some(items: Iterable[object], limit: int = 6) -> str:
    """The first few items, with text in quotes."""
    shown = [quote(item) if isinstance(item, str) else str(item) for item in items]
    more = f" and {len(shown) - limit:,} more" if len(shown) > limit else ""
    return ", ".join(shown[:limit]) + more


def count(number: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return counted(int(number), noun)
