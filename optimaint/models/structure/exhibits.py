"""A rule in words and tables, and its work and risk year by year."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from scipy.special import stdtrit

from optimaint.base.exhibit import Cell, Exhibit, Table
from optimaint.base.text import counted, listed, money, number
from optimaint.models.structure import figures
from optimaint.models.structure.knowledge import INSPECT, REPAIR, Knowledge
from optimaint.models.structure.policies import SCORES, SHARE, TERMS, rules
from optimaint.models.structure.settings import StructureSettings
from optimaint.protocol import Array

_MOST_TOLD = 5  # years of work, in a sentence


def describe(settings: StructureSettings, policy: Mapping[str, float]) -> str:
    if settings.policy == "periodic":
        return _periodic(settings, int(policy["interval"]), int(policy["count"]))
    work = while_clear(settings, policy)
    if not work:  # with no inspection there is no find, so this is the only way that it goes
        return "Do not inspect, and make no repair."
    if settings.policy == "thresholds":
        return _thresholds(settings, policy)
    told = [_told(*year) for year in work[:_MOST_TOLD]]
    more = (
        f", and works in {counted(len(work) - len(told), 'more year')}" if work[len(told) :] else ""
    )
    return (
        "Each year, let the rule's scores say whether to visit, and what to repair and inspect. "
        f"While no crack is found, it {'; '.join(told)}{more}."
    )


def _told(year: int, inspections: int, repairs: int) -> str:
    work = (("inspects", inspections), ("repairs", repairs))
    done = [f"{verb} {counted(parts, 'part')}" for verb, parts in work if parts]
    return f"{listed(done)} in year {year}"


def _periodic(settings: StructureSettings, interval: int, count: int) -> str:
    if not count or interval >= settings.life:
        return "Do not inspect, and make no repair."
    which = (
        "every part"
        if count == settings.parts
        else f"the {counted(count, 'part')} most likely to have failed"
    )
    often = "Every year" if interval == 1 else f"Every {interval} years"
    return f"{often}, inspect {which.replace('the 1 ', 'the ')}. Repair a part in the year after a find."


def _thresholds(settings: StructureSettings, policy: Mapping[str, float]) -> str:
    level = {score: f"{number(100 * policy[score], 4)}%" for score in SCORES}
    steps = [
        f"{verb} each {which}part whose own is above {level[verb]}"
        for verb, which in (("repair", ""), ("inspect", "other " if policy["repair"] < 1 else ""))
        if policy[verb] < 1 and (verb == "repair" or policy["inspect"] < policy["repair"])
    ]
    return (
        f"Up to year {policy['last_year']:g}, visit when the structure's chance of failing within "
        f"{counted(settings.look_ahead[0], 'year')} is above {level['visit']}. "
        f"Then {', and '.join(steps)}."
    )


def while_clear(
    settings: StructureSettings, policy: Mapping[str, float]
) -> list[tuple[int, int, int]]:
    """Each year with work if no crack is ever found, with its inspections and repairs."""
    known, rule, work = Knowledge(settings), rules(settings, policy), []
    for year in range(settings.life):
        actions = known.orders(rule).actions
        if actions.any():
            work.append((year, int(sum(actions == INSPECT)), int(sum(actions == REPAIR))))
        known.follow(actions)
    return work


def tables(settings: StructureSettings, policy: Mapping[str, float]) -> list[Table]:
    if not (work := while_clear(settings, policy)):
        return []
    calendar = Table("The work while no crack is found", ("Year", "Inspect", "Repair"), work)
    if settings.policy != "adaptive":
        return [calendar]
    rows: list[list[Cell]] = [
        [words, *(policy.get(f"{score}_{term}") for score in SCORES)]
        for term, words in TERMS.items()
    ]
    rows.append(
        ["(share of an inspected part that counts among the others)", None, *[policy[SHARE]] * 2]
    )
    title = "The rule's scores: add weight × term, and act above 0"
    return [calendar, Table(title, ("Term (logs to base 10)", "Visit", "Repair", "Inspect"), rows)]


def profile(settings: StructureSettings, blocks: Mapping[str, Array], samples: int) -> Exhibit:
    """From the means of independent blocks, by block and year."""
    years: list[dict[str, Any]] = [{"year": year} for year in range(settings.life)]
    for name, values in blocks.items():
        margins = (
            stdtrit(len(values) - 1, 0.975) * values.std(axis=0, ddof=1) / math.sqrt(len(values))
        )
        for entry, mean, margin in zip(years, values.mean(axis=0), margins, strict=True):
            entry[name] = {
                "mean": mean.item(),
                "low": max(mean - margin, 0.0),
                "high": mean + margin,
            }
    dearest = max(years, key=lambda year: year["spending"]["mean"])
    riskiest = max(years, key=lambda year: year["annual_failure_probability"]["mean"])
    headline = (
        f"Expect to spend most in year {dearest['year']}: "
        f"{_ranged(dearest['spending'], partial(money, currency=settings.currency))}. The chance of "
        f"failure is highest in year {riskiest['year']}: {_ranged(riskiest['annual_failure_probability'])}."
    )
    header = (
        "Year",
        "Chance of a visit",
        "Inspections",
        "Repairs",
        "Spending",
        "Chance of failure",
    )
    rows = [[year["year"], *(_ranged(year[name]) for name in blocks)] for year in years]
    return Exhibit(
        headline,
        [
            f"Means of {samples:,} simulated lives, with their 95% intervals. Money is not discounted."
        ],
        [Table("Year by year", header, rows)],
        {"years": years, "samples": samples},
        {"profile": partial(figures.draw_profile, years, settings.currency)},
    )


def _ranged(figure: Mapping[str, float], show: Any = partial(number, digits=3)) -> str:
    mean, low, high = (show(figure[key]) for key in ("mean", "low", "high"))
    return mean if low == high else f"{mean} ({low} to {high})"
