"""A study's `[limits]`: what every recommended policy must meet."""

import math
from collections.abc import Mapping
from typing import Any

from optimaint.base.errors import InputError, suggest
from optimaint.protocol import Model
from optimaint.protocol.settings import flattened

_SIDES = ("at_most", "at_least")


def read_limits(model: Model[Any], table: Any) -> tuple[dict[str, float], dict[str, float]]:
    """The largest and the smallest allowed values, each by the name of its metric."""
    if not isinstance(table, Mapping):
        raise InputError("limits: should be a table, as in at_least = {availability = 0.99}.")
    for side in table:
        if side not in _SIDES:
            raise InputError(f"limits: unknown key '{side}'. {suggest(side, _SIDES)}")
    at_most, at_least = (_side(model, f"limits.{side}", table.get(side, {})) for side in _SIDES)
    for name in at_most.keys() & at_least.keys():
        if at_least[name] > at_most[name]:
            raise InputError(f"limits: at_least is above at_most for {name}.")
    return at_most, at_least


def _side(model: Model[Any], key: str, given: Any) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise InputError(f"{key}: should be a table, as in {{METRIC = VALUE}}.")
    metrics, limits = {metric.name: metric for metric in model.metrics()}, dict(flattened(given))
    for name, value in limits.items():
        if name not in metrics:
            raise InputError(f"{key}: unknown metric '{name}'. {suggest(name, metrics)}")
        if type(value) not in (int, float) or not math.isfinite(value):
            raise InputError(f"{key}.{name}: must be a number (got {value!r}).")
        if metrics[name].maximum == 1 < value:
            raise InputError(f"{key}.{name}: is a share from 0 to 1 (got {value:g}).")
    return limits
