"""The GA beside the grid."""

from dataclasses import replace
from typing import Any

from optimaint.base.exhibit import Table
from optimaint.report.views import decisions, evaluation, optimum
from optimaint.report.views.brief import Brief
from optimaint.report.views.charts import with_intervals
from optimaint.results.measures import measure
from optimaint.results.records import Comparison
from optimaint.results.viewing import Plots


def summary(result: Comparison) -> Brief:
    cost, difference = measure(result.study), result.difference
    same = "the same within the noise" if result.run.samples else "the same"
    verdict = {
        "tie": f"It is a tie: the winners of the GA and the grid cost {same}. GA less grid: "
        f"{cost.phrase(difference)}.",
        "ga": f"The GA's policy is cheaper than the grid's, by {cost.phrase(-difference)}.",
        "grid": f"The grid's policy is cheaper than the GA's, by {cost.phrase(difference)}.",
    }[result.winner]
    brief = optimum.with_room(evaluation.summary(result.recommendation), result.recommendation)
    return replace(brief, lines=[verdict, *brief.lines], method_tables=[_beside(result)])


def rows(result: Comparison) -> list[dict[str, Any]]:
    return [{"method": o.search.method} | evaluation.flat(o) for o in (result.ga, result.grid)]


def plots(result: Comparison) -> Plots:
    return optimum.plots(result.recommendation, [result.ga, result.grid])


def _beside(result: Comparison) -> Table:
    ga, grid, study = result.ga, result.grid, result.study
    names = list({**ga.decision, **grid.decision})
    body: list[Any] = list(decisions.side_by_side(study, names, ga.decision, grid.decision))
    for name in (q.name for q in study.metrics if q.group == "headline"):
        shown = measure(study, name)
        body.append((shown.caption, shown.cell(ga.metrics[name]), shown.cell(grid.metrics[name])))
    body.append(("Policies scored", f"{ga.search.evaluations:,}", f"{grid.search.evaluations:,}"))
    if result.run.samples:
        body.append(
            ("Replications", f"{ga.search.replications:,}", f"{grid.search.replications:,}")
        )
    return Table(with_intervals("GA beside grid", [ga.metrics["cost"]]), ("", "GA", "Grid"), body)
