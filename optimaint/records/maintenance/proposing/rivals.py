"""Second readings that the record makes plausible. Each is a question, if it changes the fit."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import ENDS, FAILURES, OPEN, Event, among
from optimaint.records.maintenance.loading.cells import is_filled
from optimaint.records.maintenance.notation import Key
from optimaint.records.maintenance.observations import Ints
from optimaint.records.maintenance.proposing.columns import headings, vocabulary
from optimaint.records.maintenance.proposing.columns.counts import FOUND_OR_FAILED
from optimaint.records.maintenance.proposing.columns.events import is_binary, is_coded
from optimaint.records.maintenance.proposing.columns.items import numbered
from optimaint.records.maintenance.proposing.columns.lengths import correlation
from optimaint.records.maintenance.proposing.columns.parts import origins
from optimaint.records.maintenance.proposing.draft import Draft
from optimaint.records.maintenance.proposing.drafting import Findings
from optimaint.records.maintenance.reading import Reading
from optimaint.records.maintenance.terms import LOG_END, OWN_END
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column
from optimaint.tables.words import any_word, count, fold, option, quote, some

_NUMBERED_PART = re.compile(r"(?:comp|component|part|komponente|cell|module) ?\w?\d*")
_CALENDAR = any_word(r"month week\w* day quarter season shift hour")
_SHUFFLES, _BEYOND_CHANCE = 40, 3.5  # the latter in standard deviations
_MOST_ROWS = 20_000
_NOT_EVENTS = (
    *(headings.PAPERWORK, headings.ABOUT_THE_JOB, headings.LABEL, headings.PLACE, headings.CAUSE),
    *(headings.REMARKS, headings.ASSET, headings.COMPONENT, headings.TRAIT, _CALENDAR),
)


class Rival(NamedTuple):
    """Each choice has the options that ask for it, or under "lines" those of the reading."""

    doubt: str
    choices: Mapping[str, Mapping[str, Any]]
    always: bool = False
    """Whether to ask even if the choices fit alike, or cannot be fitted yet."""
    hint: str = ""

    def way_out(self) -> str:
        first, *others = self.choices
        told = "".join(f" Or: {label[0].lower()}{label[1:]}." for label in others)
        return self.hint or (
            f"One reading: {first[0].lower()}{first[1:]}.{told}" if others else first
        )


def _key(column: Column) -> Key:
    place, name = origins(column)[0]
    return (*("second",)[:place], "columns", name)


def _lines(lines: Mapping[Key, Any]) -> dict[str, Any]:
    return {"lines": lines}


def _ends(draft: Draft) -> Ints:
    """The rows that end a life, item by item in order of time; of a long log, the first of them."""
    ended = among(draft.events, *ENDS) | (draft.event is None)
    return steps.grouped(draft.items, np.where(ended, draft.times, np.nan), draft.times)[
        :_MOST_ROWS
    ]


def _lives_apart(draft: Draft, column: Column) -> bool:
    """Whether an item's ends are spaced more evenly within each entry than shuffled entries are."""
    rows = _ends(draft)
    if len(rows) < 30:
        return False
    items, times = draft.items[rows], draft.times[rows]
    labels, generator = column.codes()[1][rows], np.random.default_rng(0)
    least = 1e-3 * np.ptp(times) / len(rows) or 1

    def evenness(labels: Ints) -> float:
        groups = items * (labels.max() + 1) + labels
        before, after = steps.pairs(groups, np.argsort(groups, kind="stable"))
        return float(np.log(times[after] - times[before] + least).sum() / max(len(before), 1))

    orders = (np.lexsort((generator.random(len(rows)), items)) for _ in range(_SHUFFLES))
    by_chance = [evenness(labels[order]) for order in orders]
    return bool(evenness(labels) > np.mean(by_chance) + _BEYOND_CHANCE * np.std(by_chance) + 1e-9)


def _divides(draft: Draft, column: Column) -> bool:
    """Whether the column differs between the rows of one item."""
    pairs = np.unique(draft.items + 1j * column.codes()[1])
    return len(pairs) > 1.2 * len(np.unique(draft.items))


