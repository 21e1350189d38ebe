"""Wind and waves from one file or two, as readings on one clock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.text import listed
from optimaint.records.weather import names
from optimaint.records.weather.names import MEANING, NOUNS, Quantity, Source
from optimaint.records.weather.times import Times, read_times
from optimaint.records.weather.values import SI, read_values
from optimaint.tables.table import DataTable, Floats, read_table
from optimaint.tables.words import count, option, quote, some

LONGEST_STEP = 360
"""Minutes. Readings that are further apart say nothing about a working day."""


@dataclass(frozen=True)
class Options:
    """How to read the files. `utc_offset` is the hours by which the site is ahead of UTC."""

    wind: str | None = None
    wave: str | None = None
    height: float | None = None
    wind_unit: str | None = None
    wave_unit: str | None = None
    utc_offset: float | None = None
    missing: str | None = None
    where: str | Sequence[str] | None = None
    date_order: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Series:
    """Readings in m/s or m at rising `minutes`, which count from 1970 on the site's clock."""

    minutes: Floats
    values: Floats
    column: str
    unit: str
    height: float | None

    @property
    def step(self) -> float:
        """The usual minutes between readings."""
        return float(np.median(np.diff(self.minutes)))


@dataclass(frozen=True)
class Record:
    """`zone` is the hours by which its clock is ahead of UTC, if that is known."""

    series: dict[Quantity, Series]
    zone: float | None
    tables: list[DataTable]

    def summary(self) -> list[str]:
        return [line for table in self.tables for line in table.summary()]

    def warnings(self) -> list[str]:
        if len(self.tables) == 1:
            return self.tables[0].account.warnings()
        return [f"{t.path.name}: {text}" for t in self.tables for text in t.account.warnings()]


@dataclass(eq=False)
class _File:
    table: DataTable
    times: Times
    sources: dict[Quantity, list[Source]]


def read_record(paths: Sequence[Path | str], options: Options) -> Record:
    """Two files hold wind and waves apart, or one period each."""
    if not 1 <= len(paths) <= 2:
        raise InputError("Give one weather file, or two: for wind and waves, or for two periods.")
    if options.utc_offset is not None and not -14 <= options.utc_offset <= 14:
        raise InputError(f"Set {option('utc_offset')} to a number of hours from -14 to 14.")
    if options.height is not None and not 0 < options.height < np.inf:
        raise InputError(f"Set {option('height')} to a number of metres above 0.")
    files = [_open(path, options) for path in paths]
    _take_named(files, "wind", options.wind)
    _take_named(files, "wave", options.wave)
    _keep_one_height(files, options.height)
    zone = _site_zone(files, options.utc_offset)
    _share_out(files)
    series: dict[Quantity, Series] = {}
    for quantity in files[0].sources:
        parts = [_series(file, quantity, options, zone) for file in files if file.sources[quantity]]
        if found := [part for part in parts if part]:
            series[quantity] = _joined(found)
    if not series:
        raise files[0].table.fail("no row has a value of wind or of waves.")
    for absent in files[0].sources.keys() - series.keys():
        files[-1].table.account.remark(
            f"No column gives {MEANING[absent]}. If one does, name it with {option(absent)}."
        )
    return Record(series, zone, [file.table for file in files])


def _open(path: Path | str, options: Options) -> _File:
    table = read_table(
        path,
        sheet=options.sheet,
        encoding=options.encoding,
        decimal=options.decimal,
        date_order=options.date_order,
        where=options.where,
        longest=True,  # Open-Meteo puts its current and daily values in tables of their own
    )
    times = read_times(table)
    sources: dict[Quantity, list[Source]] = {
        "wind": names.find_sources(table, "wind", times.columns),
        "wave": names.find_sources(table, "wave", times.columns),
    }
    return _File(table, times, sources)


def _take_named(files: list[_File], quantity: Quantity, wanted: str | None) -> None:
    """The user's column, in whichever files have it."""
    if wanted is None:
        return
    errors = []
    other: Quantity = "wave" if quantity == "wind" else "wind"
    for file in files:
        file.sources[quantity] = []
        try:
            source = names.named_source(file.table, wanted)
        except InputError as error:
            errors.append(error)
            continue
        if len(files) > 1 and source in file.sources[other]:  # both call their column 'Value'
            errors.append(file.table.fail(f"{quote(wanted)} is {MEANING[other]}."))
            continue
        file.sources[quantity] = [source]
        if names.is_something_else(quantity, source):
            file.table.account.doubt(
                f"{quote(source.name)} does not look like {MEANING[quantity]}."
            )
    if len(errors) == len(files):
        raise errors[0]


def _keep_one_height(files: list[_File], wanted: float | None) -> None:
    for file in files:
        if not any(file.sources.values()):
            about = "".join(f" ({note})" for note in file.table.notes if "Parameter" in note)
            raise file.table.fail(
                f"no column seems to be {MEANING['wind']} or {MEANING['wave']}: it has "
                f"{file.table.names()}{about[:80]}. Gusts, maxima, periods and the swell alone do "
                f"not serve. If a column does, name it with {option('wind')} or {option('wave')}."
            )
    sources = [source for file in files for source in file.sources["wind"]]
    heights = [f"{h:g}" for h in sorted({source.height for source in sources if source.height})]
    chosen = names.choose_height(sources, wanted)
    for file in files:
        if file.sources["wind"] and not chosen:
            raise file.table.fail(
                f"there is no wind at {wanted:g} m, only at {listed(heights)} m. "
                f"Set {option('height')} to one of these."
            )
        file.sources["wind"] = [source for source in file.sources["wind"] if source in chosen]
        if file.sources["wind"] and len(heights) > 1 and not wanted:
            file.table.account.remark(
                f"There is wind at {listed(heights)} m. The height nearest to {names.HUB:g} m is "
                f"used; choose another with {option('height')}."
            )


