"""A record of which parts were inspected or repaired, when, and what was found."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any, Literal, NamedTuple

from optimaint.base.text import listed
from optimaint.records import roles
from optimaint.records.register.frame import register_frame
from optimaint.tables.numbers import is_missing, whole
from optimaint.tables.table import DATE, Column, DataTable, Source, read_table
from optimaint.tables.words import any_word, fold, option, quote, some

Work = Literal["clear", "crack", "repair"]
Meaning = Literal[Work, "inspection"]

_PART_WORDS = (
    "part component joint weld detail member hot_?spot element node location connection item tag "
    "id bauteil teil naht piece soudure componente pieza"
)
_PART = any_word(_PART_WORDS)
_PART_IN_FULL = any_word(
    rf"(?:{'|'.join(_PART_WORDS.split())})(?:_(?:id|no|nr|number|name|tag|ref))?"
)
_YEAR = any_word("years? yr jahr annee ano")
_ACTION = any_word("actions? work event activity task job type massnahme aktion accion")
_FINDING = any_word(
    "findings? results? outcome found detected detection indication crack(?:ed)? befund ergebnis "
    "resultat resultado"
)
_HEADINGS = ("part", "component", "joint", "weld", "year", "action", "finding", "result")

_FLAW = "(?:cracks?|indications?|defects?|flaws?|findings?|detection|riss|fissure|grieta)"
_SEEN = "(?:found|detected|seen)"
_CRACK = any_word(rf"{_FLAW}(?:_{_SEEN})? {_SEEN} find cracked")
_CLEAR = any_word(
    rf"(?:no|kein|pas_de|sin)_{_FLAW}(?:_{_SEEN})? (?:not|nothing|none)_{_SEEN} no_find none "
    "nothing nil clear clean sound ok pass(?:ed)? nad nri ohne_befund"
)
_YES, _NO = any_word("yes y true 1 positive ja oui si"), any_word("no n false 0 negative nein non")
_ASKS_FOR_A_CRACK = any_word(rf"{_FLAW} {_SEEN} cracked")
_ASKS_THE_OPPOSITE = any_word(r"no not free without ok pass\w* accept\w* clear sound")
_REPAIR = any_word(
    "(?:weld_)?repair(?:ed|s)? replace(?:d|ment)? renew(?:ed|al) reparatur repariert reparation "
    "reparacion"
)
_INSPECTION = any_word(
    r"(?:(?!not?_)\w+_)?inspect(?:ion|ed)? nd[te] mpi mt ut paut ec?t acfm dpi [gc]vi "
    "survey(?:ed)? inspektion prufung inspeccion"
)
_THEN_REPAIRED = re.compile(r"(.+?) (?:(?:and|then) (?:repair|replace)e?d?|repaired|replaced)")
_NO_ACTION = any_word("nothing no_action do_nothing")
_MEANINGS = {"clear": _CLEAR, "crack": _CRACK, "repair": _REPAIR, "inspection": _INSPECTION}
_SEVERAL = re.compile(r"^(?:all|every|alle|tous|todos)\b|[,;&]| and ", re.IGNORECASE)
_LATEST_YEAR = 3_000  # a greater number is a spreadsheet's date


class Entry(NamedTuple):
    """One piece of work on one part."""

    part: str
    year: int
    """As written, or that of the date."""
    day: float
    """Orders a year's work. 0 where the record has only years."""
    work: Work
    row: int


class Findings(NamedTuple):
    entries: list[Entry]
    parts: list[str]
    """All that the record names, with work or without."""
    table: DataTable


