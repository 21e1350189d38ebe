"""What a search hands to a command."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from optimaint.protocol import Array, Model
from optimaint.protocol.abilities import plain_forms
from optimaint.search.plant.search import Plant
from optimaint.search.scoreboard import Scoreboard


class Found(NamedTuple):
    """A winner, with all that its search saw."""

    row: Array
    board: Scoreboard
    bounded: Model[Any]
    """`model`, with the bounds that the search came to."""
    rounded: Array
    """The winner in values that a planner would use. This is the policy that is reported."""
    plant: Plant | None = None
    """The stages that took the model apart, if it has pieces."""
    ties: Sequence[str] = ()
    """The policies that it kept, since the noise hides whether a rival is cheaper."""
    stopped: bool = False
    """By the time limit."""
    plain: "Found | None" = None
    """For a rule of weights: the winner in a plain form, from which it was tuned."""

    @property
    def model(self) -> Model[Any]:
        return self.board.evaluator.model

    @property
    def is_large(self) -> bool:
        """Whether it has too many pieces for anything that tries one decision at a time."""
        return self.plant is not None and self.plant.is_large

    @property
    def is_tuned(self) -> bool:
        """Whether its decisions are weights, which mean little one at a time."""
        return plain_forms(self.model) is not None

    def row_of(self, other: Model[Any]) -> Array:
        """The winner as a row of another model, with NaN for the decisions that it lacks."""
        policy = self.model.named(self.rounded)
        return np.array([policy.get(d.name, np.nan) for d in other.space], float)
