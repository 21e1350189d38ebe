"""The budget: what each year from today may cost, and the spares and work that it takes."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any, Protocol

import numpy as np
from scipy import special

from optimaint.base.exhibit import Cell, Exhibit, Table
from optimaint.base.sheets import records_csv
from optimaint.base.text import counted, duration, money, rough
from optimaint.base.unseen import allowance
from optimaint.models.fleet.describing.assumptions import equipment_assumptions
from optimaint.models.fleet.describing.sentences import spoken_time
from optimaint.models.fleet.describing.warnings import (
    free_repairs,
    stale_start,
    undated_rounds,
    unpriced,
)
from optimaint.models.fleet.planning.figures import draw_budget
from optimaint.models.fleet.policy.policy import resolve
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.simulation.unseen import UnseenEvents
from optimaint.protocol import Array, Streams

_YEARS, _MOST_YEARS = 10, 60
_EVENTS = 1e7  # by default, about this many are simulated in all
_MOST = 131_072  # histories, by default
_BLOCKS = 32  # at least, for Student's interval
_VALUES = 2e7  # the most that are kept, to take percentiles of
_PURPOSE = 7  # keeps these scenarios apart from those of a search or a report


class Forecaster(Protocol):
    @property
    def settings(self) -> FleetSettings: ...

    def by_period(
        self, policy: Mapping[str, float], streams: Streams, periods: int, length: float
    ) -> Mapping[str, Array]: ...

    def events_per_time(self, policy: Mapping[str, float]) -> float: ...

    def typical_life(self) -> float: ...


def budget(
    model: Forecaster,
    policy: Mapping[str, float],
    worlds: Sequence[Forecaster],
    seed: int,
    samples: int | None,
) -> Exhibit:
    settings = model.settings
    periods, length = _periods(model)
    if samples is None:
        parts = settings.parts
        events = model.events_per_time(policy) * periods * length + parts + periods
        kept = periods * (3 + len(settings.components + settings.resources + settings.spares))
        samples = max(_BLOCKS, int(min(_EVENTS / events, _VALUES / kept, _MOST)))
    worlds = worlds[: _BLOCKS * max(1, samples // _BLOCKS)]  # each so many are a fair sample
    # Each block is one world's, and each world has as many, so that all count alike.
    blocks = len(worlds) * math.ceil(_BLOCKS / len(worlds))
    size = 1 << max(0, round(math.log2(samples / blocks)))
    found = [
        worlds[block % len(worlds)].by_period(
            policy, Streams(size, (seed, _PURPOSE, block)), periods, length
        )
        for block in range(blocks)
    ]
    histories = {name: np.concatenate([block[name] for block in found]) for name in found[0]}
    one_event = _one_event(settings, policy, length)
    years = [
        _year(
            settings, place, {name: v[:, place] for name, v in histories.items()}, blocks, one_event
        )
        for place in range(periods)
    ]
    total = _spread(histories["cost"].sum(axis=1))
    period = "Year" if length == settings.year else f"Period of {spoken_time(length, settings)}"
    today = settings.start.day if settings.start else None
    for year in years:
        year["from"] = _anniversary(today, year["year"] - 1) if settings.year else None
    data = {
        "today": today and today.isoformat(),
        "currency": settings.currency,
        "time_unit": settings.time_unit,
        "period": length,
        "samples": size * blocks,
        "worlds": len(worlds),
        "years": years,
        "total_cost": total,
    }
    headline, *lines = _sentences(settings, data)
    return Exhibit(
        headline,
        lines,
        _tables(settings, years, period),
        data,
        {"budget": partial(draw_budget, years, period, settings.currency)},
        _warnings(settings, histories["downtime"]),
        assumptions=[
            f"The budget starts from the equipment as of {data['today'] or '1 January'}.",
            *equipment_assumptions(settings),
        ],
        files={"budget.csv": records_csv([_flat(year) for year in years])},
    )


def _periods(model: Forecaster) -> tuple[int, float]:
    """Years up to the horizon, which may cut the last short. With no calendar, ten periods."""
    horizon, year = model.settings.horizon, model.settings.year
    if year is None:
        span = horizon / _YEARS if horizon else float(f"{model.typical_life() / 4:.1g}")
        return _YEARS, span
    if horizon and horizon < year:
        return 1, horizon
    return min(max(1, math.ceil(horizon / year - 1e-9)), _MOST_YEARS) if horizon else _YEARS, year


def _spread(values: Array) -> dict[str, float]:
    low, high = np.quantile(values, [0.1, 0.9], method="inverted_cdf")  # a count stays whole
    return {"mean": float(values.mean()), "p10": float(low), "p90": float(high)}


def _one_event(
    settings: FleetSettings, policy: Mapping[str, float], length: float
) -> dict[str, float]:
    """The most that one unseen event would add to a period's cost and failures."""
    events = UnseenEvents(settings, resolve(settings, policy), length, copies=length).events({})
    return {
        key: max((event.adds.get(metric, 0.0) for event in events), default=0.0)
        for key, metric in (("cost", "cost"), ("failures", "failure_rate"))
    }


def _interval(values: Array, blocks: int, one_event: float) -> dict[str, float]:
    """The 95% interval of the mean."""
    means = values.reshape(blocks, -1).mean(axis=1)
    mean, stderr = float(means.mean()), float(means.std(ddof=1)) / math.sqrt(blocks)
    margin = float(special.stdtrit(blocks - 1, 0.975)) * stderr
    above = max(margin, allowance(one_event / len(values), stderr))
    return {"low": max(0.0, mean - margin), "high": mean + above}


