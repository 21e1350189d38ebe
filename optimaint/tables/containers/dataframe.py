"""From a DataFrame of pandas or polars to columns of text. Neither library is imported."""

import math
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from optimaint.tables.cells import clean
from optimaint.tables.numbers import Stored

PATH = Path("the DataFrame")


class DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...

    def __len__(self) -> int: ...


def series_of(frame: Any) -> list[tuple[str, Any]]:
    """Each column with its name. An index counts if it has a name, or holds dates."""
    if hasattr(frame, "get_columns"):
        return [(_name(series.name), series) for series in frame.get_columns()]
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    index = [
        (_name("date" if level.name is None else level.name), level)
        for level in levels
        if (level.name is not None and level.name not in list(frame.columns))
        or (level.name is None and level.dtype.kind == "M")
    ]
    return index + [(_name(name), series) for name, series in frame.items()]


def cells_of(series: Any) -> list[str]:
    kind = series.dtype if isinstance(series.dtype, np.dtype) else np.dtype(object)
    if kind.kind == "M":
        return _stamps(series.to_numpy())
    if kind == np.float32:  # widened, its 0.1 would be 0.10000000149
        return _shared(series.to_numpy().astype(str).astype(float).tolist())
    return _shared(series.to_list())


def text_of(value: object) -> str:
    """A typed value as a cell."""
    if isinstance(value, str | bool):
        return clean(str(value))
    if isinstance(value, int | float | Decimal):
        is_gap = not isinstance(value, int) and math.isnan(value)
        return "" if is_gap else Stored(str(value).removesuffix(".0"))
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, np.datetime64 | np.timedelta64):
        return text_of(value.astype(f"{value.dtype.kind}8[us]").item())
    return text_of(value.item()) if isinstance(value, np.number) else _time(value)


def _time(value: object) -> str:
    if isinstance(value, datetime):
        # A workbook's times are fractions of a day, and may fall just short of the second.
        late = value.microsecond >= 500_000
        return (value + timedelta(seconds=0.5) if late else value).isoformat(" ", "seconds")
    if isinstance(value, time):
        since = datetime.combine(date.min, value, None) - datetime.min
        return _time(since).zfill(8)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    return value.isoformat() if isinstance(value, date) else clean(str(value))


def _name(name: object) -> str:
    parts = name if isinstance(name, tuple) else (name,)
    return " ".join(filter(None, map(text_of, parts)))


def _shared(values: Iterable[object]) -> list[str]:
    known: dict[str, str] = {}
    return [known.setdefault(cell, cell) for cell in map(text_of, values)]


def _stamps(values: Any) -> list[str]:
    seconds = (values + np.timedelta64(500, "ms")).astype("M8[s]")
    days = seconds.astype("M8[D]")
    is_daily = ((days == seconds) | np.isnat(seconds)).all()
    cells = np.datetime_as_string(days if is_daily else seconds).tolist()
    return ["" if cell == "NaT" else cell.replace("T", " ") for cell in cells]
