"""One policy and its figures."""

from dataclasses import asdict
from typing import Any

from optimaint.report.views import breakdowns, decisions, standing
from optimaint.report.views.brief import Brief
from optimaint.results.measures import Interval
from optimaint.results.records import Evaluation, Search
from optimaint.results.viewing import Plots


def summary(point: Evaluation, search: Search | None = None, against: str | None = None) -> Brief:
    chosen = [f"Decision: {decisions.pairs(point.decision)}"] if point.decision else []
    return Brief(
        point.policy,
        key_figures=standing.key_figures(point, against),
        lines=standing.findings(point),
        risk=standing.main_risk(point),
        lead_tables=[*decisions.changes(point), *point.tables],
        tables=[breakdowns.overview(point), *breakdowns.tables(point)],
        method=[*chosen, standing.basis(point, search), *standing.worlds(point)],
    )


def rows(point: Evaluation) -> list[dict[str, Any]]:
    return [flat(point)]


def plots(point: Evaluation) -> Plots:
    return breakdowns.plots(point)


def flat(point: Evaluation) -> dict[str, Any]:
    row: dict[str, Any] = dict(point.decision)
    for name, estimate in point.metrics.items():
        row |= columns(name, estimate)
    if doubt := point.uncertainty:
        row |= columns("uncertain_cost", doubt.cost) | columns("uncertain_saving", doubt.saving)
    known = {
        quantity.name: quantity.unit for quantity in (*point.study.decisions, *point.study.metrics)
    }
    units = {f"{name}_unit": known.get(name) for name in (*point.decision, *point.metrics)}
    return row | {column: unit for column, unit in units.items() if unit}


def columns(name: str, figure: Interval | None) -> dict[str, float]:
    parts = asdict(figure) if figure else {}
    return {name if part == "mean" else f"{name}_{part}": value for part, value in parts.items()}
