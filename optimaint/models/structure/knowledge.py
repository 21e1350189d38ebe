"""What is known of one structure, part by part, as its years go by."""

from typing import Any, NamedTuple

import numpy as np

from optimaint.kernels.records import table
from optimaint.models.structure.chain import FAILED, FOUND, chain_of
from optimaint.models.structure.settings import StructureSettings
from optimaint.models.structure.simulation.groups import Group
from optimaint.models.structure.simulation.rules import Year, decide
from optimaint.protocol import Array

ACTIONS = ("none", "inspect", "repair")
NONE, INSPECT, REPAIR = range(3)


class Orders(NamedTuple):
    """A rule's decision at the start of a year."""

    actions: np.ndarray
    """For each part, a place in `ACTIONS`."""
    parts: Any
    """A `Group` record for each part, with what the rule saw and scored."""
    risk: float
    """The structure's, as the rule sees it."""
    visit_score: float


class Knowledge:
    """A belief for each part and value of the shared factor, and weights on those values."""

    def __init__(self, settings: StructureSettings) -> None:
        self.settings, self._chain = settings, chain_of(settings)
        first = self._chain.first
        self.year, self.ages = 0, np.zeros(settings.parts, int)
        self._beliefs = np.tile(first, (settings.parts, 1, 1))
        self._weights = np.full(len(first), 1 / len(first))
        self.cracked = np.zeros(settings.parts, bool)
        """The parts with a find since they were new."""

    def failed(self, years: int = 0) -> Array:
        """Each part's chance of having failed so many years from now, or at the end of the life."""
        return (self._by_factor(years, FAILED) @ self._weights).clip(max=1)  # type: ignore[no-any-return]

    def find(self) -> Array:
        """Each part's chance that an inspection in this year finds a crack."""
        return self._by_factor(0, FOUND) @ self._weights  # type: ignore[no-any-return]

    def structure_failed(self, years: int = 0) -> float:
        """As `failed`, for the structure. It allows for what the parts share."""
        counts = np.zeros((self.settings.spare + 2, len(self._weights)))
        counts[0] = 1
        for chance in self._by_factor(years, FAILED):
            failing = counts[:-1] * chance
            counts[:-1] -= failing
            counts[1:] += failing
        return min(float(counts[-1] @ self._weights), 1.0)

    def orders(self, rule: Any) -> Orders:
        """What `rule`, a table of one, orders for this year."""
        count, (short, long) = self.settings.parts, self.settings.look_ahead
        seen = {"now": self.failed(), "soon": self.failed(short), "later": self.failed(long)}
        parts = table(Group, count, find=self.find(), just_found=self.cracked, **seen)
        parts["count"] = 1
        year = table(Year, 1, number=self.year, life=self.settings.life, parts=count, groups=count)
        decide(rule, year, parts, np.arange(count), np.zeros((2, self.settings.spare + 1)))
        actions = INSPECT * parts["inspections"] + REPAIR * parts["repairs"]
        return Orders(actions, parts, year["risk"].item(), year["visit_score"].item())

    def grow(self) -> None:
        """Go on to the end of the year, where its findings and repairs are entered."""
        for age in np.unique(self.ages):
            self._beliefs[self.ages == age] @= self._chain.moves[age]
        self.ages += 1
        self.year += 1

    def chance_of(self, part: int, found: bool) -> float:
        """Of this finding, if the part were inspected at once."""
        return float(self._weights @ self._beliefs[part] @ self._likelihood(found))

    def observe(self, part: int, found: bool) -> None:
        joint = self._beliefs[part] * np.maximum(self._likelihood(found), 1e-100)
        evidence = joint.sum(axis=1)
        self._beliefs[part] = joint / evidence[:, None]
        self._weights = self._weights * evidence / (self._weights @ evidence)
        self.cracked[part] |= found

    def repair(self, part: int) -> None:
        self._beliefs[part], self.ages[part], self.cracked[part] = self._chain.new, 0, False

    def follow(self, actions: np.ndarray, generator: np.random.Generator | None = None) -> None:
        """Live through a year. Without a `generator` to draw the findings, all are clear."""
        self.grow()
        for part in np.flatnonzero(actions == INSPECT).tolist():
            self.observe(part, bool(generator and generator.random() < self.chance_of(part, True)))
        for part in np.flatnonzero(actions == REPAIR).tolist():
            self.repair(part)

    def _likelihood(self, found: bool) -> Array:
        return self._chain.detection if found else 1 - self._chain.detection

    def _by_factor(self, years: int, kind: int) -> Array:
        ahead = self._chain.outlook[self.ages, min(years, self.settings.life - self.year), kind]
        return (self._beliefs @ ahead[:, :, None])[:, :, 0]  # type: ignore[no-any-return]
