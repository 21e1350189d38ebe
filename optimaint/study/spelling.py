"""Numbers such as `2.600`, which TOML reads as 2.6 and much of the world as 2,600."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from statistics import median
from typing import Any

from optimaint.base.text import number

_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_KINDS = {
    "money": re.compile(
        r"(.*\.)?(costs\.\w+|(corrective_|preventive_|setup_|downtime_)?cost|price)"
    ),
    "time": re.compile(r"(.*\.)?(life|life\.(scale|mean|median)|age|interval|horizon)"),
}
_MOST_NAMED = 5


class TwoWays(float):
    """A number as TOML reads it, that was spelled so that it may be a thousand times as much."""


def read_float(text: str) -> float:
    """For `tomllib`'s `parse_float`."""
    return TwoWays(text) if _GROUPED.fullmatch(text) else float(text)


def unmarked(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: unmarked(item) for key, item in value.items()}
    if isinstance(value, list):
        return [unmarked(item) for item in value]
    return float(value) if isinstance(value, TwoWays) else value


def doubts_of_spelling(values: Mapping[str, Any]) -> list[str]:
    """A question for each such number that would be more like its neighbours the other way."""
    alike: dict[str, list[tuple[str, float]]] = defaultdict(list)
    for key, value in _numbers(values, ""):
        for kind in (kind for kind, keys in _KINDS.items() if keys.fullmatch(key)):
            alike[kind].append((key, value))
    doubts = []
    for numbers in alike.values():
        plain = [math.log10(v) for _, v in numbers if v > 0 and not isinstance(v, TwoWays)]
        suspects = [(key, value) for key, value in numbers if isinstance(value, TwoWays)]
        if any(_seems_grouped(value, plain) for _, value in suspects):  # and then so may the rest
            doubts += [
                f"Is {key} = {value:.3f} meant to be {number(1000 * value, 6)}? It was read as "
                f"{value:g}. Write {1000 * value:.0f}, or {value:.3f}0 if that is right."
                for key, value in suspects
            ]
    return doubts[:_MOST_NAMED]


def _seems_grouped(value: float, others: list[float]) -> bool:
    """`others` are logarithms. Without any, only zeros that a decimal would not need can tell."""
    if round(1000 * value) % 100 == 0:
        return not others or median(others) > math.log10(value) + 0.5
    return bool(others) and median(others) > math.log10(value) + 1.5


def _numbers(value: Any, key: str) -> Iterator[tuple[str, float]]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _numbers(item, f"{key}.{name}" if key else str(name))
    elif isinstance(value, list):
        for place, item in enumerate(value, 1):
            named = f"{key}.{item.get('name', place)}" if isinstance(item, Mapping) else key
            yield from _numbers(item, named)
    elif isinstance(value, int | float):
        yield key, value
    elif isinstance(value, str) and (time := re.fullmatch(rf"({_GROUPED.pattern}) ?[a-z]+", value)):
        yield key, TwoWays(time[1])
