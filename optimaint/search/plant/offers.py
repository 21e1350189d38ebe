"""A piece's scans as a dense list of round policies, for it to choose from under any prices."""

import math
from collections.abc import Sequence

import numpy as np

from optimaint.protocol import Array, Decision, Metric
from optimaint.protocol.pieces import Offers
from optimaint.search.plant.alone import Line
from optimaint.search.plant.pieces import Assembler, Solved

_SPACING = 1.02
_NIL = 1e-12  # of a figure's largest value


def shortfalls(metrics: Sequence[Metric], figures: Array) -> Array:
    """How far each figure is from its ideal. The last axis goes by metric."""
    return np.abs(figures - [(m.maximum or 0) if m.higher_is_better else 0 for m in metrics])


class Offering:
    """Remembers the round values, which are the same for all pieces."""

    def __init__(self, assembler: Assembler) -> None:
        self._assembler = assembler
        self._round: dict[tuple[str, int], float] = {}

    def offers(self, solved: Solved) -> Offers:
        model, metrics = solved.piece.alone, solved.piece.alone.metrics()
        rows, figures = [solved.row[None]], [shortfalls(metrics, solved.figures[None])]
        for line in solved.lines:
            dense, known = line.rows, shortfalls(metrics, line.figures)
            if len(dense) > 1:
                dense = self._dense(model.space[line.place], line)
                known = _between(line.along, known, dense[:, line.place])
            rows.append(dense)
            figures.append(known)
        by_name = dict(zip((m.name for m in metrics), np.concatenate(figures).T, strict=True))
        return Offers(self._assembler.translated(solved.piece, np.concatenate(rows)), by_name)

    def _dense(self, decision: Decision, line: Line) -> Array:
        low, *_, high = line.along
        powers = range(*(math.ceil(math.log(end, _SPACING)) for end in (low, high)))
        values = np.array([low, high, *(self._near(decision, power) for power in powers)])
        values = np.unique(values[(low <= values) & (values <= high)])
        rows = np.tile(line.rows[0], (len(values), 1))
        rows[:, line.place] = values
        return rows

    def _near(self, decision: Decision, power: int) -> float:
        if decision.integer:
            return round(_SPACING**power)
        if (key := (decision.unit, power)) not in self._round:
            self._round[key] = self._assembler.round_value(decision, _SPACING**power)
        return self._round[key]


def _between(knots: Array, figures: Array, values: Array) -> Array:
    """Rates of failures and of work are near to powers of a time, so logarithms suit them."""
    from scipy.interpolate import PchipInterpolator  # slow to import, and seldom needed

    largest = figures.max(axis=0)
    shares = np.maximum(figures / np.where(largest > 0, largest, 1), _NIL)
    return largest * np.exp(PchipInterpolator(np.log(knots), np.log(shares))(np.log(values)))
