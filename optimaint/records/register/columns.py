"""Which column of an asset register holds what, told by its heading."""

import re
from collections.abc import Collection, Mapping, Sequence

from optimaint.base.errors import InputError, suggest
from optimaint.records.roles import ITEM, called, mentions, pick, unnamed
from optimaint.tables.table import Column, DataTable
from optimaint.tables.words import any_word, fold, option

ROLES = ("unit", "component", "part", "age", "installed", "state", "count", "inspected", "serviced")

_ID = "(?:_?(?:id|no|nr|number|name|code|tag))?"
_UNIT = any_word(f"(?:unit|einheit|unite|unidad){_ID}")
_SITE = any_word(
    f"(?:asset|equipment|machine|turbine|wtg|station|vehicle|anlage|equipement|equipo){_ID}"
)
_PLACE = any_word(f"(?:functional_location|location|site|plant|line){_ID}")
_COMPONENT = any_word(r"component(?:_(?:name|type))? composant komponente bauteil componente")
_PART = any_word(f"(?:position|pos|slot|part|component){_ID}")
_SERIAL = any_word(f"serial{_ID} s_?n")
_AGE = any_word("age alter edad eta leeftijd")
_USAGE = any_word(
    "(?:running|run|operating|service)_?(?:hours|hrs|time|days) "
    "(?:hours|days|months|years|time)_(?:run|in_service|since_.*) hours betriebsstunden "
    "cycles km mileage"
)
_RENEWED = any_word("replaced replacement renewed renewal overhaul(?:ed)? changed")
_INSTALLED = any_word(
    r"install\w* fitted commission\w* in_service put_into_service einbau\w* inbetriebnahme\w* "
    r"mise_en_service instal\w*"
)
_NOT_PAST = any_word("next due planned scheduled by cost limit max maximum target design expected")
_STATE = any_word(
    r"(?:last_)?(?:known_)?(?:state|condition|wear|zustand|etat|estado)"
    "(?:_(?:state|grade|level|score|class|category))?"
)
_STATUS = any_word("status grade")
_COUNT = any_word(
    "count qty quantity anzahl menge cantidad quantite "
    "(?:number|no|nr|num)_(?:of_(?:units|parts|items)|in_service) units_in_service"
)
_LAST = any_word(r"last latest previous letzte\w* derni\w* ultim\w*")
_INSPECTED = any_word(r"insp\w* test\w* check\w* exam\w* survey\w* pruf\w* gepruft control\w*")
_SERVICED = any_word(r"servic(?:ed|ing) (?<!in_)(?<!into_)service pm maint\w* wartung\w* entretien")
_DONE = any_word("done performed completed")


def is_telling(heading: str, named: Collection[str]) -> bool:
    """Whether a heading speaks of an age, a date or a state, or is among the folded `named`."""
    column = Column(heading, [])
    of_a_task = any(mentions(column, words) for words in (_INSPECTED, _SERVICED, _DONE))
    return (
        fold(heading) in named
        or any(mentions(column, words) for words in (_AGE, _INSTALLED, _RENEWED))
        or (of_a_task and mentions(column, _LAST))
        or any(called(column, names) for names in (_USAGE, _STATE))
    )


def find_roles(
    table: DataTable, components: Sequence[str], given: Mapping[str, str]
) -> dict[str, Column | None]:
    """The column of each of the `ROLES`. Those `given` are named by the user, or as `none`."""
    _check(table, given)
    cast = _Casting(table, given)
    named, about = cast.named, cast.about
    known = {fold(name) for name in components}
    listing = [c for c in table.columns if known & {fold(cell) for cell in c.distinct()}]
    renewed = [column for column in about(_RENEWED) if column.is_dated()]

    cast.settle("component", "the component", named(_COMPONENT), listing)
    cast.settle("age", "the age", named(_AGE), about(_AGE), named(_USAGE))
    cast.settle_last_tasks(but=renewed)
    cast.settle("count", "the number of parts", [c for c in named(_COUNT) if c.is_numeric()][:1])
    # A part's age may run from either date, and only its owner knows which.
    cast.settle("installed", "the date on which the part was new", [*about(_INSTALLED), *renewed])
    cast.settle("state", "the state", named(_STATE), named(_STATUS))
    cast.settle("unit", "the unit", named(_UNIT), named(_SITE), named(_PLACE), named(ITEM)[:1])
    cast.settle("part", "the part's own name", named(_PART)[:1], named(_SERIAL)[:1])
    return cast.found


def _check(table: DataTable, given: Mapping[str, str]) -> None:
    for role in given:
        if role not in ROLES:
            raise InputError(f"columns: '{role}' is no part of a register. {suggest(role, ROLES)}")
    if unnamed(table) and not given:
        raise table.fail(
            "the columns have no names. Add a header such as 'unit, component, age', or give "
            f"their numbers with {option('columns')}."
        )


class _Casting:
    """The roles that are filled so far. A column that has one is not offered another."""

    def __init__(self, table: DataTable, given: Mapping[str, str]) -> None:
        self.table, self.given = table, given
        self.found = {
            role: None if name == "none" else table.column(name) for role, name in given.items()
        }

    def named(self, names: re.Pattern[str]) -> list[Column]:
        return [column for column in self.table.columns if called(column, names)]

    def about(self, words: re.Pattern[str]) -> list[Column]:
        return _mentioning(self._of_the_past(), words)

    def settle(self, role: str, what: str, *tiers: Sequence[Column]) -> None:
        if role not in self.found:
            free = ([c for c in tier if c not in self.found.values()] for tier in tiers)
            self.found[role] = pick(self.table, f"columns.{role}", what, *free)

    def settle_last_tasks(self, but: Sequence[Column]) -> None:
        """The dates of the last inspection and the last service."""
        dates = [c for c in self._of_the_past() if c.is_dated() and c not in but]
        dates = [c for c in dates if not mentions(c, _INSTALLED)]
        tested = _mentioning(dates, _INSPECTED)
        served = _mentioning([c for c in dates if c not in tested], _SERVICED)
        done = _mentioning([c for c in dates if c not in tested + served], _DONE)
        self.settle("inspected", "the last inspection", _mentioning(tested, _LAST), tested[:1])
        self.settle("serviced", "the last service", _mentioning(served, _LAST), served[:1])
        for role in ("inspected", "serviced"):  # 'last done' is of whichever task the part has
            if done and self.found[role] is None and role not in self.given:
                self.found[role] = done[0]

    def _of_the_past(self) -> list[Column]:
        return [column for column in self.table.columns if not mentions(column, _NOT_PAST)]


def _mentioning(columns: Sequence[Column], words: re.Pattern[str]) -> list[Column]:
    return [column for column in columns if mentions(column, words)]
