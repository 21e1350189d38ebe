"""The column that says what happened in each row, and what its entries are taken to mean."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from optimaint.records.maintenance.events import FAILURES, Event
from optimaint.records.maintenance.observations import Flags, Options
from optimaint.records.maintenance.proposing.columns import headings, vocabulary
from optimaint.records.maintenance.proposing.columns.parts import Parts
from optimaint.records.maintenance.proposing.columns.vocabulary import NO, YES, meaning
from optimaint.records.roles import called, lacking, listed, mentions
from optimaint.tables.numbers import readings
from optimaint.tables.table import Column, DataTable, same
from optimaint.tables.words import any_word, fold, option, quote, some

MOST_ENTRIES = 60
"""A column with more different entries than this is free text, and no list of events."""

_EVENT = any_word(
    r"events?(?:_?(?:type|code|flag|observed|indicator))? status (?:is_|has_)?fail(?:ed|ure)?"
    r"(?:_(?:flag|indicator|observed|status|event|occurred))? observed dead death died delta e "
    r"outcome ereignis ausfall evenement evento defaillance fall[ao] falha estado statut cracked "
    r"found_failed (?:is_)?breakdown(?:_(?:flag|indicator))?"
)
_WORK_TYPE = any_word(
    r"(?:(?:work_)?order|work|wo|job|maint\w*|pm|activity|task|service|intervention|notification|"
    r"outage|downtime|stop|record|entry)_?(?:type|category|class|kind|code) type kind tipo typ "
    r"(?:auftrags|wartungs)art tipo_(?:de_)?(?:man\w+|orde[nm]|ot|os) type_(?:of|de|d)_\w+"
)
_INVERTED = any_word(r"(?:is_?|right_?)?censored suspended suspension survived alive running")
_PLANNED = any_word(r"(?:is_)?(?:planned|scheduled|preventive)")
_UNPLANNED = any_word(r"(?:is_)?(?:unplanned|unscheduled|corrective)")
_UNCLEAR = any_word(r"cens\w* c")
_LOOSE = any_word(r"events? status fail\w* state type action result kind replaced?")
_FAILED_BY = any_word(rf"modes? causes? mechanism {vocabulary.FAILING}")
_MODE = any_word("failure_(?:mode|cause|mechanism) (?:mode|cause)_of_failure")
_STATUS = any_word(r"status state estado statut situacao")


def yes_or_no(cell: str) -> bool | None:
    """A cell that is 1, 0, true, false, yes or no."""
    if values := readings(cell):
        return {1.0: True, 0.0: False}.get(min(values.values(), key=abs))
    word = fold(cell)
    return True if YES.fullmatch(word) else False if NO.fullmatch(word) else None


def is_binary(column: Column) -> bool:
    entries = column.distinct()
    return 0 < len(entries) <= 12 and all(yes_or_no(cell) is not None for cell in entries)


def rows_with(column: Column, entries: Sequence[str]) -> Flags:
    """Which rows hold one of these entries."""
    if not entries:
        return np.zeros(len(column.cells), dtype=bool)
    return np.fromiter(map(set(entries).__contains__, column.cells), bool, len(column.cells))


def names_inspections(column: Column | None) -> bool:
    """Whether some entry calls its row an inspection, and says nothing else of it."""
    return column is not None and any(
        vocabulary.VISIT.search(fold(cell))
        and meaning(cell) is Event.SEEN
        and not headings.FAILURE.search(fold(cell))
        for cell in column.sample()
    )


def _holds_events(column: Column) -> bool:
    """Whether most entries are known words, among them one that ends a life."""
    if any(len(cell) > 80 for cell in column.sample()):
        return False  # whole sentences mention all sorts of things
    found = [meaning(cell) for cell in column.sample()]
    unclear = found.count(Event.UNCLEAR)
    ends = any(event in FAILURES for event in found) or (Event.SUSPENSION in found and not unclear)
    return ends and 2 * unclear <= len(found) and not is_binary(column)


def _describes_failures(column: Column) -> bool:
    """Whether it says how or why things failed. 'Bearing fault' and 'leak' are both failures."""
    about = any(mentions(column, p) for p in (headings.CAUSE, headings.REMARKS, headings.FAILURE))
    others = (Event.SUSPENSION, Event.SEEN, Event.NEW)
    found = [meaning(cell) for cell in column.sample()]
    if mentions(column, headings.REMARKS) and Event.UNCLEAR in found:
        return True
    return about and not column.is_numeric() and not any(event in others for event in found)


def _holds_modes(column: Column, *, dated: bool) -> bool:
    """Whether it gives the cause of each end, and some ends were no failures."""
    if column.is_numeric() or not any(mentions(column, p) for p in (headings.CAUSE, _FAILED_BY)):
        return False
    found = {meaning(cell) for cell in column.sample()}
    if dated:  # in a log, an empty cause is one that nobody wrote down, and 'lubrication' is one
        return Event.SUSPENSION in found
    others = bool(found & {Event.SUSPENSION, Event.SEEN})
    return others or "" in column.cells or not mentions(column, _FAILED_BY)


def _holds_progress(column: Column) -> bool:
    """Whether it says how far each order has come, as 'open' and 'closed' do."""
    stages = (vocabulary.DONE, vocabulary.NEVER_DONE, vocabulary.NOT_YET_DONE)
    words = [fold(cell) for cell in column.sample()]
    known = [word for word in words if any(stage.search(word) for stage in stages)]
    telling = any(meaning(word) is Event.UNCLEAR for word in known)
    failing = any(meaning(word) in FAILURES for word in words)
    return mentions(column, _STATUS) and telling and not failing and 2 * len(known) >= len(words)


def find_events(parts: Parts, options: Options) -> None:
    """Give out the parts 'event' and 'progress'."""
    free = parts.free()
    coded = [c for c in free if len(c.distinct()) <= MOST_ENTRIES and not c.is_dated()]
    coded = [column for column in coded if not headings.numbers_the_rows(column)]
    if progress := [column for column in coded if _holds_progress(column)]:
        parts.assign("progress", progress[:1], "open-and-closed")
    coded = [column for column in coded if column not in progress]
    words = listed(options.failure) + listed(options.suspension) + listed(options.ignore)
    holding = [c for c in coded if words and all(_matching(c.distinct(), w) for w in words)]
    binary = [column for column in coded if is_binary(column)]
    telling = [c for c in coded if _holds_events(c) and not mentions(c, headings.SIDE)]
    dated = any(map(headings.is_date, parts.table.columns))
    modes = [column for column in coded if _holds_modes(column, dated=dated)]
    coded = [column for column in coded if not _describes_failures(column)]
    named = [column for column in coded if called(column, _EVENT)]
    events = [column for column in named if column.key.startswith("event")]
    typed = [column for column in coded if called(column, _WORK_TYPE)]
    parts.choose(
        "event",
        "the event",
        {
            "named-event": [column for column in events if column in telling] or events,
            "holds-the-entries": [c for c in holding if len(holding) == 1 and not c.is_numeric()],
            "named-outcome": [column for column in named if column in binary + telling],
            "named-censored": [column for column in coded if called(column, _INVERTED)],
            "kinds-of-work": [column for column in typed if column in telling],
            "event-words": [column for column in coded if column in telling],
            "planned-or-not": [c for c in binary if called(c, _PLANNED) or called(c, _UNPLANNED)],
            "named-status": named,
            "named-cens": [column for column in binary if called(column, _UNCLEAR)],
            "yes-or-no": [column for column in binary if mentions(column, _LOOSE)],
            "coded-work": [column for column in typed if dated and _differs_by_job(parts, column)],
            "mode-of-failure": modes[:1],
            "failure-words": [c for c in telling if not dated and not _has_unclear(c)],
            "only-other-column": [c for c in binary if len(parts.table.columns) == 2 == len(free)],
        },
    )


def _has_unclear(column: Column) -> bool:
    return any(meaning(cell) is Event.UNCLEAR for cell in column.sample())


def _differs_by_job(parts: Parts, column: Column) -> bool:
    """Whether a 'type' is that of the work. The type of a machine is the same in all its rows."""
    assets = [c for c in parts.table.columns if called(c, headings.ASSET) or c is parts["item"]]
    if len(column.key.split()) > 1 or not assets:
        return True
    return len(set(zip(assets[0].cells, column.cells, strict=True))) > len(set(assets[0].cells))


def _matching(entries: Sequence[str], word: str) -> list[str]:
    """The entries that an option names. A * in it stands for any text."""
    if "*" in word and word not in entries:
        return [entry for entry in entries if fnmatchcase(entry.casefold(), word.casefold())]
    return [entry for entry in entries if same(entry, word)]


def read_meanings(table: DataTable, column: Column | None, options: Options) -> dict[str, Event]:
    """What each entry of the event column means, with the user's own words put first."""
    failure = listed(options.failure)
    given = {
        Event.FAILURE: failure,
        Event.SUSPENSION: listed(options.suspension),
        Event.SEEN: listed(options.ignore),
    }
    if column is None:
        if any(given.values()):
            raise lacking(table, "event", "the event", filter(is_coded, table.columns))
        return {}
    entries, known = column.distinct(), _by_their_words(table, column, failure)
    meanings = dict(known)
    if failure:  # another mode of failure ends the life all the same
        others = {Event.FAILURE: Event.SUSPENSION, Event.UNCLEAR: Event.SEEN}
        meanings = {entry: others.get(event, event) for entry, event in known.items()}
    named = _named_by_options(table, column, given)
    for entry, event in named.items():
        found = event is Event.FAILURE and known[entry] is Event.FOUND
        meanings[entry] = Event.FOUND if found else event
    if failure and (rivals := [e for e in entries if known[e] is Event.FAILURE and e not in named]):
        table.account.doubt(
            f"{some(rivals, 4)} is not listed with {option('failure')}, so it ends a life "
            "without counting as a failure."
        )
    return meanings


