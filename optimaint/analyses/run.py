"""One command's options, and the re-scoring that stands behind every reported figure."""

import platform
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from copy import copy
from dataclasses import replace
from functools import cache, cached_property, partial
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any, TypedDict, TypeVar

from pydantic import Field, field_validator
from threadpoolctl import threadpool_limits

from optimaint.analyses import goals
from optimaint.analyses.uncertainty.ranges import with_uncertainty
from optimaint.base.errors import InputError, NoFormulaError
from optimaint.base.version import __version__
from optimaint.montecarlo.assessment import MOST_SAMPLES, REPORT_BLOCKS, Assessment, assess
from optimaint.montecarlo.cluster import cluster
from optimaint.montecarlo.compiling import on_compiling
from optimaint.montecarlo.ensemble import AcrossWorlds
from optimaint.montecarlo.evaluator import Evaluator, Purpose, block_size
from optimaint.montecarlo.tally import Estimate
from optimaint.protocol import Array, Model, Settings
from optimaint.protocol.abilities import FormulasFirst, HasScope, HasTables, RunsToFailure, Warns
from optimaint.results.records import Baseline, Evaluation, RunRecord
from optimaint.search.checkpoint import Checkpoint, open_checkpoint
from optimaint.search.deadline import Deadline, OutOfTimeError
from optimaint.search.quota import Progress, Quota, quiet
from optimaint.search.scoreboard import Limit, Scoreboard
from optimaint.study.changes import plain
from optimaint.study.files import Source, load_study
from optimaint.study.study import Placed, placed
from optimaint.study.worlds import BATCH, FEW, Worlds, draw_worlds

_T = TypeVar("_T")
_MOST_IN_EXACT_WORLDS = 100  # decisions: each world has every component solved again
_SEARCH_BLOCKS = 2
_LIMITED_SEARCH_BLOCKS = 8  # a limit is judged with a standard error


class Options(TypedDict, total=False):
    """Keywords of every function that simulates: see `study.parameters`. None is the default."""

    settings: Mapping[str, Any] | None
    seed: int | None
    samples: int | None
    precision: float | None
    exact: bool | None
    common_random_numbers: bool | None
    jobs: int | None
    scheduler: str | None
    checkpoint: str | Path | None
    time_limit: float | None
    progress: Callable[[str, float], None] | None


class _Checked(Settings):
    settings: Any = None
    seed: Annotated[int, Field(ge=0, lt=2**64)] = 0
    samples: Annotated[int, Field(ge=2, le=MOST_SAMPLES)] | None = None
    precision: Annotated[float, Field(ge=1e-5, lt=1)] | None = None
    exact: bool | None = None
    common_random_numbers: bool = True
    jobs: Annotated[int, Field(ge=-1, le=1_024)] = -1
    scheduler: str | None = None
    checkpoint: Path | None = None
    time_limit: Annotated[float, Field(gt=0)] | None = None
    progress: Callable[[str, float], None] | None = None

    @field_validator("jobs")
    @classmethod
    def _some_jobs(cls, jobs: int) -> int:
        if jobs == 0:
            raise ValueError("must be at least 1, or -1 for every core")
        return jobs