def _site_zone(files: list[_File], given: float | None) -> float | None:
    """The user's, or else a file's own; a local clock says more about the site than UTC does."""
    stated = [file.times.zone for file in files if file.times.zone is not None]
    zone = given if given is not None else max(stated, key=abs, default=None)
    for file in files:
        if file.times.zone is None and zone is not None:
            assumed = 0.0 if given is not None else zone
            file.times = replace(file.times, zone=assumed)
            file.table.account.doubt(f"Its times have no zone, and were read as {utc(assumed)}.")
    return zone


def utc(zone: float) -> str:
    return f"UTC{zone:+g}" if zone else "UTC"


def _share_out(files: list[_File]) -> None:
    """Where two files cover one period, each quantity must come from one of them."""
    if len(files) < 2 or _shared_minutes(files) <= 1440:
        return
    first, second = (file.sources for file in files)
    if first["wind"] and second["wind"] and not first["wave"] and not second["wave"]:
        raise InputError("Both files hold the wind of the same period. Give one of them.")
    if first["wave"] and second["wave"] and not first["wind"] and not second["wind"]:
        raise InputError("Both files hold the waves of the same period. Give one of them.")
    if all([*first.values(), *second.values()]):
        files[0].table.account.doubt(
            "Both files hold wind and waves. The wind is the first's, and the waves the second's."
        )
        first["wave"] = second["wind"] = []
    for fuller, other in ((first, second), (second, first)):
        if all(fuller.values()):
            fuller.update({quantity: [] for quantity in other if other[quantity]})


def _shared_minutes(files: list[_File]) -> float:
    start = max(np.nanmin(file.times.minutes) for file in files)
    end = min(np.nanmax(file.times.minutes) for file in files)
    return float(end - start)


def _series(file: _File, quantity: Quantity, options: Options, zone: float | None) -> Series | None:
    table, times = file.table, file.times
    source = names.only_source(table, quantity, file.sources[quantity])
    given = options.wind_unit if quantity == "wind" else options.wave_unit
    values, unit = read_values(table, quantity, source, given, options.missing)
    rows = np.flatnonzero(np.isfinite(values) & np.isfinite(times.minutes))
    column = " and ".join(quote(column.name) for column in source.columns)
    if len(np.unique(times.minutes[rows])) < 2:
        table.account.doubt(f"There are no readings under {column}.")
        return None
    minutes, values = _once_each(table, times, rows, values)
    minutes += round(60 * ((zone or 0) - (times.zone or 0)))
    height = (source.height or options.height) if quantity == "wind" else None
    series = Series(minutes, values, ",".join(c.name for c in source.columns), unit, height)
    step = f"{series.step / 60:g} h" if series.step % 60 == 0 else f"{series.step:g} minutes"
    if series.step > LONGEST_STEP:
        raise table.fail(
            f"the readings under {column} are {step} apart, so they cannot show a weather window. "
            "Export the record by the hour."
        )
    if series.step > 180:
        table.account.doubt(f"Readings {step} apart miss short storms and short lulls.")
    if not values.any():
        table.account.doubt(f"Every value under {column} is 0.")
    what = NOUNS[quantity].capitalize() + (f" at {height:g} m" if height else "")
    table.account.remark(
        f"{what} from {column}, in {unit}"
        f"{'' if unit == SI[quantity] else f', converted to {SI[quantity]}'}: "
        f"{count(len(values), 'reading')}, {step} apart."
    )
    return series


def _once_each(
    table: DataTable, times: Times, rows: np.ndarray, values: Floats
) -> tuple[Floats, Floats]:
    """Two values for one time mean two series, which must not be averaged."""
    minutes, first, places = np.unique(times.minutes[rows], return_index=True, return_inverse=True)
    clashes = np.flatnonzero(values[rows] != values[rows[first]][places])
    # Once a year, a clock that is put back repeats an hour.
    if len(np.unique(times.minutes[rows[clashes]] // 60)) > len(minutes) // 4000 + (len(rows) > 50):
        row, earlier = rows[clashes[0]], rows[first[places[clashes[0]]]]
        labels = [c for c in table.columns if len(c.distinct()) <= len(rows) / len(minutes) + 1]
        hint = "Remove one of them, or give the time of day."
        if apart := [column for column in labels if column.cells[row] != column.cells[earlier]]:
            examples = some(f"{column.name}={column.cells[earlier]}" for column in apart[:2])
            hint = f"Choose one series with {option('where')}, as in {examples}."
        line = table.lines[earlier]
        raise table.fail(f"it gives another value for the same time as line {line}. {hint}", row)
    if repeats := len(rows) - len(minutes):
        table.account.doubt(f"Counted once: {count(repeats, 'row')} with a repeated time.")
    return minutes, values[rows[first]]


def _joined(parts: list[Series]) -> Series:
    minutes, first = np.unique(np.concatenate([part.minutes for part in parts]), return_index=True)
    values = np.concatenate([part.values for part in parts])[first]
    return replace(parts[0], minutes=minutes, values=values)
