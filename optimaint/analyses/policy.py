"""Questions about one given policy."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, Unpack, cast

from optimaint.analyses.run import Options, Run
from optimaint.base.errors import InputError
from optimaint.base.exhibit import Exhibit
from optimaint.protocol import Choices
from optimaint.protocol.abilities import Advises, HasProfile, HasTree, Schedules, SimulatesProfile
from optimaint.results.records import Evaluation
from optimaint.study.files import Source, load_study
from optimaint.study.study import Placed, Study, placed

_TREE = "Decision tree"


def evaluate(
    study: Source, decision: Choices | None = None, **options: Unpack[Options]
) -> Evaluation:
    """The metrics of `decision`; by default of the saved result's policy, or the current one."""
    run = Run(_opened(study, options.pop("settings", None), decision), options, decision=decision)
    model, rows = _given(run.study, decision) or placed(run.model, {})
    with run.running("evaluate"):
        (point,), _ = run.report(model, rows)
    missed = [x for x in run.limits if x.excess(point.metrics[x.metric].mean) > 0]
    warnings = [f"This policy misses the study's limit {limit}." for limit in missed]
    return replace(point, warnings=[*point.warnings, *warnings])


def advise(
    study: Source,
    state: Mapping[str, Any] | None = None,
    decision: Choices | None = None,
    **options: Unpack[Options],
) -> Exhibit:
    """What to do in the present `state`, and why.

    The policy is `decision`, or the saved result's, or the current one, or else the optimum.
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
    return _with_caveats(replace(advice, lines=lines, data=data), run.study, "Advice")


def profile(study: Source, decision: Choices | None = None, **options: Unpack[Options]) -> Exhibit:
    """A policy's costs and risks over time. The policy is as for `advise`."""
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
    return _with_caveats(replace(found, lines=lines, data=data), run.study, "Profile")


def tree(
    study: Source, decision: Choices | None = None, *, settings: Mapping[str, Any] | None = None
) -> Exhibit:
    """The decision tree for one campaign: as in `decision` or the known policy, else the best."""
    opened = load_study(study, settings)
    if not isinstance(opened.model, HasTree):
        raise InputError(f"The {opened.model.name} model has no decision tree.")
    if decision is None and (known := opened.known_policy()):
        with suppress(InputError):  # that policy need not be one campaign
            return _with_caveats(opened.model.tree(known[0].choices(known[1][0])), opened, _TREE)
    return _with_caveats(opened.model.tree(decision or {}), opened, _TREE)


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


def _with_caveats(exhibit: Exhibit, study: Study, kind: str) -> Exhibit:
    known = study.record()
    return replace(
        exhibit,
        title=f"{kind}: {study.name}",
        warnings=[*exhibit.warnings, *known.warnings],
        caveats=known.caveats,
        assumptions=exhibit.assumptions or known.assumptions,
    )
