"""Searches: the cheapest policy, GA beside grid, and the Pareto front."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, Unpack

import numpy as np

from optimaint.analyses import account, forms, goals, rivals
from optimaint.analyses.found import Found
from optimaint.analyses.goals import Limits
from optimaint.analyses.hints import set_option
from optimaint.analyses.robust import find_robust
from optimaint.analyses.run import Options, Run
from optimaint.analyses.searching import find
from optimaint.base.errors import InputError, suggest
from optimaint.base.text import listed
from optimaint.montecarlo.assessment import REPORT_BLOCKS, Assessment
from optimaint.protocol import Array, Metric, Model
from optimaint.protocol.abilities import HasBound, Remarks, plain_forms
from optimaint.results.records import (
    Comparison,
    Evaluation,
    Front,
    Optimum,
    Search,
)
from optimaint.search.front import Encodings, knee, non_dominated, round_encodings, trace_front
from optimaint.search.scoreboard import Limit, Scoreboard
from optimaint.search.winner.rounding import NEEDED
from optimaint.study.files import Source
from optimaint.study.parameters import described

_METHODS = ("ga", "grid")
_NAMES = {"ga": "the GA", "grid": "the grid"}


@described
def optimize(
    study: Source,
    *,
    method: Literal["ga", "grid"] = "ga",
    at_most: Limits = None,
    at_least: Limits = None,
    grid_levels: int | None = None,
    bound: bool = False,
    robust: bool = False,
    **options: Unpack[Options],
) -> Optimum:
    """Find the cheapest policy that meets the limits.

    Parameters
    ----------
    {study}
    method : {"ga", "grid"}, default "ga"
        The genetic algorithm, or a grid. Only the grid takes `grid_levels`.
    {at_most, at_least, grid_levels}
    bound : bool, default False
        Also give the cost of the best policy of any form. Only small hydro units have one.
    robust : bool, default False
        Average the cost over the uncertain inputs, and hold the limits in 90% of their worlds.
        The study must have some, from a fit or under `[uncertain]`.
    {settings, seed, samples, precision, exact, common_random_numbers}
    {jobs, scheduler, checkpoint, time_limit, progress}

    Returns
    -------
    Optimum
        The winner at round values, scored on scenarios that the search never saw.

    Raises
    ------
    InfeasibleError
        If no policy that was found meets the limits.

    Examples
    --------
    >>> import optimaint
    >>> best = optimaint.optimize("hydro", at_most={"failures": 2}, samples=2048)
    >>> sorted(best.decision)
    ['y1', 'y2']
    >>> best.metrics["failures"].mean < 2
    True
    """
    if method not in _METHODS:
        raise InputError(f"method: '{method}' is unknown. {suggest(str(method), _METHODS)}")
    if grid_levels is not None and method != "grid":
        raise InputError("--grid-levels applies only to --method grid.")
    chosen = {"method": method if method != "ga" else None, "grid_levels": grid_levels}
    run = Run(
        study, options, at_most=at_most, at_least=at_least, bound=bound, robust=robust, **chosen
    )
    other_form = _grid_form(run.model) if method == "grid" else []
    run = forms.for_method(run, method)
    if bound and not isinstance(run.model, HasBound):
        name = run.model.name
        raise InputError(f"The {name} model has no bound on all policies: leave out --bound.")
    lowest = run.model.lower_bound() if bound and isinstance(run.model, HasBound) else None
    with run.running("optimize"):
        if robust:
            found, notes, warnings = find_robust(run, method, grid_levels)
        else:
            found, notes, warnings = find(run, run.model, method, run.limits, grid_levels), [], []
        (point,), _ = run.report(found.model, found.rounded[None], _share(run, found), True)
        warnings += _second_thoughts(run, found, point)
        notes += [] if robust else rivals.in_other_forms(run, found)
        room = account.room(run, found, _share(run, found))
    best = replace(_optimum(run, point, method, found, () if robust else run.limits), **room)
    return replace(
        best, notes=other_form + best.notes + notes, warnings=best.warnings + warnings, bound=lowest
    )


@described
def compare(
    study: Source,
    *,
    at_most: Limits = None,
    at_least: Limits = None,
    grid_levels: int | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Run the genetic algorithm beside a grid.

    Parameters
    ----------
    {study, at_most, at_least, grid_levels}
    {settings, seed, samples, precision, exact, common_random_numbers}
    {jobs, scheduler, checkpoint, time_limit, progress}

    Returns
    -------
    Comparison
        The two winners on the same fresh scenarios, and their paired difference in cost.

    Raises
    ------
    InfeasibleError
        If no policy that was found meets the limits.

    Examples
    --------
    >>> import optimaint
    >>> both = optimaint.compare("hydro", grid_levels=3, samples=2048)
    >>> both.winner
    'ga'
    >>> both.difference.high < 0
    True
    """
    run = Run(study, options, at_most=at_most, at_least=at_least, grid_levels=grid_levels)
    with run.running("compare"):
        gridded = forms.grid_beside(run)
        runs = {"ga": run, "grid": gridded}
        # The grid goes first, so that one that is too large is refused at once.
        with run.deadline.share(0.5):
            found = {"grid": find(gridded, gridded.model, "grid", run.limits, grid_levels)}
        found["ga"] = find(run, run.model, "ga", run.limits)
        share = max(_share(run, f) for f in found.values())
        points, scores = _side_by_side(runs, found, share)
        ga, grid = (
            _optimum(run, p, m, found[m], run.limits) for p, m in zip(points, _METHODS, strict=True)
        )
        difference = scores.difference(0, 1)
        winner: Any = "tie" if not difference.excludes_zero else _METHODS[difference.mean > 0]
        best = grid if winner == "grid" else ga
        late = listed([_NAMES[m] for m in _METHODS if found[m].stopped])
        warnings = [f"The time limit stopped {late}, so this is no fair trial."] if late else []
        own = runs[best.search.method], found[best.search.method]
        warnings += best.warnings + _second_thoughts(*own, best)
        # Only now, so that the curves do not count as one search's effort.
        room = account.room(*own, share)
        ga, grid = (replace(each, **room) if each is best else each for each in (ga, grid))
    context = run.context(scores.samples)
    context.update(notes=[*_terms(**found), *best.notes], warnings=warnings)
    return Comparison(ga=ga, grid=grid, difference=difference, winner=winner, **context)


