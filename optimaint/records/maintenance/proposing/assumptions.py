"""Warnings about what the rules had to assume."""

import numpy as np

from optimaint.records.maintenance.events import Event, among
from optimaint.records.maintenance.proposing.columns import headings, vocabulary
from optimaint.records.maintenance.proposing.columns.events import is_binary
from optimaint.records.maintenance.proposing.draft import Draft
from optimaint.records.roles import called, mentions
from optimaint.tables.table import Column
from optimaint.tables.words import count, fold, option, quote, some


def doubt_log(draft: Draft) -> None:
    """Of a log of events."""
    account, event = draft.table.account, draft.event
    if event is not None:
        _doubt_entries(draft, event)
    elif draft.parts.is_open("event") and draft.options.layout is None:
        account.doubt(
            "No column says what happened, so every row was taken for a failure. "
            f"If one does, name it with {option('event')}."
        )
    for column in draft.parts.free():
        causes = mentions(column, headings.CAUSE) or called(column, headings.FAILURE)
        if causes and not column.is_numeric() and len(column.distinct()) > 1:
            account.remark(f"Failures count alike, whatever {quote(column.name)} says.")
            break
    if closed := draft.parts["closed"]:
        account.remark(
            f"An item is taken to run while its order is open. If it stands until "
            f"{quote(closed.name)}, name that with {option('end')}."
        )


def _doubt_entries(draft: Draft, event: Column) -> None:
    account = draft.table.account
    if not draft.options.suspension:
        planned = [e for e in event.distinct() if draft.meanings[e] is Event.SUSPENSION]
        plain = (vocabulary.RENEWING, vocabulary.CLOSING, headings.FAILURE)
        vague = [e for e in planned if not any(words.search(fold(e)) for words in plain)]
        if vague := [e for e in vague if vocabulary.meaning(e) is not Event.FAILURE]:
            account.doubt(
                f"{some(vague, 4)} was taken to make the item new. If it only services it, list "
                f"it with {option('ignore')}."
            )
        seen = among(draft.events, Event.SEEN)
        if is_binary(event) and seen.sum() > len(np.unique(draft.items)):
            account.doubt(
                f"Rows that are no failure under {quote(event.name)} renew nothing. If they are "
                f"planned replacements, list their entry with {option('suspension')}."
            )
    if blank := among(draft.events, None).sum():
        account.doubt(
            f"{quote(event.name)} is empty in {count(blank, 'row')}, which renew nothing."
        )


def doubt_mixture(draft: Draft) -> None:
    """Warn where one law is fitted to several sorts of equipment."""
    for column in draft.parts.free():
        sorts = called(column, headings.SORT) or called(column, headings.COMPONENT)
        if sorts and not column.is_numeric() and len(column.distinct()) > 1:
            draft.table.account.doubt(
                f"{quote(column.name)} holds several sorts ({some(column.distinct(), 3)}), which "
                f"were pooled. To fit them apart, name it with {option('component_column')}."
            )
            return
