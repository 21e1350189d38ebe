"""The words of a reading file, each with what it says."""

LOG_END, OWN_END = "last row", "own last row"

LAYOUTS = {
    "lives": "a table of lives",
    "histories": "inspection histories",
    "events": "a dated log of events",
    "totals": "events on a running total",
    "outages": "outages with a start and an end",
    "readings": "readings up to failure",
    "inspections": "inspections that find failures",
}

ROLES = {
    "item": "the item",
    "position": "its part",
    "component": "the component",
    "installed": "the installation",
    "entry": "the start",
    "last sound": "when last seen sound",
    "time": "the time",
    "end": "the end",
    "last seen": "when last seen",
    "date": "the order of rows",
    "event": "the event",
    "status": "whether it was done",
    "count": "the number of items",
    "failures": "the number that failed",
    "at risk": "the number at risk",
    "survivors": "the number that did not fail",
    "withdrawn": "the number taken out sound",
    "duration": "the duration",
    "closed": "when the job was closed",
    "cost": "the cost",
    "currency": "the currency",
    "covariate": "a covariate",
    "category": "a covariate of categories",
    "unused": "nothing",
}

TIMES = ("time", "end", "entry", "installed", "last sound", "last seen")
"""The roles on the record's own scale of time."""

COUNTS = ("failures", "at risk", "survivors", "withdrawn")
"""The roles in a table of counts."""

STATUSES = ("done", "open", "cancelled")

CHOICES = {
    "after_end": ("runs on", "waits"),
    "names": ("as written", "letters and digits"),
    "no_end": ("still down", "no duration"),
    "order": ("by time", "as listed"),
    "newest": ("last", "first"),
    "ages": ("run on", "restart"),
    "covariate_timing": ("start", "end"),
    "counts": ("other items", "same items", "running totals"),
}

HINTS = {
    "layout": "or " + ", ".join(LAYOUTS),
    "time_unit": '"dates", "calendar years", or the unit of the numbers',
    "duration_unit": 'of the column of durations, or "none" to read none',
    "component": 'the one to fit, or "all" to pool their lives',
    "since": "the record begins, and items with no earlier entry are new",
    "until": f'the record ends: a time, "{LOG_END}", or each item\'s "{OWN_END}"',
    "ages_known_from": "an item that was new before this may have failed unrecorded",
    "after_end": 'an item "runs on" after a failure, or "waits" for a row that says it is new',
    "no_end": 'an outage with no end is "still down", or of "no duration"',
    "names": 'items are told apart "as written", or by their "letters and digits" alone',
    "join_within": "an item's rows that are no further apart than this are one event",
    "order": 'an item\'s rows happened "by time", or "as listed"',
    "newest": 'of an item\'s rows, the newest stands "last" or "first"',
    "ages": 'times "run on" through an item\'s lives, or "restart" with each',
    "late_after": "an item that is first seen at a greater age was watched only from then",
    "covariate_timing": 'a reading holds from its row ("start"), or back to the one before ("end")',
    "counts": 'each row counts "other items", the "same items", or their "running totals"',
    "total": "how many items were watched in all; those that the file lacks did not fail",
    "latest_year": "the last year that two digits can stand for",
    "most_bad": "the share of rows that may be left out as faulty",
    "date_order": "dmy, mdy or ymd",
    "decimal": "point or comma",
    "fill_down": "in these columns, an empty cell repeats the one above",
    "empty": "these cells hold no value",
    "file": "beside the record itself",
}
"""The comments on the keys, in the order in which a file has them."""
