"""Writes the parts that a log leaves in service, with their ages, into a study's `[start]`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from optimaint.base.errors import InputError
from optimaint.base.text import counted
from optimaint.fits.lives.component import FittedComponent
from optimaint.fits.result import Doubt, Editable, Fit, rounded
from optimaint.models.fleet.settings.start import (
    FAILED,
    FROM_A_LOG,
    UNKNOWN,
    Listed,
    Start,
    aged_on,
    to_rows,
)
from optimaint.models.fleet.settings.times import HOURS, unit_name
from optimaint.records.maintenance.observations import Present
from optimaint.tables.words import option, quote, some


class _NotWritten(Exception):
    """The ages do not go with the study. The rest of the fit still does."""


def write_ages(study: Editable, settings: dict[str, Any], fit: Fit, stretch: float) -> list[str]:
    """Add `start` and `units` to `settings`. `stretch` turns the log's times into the study's."""
    try:
        start = Start.parse(study.values.get("start", {}))
    except InputError as error:
        raise study.fail(f"start: {error}") from None
    if start.file or (start.rows and not start.is_from_a_log):
        return ["The parts' ages stay those of the study's own register."]
    try:
        return _write(study, settings, fit, stretch, start)
    except _NotWritten as reason:
        then = "keep the earlier ages" if start.rows else "take every part to be new"
        return [Doubt(f"No ages were written, so a plan and a budget {then}: {reason}")]


def _write(
    study: Editable, settings: dict[str, Any], fit: Fit, stretch: float, start: Start
) -> list[str]:
    parts: Sequence[FittedComponent] = fit.found["parts"]
    logged = [part.in_service for part in parts if part.in_service and part.in_service.parts]
    if len(logged) < len(parts):
        raise _NotWritten("the file does not say which are in service. List them under [start].")
    components = [study.components()[place] for place, _ in study.written]
    listed = [
        row
        for component, record in zip(components, logged, strict=True)
        for row in _listed(component, record.parts, stretch)
    ]
    fitted = {component["name"] for component in components}
    names = {component["name"] for component in study.components()}
    earlier = [row for row in start.parts if row.component in names - fitted]
    day = max((record.day for record in logged if record.day), default=None)
    unit = unit_name(str(settings.get("time_unit", study.values.get("time_unit", "hours"))))
    today, rows, notes = _on_one_day(start, unit, (earlier, start.day), (listed, day))
    notes += _settle_units(study, settings, start, rows)

    source = FROM_A_LOG + fit.source.split(" ", 2)[-1]
    dated = {"as_of": today.isoformat()} if today else {}
    settings["start"] = {"source": source, **dated, "rows": to_rows(rows)}
    when = f"on {today}, where plans now start" if today else "at its last readings"
    given = f"The log gives the ages of {counted(len(listed), 'part')} {when}."
    return [given, *notes, *_doubts(listed, [part for record in logged for part in record.parts])]


def _doubts(listed: list[Listed], parts: list[Present]) -> list[str]:
    notes: list[str] = []
    if down := [f"{row.component} of {row.unit}" for row in listed if row.state == FAILED]:
        notes.append(Doubt(f"Taken to be failed, since the repair has not ended: {some(down)}."))
    if unknown := sum(not part.is_known for part in parts):
        notes.append(
            Doubt(
                f"The log shows no renewal of {counted(unknown, 'part')}, whose age is taken to be "
                "the time that the log covers. If they are older, correct their rows under [start]."
            )
        )
    return notes


def _listed(
    component: dict[str, Any], parts: Sequence[Present], stretch: float
) -> Iterator[Listed]:
    """Where the study has one such part in a unit, each that the log follows is a unit."""
    name, count = component["name"], component.get("count", 1)
    items = Counter(part.item for part in parts)
    if count != 1 and (max(items.values()) > count or not all(part.position for part in parts)):
        raise _NotWritten(
            f"a unit has {count} of {quote(name)}, and the log's positions do not match them."
        )
    places, seen = Counter((part.item, part.position) for part in parts), Counter[Any]()
    for part in parts:
        unit, place = part.item, part.position
        if count == 1:
            unit, place = " / ".join(filter(None, (unit, place))), ""
            seen[unit] += 1
            unit += f" {seen[unit]}" if places[part.item, part.position] > 1 else ""
        state = FAILED if part.is_down else UNKNOWN
        yield Listed(unit.strip() or "1", name, rounded(part.age * stretch), state, place)


def _on_one_day(
    start: Start, unit: str, *groups: tuple[list[Listed], date | None]
) -> tuple[date | None, list[Listed], list[str]]:
    """The rows of each group, aged from their own day to the study's `today` or the latest."""
    days = [day for rows, day in groups if rows and day]
    today = date.fromisoformat(start.today) if start.today else max(days, default=None)
    aged, notes = [], list[str]()
    for rows, day in groups:
        gap = (today - day).days if rows and today and day else 0
        if gap < 0:
            raise _NotWritten(
                f"the log runs to {day}, past start.today. Change that, or set {option('until')}."
            )
        if gap and unit not in HOURS:
            notes.append(Doubt(f"{_whose(rows)} are those of {day}, since {unit} have no dates."))
        elif gap:
            notes.append(
                Doubt(f"{_whose(rows)} take it that none was renewed from {day} to {today}.")
            )
        aged += aged_on(rows, gap, unit)
    return today, aged, notes


def _whose(rows: list[Listed]) -> str:
    return f"The ages of {some(dict.fromkeys(row.component for row in rows))}"


def _settle_units(
    study: Editable, settings: dict[str, Any], start: Start, rows: list[Listed]
) -> list[str]:
    """The number of units follows the log, unless the user gave it."""
    count, given = len({row.unit for row in rows}), study.values.get("units")
    if isinstance(given, int) and given != len({row.unit for row in start.parts}):
        if given < count:
            raise _NotWritten(f"the log has {count:,} units in service, and units is {given:,}.")
        return []
    is_news = count > 1 and "units" not in settings and given is None
    if count > 1 or given or "units" in settings:
        settings["units"] = count
    return (
        [Doubt(f"The study now has the log's {count:,} units, and costs are for all.")]
        if is_news
        else []
    )
