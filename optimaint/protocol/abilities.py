"""What only some models can do. Ask with `isinstance`, or through the functions at the end."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Protocol, runtime_checkable

from optimaint.base.exhibit import Exhibit, Table
from optimaint.protocol.model import Model
from optimaint.protocol.space import Array, Choices


class Declared(Protocol):
    declares_abilities: ClassVar[bool]
    """Users' models lack it, so a helper of theirs named `tables` is not taken for an ability."""


@runtime_checkable
class ReadsFiles(Declared, Protocol):
    @classmethod
    def read_files(cls, values: dict[str, Any], folder: Path) -> tuple[dict[str, Any], list[str]]:
        """The settings with each file's content in place of its name, and the readers' warnings."""


@runtime_checkable
class Reopens(Declared, Protocol):
    @classmethod
    def reopened(cls, values: dict[str, Any]) -> dict[str, Any]:
        """A saved result's settings, made ready for a user's changes."""


@runtime_checkable
class HasTemplate(Declared, Protocol):
    @classmethod
    def template(cls, name: str) -> str | None:
        """The built-in study `name` as a commented file, if it has one that is written by hand."""


@runtime_checkable
class HasForms(Protocol):
    policy_keys: ClassVar[tuple[str, ...]]
    """Settings that choose the form of the policy. A study's current policy may have its own."""


@runtime_checkable
class FormulasFirst(Declared, Protocol):
    formulas_first: ClassVar[bool]
    """Its exact evaluator is quick, and raises `NoFormulaError` where it does not apply."""


@runtime_checkable
class HasUnranked(Protocol):
    unranked_keys: ClassVar[tuple[str, ...]]
    """Numbers such as units, for which a change by some percent means nothing."""


@runtime_checkable
class HasFamilies(Protocol):
    def families(self) -> Sequence[Mapping[str, float]]:
        """Parts of the space that are best searched apart, each as the decisions that it fixes."""


@runtime_checkable
class HasStarts(Declared, Protocol):
    def starts(self) -> Sequence[Choices]:
        """Sensible policies, which a search tries first."""


@runtime_checkable
class HasHorizon(Declared, Protocol):
    def longer_horizon(self) -> tuple[str, Any] | None:
        """The horizon's key and a value that gives the long run. None if it is that long."""


@runtime_checkable
class HasOtherForms(Declared, Protocol):
    def other_forms(self) -> Sequence[Mapping[str, Any]]:
        """Changes of settings that give other forms of policy, which may be cheaper."""


class PlainForms(NamedTuple):
    """Changes of settings that give forms of policy with few decisions."""

    start: Mapping[str, Any]
    """Its winner is where the tuning starts, and shows what simplicity costs."""
    grid: Mapping[str, Any]
    """What a grid searches, since none can cover the weights."""


class Tuning(NamedTuple):
    """Where a search for weights starts, and which ways it may go."""

    centre: Array
    """A row of policy."""
    steps: Array
    """Each row is a change of policy that is about as bold as any other."""
    keener: Array
    """So many of each step make a rule that does much more work, for meeting a limit."""


@runtime_checkable
class Tunes(Declared, Protocol):
    """A policy of many weights, none of which means much by itself."""

    def plain_forms(self) -> PlainForms | None:
        """None if this form of policy is a plain one."""

    def tuning(self, plain: Mapping[str, float]) -> Tuning:
        """About the weights that act much as this policy of the starting form does."""


@runtime_checkable
class InWorlds(Protocol):
    def in_world(self, truth: Any) -> Model[Any]:
        """A model whose equipment follows the settings `truth`, and whose policy follows ours."""


@runtime_checkable
class Yearly(Declared, Protocol):
    def per_year(self) -> float | None:
        """What turns the cost into money a year. None if it is no rate in time."""


@runtime_checkable
class EndsSoon(Declared, Protocol):
    def short_horizon(self) -> tuple[float, str] | None:
        """A horizon that is under a year, in the cost's unit of time and in words."""


class Event(NamedTuple):
    """Something that comes by chance, and that a simulation may see seldom or never."""

    adds: Mapping[str, float]
    """By metric: about the most that one of them changes a replication's value, with its sign."""
    counted_by: str | None = None
    """The one of those metrics that says how many were seen, if any does."""
    expected: float = math.inf
    """How many a replication has on average, at most, if that is known without seeing them."""


@runtime_checkable
class HasEvents(Declared, Protocol):
    def chance_events(
        self, policy: Mapping[str, float], metrics: Mapping[str, float]
    ) -> Sequence[Event]:
        """Those that can happen under `policy`. The intervals allow for any that went unseen."""


NEAR = 0.025
"""Of a value: a smooth optimum hardly notices such a move."""


