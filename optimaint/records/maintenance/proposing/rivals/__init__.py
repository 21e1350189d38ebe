"""Second readings that a record makes plausible. Each is a question, if it changes the fit."""

from optimaint.records.maintenance.proposing.rivals import events, items, numbers

RIVALS = (
    numbers.other_dates,
    events.loose_flags,
    numbers.years_as_ages,
    numbers.counts_as_covariates,
    numbers.lives_without_ends,
    numbers.uncounted_survivors,
    numbers.unused_ages,
    items.other_items,
    items.placeholders,
    items.spellings,
    items.parts_within,
    events.unnamed_events,
    events.open_orders,
    events.days_of_one_outage,
    items.silent_items,
    numbers.outcomes_as_covariates,
    events.empty_events,
    items.failures_without_ages,
)
"""In the order of asking: an answer may settle the later ones."""
