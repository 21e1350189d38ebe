"""Where one policy stands: its cost, its saving, how sure they are, and the main risk."""

from dataclasses import replace

from optimaint.base.text import counted, listed, sentences
from optimaint.report.views.brief import KeyFigure
from optimaint.results.measures import Interval, Measure, measure, percent, width
from optimaint.results.names import setting_name
from optimaint.results.records import Estimate, Evaluation, Range, Result, Saving, Search

_SETTLED = 0.02  # of the cost: with less regret, better data would hardly change the decision
_DOUBTFUL = 0.1  # of the cost: the width of a range that matters to a budget
_CONFIDENT = 0.9
_LONGEST_QUOTED = 400


def figure(point: Evaluation, name: str = "cost") -> Interval:
    """A metric's range over the uncertain inputs, or its estimate if they hardly move it."""
    doubt, estimate = point.uncertainty, point.metrics[name]
    if doubt and name == "cost":
        return doubt.cost
    ranged = doubt.metrics.get(name) if doubt else None
    return ranged if ranged and width(ranged) > width(estimate) else estimate


def _noise(shown: Measure, leading: Interval, estimate: Estimate) -> str:
    """A range leaves out the simulation's noise, which must be told if it is the larger."""
    larger = width(estimate) > width(leading)
    return f"noise ±{shown.about(width(estimate) / 2, 2)}" if larger else ""


def key_figures(point: Evaluation, against: str | None = None) -> list[KeyFigure]:
    """The cost, the saving, and two measures of reliability at most."""
    others = [
        q.name
        for q in point.study.metrics[1:]
        if q.group == "headline"
        and measure(point.study, q.name).currency is None
        and not (q.share and point.metrics[q.name].low == 1)  # as where work takes no time
    ]
    names = list(dict.fromkeys([against, *others] if against else others))[:2]
    return [_key_figure(point, "cost"), *_saving(point), *(_key_figure(point, n) for n in names)]


def _key_figure(point: Evaluation, name: str) -> KeyFigure:
    shown, value = measure(point.study, name), figure(point, name)
    details = [shown.note(value), _noise(shown, value, point.metrics[name])]
    # Today's figures are at the study's own values, so they cannot stand beside a range.
    if point.current and not _is_current(point) and value is point.metrics[name]:
        details.append(f"today {shown.mean(point.current.metrics[name], 3)}")
    return KeyFigure(shown.label, shown.mean(value, 3), shown.unit, details)


def _is_current(point: Evaluation) -> bool:
    today = point.current
    return today is not None and (point.decision, point.policy) == (today.decision, today.policy)


def _saving(point: Evaluation) -> list[KeyFigure]:
    other, doubt = point.current or point.run_to_failure, point.uncertainty
    if other is None or _is_current(point):
        return []
    name, whose = (
        ("the current policy", "today's") if point.current else ("running to failure", "that")
    )
    cost, ranged = measure(point.study), doubt and (doubt.saving or doubt.saving_on_run_to_failure)
    saving = ranged or other.saving
    before = figure(point).mean + saving.mean if ranged else other.metrics["cost"].mean
    share = f"{percent(abs(saving.mean / before))} of {whose} cost" if before else ""
    chance = _chance(saving) if isinstance(saving, Saving) else ""
    label = "Saving"
    if saving.low <= 0 <= saving.high and not (ranged and ranged.probability >= _CONFIDENT):
        label, share = "No clear saving", ""
    elif saving.mean < 0:
        label = "Extra cost"
        saving = replace(saving, mean=-saving.mean, low=-saving.high, high=-saving.low)
    details = [cost.note(saving), _noise(cost, saving, other.saving), share, chance]
    return [KeyFigure(f"{label} against {name}", cost.mean(saving, 3), cost.unit, details)]


def _chance(saving: Saving) -> str:
    """A finite number of worlds cannot show certainty."""
    if saving.probability < 0.01:
        return "under 1% likely to save"
    return f"{percent(min(saving.probability, 0.999))} likely to save"


def findings(point: Evaluation) -> list[str]:
    """Today's practice, and what the doubt about the inputs means for the decision."""
    lines = _beside_today(point)
    if (doubt := point.uncertainty) is None:
        return [*lines, taken_as_exact(point)]
    if doubt.regret is not None and doubt.cost.mean:
        lines.append(_worth_of_data(measure(point.study), doubt.cost, max(0.0, doubt.regret)))
    drivers = [(setting_name(point.study.settings, d.key), d.share) for d in doubt.drivers[:3]]
    if named := [f"{name} ({percent(share)})" for name, share in drivers if share >= 0.05]:
        lines.append(f"The doubt about the cost comes from {listed(named)}.")
    return lines