class Step(NamedTuple):
    """A decision's round values are the multiples of a step."""

    size: float
    needed: bool = False
    """Whether a planner can hardly work with less, or it is only handy."""


def roundest(steps: Sequence[Step], value: float) -> float:
    """The nearest multiple of the coarsest step that has one near `value`."""
    multiples = (float(f"{round(value / step.size) * step.size:.12g}") for step in steps)
    return next((near for near in multiples if abs(near - value) <= NEAR * abs(value)), value)


@runtime_checkable
class HasSteps(Declared, Protocol):
    def steps(self, name: str, value: float) -> Sequence[Step] | None:
        """For a decision near `value`, the coarsest first. None if only its digits count."""


@runtime_checkable
class RunsToFailure(Declared, Protocol):
    def run_to_failure(self, choices: Choices) -> Choices | None:
        """The policy without the work that heads off failures. None if it has none."""


@runtime_checkable
class HasTables(Declared, Protocol):
    def tables(self, choices: Choices) -> Sequence[Table]:
        """The model's own account of a policy, such as a table for the crew."""


@runtime_checkable
class Widens(Protocol):
    def widened(self, choices: Choices) -> Model[Any]:
        """This model, or a copy with room for a user's policy that the search would not reach."""


@runtime_checkable
class Remarks(Protocol):
    def remarks(self, choices: Choices, metrics: Mapping[str, float]) -> list[str]:
        """What a user should hear about the winner of a search."""


@runtime_checkable
class Warns(Declared, Protocol):
    def warnings(self, choices: Choices, metrics: Mapping[str, float]) -> list[str]:
        """Why the figures of any policy, searched or given, may mislead."""


@runtime_checkable
class NamesUnused(Declared, Protocol):
    def unused_settings(self) -> list[str]:
        """A warning for each thing that the study gives and that has no effect."""


@runtime_checkable
class HasScope(Declared, Protocol):
    def scope(self) -> list[str]:
        """What the figures are of, where a reader could take them for something else."""


@runtime_checkable
class HasBound(Protocol):
    def lower_bound(self) -> float:
        """The cost of the best policy of any form."""


@runtime_checkable
class Advises(Protocol):
    def advise(self, policy: Mapping[str, float], state: Mapping[str, Any]) -> Exhibit:
        """What `policy` does in the present `state`, and why."""


@runtime_checkable
class Schedules(Declared, Protocol):
    def schedule(self, policy: Mapping[str, float], state: Mapping[str, Any], name: str) -> Exhibit:
        """Advice with dated jobs, which a calendar must tell from those of other studies."""


@runtime_checkable
class HasProfile(Protocol):
    def profile(self, policy: Mapping[str, float]) -> Exhibit:
        """How the risks under `policy` move over time."""


@runtime_checkable
class SimulatesProfile(Declared, Protocol):
    def simulated_profile(
        self,
        policy: Mapping[str, float],
        worlds: Sequence[Model[Any]],
        seed: int,
        samples: int | None,
    ) -> Exhibit:
        """What may really happen in each year, over the `worlds` that the inputs allow."""


@runtime_checkable
class HasTree(Protocol):
    def tree(self, choices: Choices) -> Exhibit:
        """The decision tree for one inspection."""


def form_keys(model: Model[Any] | type[Model[Any]]) -> tuple[str, ...]:
    return model.policy_keys if isinstance(model, HasForms) else ()


def families(model: Model[Any]) -> Sequence[Mapping[str, float]]:
    return model.families() if isinstance(model, HasFamilies) else [{}]


def widened(model: Model[Any], choices: Choices) -> Model[Any]:
    return model.widened(choices) if isinstance(model, Widens) else model


def starts(model: Model[Any]) -> Sequence[Choices]:
    return model.starts() if isinstance(model, HasStarts) else ()


def chance_events(
    model: Model[Any], policy: Mapping[str, float], metrics: Mapping[str, float]
) -> Sequence[Event]:
    return model.chance_events(policy, metrics) if isinstance(model, HasEvents) else ()


def longer_horizon(model: Model[Any]) -> tuple[str, Any] | None:
    return model.longer_horizon() if isinstance(model, HasHorizon) else None


def other_forms(model: Model[Any]) -> Sequence[Mapping[str, Any]]:
    return model.other_forms() if isinstance(model, HasOtherForms) else ()


def plain_forms(model: Model[Any]) -> PlainForms | None:
    return model.plain_forms() if isinstance(model, Tunes) else None


def in_world(model: Model[Any], truth: Any) -> Model[Any]:
    """Without the ability, a policy is taken to compute nothing from the settings."""
    if isinstance(model, InWorlds) and callable(model.in_world):
        return model.in_world(truth)
    return model.with_settings(truth)
