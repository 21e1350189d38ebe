"""Few variables that stand for a whole plant's policy: prices, and the shared decisions.

Each piece answers the prices with its own best policy, so the GA has as few variables for 500
pieces as for five, and no piece's decision hangs on the noise in the total.
"""

from collections.abc import Collection, Mapping
from typing import cast

import numpy as np

from optimaint.protocol import Array, Decision, Metric
from optimaint.protocol.pieces import Offers, Splits
from optimaint.search.encoding import Encoding
from optimaint.search.plant.pieces import Assembler

_MOST_SHARED = 10  # variables: further decisions of the same kind move together
_RELIEF = 0.7  # of a price
_CHEAPEST, _DEAREST = 1e-3, 1e4  # a metric's price, as the cost of all of it over all other cost


class PricedEncoding(Encoding):
    """About the policy `base`. `pressed` has metrics to price, with 1 to better one, or else -1."""

    def __init__(
        self,
        assembler: Assembler,
        base: Array,
        offers: Mapping[str, Offers],
        held: Collection[str],
        pressed: Mapping[Metric, int],
    ) -> None:
        self.model, self._assembler, self._base = assembler.whole, assembler, base
        self._market = cast(Splits, self.model).market(offers, held)
        self._pieces = len(offers)
        self._charges = [_Charge(metric.name, sign, offers) for metric, sign in pressed.items()]
        self._charges = [charge for charge in self._charges if charge.is_borne]
        self._shared = self._grouped(offers)
        prices, self.places = dict(self._market.prices), dict[str, int]()
        """By metric: the variable of its price. The next is the share of the pieces that pay it."""
        self.has_market = bool(prices)
        for charge in self._charges:
            self.places[charge.price.name] = len(prices)
            prices |= {charge.price: _CHEAPEST, charge.payers: 1.0}
        self.free = [*prices, *(Decision(group[0].name, 0, 1) for group in self._shared)]
        at_rest = [d.to_unit(np.array(value)) for d, value in prices.items()]
        self._at_rest = np.array([*at_rest, *[0.5] * len(self._shared)])
        self._points = {base.tobytes(): self._at_rest}

    def _grouped(self, pieces: Collection[str]) -> list[list[Decision]]:
        teams = (team for team in cast(Splits, self.model).teams() if team.name not in pieces)
        named, known = self.model.named(self._base), self._assembler.decisions
        shared = [known[name] for team in teams for name in team.decisions]
        shared = [d for d in shared if d.low < d.high and not np.isnan(named[d.name])]
        groups: dict[str, list[Decision]] = {}
        for d in shared:
            kind = d.name if len(shared) <= _MOST_SHARED else d.name.rpartition(".")[2]
            groups.setdefault(kind, []).append(d)
        return list(groups.values())

    @property
    def is_large(self) -> bool:
        return False

    def decode(self, points: Array) -> Array:
        points = points.clip(0, 1)
        rows = self._assembler.rows(self._base, [self._answer(point) for point in points])
        for row, point in zip(rows, points, strict=True):
            self._points.setdefault(row.tobytes(), point)
        return rows

    def _answer(self, point: Array) -> dict[str, float]:
        values = {d: d.from_unit(point[[place]])[0] for place, d in enumerate(self.free)}
        extra: list[Array | float] = [0.0] * self._pieces
        for charge in self._charges:
            extra = [e + more for e, more in zip(extra, charge.at(values), strict=True)]
        chosen = self._market.answer({d.name: values[d] for d in self._market.prices}, extra)
        base = self.model.named(self._base) if self._shared else {}
        for group, share in zip(self._shared, point[len(point) - len(self._shared) :], strict=True):
            for d in group:  # the middle of the variable is the base's value
                shares = np.interp([share], [0, 0.5, 1], np.r_[0, d.to_unit(base[d.name]), 1])
                chosen[d.name] = d.from_unit(shares)[0]
        return chosen

    def points(self, rows: Array) -> Array:
        """Of the policies that it has given. Any other is at rest."""
        known = [self._points.get(row.tobytes(), self._at_rest) for row in rows]
        return np.reshape(known, (len(rows), len(self.free)))

    def members(self, rows: Array) -> Array:
        return rows[[row.tobytes() in self._points for row in rows]]

    def settle(self, points: Array) -> Array:
        return points

    def are_alike(self, rows: Array, other: Array) -> np.ndarray:
        return np.array([row.tobytes() in self._points for row in rows], bool)


class _Charge:
    """A price on one metric.

    Round values make the largest pieces answer in steps, which may overshoot a limit. The
    smallest can take up that slack, if they pay a little less.
    """

    def __init__(self, name: str, sign: int, offers: Mapping[str, Offers]) -> None:
        self.price = Decision(name, _CHEAPEST, _DEAREST, log=True)
        self.payers = Decision(f"payers for {name}", 0, 1)
        self._figures = [own.figures.get(name, np.zeros(1)) for own in offers.values()]
        sizes = np.array([figures[0] for figures in self._figures])
        self.is_borne = bool(sizes.any())
        cost = sum(own.figures["cost"][0] for own in offers.values() if name in own.figures)
        self._worth = sign * cost / (sizes.sum() or 1)
        self._ranks = np.argsort(np.argsort(-sizes)) / len(sizes)

    def at(self, values: Mapping[Decision, float]) -> list[Array]:
        """By piece and offer, in money."""
        shares = np.where(self._ranks < values[self.payers], 1, _RELIEF)
        prices = (values[self.price] - _CHEAPEST) * self._worth * shares
        return [price * figures for price, figures in zip(prices, self._figures, strict=True)]
