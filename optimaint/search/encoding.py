"""Between the unit cube that an algorithm moves in, and valid policies."""

from collections.abc import Mapping
from copy import copy
from typing import Any

import numpy as np

from optimaint.protocol import Array, Decision, Model
from optimaint.protocol.abilities import Tuning

_PROBES = 64
_FEW_DECISIONS = 4
_MOST_STEPS = 16


class Encoding:
    """One variable from 0 to 1 for each decision that matters once `fixed` is settled."""

    def __init__(self, model: Model[Any], fixed: Mapping[str, float] | None = None) -> None:
        self.model, self._family = model, dict(fixed or {})
        self._low: Any = 0.0
        self._high: Any = 1.0
        used_ones = {name: value for name, value in self._family.items() if not np.isnan(value)}
        self.fixed = {d.name: d.low for d in model.space} | used_ones
        self.free = [d for d in model.space if d.name not in self._family and d.low < d.high]
        probes = np.random.default_rng(0).random((_PROBES, len(self.free)))
        used = model.named(self.decode(probes))
        self.free = [d for d in self.free if not np.isnan(used[d.name]).all()]

    @property
    def is_large(self) -> bool:
        """Whether all points are far apart, so that a GA can find the region but not close in."""
        return len(self.free) > _FEW_DECISIONS

    @property
    def has_options(self) -> bool:
        return any(decision.options for decision in self.free)

    def with_options_of(self, row: Array) -> "Encoding":
        """Over the ordered decisions alone, with every option as it is in the policy `row`."""
        policy = self.model.named(row)
        taken = {d.name: policy[d.name] for d in self.free if d.options}
        return Encoding(self.model, self._family | taken)

    def around(self, centre: Array, reach: float) -> "Encoding":
        """The same variables, over only the box about one point."""
        box = copy(self)
        box._low, box._high = (centre - reach).clip(0), (centre + reach).clip(max=1)
        return box

    def decode(self, points: Array) -> Array:
        """The policy at each point, as a row."""
        shares = self._low + points.clip(0, 1) * (self._high - self._low)
        values = [d.from_unit(shares[:, place]) for place, d in enumerate(self.free)]
        return self.arranged(values, len(points))

    def locate(self, rows: Array) -> Array:
        """The points of those policies that belong to this family. An unused decision is at 0."""
        return np.nan_to_num(self.points(self.members(rows)))

    def members(self, rows: Array) -> Array:
        """Those policies that belong to this family."""
        policies, belongs = self.model.named(rows), np.ones(len(rows), bool)
        for name, value in self._family.items():
            belongs &= np.isclose(policies[name], value, equal_nan=True)
        return rows[belongs]

    def arranged(self, values: list[Array], count: int) -> Array:
        """Valid policies from `count` values of each free decision."""
        policies: dict[str, Array] = {n: np.full(count, float(v)) for n, v in self.fixed.items()}
        policies.update(zip((d.name for d in self.free), values, strict=True))
        policies = self.model.arrange(policies)
        rows = np.empty((count, len(self.model.space)))
        for column, decision in enumerate(self.model.space):
            rows[:, column] = policies[decision.name]
        return np.where(np.isnan(rows), np.nan, rows)  # one NaN, so equal policies have equal bytes

    def mended(self, rows: Array) -> Array:
        """The valid policies that are nearest to `rows`, in or out of bounds."""
        policies = self.model.named(rows)
        middle = np.full(len(rows), 0.5)
        values = [
            np.where(np.isnan(policies[d.name]), d.from_unit(middle), policies[d.name])
            for d in self.free
        ]
        return self.arranged(values, len(rows))

    def are_alike(self, rows: Array, other: Array) -> np.ndarray:
        """Whether there are policies between each of `rows` and the other."""
        kinds = np.array([bool(d.options) or d.implied for d in self.model.space])
        unused = np.isnan(rows) & np.isnan(other)
        both = ~np.isnan(rows) & ~np.isnan(other)
        return np.all(unused | (both & (~kinds | (rows == other))), axis=1)

    def settle(self, points: Array) -> Array:
        """Each point, moved to where its policy lies."""
        settled = self.points(self.decode(points))
        return np.where(np.isnan(settled), points, settled)

    def points(self, rows: Array) -> Array:
        """The nearest point to each policy, with NaN for a decision that it does not use."""
        policies = self.model.named(rows)
        columns = [d.to_unit(policies[d.name]) for d in self.free]
        shares = np.reshape(columns, (len(self.free), len(rows))).T
        return ((shares - self._low) / (self._high - self._low)).clip(0, 1)


class TunedEncoding(Encoding):
    """For a rule of weights: each variable says how far to go along one of a tuning's steps."""

    def __init__(self, model: Model[Any], tuning: Tuning) -> None:
        self._weights, self.tuning = Encoding(model), tuning
        self.model = model
        self.free = [Decision(f"step{place}", 0, 1) for place in range(len(tuning.steps))]

    def decode(self, points: Array) -> Array:
        return self.stepped((2 * points.clip(0, 1) - 1) * _MOST_STEPS)

    def stepped(self, steps: Array) -> Array:
        """The policies so many steps from the centre, within the bounds."""
        rows = self.tuning.centre + steps @ self.tuning.steps
        return self._weights.decode(self._weights.points(rows))
