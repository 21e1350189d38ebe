"""Turns a study's asset register into its `start` settings, so that a result needs no file."""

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
from optimaint.models.fleet.equipment import MOST_PARTS, Component
from optimaint.models.fleet.settings import FleetSettings
from optimaint.models.fleet.start import (
    FAILED,
    READER_OPTIONS,
    UNKNOWN,
    Listed,
    Start,
    aged_on,
    to_rows,
)
from optimaint.models.fleet.starting import RowError, Standing, columns_of, standing
from optimaint.models.fleet.times import HOURS, Distribution, unit_name
from optimaint.tables.words import any_word, fold, option, options_as_settings, quote, some

if TYPE_CHECKING:
    from optimaint.records.register import Register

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
    from optimaint.records.register import read_register, register_frame  # slow to import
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
    size, lone = len(register.age), settings.parts_in_unit == 1
    if register.unit is None and not lone and settings.units > 1:
        raise _lacking(register, "unit")
    if register.component is None and len(components) > 1:
        raise _lacking(register, "component")
    if "" in (register.unit or ()):
        raise register.table.fail("the unit has no name.", (register.unit or []).index(""))
    counts = register.count or [1] * size
    if not 0 < sum(counts) <= MOST_PARTS:
        raise register.table.fail(f"it counts {sum(counts):,} parts, not 1 to {MOST_PARTS:,}.")

    entries = register.component or [*components] * size
    matched = {entry: _matched(entry, components) for entry in set(entries)}
    rows, parts, taken = [], [], Counter[str]()
    for row, (entry, count) in enumerate(zip(entries, counts, strict=True)):
        name, place = matched[entry]
        part = _part(register, row, name, components.get(name))
        if not lone and name in components and count > components[name].count:
            raise register.table.fail(
                f"it counts {count:,} of {quote(name)} in one unit, and the study's count is "
                f"{components[name].count}. Change that, give each unit a row, or set "
                f'{option("columns.count")} to "none".',
                row,
            )
        for _ in range(count):
            unit = register.unit[row] if register.unit else ""
            if lone and (not unit or max(counts[row], taken[unit]) > 1):  # each is a unit
                taken[unit] += 1
                unit = f"{unit} {taken[unit]}".strip()
            rows.append(row)
            parts.append(
                part._replace(unit=unit or "1", part=(place or part.part) if count == 1 else "")
            )
    return rows, parts


def _part(register: Register, row: int, name: str, component: Component | None) -> Listed:
    """One row, but for its unit."""
    state = _state(register, row, component) if component else UNKNOWN
    times = (register.age[row], register.inspected[row], register.serviced[row])
    age, inspected, serviced = (None if math.isnan(time) else float(time) for time in times)
    if age is None and component and state != FAILED:
        if component.failing == "never" and serviced is not None:
            age = serviced
        elif _is_ageless(component) and inspected is not None:
            age = inspected
        # Wear and states say all that matters of a part, unless a policy asks for its age.
        elif component.life or state == UNKNOWN:
            raise register.table.fail("it has no age and no date. Give 0 for a new part.", row)
    return Listed("", name, age or 0.0, state, register.part[row], inspected, serviced)


def _is_ageless(component: Component) -> bool:
    return isinstance(component.life, Distribution) and component.life.law == "exponential"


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
    for component, columns in zip(settings.components, columns_of(settings).values(), strict=True):
        missing, life = found.row[:, columns] < 0, component.life
        if missing.any() and component.failing != "never":
            units = some((found.units[unit] for unit in np.flatnonzero(missing.any(axis=1))), 4)
            doubts.append(
                f"The register lacks {counted(int(missing.sum()), 'part')} of "
                f"{quote(component.name)}, in unit {units}. They start new."
            )
        if life is None or _is_ageless(component) or component.age_kept or component.delay:
            continue
        oldest = life.as_law().quantile(1 - _UNLIKELY) if isinstance(life, Distribution) else life
        if (old := found.age[:, columns] > oldest).any():
            doubts.append(
                f"The register has {counted(int(old.sum()), 'part')} of {quote(component.name)} "
                f"older than its life allows. {question}"
            )
    return doubts
