"""What a rule orders this year, given the record of past inspections and repairs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optimaint.base.exhibit import Cell, Exhibit, Table
from optimaint.base.text import abridged, counted, number
from optimaint.models.structure.history import History, StructureState, replayed
from optimaint.models.structure.knowledge import ACTIONS, INSPECT, REPAIR, Orders
from optimaint.models.structure.settings import StructureSettings
from optimaint.models.structure.simulation.rules import risk


def advise(settings: StructureSettings, rule: Any, state: StructureState) -> Exhibit:
    history = replayed(settings, state)
    known, short = history.known, min(settings.look_ahead[0], settings.life - history.known.year)
    orders = known.orders(rule)
    is_scored = settings.policy == "adaptive"
    parts = _parts(history, orders, has_scores=is_scored and orders.visit_score > 0)
    failed = known.structure_failed()
    this_year, soon = (risk(failed, known.structure_failed(years)) for years in (1, short))
    lines = [
        f"Left alone, the structure fails this year with probability {number(this_year, 3)}, and "
        f"within {counted(short, 'year')} with {number(soon, 3)}. Going by the record alone, the "
        f"probability that it has failed already is {number(failed, 3)}.",
        *_reason(settings, orders),
        *history.remarks,
    ]
    data: dict[str, Any] = {
        "year": history.origin + known.year,
        "repair": [part["part"] for part in parts if part["action"] == ACTIONS[REPAIR]],
        "inspect": [part["part"] for part in parts if part["action"] == ACTIONS[INSPECT]],
        "failure_probability": failed,
        "annual_failure_probability": this_year,
        "risk": soon,
        "visit_score": orders.visit_score if is_scored else None,
        "parts": parts,
    }
    headline = _headline(data["year"], data["repair"], data["inspect"], settings.parts)
    warnings = [*history.warnings, *_left_cracked(history, orders)]
    return Exhibit(headline, lines, [_table(parts, short)], data, warnings=warnings)


def _parts(history: History, orders: Orders, has_scores: bool) -> list[dict[str, Any]]:
    """Worst first, which is how the rule goes through them."""
    seen, next_year = orders.parts, history.known.failed(1)
    return [
        {
            "part": history.names[place],
            "action": ACTIONS[orders.actions[place]],
            "last_work": history.last_work[place],
            "failure_probability": float(seen["now"][place]),
            "annual_failure_probability": float(risk(seen["now"][place], next_year[place])),
            "risk": float(risk(seen["now"][place], seen["soon"][place])),
            "find_probability": float(seen["find"][place]),
            "repair_score": float(seen["repair_score"][place]) if has_scores else None,
            "inspect_score": float(seen["inspect_score"][place]) if has_scores else None,
        }
        for place in np.argsort(-seen["rank"], kind="stable")
    ]


def _headline(year: int, repair: Sequence[str], inspect: Sequence[str], parts: int) -> str:
    def named(names: Sequence[str]) -> str:
        if len(names) == parts > 1:
            return f"all {parts:,} parts"
        if len(names) > 8:
            return f"the {len(names):,} parts that the table marks"
        return f"{'parts' if len(names) > 1 else 'part'} {abridged(names)}"

    work = [f"{verb} {named(x)}" for verb, x in (("repair", repair), ("inspect", inspect)) if x]
    return f"In year {year}, {'; '.join(work) or 'do nothing'}."


def _reason(settings: StructureSettings, orders: Orders) -> list[str]:
    if settings.policy == "periodic":
        return []
    seen = f"The rule puts the structure's risk at {number(orders.risk, 3)}"
    seen += ", taking the parts as independent" if settings.correlation else ""
    if settings.policy == "thresholds":
        return [f"{seen}."]
    return [
        f"{seen}. Its visit score is {orders.visit_score:.2f}; above 0 it goes through the parts."
    ]


def _left_cracked(history: History, orders: Orders) -> list[str]:
    places = np.flatnonzero(history.known.cracked & (orders.actions != REPAIR))
    if not len(places):
        return []
    return [
        f"The rule leaves a known crack in {abridged([history.names[p] for p in places])}. It "
        "knows neither a crack's measured depth nor your code's duty to repair."
    ]


def _table(parts: list[dict[str, Any]], short: int) -> Table:
    columns = {
        "part": "Part",
        "action": "Action",
        "last_work": "Last work",
        "failure_probability": "Has failed",
        "risk": f"Fails within {counted(short, 'year')}",
        "find_probability": "Chance of a find",
        "repair_score": "Repair score",
        "inspect_score": "Inspect score",
    }
    shown = [key for key in columns if any(part[key] is not None for part in parts)]
    rows = [[_cell(part[key]) for key in shown] for part in parts]
    return Table("The parts, worst first", [columns[key] for key in shown], rows)


def _cell(value: Cell) -> Cell:
    return float(f"{value:.3g}") if isinstance(value, float) else value
