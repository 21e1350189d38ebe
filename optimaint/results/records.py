"""The results that the commands give. Their fields are the keys of the JSON."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property
from typing import Any, Literal

from optimaint.base.exhibit import Exhibit, Table
from optimaint.base.version import FORMAT
from optimaint.montecarlo.tally import Estimate
from optimaint.results import viewing


@dataclass(frozen=True)
class Quantity:
    """How to show a decision or a metric."""

    name: str
    label: str
    unit: str
    group: str = ""
    log: bool = False
    higher_is_better: bool | None = None
    """None where it was not recorded."""
    share: bool = False
    """From 0 to 1, and so shown in percent."""
    cell: tuple[str, str, str] | None = None
    """The title of the table that a metric stands in, its row and its column."""

    @property
    def caption(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True)
class StudyRecord:
    """The study in full, with every default written out."""

    name: str
    model: str
    source: str | None
    """The built-in name or the path that it was opened by."""
    changes: dict[str, Any]
    """What was changed after opening it."""
    settings: dict[str, Any]
    current: dict[str, Any] | None
    assumptions: list[str]
    caveats: list[str]
    warnings: list[str]
    """From reading its data files."""
    decisions: list[Quantity]
    metrics: list[Quantity]
    currency: str | None = None
    per_year: float | None = None
    """What turns the cost into money a year. None if the cost is no rate in time."""
    horizon: tuple[float, str] | None = None
    """One that is under a year, in the cost's unit of time and in words. Rates are told for it."""
    instance: Any = field(default=None, compare=False, repr=False)
    """The model, if the user made it. It goes with the result in memory, never into a file."""

    def quantity(self, name: str) -> Quantity:
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, Quantity]:
        return {q.name: q for q in (*self.decisions, *self.metrics)}


@dataclass(frozen=True)
class RunRecord:
    """What else it takes to repeat a result."""

    seed: int
    samples: int
    """Replications behind each reported figure; 0 for exact values."""
    options: dict[str, Any]
    """The arguments that differ from their defaults."""
    versions: dict[str, str]


@dataclass(frozen=True)
class Landscape:
    """The lowest cost that a search saw at each value of one decision, or of two."""

    decisions: list[str]
    values: list[list[float]]
    cost: list[float]


@dataclass(frozen=True)
class Search:
    """All that a search spent, the re-scoring of its answer included."""

    method: str
    evaluations: int
    replications: int
    history: list[tuple[int, float]] = field(default_factory=list)
    landscape: Landscape | None = None
    alone: int = 0
    """The components that were first solved each by itself."""
    together: bool = True
    """False if they share nothing, so that the `method` had nothing left to do."""
    stopped: bool = False
    """By the time limit."""


@dataclass(frozen=True)
class Baseline:
    """Another policy, such as the current one, and the cost that the reported one saves on it."""

    decision: dict[str, int | float | str]
    policy: str
    metrics: dict[str, Estimate]
    saving: Estimate


