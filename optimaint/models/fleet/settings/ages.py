"""The register's rows, put in their places: a row for each unit and a column for each part."""

from collections import Counter
from functools import lru_cache
from itertools import accumulate, count, islice
from typing import NamedTuple

import numpy as np

from optimaint.base.errors import InputError, suggest
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.start import FAILED, UNKNOWN, from_rows
from optimaint.protocol import Array
from optimaint.tables.words import quote


class RowError(InputError):
    """About the listed part in place `row`, counted from 0."""

    def __init__(self, row: int, reason: str) -> None:
        super().__init__(f"start: row {row + 1}: {reason}")
        self.row, self.reason = row, reason


class Standing(NamedTuple):
    """Every part as it stands today. The arrays are of shape `(units, parts in a unit)`."""

    units: list[str]
    age: Array
    state: Array
    """NaN if unknown, and infinite if the part has failed."""
    row: np.ndarray
    """Its place among the register's rows, or −1 if it is not listed."""


class _Kind(NamedTuple):
    """All of a component that the placing depends on."""

    name: str
    parts: int
    failing: str
    states: int


def starting_parts(settings: FleetSettings) -> tuple[Array, Array]:
    """Each part's age and state."""
    found = standing(settings)
    return found.age, found.state


def columns_of(settings: FleetSettings) -> dict[str, slice]:
    """Where each component's parts lie in a unit's row."""
    stops = accumulate(component.count for component in settings.components)
    pairs = zip(settings.components, stops, strict=True)
    return {component.name: slice(stop - component.count, stop) for component, stop in pairs}


def standing(settings: FleetSettings) -> Standing:
    kinds = tuple(
        _Kind(c.name, c.count, c.failing, len(c.states.transitions) if c.states else 0)
        for c in settings.components
    )
    found = _placed((settings.start and settings.start.rows) or "", settings.units, kinds)
    state = found.state.copy()
    for component, columns in zip(settings.components, columns_of(settings).values(), strict=True):
        if component.wear:
            state[:, columns][state[:, columns] >= component.wear.limit] = np.inf
    return found._replace(age=found.age.copy(), state=state)


@lru_cache(maxsize=4)
def _placed(rows: str, size: int, kinds: tuple[_Kind, ...]) -> Standing:
    parts, shape = from_rows(rows), (size, sum(kind.parts for kind in kinds))
    units = {name: place for place, name in enumerate(dict.fromkeys(p.unit for p in parts))}
    if len(units) > size:
        raise InputError(
            f"units: is {size:,}, but the register names {len(units):,}. "
            "Leave it out, to take them from the register."
        )
    spare_names = (str(number) for number in count(1) if str(number) not in units)
    names = [*units, *islice(spare_names, size - len(units))]
    found = Standing(names, np.zeros(shape), np.full(shape, np.nan), np.full(shape, -1))
    by_name = {kind.name: kind for kind in kinds}
    first = dict(zip(by_name, accumulate((kind.parts for kind in kinds), initial=0), strict=False))
    taken: Counter[tuple[str, str]] = Counter()
    named = set()
    for row, (unit, name, age, state, part, *_) in enumerate(parts):
        if (kind := by_name.get(name)) is None:
            raise RowError(row, f"unknown component {quote(name)}. {suggest(name, by_name)}")
        if (unit, name, part) in named:
            raise RowError(row, f"{quote(name)} {quote(part)} of unit {quote(unit)} is doubled.")
        if taken[unit, name] == kind.parts:
            raise RowError(
                row,
                f"{quote(name)} of unit {quote(unit)} is doubled: the study's count is "
                f"{kind.parts}, and this row is one more.",
            )
        if part:
            named.add((unit, name, part))
        place = units[unit], first[name] + taken[unit, name]
        taken[unit, name] += 1
        found.age[place], found.state[place], found.row[place] = age, _state(kind, state, row), row
    return found


def _state(kind: _Kind, state: float | str, row: int) -> float:
    if state == UNKNOWN:
        return np.nan
    if kind.failing == "never":
        raise RowError(row, f"{quote(kind.name)} has no way of failing, and so no state.")
    if state == FAILED:
        return np.inf
    level = float(state)
    if kind.failing == "wear" or (kind.failing == "delay" and level in (0, 1)):
        return level
    if level in range(1, kind.states + 1):
        return level if level < kind.states else np.inf
    wanted = {
        "states": f"a whole number from 1 to {kind.states}",
        "delay": "'sound' (0), 'defect' (1) or 'failed'",
        "sudden": "'failed' or empty",
    }
    raise RowError(
        row, f"the state of {quote(kind.name)} is {wanted[kind.failing]}, not {level:g}."
    )