def _beside_today(point: Evaluation) -> list[str]:
    if _is_current(point):
        return ["This is the current policy."]
    own = set(sentences(point.policy))
    if point.current:
        today = " ".join(text for text in sentences(point.current.policy) if text not in own)
        if 0 < len(today) <= _LONGEST_QUOTED:  # else the table of changes says it better
            return [f"Today, instead: {today}"]
    elif point.run_to_failure and own & set(sentences(point.run_to_failure.policy)):
        return ["Running to failure is priced with the rest of this policy as it is."]
    return []


def _worth_of_data(cost: Measure, spread: Range, regret: float) -> str:
    size = abs(spread.mean)
    most = f"{cost.with_unit(cost.about(regret, 2))}, or {percent(regret / size)} of the cost"
    worth = f"could save at most {most}" if regret else "would save too little to measure"
    if regret > _SETTLED * size:
        return f"The decision is open to doubt: better data {worth}."
    if spread.high - spread.low > _DOUBTFUL * size:
        return f"The budget is uncertain, the decision is not: better data {worth}."
    return f"The budget and the decision are both firm: better data {worth}."


def taken_as_exact(result: Result) -> str:
    noise = ", so the intervals cover only the simulation's noise" if result.run.samples else ""
    return f"The inputs were taken as exact{noise}."


def main_risk(point: Evaluation) -> str:
    """The first of these that holds: no sure saving, less reliability, or the inputs."""
    cost, doubt = measure(point.study), point.uncertainty
    saving = doubt.saving if doubt and not _is_current(point) else None
    if saving and saving.mean > 0 and saving.probability < _CONFIDENT:
        loss = f", by up to {cost.with_unit(cost.about(-saving.low, 2))}" if saving.low < 0 else ""
        chance = percent(1 - saving.probability)
        return f"It is {chance} likely that this policy costs more than today's{loss}."
    if lost := _reliability_lost(point):
        return lost
    if doubt:
        high = cost.with_unit(cost.high(doubt.cost))
        above = cost.about(doubt.cost.high - doubt.cost.mean, 2)
        return f"Within the doubt about the inputs, the cost may be {high}: {above} above its mean."
    total = point.metrics["cost"].mean
    causes = {q.label: point.metrics[q.name] for q in point.study.metrics if q.group == "cause"}
    # A cost without noise is a fixed price, which is seldom what a study gets wrong.
    by_chance = {
        k: e for k, e in causes.items() if e.stderr > 1e-6 * e.mean and e.mean > total / 10
    }
    candidates = (by_chance or causes).items()
    part, largest = max(((e.mean, label) for label, e in candidates), default=(0.0, ""))
    if not 0 < part <= 1.001 * total:
        return "An input may be wrong, and the figures make no allowance for that."
    return (
        f"An input may be wrong. {percent(min(1, part / total)).capitalize()} of the cost is in "
        f"'{largest}', so an error of a tenth there is {cost.with_unit(cost.about(part / 10, 2))}."
    )


def _reliability_lost(point: Evaluation) -> str:
    """By the model's own measure alone: equipment that runs for longer also fails more often."""
    if point.current is None or len(point.study.metrics) < 2:
        return ""
    quantity = point.study.metrics[1]
    shown = measure(point.study, quantity.name)
    if quantity.higher_is_better is None or shown.currency is not None:
        return ""
    old, new = point.current.metrics[quantity.name], point.metrics[quantity.name]
    worse = new.high < old.low if quantity.higher_is_better else new.low > old.high
    before, after = shown.mean(old, 3), shown.mean(new, 3)
    if not worse or before == after:
        return ""
    own = ", at the study's own values" if point.uncertainty else ""
    return (
        f"This policy is less reliable than today's. {shown.label}: {shown.with_unit(after)}, "
        f"against {before} today{own}."
    )


def basis(result: Result, search: Search | None = None) -> str:
    samples, seed = result.run.samples, result.run.seed
    if search is None:
        replications = counted(samples, "replication")
        return f"From {replications} (seed {seed})." if samples else "Exact values."
    name = {"ga": "the GA", "grid": "the grid", "nsga2": "NSGA-II"}.get(search.method, "the search")
    scored = counted(search.evaluations, "policy")
    if not search.together:
        scored = f"The components share nothing, so each was solved by itself, from {scored}"
    elif search.alone > 1:
        scored = f"Each component was solved by itself, and then all by {name}, from {scored}"
    else:
        scored = f"{name[0].upper()}{name[1:]} scored {scored}"
    if not search.replications:
        return f"{scored}, all with exact values (seed {seed})."
    scored += f", with {counted(search.replications, 'replication')} in all."
    if not samples:
        return f"{scored} The figures are exact (seed {seed})."
    return f"{scored} The figures are from {samples:,} that it never saw (seed {seed})."


def worlds(point: Evaluation) -> list[str]:
    """What stands behind the ranges, if there are any."""
    if point.uncertainty is None:
        return []
    own = measure(point.study).phrase(point.metrics["cost"])
    return [
        f"The ranges are those of the expected values, over {point.uncertainty.worlds:,} draws of "
        f"the uncertain inputs. At the study's own values, the cost is {own}."
    ]