@dataclass(frozen=True)
class Range:
    """An expected value's mean and 95% range, over the worlds that the uncertain inputs allow."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class Saving(Range):
    """A baseline's cost less the reported policy's, world by world."""

    probability: float
    """That it is positive."""


@dataclass(frozen=True)
class Driver:
    """A setting, and its share (0 to 1) of the variance of the cost."""

    key: str
    share: float


@dataclass(frozen=True)
class Uncertainty:
    """What the doubt about the inputs does to a policy's figures, in the metrics' own units."""

    cost: Range
    saving: Saving | None = None
    regret: float | None = None
    """The most that better data could save, on average."""
    drivers: list[Driver] = field(default_factory=list)
    """Largest first."""
    worlds: int = 0
    metrics: dict[str, Range] = field(default_factory=dict)
    saving_on_run_to_failure: Saving | None = None


@dataclass(frozen=True)
class Curve:
    """The cost along one decision, with the others held."""

    values: list[float]
    extra: list[float]
    """The cost above the least, as a share of it."""
    margin: list[float]
    """How far the 95% interval of each reaches to either side."""
    within_limits: list[bool]


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """What every result can do."""

    format: int = FORMAT
    kind: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    study: StudyRecord
    run: RunRecord

    @property
    def recommendation(self) -> Evaluation | None:
        """The one policy that the result stands for, if there is one."""
        return None

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON. Results inside it share its `study` and `run`."""
        return _plain(self) | {"study": _plain(self.study), "run": _plain(self.run)}

    def rows(self) -> list[dict[str, Any]]:
        """Flat records, as `pandas.DataFrame` takes them."""
        return viewing.views().rows(self)

    def plot(self, axes: viewing.Axes | None = None, view: str | None = None) -> viewing.Axes:
        """Draw the main view, or the one named, on `axes` or in a new pyplot figure."""
        return viewing.views().plot(self, axes, view)

    def exhibit(self) -> Exhibit:
        """The result in sentences, tables and figures."""
        return viewing.views().exhibit(self)

    def __repr__(self) -> str:
        return repr(self.exhibit())

    def _repr_html_(self) -> str:
        return self.exhibit()._repr_html_()


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(Result):
    """One policy and its metrics."""

    kind: Literal["evaluate"] = "evaluate"
    decision: dict[str, int | float | str]
    policy: str
    """The decision in a plain sentence."""
    metrics: dict[str, Estimate]
    current: Baseline | None = None
    run_to_failure: Baseline | None = None
    """For the winner of a search, if the study has no current policy."""
    uncertainty: Uncertainty | None = None
    """None where the inputs were taken as exact."""
    tables: list[Table] = field(default_factory=list)
    """The model's own account of the policy, such as a table for the crew."""

    @property
    def recommendation(self) -> Evaluation:
        return self


@dataclass(frozen=True, kw_only=True, repr=False)
class Optimum(Evaluation):
    """The winner of a search, scored on scenarios that the search never saw."""

    kind: Literal["optimize"] = "optimize"  # type: ignore[assignment]
    search: Search
    bound: float | None = None
    """The cost of the best policy of any form, if it was asked for."""
    near_best: dict[str, list[float]] = field(default_factory=dict)
    """By decision: its least and greatest value within 1% of the least cost, the others held."""
    curves: dict[str, Curve] = field(default_factory=dict)
    by_own_cost: bool = False
    """In a large plant, the last two go by the cost of each component alone, and not the total."""
    plainer: Baseline | None = None
    """For a rule of many weights: the best plain rule, and what this one saves on it."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Result):
    """The winners of the GA and the grid, on the same fresh scenarios."""

    kind: Literal["compare"] = "compare"
    ga: Optimum
    grid: Optimum
    difference: Estimate
    """The cost of the GA's winner less that of the grid's."""
    winner: Literal["ga", "grid", "tie"]

    @property
    def recommendation(self) -> Optimum:
        return self.grid if self.winner == "grid" else self.ga


@dataclass(frozen=True, kw_only=True, repr=False)
class Front(Result):
    """Policies that trade cost against the metric `against`, cheapest first."""

    kind: Literal["pareto"] = "pareto"
    against: str
    front: list[Evaluation]
    knee: int
    """The place in `front` where more reliability starts to cost much more."""
    search: Search

    @property
    def recommendation(self) -> Evaluation:
        return self.front[self.knee]


@dataclass(frozen=True)
class SweepPoint:
    """The optimum at one value of a setting."""

    value: Any
    optimum: Evaluation
    regret: Estimate | None
    """The extra cost of keeping today's policy; None where that policy does not apply."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Result):
    """A setting varied, with a new search at each value."""

    kind: Literal["sweep"] = "sweep"
    key: str
    kept: dict[str, int | float | str]
    """Today's policy."""
    points: list[SweepPoint]


@dataclass(frozen=True)
class Effect:
    """The change in cost when one setting goes down and up. None where it cannot."""

    key: str
    down: Estimate | None
    up: Estimate | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Ranking(Result):
    """Settings by their effect on the cost of one policy, largest first."""

    kind: Literal["rank"] = "rank"
    change: float
    base: Evaluation
    effects: list[Effect]


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        names = (f.name for f in fields(value) if f.name not in ("study", "run", "instance"))
        return {name: _plain(getattr(value, name)) for name in names}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return type(value)(map(_plain, value)) if isinstance(value, list | tuple) else value