def _parts_within(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft, parts = found.draft, found.draft.parts
    if reading.layout not in ("events", "outages", "totals"):
        return
    if not parts.is_open("component_column") or parts["position"]:
        return
    for column in (c for c in parts.free() if is_coded(c) and _divides(draft, c)):
        are_alike = called(column, headings.SUBPLACE)
        are_parts = all(_NUMBERED_PART.fullmatch(fold(entry)) for entry in column.distinct())
        if (
            are_alike
            or are_parts
            or (not mentions(column, _CALENDAR) and _lives_apart(draft, column))
        ):
            change = _lines({_key(column): "position"})
            if not are_alike:
                pooled = {} if reading.component else {("component",): "all"}
                change = _lines({_key(column): "component"} | pooled)
                change["component_column"] = parts.key(column)
            yield Rival(
                f"{quote(column.name)} may name parts with lives of their own "
                f"({some(column.distinct(), 3)}).",
                {
                    "Each part has its own life": change,
                    "Any of them ends the whole item's life": {},
                },
            )


def _joined_places(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft, columns = found.draft, found.draft.parts.columns.get("item", [])
    places = [column for column in columns[1:] if called(column, headings.PLACE)]
    if not places or not reading.follows_items or draft.parts.rules["item"] == "given":
        return
    moves = mentions(columns[0], headings.MOVING)
    if not moves and all(mentions(place, headings.FIXED_PLACE) for place in places):
        return
    alone = [column for column in columns if column not in places]
    whole = replace(draft, items=numbered(alone, len(draft.times))[0])
    if not _lives_apart(whole, Column("", roles.labels(places, len(draft.times)))):
        choices = {
            "It is one item, wherever it is": _lines({_key(place): "unused" for place in places}),
            "Each place has its own item of that name": {},
        }
        yield Rival(
            f"the same {quote(columns[0].name)} comes with several entries under "
            f"{some(place.name for place in places)}.",
            choices if moves else dict(reversed(choices.items())),
        )


def _unnamed_events(found: Findings, reading: Reading) -> Iterator[Rival]:
    """With no column of events, any short list of words may be the kind of work."""
    draft, parts = found.draft, found.draft.parts
    if not parts.is_open("event") or reading.layout in ("readings", "inspections"):
        return
    if mentions(draft.time, headings.FAILURE) or reading.layout == "histories":
        return
    worded = [c for c in parts.free() if is_coded(c) and len(c.distinct()) <= 30 and _is_worded(c)]
    if reading.follows_items:
        worded = [column for column in worded if _divides(draft, column)]
    else:
        worded = [column for column in worded if len(column.distinct()) <= 3]
    unknown = [c for c in worded if not any(mentions(c, words) for words in _NOT_EVENTS)]
    if likely := list(dict.fromkeys([*filter(_names_other_work, worded), *unknown])):
        choices = {f"{quote(c.name)} tells which": {"event": parts.key(c)} for c in likely}
        yield Rival(
            f"no column says which rows are failures, though {quote(likely[0].name)} may "
            f"({some(likely[0].distinct(), 3)}).",
            choices | {"Every row is a failure": {}},
            always=True,
        )


def _is_worded(column: Column) -> bool:
    """Whether its entries are words, and not all known ones for a failure."""
    entries = column.distinct()
    wordy = all(sum(map(str.isalpha, entry)) > 1 for entry in entries) and not is_binary(column)
    return wordy and not all(vocabulary.meaning(entry) in FAILURES for entry in entries)


def _names_other_work(column: Column) -> bool:
    kinds = {vocabulary.meaning(entry) for entry in column.distinct()}
    return bool(kinds & {Event.SEEN, Event.SUSPENSION}) and not mentions(column, headings.REMARKS)


def _open_orders(found: Findings, reading: Reading) -> Iterator[Rival]:
    parts = found.draft.parts
    end, start = parts["end"], found.draft.time
    if end is None or reading.layout != "outages" or found.draft.options.end:
        return
    if any(mentions(column, headings.ORDER) for column in (start, end)):
        yield Rival(
            f"from {quote(start.name)} to {quote(end.name)} the item may stand, or its order may "
            "only be open.",
            {
                "It runs while its order is open": _lines(
                    {("layout",): "events", _key(end): "closed"}
                ),
                "It stands all that time": {},
            },
        )


def _silent_items(found: Findings, reading: Reading) -> Iterator[Rival]:
    """Items whose rows stop for longer than any item ever went between two rows."""
    draft = found.draft
    if reading.until != LOG_END or draft.options.until or reading.second or draft.parts["position"]:
        return
    rows = steps.grouped(draft.items, draft.times, draft.times)
    before, after = steps.pairs(draft.items, rows)
    lasts = rows[steps.lasts(draft.items[rows])]
    if len(before) < 20:
        return
    runs_on = ~draft.said(vocabulary.CLOSING)[lasts] & (reading.after_end == "runs on")
    silences = (np.nanmax(draft.times) - draft.times[lasts]) * runs_on
    gaps = draft.times[after] - draft.times[before]
    longer = np.searchsorted(np.sort(gaps), silences) / len(gaps) > 0.995
    followed = len(before) >= 3 * len(lasts)
    if followed and (longer.sum() >= max(2, 0.15 * len(lasts)) or silences.max() > 3 * gaps.max()):
        names = [draft.names[item] for item in draft.items[lasts[longer]]]
        yield Rival(
            f"the rows of {count(len(names), 'item')} stop long before the log does "
            f"({some(names, 3)}).",
            {
                "Each item was watched only to its own last row": _lines({("until",): OWN_END}),
                "They ran on without a failure": {},
            },
        )


def _unused_ages(found: Findings, reading: Reading) -> Iterator[Rival]:
    """A number that keeps step with the gaps between an item's dates is a life in another unit."""
    draft, parts = found.draft, found.draft.parts
    if reading.layout != "events" or parts.rules["time"] == "given":
        return
    before, after = steps.pairs(draft.items, _ends(draft))
    gaps = draft.times[after] - draft.times[before]
    for column in (c for c in parts.free() if c.is_numeric() and not headings.is_date(c)):
        values = draft.table.numbers(column, strict=False)[after]
        known = np.isfinite(values)
        if known.sum() >= max(10, len(gaps) / 2) and correlation(values[known], gaps[known]) > 0.8:
            as_life = {"time": parts.key(column), "layout": "lives"}
            yield Rival(
                f"{quote(column.name)} keeps step with the time since an item's last row.",
                {"It is the age at each row": as_life, "Go by the dates": {}},
                always=True,
            )


def _outcomes_as_covariates(found: Findings, reading: Reading) -> Iterator[Rival]:
    """A cause of failure also brings failures forward. A consequence only comes with them."""
    draft, failed = found.draft, among(found.draft.events, *FAILURES)
    if reading.follows_items or draft.options.covariates is not None or failed.all():
        return
    outcomes = []
    for column in found.covariates:
        values = np.nan_to_num(draft.table.numbers(column, strict=False))
        measured = mentions(column, headings.MEASURE) or mentions(column, headings.CONDITION)
        if headings.holds_counts(column) and values.min() == 0 and not measured:
            ages = np.argsort(np.argsort(draft.times[failed])).astype(float)
            earlier = correlation(values[failed], ages) * np.sqrt(failed.sum()) < -2.5
            if correlation(values.clip(max=1), failed.astype(float)) > 0.5 and not earlier:
                outcomes.append(column)
    if outcomes:
        yield Rival(
            f"{some(column.name for column in outcomes)} comes with failures, and may be no cause.",
            {
                "It follows from the failure": _lines(
                    {_key(column): "unused" for column in outcomes}
                ),
                "It was known beforehand, and is a covariate": {},
            },
        )


def _years_as_ages(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft, parts = found.draft, found.draft.parts
    if not headings.holds_years(draft.time):
        return
    if reading.is_calendar and headings.NO_YEAR in draft.time.cells:
        name = _key(draft.time)[-1]
        yield Rival(
            f"{headings.NO_YEAR} under {quote(draft.time.name)} is no year.",
            {
                "The year is unknown, so leave those rows out": _lines(
                    {("drop", name): headings.NO_YEAR}
                ),
                "Those lives have not ended": _lines({("empty",): [headings.NO_YEAR]}),
            },
            always=True,
        )
    for column in (c for c in parts.free() if headings.holds_years(c) and not reading.is_calendar):
        if not (draft.table.numbers(column, strict=False) > draft.times).any():
            yield Rival(
                f"{quote(column.name)} and {quote(draft.time.name)} may be calendar years.",
                {
                    "A life runs from one to the other": {"installed": parts.key(column)},
                    "They are not": {},
                },
                always=True,
            )


def _lives_without_ends(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft = found.draft
    if (
        reading.follows_items
        or not reading.is_calendar
        or reading.until
        or reading.has("last seen")
    ):
        return
    start = draft.parts["installed"] or draft.parts["entry"]
    if (
        start
        and not reading.has("last sound")
        and (is_filled(start) & ~is_filled(draft.time)).any()
    ):
        last = draft.time.cells[int(np.nanargmax(draft.times))]
        yield Rival(
            f"{quote(draft.time.name)} is empty for some items.",
            {
                "They still ran at the last date in the file": _lines({("until",): LOG_END}),
                "Nothing is known of them, so leave them out": _lines(
                    {("drop", _key(draft.time)[-1]): ""}
                ),
            },
            always=True,
            hint="Leaving out the items that still run would shorten the fitted life: give the "
            f"date up to which they are known to with {option('until')}. The last one in that "
            f"column is {last}.",
        )


def _empty_events(found: Findings, reading: Reading) -> Iterator[Rival]:
    if reading.events.get("") == "skip" and found.draft.event is not None:
        blank = count(int(among(found.draft.events, None).sum()), "row")
        yield Rival(
            f"{quote(found.draft.event.name)} is empty in {blank}.",
            {"Those lives go on": _lines({("events", ""): "running"}), "Leave those rows out": {}},
        )


def _uncounted_survivors(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft, failed = found.draft, found.draft.parts["failures"]
    if failed is None or len(draft.parts.columns["counts"]) > 1 or np.isnan(draft.times).any():
        return
    doubt = f"those under {quote(failed.name)} may have failed at that age, or since the last."
    if reading.layout == "lives" and not found.has_layout:
        yield Rival(doubt, FOUND_OR_FAILED, always=True)
    counted = draft.table.numbers(failed, strict=False)
    total = np.nanmax(counted) if reading.counts == "running totals" else np.nansum(counted)
    yield Rival(
        f"the table counts {count(int(total), 'failure')} and no survivors.",
        {"How many items were watched in all?": _lines({("total",): OPEN})},
        always=True,
    )


def _failures_without_ages(found: Findings, reading: Reading) -> Iterator[Rival]:
    draft = found.draft
    if reading.layout not in ("events", "outages") or reading.since or reading.has("installed"):
        return
    rows = _ends(draft)
    starts = rows[steps.firsts(draft.items[rows])]
    is_new = np.isin(draft.items[starts], draft.items[among(draft.events, Event.NEW)])
    if reading.is_dated and 3 * (~is_new).sum() > 2 * len(rows) >= 40:
        first = draft.time.cells[int(np.nanargmin(draft.times))]
        yield Rival(
            f"{(~is_new).sum():,} of {count(len(rows), 'end')} are their item's first, so they "
            "have no age.",
            {
                "Leave them out: the items are older than the log": {},
                "The items were new when the log began": _lines({("since",): first}),
            },
        )


RIVALS: tuple[Callable[[Findings, Reading], Iterator[Rival]], ...] = (
    _years_as_ages,
    _lives_without_ends,
    _uncounted_survivors,
    _unused_ages,
    _joined_places,
    _parts_within,
    _unnamed_events,
    _open_orders,
    _silent_items,
    _outcomes_as_covariates,
    _empty_events,
    _failures_without_ages,
)
