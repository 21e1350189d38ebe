"""Where a fleet stands today: the date, and each part's age and last known state."""

import csv
from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache
from io import StringIO
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from optimaint.base.text import counted
from optimaint.models.fleet.settings.times import HOURS
from optimaint.protocol.settings import HUGE, Settings

UNKNOWN, FAILED = "", "failed"
FROM_A_LOG = "fit of "
"""Leads the `source` of ages that a fit wrote, and that a later fit may replace."""
READER_OPTIONS = ("sheet", "encoding", "decimal", "date_order", "where")


def _iso_date(value: Any) -> str:
    if isinstance(value, datetime):
        value = value.date()
    try:
        day = value if isinstance(value, date) else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(f"should be a date such as 2027-03-31 (got {value!r})") from None
    if not 1900 <= day.year <= 2300:
        raise ValueError(f"should be in the years 1900 to 2300 (got {day})")
    return day.isoformat()


Day = Annotated[str, BeforeValidator(_iso_date)]
"""A date, kept as text so that it is the same in TOML and in JSON."""
Label = Annotated[str, BeforeValidator(lambda v: str(v) if isinstance(v, int) else v)]


class Listed(NamedTuple):
    """A part in the register."""

    unit: str
    component: str
    age: float
    state: float | str = UNKNOWN
    """The wear, the number of a state, 1 or 0 for a defect or none, `FAILED` or `UNKNOWN`."""
    part: str = ""
    inspected: float | None = None
    serviced: float | None = None
    """With `inspected`: the time since that was last done, if it is known."""


def to_rows(parts: Iterable[Listed]) -> str:
    """As one text, which costs nothing when a study is copied for each draw of its inputs."""
    text = StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        part[:5] if part[5:] == (None, None) else part for part in parts
    )
    return text.getvalue()


@lru_cache(maxsize=4)
def from_rows(text: str) -> tuple[Listed, ...]:
    parts: list[Listed] = []
    try:
        for unit, component, age, *rest in filter(None, csv.reader(StringIO(text))):
            state, part, *done = (*rest, "", "", "", "")[:4]
            level = state if state in (UNKNOWN, FAILED) else _amount(state)
            parts.append(
                Listed(
                    unit,
                    component,
                    _amount(age),
                    level,
                    part,
                    *(_amount(t) if t else None for t in done),
                )
            )
    except (ValueError, csv.Error):
        place = len(parts) + 1
        raise ValueError(f"row {place} should be like 'North 1,pump,420,failed'") from None
    return tuple(parts)


def aged_on(parts: Iterable[Listed], days: int, time_unit: str) -> list[Listed]:
    """So many days later, if none is renewed. A unit of time that is only a label has no days."""
    more = days * HOURS["days"] / HOURS[time_unit] if time_unit in HOURS else 0
    return [part._replace(age=float(f"{part.age + more:.6g}")) for part in parts]


def _amount(text: str) -> float:
    if not 0 <= float(text) <= HUGE:
        raise ValueError
    return float(text)


class Start(Settings):
    """Today's equipment, from an asset register. A part that is not listed starts new."""

    file: str | None = None
    """The register: unit, component, and age or installation date; optionally state."""
    today: Day | None = None
    """The date on which time starts, and so the season. By default, the day that it is read."""
    time_unit: str | None = None
    """The unit of the file's ages, if it states none and they are not in the study's."""
    columns: dict[str, Label] = Field(default_factory=dict)
    """The column of `unit`, `component`, `part`, `count`, `age`, `installed`, `state`, `inspected`
    or `serviced`, or `"none"`."""
    sheet: str | None = None
    """The sheet of a workbook."""
    encoding: str | None = None
    """The file's encoding, if it cannot be told."""
    decimal: str | None = None
    """`point` or `comma`, if the numbers leave it open."""
    date_order: str | None = None
    """`dmy`, `mdy` or `ymd`, if the dates leave it open."""
    where: str | tuple[str, ...] | None = None
    """`COLUMN=ENTRY` keeps only those rows."""
    source: str | None = None
    """The file or the fit that `rows` come from."""
    as_of: Day | None = None
    """The date of the ages in `rows`."""
    rows: str | None = Field(default=None, repr=False)
    """The parts, from `file` or from a fit: lines of unit, component, age, state and part, and the
    times since the last inspection and service."""

    @model_validator(mode="after")
    def _one_register(self) -> Self:
        if self.file and self.rows:
            raise ValueError("give a file or rows, but not both")
        if self.parts and self.today and self.as_of and self.today != self.as_of:
            raise ValueError(
                f"the ages are those of {self.as_of}. For another day, give the register's file "
                "again with it, or fit the log again with --until"
            )
        return self

    @classmethod
    def displaced_by(cls, key: str) -> tuple[str, ...]:
        return ("rows", "source", "as_of") if key == "file" else ()

    @property
    def parts(self) -> tuple[Listed, ...]:
        return from_rows(self.rows or "")

    @property
    def is_from_a_log(self) -> bool:
        return (self.source or "").startswith(FROM_A_LOG)

    @property
    def origin(self) -> str:
        """As in `the 72 parts in register.csv`."""
        source = (self.source or "the study").removeprefix(FROM_A_LOG)
        return f"the {counted(len(self.parts), 'part')} in {source}"

    @property
    def day(self) -> date | None:
        """When time starts."""
        text = self.today or self.as_of
        return date.fromisoformat(text) if text else None

    @property
    def season(self) -> float:
        """The share of a year of 365 days that has gone by today."""
        if (day := self.day) is None:
            return 0.0
        same_day = date(2001, day.month, min(day.day, 28) if day.month == 2 else day.day)
        return (same_day - date(2001, 1, 1)).days / 365
