"""How a model of many pieces lets a search take it apart."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

from optimaint.protocol.abilities import Declared
from optimaint.protocol.model import Model
from optimaint.protocol.space import Array, Decision, Policies


class Piece(NamedTuple):
    name: str
    decisions: Sequence[str]
    alone: Model[Any]
    """It, with nothing shared. Its decisions and metrics have the names that the whole has."""
    timed: Sequence[str] = ()
    """The decisions that may owe their worth to falling together with other pieces'."""


class Team(NamedTuple):
    """Decisions that are judged together, by the part of the cost that they cause."""

    name: str
    decisions: Sequence[str]
    causes: Sequence[str]
    """The metrics that add up to that part."""


class Offers(NamedTuple):
    """Many policies for one piece, with what each would give alone. The first is its own best."""

    policies: Policies
    figures: Mapping[str, Array]
    """By metric: how far it is from its ideal, as a cost is from 0 or an availability from 1."""


class Market(Protocol):
    """Stands for all that pieces do to each other by a few prices, which each piece answers."""

    prices: Mapping[Decision, float]
    """Each with the value at which the pieces stand alone."""

    def answer(
        self, prices: Mapping[str, float], extra: Sequence[Array | float]
    ) -> dict[str, float]:
        """The pieces' decisions, if each one's offers cost `extra` on top."""


@runtime_checkable
class Splits(Declared, Protocol):
    def pieces(self) -> Sequence[Piece]:
        """Those that have something to decide even when they stand alone."""

    def is_separable(self) -> bool:
        """Whether the pieces' own costs are all that the decisions change."""

    def teams(self) -> Sequence[Team]:
        """Every decision is in one. A piece's team has its name."""

    def market(self, offers: Mapping[str, Offers], held: Collection[str]) -> Market:
        """For the pieces' offers, by name. Those that are `held` answer only to `extra`."""
