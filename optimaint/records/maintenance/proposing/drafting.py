"""One pass of the rules over a record, from its tables to all that a reading must say."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from optimaint.base.errors import InputError
from optimaint.records import roles
from optimaint.records.maintenance.events import ANY, FAILURES, Event
from optimaint.records.maintenance.loading.cells import is_filled
from optimaint.records.maintenance.loading.choosing import POOLED
from optimaint.records.maintenance.observations import Options
from optimaint.records.maintenance.proposing import assumptions, single
from optimaint.records.maintenance.proposing.columns import covariates
from optimaint.records.maintenance.proposing.columns.counts import find_counts
from optimaint.records.maintenance.proposing.columns.events import (
    is_coded,
    refuse_unclear,
    rows_with,
)
from optimaint.records.maintenance.proposing.columns.items import matching_components
from optimaint.records.maintenance.proposing.columns.joining import join
from optimaint.records.maintenance.proposing.columns.outcomes import ways_to_tell
from optimaint.records.maintenance.proposing.columns.parts import Parts, traced
from optimaint.records.maintenance.proposing.columns.registers import with_register
from optimaint.records.maintenance.proposing.columns.work import duration_unit, find_work
from optimaint.records.maintenance.proposing.draft import Draft, draw_up, is_calendar
from optimaint.records.maintenance.proposing.entries import words_for
from optimaint.records.maintenance.proposing.evidence import Evidence
from optimaint.records.maintenance.proposing.following import Following
from optimaint.records.maintenance.proposing.kinds import find_kind
from optimaint.records.maintenance.terms import LAYOUTS
from optimaint.tables.table import Column, DataTable, conditions
from optimaint.tables.words import fold, option, quote, some


@dataclass
class Findings:
    """`keys` are the reading's own. `words` says what each entry means, or "*" every row."""

    draft: Draft
    keys: dict[str, Any]
    words: dict[str, str] = field(default_factory=dict)
    covariates: list[Column] = field(default_factory=list)
    has_layout: bool = False
    """Whether the user gave one."""


def has_column(table: DataTable, name: str) -> bool:
    return any(fold(name) in (column.key, fold(column.name)) for column in table.columns)


def examine(
    tables: Sequence[DataTable], options: Options, said: Mapping[str, str], purpose: str
) -> Findings:
    """`said` has the user's word for some entries. `purpose` is lives, repairs or visits."""
    if options.layout not in (None, *LAYOUTS):
        raise InputError(f"Set {option('layout')} to one of {', '.join(LAYOUTS)}.")
    if options.covariate_timing not in ("start", "end"):
        raise InputError(f"Set {option('covariate_timing')} to start or end.")
    table, options = _one_table(tables, options)
    parts = Parts.given(table, options)
    counts = None if purpose == "visits" else find_counts(parts, options)
    draft = draw_up(parts, replace(options, layout="lives") if counts else options, said)
    if counts:
        layout, rule = counts.layout, counts.rule
    elif purpose == "visits":
        layout, rule = "histories", None
    else:
        layout, rule = find_kind(draft, repairs=purpose == "repairs")
    if len(tables) > 1 and layout == "lives" and rule != "given":
        layout, rule = "histories", "events-file"
    if rule is not None:
        draft.parts.rules["layout"] = rule
    found = _one_component(draft)
    found.has_layout = options.layout is not None
    found.keys |= {"layout": layout} | ({"counts": counts.kind} if counts else {})
    _settle_events(found, purpose)
    found.words |= {entry: word for entry, word in said.items() if entry in found.words}
    _settle_other_columns(found, purpose)
    return found


def _one_table(tables: Sequence[DataTable], options: Options) -> tuple[DataTable, Options]:
    """The rows that are asked for, from one file or two, and the options as they apply to those."""
    copies = [traced(table, place) for place, table in enumerate(tables)]
    for name, entry in conditions(options.where):
        for table in [each for each in copies if has_column(each, name)] or copies[:1]:
            remarks = list(table.account.remarks)
            table.select(table.column(name), entry)
            table.account.remarks = remarks  # the reading's own filter will say so
    if len(copies) == 1:
        return copies[0], options
    return with_register(copies, options) or (copies[0], join(copies[0], copies[1], options))


