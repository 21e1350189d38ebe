"""From JSON, as web services send it, to rows: its longest series, and the facts around that."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from optimaint.base.errors import InputError
from optimaint.tables.cells import Grid, Row, check_size, clean, is_value
from optimaint.tables.dates import is_date
from optimaint.tables.numbers import Stored

Facts = dict[str, str]
_WRAPPERS = ("value", "id", "name", "label", "code")


class _Series(NamedTuple):
    """`place` is the keys that lead to it, and `facts` what the objects on the way say."""

    place: tuple[str, ...]
    records: list[Facts]
    facts: Facts


def read_reply(text: str, path: Path) -> Grid:
    """Series that stand in the same place, as for several stations, make one table."""
    chosen = _longest_group(text, path)
    names = list(dict.fromkeys(name for s in chosen for record in s.records for name in record))
    varied, notes = _labels_and_notes(chosen)
    labels = [name for name in varied if name not in names]
    check_size(path, sum(len(series.records) for series in chosen), len(names) + len(labels))
    rows: list[Row] = []
    for series in chosen:
        shared = [series.facts.get(name, "") for name in labels]
        for record in series.records:
            rows.append(Row(len(rows) + 1, [record.get(name, "") for name in names] + shared))
    return Grid(rows, "", "JSON, with each record as a line", names + labels, notes)


def _longest_group(text: str, path: Path) -> list[_Series]:
    groups = defaultdict(list)
    try:
        for series in _find(_documents(text), (), {}, {}):
            groups[series.place].append(series)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not JSON ({error.msg}).") from None
    except RecursionError:
        raise InputError(f"{path} is JSON that is nested too deeply.") from None
    chosen = max(groups.values(), key=_weight, default=[])
    if not _weight(chosen)[1]:
        raise InputError(f"{path} is JSON with no list of records in it.")
    return chosen


def _labels_and_notes(group: list[_Series]) -> tuple[list[str], list[str]]:
    """The names of the facts that tell the series apart, and notes of those that all share."""
    facts = dict.fromkeys(name for series in group for name in series.facts)
    varied = [name for name in facts if len({s.facts.get(name) for s in group}) > 1]
    return varied, [f"{name}: {group[0].facts[name]}" for name in facts if name not in varied]


def _documents(text: str) -> list[Any]:
    """One document, or several in a row, as pages or lines of JSON are saved."""
    decoder = json.JSONDecoder(parse_float=Stored, parse_int=Stored, parse_constant=str)
    documents, spaces = [], re.compile(r"\s*")
    place = len(text) - len(text.lstrip())
    while place < len(text):
        document, end = decoder.raw_decode(text, place)
        documents.append(document)
        place = gap.end() if (gap := spaces.match(text, end)) else end
    return documents


def _weight(group: list[_Series]) -> tuple[int, int]:
    """The rows that have a date and another value, and then those that have any value."""
    dated = valued = 0
    for series in group:
        sample = [list(record.values()) for record in series.records[:20]]
        most = max(sum(map(is_value, cells)) for cells in sample)
        if most > 0:
            valued += len(series.records)
        if most > 1 and any(map(is_date, sample[0])):
            dated += len(series.records)
    return dated if dated > 1 else 0, valued


def _find(node: Any, place: tuple[str, ...], facts: Facts, parent: Any) -> Iterator[_Series]:
    """Every part of `node` that could be a table."""
    if isinstance(node, dict):
        units = parent.get(f"{place[-1]}_units") if place else None
        if records := _columns(node, units if isinstance(units, dict) else {}):
            yield _Series(place, records, facts)
        inner = facts | _flat(node, place[-1] if place else "")
        for key, child in node.items():
            if isinstance(child, dict | list):
                yield from _find(child, (*place, key), inner, node)
    elif isinstance(node, list) and node:
        if records := _rows(node, parent):
            yield _Series(place, records, facts)
        for child in filter(_has_parts, node):
            yield from _find(child, (*place, ""), facts, parent)


def _has_parts(node: Any) -> bool:
    """Whether an entry of a list may hold a table of its own."""
    if not isinstance(node, dict):
        return isinstance(node, list)
    nested = any(isinstance(child, dict | list) for child in node.values())
    return nested or is_date(next(iter(node), ""))


def _columns(node: dict[str, Any], units: dict[str, Any]) -> list[Facts]:
    """Lists of one length under their names, or values under their dates."""
    if len(node) > 1 and all(map(is_date, node)):
        return [{"date": day} | _flat({"": entry}, "value") for day, entry in node.items()]
    lists = {key: cells for key, cells in node.items() if _is_plain_list(cells)}
    if len(lists) < 2 or len({len(cells) for cells in lists.values()}) > 1:
        return []
    names = [_name(key) + (f" ({units[key]})" if units.get(key) else "") for key in lists]
    rows = zip(*lists.values(), strict=True)
    return [dict(zip(names, map(_cell, row), strict=True)) for row in rows]


def _rows(node: list[Any], parent: dict[str, Any]) -> list[Facts]:
    """A list of objects, a list of lists, or one list in which dates and values take turns."""
    if all(isinstance(entry, dict) for entry in node):
        return [_flat(entry, "") for entry in node]
    if all(map(_is_plain_list, node)):
        return _named_rows(node, parent)
    if len(node) % 2 == 0 and all(isinstance(day, str) and is_date(day) for day in node[::2]):
        values = [entry[0] if _is_plain_list(entry) else entry for entry in node[1::2]]
        return [{"date": d, "value": _cell(v)} for d, v in zip(node[::2], values, strict=True)]
    return []


def _named_rows(node: list[list[Any]], parent: dict[str, Any]) -> list[Facts]:
    """Lists of cells, under the names that stand beside them or in the first of them."""
    rows = [list(map(_cell, entry)) for entry in node]
    names = _heading(parent, len(rows[0]))
    if not names and len(rows) > 1 and not any(map(is_value, rows[0])):
        names = rows.pop(0)
    names = names or [f"column {n}" for n in range(1, len(rows[0]) + 1)]
    return [dict(zip(names, row, strict=False)) for row in rows]


def _heading(parent: dict[str, Any], width: int) -> list[str]:
    """The names that stand beside a list of lists, in one text or in a list of their own."""
    for key, given in parent.items():
        names = given.split(",") if isinstance(given, str) else given
        if re.search("head|col|field", key.lower()) and _is_plain_list(names):
            return [_cell(name) for name in names] if len(names) == width else []
    return []


def _is_plain_list(node: Any) -> bool:
    return (
        isinstance(node, list) and bool(node) and not any(isinstance(e, dict | list) for e in node)
    )


def _flat(node: dict[str, Any], owner: str) -> Facts:
    """The single values in an object, however deep. Lists of data are left out."""
    facts: Facts = {}
    for key, child in node.items():
        name = _name(key)
        if owner and name in ("", *_WRAPPERS):  # {"siteCode": {"value": ...}}
            name = owner if name in ("", "value") else f"{owner}_{name}"
        while isinstance(child, list) and len(child) == 1:
            child = child[0]
        if isinstance(child, dict):
            facts = _flat(child, "" if key in ("", "properties") else name) | facts
        elif not isinstance(child, list):
            facts[name] = _cell(child)
        elif len(child) <= 4 and all(isinstance(e, str) and not is_value(e) for e in child):
            facts[name] = " ".join(map(_cell, child))  # flags
    return facts


def _name(key: str) -> str:
    """'waterDischarge' as 'water_discharge', so that its words can be told apart."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", "_", clean(key)).lower()


def _cell(value: Any) -> str:
    if value is None or isinstance(value, Stored):
        return value or ""
    text = clean(str(value))
    return Stored(text) if re.fullmatch(r"-?\d+\.\d+", text, re.ASCII) else text
