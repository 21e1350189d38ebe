"""Lets public functions share the descriptions of the parameters that they have in common."""

import inspect
import re
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def describing(glossary: str) -> Callable[[T], T]:
    """A decorator that fills in a docstring from `glossary`, a list of parameters in NumPy's form.

    A line such as `{seed, samples}` gives way to the entries of those names.
    """
    entries = re.findall(r"^((\w+) : .*(?:\n    .*)+)", inspect.cleandoc(glossary), re.M)
    by_name = {name: entry for entry, name in entries}

    def expand(line: re.Match[str]) -> str:
        return "\n".join(by_name[name] for name in line[1].split(", "))

    def fill(described: T) -> T:
        if text := described.__doc__:  # `python -OO` drops them
            described.__doc__ = re.sub(r"^\{(.*)\}$", expand, inspect.cleandoc(text), flags=re.M)
        return described

    return fill
