"""A study file that is being edited, with its comments and layout kept."""

import re
import tomllib
from collections.abc import Mapping, MutableMapping
from copy import deepcopy
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Comment, InlineTable, Table, Whitespace

from optimaint.base.errors import InputError, suggest
from optimaint.base.files import write_atomically
from optimaint.fits.result import Inline, toml_value
from optimaint.study.catalogue import MODELS, default_settings
from optimaint.study.changes import locate, value_at
from optimaint.study.files import check_study_text
from optimaint.tables.text import decode, plain, read_bytes
from optimaint.tables.words import fold, option


class StudyFile:
    """A study file as a document with comments, and beside it the values that it should hold."""

    def __init__(self, path: Path, replaces_costs: bool = False) -> None:
        self.path, self.replaces_costs = path, replaces_costs
        self.written: list[tuple[int, Mapping[str, Any]]] = []
        """The place of each component that was set or added, and the values that it got."""
        self.kept: set[tuple[int, str]] = set()
        """By a component's place and a dotted key: where the user's value stays, not the fit's."""
        if not path.exists():
            raise InputError(f"There is no study file {path}. Make one with 'optimaint init'.")
        self.original, self.encoding = decode(read_bytes(path), path)
        text = plain(self.original)
        try:
            self.values = tomllib.loads(text)
            self.document = tomlkit.parse(text if text.endswith("\n") else text + "\n")
        except (tomllib.TOMLDecodeError, TOMLKitError, RecursionError) as error:
            raise self.fail(f"not valid TOML: {error}") from None
        self.model: str = self.values.get("model", "")
        if not self.model or not isinstance(self.model, str):
            raise self.fail('it needs a line model = "...". ' + suggest("", MODELS))

    def fail(self, message: str) -> InputError:
        return InputError(f"{self.path}: {message}")

    def setting(self, key: str) -> Any:
        """A top-level setting, or its default."""
        fields = MODELS[self.model].settings_type.model_fields
        default = None if fields[key].is_required() else default_settings(self.model)[key]
        value = self.values.get(key, default)
        if isinstance(default, int | float) and not (isinstance(value, int | float) and value > 0):
            raise self.fail(f"{key} should be a number above 0.")
        return value

    def components(self) -> list[dict[str, Any]]:
        parts = self.setting("components")
        if not isinstance(parts, list | tuple) or not all(map(_is_component, parts)):
            raise self.fail("each of [[components]] needs a name, and its bands must be numbers.")
        return list(parts)

    def find_component(self, name: str | None) -> int:
        """The place of the component with this name, in any letter case, or of the only one."""
        names = [part["name"] for part in self.components()]
        if name is None and len(names) == 1:
            return 0
        if name is None:
            raise self.fail(f"name the component with {option('component')}. {suggest('', names)}")
        alike = [place for place, known in enumerate(names) if fold(known) == fold(name)]
        if name not in names and len(alike) != 1:
            raise self.fail(
                f"there is no component '{name}'. {suggest(name, names)} "
                "For a new one, add it to the file with its costs first."
            )
        return names.index(name) if name in names else alike[0]

    def key_of(self, place: int) -> str:
        """A component as a dotted key names it."""
        name = self.components()[place]["name"]
        return f"components.{place + 1 if '.' in name or name.isdecimal() else name}"

    def value(self, key: str) -> Any:
        return value_at(self.values, locate(self.values, key))

    def is_fitted(self, place: int, key: str) -> bool:
        """Whether a component's value is as an earlier fit wrote it."""
        key, entries = f"{self.key_of(place)}.{key}", self.values.get("fitted")
        return isinstance(entries, list) and any(
            (entry.get("keys"), entry.get("values")) == ([key], [self.value(key)])
            for entry in entries
            if isinstance(entry, dict)
        )

    def set_component(self, place: int, values: Mapping[str, Any]) -> None:
        if "components" not in self.values:  # listing one would drop the other built-in ones
            parts = [{k: v for k, v in part.items() if v is not None} for part in self.components()]
            listed = tomllib.loads(tomlkit.dumps({"components": parts}))
            self.set(listed)
        _merge(self.document["components"][place], values, for_toml=True)  # type: ignore[index]
        _merge(self.values["components"][place], values)
        self.written.append((place, values))

    def add_component(self, values: Mapping[str, Any]) -> int:
        """Append a component, and return its place."""
        self.append("components", values)
        self.written.append((len(self.values["components"]) - 1, values))
        return self.written[-1][0]

    def append(self, key: str, values: Mapping[str, Any], comment: str = "") -> None:
        """Add an entry to a list of tables."""
        entries = self.document.setdefault(key, tomlkit.aot())
        if isinstance(entries, AoT):
            table = tomlkit.table()
            table.update(toml_value(values))
            if comment:
                table.comment(comment)
            if entries:  # what trails the last entry leads into the next part of the file
                table.value.body.extend((None, line) for line in _take_trailing(entries[-1]))
            apart = not entries and tomlkit.dumps(self.document).endswith("\n\n")
            entries.append(table)
            table.trivia.indent = "" if apart else "\n"
        else:
            entries.append(toml_value(Inline(values)))
        self.values.setdefault(key, []).append(deepcopy(dict(values)))

    def drop(self, key: str, place: int) -> None:
        """Take an entry out of a list of tables. Lines of comment in it pass to a neighbour."""
        entries: Any = self.document[key]
        if isinstance(entries, AoT):
            if place + 1 < len(entries):
                entries[place + 1].trivia.indent = entries[place].trivia.indent
            comments = [line for line in entries[place].value.body if isinstance(line[1], Comment)]
            heir = entries[place - 1 if place else 1] if len(entries) > 1 else None
            (self.document if heir is None else heir.value).body.extend(comments)
        del entries[place], self.values[key][place]
        if not self.values[key]:
            del self.document[key], self.values[key]

    def _make_room(self, key: str) -> None:
        """Put a new top-level key below the comment that shows it, if one does."""
        text = tomlkit.dumps(self.document)
        top = re.split(r"(?m)^\s*\[", text, maxsplit=1)[0]
        if shown := re.search(rf"(?m)^# ?{re.escape(key)} = .*\n", top):
            self.document = tomlkit.parse(f"{text[: shown.end()]}{key} = 0\n{text[shown.end() :]}")

    def set(self, settings: Mapping[str, Any]) -> None:
        for key, value in settings.items():
            if key not in self.values and isinstance(value, str | int | float):
                self._make_room(key)
        _merge(self.document, settings, for_toml=True)
        _merge(self.values, settings)

    def remove(self, table: str, key: str) -> None:
        del self.document[table][key], self.values[table][key]  # type: ignore[union-attr]

    def remove_from_component(self, place: int, key: str) -> None:
        del self.document["components"][place][key]  # type: ignore[index, union-attr]
        del self.values["components"][place][key]

    def save(self) -> None:
        """In the file's own encoding and line ends, if the text says what it should."""
        text = tomlkit.dumps(self.document)
        try:
            faithful = repr(_sorted(tomllib.loads(text))) == repr(_sorted(self.values))
        except tomllib.TOMLDecodeError:
            faithful = False
        if not faithful:
            raise self.fail("its layout cannot be edited safely. Paste the fitted settings in.")
        try:
            check_study_text(text, self.path.parent)
        except InputError as error:
            raise self.fail(f"left unchanged, since it would not be valid.\n{error}") from None
        ending = next((end for end in ("\r\n", "\n", "\r") if end in self.original), "\n")
        mark = "\ufeff" if self.original.startswith("\ufeff") else ""
        text = mark + text.replace("\n", ending)
        try:
            content = text.encode(self.encoding)
        except UnicodeError:
            content = text.encode()
        write_atomically(self.path, content)