def read_findings(
    source: Source, columns: Mapping[str, str], words: Mapping[str, Meaning], **reading: Any
) -> Findings:
    """`columns` may name those of the `part`, the `year`, the `action` and the `finding`.

    `words` are the keeper's own, and go before ours.
    """
    framer = partial(register_frame, [*_HEADINGS, *columns.values()])
    table = read_table(source, framer=framer, **reading)
    part, when, action, finding = _columns(table, columns)
    names, times = _names(table, part), _times(table, when)
    own = {fold(word): meaning for word, meaning in words.items()}
    actions, findings = _actions(table, action, own), _findings(table, finding, own)
    entries, causes = [], set()
    for row, (name, time, done, seen) in enumerate(
        zip(names, times, actions, findings, strict=True)
    ):
        work = _work(table, row, done, seen)
        if work and time is None:
            raise table.fail(f"{quote(when.cells[row])} is no year or date of the work.", row)
        if time and not work:
            table.skip_rows([row], "neither an action nor a finding")
        entries += [Entry(name, *time, kind, row) for kind in work if time]
        causes |= {row} if done == {"repair"} else set()
    entries.sort(key=lambda entry: (entry.year, entry.day, entry.work == "repair"))
    return Findings(_once_each(table, entries, causes), list(dict.fromkeys(names)), table)


def _once_each(table: DataTable, entries: list[Entry], causes: set[int]) -> list[Entry]:
    """Without repeated rows. A repair's row may also repeat the find that was its cause."""
    kept, met, last = [], set(), dict[str, Work]()
    for entry in entries:
        if entry.row in causes and entry.work == last.get(entry.part) == "crack":
            continue
        if entry[:-1] in met:
            table.skip_rows([entry.row], "the same work on the same part at the same time")
            continue
        kept.append(entry)
        met.add(entry[:-1])
        last[entry.part] = entry.work
    return kept


def _columns(
    table: DataTable, given: Mapping[str, str]
) -> tuple[Column, Column, Column | None, Column | None]:
    found: dict[str, Column | None] = {role: table.column(name) for role, name in given.items()}

    def choose(role: str, what: str, *names: re.Pattern[str]) -> Column | None:
        if role not in found:
            left = [c for c in table.columns if all(c is not other for other in found.values())]
            tiers = (
                [column for column in left if test(column, name)]
                for test in (roles.called, roles.mentions)
                for name in names
            )
            found[role] = roles.pick(table, f"{role}_column", what, *tiers)
        return found[role]

    if not (when := choose("year", "the year or date of the work", DATE, _YEAR)):
        what = "the year or date of the work. Each inspection or repair needs a row of its own"
        raise roles.lacking(table, "year_column", what)
    finding = choose("finding", "what was found", _FINDING)
    action = choose("action", "what was done", _ACTION)
    if not (part := choose("part", "the part", _PART_IN_FULL, _PART)):
        raise roles.lacking(table, "part_column", "the part")
    if not action and not finding:
        raise roles.lacking(table, "finding_column", "what was done or found")
    taken = (part, when, action, finding)
    read = zip(("parts", "times", "actions", "findings"), taken, strict=True)
    table.account.remark(f"It has {listed([f'{x} under {quote(c.name)}' for x, c in read if c])}.")
    if unread := [c.name for c in table.columns if all(c is not other for other in taken)]:
        table.account.doubt(f"These columns were not read: {', '.join(map(quote, unread))}.")
    return taken


def _names(table: DataTable, column: Column) -> list[str]:
    names = roles.labels([column], len(table.lines))
    table.refuse(column, [not name for name in names], "names no part")
    several = [bool(_SEVERAL.search(name)) for name in names]
    table.refuse(column, several, "may be several parts. Give each a row of its own")
    if blank := [line for line, cell in zip(table.lines, column.cells, strict=True) if not cell]:
        table.account.doubt(f"Lines with no part were taken for the part above: {some(blank)}.")
    alike: dict[str, str] = {}
    for row, name in enumerate(names):
        bare = re.sub(r"(?<=[^\W\d]) | (?=[^\W\d])|(?<!\d)0+(?=\d)", "", fold(name))
        if (other := alike.setdefault(bare, name)) != name:
            why = "may be one part. Spell them alike, or make them plainly different"
            raise table.fail(f"{quote(other)} and {quote(name)} {why}.", row)
    return names


