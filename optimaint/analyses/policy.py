"""Questions about one given policy."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Unpack, cast

from optimaint.analyses.run import Options, Run
from optimaint.base.errors import InputError
from optimaint.base.exhibit import Exhibit
from optimaint.base.text import number
from optimaint.protocol import Choices
from optimaint.protocol.abilities import Advises, HasProfile, HasTree, Schedules, SimulatesProfile
from optimaint.results.records import Evaluation
from optimaint.study.files import Source, load_study
from optimaint.study.parameters import described
from optimaint.study.study import Placed, Study, placed

_TREE = "Decision tree"


@described
def evaluate(
    study: Source, decision: Choices | None = None, **options: Unpack[Options]
) -> Evaluation:
    """The cost and the reliability of one policy.

    Parameters
    ----------
    {study}
    decision : mapping, optional
        The policy, as a value for each decision by name. By default it is the saved result's, or
        else the study's current one.
    {settings, seed, samples, precision, exact, common_random_numbers}
    {jobs, scheduler, checkpoint, time_limit, progress}

    Returns
    -------
    Evaluation
        Each metric with its 95% interval, and the saving against the current policy.

    Examples
    --------
    >>> import optimaint
    >>> result = optimaint.evaluate("hydro", {"y1": 0.1, "y2": 0.08}, exact=True)
    >>> round(result.metrics["cost"].mean)
    341
    """
    run = Run(_opened(study, options.pop("settings", None), decision), options, decision=decision)
    model, rows = _given(run.study, decision) or placed(run.model, {})
    with run.running("evaluate"):
        (point,), _ = run.report(model, rows)
    missed = [x for x in run.limits if x.excess(point.metrics[x.metric].mean) > 0]
    warnings = [f"This policy misses the study's limit {limit}." for limit in missed]
    return replace(point, warnings=[*point.warnings, *warnings])


@described
def advise(
    study: Source,
    state: Mapping[str, Any] | None = None,
    decision: Choices | None = None,
    **options: Unpack[Options],
) -> Exhibit:
    """What to do today, and why. For a fleet: which work is due, and when.

    The options of the simulation count only if there is no policy yet, and one is searched for.

    Parameters
    ----------
    {study}
    state : mapping, optional
        How things stand. A blade takes `crack`, `since_routine` and `booked_in`; a monitored
        structure `flags` and `year`. A hydro unit needs `ages`, `month`, and `readings` or `bands`,
        and takes `failed` and `inflow`. A fleet starts from the study's `[start]`; with no register
        it takes `today` and `age`, which is one for all parts, or one for each, unit by unit.
        A structure of many parts takes the `record` of past work, and `year` or `start`.
    {decision}
    {settings, seed, samples, precision, exact, common_random_numbers}
    {jobs, scheduler, checkpoint, time_limit, progress}

    Returns
    -------
    Exhibit
        The advice in sentences, with its numbers in `data`.

    Examples
    --------
    >>> import optimaint
    >>> policy = {"T_r": 240, "L_p": 50, "k": 0.8}
    >>> optimaint.advise("blade", {"crack": 31}, policy).data["action"]
    'repair'
    """
    run = Run(_opened(study, options.pop("settings", None), decision), options)
    if not isinstance(run.model, Advises | Schedules):
        raise InputError(f"The {run.model.name} model gives no advice.")
    with run.running("advise"):
        model, rows = given_or_best(run, decision)
    if isinstance(model, Schedules):
        advice = model.schedule(model.named(rows[0]), state or {}, run.study.name)
    else:
        advice = cast(Advises, model).advise(model.named(rows[0]), state or {})
    choices = model.choices(rows[0])
    lines = [*advice.lines, f"The policy: {model.describe(choices)}"]
    data = {**advice.data, "decision": choices}
    advice = replace(advice, warnings=[*_past_limits(run, advice), *advice.warnings])
    return _with_caveats(replace(advice, lines=lines, data=data), run.study, "Advice", run.late)


@described
def profile(study: Source, decision: Choices | None = None, **options: Unpack[Options]) -> Exhibit:
    """A policy's costs and risks over time: the budget for each year.

    Parameters
    ----------
    {study, decision}
    {settings, seed, samples, precision, exact, common_random_numbers}
    {jobs, scheduler, checkpoint, time_limit, progress}

    Returns
    -------
    Exhibit
        Tables and figures by year, with their numbers in `data`.

    Examples
    --------
    >>> import optimaint
    >>> budget = optimaint.profile("hydro", {"y1": 0.1, "y2": 0.08}, samples=512)
    >>> len(budget.data["years"])
    4
    """
    run = Run(_opened(study, options.pop("settings", None), decision), options)
    if not isinstance(run.model, HasProfile | SimulatesProfile):
        raise InputError(f"The {run.model.name} model has no profile over time.")
    with run.running("profile"):
        model, rows = given_or_best(run, decision)
        policy = model.named(rows[0])
        if isinstance(model, SimulatesProfile):
            worlds = run.worlds.models(model) if run.worlds else [model]
            found = model.simulated_profile(policy, worlds, run.options.seed, run.options.samples)
        else:
            found = cast(HasProfile, model).profile(policy)
    choices = model.choices(rows[0])
    lines = [*found.lines, f"The policy: {model.describe(choices)}"]
    data = {**found.data, "decision": choices}
    return _with_caveats(replace(found, lines=lines, data=data), run.study, "Profile", run.late)


@described
def tree(
    study: Source, decision: Choices | None = None, *, settings: Mapping[str, Any] | None = None
) -> Exhibit:
    """The decision tree for one monitoring campaign, and the value of its information.

    Parameters
    ----------
    {study}
    decision : mapping, optional
        The campaign, as in `{"t1": 11}`. By default it is that of a saved or current policy with
        one campaign, or else at the time when monitoring costs least.
    {settings}

    Returns
    -------
    Exhibit
        The branches and their exact costs, with the numbers in `data`.

    Examples
    --------
    >>> import optimaint
    >>> optimaint.tree("shm", {"t1": 11}).headline
    'At year 11, do not monitor: repair.'
    """
    opened = load_study(study, settings)
    if not isinstance(opened.model, HasTree):
        raise InputError(f"The {opened.model.name} model has no decision tree.")
    if decision is None and (known := opened.known_policy()):
        with suppress(InputError):  # that policy need not be one campaign
            return _with_caveats(opened.model.tree(known[0].choices(known[1][0])), opened, _TREE)
    return _with_caveats(opened.model.tree(decision or {}), opened, _TREE)


def _past_limits(run: Run, advice: Exhibit) -> list[str]:
    """A limit on the worst year holds on average over what may be found, and so may not now."""
    yearly = {metric.name for metric in run.model.metrics() if metric.peak_of} & {*advice.data}
    return [
        f"Left alone, this year has {x.beside(f'= {number(advice.data[x.metric], 3)}')}, and the "
        f"study's limit is {x.value:g}. Check that this year's work is enough."
        for x in run.limits
        if x.metric in yearly and x.excess(advice.data[x.metric]) > 0
    ]


def given_or_best(run: Run, decision: Choices | None) -> Placed:
    if given := _given(run.study, decision):
        return given
    from optimaint.analyses.searching import find  # pymoo is slow to import

    found = find(run, run.model, limits=run.limits)
    return found.model, found.rounded[None]


def _opened(source: Source, settings: Mapping[str, Any] | None, decision: Choices | None) -> Study:
    study = load_study(source, settings)
    return study.as_evaluated() if decision is None else study


def _given(study: Study, decision: Choices | None) -> Placed | None:
    if decision is None and any(not d.implied for d in study.model.space):
        return study.known_policy()
    return placed(study.model, decision or {})


def _with_caveats(exhibit: Exhibit, study: Study, kind: str, late: Sequence[str] = ()) -> Exhibit:
    known = study.record()
    return replace(
        exhibit,
        title=f"{kind}: {study.name}",
        warnings=[*late, *exhibit.warnings, *known.warnings],
        caveats=known.caveats,
        assumptions=exhibit.assumptions or known.assumptions,
    )
