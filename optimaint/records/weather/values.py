"""The numbers of a column of wind or waves in m/s or m, without the codes for 'no value'."""

import re

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.text import number
from optimaint.records.weather.names import MEANING, Quantity, Source
from optimaint.tables.column import Column
from optimaint.tables.numbers import readings
from optimaint.tables.table import DataTable, Floats
from optimaint.tables.units import lower, per
from optimaint.tables.words import count, option, quote, some

_METRE, _FOOT, _SECOND = "m(?:et(?:er|re)s?)?", "f(?:ee|oo)?t", "s(?:ec(?:ond)?)?"
UNITS = {  # name: (m/s or m in one of it, its spellings)
    "wind": {
        "m/s": (1.0, rf"{per(_METRE, _SECOND)}|m[ _]?s(?:\*\*-1)?"),
        "km/h": (1 / 3.6, rf"{per('k(?:m|ilomet(?:er|re)s?)?', 'h(?:r|our)?')}|km[ _]?hr?"),
        "knots": (1852 / 3600, r"kn|kts?|knts|knots?|knoten|noeuds"),
        "mph": (0.44704, rf"{per('mi(?:les?)?', 'h(?:r|our)?')}|mp/?h"),
        "ft/s": (0.3048, per(_FOOT, _SECOND)),
        "cm/s": (0.01, per("cm", _SECOND)),
    },
    "wave": {"m": (1.0, _METRE), "cm": (0.01, "cm|centimet(?:er|re)s?"), "ft": (0.3048, _FOOT)},
}
SI = {"wind": "m/s", "wave": "m"}
_IMPOSSIBLE = {"wind": 90.0, "wave": 25.0}
_UNHEARD_OF_MEAN = {"wind": 15.0, "wave": 6.0}
_NINES = {"wind": (99, 99.9, 99.99), "wave": (9.99, 9.999, 99, 99.9, 99.99, 999)}
_ALWAYS_SI = re.compile(r"WSPD|WVHT|swh|VHM0|Hm0|[Hh]s|v10+")
_IN_WORDS = {
    quantity: re.compile(rf"(?i){name}s?(?: is| are)?(?: given)?(?: in | ?[(\[])([^\d\s,;)\]]+)")
    for quantity, name in (("wind", "wind[ _]?speed"), ("wave", "wave[ _]?height"))
}
_UNIT_NOTE = re.compile(r"\W*(?:units?|einheit)(?:[ _]\w+)?\s*[:=|]\W*(.+)", re.IGNORECASE)


def read_values(
    table: DataTable, quantity: Quantity, source: Source, unit: str | None, missing: str | None
) -> tuple[Floats, str]:
    """The value of each row, NaN where it has none, and the unit that the file has them in."""
    stated = _stated_unit(table, quantity, source)
    given = unit and _given_unit(quantity, unit)
    if stated and given and stated != given:
        raise table.fail(
            f"it gives {MEANING[quantity]} in {stated}, but {option(f'{quantity}_unit')} says "
            f"{unit}. Leave that out, or correct the file."
        )
    unit = given or stated or SI[quantity]
    factor = UNITS[quantity][unit][0]
    parts = [_numbers(table, column, missing) for column in source.columns]
    if not (given or stated):
        _check_assumed_unit(table, quantity, source, parts)
    for values in parts:
        _drop_codes(table, quantity, source, values, factor)
    return (np.hypot(*parts) if len(parts) == 2 else parts[0]) * factor, unit


def _given_unit(quantity: Quantity, text: str) -> str:
    for name, (_, spellings) in UNITS[quantity].items():
        if re.fullmatch(spellings, lower(text).strip()):
            return name
    known = ", ".join(UNITS[quantity])
    raise InputError(f"Set {option(f'{quantity}_unit')} to one of {known}, not '{text}'.")


