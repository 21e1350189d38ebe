"""A rule in words and tables."""

from collections.abc import Mapping

from optimaint.base.exhibit import Cell, Table
from optimaint.base.text import counted, listed, number
from optimaint.models.structure.knowledge import INSPECT, REPAIR, Knowledge
from optimaint.models.structure.policies import SCORES, SHARE, TERMS, rules
from optimaint.models.structure.settings import StructureSettings

_MOST_TOLD = 3  # years of work, in a sentence
_NO_WORK = "Do not inspect, and make no repair."


def describe(settings: StructureSettings, policy: Mapping[str, float]) -> str:
    if settings.policy == "periodic":
        return _periodic(settings, int(policy["interval"]), int(policy["count"]))
    work = while_clear(settings, policy)
    if not work:  # with no inspection there is no find, so this is the only way that it goes
        return _NO_WORK
    if settings.policy == "thresholds":
        return _thresholds(settings, policy)
    told = [_told(*year) for year in work[:_MOST_TOLD]]
    if rest := work[_MOST_TOLD:]:
        told.append(f"and has work in {counted(len(rest), 'later year')}")
    return (
        "Each year, let the rule's scores say whether to visit, and what to repair and inspect. "
        f"While no crack is found, it {'; '.join(told)}."
    )


def _told(year: int, inspections: int, repairs: int) -> str:
    work = (("inspects", inspections), ("repairs", repairs))
    done = [f"{verb} {counted(parts, 'part')}" for verb, parts in work if parts]
    return f"{listed(done)} in year {year}"


def _periodic(settings: StructureSettings, interval: int, count: int) -> str:
    if not count or interval >= settings.life:
        return _NO_WORK
    worst = f"the {f'{count:,} parts' if count > 1 else 'part'} most likely to have failed"
    which = "every part" if count == settings.parts else worst
    often = "Every year" if interval == 1 else f"Every {interval} years"
    return f"{often}, inspect {which}. Repair a part in the year after a find."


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


def while_clear(settings: StructureSettings, policy: Mapping[str, float]) -> list[list[int]]:
    """Each year with work if no crack is ever found, with its inspections and repairs."""
    known, rule, work = Knowledge(settings), rules(settings, policy), []
    for year in range(settings.life):
        actions = known.orders(rule).actions
        if actions.any():
            work.append([year, *(int(sum(actions == kind)) for kind in (INSPECT, REPAIR))])
        known.follow(actions)
    return work


def tables(settings: StructureSettings, policy: Mapping[str, float]) -> list[Table]:
    if not (work := while_clear(settings, policy)):
        return []
    calendar = Table("The work while no crack is found", ["Year", "Inspect", "Repair"], work)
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
    return [calendar, Table(title, ["Term (logs to base 10)", "Visit", "Repair", "Inspect"], rows)]
