"""A reading: all that must be known to turn a table into lives, as plain data."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self

from optimaint.base.errors import InputError, suggest
from optimaint.base.files import write_atomically
from optimaint.records.maintenance import notation
from optimaint.records.maintenance.events import ANY, MEANINGS, OPEN
from optimaint.records.maintenance.notation import Key, Notes
from optimaint.records.maintenance.terms import CHOICES, LAYOUTS, LOG_END, ROLES, STATUSES
from optimaint.tables.words import some

_TABLES = ("columns", "events", "status", "keep", "drop")
_NUMBERS = ("total", "late_after", "latest_year", "most_bad")
_WORDS: dict[str, Collection[str]] = {"columns": ROLES, "events": MEANINGS, "status": STATUSES}
_LISTS = ("fill_down", "empty")


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """One table: how it is stored, its columns' roles, and what its rows say."""

    file: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    fill_down: Sequence[str] = ()
    empty: Sequence[str] = ()
    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    events: Mapping[str, str] = field(default_factory=dict)
    status: Mapping[str, str] = field(default_factory=dict)
    keep: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    drop: Mapping[str, str | Sequence[str]] = field(default_factory=dict)

    def named(self, role: str) -> list[str]:
        """The columns that have this role, in the order in which they are listed."""
        return [name for name, roles in self.columns.items() if role in as_list(roles)]

    def needed(self) -> list[str]:
        """The columns that have any bearing on the fit."""
        used = (name for name, roles in self.columns.items() if roles != "unused")
        return list(dict.fromkeys([*used, *self.keep, *self.drop]))


@dataclass(frozen=True, kw_only=True, repr=False)
class Reading(Sheet):
    """How a maintenance record is to be read. Its fields are the keys of a reading file.

    `propose_reading` makes one from a record, and `load_reading` from a file. A value that ends
    in "?" is an open question, and no fit takes a reading that has one.

    Examples
    --------
    >>> import optimaint
    >>> reading = optimaint.Reading(
    ...     layout="lives",
    ...     time_unit="hours",
    ...     columns={"h": "time", "why": "event"},
    ...     events={"worn": "failure", "*": "running?"},
    ... )
    >>> reading.questions
    ['events."*" = "running?"']
    >>> reading.changed(events={"*": "suspension"}).questions
    []
    """

    layout: str
    time_unit: str | None = None
    duration_unit: str | None = None
    component: str | None = None
    since: Any = None
    until: Any = None
    ages_known_from: Any = None
    after_end: str = "runs on"
    names: str = "as written"
    no_end: str = "still down"
    join_within: str | float | None = None
    order: str = "by time"
    newest: str = "last"
    ages: str = "run on"
    late_after: float | None = None
    covariate_timing: str = "start"
    counts: str = "other items"
    total: int | str | None = None
    latest_year: int | None = None
    most_bad: float = 0.05
    second: Sheet | None = None
    notes: Notes = field(default_factory=Notes, compare=False)
    """The comments of its file. Not part of the public interface."""

    def __post_init__(self) -> None:
        if isinstance(self.second, Mapping):
            object.__setattr__(self, "second", Sheet(**_known(self.second, Sheet, "second.")))
        if not isinstance(self.second, Sheet | None):
            raise InputError("second should be a table, headed [second], with a file or a sheet.")
        for prefix, sheet in (((), self), (("second",), self.second)):
            for name, value in _values(sheet).items() if sheet else ():
                _check((*prefix, name), value)
                object.__setattr__(sheet, name, _as_text(name, value))

    def __repr__(self) -> str:
        return self.toml

    @property
    def toml(self) -> str:
        """The reading as the text of a file, with its comments."""
        return notation.write(self.lines(), self.notes, self.open())

    @property
    def questions(self) -> list[str]:
        """The lines that are still open. Those of a proposal come with their question."""
        lines, asked = self.lines(), self.notes.questions
        told = ((notation.line(key, lines[key]), *asked.get(key, ())) for key in self.open())
        return ["\n".join(texts) for texts in told]

    def changed(self, **keys: Any) -> Self:
        """A copy with these keys set. Tables such as `columns` keep their other lines."""
        return _merged(self, _known(keys, Reading, ""))

    def save(self, path: Path | str) -> None:
        """Write the reading as a TOML file, in place of any that is there."""
        write_atomically(Path(path), self.toml)

    def lines(self) -> dict[Key, Any]:
        """Each line of its file: the keys that are set, and the lines of its tables."""
        return dict(_lines(self, ())) | dict(_lines(self.second, ("second",)))

    def open(self) -> list[Key]:
        """An entry that is only "?" goes by "*", which needs no answer once none does."""
        lines = self.lines()
        marked = [key for key, value in lines.items() if _is_marked(key, value)]
        waiting = [key for key in marked if key[-2:-1] == ("events",) and lines[key] == OPEN]

        def is_open(key: Key) -> bool:
            if key[-1] != ANY:
                return (*key[:-1], ANY) not in lines
            others = [each for each in lines if each[:-1] == key[:-1] and each != key]
            return not others or any(each in waiting for each in others)

        return [key for key in marked if key not in waiting or is_open(key)]

    def with_lines(self, lines: Mapping[Key, Any]) -> Self:
        return _merged(self, notation.nested(lines))

    def guessed(self) -> Self:
        """With each open question taken as proposed, and unknown entries as failures."""
        lines, blank = self.lines(), {"events": "failure", "status": "done"}
        return self.with_lines(
            {k: _unmarked(lines[k]) or blank.get(k[-2] if k[1:] else "") for k in self.open()}
        )

    def without(self, *roles: str) -> Self:
        lines = self.lines().items()
        idle = [key for key, role in lines if key[-2:-1] == ("columns",) and role in roles]
        return self.with_lines(dict.fromkeys(idle, "unused"))

    def sheets(self) -> list[Sheet]:
        return [self, *filter(None, [self.second])]

    def has(self, role: str) -> bool:
        return any(sheet.named(role) for sheet in self.sheets())

    def name_of(self, role: str) -> str:
        return next((names[0] for sheet in self.sheets() if (names := sheet.named(role))), role)

    @property
    def is_dated(self) -> bool:
        return self.time_unit == "dates"

    @property
    def is_calendar(self) -> bool:
        """Whether the times are dates or calendar years, and so not ages."""
        return self.time_unit in ("dates", "calendar years")

    @property
    def follows_items(self) -> bool:
        """Whether lives are cut from each item's rows. Otherwise each row is a life."""
        return self.layout not in ("lives", "inspections")

    @property
    def end_of_watch(self) -> Any:
        usual = LOG_END if self.layout in ("events", "outages") else None
        return usual if self.until is None else self.until


