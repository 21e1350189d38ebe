"""The three forms of policy: their decisions, and the rules that those stand for."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from optimaint.kernels.records import table
from optimaint.models.structure.settings import StructureSettings
from optimaint.models.structure.simulation.rules import LEAST_CHANCE, Rule
from optimaint.protocol import Choices, Decision

PERIODIC = ("interval", "count")
THRESHOLDS = ("visit", "repair", "inspect", "last_year")

TERMS = {
    "constant": "1",
    "structure": "log of the structure's risk",
    "worst": "log of the worst part's risk",
    "best": "log of the best part's risk",
    "risk": "log of the part's risk",
    "long_risk": "log of its risk over the long look-ahead",
    "find": "log of its chance of a find",
    "failed": "log of its chance of having failed",
    "others": "log of the others' mean chance of having failed soon",
    "age": "share of the life that has passed",
    "end": "1 / years left",
}
SCORES = ("visit", "repair", "inspect")
WEIGHTS = tuple(
    name
    for score in SCORES
    for term in TERMS
    if (name := f"{score}_{term}") in Rule.__annotations__
)
SHARE = "inspected_share"
NEVER = -1_000.0
"""A constant that keeps a score below zero."""


def form_of(choices: Choices) -> str | None:
    """The form that has all of these decisions, if there is one."""
    forms = {"periodic": PERIODIC, "thresholds": THRESHOLDS, "adaptive": (*WEIGHTS, SHARE)}
    return next((form for form, names in forms.items() if choices and {*choices} <= {*names}), None)


def periodic(settings: StructureSettings) -> list[Decision]:
    life, parts = settings.life, settings.parts
    return [
        Decision(
            "interval", 1, life, label="Interval", unit="years", integer=True, reach=(1, life)
        ),
        Decision("count", 0, parts, label="Parts inspected", integer=True, reach=(0, parts)),
    ]


def thresholds(settings: StructureSettings, starts: list[dict[str, float]]) -> list[Decision]:
    """Each range goes well below the lowest of the `starts`."""
    labels = {
        "visit": "Structure's risk for a visit",
        "repair": "Part's risk for a repair",
        "inspect": "Part's risk for an inspection",
    }
    decisions = []
    for name, label in labels.items():
        lowest = 10.0 ** math.floor(math.log10(min(start[name] for start in starts)) - 1)
        low = max(lowest, LEAST_CHANCE)
        decisions.append(Decision(name, low, 1, label=label, log=True, reach=(LEAST_CHANCE, 1)))
    last = settings.life - 1
    label = "Last year of work"
    return [*decisions, Decision("last_year", 0, last, label=label, integer=True, reach=(0, last))]


def adaptive() -> list[Decision]:
    weights = []
    for name in WEIGHTS:
        score, term = name.split("_", 1)
        most = -NEVER if term == "constant" else 50
        label = f"{score.capitalize()} score: {term.replace('_', ' ')}"
        weights.append(Decision(name, -most, most, label=label, reach=(-most, most)))
    return [*weights, Decision(SHARE, 0, 1, label="Share left by an inspection", reach=(0, 1))]


def idle(form: str, choices: Choices) -> Choices:
    """The like policy that does no work."""
    if form == "adaptive":
        return dict.fromkeys(choices, 0.0) | {"visit_constant": NEVER}
    return {**choices, **({"count": 0} if form == "periodic" else {"visit": 1.0})}


def rules(settings: StructureSettings, policies: Mapping[str, Any]) -> Any:
    """The kernel's table of rules, from a value or an array of values for each decision."""
    count, (short, long) = np.size(next(iter(policies.values()))), settings.look_ahead
    columns = dict(policies)
    if settings.policy == "periodic":
        columns = {"interval": policies["interval"], "slots": policies["count"]}
    elif settings.policy == "thresholds":
        columns = {"visit_structure": 1, "repair_risk": 1, "inspect_risk": 1}
        columns["last_year"] = policies["last_year"]
        for score in SCORES:
            level = policies[score]
            columns[f"{score}_constant"] = np.where(level < 1, -np.log10(level), NEVER)
    return table(
        Rule, count, **{"short": short, "long": long, "last_year": settings.life} | columns
    )
