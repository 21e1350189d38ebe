"""One policy's metrics as tables and bars. The metrics themselves say where they belong."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from optimaint.base.exhibit import Table
from optimaint.base.text import stem
from optimaint.report.views.charts import MOST_BARS, bars, with_intervals
from optimaint.report.views.standing import figure
from optimaint.results.measures import Interval, Measure, as_computed, measure, percent
from optimaint.results.names import setting_name
from optimaint.results.records import Evaluation, Quantity, Range
from optimaint.results.viewing import Plots

Grid = dict[str, dict[str, Quantity]]
"""The metrics of one table, by column and row."""
_OWN = "at the study's own values"


def overview(point: Evaluation) -> Table:
    """The headline metrics, and the cost in the unit that the JSON has it in."""
    headline = _group(point, "headline")
    rows = _listing(point, headline)
    cost = point.study.metrics[0]
    if measure(point.study).factor != 1 or point.uncertainty:
        label = _OWN if point.uncertainty else "as computed"
        if point.uncertainty and point.run.samples:
            label += ", noise only"
        rows.append((f"{cost.label}, {label}", *as_computed(point.metrics["cost"]), cost.unit))
    else:
        rows[:1] = [(cost.label, *as_computed(point.metrics["cost"]), cost.unit)]
    return _without_blanks(Table("Result", _header(point), rows))


def tables(point: Evaluation) -> list[Table]:
    found = [_causes(point, causes)] if (causes := _nonzero(point, _group(point, "cause"))) else []
    found += [_grid_table(point, title, grid) for title, grid in _grids(point).items()]
    for group, title in (("event", "Events"), ("detail", "Other figures")):
        if shown := _group(point, group):
            found.append(_unit_in_header(Table(title, _header(point), _listing(point, shown))))
    return [_without_blanks(table) for table in found]


def plots(point: Evaluation) -> Plots:
    study = point.study
    causes = _nonzero(point, _group(point, "cause")) or study.metrics[:1]
    rows = _labelled(point, {q.label: q for q in causes})
    found: Plots = {"cost_by_cause": partial(bars, "Cost by cause", measure(study), rows)}
    events = _group(point, "event")
    if len({q.unit for q in events}) == 1:
        shown = measure(study, events[0].name).called("Number")
        rows = _labelled(point, {q.label: q for q in events})
        found["events"] = partial(bars, "Events", shown, rows)
    for title, grid in _grids(point).items():
        column, cells = next(iter(grid.items()))
        if len(cells) > 1 and (common := _common_measure(point, column, cells)):
            found.setdefault(stem(title), partial(bars, title, common, _labelled(point, cells)))
    if point.uncertainty and len(drivers := point.uncertainty.drivers) > 1:
        shown = Measure("Share of the cost's variance", "", 100, percent=True)
        rows = [
            (setting_name(study.settings, d.key), Range(*[round(d.share, 2)] * 3)) for d in drivers
        ]
        found["drivers"] = partial(bars, "Where the doubt comes from", shown, rows)
    return found


def _group(point: Evaluation, group: str) -> list[Quantity]:
    """A cause or a headline may stand in a table of the model's too. Others stand only there."""
    kept = (q for q in point.study.metrics if q.cell is None or group in ("headline", "cause"))
    return [q for q in kept if q.group == group]


def _nonzero(point: Evaluation, shown: Sequence[Quantity]) -> list[Quantity]:
    return [q for q in shown if point.metrics[q.name].low or point.metrics[q.name].high]


def _labelled(point: Evaluation, cells: dict[str, Quantity]) -> list[tuple[str, Interval]]:
    return [(label, figure(point, q.name)) for label, q in cells.items()]


def _header(point: Evaluation) -> tuple[str, ...]:
    return ("", "Value", "95% range" if point.uncertainty else "95% interval", "Unit")


def _listing(point: Evaluation, shown: Sequence[Quantity]) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for quantity in shown:
        unit, value = measure(point.study, quantity.name), figure(point, quantity.name)
        rows.append((quantity.label, unit.mean(value), _span(point, unit, value), unit.unit))
    return rows


def _span(point: Evaluation, shown: Measure, value: Interval) -> str:
    """Among ranges, an interval that leaves out the inputs' doubt must say so."""
    span = shown.span(value)
    if span and point.uncertainty and not isinstance(value, Range):
        return f"{span}, noise only"
    return span


def _causes(point: Evaluation, causes: Sequence[Quantity]) -> Table:
    total = sum(figure(point, q.name).mean for q in causes)
    rows = []
    for cause in causes:
        shown, value = measure(point.study, cause.name), figure(point, cause.name)
        share = percent(value.mean / total) if 0 <= value.mean <= total != 0 else ""
        rows.append((cause.label, shown.mean(value), _span(point, shown, value), share))
    return Table(
        "Cost by cause", ("", measure(point.study).caption, _header(point)[2], "Share"), rows
    )


def _grids(point: Evaluation) -> dict[str, Grid]:
    """By title, without the columns that hold nothing but zeros."""
    grids: dict[str, Grid] = {}
    for quantity in point.study.metrics:
        if quantity.cell:
            title, row, column = quantity.cell
            grids.setdefault(title, {}).setdefault(column, {})[row] = quantity
    for grid in grids.values():
        for column in [c for c, cells in grid.items() if not _nonzero(point, [*cells.values()])]:
            del grid[column]
    return {title: grid for title, grid in grids.items() if grid}


def _common_measure(point: Evaluation, column: str, cells: dict[str, Quantity]) -> Measure | None:
    measures = {measure(point.study, q.name).called(column) for q in cells.values()}
    return measures.pop() if len(measures) == 1 else None


def _grid_table(point: Evaluation, title: str, grid: Grid) -> Table:
    names = list({row: None for cells in grid.values() for row in cells})
    if len(names) > MOST_BARS:  # the largest first, since a long table may be cut short
        sizes = {row: abs(f.mean) for row, f in _labelled(point, next(iter(grid.values())))}
        names.sort(key=lambda row: -sizes.get(row, 0))
    figures = [value for cells in grid.values() for _, value in _labelled(point, cells)]
    ranged = any(isinstance(value, Range) for value in figures)
    title = with_intervals(title, figures)
    if point.uncertainty and not ranged:
        title += f", {_OWN}"
    header, columns = [""], [names]
    for column, cells in grid.items():
        common = _common_measure(point, column, cells)
        texts = {}
        for row, value in _labelled(point, cells):
            shown = measure(point.study, cells[row].name)
            text = shown.cell(value)
            if ranged and not isinstance(value, Range):
                text = text.replace(")", ", noise only)")
            texts[row] = text if common else shown.with_unit(text)
        header.append(common.caption if common else column)
        columns.append([texts.get(row, "") for row in names])
    return Table(title, header, list(zip(*columns, strict=True)))


def _unit_in_header(listing: Table) -> Table:
    units = {str(row[-1]) for row in listing.rows}
    if len(units) > 1:
        return listing
    header = ("", Measure("Number", units.pop()).caption, listing.header[2])
    return Table(listing.title, header, [row[:-1] for row in listing.rows])


def _without_blanks(table: Table) -> Table:
    kept = [place for place in range(len(table.header)) if any(row[place] for row in table.rows)]
    rows = [[row[place] for place in kept] for row in table.rows]
    return replace(table, header=[table.header[place] for place in kept], rows=rows)
