"""Second readings that a record makes plausible. Each is a question, if it changes the fit."""

from optimaint.records.maintenance.proposing.rivals import events, items, numbers

RIVALS = (
    numbers.years_as_ages,
    numbers.lives_without_ends,
    numbers.uncounted_survivors,
    numbers.unused_ages,
    items.other_items,
    items.joined_places,
    items.parts_within,
    events.unnamed_events,
    events.open_orders,
    items.silent_items,
    numbers.outcomes_as_covariates,
    events.empty_events,
    items.failures_without_ages,
)
"""In the order of asking: an answer may settle the later ones."""
