"""Reads the asset register that `[start]` names, as a study is opened."""

from __future__ import annotations

import math
import re
from collections import Counter
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.text import counted
from optimaint.models.fleet.settings.ages import RowError, Standing, standing
from optimaint.models.fleet.settings.equipment import MOST_PARTS, Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.start import (
    FAILED,
    READER_OPTIONS,
    UNKNOWN,
    Listed,
    Start,
    aged_on,
    to_rows,
)
from optimaint.models.fleet.settings.times import HOURS, Distribution, unit_name
from optimaint.tables.words import any_word, fold, option, options_as_settings, quote, some

if TYPE_CHECKING:
    from optimaint.records.register.reader import Register

_FAILED = any_word("failed failure broken down defekt ausgefallen en_panne")
_DEFECT = any_word("defect defective defect_found degraded damaged alarm")
_SOUND = any_word("sound good ok okay healthy new as_new no_defect normal")
_RUNNING = any_word("running working operating operational active in_service in_use up installed")
_UNLIKELY = 1e-6  # the chance to reach an age that suggests another unit of time


def with_register_read(values: dict[str, Any], folder: Path) -> tuple[dict[str, Any], list[str]]:
    """The settings with the register's rows and today's date in place, and what to beware of."""
    if not isinstance(values.get("start"), dict):
        return values, []
    try:
        values, warnings = _on_a_later_day(values)
        start = Start.parse(values["start"])
    except InputError as error:
        raise InputError(f"start: {error}") from None
    today = (start.day or date.today()).isoformat()
    if start.day is None:
        warnings.append(f"Today is taken to be {today}. Set start.today for the same result later.")
    if start.file:
        path = folder / Path(start.file.replace("\\", "/")).expanduser()
        with options_as_settings("start"):
            values, register, rows = _read(values, start, path, today)
        warnings += [f"{path.name}: {text}" for text in register.table.account.warnings()]
    else:
        units = {"units": len({part.unit for part in start.parts})} if start.parts else {}
        values = units | values | {"start": values["start"] | {"as_of": today}}
        reading = {"time_unit", "columns", *READER_OPTIONS}
        if idle := list(start.model_dump(include=reading, exclude_defaults=True)):
            warnings.append(f"Not used, since [start] has no file to read: {some(idle)}.")
    settings = FleetSettings.parse(values)
    try:
        found = standing(settings)
    except RowError as error:
        raise register.table.fail(error.reason, rows[error.row]) if start.file else error from None
    return values, warnings + (_doubts(settings, found) if (found.row >= 0).any() else [])


