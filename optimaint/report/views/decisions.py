"""A policy's decisions in words, and how they differ from today's."""

import re
import shlex
from collections import Counter
from collections.abc import Mapping, Sequence

from optimaint.base.exhibit import Table
from optimaint.base.text import is_sign, money, number
from optimaint.results.names import decision_name, decision_value
from optimaint.results.records import Evaluation, Quantity, StudyRecord

Choices = Mapping[str, float | str]
_MOST_IN_A_CELL = 4


def pairs(decision: Choices) -> str:
    """As in `y1=0.1 y2=0.08`, which `--at` takes."""
    shown = (f"{k}={v if isinstance(v, str) else f'{v:.15g}'}" for k, v in decision.items())
    return " ".join(map(_quoted, shown)) or "none"


def in_words(study: StudyRecord, decision: Choices) -> str:
    """As in `seal age 320 days, fitters count 2`."""
    units = {quantity.name: quantity.unit for quantity in study.decisions}
    shown = (
        f"{decision_name(name)} {v if isinstance(v, str) else number(v, 6)} {units.get(name, '')}"
        for name, v in decision.items()
    )
    return ", ".join(text.strip() for text in shown) or "none"


def are_few(decisions: Sequence[Choices]) -> bool:
    """Whether each policy fits in a table's cell."""
    return all(len(decision) <= _MOST_IN_A_CELL for decision in decisions)


def differing(study: StudyRecord, title: str, policies: Mapping[str, Choices]) -> list[Table]:
    """A column for each policy, and a row for each decision on which they differ, if any."""
    chosen = list(policies.values())
    names = {name: None for decision in chosen for name in decision}
    moved = [name for name in names if len({decision.get(name) for decision in chosen}) > 1]
    rows = side_by_side(study, moved, *chosen)
    return [Table(title, ("", *policies), rows)] if rows else []


def changes(point: Evaluation) -> list[Table]:
    if point.current is None:
        return []
    policies = {"Today": point.current.decision, "This policy": point.decision}
    return differing(point.study, "What changes from today", policies)


def side_by_side(study: StudyRecord, names: Sequence[str], *chosen: Choices) -> list[list[str]]:
    known = {quantity.name: quantity for quantity in study.decisions}
    labels = Counter(quantity.label for quantity in study.decisions)
    rows = []
    for name in names:
        quantity = known.get(name, Quantity(name, name, ""))  # today's may have another form
        values = [decision.get(name) for decision in chosen]
        cells = [_spoken(value, quantity.unit) for value in values]
        if len(set(cells)) == 1 < len(set(values)):  # rounding would hide the difference
            cells = [f"{number(float(v or 0), 6)} {quantity.unit}".strip() for v in values]
        label = f"{quantity.label} ({name})" if labels[quantity.label] > 1 else quantity.label
        rows.append([label, *cells])
    return rows


def _quoted(pair: str) -> str:
    return pair if re.fullmatch(r"[\w.=+-]+", pair) else shlex.quote(pair)


def _spoken(value: float | str | None, unit: str) -> str:
    if value is None:
        return "not used"
    if isinstance(value, str):
        return value
    if (rate := re.fullmatch(r"(\D+)(\d+)?/(\w+)", unit)) and is_sign(rate[1]):  # as `$1000/day`
        return f"{money(value * int(rate[2] or 1), rate[1])} per {rate[3]}"
    return decision_value(value, unit)
