"""The register's rows, put in their places: each part's age and state, in the roster's order."""

from collections import Counter
from functools import lru_cache
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from optimaint.base.errors import InputError, suggest
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.roster import Roster
from optimaint.models.fleet.settings.start import FAILED, UNKNOWN, from_rows
from optimaint.protocol import Array
from optimaint.tables.words import quote


class RowError(InputError):
    """About the listed part in place `row`, counted from 0."""

    def __init__(self, row: int, reason: str) -> None:
        super().__init__(f"start: row {row + 1}: {reason}")
        self.row, self.reason = row, reason


class Standing(NamedTuple):
    """Every part as it stands today. `units` has the names, and the arrays go by part."""

    units: list[str]
    age: Array
    state: Array
    """NaN if unknown, and infinite if the part has failed."""
    row: np.ndarray
    """Its place among the register's rows, or −1 if it is not listed."""


class _Kind(NamedTuple):
    """All of a component that the placing depends on."""

    name: str
    failing: str
    states: int


def standing(settings: FleetSettings) -> Standing:
    kinds = tuple(
        _Kind(c.name, c.failing, len(c.states.transitions) if c.states else 0)
        for c in settings.components
    )
    roster = settings.roster
    found = _placed((settings.start and settings.start.rows) or "", roster, kinds)
    limits = np.array([c.wear.limit if c.wear else np.inf for c in settings.components])
    state = np.where(found.state >= limits[roster.component], np.inf, found.state)
    return found._replace(age=found.age.copy(), state=state)


@lru_cache(maxsize=4)
def _placed(rows: str, roster: Roster, kinds: tuple[_Kind, ...]) -> Standing:
    parts, size = from_rows(rows), len(roster)
    names = _unit_names([*dict.fromkeys(part.unit for part in parts)], roster.units)
    found = Standing(names, np.zeros(size), np.full(size, np.nan), np.full(size, -1))
    units = {name: place for place, name in enumerate(names)}
    components = {kind.name: place for place, kind in enumerate(kinds)}
    taken: Counter[tuple[str, str]] = Counter()
    named = set()
    for row, (unit, name, age, state, part, *_) in enumerate(parts):
        if name not in components:
            raise RowError(row, f"unknown component {quote(name)}. {suggest(name, components)}")
        if (unit, name, part) in named:
            raise RowError(row, f"{quote(name)} {quote(part)} of unit {quote(unit)} is doubled.")
        bank = roster.bank_of(units[unit], components[name])
        if taken[unit, name] == len(bank):
            raise RowError(
                row,
                f"{quote(name)} of unit {quote(unit)} is doubled: the study's count is "
                f"{len(bank)}, and this row is one more.",
            )
        if part:
            named.add((unit, name, part))
        place = bank[taken[unit, name]]
        taken[unit, name] += 1
        found.age[place], found.row[place] = age, row
        found.state[place] = _state(kinds[components[name]], state, row)
    return found


def _unit_names(listed: list[str], units: int) -> list[str]:
    """The register's, and then numbers for the units that it leaves out."""
    if len(listed) > units:
        raise InputError(
            f"units: is {units:,}, but the register names {len(listed):,}. "
            "Leave it out, to take them from the register."
        )
    taken = set(listed)
    free = (str(number) for number in count(1) if str(number) not in taken)
    return [*listed, *islice(free, units - len(listed))]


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
