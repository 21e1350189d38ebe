"""A reading as the text of a TOML file, with comments for whoever must check it."""

import json
import re
import textwrap
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from optimaint.base.errors import InputError
from optimaint.records.maintenance.events import MEANINGS
from optimaint.records.maintenance.terms import HINTS, ROLES
from optimaint.tables.text import read_text

Key = tuple[str, ...]
"""The place of a line, such as ("until",) or ("columns", "Asset")."""

FORMAT = 1
_WIDTH = 100

_LEGENDS = {
    "columns": [f"Roles: {', '.join(ROLES)}. Columns with the same role are joined."],
    "events": [
        'What each entry means. In an entry, * stands for any text, and "*" for all the others.',
        *(f"  {word}: {what}" for word, (_, what) in MEANINGS.items()),
    ],
    "status": ['Each order is "done", "open" or "cancelled".'],
    "keep": ['Fit only the rows that match all of these, as in: "Site" = ["North", "East*"]'],
    "drop": ['Leave out the rows that match any of these, as in: "Notes" = "*test*"'],
}


@dataclass(frozen=True)
class Notes:
    """`head` stands at the top of the file, `questions` above their lines, and `beside` after."""

    head: Sequence[str] = ()
    questions: Mapping[Key, Sequence[str]] = field(default_factory=dict)
    beside: Mapping[Key, str] = field(default_factory=dict)
    source: str = ""
    """The name of the file that the reading was loaded from."""
    rules: Mapping[str, str] = field(default_factory=dict)
    """The names of the rules that proposed the layout and each role."""


def parse(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        shown = text.split("\n")[int(place[1]) - 1].strip()[:120] if place else ""
        raise InputError(
            f"{path} is not valid TOML: {error}.\n  {shown}\nText needs straight quotes, and each "
            "key may stand only once."
        ) from None
    if values.pop("format", FORMAT) != FORMAT:
        raise InputError(f"{path} is in a format that needs a later version of optimaint.")
    return values


def nested(lines: Mapping[Key, Any]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for (*tables, name), value in lines.items():
        table = values
        for each in tables:
            table = table.setdefault(each, {})
        table[name] = value
    return values


def dotted(key: Key) -> str:
    return ".".join([*key[:-1], _name(key)])


def line(key: Key, value: Any) -> str:
    """With the name of its table."""
    return f"{dotted(key)} = {_value(value)}"


def write(lines: Mapping[Key, Any], notes: Notes, still_open: Sequence[Key]) -> str:
    """The main table's filters are always shown, since few would think of them otherwise."""
    places = [(), ("columns",), ("events",), ("status",), ("keep",), ("drop",), ("second",)]
    places += [("second", name) for name in _LEGENDS]
    asked = {key: notes.questions.get(key, ()) for key in still_open}
    text = [*_comments(notes.head), *([""] if notes.head else []), f"format = {FORMAT}"]
    for place in places:
        own = {key: value for key, value in lines.items() if key[:-1] == place}
        if place and (own or place in (("keep",), ("drop",))):
            text += ["", f"[{'.'.join(place)}]", *_comments(_LEGENDS.get(place[0], []))]
        text += _table(own, notes.beside, asked)
    return "\n".join(text) + "\n"


def _table(
    lines: Mapping[Key, Any], beside: Mapping[Key, str], asked: Mapping[Key, Sequence[str]]
) -> Iterator[str]:
    order = {name: place for place, name in enumerate(HINTS)}
    keys = sorted(lines, key=lambda key: 0 if _is_in_table(key) else order.get(key[-1], len(order)))
    texts = {key: f"{_name(key)} = {_value(lines[key])}" for key in keys}
    width = max((len(text) for text in texts.values() if len(text) <= 44), default=0)
    for key, text in texts.items():
        if asked.get(key):
            yield from ["", *_comments(asked[key])]
        hint = beside.get(key) or ("" if _is_in_table(key) else HINTS.get(key[-1], ""))
        yield f"{text:<{width}}  # {_printable(hint)}" if hint else text


def _is_in_table(key: Key) -> bool:
    return len(key) > 1 and key[-2] in _LEGENDS


def _name(key: Key) -> str:
    return _value(key[-1]) if _is_in_table(key) else key[-1]


def _value(value: Any) -> str:
    if isinstance(value, date):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comments(sentences: Sequence[str]) -> Iterator[str]:
    for sentence in sentences:
        indent = " " * (len(sentence) - len(sentence.lstrip()) + 3 * sentence.startswith(" "))
        parts = textwrap.wrap(_printable(sentence), _WIDTH - 2, subsequent_indent=indent)
        yield from (f"# {part}".rstrip() for part in parts or [""])


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", text)