def _year(
    settings: FleetSettings,
    place: int,
    values: Mapping[str, Array],
    blocks: int,
    one_event: Mapping[str, float],
) -> dict[str, Any]:
    def each(items: Sequence[Any], columns: Array) -> dict[str, dict[str, float]]:
        return {item.name: _spread(column) for item, column in zip(items, columns.T, strict=True)}

    failures = values["failures"].sum(axis=1)
    failure_range = _spread(failures) | _interval(failures, blocks, one_event["failures"])
    return {
        "year": place + 1,
        "from": None,
        "cost": _spread(values["cost"]) | _interval(values["cost"], blocks, one_event["cost"]),
        "failures": failure_range.pop("mean"),
        "failures_range": failure_range,
        "failures_by_component": each(settings.components, values["failures"]),
        "preventive": _spread(values["preventive"]),
        "spares": each(settings.spares, values["spares"]),
        "work": each(settings.resources, values["work"] / (settings.hour or 1)),
    }


def _anniversary(day: date | None, years: int) -> str | None:
    if day is None:
        return None
    leap_day = years and (day.month, day.day) == (2, 29)
    return date(day.year + years, day.month, 28 if leap_day else day.day).isoformat()


def _sentences(settings: FleetSettings, data: Mapping[str, Any]) -> list[str]:
    def priced(cost: Mapping[str, float]) -> str:
        mean, low, high = (money(cost[key], settings.currency) for key in ("mean", "p10", "p90"))
        return f"{mean} (10% to 90%: {low} to {high})"

    years, first = data["years"], data["years"][0]
    noun = "year" if data["period"] == settings.year else "period"
    is_short = settings.year and noun == "period"
    opening = (
        f"The horizon of {spoken_time(data['period'], settings)}"
        if is_short
        else f"The first {noun}"
    )
    start = settings.start
    origin = "With every part new"
    if start and start.parts:
        origin = f"From {start.origin}"
    doubt = "chance alone, with the inputs taken as exact"
    if data["worlds"] > 1:
        doubt = f"chance and the inputs' uncertainty, over {data['worlds']:,} draws of them"
    margin = (first["cost"]["high"] - first["cost"]["low"]) / 2
    sentences = [
        f"{opening} is expected to cost {priced(first['cost'])}, with "
        f"{counted(float(first['failures']), 'failure')}.",
        f"{origin}, as of {data['today'] or '1 January'}.",
    ]
    if len(years) > 1:
        dearest = max(years, key=lambda year: year["cost"]["mean"])
        sentences.append(f"All {len(years)} {noun}s together: {priced(data['total_cost'])}.")
        if dearest["cost"]["low"] > first["cost"]["high"]:
            sentences[-1] += f" The dearest is {noun} {dearest['year']}: {priced(dearest['cost'])}."
    downtime = " include downtime and" if settings.downtime_cost or settings.output else ""
    return [
        *sentences,
        *_on_the_horizon(settings, len(years), data["period"]),
        f"Costs{downtime} are not discounted. The ranges hold {doubt}.",
        f"From {data['samples']:,} simulated histories, which give that expected "
        f"cost to ±{money(margin, settings.currency, 2)} (95%).",
    ]


def _on_the_horizon(settings: FleetSettings, periods: int, length: float) -> list[str]:
    left = (settings.horizon or periods * length) / length - periods  # in periods
    if left > 1e-9:
        return [f"The budget stops after {periods} years, before the horizon does."]
    if left < -1e-9:
        last = duration((1 + left) * length, settings.time_unit)
        return [f"The last year ends with the horizon, after {last}."]
    return []


def _warnings(settings: FleetSettings, downtime: Array) -> list[str]:
    doubts = (undated_rounds, free_repairs, stale_start)
    return unpriced(settings, bool(downtime.any())) + [t for ask in doubts for t in ask(settings)]


def _tables(settings: FleetSettings, years: list[dict[str, Any]], period: str) -> list[Table]:
    def span(spread: Mapping[str, float]) -> str:
        return f"{rough(spread['p10'])} to {rough(spread['p90'])}"

    def label(year: Mapping[str, Any]) -> str:
        return f"{year['year']}, from {year['from']}" if year["from"] else str(year["year"])

    rows: list[list[Cell]] = [
        [
            label(year),
            *(money(year["cost"][key], settings.currency) for key in ("mean", "p10", "p90")),
            f"{rough(year['failures'])} ({span(year['failures_range'])})",
            rough(year["preventive"]["mean"]),
        ]
        for year in years
    ]
    header = [period, "Expected cost", "10%", "90%", "Failures (10% to 90%)", "Preventive jobs"]
    tables = [Table("Budget", header, rows)]
    worked = "Hours" if settings.hour else settings.time_unit.capitalize()
    for key, title in (("spares", "Spares used"), ("work", f"{worked} of work")):
        if names := list(years[0][key]):
            rows = [
                [label(year), *(f"{rough(s['mean'])} ({span(s)})" for s in year[key].values())]
                for year in years
            ]
            tables.append(Table(f"{title}, with the 10% and 90% points", [period, *names], rows))
    return tables


def _flat(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = float(f"{value:.6g}") if isinstance(value, float) else value
    return flat