def _by_their_words(table: DataTable, column: Column, failure: list[str]) -> dict[str, Event]:
    if is_binary(column):
        return _binary_meanings(table, column, failure)
    known = {entry: meaning(entry) for entry in column.distinct()}
    if holds_only_modes(column):
        return {e: Event.FAILURE if m is Event.UNCLEAR else m for e, m in known.items()}
    return known


def holds_only_modes(column: Column) -> bool:
    """Whether it is headed as the mode of failure, so that any word in it is one."""
    return called(column, _MODE) and not column.is_numeric()


def is_coded(column: Column) -> bool:
    """Whether it has few enough entries to be a list of events."""
    few = 1 < len(column.distinct()) <= min(MOST_ENTRIES, len(column.cells) / 2)
    return few and not column.is_dated()


def _named_by_options(
    table: DataTable, column: Column, given: Mapping[Event, list[str]]
) -> dict[str, Event]:
    named: dict[str, Event] = {}
    for event, words in given.items():
        for word in words:
            if not (matching := _matching(column.distinct(), word)):
                raise table.fail(
                    f"no row has '{word}' under {quote(column.name)}, only "
                    f"{some(column.distinct())}."
                )
            named = dict.fromkeys(matching, event) | named
    return named


def _binary_meanings(table: DataTable, column: Column, failure: list[str]) -> dict[str, Event]:
    entries = column.distinct()
    if failure:
        return dict.fromkeys(entries, Event.SEEN)
    if called(column, _UNCLEAR) and not called(column, _INVERTED):
        raise table.ask(
            f"under {quote(column.name)}, 1 may mean a failure or a life that was cut short.",
            f"Give the entry that means failure with {option('failure')}.",
            {f"{quote(entry)} is a failure": {"failure": [entry]} for entry in sorted(entries)},
        )
    if {fold(entry) for entry in entries} == {"f"}:
        return dict.fromkeys(entries, Event.FAILURE)
    planned = called(column, _PLANNED)
    failed = not (planned or mentions(column, _INVERTED))
    other = Event.SUSPENSION if planned or called(column, _UNPLANNED) else Event.SEEN
    return {entry: Event.FAILURE if yes_or_no(entry) == failed else other for entry in entries}


def refuse_unclear(
    table: DataTable,
    column: Column,
    meanings: Mapping[str, Event],
    others: Mapping[str, Mapping[str, Any]],
) -> None:
    """Ask about the entries whose words do not say what they mean. `others` are other ways."""
    if not (unclear := [e for e in column.distinct() if meanings[e] is Event.UNCLEAR]):
        return
    failures = [entry for entry in column.distinct() if meanings[entry] is Event.FAILURE]
    also = f" ({some(failures, 4)} among them)" if failures else ""
    raise table.ask(
        f"it is not clear what {some(unclear)} under {quote(column.name)} means.",
        f"Give all the entries that mean failure{also} with {option('failure')}, those that end a "
        f"life without one with {option('suspension')}, and those that renew nothing with "
        f"{option('ignore')}. A * in an entry stands for any text.",
        {f"Under {quote(column.name)}": {"entries": unclear}, **others},
        column.cells.index(unclear[0]),
    )