def load_reading(path: Path | str) -> Reading:
    """The reading in a TOML file, such as `optimaint read` writes.

    Parameters
    ----------
    path : str or Path
        The file. It may still have open questions.

    Returns
    -------
    Reading
        For the argument `reading` of `fit_hazard` and `fit_repairs`.

    Examples
    --------
    >>> import optimaint
    >>> from pathlib import Path
    >>> _ = Path("mine.toml").write_text('layout = "lives"\\n[columns]\\nhours = "time"')
    >>> optimaint.load_reading("mine.toml").columns
    {'hours': 'time'}
    """
    values = notation.parse(Path(path))
    try:
        if "layout" not in values:
            raise InputError("it is no reading, for it has no layout. 'optimaint read' writes one.")
        return Reading(**_known(values, Reading, ""), notes=Notes(source=Path(path).name))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def as_list(value: Any) -> list[str]:
    return [str(each) for each in (value if isinstance(value, list | tuple) else [value])]


def _values(sheet: Sheet) -> dict[str, Any]:
    names = (each.name for each in fields(sheet) if each.name not in ("second", "notes"))
    return {name: getattr(sheet, name) for name in names}


def _as_text(name: str, value: Any) -> Any:
    """Entries and headings are text, even where they were given as numbers."""
    if name in _TABLES:
        return {str(key): entry for key, entry in value.items()}
    return tuple(as_list(value)) if name in _LISTS else value


def _known(values: Mapping[str, Any], kind: type[Sheet], prefix: str) -> Mapping[str, Any]:
    names = [each.name for each in fields(kind) if each.name != "notes"]
    for name in values.keys() - set(names):
        raise InputError(f"a reading has no key '{prefix}{name}'. {suggest(name, names)}")
    return values


def _merged(sheet: Any, changes: Mapping[str, Any]) -> Any:
    new = dict(changes)
    for name in new.keys() & set(_TABLES):
        new[name] = {**getattr(sheet, name), **_as_text(name, new[name])}
    if isinstance(new.get("second"), Mapping) and sheet.second:
        new["second"] = _merged(sheet.second, _known(new["second"], Sheet, "second."))
    return replace(sheet, **new)


def _lines(sheet: Sheet | None, prefix: Key) -> Iterator[tuple[Key, Any]]:
    usual = {each.name: each.default for each in fields(Reading)}
    for name, value in _values(sheet).items() if sheet else ():
        if name in _TABLES:
            yield from (((*prefix, name, str(key)), entry) for key, entry in value.items())
        elif value != usual[name]:
            yield (*prefix, name), value


def _is_marked(key: Key, value: Any) -> bool:
    free_text = {"keep", "drop", *_LISTS} & set(key[: 1 + (key[0] == "second")])
    return not free_text and any(text.endswith(OPEN) for text in as_list(value))


def _unmarked(value: Any) -> Any:
    if isinstance(value, str):
        return value.removesuffix(OPEN).strip()
    return [_unmarked(each) for each in value]


def _check(key: Key, value: Any) -> None:
    name, shown = key[-1], ".".join(key)
    if name in _TABLES:
        _check_table(key, value)
    elif name in CHOICES or name == "layout":
        _check_word(shown, value, CHOICES.get(name, LAYOUTS))
    elif name in _LISTS and not isinstance(value, list | tuple):
        raise InputError(f'write {shown} as a list, such as ["{value}"].')
    elif name in _NUMBERS and value not in (None, OPEN):
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e15:
            raise InputError(f"{shown} should be a number, 0 or more, not {value!r}.")
    elif name not in (*_LISTS, "since", "until", "ages_known_from", "join_within"):
        _check_word(shown, value, None)


def _check_table(key: Key, table: Any) -> None:
    if not isinstance(table, Mapping):
        raise InputError(f"{'.'.join(key)} should be a table, headed [{'.'.join(key)}].")
    words = _WORDS.get(key[-1])
    for name, value in table.items() if words else ():
        shown = notation.dotted((*key, str(name)))
        if name in {each.name for each in fields(Reading)} and value not in list(words or ()):
            shown += " (a key of the reading itself must stand above the first table)"
        several = key[-1] == "columns" and isinstance(value, list | tuple)
        for each in value if several else [value]:
            _check_word(shown, each, words)


def _check_word(shown: str, value: Any, words: Collection[str] | None) -> None:
    if value is None and words is None:
        return
    if not isinstance(value, str):
        raise InputError(f"{shown} should be text in quotes, not {value!r}.")
    if words is not None and value != OPEN and _unmarked(value) not in words:
        raise InputError(f"{shown} cannot be '{value}'. Choose from {some(words, 30)}.")
