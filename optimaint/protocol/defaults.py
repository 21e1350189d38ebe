"""What every model answers for, with defaults that suit a simple one."""

from collections.abc import Mapping
from dataclasses import dataclass

from optimaint.base.errors import InputError
from optimaint.base.exhibit import Drawing
from optimaint.base.text import number
from optimaint.protocol.space import Choices, Decision, Policies


@dataclass(frozen=True)
class Effort:
    """How much work a sound answer takes by default. `Model.effort` gives one.

    Parameters
    ----------
    samples : int
        Replications behind a reported figure.
    block : int
        Most replications in one call of `simulate`: a power of two.
    screening : int
        Replications for a candidate in the first generations.
    front : int
        Replications for a candidate of a Pareto search.
    population, generations : int
        The size of the genetic algorithm.
    grid : int
        About this many points make the default grid.

    Examples
    --------
    >>> import optimaint
    >>> optimaint.Effort(samples=4096).block
    256
    """

    samples: int = 16_384
    block: int = 256
    screening: int = 256
    front: int = 1_024
    population: int = 24
    generations: int = 16
    grid: int = 1_000


class Defaults:
    """The methods that any subclass of `Model` may replace."""

    @property
    def space(self) -> tuple[Decision, ...]:
        raise NotImplementedError

    def effort(self) -> Effort:
        """The default sample counts and search size."""
        return Effort()

    def arrange(self, policies: Policies) -> Policies:
        """Turn values that are each within bounds into policies that are valid as a whole."""
        return policies

    def check(self, policy: Mapping[str, float]) -> None:
        """Raise `InputError` if a user's policy is impossible. By default: out of bounds."""
        for d in self.space:
            low, high = d.reach or (d.low, d.high)
            low, high = min(low, d.low), max(high, d.high)
            if not low <= policy[d.name] <= high:
                raise InputError(f"{d.name}: must be from {low:g} to {high:g}.")

    def describe(self, choices: Choices) -> str:
        """The policy in a plain sentence."""
        parts = [
            f"{d.label or d.name} to {value if isinstance(value, str) else number(value)} {d.unit}"
            for d in self.space
            if (value := choices.get(d.name)) is not None
        ]
        return f"Set {', '.join(part.strip() for part in parts)}."

    def exact(self, policy: Mapping[str, float]) -> Mapping[str, float]:
        """Each metric, without simulation."""
        raise InputError(f"{type(self).__name__} has no exact evaluator.")

    def assumptions(self) -> list[str]:
        """What a reader of the results should know about the inputs."""
        return []

    def caveats(self) -> list[str]:
        """What must stand beside every result, such as the use of stand-in data."""
        return []

    def figures(self, choices: Choices) -> Mapping[str, Drawing]:
        """The model's own views of a policy, by file stem."""
        return {}