def _stated_unit(table: DataTable, quantity: Quantity, source: Source) -> str | None:
    for text in map(lower, _unit_texts(table, quantity, source)):
        if re.search(
            r"\b(?:bft|beaufort)\b|\b0[.,]0*1 ?(?:m|kn)|[(\[](?:s|sec|°|deg\w*)[)\]]", text
        ):
            raise table.fail(
                f"{quote(text)} is not in a unit of {MEANING[quantity]}: "
                f"{', '.join(UNITS[quantity])}. Convert it, or see {option(quantity)}."
            )
        text = re.sub(r"\d ?m(?![a-z/])", " ", text)  # a height above the sea
        for name, (_, spellings) in UNITS[quantity].items():
            if re.search(rf"(?<![^\W_])(?:{spellings})(?![^\W_])", text):
                return name
    return None


def _unit_texts(table: DataTable, quantity: Quantity, source: Source) -> list[str]:
    """Where a unit may stand: the column's name or cells, or the text above the table."""
    column = source.columns[0]
    texts = [column.name, source.name, table.unit(column)]
    for note in table.notes:
        cells = [cell.strip() for cell in note.strip("| ").split("|")]
        if len(cells) > 1 and cells[0] == column.name:
            texts.append(cells[-1])
        elif (line := _UNIT_NOTE.match(note)) and source.name != column.name:
            texts.append(line[1].strip("| "))
        else:
            texts += _IN_WORDS[quantity].findall(note[:500])
    if source.name != column.name:
        texts += [cell for c in table.columns if c.key in ("unit", "units") for cell in c.sample()]
    return texts


def _numbers(table: DataTable, column: Column, missing: str | None) -> Floats:
    values = table.numbers(column, strict=False)
    unread = {column.cells[row] for row in np.flatnonzero(np.isnan(values))}
    if text := [cell for cell in column.distinct() if cell in unread and cell != "MM"]:
        table.account.doubt(f"Under {quote(column.name)}, {some(text)} was read as 'no value'.")
    if missing is not None:
        if not (code := readings(str(missing).strip())):
            raise InputError(f"Set {option('missing')} to a number, not '{missing}'.")
        values[values == next(iter(code.values()))] = np.nan
    return values


def _check_assumed_unit(
    table: DataTable, quantity: Quantity, source: Source, parts: list[Floats]
) -> None:
    values = np.hypot(*parts) if len(parts) == 2 else parts[0]
    values = values[(values >= 0) & (values < 900) & ~np.isin(values, _NINES[quantity])]
    name, way_out = quote(source.name), option(f"{quantity}_unit")
    if len(values) and values.mean() > _UNHEARD_OF_MEAN[quantity]:
        raise table.fail(
            f"{name} has no unit, and its mean of {number(values.mean(), 3)} is too high for "
            f"{SI[quantity]}. Give the unit with {way_out}: {', '.join(UNITS[quantity])}."
        )
    hindcast = any(re.search("NORA(?:3|10)|ERA5", note) for note in table.notes)
    wombat = {"windspeed", "waveheight"} <= {column.name for column in table.columns}
    if not (hindcast or wombat or _ALWAYS_SI.fullmatch(source.name)):
        table.account.doubt(
            f"{name} has no unit, and was read as {SI[quantity]}. If it is not, set {way_out}."
        )


def _drop_codes(
    table: DataTable, quantity: Quantity, source: Source, values: Floats, factor: float
) -> None:
    """No wind or wave is negative or beyond all records. 99 km/h is a code if nothing is near."""
    coded = np.abs(values) * factor > _IMPOSSIBLE[quantity]
    if len(source.columns) == 1:
        coded |= values < 0
    nines = np.isin(np.abs(values), _NINES[quantity])
    top = np.nanmax(np.abs(values[~coded & ~nines]), initial=0)
    coded |= nines & (0.8 * np.abs(values) > top)
    codes = np.unique(values[coded])
    if len(codes) > 3:
        table.account.doubt(
            f"Under {quote(source.name)}, {count(int(coded.sum()), 'value')} from {codes[0]:g} to "
            f"{codes[-1]:g} cannot be {MEANING[quantity]}, and were left out."
        )
    elif len(codes):
        shown = ", ".join(f"{code:g}" for code in codes)
        table.account.remark(f"Under {quote(source.name)}, read as 'no value': {shown}.")
    values[coded] = np.nan
