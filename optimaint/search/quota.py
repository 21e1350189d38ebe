"""How one search spends its replications."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from optimaint.protocol import Model

Progress = Callable[[float], None]
"""Hears the share of a task that is done."""


def quiet(share: float) -> None:
    """The `Progress` that tells nobody."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """The `Progress` of a step that takes a task from the share `start` to `end`."""
    return lambda done: progress(start + done * (end - start))


@dataclass(frozen=True)
class Quota:
    """A model's default effort, in proportion to the `samples` that the user wants reported."""

    samples: int
    screening: int
    front: int
    population: int
    generations: int
    grid: int
    seed: int
    brief: bool = False
    """Only to learn whether something is clearly cheaper, and not to find the very best."""
    precise: bool = False
    """Whoever insists on exact values wants the optimum, and no more rounding than is needed."""

    @classmethod
    def of(cls, model: Model[Any], samples: int | None, seed: int) -> "Quota":
        effort = model.effort()
        samples = samples or effort.samples
        scale = max(samples / effort.samples, 1 / 4)  # with fewer, the search would be guessing
        screening, front = (max(2, round(scale * n)) for n in (effort.screening, effort.front))
        return cls(
            samples, screening, front, effort.population, effort.generations, effort.grid, seed
        )

    def briefly(self) -> "Quota":
        """About a twentieth of the effort."""
        return replace(
            self,
            samples=max(self.samples // 8, min(self.samples, 32)),
            screening=max(2, self.screening // 4),
            population=12,
            generations=6,
            brief=True,
        )

    def confirming(self) -> "Quota":
        """For a GA that has exact values, and starts where a scan has ended."""
        return replace(self, population=12, generations=8)

    def for_prices(self, is_large: bool = True) -> "Quota":
        """Prices move all pieces at once, and many show in few replications."""
        screening, front = max(1, self.screening // (4 if is_large else 1)), max(2, self.front // 8)
        samples = self.samples // 2 if is_large else self.samples
        return replace(
            self, samples=samples, screening=screening, front=front, population=12, generations=8
        )

    def screening_at(self, done: float) -> int:
        """The replications for a candidate, which rise as a search closes in."""
        return self.screening * (1 if done < 0.5 else 2 if done < 0.75 else 4)

    def refining(self, decisions: int) -> tuple[int, int]:
        """The generations of the evolution strategy, and the pairs of policies in each."""
        pairs = max(8, self.population // 4, decisions // 2)
        return max(self.generations, 16 + 3 * decisions), pairs
