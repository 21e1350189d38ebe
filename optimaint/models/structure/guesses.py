"""Where the searches start, from the structure's own scale of risk."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from optimaint.models.structure.knowledge import Knowledge
from optimaint.models.structure.policies import SCORES, SHARE, WEIGHTS
from optimaint.models.structure.settings import StructureSettings
from optimaint.models.structure.simulation.rules import LEAST_CHANCE, risk
from optimaint.protocol.abilities import Tuning

_FIRST_VISITS = (0.07, 0.15, 0.22, 0.3, 0.4, 0.55, 0.7)  # as shares of the life
_KEEN = 0.2  # of the life: a rule that starts sooner
_SELDOM = -2.0  # a constant for what the plain rule never does, from which steps can come back
_BOLDNESS = 0.15  # a first step moves a threshold by about this power of ten
_OWN_TERM = {"visit": "structure", "repair": "risk", "inspect": "risk"}
_STRIDES = {"age": 2.0, "end": 4.0, "failed": 0.5, "best": 0.5}

Terms = dict[str, float]


def thresholds(settings: StructureSettings) -> list[dict[str, float]]:
    """Plain rules that first visit at various ages, inspect most parts, and repair after a find.

    The keenest work on to the end, as a limit on the yearly risk needs.
    """
    years = {int(share * settings.life) for share in _FIRST_VISITS}
    return [
        {
            "visit": 10 ** usual["structure"],
            "repair": 10 ** (0.7 * cracked["risk"] + 0.3 * usual["risk"]),
            "inspect": max(10 ** (usual["risk"] - 0.3), LEAST_CHANCE),
            "last_year": int((1 if year < _KEEN * settings.life else 0.85) * settings.life) - 1,
        }
        for year, (usual, cracked) in enumerate(_untouched(settings))
        if year in years
    ]


def tuning(settings: StructureSettings, plain: Mapping[str, float]) -> Tuning:
    """Each step changes one weight, and keeps the score of a typical part at its threshold.

    So the steps hardly disturb each other. None scales a whole score, which would change nothing.
    """
    levels = {score: math.log10(plain[score]) for score in SCORES}
    usual, cracked = _at_first_visit(settings, levels["visit"])
    centre, steps = {SHARE: 0.5}, [{SHARE: 1.0}]
    for score, typical in zip(SCORES, (usual, cracked, usual), strict=True):
        own, constant = f"{score}_{_OWN_TERM[score]}", f"{score}_constant"
        # The weight on the end of the life stands in for the last year of work.
        end = -min((settings.life - 1 - plain["last_year"]) / 2, 20)
        start = -levels[score] - end * typical["end"] if plain[score] < 1 else _SELDOM
        centre |= {own: 1.0, constant: start, f"{score}_end": end}
        steps.append({constant: 1.0})
        for name in WEIGHTS:
            if name.startswith(score) and name not in (own, constant):
                steps.append(_step(score, name.split("_", 1)[1], typical))
    rows = np.array(
        [[row.get(name, 0.0) for name in (*WEIGHTS, SHARE)] for row in (centre, *steps)]
    )
    keener = np.array([len(step) == 1 and SHARE not in step for step in steps]) / _BOLDNESS
    return Tuning(rows[0], _BOLDNESS * rows[1:], keener)


def _step(score: str, term: str, typical: Terms) -> dict[str, float]:
    stride, own = _STRIDES.get(term, 1.0), _OWN_TERM[score]
    step = {f"{score}_{term}": stride, f"{score}_constant": -stride * typical[term]}
    if term not in ("age", "end", "others"):  # it rises with the score's own term, so they trade
        step[f"{score}_{own}"] = -stride
        step[f"{score}_constant"] += stride * typical[own]
    return step


def _at_first_visit(settings: StructureSettings, level: float) -> tuple[Terms, Terms]:
    """But between a sixth and a half of the life, where the parts are typical."""
    for year, terms in enumerate(_untouched(settings)):
        is_due = year >= settings.life // 6 and terms[0]["structure"] > level
        if is_due or year >= settings.life // 2:
            break
    return terms


def _untouched(settings: StructureSettings) -> Iterator[tuple[Terms, Terms]]:
    """By year: the terms of a part that was left alone, and of one just found to be cracked."""
    alone = settings.model_copy(update={"correlation": 0.0})
    structure = Knowledge(alone)
    for year in range(settings.life):
        cracked = Knowledge(alone.model_copy(update={"parts": 1, "needed": 1}))
        for _ in range(year):
            cracked.grow()
        cracked.observe(0, found=True)
        usual = _terms(structure)
        yield usual, _terms(cracked) | {"others": usual["others"]}
        structure.grow()


def _terms(known: Knowledge) -> Terms:
    life, (short, long) = known.settings.life, known.settings.look_ahead
    now, soon, later = (known.failed(years)[0] for years in (0, short, long))
    chances = dict.fromkeys(("risk", "worst", "best"), risk(now, soon)) | {
        "structure": risk(known.structure_failed(), known.structure_failed(short)),
        "long_risk": risk(now, later),
        "find": known.find()[0],
        "failed": now,
        "others": soon,
    }
    logs = {term: math.log10(min(max(x, LEAST_CHANCE), 0.9)) for term, x in chances.items()}
    return logs | {"age": 0.5, "end": min(3 / life, 1)}