def _on_a_later_day(values: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """With a log's ages carried on to `today`, if that is later than the log's last day."""
    given, unit = values["start"], unit_name(str(values.get("time_unit", "hours")))
    logged = Start.parse({key: value for key, value in given.items() if key != "today"})
    today = Start.parse({"today": given.get("today")}).day
    if not (logged.is_from_a_log and logged.day and today and logged.day < today and unit in HOURS):
        return values, []
    rows = to_rows(aged_on(logged.parts, (today - logged.day).days, unit))
    warning = f"The ages take it that no part was renewed from {logged.day} to {today}."
    return values | {"start": given | {"as_of": today.isoformat(), "rows": rows}}, [warning]


def _read(
    values: dict[str, Any], start: Start, path: Path, today: str
) -> tuple[dict[str, Any], Register, list[int]]:
    """With the register as it was read, and the row of each part."""
    from optimaint.records.register.frame import register_frame  # slow to import
    from optimaint.records.register.reader import read_register
    from optimaint.tables.table import read_table

    # The register may be what gives the units, so only what a row depends on is checked here.
    listed = values.get("components")
    listed = listed if isinstance(listed, list | tuple) else ()
    names = [str(item.get("name", "")).strip() for item in listed if isinstance(item, dict)]
    unit = unit_name(str(values.get("time_unit", "hours")))
    framer = partial(register_frame, start.columns.values())
    register = read_register(
        read_table(path, framer=framer, **start.model_dump(include=set(READER_OPTIONS))),
        date.fromisoformat(today),
        unit,
        HOURS[unit] / 24 if unit in HOURS else None,
        names,
        start.columns,
        start.time_unit,
    )
    settings = FleetSettings.parse(values | {"start": None})
    rows, parts = _parts(register, settings)
    read = {"today": start.today, "as_of": today, "source": path.name, "rows": to_rows(parts)}
    return {"units": len({part.unit for part in parts})} | values | {"start": read}, register, rows


def _parts(register: Register, settings: FleetSettings) -> tuple[list[int], list[Listed]]:
    """Each part, with the row that lists it."""
    components = {component.name: component for component in settings.components}
    size, lone = len(register.age), settings.largest_unit == 1
    counts = register.count or [1] * size
    _check_columns(register, settings, sum(counts))
    entries = register.component or [*components] * size
    matched = {entry: _matched(entry, components) for entry in set(entries)}
    rows, parts, taken = [], [], Counter[str]()
    for row, (entry, count) in enumerate(zip(entries, counts, strict=True)):
        name, place = matched[entry]
        part = _part(register, row, name, components.get(name))
        part = part._replace(part=(place or part.part) if count == 1 else "")
        unit = register.unit[row] if register.unit else ""
        if not lone and name in components:
            _check_count(register, row, count, components[name])
        units = _own_units(unit, count, taken) if lone else [unit or "1"] * count
        rows += [row] * count
        parts += [part._replace(unit=unit) for unit in units]
    return rows, parts


def _check_columns(register: Register, settings: FleetSettings, parts: int) -> None:
    if register.unit is None and settings.largest_unit > 1 and settings.units > 1:
        raise _lacking(register, "unit")
    if register.component is None and len(settings.components) > 1:
        raise _lacking(register, "component")
    if register.unit and "" in register.unit:
        raise register.table.fail("the unit has no name.", register.unit.index(""))
    if not 0 < parts <= MOST_PARTS:
        raise register.table.fail(f"it counts {parts:,} parts, not 1 to {MOST_PARTS:,}.")


def _check_count(register: Register, row: int, count: int, component: Component) -> None:
    if count > component.count:
        raise register.table.fail(
            f"it counts {count:,} of {quote(component.name)} in one unit, and the study's count is "
            f"{component.count}. Change that, give each unit a row, or set "
            f'{option("columns.count")} to "none".',
            row,
        )


def _own_units(name: str, count: int, taken: Counter[str]) -> list[str]:
    """Where each part is a unit: the row's name, numbered unless it stands for one alone."""
    if name and max(count, taken[name]) <= 1:
        return [name] * count
    taken[name] += count
    return [f"{name} {taken[name] - count + n}".strip() for n in range(1, count + 1)]


def _part(register: Register, row: int, name: str, component: Component | None) -> Listed:
    """One row, but for its unit."""
    state = _state(register, row, component) if component else UNKNOWN
    times = (register.age[row], register.inspected[row], register.serviced[row])
    age, inspected, serviced = (None if math.isnan(time) else float(time) for time in times)
    if age is None and component and state != FAILED:
        if component.failing == "never" and serviced is not None:
            age = serviced
        elif component.is_ageless and inspected is not None:
            age = inspected
        # Wear and states say all that matters of a part, unless a policy asks for its age.
        elif component.life or state == UNKNOWN:
            raise register.table.fail("it has no age and no date. Give 0 for a new part.", row)
    return Listed("", name, age or 0.0, state, register.part[row], inspected, serviced)


def _lacking(register: Register, role: str) -> InputError:
    return register.table.fail(
        f"no column seems to be the {role}. The columns are {register.table.names()}. "
        f"Name it with {option(f'columns.{role}')}."
    )


def _matched(entry: str, components: dict[str, Component]) -> tuple[str, str]:
    """The component that a row names and, for 'Pump 2' where a unit has several, which part."""
    if entry in components:
        return entry, ""
    alike = [name for name in components if fold(name) == fold(entry)]
    if len(alike) == 1 and fold(entry):
        return alike[0], ""
    if numbered := re.fullmatch(r"(.+?)(?: ?(\d+)| ([a-z]))", fold(entry)):
        alike = [n for n, c in components.items() if fold(n) == numbered[1] and c.count > 1]
        if len(alike) == 1:
            return alike[0], (numbered[2] or numbered[3]).upper()
    return entry, ""


def _state(register: Register, row: int, component: Component) -> float | str:
    given, table = register.state[row], register.table
    graded = component.failing in ("delay", "wear", "states")
    if isinstance(given, float):
        if given < 0:
            raise table.fail(f"the state {given:g} is negative.", row)
        if not graded:
            table.account.doubt(
                f"The states of {quote(component.name)} are not used, since it has no wear, "
                "states or delay. Write 'failed' for a part that is down."
            )
        return given if graded else UNKNOWN
    words = fold(given)
    if _FAILED.fullmatch(words):
        return FAILED
    if component.failing == "delay" and (_DEFECT.fullmatch(words) or _SOUND.fullmatch(words)):
        return float(bool(_DEFECT.fullmatch(words)))
    if not words or _SOUND.fullmatch(words) or _RUNNING.fullmatch(words):
        return UNKNOWN
    known = {"delay": "'sound', 'defect'", "wear": "the wear", "states": "the state's number"}
    raise table.fail(
        f"{quote(given)} is no state of {quote(component.name)}. Write "
        f"{known.get(component.failing, repr('running'))} or 'failed', or leave it empty. To pass "
        f'over the column, set {option("columns.state")} to "none".',
        row,
    )


def _doubts(settings: FleetSettings, found: Standing) -> list[str]:
    doubts, question = [], f"Are the ages in {settings.time_unit}?"
    if settings.start and settings.start.is_from_a_log:
        question = "If their units have left service, give each a last row 'retired' in the log."
    for place, component in enumerate(settings.components):
        own, life = settings.roster.parts_of(place), component.life
        missing = own[found.row[own] < 0]
        if len(missing) and component.failing != "never":
            units = some((found.units[u] for u in np.unique(settings.roster.unit[missing])), 4)
            doubts.append(
                f"The register lacks {counted(len(missing), 'part')} of "
                f"{quote(component.name)}, in unit {units}. They start new."
            )
        if life is None or component.is_ageless or component.age_kept or component.delay:
            continue
        oldest = life.as_law().quantile(1 - _UNLIKELY) if isinstance(life, Distribution) else life
        if (old := found.age[own] > oldest).any():
            doubts.append(
                f"The register has {counted(int(old.sum()), 'part')} of {quote(component.name)} "
                f"older than its life allows. {question}"
            )
    return doubts