def _one_component(draft: Draft) -> Findings:
    """The rules go by the rows of the component that is asked for, if one is."""
    column, wanted = draft.parts["component_column"], draft.options.component
    if wanted is not None and column is not None and fold(wanted) != POOLED:
        if len(matching := matching_components(column, wanted)) == 1:
            own = [entry for entry in column.distinct() if fold(entry) == fold(matching[0])]
            rows = rows_with(column, own) | ~is_filled(column)
            return Findings(draft.take(rows), {"component": matching[0]})
    elif wanted and (part := draft.parts["position"]) and not matching_components(part, wanted):
        draft.table.account.doubt(
            f"No row has '{wanted}' under {quote(part.name)}, only "
            f"{some(part.distinct(), 3)}. All the rows were used."
        )
    return Findings(draft, {"component": wanted})


def _settle_events(found: Findings, purpose: str) -> None:
    draft, layout, event = found.draft, found.keys["layout"], found.draft.event
    if event is not None:
        if Event.UNCLEAR in draft.meanings.values():
            others = {} if draft.parts.rules["event"] == "given" else ways_to_tell(draft.parts)
            refuse_unclear(draft.table, event, draft.meanings, others)
        if purpose != "visits" and layout != "readings":
            _refuse_unknown_failures(draft, event)
    if layout in ("lives", "inspections"):
        _settle_lives(found, purpose)
        return
    if event is None and layout == "histories" and purpose != "visits":
        raise draft.table.ask(
            "no column seems to be the event.",
            f"Name it with {option('event')}, or set {option('layout')} to readings if each item "
            "was read until it failed.",
            {"Each item was read until it failed": {"layout": "readings"}}
            | {
                f"{quote(column.name)} is the event": {"event": draft.parts.key(column)}
                for column in filter(is_coded, draft.parts.free())
            },
        )
    following = Following(Evidence(draft, repairs=purpose == "repairs"), layout)
    found.keys |= following.keys
    found.words = words_for(draft, layout, closes=following.closes_records()) | {"": "nothing"}
    if event is None:
        found.words = {ANY: "nothing" if following.is_read else "failure"}
    if not following.is_read:
        assumptions.doubt_log(draft)


def _refuse_unknown_failures(draft: Draft, event: Column) -> None:
    """A record with no failure is taken as such only if its words say that the items still run."""
    kinds = set(draft.meanings.values())
    renewed = Event.SUSPENSION in kinds and is_calendar(draft)
    if kinds & set(FAILURES) or (Event.SEEN in kinds and not draft.options.ignore and not renewed):
        return
    choices: dict[str, dict[str, Any]] = {
        f"{quote(entry)} is a failure": {"failure": [entry]} for entry in draft.meanings
    }
    raise draft.table.ask(
        f"it has 0 failures: {quote(event.name)} holds only {some(draft.meanings)}.",
        f"If an entry means one, give it with {option('failure')}.",
        choices,
    )


def _settle_lives(found: Findings, purpose: str) -> None:
    draft = found.draft
    if not draft.parts["failures"]:
        single.settle_start(draft)
        single.find_count(draft)
        if draft.parts["last_sound"]:
            found.keys["layout"] = "inspections"
        found.words = words_for(draft, found.keys["layout"], closes=False)
        if draft.event is None:
            found.words = {ANY: single.every_row(draft)}
        elif not is_filled(draft.event).all():
            found.words[""] = single.empty_event(draft)
    if purpose == "repairs":
        single.refuse_separate_lives(draft)
    single.settle_installation(draft)


def _settle_other_columns(found: Findings, purpose: str) -> None:
    """Only tables of lives and inspection histories are there to hold measurements."""
    draft, layout = found.draft, found.keys["layout"]
    given = draft.options.covariates
    if purpose != "visits":
        find_work(draft)
        found.keys["duration_unit"] = duration_unit(draft)
        assumptions.doubt_mixture(draft)
    if given is not None:
        found.covariates = covariates.named_covariates(draft, roles.listed(given))
    elif layout in ("lives", "inspections", "histories"):
        found.covariates = covariates.measurements(draft, followed=layout == "histories")
    elif numbers := [column.name for column in covariates.readings_in(draft)]:
        draft.table.account.remark(
            f"Not used: {some(numbers)}, unless named with {option('covariate')}."
        )
