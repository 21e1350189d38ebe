"""How the answer depends on the settings."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np

from optimaint.analyses import goals
from optimaint.analyses.goals import Limits
from optimaint.analyses.policy import given_or_best
from optimaint.analyses.run import Options, Run
from optimaint.analyses.searching import find
from optimaint.base.errors import InputError
from optimaint.base.text import listed
from optimaint.montecarlo.tally import Estimate
from optimaint.protocol import Array, Choices
from optimaint.protocol.abilities import HasUnranked, form_keys
from optimaint.results.records import Effect, Ranking, Sweep, SweepPoint
from optimaint.study.changes import numbers, plain
from optimaint.study.files import Source
from optimaint.study.parameters import described
from optimaint.study.study import Placed, Study, placed

_MOST_VALUES = 200
_RANKING_SHARE = 1 / 8  # of the default samples: paired differences need fewer


@described
def sweep(
    study: Source,
    key: str,
    values: Sequence[Any],
    decision: Choices | None = None,
    *,
    at_most: Limits = None,
    at_least: Limits = None,
    **options: Unpack[Options],
) -> Sweep:
    """Optimise again at each value of one setting, and price keeping today's policy.

    Parameters
    ----------
    {study}
    key : str
        The setting, by its dotted key.
    values : sequence
        The values to try.
    {decision, at_most, at_least}
    {settings, seed, samples, precision, exact, common_random_numbers}
    {jobs, scheduler, checkpoint, time_limit, progress}

    Returns
    -------
    Sweep
        For each value, the optimum and the regret of keeping `decision`.

    Raises
    ------
    InfeasibleError
        If no policy that was found meets the limits.

    Examples
    --------
    >>> import optimaint
    >>> result = optimaint.sweep("hydro", "plant.price", [20, 100], samples=1024)
    >>> cheap, dear = (point.optimum.metrics["cost"].mean for point in result.points)
    >>> cheap < dear
    True
    """
    values = plain(list(values))
    if not 1 <= len(values) <= _MOST_VALUES:
        raise InputError(f"A sweep takes 1 to {_MOST_VALUES} values, not {len(values)}.")
    given = {"decision": decision, "at_most": at_most, "at_least": at_least}
    run = Run(study, options, key=key, values=values, **given)
    varied = [run.study.as_certain().changed({key: value}) for value in values]
    points, warnings = [], []
    with run.running("sweep"):
        with run.deadline.share(1 / (len(values) + 1)):
            today = given_or_best(run, decision)
        for place, (value, variant) in enumerate(zip(values, varied, strict=True)):
            with run.deadline.share(1 / (len(values) - place)):
                best = find(run, variant.model, limits=run.limits)
            model, row = best.model, best.rounded
            warnings += goals.bounds_hit(model, best.row, f"At {key} = {value}, the winner")
            kept = _carried_over(today, variant)
            groups = [(model, row[None]), *([kept] if kept else [])]
            found = run.assess(groups, f"Scoring {key} = {value}")
            optimum = run.point(model, row, found)
            warnings += [f"At {key} = {value}: {text}" for text in optimum.warnings]
            points.append(SweepPoint(value, optimum, found.difference(1, 0) if kept else None))
    choices, context = today[0].choices(today[1][0]), run.context(found.samples)
    return Sweep(key=key, kept=choices, points=points, warnings=run.late + warnings, **context)


@described
def rank(
    study: Source,
    decision: Choices | None = None,
    *,
    change: float = 0.1,
    **options: Unpack[Options],
) -> Ranking:
    """Order the real-valued settings by their effect on the cost of one policy.

    Parameters
    ----------
    {study, decision}
    change : float, default 0.1
        The share by which each setting moves down and up.
    {settings, seed, samples, precision, exact, common_random_numbers}
    {jobs, scheduler, checkpoint, time_limit, progress}

    Returns
    -------
    Ranking
        The paired changes in cost, largest first.

    Examples
    --------
    >>> import optimaint
    >>> result = optimaint.rank("shm", {"t1": 10, "t2": 14}, exact=True)
    >>> result.effects[0].key
    'costs.initial'
    """
    if not 0 < change < 1:
        raise InputError(f"change: must be a share between 0 and 1 (got {change}).")
    run = Run(study, options, decision=decision, change=change)
    unranked = run.model.unranked_keys if isinstance(run.model, HasUnranked) else ()
    settings = [
        (key, np.array(value))
        for key, value in numbers(plain(run.model.settings) | {"bounds": {}})
        if np.any(value) and not set(unranked) & {key, key.split(".")[0], key.split(".")[-1]}
    ]
    certain = run.study.as_certain()
    with run.running("rank"):
        today = given_or_best(run, decision)
        found = run.assess([today], "Scoring today's policy", _RANKING_SHARE)
        effects = [
            Effect(
                key,
                *(_effect(run, certain, today, key, value * f) for f in (1 - change, 1 + change)),
            )
            for key, value in settings
        ]
    effects = sorted(filter(_reach, effects), key=_reach, reverse=True)
    base, context = run.point(today[0], today[1][0], found), run.context(found.samples)
    notes = ["Settings with no effect, units, whole numbers and matrices are left out."]
    if named := [key for key in unranked if "." in key]:
        notes.append(
            f"So are {listed(named)}, though they may matter most: what a few percent of them "
            "means depends on the units. Try them with --vary."
        )
    return Ranking(
        change=change, base=base, effects=effects, notes=notes, warnings=run.late, **context
    )


def _carried_over(today: Placed, variant: Study) -> Placed | None:
    """Today's policy, in its own form, on another study. None if it is impossible there."""
    model, rows = today
    form = {key: getattr(model.settings, key) for key in form_keys(model)}
    try:
        if any(getattr(variant.model.settings, key) != value for key, value in form.items()):
            variant = variant.changed(form | {"bounds": {}})
        return placed(variant.model, model.choices(rows[0]))
    except InputError:
        return None


def _effect(run: Run, study: Study, today: Placed, key: str, value: Array) -> Estimate | None:
    try:
        moved = _carried_over(today, study.changed({key: value.tolist()}))
    except InputError:
        return None
    return moved and run.assess([today, moved], f"Moving {key}", _RANKING_SHARE).difference(1, 0)


def _reach(effect: Effect) -> float:
    return max((abs(side.mean) for side in (effect.down, effect.up) if side), default=0)
