"""The plan: each part's next job under a policy, soonest first."""

import math
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from functools import partial
from typing import Annotated, Any

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.exhibit import Cell, Exhibit, Table
from optimaint.base.sheets import table_csv
from optimaint.base.text import counted, duration, listed, rough
from optimaint.models.fleet.describing.assumptions import equipment_assumptions
from optimaint.models.fleet.describing.sentences import spoken_time
from optimaint.models.fleet.describing.warnings import stale_start
from optimaint.models.fleet.planning.calendar_file import Event, calendar_text
from optimaint.models.fleet.planning.due_job import DueJob, chance, verb_for
from optimaint.models.fleet.planning.figures import draw_timeline, draw_workload
from optimaint.models.fleet.planning.risk import risk
from optimaint.models.fleet.policy.policy import ComponentPolicy, resolve
from optimaint.models.fleet.settings.ages import Standing, standing
from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.start import Day, Start
from optimaint.models.fleet.settings.times import Time, times_in
from optimaint.protocol import Array
from optimaint.protocol.settings import OneOrList, Settings
from optimaint.tables.words import quote

_ROUNDS = {"inspect": "inspected", "block": "serviced"}  # the date that each goes by
_SHOWN = 25  # jobs in the table; the files and the JSON have all


class FleetState(Settings):
    """For a study with no register."""

    today: Day | None = None
    """The date from which the plan counts."""
    age: Annotated[tuple[Time, ...], OneOrList] = ()
    """One age for all parts, or each part's in turn, unit by unit."""


def advise(
    settings: FleetSettings, policy: Mapping[str, float], state: Mapping[str, Any], name: str
) -> Exhibit:
    """`name` is the study's."""
    parts, today, origin = _today(settings, state)
    roster, jobs, unused = settings.roster, list[DueJob](), list[str]()
    pairs = list(zip(settings.components, resolve(settings, policy).components, strict=True))
    for place, pair in enumerate(pairs):
        own = roster.parts_of(place)
        jobs += _next_jobs(settings, parts, own, today, *pair)
        unused += _passed_over(settings, parts, own, *pair)
    jobs.sort(key=lambda job: (job.due_in, job.action != "corrective", -job.overdue, -job.risk))
    unplanned = [component.name for component, chosen in pairs if chosen.policy == "failure"]
    figures = {"timeline": partial(draw_timeline, jobs, settings, today)}
    if len(jobs) > _SHOWN:
        figures["workload"] = partial(draw_workload, jobs, settings, today)
    data = {
        "today": today.isoformat(),
        "time_unit": settings.time_unit,
        "plan": [job._asdict() for job in jobs],
    }
    return Exhibit(
        _headline(jobs, settings),
        [origin, *_findings(settings, jobs, unplanned)],
        [_table(jobs, settings)] if jobs else [],
        data,
        figures if jobs else {},
        [*stale_start(settings), *unused],
        files=_files(jobs, settings, today, name),
        assumptions=[
            f"The plan starts from the equipment as of {today}.",
            *equipment_assumptions(settings),
        ],
    )


def _findings(settings: FleetSettings, jobs: list[DueJob], unplanned: list[str]) -> Iterator[str]:
    planned = [job for job in jobs if job.due_in > 0 and job.risk > 0]
    if len(planned) == 1:
        yield f"The risk that {planned[0].subject} fails first is {chance(planned[0].risk)}."
    elif planned:
        worst = max(planned, key=lambda job: job.risk)
        yield (
            f"Expect {rough(sum(job.risk for job in planned), 2)} of the "
            f"{counted(len(planned), 'part')} to fail before the job is due. The highest risk is "
            f"{chance(worst.risk)}, for {worst.subject}."
        )
    if unplanned:
        yield f"Run to failure, with no planned work: {listed(unplanned)}."
    if late := sum(job.due_in >= (settings.horizon or math.inf) for job in jobs):
        horizon = spoken_time(settings.horizon or 0, settings)
        yield f"Due only after the horizon of {horizon}: {counted(late, 'job')}."
    if jobs:
        yield (
            "The plan holds each part's next job. It takes every unit to run without a stop, and "
            "no job to wait for people, spares or weather."
        )


def _passed_over(
    settings: FleetSettings,
    parts: Standing,
    own: np.ndarray,
    component: Component,
    chosen: ComponentPolicy,
) -> Iterator[str]:
    """What the register says of a component, and its policy cannot go by."""
    name, task = quote(component.name), _ROUNDS.get(chosen.policy)
    known = {key: ~np.isnan(_since(settings, parts.row[own], key)) for key in _ROUNDS.values()}
    ages = parts.age[own]
    if task is None and component.failing != "never" and any(map(np.any, known.values())):
        yield (
            f"When {name} was last inspected or serviced is not used, since the policy "
            f"'{chosen.policy}' has no rounds."
        )
    if task is None:
        return
    if component.first is not None and known[task].any():
        yield f"The rounds of {name} count from when it was last {task}, and not from its 'first'."
    elif component.first is None and (undated := int((~known[task] & (ages > 0)).sum())):
        yield (
            f"Nothing says when {counted(undated, 'part')} of {name} had the last round, so the "
            "next is a whole interval from today. Set 'first', or give a register with a column "
            f"'Last {task}'."
        )


def _since(settings: FleetSettings, rows: np.ndarray, key: str) -> Array:
    """For these rows of the register, the time since it was `inspected` or `serviced`, or NaN."""
    register = settings.start.parts if settings.start else ()
    return np.array([getattr(register[row], key) if row >= 0 else None for row in rows], float)