@described
def pareto(
    study: Source,
    *,
    against: str | None = None,
    at_most: Limits = None,
    at_least: Limits = None,
    **options: Unpack[Options],
) -> Front:
    """Trace the policies that trade cost against reliability.

    Parameters
    ----------
    {study, against, at_most, at_least}
    {settings, seed, samples, precision, exact, common_random_numbers}
    {jobs, scheduler, checkpoint, time_limit, progress}

    Returns
    -------
    Front
        The policies, cheapest first, and the knee among them.

    Raises
    ------
    InfeasibleError
        If no policy that was found meets the limits.

    Examples
    --------
    >>> import optimaint
    >>> result = optimaint.pareto("hydro", against="failures", samples=2048)
    >>> cheapest, safest = result.front[0], result.front[-1]
    >>> safest.metrics["failures"].mean < cheapest.metrics["failures"].mean
    True
    """
    run = Run(study, options, against=against, at_most=at_most, at_least=at_least)
    objectives = goals.objectives(run.model, against)
    with run.running("pareto"):
        with run.deadline.share(0.5):
            found = find(run, run.model, limits=run.limits)  # just as `optimize` does
        model, (rows, board) = found.model, run.attempt(lambda run: _traced(run, found, objectives))
        stopped, is_dear = run.deadline.was_met, found.is_large or found.is_tuned
        points, scores = run.report(model, rows, 0.25 if is_dear else 1, searched=True)
        values = np.array([[point.metrics[m.name].mean for m in objectives] for point in points])
        values *= [-1 if metric.higher_is_better else 1 for metric in objectives]
        earned = np.flatnonzero([not _is_lucky(scores, place) for place in range(len(rows))])
        kept = earned[non_dominated(values[earned])]
        front = [points[place] for place in kept]
        thoughts = _second_thoughts(run, found, points[0])
        if scores.difference(kept[0], 0).mean < 0:
            thoughts.append("It is cheaper than the policy that the search for the cheapest found.")
    context = run.context(scores.samples)
    doubts = (text for p in front for text in goals.doubts(model, run.limits, p.metrics))
    context["notes"] = front[0].notes
    context["warnings"] = [f"At an end of the front: {text}" for text in dict.fromkeys(doubts)]
    context["warnings"] += goals.bounds_hit(model, found.row, "The cheapest policy")
    context["warnings"] += [f"At the cheap end: {text}" for text in front[0].warnings + thoughts]
    if stopped:
        late = "The time limit stopped the search. This is the front so far, and may have gaps."
        context["warnings"].insert(0, late)
    replications = board.replications + len(rows) * scores.samples
    spent = Search("nsga2", board.evaluations, replications, stopped=stopped)
    name = objectives[1].name
    return Front(against=name, front=front, knee=knee(values[kept]), search=spent, **context)


