"""The contract between a model and everything that evaluates, searches or reports on it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, Literal, Self, TypeVar, get_args

import numpy as np

from optimaint.base.errors import InputError, suggest
from optimaint.protocol.defaults import Defaults
from optimaint.protocol.settings import ModelSettings
from optimaint.protocol.space import Array, Choices, Decision, Policies
from optimaint.protocol.streams import Streams

S = TypeVar("S", bound=ModelSettings)


@dataclass(frozen=True)
class Metric:
    """Something that a simulation measures.

    Parameters
    ----------
    name : str
        Its key in a result.
    label, unit : str, optional
        How tables and figures speak of it.
    group : {"headline", "cause", "event", "detail"}, default "headline"
        A cause is one part of the cost, an event is a count, and a detail stands in a `cell`.
    cell : (str, str, str), optional
        The title of the report's table that holds it, with its row and its column.
    higher_is_better : bool, default False
        As for an availability.
    minimum, maximum : float, optional
        The values that it can take. Intervals are cut to them.
    one_event : float, optional
        What one failure adds to a replication's value. Gives few or no failures an honest bound.
    peak_of : int, optional
        The simulation gives this many means for each policy, and the metric is their largest.

    Examples
    --------
    >>> import optimaint
    >>> optimaint.Metric("availability", higher_is_better=True, minimum=0, maximum=1).group
    'headline'
    """

    name: str
    label: str = ""
    unit: str = ""
    _: KW_ONLY
    group: Literal["headline", "cause", "event", "detail"] = "headline"
    cell: tuple[str, str, str] | None = None
    higher_is_better: bool = False
    minimum: float | None = None
    maximum: float | None = None
    one_event: float | None = None
    peak_of: int | None = None


class Model(Defaults, ABC, Generic[S]):
    """An asset with its costs and a family of maintenance policies.

    Subclass `Model[YourSettings]` and write `decisions`, `metrics` and `simulate`. It may replace
    `arrange`, `check`, `describe`, `effort`, `exact`, `assumptions`, `caveats` and `figures`, and
    add `in_world` for uncertain inputs. The rest turn policies into rows of numbers and back.

    Parameters
    ----------
    settings : ModelSettings or mapping, optional
        Its inputs. Those left out take their defaults.

    Examples
    --------
    >>> import optimaint
    >>> class Shop(optimaint.ModelSettings):
    ...     shortage: float = 9
    >>> class Stock(optimaint.Model[Shop]):
    ...     def decisions(self):
    ...         return [optimaint.Decision("stock", 0, 20, integer=True)]
    ...
    ...     def metrics(self):
    ...         return [optimaint.Metric("cost"), optimaint.Metric("short")]
    ...
    ...     def simulate(self, policies, streams):
    ...         stock = policies["stock"][:, None]
    ...         short = (20 * streams.uniform("demand") - stock).clip(0)
    ...         return {"cost": stock + self.settings.shortage * short, "short": short}
    >>> optimaint.optimize(Stock({"shortage": 4})).decision
    {'stock': 15}
    """

    name: ClassVar[str] = ""
    settings_type: ClassVar[type[ModelSettings]] = ModelSettings

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.name = vars(cls).get("name") or cls.__name__
        for base in cls.__dict__.get("__orig_bases__", ()):
            for argument in get_args(base):
                if isinstance(argument, type) and issubclass(argument, ModelSettings):
                    cls.settings_type = argument

    def __init__(self, settings: S | Mapping[str, Any] | None = None) -> None:
        given: Any = settings or {}
        self.settings: S = self.settings_type.parse(given)  # type: ignore[assignment]

    def __getstate__(self) -> dict[str, Any]:
        """A copy for a cluster or an algorithm's history goes without the cached tables."""
        kind = type(self)
        pairs = vars(self).items()
        return {k: v for k, v in pairs if not isinstance(getattr(kind, k, None), cached_property)}

    def with_settings(self, values: ModelSettings | Mapping[str, Any]) -> Self:
        """The same model with these settings in place of its own."""
        if (settings := self.settings_type.parse(values)) == self.settings:
            return self
        if type(self).__init__ is not Model.__init__ or set(self.__getstate__()) != {"settings"}:
            raise InputError(
                f"The settings of {self.name} cannot be changed, since it has state of its own. "
                "Keep its inputs in its settings, and what follows from them in cached properties."
            )
        return type(self)(settings)  # type: ignore[arg-type]

    @abstractmethod
    def decisions(self) -> Sequence[Decision]:
        """What a policy consists of."""

    @abstractmethod
    def metrics(self) -> Sequence[Metric]:
        """What is measured: first `cost`, then the default measure of reliability."""

    @abstractmethod
    def simulate(self, policies: Policies, streams: Streams) -> Mapping[str, Array]:
        """Each metric, of shape `(policies, streams.size)` or averaged to `(policies,)`.

        `policies` has an array of values for each decision. Take all randomness from `streams`.
        A policy's values must not depend on the others in the population. Calls run in threads.
        """

    def complete(self, choices: Choices) -> dict[str, float]:
        """A user's choices as a value for every decision."""
        if missing := [d.name for d in self.space if d.name not in choices]:
            raise InputError(f"The policy needs a value for {', '.join(missing)}.")
        return {d.name: d.read(choices[d.name]) for d in self.space}

    @cached_property
    def space(self) -> tuple[Decision, ...]:
        """The decisions with the `bounds` setting applied: the columns of a row of policy."""
        decisions = {decision.name: decision for decision in self.decisions()}
        free = [name for name, d in decisions.items() if not d.implied and not d.options]
        for name, (low, high) in self.settings.bounds.items():
            if name not in free:
                raise InputError(f"bounds: unknown decision '{name}'. {suggest(name, free)}")
            decisions[name] = replace(decisions[name], low=low, high=high, given=True)
        return tuple(decisions.values())

    def row(self, choices: Choices) -> Array:
        """A user's policy, checked, as a row of numbers."""
        known = [decision.name for decision in self.space if not decision.implied]
        for name in choices:
            if name not in known:
                raise InputError(f"Unknown decision '{name}'. {suggest(name, known)}")
        policy = self.complete(choices)
        self.check(policy)
        return np.array([policy[decision.name] for decision in self.space], dtype=float)

    def choices(self, row: Array) -> dict[str, float | str]:
        """The inverse of `row`."""
        pairs = zip(self.space, row, strict=True)
        return {d.name: d.show(v) for d, v in pairs if not d.implied and not np.isnan(v)}

    def named(self, rows: Array) -> dict[str, Any]:
        """Rows of policies as `Policies`, or one row as a value for each decision."""
        return {d.name: rows.T[column].copy() for column, d in enumerate(self.space)}
