"""The columns that say which item, and which of its components, a row is about."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from optimaint.records import roles
from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import FAILURES, Event, Events, among
from optimaint.records.maintenance.observations import Ints, Options
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.columns.events import is_binary, names_inspections
from optimaint.records.maintenance.proposing.columns.parts import Parts, Traced, origins
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column, Floats, same
from optimaint.tables.words import any_word, fold, option, quote, some

_CODE = re.compile(r"[^\W\d]{1,12}[-_ #]?\d+[\w-]*|\d+-[^\W\d]+-[\w-]+")
_NO_KIND = any_word("c comp component part")
_NOT_ITEMS = (headings.PAPERWORK, headings.REMARKS, headings.CAUSE, headings.ABOUT_THE_JOB)


def numbered(columns: Sequence[Column], size: int) -> tuple[Ints, list[str]]:
    """Each row's item as a number, and the items' names."""
    numbers: dict[str, int] = {}
    items = [numbers.setdefault(name, len(numbers)) for name in roles.labels(columns, size)]
    return np.array(items, dtype=np.int64), list(numbers)


def _repeats(column: Column) -> bool:
    return len(column.distinct()) < len(column.cells)


def find_component(parts: Parts, options: Options) -> None:
    """Give out the part 'component_column', or 'position' where the entries are of one kind."""
    if not parts.is_open("component_column"):
        return
    free = [column for column in parts.free() if _repeats(column) and not headings.is_date(column)]
    named = [column for column in free if called(column, headings.COMPONENT)]
    named.sort(key=lambda column: not column.key.startswith(("comp", "komp")))
    if options.component is None or not _holds_component(parts, named, free, options.component):
        _find_by_heading(parts, named)


def _holds_component(parts: Parts, named: list[Column], free: list[Column], wanted: str) -> bool:
    for column in named + [c for c in free if c not in named and not c.is_numeric()]:
        if len(column.distinct()) < 2:
            continue
        if column in named and len(matching_components(column, wanted)) == 1:
            parts.assign("component_column", [column], "named-component")
            return True
        few = len(column.distinct()) <= 200 and not mentions(column, headings.REMARKS)
        if few and any(same(entry, wanted) for entry in column.distinct()):
            parts.assign("component_column", [column], "holds-the-component")
            return True
    return False


def _find_by_heading(parts: Parts, named: list[Column]) -> None:
    has_asset = parts["item"] or any(called(column, headings.ASSET) for column in parts.free())
    for column in named:
        kinds = {re.sub(r"[\d\W_]+|\b\w\b", "", fold(entry)) for entry in column.distinct()}
        crowded = 2 * len(column.distinct()) <= len(column.cells)
        # 'Blade 1' and 'blade 2' are of one kind, but 'comp1' and 'comp2' need not be.
        nameless = len(column.distinct()) > 1 and all(map(_NO_KIND.fullmatch, kinds))
        if (len(kinds) > 1 and (crowded or has_asset)) or (nameless and has_asset):
            parts.assign("component_column", [column], "named-component")
            return
    # A number under 'part replaced' says how many, and a list of blanks names no position.
    named = [c for c in named if not c.is_numeric() or len(c.key.split()) == 1]
    if named := [c for c in named if len(c.distinct()) == 1 or "" not in c.cells or not has_asset]:
        parts.assign("position", named[:1], "parts-of-one-kind")


def matching_components(column: Column, wanted: str) -> list[str]:
    """The components that `wanted` names: exactly, or else by some of their words."""
    entries = list({fold(cell): cell for cell in column.distinct()}.values())
    words = set(fold(wanted).split())
    return [entry for entry in entries if same(entry, wanted)] or [
        entry
        for entry in entries
        if words and (words < (own := set(fold(entry).split())) or own < words)
    ]


def find_items(parts: Parts) -> None:
    """Give the part 'item' to the columns whose headings say that they name one."""
    if not parts.is_open("item"):
        return
    free = [column for column in parts.free() if not headings.is_date(column)]
    assets = [column for column in free if called(column, headings.ASSET) and _is_label(column)]
    # A number serves better than a name, unless it is the one with gaps.
    numbers = [column for column in assets if not mentions(column, headings.NAME)]
    full = [column for column in assets if "" not in column.cells]
    assets = full if full and not set(full) & set(numbers) else numbers or assets
    others = [c for c in free if called(c, roles.ITEM) and roles.is_identifier(c)]
    others = [c for c in others if not called(c, headings.ASSET) and _repeats(c)]
    others = [column for column in others if not mentions(column, headings.PAPERWORK)]
    lives = [c for c in others if c.key == "life" and 2 * len(c.distinct()) <= len(c.cells)]
    others = [column for column in others if column.key != "life"]
    if len(assets) > 1 and all(sum(map(bool, row)) < 2 for row in _rows(assets)):
        # Trucks in one column and loaders in another.
        cells = ["".join(row) for row in _rows(assets)]
        name = " or ".join(column.name for column in assets)
        parts.table.columns.append(Traced(name, cells, origins(*assets)))
        parts.assign("item", parts.table.columns[-1:], "one-of-several")
        parts.assign("merged", assets, "one-of-several")
    elif repeated := [column for column in assets if _repeats(column)]:
        # A second name that is often left empty would cut one item's record in two.
        repeated = repeated[:1] + [column for column in repeated[1:] if "" not in column.cells]
        places = [column for column in repeated if not mentions(column, headings.SERIAL)]
        # A part that moves from one machine to another leaves a new one in its place.
        repeated = [c for c in repeated if c in places or not places or not _divides(places[0], c)]
        within = [c for c in free if called(c, headings.POSITION) and _is_label(c) and _repeats(c)]
        if not any(mentions(column, headings.UNIQUE) for column in repeated):
            # 'Turbine 1' may stand on several sites, which a serial number cannot.
            within += [column for column in free if called(column, headings.PLACE)]
        within = [column for column in within + lives if _divides(column, repeated[0])]
        parts.assign("item", repeated + within, "named-asset")
    elif assets and not any(column.key == "id" for column in others):
        parts.assign("item", assets[:1], "named-asset")
    elif others:
        parts.assign("item", others + lives, "named-identifier")


def _rows(columns: list[Column]) -> Iterator[tuple[str, ...]]:
    return zip(*(column.cells for column in columns), strict=True)


def _is_label(column: Column) -> bool:
    whole = headings.holds_counts(column) or not column.is_numeric()
    return whole and not roles.holds_time_units(column)


def _divides(column: Column, asset: Column) -> bool:
    """Whether the column tells apart rows that have the same asset."""
    return len(set(zip(asset.cells, column.cells, strict=True))) > len(set(asset.cells))


def find_unnamed_items(parts: Parts, times: Floats, events: Events, *, log: bool) -> None:
    """Items under a heading that is not known. `log` says that dates are the only times."""
    if not parts.is_open("item"):
        return
    if log:
        _items_of_a_log(parts)
        return
    for column in [
        c for c in name_columns(parts) if c is parts.table.columns[0] or not c.is_numeric()
    ]:
        if rule := _orders_the_rows(parts, column, times, events):
            parts.assign("item", [column], rule)
            return


def name_columns(parts: Parts) -> list[Column]:
    free = [c for c in parts.free() if len(c.distinct()) > 1 and _repeats(c) and _is_label(c)]
    return [c for c in free if not mentions(c, headings.MEASURE) and not headings.is_date(c)]


def _unheaded_names(parts: Parts) -> list[Column]:
    """Those whose headings do not say that they are something other than items."""
    amounts = (headings.SPAN, headings.COST, headings.WORK_TIME, headings.LENGTH, headings.COUNT)
    others = (*_NOT_ITEMS, *amounts)
    return [
        c
        for c in name_columns(parts)
        if not is_binary(c) and not any(mentions(c, p) for p in others)
    ]


def likely_items(parts: Parts) -> list[Column]:
    """In a log, the free columns whose entries come often enough, or are headed as identifiers."""
    free = _unheaded_names(parts)
    often = [c for c in free if 2 * len(c.distinct()) <= len(c.cells) or roles.is_identifier(c)]
    return often or [column for column in free if len(column.distinct()) < 0.95 * len(column.cells)]


def _items_of_a_log(parts: Parts) -> None:
    """Without its items a log would be read as one machine's, so a likely column is asked about."""
    free = [c for c in _unheaded_names(parts) if len(c.distinct()) <= 0.8 * len(c.cells)]
    coded = [column for column in free if all(map(_CODE.fullmatch, column.sample()))]
    first = [column for column in free if column is parts.table.columns[0]]
    if parts.choose("item", "the item", {"codes": coded, "first-column": first}):
        return
    if likely := likely_items(parts):
        others = [c for c in name_columns(parts) if c not in likely and len(c.distinct()) > 2]
        choices = {
            f"{quote(c.name)} names the items": {"item": parts.key(c)} for c in likely + others
        }
        raise parts.table.ask(
            f"the rows may be of one item, or of several that {quote(likely[0].name)} tells "
            f"apart ({some(likely[0].distinct(), 3)}).",
            f"Set {option('item')} to none, or to the column of items.",
            choices | {"All the rows are of one item": {"item": "none"}},
        )