def _times(table: DataTable, column: Column) -> list[tuple[int, float] | None]:
    years = [whole(cell) for cell in column.cells]
    is_year = [year is not None and year < _LATEST_YEAR for year in years]
    if not any(is_year):
        dates = table.dates(column)
        if column.is_numeric() and not column.is_dated():
            early = [date is not None and date.year < 1910 for date in dates]
            table.refuse(column, early, "is neither a whole year nor a date")
        return [date and (date.year, date.days()) for date in dates]
    others = [not (fits or is_missing(c)) for fits, c in zip(is_year, column.cells, strict=True)]
    table.refuse(column, others, "is not a whole year, as other rows have")
    return [None if year is None else (year, 0.0) for year in years]


def _work(table: DataTable, row: int, done: set[str], seen: set[str]) -> list[Work]:
    """What one row says, in the order in which it happened."""
    if done == {"repair"} and seen == {"clear"}:
        table.account.doubt("'No crack' on a repair's row was not counted as an inspection.")
        return ["repair"]
    said = done | seen
    if {"crack", "clear"} <= said:
        raise table.fail("this row says both that a crack was found, and that none was.", row)
    if "inspection" in said and not said & {"crack", "clear"}:
        raise table.fail("this inspection has no finding. Write 'crack' or 'no crack'.", row)
    order: tuple[Work, ...] = ("clear", "crack", "repair")
    return [work for work in order if work in said]


def _actions(table: DataTable, column: Column | None, own: Mapping[str, str]) -> list[set[str]]:
    if column is None:
        return [set()] * len(table.lines)
    idle = {cell for cell in column.cells if is_missing(cell) or _NO_ACTION.fullmatch(fold(cell))}
    meant = {cell: _meant(cell, own) for cell in column.cells if cell not in idle}
    return _all_known(table, column, meant, "action. Write 'inspection' or 'repair'")


def _findings(table: DataTable, column: Column | None, own: Mapping[str, str]) -> list[set[str]]:
    """A yes is a crack only under a heading that asks for one."""
    if column is None:
        return [set()] * len(table.lines)
    heading = fold(column.name)
    takes_yes = _ASKS_FOR_A_CRACK.search(heading) and not _ASKS_THE_OPPOSITE.search(heading)
    known = {"crack": _YES, "clear": _NO} if takes_yes else {}
    said = (cell for cell in column.cells if not is_missing(cell) or _CLEAR.fullmatch(fold(cell)))
    meant = {cell: _meant(cell, own, known) for cell in said}
    return _all_known(table, column, meant, "finding. Write 'crack' or 'no crack'")


def _all_known(
    table: DataTable, column: Column, meant: Mapping[str, set[str]], advice: str
) -> list[set[str]]:
    if unknown := [cell for cell, meanings in meant.items() if not meanings]:
        more = f" Nor are {some(unknown[1:])} known." if unknown[1:] else ""
        raise table.fail(
            f"{quote(unknown[0])} under {quote(column.name)} is no known {advice}, or say what "
            f"your words mean with {option('words')}.{more}",
            column.cells.index(unknown[0]),
        )
    return [meant.get(cell, set()) for cell in column.cells]


def _meant(
    cell: str, own: Mapping[str, str], more: Mapping[str, re.Pattern[str]] | None = None
) -> set[str]:
    """Only whole cells count, so that 'no repair needed' is never taken for a repair."""
    text = fold(cell) if whole(cell) is None else str(whole(cell))
    if text in own:
        return {own[text]}
    if re.search(r"^[-<>]|\?", cell):
        return set()
    if (both := _THEN_REPAIRED.fullmatch(text)) and _meant(both[1], own) & {"crack", "inspection"}:
        return _meant(both[1], own) | {"repair"}
    known = [*_MEANINGS.items(), *(more or {}).items()]
    return {meaning for meaning, words in known if words.fullmatch(text)}