def _today(settings: FleetSettings, given: Mapping[str, Any]) -> tuple[Standing, date, str]:
    """The parts, the date, and a sentence on where they come from."""
    with times_in(settings.time_unit):
        state = FleetState.parse(given)
    start, parts = settings.start or Start(), standing(settings)
    if given and start.parts:
        raise InputError(
            "The study's register gives the state. Give no other, or change the register."
        )
    today = date.fromisoformat(state.today) if state.today else start.day or date.today()
    origin = "with every part new, since the study has no register"
    if state.age:
        if len(state.age) not in (1, parts.age.size):
            raise InputError(f"age: give one, or one for each of the {parts.age.size:,} parts.")
        parts.age[:], origin = state.age, "from the ages given"
    elif start.parts:
        origin = f"from {start.origin}"
    return parts, today, f"As of {today}, {origin}."


def _next_jobs(
    settings: FleetSettings,
    parts: Standing,
    own: np.ndarray,
    today: date,
    component: Component,
    chosen: ComponentPolicy,
) -> Iterator[DueJob]:
    roster = settings.roster
    age, state, rows = (values[own] for values in parts[1:])
    due, overdue = np.full(len(age), np.inf), np.zeros(len(age))
    unseen = np.zeros(len(age))
    action = np.full(len(age), "inspection" if chosen.policy == "inspect" else "preventive")
    if chosen.age is not None:
        due, overdue = (chosen.age - age).clip(0), (age - chosen.age).clip(0)
    elif chosen.first is not None and chosen.interval:
        since = _since(settings, rows, _ROUNDS[chosen.policy])
        left = np.where(np.isnan(since), chosen.first, chosen.interval - since)
        due, overdue = left.clip(0), (-left).clip(0)
        if component.hidden:  # it may have failed at any time since it was last seen to work
            unseen = np.where(np.isnan(state), np.minimum(np.nan_to_num(since), age), 0)
    if "preventive" in component.tasks_under(chosen.policy):
        found = state >= (1 if component.failing == "delay" else chosen.threshold or np.inf)
        due[found], action[found] = 0, "preventive"
    failed = np.isinf(state)
    due[failed], overdue[failed], action[failed] = 0, 0, "corrective"
    wanted = np.flatnonzero(np.isfinite(due))
    if not len(wanted):
        return
    known = np.where(failed, np.nan, state)[wanted]
    risks = risk(component, (age - unseen)[wanted], known, (unseen + due)[wanted])
    register = settings.start.parts if settings.start else ()
    for part, at_risk in zip(wanted.tolist(), risks.tolist(), strict=True):
        unit, place = roster.unit[own[part]], roster.place[own[part]]
        name = register[rows[part]].part if rows[part] >= 0 else ""
        yield DueJob(
            unit=parts.units[unit],
            component=component.name,
            part=name or (str(place + 1) if component.count > 1 else ""),
            action=str(action[part]),
            verb=verb_for(component, action[part]),
            due_in=float(due[part]),
            date=_date(today, float(due[part]), settings),
            overdue=float(overdue[part]),
            age=float(age[part]),
            risk=at_risk,
            cost=component.tasks[str(action[part])].cost,
        )


def _date(today: date, time: float, settings: FleetSettings) -> str | None:
    if settings.hour is None:
        return None
    days = math.floor(time / settings.hour / 24 + 1e-9)
    return (today + timedelta(days)).isoformat() if days < (date.max - today).days else None


def _headline(jobs: list[DueJob], settings: FleetSettings) -> str:
    if not jobs:
        return "No work is planned: every part runs to failure."
    first, together = jobs[0], sum(job.due_in == jobs[0].due_in for job in jobs)
    when = "now" if not first.due_in else f"in {duration(first.due_in, settings.time_unit)}"
    when += f", on {first.date}" if first.due_in and first.date else ""
    if together > 1:
        return f"{together:,} jobs are due {when}. First: {first.verb.lower()} {first.subject}."
    return f"{first.title} {when}."


def _table(jobs: list[DueJob], settings: FleetSettings) -> Table:
    unit = settings.time_unit
    header = ["Date", f"Due in ({unit})", "Unit", "Part", "Work", f"Age ({unit})", "Risk by then"]
    rows: list[list[Cell]] = [
        [
            job.date,
            rough(job.due_in) if job.due_in else "overdue" if job.overdue else "now",
            job.unit,
            job.name,
            job.verb,
            f"{job.age:,.0f}" if job.age >= 100 else rough(job.age),
            chance(job.risk) if job.due_in or job.risk else "",
        ]
        for job in jobs[:_SHOWN]
    ]
    title = "Plan" if len(jobs) <= _SHOWN else f"Plan, the first {_SHOWN} of {len(jobs):,} jobs"
    undated = settings.hour is None
    return Table(title, header[undated:], [row[undated:] for row in rows])


def _files(jobs: list[DueJob], settings: FleetSettings, today: date, name: str) -> dict[str, str]:
    unit = settings.time_unit
    rows = ([*(round(v, 6) if isinstance(v, float) else v for v in job), unit] for job in jobs)
    files = {"plan.csv": table_csv([*DueJob._fields, "time_unit"], rows)}
    events = [
        Event(
            key=repr((name, job.unit, job.component, job.part, job.action)),
            day=date.fromisoformat(job.date),
            summary=job.title,
            description=f"Age on {today}: {duration(job.age, unit)}."
            + (f" Overdue by {duration(job.overdue, unit)}." if job.overdue else "")
            + (f" Risk of failure before then: {chance(job.risk)}." if job.due_in else ""),
        )
        for job in jobs
        if job.date
    ]
    return files | ({"plan.ics": calendar_text(events)} if events else {})
