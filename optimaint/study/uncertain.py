"""Reads a study's `[uncertain]` and `[[fitted]]`, and checks them against its settings."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from optimaint.base.errors import InputError
from optimaint.base.text import listed
from optimaint.laws.contours import DRAWS, Contours, rows_before
from optimaint.laws.coordinates import COORDINATES
from optimaint.protocol import ModelSettings, Settings
from optimaint.protocol.settings import NonNegative, Positive, flattened
from optimaint.study.changes import Place, is_long_list, locate, sharing, value_at, with_value
from optimaint.study.doubts import Counted, Doubt, Estimated, Scale, Stated, Traced

_EXAMPLE = '"KEY" = {low = 600, high = 1500}'


class Fitted(Settings):
    """What one fit knew of its estimates."""

    source: str = "a fit"
    keys: tuple[str, ...]
    values: tuple[float | tuple[tuple[float, ...], ...], ...]
    scales: tuple[Scale, ...] = ()
    covariance: tuple[tuple[float, ...], ...] = ()
    freedom: Positive | None = None
    counts: tuple[tuple[NonNegative, ...], ...] = ()
    law: str | None = None
    centre: tuple[float, ...] = ()
    contours: tuple[tuple[float, ...], ...] = ()

    @model_validator(mode="after")
    def _contours_are_whole(self) -> Self:
        if not (self.law or self.contours):
            return self
        size = len(self.keys)
        if self.law not in COORDINATES or COORDINATES[self.law].size + len(self.centre) != size:
            raise ValueError("contours need a law, and a key for each parameter and covariate")
        if [len(row) for row in self.contours] != [len(DRAWS)] * rows_before(size):
            raise ValueError(f"contours should be {rows_before(size)} rows of {len(DRAWS)} numbers")
        return self

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        size = len(self.keys)
        if not size or len(self.values) != size:
            raise ValueError("needs one value for each of its keys")
        if self.counts:
            if size != 1 or not _is_square(self.values[0], len(self.counts)):
                raise ValueError("counts go with one key, whose value is a matrix of their size")
            return self
        numbers = [value for value in self.values if isinstance(value, float)]
        if {len(numbers), len(self.scales)} != {size} or not _is_square(self.covariance, size):
            raise ValueError("needs a number, a scale and a row of covariance for each key")
        for value, scale in zip(numbers, self.scales, strict=True):
            if scale != "linear" and not 0 < value < (1 if scale == "logit" else math.inf):
                raise ValueError(f"{value:g} has no place on a {scale} scale")
        matrix = np.array(self.covariance)
        spread = np.sqrt(np.abs(matrix.diagonal())).clip(1e-150)
        matrix /= np.outer(spread, spread)
        if not np.allclose(matrix, matrix.T, atol=1e-3) or np.linalg.eigvalsh(matrix)[0] < -1e-2:
            raise ValueError("covariance must be symmetric, with no negative variance")
        return self


class _Entries(Settings):
    fitted: tuple[Fitted, ...]


def stated_ranges(table: Any) -> dict[str, dict[str, Any]]:
    """`[uncertain]` by dotted key, however the file or a change has nested it."""
    if not isinstance(table, Mapping):
        raise InputError(f"uncertain: should be a table, with lines such as {_EXAMPLE}.")
    ranges: dict[str, dict[str, Any]] = {}
    for dotted, value in flattened(table):
        key, _, end = dotted.replace('"', "").rpartition(".")
        if not key or end not in ("low", "high"):
            raise InputError(f"uncertain: '{dotted}' is not understood. Write {_EXAMPLE}.")
        ranges.setdefault(key, {})[end] = value
    return ranges


def read_doubts(
    settings: ModelSettings, ranges: Mapping[str, Mapping[str, Any]], fitted: Any
) -> tuple[list[Doubt], list[str]]:
    """The doubts that are in force, and a warning for each fit whose uncertainty is not."""
    if not ranges and not fitted:
        return [], []
    values = settings.model_dump(mode="json", exclude_none=True)
    doubts: list[Doubt] = []
    warnings: list[str] = []
    taken: set[Place] = set()
    for key, ends in ranges.items():
        try:
            doubts.append(_stated(settings, values, key, ends))
            if (place := locate(values, doubts[-1].keys[0])) in taken:
                raise InputError(f"{key}: is there twice.")
        except InputError as error:
            raise InputError(f"uncertain: {error}") from None
        taken.add(place)
    # The user's word goes before a fit's, and a later fit before an earlier one.
    for entry in reversed(_Entries.parse({"fitted": fitted}).fitted):
        if edited := _edited(entry, values):
            warnings.append(
                f"{listed(edited)} changed since the fit to {entry.source}, so that fit's "
                "uncertainty is left out. Fit again, or state your doubt under [uncertain]."
            )
            continue
        kept = [n for n, key in enumerate(entry.keys) if locate(values, key) not in taken]
        taken |= {locate(values, key) for key in entry.keys}
        if kept and (doubt := _from_fit(entry, kept)).width:
            doubts.append(doubt)
    return doubts, warnings


def _stated(settings: Settings, values: Any, key: str, ends: Mapping[str, Any]) -> Stated:
    place = locate(values, key)
    median = value_at(values, place)
    if isinstance(median, list) and len(median) == 1:  # one price, where there could be twelve
        return _stated(settings, values, f"{key}.1", ends)
    if type(median) not in (int, float):
        raise InputError(f"{key}: is not a number.{_number_within(key, median)}")

    values, place = _pared(settings, values, place)

    def as_setting(value: Any) -> Any:
        """What the study makes of `value`, which may be a text such as "20 years"."""
        parsed = settings.parse(with_value(values, place, value))
        return value_at(parsed.model_dump(mode="json", include={str(place[0])}), place)

    def allows(value: float) -> bool:
        try:
            as_setting(value)
        except InputError:
            return False
        return True

    low, high = _ends(key, median, ends, as_setting)
    signed = low < 0 or (low == 0 and allows(-(high or 1) / 2))
    probability = not signed and high <= 1 and not allows(1.001)
    scales = _scale(low, median, signed, probability), _scale(high, median, signed, probability)
    allowed = (-math.inf if signed else 0, 1 if probability else math.inf)
    whole = isinstance(median, int) and not allows(median + 0.5)
    return Stated(key, median, (low, high), scales, allowed, whole)


def _pared(settings: Settings, values: Any, place: Place) -> tuple[Any, Place]:
    """Without the other items of a long list that holds `place`, if the study can do without."""
    key, values = str(place[0]), sharing(settings, values, [place])
    if not is_long_list(getattr(settings, key, None)):
        return values, place
    pared = values | {key: [values[key][place[1]]]}
    try:
        settings.parse(pared)
    except InputError:
        return values, place
    return pared, (key, 0, *place[2:])


def _number_within(key: str, value: Any) -> str:
    """A hint at a key within a list or a table that does name a number."""
    if isinstance(value, list):
        return f" Name one item, as in {key}.1"
    items = value.items() if isinstance(value, dict) else ()
    inner = [name for name, item in items if type(item) in (int, float)]
    return f" Name one of its numbers, as in {key}.{inner[0]}" if inner else ""


def _ends(
    key: str, median: float, ends: Mapping[str, Any], as_setting: Callable[[Any], Any]
) -> tuple[float, float]:
    if missing := {"low", "high"} - ends.keys():
        raise InputError(f"{key}: needs '{missing.pop()}' too.")
    try:
        low, high = as_setting(ends["low"]), as_setting(ends["high"])
    except InputError as error:
        raise InputError(f"{key}: an end of its range is impossible. {error}") from None
    if {type(low), type(high)} - {int, float}:
        raise InputError(f"{key}: low and high must be numbers.")
    if not low <= median <= high:
        raise InputError(
            f"{key}: the setting ({median:g}) is the median, so it must lie between low "
            f"({low:g}) and high ({high:g})."
        )
    return low, high


def _scale(end: float, median: float, signed: bool, probability: bool) -> Scale:
    if signed or 0 in (end, median) or (probability and 1 in (end, median)):
        return "linear"
    return "logit" if probability else "log"


def _edited(entry: Fitted, values: Any) -> list[str]:
    def is_as_fitted(key: str, estimate: Any) -> bool:
        try:
            now = np.array(value_at(values, locate(values, key)), dtype=float)
        except (InputError, TypeError, ValueError):
            return False
        return now.shape == np.shape(estimate) and np.allclose(now, estimate, rtol=1e-9, atol=0)

    return [
        key for key, x in zip(entry.keys, entry.values, strict=True) if not is_as_fitted(key, x)
    ]


def _from_fit(entry: Fitted, kept: list[int]) -> Doubt:
    if entry.counts:
        moves = np.array([sum(row) for row in entry.counts])
        return Counted(entry.keys[0], np.array(entry.values[0]), moves)
    keys, scales = tuple(entry.keys[n] for n in kept), tuple(entry.scales[n] for n in kept)
    estimates = tuple(np.array(entry.values)[kept])
    if entry.law:
        contours = Contours(entry.law, np.array(entry.centre), np.array(entry.contours))
        return Traced(keys, estimates, scales, contours, kept)
    covariance = np.array(entry.covariance)[np.ix_(kept, kept)]
    return Estimated(keys, estimates, scales, covariance, entry.freedom)


def _is_square(rows: Any, size: int) -> bool:
    return isinstance(rows, tuple) and {len(rows), *map(len, rows)} == {size}
