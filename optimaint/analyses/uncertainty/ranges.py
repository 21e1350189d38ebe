"""The `uncertainty` of reported policies: ranges, the saving, the regret and the drivers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from optimaint.analyses.uncertainty.regret import regret
from optimaint.analyses.uncertainty.spread import Spread, drivers_of, range_of, saving_of, spread
from optimaint.montecarlo.evaluator import Evaluator
from optimaint.montecarlo.tally import Estimate, unseen
from optimaint.protocol import Array, Model
from optimaint.results.records import Evaluation, Range, Uncertainty
from optimaint.search.quota import Progress, Quota
from optimaint.search.scoreboard import Limit
from optimaint.study.study import Placed
from optimaint.study.worlds import WORLDS, Worlds

_R = TypeVar("_R", bound=Range)
_MOST_WITH_REGRET = 2  # policies: a front's get their ranges only


def with_uncertainty(
    points: Sequence[Evaluation],
    policies: tuple[Model[Any], Array],
    baseline: Placed | None,
    worlds: Worlds,
    like: Evaluator,
    quota: Quota,
    limits: Sequence[Limit],
    progress: Progress,
) -> list[Evaluation]:
    """`points` report on `policies`. `like` has the run's options."""
    is_front = len(points) > _MOST_WITH_REGRET
    samples = quota.samples // (4 if is_front else 1)
    found, *kept = spread(worlds, like, [policies, *([baseline] if baseline else [])], samples)
    progress(0.5)
    reported = []
    for place, point in enumerate(points):
        uncertainty = _ranges(found, place, point)
        if beside := point.current or point.run_to_failure:
            saving = _with_unseen(saving_of(found, place, kept[0], beside.saving), beside.saving)
            key = "saving" if point.current else "saving_on_run_to_failure"
            uncertainty = replace(uncertainty, **{key: saving})  # type: ignore[arg-type]
        if not is_front:
            uncertainty = replace(uncertainty, regret=regret(found, place, limits, quota.screening))
        warnings = [*point.warnings, *_pulled_in(worlds)]
        reported.append(replace(point, uncertainty=uncertainty, warnings=warnings))
    progress(1.0)
    return reported


def _ranges(found: Spread, place: int, point: Evaluation) -> Uncertainty:
    metrics = [m for m in found.evaluator.model.metrics() if m.group != "detail"]
    surfaces = {m.name: found.surface(m.name, place, point.metrics[m.name].mean) for m in metrics}
    ranges = {
        m.name: _with_unseen(range_of(surfaces[m.name], m), point.metrics[m.name]) for m in metrics
    }
    drivers = drivers_of(surfaces["cost"], found.worlds)
    return Uncertainty(cost=ranges["cost"], drivers=drivers, worlds=WORLDS, metrics=ranges)


def _with_unseen(found: _R, estimate: Estimate) -> _R:
    """The worlds cannot show the effect of events that their simulations hardly met."""
    down, up = unseen(estimate)
    low = min(found.low, estimate.low) if down else found.low
    return replace(found, low=low, high=max(found.high, estimate.high) if up else found.high)


def _pulled_in(worlds: Worlds) -> list[str]:
    if worlds.pulled_in <= 0.025 * WORLDS:  # too few to move the ends of a range
        return []
    return [
        f"{worlds.pulled_in} of {WORLDS} drawn worlds had settings that the model refuses, and "
        f"were moved toward the study's own, so the range may be too narrow. {worlds.refusal}"
    ]
