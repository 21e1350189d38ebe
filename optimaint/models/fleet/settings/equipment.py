"""The components of a unit: how each fails, the work that it takes, and its policy."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, StringConstraints, field_validator, model_validator

from optimaint.base.errors import suggest
from optimaint.base.text import listed
from optimaint.models.fleet.settings.times import (
    Distribution,
    PositiveSpan,
    PositiveTime,
    Span,
    Time,
    converted,
    ends,
    value_or_range,
)
from optimaint.protocol.settings import Fraction, NonNegative, Positive, Settings, TransitionMatrix

MOST_PARTS = 200_000
POLICIES = ("failure", "age", "block", "inspect")
TASKS = ("corrective", "preventive", "inspection")

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]
Count = Annotated[int, Field(ge=1, le=MOST_PARTS)]
Choice = float | tuple[float, float]


class Task(Settings):
    """One kind of work on one part."""

    cost: NonNegative = 0.0
    """Paid when the job first starts."""
    duration: Span = 0.0
    """The time that is worked on it: fixed, or a law."""
    needs: dict[str, Positive] = Field(default_factory=dict)
    """How much of each resource the job holds while it is worked, as in `{fitters = 2}`."""
    spare: str | None = None
    """The spare that the job takes from the shelf when it first starts."""
    stops: Literal["throughout", "while worked", "never"] = "throughout"
    """When the part is out: from the job's start to its end, only while it is worked, or never."""
    unbroken: bool = False
    """Start only if the job can end before a resource closes."""
    age_kept: Fraction = 0.0
    """For `corrective`: the share of the running time since the last repair that stays as age."""
    detection: Fraction = 1.0
    """For `inspection`: the chance that it finds what there is to find."""


class Wear(Settings):
    """A gamma process: in a time t, the wear gains Gamma(shape·t, scale)."""

    shape: Positive
    """For each time unit."""
    scale: Positive
    """In the unit of the wear."""
    limit: Positive
    """The wear at which the part fails."""

    def time_to(self, level: Any) -> Any:
        """Roughly the mean time in which a new part wears to `level`."""
        return (level / self.scale + 0.5) / self.shape


