"""What an edit did to a study file, value by value."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from optimaint.base.text import counted
from optimaint.study.template import toml


def told(path: Path | str, before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    """A line for each value that is new, changed or gone. An old value is given whole."""
    old, new = (dict(_values({**values, "fitted": {}}, after)) for values in (before, after))
    lines = [
        f"  {key}: {_shown(old.get(key))} → {_shown(new.get(key))}"
        for key in new | old
        if old.get(key) != new.get(key)
    ]
    return (
        [f"Set in {path}, old → new:", *lines] if lines else [f"{path} had these values already."]
    )


def _values(value: Any, named: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """By dotted key. A list's tables go by the names that they have in `named`, after the edit."""
    if isinstance(value, Mapping) and not (
        key and isinstance(value.get("law"), str) and key.count(".")
    ):
        for name, item in value.items():
            inner = named.get(name) if isinstance(named, Mapping) else None
            yield from _values(item, inner, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
        for place, (item, later) in enumerate(zip(value, named or value, strict=False), 1):
            yield from _values(item, later, f"{key}.{later.get('name', place)}")
    else:
        yield key, value


def _shown(value: Any) -> str:
    if value is None:
        return "not set"
    if isinstance(value, str) and "\n" in value:  # the rows of ages, which only a fit replaces
        return counted(len(value.splitlines()), "row")
    return toml(value)
