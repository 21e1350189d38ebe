"""How a weather record becomes the `[weather]` of a fleet study."""

import os
from pathlib import Path
from typing import Any

from optimaint.fits.result import Editable, Fit, Proposal


def from_weather(fit: Fit) -> Proposal:
    if fit.found["obstacle"]:
        return Proposal(obstacle=fit.found["obstacle"])
    options = {k: list(v) if isinstance(v, tuple) else v for k, v in fit.found["options"].items()}
    return Proposal({"weather": {"file": _names(fit.found["paths"])} | options})


def adapt_weather(study: Editable, weather: dict[str, Any], fit: Fit) -> list[str]:
    """Name the files as the study sees them, and drop what described its old record."""
    weather["file"] = _names([_seen_from(study.path.parent, p) for p in fit.found["resolved"]])
    old = [key for key in study.values.get("weather", {}) if key not in weather]
    for key in old:
        study.remove("weather", key)
    return [f"Removed weather.{key}." for key in old]


def _names(paths: list[Path]) -> str | list[str]:
    names = [path.as_posix() for path in paths]
    return names if len(names) > 1 else names[0]


def _seen_from(folder: Path, path: Path) -> Path:
    """A relative path if the file is near, so that the two can be moved together."""
    try:
        relative = Path(os.path.relpath(path, folder.resolve()))
    except ValueError:  # on another drive
        return path
    return relative if relative.parts.count("..") <= 2 else path
