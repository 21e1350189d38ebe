"""What each entry of the event column means, in the words of a reading."""

from collections import Counter
from collections.abc import Mapping

from optimaint.records.maintenance.events import ANY, OPEN, Event, look_up
from optimaint.records.maintenance.proposing.columns import headings, vocabulary
from optimaint.records.maintenance.proposing.columns.events import (
    MOST_ENTRIES,
    holds_only_modes,
    is_binary,
)
from optimaint.records.maintenance.proposing.draft import Draft
from optimaint.records.roles import listed
from optimaint.tables.words import fold


def words_for(draft: Draft, layout: str, *, closes: bool) -> dict[str, str]:
    """`closes` says that words such as 'running' and 'removed' end an item's record."""
    by_row = layout in ("lives", "inspections")
    binary = draft.event is not None and is_binary(draft.event)
    modes = draft.event is not None and holds_only_modes(draft.event)

    def word(entry: str, event: Event) -> str:
        text = fold(entry)
        gone, closing = vocabulary.GONE.search(text), vocabulary.CLOSING.search(text)
        if event is Event.SEEN:
            ends = by_row or layout == "readings" or gone or (closes and (closing or binary))
            return "running" if ends else "nothing"
        if event is not Event.SUSPENSION:
            return _other_word(draft, text, event, by_row=by_row)
        own = vocabulary.meaning(entry)
        is_mode = own is Event.FAILURE or (modes and own is Event.UNCLEAR)
        if gone or (closes and closing and not vocabulary.RENEWING.search(text)):
            return "suspension" if by_row else "retired"
        renews = vocabulary.RENEWING.search(text) or not closing
        return "renewal" if renews and not (is_mode and draft.options.failure) else "suspension"

    return {entry: word(entry, event) for entry, event in draft.meanings.items()}


def _other_word(draft: Draft, text: str, event: Event, *, by_row: bool) -> str:
    if event is Event.FOUND:
        return "failed earlier" if by_row and vocabulary.LEFT.search(text) else "found failed"
    if event is not Event.FAILURE:
        return "new" if event is Event.NEW else OPEN
    if by_row:
        bounded = draft.parts["last_sound"] and not headings.EXACT.search(text)
        return "found failed" if bounded else "failure"
    return "final failure" if vocabulary.GONE.search(text) else "failure"


def shortened(draft: Draft, words: Mapping[str, str]) -> dict[str, str]:
    """Free text is told by the user's patterns and a line for the rest, and not entry by entry."""
    if len(words) <= MOST_ENTRIES:
        return dict(words)
    options = draft.options
    given = [*listed(options.failure), *listed(options.suspension), *listed(options.ignore)]
    lines: dict[str, str] = {}
    for pattern in [*(text for text in given if ANY in text and text != ANY), ANY]:
        fitting = look_up(words, {**lines, pattern: ""})
        own = Counter(words[entry] for entry, line in fitting.items() if line == pattern)
        if own:
            lines[pattern] = own.most_common(1)[0][0]
    found = look_up(words, dict.fromkeys(lines, ""))
    return {e: word for e, word in words.items() if lines.get(found[e] or "") != word} | lines
