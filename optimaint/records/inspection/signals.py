"""The outcome of an inspection trial as a signal, such as an echo's height, against flaw size."""

import re
from dataclasses import dataclass

import numpy as np

from optimaint.records import roles
from optimaint.records.inspection.trials import has_outcomes, is_size, size_column, usable_rows
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import any_word, count, option, quote, some

_SIGNAL = any_word(
    r"\w*signal\w* amplitude\w* amplitud ampl? a_?hat\w* response\w* echo\w* voltage volts? mv db "
    r"fsh (?:measured|indicated|apparent)_(?:size|length|depth)"
)


@dataclass(frozen=True)
class Signals:
    """`sides` is −1 where the signal is only known to be below its value, and 1 above; else 0."""

    size_name: str
    signal_name: str
    sizes: Floats
    values: Floats
    sides: Floats


def signal_columns(table: DataTable) -> list[Column]:
    """The columns that are named as signals, and hold more than hits and misses."""
    return [
        column
        for column in table.columns
        if roles.mentions(column, _SIGNAL) or re.match(r"â(?![^\W_])", column.name)
        if column.is_numeric() and len(column.distinct()) > 2
    ]


def holds_signals(table: DataTable) -> bool:
    return bool(signal_columns(table)) and not has_outcomes(table)


def read_signals(
    table: DataTable,
    size: str | None,
    signal: str | None,
    floor: float | None,
    saturation: float | None,
) -> Signals:
    """A signal at the noise `floor` or at `saturation`, or written as <5 or >100, is a bound."""
    measure = table.column(size) if size else None
    numeric = [c for c in table.columns if c.is_numeric() and not roles.is_identifier(c)]
    named = [column for column in signal_columns(table) if column is not measure]
    response = table.column(signal) if signal else roles.pick(table, "signal", "the signal", named)
    if response is None:
        raise roles.lacking(table, "signal", "the signal")
    free = [column for column in table.columns if column is not response and column not in named]
    measure = measure or size_column(table, [c for c in free if c in numeric or is_size(c)])
    sizes = roles.measured(table, measure)
    table.refuse(measure, sizes < 0, "is negative")
    values, sides = _values_and_sides(table, response, floor, saturation)
    table.account.remark(f"Sizes from {quote(measure.name)}; signals from {quote(response.name)}.")
    unusable = {"no size": np.isnan(sizes), "no signal": np.isnan(values), "no flaw": sizes == 0}
    used = usable_rows(table, unusable)
    if "no signal" in table.account.skipped:
        table.account.doubt(
            "Leaving out flaws that gave no signal makes detection look better than it is. "
            f"Write 0 for them, and set {option('noise_floor')}."
        )
    signals = Signals(measure.name, response.name, sizes[used], values[used], sides[used])
    _note_bounds(table, signals)
    return signals


def _values_and_sides(
    table: DataTable, response: Column, floor: float | None, saturation: float | None
) -> tuple[Floats, Floats]:
    sides = np.array([{"<": -1.0, ">": 1.0}.get(cell[:1], 0.0) for cell in response.cells])
    bare = [re.sub(r"^[<>]=? ?", "", cell) if cell[:1] in "<>" else cell for cell in response.cells]
    values = roles.measured(table, Column(response.name, bare))
    for side, limit in ((-1, floor), (1, saturation)):
        if limit is not None:
            beyond = side * (values - limit) >= 0
            values[beyond], sides[beyond] = limit, side
    return values, sides


def _note_bounds(table: DataTable, signals: Signals) -> None:
    exact = signals.values[signals.sides == 0]
    for side, name in ((-1, "noise_floor"), (1, "saturation")):
        if bounded := int((signals.sides == side).sum()):
            where = "below" if side < 0 else "above"
            limits = some(np.unique(signals.values[signals.sides == side]).tolist())
            table.account.remark(f"Known only to be {where} {limits}: {count(bounded, 'signal')}.")
        elif len(exact):
            end = side * (side * exact).max()
            if (ties := int((exact == end).sum())) >= 3:
                table.account.doubt(
                    f"{ties} signals are {end:g}, and none lies beyond. If the instrument stops "
                    f"there, set {option(name)} to {end:g}."
                )
