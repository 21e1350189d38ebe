"""Shows any result with the view of its kind."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from optimaint.base.errors import InputError, suggest
from optimaint.base.exhibit import Drawing, Exhibit
from optimaint.base.text import literal
from optimaint.report.views import comparison, curves, evaluation, front, optimum, ranking, sweep
from optimaint.report.views.brief import Brief
from optimaint.results.records import Optimum, Result
from optimaint.results.viewing import Axes

_VIEWS = {
    "evaluate": evaluation,
    "optimize": optimum,
    "compare": comparison,
    "pareto": front,
    "sweep": sweep,
    "rank": ranking,
}


def rows(result: Result) -> list[dict[str, Any]]:
    return _VIEWS[result.kind].rows(result)


def brief(result: Result) -> Brief:
    summary = _VIEWS[result.kind].summary(result)
    return replace(summary, lines=[*summary.lines, *result.notes])


def exhibit(result: Result) -> Exhibit:
    told, plots = brief(result), _VIEWS[result.kind].plots(result)
    risk = [f"Main risk: {told.risk}"] if told.risk else []
    figures: dict[str, Drawing] = {name: partial(_fill, draw) for name, draw in plots.items()}
    if isinstance(result.recommendation, Optimum):
        figures |= curves.figures(result.recommendation)
    return Exhibit(
        told.headline,
        lines=[*map(str, told.key_figures), *told.lines, *risk, *told.method],
        tables=[*told.lead_tables, *told.tables, *told.method_tables],
        figures=figures,
        warnings=[*result.warnings, *result.study.warnings],
        caveats=result.study.caveats,
        title=f"Maintenance report: {result.study.name}",
        assumptions=result.study.assumptions,
    )


def plot(result: Result, axes: "Axes | None", name: str | None) -> Axes:
    plots = _VIEWS[result.kind].plots(result)
    name = name or next(iter(plots))
    if name not in plots:
        raise InputError(f"Unknown view '{name}'. {suggest(name, plots)}")
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(layout="constrained")[1]
    plots[name](axes)
    if caveats := result.study.caveats:
        below: dict[str, Any] = {"xycoords": axes.xaxis.label, "ha": "center", "va": "top"}
        axes.annotate(literal(" ".join(caveats)), (0.5, -0.3), fontsize=7, **below)
    return axes


def _fill(draw: Callable[[Axes], None], figure: Any) -> None:
    axes = figure.add_subplot()
    draw(axes)
    if axes.yaxis_inverted():  # rows of bars, which need no more height than there are rows
        figure.set_figheight(1.5 + 0.34 * max(2, len(axes.get_yticks())))