def _orders_the_rows(parts: Parts, column: Column, times: Floats, events: Events) -> str | None:
    """The rule by which the times within each entry of `column` make one item's record."""
    items = numbered([column], len(times))[0]
    before, after = steps.pairs(items, steps.forwards(items, times))
    moves = times[after] - times[before]
    event, time = parts["event"], parts["time"]
    running = among(events, Event.SEEN, Event.SUSPENSION)
    one_each = running.sum() == items.max() + 1 > 2 and len(moves) > 2
    if one_each and steps.closing_rows(items, times, running):
        return "one-closing-row-each"
    if (moves >= 0).all() and steps.chance_of_order(items) < 0.2:
        if time is not None and mentions(time, headings.METER):
            return "rising-meter"
        if event is None and steps.is_regular(moves):
            return "even-steps"
    if 3 * len(column.distinct()) > len(times) or (event is None and column.is_numeric()):
        return None
    visited = event is None or names_inspections(event)
    counted = among(events[after], Event.SEEN, None, *FAILURES)
    goes_on = (moves > 0) | (visited & among(events[after], *FAILURES))
    after_visit = among(events[before], Event.SEEN, None)
    after_failure = among(events[before], *FAILURES)
    wrong = (after_visit & ~goes_on) | (after_failure & (moves > 0) & (not visited))
    return "rising-times" if after_visit.any() and not (counted & wrong).any() else None