def _is_component(part: object) -> bool:
    if not isinstance(part, dict) or not isinstance(part.get("name"), str):
        return False
    bands = part.get("bands", ())
    return isinstance(bands, list | tuple) and all(isinstance(z, int | float) for z in bands)


def _merge(table: Any, settings: Mapping[str, Any], *, for_toml: bool = False) -> None:
    for key, value in settings.items():
        old = table.get(key)
        nested = isinstance(value, Mapping) and isinstance(old, MutableMapping)
        if nested and isinstance(value, Inline) and old.keys() - value.keys():
            nested = False
        if nested and isinstance(old, InlineTable) and value.keys() - old.keys():
            merged = old.unwrap()  # written afresh, since tomlkit spaces new keys badly
            _merge(merged, value)
            table[key] = toml_value(Inline(merged))
        elif nested:
            _merge(old, value, for_toml=for_toml)
        elif not for_toml:
            table[key] = deepcopy(value)
        elif key in table or not isinstance(table, Table):
            table[key] = toml_value(value)
        else:
            _add(table, key, toml_value(value))


def _add(table: Table, key: str, value: Any) -> None:
    """In place of a line `# key =`, or else above the comments that lead into the next table."""
    body, below = table.value.body, list[Comment | Whitespace]()
    while body and isinstance(last := body[-1][1], Comment | Whitespace):
        body.pop()
        if last.as_string().split() == ["#", key, "="]:
            break
        below.insert(0, last)
    table[key] = value
    body.extend((None, line) for line in below)


def _take_trailing(table: Table) -> list[Comment | Whitespace]:
    body, lines = table.value.body, list[Comment | Whitespace]()
    while body and isinstance(last := body[-1][1], Comment | Whitespace):
        body.pop()
        lines.insert(0, last)
    return lines


def _sorted(value: Any) -> Any:
    """With keys in one order, to be compared as text, in which NaN equals itself."""
    if isinstance(value, dict):
        return sorted((key, _sorted(entry)) for key, entry in value.items())
    return list(map(_sorted, value)) if isinstance(value, list) else value