def _side_by_side(
    runs: Mapping[str, Run], found: Mapping[str, Found], share: float
) -> tuple[list[Evaluation], Assessment]:
    """The winners of the GA and the grid, on the same scenarios."""
    if (run := runs["ga"]) is runs["grid"]:
        model = found["ga"].model  # it may have room for more decisions than the grid's
        return run.report(model, np.array([found[m].row_of(model) for m in _METHODS]), share, True)
    groups = {m: (found[m].model, found[m].rounded[None]) for m in _METHODS}
    points = [runs[m].report(*groups[m], share, searched=True)[0][0] for m in _METHODS]
    return points, run.assess(list(groups.values()), "Scoring side by side", share)


def _terms(ga: Found, grid: Found) -> list[str]:
    """What was compared, where that was not a GA and a grid over all decisions together."""
    notes = _grid_form(ga.model)
    if grid.plant:
        last = ", and a last one took the GA's prices" if grid.plant.is_coupled else ""
        notes.append(f"One grid would be too large, so each component had its own{last}.")
    if ga.plant and not ga.plant.is_coupled:
        notes.append("The components share nothing, so in place of the GA each was solved alone.")
    return notes


def _grid_form(model: Model[Any]) -> list[str]:
    if (plain := plain_forms(model)) is None:
        return []
    return [f"No grid can cover so many weights, so the grid had {set_option(plain.grid)}."]


def _traced(run: Run, found: Found, objectives: Sequence[Metric]) -> tuple[Array, Scoreboard]:
    """The policies of a front, and the board that scored them."""
    if found.plain:
        return forms.tuned_front(run, found, found.plain, objectives)
    quota, stage = run.quota(found.model), run.stage("NSGA-II")
    board = run.board(found.model, run.limits, quota.front).following(found.board)
    if not (found.plant and found.is_large):
        encodings = round_encodings(found.bounded)
    elif len(found.plant.solved) < len(found.plant.pieces):
        return found.rounded[None], board
    else:
        quota, priced = quota.for_prices(), found.plant.encoding(board, objectives[1:])
        encodings = Encodings([priced], priced, is_large=True)
    return trace_front(board, quota, encodings, found.rounded, objectives, stage), board


def _is_lucky(scores: Assessment, place: int) -> bool:
    """Whether a policy undercuts the first only by noise, or by what rounding that one cost."""
    gap = scores.difference(place, 0)
    return gap.mean < 0 and gap.high > -NEEDED * abs(scores.metrics[0]["cost"].mean)


def _optimum(
    run: Run, point: Evaluation, method: str, found: Found, limits: Sequence[Limit]
) -> Optimum:
    row, model = found.row, found.model
    means = {name: estimate.mean for name, estimate in point.metrics.items()}
    notes = [f"It is the cheapest found with {listed([str(x) for x in limits])}."]
    warnings = [*goals.bounds_hit(model, row), *goals.doubts(model, limits, point.metrics)]
    notes = [*notes[: len(limits)], *goals.went_beyond(model, row), *account.notes(found)]
    if (today := point.current) and (
        missed := [str(x) for x in limits if x.excess(today.metrics[x.metric].mean) > 0]
    ):
        notes.append(f"The current policy misses {listed(missed)}.")
    notes += model.remarks(point.decision, means) if isinstance(model, Remarks) else []
    warnings = [*account.cut_short(run, found), *warnings, *point.warnings]
    fields = vars(replace(point, notes=notes + point.notes, warnings=warnings)).copy()
    del fields["kind"]
    return Optimum(**fields, search=account.spent(method, found, point.run.samples))


def _share(run: Run, found: Found) -> float:
    """Of the usual samples. To confirm a limit takes as many as the search needed to clear it."""
    usual = run.quota(found.model).samples
    if found.board.limits:
        return max(1.0, found.board.samples(found.row) / usual)
    return 0.5 if found.is_large and usual > REPORT_BLOCKS else 1.0  # its parts' noise averages out


def _second_thoughts(run: Run, found: Found, point: Evaluation) -> list[str]:
    """Warnings if the winner owes its place to the user's bounds, or to the horizon."""
    cost = (
        point.uncertainty.cost if run.robust and point.uncertainty else point.metrics["cost"]
    ).mean
    return [*rivals.outside_bounds(run, found), *rivals.over_long_horizon(run, found, cost)]
