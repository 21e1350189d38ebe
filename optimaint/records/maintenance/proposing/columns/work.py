"""The columns that say how long each job took and what it cost."""

from optimaint.base.currencies import spelled
from optimaint.base.errors import InputError
from optimaint.records.maintenance.loading.cells import CLOCK
from optimaint.records.maintenance.loading.costs import bare
from optimaint.records.maintenance.proposing.columns import headings
from optimaint.records.maintenance.proposing.draft import Draft
from optimaint.records.roles import called, keys, listed, mentions
from optimaint.tables import units
from optimaint.tables.table import Column
from optimaint.tables.words import any_word

_REPAIR = any_word(r"repair\w* m?ttr fix duration dauer duree duracion duracao repara\w* reparo")
_DOWN = any_word(r"down\w* outage\w* stop\w* stillstand\w* ausfall\w* parada paro arret")
_NO_LENGTH = any_word(r"labou?r\w* man_?h\w* est\w* plan\w* response wait\w* lead travel since")
_NO_COST = any_word(
    r"est\w* plan\w* budget\w* cent(?:er|re) code type unit per rate down\w* lost loss production "
    r"purchase acqui\w* cum\w*"
)
_TOTAL = any_word(r"total gesamt\w*")
_CURRENCY = any_word("currenc(?:y|ies) curr ccy wahrung devise moneda moeda valuta waluta")


def find_work(draft: Draft) -> None:
    """Give out the parts 'duration' and 'cost'. Neither is worth a question, so the first wins."""
    parts = draft.parts
    wanted = {name.casefold() for name in listed(draft.options.covariates)}
    words = (headings.COST, headings.WORK_TIME, headings.LENGTH)
    free = [c for c in parts.free() if any(mentions(c, each) for each in words)]
    free = [c for c in free if c.name.casefold() not in wanted and not c.is_dated()]
    costs = [c for c in free if mentions(c, headings.COST) and not mentions(c, _NO_COST)]
    costs = [column for column in costs if bare(column).is_numeric()]
    if parts.is_open("cost") and costs:
        totals = [c for c in costs if mentions(c, _TOTAL) or len(c.key.split()) == 1]
        parts.assign("cost", totals[:1] or costs, "named-cost")
    lengths = [c for c in free if not mentions(c, headings.COST) and not mentions(c, _NO_LENGTH)]
    lengths = [c for c in lengths if c.is_numeric() or all(map(CLOCK.fullmatch, c.sample()))]
    lengths = [column for column in lengths if not mentions(column, headings.WHOLE_LIFE)]
    dated = headings.is_date(draft.time)
    lengths = [column for column in lengths if dated or mentions(column, headings.WORK_TIME)]
    lengths.sort(key=lambda column: (not mentions(column, _REPAIR), not mentions(column, _DOWN)))
    if parts.is_open("duration") and lengths:
        parts.assign("duration", lengths[:1], "named-duration")

    if parts["cost"]:
        parts.assign("currency", filter(_names_currencies, draft.table.columns), "named-currency")


def duration_unit(draft: Draft) -> str | None:
    """From beside the numbers, or else from the heading."""
    if (column := draft.parts["duration"]) is None:
        return None if draft.parts.is_open("duration") else "none"
    try:
        texts = (draft.table.unit(column), column.name, keys(column)[1])
    except InputError as error:
        draft.table.account.doubt(f"No durations were read: {error}")
        return "none"
    return next(filter(None, map(units.time_unit, texts)), None)


def _names_currencies(column: Column) -> bool:
    """Whether it is headed `Currency`, or is such as `Cost currency` and holds only those."""
    if not mentions(column, _CURRENCY) or column.is_numeric():
        return False
    return called(column, _CURRENCY) or all(map(spelled, column.sample()))
