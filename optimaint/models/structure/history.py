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
from optimaint.records.inspection.findings import Entry, Findings, Meaning, read_findings
from optimaint.records.roles import spelling
from optimaint.tables.words import options_spelled, quote, some

_IMPOSSIBLE, _SURPRISING = 1e-12, 1e-3  # chances of a finding
_FIRST_CALENDAR_YEAR = 1_800
_WORK = {"clear": "no crack", "crack": "crack found", "repair": "repaired"}


class StructureState(Settings):
    """A structure at the start of a year, before that year's work."""

    record: Any = None
    """The file or DataFrame of past inspections and repairs. Left out: there have been none."""
    year: Annotated[int, Field(ge=0)] | None = None
    """The year to plan: of service, from 0, or of the calendar. With `start`, by default this."""
    start: Annotated[int, Field(ge=_FIRST_CALENDAR_YEAR)] | None = None
    """The calendar year in which service began."""
    names: tuple[str | int, ...] = ()
    """Of all parts. Left out: the record's, or else 1, 2, 3 and so on."""
    part_column: str | None = None
    year_column: str | None = None
    action_column: str | None = None
    finding_column: str | None = None
    words: dict[str, Meaning] = Field(default_factory=dict)
    """What the record's own words for actions and findings mean."""
    sheet: str | None = None
    encoding: str | None = None
    date_order: str | None = None

    @field_validator("names", mode="before")
    @classmethod
    def _split(cls, names: Any) -> Any:
        return [name.strip() for name in names.split(",")] if isinstance(names, str) else names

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
    remarks: list[str]
    warnings: list[str]


def replayed(settings: StructureSettings, state: StructureState) -> History:
    today, findings = _year_of_service(settings, state), _read(state)
    names = _names(settings.parts, [str(name) for name in state.names], findings)
    history = History(Knowledge(settings), state.start or 0, names, [None] * len(names), [], [])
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
    roles = ("part", "year", "action", "finding")
    columns = {role: name for role in roles if (name := getattr(state, f"{role}_column"))}
    with options_spelled("the state {name} (--state {name}=...)"):
        return read_findings(state.record, columns, state.words, **reading)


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
    elif start is not None:
        table.account.doubt(f"Its years were read as years of service, in which 0 is {start}.")
    if year >= today:
        raise table.fail(
            f"this work in year {entry.year} is not before the year to plan, "
            f"{entry.year - year + today}. To plan what follows it, give year={entry.year + 1}.",
            entry.row,
        )
    return year


def _names(parts: int, given: list[str], findings: Findings | None) -> list[str]:
    if not given:
        return _as_recorded(parts, findings) if findings else [str(n + 1) for n in range(parts)]
    known = {spelling(name) for name in given}
    if len(known) != parts or len(given) != parts:
        wanted = counted(parts, "different name")
        raise InputError(f"state: names must have {wanted}, one for each part.")
    if findings and (others := [name for name in findings.parts if spelling(name) not in known]):
        hint = suggest(others[0], given)
        raise findings.table.fail(f"the part {quote(others[0])} is not among the names. {hint}")
    return given


def _as_recorded(parts: int, findings: Findings) -> list[str]:
    table, seen = findings.table, findings.parts
    if len(seen) > parts:
        raise table.fail(
            f"it names {len(seen):,} parts ({some(seen)}), but the study has parts = {parts}."
        )
    numbers = [spelling(name) for name in seen]
    first = 0 if 0 in numbers else 1
    if not (beyond := [n for n in numbers if n not in range(first, first + parts)]):
        return [str(first + place) for place in range(parts)]
    if len(seen) == parts:
        return seen
    if all(isinstance(n, int) for n in numbers):
        raise table.fail(
            f"there is no part {beyond[0]}: with parts = {parts}, they are {first} to "
            f"{first + parts - 1}. If the numbers are names, give all of them as names."
        )
    table.account.doubt(
        f"The record names {len(seen):,} of the {parts:,} parts. The others are taken as never "
        "inspected, and called 'unlisted'. To name them, give names=A,B,C."
    )
    return seen + [f"unlisted {place + 1}" for place in range(parts - len(seen))]


def _enter(history: History, place: int, entry: Entry, findings: Findings) -> None:
    known, name = history.known, history.names[place]
    history.last_work[place] = f"{_WORK[entry.work]}, year {entry.year}"
    if entry.work == "repair":
        known.repair(place)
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
