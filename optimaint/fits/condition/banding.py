"""From readings of a condition indicator to its bands."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from optimaint.base.errors import InputError
from optimaint.tables.table import DataTable, Floats
from optimaint.tables.words import option, quote

MOST_BANDS = 16


def check_edges(bands: Sequence[float]) -> list[float]:
    edges = [float(edge) for edge in bands]
    rising = all(map(math.isfinite, edges)) and all(a < b for a, b in pairwise(edges))
    if not rising or not 2 <= len(edges) <= MOST_BANDS:
        raise InputError(
            f"Set {option('bands')} to the lower edges of 2 to {MOST_BANDS} bands in rising "
            "order, such as 0,35,60,85."
        )
    return edges


def wear_of(table: DataTable, name: str, values: Floats, as_new: float | None) -> Floats:
    """How far each reading has moved from `as_new`, so that it rises with wear."""
    if not as_new or np.isnan(values).all():
        return values
    if not math.isfinite(as_new):
        raise InputError(f"Set {option('as_new')} to a number.")
    falls = as_new > np.nanmean(values)
    wear = f"{as_new:g} minus {quote(name)}" if falls else f"{quote(name)} minus {as_new:g}"
    table.account.remark(f"The bands are of {wear}. Give every fit for one study the same.")
    return np.round(as_new - values if falls else values - as_new, 12)


def band_of(table: DataTable, name: str, values: Floats, edges: list[float]) -> NDArray[np.int64]:
    """Each row's band, counted from 0; −1 where it has no reading."""
    seen = np.isfinite(values)
    if not seen.any():
        raise table.fail(f"{quote(name)} is empty.")
    least, most = values[seen].min(), values[seen].max()
    first = int(least > 0)
    whole = not (values[seen] % 1).any() and least >= 0
    if whole and most < min(edges[1], len(edges) + first) and least < most:
        table.account.doubt(f"{quote(name)} was read as the number of the band, from {first}.")
        return np.where(seen, values - first, -1).astype(np.int64)
    bands = (np.searchsorted(edges, values, side="right") - 1).clip(0)
    shown = ", ".join(f"{edge:g}" for edge in edges)
    if np.ptp(bands[seen]) == 0:
        raise table.fail(
            f"{quote(name)} runs from {least:g} to {most:g}, all in one of the bands that start "
            f"at {shown}. Give lower edges that suit it with {option('bands')}."
        )
    if least < edges[0]:
        table.account.doubt(
            f"Readings below {edges[0]:g}, down to {least:g}, were put into the first band."
        )
    return np.where(seen, bands, -1)
