"""Policies that a search starts with, and that stay until a paired test beats them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from optimaint.protocol import Array, Model
from optimaint.search.duel import Duel
from optimaint.search.encoding import Encoding
from optimaint.search.quota import Quota
from optimaint.search.scoreboard import Scoreboard
from optimaint.search.winner.bounds import at_full_reach


class Holder(NamedTuple):
    name: str
    """As a sentence speaks of it."""
    values: Mapping[str, float]
    """Of all decisions, or of those of one piece."""


def defended(
    board: Scoreboard, quota: Quota, bounded: Model[Any], row: Array, holders: Iterable[Holder]
) -> tuple[Array, list[str]]:
    """`row`, giving way to each holder that it does not beat, and the names of the open ties."""
    encoding, ties = Encoding(at_full_reach(bounded)), []
    for holder in holders:
        held = np.array(list((bounded.named(row) | dict(holder.values)).values()))
        if np.array_equal(held, row, equal_nan=True) or not _is_allowed(encoding, held):
            continue
        if (duel := Duel(board, quota, held, row[None])).holds:
            row = np.where(np.isnan(held), np.nan, held)
            ties += [holder.name] if duel.is_open else []
    return row, ties


def _is_allowed(encoding: Encoding, row: Array) -> bool:
    """A user may try a policy that the study's own values and ranges rule out for a search."""
    space = zip(encoding.model.space, row, strict=True)
    if any(value < d.low or value > d.high for d, value in space if d.given or not d.reach):
        return False
    return np.allclose(encoding.mended(row[None])[0], row, 1e-9, 0, equal_nan=True)
