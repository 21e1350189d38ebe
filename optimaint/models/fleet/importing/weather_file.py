"""Reads the file that `[weather]` names, as a study is opened."""

from pathlib import Path
from typing import Any

from optimaint.base.errors import InputError
from optimaint.models.fleet.settings.weather import READER_OPTIONS, Weather, pack
from optimaint.tables.words import options_as_settings


def with_weather_read(values: dict[str, Any], folder: Path) -> tuple[dict[str, Any], list[str]]:
    """The settings with the record in place of its file, and the reader's warnings."""
    given = values.get("weather")
    if not isinstance(given, dict) or not given.get("file"):
        return values, []
    from optimaint.records.weather.years import read_years  # slow to import

    try:
        weather = Weather.parse(given)
        names = [weather.file] if isinstance(weather.file, str) else weather.file or ()
        paths = [folder / Path(name.replace("\\", "/")).expanduser() for name in names]
        options = weather.model_dump(include=set(READER_OPTIONS), exclude_none=True)
        with options_as_settings("weather"):
            record = read_years(paths, **options)
    except InputError as error:
        raise InputError(f"weather: {error}") from None
    source = " and ".join(path.name for path in paths)
    series = {"hourly_wind": record.wind, "hourly_wave": record.wave}
    read = {key: pack(hourly) for key, hourly in series.items() if hourly is not None}
    kept = {"source": weather.source or source}
    return values | {"weather": read | kept}, [f"{source}: {text}" for text in record.warnings]