class Run:
    """`arguments` are the command's own; those that are set go on record with the options."""

    def __init__(self, source: Source, options: Options, **arguments: Any) -> None:
        self.options = _Checked.parse({k: v for k, v in options.items() if v is not None})
        self.deadline = Deadline(self.options.time_limit)
        self.study = load_study(source, self.options.settings)
        self.model = self.study.model
        if self.options.exact and type(self.model).exact is Model.exact:
            name = self.model.name
            raise InputError(f"The {name} model has no exact evaluator: leave out --exact.")
        self.limits = goals.limits(
            self.model,
            self.study.at_most | _table(arguments.get("at_most")),
            self.study.at_least | _table(arguments.get("at_least")),
        )
        """The study's, and the command's own, which go before them."""
        deciding = {"samples", "precision", "exact", "common_random_numbers", "time_limit"}
        self._on_record = plain({key: value for key, value in arguments.items() if value})
        self._on_record |= self.options.model_dump(include=deciding, exclude_defaults=True)
        self.record = self.study.record()
        if self.options.exact and (self.options.samples or self.options.precision):
            idle = "With --exact, --samples and --precision do not change the figures."
            self.record = replace(self.record, warnings=[*self.record.warnings, idle])
        self._checkpoint: Checkpoint | None = None
        self.robust, self.brief = bool(arguments.get("robust")), False
        self.formulas = self.options.exact
        """True to insist on them, False to do without, and None to take those that there are."""
        if not self.formulas and not (
            isinstance(self.model, FormulasFirst) and self.options.common_random_numbers
        ):
            self.formulas = False
        self.exact = bool(self.formulas) if self.robust else self.formulas is not False
        """Whether its evaluators go by formulas."""

    def simulating(self) -> "Run":
        """This run, without the formulas that were not asked for."""
        other = copy(self)
        other.exact = bool(self.formulas)
        return other

    def in_form(self, form: Mapping[str, Any]) -> "Run":
        """This run, for another form of policy. Bounds are of this form's decisions, so they go."""
        other = copy(self)
        other.study = self.study.changed(
            {**form, "bounds": {}} if self.model.settings.bounds else form
        )
        other.model, other.record = other.study.model, other.study.record()
        vars(other).pop("worlds", None)
        return other

    def attempt(self, work: Callable[["Run"], _T]) -> _T:
        """By formulas if this run takes them, and failing that by simulation."""
        if self.exact and not self.formulas:
            with suppress(NoFormulaError):
                return work(self)
        return work(self.simulating())

    @property
    def late(self) -> list[str]:
        """A warning, if the time limit has stopped a search."""
        if not self.deadline.was_met:
            return []
        limit = f"The time limit of {self.options.time_limit:g} s"
        return [f"{limit} stopped the search. This is the best so far: a longer one may do better."]

    def in_time(self, work: Callable[[], _T], otherwise: _T) -> _T:
        """For what a result can do without."""
        try:
            self.deadline.check()
            return work()
        except OutOfTimeError:
            return otherwise

    def scouting(self) -> "Run":
        """This run, for short searches under the study's own settings."""
        scout = copy(self)
        scout.robust, scout.brief = False, True
        return scout

    @contextmanager
    def running(self, command: str) -> Iterator[None]:
        """Connects to the cluster and opens the checkpoint."""
        identity = {
            "command": command,
            "seed": self.options.seed,
            "settings": self.study.settings,
            # Another time limit replays the same search, and so does `exact` as a mere default.
            "options": {
                key: value
                for key, value in self._on_record.items()
                if key != "time_limit" and (key, value) != ("exact", False)
            },
        }
        kind = self.model.settings_type
        with (
            on_compiling(partial(self.stage("Compiling the simulator, for the first run only"), 0)),
            cluster(self.options.scheduler),
            # Its matrices are small: threads would slow them, and change their last digits.
            threadpool_limits(1) if isinstance(self.model, FormulasFirst) else nullcontext(),
            open_checkpoint(self.options.checkpoint, identity, kind) as self._checkpoint,
        ):
            yield

    @cached_property
    def worlds(self) -> Worlds | None:
        """None if the inputs are taken as exact."""
        doubts = self.study.doubts
        return draw_worlds(self.model, doubts) if doubts else None

    @property
    def searched_worlds(self) -> int:
        """Limits take many more blocks, and each world costs a call in each of them."""
        return FEW if self.limits else BATCH

    def stage(self, name: str) -> Progress:
        return partial(self.options.progress, name) if self.options.progress else quiet

    def quota(self, model: Model[Any]) -> Quota:
        quota = Quota.of(model, self.options.samples, self.options.seed)
        quota = replace(quota, precise=bool(self.formulas))
        return quota.briefly() if self.brief else quota

    def board(
        self, model: Model[Any], limits: Sequence[Limit] = (), samples: int | None = None
    ) -> Scoreboard:
        """An empty scoreboard, on the search's scenarios. `samples` is the least it will run."""
        blocks = _LIMITED_SEARCH_BLOCKS if limits and not self.robust else _SEARCH_BLOCKS
        block = block_size(model, samples or self.quota(model).screening, blocks)
        evaluator = self.evaluator(model, block, Purpose.SEARCH)
        return Scoreboard(evaluator, limits, self._checkpoint, self.deadline)

    def assess(
        self, groups: Sequence[tuple[Model[Any], Array]], stage: str, share: float = 1.0
    ) -> Assessment:
        """Scores on scenarios that no search sees. `share` scales the default samples."""
        samples = self.options.samples or max(2, round(share * groups[0][0].effort().samples))
        block = min(block_size(model, samples, REPORT_BLOCKS) for model, _ in groups)

        def scored(run: Run) -> Assessment:
            evaluators = [(run.evaluator(model, block), rows) for model, rows in groups]
            return assess(evaluators, samples, self.options.precision, self.stage(stage))

        # Whoever asks for so many replications gets them.
        return scored(self.simulating()) if self.options.samples else self.attempt(scored)

    def report(
        self, model: Model[Any], rows: Array, share: float = 1.0, searched: bool = False
    ) -> tuple[list[Evaluation], Assessment]:
        """The policies' figures, each beside the current policy's.

        Without one, policies that were `searched` for stand beside running to failure.
        """
        baseline = self.study.baseline or (run_to_failure(model, rows[0]) if searched else None)
        groups = [(model, rows), *([baseline] if baseline else [])]
        found = self.assess(groups, "Scoring on fresh scenarios", share)
        points = [self.point(model, row, found, place) for place, row in enumerate(rows)]
        if baseline:
            other = self.point(baseline[0], baseline[1][0], found, -1)
            points = [self._beside(p, other, found.difference(-1, n)) for n, p in enumerate(points)]
        by_cost = sorted(range(len(rows)), key=lambda place: found.metrics[place]["cost"].mean)
        for place in by_cost[: 1 if len(rows) > 2 else None]:  # of a front, only the cheapest
            if isinstance(model, HasTables):
                tables = list(model.tables(points[place].decision))
                points[place] = replace(points[place], tables=tables)
        if not (worlds := self.worlds):
            return points, found

        def ranged(run: Run) -> list[Evaluation]:
            like, stage = run.evaluator(model, 1), self.stage("Drawing the uncertain inputs")
            quota = self.quota(model)
            return with_uncertainty(
                points, (model, rows), baseline, worlds, like, quota, self.limits, stage
            )

        is_quick = not found.samples and len(model.space) <= _MOST_IN_EXACT_WORLDS
        return (self if is_quick else self.simulating()).attempt(ranged), found

    def _beside(self, point: Evaluation, other: Evaluation, saving: Estimate) -> Evaluation:
        baseline = Baseline(other.decision, other.policy, other.metrics, saving)
        whose = "The current policy" if self.study.baseline else "Running to failure"
        doubts = [f"{whose}: {text}" for text in other.warnings if text not in point.warnings]
        point = replace(point, warnings=point.warnings + doubts)
        if self.study.baseline:
            return replace(point, current=baseline)
        return replace(point, run_to_failure=baseline)

    def point(self, model: Model[Any], row: Array, found: Assessment, place: int = 0) -> Evaluation:
        """The policy at one place of an assessment."""
        choices, metrics = model.choices(row), found.metrics[place]
        means = {name: estimate.mean for name, estimate in metrics.items()}
        warnings = model.warnings(choices, means) if isinstance(model, Warns) else []
        return Evaluation(
            decision=choices,
            policy=model.describe(choices),
            metrics=metrics,
            notes=model.scope() if isinstance(model, HasScope) else [],
            warnings=warnings + goals.hardly_seen(model, metrics, found.samples),
            **self.context(found.samples),
        )

    def context(self, samples: int) -> dict[str, Any]:
        """The fields that every result has."""
        run = RunRecord(self.options.seed, samples, self._on_record, _versions())
        return {"study": self.record, "run": run}

    def evaluator(
        self, model: Model[Any], block: int, purpose: Purpose = Purpose.REPORT
    ) -> Evaluator:
        options = self.options
        # Quick formulas hold Python's lock, so threads would only be in each other's way.
        jobs = 1 if self.exact and isinstance(model, FormulasFirst) else options.jobs
        kind: Callable[..., Evaluator] = Evaluator
        if self.robust and self.worlds and purpose == Purpose.SEARCH:
            kind = partial(
                AcrossWorlds, worlds_of=partial(self.worlds.models, count=self.searched_worlds)
            )
        local = kind(
            model, block, options.seed, purpose, jobs, options.common_random_numbers, self.exact
        )
        return replace(local, jobs=-1, least_shared=0) if options.scheduler else local


def run_to_failure(model: Model[Any], row: Array) -> Placed | None:
    if isinstance(model, RunsToFailure) and (idle := model.run_to_failure(model.choices(row))):
        with suppress(InputError):  # such as a repair that needs more people than the policy keeps
            return placed(model, idle)
    return None


def _table(limits: Any) -> dict[str, float]:
    if not isinstance(limits or {}, Mapping):
        raise InputError(f"Limits are a value for each metric by name, not {limits!r}.")
    return dict(limits or {})


@cache
def _versions() -> dict[str, str]:
    packages = {name: version(name) for name in ("numpy", "scipy", "numba", "pymoo", "joblib")}
    return {"optimaint": __version__, "python": platform.python_version(), **packages}
