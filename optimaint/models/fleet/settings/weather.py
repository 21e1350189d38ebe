"""The weather record as a study holds it, and the power that it makes."""

import base64
import lzma
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from optimaint.base.errors import InputError
from optimaint.models.fleet.settings.stand_in import stand_in_years
from optimaint.protocol import Array
from optimaint.protocol.settings import Names, NonNegative, Positive, Settings

YEAR_HOURS = 8760
_MOST_YEARS = 200
_STEPS = 100  # a record is kept to the centimetre, and the centimetre a second
_RECORD = ("hourly_wind", "hourly_wave", "source", "stand_in")
READER_OPTIONS = (
    "wind", "wave", "height", "wind_unit", "wave_unit", "utc_offset", "missing", "where",
    "date_order", "decimal", "sheet", "encoding",
)  # fmt: skip


def pack(hourly: Array) -> str:
    """Whole years of hourly values as text, at about one character an hour."""
    steps = np.rint(np.ravel(hourly) * _STEPS).clip(0, 32_000).astype(np.int16)
    changes = np.diff(steps, prepend=np.int16(0))
    folded = ((changes << 1) ^ (changes >> 15)).astype("<u2")  # small changes get small codes
    planes = folded.view(np.uint8).reshape(-1, 2).T
    return base64.b64encode(lzma.compress(planes.tobytes(), preset=1)).decode()


@lru_cache(maxsize=8)
def unpack(text: str) -> Array:
    """The inverse of `pack`, of shape `(years, 8760)`."""
    try:
        stream = lzma.LZMADecompressor(memlimit=1 << 27)
        data = stream.decompress(base64.b64decode(text), 2 * _MOST_YEARS * YEAR_HOURS + 1)
        low, high = np.frombuffer(data, np.uint8).reshape(2, -1, YEAR_HOURS).astype(int)
    except (ValueError, lzma.LZMAError):
        low = high = np.empty(0, int)
    if not low.size or not stream.eof:
        raise InputError(f"is damaged, or has over {_MOST_YEARS} years. Give the file again")
    folded = low + (high << 8)
    hourly = np.cumsum((folded >> 1) ^ -(folded & 1)).reshape(low.shape) / _STEPS
    hourly.flags.writeable = False
    return hourly


class Weather(Settings):
    """Hourly wind and waves, from which each simulated year takes one whole year."""

    file: str | Annotated[tuple[str, ...], Field(min_length=1, max_length=2)] | None = None
    """The record, relative to the study file; or a list of two, for wind and for waves."""
    wind: str | None = None
    """For `file`: the column of wind speed."""
    wave: str | None = None
    """For `file`: the column of significant wave height."""
    height: Positive | None = None
    """For `file`: the height of the wind in m, if it holds several."""
    wind_unit: str | None = None
    """For `file`: the unit of the wind, if it states none."""
    wave_unit: str | None = None
    """For `file`: the unit of the waves, if it states none."""
    utc_offset: Annotated[float, Field(ge=-14, le=14)] | None = None
    """For `file`: the hours by which the site's clock is ahead of UTC."""
    missing: str | None = None
    """For `file`: one more code for a missing value."""
    where: Names | None = None
    """For `file`: conditions `COLUMN=VALUE` that a row must meet."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """For `file`: the order of day, month and year."""
    decimal: str | None = None
    """For `file`: the decimal mark."""
    sheet: str | None = None
    """For `file`: the sheet of a workbook."""
    encoding: str | None = None
    """For `file`: the text encoding."""
    source: str | None = None
    """Where the record comes from, for the report."""
    stand_in: bool = False
    """In place of a file: generated North Sea weather. Every result says that it is synthetic."""
    hourly_wind: str | None = Field(default=None, repr=False)
    """The wind that was read from `file`, packed, so that a saved result needs no file."""
    hourly_wave: str | None = Field(default=None, repr=False)
    """The waves that were read from `file`, packed."""

    @classmethod
    def displaced_by(cls, key: str) -> tuple[str, ...]:
        return (*_RECORD, *READER_OPTIONS) if key == "file" else ()

    @field_validator("wind", "wave", "sheet", "missing", mode="before")
    @classmethod
    def _numbers_as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _one_record(self) -> Self:
        if self.stand_in == bool(self.file or self.hourly_wind or self.hourly_wave):
            raise ValueError("needs either a file or stand_in = true")
        if len({len(unpack(text)) for text in (self.hourly_wind, self.hourly_wave) if text}) > 1:
            raise ValueError("hourly_wind and hourly_wave must cover the same years")
        return self

    @property
    def winds(self) -> Array | None:
        """In m/s, of shape `(years, 8760)`."""
        if self.stand_in:
            return stand_in_years()[0]
        return unpack(self.hourly_wind) if self.hourly_wind else None

    @property
    def waves(self) -> Array | None:
        """In m, of shape `(years, 8760)`."""
        if self.stand_in:
            return stand_in_years()[1]
        return unpack(self.hourly_wave) if self.hourly_wave else None

    @property
    def years(self) -> int:
        return next(len(series) for series in (self.winds, self.waves) if series is not None)


class Output(Settings):
    """What a running unit makes from the wind, which prices its downtime."""

    power_curve: Annotated[tuple[tuple[NonNegative, NonNegative], ...], Field(min_length=2)]
    """Points of wind in m/s and power in kW. It is linear between them, and 0 outside."""
    price: NonNegative = 0.0
    """For a MWh."""

    @field_validator("power_curve")
    @classmethod
    def _rising(cls, curve: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        if any(after[0] <= before[0] for before, after in pairwise(curve)):
            raise ValueError("its wind speeds must rise from each point to the next")
        return curve

    def megawatts(self, wind: Array) -> Array:
        speeds, kilowatts = np.transpose(self.power_curve)
        return np.interp(wind, speeds, kilowatts, left=0, right=0) / 1000
