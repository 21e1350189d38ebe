"""From a structure's record of work to what is known of it today."""

import os
from datetime import date
from itertools import groupby
from typing import Annotated, Any, NamedTuple

from pydantic import Field, field_validator

from optimaint.base.errors import InputError, suggest
from optimaint.base.text import counted, number
from optimaint.models.structure.knowledge import Knowledge
from optimaint.models.structure.settings import StructureSettings
from optimaint.protocol import Settings
from optimaint.protocol.settings import OneOrList
from optimaint.records.inspection.findings import Entry, Findings, read_findings
from optimaint.records.roles import spelling
from optimaint.tables.words import options_as_settings, quote, some

_IMPOSSIBLE, _SURPRISING = 1e-12, 1e-3  # chances of a finding
_FIRST_CALENDAR_YEAR = 1_800
_WORK = {"clear": "no crack", "crack": "crack found", "repair": "repaired"}


class Columns(Settings):
    """The record's headings, where they are not plain."""

    part: str | None = None
    year: str | None = None
    action: str | None = None
    finding: str | None = None


class StructureState(Settings):
    """A structure at the start of a year, before that year's work."""

    record: Any = None
    """The file or DataFrame of past inspections and repairs. Left out: there have been none."""
    year: Annotated[int, Field(ge=0)] | None = None
    """The year to plan: of service, from 0, or of the calendar. With `start`, by default this."""
    start: Annotated[int, Field(ge=_FIRST_CALENDAR_YEAR)] | None = None
    """The calendar year in which service began."""
    names: Annotated[tuple[str | int, ...], OneOrList] = ()
    """Of all parts. Left out: the record's, or else 1, 2, 3 and so on."""
    columns: Columns = Columns()
    sheet: str | None = None
    encoding: str | None = None
    date_order: str | None = None

    @field_validator("record")
    @classmethod
    def _is_a_table(cls, record: Any) -> Any:
        if not (
            record is None or isinstance(record, str | os.PathLike) or hasattr(record, "columns")
        ):
            raise ValueError("should be the name of a file, or a DataFrame")
        return record


class History(NamedTuple):
    known: Knowledge
    origin: int
    """The user's name for the first year of service."""
    names: list[str]
    last_work: list[str | None]
    cracked: set[str]
    """Parts with a find since they were new."""
    remarks: list[str]
    warnings: list[str]


def replayed(settings: StructureSettings, state: StructureState) -> History:
    today, findings = _year_of_service(settings, state), _read(state)
    names = _names(settings.parts, [str(name) for name in state.names], findings)
    history = History(
        Knowledge(settings), state.start or 0, names, [None] * len(names), set(), [], []
    )
    entries = findings.entries if findings else []
    years = groupby(entries, lambda entry: _year_of(entry, findings, state.start, today))
    by_year = {year: list(work) for year, work in years}
    places = {spelling(name): place for place, name in enumerate(names)}
    for year in range(today):
        history.known.grow()
        for entry in by_year.get(year, ()):
            assert findings is not None
            _enter(history, places[spelling(entry.part)], entry, findings)
    if findings:
        history.remarks.extend(findings.table.summary())
        history.warnings.extend(findings.table.account.warnings())
    else:
        history.remarks.append("With no record, every part is taken as untouched since it was new.")
    return history


def _read(state: StructureState) -> Findings | None:
    if state.record is None:
        return None
    reading = state.model_dump(include={"sheet", "encoding", "date_order"})
    with options_as_settings("state"):
        return read_findings(state.record, state.columns.model_dump(exclude_none=True), **reading)


def _year_of_service(settings: StructureSettings, state: StructureState) -> int:
    if state.year is None and state.start is None:
        raise InputError(
            "state: give the year of service to plan, counted from 0, as in year=12; or the "
            "calendar year in which service began, as in start=2014."
        )
    year = date.today().year if state.year is None else state.year
    if year >= _FIRST_CALENDAR_YEAR:
        if state.start is None:
            raise InputError(f"state: year = {year} needs start, the year in which service began.")
        if year < state.start:
            raise InputError(f"state: the year {year} is before start = {state.start}.")
        year -= state.start
    if year >= settings.life:
        raise InputError(
            f"state: year {year} of service is past the life, whose years are 0 to "
            f"{settings.life - 1}. For a longer service, raise life and optimise again."
        )
    return year


def _year_of(entry: Entry, findings: Any, start: int | None, today: int) -> int:
    """The year of service of a piece of work."""
    table, year = findings.table, entry.year
    if findings.entries[0].year < _FIRST_CALENDAR_YEAR <= year:
        raise table.fail(
            f"{year} is a calendar year, but other rows count years of service.", entry.row
        )
    if year >= _FIRST_CALENDAR_YEAR:
        if start is None:
            why = "Give the year in which service began, as in start=2014."
            raise table.fail(f"{year} is a calendar year. {why}", entry.row)
        if (year := year - start) < 0:
            raise table.fail(f"this work in {entry.year} is before start = {start}.", entry.row)
    if year >= today:
        raise table.fail(
            f"this work in year {entry.year} is not before the year to plan, "
            f"{entry.year - year + today}. To plan what follows it, give year={entry.year + 1}.",
            entry.row,
        )
    return year


def _names(parts: int, given: list[str], findings: Findings | None) -> list[str]:
    seen = findings.parts if findings else []
    if given:
        if len({spelling(name) for name in given}) != parts or len(given) != parts:
            raise InputError(
                f"state: names must have {counted(parts, 'different name')}, one for each part."
            )
        known = {spelling(name) for name in given}
        if findings and (others := [name for name in seen if spelling(name) not in known]):
            hint = suggest(others[0], given)
            raise findings.table.fail(f"the part {quote(others[0])} is not among the names. {hint}")
        return given
    if findings and len(seen) > parts:
        raise findings.table.fail(
            f"it names {len(seen):,} parts ({some(seen)}), but the study has parts = {parts}."
        )
    numbers = [spelling(name) for name in seen]
    if not findings or all(isinstance(number, int) for number in numbers):
        first = 0 if 0 in numbers else 1
        if beyond := [n for n in numbers if n not in range(first, first + parts)]:
            if len(seen) == parts:
                return seen
            assert findings is not None
            raise findings.table.fail(
                f"there is no part {beyond[0]}: with parts = {parts}, they are {first} to "
                f"{first + parts - 1}. If the numbers are names, give all of them as names."
            )
        return [str(first + place) for place in range(parts)]
    return seen + [f"unlisted {place + 1}" for place in range(parts - len(seen))]


def _enter(history: History, place: int, entry: Entry, findings: Findings) -> None:
    known, name = history.known, history.names[place]
    history.last_work[place] = f"{_WORK[entry.work]}, year {entry.year}"
    if entry.work == "repair":
        known.repair(place)
        history.cracked.discard(name)
        return
    found = entry.work == "crack"
    chance = known.chance_of(place, found)
    finding = f"{'a crack' if found else 'no crack'} in part {name} in year {entry.year}"
    cause = "The record, or the study's [crack] or [detection], may be wrong."
    if chance < _IMPOSSIBLE:
        raise findings.table.fail(
            f"to find {finding} is impossible under this study, given the rows before it. {cause}",
            entry.row,
        )
    if chance < _SURPRISING:
        history.warnings.append(
            f"To find {finding} had a chance of only {number(chance, 2)}. {cause}"
        )
    known.observe(place, found)
    history.cracked.update([name] if found else [])
