"""Settings and decisions as a reader would say them, and not by their dotted keys."""

from collections.abc import Mapping
from typing import Any

from optimaint.base.text import exact_duration


def setting_name(settings: Mapping[str, Any], key: str) -> str:
    """As in `seal life scale`, for `components.seal.life.scale` or `components.1.life.scale`."""
    words: list[str] = []
    value: Any = settings
    for name in key.split("."):
        items = value if isinstance(value, list) and value and isinstance(value[0], dict) else []
        by_name = {str(n): item for n, item in enumerate(items, 1)}
        by_name |= {str(item.get("name")): item for item in items}
        if name in by_name and "name" in by_name[name]:
            value = by_name[name]
            words[-1] = str(value["name"])  # in place of the list's own name
        else:
            value = value.get(name) if isinstance(value, dict) else by_name.get(name)
            words.append(name.replace("_", " "))
    return " ".join(words)


def decision_name(name: str) -> str:
    """As in `seal age`. A paper's symbol, such as `T_r`, stays."""
    owner, _, key = name.rpartition(".")
    return f"{owner} {key.replace('_', ' ')}" if owner else name


def decision_value(value: float | str, unit: str) -> str:
    """With its unit, and with every digit that it has."""
    return value if isinstance(value, str) else exact_duration(value, unit)
