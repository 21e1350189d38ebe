"""One table from two files: inspections or replacements in one, and failures in the other."""

from dataclasses import replace
from itertools import product

from optimaint.records import roles
from optimaint.records.maintenance.events import Event
from optimaint.records.maintenance.observations import Options
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.columns.events import find_events
from optimaint.records.maintenance.proposing.columns.parts import Parts, Traced, origins
from optimaint.records.maintenance.proposing.columns.vocabulary import RENEWING, meaning
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column, DataTable
from optimaint.tables.words import any_word, fold, option, quote

_WORK = any_word(r"maint\w* pm preventi\w* planned")


def join(table: DataTable, other: DataTable, options: Options) -> Options:
    """Add the rows of `other` to `table`. Returns the options as they apply to the whole."""
    options = _link_components(table, other, options)
    for kind in (headings.is_date, lambda column: called(column, headings.ASSET)):
        ours, theirs = ([c for c in t.columns if kind(c)] for t in (table, other))
        if len(ours) == len(theirs) == 1 and ours[0].name != theirs[0].name:
            _mark_failures(other, theirs[0])
            theirs[0].name = ours[0].name
    mine, yours = (_event_column(t, options) for t in (table, other))
    if mine and yours:
        yours.name = mine.name
    elif yours:
        _add_events(table, yours.name, _kind_of_rows(table, other, options))
    elif mine:
        _add_events(other, mine.name, _kind_of_rows(other, table, options))
    else:
        failures, rest = (table, other) if _lists_failures(table, other) else (other, table)
        _add_events(rest, "event", _kind_of_rows(rest, failures, options))
        _add_events(failures, "event", "failure")
    _append(table, other)
    return options


def _link_components(table: DataTable, other: DataTable, options: Options) -> Options:
    """Where both files name the same parts, as under 'part' and 'failure', those are components."""
    words = roles.listed(options.failure)
    part = words[0] if len(words) == 1 and meaning(words[0]) is Event.UNCLEAR else None
    for pair in product(_texts(table), _texts(other)):
        ours, theirs = ({fold(entry) for entry in column.distinct()} for column in pair)
        both = ours & theirs
        named = [column for column in pair if called(column, headings.COMPONENT)]
        asked = fold(part or options.component or "") in both
        if not asked and not (named and 2 * len(both) >= min(len(ours), len(theirs))):
            continue
        name = named[0].name if named else "component"
        for each, column in zip((table, other), pair, strict=True):
            _mark_failures(each, column)
            column.name = name
        if part is not None and asked:
            return replace(options, failure=None, component=options.component or part, event=None)
        break
    return options


def _texts(table: DataTable) -> list[Column]:
    texts = [c for c in table.columns if c.distinct() and not c.is_numeric() and not c.is_dated()]
    return [c for c in texts if not called(c, headings.ASSET) and len(c.distinct()) <= 1000]


def _mark_failures(table: DataTable, column: Column) -> None:
    """Keep what a heading such as 'failure date' says, before it gives way to the other file's."""
    failing = mentions(column, headings.FAILURE) or mentions(column, headings.CAUSE)
    if failing and _event_column(table, Options()) in (None, column):
        _add_events(table, "event", "failure")


def _event_column(table: DataTable, options: Options) -> Column | None:
    if options.event is not None:
        return next((c for c in table.columns if fold(c.name) == fold(options.event)), None)
    parts = Parts(table)
    find_events(parts, options)
    return parts["event"]


def _names_failures(table: DataTable) -> bool:
    headed = any(mentions(column, headings.FAILURE) for column in table.columns)
    return headed or headings.FAILURE.search(fold(table.path.stem)) is not None


def _lists_failures(table: DataTable, other: DataTable) -> bool:
    return _names_failures(table) and not _names_failures(other)


def _kind_of_rows(table: DataTable, beside: DataTable, options: Options) -> str:
    """What the rows of a file without events are: readings (''), replacements or failures."""
    if options.layout == "histories":
        return ""
    if _lists_failures(table, beside):
        return "failure"
    shared = {column.key for column in beside.columns}
    bookkeeping = (headings.COST, headings.WORK_TIME, headings.PAPERWORK, headings.LABEL)
    numbers = [c for c in table.columns if c.is_numeric() and not headings.is_date(c)]
    numbers = [c for c in numbers if not any(mentions(c, words) for words in bookkeeping)]
    clocks = (headings.ASSET, headings.TIME, headings.SPAN, headings.AGE, headings.METER)
    numbers = [c for c in numbers if not any(mentions(c, words) for words in clocks)]
    numbers = [column for column in numbers if not roles.is_identifier(column)]
    readings = [c for c in numbers if c.key not in shared or c is not table.columns[0]]
    said = " ".join([fold(table.path.stem), *(column.key for column in table.columns)])
    if options.layout is None and (readings or headings.INSPECTION.search(said)):
        return ""
    parts = any(called(column, headings.COMPONENT) for column in table.columns)
    if (
        options.layout
        or parts
        or _share_rows(table, beside)
        or RENEWING.search(said)
        or _WORK.search(said)
    ):
        return "replacement"
    raise table.ask(
        "no column says what its rows are.",
        f"Set {option('layout')} to events if they are replacements, or to histories if they are "
        "inspections.",
        {
            "They are replacements": {"layout": "events"},
            "They are inspections": {"layout": "histories"},
        },
    )


def _share_rows(table: DataTable, failures: DataTable) -> bool:
    """Whether most failures have a row here too, as those that led to a replacement would."""
    keys = [c.key for c in table.columns if any(c.key == other.key for other in failures.columns)]
    ours, theirs = (
        set(
            zip(*(next(c.cells for c in each.columns if c.key == key) for key in keys), strict=True)
        )
        for each in (table, failures)
    )
    return len(keys) > 1 and len(ours & theirs) >= 0.8 * len(theirs)


def _add_events(table: DataTable, name: str, entry: str) -> None:
    if entry:
        table.columns.append(Column(name, [entry] * len(table.lines)))
        table.account.remark(f"Every row of {table.path.name} is taken for a {entry}.")


def _append(table: DataTable, events: DataTable) -> None:
    """Put the rows together by the columns' names."""
    ours = {column.key.replace(" ", ""): column for column in table.columns}
    theirs = {column.key.replace(" ", ""): column for column in events.columns}
    if not table.headed or len((ours.keys() & theirs.keys()) - {"event"}) < 2:
        raise events.fail(
            "its columns for the item and the time need the same names as in "
            f"{quote(table.path.name)}, which has {table.names()}."
        )
    columns: list[Column] = []
    for key in ours | theirs:
        above = ours[key].cells if key in ours else [""] * len(table.lines)
        below = theirs[key].cells if key in theirs else [""] * len(events.lines)
        both = [each[key] for each in (ours, theirs) if key in each]
        columns.append(Traced(both[0].name, above + below, origins(*both)))
    table.columns = columns
    table.joined = (len(table.lines), events.path)
    table.lines = table.lines + events.lines