class States(Settings):
    """A Markov chain. A new part is in state 1, and the last state is failure."""

    period: PositiveTime
    """The age between two moves."""
    transitions: TransitionMatrix
    """The chance of each move: a row for each state that it starts from."""

    @field_validator("transitions")
    @classmethod
    def _can_fail(cls, rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
        if len(rows) < 2:
            raise ValueError("needs at least two states, since the last is failure")
        moves = (np.array(rows) > 0) + np.eye(len(rows))
        if len(stuck := np.flatnonzero(np.linalg.matrix_power(moves, len(rows))[:, -1] == 0)):
            raise ValueError(f"state {stuck[0] + 1} never leads to the last, which is failure")
        return rows


class Component(Settings):
    """`count` like parts in each unit. With no way of failing, it is a plain service."""

    name: Name
    """Leads the names of its decisions and metrics."""
    count: Count = 1
    """Parts in each unit."""
    needed: Count | None = None
    """How many of them the unit needs to run. By default, all."""
    life: PositiveSpan | None = None
    """The age at a sudden failure or, with `delay`, at which a defect appears."""
    delay: PositiveSpan | None = None
    """From the defect to the failure: the P-F interval."""
    wear: Wear | None = None
    """Gradual wear, in place of `life`."""
    states: States | None = None
    """Condition states, in place of `life`."""
    hidden: bool = False
    """A failure stays unknown until an inspection or preventive work finds it."""
    policy: str | tuple[str, ...] | None = None
    """`failure`, `age`, `block` or `inspect`. The search chooses from a list, or from all."""
    age: Annotated[Choice, value_or_range(PositiveTime)] | None = None
    """For `age`: when a part gets preventive work."""
    interval: Annotated[Choice, value_or_range(PositiveTime)] | None = None
    """For `block` and `inspect`: between two rounds. With `states`, a whole number of periods."""
    first: Annotated[Choice, value_or_range(Time)] | None = None
    """The time of the first round. By default, one interval."""
    threshold: Annotated[Choice, value_or_range(Positive)] | None = None
    """For `inspect`: the wear or state from which a part gets preventive work."""
    opportunity: Annotated[Choice, value_or_range(Fraction)] | None = None
    """For `age`: the share of it from which a part is done along with other work."""
    corrective: Task | None = None
    """The work after a failure."""
    preventive: Task | None = None
    """Planned work, which makes the part new."""
    inspection: Task | None = None
    """A look at the part, or a test of it."""

    @property
    def failing(self) -> Literal["sudden", "delay", "wear", "states", "never"]:
        """The way in which it fails."""
        if self.life is not None:
            return "sudden" if self.delay is None else "delay"
        return "wear" if self.wear else "states" if self.states else "never"

    @property
    def tasks(self) -> dict[str, Task]:
        return {kind: task for kind in TASKS if (task := getattr(self, kind))}

    @property
    def interval_unit(self) -> float:
        """The time that an `interval` of 1 stands for."""
        return self.states.period if self.states else 1.0

    @property
    def age_kept(self) -> float:
        return self.corrective.age_kept if self.corrective else 0.0

    @property
    def is_ageless(self) -> bool:
        """Whether an old part is as good as a new one."""
        return isinstance(self.life, Distribution) and self.life.law == "exponential"

    @property
    def stops_unit(self) -> bool:
        """Whether one failure is enough to stop its unit."""
        return (self.needed or self.count) == self.count

    @property
    def quick_inspection(self) -> bool:
        """Whether it has one that takes no time and needs nothing."""
        task = self.inspection
        return task is not None and not (task.duration or task.needs or task.spare)

    @property
    def named_policies(self) -> tuple[str, ...]:
        return (self.policy,) if isinstance(self.policy, str) else self.policy or ()

    def tasks_under(self, policy: str) -> tuple[str, ...]:
        """The kinds of work that a policy can lead to."""
        warns = self.failing in ("delay", "wear", "states")
        used = {
            "corrective": self.failing != "never",
            "preventive": policy in ("age", "block") or (policy == "inspect" and warns),
            "inspection": policy == "inspect",
        }
        return tuple(kind for kind in TASKS if used[kind])

    def lacks(self, policy: str) -> list[str]:
        """The tasks that a policy takes, and that the study does not give."""
        return [kind for kind in self.tasks_under(policy) if getattr(self, kind) is None]

    @model_validator(mode="before")
    @classmethod
    def _interval_in_periods(cls, values: Any) -> Any:
        if not isinstance(values, Mapping) or not isinstance(values.get("states"), Mapping):
            return values
        period, interval = converted(values["states"].get("period")), values.get("interval")
        if not isinstance(period, int | float) or period <= 0:
            return values

        def periods(value: Any) -> Any:
            return round(converted(value) / period, 9) if isinstance(value, str) else value

        if isinstance(interval, list | tuple):
            return {**values, "interval": [*map(periods, interval)]}
        return {**values, "interval": periods(interval)}

    @field_validator("policy", mode="before")
    @classmethod
    def _known_policies(cls, policy: Any) -> Any:
        for name in policy if isinstance(policy, list | tuple) else filter(None, [policy]):
            if name not in POLICIES:
                raise ValueError(f"'{name}' is unknown. {suggest(str(name), POLICIES)}")
        return policy or None

    def faults(self) -> list[tuple[str, str]]:
        """Each key that does not go with the others, and why."""
        found = [*self._failure_faults(), *self._task_faults(), *self._decision_faults()]
        if self.needed is not None and self.needed > self.count:
            found.append(("needed", f"{self.needed} is above its count, {self.count}"))
        return found

    def _failure_faults(self) -> list[tuple[str, str]]:
        ways = [key for key in ("life", "wear", "states") if getattr(self, key) is not None]
        if len(ways) > 1:
            return [(ways[1], f"a component fails in one way, so give only one of {listed(ways)}")]
        if self.delay is not None and self.life is None:
            return [("delay", "needs a life, which is the time until the defect appears")]
        if not ways and (self.corrective or self.hidden or not self.tasks):
            return [("life", "is missing. Give life, wear or states; or only planned work")]
        if ways and not self.corrective:
            return [("corrective", "is missing. A part that can fail needs it, as in {cost = 100}")]
        return []

    def _task_faults(self) -> list[tuple[str, str]]:
        found = []
        for kind, task in self.tasks.items():
            if task.age_kept and kind != "corrective":
                found.append((f"{kind}.age_kept", "is only for the corrective task"))
            if task.detection != 1 and kind != "inspection":
                found.append((f"{kind}.detection", "is only for the inspection"))
        if self.age_kept and not isinstance(self.life, Distribution):
            found.append(("corrective.age_kept", "needs a life that follows a law"))
        for policy in self.named_policies:
            if lacking := [kind for kind in self.lacks(policy) if kind != "corrective"]:
                found.append(("policy", f"'{policy}' has no {listed(lacking, 'or')} task to raise"))
        return found

    def _decision_faults(self) -> list[tuple[str, str]]:
        found = []
        if self.threshold is not None:
            low, high = ends(self.threshold)
            if reason := self.threshold_fault(low) or self.threshold_fault(high):
                found.append(("threshold", reason))
        if self.states and self.interval is not None and any(v % 1 for v in ends(self.interval)):
            found.append(("interval", "must be a whole number of the states' periods"))
        return found

    def threshold_fault(self, value: float) -> str | None:
        """Why `value` cannot be its threshold."""
        if self.wear:
            within = 0 < value <= self.wear.limit
            return None if within else f"must be above 0 and at most the limit, {self.wear.limit:g}"
        if self.states:
            last = len(self.states.transitions)
            return None if value in range(1, last + 1) else f"must be a state from 1 to {last}"
        return "is only for a component with wear or states"
